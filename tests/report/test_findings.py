"""Findings know their subject, phase, kind and verdict, and none is lost on the way to a document."""

import re
from datetime import date

import docx
import pandas as pd
import pytest
import shapely
from PIL import Image

from road_eia_gis.maps import Plate
from road_eia_gis.report import write_documents
from road_eia_gis.report.cells import Cell
from road_eia_gis.report.findings import declarations, findings_of
from road_eia_gis.report.outline import SUBJECTS
from road_eia_gis.report.printed_table import Printed
from road_eia_gis.report.prose import general
from road_eia_gis.report.prose.summary import special_assessments
from road_eia_gis.report.refresh import refresh
from road_eia_gis.report.word.grids import page_wide_parts
from road_eia_gis.report.wording import plain, typeset
from road_eia_gis.results import Part
from road_eia_gis.standards.texts import day_of_report
from road_eia_gis.words import Message, StoredMessage, catalogue
from tests.builders import TRAFFIC, run, write_layer
from tests.report.reading import body_text, document_rows, records, with_settings

TOPICS = "road scoping noise air baseline water groundwater land soil people landscape risk management bats"


@pytest.fixture
def results(tmp_path):
    return with_settings(run(tmp_path, [[(0, 0), (400, 0)]], traffic=[]), "zh", form="form")


def test_every_declaration_is_of_a_known_message_subject_and_kind():
    assert len(declarations()) > 150
    for key, declared in declarations().items():
        assert key in catalogue()
        assert {declared.subject, declared.by_site or "road"} <= SUBJECTS.keys()
        assert declared.kind in ("result", "measure", "gap", "caveat")
        assert declared.verdict in ("", "complies", "exceeds", "touches", "unknown")


@pytest.mark.parametrize("form", ["form", "book"])
def test_a_finding_that_is_not_declared_is_still_printed(results, tmp_path, form):
    texts = []
    for topic in TOPICS.split():
        for name in ("novelty", "novelty_not_assessed"):
            texts.append(f"{topic}之{len(texts)}号。")
            message = StoredMessage(f"finding.{name}", {}, {"en": "", "zh": texts[-1]})
            results.add(Part(topic, findings=[message]))
    write_documents(with_settings(results, "zh", form=form), [], tmp_path)
    printed = "".join(map(body_text, tmp_path.glob("*.docx")))
    assert [text for text in texts if text not in printed] == []
    assert f"【待补充】{texts[1]}" in printed


def test_a_gap_on_a_camp_and_a_toll_station_is_filed_under_both_phases(results):
    results.tables["sites"] = pd.DataFrame({"name": ["甲", "乙"], "kind": ["camp", "toll_station"]})
    results.add(Part("water", findings=[Message("finding.sewage_not_assessed", names=["甲", "乙"])]))
    found = [each for each in findings_of(results) if each.name == "sewage_not_assessed"]
    assert [(each.phase, each.kind, each.values["names"]) for each in found] == [
        ("construction", "gap", ["甲"]),
        ("operation", "gap", ["乙"]),
    ]


def test_where_monitoring_is_proposed_no_other_option_is_ticked_or_printed(tmp_path):
    """The background alone is 1 dB over the night limit of class 2, which calls for monitoring."""
    homes = write_layer(tmp_path / "homes.gpkg", [shapely.Point(200, 150)], name=["甲村"], households=[9])
    quiet = TRAFFIC | {"night": {"small": 20}}
    noise = {"background": {"day": 50, "night": 51}}
    found = run(
        tmp_path,
        [[(0, 0), (400, 0)]],
        layers={"receptors": homes},
        only="noise",
        traffic=[quiet],
        noise=noise,
    )
    assert list(found.tables["noise_measures"]["measure"]) == ["monitor"]
    assert not found.tables["barrier_options"]["proposed"].any()
    write_documents(with_settings(found, "zh"), [], tmp_path)
    text = body_text(tmp_path / "report.docx")
    assert "甲村有跟踪监测记录" in text
    assert "声屏障" not in text
    assert "隔声窗" not in text


def test_parcels_share_a_row_and_their_own_columns_stay_out_of_the_document(tmp_path):
    """Two parcels overlap by 50 m, so the road crosses 150 m of them, on land 20 m wide."""
    parcels = [shapely.box(100, -50, 200, 50), shapely.box(150, -50, 250, 50)]
    layer = write_layer(tmp_path / "fields.gpkg", parcels, kind=["basic_farmland"] * 2, OWNER_ID=["x", "y"])
    found = run(
        tmp_path, [[(0, 0), (400, 0)]], layers={"protected_areas": layer}, road={"land_take": 10}, traffic=[]
    )
    write_documents(with_settings(found, "zh"), [], tmp_path)
    (row,) = records(document_rows(tmp_path / "report.docx", "路线与生态敏感区的位置关系"), 1)
    assert (row["名称",], row["穿越长度（m）",], row["占用面积（m²）",]) == ("永久基本农田", "150", "3000")
    assert not re.search("OWNER_ID|gpkg", body_text(tmp_path / "report.docx"))


def test_where_the_data_do_not_reach_no_protected_area_is_ruled_out(results):
    results.tables["protected_areas"] = pd.DataFrame(
        {"name": ["甲"], "kind": "red_line", "relation": "outside", "occupied_area_m2": 0.0}
    )
    assert "不穿越" in next(general.areas_touched(results)).text
    doubt = Message("finding.overlay_not_covered", kind="红线", spans=["K0+100"], layers=["a.shp"])
    results.add(Part("scoping", findings=[doubt]))
    assert [each.text[:5] for each in general.areas_touched(results)] == ["【待核实】"]
    assert list(special_assessments(results))[1].wanted


def test_a_list_that_was_cut_says_so():
    assert "戊等" in plain(Message("finding.air_left_out", count=7, names=list("甲乙丙丁戊")), "zh")
    assert "等" not in plain(Message("finding.air_left_out", count=5, names=list("甲乙丙丁戊")), "zh")


def test_ranges_have_one_sign_but_a_name_keeps_its_own():
    assert (
        typeset("AK1+000~AK2+200 处 52.0~63.0 dB，1~3号楼", "zh")
        == "AK1+000～AK2+200 处 52.0～63.0 dB，1~3号楼"
    )


def test_a_table_of_many_narrow_columns_continues_in_a_second_part():
    table = Printed("wide", "", [(str(n),) for n in range(22)], [[Cell(1)] * 22])
    assert [len(part.header) for part in page_wide_parts(table, 470)] == [18, 6]


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("2024-06-01", date(2024, 6, 1)),
        ("2024年2月", date(2024, 2, 29)),
        ("二〇二六年十一月二十日", date(2026, 11, 20)),
        ("June 2024", date(2024, 6, 30)),
        ("2025", date(2025, 12, 31)),
        ("待定", None),
        ("2024-13", None),
    ],
)
def test_the_date_of_a_report_is_read_as_covers_have_it(text, day):
    assert day_of_report(text) == day


def test_a_map_is_cited_by_the_number_that_it_carries_also_after_a_refresh(results, tmp_path):
    for folder, number in (("old", "附图 7-3"), ("new", "附图 8-1")):
        (tmp_path / folder).mkdir()
        plates = []
        for name, size in (("overview", (60, 40)), ("ranges", (40, 60))):
            Image.new("L", size).save(path := tmp_path / folder / f"{name}.png")
            plates.append(Plate("scoping", Message(f"map.{name}"), path, "map", f"{number}{name[0]}"))
        write_documents(results, plates, tmp_path / folder)
    old = tmp_path / "old" / "report.docx"
    assert "相关图件见附图 7-3o。" in body_text(old)
    assert [each.page_width > each.page_height for each in docx.Document(old).sections][-2:] == [True, False]
    refresh(old, tmp_path / "new", tmp_path / "mine.docx")
    assert "相关图件见附图 8-1o。" in body_text(tmp_path / "mine.docx")
    assert "7-3" not in body_text(tmp_path / "mine.docx")
