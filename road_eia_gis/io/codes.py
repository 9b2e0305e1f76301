"""Unknown is not lenient: what becomes of a coded cell that spells none of our codes.

Its wording, a yes-or-no column or the feature's name may tell the code. Failing those it takes the meaning
that its `Field` declares to be the worse. A word that was not understood always gives a warning.
"""

from pathlib import Path

import pandas as pd

from road_eia_gis import journal
from road_eia_gis.io.kinds import Field, LayerKind
from road_eia_gis.io.vocabulary import first_of, worded_codes
from road_eia_gis.words import term

_YES = ("yes", "y", "true", "t", "1", "是", "viaduct", "cantilever", "trestle")
_OTHER_BRIDGES = ("covered", "movable", "aqueduct", "boardwalk")  # values of OpenStreetMap's `bridge`
_NO = ("", "no", "n", "false", "f", "0", "否", "无", "-", "/")
_SHOWN = 5


def settle_codes(frame: pd.DataFrame, kind: LayerKind, flags: dict[str, pd.Series], path: Path) -> None:
    """Turn the words left in the frame's choices into codes, in place."""
    for field in kind.fields:
        if field.type == "choice":
            cells = _with_flags_applied(frame[field.name], field, flags, path)
            frame[field.name] = pd.array(
                _codes_of_column(_cell_texts(cells), frame, field, path), dtype="str"
            )


def _cell_texts(column: pd.Series) -> list[str]:
    """A column's cells, with "" for those that are missing."""
    return column.to_numpy(object, na_value="").tolist()


def _with_flags_applied(cells: pd.Series, field: Field, flags: dict[str, pd.Series], path: Path) -> pd.Series:
    """Give a row the code under whose name a column says yes, unless its own cell spells one."""
    for code in (code for code in field.flags if code in flags):
        said = flags[code].str.lower()
        free = ~cells.isin(field.choices)
        affirming = _YES + _OTHER_BRIDGES if code == "bridge" else _YES
        if (yes := free & said.isin(affirming)).any():
            journal.note("note.by_flag", path=path.name, column=code, count=int(yes.sum()))
        # Such as tunnel=building_passage, which is left to be a word that is not understood.
        odd = cells.isna() & ~said.isin(affirming + _NO)
        cells = cells.astype(object).mask(yes, code).mask(odd, f"{code}=" + said + "?")
    return cells


def _codes_of_column(cells: list[str], frame: pd.DataFrame, field: Field, path: Path) -> list[str | None]:
    """The code of each cell of a choice, with notes and warnings on how it was found."""
    names = _cell_texts(frame[field.evidence]) if field.evidence else [""] * len(cells)
    # A table may give the code once for all the rows of one name.
    coded = {name for name, cell in zip(names, cells, strict=True) if cell}
    names = ["" if name in coded and not cell else name for name, cell in zip(names, cells, strict=True)]
    only_for = field.unknown and field.unknown.only_for
    matters = frame["kind"].isin(only_for).tolist() if only_for else [True] * len(cells)
    rows = list(zip(cells, names, matters, strict=True))
    codes: dict[tuple[str, str, bool], str | None] = {}
    told: dict[tuple[str, str | None], dict[str, None]] = {}
    for cell, name, counts in dict.fromkeys(rows):
        code, key = _code_of_cell(cell, name, counts, field)
        codes[cell, name, counts] = code
        if key:
            text = name if key in ("note.by_name", "warning.name_differs") else cell
            told.setdefault((key, None if key == "warning.own_word" else code), {})[text] = None
    for (key, code), texts in told.items():
        tell = journal.warn if key.startswith("warning") else journal.note
        tell(key, path=path.name, name=field.name, code=term(code or ""), words=list(texts)[:_SHOWN])
    settled = [codes[row] for row in rows]
    if field.unknown and not field.unknown.worse and any(settled) and not all(settled):
        origins = list(frame["origin"][[not code for code in settled]][:_SHOWN])
        journal.warn("warning.no_code", name=field.name, origins=origins)
    return settled


def _code_of_cell(cell: str, name: str, matters: bool, field: Field) -> tuple[str | None, str | None]:
    """The code of one cell, and the key of what there is to say about it."""
    named = worded_codes(name, field) if name and matters else []
    if cell in field.choices:
        differs = field.unknown and named and first_of([cell, *named], field) not in (cell, None)
        return cell, "warning.name_differs" if differs and cell not in named else None
    if not cell:
        return (named[0], "note.by_name") if named else (None, None)
    if worded := worded_codes(cell, field):
        code = first_of(worded + named, field) if field.unknown else worded[0]
        return code, "note.by_wording"
    if not field.unknown or not matters:
        return cell, None
    if named:
        return named[0], "warning.unknown_by_name"
    if field.unknown.worse:
        return field.unknown.worse, "warning.unknown_word"
    return cell, "warning.own_word"
