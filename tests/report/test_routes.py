"""Routes of equal standing, each with its own name and prefix."""

import re
from dataclasses import replace
from itertools import count, product

import pytest
import shapely

import road_eia_gis
from road_eia_gis.report import write_documents, write_report
from road_eia_gis.standards.texts import title_of
from road_eia_gis.words import catalogue
from road_eia_gis.words.labels import title
from tests.builders import run, write_layer
from tests.model.generator import chainage, generate
from tests.report.reading import body_text, document_rows, sheet, sheet_rows, with_settings

TRAFFIC = title("table", "traffic", "en")
PREFIXES = {"Main": "K", "AK line": "AK", "BK line": "BK"}


@pytest.fixture(scope="module")
def three_routes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("routes")
    lines = [[(0, 0), (2000, 0)], [(1500, 60), (1500, 900)], [(300, -60), (300, -700)]]
    road = write_layer(folder / "road.gpkg", lines, route=list(PREFIXES))
    area = write_layer(folder / "areas.gpkg", [shapely.box(1400, 560, 1600, 660)], kind=["red_line"])
    points = [(900, 50), (1550, 500), (350, -500)]
    results = run(folder, points=points, layers={"road": road, "protected_areas": area}, only="noise")
    write_report(results, [], folder)
    return results, folder


def test_every_chainage_has_the_prefix_of_its_route(three_routes):
    _, folder = three_routes
    for rows in (
        sheet_rows(sheet(folder, TRAFFIC)),
        document_rows(folder / "report.docx", "Traffic and source levels"),
    ):
        stretches = {line for row in rows for line in str(row[0]).split("\n") if "+" in line}
        assert stretches == {
            "Main K0+000~K2+000",
            "AK line AK0+000~AK0+840",
            "BK line BK0+000~BK0+640",
        }


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    """A generated project with three routes, under the national rules, in both forms."""
    folder = tmp_path_factory.mktemp("generated")
    sites = (generate(seed, carriageways=False) for seed in count())
    site = next(
        site for site in sites if [f["route"] for f in site.layers["road"]] == ["K线", "AK线", "BK线"]
    )
    site = replace(site, keys=site.keys | {"standard": "national", "language": "zh"})
    results = road_eia_gis.run(site.write(folder, grids=False))
    for form, language in (("book", "zh"), ("form", "en")):
        (folder / form).mkdir()
        write_documents(with_settings(results, language, form=form), [], folder / form)
    return site, [body_text(path) for path in folder.glob("*/*.docx")]


def test_every_document_has_each_routes_name_prefix_and_length(generated):
    site, texts = generated
    assert len(texts) == 3
    for feature, text in product(site.layers["road"], texts):
        name, length = feature["route"], feature["shape"].length
        span = "[~～]".join(re.escape(chainage(name, metres)) for metres in (0, round(length)))
        assert re.search(rf"{name} ?[（(]{span}(，长|,) {length / 1000:.3f} km", text)


def test_under_the_national_rules_no_document_names_a_text_that_is_no_standard(generated):
    """Those are the texts that need a short title, as they have no number."""
    labels = [key.partition(".")[2] for key in catalogue() if key.startswith("short_title.")]
    names = [*labels, *(name for label in labels for name in catalogue()[f"short_title.{label}"])]
    names += [name for label in labels for name in title_of(label).titles]
    assert len(names) == 10
    assert [
        name for name in [*names, "辽宁", "南京", "Liaoning", "Nanjing"] if name in "".join(generated[1])
    ] == []
