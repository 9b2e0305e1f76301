"""What each key of a house style does to the sheets."""

import numpy as np
import pytest
import shapely
from PIL import Image

from road_eia_gis.journal import recording
from road_eia_gis.maps import draw_maps
from road_eia_gis.maps.listing import list_sheets
from tests.builders import ORIGIN, run, write_layer
from tests.maps.helpers import drawing_of, drawn, pages_of, sheets_of, texts_on, with_maps, words_on

BLOCK = {"Project": "{project}", "Title": "{title}", "Drawn": "", "Checked": "", "Figure": "{figure}"}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("styled")
    Image.new("RGB", (40, 20), "teal").save(folder / "logo.png")
    layers = {
        "protected_areas": write_layer(
            folder / "a.gpkg", [shapely.box(300, -200, 500, 300)], name=["Wood"], kind=["forest_park"]
        ),
        "water": write_layer(folder / "w.gpkg", [[(100, -500), (120, 500)]], name=["Brook"]),
    }
    road = [[(0, 0), (400, 1600)]]
    return run(
        folder, road, [(260, 800), (60, 500)], layers=layers, only="noise", noise={"grid": 50}, name="G1"
    )


def words(results, name, **keys):
    styled = with_maps(results, **keys)
    return words_on(styled, sheets_of(styled)[name])


def test_sheets_are_chosen_ordered_titled_and_numbered(results):
    sheet = {"targets": {"title": "Villages ({title})"}}
    styled = with_maps(
        results, sheets=["targets", "noise_2*", "overview"], figure_number="7-{n:02}", sheet=sheet
    )
    listed = list_sheets(styled)
    assert [(each.name, each.figure_number) for each in listed] == [
        ("targets", "7-01"),
        ("noise_2030_day", "7-02"),
        ("noise_2030_night", "7-03"),
        ("overview", "7-04"),
    ]
    assert listed[0].title == "Villages (Receptors of noise and air)"


@pytest.mark.parametrize("orientation", ["landscape", "portrait"])
@pytest.mark.parametrize("place", ["right", "bottom"])
@pytest.mark.parametrize("name", ["targets", "area_Wood", "receptor_1_2030"])
def test_in_every_layout_no_text_touches_another_or_leaves_the_paper(results, name, orientation, place):
    keys = {"orientation": orientation, "legend": {"place": place}, "title_block": BLOCK, "logo": "logo.png"}
    styled = with_maps(results, **keys, figure_number="7-{n}", sheets=[name])
    sheet = sheets_of(styled)[name]
    texts = texts_on(styled, sheet)
    boxes = np.array([box for _, box in texts])
    pairs = shapely.STRtree(boxes).query(boxes, "intersects").T
    assert [(texts[one][0].text, texts[other][0].text) for one, other in pairs if one < other] == []
    assert shapely.box(4, 4, *np.subtract(sheet.view.page.size, 4)).contains(boxes).all()
    assert (sheet.view.page.size[0] < sheet.view.page.size[1]) == (orientation == "portrait")
    legend = next(text for text, _ in texts if text.text == "Legend")
    assert (legend.x > sheet.view.page.frame[2]) == (place == "right")


def test_the_title_block_is_in_order_with_a_box_to_sign_and_the_logo(results):
    styled = with_maps(results, title_block=BLOCK, logo="logo.png", figure_number="7-{n}")
    sheet = sheets_of(styled)["overview"]
    block = shapely.box(*sheet.view.page.title_block)
    texts = sorted(
        (text for text, box in texts_on(styled, sheet) if block.contains(box)), key=lambda text: text.x
    )
    expected = ["Project", "G1", "Title", "Route and receptors", "Drawn", "Checked", "Figure", "7-2"]
    assert [text.text for text in texts] == expected
    assert texts[5].x - texts[4].x > 25
    (logo,) = drawing_of(styled, sheet).pictures
    assert block.contains(shapely.box(*logo.frame))


@pytest.mark.parametrize(
    ("manner", "has_bands", "has_values"), [("bands", 1, 0), ("lines", 0, 1), ("both", 1, 1)]
)
def test_isopleths_are_bands_or_lines_with_values(results, manner, has_bands, has_values):
    texts = words(results, "noise_2030_day", isopleths=manner)
    assert ("55 ~ 60" in texts, "65" in texts) == (has_bands, has_values)
    assert "60" in texts  # the limit's line is always there


def test_one_sheet_takes_a_scale_an_extent_and_north_up(results):
    box = [*(ORIGIN + 100).tolist(), *(ORIGIN + 400).tolist()]
    sheet = {
        "ranges": {"north_up": True, "scale": 20_000},
        "overview": {"extent": box},
        "targets": {"extent": ["K0+400", "K0+600"]},
    }
    sheets = sheets_of(with_maps(results, sheet=sheet, receptor_scale=2000))
    assert sheets_of(results)["ranges"].view.angle_deg
    assert (sheets["ranges"].view.angle_deg, sheets["ranges"].view.scale) == (0, 20_000)
    assert sheets["overview"].view.box.contains(shapely.box(*box))
    assert sheets["overview"].view.scale == 2000
    middle = ORIGIN + np.array([400, 1600]) * 500 / np.hypot(400, 1600)
    assert (sheets["targets"].view.x, sheets["targets"].view.y) == pytest.approx(middle, abs=1)
    assert {pane.view.scale for pane in sheets["receptor_1_2030"].panes if not pane.theme.axes} == {2000}


def test_a_plan_too_small_for_its_receptor_keeps_the_road_and_the_point_in_view(results):
    view = sheets_of(with_maps(results, receptor_scale=1250))["receptor_1_2030"].view
    assert view.box.contains(results.layers["noise_points"].query("id == 1").geometry.item())
    assert results.layers["alignment"].intersects(view.box).any()


def test_layers_are_coloured_widened_hidden_added_and_reworded(results):
    keys = {
        "layers": {"road": {"colour": "#ff0000", "width": 1.27}, "rivers": False},
        "sheet": {"targets": {"layers": {"protected_areas": True}}},
        "legend": {"title": "Key", "wording": {"road": "Line K", "Forest park": "Park"}},
    }
    styled = with_maps(results, **keys)
    road = drawn(styled, sheets_of(styled)["targets"]).legend[0].symbol
    assert (road.line, road.width) == ("#ff0000", pytest.approx(3.6))  # 1.27 mm is 3.6 points
    texts = words(results, "targets", **keys)
    assert {"Key", "Line K", "Park", "Wood"} <= set(texts)
    assert "Brook" not in texts
    assert {"Brook", "Wood"} & set(words(results, "targets")) == {"Brook"}


def test_labels_are_renamed_hidden_and_moved_by_name(results):
    labels = {"p0": {"text": "East", "move": [30, -12]}, "p1": False, "Brook": "Beck"}
    styled = with_maps(results, labels=labels)
    sheets = sheets_of(styled)
    texts = {text.text: text for text, _ in texts_on(styled, sheets["overview"])}
    assert {"p0", "p1", "Brook", "Beck"} & texts.keys() == {"Beck"}
    place = sheets["overview"].view.to_page(ORIGIN + np.array([260, 800]))
    assert (texts["East"].x, texts["East"].y) == pytest.approx(place + np.array([30, -12]))
    assert {str(sheet.title) for sheet in sheets.values()} >= {"Traffic noise at East, 2030"}
    assert "p0" not in words_on(styled, sheets["targets"])


def test_a_label_or_a_pattern_that_fits_nothing_here_is_a_warning(results):
    with recording() as journal:
        pages_of(with_maps(results, labels={"Brok": False}, sheet={"risk": {"scale": 5000}}))
    assert "no sheet named like 'risk'" in str(journal.warnings[0])
    assert "Did you mean 'Brook'" in str(journal.warnings[1])


def test_the_title_and_the_rest_have_their_fonts(results):
    styled = with_maps(results, font="serif", title_font="DejaVu Sans")
    texts = drawing_of(styled, sheets_of(styled)["overview"]).texts
    title = next(text for text in texts if text.text.startswith("G1"))
    assert "DejaVuSans" in title.font[0]
    assert all("NotoSerif" in text.font[0] for text in texts if text is not title)


def test_a_wording_that_no_legend_has_is_a_warning(results, tmp_path):
    legend = {"wording": {"Forest prak": "Park", "River": "Stream", "tunnel": "Bore"}}
    with recording() as journal:
        draw_maps(with_maps(results, legend=legend, sheets="overview", dpi=72), tmp_path / "maps")
    assert [
        str(warning) for warning in journal.warnings if "prak" in str(warning) or "Bore" in str(warning)
    ] == ["maps.legend.wording: no legend says 'Forest prak'. Did you mean 'Forest park'?"]
