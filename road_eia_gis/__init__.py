"""Environmental impact assessment of Chinese highways.

`Road`, `evaluation_ranges`, `overlay`, `NoiseModel` and `AirModel` take frames and give frames. `run`
assesses a whole project, and `open_results` reads what it stored. Each is imported on first use, so that
`--help` is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from road_eia_gis._version import __version__
from road_eia_gis.errors import InputError, InputWarning

if TYPE_CHECKING:
    from road_eia_gis.commands.public import avoid, changes, compare, open_results, redraw_maps, run
    from road_eia_gis.library.air_model import AirModel
    from road_eia_gis.library.noise_model import NoiseModel
    from road_eia_gis.library.overlaying import overlay
    from road_eia_gis.library.ranges import evaluation_ranges
    from road_eia_gis.library.road import Road

__all__ = [
    "AirModel",
    "InputError",
    "InputWarning",
    "NoiseModel",
    "Road",
    "__version__",
    "avoid",
    "changes",
    "compare",
    "evaluation_ranges",
    "open_results",
    "overlay",
    "redraw_maps",
    "run",
]
_MODULE_OF = {
    "AirModel": "library.air_model",
    "NoiseModel": "library.noise_model",
    "Road": "library.road",
    "avoid": "commands.public",
    "changes": "commands.public",
    "compare": "commands.public",
    "evaluation_ranges": "library.ranges",
    "open_results": "commands.public",
    "overlay": "library.overlaying",
    "redraw_maps": "commands.public",
    "run": "commands.public",
}


def __getattr__(name: str) -> Any:
    """Import a public name when it is first asked for."""
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    """The public names, for completion in notebooks."""
    return __all__
