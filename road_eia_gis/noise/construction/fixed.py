"""Sources that stay in one place: the works' plants and yards, and the plant of the road's own sites."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis.arrays import Bounds, Floats
from road_eia_gis.grid import Corridor, contour, evaluate_grids
from road_eia_gis.noise import formulas
from road_eia_gis.noise.construction.phases import NEAREST_M, Works, works_from_machines
from road_eia_gis.noise.grids import LEVELS_DB
from road_eia_gis.results import Part
from road_eia_gis.study import Study
from road_eia_gis.study.sites import site_named
from road_eia_gis.words import Message

_COLUMNS = ["name", "phase", "unit_db", "geometry"]
_RADIUS_M = (200.0, 1000.0)
_UNDER_LIMIT_DB = 3.0  # the grid runs on until the level is so far under the lowest limit


class PointSources(NamedTuple):
    """A model of point sources whose level falls by 20 lg r in plan, with one scenario."""

    xy: Floats
    unit_db: Floats

    @classmethod
    def from_layer(cls, sources: gpd.GeoDataFrame) -> "PointSources":
        """Build the model from a layer of points with their level at one metre, `unit_db`."""
        return cls(sources.get_coordinates().to_numpy(), sources["unit_db"].to_numpy(float))

    def near(self, bounds: Bounds) -> "PointSources":
        """Return the model unchanged: its few sources are all kept for any bounds."""
        return self

    def __call__(self, points: Floats) -> Floats:
        """Compute the level in dB [1, point] of all the sources together."""
        distance = np.maximum(np.linalg.norm(points[:, None, :2] - self.xy, axis=2), NEAREST_M)
        heard = formulas.energy(formulas.point_source(self.unit_db, 1.0, distance))
        return formulas.level(heard.sum(axis=1))[None]


def operating_plant_sources(study: Study) -> gpd.GeoDataFrame:
    """Build point sources for the machinery in `noise.plant`, each at the middle of its site.

    Each has its level at one metre.
    """
    rows = []
    for number, plant in enumerate(study.project.noise.plant, 1):
        key = f"noise.plant[{number}]"
        middle = site_named(study.sites, plant.site, key).point_on_surface()
        rows.append(
            (
                plant.site,
                "during_operation",
                works_from_machines(study, plant.site, plant.machines, key).unit_db,
                middle,
            )
        )
    return gpd.GeoDataFrame(pd.DataFrame(rows, columns=_COLUMNS), crs=study.road.crs)


def add_fixed_sources(part: Part, study: Study, phases: Sequence[Works]) -> None:
    """Add the layer of fixed noise sources and their construction and operation grids to the results."""
    plant = operating_plant_sources(study)
    sites = study.sites
    if sites is None:
        return
    unknown = sites["name"][(sites["kind"] == "service_area") & ~sites["name"].isin(plant["name"])]
    if len(unknown):
        part.findings.append(Message("finding.plant_not_given", names=list(unknown)))
    rows = [*_construction_site_sources(study, phases), *plant.itertuples(index=False, name=None)]
    if not rows:
        return
    sources = gpd.GeoDataFrame(pd.DataFrame(rows, columns=_COLUMNS), crs=study.road.crs)
    part.layers["noise_fixed_sources"] = sources.rename(columns={"unit_db": "level_at_1m_db"})
    part.method.append(Message("method.noise_fixed"))
    if study.project.noise.grid:
        _add_fixed_source_grids(part, study, sources)


def _construction_site_sources(
    study: Study, phases: Sequence[Works]
) -> Iterator[tuple[str, str, float, shapely.Point]]:
    """Yield a source for each construction site: name, phase, level at one metre less hoarding, and point."""
    for works in phases:
        for name, middle in zip(works.sites, works.places, strict=False):
            yield name, "during_construction", works.unit_db - study.project.construction.hoarding, middle


def _add_fixed_source_grids(part: Part, study: Study, sources: gpd.GeoDataFrame) -> None:
    """Add the noise grids, contours and bands round the fixed sources, for each phase."""
    settings = study.project.noise
    drawn = []
    quiet_db = study.rules["noise.limits"][settings.zone]["night"] - _UNDER_LIMIT_DB
    for phase, rows in sources.groupby("phase"):
        radius = np.clip(formulas.falls_to(rows["unit_db"].to_numpy(float), quiet_db), *_RADIUS_M)
        corridor = Corridor(rows.buffer(radius).union_all(), settings.grid, study.road.crs, "noise.grid")
        [grid] = evaluate_grids(
            PointSources.from_layer(rows),
            corridor,
            settings.height,
            [{"phase": phase}],
            "dB(A)",
            column_unit="db",
        )
        part.grids[f"noise_fixed_{phase}"] = grid
        drawn.append((grid, LEVELS_DB))
    layers = contour(drawn)
    part.layers["noise_fixed_contours"], part.layers["noise_fixed_bands"] = layers
