"""A rule set as the text of a rule file."""

from collections.abc import Iterator

from road_eia_gis.standards.evidence import Key
from road_eia_gis.standards.loading import RULE_FORMAT
from road_eia_gis.standards.rules import Rules, RuleValue, find
from road_eia_gis.text.toml import toml_key, toml_value
from road_eia_gis.words import say


def rule_file(rules: Rules, name: str, language: str) -> str:
    """Write a rule set as the text of a rule file: every value with its clause and evidence.

    Loaded as it is, the file changes nothing.
    """
    lines = [f"# {line}" for line in say("rules.file_head", language).split("\n")]
    header = {"format": RULE_FORMAT, "extends": rules.base, "name": name}
    lines += [f"{key} = {toml_value(value)}" for key, value in header.items()]
    for at, values in rules.tables().items():
        lines += ["", f"[{toml_key(at)}]"]
        for year in rules.data.get("editions", ()):
            if find(rules.data, later := ("editions", year, *at)):
                lines.append("# " + say("rules.replaced", language, year=year, key=toml_key(later)))
        if clause := find(rules.data, (*at, "clause")):
            lines.append(f"clause = {toml_value(clause)}")
        lines += _value_lines(rules, at, values)
    return "\n".join(lines) + "\n"


def _value_lines(rules: Rules, at: Key, values: list[RuleValue]) -> Iterator[str]:
    """Yield the TOML lines of one table's values and their evidence."""
    statements = [toml_value(str(rules.evidence[value.path])) for value in values]
    if alike := len(set(statements)) == 1:
        yield f"evidence.all = {statements[0]}"
    for value, statement in zip(values, statements, strict=True):
        key = toml_key(value.path[len(at) :])
        yield f"{key} = {toml_value(value.value)}"
        if not alike:
            yield f"evidence.{key} = {statement}"
