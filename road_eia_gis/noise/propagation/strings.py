"""The shortest sound path from a receiver to a source, over everything on the ray between them, compiled.

It is called a *string*, since it lies as a taut string would.

A ray's profile is a row of nodes, nearest first; node 0 is the point itself. Each node knows the one before
it on the string that is drawn tight from the point to it, so the string to any source takes a few steps.
"""

from typing import NamedTuple

import numpy as np

from road_eia_gis.arrays import Floats
from road_eia_gis.noise.propagation.fan import (
    CROSSING_KIND,
    DECK_ELEVATION,
    DISTANCE,
    NODES,
    OTHERS,
    SIN_INCIDENCE,
    SOLIDS,
    SOLIDS_USED,
    TERRAIN_SAMPLES_USED,
    TOP,
    WOOD,
    ZERO,
    Fan,
)
from road_eia_gis.noise.propagation.kernel import F, called, inlined

# Columns of a node after DISTANCE, TOP and SIN_INCIDENCE: the string's length to it, the node before it on
# the string, the last node that is terrain, and there the area under the terrain's profile
STRING, BEFORE, GROUND, AREA = range(3, 7)
NO_TERRAIN = F(-1e6)
_SAME_DECK_M = F(4)  # a source this near a deck's elevation drives on it or beside it
_GIRDER_M = F(1.5)


class Terrain(NamedTuple):
    """The terrain that screens, and the origin's place in it."""

    cells: Floats
    column: F
    row: F
    per_m: F
    """Cells to a metre."""


class Receiver(NamedTuple):
    """The point that rays start from."""

    x: F
    y: F
    z: F
    height: F
    in_wood: F
    in_cover: F
    """1 on ground that is not of the usual kind."""


@inlined
def last_diffraction_edge(nodes: Floats, ray: int, node: int, at: F, top: F) -> int:
    """Return the last node that the sound path bends over on its way to a place; 0 if it runs straight.

    The place lies beyond `node`.
    """
    while node:
        before = int(nodes[ray, node, BEFORE])
        at0 = nodes[ray, before, DISTANCE]
        top0 = nodes[ray, before, TOP]
        if (nodes[ray, node, TOP] - top0) * (at - at0) > (top - top0) * (nodes[ray, node, DISTANCE] - at0):
            break
        node = before
    return node


@inlined
def path_length_via_node(nodes: Floats, ray: int, node: int, at: F, top: F) -> F:
    """Return the length of the sound path from the receiver over a node to a place."""
    run = at - nodes[ray, node, DISTANCE]
    rise = top - nodes[ray, node, TOP]
    return nodes[ray, node, STRING] + np.sqrt(run * run + rise * rise)


@inlined
def path_difference_m(nodes: Floats, ray: int, node: int, at: F, top: F) -> F:
    """Return δ: how much longer the sound path over a diffraction edge is than the straight line.

    A string that meets a long edge aslant slides along it, which shortens a steep leg.
    """
    longer = path_length_via_node(nodes, ray, node, at, top) - np.sqrt(at * at + top * top)
    sin_incidence = nodes[ray, node, SIN_INCIDENCE]
    near = nodes[ray, node, DISTANCE]
    if sin_incidence < 1:
        height = nodes[ray, node, TOP] - top * near / at
        longer -= _oblique_correction_m(at - near, height, sin_incidence)
        longer -= F(0) if nodes[ray, node, BEFORE] else _oblique_correction_m(near, height, sin_incidence)
    return max(longer, F(0))


@inlined
def _oblique_correction_m(run: F, rise: F, sin_incidence: F) -> F:
    """Return the change in the length of one leg of a path that meets a long edge aslant."""
    across = run * sin_incidence
    # Each leg's length beyond its run, written so that single precision keeps the difference
    upright = rise * rise / (np.sqrt(run * run + rise * rise) + run + F(1e-6))
    return upright - sin_incidence * rise * rise / (np.sqrt(across * across + rise * rise) + across + F(1e-6))


@inlined
def append_profile_node(nodes: Floats, ray: int, node: int, at: F, top: F) -> None:
    """Add a place to a ray's profile as its next node, with the taut path from the receiver to it."""
    before = last_diffraction_edge(nodes, ray, node - 1, at, top)
    nodes[ray, node, STRING] = path_length_via_node(nodes, ray, before, at, top)
    nodes[ray, node, DISTANCE] = at
    nodes[ray, node, TOP] = top
    nodes[ray, node, BEFORE] = before


@inlined
def terrain_at(terrain: Floats, column: F, row: F) -> F:
    """Interpolate the terrain's elevation between cell centres; NO_TERRAIN beside a cell that has none."""
    if not (0 <= column < terrain.shape[1] - 1 and 0 <= row < terrain.shape[0] - 1):
        return NO_TERRAIN
    j, i = np.uint32(column), np.uint32(row)
    a, b, c, d = terrain[i, j], terrain[i, j + 1], terrain[i + 1, j], terrain[i + 1, j + 1]
    south = a + (b - a) * (column - F(j))
    north = c + (d - c) * (column - F(j))
    return south + (north - south) * (row - F(i)) if min(min(a, b), min(c, d)) > NO_TERRAIN else NO_TERRAIN


@inlined
def extend_profile_to(fan: Fan, ray: int, at: F, terrain: Terrain, receiver: Receiver) -> int:
    """Extend a ray's profile of edges and terrain to a distance, and return its last node short of that."""
    nodes = fan.nodes
    counts = fan.counts
    solid = fan.solid
    n = counts[ray, NODES]
    taken = counts[ray, SOLIDS_USED]
    marched = counts[ray, TERRAIN_SAMPLES_USED]
    while True:
        edge = solid[ray, taken, DISTANCE] if taken < counts[ray, SOLIDS] else F(1e30)
        step = fan.stations[marched]
        if min(edge, step) >= at:
            break
        ground = nodes[ray, n - 1, GROUND]
        if edge <= step:
            top = solid[ray, taken, TOP]
            nodes[ray, n, SIN_INCIDENCE] = solid[ray, taken, SIN_INCIDENCE]
            taken += 1
        else:
            marched += 1
            east, north = (
                receiver.x + fan.directions[ray, 0] * step,
                receiver.y + fan.directions[ray, 1] * step,
            )
            column, row = terrain.column + east * terrain.per_m, terrain.row + north * terrain.per_m
            top = terrain_at(terrain.cells, column, row)
            if top == NO_TERRAIN:
                continue
            top -= receiver.z
            nodes[ray, n, AREA] = area_under_terrain(nodes, ray, int(ground), step, top, receiver.height)
            ground = F(n)
            nodes[ray, n, SIN_INCIDENCE] = F(1)
        append_profile_node(nodes, ray, n, min(edge, step), top)
        nodes[ray, n, GROUND] = ground
        n += 1
    counts[ray, NODES] = n
    counts[ray, SOLIDS_USED] = taken
    counts[ray, TERRAIN_SAMPLES_USED] = marched
    node = n - 1
    while node and nodes[ray, node, DISTANCE] >= at:
        node -= 1
    return node


@inlined
def truncate_ray(fan: Fan, ray: int, at: F, terrain: Terrain, receiver: Receiver) -> int:
    """Drop all that a ray crosses from a distance on, and return the last node left in its profile."""
    counts = fan.counts
    other = fan.other
    node = extend_profile_to(fan, ray, at, terrain, receiver)
    taken = counts[ray, SOLIDS_USED]
    marched = counts[ray, TERRAIN_SAMPLES_USED]
    kept = 0
    while taken and fan.solid[ray, taken - 1, DISTANCE] >= at:
        taken -= 1
    while marched and fan.stations[marched - 1] >= at:
        marched -= 1
    for row in range(counts[ray, OTHERS]):
        if other[ray, row, DISTANCE] < at:
            for column in range(CROSSING_KIND + 1):
                other[ray, kept, column] = other[ray, row, column]
            kept += 1
    counts[ray, SOLIDS] = taken
    counts[ray, SOLIDS_USED] = taken
    counts[ray, OTHERS] = kept
    counts[ray, NODES] = node + 1
    counts[ray, TERRAIN_SAMPLES_USED] = marched
    return node


@inlined
def area_under_terrain(nodes: Floats, ray: int, ground: int, at: F, top: F, height: F) -> F:
    """Return the area under a ray's terrain profile, from the receiver to a place.

    It is carried on from `ground`, the last node that is terrain.
    """
    top0 = nodes[ray, ground, TOP] if ground else -height
    return nodes[ray, ground, AREA] + F(0.5) * (top0 + top) * (at - nodes[ray, ground, DISTANCE])


@called
def reroute_over_decks(fan: Fan, ray: int, node: int, at: F, top: F) -> int:
    """Redraw a sound path over the bridge decks that it cannot pass under, and return its last edge.

    The path so far rests on `node`. The new one is drawn in the fan's scratch row.
    """
    nodes = fan.nodes
    other = fan.other
    scratch = fan.scratch
    n = ZERO + 1
    for k in range(fan.counts[ray, OTHERS]):
        if other[ray, k, CROSSING_KIND] < WOOD and other[ray, k, DISTANCE] < at:
            deck = other[ray, k, DECK_ELEVATION]
            if abs(top - deck) < _SAME_DECK_M or top * other[ray, k, DISTANCE] / at > deck - _GIRDER_M:
                n = _insert_node_by_distance(scratch, n, other, ray, k)
    while node:
        n = _insert_node_by_distance(scratch, n, nodes, ray, node)
        node = int(nodes[ray, node, BEFORE])
    for k in range(1, n):
        append_profile_node(scratch, ZERO, k, scratch[0, k, DISTANCE], scratch[0, k, TOP])
    return last_diffraction_edge(scratch, ZERO, n - 1, at, top)


@inlined
def _insert_node_by_distance(scratch: Floats, count: int, rows: Floats, ray: int, row: int) -> int:
    """Insert a crossing or node into the scratch row in order of distance; return the new count."""
    k = count
    while k > 1 and scratch[0, k - 1, DISTANCE] > rows[ray, row, DISTANCE]:
        for column in (DISTANCE, TOP, SIN_INCIDENCE):
            scratch[0, k, column] = scratch[0, k - 1, column]
        k -= 1
    for column in (DISTANCE, TOP, SIN_INCIDENCE):
        scratch[0, k, column] = rows[ray, row, column]
    return count + 1


@inlined
def length_inside_outlines(fan: Fan, ray: int, kind: int, starts_inside: F, near: F, far: F) -> F:
    """Return the length of a ray, between two distances, that lies within woods or other ground cover."""
    length = starts_inside * (far - near)
    for k in range(fan.counts[ray, OTHERS]):
        if fan.other[ray, k, CROSSING_KIND] == kind:
            length += fan.other[ray, k, TOP] * (far - min(max(fan.other[ray, k, DISTANCE], near), far))
    return min(max(length, F(0)), far - near)
