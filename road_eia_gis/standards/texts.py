"""The texts that clauses cite: their labels, their titles, and when they came into force."""

import calendar
import re
import tomllib
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from road_eia_gis.standards.rules import Rules
from road_eia_gis.words import LANGUAGES, Message

_CODE = r"(?:GB/T|GB|HJ/T|HJ|JTG|JT/T|SL|ISO) B?\d+(?:[.-]\d(?!\d))?"
_CHINESE_DIGITS = str.maketrans("〇○零一二三四五六七八九", "000123456789")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


class Title(Message):
    """A text's title, which like any message takes its language when it is printed."""

    def __init__(self, titles: list[str]) -> None:
        super().__init__("text.title_of_text")
        self.titles = titles

    def text(self, language: str) -> str:
        """The standard's title in one language."""
        return self.titles[LANGUAGES.index(language)]


@cache
def _read_texts_file() -> dict[str, Any]:
    """Read `texts.toml`: the titles and dates of the laws and standards that can be cited."""
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def title_of(label: str) -> Title | None:
    """The title of the standard with a label such as GB 3096—2008, if we know it."""
    titles = _read_texts_file()["titles"]
    found = titles.get(label) or titles.get(label.partition("—")[0])
    return Title(found) if found else None


def is_in_force(label: str, on: date | None) -> bool:
    """False if a text is known to have come into force after a day. Without a day, every text is in force."""
    return on is None or _read_texts_file()["in_force_from"].get(label, on) <= on


def day_of_report(text: str) -> date | None:
    """Read a date as a cover has it: 2024-06-01, 2024年6月, 二〇二四年六月 or June 2024.

    A month or a year alone stands for its last day. None if no year is found.
    """
    text = unicodedata.normalize("NFKC", text).lower()
    text = re.sub("([二三]?)十([一二三四五六七八九]?)", lambda m: (m[1] or "一") + (m[2] or "〇"), text)
    text = text.translate(_CHINESE_DIGITS)
    found = re.search(r"((?:19|20)\d\d)(?: ?[-/.年]? ?(\d\d?)(?: ?[-/.月]? ?(\d\d?))?)?", text)
    if not found:
        return None
    year = int(found[1])
    named_month = next((number for number, name in enumerate(_MONTHS, 1) if name in text), 12)
    month = int(found[2] or named_month)
    try:
        return date(year, month, int(found[3] or calendar.monthrange(year, month)[1]))
    except ValueError:
        return None


def as_of(rules: Rules, on: date | None) -> Rules:
    """Give the rules without the editions of standards that were not yet in force on a day."""
    later = [label for label in _read_texts_file()["in_force_from"] if not is_in_force(label, on)]
    if not later:
        return rules

    def without_later(table: dict[str, Any], is_edition: bool) -> dict[str, Any]:
        """Copy a table, less the editions below it whose clause names a later text."""
        kept = {}
        for name, value in dict.items(table):
            if not isinstance(value, dict):
                kept[name] = value
                continue
            dated = is_edition or name == "editions" or "from_year" in dict.keys(value)
            if not (dated and any(label in dict.get(value, "clause", "") for label in later)):
                kept[name] = without_later(value, dated)
        return kept

    return replace(rules, data=without_later(rules.data, False))


def _legal_basis(rules: Rules, on: date | None) -> list[str]:
    """List the laws and standards that a report rests on at its date.

    A text not yet in force gives way to those that it repeals.
    """
    labels = list(_read_texts_file()["basis"][rules.base])
    basis = []
    while labels:
        label = labels.pop(0)
        if is_in_force(label, on):
            basis.append(label)
        else:
            labels[:0] = _read_texts_file()["repeals"].get(label, [])
    return basis


def labels_in(sentences: Iterable[str], rules: Rules, on: date | None = None) -> list[str]:
    """List the laws and standards to cite: the rule set's basis, then each other one that is named.

    Each has its edition where any mention gives it.
    """
    basis = _legal_basis(rules, on)
    others = [re.escape(label) for label in _read_texts_file()["titles"] if not re.match(_CODE, label)]
    label = re.compile(rf"(?<![A-Za-z])({'|'.join([*others, _CODE])})(—\d+)?")
    found = set(label.findall("\n".join([*basis, *sentences])))
    dated = {code for code, year in found if year}
    named = [code + year for code, year in sorted(found) if year or code not in dated]
    return list(dict.fromkeys([*basis, *named]))
