"""A sheet for each protected area that the road crosses or comes near."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from road_eia_gis import journal
from road_eia_gis.maps import colours
from road_eia_gis.maps.drawing import Symbol
from road_eia_gis.maps.styling import darker
from road_eia_gis.maps.theme import Features, Theme, features_of
from road_eia_gis.maps.themes.crossings import (
    NEARBY_M,
    AreaGroup,
    area_groups,
    passages,
    passages_on_map,
    passages_table,
    pieces_taken,
)
from road_eia_gis.maps.themes.scoping import protected_areas, range_outline
from road_eia_gis.results import Results
from road_eia_gis.words import Message, term, text_of

_WIDEST_M = 8000.0  # an area that is wider is shown only near the road
_AROUND_PARCELS_M = 500.0
_INSET_REACH_M = 130.0
_TAKEN = Symbol("#7a0060", 0.3, "#e24fb8", order=5.4)
_TAKEN_WIDENED = Symbol("#e24fb8", 3.5, "#e24fb8", order=5.4)  # or the road's own line would hide it


def area_themes(results: Results) -> Iterator[Theme]:
    """The zones of one area share a sheet, and so do all parcels of one kind."""
    if "protected_areas" not in results.layers or "ranges" not in results.layers:
        return
    groups = [
        group
        for group in area_groups(results)
        if group.distance_m <= NEARBY_M or (group.rows["relation"] != "outside").any()
    ]
    most = results.project.maps.max_areas
    if len(groups) > most > 0:
        journal.warn("warning.areas_capped", count=len(groups), kept=most)
    shared = [*protected_areas(results), range_outline(results, "ecology")]
    for group in groups[:most]:
        yield _area_theme(results, group, shared)


def _area_theme(results: Results, group: AreaGroup, shared: list[Features]) -> Theme:
    """One area with its passages in a table, and an inset of the ground that is taken from it."""
    found = passages(results, [group])
    table, remarks = passages_table(results, found)
    ground = list(shared)
    if not group.is_parcels:
        colour = darker(colours.colour_of("protected_areas", group.kind), 0.6)
        ground.append(features_of([group.shape], Message("map.area_edge", name=group.name), colour, "edge"))
    if group.is_crossed:
        remarks.insert(0, _length_remark(results, group, sum(each.length_m for each in found)))
    items = [*ground, *passages_on_map(found)]
    inset = None
    if len(pieces := pieces_taken(results, group.rows)):
        area_m2 = shapely.area(pieces).sum()
        taken = features_of(pieces, Message("map.piece_taken", area=area_m2), "#e24fb8", symbol=_TAKEN)
        inset = _inset(pieces, [*ground, taken], group.is_parcels)
        items.append(taken if inset else replace(taken, symbol=_TAKEN_WIDENED))
        if not inset:
            remarks.append(Message("map.piece_widened"))
    near = shapely.geometrycollections([each.line for each in found])
    shown = group.rows.geometry.to_numpy()
    if 2 * shapely.minimum_bounding_radius(shapely.geometrycollections(shown)) > _WIDEST_M:
        window = near.convex_hull.buffer(_AROUND_PARCELS_M if group.is_parcels else _WIDEST_M / 4, 4)
        shown = shapely.intersection(shown[shapely.intersects(window, shown)], window)
        remarks.append(Message("map.area_part", name=group.name))
    focus = shapely.geometrycollections([*shown, near]).convex_hull
    focus = focus.buffer(100 + 0.01 * focus.length, 4)
    name = f"area_{text_of(term(group.kind) if group.is_parcels else group.name, results.language)}"
    title = Message("map.area", name=group.name)
    return Theme(
        name,
        title,
        items,
        remarks=remarks,
        focus=focus,
        receptors=not group.is_parcels,
        table=table,
        inset=inset,
    )


def _length_remark(results: Results, group: AreaGroup, length_m: float) -> Message:
    """How far the road runs inside an area and, if no parcels overlap, on bridges and in tunnels."""
    table = results.tables["protected_areas"]
    rows = table[
        table["name"].isin(group.rows["name"])
        & (table["kind"].astype(object).fillna("protected_area") == group.kind)
    ]
    if abs(rows["crossed_length_m"].sum() - length_m) > 0.5:
        return Message("map.area_length", length=length_m)
    lengths_m = {kind: rows[f"{kind}_length_m"].sum() for kind in ("bridge", "tunnel")}
    return Message("map.area_crossed", length=length_m, **lengths_m)


def _inset(pieces: np.ndarray, items: list[Features], is_parcels: bool) -> Theme | None:
    """The ground taken, enlarged until the land take's edge shows.

    Of a long stretch that is its broadest place, or nothing if it runs through parcel after parcel.
    """
    around = shapely.geometrycollections(pieces).convex_hull
    if shapely.minimum_bounding_radius(around) <= _INSET_REACH_M:
        return Theme("", Message("map.inset_taken"), items, focus=around.buffer(40, 4))
    if is_parcels:
        return None
    largest = pieces[shapely.area(pieces).argmax()]
    broadest = shapely.get_point(shapely.maximum_inscribed_circle(largest, 0.5), 0)
    return Theme("", Message("map.inset_taken_part"), items, focus=broadest.buffer(0.6 * _INSET_REACH_M, 4))
