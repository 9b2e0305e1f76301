"""Applying a house style: its fonts and logo, and what it says of layers and labels."""

import io
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.colors import to_hex, to_rgb
from PIL import Image

from road_eia_gis.errors import InputError
from road_eia_gis.maps.drawing import Symbol
from road_eia_gis.maps.fonts import DEFAULT_FONT, Font, find_font
from road_eia_gis.maps.lettering import MM_PER_POINT
from road_eia_gis.project.maps import LabelStyle, LayerStyle, MapsSettings
from road_eia_gis.words import Message

if TYPE_CHECKING:
    from road_eia_gis.results import Results

_LOGO_PIXELS = 600
_ROW_OF_A_FILE = re.compile(r"(.+\.\w{2,8}|layers\.\S+):\S+")


@dataclass(frozen=True)
class HouseStyle:
    """The settings of the maps, with the files that they name found and read."""

    options: MapsSettings = field(default_factory=MapsSettings)
    font: Font = DEFAULT_FONT
    title_font: Font = DEFAULT_FONT
    logo: np.ndarray | None = None
    """RGB bytes."""


def load_house_style(options: MapsSettings, folder: Path, stored_logo: dict | None = None) -> HouseStyle:
    """Find the fonts and read the logo. Paths are relative to `folder`.

    `stored_logo` has the `path` and the `content` of a run's logo, which stands in once that file is gone.
    """
    font = find_font(options.font, folder, "maps.font")
    title_font = find_font(options.title_font, folder, "maps.title_font") if options.title_font else font
    if not options.logo:
        return HouseStyle(options, font, title_font)
    path = folder / options.logo.replace("\\", "/")
    is_stored = stored_logo and stored_logo["path"] == options.logo and not path.exists()
    content = io.BytesIO(stored_logo["content"].tobytes()) if stored_logo and is_stored else None
    return HouseStyle(options, font, title_font, _read_logo(path, content))


def house_style_of(results: "Results") -> HouseStyle:
    """The house style of a run, or of stored results."""
    return load_house_style(results.project.maps, results.folder, results.map_data.get("logo"))


def restyled(symbol: Symbol, style: LayerStyle, zoom: float) -> Symbol:
    """A symbol with the colour and width that the user gave its layer."""
    if style.width:
        symbol = replace(symbol, width=style.width / MM_PER_POINT / zoom)
    if not style.colour:
        return symbol
    if symbol.core:
        return replace(symbol, core=style.colour)
    if symbol.marker:
        return replace(symbol, fill=style.colour)
    if symbol.fill and symbol.fill != "white":
        return replace(symbol, fill=style.colour, line=symbol.line and darker(style.colour, 0.7))
    return replace(symbol, line=style.colour)


def feature_name(label: object) -> str:
    """The name by which a style knows a label: its own text, or the `name` that a message holds."""
    while isinstance(label, Message) and "name" in label.values:
        label = label.values["name"]
    return str(label)


def renamed(text: Any, labels: Mapping[str, LabelStyle]) -> Any:
    """A name, or a message that holds names, with those that the style renames replaced."""
    if not labels:
        return text
    if isinstance(text, Message):
        return Message(text.key, **{key: renamed(value, labels) for key, value in text.values.items()})
    if isinstance(text, list):
        return [renamed(each, labels) for each in text]
    if isinstance(text, str) and text in labels:
        return labels[text].text or text
    return text


def is_a_name(label: object) -> bool:
    """False for a missing name, and for a file and row that stand in for one, such as `farms.shp:458`."""
    if isinstance(label, Message):
        return "name" not in label.values or is_a_name(label.values["name"])
    if isinstance(label, str):
        return bool(label.strip()) and not _ROW_OF_A_FILE.fullmatch(label)
    return isinstance(label, int | float | np.number) and bool(np.isfinite(label))


def darker(colour: str, share: float = 0.4) -> str:
    """A colour with only a share of its light."""
    return to_hex(tuple(share * part for part in to_rgb(colour)))  # type: ignore[arg-type]


def paler(colour: str, share: float) -> str:
    """A share of a colour, mixed with white."""
    return to_hex(tuple(1 - share * (1 - part) for part in to_rgb(colour)))  # type: ignore[arg-type]


def _read_logo(path: Path, content: io.BytesIO | None) -> np.ndarray:
    """A picture file, or its stored content, as RGB bytes on white, no larger than print needs."""
    try:
        with Image.open(content or path, formats=("PNG", "JPEG")) as file:
            logo = file.convert("RGBA")
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        raise InputError("error.logo", path=path) from error
    logo.thumbnail((_LOGO_PIXELS, _LOGO_PIXELS))
    return np.asarray(Image.alpha_composite(Image.new("RGBA", logo.size, "white"), logo).convert("RGB"))
