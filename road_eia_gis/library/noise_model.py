"""`NoiseModel`: a road's traffic noise at places and on grids."""

from typing import Any

import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.grid import Corridor, Grid
from road_eia_gis.library.arguments import (
    LayerLike,
    area_of,
    checked_choice,
    checked_metres,
    checked_type,
    parse_settings,
)
from road_eia_gis.library.notes import KeepsNotes
from road_eia_gis.library.places import highest_of_each, read_receptors, receptor_spots_of
from road_eia_gis.library.road import Road
from road_eia_gis.noise import noise_reach, readers
from road_eia_gis.noise.grids import contribution_grids
from road_eia_gis.noise.receptors.levels import Levels
from road_eia_gis.noise.receptors.points import points_at_spots
from road_eia_gis.noise.receptors.tabling import tabled_rows
from road_eia_gis.noise.topic import Noise
from road_eia_gis.project.noise import NoiseSettings
from road_eia_gis.road import PERIODS
from road_eia_gis.scoping.ranges import noise_range
from road_eia_gis.shapes import united

_LAYERS = ("buildings", "terrain", "barriers", "woods", "noise_zones", "existing_roads")


class NoiseModel(KeepsNotes):
    """The traffic noise of a road in its surroundings.

    Parameters
    ----------
    road : Road
        With traffic.
    buildings, terrain, barriers, woods, noise_zones, existing_roads : GeoDataFrame, path or table, optional
        The layers of those names. Terrain is a raster's path, spot heights or contour lines. Buildings and
        woods in the land take are cleared.
    **settings
        The keys of `[noise]`, such as `reflections`, `height` and `background`. `ground` is "soft" or "hard",
        or the layer `ground`.

    Attributes
    ----------
    road : Road
    warnings, assumptions, notes : list of str

    Examples
    --------
    >>> noise = eia.NoiseModel(road, buildings=houses, background={"day": 48, "night": 41})
    >>> villages["night"] = noise.levels(villages, year=2030, period="night")
    """

    def __init__(
        self,
        road: Road,
        *,
        buildings: LayerLike = None,
        terrain: LayerLike = None,
        barriers: LayerLike = None,
        woods: LayerLike = None,
        noise_zones: LayerLike = None,
        existing_roads: LayerLike = None,
        **settings: Any,
    ) -> None:
        self.road = checked_type(road, Road, "road")
        super().__init__(road._turns)
        if not road.years:
            raise InputError("error.road_without_traffic", name="NoiseModel")
        given = (buildings, terrain, barriers, woods, noise_zones, existing_roads)
        layers = dict(zip(_LAYERS, given, strict=True))
        if _is_layer(settings.get("ground")):
            layers["ground"] = settings.pop("ground")
        with self._working():
            noise = parse_settings(NoiseSettings, settings, "NoiseModel", _LAYERS)
            self._study = road._study_with(layers, noise=noise)
            for read in readers(self._study):  # so that a fault in a layer shows at once
                read()
            self._site = self._study.once(Noise).site

    def __repr__(self) -> str:
        around = [name for name in _LAYERS if getattr(self._study.project.layers, name)]
        return f"<NoiseModel: {self.road.length / 1000:.3f} km, {', '.join(around) or 'open ground'}>"

    def levels(self, places: LayerLike, year: int, period: str, *, total: bool = False) -> pd.Series:
        """Predict the level at places, in dB(A).

        Parameters
        ----------
        places : GeoDataFrame, path or table
            Points or polygons, read as the layer `receptors` is. A column `height` or `floors` says how high
            they are assessed. A polygon, and a place with several floors, gets the level of its worst point.
            As in a run, that is the nearest one unless another's total is 0.15 dB higher, or alone exceeds.
        year : int
            One of the road's years.
        period : {"day", "night"}
        total : bool
            False for the road's own contribution. True to add the background and any existing roads.

        Returns
        -------
        Series
            On the index of `places`, named `contribution_db` or `predicted_db`. It is NaN, with a warning,
            for a row without geometry or on the road, and minus infinity where no traffic is heard.

        Examples
        --------
        >>> noise.levels(villages, year=2030, period="day").index.equals(villages.index)
        True
        """
        scenario = self._scenario(year, period)
        with self._working():
            given = read_receptors(places, self._study)
            spots, ids = receptor_spots_of(given, self._study)
            levels = Levels.at(points_at_spots(self._site, spots), self._site)
            levels = levels.take(tabled_rows(levels))
            row = levels.scenarios.index(scenario)
            if total and np.isnan(levels.given[row]).any():
                journal.warn("warning.no_noise_background")
            column = "predicted_db" if total else "contribution_db"
            values = levels.predicted[row] if total else levels.contribution[row]
            return highest_of_each(
                given, ids, pd.DataFrame({"id": levels.points["id"], column: values}), column
            )

    def grid(self, year: int, period: str, cell: float | None = None, area: Any = None) -> Grid:
        """Compute the road's contribution in square cells, at the model's `height`.

        Parameters
        ----------
        year : int
            One of the road's years.
        period : {"day", "night"}
        cell : float, optional
            The side of a cell, in metres. By default it is the setting `grid`, which is 10.
        area : GeoDataFrame, path, shapely polygon or bounds, optional
            By default, the evaluation range of noise. A bare polygon and bounds are in the road's CRS.

        Returns
        -------
        Grid
            In dB(A). Cells inside buildings are NaN.

        Examples
        --------
        >>> lines_of_50_db = noise.grid(year=2030, period="night", cell=20).contours(50)
        """
        scenario = self._scenario(year, period)
        study = self._study
        cell_m = checked_metres(study.project.noise.grid if cell is None else cell, "cell")
        with self._working():
            if area is None:
                rows = noise_range(study.road, noise_reach(study), study.rules["scoping.noise_range"])
                shape = united([row["geometry"] for row in rows])
            else:
                shape = area_of(area, study.road.sections.geometry, cell_m)
            corridor = Corridor(shape, cell_m, study.road.crs, "cell")
            return contribution_grids(self._site, self._site.model, corridor, [scenario])[0]

    def _scenario(self, year: Any, period: Any) -> tuple[int, str]:
        """The year and the period, which the road must have traffic for."""
        return checked_choice(year, self.road.years, "year", "text.fix_year"), checked_choice(
            period, PERIODS, "period"
        )


def _is_layer(ground: Any) -> bool:
    """Whether the argument `ground` is a layer, and not the word for all the ground."""
    return ground is not None and (not isinstance(ground, str) or "." in ground)
