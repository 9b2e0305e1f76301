"""A document says no more than its tables show, and does not pass over what is missing."""

import docx
import pandas as pd
import pytest
import shapely

from road_eia_gis.report import write_documents
from road_eia_gis.report.checklists import noise_check
from road_eia_gis.report.prose import general
from road_eia_gis.report.refresh import refresh
from tests.builders import TRAFFIC, run, write_layer
from tests.report.reading import body_text, with_settings

SHORT = [[(0, 0), (600, 0)]]


def written(results, folder, form="book"):
    folder.mkdir(exist_ok=True)
    write_documents(with_settings(results, "zh", form=form), [], folder)
    return folder


def blank_lines(path):
    """Count the empty paragraphs that take a line. Those that only end a table or a cell are a hair high."""
    every = docx.Document(path).element.xpath("//w:p[not(.//w:t[text()])]")
    return sum(each.style != "TableEnd" for each in every)


def conclusion(path, heading):
    return body_text(path).partition("编制人员待办事项")[0].rpartition(heading)[2]


@pytest.mark.parametrize(("none_found", "words"), [([], "尚待调查"), (["receptors"], "沿线无居民点")])
def test_without_receptors_the_conclusion_on_noise_says_why(tmp_path, none_found, words):
    results = run(tmp_path, SHORT, only="noise", language="zh", none_found=none_found)
    path = written(results, tmp_path, "form") / "noise_report.docx"
    text = conclusion(path, "声环境影响评价结论")
    assert words in text
    assert "最远距离" in text
    assert "未作此项评价" not in text
    assert ("等级可能更高" in body_text(path)) == (not none_found)


def test_construction_noise_that_was_not_assessed_is_named(tmp_path):
    results = run(tmp_path, SHORT, [(300, 40)], only=None, language="zh", traffic=[])
    assert "施工期声环境" in conclusion(written(results, tmp_path) / "report.docx", "以上结论不含")


def test_lanes_and_flows_are_those_of_the_whole_main_line(tmp_path):
    road = write_layer(
        tmp_path / "road.gpkg",
        [[(0, 0), (1500, 0)], [(0, 70), (1500, 70)], [(700, 0), (800, -200)]],
        route=["K", "ZK", "A匝道"],
        carriageway=["half", "half", "whole"],
        lanes=[4, 4, 1],
        design_speed=[100, 100, 40],
    )
    ramp = TRAFFIC | {"route": "A匝道", "day": {"small": 50}, "night": {"small": 10}}
    results = run(tmp_path, layers={"road": road}, traffic=[TRAFFIC, ramp])
    assert "with 4 lanes and a design speed of 100 km/h" in next(general.project(results)).text
    assert "1,100 by day and 220 by night" in next(general.traffic(results)).text
    assert "each counts by itself" in list(general.routes(results))[-1].text


@pytest.mark.parametrize(("other", "box"), [("complies", "■"), ("contribution_within", "□")])
def test_measures_that_cure_one_receptor_do_not_vouch_for_another(tmp_path, other, box):
    results = run(tmp_path, SHORT, language="zh")
    results.tables["noise_receptors"] = pd.DataFrame(
        {"id": [1, 2], "zone": "2", "verdict": ["exceeds", other]}
    )
    results.tables["noise_mitigated"] = pd.DataFrame({"id": [1], "verdict": "complies"})
    rows = {name.text: answer.text for name, answer in noise_check(results).table.rows}
    assert rows["保护目标处室外噪声（措施后）"].startswith(box)


def test_a_row_of_the_form_is_refreshed_when_all_that_it_held_has_gone(tmp_path):
    """The line moves away from a village, so there is nothing to invest, and then back."""
    folders = []
    for name, north in (("near", 0), ("far", 1500)):
        (folder := tmp_path / name).mkdir()
        homes = write_layer(folder / "homes.gpkg", [shapely.Point(300, -40)], name=["甲村"], households=[3])
        line = [[(0, north), (600, north)]]
        results = run(folder, line, layers={"receptors": homes}, only=None, language="zh")
        folders.append(written(results, folder, "form"))
    assert ["环保投资估算" in body_text(folder / "report.docx") for folder in folders] == [True, False]
    for old, new in (folders, folders[::-1]):
        changes, _ = refresh(old / "report.docx", new, old / "refreshed.docx")
        assert [change for change in changes if change.action == "unplaced"] == []
        mine, fresh = body_text(old / "refreshed.docx"), body_text(new / "report.docx")
        assert "".join(mine.split()) == "".join(fresh.split())
        assert blank_lines(old / "refreshed.docx") == blank_lines(new / "report.docx")
