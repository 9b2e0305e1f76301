"""Finding room for labels, so that none collide, lie across the road or leave the frame."""

import numpy as np
import shapely

from road_eia_gis.arrays import Floats, Geometries
from road_eia_gis.maps.canvas import Canvas
from road_eia_gis.maps.drawing import Symbol
from road_eia_gis.maps.lettering import MM_PER_POINT, Text, shortened
from road_eia_gis.maps.styling import darker, feature_name, renamed
from road_eia_gis.project.maps import LabelStyle

_ANGLES = np.radians([0, 180, 90, 270, 45, 135, 315, 225, 20, 160, 340, 200, 70, 110, 290, 250])
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_GAPS = (1.7, 4.5, 8.0, 13.0, 19.0)
_NUMBER_GAPS = (2.8, 5.0, 8.0, 11.0, 15.0, 19.0, 24.0, 30.0, 37.0, 45.0)
_SHARES = np.array([0.5, 0.38, 0.62, 0.26, 0.74, 0.14, 0.86])
_UPRIGHT_GAP = 4.0
_SIDESTEPS = (0.0, 1.5, -1.5, 3.0, -3.0)
_LONGEST = 70.0
_SMALL_AREA = 60.0
_OFF_THE_ROAD = 0.7
_ON_THE_ROAD = 0.1  # a place so near the centre line is on neither side of it
_MARKER_RADIUS = 1.3
_DISC = 4.4  # the diameter of the circle round a number
_UNSTYLED = LabelStyle()


class Labels:
    """The labels of one map frame. Each takes the room that earlier ones left."""

    def __init__(self, canvas: Canvas) -> None:
        self.canvas = canvas
        self.taken: list[shapely.Geometry] = []
        """Labels, their leaders and markers."""
        self.roads = shapely.STRtree([])
        self.solids = shapely.STRtree([])
        """Buildings and the like, which hide the contours, and so must not carry their levels."""
        self.named: set[tuple] = set()
        """So that two features of one name in one place have one label."""
        self.left_out: list[str] = []
        """The names that found no room."""

    def keep_off(self, roads: Geometries) -> None:
        """Add to the lines that no label may cover."""
        self.roads = shapely.STRtree(np.r_[self.roads.geometries, roads])

    def hide(self, solids: Geometries) -> None:
        """Add to the shapes that lie over the contours."""
        self.solids = shapely.STRtree(np.r_[self.solids.geometries, solids])

    def style_of(self, label: object) -> LabelStyle:
        """What the house style says of a label."""
        styles = self.canvas.style.labels
        return styles.get(feature_name(label)) or styles.get(self.canvas.words(label)) or _UNSTYLED

    def text_of(self, label: object) -> str:
        """A label as it is written: renamed if the style says so, and empty if it is hidden."""
        styles = self.canvas.style.labels
        if not styles:
            return self.canvas.words(label)
        if self.style_of(label).hide:
            return ""
        return self.canvas.words(renamed(self.canvas.words(renamed(label, styles)), styles))

    def place(
        self, text: str, spots: Floats, size: float, colour: str = "black", anchor: Floats | None = None
    ) -> int | None:
        """Write a text at the first free row of x, y and angle, and say which that was.

        With an `anchor`, a spot away from it gets a leader.
        """
        boxes = _boxes(spots, self.canvas.width(text, size) + 0.9, size * MM_PER_POINT + 0.7)
        chosen = self._free_box(boxes, anchor)
        if chosen is not None:
            x, y, angle = spots[chosen]
            self._occupy(boxes[chosen], anchor, colour)
            self.canvas.write(Text(text, x, y, size, colour, angle, halo=True))
        return chosen

    def name(self, label: object, shape: shapely.Geometry, size: float, colour: str = "black") -> None:
        """Write a name where the style puts it, or inside a large polygon, or else beside the shape."""
        text = shortened(self.text_of(label), size, _LONGEST, self.canvas.house.font)
        key = (text, *np.round(shape.bounds))
        if not text or key in self.named:
            return
        self.named.add(key)
        width = self.canvas.width(text, size)
        height = size * MM_PER_POINT
        anchor = _anchor(shape)
        if move := self.style_of(label).move:
            x, y = middle = self._moved(anchor, move, width, height)
            box = _boxes(_level(middle[None]), width + 0.9, height + 0.7)[0]
            self._occupy(box, None if shape.intersects(box) else anchor, colour)
            self.canvas.write(Text(text, x, y, size, colour, halo=True))
            return
        if shape.area > 5 * width:
            spots = _inside(shape, width)
            spots = spots[self._clear_of_solids_first(spots, width, height)]
            if self.place(text, spots, size, colour) is not None:
                return
        to_edge = np.clip(1.5 * _DIRECTIONS, -1, 1) * (width / 2, height / 2)
        if 0 < shape.area < _SMALL_AREA:  # a label must not hide it
            reaches = ((shapely.get_coordinates(shape) - anchor) @ _DIRECTIONS.T).max(axis=0)
            to_edge += _DIRECTIONS * (reaches[:, None] - 0.7)
        middles = np.concatenate([anchor + to_edge + gap * _DIRECTIONS for gap in _GAPS])
        if self.place(text, _level(middles), size, colour, anchor) is None:
            self.left_out.append(text)

    def along(self, label: object, line: shapely.LineString, size: float, colour: str) -> None:
        """Write a name beside a line and turned with it, or failing that on a leader."""
        text = self.text_of(label)
        half = min(self.canvas.width(text, size), line.length) / 2
        at = half + (line.length - 2 * half) * _SHARES
        before, here, after = (
            shapely.get_coordinates(line.interpolate(at + way * half)) for way in (-1, 0, 1)
        )
        angles = np.degrees(np.arctan2(*(after - before).T[::-1]))
        left = np.column_stack([-np.sin(np.radians(angles)), np.cos(np.radians(angles))])
        gaps = [side * (size * MM_PER_POINT / 2 + gap) for gap in (1.4, 3.0) for side in (-1, 1)]
        spots = np.concatenate(
            [np.column_stack([here + gap * left, (angles + 80) % 180 - 80]) for gap in gaps]
        )
        may_turn = text and half < _LONGEST / 2 and not self.style_of(label).move
        if not may_turn or self.place(text, spots, size, colour) is None:
            self.name(label, line, size, colour)

    def upright(self, label: object, line: shapely.LineString, size: float, colour: str) -> None:
        """Write a name on end, on a leader above or below a line's middle, or failing that level."""
        text = self.text_of(label)
        x, y = anchor = _anchor(line)
        rise = self.canvas.width(text, size) / 2 + _UPRIGHT_GAP
        spots = np.array([(x + aside, y + way * rise, 90) for way in (1, -1) for aside in _SIDESTEPS])
        may_turn = text and not self.style_of(label).move
        if not may_turn or self.place(text, spots, size, colour, anchor) is None:
            self.name(label, line, size, colour)

    def number(
        self, number: str, shape: shapely.Geometry, colour: str, label: object, with_name: bool
    ) -> None:
        """Write a number in a circle, on a leader to a shape. It is never left out.

        `label` is the feature's name, which follows the number if `with_name` and if there is room.
        """
        canvas = self.canvas
        anchor = _anchor(shape)
        name = shortened(self.text_of(label), 8, _LONGEST, canvas.house.font) if with_name and label else ""
        move = self.style_of(label).move if label else None
        for text in dict.fromkeys([name, ""]):
            width = _DISC + (canvas.width(text, 8) + 0.8 if text else 0)
            to_edge = np.clip(1.5 * _DIRECTIONS, -1, 1) * (width / 2, _DISC / 2)
            middles = np.concatenate([anchor + to_edge + gap * _DIRECTIONS for gap in _NUMBER_GAPS])
            near = middles[: 2 * len(_DIRECTIONS)]
            near[:] = near[self._clear_of_solids_first(_level(near), width, _DISC)]
            if move:
                middles = self._moved(anchor, move, width, _DISC)[None]
            boxes = _boxes(_level(middles), width + 0.4, _DISC + 0.4)
            chosen = 0 if move else self._free_box(boxes, anchor)
            if chosen is not None:
                break
        if chosen is None:  # a leader that crosses another is better than a missing number
            chosen = self._free_box(boxes, None) or 0
        x, y = middles[chosen]
        side = -1 if x < anchor[0] - 1 else 1  # the circle lies at the end nearer to its place
        x -= side * (width - _DISC) / 2
        self.taken.append(boxes[chosen])
        self._draw_leader(shapely.LineString([anchor, (x, y)]), darker(colour, 0.7))
        draw_number(canvas, number, x, y, colour, _DISC)
        canvas.write(Text(text, x + side * (_DISC / 2 + 0.6), y, 8, halo=True), side)

    def _clear_of_solids_first(self, spots: Floats, width: float, height: float) -> np.ndarray:
        """The order of some spots in which those where a label would cover a house come last."""
        covering = self.solids.query(_boxes(spots, width, height), "intersects")[0]
        return np.argsort(np.isin(range(len(spots)), covering), kind="stable")

    def _moved(self, anchor: Floats, move: list[float], width: float, height: float) -> Floats:
        """The middle of a label that the style moves by millimetres, kept inside the frame."""
        low, high = np.reshape(self.canvas.page.frame, (2, 2))
        half = np.array([width, height]) / 2 + 1
        return np.clip(anchor + np.divide(move, self.canvas.page.zoom), low + half, high - half)

    def _free_box(self, boxes: Geometries, anchor: Floats | None) -> int | None:
        """The first box that touches nothing, and whose leader from any anchor crosses no label.

        Boxes on the anchor's side of the road come first.
        """
        taken = shapely.STRtree(self.taken)
        free = shapely.contains(self.canvas.page.frame_box, boxes)
        free[self.roads.query(boxes, "dwithin", distance=_OFF_THE_ROAD)[0]] = False
        free[taken.query(boxes, "intersects")[0]] = False
        found = np.flatnonzero(free)
        if anchor is None or not len(found):
            return int(found[0]) if len(found) else None
        leaders = shapely.shortest_line(shapely.Point(anchor), boxes[found])
        cost = np.zeros(len(found))
        cost[self.roads.query(_without_start(leaders, _ON_THE_ROAD), "crosses")[0]] = 1
        cost[taken.query(_without_start(leaders, _MARKER_RADIUS), "intersects")[0]] = np.inf
        return None if np.isinf(cost.min()) else int(found[cost.argmin()])

    def _occupy(self, box: shapely.Polygon, anchor: Floats | None, colour: str) -> None:
        """Take a label's room, and draw a leader if it lies away from its anchor."""
        self.taken.append(box)
        if anchor is not None and (leader := shapely.shortest_line(shapely.Point(anchor), box)).length > 2.5:
            self._draw_leader(leader, colour)

    def _draw_leader(self, leader: shapely.LineString, colour: str) -> None:
        """Draw the line from a place to its label, which later labels must keep off."""
        self.canvas.line(shapely.get_coordinates(leader), Symbol(colour, 0.45, casing=0.3, order=9))
        self.taken.append(leader)


def draw_number(canvas: Canvas, number: str, x: float, y: float, colour: str, diameter: float) -> None:
    """Draw a number in a white circle with a coloured edge, on a map or in a table."""
    disc = Symbol(colour, diameter / 5, "white", marker="o", size=diameter / MM_PER_POINT - 0.8, order=16)
    canvas.line([(x, y)], disc, clipped=False)
    size = min(1.7 * diameter, 0.74 * diameter / max(canvas.width(number, 1), 1e-9))
    canvas.write(Text(number, x, y, size))


def _anchor(shape: shapely.Geometry) -> Floats:
    """The place that a label points to: the middle of a line, or a point inside any other shape."""
    is_line = shape.geom_type == "LineString"
    point = shape.interpolate(0.5, normalized=True) if is_line else shape.representative_point()
    return shapely.get_coordinates(point)[0]


def _without_start(leaders: Geometries, length: float) -> Geometries:
    """Straight leaders less a length at their start, and None for those that are no longer."""
    lengths = shapely.length(leaders)
    ends = shapely.get_coordinates(leaders).reshape(-1, 2, 2)
    ends[:, 0] += (ends[:, 1] - ends[:, 0]) * (length / np.maximum(lengths, length))[:, None]
    return np.where(lengths > length, shapely.linestrings(ends), np.array(None))


def _level(middles: Floats) -> Floats:
    """Rows of x, y and angle for texts that are not turned."""
    return np.insert(middles, 2, 0, axis=1)


def _boxes(spots: Floats, width: float, height: float) -> Geometries:
    """A rectangle of one size at each row of x, y and angle."""
    along = np.column_stack([np.cos(np.radians(spots[:, 2])), np.sin(np.radians(spots[:, 2]))])
    ahead = along * width / 2
    up = along[:, ::-1] * (-1, 1) * height / 2
    corners = [spots[:, :2] + a * ahead + b * up for a, b in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
    return shapely.polygons(np.stack(corners, axis=1))


def _inside(polygon: shapely.Geometry, width: float) -> Floats:
    """Level spots in a polygon, those deepest inside first."""
    west, south, east, north = polygon.bounds
    x, y = (axis.ravel() for axis in np.meshgrid(np.linspace(west, east, 15), np.linspace(south, north, 15)))
    x, y = np.array([x, y])[:, shapely.contains_xy(polygon, x, y)]
    depth = sum(
        shapely.distance(shapely.points(x + dx, y), polygon.boundary)
        * shapely.contains_xy(polygon, x + dx, y)
        for dx in (-width / 3, 0, width / 3)
    )
    return np.column_stack([x, y, 0 * x])[np.argsort(-np.asarray(depth), kind="stable")]
