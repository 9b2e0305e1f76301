"""Rasters as they come: voids, backgrounds, old datums, and systems named in GBK."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from pyproj import CRS, Transformer
from rasterio.transform import Affine

import road_eia_gis
from road_eia_gis import journal
from road_eia_gis.io.placement import Placement
from road_eia_gis.io.rasters import open_raster
from road_eia_gis.project import load_project
from road_eia_gis.project.source import Source
from road_eia_gis.study import open_study
from tests.builders import ORIGIN, write_project

CASE = Path(__file__).parent / "cases" / "dem-undeclared-void"
WORKING = CRS.from_epsg(4549)
# Cells of 20 m from (-500, -500) to (2500, 500), round the road from (0, 0) to (2000, 0)
X, Y = np.meshgrid(np.arange(-490, 2500, 20.0), np.arange(490, -500, -20.0))


def write_raster(path, cells, crs=WORKING, dtype="float32", **more):
    place = Affine(20, 0, ORIGIN[0] - 500, 0, -20, ORIGIN[1] + 500)
    size = {"width": X.shape[1], "height": X.shape[0], "count": 1, "dtype": dtype}
    with rasterio.open(path, "w", "GTiff", **size, crs=crs, transform=place, **more) as file:
        file.write(cells.astype(dtype), 1)
    return path


def ground(folder, cells, **options):
    """All elevations that the terrain holds, and the warnings."""
    write_raster(folder / "dem.tif", cells, **options)
    project = load_project(write_project(folder, layers={"terrain": "dem.tif"}))
    with journal.recording() as record:
        values = np.array(list(open_study(project, folder).terrain.tiles.values()))
    return values[~np.isnan(values)], " ".join(map(str, record.warnings))


def test_an_undeclared_void_gives_the_level_of_a_declared_one():
    found, control = (
        road_eia_gis.run(CASE / f"{name}.toml", only="noise") for name in ("project", "control")
    )
    night = [each.tables["noise_receptors"].query("period == 'night'") for each in (found, control)]
    assert [rows["contribution_db"].max() for rows in night] == pytest.approx([55.3, 55.3], abs=0.1)
    assert "32767" in " ".join(map(str, found.journal.warnings))


@pytest.mark.parametrize(
    ("mark", "dtype"),
    [(32767, "int16"), (-32768, "int16"), (65535, "uint16"), (-9999, "float32"), (-1.79e308, "float64"),
     (-99, "int16"), (0, "int16"), (0, "float32")],
)  # fmt: skip
def test_no_void_is_blended_into_the_ground(tmp_path, mark, dtype):
    void = (np.random.default_rng(1).random(X.shape) < 0.02) | (Y > 100) | (X > 1500)
    values, said = ground(tmp_path, np.where(void, mark, 120.0), dtype=dtype)
    assert values == pytest.approx(120)
    assert "read as no data" in said


def test_a_zero_background_beside_a_declared_void(tmp_path):
    values, _ = ground(tmp_path, np.select([Y > 100, Y < -300], [0, -9999], 300), nodata=-9999)
    assert values == pytest.approx(300)


def test_the_sea_is_ground(tmp_path):
    values, said = ground(tmp_path, np.maximum(0.05 * (200 - Y), 0))
    assert (values.min(), said) == (0, "")


@pytest.mark.parametrize("cells", [np.where(Y > 100, 0, 8), np.where(Y > 100, 50, 0)])
def test_a_low_step_to_zero_or_a_road_on_zero_is_questioned(tmp_path, cells):
    values, said = ground(tmp_path, cells)
    assert values.min() == 0
    assert "If they are a background" in said


def read(path, crs=WORKING, **keys):
    """The value at 1000 m east and 100 m north of the origin, and the warnings."""
    x, y = Transformer.from_crs(WORKING, crs, always_xy=True).transform(*np.add(ORIGIN, (1000, 100)))
    with (
        journal.recording() as record,
        open_raster(Source(path=path.name, **keys), path.parent, "k", crs) as file,
    ):
        bounds = x - 101, y - 101, x + 101, y + 101
        value = file.read(bounds, 2)[50, 50]
        assert file.read_without(np.isinf, bounds, 2)[50, 50] == pytest.approx(value, abs=0.01)
    return value, " ".join(map(str, record.warnings))


def test_a_crs_named_in_gbk(tmp_path):
    wkt = CRS.from_proj4("+proj=tmerc +lon_0=120.001 +x_0=500000 +ellps=GRS80").to_wkt("WKT1_GDAL")
    path = write_raster(tmp_path / "a!b;c.tif", X, wkt.replace("unknown", "ABCDEFGHIJ", 1))
    expected, _ = read(path)
    assert b"ABCDEFGHIJ" in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(b"ABCDEFGHIJ", "独立坐标系".encode("gbk")))
    assert read(path)[0] == expected == pytest.approx(1000 - 95, abs=1)  # 0.001° is 95 m here


@pytest.mark.parametrize("shift", [[15.8, -154.4, -82.3], [15.8, -154.4, -82.3, 0.5, -1.0, 2.0, 3.0]])
def test_a_datum_shift_moves_a_raster_as_it_does_a_layer(tmp_path, shift):
    beijing = CRS.from_epsg(2437)
    found = [read(write_raster(tmp_path / "dem.tif", cells, beijing), datum_shift=shift) for cells in (X, Y)]
    in_file = ORIGIN + np.array([[value for value, _ in found]])
    moved = Placement(beijing, datum_shift=tuple(shift)).points(in_file, WORKING)
    assert moved[0] - ORIGIN == pytest.approx([1000, 100], abs=0.05)
    assert found[0][1] == ""
    assert "datum_shift" in read(tmp_path / "dem.tif")[1]


@pytest.mark.parametrize(("lon", "lat", "zone"), [(108.2, 37, 2433), (84.1, 39, 2425), (120, 31, 2437)])
@pytest.mark.parametrize("other", [4490, 4508])
def test_wgs84_and_cgcs2000_stay_together_beside_a_road_in_beijing_1954(tmp_path, lon, lat, zone, other):
    point = gpd.GeoSeries([shapely.Point(lon, lat)], crs=4490)
    places = [
        Placement(CRS.from_epsg(code)).points(xy.get_coordinates().to_numpy(), CRS.from_epsg(zone))
        for code, xy in ((4326, point), (other, point.to_crs(other)))
    ]
    assert places[0] == pytest.approx(places[1], abs=0.05)
