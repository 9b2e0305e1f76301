"""Hourly weather for tests, and the hour-by-hour integration against which the series is checked."""

import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.air.inputs import AirInputs
from road_eia_gis.air.line_source.model import SteadyModel
from road_eia_gis.air.series.weather import read_weather
from road_eia_gis.project import load_project
from road_eia_gis.study import open_study


def write_hours(folder, name="weather.csv", count=48, start="2024-01-01", **columns):
    """Write a table of consecutive hours, and return its name."""
    times = pd.date_range(start, periods=count, freq="h").strftime("%Y-%m-%d %H:%M")
    pd.DataFrame({"time": times, **columns}).to_csv(folder / name, index=False)
    return name


def random_weather(folder, count, seed):
    rng = np.random.default_rng(seed)
    wind = {"wind_from": rng.uniform(0, 360, count), "wind_speed": rng.weibull(1.6, count) * 2.2}
    return write_hours(folder, count=count, stability=rng.choice(list("BDEF"), count), **wind)


def weather_of(path):
    """A project's hours as they were read, and the journal."""
    with journal.trial() as said:
        study = open_study(load_project(path), path.parent)
        return read_weather(
            study.project.air.series, study.project.air, study.rules, study.road, study.folder
        ), said


def hour_by_hour(path):
    """mg/m³ [hour, receptor] of the first year and pollutant, each hour integrated in its own wind."""
    weather, _ = weather_of(path)
    with journal.trial():
        study = open_study(load_project(path), path.parent)
        exhaust = AirInputs(study).exhaust
        year, pollutant = exhaust.emission.subjects[0]
        day, night, peak = (exhaust.emission.strength(year, pollutant, h) for h in ("day", "night", "peak"))
        points = np.column_stack(
            [study.receptors["x"], study.receptors["y"], np.full(len(study.receptors), 1.5)]
        )
    by_hour = [
        peak if h in (8, 17) else (16 * day - 2 * peak) / 14 if 6 <= h < 22 else night for h in range(24)
    ]
    lines = [exhaust.outlets.lines(q[None], exhaust.emission.fast(year, "day")[None]) for q in by_hour]
    values = [
        SteadyModel(
            lines[time.hour], exhaust.dispersion, wind + exhaust.north_deg, max(speed, 0.5), stability
        )(points)[0]
        for time, wind, speed, stability in weather[["wind_from", "wind_speed", "stability"]].itertuples()
    ]
    return pd.DataFrame(values, weather.index)


def errors(table, exact):
    """For each statistic of `air_series`, the largest relative error over the receptors."""
    days = exact.groupby(exact.index.normalize())
    daily = days.mean()[days.size() >= 20]
    expected = {
        "highest_hour": exact.max(),
        "highest_day": daily.max(),
        "percentile_day": daily.quantile(0.98, interpolation="higher"),
        "annual_mean": exact.mean(),
    }
    found = table.pivot(index="id", columns="statistic", values="contribution_mg_m3")
    return {
        name: np.abs(found[name].to_numpy() / values.to_numpy() - 1).max()
        for name, values in expected.items()
    }
