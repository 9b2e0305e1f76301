"""Showing a rule set, and writing it out for a user to correct."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from road_eia_gis.errors import InputError
from road_eia_gis.standards import BUILT_IN, Rules
from road_eia_gis.standards.evidence import KINDS, UNCHECKED
from road_eia_gis.standards.rules import find
from road_eia_gis.standards.texts import labels_in, title_of
from road_eia_gis.standards.writing import rule_file
from road_eia_gis.text.toml import toml_key, toml_value
from road_eia_gis.words import Message, say


def listing(rules: Rules, language: str) -> Iterator[tuple[str, str]]:
    """List a rule set as styled console lines: values by table, texts cited, and kinds of evidence."""
    yield say("rules.heading", language, name=rules.name, names=BUILT_IN), "bold"
    clauses = []
    for at, values in rules.tables().items():
        clauses.append(clause := find(rules.data, (*at, "clause")) or "")
        yield f"\n{toml_key(at)}  {clause}".rstrip(), "bold"
        for value in values:
            clauses.append(value.clause)
            source = f"  ({value.clause})" if value.clause != clause else ""
            line = (
                f"  {value.evidence:<10}{toml_key(value.path[len(at) :])} = {toml_value(value.value)}{source}"
            )
            yield line, "yellow" if value.evidence in UNCHECKED else ""
    yield "\n" + say("rules.texts", language), "bold"
    for label in labels_in(clauses, rules):
        title = title_of(label)
        yield f"  {label}  {title.text(language) if title else ''}".rstrip(), ""
    yield "\n" + say("rules.evidence", language), "bold"
    counts = Counter(value.evidence for value in rules.values())
    for kind in KINDS:
        yield f"  {kind:<10}{counts[kind]:>4}  {Message(f'evidence.{kind}').text(language)}", ""


def write_rules(rules: Rules, path: Path, language: str) -> None:
    """Write a new rule file. An existing one may hold a user's corrections, so it is left alone."""
    if path.exists():
        raise InputError("error.rule_file_exists", path=path)
    text = rule_file(rules, rules.name if rules.path else path.stem, language)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError("error.rule_file_not_written", path=path, detail=error) from error
