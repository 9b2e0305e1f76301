"""The folder of a comparison, and its table as people read it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.commands.comparison.table import decimals, letters_of
from road_eia_gis.export.folder import staged
from road_eia_gis.export.geopackage import write_geopackage
from road_eia_gis.export.layers import gis_layers
from road_eia_gis.export.record import write_record
from road_eia_gis.export.tables import write_tables
from road_eia_gis.maps import colours, draw_theme
from road_eia_gis.maps.theme import Features, Theme
from road_eia_gis.maps.themes.scoping import protected_areas
from road_eia_gis.maps.themes.water import waters
from road_eia_gis.report.cells import Cell
from road_eia_gis.report.printed_table import Printed
from road_eia_gis.report.workbook import write_workbook
from road_eia_gis.results import Results
from road_eia_gis.words import Message, term, text_of
from road_eia_gis.words.labels import capital, header, title

_SAME_M = 2.0
_SHORTEST_M = 5.0


def write_comparison(results: Results, first: Results, out: Path) -> None:
    """Write the result folder of a comparison: all of it, or else nothing.

    The map's background is the first alternative's.
    """
    with staged(out) as folder, journal.step("write"):
        write_geopackage(gis_layers(results), folder / "results.gpkg")
        write_tables(results, folder / "tables")
        write_workbook(results, [printed(results)], folder / "tables.xlsx")
        (folder / "maps").mkdir()
        background = replace(first, project=results.project)
        draw_theme(
            background, _comparison_map_theme(results, first), folder / "maps" / "comparison.png", road=False
        )
        write_record(results, folder)


def printed(results: Results) -> Printed:
    """Lay out the table `comparison` for printing, in the project's language."""
    table = results.tables["comparison"]
    language = results.language
    labels = list(table.columns[2:-1])

    def code_in_words(code: str) -> str:
        """One of our codes as words in the project's language."""
        return text_of(term(code), language)

    rows = [
        [
            Cell(capital(code_in_words(row["indicator"]))),
            Cell(code_in_words(row["unit"])),
            *(
                Cell(code_in_words("not_assessed"))
                if pd.isna(row[each])
                else Cell(row[each], decimals(row["indicator"]))
                for each in labels
            ),
            Cell(row["better"] if letters_of(row["better"]) else code_in_words(row["better"])),
        ]
        for row in table.to_dict("records")
    ]
    heads: list[tuple[str, ...]] = [
        (name if name in labels else header("comparison", name, language),) for name in table
    ]
    notes = [message.text(language) for message in results.parts[0].method]
    return Printed("comparison", title("table", "comparison", language), heads, rows, notes=notes)


def _comparison_map_theme(results: Results, first: Results) -> Theme:
    """Describe the map of all alternatives over the first one's waters, areas and receptors."""
    items = [*waters(first), *protected_areas(first)]
    routes = results.layers["alternatives"]
    for name in ("receptor_outlines", "receptors"):
        if name in first.layers:
            items.append(
                Features(first.layers[name], Message("layer.receptors"), colours.RECEPTOR, names="name")
            )
            break
    extent = routes.buffer(300).union_all()
    return Theme(
        "comparison", Message("map.comparison"), [*items, *_route_features(routes)], extent, receptors=False
    )


def _route_features(routes: gpd.GeoDataFrame) -> Iterator[Features]:
    """Yield the map's lines: each alternative in a colour, and in black what all share.

    There the last would hide the others.
    """
    alternatives = [rows for _, rows in routes.groupby("name", sort=False)]
    shared = shapely.intersection_all([rows.buffer(_SAME_M).union_all() for rows in alternatives])
    drawn = [(rows["name"].iloc[0], rows.assign(geometry=rows.difference(shared))) for rows in alternatives]
    drawn.append(
        (Message("map.shared_route"), alternatives[0].assign(geometry=alternatives[0].intersection(shared)))
    )
    palette = [*islice(cycle(colours.SERIES[1:]), len(alternatives)), colours.ROADS["ground"]]
    for (label, rows), colour in zip(drawn, palette, strict=True):
        rows = rows[rows.length > _SHORTEST_M]
        if len(in_the_open := rows[rows["type"] != "tunnel"]):
            yield Features(in_the_open, label, colour, "wall")
        if len(tunnels := rows[rows["type"] == "tunnel"]):
            yield Features(tunnels, Message("map.alternative_tunnel", name=label), colour, "dashed")
