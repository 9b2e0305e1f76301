"""A traffic forecast given as a table, turned into the rows of `[[traffic]]`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.io import Field, read_table
from road_eia_gis.io.printed import PrintedKind
from road_eia_gis.io.problems import gather
from road_eia_gis.project.chainage import exact_chainage
from road_eia_gis.project.source import Source
from road_eia_gis.project.traffic import TrafficRow
from road_eia_gis.road.traffic import DAY_HOURS, NIGHT_HOURS, PERIODS, VEHICLES
from road_eia_gis.road.traffic_layouts import one_year_a_row
from road_eia_gis.text import fold
from road_eia_gis.text.headers import Header
from road_eia_gis.text.units import conversion
from road_eia_gis.words import term

_PERIODS = {
    "day": ("昼间", "昼间小时", "昼间平均", "昼"),
    "night": ("夜间", "夜间小时", "夜间平均", "夜"),
    "daily": ("日均", "全天", "全日", "日交通量"),
    "peak": ("高峰", "高峰小时"),
}
_CLASSES = {
    "small": ("小型车", "小车", "小型"),
    "medium": ("中型车", "中车", "中型"),
    "large": ("大型车", "大车", "大型"),
    "lorry_train": ("汽车列车", "拖挂车"),
    "total": ("合计", "总计", "小计"),
}
_FLOWS = {"_".join(filter(None, key)) or "flow": key for key in product((*_PERIODS, None), (*_CLASSES, None))}
"""The period and class of each column of flows. None is for the row to say."""
_SPEEDS = {
    "_".join(filter(None, (period, "speed", vehicle))): (period, vehicle)
    for period, vehicle in product((*PERIODS, None), (*VEHICLES, None))
}
_FLOW_WORDS = ["流量", "车流量", "交通量", "交通量预测结果"]
_FLOW_WORDS += [before + word for before in ("预测", "小时", "绝对", "自然") for word in ("车流量", "交通量")]
_SCALARS = ("pcu_per_day", "day_share", "peak_hour_share")
_ONE_WAY = re.compile(r"(?i)^(?!.*双向).*(?:单[向幅]|one.(?:way|direction)|(?:per|each) direction)")
_IN_PCU = re.compile(r"(?i)^(?!.*(?:自然车|绝对|不是|折算系数)).*(?:pcu|标准小客车)")
_KEYS = ["year", "route", "stretch", "from", "to"]


def _header_names(period: str | None, vehicle: str | None, *words: str) -> tuple[str, ...]:
    """The headers that a column of one period and class may have."""
    periods = (period, *_PERIODS[period]) if period else ("",)
    vehicles = (vehicle, *_CLASSES[vehicle]) if vehicle else ("",)
    forms = ((p + v + w, v + p + w, w + p + v, p + w + v) for p, v, w in product(periods, vehicles, words))
    return tuple(filter(None, dict.fromkeys(name for form in forms for name in form)))


TRAFFIC_TABLE = PrintedKind(
    "traffic_table",
    (),
    (
        Field("year", aliases=("年份", "预测年", "预测年份", "特征年", "评价年", "年度", "年")),
        Field("route", aliases=("路线", "路线名称", "线路")),
        Field("stretch", "span", aliases=("桩号", "桩号范围", "起止桩号", "起讫桩号", "chainage")),
        Field("from", "span", aliases=("起点桩号", "起始桩号")),
        Field("to", "span", aliases=("终点桩号", "终止桩号")),
        Field("period", "choice", choices=(*_PERIODS, "mean"), aliases=("时段",)),
        Field("vehicle", "choice", choices=tuple(_CLASSES), aliases=("车型", "class")),
        Field("pcu_per_day", "number", minimum=0, aliases=("折算交通量", "标准小客车", "pcu/d", "pcu")),
        Field("day_share", "number", minimum=0, unit="1", aliases=("昼间系数", "昼间比例", "昼间占比")),
        Field("peak_hour_share", "number", minimum=0, unit="1", aliases=("高峰小时系数", "高峰小时比例")),
        *(
            Field(
                name, "number", minimum=0, unit="km/h", aliases=_header_names(*key, "车速", "速度", "speed")
            )
            for name, key in _SPEEDS.items()
        ),
        *(
            Field(
                name,
                "number",
                minimum=0,
                aliases=_header_names(*key, "", *_FLOW_WORDS, "比例", "车型比"),
            )
            for name, key in _FLOWS.items()
        ),
    ),
    rearrange=one_year_a_row,
)


def read_traffic(source: Source, folder: Path) -> list[TrafficRow]:
    """One row for each year and stretch, however the table spreads them over its rows and columns."""
    table = read_table(TRAFFIC_TABLE, source, folder, note_unused=False)
    headers = table.attrs["headers"]
    if (
        "/" in table.attrs["unit"]
        and "pcu_per_day" not in headers
        and not conversion(table.attrs["unit"], "km/h")
    ):
        headers = {
            name: header._replace(unit=header.unit or table.attrs["unit"]) for name, header in headers.items()
        }
    if "flow" in headers and "vehicle" not in headers and "pcu" in headers["flow"].unit.lower():
        table = table.assign(pcu_per_day=table["flow"], flow=None)
        headers = headers | {"pcu_per_day": headers["flow"]}
    if unread := table.attrs["unread"]:
        journal.warn("warning.traffic_unread", path=Path(source.path).name, columns=unread)
    _warn_of_empty_cells(table, headers)
    _warn_of_other_counts(table, headers, Path(source.path).name)
    # CSV keeps a merged cell in its first row only.
    table[_KEYS] = table[_KEYS].groupby(table["year"].notna().cumsum()).ffill()
    forecasts: dict[tuple, _Forecast] = {}
    for row in table.astype(object).where(table.notna(), None).to_dict("records"):
        stretch = _year_and_stretch(row)
        forecasts.setdefault(tuple(stretch.values()), _Forecast(stretch, row["origin"], headers)).take(row)
    rows = gather(_Forecast.row, forecasts.values())
    _warn_of_missing_rows(list(forecasts.values()))
    return rows


def _warn_of_empty_cells(table: pd.DataFrame, headers: dict[str, Header]) -> None:
    """Warn of flows, speeds and shares that some rows give and others leave empty."""
    empty = table[list(headers)].isna()
    # A form may have columns that this road has no use for. Only the three classes are always expected.
    used = [name for name in headers if not empty[name].all() or name.endswith(VEHICLES)]
    flows = [name for name in used if name in _FLOWS]
    if (gaps := empty[flows].any(axis=1)).any():
        journal.warn("warning.traffic_gaps", origins=list(table["origin"][gaps].unique()[:5]))
    driven = (table[flows] > 0).any(axis=1) | table["pcu_per_day"].notna()
    for name in (name for name in used if name in (*_SPEEDS, "peak_hour_share") and not empty[name].all()):
        if origins := list(table["origin"][empty[name] & driven].unique()[:5]):
            journal.warn("warning.traffic_defaults", column=headers[name].text, origins=origins)


def _warn_of_other_counts(table: pd.DataFrame, headers: dict[str, Header], name: str) -> None:
    """Warn if the headers or remarks say that the flows are of one direction, or in pcu."""
    flows = [header.text for field, header in headers.items() if field in (*_FLOWS, "pcu_per_day")]
    said = [text for text in (*table.attrs["remarks"], *flows) if _ONE_WAY.search(text)]
    if "pcu_per_day" not in headers and "pcu" not in table.attrs["unit"].lower():
        said += [text for text in (*table.attrs["remarks"], *flows) if _IN_PCU.search(text)]
    if said:
        journal.warn("warning.traffic_counts", path=name, text=said[0][:80])


def _warn_of_missing_rows(forecasts: "list[_Forecast]") -> None:
    """Warn of a class of vehicle that one year or period lacks and others have.

    Where the classes run down the page, a gap is a row that one year or period lacks.
    """
    given = [(f, set(f.classes[period])) for f in forecasts for period in PERIODS if period in f.classes]
    usual = set(VEHICLES).intersection(name for _, names in given for name in names)
    for forecast, names in given:
        if missing := sorted(usual - names - ({"small"} if "total" in names else set())):
            year = forecast.stretch["year"]
            journal.warn(
                "warning.traffic_no_row", origin=forecast.origin, year=year, names=list(map(term, missing))
            )


def _year_and_stretch(row: dict[str, Any]) -> dict[str, Any]:
    """The keys `year`, `route`, `from` and `to` of one row of the table."""
    years = re.findall(
        r"(?<![0-9.,])(?:19|2[01])[0-9]{2}(?![0-9])", re.sub(r"(?<=^[12])[,. ]", "", fold(row["year"] or ""))
    )
    if len(years) != 1:
        raise InputError("error.traffic_year", origin=row["origin"])
    first = row["stretch"] or row["from"]
    last = row["stretch"] or row["to"]
    start = first and exact_chainage(first.start, first.prefix)
    end = last and exact_chainage(last.end, last.prefix)
    return {"year": int(years[0]), "route": row["route"], "from": start, "to": end}


@dataclass
class _Forecast:
    """What the table says of one year on one stretch."""

    stretch: dict[str, Any]
    origin: str
    headers: dict[str, Header]
    groups: dict[str, dict[str, float]] = field(default_factory=dict)
    """Values by class under each key of `[[traffic]]`, and single values under ""."""
    classes: dict[str, list[str]] = field(default_factory=dict)
    """The classes that have a row of their own, by period."""

    def take(self, row: dict[str, Any]) -> None:
        """Add the values of one row of the table, and refuse one that contradicts an earlier row."""
        for period in (name for name in PERIODS if name == row["period"] or name in self.headers):
            if row["vehicle"]:
                self.classes.setdefault(period, []).append(row["vehicle"])
        for group, name, value in self._cells(row):
            if self.groups.setdefault(group, {}).setdefault(name, value) != value:
                raise InputError("error.traffic_twice", origin=row["origin"], first=self.origin)

    def row(self) -> TrafficRow:
        """The row of `[[traffic]]` that these values make."""
        groups = {name: self._without_total(values) for name, values in self.groups.items()}
        single = groups.pop("", {})
        peak = groups.pop("peak", None)
        groups.pop("mean", None)
        if "day" in groups:  # the other forms then only repeat it
            if self.groups.keys() & {"daily", "mix", "mean"} or single.keys() & {"pcu_per_day", "day_share"}:
                journal.note("note.traffic_repeats")
            groups.pop("daily", None), groups.pop("mix", None), single.pop("pcu_per_day", None)
            single.pop("day_share", None)
        if (mix := groups.get("mix")) and abs(sum(mix.values()) - 100) < 1.1:
            groups["mix"] = {name: share / 100 for name, share in mix.items()}
        if peak and (daily := self._vehicles_a_day(groups)):
            single.setdefault("peak_hour_share", (peak.get("total") or sum(peak.values())) / daily)
        given = {key: value for key, value in self.stretch.items() if value is not None}
        try:
            row = TrafficRow.model_validate(given | groups | single)
        except ValidationError as error:
            problem = error.errors()[0].get("ctx", {}).get("error")
            problem = problem.args[0] if problem else error.errors()[0]["msg"]
            raise InputError("error.traffic_row", origin=self.origin, problem=problem) from error
        return row.from_table(self.origin)

    def _cells(self, row: dict[str, Any]) -> Iterator[tuple[str, str, float]]:
        """The key, the class and the value of each filled cell of a row."""
        yield from (("", name, row[name]) for name in _SCALARS if row[name] is not None)
        if row["pcu_per_day"] is not None:
            self._check_unit("pcu_per_day", "daily")
        for name, (period, vehicle) in _SPEEDS.items():
            period = period or row["period"]
            vehicle = vehicle or row["vehicle"]
            if row[name] is not None and period in (*PERIODS, "daily", None) and vehicle in (*VEHICLES, None):
                group = "night_speed" if period == "night" else "speed"
                yield from ((group, each, row[name]) for each in ([vehicle] if vehicle else VEHICLES))
        for name, (period, vehicle) in _FLOWS.items():
            if row[name] is not None:
                period = period or row["period"] or ("daily" if row["pcu_per_day"] is None else "mix")
                if not (vehicle := vehicle or row["vehicle"]):
                    raise InputError(
                        "error.traffic_class", origin=row["origin"], column=self.headers[name].text
                    )
                self._check_unit(name, period)
                yield period, vehicle, row[name]

    def _check_unit(self, name: str, period: str) -> None:
        """Refuse a column whose unit or header does not fit its flows.

        Flows are vehicles, not pcu: an hour for a period, a day for a day.
        """
        header = self.headers.get(name)
        if header is None:
            return
        shares = re.search("比例|车型比", header.text)
        hourly = "小时" in header.text
        if (shares and period != "mix") or (hourly and period == "daily"):
            raise InputError("error.traffic_meaning", origin=self.origin, column=header.text)
        if not header.unit:
            return
        wanted = {"daily": "1/d", "mix": "1"}.get(period, "1/h")
        factor = conversion(header.unit.removeprefix("万"), wanted)
        counted = period == "daily" and conversion(header.unit, "1") == 1
        in_pcu = name != "pcu_per_day" and "pcu" in header.unit.lower()
        if in_pcu or not (counted or factor == 1 or (period == "mix" and factor)):
            raise InputError("error.traffic_unit", origin=self.origin, column=header.text)

    def _without_total(self, values: dict[str, float]) -> dict[str, float]:
        """Drop a total that the classes add up to, and refuse one that they do not."""
        if "total" not in values or "small" not in values:
            return values
        classes = {name: value for name, value in values.items() if name != "total"}
        if abs(sum(classes.values()) - values["total"]) > max(2, 0.01 * values["total"]):
            raise InputError("error.traffic_total", origin=self.origin)
        return classes

    @staticmethod
    def _vehicles_a_day(groups: dict[str, dict[str, float]]) -> float:
        """The flow of all classes in 24 hours."""
        hours = {"day": DAY_HOURS, "night": NIGHT_HOURS, "daily": 1}
        flows = ((hours[name], values) for name, values in groups.items() if name in hours)
        return sum(count * (values.get("total") or sum(values.values())) for count, values in flows)
