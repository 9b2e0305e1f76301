"""How the road is drawn, on a map and in its legend."""

from dataclasses import replace

from road_eia_gis.maps import colours
from road_eia_gis.maps.canvas import Canvas
from road_eia_gis.maps.drawing import Symbol

_ROAD = Symbol(colours.ROADS["ground"], 2.3, casing=0.45, order=6)


def road_symbol(canvas: Canvas, kind: str) -> Symbol:
    """How the road looks on the ground, on a bridge or in a tunnel. The last two follow the first."""
    road = canvas.styled(_ROAD, "road")
    if kind == "bridge":
        return canvas.styled(replace(road, width=1.7 * road.width, core=colours.ROADS["bridge"]), kind)
    if kind == "tunnel":
        return canvas.styled(replace(road, dashes=(1.3, 0.9)), kind)
    return road
