"""The noise in a vertical section, as it is stored for the receptors' sheets."""

from typing import NamedTuple

import shapely

from road_eia_gis.arrays import Floats


class Section(NamedTuple):
    """A section from the road's centre line through a point. Offsets are from that line."""

    route: str
    chainage_m: float
    foot: Floats
    """x and y of the centre line."""
    way: Floats
    """The unit vector along the section."""
    distance_m: float
    """The offset of the point."""
    offsets: Floats
    elevations: Floats
    """[row, column], from the ground up."""
    road_m: float
    """The elevation of the road's surface."""
    edge_m: float
    levels: dict[tuple[int, str], Floats]
    """The project's contribution [row, column] by year and period; NaN inside a building."""

    @property
    def line(self) -> shapely.LineString:
        """The vertical section's trace in plan, as a line."""
        return shapely.LineString(self.foot + self.offsets[[0, -1], None] * self.way)
