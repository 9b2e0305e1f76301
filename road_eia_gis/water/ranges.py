"""The surface-water range: along the road, along the flow, and over lakes."""

from collections.abc import Iterator

import shapely

from road_eia_gis import journal
from road_eia_gis.judging.ranges import Range
from road_eia_gis.shapes import surfaces, united
from road_eia_gis.standards import Rules
from road_eia_gis.study.rivers import Mouth
from road_eia_gis.study.waters import Waters

Paths = list[tuple[int, shapely.Geometry]]


def ranges_at_crossing(
    waters: Waters, feature: int, point: shapely.Point, grade: int, rules: Rules
) -> Iterator[Range]:
    """The surface-water ranges upstream and downstream of a crossing."""
    rule = rules["water.range"]
    name = waters.features["name"][feature]
    yield from ranges_downstream(waters, feature, point, "downstream", rule["downstream_m"], grade, rules)
    if waters.is_line(feature):
        length_m = rule["tidal_upstream_m" if waters.body(name).tidal else "upstream_m"]
        paths = waters.network.lines_above(feature, point, length_m)
        yield Range("upstream", length_m, rule["clause"], _river_strip(waters, paths, rules))


def ranges_at_outfall(
    waters: Waters, feature: int, point: shapely.Point, grade: int, rules: Rules
) -> Iterator[Range]:
    """The surface-water range below an outfall: along the river, or over the whole lake."""
    rule = rules["water.lake_range"]
    shape = waters.features.geometry[feature]
    if rule["whole_lake"] and waters.features["kind"][feature] == "lake":
        yield Range("whole_lake", shapely.hausdorff_distance(point, shape), rule["clause"], shape)
    else:
        yield from ranges_downstream(
            waters, feature, point, "below_outfall", rules["water.range"]["outfall_m"], grade, rules
        )


def ranges_downstream(
    waters: Waters, feature: int, point: shapely.Point, basis: str, length_m: float, grade: int, rules: Rules
) -> Iterator[Range]:
    """The range over the water within a length downstream, and a fan over each lake that it enters."""
    network = waters.network
    flow = waters.flow(feature, point, length_m)
    paths = [(reach.line, network.reach_shape(reach)) for reach in flow.reaches]
    yield Range(basis, length_m, rules["water.range"]["clause"], _river_strip(waters, paths, rules))
    for mouth in flow.mouths:
        yield from _ranges_on_open_water(waters, mouth, length_m, grade, rules)


def _ranges_on_open_water(
    waters: Waters, mouth: Mouth, length_m: float, grade: int, rules: Rules
) -> Iterator[Range]:
    """The range on open water round a mouth: a fan on a lake, and both ways on a river with no line."""
    rule = rules["water.lake_range"]
    pool = waters.network.pools[mouth.pool]
    radius_m = rule["radius_by_grade_m"][grade - 1]
    fan = _circle(mouth.point, radius_m)
    rest = _circle(mouth.point, length_m - mouth.travelled_m)
    for row in waters.features.iloc[waters.features.sindex.query(pool, "intersects")].itertuples():
        if row.kind == "lake":
            yield Range("lake_fan", radius_m, rule["clause"], surfaces(row.geometry & pool & fan))
        elif (reached := surfaces(row.geometry & pool & rest)).area > 1:
            journal.warn("warning.river_no_line", name=row.name)
            yield Range("both_ways", length_m, rules["water.range"]["clause"], reached)


def _circle(centre: shapely.Point, radius_m: float) -> shapely.Geometry:
    """A finely drawn circle round a point."""
    return centre.buffer(radius_m, quad_segs=64)


def _river_strip(waters: Waters, paths: Paths, rules: Rules) -> shapely.Geometry:
    """Widen stretches of river lines to their banks, or to the least width that a map can show."""
    widths = waters.features["width"].fillna(0).clip(lower=rules["water.range"]["drawn_width_m"])
    parts = []
    for width in {widths[line] for line, _ in paths}:
        lines = [path for line, path in paths if widths[line] == width and path.length]
        parts.append(shapely.line_merge(shapely.MultiLineString(lines)).buffer(width / 2, cap_style="flat"))
    return united(parts)
