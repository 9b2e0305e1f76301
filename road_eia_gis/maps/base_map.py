"""The background that all sheets of a run share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np
from PIL import Image

from road_eia_gis.maps.theme import Features
from road_eia_gis.maps.track import Track, main_line, tracks_of
from road_eia_gis.maps.view import View
from road_eia_gis.words import Message

if TYPE_CHECKING:  # the processes that only draw start sooner without the readers
    from road_eia_gis.maps.image import BaseImage


@dataclass(frozen=True)
class BaseMap:
    """The layers and the credits that all sheets of a set share."""

    name: str
    language: str
    layers: Mapping[str, gpd.GeoDataFrame] = field(default_factory=dict)
    """`alignment`, `land_take` and `buildings`, if they are to be drawn."""
    ground: Sequence[Features] = ()
    """Water and other roads. A theme with an item of the same label draws that in their place."""
    works: Sequence[Features] = ()
    receptors: Sequence[Features] = ()
    credits: Sequence[Message] = ()
    image: "BaseImage | None" = None
    relief: Mapping[View, np.ndarray] = field(default_factory=dict)
    north_deg: Mapping[View, float] = field(default_factory=dict)

    @cached_property
    def tracks(self) -> dict[str, Track]:
        """Every route by its name."""
        return tracks_of(self.layers["alignment"]) if "alignment" in self.layers else {}

    @cached_property
    def main_tracks(self) -> list[Track]:
        """The main line and its equals, if there is one."""
        if not self.tracks:
            return []
        alignment = self.layers["alignment"]
        names = alignment["route"][main_line(alignment) & (alignment["standing"] == "principal")]
        return [self.tracks[name] for name in names.unique()]

    def backdrop(self, view: View, with_image: bool, with_relief: bool) -> np.ndarray | None:
        """The base image, the relief, or one through the other."""
        shade = self.relief.get(view) if with_relief else None
        if self.image is None or not with_image:
            return shade
        pixels = self.image.under(view)
        if shade is None:
            return pixels
        large = Image.fromarray(shade).resize(pixels.shape[1::-1], Image.Resampling.BILINEAR)
        return (pixels * np.asarray(large, np.uint16)[..., None] // 255).astype(np.uint8)
