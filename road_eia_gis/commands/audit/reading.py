"""The tables of a file, as grids of text."""

from collections.abc import Iterator
from pathlib import Path

import docx
from docx.opc.exceptions import OpcError
from docx.table import Table

from road_eia_gis.errors import InputError
from road_eia_gis.io.archives import open_archive
from road_eia_gis.io.spreadsheets import Sheet, read_sheets
from road_eia_gis.project.source import Source


def read_grids(path: Path, encoding: str | None) -> list[Sheet]:
    """Read each sheet of a workbook, or each table of a document, as a grid of texts.

    A merged cell is repeated all over its span.
    """
    if not path.is_file():
        raise InputError("error.no_such_file", path=path)
    if path.suffix.lower() in (".doc", ".wps", ".pdf"):
        raise InputError("error.audit_format", path=path)
    if path.suffix.lower() != ".docx":
        return read_sheets(path, Source(path=path.name, encoding=encoding))
    try:
        with open_archive(path):  # refuses a broken file, or one that would unzip beyond the limit
            tables = list(_with_nested(docx.Document(str(path)).tables))
        return [Sheet(f"#{number}", _word_table_rows(table)) for number, table in enumerate(tables, start=1)]
    except (OpcError, KeyError, ValueError, SyntaxError) as error:
        raise InputError("error.unreadable_table", path=path, detail=error) from error


def _with_nested(tables: list[Table]) -> Iterator[Table]:
    """Give the tables of a Word document together with those nested in their cells.

    A report form (报告表) is one large table, with the real ones inside its cells.
    """
    for table in tables:
        yield table
        yield from (Table(inner, table) for inner in table._tbl.xpath(".//w:tbl"))


def _word_table_rows(table: Table) -> list[list[str]]:
    """Read a Word table as rows of texts, repeating merged cells.

    python-docx looks up a merged cell's top again for every row, which takes minutes in a long table.
    """
    rows: list[list[str]] = []
    for row in table._tbl.tr_lst:
        texts = [""] * row.grid_before
        for cell in row.tc_lst:
            above = rows[-1][len(texts) : len(texts) + 1] if rows and cell.vMerge == "continue" else []
            texts += (
                above or [" ".join(paragraph.text for paragraph in cell.p_lst).strip()]
            ) * cell.grid_span
        rows.append(texts)
    return rows
