"""From a road with its traffic to the noise model."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from road_eia_gis.arrays import Bools, Floats
from road_eia_gis.noise.emission.portals import mouths, with_sills
from road_eia_gis.noise.emission.strength import Emission, emission
from road_eia_gis.noise.propagation.kernel import F
from road_eia_gis.noise.propagation.model import PropagationModel
from road_eia_gis.noise.propagation.scene import Scene
from road_eia_gis.noise.propagation.screening import Physics
from road_eia_gis.project.noise import NoiseSettings
from road_eia_gis.standards import Rules
from road_eia_gis.study.ground import Ground
from road_eia_gis.study.roadbed import Roadbed

Span = tuple[str, float, float]
"""A route and two stations."""
_SLOPE_CLASS_PERCENT = 0.5
_OWN_WALL_SLACK_M = 0.5  # points are set out from simplified walls
_SHORT_M = 40.0
_PROBE_EVERY = 8  # far away, one short segment in so many is traced


@dataclass(frozen=True)
class Sources:
    """A road's pieces, grouped into sources: the parts of a section that emit alike."""

    bed: Roadbed
    settings: NoiseSettings
    rules: Rules
    canyons: Sequence[tuple[Span, float, float]] = ()
    """Stretches between reflecting buildings, with the dB that these add and their distance apart."""
    quiet: Sequence[Span] = ()
    """Stretches to be laid with low-noise pavement."""
    gone: Sequence[Span] = ()
    """Stretches that are no longer there."""

    @cached_property
    def pieces(self) -> pd.DataFrame:
        """The road's straight pieces as noise sources, with `pavement`, `canyon_db`, `canyon_m`, `source`."""
        pieces = self.bed.pieces(short=bool(self.bed.profiles or self.canyons or self.quiet or self.gone))
        pieces = with_sills(self.bed, pieces)
        for span in self.gone:
            pieces = pieces[~_pieces_in_span(pieces, span)].reset_index(drop=True)
        given = self.bed.road.sections.loc[pieces["section"], ["slope", "pavement"]].set_axis(pieces.index)
        pieces = pieces.assign(slope=given["slope"].fillna(pieces["slope"]), pavement=given["pavement"])
        pieces[["canyon_db", "canyon_m"]] = 0.0
        for span, added_db, spacing_m in self.canyons:
            pieces.loc[_pieces_in_span(pieces, span), ["canyon_db", "canyon_m"]] = added_db, spacing_m
        for span in self.quiet:
            pieces.loc[_pieces_in_span(pieces, span), "pavement"] = "low_noise"
        alike = ["section", "pavement", "canyon_db", pieces["slope"] // _SLOPE_CLASS_PERCENT]
        return pieces.assign(source=pieces.groupby(alike).ngroup())

    @cached_property
    def segments(self) -> pd.DataFrame:
        """All source segments: the road's pieces, then the tunnel mouths, each with a `path` of its own.

        `piece` is the piece that a segment is or that it opens on, and `gain` multiplies its emission.
        """
        pieces = self.pieces
        radius_m = self.rules["noise.portals"]["radius_m"]
        pieces = pieces.assign(
            piece=pieces.index, path=pd.factorize(pieces["route"])[0], gain=1.0, mouth=False
        )
        found = mouths(self.bed.road, pieces, radius_m, self.settings.tunnel_absorption)
        if found.empty:
            return pieces.assign(above_m=self.settings.source_height)
        more = {name: pieces[name].max() + 1 + np.arange(len(found)) for name in ("source", "path")}
        parts = pieces.assign(above_m=self.settings.source_height), found.assign(**more, mouth=True)
        return pd.concat(parts, ignore_index=True)

    @cached_property
    def table(self) -> pd.DataFrame:
        """For each source its `section`, `pavement`, `canyon_db`, `gain` and mean `slope`."""
        firsts = dict.fromkeys(("section", "pavement", "canyon_db", "gain"), "first")
        return self.segments.groupby("source").agg(firsts | {"slope": "mean"})

    @cached_property
    def emitted(self) -> Emission:
        """The emission of each source in each year and period."""
        return emission(self.bed.road, self.settings, self.rules, self.table)

    def model(self, scene: Scene, junctions: Floats | None = None) -> PropagationModel:
        """Build the propagation model of these sources among a scene's ground and obstacles."""
        pieces = self.segments
        emitted = self.emitted
        start = pieces[["x0", "y0"]].to_numpy()
        end = pieces[["x1", "y1"]].to_numpy()
        rule = self.rules["noise.junction"]
        return PropagationModel(
            start,
            end,
            self._kernel_line_columns(start, end, scene.ground),
            pieces["source"].to_numpy(),
            pieces["path"].to_numpy(),
            np.stack([emitted.energy * ~emitted.light, emitted.energy * emitted.light], axis=1),
            scene,
            physics(self.settings, self.rules),
            2 * round(180 / self.settings.ray_step),
            np.empty((0, 2)) if junctions is None else junctions,
            np.column_stack([rule["within_m"], rule["added_db"]]),
        )

    def _kernel_line_columns(self, start: Floats, end: Floats, ground: Ground) -> Floats:
        """Pack each segment's heights, ground, slope and so on into the array that the kernel reads."""
        segments = self.segments
        sections = self.bed.road.sections.loc[segments["section"]]
        z0, z1, height = segments[["z0", "z1", "above_m"]].to_numpy(float).T
        surface = (z0 + z1) / 2
        mouth = segments["mouth"].to_numpy(bool)
        over_ground = np.maximum(surface - ground.natural_elevation((start + end) / 2), 0) + height
        grounded = (sections["type"] != "bridge") | self.rules["noise.ground"]["on_bridges"]
        soft = grounded & (self.settings.ground == "soft")
        length = np.hypot(*(end - start).T)
        short = (length < _SHORT_M) & ~mouth
        probe = np.where(short, _PROBE_EVERY * (np.cumsum(short) % _PROBE_EVERY == 1), 1)
        columns = sections["lane_offset"], surface + height, over_ground, soft, grounded
        return np.column_stack([*columns, (z1 - z0) / length, probe, segments["canyon_m"], mouth])


def physics(settings: NoiseSettings, rules: Rules) -> Physics:
    """Collect the constants of absorption, screening and reflection that the noise kernels need."""
    screen, woods, walls = (rules[f"noise.{name}"] for name in ("screening", "woods", "reflections"))
    return Physics(
        F(settings.air_absorption / 1000),
        F(screen["reach_m"]),
        F(max(screen["far_reach_m"], screen["reach_m"])),
        F(40 / max(screen["wavelength_m"], 1e-3)),
        F(10 ** (-screen["one_edge_max_db"] / 10)),
        F(10 ** (-screen["several_edges_max_db"] / 10)),
        F(screen["adds_to_ground"]),
        F(woods["from_m"]),
        F(woods["db_per_m"]),
        F(woods["max_db"]),
        F(settings.tree_height),
        settings.reflections,
        F(walls["long_wall_m"]),
        F(walls["house_path_m"]),
        F(walls["house_path_times"]),
        F(screen["reach_m"]),
        F(rules["noise.facade"]["distance_m"] + _OWN_WALL_SLACK_M),
    )


def _pieces_in_span(pieces: pd.DataFrame, span: Span) -> Bools:
    """True for the pieces whose middle lies within a span of route, start and end."""
    return ((pieces["route"] == span[0]) & ((pieces["s0"] + pieces["s1"]) / 2).between(*span[1:])).to_numpy()
