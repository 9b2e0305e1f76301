"""How the road passes each protected area, merged into rows that a sheet can number and table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis.maps import colours
from road_eia_gis.maps.drawing import Symbol
from road_eia_gis.maps.styling import darker
from road_eia_gis.maps.theme import Features, SheetTable, TableRow, features_of
from road_eia_gis.results import Results
from road_eia_gis.results.overlay import is_named, kind_label
from road_eia_gis.shapes import single_parts
from road_eia_gis.words import Message, term

NEARBY_M = 3000
_PARCEL_GAP_M = 50.0  # a lane or a ditch between two parcels does not end a crossing
_SLIVER_M = 0.5


@dataclass(frozen=True)
class AreaGroup:
    """What a reader takes for one area: the zones of one name, or all of one kind that are mere parcels."""

    name: Any
    """Its own name, or that of its kind."""
    kind: str
    is_parcels: bool
    rows: gpd.GeoDataFrame
    """Of the layer `protected_areas`, the nearest first."""
    crossings: pd.DataFrame
    """Of the layer `crossings`."""

    @property
    def distance_m(self) -> float:
        """From the centre line."""
        return float(self.rows["distance_m"].iloc[0])

    @property
    def is_crossed(self) -> bool:
        """Whether the centre line enters it."""
        return bool(len(self.crossings))

    @cached_property
    def shape(self) -> shapely.Geometry:
        """All of it, as one shape."""
        return self.rows.union_all()


class Passage(NamedTuple):
    """One stretch of road inside an area, or the shortest way to an area that is not crossed."""

    group: AreaGroup
    zone: Any
    route: str
    from_m: float
    to_m: float
    length_m: float
    """Inside the area, where ground that several parcels cover counts once."""
    line: shapely.Geometry


def area_groups(results: Results) -> list[AreaGroup]:
    """The protected areas as a reader sees them, the nearest first."""
    areas = results.layers["protected_areas"].sort_values("distance_m", kind="stable")
    crossings = results.layers.get("crossings")
    if crossings is None:
        crossings = pd.DataFrame(columns=["name", "kind"])
    crossing_rows = crossings.groupby(_group_keys(crossings), sort=False).indices if len(crossings) else {}
    return [
        AreaGroup(
            name or kind_words(kind, rows),
            kind,
            not name,
            rows,
            crossings.iloc[crossing_rows.get((kind, name), [])],
        )
        for (kind, name), rows in areas.groupby(_group_keys(areas), sort=False)
    ]


def kind_words(kind: str, areas: pd.DataFrame) -> Message | str:
    """What to call a kind of area. Where all `areas` come from one layer, its name may tell more."""
    layers = areas["source_layer"].unique() if "source_layer" in areas else []
    return kind_label(kind, layers[0]) if len(layers) == 1 else term(kind)


def passages(results: Results, groups: Sequence[AreaGroup]) -> list[Passage]:
    """The passages of some areas: by kind with the red line first, then along the road."""
    routes = list(results.layers["alignment"]["route"].unique())
    found = list[Passage]()
    for group in groups:
        found += _merged_crossings(group) if group.is_crossed else [_nearest_approach(results, group)]
        found += (_nearest_approach(results, zone) for zone in _other_zones(group))
    return sorted(
        found, key=lambda each: (colours.area_rank(each.group.kind), routes.index(each.route), each.from_m)
    )


def passages_on_map(found: Sequence[Passage]) -> Iterator[Features]:
    """A stroke under the road for each kind that is crossed, and the ways to the other areas.

    Each kind's stroke is broader than the one before and lies under it, so that both show where they overlap.
    """
    crossed = [each for each in found if each.group.is_crossed]
    for rank, kind in enumerate(dict.fromkeys(each.group.kind for each in crossed)):
        lines = np.array([each.line for each in crossed if each.group.kind == kind])
        overlaps = shapely.intersects(lines[:, None], [each.line for each in crossed]).sum() > len(lines)
        colour = darker(colours.colour_of("protected_areas", kind), 0.8)
        symbol = Symbol(colour, 8 + 2.5 * min(rank, 3) * overlaps, order=5 - rank / 100)
        label = Message("map.crossing_of", kind=term(kind))
        yield features_of(lines, label, colour, layer="crossings", symbol=symbol)
    ways = [each.line for each in found if not each.group.is_crossed]
    yield features_of(ways, Message("map.shortest_way"), "#333333", "dotted")


def passages_table(results: Results, found: Sequence[Passage]) -> tuple[SheetTable, list[Message]]:
    """A numbered row for each passage, and the remarks that the table needs."""
    rows = []
    for number, passage in enumerate(found, 1):
        group = passage.group
        name = group.name
        if pd.notna(passage.zone):
            name = Message("text.area_zone", name=name, zone=term(passage.zone))
        if group.is_crossed:
            span = results.chainage(passage.route, passage.from_m, passage.to_m)
            cells = [name, span, f"{passage.length_m:.0f}", _manner(results, passage)]
            place = max(shapely.get_parts(passage.line), key=shapely.length)
        else:
            cells = [name, results.chainage(passage.route, passage.from_m), "—", _passing(results, passage)]
            place = shapely.get_point(passage.line, 0)
        colour = darker(colours.colour_of("protected_areas", group.kind), 0.85)
        rows.append(TableRow(cells, str(number), place, colour, group.name))
    columns = [Message(f"map.column_{key}") for key in ("area", "chainage", "crossed", "manner")]
    has_gaps = any(len(shapely.get_parts(each.line)) > 1 and each.group.is_parcels for each in found)
    remarks = [Message("map.parcels_merged", gap=_PARCEL_GAP_M)] if has_gaps else []
    return SheetTable(Message("map.passages_table"), columns, rows), remarks


def pieces_taken(results: Results, areas: gpd.GeoDataFrame) -> np.ndarray:
    """The polygons that the land take has of some areas. Ground under several of them counts once."""
    occupied = areas[areas["occupied_area_m2"] > 0]
    if occupied.empty:
        return np.empty(0, object)
    parts = single_parts(np.array([occupied.union_all() & results.layers["land_take"].union_all()]))
    return parts[shapely.area(parts) > 0]


def _passing(results: Results, passage: Passage) -> Message:
    """How near the road passes an area or a zone that it does not cross, and how much of it is taken."""
    group = passage.group
    areas = group.rows
    if not group.is_parcels:
        areas = areas[areas["zone"].isna() if pd.isna(passage.zone) else areas["zone"] == passage.zone]
    if area_m2 := shapely.area(pieces_taken(results, areas)).sum():
        return Message("map.passed_taking", area=area_m2, distance=group.distance_m)
    return Message("map.passed_at", distance=group.distance_m)


def _group_keys(rows: pd.DataFrame) -> list[pd.Series]:
    """The kind and the name by which rows are grouped. Farmland, and what has no name, goes by kind alone."""
    kinds = rows["kind"].astype(object).fillna("protected_area")
    goes_by_name = is_named(rows) & (kinds != "basic_farmland")
    return [kinds, rows["name"].astype(object).where(goes_by_name, "")]


def _merged_crossings(group: AreaGroup) -> Iterator[Passage]:
    """The crossings of an area, with those of one zone that overlap or follow each other as one."""
    gap_m = _PARCEL_GAP_M if group.is_parcels else _SLIVER_M
    for (route, zone), rows in group.crossings.sort_values("from_m").groupby(["route", "zone"], dropna=False):
        starts, ends, lengths = rows[["from_m", "to_m", "crossed_length_m"]].to_numpy(float).T
        reached = np.r_[-np.inf, np.maximum.accumulate(ends)[:-1]]
        shared_m = np.clip(np.minimum(reached, ends) - starts, 0, lengths)
        lines = rows.geometry.to_numpy()
        for run in np.split(np.arange(len(rows)), np.flatnonzero(starts > reached + gap_m)[1:]):
            line = shapely.line_merge(shapely.geometrycollections(lines[run]))
            if line.is_empty:  # the road only grazes a corner
                line = lines[run[0]].centroid
            yield Passage(
                group, zone, route, starts[run[0]], ends[run].max(), (lengths - shared_m)[run].sum(), line
            )


def _other_zones(group: AreaGroup) -> Iterator[AreaGroup]:
    """Each zone of a named area that is neither crossed nor the nearest, such as a reserve's core."""
    told = set(group.crossings["zone"] if group.is_crossed else group.rows["zone"][:1])
    if not group.is_parcels:
        for zone, rows in group.rows.groupby("zone", sort=False):
            if zone not in told:
                yield replace(group, rows=rows, crossings=group.crossings[:0])


def _nearest_approach(results: Results, group: AreaGroup) -> Passage:
    """The shortest way from an area to the road, at the chainage that the table `protected_areas` gives."""
    nearest = group.rows.iloc[0]
    table = results.tables["protected_areas"]
    rows = table[table["kind"].astype(object).fillna("protected_area") == group.kind]
    row = rows.loc[(rows["distance_m"] - nearest["distance_m"]).abs().idxmin()]
    road = shapely.multilinestrings(results.layers["alignment"].geometry.to_numpy())
    way = shapely.shortest_line(nearest.geometry, road)
    return Passage(group, nearest["zone"], row["route"], row["from_m"], row["from_m"], 0.0, way)


def _manner(results: Results, passage: Passage) -> list[Message]:
    """How a stretch is crossed: on the ground, on a bridge, in a tunnel, or in several of these ways."""
    sections = results.layers["alignment"]
    shared_m = np.minimum(sections["to_m"], passage.to_m) - np.maximum(sections["from_m"], passage.from_m)
    least_m = min(_SLIVER_M, (passage.to_m - passage.from_m) / 2)
    types = set(sections["type"][(sections["route"] == passage.route) & (shared_m >= least_m)])
    return [Message(f"map.crossed_{kind}") for kind in colours.ROADS if kind in types]
