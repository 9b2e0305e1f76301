"""The rule sets that come with the program."""

import re
import tomllib
from copy import deepcopy
from functools import cache
from pathlib import Path
from typing import Any

from road_eia_gis.standards.evidence import Evidence, Key, leaves, nearest, take_statements
from road_eia_gis.standards.rules import Rules, find
from road_eia_gis.words import catalogue, say

FOLDERS = {
    "liaoning-2023": ("common", "liaoning-2023"),
    "jtg-b03-2006": ("common", "jtg-b03-2006"),
    "national": ("common", "liaoning-2023", "national"),
}
"""The folders of each rule set. A later one overrides an earlier one."""
BUILT_IN = tuple(FOLDERS)


def built_in(name: str, language: str) -> Rules:
    """Load one of the rule sets that come with the package, by its name.

    A clause that is no citation, such as "empirical", is worded in the language.
    """
    data, evidence = _read_rule_set(name, language)
    return Rules(name, deepcopy(data), base=name, evidence=dict(evidence))


@cache
def _read_rule_set(name: str, language: str) -> tuple[dict[str, Any], dict[Key, Evidence]]:
    """Read and merge a built-in rule set's files, and give its values and their evidence."""
    data: dict[str, Any] = {}
    evidence: dict[Key, Evidence] = {}
    for folder in FOLDERS[name]:
        for path in sorted((Path(__file__).parent / folder).glob("*.toml")):
            content = tomllib.loads(path.read_text(encoding="utf-8"))
            stated = take_statements(content)
            _merge_tables(data, content)
            evidence |= {key: Evidence() for key, _ in leaves(content)}
            for key, _ in leaves(content if folder == "common" else data):
                if statement := nearest(stated, key):
                    evidence[key] = Evidence.parse(statement)
    _strike_citations(data.pop("uncited", {}).get("labels", []), data, evidence)
    for key, clause in list(leaves(data)):
        if key[-1] == "clause" and f"clause.{clause}" in catalogue():
            find(data, key[:-1])["clause"] = say(f"clause.{clause}", language)
    return data, evidence


def _merge_tables(data: dict[str, Any], more: dict[str, Any]) -> None:
    """Merge nested tables into `data` in place. The values of `more` win."""
    for key, value in more.items():
        if isinstance(value, dict):
            _merge_tables(data.setdefault(key, {}), value)
        else:
            data[key] = value


def _strike_citations(labels: list[str], data: dict[str, Any], evidence: dict[Key, Evidence]) -> None:
    """Remove the citations of some standards from all clauses, in place.

    A value that was read only in them becomes our choice.
    """
    if not labels:
        return
    # A citation runs up to the next label, as one may hold commas: "LN-2023 3.4, 6.1.3".
    citation = re.compile(rf"(?:{'|'.join(map(re.escape, labels))}).*?(?:[;,] (?=[A-Z]{{2}})|$)")
    for value in Rules("", data, evidence=evidence).values():
        if citation.search(value.clause):
            left = citation.sub("", value.clause).strip(";, ")
            kind = "choice" if value.evidence == "text" and not left else value.evidence
            evidence[value.path] = Evidence(kind, left if evidence[value.path].source else "")
    for key, clause in list(leaves(data)):
        if key[-1] == "clause":
            find(data, key[:-1])["clause"] = citation.sub("", clause).strip(";, ") or "practice"
