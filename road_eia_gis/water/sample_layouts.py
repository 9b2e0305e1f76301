"""Water samples as reports print them: the parameters across the page, or the sites."""

import re
from collections.abc import Callable
from dataclasses import replace

from road_eia_gis import journal
from road_eia_gis.io.printed import Printed, is_blank
from road_eia_gis.judging.laboratory import not_detected
from road_eia_gis.text import fold
from road_eia_gis.text.dates import is_date
from road_eia_gis.text.headers import Header, is_unit, name_and_unit, parse_header

_DERIVED = re.compile(
    r"(?i).*(?:标准|限值|(?<!酸盐)指数|超标|达标|检出限|评价|最[大小高低]值|均值|范围).*"
    r"|(?:limit|standard|index|mean|average|max|min)(?:imum)?\b.*"
)
_ABOUT_THE_SAMPLE = re.compile(
    r"(?i)日期|时间|[序编]号|频次|次数|备注|[经纬]度|坐标|桩号|^(?:date|time|no|id|x|y|lat|lon|year|month|day)$"
)
_RESULTS = re.compile(r"(?:[监检]测)?(?:结果|项目|因子|点位|断面|值)(?:及结果)?|(?i:results?)")


def one_value_a_row(table: Printed, is_parameter: Callable[[str], bool]) -> Printed:
    """Rearrange a printed table of samples so that each measurement has a row.

    Limits, indices and means that are printed among them are left out.
    """
    columns = table.columns()
    if "value" in columns and {"site", "parameter"} <= columns.keys():
        return table
    across = [n for n, header in enumerate(table.headers) if is_parameter(_lowest_header_name(header))]
    if across and "site" in columns:
        return _unpivot(table, "parameter", across, _lowest_header_name)
    if "parameter" in columns and not table.is_settled("site"):
        return _unpivot(_with_unit_column(table, columns), "site", [], _site_name)
    return table


def _header_names(header: Header) -> list[str]:
    """The lines of a column's header from the top down, without their units."""
    parts = [part for row, part in enumerate(header.parts) if not (row and is_unit(part))]
    return [name for part in parts if (name := name_and_unit(part)[0].strip())]


def _lowest_header_name(header: Header) -> str:
    """The lowest line of a column's header, without its unit."""
    return "".join(_header_names(header)[-1:])


def _site_name(header: Header) -> str:
    """The sampling site that a header names: its top line that is neither a general heading nor a day."""
    names = (
        name for name in _header_names(header) if not (_RESULTS.fullmatch(name) or _is_sampling_day(name))
    )
    return next(names, "")


def _is_sampling_day(text: str) -> bool:
    """Whether a heading is a date, or a day or round of sampling such as 第一天."""
    return is_date(text) or re.fullmatch(r"[0-9]+[月./][0-9]+日?|第.{1,2}[天次]", text) is not None


def _with_unit_column(table: Printed, columns: dict[str, int]) -> Printed:
    """Move the units that follow the parameters' names into a column of their own, if there is none."""
    names, units = zip(*map(name_and_unit, table.cells(columns["parameter"])), strict=True)
    if "unit" in columns or not any(units):
        return table
    return table.with_cells(columns["parameter"], names).with_column("unit", units)


def _unpivot(table: Printed, field: str, sure: list[int], label: Callable[[Header], str]) -> Printed:
    """Turn the columns of results into rows, with each column's `label` in a new column `field`.

    The columns at the positions `sure` are known to hold results.
    """
    columns = table.columns()
    kept = {name: n for name, n in columns.items() if n not in sure and name not in ("value", field)}
    if "site" in columns and field == "site":  # the sites run down, and the days across
        kept["site"] = columns["site"]
        field = "day"
    measured = [n for n in range(len(table.headers)) if n in sure or _holds_measurements(table, n, kept)]
    if not measured or (field == "site" and not all(label(table.headers[n]) for n in measured)):
        return table
    if "site" in kept:
        table = table.filled_down([kept["site"]])
    labels = [n for n in range(len(table.headers)) if n not in measured and n != kept.get("class")]
    labels = [n for n in labels if n < min(measured) and not _DERIVED.fullmatch(table.headers[n].text)]
    derived = [number for number, cells in table.rows if any(_is_derived_label(cells[n]) for n in labels)]
    if derived:
        journal.note("note.rows_derived", path=table.path.name, count=len(derived), rows=derived[:10])
    if unread := [h.text for n, h in enumerate(table.headers) if n not in (*measured, *kept.values())]:
        journal.note("note.unread", path=table.path.name, columns=unread[:20])
    unit = kept.pop("unit", None)
    rows = []
    for number, cells in table.rows:
        if number in derived:
            continue
        kept_cells = [cells[n] for n in kept.values()]
        row_unit = "" if unit is None or is_blank(cells[unit]) else cells[unit]
        for column in measured:
            header = table.headers[column]
            rows.append((number, [*kept_cells, label(header), cells[column], row_unit or header.unit]))
    added = [parse_header("" if field == "day" else field), parse_header("value"), parse_header("unit")]
    return replace(table, headers=[*(table.headers[n] for n in kept.values()), *added], rows=rows)


def _is_derived_label(cell: str) -> bool:
    """Whether a label is that of a limit, an index or a statistic, and not of a measurement."""
    return _DERIVED.fullmatch(fold(cell)) is not None


def _holds_measurements(table: Printed, column: int, kept: dict[str, int]) -> bool:
    """Whether a column holds measured values, and not limits, statistics or facts about the sample."""
    header = table.headers[column]
    name = _lowest_header_name(header)
    if column in kept.values() or not name or _is_derived_label(name) or _ABOUT_THE_SAMPLE.search(name):
        return False
    if any(re.search("标准值|限值|标准$", part) for part in header.parts):
        return False
    texts = [fold(cell) for cell in table.cells(column) if not is_blank(cell)]
    return any(re.fullmatch(r"[0-9.]+", text) or not_detected(text) is not None for text in texts)
