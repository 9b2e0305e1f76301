"""Propagation from road segments to points over open ground, compiled.

The loops run over points innermost, in single precision and without library calls, so that the compiler
can vectorise them. Coordinates are relative to the middle of the points, which keeps millimetres.
"""

import numpy as np

from road_eia_gis.arrays import Floats, Ints
from road_eia_gis.grid.compiling import compiler

F = np.float32
FAST = {"contract", "reassoc", "arcp", "nsz", "nnan", "ninf"}
compiled = compiler(FAST)
# What follows allocates nothing, and counting references to its arrays would take most of its time.
lean = compiler(FAST, _nrt=False, no_cfunc_wrapper=True)
# Python cannot call the next two kinds. LLVM does the inlining, since Numba's own is slow to compile.
called = compiler(FAST, _nrt=False, no_cfunc_wrapper=True, no_cpython_wrapper=True)
inlined = compiler(FAST, _nrt=False, no_cfunc_wrapper=True, no_cpython_wrapper=True, forceinline=True)

# Columns of `segments`. In plan: the unit vector along it, the origin's place along and across it, its length
UX, UY, ALONG, ACROSS, LENGTH = range(5)
# The outer lanes' offset; at its middle, the source's elevation and its height over the ground; 1 on soft
# ground; 1 if soft ground would count; its rise per metre; and how many segments it stands for when far away
OFFSET, ELEVATION, HEIGHT, SOFT, GROUNDED, GRADE, PROBE = range(5, 12)
# The width of the listed canyon that it lies in; and 1 if it stands for a tunnel's mouth, which faces ahead
CANYON, MOUTH = range(12, 14)
# Rows of `points`. The last two are 1 in a wood, and 1 on ground that is not of the usual kind.
X, Y, Z, ABOVE_GROUND, IN_WOOD, IN_COVER = range(6)
_NEPER = F(np.log(10) / 10)


@inlined
def fast_atan2(sine: F, cosine: F) -> F:
    """Approximate atan2 for a sine that is not negative.

    It is right to 2e-5 of the angle (Abramowitz and Stegun, 4.4.47).
    """
    across = abs(cosine)
    t = min(sine, across) / max(max(sine, across), F(1e-30))
    s = t * t
    angle = t * (
        F(0.999866) + s * (F(-0.3302995) + s * (F(0.180141) + s * (F(-0.085133) + s * F(0.0208351))))
    )
    angle = F(np.pi / 2) - angle if sine > across else angle
    return F(np.pi) - angle if cosine < F(0) else angle


@inlined
def energy_share_after_loss(loss_db: F) -> F:
    """Convert a loss in dB, not negative, to the share of energy that is left: 10^(-loss/10).

    It is right to 0.001 dB up to 30 dB, and goes on falling beyond.
    """
    x = min(loss_db, F(300)) * (_NEPER / F(16))
    share = F(1) / (F(1) + x * (F(1) + x * (F(1 / 2) + x * (F(1 / 6) + x * (F(1 / 24) + x * F(1 / 100))))))
    share *= share
    share *= share
    share *= share
    return share * share


@inlined
def equivalent_distance(plan: F, offset: F, rise: F) -> F:
    """Return √(r1·r2), the geometric mean of the distances to the two outer lanes; at least 7.5 m."""
    near = plan - offset
    far = plan + offset
    return max(np.sqrt(np.sqrt((near * near + rise * rise) * (far * far + rise * rise))), F(7.5))


@inlined
def line_spreading_factor(along: F, length: F, r: F) -> F:
    """Return (7.5/r)(θ/π), the share of energy that geometric spreading leaves from a piece of road.

    The piece starts `along` metres before the foot of the perpendicular.
    """
    return F(7.5 / np.pi) / r * fast_atan2(r * length, r * r + along * (along - length))


@inlined
def portal_directivity(mouth: F, along: F, r: F) -> F:
    """Return the directivity factor of a tunnel portal, or 1 for a segment that is no portal.

    It is ((1 + cos φ)/2)², with φ the angle from the tunnel's axis.
    """
    if not mouth:
        return F(1)
    half = F(0.5) + F(0.5) * along / np.sqrt(along * along + r * r)
    return half * half


@inlined
def soft_ground_loss_db(inverse_path: F, twice_mean_height: F) -> F:
    """Return the attenuation of a path over soft ground, in dB."""
    return max(F(4.8) - twice_mean_height * inverse_path * (F(17) + F(300) * inverse_path), F(0))


@compiled
def route_distance(segments: Floats, x: Floats, y: Floats, out: Floats) -> None:
    """Write to `out` the plan distance from each point to the nearest of the segments."""
    out[:] = F(1e30)
    for j in range(len(segments)):
        ux = segments[j, UX]
        uy = segments[j, UY]
        length = segments[j, LENGTH]
        along0 = segments[j, ALONG]
        across0 = segments[j, ACROSS]
        for i in range(len(x)):
            along = along0 + x[i] * ux + y[i] * uy
            across = across0 + y[i] * ux - x[i] * uy
            beyond = max(max(-along, along - length), F(0))
            out[i] = min(out[i], beyond * beyond + across * across)
    for i in range(len(x)):
        out[i] = np.sqrt(out[i])


@compiled
def add_segment(
    segment: Floats, points: Floats, nearest: Floats, db_per_m: F, line: Floats, light: Floats
) -> None:
    """Add one road segment's open-ground energy at each point, under the 10 lg r and the 15 lg r law."""
    ux = segment[UX]
    uy = segment[UY]
    length = segment[LENGTH]
    along0 = segment[ALONG]
    across0 = segment[ACROSS]
    mouth = segment[MOUTH]
    offset = segment[OFFSET]
    elevation = segment[ELEVATION]
    height = segment[HEIGHT]
    soft = segment[SOFT]
    x = points[X]
    y = points[Y]
    z = points[Z]
    above_ground = points[ABOVE_GROUND]
    for i in range(len(x)):
        along = along0 + x[i] * ux + y[i] * uy
        across = abs(across0 + y[i] * ux - x[i] * uy)
        rise = z[i] - elevation
        r = equivalent_distance(across, offset, rise)
        spread = line_spreading_factor(along, length, r) * portal_directivity(mouth, along, r)
        path = equivalent_distance(max(across, nearest[i]), offset, rise)
        inverse = F(1) / path
        ground = soft_ground_loss_db(inverse, height + above_ground[i])
        share = spread * energy_share_after_loss(soft * ground + db_per_m * (path - F(7.5)))
        line[i] += share
        light[i] += share * np.sqrt(F(7.5) * inverse)


@compiled
def add_open_ground_energy(
    segments: Floats, source_of: Ints, route_starts: Ints, points: Floats, db_per_m: F, out: Floats
) -> None:
    """Add to `out` [law, source, point] the open-ground energy, for unit energy at 7.5 m from each source.

    Segments come route by route. `points` has the rows x, y, elevation and height above the ground. Law 0
    is 10 lg r and law 1 is 15 lg r.
    """
    nearest = np.empty(points.shape[1], F)
    for route in range(len(route_starts) - 1):
        first = route_starts[route]
        last = route_starts[route + 1]
        route_distance(segments[first:last], points[X], points[Y], nearest)
        for j in range(first, last):
            k = source_of[j]
            add_segment(segments[j], points, nearest, db_per_m, out[0, k], out[1, k])
