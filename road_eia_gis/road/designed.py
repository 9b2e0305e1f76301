"""A centre line from the alignment that a design program exports as LandXML."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis.errors import InputError
from road_eia_gis.io import LayerKind
from road_eia_gis.io.coordinates import Coordinates
from road_eia_gis.io.crs import parse_crs
from road_eia_gis.io.fields import Raw, take_fields
from road_eia_gis.io.files import input_file
from road_eia_gis.io.landxml import Alignment, read_alignment
from road_eia_gis.project.chainage import exact_chainage
from road_eia_gis.project.source import Source
from road_eia_gis.road.names import prefix_in
from road_eia_gis.road.pieces import along, stations_of
from road_eia_gis.text.headers import parse_header

_TRUE_TO_M = 0.005
_POSTS_APART_M = 100.0
_BESIDE_BREAK_M = 10.5  # a break is put midway between two posts, which must be over 20 m apart


def read_designed(kind: LayerKind, source: Source, folder: Path) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """Read a LandXML alignment as a road layer, with any posts that its broken chainage needs."""
    path = input_file(folder, source.path, "layers.road")
    for key in (key for key in ("where", "xy_unit", "axes") if getattr(source, key)):
        raise InputError("error.table_filter", path=path, key=key)
    alignment = read_alignment(path, source)
    prefix = prefix_in(str(source.values.get("route", alignment.name)))
    given = {"route": alignment.name, "start_chainage": exact_chainage(alignment.start_m, prefix)}
    raw = Raw(path, list(map(parse_header, given)), pd.DataFrame([list(given.values())], [1], dtype=object))
    frame = take_fields(raw, kind, source).reset_index(drop=True)
    own = parse_crs(alignment.crs, f"{path.name}: CoordinateSystem") if alignment.crs else None
    in_metres = source.model_copy(update={"xy_unit": "m"})
    placement = Coordinates(alignment.xyz[:, :2], own, in_metres, path, None).placement
    crs = placement.true_crs
    posts = pd.DataFrame(_posts_between_breaks(alignment, prefix), columns=["name", "geometry"])
    line, *points = placement.shapes(np.array([_simplified_line(alignment), *posts.pop("geometry")]), crs)
    posts = gpd.GeoDataFrame(posts.assign(origin=frame["origin"].iloc[0]), geometry=points, crs=crs)
    return gpd.GeoDataFrame(frame, geometry=[line], crs=crs), posts


def _simplified_line(alignment: Alignment) -> shapely.LineString:
    """The alignment as a line, without the vertices that neither the plan nor the profile needs."""
    xyz = alignment.xyz
    stations = stations_of(alignment.xyz)
    order = np.arange(len(xyz))
    level = np.nan_to_num(xyz[:, 2], nan=-1e4)
    views = shapely.linestrings([np.c_[xyz[:, :2], order], np.c_[stations, level, order]])
    kept = shapely.get_coordinates(
        shapely.simplify(views, _TRUE_TO_M, preserve_topology=False), include_z=True
    )
    return shapely.LineString(xyz[np.unique(kept[:, 2]).astype(int), : 2 if np.isnan(xyz[:, 2]).all() else 3])


def _posts_between_breaks(alignment: Alignment, prefix: str) -> list[tuple[str, shapely.Point]]:
    """Posts along each run between breaks in the chainage. A line without breaks needs none."""
    stations = stations_of(alignment.xyz)
    posts = []
    runs = [(0.0, alignment.start_m), *(run for run in alignment.breaks if 0 <= run[0] < stations[-1])]
    if len(runs) == 1:
        return []
    ends = [*(start_m for start_m, _ in runs[1:]), stations[-1]]
    for (start_m, chainage_m), end_m in zip(runs, ends, strict=True):
        if (room_m := end_m - start_m - 2 * _BESIDE_BREAK_M) > 0:
            at = _BESIDE_BREAK_M + np.linspace(0, room_m, int(room_m // _POSTS_APART_M) + 2)
            points = shapely.points(along(alignment.xyz[:, :2], stations, start_m + at))
            posts += [(exact_chainage(chainage_m + m, prefix), p) for m, p in zip(at, points, strict=True)]
    return posts
