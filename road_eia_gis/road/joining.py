"""Joining unordered pieces into continuous lines, going straightest at junctions.

Ends are numbered: 2i is the start of chain i, and 2i + 1 is its end.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet
from scipy.spatial import KDTree

from road_eia_gis.arrays import Bools, Floats, Ints
from road_eia_gis.road.pieces import JOIN_M, Piece, along, between, stations_of

GAP = -1
"""The feature of a segment that only links two parts of a route, and is no road."""
_TOUCH_M = 0.001
_ONE_WAY_VOTE = 0.001
LONGEST_GAP_M = 50.0
STRAIGHT_ON = 0.94  # the cosine of 20°
# How far one end may lie beside the way that the other points.
_ASIDE_M = 2.0
_ASIDE_SHARE = 0.2
_LOOK_AHEAD_M = 100.0  # a ramp leaves on a tangent, so its first metres are as straight as the main line


@dataclass(frozen=True)
class Chain:
    """Pieces joined end to end."""

    xyz: Floats
    feature: Ints
    """For each segment, the feature that it came from."""
    drawn_m: float
    """The length drawn in this direction, less the length drawn against it."""
    steps_m: Floats | None = None
    """What each segment adds to the stations, where that is not its length."""

    @cached_property
    def stations(self) -> Floats:
        """The distance along the chain to each vertex."""
        return stations_of(self.xyz) if self.steps_m is None else np.r_[0.0, np.cumsum(self.steps_m)]

    @cached_property
    def drawn_features(self) -> Ints:
        """The features that it is made of, each once."""
        return np.unique(self.feature[self.feature != GAP])

    @cached_property
    def length_m(self) -> float:
        """The length without gaps."""
        return float(np.diff(self.stations)[self.feature != GAP].sum())

    def at(self, stations_m: Floats) -> Floats:
        """The x, y and z at stations."""
        return along(self.xyz, self.stations, stations_m)

    def feature_at(self, stations_m: Floats) -> Ints:
        """The features at stations. Beyond an end it is the feature at that end."""
        return self.feature[np.clip(np.searchsorted(self.stations, stations_m) - 1, 0, len(self.feature) - 1)]

    def reversed(self) -> "Chain":
        """The same line, running the other way."""
        steps_m = None if self.steps_m is None else self.steps_m[::-1]
        return Chain(self.xyz[::-1], self.feature[::-1], -self.drawn_m, steps_m)

    def part(self, start_m: float, end_m: float) -> "Chain":
        """The stretch between two stations."""
        at = between(self.stations, start_m, end_m)
        steps_m = None if self.steps_m is None else np.diff(at)
        return Chain(self.at(at), self.feature_at((at[:-1] + at[1:]) / 2), end_m - start_m, steps_m)

    def as_drawn(self) -> "Chain":
        """The chain, turned to run the way that most of its length was drawn."""
        return self if self.drawn_m >= 0 else self.reversed()


def join(pieces: list[Piece], is_one_way: Bools) -> list[Chain]:
    """Continuous lines from pieces, longest first. `is_one_way` marks features that are one carriageway."""
    # A carriageway is often drawn in its direction of travel, which says little of the road's.
    votes = np.where(is_one_way, _ONE_WAY_VOTE, 1.0)
    chains = [
        Chain(p.xyz, np.full(len(p.xyz) - 1, p.feature), stations_of(p.xyz)[-1] * votes[p.feature])
        for p in pieces
    ]
    # Plain joints first: only whole stretches between junctions show which way is straight on.
    for choose in (_exact_joints, _plain_joints, _straightest_joints):
        chains = list(_link_chains(chains, choose(chains)))
    return sorted(chains, key=lambda chain: -chain.length_m)


def across_gaps(chains: list[Chain]) -> tuple[list[Chain], float]:
    """Join loose ends that plainly continue each other. Gives the chains and the length added."""
    pairs = ends_within(chains, LONGEST_GAP_M)
    ends = end_points(chains)
    if not len(pairs):
        return chains, 0.0
    tree = shapely.STRtree([outline(chain) for chain in chains])
    end, line = tree.query(shapely.points(ends), "dwithin", distance=JOIN_M)
    pairs = pairs[~np.isin(pairs, end[end // 2 != line]).any(axis=1)]
    outward = outward_headings(chains, LONGEST_GAP_M / 5)
    gap = ends[pairs[:, 1]] - ends[pairs[:, 0]]
    length = np.hypot(*gap.T)
    plain = -(outward[pairs[:, 0]] * outward[pairs[:, 1]]).sum(axis=1) > STRAIGHT_ON
    for way in (outward[pairs[:, 0]], -outward[pairs[:, 1]]):
        plain &= ((gap * way).sum(axis=1) > 0) & is_in_line(gap, way)
    pairs = pairs[plain][np.argsort(length[plain], kind="stable")]
    linked = sorted(_link_chains(chains, pairs), key=lambda chain: -chain.length_m)
    return linked, sum(chain.length_m for chain in linked) - sum(chain.length_m for chain in chains)


def string_together(chains: list[Chain]) -> Chain:
    """One chain from the separate parts of a named route, each added at the end nearest to it."""
    whole = chains[0]
    rest = chains[1:]
    while rest:
        ends = np.array([chain.xyz[[0, -1], :2] for chain in rest])
        gaps = np.linalg.norm(ends[:, :, None] - whole.xyz[[0, -1], :2], axis=-1)
        index, its_end, our_end = np.unravel_index(gaps.argmin(), gaps.shape)
        whole = whole if our_end else whole.reversed()
        part = rest.pop(index).reversed() if its_end else rest.pop(index)
        features = np.r_[whole.feature, GAP, part.feature]
        whole = Chain(np.r_[whole.xyz, part.xyz], features, whole.drawn_m + part.drawn_m)
    return whole


def outline(chain: Chain) -> shapely.LineString:
    """The chain as a line in plan, without heights."""
    return shapely.LineString(chain.xyz[:, :2])


def end_points(chains: list[Chain]) -> Floats:
    """The x and y of each end."""
    return np.array([chain.xyz[[0, -1], :2] for chain in chains]).reshape(-1, 2)


def ends_within(chains: list[Chain], reach_m: float) -> Ints:
    """The pairs of ends of different chains that lie within a distance of each other."""
    pairs = KDTree(end_points(chains)).query_pairs(reach_m, output_type="ndarray")
    return pairs[pairs[:, 0] // 2 != pairs[:, 1] // 2]


def _plain_joints(chains: list[Chain], reach_m: float = JOIN_M) -> Ints:
    """The pairs of ends that meet with no third end there."""
    pairs = ends_within(chains, reach_m)
    meetings = np.bincount(pairs.ravel(), minlength=2 * len(chains))
    pairs = pairs[(meetings[pairs] == 1).all(axis=1)]
    # A ring stays open at its last joint: let that be where its first piece begins.
    return pairs[np.argsort(-pairs.min(axis=1), kind="stable")]


def _exact_joints(chains: list[Chain]) -> Ints:
    """Ends that touch, with no loose end nearby. Pieces under a metre long would look like junctions."""
    touching = _plain_joints(chains, _TOUCH_M)
    near = ends_within(chains, JOIN_M)
    contested = near[~np.isin(near, touching).all(axis=1)]
    return touching[~np.isin(touching, contested).any(axis=1)]


def _straightest_joints(chains: list[Chain]) -> Ints:
    """The pairs of ends that meet, the straightest first."""
    pairs = ends_within(chains, JOIN_M)
    cosine = -outward_headings(chains)[pairs].prod(axis=1).sum(axis=1)
    order = np.argsort(-cosine, kind="stable")
    return pairs[order][cosine[order] > -0.5]  # never turn back on oneself at a junction


def outward_headings(chains: Sequence[Chain], over_m: float = _LOOK_AHEAD_M) -> Floats:
    """For each end, the unit vector in which its chain points there, judged over a length."""
    steps = []
    for chain in chains:
        inside_m = min(over_m, chain.length_m / 2)
        steps.append(chain.xyz[[0, -1]] - chain.at(np.array([inside_m, chain.stations[-1] - inside_m])))
    outward = np.reshape(steps, (-1, 3))[:, :2]
    return outward / np.maximum(np.hypot(*outward.T), 1e-9)[:, None]


def is_in_line(gaps: Floats, headings: Floats) -> Bools:
    """Whether each gap runs along a heading, forwards or backwards, and not beside it."""
    aside_m = np.abs(gaps[..., 0] * headings[..., 1] - gaps[..., 1] * headings[..., 0])
    return aside_m <= _ASIDE_M + _ASIDE_SHARE * np.linalg.norm(gaps, axis=-1)


def walks(count: int, pairs: Ints) -> Iterator[list[tuple[int, bool]]]:
    """Link so many lines at pairs of their ends, taken in the order given, and close no ring.

    Each walk lists its lines in order, each with whether it is walked from its end to its start.
    """
    partner: dict[int, int] = {}
    joined = DisjointSet(range(count))
    for one, other in pairs.tolist():
        if one not in partner and other not in partner and joined.merge(one // 2, other // 2):
            partner[one] = other
            partner[other] = one
    for members in joined.subsets():
        entry: int | None = min(end for n in members for end in (2 * n, 2 * n + 1) if end not in partner)
        walk = []
        while entry is not None:
            walk.append((entry // 2, bool(entry % 2)))
            entry = partner.get(entry ^ 1)
        yield walk


def _link_chains(chains: list[Chain], pairs: Ints) -> Iterator[Chain]:
    """Join chains at pairs of their ends, taken in the order given."""
    for walk in walks(len(chains), pairs):
        yield _concatenate([chains[n].reversed() if is_against else chains[n] for n, is_against in walk])


def _drawn_up_to(chain: Chain, following: Chain) -> Chain:
    """The chain, drawn on to the start of the next if that lies beyond a gap."""
    if np.hypot(*(following.xyz[0] - chain.xyz[-1])[:2]) <= JOIN_M:
        return chain
    # The lower number, so that the way in which the pieces were drawn makes no difference
    feature = min(chain.feature[-1], following.feature[0])
    return Chain(np.r_[chain.xyz, following.xyz[:1]], np.r_[chain.feature, feature], chain.drawn_m)


def _concatenate(chains: list[Chain]) -> Chain:
    """One chain from several that follow each other. Ends that meet are moved to their midpoint."""
    chains = [*map(_drawn_up_to, chains, chains[1:]), chains[-1]]
    xyz = np.concatenate([chains[0].xyz[:1], *(chain.xyz[1:] for chain in chains)])
    joints = np.cumsum([len(chain.feature) for chain in chains[:-1]], dtype=int)
    for joint, following in zip(joints, chains[1:], strict=True):
        xyz[joint] = (xyz[joint] + following.xyz[0]) / 2
    features = np.concatenate([chain.feature for chain in chains])
    return Chain(xyz, features, sum(chain.drawn_m for chain in chains))
