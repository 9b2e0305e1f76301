"""Formats in which data is downloaded give what a GeoPackage gives. Others are refused by name."""

import gzip
import json
import sys
import zipfile

import numpy as np
import pytest
import rasterio.shutil

from road_eia_gis import InputError
from road_eia_gis.io.rasters import is_raster
from road_eia_gis.io.survey import look_around
from road_eia_gis.project.inputs import InputsSettings, set_limits
from road_eia_gis.project.source import Source
from road_eia_gis.study.buildings import BUILDINGS
from tests.builders import CRS, frame_of
from tests.inputs.reading import read
from tests.inputs.test_self_description import HOUSES, elevation_in, write_bands

NAMES = ["甲村一号", "乙村二号", "青山小学", "丁庄"]


def houses():
    return frame_of(HOUSES, 名称=NAMES, floors=[1, 2, 3, 4]).to_crs(4326)


def geojson_lines(separator=""):
    features = json.loads(houses().to_json())["features"]
    return "".join(f"{separator}{json.dumps(feature)}\n" for feature in features).encode()


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, file.name)
    return path


def write_split_download(path):
    inner = []
    for number, rows in enumerate((slice(0, 1), slice(1, 4))):
        (folder := path.parent / str(number)).mkdir()
        houses()[rows].to_file(folder / "areas-polygons.shp")
        inner.append(zipped(path.with_name(f"areas_{number}.zip"), list(folder.iterdir())))
    zipped(path, inner)


WRITERS = {
    "a.parquet": lambda path: houses().rename_geometry("geom").to_parquet(path),
    "a.geojsonl": lambda path: path.write_bytes(geojson_lines()),
    "a.geojsons": lambda path: path.write_bytes(geojson_lines("\x1e")),
    "a.geojson": lambda path: path.write_bytes(geojson_lines()),
    "a.csv": lambda path: path.write_bytes(geojson_lines()),
    "a.csv.gz": lambda path: path.write_bytes(gzip.compress(geojson_lines())),
    "a.tab": lambda path: houses().to_file(path, driver="MapInfo File", ENCODING="CP936"),
    "a.mif": lambda path: houses().to_file(path, driver="MapInfo File", ENCODING="CP936"),
    "a.zip": write_split_download,
}


def assert_are_the_houses(layer):
    assert layer["name"].tolist() == NAMES
    assert layer["floors"].tolist() == [1, 2, 3, 4]
    assert layer.hausdorff_distance(frame_of(HOUSES)).max() < 0.15  # MapInfo rounds degrees to 1e-6


@pytest.mark.parametrize("name", WRITERS)
def test_a_download_gives_its_features(tmp_path, name):
    WRITERS[name](tmp_path / name)
    assert_are_the_houses(read(BUILDINGS, tmp_path / name)[0])
    assert name in [found.path.name for found in look_around(tmp_path)]


@pytest.mark.parametrize("name", ["a.tab", "a.mif"])
def test_mapinfo_without_a_charset_is_read_as_chinese(tmp_path, name):
    WRITERS[name](path := tmp_path / name)
    assert b"WindowsSimpChinese" in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(b"WindowsSimpChinese", b"Neutral"))
    assert_are_the_houses(read(BUILDINGS, path)[0])


def test_geoparquet_is_filtered_like_any_layer(tmp_path):
    houses().assign(sources=[[{"dataset": "made up"}]] * 4).to_parquet(path := tmp_path / "a.parquet")
    assert read(BUILDINGS, path, where="floors > 2")[0]["name"].tolist() == NAMES[2:]


def test_geoparquet_without_pyarrow_names_the_extra(tmp_path, monkeypatch):
    WRITERS["a.parquet"](path := tmp_path / "a.parquet")
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(InputError, match=r"road-eia-gis\[parquet\]"):
        read(BUILDINGS, path)


def test_the_limit_holds_for_what_inner_archives_unpack_to(tmp_path):
    (plain := tmp_path / "a.geojson").write_bytes(bytes(600_000))
    outer = zipped(tmp_path / "a.zip", [zipped(tmp_path / f"a_{number}.zip", [plain]) for number in (0, 1)])
    (packed := tmp_path / "a.geojson.gz").write_bytes(gzip.compress(bytes(1_200_000)))
    set_limits(InputsSettings(max_unzipped_mb=1))
    for path in (outer, packed):
        with pytest.raises(InputError, match="max_unzipped_mb"):
            read(BUILDINGS, path)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.mdb", b"", r"Personal Geodatabase\).*export it as GeoPackage"),
        ("a.wp", b"", "MapGIS"),
        ("a.rar", b"", "Unpack it"),
        ("a.dbf", b"", r"Name the \.shp"),
        ("a.tif", b"", "is a raster"),
        ("a.tab", b'!table\nOpen Table "b" Hide\nCreate View a As', "only names other files"),
        ("a.mif", b"<OGRVRTDataSource/>", "not a plain"),
        ("", None, "is a folder"),
    ],
)
def test_what_is_not_read_is_refused_with_its_true_cause(tmp_path, name, content, words):
    if name:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=words):
        read(BUILDINGS, tmp_path / name)


@pytest.mark.parametrize(
    ("driver", "written", "named"),
    [
        ("ENVI", "dem.dat", "dem.dat"),
        ("ENVI", "dem", "dem.hdr"),
        ("AAIGrid", "dem.txt", "dem.txt"),
        ("ENVI", "dem.bil", "dem.zip"),
    ],
)
def test_a_raster_is_known_by_its_content(tmp_path, driver, written, named):
    plain = write_bands(tmp_path / "plain.tif", np.full((1, 20, 20), 123.5, "float32"), crs=CRS)
    rasterio.shutil.copy(plain, tmp_path / written, driver)
    zipped(tmp_path / "dem.zip", list(tmp_path.glob("dem*")))
    assert is_raster(Source(path=named), tmp_path)
    assert elevation_in(tmp_path / named) == 123.5


def test_a_feature_that_gdal_would_skip_is_counted(tmp_path):
    (path := tmp_path / "a.geojson").write_text(
        houses().to_json().replace('"Feature"', '"feature"', 1), "utf-8"
    )
    assert "1 features lack" in read(BUILDINGS, path)[1]
