"""The surface-layer air model against AERMOD, and both air models against two tracer experiments."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.air.line_source.model import Dispersion, stability_index, wind_shares
from road_eia_gis.air.line_source.profile import beside_straight_road
from road_eia_gis.air.surface_layer import turbulence
from road_eia_gis.air.surface_layer.model import HourlyModel, Winds
from road_eia_gis.air.surface_layer.sources import Sources
from road_eia_gis.project.air import AirSettings
from road_eia_gis.standards import load_rules

HERE = Path(__file__).parent
MEASURED = ["ustar", "obukhov", "wstar", "mixing_height"]
SITES = {"Idaho Falls": (1.0, 43.6), "Prairie Grass": (0.46, 42.5)}  # the source's height, and the latitude


def along_y(xs_m, half_length_m, height_m, initial_spread_m, strength):
    """Straight lines without width, that run from south to north."""
    start, end = (np.array([(x, y) for x in xs_m], float) for y in (-half_length_m, half_length_m))
    each = np.ones(len(xs_m))
    return Sources(start, end, height_m * each, initial_spread_m * each, 0 * each, strength * each[:, None])


def each_in_its_hour(sources, hours, latitude=40):
    """mg/m³ for rows with a weather, `wind_from`, and a point at `x_m` and `z_m`."""
    with journal.trial():
        air = turbulence.turbulence_of(hours.assign(origin=""), AirSettings(), load_rules(), latitude)
    model = HourlyModel(
        sources, Winds.of(air[turbulence.COLUMNS].to_numpy(), hours["wind_from"].to_numpy()), 5000.0
    )
    points = np.column_stack([hours["x_m"], np.zeros(len(hours)), hours["z_m"]])
    return np.diagonal(model.hourly(points)[:, 0])


def over_aermod():
    """Ours over AERMOD's, for each of its 336 values beside four lanes."""
    table = pd.read_csv(HERE / "aermod_four_lanes.csv")
    hours = table.rename(
        columns=lambda name: name if name[1:] == "_m" else name.removesuffix("_s").removesuffix("_m")
    )
    hours = hours.rename(columns={"wind": "wind_speed", "wind_from_deg": "wind_from"}).assign(pasquill="")
    lanes = along_y([-14.3, -10.65, 10.65, 14.3], 2000, 1.0, 2.0, 250.0)
    return 1000 * each_in_its_hour(lanes, hours) / table["aermod_ug_m3"]


@cache
def tracer_hours(site):
    """A site's weather and points, with `measured` in s/m², as beside a line of unit strength."""
    if site == "Prairie Grass":
        table = pd.read_csv(HERE / "prairie_grass.csv")
        own = {"wind_speed": table["wind_m_s_at_2m"], "wind_height": 2.0, "wind_from": 270.0}
        own |= {
            "roughness": table["z0_m"],
            "mixing_height": table["zi_m"],
            "measured": table["crosswind_s_m2"],
        }
        own["pasquill"] = table["pasquill"]
    else:
        table = pd.read_csv(HERE / "idaho_falls.csv")
        own = {"wind_speed": table["wind_m_s_at_3m"], "wind_height": 3.0, "wind_from": table["wind_from_deg"]}
        own |= {"roughness": 0.053, "measured": table["observed_ppb"] * 54 * 5.34e-6 / table["release_g_s"]}
        own["mixing_height"] = np.maximum(
            table["zi_mechanical_m"], table["zi_convective_m"] * (table["obukhov_m"] < 0)
        )
        own["pasquill"] = turbulence.nearest_class(
            1 / table["obukhov_m"].to_numpy(), np.full(len(table), 0.053), load_rules()["air.golder"]
        )
    scales = {"ustar": table["ustar_m_s"], "obukhov": table["obukhov_m"], "wstar": table["wstar_m_s"]}
    return pd.DataFrame(own | scales | {"x_m": table["x_m"], "z_m": 1.5}).dropna(subset="measured")


def surface_layer(site, measured_turbulence):
    """The surface-layer model's values at a site, which had no traffic to spread the tracer."""
    hours, (height_m, latitude) = tracer_hours(site), SITES[site]
    line = along_y([0], 5000, height_m, 0.0, 1.0)
    return each_in_its_hour(line, hours if measured_turbulence else hours.drop(columns=MEASURED), latitude)


def standard(site):
    """The values of the standard's model at a site, with the wind reduced to the source's height."""
    hours, rules, height_m = tracer_hours(site), load_rules(), SITES[site][0]
    settings = AirSettings(wind_height=hours["wind_height"].iloc[0], source_height=height_m)
    dispersion, shares, values = Dispersion.of(rules), wind_shares(settings, rules), []
    for hour in hours.itertuples():
        stability = stability_index(hour.pasquill, rules)
        wind = max(hour.wind_speed * shares[stability], dispersion.calm_m_s), stability
        place = (hour.wind_from - 180,), (hour.x_m,), hour.z_m
        values.append(beside_straight_road(dispersion, wind, (height_m, False), *place).item())
    return np.array(values)


def score(site, predicted):
    """The share within a factor of 2, and the median of predicted over measured."""
    ratio = predicted / tracer_hours(site)["measured"]
    return ratio.between(0.5, 2).mean(), ratio.median()


def figures():
    """The rows of the table in docs/air-surface-layer.md."""
    ratios = over_aermod()
    rows = {"AERMOD, four lanes": (ratios.min(), ratios.max())}
    for site in SITES:
        rows[f"{site}, measured turbulence"] = score(site, surface_layer(site, True))
        rows[f"{site}, wind and class"] = score(site, surface_layer(site, False))
        rows[f"{site}, the standard's model"] = score(site, standard(site))
    return rows
