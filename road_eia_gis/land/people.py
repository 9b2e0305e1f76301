"""Buildings in the land take, and the settlements and local roads that the line cuts."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis.results import Part, Results
from road_eia_gis.study import Study
from road_eia_gis.study.local_roads import LOCAL_ROADS
from road_eia_gis.words import Message

_SAME_PLACE_M = 1.0
_PASSING = {"ground": "severed", "bridge": "under_bridge", "tunnel": "over_tunnel"}


def assess(study: Study, _: Results) -> Part:
    """The tables `demolition`, `settlements_cut` and `local_road_crossings` (JTG B03—2006, 5.1.2)."""
    footprint = study.footprint
    part = Part("people")
    _add_demolition(part, study)
    _add_settlements(part, study, footprint.permanent)
    _add_local_roads(part, study)
    return part


def _add_demolition(part: Part, study: Study) -> None:
    """Add the buildings that the works clear, with their floor area and households."""
    if (buildings := study.buildings) is None:
        part.findings.append(Message("finding.demolition_not_assessed"))
        return
    hit = buildings[buildings["cleared"]].reset_index(drop=True)
    hit = hit.join(study.road.locate(hit.geometry.to_numpy())[["route", "chainage_m", "side"]])
    hit = hit.assign(footprint_m2=hit.area, floor_area_m2=hit.area * hit["floors"])
    columns = ["building_id", "route", "chainage_m", "side", "floors", "footprint_m2", "floor_area_m2"]
    hit = hit[[*columns, "households", "people", "geometry"]].sort_values(["route", "chainage_m"])
    part.tables["demolition"] = pd.DataFrame(hit.drop(columns="geometry"))
    part.method.append(Message("method.demolition"))
    if hit.empty:
        part.findings.append(Message("finding.demolition_none"))
        return
    part.layers["demolition"] = hit
    part.findings.append(Message("finding.demolition", count=len(hit), area=hit["floor_area_m2"].sum()))
    if known := int(hit["households"].count()):
        part.findings.append(
            Message("finding.demolition_households", count=known, households=hit["households"].sum())
        )
    if known < len(hit):
        part.findings.append(Message("finding.demolition_no_households", count=len(hit) - known))


def _add_settlements(part: Part, study: Study, taken: shapely.Geometry) -> None:
    """Add the settlements that the road cuts through or takes land from."""
    receptors = study.receptors
    rows = []
    if receptors is None or not receptors["outline"].area.any():
        part.findings.append(Message("finding.settlements_not_assessed"))
        return
    for place in receptors[
        receptors["outline"].intersects(taken) & (receptors["outline"].area > 0)
    ].itertuples():
        inside = study.road.stretches_in(place.outline)
        inside = inside[inside["length_m"] - inside["tunnel_m"] > 0.01]
        on_ground_m = (inside["length_m"] - inside["tunnel_m"] - inside["bridge_m"]).sum()
        relation = "severed" if on_ground_m > 0.01 else "under_bridge" if len(inside) else "edge_taken"
        first = inside[inside["route"] == inside["route"].iloc[0]] if len(inside) else None
        span = (place.route, place.chainage_m, place.chainage_m)
        if first is not None:
            span = (first["route"].iloc[0], first["from_m"].min(), first["to_m"].max())
        rows.append(
            (
                place.name,
                place.kind,
                place.households,
                relation,
                *span,
                on_ground_m,
                (place.outline & taken).area,
            )
        )
    columns = ["name", "kind", "households", "relation", "route", "from_m", "to_m", "ground_length_m"]
    table = part.tables["settlements_cut"] = pd.DataFrame(rows, columns=[*columns, "occupied_area_m2"])
    for row in table.itertuples():
        key = "finding.settlement_cut" if row.relation == "severed" else "finding.settlement_touched"
        part.findings.append(
            Message(key, name=row.name, at=study.road.text(row.route, row.from_m), area=row.occupied_area_m2)
        )
    if table.empty:
        part.findings.append(Message("finding.settlements_none"))


def _add_local_roads(part: Part, study: Study) -> None:
    """Add the places where the road crosses local roads, and how it passes each."""
    road = study.road
    lanes = study.layer(LOCAL_ROADS)
    if lanes is None:
        part.findings.append(Message("finding.local_roads_not_assessed"))
        return
    lane, segment = road.segments.tree.query(lanes.geometry.to_numpy(), "intersects")
    common = shapely.intersection(lanes.geometry.to_numpy()[lane], road.segments.lines[segment])
    places, owner = shapely.get_parts(common, return_index=True)
    crosses = shapely.get_dimensions(places) == 0  # a lane drawn along the centre line does not cross it
    places = places[crosses]
    names = lanes["name"].fillna(lanes["origin"]).to_numpy()[lane[owner[crosses]]]
    rows = gpd.GeoDataFrame(road.locate(places), geometry=shapely.force_2d(places), crs=road.crs).assign(
        name=names
    )
    rows = rows.sort_values(["section", "station_m"], ignore_index=True)
    rows = rows[(rows["route"] != rows["route"].shift()) | (rows["station_m"].diff() > _SAME_PLACE_M)]
    rows["relation"] = rows["section"].map(road.sections["type"].map(_PASSING))
    columns = ["name", "route", "chainage_m", "relation"]
    part.tables["local_road_crossings"] = pd.DataFrame(rows[columns])
    if len(rows):
        part.layers["local_road_crossings"] = rows[[*columns, "geometry"]]
        part.layers["local_roads"] = lanes.iloc[np.unique(lane)][["name", "geometry"]]
    counts = {name: int((rows["relation"] == name).sum()) for name in _PASSING.values()}
    part.findings.append(Message("finding.local_roads", count=len(rows), **counts))
