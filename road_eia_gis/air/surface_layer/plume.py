"""How a plume spreads in the surface layer, tabulated over distance and compiled.

The equations are those of Venkatram and others (2013) and Snyder and others (2013), with the coefficients of
RLINE in US EPA's AERMOD 24142. Units are SI. Stability enters as 1/L, which is 0 in neutral air.
"""

import math

import numpy as np

from road_eia_gis.arrays import Floats
from road_eia_gis.grid.compiling import compiler

compiled = compiler({"contract", "arcp", "nsz"})

KARMAN = 0.4
DISPLACEMENT_PER_ROUGHNESS = 5.0
USTAR, INVERSE_OBUKHOV, WSTAR, MIXING_HEIGHT, ROUGHNESS, WIND, WIND_HEIGHT = range(7)
"""The columns of an array of turbulence, which has a row for each hour."""
VERTICAL, SIGMA_Y, PLUME_SHARE, MEANDER = range(4)
"""What a table holds: V with the lid, the weather's own σy, 1 − f, and f·V/2π without the lid."""
_WIND_TOLERANCE = 2e-4
_NEGLIGIBLE = 1e-14  # smaller numbers would become subnormal in the kernel, and those are slow


@compiled
def stability_correction(zeta: float) -> float:
    """ψ(z/L), by which the wind's profile departs from the logarithmic one."""
    if zeta >= 0:
        return -17 * (1 - math.exp(-0.29 * zeta))
    x = math.sqrt(math.sqrt(1 - 16 * zeta))
    return math.log((1 + x) ** 2 * (1 + x * x) / 8) - 2 * math.atan(x) + math.pi / 2


@compiled
def wind_per_ustar(height_m: float, roughness_m: float, inverse_obukhov: float) -> float:
    """The wind at a height over the friction velocity, by similarity. It is 0 among the roughness."""
    above_m = height_m - DISPLACEMENT_PER_ROUGHNESS * roughness_m
    if above_m <= roughness_m:
        return 0.0
    at_height = stability_correction(above_m * inverse_obukhov)
    at_ground = stability_correction(roughness_m * inverse_obukhov)
    return (math.log(above_m / roughness_m) - at_height + at_ground) / KARMAN


@compiled
def crosswind_turbulence(air: Floats) -> float:
    """σv in m/s, for one row of turbulence."""
    return max(0.2, math.sqrt(3.6 * air[USTAR] ** 2 + 0.35 * air[WSTAR] ** 2))


@compiled
def _least_wind(air: Floats) -> float:
    """The speed at which turbulence alone carries exhaust away, in m/s."""
    return max(4.47 * air[USTAR], math.sqrt(2) * crosswind_turbulence(air))


@compiled
def _profile_wind(air: Floats, height_m: float) -> float:
    """The wind that the friction velocity gives at a height, and at least `_least_wind`."""
    return max(air[USTAR] * wind_per_ustar(height_m, air[ROUGHNESS], air[INVERSE_OBUKHOV]), _least_wind(air))


@compiled
def _vertical_spread(air: Floats, distance_m: float, wind_m_s: float) -> float:
    """The weather's own σz in m, for a plume that travels at this speed."""
    intensity = air[USTAR] / wind_m_s
    stability = distance_m * air[INVERSE_OBUKHOV]
    if stability >= 0:
        return 0.7 * intensity * distance_m / (1 + 1.5 * intensity * stability ** (2 / 3))
    return 0.7 * intensity * distance_m * (1 - intensity * stability)


@compiled
def _crosswind_spread(air: Floats, vertical_m: float) -> float:
    """The weather's own σy in m, from its own σz."""
    neutral_m = 1.4 * crosswind_turbulence(air) / air[USTAR] * vertical_m
    stability = vertical_m * air[INVERSE_OBUKHOV]
    if stability >= 0:
        return neutral_m * (1 + 1.5 * stability)
    return neutral_m / math.sqrt(1 - 2.5 * stability)


@compiled
def _wind_at_plume(
    air: Floats, scale: float, distance_m: float, source_m: float, initial_m: float, trial_m_s: float
) -> float:
    """The wind at the mean height of a plume that travels at a trial speed.

    `scale` brings the profile to the measured wind.
    """
    sigma_z = math.sqrt(_vertical_spread(air, distance_m, trial_m_s) ** 2 + initial_m**2)
    ratio = source_m / (math.sqrt(2) * sigma_z)
    mean_height_m = math.sqrt(2 / math.pi) * sigma_z * math.exp(-ratio * ratio) + source_m * math.erf(ratio)
    return max(_least_wind(air), scale * _profile_wind(air, max(mean_height_m, source_m)))


@compiled
def _plume_speed(
    air: Floats, scale: float, distance_m: float, source_m: float, initial_m: float, guess_m_s: float
) -> float:
    """The speed that equals the wind at the plume's mean height, by false position (the Illinois rule).

    A faster plume is shallower and so meets less wind. Any guess and the wind that it meets therefore lie
    on either side of the answer.
    """
    older = guess_m_s
    newer = _wind_at_plume(air, scale, distance_m, source_m, initial_m, older)
    older_excess = newer - older
    excess = _wind_at_plume(air, scale, distance_m, source_m, initial_m, newer) - newer
    while abs(excess) > _WIND_TOLERANCE * newer and excess * older_excess < 0:
        between = newer - excess * (newer - older) / (excess - older_excess)
        between_excess = _wind_at_plume(air, scale, distance_m, source_m, initial_m, between) - between
        if between_excess * excess < 0:
            older = newer
            older_excess = excess
        else:
            older_excess /= 2
        newer = between
        excess = between_excess
    return newer


@compiled
def _ground_pair(receptor_m: float, source_m: float, sigma_z: float) -> float:
    """The Gaussian terms of a source and of its image in the ground."""
    direct = (receptor_m - source_m) / sigma_z
    mirrored = (receptor_m + source_m) / sigma_z
    return math.exp(-0.5 * direct * direct) + math.exp(-0.5 * mirrored * mirrored)


@compiled
def _lid_images(receptor_m: float, source_m: float, sigma_z: float, mixing_height_m: float) -> float:
    """The Gaussian terms of the images in the top of the mixed layer. A point above that has none."""
    lid_m = max(mixing_height_m, source_m + 2.15 * sigma_z)
    total = 0.0
    image_m = 2 * lid_m
    while receptor_m <= lid_m and image_m - receptor_m - source_m < 5 * sigma_z:
        total += _ground_pair(image_m - receptor_m, source_m, sigma_z)
        total += _ground_pair(image_m + receptor_m, source_m, sigma_z)
        image_m += 2 * lid_m
    return total


@compiled
def tabulate(
    turbulence: Floats, distances_m: Floats, source_m: float, initial_m: float, receptor_m: float
) -> Floats:
    """The table [quantity, distance, hour] for one height of source, initial σz and height of receptor."""
    table = np.zeros((4, len(distances_m), len(turbulence)), np.float32)
    for hour in range(len(turbulence)):
        air = turbulence[hour]
        scale = air[WIND] / _profile_wind(air, air[WIND_HEIGHT])
        speed = _least_wind(air)
        for node in range(len(distances_m)):
            speed = _plume_speed(air, scale, distances_m[node], source_m, initial_m, speed)
            own_m = _vertical_spread(air, distances_m[node], speed)
            sigma_z = math.sqrt(own_m**2 + initial_m**2)
            dilution = math.sqrt(2 * math.pi) * sigma_z * speed
            without_lid = _ground_pair(receptor_m, source_m, sigma_z) / dilution
            from_lid = _lid_images(receptor_m, source_m, sigma_z, air[MIXING_HEIGHT]) / dilution
            meander_share = min(1.0, 2 * (crosswind_turbulence(air) / speed) ** 2)
            if without_lid > _NEGLIGIBLE:
                table[VERTICAL, node, hour] = without_lid + from_lid
                table[MEANDER, node, hour] = meander_share * without_lid / (2 * math.pi)
            table[SIGMA_Y, node, hour] = _crosswind_spread(air, own_m)
            table[PLUME_SHARE, node, hour] = 1 - meander_share
    return table
