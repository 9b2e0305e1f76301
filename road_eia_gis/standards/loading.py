"""Loading a built-in rule set, or a user's rule file that extends one."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from road_eia_gis import journal
from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.standards.built_in import BUILT_IN, built_in
from road_eia_gis.standards.evidence import CHECKED, KINDS, Evidence, Key, leaves, nearest, take_statements
from road_eia_gis.standards.rules import Rule, Rules, find
from road_eia_gis.standards.tomlfile import read_toml
from road_eia_gis.words import LANGUAGES

RULE_FORMAT = 1


def load_rules(standard: str = BUILT_IN[0], folder: Path = Path()) -> Rules:
    """The built-in rule set of that name, or the rule file at that path below `folder`."""
    language = journal.current().language
    if standard in BUILT_IN:
        return built_in(standard, language)
    path = folder / standard
    if not path.is_file():
        raise InputError("error.unknown_standard", name=standard, hint=suggestion(standard, BUILT_IN))
    own = read_toml(path)
    base = own.pop("extends", None)
    name = str(own.pop("name", path.stem))
    if own.pop("format", None) != RULE_FORMAT or base not in BUILT_IN:
        raise InputError("error.rule_header", path=path, format=RULE_FORMAT, names=BUILT_IN)
    return _apply_rule_file(built_in(base, language), own, name, path)


def _apply_rule_file(base: Rules, own: Rule, name: str, path: Path) -> Rules:
    """Check a user's rule file and lay its values, clauses and evidence over the base rule set."""
    stated = _take_evidence(own, base, path)
    _check_keys_and_values(base.data, own, path, ())
    given = {key: value for key, value in leaves(own) if key[-1] != "clause" or value.strip()}
    clauses = _new_clauses(base, given, stated, name)
    changed = {
        key: value for key, value in given.items() if key[-1] != "clause" and value != find(base.data, key)
    }
    evidence = {}
    for value in base.values():
        key = value.path
        built = base.evidence[value.path]
        evidence[key] = _resolve_evidence(built, nearest(stated, key), key in changed)
        if (clause := nearest(clauses, key)) and evidence[key].source in ("", built.source):
            # Code walks through some tables that have no clause, so a new one is kept with each value.
            evidence[key] = evidence[key]._replace(source=clause)
    changed |= {(*at, "clause"): text for at, text in clauses.items() if "clause" in find(base.data, at)}
    for key, value in changed.items():
        for each in (key, *_later_editions(base, key, given, path)):
            find(base.data, each[:-1])[each[-1]] = value
            evidence[each] = evidence.get(key, Evidence())
    return Rules(name, base.data, path, base.name, evidence)


def _new_clauses(
    base: Rules, given: dict[Key, Any], stated: dict[Key, Evidence], name: str
) -> dict[Key, str]:
    """Find the clauses that a user's rule file changes, by table.

    A table whose values are set, with no word on their source, cites the rule file.
    """
    clauses = {
        key[:depth]: name
        for key, value in given.items()
        if key[-1] != "clause" and (value != find(base.data, key) or nearest(stated, key) is None)
        for depth in range(1, len(key))
        if "clause" in find(base.data, key[:depth])
    }
    clauses |= {key[:-1]: value for key, value in given.items() if key[-1] == "clause"}
    # A file may have been written in another language than the project's.
    ours = [built_in(base.name, language).data for language in LANGUAGES]
    return {
        at: text for at, text in clauses.items() if all(text != find(data, (*at, "clause")) for data in ours)
    }


def _take_evidence(own: Rule, base: Rules, path: Path) -> dict[Key, Evidence]:
    """Take the evidence statements out of a user's rule file, refusing unknown kinds and keys."""
    stated = {}
    for key, statement in take_statements(own).items():
        stated[key] = Evidence.parse(str(statement))
        if stated[key].kind not in (*KINDS, CHECKED):
            where = ".".join(key) or "evidence"
            raise InputError("error.rule_evidence", path=path, key=where, kinds=(CHECKED, *KINDS))
        if find(base.data, key) is None:
            known = find(base.data, key[:-1])
            hint = suggestion(key[-1], known if isinstance(known, dict) else ())
            raise InputError("error.unknown_key", path=path, key=".".join(key), hint=hint)
    return stated


def _resolve_evidence(built: Evidence, stated: Evidence | None, changed: bool) -> Evidence:
    """Decide a value's evidence from the built-in one, the user's statement and whether it changed."""
    if stated and stated.kind == CHECKED:
        return Evidence("text", stated.source or ("" if changed else built.source))
    if changed and stated in (None, built):  # what backed the old value does not back the new one
        return Evidence("choice" if built.kind == "choice" else "recalled")
    return stated or built


def _later_editions(base: Rules, key: Key, given: dict[Key, Any], path: Path) -> Iterator[Key]:
    """Find the keys of the same value in later editions that the rule file does not set.

    The user's value holds in their years too.
    """
    for year in base.data.get("editions", ()):
        built = find(base.data, later := ("editions", year, *key))
        if built is not None and later not in given:
            yield later
        elif built is not None and key[-1] != "clause" and given[later] == built != given[key]:
            journal.warn(
                "warning.rule_replaced", path=path, key=".".join(key), year=year, later=".".join(later)
            )


def _check_keys_and_values(base: Rule, own: Rule, path: Path, at: Key) -> None:
    """Refuse a key of a user's rule file that the base set lacks, or a value of the wrong form."""
    for name, value in own.items():
        key = ".".join((*at, name))
        model = "GB 3096—2008" if name == "clause" and at else base.get(name)
        if model is None:
            raise InputError("error.unknown_key", path=path, key=key, hint=suggestion(name, base))
        if isinstance(model, dict) and isinstance(value, dict):
            _check_keys_and_values(model, value, path, (*at, name))
        elif not _same_form(model, value):
            raise InputError("error.rule_value", path=path, key=key, example=repr(model))


def _same_form(model: Any, value: Any) -> bool:
    """True if a user's value has the type, length and sign that the built-in value allows."""
    if isinstance(model, list):
        if not isinstance(value, list):
            return False
        if all(isinstance(item, str) for item in model):
            return all(isinstance(item, str) for item in value)
        return len(value) == len(model) and all(map(_same_form, model, value))
    if type(model) in (int, float):
        number = type(value) in (int, float) and (math.isfinite(value) or value == model)
        return number and (value >= 0 or model < 0)
    return type(value) is type(model)
