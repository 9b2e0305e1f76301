"""The usual spellings of our fields and codes."""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from road_eia_gis.io.kinds import Field
from road_eia_gis.io.structures import clauses_about_itself
from road_eia_gis.text import fold
from road_eia_gis.words import catalogue

_LONGEST = 200
_ANY_ROAD = "路段|道路|公路|主线|匝道|互通|road|(motorway|trunk|primary|secondary|tertiary)(link)?"
_NOT_DENIED = r"(?<![非无])(?<!不是)(?<!不设)(?<!不含)(?<!non-)(?<!^no)(?<!^not)(?<!^non)"
_END = (
    r"(?=(?:[左右上下]行?[线幅洞]|[段群区号#米]|全?长|[-+~.,:=/()0-9]"
    r"|[a-z]{0,2}k(?=[0-9])|l=|k?m|[a-d](?![a-z]))*+$)"
)
"""What may follow the word that says what a thing is: its side, number, chainage or length."""


def headers_of(kind: str, field: Field) -> tuple[str, ...]:
    """The headers that a field of a layer goes by, the surest first."""
    headers = _vocabulary()["headers"]
    kind = _vocabulary()["same_headers"].get(kind, kind)
    usual = (*headers.get(kind, {}).get(field.name, ()), *headers["any"].get(field.name, ()))
    return (field.name, *field.aliases, *usual)


def spelt_code(text: str, choices: tuple[str, ...]) -> str | None:
    """The code that a text spells."""
    return text if text in choices else _spellings(choices).get(_without_case_and_spaces(text))


def worded_codes(text: str, field: Field) -> list[str]:
    """The codes that parts of a text point to, as 桥 does in 新口特大桥. The first has the best claim."""
    if "tunnel" in field.choices:
        return _road_types_in(text, field)
    return _codes_in(_without_case_and_spaces(text)[-_LONGEST:], field)


def _codes_in(plain: str, field: Field) -> list[str]:
    """The codes whose wording a plain text has, and which nothing in it denies."""
    found = (code for code, pattern in _code_patterns(field.name, field.choices) if pattern.search(plain))
    unless = _vocabulary()["unless"]
    return [code for code in found if not (code in unless and re.search(unless[code], plain))]


def _road_types_in(description: str, field: Field) -> list[str]:
    """The one type of road that the clauses of a description name. Beside others, a bare 主线 names none."""
    clauses = [_without_case_and_spaces(clause) for clause in clauses_about_itself(description)]
    telling = [clause for clause in clauses if not re.fullmatch(_ANY_ROAD, clause)] or clauses
    found = {code for clause in telling for code in _codes_in(clause, field)}
    if not found and "ground" in _codes_in(_without_case_and_spaces(description)[-_LONGEST:], field):
        return ["ground"]
    return list(found) if len(found) == 1 else []


def telling_words(kind: str) -> str:
    """A pattern for the Chinese words that make a place a `school` or a `hospital`."""
    return f"(?:{_vocabulary()['telling'][kind]})"


def first_of(codes: list[str], field: Field) -> str | None:
    """Pick the code with the best claim: the one that would win if one text pointed to them all."""
    return next((code for code, _ in _code_patterns(field.name, field.choices) if code in codes), None)


@cache
def _code_patterns(name: str, choices: tuple[str, ...]) -> list[tuple[str, re.Pattern[str]]]:
    """Each code with the pattern of the words that point to it, the one with the best claim first."""
    rows = ((key.removeprefix(f"{name}."), parts) for key, parts in _vocabulary()["contains"].items())
    return [(code, _compile_wording(parts)) for code, parts in rows if code in choices]


def _compile_wording(parts: list[str]) -> re.Pattern[str]:
    """One pattern from the alternatives in `vocabulary.toml`, with their placeholders filled in."""
    whole = f"{_NOT_DENIED}(?:{'|'.join(parts)})".replace("{end}", _END)
    for kind in _vocabulary()["telling"]:
        whole = whole.replace(f"{{{kind}}}", telling_words(kind))
    return re.compile(whole)


def _without_case_and_spaces(text: str) -> str:
    """A text in lower case, without spaces and full-width forms."""
    return "".join(fold(text).casefold().replace("_", " ").split())


@cache
def _spellings(choices: tuple[str, ...]) -> dict[str, str]:
    """The code that each known spelling of these choices stands for."""
    words = catalogue()
    values = _vocabulary()["values"]
    others = {
        _without_case_and_spaces(text): code
        for code in choices
        for text in (*values.get(code, ()), *words.get(f"value.{code}", ()))
    }
    return others | {_without_case_and_spaces(code): code for code in choices}


@cache
def _vocabulary() -> dict[str, Any]:
    """The content of `vocabulary.toml`."""
    return tomllib.loads(Path(__file__).with_name("vocabulary.toml").read_text(encoding="utf-8"))
