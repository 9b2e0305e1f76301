"""Each sheet answers its question. The expected figures follow from the rectangles of the layout."""

import re
from itertools import combinations

import numpy as np
import pytest
import shapely
from matplotlib.colors import to_rgb

from road_eia_gis.journal import recording
from road_eia_gis.maps.theme import Features
from road_eia_gis.results.overlay import overlay_totals
from tests.builders import ORIGIN, run, write_layer
from tests.maps.helpers import drawing_of, drawn, pages_of, sheets_of, texts_on, with_maps, words_on
from tests.maps.test_base_image import LON, write_image

BOX = shapely.box
FARMS = [BOX(0, -99, 300, 99), BOX(200, -99, 500, 99), BOX(520, -99, 700, 99), BOX(1500, -99, 1600, 99)]
HOUSES = [
    BOX(1040, 60, 1052, 68),
    BOX(1070, 60, 1082, 68),
    BOX(1040, 190, 1052, 198),
    BOX(1200, 60, 1212, 68),
]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("answers")
    areas = [*FARMS, BOX(1700, -300, 1800, 300), BOX(1850, 15, 1950, 300)]
    kinds = ["basic_farmland"] * 4 + ["red_line", "national_park"]
    villages = [BOX(1000, 30, 1100, 200), BOX(1190, 50, 1230, 80)]
    layers = {
        "protected_areas": write_layer(
            folder / "a.gpkg", areas, name=[None] * 4 + ["Red", "Park"], kind=kinds
        ),
        "receptors": write_layer(folder / "r.gpkg", villages, name=["Upton", "Downton"]),
        "buildings": write_layer(folder / "b.gpkg", HOUSES, floors=[2] * 4),
        "water": write_layer(folder / "w.gpkg", [[(1750, -500), (1760, 500)]], name=["Brook"]),
    }
    tables = {
        "road": {"land_take": 20},
        "sections": [{"from": "K1+700", "to": "K1+800", "type": "bridge"}],
        "noise": {"grid": 20, "background": {"day": 40, "night": 35}},
        "air": {"grid": 50, "pollutants": ["NO2"]},
        "mitigation": {"barriers": "never"},
    }
    return run(folder, layers=layers, only="noise,air", **tables)


def rows_of(results, name):
    return [[str(cell) for cell in row.cells] for row in sheets_of(results)[name].theme.table.rows]


def test_crossings_are_merged_counted_once_and_tabled_with_the_red_line_first(results):
    beside = (
        results.tables["protected_areas"].query("name == 'Park'")["from_m"].item()
    )  # anywhere along its edge
    assert [row[:3] for row in rows_of(results, "protected_areas")] == [
        ["Red", "K1+700~K1+800", "100"],
        ["Park", f"K1+{beside - 1000:.0f}", "—"],
        ["basic farmland", "K0+000~K0+700", "680"],
        ["basic farmland", "K1+500~K1+600", "100"],
    ]
    texts = words_on(results, sheets_of(results)["protected_areas"])
    assert {"on a bridge", "at grade", "500 m² taken; 15 m from the centre line"} <= set(texts)
    assert all(texts.count(number) == 2 for number in "134")  # on the map and in the table


def test_an_inset_shows_the_piece_taken_and_the_edge_of_the_land_take(results):
    sheet = sheets_of(results)["area_Park"]
    (inset,) = sheet.others
    assert overlay_totals(results, "area").query("name == 'Park'")[
        "occupied_area_m2"
    ].item() == pytest.approx(500)
    assert inset.view.box.contains(BOX(*(ORIGIN + np.array([(1850, 15), (1950, 20)])).flat))
    assert {"Taken for good, 500 m² in all", "Edge of the land take"} <= set(words_on(results, sheet))


@pytest.mark.parametrize(
    "name", ["overview", "ranges", "protected_areas", "noise_2030_night", "receptor_1_2030"]
)
def test_no_label_is_a_file_the_road_is_boldest_and_no_two_keys_look_alike(results, name):
    drawing, _, legend = drawn(results, sheets_of(results)[name])
    assert not [text.text for text in drawing.texts if re.search(r"gpkg:\d", text.text)]
    keys = {str(entry.label): entry for entry in legend if entry.symbol and "~" not in str(entry.label)[2:5]}
    road = keys.pop("This project").symbol
    over_ground = [key.symbol for key in keys.values() if key.layer not in ("bridge", "crossings")]
    assert road.width > max(symbol.width for symbol in over_ground)

    def form(symbol):
        return bool(symbol.fill), symbol.hatch, symbol.marker, len(symbol.dashes), bool(symbol.core)

    def colours(symbol):
        return np.array([*to_rgb(symbol.fill or "white"), *to_rgb(symbol.line or "white"), symbol.width / 3])

    for one, other in combinations(keys.values(), 2):
        alike = np.abs(colours(one.symbol) - colours(other.symbol)).max() < 0.15
        assert not (alike and form(one.symbol) == form(other.symbol)), (one.label, other.label)


def test_a_villages_sheet_has_each_point_with_its_class_limit_and_excess(results):
    sheet = sheets_of(results)["receptor_1_2030"]
    table = results.tables["noise_receptors"].query("id == 1 and period == 'night'")
    worst = table.loc[table.groupby("point")["predicted_db"].idxmax()]
    assert set(worst["zone"]) == {"2", "4a"}
    rows = [(row.number, str(row.cells[0]), *row.cells[7:]) for row in sheet.theme.table.rows]
    for each in worst.itertuples():
        cells = f"{each.predicted_db:.1f}", f"{each.limit_db:g}", f"{each.predicted_db - each.limit_db:.1f}"
        assert (str(each.point), each.zone, *cells) in rows
    points = results.layers["noise_points"].query("id == 1")
    assert points.within(sheet.view.box).all()
    assert "Boundary of class 4a" in words_on(results, sheet)


def test_the_houses_that_exceed_are_the_villages_own_and_the_section_meets_one(results):
    plan, section = sheets_of(results)["receptor_1_2030"].panes[2:]
    facades = results.layers["noise_facades"].query("period == 'night' and verdict == 'exceeds'")
    over = results.layers["buildings"].set_index("building_id").geometry[facades["building_id"].unique()]
    own = over[over.bounds["minx"] < ORIGIN[0] + 1100]
    assert 0 < len(own) < len(over)

    def exceeding(pane):
        features = [item for item in pane.theme.items if isinstance(item, Features)]
        return next(item.shapes for item in features if item.label == "Its houses that exceed")

    assert shapely.union_all(exceeding(plan)).equals(own.union_all())
    assert exceeding(section)[0].bounds[::2] == pytest.approx((60, 68))


def test_isopleths_name_their_range_their_grid_and_their_maximum(results):
    name = next(name for name in sheets_of(results) if name.startswith("air_no2"))
    sheet = sheets_of(results)[name]
    row = results.tables["air_maxima"].iloc[0]
    text = " ".join(words_on(results, sheet))
    assert "Edge of the range computed" in text
    assert "1.5 m above the ground, in cells of 50 m" in text
    (star,) = [mark for mark in drawing_of(results, sheet).marks if mark.symbol.marker == "*" and mark.clip]
    assert star.points[:10].mean(axis=0) == pytest.approx(
        sheet.view.to_page(row[["x", "y"]].to_numpy(float)), abs=0.1
    )


def test_a_turned_sheet_has_one_coordinate_along_each_edge(tmp_path):
    results = run(tmp_path, [[(0, 0), (5000, 4200)]], traffic=[])
    ticks = [text for text, _ in texts_on(results, sheets_of(results)["ranges_sheet_02"])]
    edges = {(text.text[0], text.angle_deg) for text in ticks if re.fullmatch(r"[EN] \d+", text.text)}
    assert edges == {("E", 0), ("N", 90)}


def test_every_target_has_a_number_and_a_row_however_many_there_are(tmp_path):
    points = np.random.default_rng(3).uniform((0, 40), (6000, 190), (90, 2))
    results = run(tmp_path, [[(0, 0), (6000, 0)]], points, traffic=[])
    sheets = [sheet for name, sheet in sheets_of(results).items() if name.startswith("targets")]
    numbers = []
    for sheet in sheets:
        frame = sheet.view.page.frame_box
        texts = [
            text for text, box in texts_on(results, sheet) if text.text.isdigit() and frame.contains(box)
        ]
        assert sorted(text.text for text in texts) == sorted(row.number for row in sheet.theme.table.rows)
        circles = shapely.buffer(shapely.points([(text.x, text.y) for text in texts]), 2.1)
        assert shapely.STRtree(circles).query(circles, "intersects").shape[1] == len(circles)
        numbers += [int(text.text) for text in texts]
    assert len(sheets) > 1
    assert sorted(numbers) == list(range(1, 91))


def test_the_strips_kept_as_images_are_the_busiest_for_their_subject(tmp_path):
    areas = [BOX(x, -50, x + 40, 50) for x in range(100, 600, 100)]
    layers = {
        "protected_areas": write_layer(tmp_path / "a.gpkg", areas, name=list("abcde"), kind=["wetland"] * 5)
    }
    tables = {"noise": {"grid": 100}, "maps": {"strip_images": 1, "max_receptors": 0}}
    results = run(tmp_path, [[(0, 0), (7000, 0)]], [(6500, 80)], layers=layers, only="noise", **tables)
    images = {page.name for page in pages_of(results) if "_sheet_" in page.name and page.as_image}
    assert images == {"ranges_sheet_01", "noise_2030_day_sheet_03", "noise_2030_night_sheet_03"}


def test_tiles_make_a_mosaic_and_a_sheet_without_the_image_does_not_credit_it(results):
    west = write_image(results.folder / "west.tif", lon=LON + 0.002, degrees=0.005)
    east = write_image(results.folder / "east.tif", lon=LON + 0.012, degrees=0.015)
    patch = with_maps(results, base_image=west, base_credit="Survey")
    with recording() as journal:
        sheet = sheets_of(patch)["noise_2030_day"]
    assert re.search(r"covers 2\d % of the road", str(journal.warnings[0]))
    assert "Survey" not in " ".join(words_on(patch, sheet))
    mosaic = with_maps(patch, base_image=[west, east], base_opacity=1)
    sheet = sheets_of(mosaic)["noise_2030_day"]
    texts = words_on(mosaic, sheet)
    assert "Survey" in " ".join(texts)
    assert ("Contour, with its value" in texts, "55 ~ 60" in texts) == (True, False)
    ((pixels, (left, bottom, right, top), _),) = drawing_of(mosaic, sheet).pictures
    places = sheet.view.to_page(ORIGIN + np.array([(300, 100), (1500, 100)]))
    columns, rows = ((places - (left, top)) / (right - left, bottom - top) * pixels.shape[1::-1]).T.astype(
        int
    )
    assert pixels[rows, columns].tolist() == [[200, 0, 0]] * 2


def test_a_close_up_has_round_contours_and_no_specks(results):
    drawing = drawing_of(results, sheets_of(results)["receptor_1_2030"])
    frame = sheets_of(results)["receptor_1_2030"].view.page.frame
    contours = [mark for mark in drawing.marks if mark.symbol.order in (3, 3.5) and mark.clip == frame]
    lines = [line for mark in contours for line in np.split(mark.points, np.flatnonzero(mark.codes == 1)[1:])]
    assert len(lines) > 3
    for line in lines:
        turns = np.diff(np.unwrap(np.arctan2(*np.diff(line, axis=0).T)))
        assert np.degrees(np.abs(turns)).max(initial=0) < 45
        assert not np.array_equal(line[0], line[-1]) or shapely.Polygon(line).area > 6


def test_an_area_that_is_a_point_and_a_point_at_a_given_height_have_their_rows(tmp_path):
    areas = [shapely.Point(600, 150)]
    layers = {
        "protected_areas": write_layer(tmp_path / "a.gpkg", areas, name=["Tomb"], kind=["cultural_relic"]),
        "receptors": write_layer(tmp_path / "r.gpkg", [shapely.Point(400, 60)], name=["Mast"], height=[7.5]),
    }
    results = run(tmp_path, [[(0, 0), (900, 0)]], layers=layers, only="noise", noise={"grid": 50})
    sheets = sheets_of(results)
    assert [row[0] for row in rows_of(results, "protected_areas")] == ["Tomb"]
    assert words_on(results, sheets["protected_areas"]).count("1") >= 2
    assert "Tomb" in words_on(results, sheets["area_Tomb"])
    assert "7.5 m" in words_on(results, sheets["receptor_1_2030"])
