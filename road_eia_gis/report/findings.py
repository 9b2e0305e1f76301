"""The findings of a run, each with its subject, phase, kind, verdict and evidence.

Topics report plain messages. What a message is about is declared once for its key, in `findings.toml`, so a
stored result folder needs to keep only keys and values.
"""

import tomllib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from road_eia_gis.report.outline import SUBJECTS, Subject, section_for
from road_eia_gis.report.prose.facts import temporary_sites, with_station
from road_eia_gis.results import Results
from road_eia_gis.words import Message, catalogue


class Declaration(NamedTuple):
    """One line of `findings.toml`, whose header explains the fields."""

    subject: str
    kind: str = "result"
    verdict: str = ""
    evidence: str = ""
    retold: bool = False
    by_site: str = ""


class Finding(Message):
    """A message that knows where in a document it belongs, and what it concludes."""

    def __init__(self, message: Message, topic: str, declared: Declaration) -> None:
        super().__init__(message.key, **message.values)
        self.name = message.key.partition(".")[2]
        self.topic = topic
        self.subject = declared.subject
        self.phase = SUBJECTS.get(declared.subject, Subject()).phase
        self.kind = declared.kind
        self.verdict = declared.verdict
        self.evidence = declared.evidence
        self.retold = declared.retold
        self._message = message

    def text(self, language: str) -> str:
        """Give the message in one language: as it was stored, if it comes from a result folder."""
        return self._message.text(language)


@cache
def declarations() -> dict[str, Declaration]:
    """Read the declarations, by the whole key of their message."""
    found = {}
    for subject, lines in tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8")).items():
        for name, fields in lines.items():
            if "." in name:
                found[name] = Declaration(subject, **{"kind": "caveat"} | fields)
            else:
                found[f"finding.{name}"] = Declaration(subject, **fields)
    return found


def findings_of(results: Results) -> Iterator[Finding]:
    """Give every finding of every topic, and then the warnings and assumptions that bear on a subject."""
    temporary = temporary_sites(results)
    for part in results.parts:
        for message in part.findings:
            declared = declarations().get(message.key) or _undeclared(part.topic, message)
            yield from _by_phase(with_station(message, results), part.topic, declared, temporary)
    for message in (*results.journal.warnings, *results.journal.assumptions):
        if declared_caveat := declarations().get(message.key):
            yield Finding(message, "journal", declared_caveat)


def _undeclared(topic: str, message: Message) -> Declaration:
    """Place a finding that is not declared by its topic and its name, so that it is still printed."""
    name = message.key.partition(".")[2]
    is_gap = f"missing.{name}" in catalogue() or name.endswith("not_assessed")
    return Declaration(section_for(f"{topic}/{name}") or topic, "gap" if is_gap else "result", evidence="*")


def _by_phase(message: Message, topic: str, declared: Declaration, temporary: set[str]) -> Iterator[Finding]:
    """File a finding on sites under the phase in which they are used. One on both kinds becomes two."""
    if not declared.by_site:
        yield Finding(message, topic, declared)
        return
    of_the_works = declared._replace(subject=declared.by_site)
    if "name" in message.values:
        yield Finding(message, topic, of_the_works if message.values["name"] in temporary else declared)
        return
    for is_temporary, own in ((True, of_the_works), (False, declared)):
        if names := [name for name in message.values["names"] if (name in temporary) == is_temporary]:
            yield Finding(Message(message.key, **message.values | {"names": names}), topic, own)
