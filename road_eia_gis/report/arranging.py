"""From a long table of the results to a printed one: plain, or with some columns spread across the page."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile

import pandas as pd

from road_eia_gis.report.cells import NONE, Cell, cells_of
from road_eia_gis.report.printed_table import MOST_ROWS, Printed
from road_eia_gis.report.stretches import STRETCH, fold_stretches
from road_eia_gis.words import Message, catalogue, say
from road_eia_gis.words.labels import capital, cell_text, header, title

_NAMING = {"id", "name", "kind", "class", "year", "category", "heading", "water_name", "phase_name"}
_NAMING |= {"construction_phase", "sewage_m3_d", "applied_to"}
"""In a plain table, equal cells are merged in these columns if they lead it."""


@dataclass(frozen=True)
class Block:
    """Columns that are repeated for each case of `across`, such as each year and period."""

    values: Sequence[str]
    across: Sequence[str]
    heading: str | None = None
    """The words above a single column's cases, where its own header will not do."""
    usually_steady: bool = False
    """Whether the first of `across` is dropped where the values do not change with it."""


@dataclass(frozen=True)
class Layout:
    """The columns down the side, and the blocks beside them. Columns that a table lacks are passed over."""

    side: Sequence[str]
    blocks: Sequence[Block] = ()
    stubs: int = 0
    """How many of the side's columns merge equal cells."""
    groups: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Headings over several of the side's columns."""
    title: str | None = None
    most_rows: int = MOST_ROWS
    elsewhere: Sequence[str] = ()
    """Columns that other printed tables show, or that say nothing more, so that no note points to them."""


def arrange(name: str, table: pd.DataFrame, layout: Layout | None, language: str) -> Printed:
    """Arrange a result table for printing, in a layout.

    Without one, or if that would put two values in one cell, it is printed plain.
    """
    if layout is None or not all(_block_fits_table(table, layout, block) for block in layout.blocks):
        layout = _plain_layout(table)
    side = [
        column
        for column in layout.side
        if column in table and _is_column_worth_printing(table, column, layout)
    ]
    notes = list(_table_notes(name, table, layout, side, language))
    cells = list(zip(*(cells_of(table, column, language) for column in side), strict=True))
    keys = _printed_row_numbers(table, side) if layout.blocks else list(range(len(table)))
    rows = {key: list(row) for key, row in zip(keys, cells, strict=True)}
    paths = [(*_group_headings(layout, column, language), header(name, column, language)) for column in side]
    for block in layout.blocks:
        steady = replace(block, across=block.across[1:])
        chosen = steady if block.usually_steady and _block_fits_table(table, layout, steady) else block
        for path, by_key in _pivot_block(name, table, keys, chosen, language).items():
            paths.append(path)
            for key, row in rows.items():
                row.append(by_key.get(key, Cell(NONE)))
    caption = say(layout.title, language) if layout.title else title("table", name, language)
    stubs = sum(column in side for column in layout.side[: layout.stubs])
    printed = Printed(name, caption, paths, list(rows.values()), stubs, notes, layout.most_rows)
    printed.naming = len(side) if layout.blocks else max(stubs, printed.naming)
    if layout.blocks and side[:3] == STRETCH:
        fold_stretches(printed, language)
    return printed


def _plain_layout(table: pd.DataFrame) -> Layout:
    """Make the layout that prints all of a table's columns as they stand."""
    columns = [str(column) for column in table]
    return Layout(columns, stubs=len(list(takewhile(_NAMING.__contains__, columns))))


def _block_fits_table(table: pd.DataFrame, layout: Layout, block: Block) -> bool:
    """Whether a table has a block's columns, and would put no two different values in one cell."""
    case = [*(column for column in layout.side if column in table), *block.across]
    if not {*case, *block.values} <= set(table):
        return False
    again = table.duplicated(case)
    return not again.any() or again.equals(table.duplicated([*case, *block.values]))


def _printed_row_numbers(table: pd.DataFrame, side: list[str]) -> list[int]:
    """Number the printed row that each row goes into: rows with equal `side` columns share one."""
    return table.groupby(side, sort=False, dropna=False).ngroup().tolist()


def _is_column_worth_printing(table: pd.DataFrame, column: str, layout: Layout) -> bool:
    """False for an empty column, for the only route, and for a clause that all rows share.

    Such a clause goes below the table.
    """
    values = table[column].to_numpy(object)
    values = values[~pd.isna(values)]
    if column == "route" and not layout.blocks:
        return bool((values != "main").any())
    return len(set(values)) > 1 if column == "clause" else len(values) > 0


def _table_notes(
    name: str, table: pd.DataFrame, layout: Layout, side: list[str], language: str
) -> Iterator[str]:
    """Yield the notes below a table: its clauses, what a star means, and that columns were left out."""
    if "clause" in table and "clause" not in side and table["clause"].notna().any():
        clauses = [cell_text("clause", clause, language) for clause in table["clause"].dropna().unique()]
        yield say("text.clause_note", language, clause=clauses)
    shown = {*layout.side, *(column for block in layout.blocks for column in (*block.values, *block.across))}
    starred = "excess_db" in shown and "excess_db" in table and "verdict" in table
    if starred and (table["verdict"] == "contribution_within").any():
        yield say("text.starred_note", language)
    if any(table[column].notna().any() for column in set(table) - shown - {"clause", *layout.elsewhere}):
        yield say("text.more_columns", language, name=name)


def _group_headings(layout: Layout, column: str, language: str) -> list[str]:
    """List the headings that a layout sets above a column and its fellows."""
    return [say(key, language) for key, columns in layout.groups.items() if column in columns]


def _pivot_block(
    name: str, table: pd.DataFrame, keys: list[int], block: Block, language: str
) -> dict[tuple[str, ...], dict[int, Cell]]:
    """Spread a block's values across a column for each case, and give the cells by headings and row."""
    texts = [_case_texts(table, column, language) for column in block.across]
    cases = list(zip(*texts, strict=True)) or [()] * len(table)
    values = {header(name, column, language): cells_of(table, column, language) for column in block.values}
    columns: dict[tuple[str, ...], dict[int, Cell]] = {}
    above = say(block.heading, language) if block.heading else next(iter(values))
    for row, (key, case) in enumerate(zip(keys, cases, strict=True)):
        for heading, cells in values.items():
            path = (above, *case) if len(values) == 1 else (*case, heading)
            columns.setdefault(path, {})[key] = cells[row]
    return columns


def _case_texts(table: pd.DataFrame, column: str, language: str) -> list[str]:
    """Word a column's values as the headings of the columns that they are spread across."""
    texts = [cell.text for cell in cells_of(table, column, language)]
    if f"across.{column}" in catalogue():
        words = {text: Message(f"across.{column}", case=text).text(language) for text in set(texts)}
        texts = [words[text] for text in texts]
    return list(map(capital, texts))
