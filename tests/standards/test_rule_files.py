"""Evidence, editions, the command `rules`, and rule files."""

import json
import pickle
import random
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest
from typer.testing import CliRunner

from road_eia_gis import InputError, journal, standards
from road_eia_gis.cli.app import app
from road_eia_gis.land.use import class_codes
from road_eia_gis.standards import BUILT_IN, load_rules
from road_eia_gis.standards.air_limits import air_limit
from road_eia_gis.standards.evidence import KINDS, leaves, nearest, take_statements
from road_eia_gis.standards.rules import find
from road_eia_gis.standards.texts import labels_in, title_of
from road_eia_gis.text.toml import toml_key, toml_value
from tests.builders import write_project

FILES = sorted(Path(standards.__file__).parent.glob("*/*.toml"))


def own(folder, text, extends="liaoning-2023"):
    (folder / "省.toml").write_text(f'format = 1\nextends = "{extends}"\n{text}', encoding="utf-8")
    return load_rules("省.toml", folder)


def backing(rules, key):
    return next((value.clause, value.evidence) for value in rules.values() if value.key == key)


def written(folder, *arguments):
    path = folder / "mine.toml"
    assert CliRunner().invoke(app, ["rules", *arguments, "-o", str(path)]).exit_code == 0
    return path


def edit(path, table, *changes):
    before, head, rest = path.read_text("utf-8").partition(f"[{table}]\n")
    for old, new in changes:
        assert old in rest.partition("\n\n")[0]
        rest = rest.replace(old, new, 1)
    path.write_text(before + head + rest, encoding="utf-8")


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_each_built_in_value_states_its_evidence(path):
    content = tomllib.loads(path.read_text("utf-8"))
    content.pop("uncited", None)
    stated = take_statements(content)
    assert [key for key, _ in leaves(content) if key[-1] != "clause" and not nearest(stated, key)] == []
    data = load_rules(path.parent.name if path.parent.name in BUILT_IN else BUILT_IN[0]).data
    assert [key for key in stated if find(data, key) is None] == []


@pytest.mark.parametrize("name", BUILT_IN)
def test_each_text_has_a_title_and_what_is_checked_has_a_source(name):
    rules = load_rules(name)
    values = rules.values()
    assert {value.evidence for value in values} == set(KINDS)
    assert [value.key for value in values if value.evidence != "choice" and not value.clause] == []
    assert [label for label in labels_in([v.clause for v in values], rules) if not title_of(label)] == []


def test_evidence_differs_within_a_table():
    rules = load_rules()
    assert [backing(rules, f"noise.strip.width_m.{zone}")[1] for zone in "123"] == [
        "recalled",
        "secondary",
        "recalled",
    ]
    assert backing(rules, "noise.screening.one_edge_max_db") == ("ISO 9613-2 7.4", "text")
    assert backing(rules, "noise.screening.reach_m")[1] == "choice"


@pytest.mark.parametrize(
    ("year", "daily", "annual", "edition"),
    [
        (2025, 0.1, 0.05, "2012"),
        (2026, 0.1, 0.05, "2026"),
        (2030, 0.1, 0.05, "2026"),
        (2031, 0.07, 0.04, "2026"),
    ],
)
def test_nox_limits_follow_the_year(year, daily, annual, edition):
    found = [air_limit(load_rules(), "NOx", averaging, year, 2) for averaging in ("1h", "24h", "annual")]
    assert [limit for limit, _ in found] == [0.25, daily, annual]
    assert all(clause.startswith(f"GB 3095—{edition}") for _, clause in found)
    assert air_limit(load_rules(), "TSP", "24h", year, 2)[0] == 0.3


def test_each_edition_has_its_own_title():
    assert "场界" in title_of("GB 12523—2011").text("zh")
    assert title_of("GB 12523—2025").text("zh") == "《建筑施工噪声排放标准》"


def test_a_file_that_knows_no_editions_holds_in_every_year(tmp_path):
    rules = own(tmp_path, "construction.boundary.night = 50\nair.other_limits.NOx.24h = [0.09, 0.09]")
    for year in (2020, 2026, 2040):
        assert rules.in_force("construction.boundary", year) == {"clause": "省", "day": 70, "night": 50}
        assert air_limit(rules, "NOx", "24h", year, 2) == (0.09, "省")
    assert air_limit(rules, "NOx", "annual", 2040, 2)[0] == 0.04


def test_correcting_a_replaced_edition_alone_is_warned_of(tmp_path):
    edit(path := written(tmp_path), "construction.boundary", ("night = 55", "night = 50"))
    with journal.recording() as record:
        rules = load_rules(str(path))
    assert [rules.in_force("construction.boundary", year)["night"] for year in (2025, 2026)] == [50, 55]
    assert "editions.2026.construction.boundary.night" in str(record.warnings)


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_written_file_changes_nothing_whatever_its_language(tmp_path, name):
    again, first = load_rules(str(written(tmp_path, name, "--language", "en"))), load_rules(name)
    assert (again.data, again.values()) == (first.data, first.values())


def test_a_user_corrects_cites_and_marks(tmp_path):
    path = written(tmp_path)
    marks = ('width_m.1 = "recalled"', 'width_m.1 = "checked"'), ("15190", "15190—2014 8.3")
    edit(path, "noise.strip", ("width_m.1 = 50", "width_m.1 = 55"), *marks)
    edit(path, "land.classes", ("evidence", 'clause = "DB 1 4.2"\nevidence'))
    edit(path, "noise.limits", ("2.night = 50", "2.night = 52"))
    rules = load_rules(str(path))
    assert rules["noise.strip"]["width_m"]["1"] == 55
    assert backing(rules, "noise.strip.width_m.1") == ("GB/T 15190—2014 8.3", "text")
    assert backing(rules, "noise.strip.width_m.3")[1] == "recalled"
    assert backing(rules, "land.classes.marsh")[0] == "DB 1 4.2"
    assert "clause" not in rules["land.classes"]
    # The text backs the built-in 50 dB, and not this.
    assert [backing(rules, f"noise.limits.2.{period}")[1] for period in ("day", "night")] == [
        "text",
        "recalled",
    ]


def test_marking_alone_keeps_the_clause(tmp_path):
    rules = own(tmp_path, '[water.discharge]\nevidence = "checked"')
    assert backing(rules, "water.discharge.COD") == ("GB 8978—1996", "text")


def test_any_change_survives_being_written_out_again(tmp_path):
    numbers = [value for value in load_rules().values() if type(value.value) in (int, float)]
    lines = [
        f"{toml_key(v.path)} = {toml_value(v.value * 2.5)}" for v in random.Random(1).sample(numbers, 40)
    ]
    first = own(tmp_path, 'name = "a \\"b\\"\\n\\\\c"\n' + "\n".join(lines))
    again = load_rules(str(written(tmp_path, str(first.path))))
    assert (again.name, again.values()) == (first.name, first.values())
    assert first.values() != load_rules().values()


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('noise.strip.evidence = "sure"', "noise.strip must be one of checked"),
        ("noise.strip.evidence = true", "must be one of"),
        ('noise.strip.evidence.widht_m = "checked"', "Did you mean 'width_m'"),
        ("noise.strip.clause = 5", "noise.strip.clause"),
        ("noise.woods.max_db = inf", "noise.woods.max_db"),
    ],
)
def test_bad_rule_files_are_refused(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        own(tmp_path, text)


def test_the_command_shows_clause_and_evidence_and_overwrites_nothing(tmp_path):
    shown = CliRunner().invoke(app, ["rules", "jtg-b03-2006"]).output
    assert "noise.strip  GB/T 15190\n  recalled  width_m.1 = 50\n  secondary width_m.2 = 35" in shown
    assert "《声环境功能区划分技术规范》" in shown
    (path := tmp_path / "mine.toml").write_text("mine")
    assert CliRunner().invoke(app, ["rules", "-o", str(path)]).exit_code == 2
    assert path.read_text() == "mine"
    wrong = CliRunner().invoke(app, ["rules", "nationl"])
    assert (wrong.exit_code, "national" in wrong.output) == (2, True)


@pytest.mark.parametrize(
    "read", [lambda t: t["day"], lambda t: t.get("day"), lambda t: {**t}, dict, lambda t: t.values()]
)
def test_every_way_to_read_a_value_counts_as_its_use(read):
    rules = load_rules()
    table = rules["construction.boundary"]
    assert pickle.loads(pickle.dumps(table)) == table
    rules.values()
    assert rules.used() == []
    read(table)
    assert rules.unchecked()[0].key == "editions.2026.construction.boundary.day"


def test_the_summary_and_the_record_list_what_is_unchecked_until_it_is_marked(tmp_path):
    def listed(standard):
        tables = {"traffic": [], "standard": standard, "none_found": ["protected_areas"]}
        arguments = ["run", str(write_project(tmp_path, **tables)), "-o", str(tmp_path / "out")]
        shown = CliRunner().invoke(app, [*arguments, "--only", "scoping", "--verbose"]).output
        record = json.loads((tmp_path / "out/run.json").read_text("utf-8"))
        return shown, {each["key"]: each for each in record["unchecked_rules"]}

    shown, record = listed("national")
    assert "HJ 19—2022, with no source at hand: scoping.ecology_range" in shown
    assert record["scoping.ecology_range.width_by_grade_m"]["evidence"] == "recalled"
    own(tmp_path, 'scoping.ecology_range.evidence = "checked"', "national")
    shown, rest = listed("省.toml")
    assert "scoping.ecology_range" not in shown
    assert set(rest) == {key for key in record if not key.startswith("scoping.ecology_range")}


def test_survey_names_of_land_find_their_class():
    codes = class_codes(SimpleNamespace(rules=load_rules()))
    expected = {
        "盐田": "industrial_land",
        "干渠": "water_area",
        "田坎": "unused_land",
        "机场用地": "transport_land",
    }
    assert {name: codes[name] for name in expected} == expected
    adjustable = [name for name in codes if name.startswith("可调整")]
    assert len(adjustable) == 9
    assert all(codes[name] == codes[name.removeprefix("可调整")] for name in adjustable)
