"""A small made-up scene as frames, for the tests of the library and for the examples in its docstrings."""

import shapely

from tests.builders import STRAIGHT, TRAFFIC, frame_of

WIND = {"wind_from": 180, "wind_speed": 2, "stability": "D"}


def lines():
    return frame_of([STRAIGHT])


def villages():
    """A polygon on the left that holds the houses, and a point on the right."""
    shapes = [shapely.box(400, 50, 520, 130), shapely.Point(1500, -90)]
    return frame_of(shapes, name=["柳树屯", "河西村"], households=[8, 3]).set_axis(["b", "a"])


def houses():
    return frame_of(
        [shapely.box(x, y, x + 20, y + 10) for x in (420, 470) for y in (60, 100)], floors=[1, 3, 2, 2]
    )


def areas():
    return frame_of([shapely.box(900, -300, 1100, 200)], name=["北山"], kind=["red_line"], BSM=[210102001234])


def project(layers=None, **tables):
    """The dict that `run` takes for the same road."""
    return {"format": 1, "layers": {"road": lines()} | (layers or {}), "traffic": [TRAFFIC]} | tables
