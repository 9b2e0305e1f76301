"""The map of the old and the new line."""

from collections.abc import Iterator

import geopandas as gpd
import shapely

from road_eia_gis.maps import colours
from road_eia_gis.maps.drawing import Symbol
from road_eia_gis.maps.theme import Features, SheetTable, TableRow, Theme
from road_eia_gis.maps.themes.scoping import protected_areas
from road_eia_gis.results import Results
from road_eia_gis.results.overlay import area_labels
from road_eia_gis.revision.areas import areas_with_status
from road_eia_gis.words import Message

_OLD_LINE = Symbol(colours.colour_of("old_line"), 1.6, dashes=(3.5, 1.5), casing=0.4, order=5.5)
_SHIFTED = colours.colour_of("shifted")
_ENTERED = "#ffe600"
_RECEPTOR_MARKERS = {"kept": "o", "added": "^", "dropped": "s"}
_MOST_ROWS = 12
_MARGIN_M = 300.0
_LEAST_ENLARGEMENT = 4.0  # of the road's extent over that of the inset


def changes_theme(changes: Results, new: Results) -> Theme:
    """Show the old line and the shifted stretches beside the new road, with a table and an enlargement."""
    old_line = changes.layers["old_line"]
    shifted = changes.layers["shifted"]
    shift_label = Message("map.changes_shifted", beyond=changes.rules["major_change.shift"]["beyond_m"])
    items = [
        *protected_areas(new),
        *_new_crossings(changes, new),
        Features(shifted, shift_label, _SHIFTED, "bold"),
        Features(old_line, Message("layer.old_line"), colours.colour_of("old_line"), symbol=_OLD_LINE),
        *_receptors_by_status(changes),
    ]
    remarks = [Message("map.changes_chainages")]
    if len(shifted) > _MOST_ROWS:
        remarks.append(Message("map.changes_longest", shown=_MOST_ROWS, count=len(shifted)))
    extent = old_line.union_all().convex_hull.buffer(_MARGIN_M)
    return Theme(
        "changes",
        Message("map.changes"),
        items,
        extent,
        remarks=remarks,
        receptors="receptor_changes" not in changes.layers,
        table=_table_of_stretches(shifted, shift_label),
        inset=_greatest_shift_inset(shifted, items, extent),
    )


def _new_crossings(changes: Results, new: Results) -> Iterator[Features]:
    """The stretches of the new line in the areas that it has entered."""
    areas = changes.tables.get("area_changes")
    crossings = new.layers.get("crossings")
    if areas is None or crossings is None:
        return
    entered = areas_with_status(areas, "entered")
    stretches = crossings[area_labels(crossings).isin(set(area_labels(entered)))]
    if len(stretches):
        yield Features(stretches, Message("map.changes_entered"), _ENTERED, "bold")


def _receptors_by_status(changes: Results) -> Iterator[Features]:
    """The receptors that are kept, added and dropped, each with its own marker."""
    if (receptors := changes.layers.get("receptor_changes")) is None:
        return
    for status, marker in _RECEPTOR_MARKERS.items():
        rows = receptors[receptors["status"] == status]
        if len(rows):
            colour = colours.colour_of("receptor_changes", status)
            yield Features(rows, Message(f"map.changes_{status}"), colour, marker=marker, names="name")


def _table_of_stretches(shifted: gpd.GeoDataFrame, title: Message) -> SheetTable | None:
    """The longest shifted stretches, numbered in the order of the road."""
    rows = []
    for stretch in shifted.nlargest(_MOST_ROWS, "length_m").sort_index().itertuples():
        cells = [stretch.span, f"{stretch.length_m:.0f}", f"{stretch.greatest_shift_m:.0f}"]
        rows.append(TableRow(cells, str(stretch.Index + 1), stretch.geometry, colours.ROUTE_NAME))
    columns = [Message(f"column.{name}") for name in ("shifted.span", "length_m", "greatest_shift_m")]
    return SheetTable(title, columns, rows) if rows else None


def _greatest_shift_inset(
    shifted: gpd.GeoDataFrame, items: list[Features], extent: shapely.Geometry
) -> Theme | None:
    """The stretch that has moved furthest, if it is small on the map of the whole road."""
    if shifted.empty:
        return None
    stretch = shifted.loc[shifted["greatest_shift_m"].idxmax()]
    focus = stretch.geometry.buffer(stretch["greatest_shift_m"] + _MARGIN_M)
    if _LEAST_ENLARGEMENT * shapely.minimum_bounding_radius(focus) > shapely.minimum_bounding_radius(extent):
        return None
    return Theme("", Message("map.changes_inset"), items, focus=focus, receptors=False)
