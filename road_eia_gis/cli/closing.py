"""The lines with which a run ends on the console: a short selection, or all that it has to say."""

from collections.abc import Callable, Iterable, Sequence
from fnmatch import fnmatchcase
from itertools import chain, zip_longest
from pathlib import Path
from typing import NamedTuple

from road_eia_gis.export.summary import SUMMARY, WARNINGS, summary_sections
from road_eia_gis.results import Results
from road_eia_gis.results.overlay import area_labels
from road_eia_gis.words import Message, say
from road_eia_gis.words.labels import capital

MOST_ROWS = 25
_ROWS_KEPT_FOR_WARNINGS = 9
_ROWS_KEPT_FOR_MAPS = 4
_CROSSINGS_BEFORE_ALL = 2  # a protected area can stop a project, so several are told before any other subject
_NOISE_AT_RECEPTORS = ("noise_over", "noise_within", "noise_in_doubt", "noise_contribution_within")
# The findings that are verdicts, as patterns of their keys. The weightiest subject and key come first.
_VERDICTS = (
    (
        "crosses",
        "occupies",
        "overlay_temporary",
        "overlay_not_*",
        "overlay_only_points",
        "crosses_none",
        "overlay_none_found",
    ),
    (*_NOISE_AT_RECEPTORS, "noise_no_receptors", "no_traffic"),
    ("noise_measures*", "barriers_leave", "barriers_reflect", "no_barrier_enough", "background_over"),
    ("air", "air_near_limit", "air_hours_over", "air_no_receptors", "stacks_over"),
    ("*_decide", "*_decides"),
    ("outfall_*", "river_exceeds", "sewage_exceeds", "target_below", "sewage_raw", "water_taken"),
    ("site_touches", "site_too_*", "site_upwind_of_receptor"),
    ("grade", "grade_not_assessed"),
    ("not_attaining", "present_*over", "quality_exceeds", "samples_*over", "station_over"),
    ("overlay_kind", "overlay_total"),
    ("risk_stretches", "water_crossings"),
    ("construction_receptors",),
    ("land_take*", "settlement_cut", "demolition", "settlement_touched"),
    ("investment",),
    ("road",),
)
_LEFT_OUT_OF_MAPS = ("note.maps_*", "warning.*s_capped")


class Line(NamedTuple):
    """A line for the console, with its Rich style."""

    text: str
    style: str = ""


Height = Callable[[Line], int]
"""The rows that a line takes on the screen."""


def all_lines(results: Results, out: Path) -> list[Line]:
    """The console's closing lines in full: every finding, note and warning, and where the files are."""
    lines = []
    for heading, messages in summary_sections(results):
        lines.append(_heading_line(heading, results.language))
        lines += _indented_lines(messages, results.language, "yellow" if heading == WARNINGS else "")
    return [*lines, _files_line(results, out)]


def short_lines(results: Results, out: Path, height: Height) -> list[Line]:
    """The main verdicts, what the maps left out, the warnings and where the files are, in `MOST_ROWS`."""
    language = results.language
    journal = results.journal
    findings = [finding for part in results.parts for finding in part.findings]
    of_maps = [
        each for each in (*journal.warnings, *journal.notes) if _key_matches(each.key, _LEFT_OUT_OF_MAPS)
    ]
    warnings = [each for each in journal.warnings if not _key_matches(each.key, _LEFT_OUT_OF_MAPS)]
    counts = {"findings": len(findings), "notes": len(journal.notes), "rules": len(results.unchecked_rules)}
    ending = [Line(say("text.summary_rest", language, **counts, file=SUMMARY)), _files_line(results, out)]
    free = MOST_ROWS - sum(map(height, ending))

    maps_part = _section_lines(
        "text.maps_left_out", of_maps, min(free, _ROWS_KEPT_FOR_MAPS), language, height
    )
    free -= sum(map(height, maps_part))
    fewest_warnings = _section_lines(WARNINGS, warnings, min(free, _ROWS_KEPT_FOR_WARNINGS), language, height)
    ranked = _ranked_verdicts(findings, _red_line_names(results))
    verdicts_part = _verdict_lines(
        findings, ranked, free - sum(map(height, fewest_warnings)), language, height
    )
    free -= sum(map(height, verdicts_part))
    return [*verdicts_part, *maps_part, *_section_lines(WARNINGS, warnings, free, language, height), *ending]


def _verdict_lines(
    findings: list[Message], ranked: list[Message], rows: int, language: str, height: Height
) -> list[Line]:
    """The first of the `ranked` findings that fit in some rows, in the order of the assessment."""
    heading = _heading_line("text.main_verdicts", language)
    count = _count_that_fits(_indented_lines(ranked, language), rows - height(heading), height)
    kept = {id(finding) for finding in ranked[:count]}
    return (
        [heading, *_indented_lines((each for each in findings if id(each) in kept), language)] if kept else []
    )


def _red_line_names(results: Results) -> set[str]:
    """What the findings call the areas of the ecological red line."""
    areas = results.layers.get("protected_areas")
    return set() if areas is None else set(map(str, area_labels(areas[areas["kind"] == "red_line"])))


def _ranked_verdicts(findings: list[Message], red_lines: set[str]) -> list[Message]:
    """The verdicts in order of weight: the gravest of every subject, then the second of each, and so on."""
    subjects = []
    for patterns in _VERDICTS:
        own = [
            each
            for pattern in patterns
            for each in findings
            if _key_matches(each.key, [f"finding.{pattern}"])
        ]
        gravest_first = sorted(own, key=_severity_key, reverse=True)
        # Of noise, each period's worst year says enough.
        by_period: dict[object, Message] = {}
        for each in gravest_first:
            by_period.setdefault(each.values.get("period", id(each)), each)
        subjects.append(list(by_period.values()))
    crossings = sorted(subjects[0], key=lambda each: str(each.values.get("name")) not in red_lines)
    first = crossings[:_CROSSINGS_BEFORE_ALL]
    subjects[0] = crossings[_CROSSINGS_BEFORE_ALL:]
    return first + [each for each in chain(*zip_longest(*subjects)) if each is not None]


def _severity_key(finding: Message) -> tuple[bool, int, int]:
    """The sort key of a finding: whether a limit is exceeded, at how many receptors, in what year."""
    verdict = finding.values.get("verdict")
    exceeded = isinstance(verdict, Message) and _key_matches(verdict.key, ["*_over"])
    return exceeded, finding.values.get("over", 0), finding.values.get("year", 0)


def _section_lines(
    heading: str, messages: list[Message], rows: int, language: str, height: Height
) -> list[Line]:
    """A heading and the messages that fit in some rows, with the number of those that do not."""
    if not messages:
        return []
    style = "yellow" if heading == WARNINGS else ""
    title = _heading_line(heading, language)
    lines = _indented_lines(messages, language, style)
    if _count_that_fits([title, *lines], rows, height) > len(lines):
        return [title, *lines]
    count = _count_that_fits(lines, rows - height(title) - 1, height)
    rest = Message("text.summary_more", count=len(lines) - count, file=SUMMARY)
    return [title, *lines[:count], *_indented_lines([rest], language, style)]


def _count_that_fits(lines: Sequence[Line], rows: int, height: Height) -> int:
    """How many of the first lines fit in some rows."""
    for count, line in enumerate(lines):
        rows -= height(line)
        if rows < 0:
            return count
    return len(lines)


def _key_matches(key: str, patterns: Iterable[str]) -> bool:
    """Whether a message's key fits one of the patterns."""
    return any(fnmatchcase(key, pattern) for pattern in patterns)


def _heading_line(key: str, language: str) -> Line:
    """The bold line that heads a section of the closing summary."""
    return Line(capital(say(key, language)), "bold")


def _indented_lines(messages: Iterable[Message], language: str, style: str = "") -> list[Line]:
    """An indented line for each message. A line break in a user's name becomes a space."""
    return [Line("  " + " ".join(message.text(language).splitlines()), style) for message in messages]


def _files_line(results: Results, out: Path) -> Line:
    """Where the results are, and what the folder holds."""
    names = sorted(path.name + "/" * path.is_dir() for path in out.iterdir() if not path.name.startswith("."))
    return Line(say("text.written", results.language, folder=out.resolve(), names=names), "bold green")
