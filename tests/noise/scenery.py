"""Surroundings for the noise tests, and the standard's formula for a long wall."""

import numpy as np
import rasterio
import shapely
from rasterio.transform import Affine

from road_eia_gis import journal
from road_eia_gis.noise.receptors.terms import terms_table
from road_eia_gis.noise.surroundings import Surroundings
from road_eia_gis.noise.topic import Noise, receptor_levels
from road_eia_gis.project import load_project
from road_eia_gis.study import open_study
from tests.builders import CRS, ORIGIN, write_layer, write_project

LONG = [(-50_000, 0), (50_000, 0)]
ONE_LANE = {"lanes": 1}  # its edge lies 3.375 m from its middle
HARD = {"ground": "hard"}


def line_formula(path_difference_m):
    """The attenuation of a line source by an endless wall, as the Nanjing report (2017) prints it."""
    t = 40 * 500 * path_difference_m / (3 * 340)
    if t <= 1:
        return 10 * np.log10(3 * np.pi * np.sqrt(1 - t**2) / (4 * np.arctan(np.sqrt((1 - t) / (1 + t)))))
    return 10 * np.log10(3 * np.pi * np.sqrt(t**2 - 1) / (2 * np.log(t + np.sqrt(t**2 - 1))))


def path_difference(*corners):
    """Along the corners of a cross-section, less straight from the first to the last."""
    corners = np.array(corners, float)
    return np.hypot(*np.diff(corners, axis=0).T).sum() - np.hypot(*(corners[-1] - corners[0]))


def layers_of(folder, **given):
    """Layers from shapes, or from shapes and a dict of columns."""
    folder.mkdir(exist_ok=True)
    pairs = {name: value if isinstance(value, tuple) else (value, {}) for name, value in given.items()}
    return {name: write_layer(folder / f"{name}.gpkg", s, **columns) for name, (s, columns) in pairs.items()}


def model_of(folder, line, road, noise, sections=(), **layers):
    """The model of one road on hard ground, with no run round it."""
    tables = {"road": road, "noise": HARD | noise, "sections": list(sections)}
    path = write_project(folder, [line], layers=layers_of(folder, **layers), **tables)
    with journal.recording():
        return Surroundings(open_study(load_project(path), folder)).model


def on_map(points):
    """Rows of x, y and height, moved from around (0, 0)."""
    return np.add(points, [*ORIGIN, 0])


def receptors_at(points, **columns):
    return list(shapely.points(points)), columns


def write_terrain(path, surface, half_m=1200, cell_m=4.0, crs=CRS):
    """A raster of `surface(x, y)` around (0, 0)."""
    path.parent.mkdir(exist_ok=True)
    steps = np.arange(-half_m + cell_m / 2, half_m, cell_m)
    x, y = np.meshgrid(steps, steps[::-1])
    place = Affine(cell_m, 0, ORIGIN[0] - half_m, 0, -cell_m, ORIGIN[1] + half_m)
    size = {"width": len(steps), "height": len(steps), "count": 1, "dtype": "float32"}
    with rasterio.open(path, "w", driver="GTiff", crs=crs, transform=place, **size) as file:
        file.write((surface(x, y) + 0 * x).astype("float32"), 1)
    return path.name


def receptor_table(folder, *args, **tables):
    """The table `noise_receptors` of a project, without the measures and the rest of a run."""
    with journal.trial():
        return receptor_levels(open_study(load_project(write_project(folder, *args, **tables)), folder))


def by_day(folder, *args, **tables):
    """The contributions by day, in the order of the table."""
    table = receptor_table(folder, *args, **tables)
    return table[table["period"] == "day"]["contribution_db"].to_numpy()


def terms(folder, *args, **tables):
    """The terms by day, with a row for each receptor."""
    with journal.trial():
        noise = Noise(open_study(load_project(write_project(folder, *args, **tables)), folder))
        table = terms_table(noise.tabled, noise.site).query("period == 'day'")
    return table.pivot_table(index="id", columns="term", values="value_db", fill_value=0)


def town(seed, count=60):
    """Seeded houses, turned every way, on both sides of the x axis, and their heights."""
    rng = np.random.default_rng(seed)
    middles = (
        rng.uniform((-250, 25), (250, 160), (count, 2)) * np.c_[np.ones(count), rng.choice([-1, 1], count)]
    )
    boxes = [shapely.box(x - 9, y - 5, x + 9, y + 5) for x, y in middles]
    return [shapely.affinity.rotate(box, rng.uniform(0, 180)) for box in boxes], rng.uniform(3, 8, count)
