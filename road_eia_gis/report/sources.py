"""The standards that a run cites, with their full titles."""

from collections.abc import Iterator

import pandas as pd

from road_eia_gis.results import Results
from road_eia_gis.standards.texts import day_of_report, labels_in, title_of
from road_eia_gis.words import Message


def cited(results: Results, topic: str | None = None) -> pd.DataFrame:
    """Tabulate the laws and standards that a clause or a sentence names, in all topics or in one."""
    rows: list[tuple[str, Message | None]]
    labels = labels_in(
        _citing_texts(results, topic), results.rules, day_of_report(results.project.report.date)
    )
    rows = [(label, title_of(label)) for label in labels]
    if results.rules.path:
        rows.append((results.standard, Message("text.rule_file_title")))
    return pd.DataFrame(rows, columns=["label", "title"])


def _citing_texts(results: Results, topic: str | None) -> Iterator[str]:
    """Give every sentence and clause of one topic, or of all, in which a text may be named."""
    for part in results.parts:
        if topic in (None, part.topic):
            yield from map(str, (*part.findings, *part.method))
        for frame in part.tables.values():
            if "clause" in frame and (topic in (None, part.topic) or "topic" in frame):
                own = frame[frame["topic"] == topic] if topic and "topic" in frame else frame
                yield from map(str, own["clause"].dropna().unique())
