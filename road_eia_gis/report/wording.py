"""Messages as a document words them: without the program's keys, and with figures rounded as in tables."""

import re
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from numbers import Integral, Real
from pathlib import PurePath
from string import Formatter
from typing import Any

from road_eia_gis.report.asides import as_aside, split_aside
from road_eia_gis.report.blocks import Sentence
from road_eia_gis.report.cells import SIGNIFICANT, rounded
from road_eia_gis.standards.texts import Title
from road_eia_gis.words import LANGUAGES, Message, catalogue, say
from road_eia_gis.words.labels import capital, legal, with_citations

_KEY = r"(?:\[\[?[a-z_.]+\]\]?|--[a-z-]+|(?<![\w.{])(?:[a-z]{2,}(?:[._][a-z][a-z\d]*)+)(?![\w}]))"
_KEY_VALUE = r"\{(?:key|keys|path|file|origin|origins)\}"
_PROGRAM = rf"(?a:{_KEY}|{_KEY_VALUE})"
_ORIGIN = re.compile(r"[^,、，；：（(]+?\.[A-Za-z]{3,8}:(\d+)")
_FORMULA = re.compile(r"(?<![A-Za-z\d])(NO|SO|CO|O|PM|BOD|NH|H)(2\.5|10|[235x])(?![\da-z]|[A-RT-Z])")
_FORMULAS = {"NO2", "NOx", "SO2", "CO2", "O3", "PM10", "PM2.5", "BOD5", "NH3"}
_LOWERED = str.maketrans("01235x", "₀₁₂₃₅ₓ")
_UNLESS_ZERO = re.compile(r"⟦(.*?)⟧")
_NO_SPAN = re.compile(r"(?<![\d.])(\d+\.\d+)(?:[～~–]| to )\1(?!\d)")
_MORE = "…"  # ends a list of stretches that was cut
_CUT_AT = (5, 10)  # the names that a topic's message lists, where it has more
# A tilde between two figures or chainages. In a name such as 1~3号楼 it is the user's.
_RANGE_SIGN = re.compile(r"(?<=\d)~(?=\n?[A-Z]*\d[\d.+]*(?![\d.+\u4e00-\u9fff])|\))")
_HAN = "[\u4e00-\u9fff]"
_WIDE = "[\u3000-\u9fff\uff00-\uffef]"
_LATIN = r"[A-Za-z\d%²³]"


def plain(message: Message, language: str) -> str:
    """A message in the words of `[plain]` if it has any, or else in its own, less the keys among them.

    Only the catalogue's words are changed: a user's own name for something may look like a key. What stands
    between ⟦ and ⟧ is left out if its figures are all 0.
    """

    if not _has_words(message):
        return message.text(language)

    def unless_zero(found: re.Match[str]) -> str:
        return found[1] * any(message.values[name] for _, name, _, _ in Formatter().parse(found[1]) if name)

    words = _UNLESS_ZERO.sub(unless_zero, template(message.key, language))
    pieces = _filled_pieces(words, _with_cut_lists_marked(message.values), language)
    return _NO_SPAN.sub(r"\1", spaced(pieces) if language == "zh" else "".join(pieces))


def _has_words(message: Message) -> bool:
    """False for a text's title, and for a stored message whose key or values the catalogue has outgrown."""
    if isinstance(message, Title) or message.key not in catalogue():
        return False
    return _placeholders(message.key) <= message.values.keys()


@cache
def _placeholders(key: str) -> set[str]:
    """Name the values that a document's words for a key need."""
    return {name for _, name, _, _ in Formatter().parse(template(key, "en")) if name}


def _with_cut_lists_marked(values: Mapping[str, Any]) -> Mapping[str, Any]:
    """End a list of `names` in "and others" if it is shorter than the `count` beside it."""
    names = values.get("names")
    is_cut = isinstance(names, list) and len(names) in _CUT_AT and values.get("count", 0) > len(names)
    return {**values, "names": Message("prose.and_others", names=names)} if is_cut else values


@cache
def template(key: str, language: str) -> str:
    """The words that a document has for a key, with their placeholders."""
    text = (catalogue().get(f"plain.{key}") or catalogue()[key])[LANGUAGES.index(language)]
    text = re.sub(rf" ?[（(][^（()）]*?{_PROGRAM}[^（()）]*[）)]", "", text)
    keys = rf"{_PROGRAM}(?:(?:、|,| and| or| 和| 或) ?{_PROGRAM})*"
    return re.sub(f" ?{keys} ?" if language == "zh" else keys, say("prose.some_data", language), text)


def sentence(key: str, language: str, /, of: object = "", verdict: bool = False, **values: Any) -> Sentence:
    """Build a sentence of a document from the words `prose.<key>`.

    The variants of a sentence, `a.within` and `a.over`, share the slot `a`.
    """
    text = plain(Message(f"prose.{key}", **values), language)
    return Sentence(f"{key.partition('.')[0]}:{of}", opening(text, language), verdict)


def caveat(message: Message, language: str, marker: str = "text.to_check") -> str:
    """Word a message as an aside. One whose words already mark a part of it as such is left so."""
    text = opening(plain(message, language), language)
    is_marked = _has_words(message) and split_aside(template(message.key, language))[1]
    return text if is_marked else as_aside(text, marker, language)


def without_files(text: str, language: str) -> str:
    """Reword the names that are only a file and a row, so that a document gives the row alone.

    A feature without a name is called after its file and row.
    """
    return _ORIGIN.sub(lambda found: say("prose.unnamed", language, number=found[1]), text)


def is_unnamed(name: object) -> bool:
    """Whether a name is only that of a file and a row."""
    return bool(_ORIGIN.search(str(name)))


def opening(text: str, language: str) -> str:
    """Prepare a text to start a sentence: capitalised in English, and without illegal characters."""
    return capital(legal(text)) if language == "en" else legal(text)


@lru_cache(maxsize=10_000)
def typeset(text: str, language: str) -> str:
    """Give a text its subscripts, one sign for ranges, and short titles for texts that have no number."""
    text = with_citations(text, language)
    if language == "zh":
        text = _RANGE_SIGN.sub("～", text)
    for label, short, before_number in _short_titles(language):
        if label in text:
            text = re.sub(rf"{re.escape(label)}(?= \d)", before_number, text).replace(label, short)
    return _FORMULA.sub(lambda m: m[1] + m[2].translate(_LOWERED) if m[0] in _FORMULAS else m[0], text)


@cache
def _short_titles(language: str) -> list[tuple[str, str, str]]:
    """List each text that has no number: its label, its short title, and that title before a number."""
    labels = [key.partition(".")[2] for key in catalogue() if key.startswith("short_title.")]
    return [
        (label, say(f"short_title.{label}", language), say(f"short_citation.{label}", language))
        for label in labels
    ]


def _filled_pieces(words: str, values: Mapping[str, Any], language: str) -> Iterator[str]:
    """Give the pieces of a template in turn, with each placeholder filled."""
    for literal, name, spec, _ in Formatter().parse(words):
        yield literal
        if name:
            yield _print_placeholder(values[name], spec or "", language)


def _print_placeholder(value: Any, spec: str, language: str) -> str:
    """Print the value of one placeholder: a message, a list, a number or a name."""
    if isinstance(value, Message):
        return plain(value, language)
    if isinstance(value, list | tuple):
        if len(value) > 1 and value[-1] == _MORE:
            return plain(Message("prose.and_others", names=value[:-1]), language)
        items = [_print_placeholder(item, "", language) for item in value]
        separator = say("text.list_separator", language)
        nested = any(separator in item for item in items)
        return (say("text.outer_separator", language) if nested else separator).join(items)
    if isinstance(value, bool):
        return say("text.yes" if value else "text.no", language)
    if isinstance(value, PurePath):
        return say("prose.some_data", language)
    if not isinstance(value, Real):
        return without_files(format(value, spec), language)
    # As in a table's cell: the same digits, the same rounding and, in Chinese, no commas.
    spec = (spec.replace(",", "") if language == "zh" else spec).replace(".3g", f".{SIGNIFICANT}g")
    fixed = not isinstance(value, Integral) and re.search(r"\.(\d)f$", spec)
    return format(rounded(float(value), int(fixed[1])) if fixed else value, spec)


def spaced(pieces: Iterator[str]) -> str:
    """Join the pieces of a Chinese text, with a space only where Chinese meets Latin letters or figures."""
    text = ""
    for piece in filter(None, pieces):
        seam = f"{text[-2:]}|{piece[:2]}"
        if re.search(rf"{_WIDE}(?: \||\| ){_WIDE}", seam):
            text = text.rstrip(" ")
            piece = piece.lstrip(" ")
        text += " " * bool(re.search(rf"{_HAN}\|[A-Za-z]|{_LATIN}\|{_HAN}", seam)) + piece
    return text
