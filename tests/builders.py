"""Small projects for tests, written to disk as a user would have them."""

import json
import os
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import shapely

import road_eia_gis

CRS = "EPSG:4549"
ORIGIN = np.array([500_000.0, 3_500_000.0])
SCENES = Path(os.environ.get("ROAD_EIA_SCENES", "scenes"))
needs_scenes = pytest.mark.skipif(
    "ROAD_EIA_SCENES" not in os.environ, reason="set ROAD_EIA_SCENES for real roads"
)

TRAFFIC = {
    "year": 2030,
    "day": {"small": 800, "medium": 200, "large": 100},
    "night": {"small": 160, "medium": 40, "large": 20},
    "speed": {"small": 90, "medium": 70, "large": 60},
}
STRAIGHT = [(0, 0), (2000, 0)]


def placed(shape):
    """A shape, or the points of a line, moved from around (0, 0) onto the map."""
    if shape is None:
        return None
    shape = shape if isinstance(shape, shapely.Geometry) else shapely.LineString(shape)
    return shapely.affinity.translate(shape, *ORIGIN)


def frame_of(shapes, **columns):
    """A GeoDataFrame of shapes given around (0, 0)."""
    return gpd.GeoDataFrame(columns, geometry=[placed(shape) for shape in shapes], crs=CRS)


def write_layer(path, shapes, crs=CRS, **columns):
    """Write shapes given around (0, 0), and return the file's name."""
    frame_of(shapes, **columns).to_crs(crs).to_file(path)
    return path.name


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{toml(key)} = {toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def write_project(folder, lines=(STRAIGHT,), points=(), layers=None, **tables):
    """A project with a road, receptors named p0, p1, … at the points, traffic and no grids."""
    folder.mkdir(exist_ok=True)
    layers = dict(layers or {})
    if "road" not in layers:
        layers["road"] = write_layer(folder / "road.gpkg", lines)
    if len(points):
        names = [f"p{n}" for n in range(len(points))]
        layers["receptors"] = write_layer(folder / "receptors.gpkg", shapely.points(points), name=names)
    content = {"format": 1, "language": "en", "layers": layers, "traffic": [TRAFFIC]} | tables
    for topic in ("noise", "air"):
        content[topic] = {"grid": 0} | content.get(topic, {})
    path = folder / "project.toml"
    path.write_text("".join(f"{key} = {toml(value)}\n" for key, value in content.items()), encoding="utf-8")
    return path


def run(folder, *args, only="scoping", **tables):
    """Write a project and run it, without output files. Topics that have no use for traffic get none."""
    if only in ("water", "land", "baseline"):
        tables = {"traffic": []} | tables
    return road_eia_gis.run(write_project(folder, *args, **tables), only=only)


def curve():
    """A quarter circle of 600 m radius, between two straights."""
    angle = np.linspace(0, np.pi / 2, 40)
    return np.r_[[(-1000, 0)], 600 * np.column_stack([np.sin(angle), 1 - np.cos(angle)]), [(600, 1500)]]


def hairpin():
    """Two legs 80 m apart."""
    angle = np.linspace(0, np.pi, 20)
    return np.r_[[(-900, 0)], 40 * np.column_stack([np.sin(angle), 1 - np.cos(angle)]), [(-700, 80)]]


def points_beside(line, count, seed, nearest_m=15, furthest_m=300):
    """Seeded points off the road."""
    road, rng = shapely.LineString(line), np.random.default_rng(seed)
    west, south, east, north = road.buffer(furthest_m).bounds
    points = rng.uniform((west, south), (east, north), (40 * count, 2))
    distance = shapely.distance(shapely.points(points), road)
    return points[(distance > nearest_m) & (distance < furthest_m)][:count]


def elements(line, step_m):
    """The middles, unit vectors and lengths of short elements of a line, for brute-force sums."""
    xy = shapely.get_coordinates(shapely.segmentize(shapely.LineString(line), step_m))
    length = np.hypot(*np.diff(xy, axis=0).T)
    return (xy[1:] + xy[:-1]) / 2, np.diff(xy, axis=0) / length[:, None], length
