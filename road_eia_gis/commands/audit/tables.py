"""Finding noise tables in grids of text, and what each of their columns holds."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from road_eia_gis.io.spreadsheets import Sheet
from road_eia_gis.text import fold

# The first pattern that a heading matches gives its column's role.
_ROLES = {
    "other": r"增量|增加|变化|户|人数|距|高差|降噪|措施后|mg|μg|increase|households|people|distance|after",
    "height": r"高度|楼层|height|floor",
    "year": r"^(预测|评价)?(年份?|年度|时期)$|^year$",
    "period": r"时段|^period$",
    "verdict": r"达标情况|达标分析|是否达标|超标情况|verdict",
    "excess": r"超标|excess|exceedance",
    "contribution": r"贡献|contribution",
    "background": r"背景|本底|background",
    "predicted": r"预测值|叠加值|预测(噪?声级|噪声)|predicted",
    "present": r"现状值|现状噪声值?$|^presentlevel",
    "limit": r"标准值|限值|limit",
    "zone": r"标准|功能区|类别|class|zone",
    "name": r"名称|敏感点|保护目标|预测点|name|receptor",
}
_PERIODS = {"day": r"昼|\bday", "night": r"夜|\bnight"}
_YEAR = r"(?<!\d)(?:19|20)\d\d(?!\d)|[近中远初]期"
_CAPTION = r"(续?表|table)[\d一二三四五六七八九十]|单位:|续上?表$"


class Column(NamedTuple):
    """What a column holds. The year and the period are empty where its heading does not give them."""

    role: str
    year: str
    period: str


@dataclass
class NoiseTable:
    """A table that has contributions and predicted levels."""

    sheet: Sheet
    columns: list[Column]
    rows: dict[int, list[str]] = field(default_factory=dict)
    """By their index in the sheet."""

    def where(self, role: str) -> list[int]:
        """The indices of the columns that have a role, such as `predicted`."""
        return [index for index, column in enumerate(self.columns) if column.role == role]


def noise_tables(sheets: Iterable[Sheet]) -> Iterator[NoiseTable]:
    """Find the receptor noise tables in grids of cell texts.

    A header may be repeated further down, or a table may run on into the next without one.
    """
    columns: list[Column] = []
    for sheet in sheets:
        width = max(map(len, sheet.rows), default=0)
        rows = [[fold(cell) for cell in row] + [""] * (width - len(row)) for row in sheet.rows]
        table = NoiseTable(sheet, columns if len(columns) == width and rows and _has_numbers(rows[0]) else [])
        for numeric, run in groupby(enumerate(rows), key=lambda row: _has_numbers(row[1])):
            block = dict(run)
            if not numeric and (found := _columns_from_header(list(block.values()))):
                yield from _if_noise_table(table)
                table = NoiseTable(sheet, found)
            else:
                table.rows |= {index: row for index, row in block.items() if len(set(row) - {""}) > 1}
        yield from _if_noise_table(table)
        columns = table.columns


def period_in(text: str) -> str:
    """`day` or `night`, if the text names just one of them."""
    named = [
        period for period, pattern in _PERIODS.items() if re.search(pattern, text.lower().replace("_", " "))
    ]
    return named[0] if len(named) == 1 else ""


def _if_noise_table(table: NoiseTable) -> Iterator[NoiseTable]:
    """Yield the table only if it has rows, and columns of contributions and predicted levels."""
    if table.rows and table.where("contribution") and table.where("predicted"):
        yield table


def _has_numbers(row: list[str]) -> bool:
    """True if a row has a cell with a number that is not a year."""
    return any(re.fullmatch(r"[-+]?\d+([.,]\d+)?", cell) and not re.fullmatch(_YEAR, cell) for cell in row)


def _columns_from_header(rows: list[list[str]]) -> list[Column] | None:
    """Read header rows as columns with roles, or None if fewer than two roles are recognised."""
    rows = [["" if re.match(_CAPTION, _lower_without_spaces(cell)) else cell for cell in row] for row in rows]
    while rows and len(set(rows[0]) - {""}) < 2:  # titles and notes
        rows.pop(0)
    columns = [_column_from_headings(path) for path in _headings_by_column(rows)]
    return columns if len({column.role for column in columns} - {""}) > 1 else None


def _headings_by_column(rows: list[list[str]]) -> list[list[str]]:
    """List each column's headings from the top down.

    In CSV a merged heading stands only above the first of its columns.
    """
    paths: list[list[str]] = []
    for cells in zip(*rows, strict=True):
        path: list[str] = []
        for depth, cell in enumerate(cells):
            beside = paths and any(cells) and paths[-1][:depth] == path
            path.append(cell or (paths[-1][depth] if beside else ""))
        paths.append(path)
    return paths


def _column_from_headings(path: list[str]) -> Column:
    """Recognise a column's role, year and period from its headings."""
    texts = [_lower_without_spaces(text) for text in reversed(path)]
    roles = (role for text in texts for role, pattern in _ROLES.items() if re.search(pattern, text))
    role = "other" if any("措施后" in text for text in texts) else next(roles, "")
    year = re.search(_YEAR, " ".join(path))
    return Column(role, year[0] if year else "", period_in(" ".join(path)))


def _lower_without_spaces(text: str) -> str:
    """A text in lower case, with all white space removed."""
    return "".join(text.lower().split())
