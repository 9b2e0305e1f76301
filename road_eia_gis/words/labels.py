"""The words for tables, layers, columns and cells. A name that the catalogue lacks is shown as it is."""

import re

from road_eia_gis.words import Message, catalogue, term

CODE_COLUMNS = frozenset(
    """against agreement averaging basis below borrow_source carriageway case category class
    construction_phase counted_in direction indicator item_source kind land_class level limit_for
    machine measure monitoring parameter pavement period phase pollutant position relation remark
    sensitivity side spoil_source stability standing state statistic surface term topic type unit
    model row_type tenure vehicle verdict visibility volumes works zone
    design matched_by new_measure new_relation new_verdict old_measure old_relation old_verdict status
    worse_period""".split()  # noqa: SIM905
)
"""Columns that hold our own codes. Text in any other column is the user's, even if it reads `school`."""
RESERVED = {"route": {"main"}, "weather": {"worst", "series"}}
"""Columns of the user's names, among which a few are ours."""
_CITING = {"table": r"(?<=\d )table(?= [A-Z\d])", "commentary": r"(?<=\d) \(commentary\)"}
_NOISE_CLASSES = ("0", "1", "2", "3", "4a", "4b")


def title(group: str, name: str, language: str) -> str:
    """The title of a result table or layer in one language, or else its name."""
    return _first_known_text(language, f"{group}.{name}") or name


def header(owner: str, column: str, language: str) -> str:
    """The header of a column of a table or layer."""
    return _first_known_text(language, f"column.{owner}.{column}", f"column.{column}") or column


def cell_text(column: str, cell: object, language: str) -> str:
    """A cell that is not a number: a message or one of our codes in words, the user's text unchanged."""
    if isinstance(cell, str):
        if column == "clause":
            cell = with_citations(cell, language)
        elif column in ("zone", "zone_today") and cell in _NOISE_CLASSES:
            cell = Message("text.zone_class", zone=cell)
        elif column in CODE_COLUMNS or cell in RESERVED.get(column, ()):
            cell = term(cell)
    return cell.text(language) if isinstance(cell, Message) else str(cell)


def unit_of(column: str) -> str:
    """The unit that a column's name ends in, such as `_m2`, or all of one such as `_kg_m2`."""
    match = re.search(r"(_(mg|ug|g|kg|t|per))?_[^_]+$", column)
    return match[0] if match else ""


def with_citations(text: str, language: str) -> str:
    """Translate the words in a citation, such as `table`, from English into the language."""
    for word, pattern in _CITING.items():
        text = re.sub(pattern, Message(f"text.cite_{word}").text(language), text)
    return text


def capital(text: str) -> str:
    """Capitalise a text's first letter for a heading. A word such as pH keeps its case."""
    return text if text[1:2].isupper() else text[:1].upper() + text[1:]


def legal(text: str) -> str:
    """Replace the control characters that XML cannot hold with the replacement character."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)


def _first_known_text(language: str, *keys: str) -> str | None:
    """The text of the first of the keys that the catalogue has, or None."""
    return next((Message(key).text(language) for key in keys if key in catalogue()), None)
