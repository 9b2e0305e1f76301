"""One project in every format gives the receptor table and the overlay of its clean GeoPackages."""

import json
import struct
import zipfile

import numpy as np
import pyogrio
import pytest
import shapely

from road_eia_gis import InputError
from tests.builders import CRS, ORIGIN, placed
from tests.inputs.small import (
    AREAS,
    LAYERS,
    LINE,
    NAMES,
    SPOTS,
    assert_same,
    at,
    layer,
    outcome,
    said,
    write_dxf,
    write_table,
    write_zip,
)


def test_the_clean_project_is_as_drawn(clean):
    receptors, areas = clean.tables["receptors"], clean.tables["protected_areas"]
    assert receptors["chainage"].tolist() == ["K0+350", "K0+800", "K2+285"]
    assert receptors["side"].tolist() == ["left", "right", "right"]
    assert receptors["distance_m"].tolist() == pytest.approx([60, 45, 80])
    assert areas["crossed_length_m"].tolist() == pytest.approx([300, 0])
    assert areas["distance_m"].tolist() == pytest.approx([0, 200])


@pytest.mark.parametrize("suffix", [".shp", ".geojson", ".fgb", ".gdb", ".kml", ".kmz"])
def test_gis_formats(tmp_path, clean_folder, clean, suffix):
    options = {
        ".gdb": {"driver": "OpenFileGDB"},
        ".fgb": {"SPATIAL_INDEX": "NO"},
        ".kml": {"driver": "LIBKML"},
        ".kmz": {"driver": "LIBKML"},
    }
    (tmp_path / "项目! #1").mkdir()
    for name in LAYERS:
        frame = (
            layer(name)
            .to_crs(4326 if "km" in suffix else CRS)
            .astype({} if name != "receptors" else {"households": "int32"})
        )
        pyogrio.write_dataframe(frame, tmp_path / f"{name}{suffix}", **options.get(suffix, {}))
    for file in list(tmp_path.glob("*.*")):
        file.rename(tmp_path / "项目! #1" / file.name)
    assert_same(
        outcome(tmp_path, clean_folder, **{name: f"项目! #1\\{name}{suffix}" for name in LAYERS}), clean
    )


def test_gpx(tmp_path, clean_folder, clean):
    track = "".join(
        f'<trkpt lon="{x!r}" lat="{y!r}"/>' for x, y in layer("road").to_crs(4326).geometry[0].coords
    )
    points = layer("receptors").to_crs(4326)
    marks = "".join(
        f'<wpt lon="{p.x!r}" lat="{p.y!r}"><name>{n}</name></wpt>'
        for p, n in zip(points.geometry, NAMES, strict=True)
    )
    text = f'<?xml version="1.0" encoding="GBK"?><gpx>{marks}<trk><trkseg>{track}</trkseg></trk></gpx>'
    (tmp_path / "a.gpx").write_bytes(text.encode("gbk"))
    assert_same(
        outcome(tmp_path, clean_folder, road="a.gpx", receptors="a.gpx"), clean, but=["kind", "households"]
    )


def test_zipped_shapefiles(tmp_path, clean_folder, clean):
    for name in LAYERS:
        layer(name).to_file(tmp_path / f"{name}.shp")
    both = write_zip(tmp_path / "b.zip", [*tmp_path.glob("rec*"), *tmp_path.glob("prot*")])
    layers = {name: {"path": both, "layer": name} for name in LAYERS[1:]}
    assert_same(
        outcome(
            tmp_path, clean_folder, road=write_zip(tmp_path / "a.zip", tmp_path.glob("road.*")), **layers
        ),
        clean,
    )
    with pytest.raises(InputError, match=r"which layer.*protected_areas, receptors"):
        outcome(tmp_path, clean_folder, receptors=both)


def test_a_zip_with_gbk_names_and_a_name_that_climbs_out(tmp_path, clean_folder, clean):
    layer("road").to_file(tmp_path / "ABCD.shp")
    (tmp_path / "in").mkdir()
    path = tmp_path / "in" / write_zip(tmp_path / "in" / "a.zip", tmp_path.glob("ABCD.*"), inside="../")
    path.write_bytes(path.read_bytes().replace(b"ABCD", "路线".encode("gbk")))
    assert_same(outcome(path.parent, clean_folder, road={"path": "a.zip", "layer": "路线"}), clean)
    assert not list(tmp_path.glob("路线*"))


@pytest.mark.parametrize("encoding", ["gbk", "utf-8"])
@pytest.mark.parametrize("label", [None, "UTF-8", "GBK", "1252"])
def test_a_shapefile_s_text_whatever_its_cpg_says(tmp_path, clean_folder, clean, encoding, label):
    areas = layer("protected_areas").rename(columns={"name": "名称", "kind": "类型"})
    areas.assign(省="江苏").to_file(tmp_path / "a.shp", encoding=encoding)
    (tmp_path / "a.cpg").write_text(label, "ascii") if label else (tmp_path / "a.cpg").unlink()
    assert_same(
        outcome(tmp_path, clean_folder, protected_areas={"path": "a.shp", "where": "省 = '江苏'"}), clean
    )


@pytest.mark.parametrize("encoding", ["gbk", "utf-8"])
def test_a_header_cut_to_ten_bytes(tmp_path, clean_folder, clean, encoding):
    layer("receptors").rename(columns={"name": "ABCDEFGHIJ", "households": "HOUSEHOLDS"}).to_file(
        tmp_path / "a.shp", encoding=encoding
    )
    table = tmp_path / "a.dbf"
    table.write_bytes(table.read_bytes().replace(b"ABCDEFGHIJ", "保护目标名称".encode(encoding)[:10]))
    found = outcome(tmp_path, clean_folder, receptors="a.shp")
    assert_same(found, clean)
    assert "→ name" in said(found)


def test_a_cut_header_that_fits_two_fields_is_refused(tmp_path, clean_folder):
    layer("receptors").assign(background=50, backgrou_1=40).to_file(tmp_path / "a.shp")
    with pytest.raises(InputError, match="background_day, background_night"):
        outcome(tmp_path, clean_folder, receptors="a.shp")


BULGED = [
    (
        "LWPOLYLINE",
        "中线",
        (90, 4),
        *at(0, 0),
        *at(1000, 0),
        (42, np.tan(np.pi / 8)),
        *at(1500, 500),
        *at(1500, 1500),
    )
]
EXPLODED = [
    ("LINE", "中线", *at(0, 0), *at(1000, 0, 11)),
    ("ARC", "中线", *at(1000, 500), (40, 500), (50, 270), (51, 360)),
    ("LINE", "中线", *at(1500, 500), *at(1500, 1500, 11)),
]


@pytest.mark.parametrize(("road", "encoding"), [(BULGED, "gbk"), (EXPLODED, "utf-8")])
def test_a_drawing_with_arcs_outlines_and_labels(tmp_path, clean_folder, clean, road, encoding):
    first, second = (list(area.exterior.coords) for area in AREAS)
    entities = [
        *road,
        ("LWPOLYLINE", "红线", (90, 4), (70, 1), *(group for xy in first[:4] for group in at(*xy))),
        *(("LINE", "红线", *at(*second[n]), *at(*second[n + 1], 11)) for n in range(4)),
        ("TEXT", "红线", *at(500, 100), (1, "青山保护区")),
        ("TEXT", "红线", *at(1980, 1000), (1, "东湖红线")),
        *(("POINT", "敏感点", *at(*xy)) for xy in SPOTS),
        *(("TEXT", "敏感点", *at(*xy + 5), (1, name)) for xy, name in zip(SPOTS, NAMES, strict=True)),
    ]
    source = {"path": write_dxf(tmp_path / "a.dxf", entities, encoding), "crs": CRS}
    layers = {
        name: source | {"layer": cad} for name, cad in zip(LAYERS, ["中线", "敏感点", "红线"], strict=True)
    }
    assert_same(outcome(tmp_path, clean_folder, **layers), clean, but=["kind", "households"])
    with pytest.raises(InputError, match=r"which layer.*中线"):
        outcome(tmp_path, clean_folder, road=source)


def write_wkb(path, wkb):
    pyogrio.raw.write(path, np.array([wkb], object), [], [], crs=CRS, geometry_type="Unknown")
    return path.name


def line_wkb(code, points):
    return struct.pack(f"<BII{np.size(points)}d", 1, code, len(points), *np.ravel(points))


@pytest.mark.filterwarnings("ignore:Registering non-standard")
def test_true_curves_and_measures(tmp_path, clean_folder, clean):
    xy = LINE + ORIGIN
    parts = line_wkb(2, xy[:2]) + line_wkb(8, xy[[1, 181, -2]]) + line_wkb(2, xy[-2:])
    curve = write_wkb(tmp_path / "a.gpkg", struct.pack("<BII", 1, 9, 3) + parts)
    measured = write_wkb(
        tmp_path / "b.gpkg", line_wkb(3002, np.column_stack([xy, np.full((len(xy), 2), 7.0)]))
    )
    for road in (curve, measured):
        assert_same(outcome(tmp_path, clean_folder, road=road), clean)


def write_features(path, geometries, properties):
    features = [
        {"type": "Feature", "geometry": g, "properties": p}
        for g, p in zip(geometries, properties, strict=True)
    ]
    content = {
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": CRS}},
        "features": features,
    }
    path.write_bytes(json.dumps(content, ensure_ascii=False).encode("gbk"))
    return path.name


def test_open_rings_collections_repeats_and_nulls(tmp_path, clean_folder, clean):
    areas = layer("protected_areas")
    first, second = areas.drop(columns="geometry").to_dict("records")
    open_ring = {"type": "Polygon", "coordinates": [list(areas.geometry[0].exterior.coords)[:-1]]}
    mixed = shapely.GeometryCollection(
        [areas.geometry[1].exterior, placed(shapely.Point(900, 0))]
    ).__geo_interface__
    mixed["geometries"][0]["type"] = "LineString"
    name = write_features(
        tmp_path / "a.geojson", [open_ring, None, mixed, open_ring], [first, first, second, first]
    )
    found = outcome(tmp_path, clean_folder, protected_areas=name)
    assert_same(found, clean)
    for words in (
        "1 features without geometry",
        "a.geojson:0 = a.geojson:3",
        "mixed geometries",
        "read as polygons",
    ):
        assert words in said(found)


def test_a_bow_tie_keeps_both_halves_and_an_inner_ring_is_a_hole(tmp_path, clean_folder):
    tie = shapely.Polygon([(100, -50), (300, 50), (300, -50), (100, 50)])
    rings = shapely.MultiLineString(
        [shapely.box(500, -90, 900, 90).exterior.coords, shapely.box(600, -9, 700, 9).exterior.coords]
    )
    layer("protected_areas").set_geometry([placed(tie), placed(rings)], crs=CRS).to_file(tmp_path / "a.gpkg")
    table = outcome(tmp_path, clean_folder, protected_areas="a.gpkg").tables["protected_areas"]
    assert table.groupby("name", sort=False)["crossed_length_m"].sum().tolist() == pytest.approx([200, 300])


def test_an_outline_left_open_is_not_dropped(tmp_path, clean_folder):
    shapes = [placed(AREAS[1]), placed(list(AREAS[0].exterior.coords)[:4])]
    layer("protected_areas").set_geometry(shapes, crs=CRS).to_file(tmp_path / "a.gpkg")
    with pytest.raises(InputError, match=r"a\.gpkg:2: .*ends do not meet"):
        outcome(tmp_path, clean_folder, protected_areas="a.gpkg")


def test_a_list_where_a_number_belongs(tmp_path, clean_folder):
    name = write_features(
        tmp_path / "a.json", [placed(shapely.Point(9, 99)).__geo_interface__], [{"户数": [1, 2]}]
    )
    with pytest.raises(InputError, match="not a number"):
        outcome(tmp_path, clean_folder, receptors=name)


def test_a_road_in_parts_and_as_wkt_in_a_table(tmp_path, clean_folder, clean):
    parts = placed(shapely.MultiLineString([LINE[100:], LINE[:101]]))
    source = {"path": write_table(tmp_path / "a.csv", [["id", "WKT"], [1, parts.wkt]]), "crs": CRS}
    assert_same(outcome(tmp_path, clean_folder, road=source), clean)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.dwg", b"AC1032", "save it as DXF"),
        ("a.shp", b"\0\0\x27\x0a", r"lacks its \.shx"),
        ("a.gpkg", b"", "damaged"),
        ("a.gpkg", b"SQLite format 3\0" + bytes(200), "cannot be read"),
        ("a.geojson", b'{"type": "FeatureCollection", "features": [{"type": "Fea', "cannot be read"),
        ("a.zip", b"PK", "cannot be unzipped"),
        ("a.xlsx", b"\xd0\xcf\x11\xe0" + bytes(600), "Save it again"),
        ("a.csv", b"", "no rows"),
    ],
)
def test_damaged_files_are_named(tmp_path, clean_folder, name, content, words):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}.*{words}"):
        outcome(tmp_path, clean_folder, road=name)


def test_a_zip_without_layers_is_refused(tmp_path, clean_folder):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.vrt", "<OGRVRTDataSource/>")
    with pytest.raises(InputError, match="holds no GIS layer"):
        outcome(tmp_path, clean_folder, road="a.zip")
