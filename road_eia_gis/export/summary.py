"""`summary.txt`: all that a run has to say, in the project's language."""

from pathlib import Path

from road_eia_gis.judging.reliance import unchecked_lines
from road_eia_gis.results import Results
from road_eia_gis.words import Message, say
from road_eia_gis.words.labels import capital

SUMMARY = "summary.txt"
WARNINGS = "text.warnings"


def summary_sections(results: Results) -> list[tuple[str, list[Message]]]:
    """The findings by topic, the notes, the unchecked rules and the warnings, under their headings' keys."""
    sections = [(f"value.{part.topic}", part.findings) for part in results.parts]
    sections += [
        ("text.notes", results.journal.notes),
        ("rules.unchecked", list(unchecked_lines(results.unchecked_rules))),
        (WARNINGS, results.journal.warnings),
    ]
    return [(heading, messages) for heading, messages in sections if messages]


def write_summary(results: Results, folder: Path) -> None:
    """Write a run's findings, notes and warnings to `summary.txt`."""
    lines = []
    for heading, messages in summary_sections(results):
        lines.append(capital(say(heading, results.language)))
        lines += [f"  {message.text(results.language)}" for message in messages]
    (folder / SUMMARY).write_text("\n".join(lines) + "\n", encoding="utf-8", errors="backslashreplace")
