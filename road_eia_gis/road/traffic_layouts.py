"""Traffic forecasts as reports print them: years or routes across the page, and merged cells down it."""

import re
from dataclasses import replace

from road_eia_gis import journal
from road_eia_gis.io.printed import Printed
from road_eia_gis.text import fold
from road_eia_gis.text.headers import Header, key_of, parse_header

_YEAR = re.compile(r"(?<![0-9.+])(?:19|2[01])[0-9]{2}(?![0-9.+]) ?(?:年度?)?")
_ABOUT_YEARS = re.compile(
    r"(?i)(?:运营|营运)?[近中远初]期|(?:特征|预测|评价)年[份度]?|年[份度]|\byears?\b|\( ?\)"
)
_CHAINAGE = r"[A-Z]{0,3}[0-9]+\+[0-9.]+"
_RANGE = re.compile(rf"{_CHAINAGE} ?(?:[-~]+|至|到) ?(?:{_CHAINAGE}|\+[0-9.]+)")
_ROUTE = re.compile(r"(?i).*(?:主线|匝道|连接线|支线|辅道|[A-Z左右]线)|main(?: line)?|ramp \w+")
_SECTION_HEADERS = ("路段", "路段名称", "区间", "区段", "道路", "道路名称", "section", "road")
_EVERYWHERE = ("全线", "全路段", "全段", "本项目")
_PLACE = ("route", "stretch", "from", "to")


def one_year_a_row(table: Printed) -> Printed:
    """Rearrange a traffic table so that each row has its own year and place."""
    return _sections_as_places(_column_groups_as_rows(_fill_merged_labels(table)))


def _section_column(table: Printed) -> int | None:
    """The column that names a stretch of road in free words, if there is one."""
    free = (n for n in range(len(table.headers)) if n not in table.columns().values())
    return next((n for n in free if set(table.headers[n].keys) & set(_SECTION_HEADERS)), None)


def _fill_merged_labels(table: Printed) -> Printed:
    """Fill the labels of year, period and place down the rows that their merged cells span.

    A label that stands left of another holds for the rows below, if the first row has one.
    """
    columns = table.columns()
    section = _section_column(table)
    place = [columns[name] for name in _PLACE if name in columns] + ([] if section is None else [section])
    groups = [place, *([columns[name]] for name in ("year", "period", "vehicle") if name in columns)]
    for group in sorted(filter(None, groups))[:-1]:
        if any(table.rows[0][1][column] for column in group):
            table = table.filled_down(group)
    return table


def _column_groups_as_rows(table: Printed) -> Printed:
    """Each group of columns under one year or route becomes rows of its own."""
    columns = table.columns()
    years = "year" not in columns and not table.is_settled("year")
    routes = not columns.keys() & set(_PLACE) and _section_column(table) is None
    split = [_labels_of(header, years, routes) for header in table.headers]
    groups: dict[tuple[str, str], dict[Header, int]] = {}
    for column, (labels, header) in enumerate(split):
        if header in groups.setdefault(labels, {}) and header.text:
            return table  # two columns for one thing, which matching the columns will report
        groups[labels][header] = column
    # What stands under a year alone holds for each of that year's routes, and so on.
    finest = [key for key in groups if not any(other != key and _covers(key, other) for other in groups)]
    if finest == [("", "")]:
        return table
    headers = list(dict.fromkeys(header for _, header in split))
    rows = []
    for key in finest:
        own = {header: n for other in groups if _covers(other, key) for header, n in groups[other].items()}
        rows += [(n, [cells[own[h]] if h in own else "" for h in headers]) for n, cells in table.rows]
    labels_by_row = [key for key in finest for _ in table.rows]
    table = replace(table, headers=headers, rows=rows)
    for name, texts in zip(("year", "section"), zip(*labels_by_row, strict=True), strict=True):
        table = table.with_column(name, texts) if any(texts) else table
    journal.note("note.traffic_across", path=table.path.name, labels=[" ".join(k).strip() for k in finest])
    return table


def _covers(wide: tuple[str, str], narrow: tuple[str, str]) -> bool:
    """Whether a year and a route, of which either may be empty, take in another pair."""
    return all(one in ("", other) for one, other in zip(wide, narrow, strict=True))


def _labels_of(header: Header, years: bool, routes: bool) -> tuple[tuple[str, str], Header]:
    """The year and the route that a header names, and the header without them."""
    parts = [fold(part) for part in header.parts]
    places = [part for part in parts if routes and (_ROUTE.fullmatch(part) or _RANGE.search(part))]
    parts = [part for part in parts if part not in places]
    found = _YEAR.findall(" ".join(parts)) if years else []
    if len(found) != 1 and not places:
        return ("", ""), header
    if len(found) == 1:
        parts = [_ABOUT_YEARS.sub("", _YEAR.sub("", part)).strip(" _-") for part in parts]
    rest = parse_header(*parts)
    if not any(key_of(part) for part in parts if parse_header(part).unit != part.strip("()[]")):
        rest = parse_header("flow", *parts)
    return (found[0][:4] if len(found) == 1 else "", " ".join(places)), rest


def _sections_as_places(table: Printed) -> Printed:
    """Turn a column 路段, of ranges of chainages or names of routes, into `stretch` and `route`."""
    column = _section_column(table)
    columns = table.columns()
    if column is None or columns.keys() & set(_PLACE[1:]) or any(map(table.is_settled, _PLACE)):
        return table
    texts = ["" if cell in _EVERYWHERE else cell for cell in table.cells(column)]
    ranges = [match[0] if (match := _RANGE.search(fold(text).upper())) else "" for text in texts]
    names = ["" if found else text for text, found in zip(texts, ranges, strict=True)]
    if any(names) and ("route" in columns or (len(set(names)) == 1 and not _ROUTE.fullmatch(fold(names[0])))):
        return table  # the name of the whole road, or of a stretch that nothing places
    table = table.without([column]).with_column("stretch", ranges)
    return table.with_column("route", names) if any(names) else table
