"""The rule set `national`. Expected values are those of docs/rules.md, on plain geometry."""

import re

import pandas as pd
import pytest
import shapely

from road_eia_gis.commands.job import run_project
from road_eia_gis.commands.sample import sample_folder
from road_eia_gis.project import load_project
from road_eia_gis.scoping.grades import project_noise_grade
from road_eia_gis.standards import load_rules
from road_eia_gis.standards.texts import labels_in
from road_eia_gis.words import LANGUAGES, catalogue, text_of
from tests.builders import TRAFFIC, run, write_layer

UNCITED = re.compile("LN-2023|NJ-2017|辽宁|南京|Liaoning|Nanjing")
ACROSS = shapely.box(800, -400, 1200, 400)


def graded(folder, shape, kind, name="甲", layers=(), **tables):
    """The project's ecology grade, and (from, to, grade) of each stretch."""
    areas = write_layer(folder / "areas.gpkg", [shape], kind=[kind], name=[name], level=["county"])
    layers = {"protected_areas": areas, **dict(layers)}
    results = run(folder, only="land", standard="national", traffic=[], layers=layers, **tables)
    stretches = results.tables["ecology_grades"][["from_m", "to_m", "grade"]].round().to_numpy().tolist()
    return results.tables["grades"].query("topic == 'ecology'")["grade"].item(), stretches


@pytest.mark.parametrize(
    ("kind", "name", "grade"),
    [
        ("nature_reserve", "甲", 1),
        ("scenic_area", "甲", 2),
        ("red_line", "甲", 2),
        ("red_line", "甲世界自然遗产地", 1),
    ],
)
def test_only_the_stretch_in_an_area_takes_its_grade(tmp_path, kind, name, grade):
    assert graded(tmp_path, ACROSS, kind, name) == (grade, [[0, 800, 3], [800, 1200, grade], [1200, 2000, 3]])


def test_a_sliver_of_an_area_is_not_passed_under(tmp_path):
    corner = shapely.Polygon([(500, 19.4), (700, 220), (300, 220)])  # 0.36 m² of it are taken
    assert graded(tmp_path, corner, "nature_reserve", road={"land_take": 20}) == (3, [[0, 2000, 3]])


def test_an_area_counts_if_land_is_taken_in_it_but_not_if_it_is_only_near(tmp_path):
    road = {"land_take": 20}
    assert graded(tmp_path, shapely.box(800, 30, 1200, 400), "nature_reserve", road=road) == (
        3,
        [[0, 2000, 3]],
    )
    assert graded(tmp_path, shapely.box(800, 15, 1200, 400), "nature_reserve", road=road)[1][1] == [
        800,
        1200,
        1,
    ]


@pytest.mark.parametrize(
    ("kind", "start", "spoil", "grade"),
    [
        ("tunnel", 800, False, 2),
        ("tunnel", 850, False, 1),
        ("tunnel", 700, True, 1),
        ("bridge", 700, False, 1),
    ],
)
def test_passing_under_lowers_the_grade_only_if_no_land_is_taken(tmp_path, kind, start, spoil, grade):
    heap = write_layer(tmp_path / "sites.gpkg", [shapely.box(900, 200, 950, 250)], kind=["spoil_heap"])
    sections = [{"from": start, "to": 1300, "type": kind}]
    found = graded(
        tmp_path, ACROSS, "nature_reserve", layers={"sites": heap} if spoil else {}, sections=sections
    )
    assert found == (grade, [[0, 800, 3], [800, 1200, grade], [1200, 2000, 3]])


@pytest.mark.parametrize(("length_m", "grade"), [(99_000, 3), (101_000, 2)])
def test_over_20_km2_is_at_least_grade_2(tmp_path, length_m, grade):
    tables = {"traffic": [], "none_found": ["protected_areas"], "road": {"land_take": 100}}
    results = run(tmp_path, [[(0, 0), (0, length_m)]], standard="national", **tables)
    assert results.tables["grades"]["grade"][0] == grade


@pytest.mark.parametrize(
    ("water_class", "widths"), [("III", [200, 1000, 200]), (None, [200, 1000, 200]), ("V", [])]
)
def test_only_sensitive_water_has_a_range(tmp_path, water_class, widths):
    river = write_layer(
        tmp_path / "w.gpkg", [[(1000, 2000), (1000, -2000)]], name=["河"], **{"class": [water_class]}
    )
    results = run(tmp_path, only="water", standard="national", traffic=[], layers={"water": river})
    rows = results.tables["ranges"].query("topic == 'water'")
    assert list(rows["width_m"]) == widths
    assert list(rows["area_m2"][:1]) == pytest.approx([400 * 400] * bool(widths))


@pytest.mark.parametrize(("south", "forbidden"), [(0, True), (500, False)])
def test_no_outfall_in_a_protection_zone_of_class_iii_water(tmp_path, south, forbidden):
    layers = {
        "water": write_layer(
            tmp_path / "w.gpkg", [[(1000, 2000), (1000, -2000)]], name=["河"], **{"class": ["III"]}
        ),
        "sites": write_layer(
            tmp_path / "s.gpkg", [shapely.box(700, 50, 800, 150)], name=["区"], kind=["service_area"]
        ),
        "protected_areas": write_layer(
            tmp_path / "z.gpkg", [shapely.box(950, south, 1050, 900)], kind=["water_source"]
        ),
    }
    water = {"sewage": [{"site": "区", "staff": 50, "into": "河"}]}
    results = run(tmp_path, only="water", traffic=[], layers=layers, water=water)
    assert any("no new outfall" in str(each) for part in results.parts for each in part.findings) == forbidden


@pytest.mark.parametrize(("deep_m", "loss_db"), [(15, 0), (100, 5), (250, 10)])
def test_woods_count_from_20_to_200_m(tmp_path, deep_m, loss_db):
    # The road is so short that every ray crosses the wood squarely.
    wood = write_layer(tmp_path / "woods.gpkg", [shapely.box(-500, 50, 500, 50 + deep_m)])
    scene = [[(-10, 0), (10, 0)]], [(0, 350)]
    bare, wooded = (
        run(tmp_path, *scene, only="noise", standard="national", layers=layers).tables["noise_receptors"][
            "contribution_db"
        ][0]
        for layers in ({}, {"woods": wood})
    )
    assert bare - wooded == pytest.approx(loss_db, abs=0.1)


@pytest.mark.parametrize(("increase_db", "grade"), [(2.9, 3), (3, 2), (5, 2), (5.1, 1)])
def test_an_increase_over_5_db_is_grade_1(increase_db, grade):
    rule = load_rules("national")["scoping.noise_grade"]
    assert project_noise_grade({"3"}, pd.Series([increase_db]), rule).grade == grade


@pytest.mark.parametrize(("zone", "year", "edition"), [("1", 2025, "2011"), ("2", 2026, "2025")])
def test_a_run_lists_just_the_unchecked_values_that_it_rests_on(tmp_path, zone, year, edition):
    tables = {"noise": {"zone": zone}, "traffic": [TRAFFIC | {"year": year}]}
    results = run(tmp_path, only="noise,risk", **tables)
    boundary = "editions.2026." * (year > 2025) + "construction.boundary"
    keys = {f"noise.strip.width_m.{zone}", f"{boundary}.day", f"{boundary}.night"}
    assert {value.key for value in results.unchecked_rules} == keys
    labels = labels_in((str(each) for part in results.parts for each in part.method), results.rules)
    assert [label for label in labels if "12523" in label] == [f"GB 12523—{edition}"]


@pytest.fixture(scope="module")
def sample():
    project = load_project(sample_folder() / "project.toml")
    grids = {"noise": project.noise.model_copy(update={"grid": 0.0})}
    grids["air"] = project.air.model_copy(update={"grid": 200.0})
    return run_project(
        project.model_copy(update={"standard": "national", **grids}), sample_folder(), None, None
    )


def test_air_has_no_grade_and_no_range_but_is_computed(sample):
    assert sample.tables["grades"].query("topic == 'air'")["grade"].isna().all()
    assert not {"air", "risk"} & set(sample.tables["ranges"]["topic"])
    assert any(name.startswith("air") for name in sample.grids)


def test_no_table_or_sentence_of_a_run_names_the_draft_or_the_report(sample):
    journal, frames = sample.journal, [*sample.tables.values(), *sample.layers.values()]
    items = [*journal.warnings, *journal.assumptions, *journal.notes, *sample.unchecked_rules]
    items += [each for part in sample.parts for each in (*part.findings, *part.method)]
    items += [cell for frame in frames for cell in frame.select_dtypes(["object", "string"]).to_numpy().flat]
    items += labels_in([], sample.rules)
    texts = {text_of(item, language) for item in items for language in LANGUAGES}
    assert [text for text in texts if UNCITED.search(text)] == []
    assert any("扬尘" in text and "经验公式" in text for text in texts)


def test_nor_can_any_other_run():
    assert [value.key for value in load_rules("national").values() if UNCITED.search(value.clause)] == []
    named = [key for key, texts in catalogue().items() if UNCITED.search(" ".join(texts))]
    # These are looked up by a text's label or a rule set's name, or offer the rule sets to choose from.
    by_name = ("source.", "short_title.", "short_citation.", "map.rules_", "help.", "qgis.STANDARD")
    assert [key for key in named if not key.startswith(by_name)] == []
