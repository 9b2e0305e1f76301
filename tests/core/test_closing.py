"""A run ends with at most 25 lines, and the rest is in summary.txt and under --verbose."""

import copy
import random
from fnmatch import fnmatchcase

import pytest

from road_eia_gis.cli.closing import _VERDICTS, MOST_ROWS, short_lines
from road_eia_gis.journal import Journal
from road_eia_gis.report.findings import declarations
from road_eia_gis.words import Message
from tests.builders import write_project
from tests.core.test_command import command


def with_warnings(results, count):
    changed = copy.copy(results)
    warnings = [Message("warning.no_air_cells", cell=1000 + number) for number in range(count)]
    changed.journal = Journal(warnings=warnings, notes=[Message("note.maps_undrawn", count=7)])
    return changed


def test_the_sample_ends_with_its_gravest_verdicts(sample_results, tmp_path):
    results = with_warnings(sample_results, 3)
    lines = [line.text.strip() for line in short_lines(results, tmp_path, lambda line: 1)]
    assert len(lines) <= MOST_ROWS == 25
    findings = [each for part in results.parts for each in part.findings]
    table = results.tables["noise_receptors"].query("year == 2042 and period == 'night' and excess_db > 0")
    assert any(line.startswith("2042 年夜间") and f"{table['id'].nunique()} 个超标" in line for line in lines)
    assert not any(line.startswith("2028 年") for line in lines)
    assert any("生态保护红线" in line for line in lines)
    exceeded_air = [
        each for each in findings if each.key == "finding.air" and "exceed the limit" in str(each)
    ]
    wanted = [exceeded_air[0], *results.journal.warnings, *results.journal.notes]
    assert [each for each in wanted if each.text("zh") not in lines] == []
    assert str(tmp_path) in lines[-1]


@pytest.mark.parametrize("seed", range(20))
def test_lines_that_wrap_still_fit_and_no_warning_goes_uncounted(sample_results, tmp_path, seed):
    chance = random.Random(seed)
    count, width = chance.choice([0, 1, 8, 9, 10, 60]), chance.randrange(40, 120)

    def height(line):
        return -(-len(line.text) // width)

    lines = short_lines(with_warnings(sample_results, count), tmp_path, height)
    assert sum(map(height, lines)) <= 25
    assert lines[0].text == "主要结论"
    warned = [line.text for line in lines if line.style == "yellow"]
    hidden = [int(text.split()[1]) for text in warned if "summary.txt" in text]
    assert len(warned) - len(hidden) + sum(hidden) == count


def test_every_finding_of_a_limit_exceeded_or_an_area_touched_can_be_among_the_lines():
    patterns = [f"finding.{pattern}" for subject in _VERDICTS for pattern in subject]
    grave = [key for key, declared in declarations().items() if declared.verdict in ("exceeds", "touches")]
    assert len(grave) > 20
    assert [key for key in grave if not any(fnmatchcase(key, pattern) for pattern in patterns)] == []


def test_verbose_prints_what_the_file_holds(tmp_path):
    words = "run", write_project(tmp_path), "-o", tmp_path / "out", "--only", "scoping"
    short, whole = (command(*words, *more).stdout.splitlines() for more in ((), ("--verbose",)))
    assert whole[:-1] == (tmp_path / "out/summary.txt").read_text("utf-8").splitlines()
    assert short[0] == "Main verdicts" != whole[0]
    assert short[-1] == whole[-1]
