"""A level as a sum of terms. Each is the change that one more part of the method makes to it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from road_eia_gis.arrays import Floats
from road_eia_gis.grid import evaluate
from road_eia_gis.noise import formulas
from road_eia_gis.noise.propagation import fan, kernel
from road_eia_gis.noise.propagation.model import PropagationModel
from road_eia_gis.noise.receptors.levels import Levels
from road_eia_gis.noise.receptors.points import coordinates
from road_eia_gis.noise.receptors.tabling import POINT
from road_eia_gis.noise.surroundings import Surroundings

RULES = {
    "source": "emission",
    "slope": "slope",
    "pavement": "pavement",
    "canyon": "canyon",
    "distance": "distance",
    "angle": "angle",
    "light": "distance",
    "air": "air_absorption",
    "ground": "ground",
    "terrain": "screening",
    "buildings": "screening",
    "barriers": "screening",
    "woods": "woods",
    "reflections": "reflections",
    "portals": "portals",
    "junction": "junction",
    "rows": "rows",
}
"""The terms in order, with the rule that has the clause of each. As codes they start with `term_`."""
_LEAST_DB = 1e-3
_ALWAYS = ("source", "distance", "angle", "air", "ground")
_KINDS = {
    "ground": [fan.COVER],
    "terrain": [fan.EARTH, fan.DECK],
    "buildings": [fan.BUILDING],
    "barriers": [fan.BARRIER, fan.DECK_BARRIER],
    "woods": [fan.WOOD],
}


def terms_table(tabled: Levels, site: Surroundings) -> pd.DataFrame:
    """Break the level at each point into its terms, as the table `noise_terms`.

    Terms that are zero are left out, but for the five that always apply.
    """
    names, totals = zip(*_running_totals(tabled, site), strict=True)
    with np.errstate(invalid="ignore"):
        values = np.diff(np.array(totals), axis=0, prepend=0).transpose(2, 1, 0)
    rows = tabled.table(POINT)[[*POINT, "year", "period"]]
    table = rows.loc[rows.index.repeat(len(names))].assign(term=names * len(rows), value_db=values.ravel())
    heard = np.repeat(np.isfinite(tabled.contribution.T.ravel()), len(names))
    table = table[heard & (table["term"].isin(_ALWAYS) | (table["value_db"].abs() > _LEAST_DB))]
    clauses = {name: site.study.rules[f"noise.{rule}"]["clause"] for name, rule in RULES.items()}
    return table.assign(clause=table["term"].map(clauses), term="term_" + table["term"]).reset_index(
        drop=True
    )


def equivalent_distances(model: PropagationModel, points: Floats) -> Floats:
    """The equivalent distance r from each point to the nearest road in the open."""
    model = model.without_mouths()
    lines = shapely.linestrings(np.stack([model.start, model.end], axis=1))
    shapes = shapely.points(points[:, :2])
    nearest = shapely.STRtree(lines).nearest(shapes)
    offset, elevation = model.lines[nearest, : kernel.HEIGHT - kernel.OFFSET].T
    plan = shapely.distance(shapes, lines[nearest])
    return formulas.equivalent_distance(plan, offset, model.elevation(points) - elevation)


def _running_totals(tabled: Levels, site: Surroundings) -> Iterator[tuple[str, Floats]]:
    """Yield each term's name and the level so far, as the terms of the model are added one by one."""
    points = coordinates(tabled.points)
    whole = site.model
    steps = site.sources.emitted.steps
    if not len(whole.route):
        yield "source", tabled.contribution
        return
    full = replace(whole, junctions=whole.junctions[:0])
    model = replace(full.without_mouths().with_reflections(0), scene=whole.scene.with_only_kinds([]))
    hard = replace(model, lines=model.lines * (np.arange(kernel.OFFSET, kernel.MOUTH + 1) != kernel.SOFT))
    still = replace(hard, physics=model.physics._replace(db_per_m=kernel.F(0)))
    # Where several stretches are heard, the emission terms are their mean, each weighted by how well.
    energies = np.vstack([*steps.values(), steps["source"].any(axis=0)])
    heard = evaluate(replace(still, weights=np.stack([energies, 0 * energies], axis=1)), points)
    emitted = np.split(heard[:-1], len(steps))
    geometry = heard[-1]
    yield from zip(steps, emitted - geometry, strict=True)
    spread = formulas.distance_attenuation(equivalent_distances(whole, points))
    yield "distance", emitted[-1] - geometry - spread
    yield "angle", emitted[-1]
    yield "light", evaluate(still, points)
    yield "air", evaluate(hard, points)
    kinds = []
    present = set(whole.scene.edges[fan.KIND])
    total = tabled.contribution
    for name, more in _KINDS.items():
        kinds += more
        if name == "ground" or present.intersection(more):
            total = evaluate(replace(model, scene=whole.scene.with_only_kinds(kinds)), points)
        yield name, total
    if whole.physics.reflections and whole.scene.reflects:
        total = evaluate(full.without_mouths(), points)
    yield "reflections", total
    if whole.mouths.any():
        total = evaluate(full, points)
    yield "portals", total
    yield "junction", total + whole.junction_db(points)
    yield "rows", total + whole.junction_db(points) - tabled.points["rows_db"].to_numpy(float)
