"""The receptor inventory (环境保护目标)."""

import re
from typing import get_args

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.cluster.hierarchy import DisjointSet
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.arrays import Floats, Geometries, Ints
from road_eia_gis.errors import InputError
from road_eia_gis.io import Field
from road_eia_gis.io.printed import PrintedKind
from road_eia_gis.io.problems import gather
from road_eia_gis.io.vocabulary import spelt_code
from road_eia_gis.project.chainage import MAIN_PREFIXES
from road_eia_gis.project.noise import ZoneClass
from road_eia_gis.road import RoadModel, Route
from road_eia_gis.shapes import clip, surfaces, united
from road_eia_gis.study.estimates import ESTIMATED, with_estimates
from road_eia_gis.study.survey_table import BY_CLASS, SURVEY_FIELDS, one_place_a_row, with_survey_totals
from road_eia_gis.words import term

COMPASS = ("north", "north_east", "east", "south_east", "south", "south_west", "west", "north_west")
_ACROSS = 0.35  # a compass point within 20° of the road's own direction names neither side
_FRONTAGE_STEP_M = 10.0
_SAME_DISTANCE_M = 10.0
_TOUCHING_M = 1.0
_FACING_M = 100.0
_ACROSS_M = 500.0


def _present_level_headers(period: str) -> tuple[str, ...]:
    """The Chinese column headers under which a survey may give a period's present level."""
    return (
        f"{period}间现状值",
        f"现状值{period}间",
        f"现状值{period}",
        f"{period}间现状",
        f"现状噪声{period}间",
    )


RECEPTORS = PrintedKind(
    "receptors",
    ("point", "polygon"),
    (
        Field("name"),
        Field("kind", "choice", choices=("residential", "school", "hospital", "other"), evidence="name"),
        Field("households", "number", minimum=0),
        Field("people", "number", minimum=0),
        ESTIMATED,
        Field("floors", "number", minimum=1, maximum=200, upper_of_range=True),
        Field("height", "number", minimum=0, maximum=1000, unit="m"),
        Field("zone", "choice", choices=get_args(ZoneClass)),
        Field("background_day", "number", minimum=0, maximum=140, unit="dB"),
        Field("background_night", "number", minimum=0, maximum=140, unit="dB"),
        Field(
            "present_day", "number", minimum=0, maximum=140, aliases=_present_level_headers("昼"), unit="dB"
        ),
        Field(
            "present_night", "number", minimum=0, maximum=140, aliases=_present_level_headers("夜"), unit="dB"
        ),
        Field("rows_in_front", "number", minimum=0, maximum=50, aliases=("前排房屋排数", "遮挡排数")),
        Field("row_cover", "number", minimum=0, maximum=100, aliases=("房屋占地率",), unit="%"),
        Field("route"),
        Field("chainage", "span"),
        Field("side", "choice", choices=("left", "right", "both", *COMPASS), open=True),
        Field("distance_m", "number", minimum=0, unit="m"),
        *SURVEY_FIELDS,
    ),
    placed_by="chainage",
    rearrange=one_place_a_row,
)
COUNTS = ["households", "people"]
_SHARED = [*COUNTS, *BY_CLASS]
_PLACE = ["route", "chainage", "side", "distance_m"]


def receptor_parts(layer: gpd.GeoDataFrame, road: RoadModel, occupied: BaseGeometry) -> gpd.GeoDataFrame:
    """The receptors, with a row for each feature on each side of the road.

    A row has the feature's fields, its share of the households and people, the feature's whole `outline`,
    the `shape` that is left of it on that side, and the columns of `RoadModel.locate` for that shape's
    nearest point to the road in the open. `on_road` marks points on the road's surface, where the models do
    not hold. Rows that make one receptor have one `id`: the number of its first feature.
    """
    layer = with_survey_totals(layer)
    outlines = shapely.force_2d(layer.geometry.to_numpy())
    unplaced = np.flatnonzero(shapely.is_missing(outlines))
    outlines[unplaced] = gather(lambda index: _shapes_from_chainage(layer.iloc[index], road), unplaced)
    parts = _by_side(_parts_left_standing(outlines, road, occupied), road)
    frame = pd.DataFrame(layer).drop(columns=[*_PLACE, "geometry"]).assign(kind=_receptor_kinds(layer))
    frame["direction"] = layer["side"].where(layer["side"].isin(COMPASS))
    frame = frame.iloc[parts["feature"]].reset_index(drop=True)
    frame[_SHARED] = frame[_SHARED].mul(parts["share"], axis=0)
    frame["description"] = frame["description"].mask(frame["description"].str.match(r"\s*<"))  # KML's HTML
    points = _nearest_points(parts["shape"].to_numpy(), road)
    frame = frame.join(road.locate(points)).assign(feature=parts["feature"])
    frame["chainage"] = list(map(road.text, frame["route"], frame["chainage_m"]))
    _question_stated_places(layer, frame, road)
    frame["on_road"] = shapely.intersects(road.surface, points)
    for name, shapes in (("outline", outlines[parts["feature"]]), ("shape", parts["shape"].to_numpy())):
        frame[name] = gpd.GeoSeries(shapes, crs=layer.crs)
    return gpd.GeoDataFrame(frame.assign(id=_receptor_ids(frame, road)), geometry=points, crs=layer.crs)


def inventory(parts: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """One row for each receptor: its nearest part, with the counts and the `outline` of all its parts."""
    nearest = parts.sort_values(["id", "on_road", "distance_m"], kind="stable").drop_duplicates("id")
    whole = nearest.set_index("id", drop=False).drop(columns=["shape", "feature"])
    groups = parts.groupby("id")
    whole["description"] = whole["description"].fillna(groups["description"].first())
    whole[_SHARED] = groups[_SHARED].sum(min_count=1).round(6)
    whole["floors"] = groups["floors"].max()
    on_main = parts[parts["route"] == parts["id"].map(whole["route"])]
    whole["side"] = whole["side"].mask(on_main.groupby("id")["side"].nunique() > 1, "both")
    features = parts.drop_duplicates("feature")
    for number, rows in features[features["id"].duplicated(keep=False)].groupby("id"):
        whole.loc[number, "outline"] = shapely.union_all(rows["outline"].to_numpy())
        journal.note("note.one_receptor", name=rows["name"].iloc[0], origins=list(rows["origin"][:5]))
    if whole["on_road"].any():
        names = list(whole["name"][whole["on_road"]])
        journal.warn("warning.on_road", count=len(names), names=names[:5])
    return with_estimates(whole, parts).reset_index(drop=True)


def warn_of_taken(parts: gpd.GeoDataFrame, land_take: BaseGeometry) -> None:
    """Name the receptors that lie wholly in the land take. Those on the road are named elsewhere."""
    shapely.prepare(land_take)
    taken = shapely.contains(land_take, parts["outline"].to_numpy()) & ~parts["on_road"]
    names = list(parts[taken.groupby(parts["id"]).transform("all")].drop_duplicates("id")["name"])
    if names:
        journal.warn("warning.in_land_take", count=len(names), names=names[:5])


def _question_stated_places(layer: gpd.GeoDataFrame, parts: pd.DataFrame, road: RoadModel) -> None:
    """Note that drawn receptors' columns do not place them, and warn where side or distance differ."""
    stated = layer[layer.geometry.notna()][_PLACE].dropna(how="all")
    if stated.empty:
        return
    journal.note("note.drawn_place_holds", columns=list(stated.columns[stated.notna().any()]))
    drawn_m = road.locate(layer.geometry[stated.index].to_numpy())["distance_m"].to_numpy()
    is_off = (stated["distance_m"] - drawn_m).abs() > np.maximum(_SAME_DISTANCE_M, 0.2 * drawn_m)
    drawn_sides = set(zip(layer.index[parts["feature"]], parts["side"], strict=True))
    is_across = [
        side in ("left", "right") and (row, side) not in drawn_sides for row, side in stated["side"].items()
    ]
    names = list(layer["name"][stated.index[is_off | np.array(is_across)]])
    if names:
        journal.warn("warning.place_contradicts", count=len(names), names=names[:5])


def _receptor_kinds(layer: pd.DataFrame) -> pd.Series:
    """The kind of each receptor, taken as residential where none is given."""
    if layer["kind"].isna().any():
        journal.assume("assumption.residential")
    return layer["kind"].fillna("residential")


def _parts_left_standing(shapes: Geometries, road: RoadModel, occupied: BaseGeometry) -> Geometries:
    """Cut the road and its land out of each receptor's area, unless nothing would be left."""
    shapes = shapes.copy()
    ground = united([road.surface, occupied])
    shapely.prepare(ground)
    for row in np.flatnonzero((shapely.area(shapes) > 0) & shapely.intersects(ground, shapes)):
        left = surfaces(shapes[row] - clip(ground, shapes[row].buffer(1).bounds).buffer(0.05))
        shapes[row] = shapes[row] if left.is_empty else left
    return shapes


def _nearest_points(shapes: Geometries, road: RoadModel) -> Geometries:
    """The nearest point of each shape to the road in the open. A row of houses along it has its middle."""
    shapes = shapes.copy()
    rows = shapely.get_dimensions(shapes) == 1
    shapes[rows] = shapely.line_interpolate_point(shapes[rows], 0.5, normalized=True)
    return shapely.points(road.locate(shapes, open_only=True)[["x", "y"]].to_numpy())


def _by_side(shapes: Geometries, road: RoadModel) -> pd.DataFrame:
    """The `shape` of each `feature` on each side of the road, and its `share` of the feature."""
    pieces, feature = shapely.get_parts(shapes, return_index=True)
    size = np.choose(shapely.get_dimensions(pieces), [1.0, shapely.length(pieces), shapely.area(pieces)])
    side = road.locate(shapely.point_on_surface(pieces), open_only=True)["side"]
    rows = gpd.GeoDataFrame({"feature": feature, "side": side, "size": size}, geometry=pieces)
    several = len(np.unique(feature)) < len(feature)
    parts = rows.dissolve(["feature", "side"], "sum", as_index=False) if several else rows
    share = parts["size"] / parts.groupby("feature")["size"].transform("sum")
    return pd.DataFrame({"feature": parts["feature"], "shape": parts.geometry.to_numpy(), "share": share})


def _receptor_ids(parts: pd.DataFrame, road: RoadModel) -> Ints:
    """Number the receptors, and give each part the number of its own.

    Features of one name and kind are one receptor if they touch, or face each other across the road.
    """
    outlines = parts["outline"].to_numpy()
    feature = parts["feature"].to_numpy()
    same = DisjointSet(feature.tolist())
    for rows in (
        parts[parts.duplicated(["name", "kind"], keep=False)].groupby(["name", "kind"]).groups.values()
    ):
        one, other = rows.to_numpy()[
            shapely.STRtree(outlines[rows]).query(outlines[rows], "dwithin", _ACROSS_M)
        ]
        links = shapely.shortest_line(outlines[one], outlines[other])
        side = parts["side"].to_numpy()
        route = parts["route"].to_numpy()
        ends = [road.locate(shapely.get_point(links, end))["station_m"].to_numpy() for end in (0, 1)]
        facing = (
            (route[one] == route[other])
            & (side[one] != side[other])
            & (np.abs(ends[0] - ends[1]) < _FACING_M)
        )
        for pair in np.column_stack([one, other])[facing | (shapely.length(links) <= _TOUCHING_M)]:
            same.merge(*feature[pair].tolist())
    return np.array([min(same.subset(number)) + 1 for number in feature.tolist()])


def _shapes_from_chainage(row: pd.Series, road: RoadModel) -> BaseGeometry:
    """Draw a receptor from its chainage: a point, or for a range the line of its first row of houses.

    It is drawn on one side or both.
    """
    if pd.isna(row["side"]) or pd.isna(row["distance_m"]):
        raise InputError("error.receptor_place", origin=row["origin"])
    span = row["chainage"]
    route = _route_of(row, road)
    middle = route.station_on(span.middle, row["origin"])
    first = route.station(span.start)
    last = route.station(span.end)
    stations = np.linspace(first, last, int(abs(last - first) // _FRONTAGE_STEP_M) + 2)
    shapes = [
        shapely.LineString(route.point(stations, left_m))
        if last > first
        else shapely.Point(route.point(np.array([middle]), left_m)[0])
        for left_m in row["distance_m"] * _side_signs(row, route.heading(np.array([middle]))[0])
    ]
    return shapely.union_all(shapes)


def _route_of(row: pd.Series, road: RoadModel) -> Route:
    """Find the route to which a receptor's chainage refers, by its `route` or its prefix."""
    name = row["route"] if pd.notna(row["route"]) else None
    prefix = row["chainage"].prefix
    if len(road.routes) == 1 and not name and prefix not in (*MAIN_PREFIXES, road.main.prefix):
        journal.warn("note.prefix_on_main", prefix=prefix, route=road.main.name)
        return road.main
    return road.portion(name, prefix, row["origin"], row["chainage"].start, row["chainage"].end).line


def _side_signs(row: pd.Series, heading: Floats) -> Floats:
    """The sides of the road on which a receptor lies: 1 for the left, -1 for the right, or both."""
    across = np.array([_leftward_component(side, heading) for side in _sides_named(row["side"])])
    if (np.abs(across) < _ACROSS).any():
        raise InputError("error.which_side", origin=row["origin"], side=term(row["side"]))
    return np.unique(np.sign(across))


def _sides_named(text: str) -> list[str | None]:
    """The sides that a cell names, as E/W, 东、西侧 and 两侧 each name two."""
    if text == "both" or re.search("两侧|两边|双侧|左右", text):
        return ["left", "right"]
    words = [word for word in re.split(r"[/／、,，;；&和及与]+| and ", text) if word.strip()]
    codes = ("left", "right", *COMPASS)
    return [spelt_code(word, codes) or spelt_code(f"{word}侧", codes) for word in words] or [None]


def _leftward_component(side: str | None, heading: Floats) -> float:
    """How far a side or compass direction points to the road's left, from -1 (right) to 1."""
    if side in COMPASS:
        bearing = np.radians(45 * COMPASS.index(side))
        return float(heading[0] * np.cos(bearing) - heading[1] * np.sin(bearing))
    return {"left": 1.0, "right": -1.0}.get(side or "", 0.0)
