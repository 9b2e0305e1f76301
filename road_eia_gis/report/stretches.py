"""A real road has sections by the hundred, but few that differ. Those that print alike share their rows."""

from dataclasses import replace

from road_eia_gis.report.cells import Cell
from road_eia_gis.report.printed_table import Printed
from road_eia_gis.words import say

STRETCH = ["route", "from_m", "to_m"]
_MOST_NAMED = 3
_EXCERPT_ROWS = 36


def fold_stretches(table: Printed, language: str) -> None:
    """Turn the three leading columns of route and chainages into one, naming all stretches that are alike."""
    by_stretch: dict[tuple[str, ...], list[tuple[Cell, ...]]] = {}
    for row in table.rows:
        by_stretch.setdefault(tuple(cell.text for cell in row[:3]), []).append(tuple(row[3:]))
    alike: dict[tuple, list[tuple[str, ...]]] = {}
    for stretch, rows in by_stretch.items():
        alike.setdefault(tuple(rows), []).append(stretch)
    joined = {rows: _join_adjacent_stretches(stretches) for rows, stretches in alike.items()}
    groups = [[[_stretches_cell(spans, language), *row] for row in rows] for rows, spans in joined.items()]
    table.rows = [row for group in groups for row in group]
    table.header[:3] = [(say("column.stretch", language),)]
    table.stubs = max(table.stubs - 2, 1)
    table.naming = table.naming - 2
    if any(len(spans) > _MOST_NAMED for spans in joined.values()):
        table.notes.append(say("text.stretches_note", language, name=table.name))
    shown = max(_EXCERPT_ROWS // len(groups[0]), 1)
    note = say("text.first_stretches", language, shown=shown, count=len(groups))
    table.excerpt = replace(
        table, rows=[row for group in groups[:shown] for row in group], notes=[note, *table.notes]
    )


def _join_adjacent_stretches(stretches: list[tuple[str, ...]]) -> list[list[str]]:
    """Join the stretches of a route that follow one another without a gap."""
    spans: list[list[str]] = []
    for route, start, end in stretches:
        if spans and (spans[-1][0], spans[-1][2]) == (route, start):
            spans[-1][2] = end
        else:
            spans.append([route, start, end])
    return spans


def _stretches_cell(spans: list[list[str]], language: str) -> Cell:
    """Make the cell that names the first few stretches, and their count if there are more."""
    named = "\n".join(f"{route} {start}~{end}" for route, start, end in spans[:_MOST_NAMED])
    more = len(spans) > _MOST_NAMED
    return Cell(say("text.stretches_and_more", language, named=named, count=len(spans)) if more else named)
