"""For each kind of area, the pieces taken: numbered as in the table, with close-ups of the small ones."""

import math
from collections.abc import Iterator
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.maps.drawing import Symbol
from road_eia_gis.maps.theme import Features, SheetTable, TableRow, Theme, features_of
from road_eia_gis.maps.themes.scoping import protected_areas
from road_eia_gis.results import Results
from road_eia_gis.results.overlay import kind_label, overlay_totals, pieces_by_kind
from road_eia_gis.words import Message, term, text_of

_TAKEN = {
    "permanent": Symbol("#7a0060", 0.7, "#f27fd6", order=5.4),
    "temporary": Symbol("#00365c", 0.7, "#6cbcec", order=5.4),
}
_TEMPORARY_LAND = Symbol("#00589c", 0.7, dashes=(4, 2), order=5.0)
_DISTRICT_LINE = Symbol("#1b6b3a", 1.5, dashes=(6, 1.5, 1, 1.5, 1, 1.5), casing=2.6, order=4.5)
_HALO_PT = 6.0  # on a sheet of the whole road, a piece would be hidden under the centre line
_NAME_ALONE = Symbol()
_LEADER = Symbol("#222222", 0.5, order=7.0)
_SMALL_SCALE = 25_000
_FRAME_M = 0.25  # of paper, along the road
_ROWS_ON_A_SHEET = 35
_LEAST_SIDE_M = 0.003
_LEAST_WIDTH_M = 0.0004
"""On paper, a piece can be seen if it is as large as a square of that side, and this wide."""
_LARGEST_SCALE = 1000
_MOST_CLOSE_UPS = 12  # of one kind
_NEARBY_M = 5000.0


def themes(results: Results) -> Iterator[Theme]:
    """A map of each kind, whether or not land is taken from it."""
    taken = {str(label): pieces for label, pieces in pieces_by_kind(results)}
    for _, total in overlay_totals(results, "kind").iterrows():
        label = kind_label(total["kind"], total["source_layer"])
        areas = _areas_of_kind(results, total)
        items = [*protected_areas(replace(results, layers={"protected_areas": areas})), *_setting(results)]
        if len(areas):
            items[0] = replace(items[0], label=label)
        name = f"overlay_{text_of(label, results.language)}"
        theme = Theme(name, Message("map.overlay_apart", kind=label), items, receptors=False)
        if str(label) in taken:
            yield from _with_pieces(results, theme, label, taken[str(label)], total)
        else:
            yield _without_pieces(results, theme, areas, total)


def _areas_of_kind(results: Results, total: pd.Series) -> gpd.GeoDataFrame:
    """The features that one row of the summary is about."""
    areas = results.layers["protected_areas"]
    if pd.isna(total["kind"]):
        return areas[areas["kind"].isna() & (areas["source_layer"] == total["source_layer"])]
    return areas[areas["kind"] == total["kind"]]


def _setting(results: Results) -> Iterator[Features]:
    """The districts' lines and names, and the edge of the temporary land."""
    if (districts := results.layers.get("districts")) is not None:
        lines = shapely.line_merge(shapely.union_all(districts.boundary.to_numpy()))
        yield features_of([lines], Message("map.district_line"), "#3c3c3c", "line", symbol=_DISTRICT_LINE)
        yield Features(districts, "", "#3c3c3c", "outline", names="name", symbol=_NAME_ALONE)
    if (temporary := results.layers.get("temporary_land_take")) is not None:
        yield Features(
            temporary, Message("layer.temporary_land_take"), "#00589c", "outline", symbol=_TEMPORARY_LAND
        )


def _without_pieces(results: Results, theme: Theme, areas: gpd.GeoDataFrame, total: pd.Series) -> Theme:
    """The map of a kind of which no land is taken, with the shortest way to it."""
    if total["crossed_length_m"] > 0:
        return replace(theme, remarks=list(_amounts(total)))
    remarks = [Message("map.overlay_nearest", relation=term(total["relation"]), distance=total["distance_m"])]
    if not total["distance_m"] <= _NEARBY_M:
        return replace(theme, remarks=remarks)
    nearest = areas.geometry[areas["distance_m"].idxmin()]
    way = shapely.shortest_line(results.layers["alignment"].union_all(), nearest)
    line = features_of(
        [way], Message("map.shortest_way"), "#333333", "dotted", names=[f"{way.length:,.0f} m"]
    )
    return replace(
        theme, items=[*theme.items, line], extent=way.buffer(150 + 0.3 * way.length, 4), remarks=remarks
    )


def _with_pieces(
    results: Results, theme: Theme, label: Message | str, pieces: gpd.GeoDataFrame, total: pd.Series
) -> Iterator[Theme]:
    """The whole road with the pieces of one kind, sheets for a long table, and the close-ups."""
    remarks = list(_amounts(total))
    if total["temporary_area_ha"] > 0:
        remarks.append(Message("map.overlay_temporary", area=total["temporary_area_ha"]))
    if total["slivers"]:
        remarks.append(Message("map.overlay_slivers", count=int(total["slivers"])))
    title = Message("map.overlay_taken", kind=label)
    ground = list(theme.items)
    listed = pieces[~pieces["sliver"]]
    sheet_count = math.ceil(len(listed) / _ROWS_ON_A_SHEET)
    road_m = 2 * shapely.minimum_bounding_radius(results.layers["alignment"].union_all())
    scale = road_m / max(sheet_count, 1) / _FRAME_M
    extent = shapely.geometrycollections(pieces.geometry.to_numpy())
    theme = replace(theme, title=title, remarks=remarks, extent=extent)
    if sheet_count > 1:
        yield _with_piece_features(theme, pieces, road_m / _FRAME_M)
    theme = _with_piece_features(theme, pieces, scale)
    name = f"{theme.name}_pieces" if sheet_count > 1 else theme.name
    yield replace(theme, name=name, table=_table(results, listed))
    groups = list(_close_up_groups(listed, scale))
    if len(groups) > _MOST_CLOSE_UPS:
        journal.note("note.maps_overlay_close_ups", kind=label, count=len(groups), kept=_MOST_CLOSE_UPS)
    kept = sorted(
        sorted(groups, key=len, reverse=True)[:_MOST_CLOSE_UPS], key=lambda rows: rows["piece"].min()
    )
    for number, rows in enumerate(kept, 1):
        numbered = Message("map.overlay_close_up", title=title, number=number, count=len(kept))
        items = [*ground, *_piece_features(pieces, _LARGEST_SCALE)]
        yield _close_up(
            results, Theme(f"{theme.name}_close_up_{number}", numbered, items, receptors=False), rows
        )


def _with_piece_features(theme: Theme, pieces: gpd.GeoDataFrame, scale: float) -> Theme:
    """A map with the pieces added, and with a remark if they are widened at its scale."""
    widened = [Message("map.overlay_widened")] if scale > _SMALL_SCALE else []
    items = [*theme.items, *_piece_features(pieces, scale)]
    return replace(theme, items=items, remarks=[*theme.remarks, *widened])


def _piece_features(pieces: gpd.GeoDataFrame, scale: float) -> Iterator[Features]:
    """The pieces of each tenure. At a small scale their edge is widened, so that they can be seen."""
    for tenure, rows in pieces.groupby("tenure"):
        symbol = _TAKEN[tenure]
        if scale > _SMALL_SCALE:
            wide = Symbol(symbol.fill, _HALO_PT, order=symbol.order - 0.1)
            yield features_of(rows.boundary, "", str(symbol.fill), "line", symbol=wide)
            symbol = replace(symbol, line=symbol.fill)
        yield Features(rows, Message(f"map.taken_{tenure}"), str(symbol.fill), "solid", symbol=symbol)


def _close_up(results: Results, theme: Theme, pieces: gpd.GeoDataFrame) -> Theme:
    """Some small pieces enlarged. Each number stands off from the road, so as not to hide its piece."""
    around = shapely.geometrycollections(pieces.geometry.to_numpy()).convex_hull
    margin_m = 50 + 0.03 * around.length
    insides = pieces.representative_point().to_numpy()
    ways = shapely.shortest_line(results.layers["alignment"].union_all(), insides)
    feet, starts = shapely.get_coordinates(ways).reshape(-1, 2, 2).transpose(1, 0, 2)
    outward = (starts - feet) / np.maximum(shapely.length(ways), 1e-6)[:, None]
    ends = starts + 0.35 * margin_m * outward
    leaders = shapely.linestrings(np.stack([starts, ends], axis=1))
    # The table gives each piece's district, whose name would only lie over the pieces here.
    items = [item for item in theme.items if not (isinstance(item, Features) and item.symbol is _NAME_ALONE)]
    return replace(
        theme,
        items=[*items, features_of(leaders, "", "#222222", "line", symbol=_LEADER)],
        focus=around.buffer(margin_m, 4),
        table=_table(results, pieces.set_geometry(shapely.points(ends), crs=pieces.crs)),
        remarks=[Message("map.overlay_close_up_remark")],
    )


def _close_up_groups(pieces: gpd.GeoDataFrame, scale: float) -> Iterator[gpd.GeoDataFrame]:
    """The pieces that are too small to see at a scale, in groups that can share a larger one."""
    width_m = 2 * pieces.area / pieces.length
    needed = np.minimum(np.sqrt(pieces.area) / _LEAST_SIDE_M, width_m / _LEAST_WIDTH_M).clip(
        lower=_LARGEST_SCALE
    )
    unseen = needed[needed < scale].sort_values(kind="stable")
    while len(unseen):
        window = pieces.geometry[unseen.index[0]].envelope.buffer(unseen.iloc[0] * _FRAME_M / 2, 4)
        members = unseen.index[pieces.geometry[unseen.index].within(window)][:_ROWS_ON_A_SHEET]
        yield pieces.loc[members].sort_values("piece")
        unseen = unseen.drop(members)


def _table(results: Results, pieces: gpd.GeoDataFrame) -> SheetTable:
    """The pieces' numbers, districts, chainages and hectares."""
    has_districts = "districts" in results.layers
    keys = ["district", "chainages", "area_ha"] if has_districts else ["chainages", "area_ha"]
    rows = []
    for piece in pieces[
        ["piece", "district", "route", "from_m", "to_m", "area_ha", "tenure", "geometry"]
    ].itertuples():
        cells = {
            "district": Message("text.no_district") if pd.isna(piece.district) else piece.district,
            "chainages": results.chainage(piece.route, piece.from_m, piece.to_m),
            "area_ha": f"{piece.area_ha:.4f}",
        }
        place = piece.geometry.representative_point()
        rows.append(
            TableRow([cells[key] for key in keys], str(piece.piece), place, str(_TAKEN[piece.tenure].line))
        )
    return SheetTable(Message("layer.occupied"), [Message(f"overlay.{key}") for key in keys], rows)


def _amounts(total: pd.Series) -> Iterator[Message]:
    """What the whole road crosses and takes of a kind, and whether the layer misses a part of the road."""
    lengths = {name: total[f"{name}_length_m"] for name in ("crossed", "bridge", "tunnel")}
    yield Message("map.overlay_amounts", **lengths, area=total["occupied_area_ha"])
    if not total["covers_road"]:
        yield Message("map.overlay_partly_covered")
