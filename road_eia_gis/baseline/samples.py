"""Monitoring samples: ranges, single-factor indices and rates of exceedance (LN-2023, 10.2.3)."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.baseline.attainment import Limit
from road_eia_gis.errors import InputError
from road_eia_gis.io import Field, LayerKind, read_table
from road_eia_gis.io.hourly import check_magnitude, mg_per
from road_eia_gis.judging.laboratory import not_detected, sample_verdict
from road_eia_gis.project.source import Source
from road_eia_gis.standards.air_limits import BASIC, pollutant_name
from road_eia_gis.study import Study
from road_eia_gis.text import fold
from road_eia_gis.text.dates import year_of
from road_eia_gis.text.numbers import decimal_mark, parse_number
from road_eia_gis.text.units import conversion
from road_eia_gis.words import Message, term

SAMPLES = LayerKind(
    "baseline.samples",
    (),
    (
        Field(
            "name",
            required=True,
            aliases=("point", "station", "site", "监测点", "监测点位", "点位", "采样点位", "名称"),
        ),
        Field("pollutant", required=True, aliases=("污染物", "监测因子", "监测项目", "检测项目", "项目")),
        Field("averaging", required=True, aliases=("平均时间", "取值时间", "取值类型", "平均时段")),
        Field("date", aliases=("time", "日期", "监测日期", "采样日期", "采样时间", "监测时间")),
        Field("value", aliases=("concentration", "浓度", "监测值", "监测结果", "检测结果", "实测值")),
        Field("detection_limit", aliases=("检出限",)),
        Field("unit", aliases=("单位",)),
    ),
)
_AVERAGINGS = {
    "annual": r"年(日?平?均值?)?|annual( mean)?|year(ly)?",
    "24h": r"24 ?-?(h|hr|hours?|小时)(平?均)?值?|日(平?均)?值?|daily( mean)?|day",
    "8h": r"(日最大)? ?8 ?-?(h|hr|hours?|小时)(滑动)?(平?均)?值?",
    "1h": r"(1 ?-?)?(h|hr|hour|hourly|小时)(平?均)?值?|一次值?",
}
_PERCENTILE = re.compile(
    r"[ ,(]*(?:第 ?(\d\d) ?%? ?百?分位数?|(\d\d) ?(?:th|%)? ?(?:percentile|百分位数?))[ )]*"
)
_GROUP = ["name", "year", "pollutant", "averaging"]


def read_samples(study: Study, source: Source) -> pd.DataFrame:
    """Read a table of air samples.

    Rows of `_GROUP`, `value` (NaN if not detected) and `detection_limit`, both in mg/m³.

    `percentile` is NaN, unless the value is a published percentile of a year's days.
    """
    table = read_table(SAMPLES, source, study.folder)
    if table["value"].isna().all():
        raise InputError("error.no_samples", path=source.path)
    if empty := list(table["origin"][table["value"].isna()]):
        journal.warn("warning.empty_samples", count=len(empty), origins=empty[:5])
    units = {name: header.unit for name, header in table.attrs["headers"].items()}
    if not units.get("value") and conversion(table.attrs["unit"], "mg/m3"):
        units["value"] = table.attrs["unit"]
    texts = list(pd.concat([table["value"], table["detection_limit"]]).dropna())
    decimal = source.decimal or (decimal_mark(texts) if "," in "".join(texts) else ".")
    rows = table.dropna(subset="value").fillna("").to_dict("records")
    found = pd.DataFrame([_parse_sample(row, units, decimal, study.project.baseline.year) for row in rows])
    for (pollutant, unit), values in found.groupby(["pollutant", "unit"])["value"]:
        check_magnitude(values, pollutant, source.path, unit, Message("text.give_unit"))
    return found


def _parse_sample(
    row: dict[str, str], units: dict[str, str], decimal: str | None, year: int | None
) -> dict[str, Any]:
    """Parse one row of samples: its year, pollutant, averaging time, and values in mg/m³."""
    origin = row["origin"]
    unit = row["unit"] or units.get("value") or "mg/m3"

    def number(text: str, unit: str) -> float:
        scale = mg_per(unit, origin)
        try:
            value = parse_number(text, "mg/m3", decimal, scale)
        except InputError as error:
            if (problem := error.problems[0]).key == "error.which_decimal":
                raise InputError("error.at_place", key=origin, problem=problem) from error
            raise InputError("error.not_sample", origin=origin, value=text) from error
        if value < 0:
            raise InputError("error.not_sample", origin=origin, value=text)
        return value

    if not row["date"] and year is None:
        raise InputError("error.sample_year", origin=origin)
    detection = (
        number(row["detection_limit"], units.get("detection_limit") or unit)
        if row["detection_limit"]
        else np.nan
    )
    if stated := not_detected(row["value"]):
        detection = number(stated, unit)
    return {
        "name": row["name"],
        "year": year_of(row["date"], origin) if row["date"] else year,
        "pollutant": pollutant_name(row["pollutant"]),
        "averaging": _parse_averaging_time(row["averaging"], origin),
        "percentile": _parse_percentile(row["averaging"]),
        "value": number(row["value"], unit) if stated is None else np.nan,
        "detection_limit": detection,
        "unit": unit,
    }


def _parse_percentile(text: str) -> float:
    """Read the rank in an averaging time such as 24小时平均第95百分位数; NaN if it names none."""
    found = _PERCENTILE.search(fold(text).lower())
    return float(found[1] or found[2]) if found else np.nan


def _parse_averaging_time(text: str, origin: str) -> str:
    """Give our code for an averaging time, however it is written. Only days have percentiles."""
    words = _PERCENTILE.sub("", fold(text).lower().replace("浓度", "")).removesuffix("的")
    for code, pattern in _AVERAGINGS.items():
        if re.fullmatch(pattern, words) and (np.isnan(_parse_percentile(text)) or code in ("24h", "8h")):
            return code
    raise InputError("error.not_averaging", origin=origin, value=text)


def is_published(rows: pd.DataFrame) -> pd.Series:
    """True for a basic pollutant's annual mean or percentile day, which is a year's figure and no sample."""
    of_a_year = (rows["averaging"] == "annual") | rows.reindex(columns=["percentile"])["percentile"].notna()
    return of_a_year & rows["pollutant"].isin(BASIC)


def summary(samples: pd.DataFrame, limit: Limit, share_of_detection_limit: float) -> pd.DataFrame:
    """Build the table `baseline_samples`. An annual mean has no rate of exceedance."""
    samples = samples.assign(
        counted=samples["value"].fillna(samples["detection_limit"] * share_of_detection_limit)
    )
    if names := list(samples["pollutant"][samples["counted"].isna()].unique()):
        journal.warn("warning.no_detection_limit", names=names)
    rows = [
        dict(zip(_GROUP, key, strict=True)) | _sample_statistics(group, *limit(key[2], key[3], key[1]))
        for key, group in samples.groupby(_GROUP, sort=False)
    ]
    table = pd.DataFrame(rows)
    return table.assign(over_pct=table["over_pct"].mask(table["averaging"] == "annual"))


def _sample_statistics(samples: pd.DataFrame, limit: float, clause: str) -> dict[str, Any]:
    """Give the range, the indices and the verdict of one pollutant's samples at one point."""
    counted = samples["counted"]
    undetected = samples["value"].isna()
    over = (samples["value"] / limit).round(9) > 1
    verdict = sample_verdict(over, samples["detection_limit"][undetected], limit)
    return {
        "samples": len(samples),
        "not_detected": int(undetected.sum()),
        "lowest_mg_m3": counted.min(skipna=False),
        "highest_mg_m3": counted.max(),
        "mean_mg_m3": counted.mean(),
        "limit_mg_m3": limit,
        "lowest_index": round(counted.min(skipna=False) / limit, 3),
        "highest_index": round(counted.max() / limit, 3),
        "over_pct": np.nan if np.isnan(limit) else round(100 * over.mean(), 1),
        "clause": clause,
        "verdict": "not_assessed" if np.isnan(limit) else verdict,
    }


def findings(table: pd.DataFrame) -> Iterator[Message]:
    """What is over its limit, what meets it, and what could not be judged."""
    for row in table[table["verdict"] == "exceeds"].to_dict("records"):
        key = "finding.samples_mean_over" if row["averaging"] == "annual" else "finding.samples_over"
        yield Message(key, **row | {"averaging": term(row["averaging"])})
    met = table.groupby("pollutant", sort=False)["verdict"].agg(
        lambda verdicts: (verdicts == "complies").all()
    )
    if met.any():
        yield Message("finding.samples_within", names=list(met.index[met]))
    unjudged = table[table["verdict"] == "not_assessed"]
    for has_limit, rows in unjudged.groupby(unjudged["limit_mg_m3"].notna()):
        key = "finding.samples_undetectable" if has_limit else "finding.samples_unknown"
        yield Message(key, names=list(rows["pollutant"].unique()))
