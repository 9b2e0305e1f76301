"""What a file says of itself: wording, domains, M values, altitude modes, tags, labels and raster metadata.

Expected values follow from how each file is made here.
"""

import json
import sqlite3
import struct
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow
import pyogrio
import pytest
import rasterio
import shapely
from pyproj import CRS as System
from rasterio.transform import Affine

import road_eia_gis
from road_eia_gis import InputError, journal
from road_eia_gis.io import LayerKind
from road_eia_gis.io.raster_values import in_metres_of_elevation
from road_eia_gis.io.rasters import open_raster
from road_eia_gis.io.vocabulary import worded_codes
from road_eia_gis.project.source import Source
from road_eia_gis.road.reading import ROAD_FIELDS
from road_eia_gis.study.buildings import BUILDINGS
from road_eia_gis.study.receptors import RECEPTORS
from road_eia_gis.study.terrain import TERRAIN
from tests.builders import CRS, ORIGIN, STRAIGHT, frame_of, write_layer
from tests.inputs.reading import read

ROAD = LayerKind("road", ("line",), ROAD_FIELDS, keep_repeats=True)
TYPE = next(field for field in ROAD_FIELDS if field.name == "type")
HOUSES = [shapely.box(100 * n, 50, 100 * n + 20, 60) for n in range(4)]


def read_shapes(tmp_path, kind, shapes, **columns):
    path = tmp_path / "layer.geojson"
    write_layer(path, shapes, **columns)
    return read(kind, path)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("青石岭隧道全长800米双向四车道", "tunnel"),
        ("青石岭隧道（分离式，左洞长812m，右洞长790m）", "tunnel"),
        ("青石岭隧道 K0+600～K1+400 长800m 钻爆法", "tunnel"),
        ("青石岭隧道(钻爆法) 800m", "tunnel"),
        ("K0+600~K1+400青石岭隧道，路基宽度24.5m", "tunnel"),
        ("主线；青石岭隧道；起讫桩号K0+600-K1+400；出口接柳河大桥", "tunnel"),
        ("青石岭隧道进口K0+600出口K1+400", "tunnel"),
        ("青石岭隧道，进口桩号K0+600，出口桩号K1+400", "tunnel"),
        ("青石岭1号隧道，位于青石镇，长度0.8公里", "tunnel"),
        ("长隧道，1200米", "tunnel"),
        ("下穿京沪铁路隧道，长300m", "tunnel"),
        ("Qingshan Tunnel, 800 m long, from K0+600 to K1+400", "tunnel"),
        ("柳河大桥（10×30m预应力混凝土T梁），桥长306m", "bridge"),
        ("柳河大桥；终点接青石岭隧道", "bridge"),
        ("K1+550 柳河中桥 3-20m空心板", "bridge"),
        ("300 m viaduct at K1+550", "bridge"),
        ("隧道连接线，长800米，K0+600~K1+400", "ground"),
        ("青石岭隧道连接线K0+000~K0+800", "ground"),
        ("青石岭隧道出口路基；长200m", "ground"),
        ("挖方；接青石岭隧道", "ground"),
        ("K1+000~K1+400；接青石岭隧道", None),
        ("全长2000米，其中隧道800米", None),
        ("含800米隧道1座", None),
        ("青石岭隧道管理站，K1+500", None),
        ("青石岭隧道(出口) K1+400", None),
        ("青石岭隧道，长800m，已取消", None),
        ("距青石岭隧道500米", None),
        ("下穿京沪高铁大桥，K1+200", None),
    ],
)
def test_a_description_names_its_own_structure(text, code):
    assert worded_codes(text, TYPE) == ([code] if code else [])


@pytest.mark.parametrize(
    ("text", "words"),
    [("青石岭隧道，长800m", "said to be 800 m long"), ("路基；青石岭隧道", "is not understood")],
)
def test_a_description_that_does_not_fit_its_line_is_questioned(tmp_path, text, words):
    assert words in read_shapes(tmp_path, ROAD, [STRAIGHT], type=[text])[1]


def test_a_geopackage_explains_its_codes_and_its_columns(tmp_path):
    path = tmp_path / write_layer(
        tmp_path / "a.gpkg", shapely.points([(0, 50), (9, 50)]), F1=[3, 5], F2=[1, 2]
    )
    with closing(sqlite3.connect(path)) as database, database:
        database.executescript("""
            CREATE TABLE gpkg_data_columns (table_name, column_name, name, title, description, mime_type,
                constraint_name);
            CREATE TABLE gpkg_data_column_constraints (constraint_name, constraint_type, value, min,
                min_is_inclusive, max, max_is_inclusive, description);
            INSERT INTO gpkg_data_columns (table_name, column_name, name, constraint_name)
                VALUES ('a', 'F1', '声环境功能区', 'zones'), ('a', 'F2', '层数', 'floors');
            INSERT INTO gpkg_data_column_constraints (constraint_name, constraint_type, value, description)
                VALUES ('zones', 'enum', '3', '2类声环境功能区'), ('zones', 'enum', '5', '4a类'),
                    ('floors', 'enum', '1', '平房'), ('floors', 'enum', '2', '6层');
        """)
    layer, said = read(RECEPTORS, path)
    assert layer[["zone", "floors"]].to_numpy().tolist() == [["2", 1], ["4a", 6]]
    assert "5 → 4a类" in said


def test_the_descriptions_that_arcgis_exports_explain_the_codes(tmp_path):
    layer, _ = read_shapes(tmp_path, RECEPTORS, [shapely.Point(0, 50)], 功能区=[3], d_功能区=["2类"])
    assert layer["zone"].tolist() == ["2"]


def chainage_of_a_house(road, **settings):
    house = frame_of([shapely.Point(500, 50)], name=["house"])
    project = {"format": 1, "layers": {"road": road, "receptors": house}, "road": settings}
    results = road_eia_gis.run(project, only="scoping")
    said = "\n".join(map(str, results.journal.notes + results.journal.warnings))
    return results.tables["receptors"]["chainage"].item(), said


def measured_road(*lines):
    """A frame of lines along the x axis, each given as pairs of x and M."""
    texts = [", ".join(f"{ORIGIN[0] + x} {ORIGIN[1]} {m}" for x, m in line) for line in lines]
    return gpd.GeoDataFrame(geometry=shapely.from_wkt([f"LINESTRING M ({text})" for text in texts]), crs=CRS)


@pytest.mark.parametrize(
    ("lines", "chainage", "words"),
    [
        ([[(0, 12.3), (2000, 14.3)]], "K12+800", "taken from the M values"),
        ([[(0, 14_300), (2000, 12_300)]], "K13+800", "taken from the M values"),
        ([[(300, 5400), (2000, 7100)], [(0, 5000), (300, 5300)]], "K5+600", "taken from the M values"),
        ([[(0, 0), (300, 300)], [(300, 0), (2000, 1700)]], "K0+500", "start at 0 on every line"),
        ([[(0, 0), (2000, 100)]], "K0+500", "not used as chainage"),
    ],
)
def test_m_values_are_chainage_only_if_they_run_like_it(lines, chainage, words):
    found, said = chainage_of_a_house(measured_road(*lines))
    assert found == chainage
    assert words in said


def test_a_start_chainage_holds_over_m_values():
    found, said = chainage_of_a_house(measured_road([(0, 5000), (2000, 7000)]), start_chainage="K1+000")
    assert found == "K1+500"
    assert "K5+000.000 to K7+000.000, were not used" in said


def test_a_geopackage_keeps_its_m_values(tmp_path):
    path = tmp_path / write_layer(tmp_path / "路线.gpkg", [STRAIGHT])
    line = shapely.to_wkb(measured_road([(0, 5000), (2000, 7000)]).geometry[0], flavor="iso")
    with closing(sqlite3.connect(path)) as database, database:
        for (trigger,) in database.execute(
            "SELECT name FROM sqlite_master WHERE type = 'trigger'"
        ).fetchall():
            database.execute(f'DROP TRIGGER "{trigger}"')
        database.execute("UPDATE 路线 SET geom = ?", [b"GP\0\1" + struct.pack("<i", 4549) + line])
        database.execute("UPDATE gpkg_geometry_columns SET m = 1")
    assert chainage_of_a_house(str(path))[0] == "K5+500"


@pytest.mark.parametrize(
    ("mode", "z", "height"),
    [
        ("", 0, np.nan),
        ("<gx:altitudeMode>clampToSeaFloor</gx:altitudeMode>", 0, np.nan),
        ("<altitudeMode>absolute</altitudeMode>", 8, np.nan),
        ("<altitudeMode>relativeToGround</altitudeMode>", 0, 8),
    ],
)
def test_the_altitude_mode_says_what_z_is(tmp_path, mode, z, height):
    line = (
        f"<LineString kml:id='a'>{mode}<coordinates>120,31.6226,8 120.01,31.6226,8</coordinates></LineString>"
    )
    (path := tmp_path / "a.kml").write_text(f"<kml><Placemark>{line}</Placemark></kml>", "utf-8")
    layer, _ = read(ROAD, path)
    found = shapely.get_coordinates(layer.geometry, include_z=True)[0, 2], layer["height"].item()
    assert found == pytest.approx((z, height), nan_ok=True)


def test_wkt_may_name_its_crs_and_hold_curves(tmp_path):
    circle = "CIRCULARSTRING (500000 3500050, 500020 3500050, 500000 3500050)"
    (path := tmp_path / "a.csv").write_text(f'wkt\n"SRID=4549;CURVEPOLYGON ({circle})"\n', "utf-8")
    assert read(BUILDINGS, path)[0].area.item() == pytest.approx(np.pi * 10**2, rel=1e-4)


def test_the_tags_of_a_way_mean_the_same_in_any_format(tmp_path):
    tags = [
        '"lanes"=>"4","surface"=>"concrete:plates","height"=>"4.5","bridge"=>"movable"',
        '"lanes"=>"2","oneway"=>"yes","surface"=>"paved"',
        '"lanes"=>"2;3","tunnel"=>"yes"',
    ]
    lines = [[(n, 0), (n + 100, 0)] for n in (0, 100, 200)]
    layer, _ = read_shapes(tmp_path, ROAD, lines, highway="trunk", other_tags=tags, shoulder="yes")
    found = layer[["lanes", "pavement", "type", "height", "shoulder"]].astype(object).fillna("")
    assert found.to_numpy().tolist() == [
        [4, "concrete", "bridge", "", ""],
        [""] * 5,
        ["", "", "tunnel", "", ""],
    ]


def test_a_canopy_is_no_building_and_feet_are_feet(tmp_path):
    columns = {"osm_id": list("1234"), "building": ["yes", "roof", "no", "house"]}
    layer, _ = read_shapes(tmp_path, BUILDINGS, HOUSES, **columns, height=["20'6\"", "5", "5", "40 ft"])
    assert layer["height"].tolist() == pytest.approx([6.2484, 12.192])


def test_overtures_flags_cut_a_road_into_structures(tmp_path):
    flags = [{"values": ["is_tunnel"], "between": [0.25, 0.5]}, {"values": ["is_link"], "between": None}]
    frame = frame_of([[(0, 0), (1000, 0), (1000, 1000)], [(0, 9), (9, 9)]], subtype=["road", "rail"])
    frame = frame.assign(names=[{"primary": "甲路"}, None], road_flags=[flags, None]).to_crs(4326)
    frame.to_parquet(path := tmp_path / "segments.parquet")
    layer, _ = read(ROAD, path)
    assert layer["type"].fillna("").tolist() == ["", "tunnel", ""]
    assert layer.length.tolist() == pytest.approx([500, 500, 1000], rel=0.005)


def test_overtures_buildings_have_names_uses_and_floors(tmp_path):
    features = json.loads(frame_of(HOUSES[:2]).to_json(to_wgs84=True))
    for feature, underground in zip(features["features"], (False, True), strict=True):
        feature["properties"] = {"names": {"primary": "青山小学"}, "class": "school", "num_floors": 3}
        feature["properties"]["is_underground"] = underground
    (path := tmp_path / "a.geojson").write_text(json.dumps(features), "utf-8")
    assert read(BUILDINGS, path)[0][["name", "use", "floors"]].to_numpy().tolist() == [
        ["青山小学", "school", 3]
    ]


def test_a_buildings_labels_give_its_floors_and_its_name(tmp_path):
    import ezdxf

    drawing = ezdxf.new()
    for house, texts in zip(HOUSES, (["混", "6"], ["砖"], ["青山小学", "砼18-2"], []), strict=True):
        corners = np.array(house.exterior.coords) + ORIGIN
        drawing.modelspace().add_lwpolyline(corners)
        for number, text in enumerate(texts):
            drawing.modelspace().add_text(text).set_placement(corners.min(axis=0) + 3 + 2 * number)
    drawing.saveas(path := tmp_path / "a.dxf")
    layer, _ = read(BUILDINGS, path, crs=CRS)
    assert layer["floors"].fillna(0).tolist() == [6, 1, 18, 0]
    assert layer["name"].dropna().to_dict() == {2: "青山小学"}


def test_figures_alone_are_spot_heights_but_point_numbers_are_not(tmp_path):
    layer, _ = read_shapes(tmp_path, TERRAIN, shapely.points([(0, 0), (9, 9)]), Text=["102.35", "17"])
    assert layer["elevation"].fillna(0).tolist() == [102.35, 0]


def write_bands(path, bands, unit=None, crs=CRS):
    bands = np.asarray(bands)
    place = Affine(30, 0, ORIGIN[0], 0, -30, ORIGIN[1] + 300)
    shape = dict(zip(("count", "height", "width"), bands.shape, strict=True))
    with rasterio.open(path, "w", "GTiff", **shape, dtype=bands.dtype, crs=crs, transform=place) as file:
        file.write(bands)
        if unit:
            file.set_band_unit(1, unit)
    return path


def elevation_in(path):
    with journal.trial(), open_raster(Source(path=path.name), path.parent, "terrain", System(CRS)) as raster:
        return in_metres_of_elevation(raster, path.name).at(ORIGIN[None] + 100).item()


def test_a_rasters_unit_and_colour_coding_give_metres(tmp_path):
    cells = np.ones((1, 20, 20))
    terrarium = (cells * np.reshape([129, 44, 128], (3, 1, 1))).astype("uint8")  # 256 + 44 + 0.5
    assert elevation_in(write_bands(tmp_path / "a.tif", terrarium)) == 300.5
    assert elevation_in(write_bands(tmp_path / "b.tif", 1000 * cells, "ft")) == pytest.approx(304.8)
    in_feet = write_bands(tmp_path / "c.tif", 1000 * cells, crs="EPSG:4549+8228")
    assert elevation_in(in_feet) == pytest.approx(304.8)


@pytest.mark.parametrize("colours", [(0, 256), (128, 140)])
def test_a_picture_is_no_terrain(tmp_path, colours):
    picture = np.random.default_rng(1).integers(*colours, (3, 20, 20)).astype("uint8")
    with pytest.raises(InputError, match="picture in colour"):
        elevation_in(write_bands(tmp_path / "a.tif", picture))


def test_ndvi_is_not_scaled_twice(tmp_path):
    path = write_bands(tmp_path / "a.tif", np.full((1, 20, 70), 4500, "int16"))
    with rasterio.open(path, "r+") as file:
        file.scales = [0.0001]
    land = {"ndvi_scale": 0.0001, "ndvi_soil": 0.05, "ndvi_vegetation": 0.85}
    project = {"format": 1, "layers": {"road": frame_of([STRAIGHT]), "ndvi": str(path)}, "land": land}
    table = road_eia_gis.run(project, only="land").tables["vegetation_cover"]
    assert pd.Interval(*table[["cover_from_pct", "cover_to_pct"]].to_numpy()[0]).overlaps(pd.Interval(49, 51))


def test_each_subtype_of_a_geodatabase_has_its_own_domain(tmp_path, monkeypatch):
    """GDAL writes no subtypes, so their definitions are given here in the form of Esri's XML schema."""

    def domain(name, meaning):
        value = f"<CodedValues><CodedValue><Name>{meaning}</Name><Code>1</Code></CodedValue></CodedValues>"
        return f"<Domain><DomainName>{name}</DomainName>{value}</Domain>"

    def subtype(code, name, domain_name):
        info = f"<SubtypeFieldInfo><FieldName>zone</FieldName><DomainName>{domain_name}</DomainName>"
        head = f"<SubtypeName>{name}</SubtypeName><SubtypeCode>{code}</SubtypeCode>"
        return f"<Subtype>{head}<FieldInfos>{info}</SubtypeFieldInfo></FieldInfos></Subtype>"

    subtypes = f"<Subtypes>{subtype(1, '学校', 'a')}{subtype(2, '医院', 'b')}</Subtypes>"
    layer = f"<Class><Name>places</Name><SubtypeFieldName>KIND</SubtypeFieldName>{subtypes}</Class>"
    items = pd.DataFrame({"Definition": [domain("a", "2类"), domain("b", "0类"), layer]})
    places = frame_of(shapely.points([(0, 50), (9, 50)]), kind=["1", "2"], zone="1")
    places.to_file(path := tmp_path / "a.gdb", layer="places", driver="OpenFileGDB")
    read_layer = pyogrio.read_dataframe
    monkeypatch.setattr(
        pyogrio,
        "read_dataframe",
        lambda file, name, **options: items if name == "GDB_Items" else read_layer(file, name, **options),
    )
    found = read(RECEPTORS, path)[0][["kind", "zone"]]
    assert found.to_numpy().tolist() == [["school", "2"], ["hospital", "0"]]


@pytest.mark.parametrize("name", ["路线.shp", "a.gdb"])
def test_esris_formats_keep_their_m_values(tmp_path, name):
    line = shapely.to_wkb(measured_road([(0, 5000), (2000, 7000)]).geometry[0], flavor="iso")
    table = pyarrow.table({"名称": ["主线"], "shape": [line]})
    options = {"geometry_name": "shape", "geometry_type": "Measured LineString", "crs": CRS}
    driver = "OpenFileGDB" if name.endswith("gdb") else "ESRI Shapefile"
    pyogrio.write_arrow(table, tmp_path / name, driver=driver, **options)
    assert chainage_of_a_house(str(tmp_path / name))[0] == "K5+500"
