"""The sum of plume and meander over a road, for many hours at once, compiled.

Each point sees the road as elements, whose length grows with their distance. Across the wind an element's
plume is integrated in closed form. The hours come in blocks of nearly one wind direction. Those of a block
read the same rows of the table, so the processor takes eight of them in one instruction.
"""

import math

import numpy as np

from road_eia_gis.air.surface_layer.plume import MEANDER, PLUME_SHARE, SIGMA_Y, VERTICAL
from road_eia_gis.arrays import Floats, Ints
from road_eia_gis.grid.compiling import compiler, inliner

_FAST = {"contract", "reassoc", "arcp", "nsz", "nnan", "ninf"}
compiled = compiler(_FAST)
inlined = inliner(_FAST)

START_X, START_Y, END_X, END_Y, LINE_HALF_WIDTH, WEIGHT = range(6)
"""The columns of `lines`. The weight is how much a metre of the line counts towards an element's centre."""
EAST, NORTH, HEADING_EAST, HEADING_NORTH, HALF_LENGTH, HALF_WIDTH, DISTANCE, EMISSION = range(8)
"""The columns of `elements`: the way from its centre to the point, its unit vector and its size. From
`EMISSION` on there is a column for each scenario, in mg/s."""
LOOKUP_PER_M = 4
"""`lookup[i]` is the table's last distance that is not beyond i / this, in metres."""
_SOFT_M = 2.0  # keeps the elements under a point from shrinking to nothing
_FAR_M = 500.0  # from here on, elements are twice as long for their distance as beside the point
f32 = np.float32
u64 = np.uint64  # an unsigned index spares the check for one that counts from the end
_PLUME_SIGMAS = f32(4)
_NARROWEST_SPAN = f32(0.035)  # the integral over a narrower one would be lost in rounding
_NEAR_END, _FAR_END, _FACTOR = range(3)
_QUEUE = 1024


@compiled
def split_into_elements(
    points: Floats, lines: Floats, strengths: Floats, share: float, reach_m: float
) -> tuple[Floats, Ints]:
    """The elements of all points in turn, and the row at which each point's begin, with the end.

    No element is longer than `share` of its distance, or far away twice that. Long lines are cut, and short
    ones that follow each other are joined. `strengths` is [line, scenario], in mg/(m·s).
    """
    elements = np.zeros((256 * len(points), EMISSION + strengths.shape[1]), f32)
    firsts = np.zeros(len(points) + 1, np.int64)
    count = 0
    for point in range(len(points)):
        weight = first_x = first_y = 0.0
        for index in range(len(lines)):
            x = points[point, 0] - lines[index, START_X]
            y = points[point, 1] - lines[index, START_Y]
            run_x = lines[index, END_X] - lines[index, START_X]
            run_y = lines[index, END_Y] - lines[index, START_Y]
            length = math.sqrt(run_x * run_x + run_y * run_y)
            east = run_x / length
            north = run_y / length
            foot = x * east + y * north
            aside_squared = (x * north - y * east) ** 2
            half_chord = math.sqrt(max(reach_m * reach_m - aside_squared, 0.0))
            at = max(foot - half_chord, 0.0)
            end = min(foot + half_chord, length)
            while at < end - 1e-6:
                distance = math.sqrt(aside_squared + (at - foot) ** 2)
                longest = share * (distance + _SOFT_M) * min(1 + distance / _FAR_M, 2.0)
                step = min(longest, end - at)
                last_x = x - (at + step) * east
                last_y = y - (at + step) * north
                if weight == 0 or (last_x - first_x) ** 2 + (last_y - first_y) ** 2 > longest * longest:
                    if count == len(elements):
                        elements = np.concatenate((elements, np.zeros_like(elements)))
                    count += 1
                    weight = 0.0
                    first_x = x - at * east
                    first_y = y - at * north
                row = count - 1
                weight += step * lines[index, WEIGHT]
                part = step * lines[index, WEIGHT] / weight
                elements[row, EAST] += part * (last_x + step / 2 * east - elements[row, EAST])
                elements[row, NORTH] += part * (last_y + step / 2 * north - elements[row, NORTH])
                elements[row, HALF_WIDTH] += part * (
                    lines[index, LINE_HALF_WIDTH] - elements[row, HALF_WIDTH]
                )
                elements[row, HEADING_EAST] = first_x - last_x
                elements[row, HEADING_NORTH] = first_y - last_y
                for scenario in range(strengths.shape[1]):
                    elements[row, EMISSION + scenario] += step * strengths[index, scenario]
                at += step
        firsts[point + 1] = count
    for row in range(count):
        chord = math.sqrt(elements[row, HEADING_EAST] ** 2 + elements[row, HEADING_NORTH] ** 2) + 1e-9
        elements[row, HEADING_EAST] /= chord
        elements[row, HEADING_NORTH] /= chord
        elements[row, HALF_LENGTH] = chord / 2
        distance = math.sqrt(elements[row, EAST] ** 2 + elements[row, NORTH] ** 2)
        elements[row, DISTANCE] = min(max(distance, 1.0), reach_m)
    return elements[:count], firsts


@compiled
def add_meander(
    out: Floats, elements: Floats, firsts: Ints, table: Floats, distances: Floats, lookup: Ints
) -> None:
    """Add the meander, which is the same in all directions, to `out` [point, scenario, hour]."""
    weights = np.zeros((len(distances), out.shape[1]), f32)
    for point in range(len(out)):
        weights[:] = 0
        for row in range(firsts[point], firsts[point + 1]):
            distance = elements[row, DISTANCE]
            node = lookup[int(distance * LOOKUP_PER_M)]
            outer = (distance - distances[node]) / (distances[node + 1] - distances[node])
            for scenario in range(out.shape[1]):
                weights[node, scenario] += (1 - outer) * elements[row, EMISSION + scenario] / distance
                weights[node + 1, scenario] += outer * elements[row, EMISSION + scenario] / distance
        for node in range(len(distances)):
            for scenario in range(out.shape[1]):
                weight = weights[node, scenario]
                if weight != 0:
                    for hour in range(u64(out.shape[2])):
                        out[point, scenario, hour] += weight * table[MEANDER, node, hour]


@inlined
def _erfc(x: np.float32) -> np.float32:
    """The complementary error function for x ≥ 0, to 3e-7 (Abramowitz and Stegun, 7.1.28)."""
    x = x if x < f32(4) else f32(4)
    series = f32(0.0001520143) + x * (f32(0.0002765672) + x * f32(0.0000430638))
    series = f32(1) + x * (f32(0.0705230784) + x * (f32(0.0422820123) + x * (f32(0.0092705272) + x * series)))
    series *= series
    series *= series
    series *= series
    return f32(1) / (series * series)


@compiled
def add_plumes(
    out: Floats,
    elements: Floats,
    firsts: Ints,
    table: Floats,
    distances: Floats,
    lookup: Ints,
    towards: Floats,
    blocks: Ints,
    widest: Floats,
) -> None:
    """Add the plumes to `out` [point, scenario, hour].

    `towards` is [east or north, hour], the unit vector with the wind. `blocks` holds the first hour of each
    block, and the end. `widest` is [block, distance], the greatest σy among a block's hours.

    The work is done in three short loops over a queue of elements, since the processor cannot overlap the
    turns of one long loop.
    """
    queue = np.zeros((3, _QUEUE + out.shape[2]), f32)
    queued_rows = np.zeros(_QUEUE + 1, np.int64)
    for block in range(len(blocks) - 1):
        first = blocks[block]
        hours = blocks[block + 1] - first
        # The mean of the first and the last direction, and how far in radians the others can be from it
        block_east = (towards[0, first] + towards[0, first + hours - 1]) / f32(2)
        block_north = (towards[1, first] + towards[1, first + hours - 1]) / f32(2)
        slack = f32(math.hypot(towards[0, first] - block_east, towards[1, first] - block_north))
        for point in range(len(out)):
            count = 0
            for row in range(u64(firsts[point]), u64(firsts[point + 1])):
                distance = elements[row, DISTANCE]
                downwind = elements[row, EAST] * block_east + elements[row, NORTH] * block_north
                if downwind <= -slack * distance:
                    continue
                node = lookup[u64(min(max(downwind, f32(1)), distance) * f32(LOOKUP_PER_M))]
                across = abs(elements[row, EAST] * block_north - elements[row, NORTH] * block_east)
                clear = across - elements[row, HALF_LENGTH] - slack * distance
                if clear > _PLUME_SIGMAS * (widest[u64(block), node + u64(1)] + elements[row, HALF_WIDTH]):
                    continue
                ring = lookup[u64(distance * f32(LOOKUP_PER_M))]
                _queue_element(
                    queue, count, elements, row, table, distances, node, ring, towards, first, hours
                )
                queued_rows[count] = row
                count += 1
                if count * hours >= _QUEUE:
                    _add_queue(out, point, queue, queued_rows, count, elements, first, hours)
                    count = 0
            _add_queue(out, point, queue, queued_rows, count, elements, first, hours)


@inlined
def _queue_element(
    queue: Floats,
    place: int,
    elements: Floats,
    row: int,
    table: Floats,
    distances: Floats,
    node: int,
    ring: int,
    towards: Floats,
    first: int,
    hours: int,
) -> None:
    """Queue an element's hours: its two ends across the wind over √2·σy, and the factor of their integral.

    `node` and `ring` are the table's distances just short of its distance downwind, and of its own.
    """
    east = elements[row, EAST]
    north = elements[row, NORTH]
    heading_east = elements[row, HEADING_EAST]
    heading_north = elements[row, HEADING_NORTH]
    half_length = elements[row, HALF_LENGTH]
    half_width = elements[row, HALF_WIDTH]
    inner = distances[node]
    per_metre = f32(1) / (distances[node + u64(1)] - inner)
    ring_part = (elements[row, DISTANCE] - distances[ring]) / (distances[ring + u64(1)] - distances[ring])
    for step in range(u64(hours)):
        hour = u64(first) + step
        wind_east = towards[0, hour]
        wind_north = towards[1, hour]
        downwind = east * wind_east + north * wind_north
        part = min(max((max(downwind, f32(1)) - inner) * per_metre, f32(-1)), f32(2))
        vertical = max(_between(table, VERTICAL, node, hour, part), f32(0))
        own = _between(table, SIGMA_Y, node, hour, part)
        initial = half_width * (heading_east * wind_east + heading_north * wind_north)
        scale = f32(1) / math.sqrt(f32(2) * (own * own + initial * initial))
        across = abs(east * wind_north - north * wind_east) * scale
        half_span = half_length * abs(heading_east * wind_north - heading_north * wind_east) * scale
        half_span = max(half_span, _NARROWEST_SPAN)
        factor = _between(table, PLUME_SHARE, ring, hour, ring_part) * vertical * scale / (f32(4) * half_span)
        slot = u64(place * hours) + step
        queue[_NEAR_END, slot] = across - half_span
        queue[_FAR_END, slot] = across + half_span
        queue[_FACTOR, slot] = factor if downwind > 0 else f32(0)


@inlined
def _add_queue(
    out: Floats, point: int, queue: Floats, rows: Ints, count: int, elements: Floats, first: int, hours: int
) -> None:
    """Integrate the queued elements across the wind, and add them to a point's hours."""
    for slot in range(u64(count * hours)):
        beyond_near = _erfc(abs(queue[_NEAR_END, slot]))
        beyond_near = beyond_near if queue[_NEAR_END, slot] > 0 else f32(2) - beyond_near
        queue[_FACTOR, slot] *= max(beyond_near - _erfc(queue[_FAR_END, slot]), f32(0))
    for scenario in range(u64(out.shape[1])):
        for place in range(u64(count)):
            emission = elements[u64(rows[place]), u64(EMISSION) + scenario]
            if emission != 0:
                for step in range(u64(hours)):
                    value = queue[_FACTOR, place * u64(hours) + step]
                    out[u64(point), scenario, u64(first) + step] += emission * value


@inlined
def _between(table: Floats, quantity: int, node: int, hour: int, part: float) -> float:
    """A quantity of the table, part of the way from one distance to the next."""
    inner = table[quantity, node, hour]
    return inner + part * (table[quantity, node + u64(1), hour] - inner)
