"""Annotated maps of the results. Nothing is computed here.

The drawing functions load on first use, so that `maps.colours` can be had without matplotlib.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from road_eia_gis.maps.series import Plate, draw_maps, draw_theme

__all__ = ["Plate", "draw_maps", "draw_theme"]


def __getattr__(name: str) -> Any:
    """Import a drawing function when it is first asked for."""
    if name not in __all__:
        raise AttributeError(name)
    return getattr(import_module(f"{__name__}.series"), name)
