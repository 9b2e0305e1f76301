"""Which stretches can be seen from a viewpoint, over terrain and buildings (JTG B03—2006, 9.3.2)."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.io import Field, LayerKind
from road_eia_gis.land.sight import Scene
from road_eia_gis.results import Part, Results
from road_eia_gis.road import RoadModel
from road_eia_gis.road.model import with_chainages
from road_eia_gis.study import Study
from road_eia_gis.study.roadbed import Roadbed
from road_eia_gis.study.stretches import as_lines, joined
from road_eia_gis.words import Message

_EYE = Field("height", "number", minimum=0, maximum=1000, aliases=("视高", "视点高度"), unit="m")
VIEWPOINTS = LayerKind("viewpoints", ("point",), (Field("name", aliases=("名称", "眺望点")), _EYE))
_COLUMNS = ["name", "route", "from_m", "to_m", "length_m", "visibility", "nearest_m"]
_MARGIN_M = 100.0
_RAYS_AT_ONCE = 100


def assess(study: Study, _: Results) -> Part:
    """Assess which stretches can be seen from each viewpoint: `views` and `viewpoints`."""
    part = Part("landscape")
    points = study.named(VIEWPOINTS)
    rule = study.rules["land.views"]
    if points is None or points.empty:
        part.findings.append(Message("finding.views_not_assessed"))
        return part
    points = points.explode(ignore_index=True)
    points = points.assign(height_m=points["height"].fillna(rule["eye_m"]))
    range_m = study.project.land.view_range
    scene = _build_scene(study, points, range_m)
    frames = []
    for point in points.itertuples():
        frames.append(rows := _visibility_stretches(scene, point, range_m, rule["target_m"], study.road))
        part.findings += _view_findings(point.name, rows, range_m)
    table = pd.concat(frames, ignore_index=True)
    part.layers["viewpoints"] = points[["name", "height_m", "geometry"]]
    part.tables["views"] = table[_COLUMNS]
    if len(table):
        part.layers["views"] = as_lines(study.road, table, _COLUMNS)
    part.method.append(Message("method.views", **rule, range=range_m))
    return part


def _build_scene(study: Study, points: gpd.GeoDataFrame, range_m: float) -> Scene:
    """Gather the terrain, buildings and road pieces that sight lines from the viewpoints need."""
    buildings = study.standing_buildings
    pieces = _open_road_pieces(study)
    terrain = None
    if study.project.layers.terrain:
        # All the ground between each viewpoint and the road that it may see.
        middles = shapely.multipoints(pieces[["x", "y"]].to_numpy())
        fans = (middles & points.buffer(range_m + 1).to_numpy()) | points.geometry.to_numpy()
        terrain = study.terrain_within(
            shapely.union_all(shapely.buffer(shapely.convex_hull(fans), _MARGIN_M))
        )
    else:
        journal.warn("warning.views_flat")
    return Scene(terrain, pieces, buildings, study.rules["land.views"]["refraction"])


def _open_road_pieces(study: Study) -> pd.DataFrame:
    """The open road in short stretches, at the elevation that noise takes for it too."""
    ends = Roadbed.of(study.road, study.natural_ground).pieces()
    pieces = ends.join(study.road.sections[["type", "edge", "side_slope"]], on="section")
    middles = {axis: (ends[f"{axis}0"] + ends[f"{axis}1"]) / 2 for axis in "xyz"}
    return pieces.assign(start_m=ends["s0"], end_m=ends["s1"], **middles)


def _visibility_stretches(
    scene: Scene, point: pd.Series, range_m: float, target_m: float, road: RoadModel
) -> pd.DataFrame:
    """The stretches within range of one viewpoint, each with one `visibility`."""
    xy = shapely.get_coordinates(point.geometry)
    eye = np.r_[xy[0], scene.ground(xy)[0] + point.height_m]
    pieces = scene.pieces.assign(nearest_m=np.hypot(*(scene.pieces[["x", "y"]].to_numpy() - xy).T))
    pieces = pieces[pieces["nearest_m"] <= range_m]
    targets = pieces[["x", "y", "z"]].to_numpy() + np.array([0, 0, target_m])
    batches = (targets[first : first + _RAYS_AT_ONCE] for first in range(0, len(targets), _RAYS_AT_ONCE))
    pieces["visibility"] = [seen for batch in batches for seen in scene.visibility(eye, batch).tolist()]
    runs = [joined(rows, visibility="first", nearest_m="min") for _, rows in pieces.groupby("visibility")]
    rows = with_chainages(pd.concat(runs) if runs else pieces, road.routes).sort_values(["route", "start_m"])
    return rows.assign(name=point.name, length_m=rows["end_m"] - rows["start_m"])


def _view_findings(name: str, rows: pd.DataFrame, range_m: float) -> list[Message]:
    """Word how much of the road is seen from one viewpoint, and how much could not be assessed."""
    if rows.empty:
        return [Message("finding.view_out_of_range", name=name, range=range_m)]
    seen, unknown = (rows[rows["visibility"] == code] for code in ("visible", "not_assessed"))
    values = {"name": name, "metres": seen["length_m"].sum(), "nearest": seen["nearest_m"].min()}
    findings = []
    if len(seen) or unknown.empty:
        findings.append(Message("finding.view" if len(seen) else "finding.view_none", **values))
    if len(unknown):
        findings.append(Message("finding.view_unknown", name=name, metres=unknown["length_m"].sum()))
    return findings
