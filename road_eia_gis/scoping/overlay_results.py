"""The overlay as tables and layers."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.arrays import Bools
from road_eia_gis.judging.sensitivity import high_ranking
from road_eia_gis.results import Part, range_of
from road_eia_gis.scoping import summary
from road_eia_gis.scoping.crossings import (
    LAYER_COLUMNS,
    merged_crossings,
    places_beside,
    with_land_taken,
)
from road_eia_gis.scoping.overlay import Overlay
from road_eia_gis.scoping.overlay_findings import overlay_findings
from road_eia_gis.standards import Rules
from road_eia_gis.study.counting import lengths_once, split_into_steps
from road_eia_gis.study.footprint import Footprint, land_take_layer

_LENGTHS = ["crossed_length_m", "bridge_length_m", "tunnel_length_m"]
_TABLE_COLUMNS = [
    *("name", "kind", "level", "zone", "relation", "distance_m", "direction", "side", "route", "from_m"),
    *("to_m", *_LENGTHS, "occupied_area_m2", "to_survey", "named"),
]
_PARCEL_KINDS = ("basic_farmland", "town")
_MANY_PARCELS = 200
_SETTING_M = 20_000.0
_DISTRICTS_SHOWN_M = 20_000.0


def add_land_take(part: Part, footprint: Footprint, crs: CRS) -> None:
    """Add the layers `land_take` and `temporary_land_take`, where they have any ground."""
    if not footprint.permanent.is_empty:
        part.layers["land_take"] = land_take_layer(footprint, crs)
    if not footprint.temporary.is_empty:
        row = {"area_m2": footprint.temporary.area, "geometry": footprint.temporary}
        part.layers["temporary_land_take"] = gpd.GeoDataFrame([row], crs=crs)


def add_pieces(part: Part, overlay: Overlay) -> tuple[gpd.GeoDataFrame, pd.Series]:
    """Add `overlay_summary`, `occupied`, `occupied_overlaps`, `crossings`, `districts` and the findings.

    Gives what `with_land_taken` gives.
    """
    part.tables["overlay_summary"] = overlay.summary[summary.COLUMNS]
    for name, layer in (
        ("occupied", overlay.pieces.occupied()),
        ("occupied_overlaps", overlay.pieces.overlaps()),
    ):
        if len(layer) or name == "occupied":
            part.tables[name] = pd.DataFrame(layer.drop(columns="geometry"))
        if len(layer):
            part.layers[name] = layer
    crossings, occupied_apart_m2 = with_land_taken(merged_crossings(overlay), overlay)
    if len(crossings):
        part.layers["crossings"] = crossings[[*LAYER_COLUMNS, "geometry"]]
    if overlay.districts is not None:
        around = shapely.box(*overlay.road.sections.total_bounds).buffer(_DISTRICTS_SHOWN_M)
        near = overlay.districts[overlay.districts.intersects(around) & ~overlay.districts.is_empty]
        if len(near):
            names = {"name": list(near.index)}
            part.layers["districts"] = gpd.GeoDataFrame(names, geometry=near.to_numpy(), crs=near.crs)
    part.findings += overlay_findings(overlay, crossings)
    return crossings, occupied_apart_m2


def add_overlay(part: Part, overlay: Overlay, rules: Rules) -> None:
    """Add all results of the overlay to a part that has the layer `evaluation_ranges`."""
    crossings, occupied_apart_m2 = add_pieces(part, overlay)
    areas = overlay.areas
    outlines = part.layers["evaluation_ranges"]
    in_range = _intersects_ground(range_of(outlines, "ecology"), areas)
    listed = _is_worth_listing(overlay, _intersects_ground(outlines.union_all(), areas))
    is_crossed = areas.index.isin(overlay.stretches["feature"])
    relation = pd.Series(np.select([is_crossed, in_range], ["crosses", "within_range"], "outside"))
    part.layers["protected_areas"] = _areas_layer(overlay, relation, listed)
    takes_land = areas.index.isin(overlay.pieces.covered.query("tenure == 'permanent'")["feature"])
    is_in_crossing = is_crossed | (takes_land & ~areas.index.isin(occupied_apart_m2.index))
    apart = np.flatnonzero(listed & ~is_in_crossing)
    beside = places_beside(overlay.road, overlay.ways[apart]).assign(
        feature=apart, **dict.fromkeys(_LENGTHS, 0.0)
    )
    beside["occupied_area_m2"] = beside["feature"].map(occupied_apart_m2).astype(float).fillna(0.0)
    crossed = crossings[["feature", "route", "from_m", "to_m", *_LENGTHS, "occupied_area_m2"]]
    table = pd.concat([crossed.assign(distance_m=0.0), beside], ignore_index=True)
    # The crossings of one area stay together, where its first feature stands.
    first_feature = crossings.groupby("area_number")["feature"].transform("min")
    table = table.iloc[np.argsort(np.r_[first_feature, apart], kind="stable")].reset_index(drop=True)
    table = table.join(_feature_identities(areas).assign(relation=relation), on="feature")
    is_near = table["distance_m"] < rules["scoping.ecology_range"]["survey_m"]
    table["to_survey"] = in_range[table["feature"]] | (is_near & high_ranking(table, rules))
    part.tables["protected_areas"] = table[_TABLE_COLUMNS]


def add_areas_nearby(part: Part, overlay: Overlay) -> None:
    """Add the layer `protected_areas` where there are no ranges: the setting of the pieces."""
    areas = overlay.areas
    is_crossed = areas.index.isin(overlay.stretches["feature"])
    relation = np.select(
        [is_crossed, areas.index.isin(overlay.touched)], ["crosses", "takes_land"], "not_touched"
    )
    with journal.trial():  # its note speaks of ranges
        listed = _is_worth_listing(overlay, overlay.distances_m <= _SETTING_M)
    part.layers["protected_areas"] = _areas_layer(overlay, pd.Series(relation), listed)


def _areas_layer(overlay: Overlay, relation: pd.Series, listed: Bools) -> gpd.GeoDataFrame:
    """The layer `protected_areas`: the listed features, each with its own length and area, shared or not."""
    areas = overlay.areas
    steps = split_into_steps(overlay.stretches)
    covered = overlay.pieces.covered
    covered = covered[covered["tenure"] == "permanent"]
    layer = _feature_identities(areas).assign(
        relation=relation,
        distance_m=overlay.distances_m,
        crossed_length_m=lengths_once(steps, ["feature"]).sum(axis=1).reindex(areas.index, fill_value=0.0),
        occupied_area_m2=covered.area.groupby(covered["feature"]).sum().reindex(areas.index, fill_value=0.0),
    )
    layer["named"] = layer.pop("named")
    layer["source_layer"] = areas["source_layer"]
    return gpd.GeoDataFrame(layer, geometry=areas.geometry)[listed].reset_index(drop=True)


def _feature_identities(areas: gpd.GeoDataFrame) -> pd.DataFrame:
    """The name, kind, level and zone of each feature. One that is not `named` goes by its file and row."""
    table = pd.DataFrame(areas[["name", "kind", "level", "zone", "named"]])
    return table.assign(name=table["name"].fillna(areas["origin"]))


def _intersects_ground(ground: BaseGeometry, areas: gpd.GeoDataFrame) -> Bools:
    """Which features meet some ground."""
    shapely.prepare(ground)
    return shapely.intersects(ground, areas.geometry.to_numpy())


def _is_worth_listing(overlay: Overlay, in_any_range: Bools) -> Bools:
    """Mark the features to list: all but the mere parcels outside every range.

    The nearest of each kind is always listed.
    """
    areas = overlay.areas
    is_one_of_many = areas.groupby("kind_number")["kind_number"].transform("size") > _MANY_PARCELS
    is_parcel = areas["kind"].isin(_PARCEL_KINDS) & (~areas["named"] | is_one_of_many)
    is_parcel |= areas["kind"].isna() & is_one_of_many
    listed = ~is_parcel.to_numpy(bool) | in_any_range
    listed[overlay.touched] = True
    listed[pd.Series(overlay.distances_m).groupby(areas["kind_number"]).idxmin()] = True
    if not listed.all():
        journal.note("note.parcels_not_listed", count=int((~listed).sum()))
    return listed
