"""From a file's cells to the values of our fields."""

import re
from dataclasses import dataclass
from dataclasses import field as dataclass_field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from road_eia_gis import journal
from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.io.codes import settle_codes
from road_eia_gis.io.columns import match_columns
from road_eia_gis.io.kinds import Field, LayerKind
from road_eia_gis.io.labels import floors_in_label
from road_eia_gis.io.plausible import means_unknown, plausible_values
from road_eia_gis.io.vocabulary import spelt_code, worded_codes
from road_eia_gis.project.chainage import Span, parse_chainage, parse_span
from road_eia_gis.project.source import Source
from road_eia_gis.text import fold
from road_eia_gis.text.angles import parse_angle
from road_eia_gis.text.headers import Header, key_of, parse_header
from road_eia_gis.text.numbers import decimal_mark, parse_number, upper_end
from road_eia_gis.text.units import conversion
from road_eia_gis.words import Message

_NO_TEXT = re.compile(r"[-/\\]*|#?N/A")
_NO_VALUE = re.compile(r"[-/\\]*|#?N/A|NA|NAN|NONE|<?NULL>?|\\N|无|缺测|<空>", re.IGNORECASE)
_NUMERIC = ("number", "coordinate")
_LANE_FIGURES = {"单": 1, "双": 2, "两": 2, "二": 2, "三": 3, "四": 4, "六": 6, "八": 8, "十": 10}
_LANES = re.compile(rf"(?:双向)? ?([0-9]+|[{''.join(_LANE_FIGURES)}]) ?车道")
_NEVER_READ = ("序号", "编号", "备注", "id", "no", "note", "notes", "remarks")
_PROBLEMS_SHOWN = 5


@dataclass(frozen=True)
class Raw:
    """A file's own columns. `cells` has them by position, and the row numbers that users see as its index."""

    path: Path
    headers: list[Header]
    cells: pd.DataFrame
    decimal: str | None = "."
    """The decimal mark to expect where no number shows it. None if it could be either."""
    unit: str = ""
    """What the table's title gives as its unit."""
    remarks: tuple[str, ...] = ()
    """The texts above and below the table."""
    meanings: dict[int, pd.Series] = dataclass_field(default_factory=dict)
    """For the position of a column of codes, what the file says that each cell means; missing if nothing."""
    consulted: frozenset[str] = frozenset()
    """The headers, in lower case, of columns that decided how other columns or the rows were read."""


def take_fields(raw: Raw, kind: LayerKind, source: Source) -> pd.DataFrame:
    """A frame with every field, parsed and checked, and `origin`: the file and row, for messages.

    `attrs["headers"]` gives the `Header` of each field that the file has, `attrs["unread"]` the
    headers of the other columns, `attrs["unit"]` the unit in the table's title, and `attrs["remarks"]`
    the texts around it.
    """
    found = match_columns(raw.headers, kind, source, raw.path)
    _report_guesses(raw, found, kind, source)
    columns = [_Column.of(raw, kind, field, found.get(field.name), source) for field in kind.fields]
    numbers = [text for column in columns if column.field.type in _NUMERIC for text in column.own_texts]
    decimal = source.decimal or (decimal_mark(numbers) if "," in "".join(numbers) else ".") or raw.decimal
    if decimal == "," and not source.decimal:
        journal.note("note.decimal_comma", path=raw.path.name)
    problems: list[Message] = []
    values = {column.field.name: column.parse(decimal, problems) for column in columns}
    if problems:
        raise InputError.of(problems)
    origins = [f"{raw.path.name}:{row}" for row in raw.cells.index]
    frame = pd.DataFrame({**values, "origin": origins}, index=raw.cells.index)
    settle_codes(frame, kind, _flag_columns(raw, kind, source), raw.path)
    frame.attrs["headers"] = {name: raw.headers[column] for name, column in found.items()}
    frame.attrs["unit"], frame.attrs["remarks"] = raw.unit, raw.remarks
    unread = (header.text for column, header in enumerate(raw.headers) if column not in found.values())
    frame.attrs["unread"] = [text for text in unread if text and key_of(text) not in _NEVER_READ]
    return frame


def cell_text(cell: Any) -> str:
    """A cell of any type as text, without the .0 of a whole number."""
    if isinstance(cell, str):
        return cell.strip().strip("\u200b\ufeff")
    if cell is None or pd.isna(cell) is True:
        return ""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def _flag_columns(raw: Raw, kind: LayerKind, source: Source) -> dict[str, pd.Series]:
    """The texts of the yes-or-no columns that bear a code's name, unless the project settles that field."""
    free = [f for f in kind.fields if f.name not in source.values and source.fields.get(f.name) != ""]
    codes = {code for field in free for code in field.flags}
    return {
        key_of(header.text): raw.cells[column].map(cell_text)
        for column, header in enumerate(raw.headers)
        if key_of(header.text) in codes
    }


def _report_guesses(raw: Raw, found: dict[str, int], kind: LayerKind, source: Source) -> None:
    """Note which columns were taken for which fields, where their names differ."""
    named = {*source.fields, *(field.name for field in kind.fields if field.header)}
    pairs = [
        f"{raw.headers[column].text} → {name}"
        for name, column in found.items()
        if name not in named and key_of(raw.headers[column].text) != key_of(name)
    ]
    if pairs:
        journal.note("note.columns", path=raw.path.name, pairs=pairs)


@dataclass
class _Column:
    """One field's cells. Each distinct cell is parsed once."""

    raw: Raw
    kind: LayerKind
    field: Field
    header: Header | None
    codes: np.ndarray
    distinct: list[Any]
    doubts: dict[str, list[str]] = dataclass_field(default_factory=dict)
    """The texts of the numbers that were questioned, by the key of the warning."""

    @classmethod
    def of(cls, raw: Raw, kind: LayerKind, field: Field, column: int | None, source: Source) -> "_Column":
        """The cells of a field: those of its column or, without one, the value that the project gives."""
        if column is None:
            return cls(raw, kind, field, None, np.zeros(len(raw.cells), int), [source.values.get(field.name)])
        cells = _decoded_cells(raw, column, field) if column in raw.meanings else raw.cells[column]
        try:
            codes, distinct = pd.factorize(cells, use_na_sentinel=False)
        except TypeError:  # GeoJSON may have lists and objects as values
            codes, distinct = pd.factorize(cells.map(cell_text))
        return cls(raw, kind, field, raw.headers[column], codes, distinct.tolist())

    @property
    def own_texts(self) -> list[str]:
        """The distinct texts that the file has in this column."""
        return [cell for cell in self.distinct if isinstance(cell, str)] if self.header else []

    def parse(self, decimal: str | None, problems: list[Message]) -> np.ndarray | ExtensionArray:
        """The values. What is wrong with them is added to `problems`."""
        scale, parsed, wrong = self._unit_factor(problems), [], []
        for code, cell in enumerate(self.distinct):
            try:
                own = self.header and isinstance(cell, str)
                parsed.append(self._parse_cell(cell_text(cell), decimal if own else ".", scale))
            except InputError as error:
                parsed.append(None)
                wrong.append((code, error.problems[0]))
        where = {"path": self.raw.path, "column": (self.header or parse_header(self.field.name)).text}
        for code, problem in wrong[:_PROBLEMS_SHOWN] if len(self.codes) else ():
            row = self.raw.cells.index[np.argmax(self.codes == code)]
            problems.append(Message("error.at_cell", **where, row=row, problem=problem))
        if len(wrong) > _PROBLEMS_SHOWN:
            problems.append(Message("error.more_cells", **where, count=len(wrong) - _PROBLEMS_SHOWN))
        self._report_doubts(where["column"])
        if self.field.type in ("text", "choice"):
            return pd.array(parsed, dtype="str")[self.codes]
        values = np.fromiter(parsed, object) if self.field.type == "span" else np.array(parsed, float)
        return values[self.codes]

    def _report_doubts(self, column: object) -> None:
        """Warn of the numbers that were taken as unknown, and of those that are unusual."""
        plausible = plausible_values(self.kind.name, self.field.name)
        for key, texts in self.doubts.items():
            doubted = [code for code, cell in enumerate(self.distinct) if cell_text(cell) in texts]
            rows = self.raw.cells.index[np.isin(self.codes, doubted)]
            journal.warn(
                key,
                path=self.raw.path.name,
                column=column,
                values=texts[:_PROBLEMS_SHOWN],
                count=len(rows),
                rows=list(rows[:_PROBLEMS_SHOWN]),
                cause=plausible.doubt,
            )

    def _unit_factor(self, problems: list[Message]) -> float:
        """The factor from the unit in the header, or else in the title, to the field's."""
        given, wanted = self.header.unit if self.header else "", self.field.unit
        if not given and wanted not in ("", "1", "%") and conversion(self.raw.unit or "1", wanted):
            given = self.raw.unit
        if self.field.type in ("chainage", "span"):
            return conversion(given, "m") or 1.0
        if not self.header or not given or self.field.type != "number":
            return 1.0
        factor = conversion(given, wanted) if wanted else 1e4 if given.startswith("万") else 1.0
        where = {"path": self.raw.path.name, "column": self.header.text, "unit": wanted or "1"}
        if factor is None:
            problems.append(Message("error.header_unit", **where))
        elif factor != 1:
            journal.note("note.converted", **where, factor=factor)
        return factor or 1.0

    def _parse_cell(self, text: str, decimal: str | None, scale: float) -> float | str | Span | None:
        """The value of one cell, by the field's type. None for a cell that is empty or struck out."""
        field = self.field
        if field.type == "choice" and (code := spelt_code(text, field.choices)):
            return code
        if (_NO_TEXT if field.name == "name" else _NO_VALUE).fullmatch(fold(text)):
            if field.required:
                raise InputError("error.empty_cell")
            return None
        if field.type == "number":
            return self._parse_number(text, decimal, scale)
        if field.type == "coordinate":
            return _coordinate(text, decimal)
        if field.type == "chainage":
            return parse_chainage(text, scale).metres
        if field.type == "span":
            return parse_span(text, scale)
        return self._parse_choice(text) if field.type == "choice" else text

    def _parse_number(self, text: str, decimal: str | None, scale: float) -> float | None:
        """The number in a cell, checked against the field's range. None for a mark that means "unknown"."""
        field = self.field
        if field.upper_of_range and upper_end(text) != text:
            journal.note("note.upper_of_range", path=self.raw.path.name, name=field.name)
            text = upper_end(text)
        if field.name == "floors" and (floors := floors_in_label(text)):
            return floors
        if field.name == "lanes" and (lanes := _LANES.fullmatch(fold(text))):
            text = str(_LANE_FIGURES.get(lanes[1], lanes[1]))
        value = parse_number(text, field.unit, decimal, scale)
        if self.header and means_unknown(round(value / scale, 6), field, self.kind):
            self.doubts.setdefault("warning.means_unknown", []).append(text)
            return None
        if field.minimum is not None and value < field.minimum:
            wanted = Message("wanted.greater_than_equal", ge=field.minimum)
            raise InputError("error.out_of_range", value=text, problem=wanted)
        if field.maximum is not None and value > field.maximum:
            wanted = Message("wanted.less_than_equal", le=field.maximum)
            raise InputError("error.out_of_range", value=text, problem=wanted)
        plausible = plausible_values(self.kind.name, field.name)
        plausible.refuse_impossible(value)
        if not plausible.is_usual(value):
            self.doubts.setdefault("warning.unusual_value", []).append(text)
        return value

    def _parse_choice(self, text: str) -> str:
        """The code that a cell spells, or its text if that may yet be understood. Otherwise an error."""
        choices = self.field.choices
        if code := spelt_code(text.removesuffix(".0"), choices):
            return code
        if self.field.open or self.field.unknown or worded_codes(text, self.field):
            return text  # for `settle_codes`, which sees the whole row
        raise InputError("error.not_choice", value=text, hint=suggestion(text, choices))


def _decoded_cells(raw: Raw, column: int, field: Field) -> pd.Series:
    """A column of codes with their meanings in their place, and a note that says so."""
    cells = raw.cells[column].astype(object)
    pairs = pd.DataFrame({"code": cells.map(cell_text), "meaning": raw.meanings[column]}).dropna()
    used = {
        (code, text) for code, text in pairs.drop_duplicates().to_numpy() if _meaning_holds(code, text, field)
    }
    if not used:
        return cells
    shown = [f"{code} → {meaning}" for code, meaning in sorted(used)[:8]]
    journal.note("note.coded_domain", path=raw.path.name, column=raw.headers[column].text, pairs=shown)
    is_decoded = [pair in used for pair in zip(cells.map(cell_text), raw.meanings[column], strict=True)]
    return cells.mask(np.array(is_decoded), raw.meanings[column])


def _meaning_holds(code: str, meaning: str, field: Field) -> bool:
    """Whether a field takes a code's meaning. A word of ours, or the quantity itself, stays."""
    if code == meaning:
        return False
    if field.type == "choice":
        return (
            code.isdigit() or bool(spelt_code(meaning, field.choices)) or not spelt_code(code, field.choices)
        )
    if field.type == "number":  # 80 for "80 km/h", and 4 for "four lanes"
        return bool(re.search(r"[0-9]", fold(meaning))) and code not in re.findall(r"[0-9.]+", fold(meaning))
    return code not in field.choices


def _coordinate(text: str, decimal: str | None) -> float:
    """A coordinate written as a number, or in degrees, minutes and seconds."""
    try:
        return parse_number(text, "m", decimal)
    except InputError as error:
        if error.problems[0].key == "error.which_decimal":
            raise
    return parse_angle(text)
