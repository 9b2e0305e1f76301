"""Drawing isopleths as bands, as lines with their values, or as both."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from road_eia_gis.arrays import Bounds, Floats, Geometries
from road_eia_gis.maps import colours
from road_eia_gis.maps.canvas import Canvas
from road_eia_gis.maps.drawing import Symbol
from road_eia_gis.maps.labels import Labels
from road_eia_gis.maps.legend import Entry
from road_eia_gis.maps.road_symbols import road_symbol
from road_eia_gis.maps.styling import darker
from road_eia_gis.maps.theme import Isopleths
from road_eia_gis.shapes import single_parts
from road_eia_gis.words import Message

_LABEL_EVERY = 110
_LIMIT_DASHES = ((), (4, 2), (6, 1.5, 1, 1.5), (1, 1.5))
_OPACITY_OVER_IMAGE = 0.75
_COARSE_CELL = 1.2  # on paper: the contours of larger cells show their corners
_CELLS_BEYOND_FRAME = 2  # that are rounded too, so that bands and lines agree up to the frame
_SPECK_AREA = 25.0  # on paper: a ring that is smaller could not hold its value
_ON_BANDS = Symbol(colours.CONTOUR, 0.25, order=3)
_SMALL_SCALE = 20_000  # from here on, neighbouring contours lie within a millimetre of each other


def draw_isopleths(labels: Labels, item: Isopleths, land_take: Geometries | None = None) -> list[Entry]:
    """Draw the bands and lines that the style asks for, with the limits, and return their entries."""
    canvas = labels.canvas
    manner = canvas.style.isopleths or ("lines" if canvas.over_image else "both")
    entries = [] if manner == "lines" else _draw_bands(canvas, item)
    plain = canvas.styled(_lone_symbol(canvas) if manner == "lines" else _ON_BANDS, "contours")
    road_land = None
    if item.is_of_road and land_take is not None and item.cell_m >= _COARSE_CELL * canvas.view.metres:
        road_land = shapely.union_all(shapely.make_valid(canvas.visible(land_take)))
    to_label: list[tuple[float, Geometries, str | None]] = []
    to_draw: list[tuple[Geometries, Symbol]] = []
    for level, lines in _visible_contours(canvas, item):
        if level in item.limits and canvas.shows("limit_contours"):
            symbol = _limit_symbol(canvas, item, level, manner)
            entries.append(Entry(item.limits[level], symbol, (item.label.key, 2, level), "limit_contours"))
            to_label.insert(0, (level, lines, symbol.line))
        elif manner != "bands" and canvas.shows("contours"):
            if road_land and not len(lines := _beyond(lines, road_land)):
                continue
            symbol = plain
            to_label.append((level, lines, darker(symbol.line or "black", 0.6)))
            if manner == "lines":
                entries.append(Entry(Message("map.contour"), symbol, (item.label.key, 1), "contours"))
        else:
            continue
        to_draw.append((lines, symbol))
    first_value = len(labels.taken)
    for order, (level, lines, colour) in enumerate(to_label):
        _write_level(labels, level, lines, colour or "black", 0.2 + 0.13 * order % 0.6)
    values = labels.taken[first_value:] if manner == "lines" else []
    for lines, symbol in to_draw:
        canvas.draw(_broken_at(lines, values), symbol)
    return [Entry(item.label, None, (item.label.key, 0)), *entries] if entries else []


def _broken_at(lines: Geometries, boxes: list[shapely.Geometry]) -> Geometries:
    """Lines with a gap at each value's box. A line that shows above a decimal point makes a colon of it."""
    if not boxes:
        return lines
    gaps = shapely.union_all(boxes)
    is_crossed = shapely.intersects(gaps, lines)
    pieces = shapely.get_parts(shapely.difference(lines[is_crossed], gaps))
    return np.r_[lines[~is_crossed], pieces[shapely.length(pieces) > 0]]


def _lone_symbol(canvas: Canvas) -> Symbol:
    """The line of a contour without bands. At a small scale it is finer, so that neighbours stay apart."""
    colour = colours.lone_contour_colour(road_symbol(canvas, "ground").line)
    if canvas.view.scale >= _SMALL_SCALE:
        return Symbol(colour, 0.35, casing=0.15 * canvas.over_image, order=3)
    return Symbol(colour, 0.7, casing=0.3, order=3)


def _beyond(lines: Geometries, road_land: shapely.Geometry) -> Geometries:
    """The lines that lie mostly outside the road's own land. On it, large cells only make contours zigzag."""
    return lines[shapely.length(shapely.intersection(lines, road_land)) < 0.5 * shapely.length(lines)]


def _limit_symbol(canvas: Canvas, item: Isopleths, level: float, manner: str) -> Symbol:
    """The line of a limit. Each limit of an item has dashes of its own."""
    colour = colours.LIMIT if manner == "lines" else colours.LIMITS[item.palette]  # red is too like the lines
    dashes = _LIMIT_DASHES[sorted(item.limits).index(level) % len(_LIMIT_DASHES)]
    thinning = 0.65 if manner == "lines" and canvas.view.scale >= _SMALL_SCALE else 1.0
    symbol = Symbol(colour, 1.1 * thinning, dashes=dashes, casing=0.25 * thinning, order=3.5)
    return canvas.styled(symbol, "limit_contours")


def _draw_bands(canvas: Canvas, item: Isopleths) -> list[Entry]:
    """Fill the bands, and return an entry for each that is in view."""
    shapes = item.bands.geometry.to_numpy()
    ends = np.column_stack([item.bands[end].to_numpy(float) for end in ("low", "high")])
    ends = np.where(np.isnan(ends), (-np.inf, np.inf), ends)
    pairs = np.unique(ends, axis=0)[::-1]
    cell = item.cell_m / canvas.view.metres
    detail, margin = (0.03, 0.0) if cell < _COARSE_CELL else (0.0, _CELLS_BEYOND_FRAME * cell)
    bands = [canvas.visible(shapes[(ends == pair).all(axis=1)], detail, margin) for pair in pairs]
    if cell >= _COARSE_CELL:
        bands = list(_rounded_bands(bands, cell, canvas.page.frame))
    opacity = min(item.opacity, _OPACITY_OVER_IMAGE if canvas.over_image else 1.0)
    entries = []
    for pair, parts in zip(pairs, bands, strict=True):
        low, high = np.where(np.isinf(pair), np.nan, pair)
        symbol = Symbol(fill=colours.band_colour(item.palette, item.levels, low), opacity=opacity, order=2)
        canvas.draw(parts, symbol)
        if len(parts):
            key = replace(symbol, line="#777777", width=0.3)
            entries.append(Entry(colours.band_label(low, high), key, (item.label.key, 1, -pair[0])))
    return entries


def _visible_contours(canvas: Canvas, item: Isopleths) -> list[tuple[float, Geometries]]:
    """Each level that is in view, with its lines on the page."""
    levels = item.lines["level"].to_numpy(float)
    lines = item.lines.geometry.to_numpy()
    found = [
        (level, _lines_on_paper(canvas, lines[levels == level], item.cell_m)) for level in np.unique(levels)
    ]
    return [(level, parts) for level, parts in found if len(parts)]


def _lines_on_paper(canvas: Canvas, shapes: Geometries, cell_m: float) -> Geometries:
    """One contour on the page. Where cells are large there, it loses its corners and its specks."""
    cell = cell_m / canvas.view.metres
    if cell < _COARSE_CELL:
        return canvas.visible(shapes)
    parts = canvas.visible(shapes, detail=0, margin=_CELLS_BEYOND_FRAME * cell)
    if not len(parts):
        return parts
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(parts)))
    rounded = [shapely.LineString(_rounded(line, cell)) for line in lines if not _is_speck(line)]
    parts = single_parts(shapely.clip_by_rect(np.array(rounded, object), *canvas.page.frame))
    return shapely.get_parts(shapely.line_merge(shapely.multilinestrings(parts))) if len(parts) else parts


def _rounded_bands(bands: list[Geometries], cell: float, frame: Bounds) -> Iterator[Geometries]:
    """Bands on the page, the highest first, without their corners and specks.

    What is rounded is all the ground above each level, whose edge is that level's contour, so no gaps open.
    """
    above = shapely.Polygon()
    rounded_above = shapely.Polygon()
    for parts in bands:
        if not len(parts):
            yield parts
            continue
        above = shapely.union_all([above, *shapely.make_valid(parts)], grid_size=0.001)
        above = shapely.MultiPolygon(list(_polygons(above)))
        polygons = [
            shapely.Polygon(
                _rounded(polygon.exterior, cell),
                [_rounded(hole, cell) for hole in polygon.interiors if not _is_speck(hole)],
            )
            for polygon in shapely.get_parts(above)
            if not _is_speck(polygon.exterior)
        ]
        rounded = shapely.union_all(shapely.make_valid(np.array(polygons, object), method="structure"))
        band = _polygons(rounded - rounded_above)
        yield band[shapely.intersects(shapely.box(*frame), band) & (shapely.area(band) > 0.05)]
        rounded_above = shapely.MultiPolygon(list(_polygons(rounded)))


def _polygons(shape: shapely.Geometry) -> Geometries:
    """The single polygons of any shape."""
    parts = single_parts(np.array([shape]))
    return parts[shapely.area(parts) > 0]


def _is_speck(line: shapely.LineString) -> bool:
    """Whether a line is a ring that is too small to read."""
    return line.is_closed and (len(line.coords) < 4 or shapely.Polygon(line.coords).area < _SPECK_AREA)


def _rounded(line: shapely.LineString, cell: float) -> Floats:
    """The points of a line with its corners cut (Chaikin's method), by less than a quarter of a cell."""
    points = shapely.get_coordinates(shapely.segmentize(line, cell))
    for _ in range(3):
        cut = np.stack(
            [0.75 * points[:-1] + 0.25 * points[1:], 0.25 * points[:-1] + 0.75 * points[1:]], axis=1
        )
        cut = cut.reshape(-1, 2)
        points = np.r_[cut, cut[:1]] if line.is_closed else np.r_[points[:1], cut, points[-1:]]
    simple = shapely.get_coordinates(shapely.simplify(shapely.LineString(points), 0.02))
    return simple if len(simple) > 3 else points


def _write_level(labels: Labels, level: float, lines: Geometries, colour: str, first_share: float) -> None:
    """Write a level at intervals along its longest lines."""
    longest = lines[np.argsort(-shapely.length(lines), kind="stable")[:12]]
    for line in longest[shapely.length(longest) > 18]:
        count = int(np.ceil(line.length / _LABEL_EVERY))
        for share in (np.arange(count) + first_share) / count:
            spots = _spots_along(line, share * line.length)
            hidden = labels.solids.query(shapely.points(spots[:, :2]), "dwithin", 1)[0]
            labels.place(colours.number(level), np.delete(spots, hidden, 0), 7, colour)


def _spots_along(line: shapely.LineString, start: float) -> Floats:
    """Rows of x, y and angle on a line, the nearest to a distance along it first."""
    at = np.clip(start + np.array([0, 7, -7, 14, -14, 21]), 2, line.length - 2)
    before, here, after = (shapely.get_coordinates(line.interpolate(at + step)) for step in (-2, 0, 2))
    dx, dy = (after - before).T
    return np.column_stack([here, (np.degrees(np.arctan2(dy, dx)) + 90) % 180 - 90])
