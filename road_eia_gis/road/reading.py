"""Reading the centre line and its posts, from GIS files or from tables."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, get_args

import geopandas as gpd

from road_eia_gis.io import Field, LayerKind, Unknown, read_layer
from road_eia_gis.io.crs import working_crs
from road_eia_gis.io.landxml import LANDXML
from road_eia_gis.io.layers import in_crs, merge
from road_eia_gis.io.measures import MEASURES
from road_eia_gis.io.plausible import question_settings
from road_eia_gis.io.printed import PrintedKind
from road_eia_gis.io.problems import gather
from road_eia_gis.io.reading import is_plain_table
from road_eia_gis.project import Project
from road_eia_gis.project.road import Carriageway, Pavement, RoadClass, RoadType
from road_eia_gis.project.source import Source
from road_eia_gis.project.traffic import TrafficRow
from road_eia_gis.road.designed import read_designed
from road_eia_gis.road.measured import posts_from_measures
from road_eia_gis.road.stake_layouts import one_row_a_point
from road_eia_gis.road.stakes import STAKE_FIELDS, from_stakes
from road_eia_gis.road.traffic import COLUMN

_WithPosts = tuple[gpd.GeoDataFrame, gpd.GeoDataFrame | None]
POSTS = LayerKind("chainage_posts", ("point",), (Field("name"),))
_WIDTHS = ("lane_width", "median", "shoulder", "side_slope", "crash_wall", "boundary", "land_take")
ROAD_FIELDS = (
    Field("route"),
    Field("design_speed", "number", minimum=1, unit="km/h"),
    Field("lanes", "number", minimum=1, maximum=24),
    *(Field(name, "number", minimum=0, unit="" if name == "side_slope" else "m") for name in _WIDTHS),
    Field("pavement", "choice", choices=get_args(Pavement)),
    # Road on the ground takes the most land, and nothing screens it.
    Field(
        "type", "choice", choices=get_args(RoadType), unknown=Unknown("ground"), flags=("bridge", "tunnel")
    ),
    Field("height", "number", unit="m"),
    Field("slope", "number", minimum=-30, maximum=30, unit="%"),
    Field("carriageway", "choice", choices=get_args(Carriageway)),
    # Class 3 has no strip of class 4a beside it, with its laxer limits.
    Field(
        "road_class",
        "choice",
        choices=get_args(RoadClass),
        unknown=Unknown("3"),
        aliases=("公路等级", "技术等级"),
    ),
    Field("existing_land_take", "number", minimum=0, aliases=("既有用地半宽", "老路用地半宽"), unit="m"),
    Field("start_chainage", "span"),
)


def road_kind(traffic: Sequence[TrafficRow]) -> LayerKind:
    """Declare the fields of the road layer, including the columns that the traffic names."""
    names = sorted({name for row in traffic for name in row.columns()})
    columns = (Field(COLUMN + name, "number", minimum=0, header=name) for name in names)
    return LayerKind("road", ("line",), (*ROAD_FIELDS, *columns), keep_repeats=True, keeps_measures=True)


def read_road(project: Project, folder: Path) -> _WithPosts:
    """The road layer in the working CRS, and the posts that number it: the project's, or a table's stakes."""
    question_settings(project.road.model_dump(), "road", "road")
    for row in project.sections:
        question_settings(row.model_dump(), "road", row.key(project.sections, "sections"))
    read = gather(
        lambda source: _read_road_source(road_kind(project.traffic), source, project, folder),
        project.layers.road,
    )
    crs = working_crs(merge([frame[["geometry"]] for frame, _ in read]).geometry, project.crs)
    lines = []
    stakes = []
    for frame, posts in read:
        frame = in_crs(frame, crs)
        line, marks = from_stakes(frame) if "chainage" in frame else (frame, posts)
        lines.append(line)
        stakes += [in_crs(marks, crs)] if marks is not None and len(marks) else []
    layer = merge(lines)
    is_numbered = bool(stakes or project.layers.chainage_posts or project.road.start_chainage)
    if (measured := posts_from_measures(layer, is_numbered)) is not None:
        stakes.append(measured)
    layer = layer.drop(columns=MEASURES, errors="ignore")
    if project.layers.chainage_posts:
        return layer, read_layer(POSTS, project.layers.chainage_posts, folder, layer.geometry)
    return layer, merge(stakes) if stakes else None


def _read_road_source(kind: LayerKind, source: Source, project: Project, folder: Path) -> _WithPosts:
    """Read one source of the road (lines, a table of points or LandXML), and any posts that it brings."""
    if is_plain_table(source):
        table: dict[str, Any] = {"shapes": ("line", "point"), "fields": kind.fields + STAKE_FIELDS}
        kind = PrintedKind(**vars(kind) | table, rearrange=one_row_a_point)
    if source.crs is None and project.crs and project.crs.lower() == "local":
        source = source.model_copy(update={"crs": project.crs})
    if Path(source.path).suffix.lower() in LANDXML:
        return read_designed(kind, source, folder)
    return read_layer(kind, [source], folder), None
