"""The rule values that a run's conclusions rest on, and that nobody has checked."""

from collections.abc import Callable, Iterator

from road_eia_gis.standards import RuleValue
from road_eia_gis.standards.evidence import Key
from road_eia_gis.study import Study
from road_eia_gis.words import Message

_IN_FULL = 4  # more keys than this are shortened to their first part

# A value counts once a topic reads it. These are read before it is known whether there is anything for
# them to act on.
_ACTS: dict[str, Callable[[Study], bool]] = {
    "noise.woods": lambda study: bool(study.project.layers.woods),
    "risk.stretches.tunnel_m": lambda study: bool((study.road.sections["type"] == "tunnel").any()),
}


def unchecked_rules(study: Study) -> list[RuleValue]:
    """List the rule values that the topics have used so far and that are not checked against their text."""
    idle = tuple(key for key, acts in _ACTS.items() if not acts(study))
    return [value for value in study.rules.unchecked() if not value.key.startswith(idle)]


def unchecked_lines(values: list[RuleValue]) -> Iterator[Message]:
    """A line for the values of one table that share their clause and evidence, and then what to do."""
    groups: dict[tuple[Key, str, str], list[Key]] = {}
    for value in values:
        groups.setdefault((value.table, value.clause, value.evidence), []).append(
            value.path[len(value.table) :]
        )
    for (table, clause, kind), keys in groups.items():
        names = list(dict.fromkeys(".".join(key if len(keys) <= _IN_FULL else key[:1]) for key in keys))
        what = {"table": ".".join(table), "names": names, "evidence": Message(f"evidence.{kind}")}
        yield Message("rules.unchecked_line" if clause else "rules.unchecked_bare", clause=clause, **what)
    if values:
        yield Message("rules.unchecked_advice")
