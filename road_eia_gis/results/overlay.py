"""Reading the overlay's results: what to call an area, and the totals in which ground counts once."""

import re

import geopandas as gpd
import pandas as pd

from road_eia_gis.results.results import Results
from road_eia_gis.words import Message, term

_FILE_AND_ROW = r".+\.\w+:\d+"
_GROWTH_BOUNDARY = re.compile("开发边界|czkfbj|growth", re.IGNORECASE)


def is_named(rows: pd.DataFrame) -> pd.Series:
    """Which rows of `protected_areas`, `crossings`, `occupied` or the summary have their own name."""
    if "named" in rows:
        return rows["named"].astype(bool)
    # An older folder calls an area without a name by its file and row.
    return rows["name"].notna() & ~rows["name"].astype("str").str.fullmatch(_FILE_AND_ROW, na=False)


def area_label(name: str | None, kind: str | None) -> Message | str:
    """An area's name or, if that is missing, the words for its kind."""
    if isinstance(name, str):
        return name
    return term(kind if isinstance(kind, str) else "protected_area")


def area_labels(rows: pd.DataFrame) -> pd.Series:
    """Label each protected area's row for texts and maps: never by a file's name or a row's number."""
    names = rows["name"].where(is_named(rows))
    return pd.Series(list(map(area_label, names, rows["kind"])), rows.index, object)


def kind_label(kind: str | None, source_layer: str) -> Message | str:
    """The words for a kind of area. Layers of no known kind are told apart by their names."""
    if not isinstance(kind, str):
        return Message("text.kind_unknown", layer=re.sub(r"\.\w+( \(|$)", r"\1", source_layer))
    is_growth_boundary = kind == "town" and _GROWTH_BOUNDARY.search(source_layer)
    return Message("text.growth_boundary") if is_growth_boundary else term(kind)


def overlay_totals(results: Results, row_type: str = "kind") -> pd.DataFrame:
    """The rows of `overlay_summary` for the whole road: of each `area`, of each `kind`, or the `total`.

    Take totals from here. Rows of `protected_areas` or `crossings` may cover the same ground twice.
    The frame has no rows where there was no overlay, and in folders of 0.2.0 or earlier.
    """
    summary = results.tables.get("overlay_summary")
    if summary is None:
        columns = ["kind", "name", "zone", "relation", "covers_road", "crossed_length_m", "occupied_area_m2"]
        return pd.DataFrame(columns=columns).astype({"covers_road": bool})
    return summary[(summary["row_type"] == row_type) & ~summary["by_district"]]


def pieces_by_kind(results: Results) -> list[tuple[Message | str, gpd.GeoDataFrame]]:
    """The rows of the layer `occupied` for each kind, with the words for it, in the order of the summary."""
    if (pieces := results.layers.get("occupied")) is None:
        return []
    found = []
    for kind, layer in overlay_totals(results)[["kind", "source_layer"]].itertuples(index=False):
        is_of_unknown_kind = pieces["kind"].isna() & (pieces["source_layer"] == layer)
        rows = pieces[pieces["kind"] == kind if isinstance(kind, str) else is_of_unknown_kind]
        if len(rows):
            found.append((kind_label(kind, layer), rows))
    return found
