"""Each hour's turbulence: as it is given, or else from wind and cloud, or from wind and class.

The heat balance is AERMET's, without its twilight taper and its low-wind option. Units are SI.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from road_eia_gis import journal
from road_eia_gis.air.surface_layer import plume
from road_eia_gis.air.surface_layer.plume import KARMAN
from road_eia_gis.arrays import Floats, Number
from road_eia_gis.errors import InputError
from road_eia_gis.project.air import TURBULENCE_KEYS, AirSettings
from road_eia_gis.standards import Rule, Rules

COLUMNS = ["ustar", "inverse_obukhov", "wstar", "mixing_height", "roughness", "wind_used", "wind_height"]
"""Of a table of turbulence, in the order in which `plume` takes them."""
CLASS_OF = {"unstable": "B", "neutral": "D", "stable": "F"}
STABILITY_OF = dict(zip("ABCDEF", ["unstable"] * 3 + ["neutral"] + ["stable"] * 2, strict=True))
_GIVEN = [*TURBULENCE_KEYS, "roughness", "wind_height", "cloud", "sun_deg", "temperature"]
_GRAVITY, _HEAT_CAPACITY, _GAS_CONSTANT, _ZERO_CELSIUS = 9.81, 1004.0, 287.05, 273.15
_LEAST_OBUKHOV_M = 1.0
_wind_per_ustar = np.vectorize(plume.wind_per_ustar, otypes=[float])
_stability_correction = np.vectorize(plume.stability_correction, otypes=[float])


def sensible_heat_flux(
    sun_deg: Number, cloud: Number, kelvin: Number, albedo: Number, bowen: Number
) -> Floats:
    """The heat that rises from the ground in W/m², for cloud as a share of the sky."""
    sunshine = np.maximum((990 * np.sin(np.radians(sun_deg)) - 30) * (1 - 0.75 * np.power(cloud, 3.4)), 0)
    reflected = albedo + (1 - albedo) * np.exp(-0.1 * np.maximum(sun_deg, 0) - 0.5 * (1 - albedo) ** 2)
    net = ((1 - reflected) * sunshine + 5.31e-13 * kelvin**6 - 5.67e-8 * kelvin**4 + 60 * cloud) / 1.12
    return np.asarray(0.9 * net / (1 + 1 / bowen))


def convective_scales(
    wind: Floats, height_m: Floats, roughness_m: Floats, heat_w_m2: Floats, pressure_pa: float
) -> tuple[Floats, Floats]:
    """u* and L under a heat flux that rises, each found from the other in turn."""
    density_times_kelvin = pressure_pa / _GAS_CONSTANT
    obukhov = np.full(len(wind), -np.inf)
    ustar = np.zeros(len(wind))
    for _ in range(40):
        profile = np.log(height_m / roughness_m) - _stability_correction(height_m / obukhov)
        before = ustar
        ustar = KARMAN * wind / (profile + _stability_correction(roughness_m / obukhov))
        obukhov = -density_times_kelvin * _HEAT_CAPACITY * ustar**3 / (KARMAN * _GRAVITY * heat_w_m2)
        obukhov = np.minimum(obukhov, -_LEAST_OBUKHOV_M)
        if np.allclose(ustar, before, rtol=1e-4):
            break
    return ustar, obukhov


def stable_scales(
    wind: Floats, height_m: Floats, roughness_m: Floats, cloud: Floats, kelvin: Floats
) -> tuple[Floats, Floats]:
    """u* and L while the ground cools, for cloud as a share of the sky."""
    temperature_scale = 0.09 * (1 - 0.5 * cloud**2)
    drag = KARMAN / np.log(height_m / roughness_m)
    critical_wind = 2 * np.sqrt(5 * height_m * _GRAVITY * temperature_scale / (kelvin * drag))
    ustar = 0.5 * drag * wind * (1 + np.sqrt(np.maximum(1 - (critical_wind / wind) ** 2, 0)))
    temperature_scale = temperature_scale * np.minimum(wind / critical_wind, 1)
    return ustar, np.maximum(kelvin * ustar**2 / (KARMAN * _GRAVITY * temperature_scale), _LEAST_OBUKHOV_M)


def golder_lines(roughness_m: Floats, rule: Rule) -> Floats:
    """1/L in the middle of each class, [hour, class from A to F]."""
    a, b = np.transpose([rule["lines"][name] for name in "ABCDEF"])
    return np.asarray(a + b * np.log10(np.minimum(roughness_m, 1.0))[:, None])


def nearest_class(inverse_obukhov: Floats, roughness_m: Floats, rule: Rule) -> NDArray[np.str_]:
    """The class, A to F, whose middle is nearest to each 1/L."""
    gaps = np.abs(golder_lines(roughness_m, rule) - inverse_obukhov[:, None])
    return np.array(list("ABCDEF"))[gaps.argmin(axis=1)]


def with_ground(hours: pd.DataFrame, settings: AirSettings, rules: Rules, latitude: float) -> pd.DataFrame:
    """The hours with `roughness`, `albedo` and `bowen`. `air.roughness` comes before an hour's own."""
    rule = rules["air.surface_layer"]
    named = isinstance(settings.roughness, str)
    cover = rules["air.land_cover"][str(settings.roughness) if named else rule["cover"][settings.setting]]
    if isinstance(hours.index, pd.DatetimeIndex):
        season = (hours.index.month.to_numpy() - (3 if latitude >= 0 else 9)) % 12 // 3
        ground = {name: np.array(values, float)[season] for name, values in cover.items()}
    else:  # a steady weather has no season
        ground = {name: np.exp(np.log(values).mean()) for name, values in cover.items()}
    roughness = ground["roughness_m"] if named else settings.roughness
    if roughness is None:
        default_m = rule["roughness_m"][settings.setting]
        roughness = hours["roughness"].fillna(default_m)
        if hours["roughness"].isna().any():
            journal.assume("assumption.roughness", value=default_m)
    elif named and np.ndim(roughness) == 0:
        journal.assume("assumption.roughness_of_cover", cover=settings.roughness, value=roughness)
    return hours.assign(roughness=roughness, albedo=ground["albedo"], bowen=ground["bowen"])


def classes_of_lengths(
    hours: pd.DataFrame, settings: AirSettings, rules: Rules, latitude: float
) -> NDArray[np.str_]:
    """The class of each hour's `obukhov`, for a model that needs classes."""
    roughness_m = with_ground(hours, settings, rules, latitude)["roughness"].to_numpy()
    journal.note("note.stability_from_obukhov", clause=rules["air.golder"]["clause"])
    return nearest_class(1 / hours["obukhov"].to_numpy(), roughness_m, rules["air.golder"])


def turbulence_of(hours: pd.DataFrame, settings: AirSettings, rules: Rules, latitude: float) -> pd.DataFrame:
    """A table with `COLUMNS`, and the nearest class as `pasquill`, on the same index.

    `hours` has `wind_speed`, `pasquill` (a class or a stability, or "" where the cloud is to decide) and
    `origin` for messages. It may have `ustar`, `obukhov`, `wstar`, `mixing_height`, `roughness`,
    `wind_height`, `cloud` in tenths, `sun_deg` and `temperature` in °C. What is not given is derived.
    """
    hours = hours.assign(**hours.reindex(columns=_GIVEN).astype(float))
    _question_given_turbulence(hours)
    hours["obukhov"] = np.copysign(hours["obukhov"].abs().clip(lower=_LEAST_OBUKHOV_M), hours["obukhov"])
    hours = _with_wind_height(with_ground(hours, settings, rules, latitude), settings, rules)
    # Measured turbulence describes a light wind too. The formulas that derive it fail in a calm.
    is_measured = hours["ustar"].notna() & (hours["wind_speed"] > 0)
    wind = hours["wind_speed"].where(
        is_measured, hours["wind_speed"].clip(rules["air.dispersion"]["calm_m_s"])
    )
    hours = hours.assign(wind_used=wind)
    ustar, inverse_obukhov = _friction_and_stability(hours, settings, rules)
    classes = nearest_class(inverse_obukhov, hours["roughness"].to_numpy(), rules["air.golder"])
    hours = hours.assign(ustar=ustar, inverse_obukhov=inverse_obukhov, pasquill=classes)
    hours["mixing_height"] = hours["mixing_height"].fillna(_mixing_height(hours, rules, latitude))
    convective = ustar * np.cbrt(hours["mixing_height"] * np.abs(inverse_obukhov) / KARMAN)
    hours["wstar"] = hours["wstar"].fillna(convective).where(inverse_obukhov < 0, 0.0)
    return hours[[*COLUMNS, "pasquill"]]


def _question_given_turbulence(hours: pd.DataFrame) -> None:
    """Warn of given values that look like 1/L, like kilometres, or like another column."""
    doubts = {
        "warning.obukhov_short": hours["obukhov"].abs() < _LEAST_OBUKHOV_M,
        "warning.ustar_over_wind": hours["ustar"] > hours["wind_speed"].clip(lower=1),
        "warning.mixing_height_low": hours["mixing_height"].notna() & (hours["mixing_height"].max() < 10),
    }
    for key, is_doubtful in doubts.items():
        if is_doubtful.any():
            journal.warn(key, origin=hours["origin"][is_doubtful].iloc[0], count=int(is_doubtful.sum()))


def _with_wind_height(hours: pd.DataFrame, settings: AirSettings, rules: Rules) -> pd.DataFrame:
    """The hours with `wind_height`, which must be well above the roughness."""
    rule = rules["air.surface_layer"]
    if settings.wind_height is not None:
        hours = hours.assign(wind_height=settings.wind_height)
    elif hours["wind_height"].isna().any():
        journal.assume("assumption.wind_height", height=rule["wind_height_m"])
        hours = hours.fillna({"wind_height": rule["wind_height_m"]})
    factor = rule["least_wind_height_per_roughness"]
    too_low = hours[hours["wind_height"] <= factor * hours["roughness"]]
    if len(too_low):
        first = too_low.iloc[0]
        values = {"height": first["wind_height"], "roughness": first["roughness"], "factor": factor}
        raise InputError("error.wind_in_roughness", origin=first["origin"], **values)
    return hours


def _friction_and_stability(
    hours: pd.DataFrame, settings: AirSettings, rules: Rules
) -> tuple[Floats, Floats]:
    """u* and 1/L of each hour: as given, else from its class, else from its cloud."""
    wind, height_m, roughness_m = (
        hours[name].to_numpy() for name in ("wind_used", "wind_height", "roughness")
    )
    classes = hours["pasquill"].replace(CLASS_OF)
    column = classes.map("ABCDEF".find).to_numpy(int)
    of_class = golder_lines(roughness_m, rules["air.golder"])[np.arange(len(hours)), column]
    inverse_obukhov = np.where(hours["obukhov"].notna(), 1 / hours["obukhov"], of_class)
    ustar = wind / _wind_per_ustar(height_m, roughness_m, inverse_obukhov)
    by_cloud = (hours["obukhov"].isna() & (classes == "")).to_numpy()
    if by_cloud.any():
        ustar[by_cloud], obukhov = _scales_from_cloud(hours[by_cloud], settings)
        inverse_obukhov[by_cloud] = 1 / obukhov
    return np.where(hours["ustar"].notna(), hours["ustar"], ustar), inverse_obukhov


def _scales_from_cloud(hours: pd.DataFrame, settings: AirSettings) -> tuple[Floats, Floats]:
    """u* and L from the wind, the cloud and the sun."""
    if hours["temperature"].isna().any():
        settings.assume_defaults("air", "temperature")
    kelvin = hours["temperature"].fillna(settings.temperature).to_numpy() + _ZERO_CELSIUS
    cloud = hours["cloud"].to_numpy() / 10
    sun_deg, albedo, bowen = (hours[name].to_numpy() for name in ("sun_deg", "albedo", "bowen"))
    wind, height_m, roughness_m = (
        hours[name].to_numpy() for name in ("wind_used", "wind_height", "roughness")
    )
    heat = sensible_heat_flux(sun_deg, cloud, kelvin, albedo, bowen)
    ustar, obukhov = stable_scales(wind, height_m, roughness_m, cloud, kelvin)
    # Under a hot, overcast sky the balance is just positive by night too, when nothing drives convection.
    rises = (heat > 0) & (sun_deg > 0)
    ustar[rises], obukhov[rises] = convective_scales(
        wind[rises], height_m[rises], roughness_m[rises], heat[rises], 100 * settings.pressure
    )
    return ustar, obukhov


def _mixing_height(hours: pd.DataFrame, rules: Rules, latitude: float) -> pd.Series:
    """The mechanical mixing height in m, and by day that of the class if it is greater."""
    rule = rules["air.mixing_height"]
    ground = hours["roughness"].to_numpy(), hours["inverse_obukhov"].to_numpy()
    wind_at_10_m = (
        hours["wind_used"] * _wind_per_ustar(10.0, *ground) / _wind_per_ustar(hours["wind_height"], *ground)
    )
    coriolis = 1.458e-4 * max(abs(np.sin(np.radians(latitude))), 1e-3)
    of_class = (
        hours["pasquill"].map(rule["k"]).astype(float).fillna(0) * wind_at_10_m.clip(upper=6) / coriolis
    )
    is_day = hours["inverse_obukhov"] < 0
    if isinstance(hours.index, pd.DatetimeIndex):  # class D leaves it open, and the clock decides
        is_day |= (hours["inverse_obukhov"] == 0) & (hours.index.hour >= 6) & (hours.index.hour < 18)
    return np.maximum(2400 * hours["ustar"] ** 1.5, of_class * is_day).clip(upper=rule["highest_m"])
