"""The body of a document is an assessor's text: nothing of the program shows through."""

import re

import pandas as pd
import pytest
import shapely

from road_eia_gis.report import write_documents
from road_eia_gis.report.cells import cells_of
from road_eia_gis.report.wording import plain, template, typeset
from road_eia_gis.words import LANGUAGES, Message, catalogue, say
from tests.builders import run, write_layer
from tests.report.reading import body_text, with_settings

PROGRAM = re.compile(
    r"[A-Za-z\d]+_\w+"  # a code or a column
    r"|\b[a-z]{2,}\.[a-z]{2,}\w*|\w\.(?:csv|gpkg|geojson|shp|toml|tif|xlsx|json)\b"  # a key or a file
    r"|\b(?:True|False|nan|NaN|NaT|inf)\b|\bNone\b(?! of|\.)|[{}⟦⟧\0]|\[['\"]|--[a-z]"
    r"|\b(?:NO2|NOx|SO2|BOD5|PM10|PM2\.5)\b|(?<!surface.)[Ll]ayers?\b|project file|图层|项目文件",
    re.ASCII,
)
# In Chinese, any word of small letters is a code, but for units and functions
WORD = re.compile(r"(?<![A-Za-z])(?!min|pcu|rad|exp|max)[a-z]{3,}", re.ASCII)
OTHER_COMMANDS = ("avoid", "compare", "major", "finding")
TITLES_IN_ENGLISH = re.compile(r"G\. A\. Briggs.*1973")


def program_text(text, language):
    text = TITLES_IN_ENGLISH.sub("", text)
    return sorted({*PROGRAM.findall(text), *WORD.findall(text if language == "zh" else "")})


@pytest.mark.parametrize(
    "text", ["未给出 risk.tanker", "按 True 计", "air_station", "见 a.csv", "NO2", "school"]
)
def test_the_search_finds_program_text(text):
    assert program_text(text, "zh")


@pytest.mark.parametrize(("language", "form"), [("zh", "form"), ("en", "book")])
def test_the_sample_has_none(sample_results, tmp_path, language, form):
    write_documents(with_settings(sample_results, language, form=form), [], tmp_path)
    text = "\n".join(map(body_text, tmp_path.glob("*.docx")))
    assert "NO₂" in text
    assert "BOD₅" in text
    assert program_text(text, language) == []
    assert text.count(say("value.not_assessed", language)) < 5


@pytest.mark.parametrize(("language", "form"), [("zh", "book"), ("en", "form")])
def test_a_bare_project_with_unnamed_features_has_none(tmp_path, language, form):
    area = shapely.box(0, -50, 90, 50)
    layers = {
        "receptors": write_layer(tmp_path / "my_homes.gpkg", [shapely.Point(500, 40)]),
        "protected_areas": write_layer(tmp_path / "a_b.gpkg", [area], kind=["red_line"]),
    }
    bare = run(tmp_path, layers=layers, only=None, language=language, report={"form": form})
    write_documents(bare, [], tmp_path)
    assert program_text("\n".join(map(body_text, tmp_path.glob("*.docx"))), language) == []


@pytest.mark.parametrize("language", LANGUAGES)
def test_no_message_that_a_document_can_print_has_any(language):
    """Not even those that the sample does not bring out. A message with a key needs words in [plain]."""
    found, stand_in = {}, say("prose.some_data", language)
    for key in catalogue():
        group, _, name = key.partition(".")
        printed = f"missing.{name}" not in catalogue() and not name.startswith(OTHER_COMMANDS)
        if group == "missing" or (group in ("finding", "method", "reason") and printed):
            words = typeset(re.sub(r"\{.*?\}|[⟦⟧]", " ", template(key, language)), language)
            found[key] = program_text(words, language) + [stand_in] * (stand_in in words)
    assert len(found) > 200
    assert {key: words for key, words in found.items() if words} == {}


def test_a_sentence_rounds_as_a_table_does():
    """Python alone would print 0.25 as 0.2, and 0.35 as 0.3."""
    for value in (0.25, 0.35, 0.15 + 0.2, 11.45):
        (cell,) = cells_of(pd.DataFrame({"level_db": [value]}), "level_db", "zh")
        assert plain(Message("prose.decibels", value=value), "zh") == f"{cell.text} dB(A)"
    assert [plain(Message("prose.decibels", value=v), "en")[:3] for v in (0.25, 0.35)] == ["0.3", "0.4"]


def test_zeros_are_left_out_and_latin_is_spaced_in_chinese():
    crossing = Message(
        "finding.crosses", name="某区", spans=["K1+000~K2+200"], length=1200.0, tunnel=0, area=30
    )
    assert plain(crossing, "zh") == "路线在 K1+000~K2+200 穿越某区，长 1200 m，占用 30 m²。"
    quality = Message("finding.quality_exceeds", name="井", names=["pH"], water_class="三类")
    assert plain(quality, "zh") == "井的 pH 超过三类标准。"
