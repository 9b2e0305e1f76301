"""Tables of stakes and of intersection points, as design programs print them."""

import re
from dataclasses import replace

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.io.printed import Printed, Row, is_blank
from road_eia_gis.project.chainage import CURVE_POINTS, completed, without_labels
from road_eia_gis.text import fold

_JOINED_LABEL = re.compile(rf"(?:{CURVE_POINTS})(?:[0-9]*(?=[A-Z]{{0,2}}K[0-9]|\+)|(?=[0-9]+\+))")
_PARAMETER = re.compile(r"(?:缓和曲线|回旋线?)参数|(?:^| |参数)A[12]?(?:$| ?\()")
_SYMBOL = re.compile(r"(?i)(?:R|L[SH]?[12]?) ?= ?")


def one_row_a_point(table: Printed) -> Printed:
    """Rearrange a table of stakes: one row for each intersection point, and chainages written whole."""
    columns = table.columns()
    if {"x", "y", "radius"} <= columns.keys():
        table = _joined_rows(table, columns)
        by_parameter = [header.text for header in table.headers if _PARAMETER.search(fold(header.text))]
        if by_parameter and not any(name.startswith("transition") for name in columns):
            journal.warn("warning.spiral_parameter", path=table.path.name, column=by_parameter[0])
    if "chainage" in columns:
        table = table.with_cells(columns["chainage"], _whole_chainages(table.cells(columns["chainage"])))
    return table


def _whole_chainages(cells: list[str]) -> list[str]:
    """The chainages of a column, without their labels and with the kilometres that were left out."""
    # At a break, K1+500=K1+520, the road goes on with the second.
    texts = [without_labels(fold(cell).upper()).rpartition("=")[2].strip() for cell in cells]
    labels = [match[0] if (match := _JOINED_LABEL.match(text)) else "" for text in texts]
    whole = []
    last = ""
    for row, (text, label) in enumerate(zip(texts, labels, strict=True)):
        # No two points in a row have one label, so there ZH in ZHK0+300 is the prefix of a route.
        if label == "JD" or labels[max(row - 1, 0) : row + 2].count(label) == 1:
            text = text.removeprefix(label)
        whole.append(completed(text, last))
        last = whole[-1] if "+" in whole[-1] else last
    return whole


def _joined_rows(table: Printed, columns: dict[str, int]) -> Printed:
    """Join the two rows that a point takes where its second transition is printed under its first."""
    identity = [columns[name] for name in ("x", "y", "chainage", "route") if name in columns]
    points: list[list[Row]] = []
    for number, cells in table.rows:
        above = points[-1][0][1] if points else []
        placed = cells[columns["x"]] or cells[columns["y"]]
        if above and (not placed or all(cells[column] in ("", above[column]) for column in identity)):
            points[-1].append((number, cells))
        else:
            points.append([(number, cells)])
    rows = []
    second = []
    for point in points:
        number = point[0][0]
        cells = list(point[0][1])
        for name, column in columns.items():
            texts = [
                _SYMBOL.sub("", fold(row[column])) if name != "route" else row[column] for _, row in point
            ]
            if name == "transition":
                cells[column], out = _transition_lengths(texts, table.origin(number))
                second.append(out)
            elif len(given := {text for text in texts if not is_blank(text)}) > 1:
                header = table.headers[column].text
                raise InputError("error.point_twice", origin=table.origin(number), column=header)
            else:
                cells[column] = given.pop() if given else ""
        rows.append((number, cells))
    table = replace(table, rows=rows)
    if any(second):
        journal.note("note.second_transition", path=table.path.name)
        return table.with_column("transition_out", second, table.headers[columns["transition"]].unit)
    return table


def _transition_lengths(texts: list[str], origin: str) -> tuple[str, str]:
    """The first length, and the second if there is one: in the row below, or as in 60/200."""
    first, *others = (part.strip() for text in texts for part in re.split(r"(?<=[0-9])\s*[/\n]", text))
    # An empty cell below means the same length again, and a dash there means none.
    others = ["0" if is_blank(text) else text for text in others if text]
    if len(set(others)) > 1:
        raise InputError("error.point_twice", origin=origin, column="transition")
    return first, others[0] if others else ""
