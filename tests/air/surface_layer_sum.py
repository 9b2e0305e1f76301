"""The surface-layer model as a plain sum over short elements, written apart from the product's kernels."""

import numpy as np
from scipy.special import erf

from tests.builders import elements


def psi(zeta):
    x = (1 - 16 * np.minimum(zeta, 0)) ** 0.25
    unstable = 2 * np.log((1 + x) / 2) + np.log((1 + x**2) / 2) - 2 * np.arctan(x) + np.pi / 2
    return np.where(zeta < 0, unstable, -17 * (1 - np.exp(-0.29 * np.maximum(zeta, 0))))


def plume_at(x, air, h, sigma_z0):
    """U, σz, the weather's own σy, and σv, at distances x. `air` is u*, L, w*, zi, z0, Ur and zr."""
    ustar, length, wstar, _, z0, wind, wind_height = air
    sigma_v = max(0.2, np.sqrt(3.6 * ustar**2 + 0.35 * wstar**2))
    least = max(4.47 * ustar, np.sqrt(2) * sigma_v)

    def profile(z):
        z = np.maximum(z - 5 * z0, z0)
        return np.maximum(ustar / 0.4 * (np.log(z / z0) - psi(z / length) + psi(z0 / length)), least)

    low, high = np.full(len(x), least), np.full(len(x), 100.0)
    for _ in range(22):
        speed = np.sqrt(low * high)
        e = ustar / speed
        if length > 0:
            s = 0.7 * e * x / (1 + 1.5 * e * (x / length) ** (2 / 3))
            sy = 1.4 * sigma_v / ustar * s * (1 + 1.5 * s / length)
        else:
            s = 0.7 * e * x * (1 - e * x / length)
            sy = 1.4 * sigma_v / ustar * s / np.sqrt(1 - 2.5 * s / length)
        sigma_z = np.hypot(s, sigma_z0)
        mean = np.sqrt(2 / np.pi) * sigma_z * np.exp(-(h**2) / 2 / sigma_z**2) + h * erf(h / 2**0.5 / sigma_z)
        is_slow = wind * profile(np.maximum(mean, h)) / profile(wind_height) > speed
        low, high = np.where(is_slow, speed, low), np.where(is_slow, high, speed)
    return speed, sigma_z, sy, sigma_v


def brute_force(line, points, air, from_deg, h=1.0, sigma_z0=1.5, half_width=0.0, step_m=0.5):
    """The concentration at rows of x, y and z, all of one z, beside a line that emits 1 for each metre."""
    middles, headings, lengths = elements(line, step_m)
    nodes, z = np.geomspace(1, 6000, 1200), points[0][2]
    speed, sigma_z, sy, sigma_v = plume_at(nodes, air, h, sigma_z0)
    lid = np.maximum(air[3], h + 2.15 * sigma_z)

    def vertical(images):
        rises = [z + sign * h + 2 * image * lid for image in images for sign in (-1, 1)]
        return sum(np.exp(-(rise**2) / 2 / sigma_z**2) for rise in rises) / (
            np.sqrt(2 * np.pi) * sigma_z * speed
        )

    towards = -np.array([np.sin(np.radians(from_deg)), np.cos(np.radians(from_deg))])
    with_lid, without_lid, found = vertical(range(-4, 5)), vertical([0]), []
    for point in np.asarray(points)[:, :2]:
        way = point - middles
        x, y, r = way @ towards, way @ (towards[1], -towards[0]), np.maximum(np.hypot(*way.T), 1)
        sigma_y = np.hypot(np.interp(x, nodes, sy), half_width * (headings @ towards))
        plume = (
            np.interp(x, nodes, with_lid) * np.exp(-(y**2) / 2 / sigma_y**2) / (np.sqrt(2 * np.pi) * sigma_y)
        )
        meander = np.interp(r, nodes, without_lid) / (2 * np.pi * r)
        share = np.minimum(1, 2 * sigma_v**2 / np.interp(r, nodes, speed) ** 2)
        found.append((((1 - share) * plume * (x > 0) + share * meander) * lengths)[r < 5000].sum())
    return np.array(found)
