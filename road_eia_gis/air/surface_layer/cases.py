"""The surface-layer model of a project's road: in a steady weather, in the worst wind, and hour by hour."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.air.line_source.exhaust import Exhaust
from road_eia_gis.air.surface_layer import turbulence
from road_eia_gis.air.surface_layer.model import COARSE, HighestHourModel, HourlyModel, Winds, point_chunks
from road_eia_gis.air.surface_layer.sources import Sources
from road_eia_gis.arrays import Bounds, Floats, Ints
from road_eia_gis.project.air import TURBULENCE_KEYS, AirSettings, WeatherCase
from road_eia_gis.road import VEHICLES
from road_eia_gis.standards import Rules

_SIGMAS_IN_DEPTH = 2.15
_WAKE_PER_VEHICLE_HEIGHT = 1.7
_SPREAD_STEP_M = 0.05  # each spread costs a table


class SteadyAir(NamedTuple):
    """One weather without its direction."""

    turbulence: Floats
    wind_m_s: float
    stability: str

    def winds(self, from_deg: Floats) -> Winds:
        """Make one hour of this turbulence for each of some wind directions on the map."""
        return Winds.of(np.tile(self.turbulence, (len(from_deg), 1)), from_deg)


class SurfaceLayerHours(NamedTuple):
    """Every hour of a series. Hours that have the same traffic share a model."""

    models: tuple[HourlyModel, ...]
    order: Ints
    """The place of each hour among the hours of all the models in turn."""
    traffic_factor: Floats

    def near(self, bounds: Bounds) -> "SurfaceLayerHours":
        """The same hours with only the road that points within these bounds need."""
        return self._replace(models=tuple(model.near(bounds) for model in self.models))

    def at(self, points: Floats) -> Iterator[tuple[Ints, int, Floats]]:
        """Compute hourly concentrations, yielding them for a few points and one scenario at a time.

        Each item has the points' rows, the scenario's number, and mg/m³ [point, hour].
        """
        scenarios = self.models[0].sources.strengths.shape[1]
        for rows in point_chunks(points, scenarios * len(self.order)):
            by_model = [model.hourly(points[rows]) for model in self.models]
            for scenario in range(scenarios):
                values = np.hstack([part[:, scenario] for part in by_model]).take(self.order, axis=1)
                yield rows, scenario, values * self.traffic_factor


def steady_air(case: WeatherCase, settings: AirSettings, rules: Rules, latitude: float) -> SteadyAir:
    """The turbulence of one of `[[air.weather]]`."""
    worst = rules["air.worst"]
    speed = worst["wind_m_s"] if case.wind_speed is None else case.wind_speed
    hour = {key: getattr(case, key) for key in TURBULENCE_KEYS}
    hour |= {"wind_speed": speed, "pasquill": case.stability or worst["stability"]}
    hours = pd.DataFrame([hour | {"origin": f"air.weather '{case.name}'"}])
    air = turbulence.turbulence_of(hours, settings, rules, latitude).iloc[0]
    if air["wind_used"] > speed:
        journal.warn("warning.calm_case", name=case.name, calm=air["wind_used"])
    if case.stability is not None and case.obukhov is not None:
        journal.note("note.class_not_used", name=case.name)
    if case.wstar and not air["wstar"]:
        journal.note("note.wstar_not_used", name=case.name)
    return SteadyAir(
        air[turbulence.COLUMNS].to_numpy(float), air["wind_used"], turbulence.STABILITY_OF[air["pasquill"]]
    )


def steady_model(
    exhaust: Exhaust, air: SteadyAir, from_deg: Floats, strengths: Floats, traffic: Sequence[tuple[int, str]]
) -> HighestHourModel:
    """Build the model of the highest concentration over some winds, clockwise from true north.

    `strengths` is [scenario, section], and `traffic` the year and the hour of each scenario.
    """
    sources = road_sources(exhaust, strengths, traffic)
    hours = HourlyModel(sources, air.winds(from_deg + exhaust.north_deg), exhaust.dispersion.reach_m)
    return HighestHourModel(hours, from_deg)


def series_hours(
    exhaust: Exhaust, weather: pd.DataFrame, strengths: Floats, traffic_hours: Sequence[str]
) -> SurfaceLayerHours:
    """Set up the surface-layer model for the hours that `read_weather` gives.

    `strengths` is [year and pollutant, one of `traffic_hours`, section].
    """
    models = []
    for number, hours in weather.groupby("traffic"):
        traffic = [(year, traffic_hours[number]) for year, _ in exhaust.emission.subjects]
        sources = road_sources(exhaust, strengths[:, number], traffic).with_few_kinds()
        from_deg = hours["wind_from"].to_numpy() + exhaust.north_deg
        winds = Winds.of(hours[turbulence.COLUMNS].to_numpy(float), from_deg)
        models.append(HourlyModel(sources, winds, exhaust.dispersion.reach_m, COARSE))
    order = np.argsort(np.argsort(weather["traffic"].to_numpy(), kind="stable"))
    return SurfaceLayerHours(tuple(models), order, weather["traffic_factor"].to_numpy(np.float32))


def traffic_spread(exhaust: Exhaust, year: int, hour: str) -> Floats:
    """σz0 of each section in m: `air.initial_spread`, or else that of the vehicles' mean height."""
    if exhaust.settings.initial_spread is not None:
        return np.full(len(exhaust.road.sections), exhaust.settings.initial_spread)
    heights_m = np.array([exhaust.rules["air.surface_layer"]["vehicle_height_m"][name] for name in VEHICLES])
    flows = exhaust.road.traffic.of(year, hour)[0] + 1e-9  # an empty section has a mean too
    spread_m = _WAKE_PER_VEHICLE_HEIGHT * (flows @ heights_m) / flows.sum(axis=1) / _SIGMAS_IN_DEPTH
    return np.asarray(np.round(spread_m / _SPREAD_STEP_M) * _SPREAD_STEP_M)


def carriageways(sections: pd.DataFrame) -> tuple[Floats, Floats]:
    """Give each section's offset from centre line to carriageway, and half a carriageway's width, in m.

    A road without a median is one carriageway, on the centre line.
    """
    half_lanes_m = (sections["lanes"] * sections["lane_width"]).to_numpy(float) / 2
    median_m = sections["median"].to_numpy(float)
    half_width_m = np.where(median_m > 0, half_lanes_m / 2, half_lanes_m)
    return np.where(median_m > 0, median_m / 2 + half_width_m, 0.0), half_width_m


def road_sources(exhaust: Exhaust, strengths: Floats, traffic: Sequence[tuple[int, str]]) -> Sources:
    """The road and its portals, for strengths [scenario, section] and each scenario's year and hour."""
    outlets = exhaust.outlets
    section = outlets.section[outlets.outlet]
    of_lines = outlets.strengths(strengths)
    spreads = np.column_stack([traffic_spread(exhaust, *when) for when in traffic])[section]
    offset_m, half_width_m = (values[section] for values in carriageways(exhaust.road.sections))
    # A line whose spread differs between the scenarios enters once for each spread.
    parts = []
    for spread_m in np.unique(spreads) if len(spreads) else [0.0]:
        lines = Sources(
            outlets.start,
            outlets.end,
            outlets.height[outlets.outlet],
            with_cutting(spread_m, outlets.depth[outlets.outlet]),
            half_width_m,
            of_lines * (spreads == spread_m),
        )
        emitting = np.flatnonzero(lines.strengths.any(axis=1))
        parts.append(lines.take(emitting).on_carriageways(offset_m[emitting]))
    return Sources.joined(parts)


def with_cutting(spread_m: Floats | float, depth_m: Floats) -> Floats:
    """The initial σz of exhaust that first mixes through the depth of a cutting."""
    return np.hypot(spread_m, depth_m / _SIGMAS_IN_DEPTH)


def beside_straight_road(
    exhaust: Exhaust, air: SteadyAir, shape: Floats, angles_deg: Sequence[float], distances_m: Sequence[float]
) -> Floats:
    """mg/m³ [angle, distance] on the downwind side of an endless road that emits 1 mg/(m·s).

    `shape` is the source's height, the initial spread, and the offset and half width of the carriageways.
    """
    height_m, spread_m, offset_m, half_width_m = shape[:, None]
    end = np.array([[exhaust.dispersion.reach_m, 0.0]])
    road = Sources(-end, end, height_m, spread_m, half_width_m, np.ones((1, 1))).on_carriageways(offset_m)
    model = HourlyModel(road, air.winds(270.0 - np.array(angles_deg)), exhaust.dispersion.reach_m)
    points = np.array([(0, distance, exhaust.settings.height) for distance in distances_m], float)
    return model.hourly(points)[:, 0].T
