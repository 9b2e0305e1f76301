"""`AirModel`: a road's exhaust at places and on grids."""

from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.air.inputs import AirInputs
from road_eia_gis.air.line_source.exhaust import Case, Exhaust
from road_eia_gis.air.line_source.grids import concentration_grids
from road_eia_gis.air.receptors import judged, worst_rows
from road_eia_gis.errors import InputError
from road_eia_gis.grid import Grid
from road_eia_gis.library.arguments import (
    LayerLike,
    area_of,
    checked_choice,
    checked_metres,
    checked_type,
    filled_cells,
    parse_settings,
    with_key_renamed,
)
from road_eia_gis.library.notes import KeepsNotes
from road_eia_gis.library.places import highest_of_each, read_receptors, receptor_spots_of
from road_eia_gis.library.road import Road
from road_eia_gis.project.air import SERIES, WORST, AirSettings, WeatherCase
from road_eia_gis.project.python_values import as_project_values
from road_eia_gis.scoping.ranges import air_range
from road_eia_gis.shapes import united
from road_eia_gis.standards.air_limits import pollutant_name
from road_eia_gis.study.spots import points_of


class AirModel(KeepsNotes):
    """The spread of a road's exhaust in steady or hourly weather.

    Parameters
    ----------
    road : Road
        With traffic.
    weather : dict, list of dicts, DataFrame or path, optional
        A steady case such as `{"wind_from": 225, "wind_speed": 2, "stability": "D"}`, several of them, or a
        table of hours. A frame with a `name` for each row, and no times, holds steady cases. A path may be to
        ERA5, NASA POWER, EPW or AERMET's surface file. By default it is the worst case over all winds.
    buildings : GeoDataFrame, path or table, optional
        They do not change the spread. Their façades and floors are where a village is assessed.
    **settings
        The keys of `[air]`, such as `pollutants`, `emission_stage` and `background`. `class` is `air_class`.
        `model="surface_layer"` takes AERMOD's equations in place of the standard's, with `roughness` and
        `initial_spread`. `no2="arm2"` finds NO2 from the total of NOx.

    Attributes
    ----------
    road : Road
    warnings, assumptions, notes : list of str

    Examples
    --------
    >>> air = eia.AirModel(road, weather={"wind_from": 180, "wind_speed": 2, "stability": "D"})
    >>> villages["no2"] = air.concentrations(villages, year=2030, pollutant="NO2", averaging="1h")
    >>> layered = eia.AirModel(road, model="surface_layer", roughness="crops")
    >>> layered.grid(year=2030, cell=100).tags["model"]
    'surface_layer'
    """

    def __init__(
        self, road: Road, *, weather: Any = None, buildings: LayerLike = None, **settings: Any
    ) -> None:
        self.road = checked_type(road, Road, "road")
        super().__init__(road._turns)
        if not road.years:
            raise InputError("error.road_without_traffic", name="AirModel")
        settings = with_key_renamed(settings, "air_class", "class", "AirModel")
        if isinstance(settings.get("pollutants"), str):
            settings["pollutants"] = [settings["pollutants"]]
        if _is_frame_of_cases(weather):
            weather = weather.reset_index(drop="name" in weather).to_dict("records")
        if _is_table_of_hours(weather):
            weather = as_project_values(weather, "weather")  # so that messages name the argument
            settings = with_key_renamed(settings | {"weather": weather}, "weather", "series", "AirModel")
        elif weather is not None:
            settings["weather"] = _named_cases(weather)
        with self._working():
            air = parse_settings(AirSettings, settings, "AirModel", ("buildings", "air_class"))
            if air.series and "weather" not in settings:
                air = air.model_copy(update={"weather": []})
            self._study = road._study_with({"buildings": buildings}, air=air)
            self._inputs = AirInputs(self._study)
            self._buildings = self._study.buildings  # so that a fault in the layer shows at once
            with journal.trial():  # places get an acoustic class, whose defaults are no concern of the air
                self._zoning = self._study.zoning

    def __repr__(self) -> str:
        pollutants = ", ".join(self._study.project.air.pollutants)
        weathers = ", ".join(self._weather_names[:3]) + ", …" * (len(self._weather_names) > 3)
        model = self._study.project.air.model
        return (
            f"<AirModel: {self.road.length / 1000:.3f} km, {pollutants}, weather: {weathers}, {model} model>"
        )

    def concentrations(
        self,
        places: LayerLike,
        year: int,
        pollutant: str = "NO2",
        averaging: str = "1h",
        *,
        weather: str | None = None,
        total: bool = False,
    ) -> pd.Series:
        """Predict the concentration at places, in mg/m³.

        Parameters
        ----------
        places : GeoDataFrame, path or table
            Points or polygons, read as the layer `receptors` is. A polygon, and a place with several floors,
            gets the value of its worst point.
        year : int
            One of the road's years.
        pollutant : str
            One of the model's `pollutants`, which are NO2 and CO by default.
        averaging : {"1h", "24h", "annual"}
            Of a table of hours: the highest hour, the highest day, or the mean.
        weather : str, optional
            The name of one case, or "series" for the table of hours. By default, the highest of all counts.
        total : bool
            False for the road's own contribution. True to add the background.

        Returns
        -------
        Series
            On the index of `places`, named `contribution_mg_m3` or `total_mg_m3`. It is NaN, with a warning,
            for a row without geometry or on the road.

        Examples
        --------
        >>> air.concentrations(villages, year=2030, pollutant="CO").name
        'contribution_mg_m3'
        """
        with self._working():
            exhaust = self._exhaust_of(year, pollutant)
            cases, averaging = self._cases_with(exhaust, averaging, weather)
            given = read_receptors(places, self._study)
            spots, ids = receptor_spots_of(given, self._study)
            points = points_of(self._study, spots, exhaust.settings.height)
            rows = worst_rows(cases, points)
            rows = rows[(rows["averaging"] == averaging) & (rows["statistic"] != "percentile_day")]
            if rows.empty:
                raise InputError("error.no_whole_day")
            if total:
                return highest_of_each(given, ids, judged(rows, exhaust), "total_mg_m3")
            return highest_of_each(given, ids, rows, "contribution_mg_m3")

    def grid(
        self,
        year: int,
        pollutant: str = "NO2",
        averaging: str = "1h",
        cell: float | None = None,
        area: Any = None,
        *,
        weather: str | None = None,
    ) -> Grid:
        """Compute the road's contribution in square cells, at the model's `height`.

        Parameters
        ----------
        year, pollutant, averaging, weather
            As for `concentrations`.
        cell : float, optional
            The side of a cell, in metres. By default it is the setting `grid`, which is 20.
        area : GeoDataFrame, path, shapely polygon or bounds, optional
            By default, the evaluation range of air. A bare polygon and bounds are in the road's CRS.

        Returns
        -------
        Grid
            In mg/m³. The model does not hold on the road itself, which the grid leaves out.

        Examples
        --------
        >>> air.grid(year=2030, pollutant="NO2", averaging="1h", cell=40).unit
        'mg/m³'
        """
        study = self._study
        settings = study.project.air
        cell_m = checked_metres(settings.grid if cell is None else cell, "cell")
        with self._working():
            exhaust = self._exhaust_of(year, pollutant)
            cases, averaging = self._cases_with(exhaust, averaging, weather)
            if area is None:
                rows = air_range(study.road, settings.range, None, study.rules["scoping.air_range"])
                shape = united([row["geometry"] for row in rows])
            else:
                shape = area_of(area, study.road.sections.geometry, cell_m)
            corridor = self._inputs.corridor(shape, cell_m, "cell")
            if not corridor.inside:
                raise InputError("error.not_an_area", cell=cell_m, crs=study.road.crs.name)
            grids = [grid for case in cases for grid in concentration_grids(exhaust, case, corridor)]
            wanted = [
                grid for grid in grids if grid.tags["averaging"] == averaging and "statistic" not in grid.tags
            ]
            if not wanted:
                raise InputError("error.no_whole_day")
            return reduce(_higher_of, wanted)

    @property
    def _weather_names(self) -> list[str]:
        """The names of the steady cases, and "series" for a table of hours."""
        settings = self._study.project.air
        return [case.name for case in settings.weather] + ([SERIES] if settings.series else [])

    def _exhaust_of(self, year: Any, pollutant: Any) -> Exhaust:
        """The exhaust of one year and one pollutant, so that no other is computed."""
        exhaust = self._inputs.exhaust
        year = checked_choice(year, self.road.years, "year", "text.fix_year")
        pollutant = pollutant_name(pollutant) if isinstance(pollutant, str) else pollutant
        pollutant = checked_choice(pollutant, exhaust.settings.pollutants, "pollutant", "text.fix_pollutant")
        emission = replace(
            exhaust.emission, factors={year: exhaust.emission.factors[year]}, pollutants=[pollutant]
        )
        return replace(exhaust, emission=emission)

    def _cases_with(self, exhaust: Exhaust, averaging: Any, weather: Any) -> tuple[list[Case], str]:
        """The cases of the named weather, or of all, that give an averaging time; and that time."""
        cases = self._inputs.steady_cases(exhaust)
        name = weather if weather is None else checked_choice(weather, self._weather_names, "weather")
        if name in (None, SERIES):
            cases += self._inputs.series_cases(exhaust)
        cases = [case for case in cases if name in (None, case.tags[0]["weather"])]
        times = dict.fromkeys(tags["averaging"] for case in cases for tags in case.tags)
        averaging = checked_choice(averaging, times, "averaging", "text.fix_averaging")
        return [
            case for case in cases if any(tags["averaging"] == averaging for tags in case.tags)
        ], averaging


def _is_frame_of_cases(weather: Any) -> bool:
    """Whether the argument `weather` is a frame of named steady cases, with only the keys that those have."""
    if not isinstance(weather, pd.DataFrame) or isinstance(weather.index, pd.DatetimeIndex | pd.PeriodIndex):
        return False
    keys = {*weather.columns, *weather.index.names} - {None}
    return "name" in keys and keys <= set(WeatherCase.model_fields)


def _is_table_of_hours(weather: Any) -> bool:
    """Whether the argument `weather` is a frame, a path or a source's table, and not steady cases."""
    if isinstance(weather, str):
        return weather != WORST
    return isinstance(weather, pd.DataFrame | PathLike) or (
        isinstance(weather, Mapping) and "path" in weather
    )


def _named_cases(weather: Any) -> list[Any]:
    """The steady cases as rows of `[[air.weather]]`. One without a name is called by its number."""
    cases = []
    for number, case in enumerate(weather if isinstance(weather, list | tuple) else [weather], 1):
        if isinstance(case, str):
            cases.append({"name": case})
        else:
            cells = filled_cells(case)
            cases.append({"name": f"case_{number}"} | cells if isinstance(cells, dict) else cells)
    return cases


def _higher_of(one: Grid, other: Grid) -> Grid:
    """A grid of the higher value in each cell, for the highest over several weathers."""
    tiles = {key: np.fmax(tile, other.tiles[key]) for key, tile in one.tiles.items()}
    return replace(one, tiles=tiles, tags=one.tags | {"weather": "highest"}, has_upwind_edge=False)
