"""Where the road is, its ranges, its receptors and the protected areas."""

from collections.abc import Iterator
from dataclasses import replace

import geopandas as gpd
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.io.crs import is_local
from road_eia_gis.maps import colours
from road_eia_gis.maps.drawing import Symbol
from road_eia_gis.maps.image import base_image
from road_eia_gis.maps.styling import darker, is_a_name, paler
from road_eia_gis.maps.theme import Features, SheetTable, TableRow, Theme
from road_eia_gis.maps.themes.crossings import (
    NEARBY_M,
    area_groups,
    kind_words,
    passages,
    passages_on_map,
    passages_table,
)
from road_eia_gis.maps.track import main_line, tracks_of
from road_eia_gis.results import Results, range_of
from road_eia_gis.results.overlay import is_named
from road_eia_gis.text.angles import position_text
from road_eia_gis.words import Message, term

_MOST_DISTANCES = 6
_MARKERS = {"residential": "o", "school": "^", "hospital": "P", "other": "s"}
_RANGE_SYMBOLS = {
    # Each lies over the one before and covers less of its line, so that all show where they coincide.
    "noise": Symbol(width=1.3, order=4.1),
    "ecology": Symbol(width=1.9, dashes=(4.5, 2.2), order=4.2),
    "air": Symbol(width=1.1, dashes=(1, 2.2), order=4.3),
}
_BROAD_AREAS = {
    # They cover whole districts, so they lie under the other areas.
    "town": Symbol(width=0.25, order=2.3),
    "basic_farmland": Symbol(width=0.3, order=2.4),
}


def themes(results: Results) -> Iterator[Theme]:
    """The sheets of the location, the route, the ranges, the receptors and the protected areas."""
    layers = results.layers
    areas = list(protected_areas(results))
    with journal.trial():  # the base map reports the image's faults
        image = base_image(results.project.maps, results.folder, layers["alignment"])
    if image:
        yield from _location(results, image.box)
    title = Message("map.overview" if "receptors" in layers else "map.route")
    yield Theme("overview", title, [*areas, *_road_ends(results)], north_up=True)
    topics = [topic for topic in ("ecology", "noise", "air") if topic in set(layers["ranges"]["topic"])]
    outlines = {topic: range_outline(results, topic) for topic in topics}
    extent = shapely.geometrycollections([outline.shapes[0] for outline in outlines.values()])
    title = Message("map.ranges" if areas else "map.ranges_alone")
    items = [*areas, *_temporary_sites(results), *outlines.values()]
    yield Theme("ranges", title, items, extent, detail=True)
    if "receptors" in layers:
        yield _targets(results, [outline for topic, outline in outlines.items() if topic != "ecology"])
    if areas:
        yield _road_and_areas(results, areas)


def optional_layers(results: Results) -> list[Features]:
    """The protected areas and the ranges, which a style can add to any sheet."""
    topics = results.layers["ranges"]["topic"].unique()
    return [*protected_areas(results), *(range_outline(results, topic) for topic in topics)]


def receptor_features(results: Results) -> Iterator[Features]:
    """The receptors' outlines, and their named points by kind."""
    if (outlines := results.layers.get("receptor_outlines")) is not None:
        colour = colours.colour_of("receptor_outlines")
        symbol = Symbol(colours.RECEPTOR, 0.6, paler(colour, 0.45), 0.85, order=2.7)
        yield Features(
            outlines, Message("map.receptor_outline"), colour, layer="receptor_outlines", symbol=symbol
        )
    if (receptors := results.layers.get("receptors")) is not None:
        for kind, marker in _MARKERS.items():
            if len(frame := receptors[receptors["kind"] == kind]):
                yield Features(
                    frame, term(kind), colours.RECEPTOR, marker=marker, names="name", layer="receptors"
                )


def protected_areas(results: Results) -> Iterator[Features]:
    """One legend entry for each kind of protected area. An area's label has its zone."""
    if (areas := results.layers.get("protected_areas")) is None:
        return
    names = [
        name if pd.isna(zone) else Message("text.area_zone", name=name, zone=term(zone))
        for name, zone in zip(areas["name"], areas["zone"], strict=True)
    ]
    labels = pd.Series(names, areas.index, object).where(is_named(areas), None)
    by_kind = dict(list(areas.assign(label=labels).groupby(areas["kind"].fillna("protected_area"))))
    for kind in sorted(by_kind, key=colours.area_rank):
        frame = by_kind[kind]
        colour = colours.colour_of("protected_areas", kind)
        words = kind_words(kind, frame)
        if kind in _BROAD_AREAS and any(
            note.key == "note.parcels_not_listed" for note in results.journal.notes
        ):
            words = Message("map.parcels_in_range", kind=words)
        layer = kind if kind in colours.AREAS else "protected_area"
        yield Features(frame, words, colour, "fill", "D", "label", layer, _area_symbol(kind, colour))
        if len(core := frame[(frame["zone"] == "core") & (frame.area > 0)]):
            label = Message("text.area_zone", name=term(kind), zone=term("core"))
            symbol = Symbol(darker(colour, 0.85), 0.7, hatch="\\" * 4, order=2.84)
            yield Features(core, label, colour, layer=layer, symbol=symbol)


def range_outline(results: Results, topic: str) -> Features:
    """The outline of one topic's range, with its widths in the legend."""
    outlines = results.layers.get("evaluation_ranges", results.layers["ranges"])  # an older folder has pieces
    rows = outlines[outlines["topic"] == topic]
    ends_m = rows["width_m"].min(), rows.get("greatest_width_m", rows["width_m"]).max()
    widths = dict.fromkeys(f"{width:g}" for width in ends_m if pd.notna(width))
    label = Message("map.range" if widths else "map.range_alone", topic=term(topic), width="~".join(widths))
    colour = colours.colour_of("ranges", topic)
    symbol = replace(_RANGE_SYMBOLS.get(topic, Symbol(width=1.1, dashes=(7, 2, 1.5, 2))), line=colour)
    outline = gpd.GeoDataFrame(geometry=[rows.union_all()], crs=rows.crs)
    return Features(outline, label, colour, "outline", layer=f"range_{topic}", symbol=symbol)


def _area_symbol(kind: str, colour: str) -> Symbol:
    """How one kind of area looks.

    A tint nearly hides those under it, so that it keeps the legend's colour. The red line is a hatch with a
    broken edge, which lets a park that coincides with it show through.
    """
    if kind == "red_line":
        return Symbol(colour, 1.1, hatch="///", dashes=(5, 1.8), order=2.85)
    if kind == "water_source":  # a blue tint would be taken for water
        return Symbol(colour, 0.8, hatch="\\" * 5, order=2.84)
    symbol = _BROAD_AREAS.get(kind, Symbol(width=0.8, order=2.5))
    return replace(
        symbol,
        line=darker(colour, 0.9),
        fill=paler(colour, 0.42 if kind == "national_park" else 0.3),
        opacity=0.85,
    )


def _temporary_sites(results: Results) -> Iterator[Features]:
    """Borrow pits, mixing plants and the like, round which the ranges bulge."""
    if (sites := results.map_data.get("sites", results.layers.get("sites"))) is None:
        return
    from road_eia_gis.study.sites import PERMANENT  # slow to import

    frame = sites[~sites["kind"].isin(PERMANENT)]
    yield Features(frame, Message("map.temporary_site"), "#8c510a", "solid", "X", "name", "sites")


def _location(results: Results, covered: shapely.Geometry) -> Iterator[Theme]:
    """The road in its wider setting, if the base image shows much more than the route map does."""
    around = shapely.minimum_bounding_circle(results.layers["alignment"].union_all())
    extent = around.buffer(around.length / 4).envelope.intersection(covered)
    if extent.area > 2 * around.envelope.area:
        road = Features(results.layers["alignment"], Message("map.this_project"), "#e4002b", "bold")
        items = [road, *_road_ends(results)]
        yield Theme(
            "location", Message("map.location"), items, extent, within=covered, receptors=False, north_up=True
        )


def _road_ends(results: Results) -> Iterator[Features]:
    """The ends of the main line and its equals, with the longitude and latitude that locate a project."""
    alignment = results.layers["alignment"]
    tracks = list(
        tracks_of(alignment[main_line(alignment) & (alignment["standing"] == "principal")]).values()
    )
    if not tracks or is_local(results.crs):
        return
    ends = [
        (track, key, row) for track in tracks for key, row in (("map.road_start", 0), ("map.road_end", -1))
    ]
    points = gpd.GeoSeries(shapely.points([track.xy[row] for track, _, row in ends]), crs=results.crs)
    degrees = points.to_crs(results.crs.geodetic_crs).get_coordinates().to_numpy()
    names = []
    for (track, key, _), (lon, lat) in zip(ends, degrees, strict=True):
        name = Message(key, place=position_text(lon, lat))
        names.append(Message("map.heading", name=track.label, title=name) if tracks[1:] else name)
    frame = gpd.GeoDataFrame({"name": names}, geometry=points)
    yield Features(frame, Message("map.road_ends"), "#c1121f", marker="s", names="name")


def _targets(results: Results, outlines: list[Features]) -> Theme:
    """Every receptor under its number in the inventory, with a table of where each lies."""
    receptors = results.layers["receptors"]
    has_households = "households" in receptors and receptors["households"].notna().any()
    rows = []
    for row in receptors.itertuples():
        name = row.name if is_a_name(row.name) else None
        cells = [name or "—", term(row.kind), row.chainage, term(row.side), f"{row.distance_m:.0f}"]
        if has_households:
            cells.append("—" if pd.isna(row.households) else f"{row.households:.0f}")
        rows.append(TableRow(cells, str(row.id), row.geometry, colours.RECEPTOR, name))
    keys = ["name", "kind", "chainage", "side", "distance", *(["households"] if has_households else [])]
    columns = [Message(f"map.column_{key}") for key in keys]
    table = SheetTable(Message("map.targets_table"), columns, rows, names_on_map=True)
    sites = [replace(item, names=None) for item in _temporary_sites(results)]
    items = [*sites, *outlines, *(replace(item, names=None) for item in receptor_features(results))]
    extent = shapely.geometrycollections([outline.shapes[0] for outline in outlines])
    remarks = [Message("map.targets_remark")]
    return Theme(
        "targets", Message("map.targets"), items, extent, remarks=remarks, receptors=False, table=table
    )


def _road_and_areas(results: Results, areas: list[Features]) -> Theme:
    """The crossings and the nearest other areas, numbered and tabled with the red line first."""
    groups = area_groups(results)
    crossed = [group for group in groups if group.is_crossed]
    apart = [group for group in groups if not group.is_crossed]
    reach_m = NEARBY_M if crossed else max(NEARBY_M, apart[0].distance_m)
    apart = [group for group in apart if group.distance_m <= reach_m]
    shown = [group for rank, group in enumerate(apart) if rank < _MOST_DISTANCES or group.kind == "red_line"]
    found = passages(results, [*crossed, *shown])
    ways = [each.line.buffer(150 + 0.15 * each.line.length, 4) for each in found if not each.group.is_crossed]
    extent = shapely.geometrycollections([*ways, range_of(results.layers["ranges"], "ecology")])
    table, remarks = passages_table(results, found)
    items = [*areas, *passages_on_map(found)]
    return Theme(
        "protected_areas",
        Message("map.red_line"),
        items,
        extent,
        remarks=remarks,
        receptors=False,
        table=table,
    )
