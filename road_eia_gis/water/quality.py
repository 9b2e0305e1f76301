"""Measured water quality against its class: standard indices."""

import re
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.io import Field, Unknown, read_table
from road_eia_gis.io.printed import PrintedKind
from road_eia_gis.judging.laboratory import not_detected, sample_verdict
from road_eia_gis.project.source import Source
from road_eia_gis.standards import Rule, Rules
from road_eia_gis.study import Study
from road_eia_gis.study.waters import CLASS, CLASSES
from road_eia_gis.text import fold
from road_eia_gis.text.units import conversion
from road_eia_gis.water import formulas
from road_eia_gis.water.sample_layouts import one_value_a_row
from road_eia_gis.words import Message, catalogue, term

_SITES = ("断面名称", "采样断面", "采样点位", "检测点位", "采样点", "点位名称")
_FIELDS = (
    Field("site", required=True, aliases=("监测断面", "断面", "监测点位", "点位", "监测点", *_SITES)),
    Field("parameter", required=True, aliases=("项目", "监测项目", "检测项目", "监测因子", "指标")),
    Field("value", aliases=("监测值", "监测结果", "检测结果", "结果", "浓度")),
    Field("unit", aliases=("单位",)),
    CLASS,
    Field(
        "kind",
        "choice",
        choices=("river", "lake"),
        unknown=Unknown("lake"),
        evidence="site",
        aliases=("水体类型",),
    ),
)
_NOT_MEASURED = ("", "-", "—", "/", "na", "n/a")
_VALUE = re.compile(r"\d+\.?\d*(?:e[-+]?\d+)?|\.\d+")
_NO_CONCENTRATION = ("pH", "temperature")
_COUNTED_IN_ML = {"coliforms": 100, "colonies": 1}
_PER_VOLUME = re.compile(r"[^/]*/\(?([1-9]\d*)?(m?l)\)?")
_LIMITS = ("water.surface_limits", "water.lake_limits", "water.ground_limits")


def read_samples(study: Study, source: Source, key: str) -> pd.DataFrame:
    """Read a table of water samples: a row for each measurement, with its parameter's code and mg/L.

    One that was not detected has a `detection_limit`, 0 if none is stated, and half of that as its value.
    """
    codes = _parameter_codes(study.rules)
    rearrange = partial(one_value_a_row, is_parameter=lambda name: _comparable_text(name) in codes)
    rows = read_table(PrintedKind(key, (), _FIELDS, rearrange=rearrange), source, study.folder)
    if "value" not in rows.attrs["headers"]:
        raise InputError("error.sample_columns", path=source.path)
    rows["site"] = rows["site"].str.split().str.join(" ")  # a space of another kind makes no other site
    title_unit = rows.attrs["unit"] if conversion(rows.attrs["unit"], "mg/L") else ""
    rows["unit"] = rows["unit"].fillna(rows.attrs["headers"]["value"].unit or title_unit)
    rows["parameter"] = [codes.get(_comparable_text(name), name) for name in rows["parameter"]]
    read = [_parse_measurement(row, row["parameter"] in codes.values()) for row in rows.to_dict("records")]
    rows["value"], rows["detection_limit"] = np.reshape(read, (-1, 2)).T
    if (blank := rows["value"].isna()).any():
        journal.warn("warning.samples_blank", count=int(blank.sum()), origins=list(rows["origin"][blank][:5]))
    for column in ("class", "kind"):
        for site, given in rows.groupby("site")[column]:
            if given.nunique() > 1:
                raise InputError("error.sample_site", path=source.path, site=site, column=column)
        rows[column] = rows.groupby("site")[column].transform("first")
    return rows[~blank]


def quality_index_table(samples: pd.DataFrame, limits: Rule, lake_limits: Rule | None = None) -> pd.DataFrame:
    """Tabulate each site and parameter: the range of its values and indices, and how often it exceeds."""
    warmth = samples[samples["parameter"] == "temperature"].groupby("site")["value"].mean()
    rows = []
    for (site, parameter), group in samples.groupby(["site", "parameter"], sort=False):
        if parameter == "temperature":
            continue
        first = group.iloc[0]
        rule = limits | (lake_limits or {}) if first["kind"] == "lake" else limits
        values = group["value"].to_numpy(float)
        row = {"name": site, "class": first["class"], "parameter": parameter, "samples": len(values)}
        row |= {"lowest": values.min(), "highest": values.max(), "verdict": "not_assessed"}
        if (limit := limit_of(rule, parameter, first["class"])) is not None:
            row |= _index_columns(parameter, group, limit, warmth.get(site, np.nan)) | {
                "clause": rule["clause"]
            }
        rows.append(row)
    columns = ["name", "class", "parameter", "samples", "lowest", "highest", "limit_low", "limit_high"]
    columns += ["index_low", "index_high", "exceeding_pct", "most_times_over", "verdict", "clause"]
    return pd.DataFrame(rows, columns=columns)


def limit_of(rule: Rule, parameter: str, water_class: object) -> Any:
    """The limit of a parameter in a class of water, or None where there is none."""
    by_class = rule.get(parameter)
    if not isinstance(by_class, list) or water_class not in CLASSES[: len(by_class)]:
        return None
    return by_class[CLASSES.index(water_class)]


def quality_findings(table: pd.DataFrame) -> list[Message]:
    """Say for each site which parameters exceed, and which could not be judged."""
    findings = []
    for name, rows in table.groupby("name", sort=False):
        by_verdict = rows.groupby("verdict")["parameter"].agg(lambda codes: list(map(term, codes)))
        site = {"name": name, "water_class": term(rows["class"].iloc[0])}
        if "exceeds" in by_verdict:
            findings.append(Message("finding.quality_exceeds", **site, names=by_verdict["exceeds"]))
        elif "complies" in by_verdict:
            findings.append(Message("finding.quality_complies", **site, names=by_verdict["complies"]))
        if "not_assessed" in by_verdict:
            findings.append(Message("finding.quality_no_limit", name=name, names=by_verdict["not_assessed"]))
    return findings


def _index_columns(parameter: str, samples: pd.DataFrame, limit: Any, temperature: float) -> dict[str, Any]:
    """Work out the limits, standard indices, rate of excess and verdict of one parameter at one site."""
    values = samples["value"].to_numpy(float)
    detection = samples["detection_limit"]
    if parameter == "pH":
        low, high = limit
        index = formulas.ph_index(values, low, high)
    elif parameter == "DO":
        low = limit
        high = np.nan
        index = formulas.oxygen_index(values, limit, formulas.oxygen_saturation(temperature))
    else:
        low = np.nan
        high = limit
        index = formulas.standard_index(values, limit)
    # By the limit itself: water far over saturation has an oxygen index above 1, and still complies.
    over = (values < low) | ((values > high) & detection.isna())
    return {
        "limit_low": low,
        "limit_high": high,
        "index_low": np.min(index),
        "index_high": np.max(index),
        "exceeding_pct": 100 * over.mean(),
        "most_times_over": np.max(np.asarray(index)[over]) - 1 if over.any() and np.isnan(low) else np.nan,
        "verdict": sample_verdict(over, detection, high),
    }


def _comparable_text(text: object) -> str:
    """A cell's text in lower case, without spaces or full-width characters."""
    return "" if pd.isna(text) else "".join(fold(str(text)).lower().split())


def _parameter_codes(rules: Rules) -> dict[str, str]:
    """Our code for each known spelling of a water-quality parameter."""
    spellings = rules["water.spellings"]
    codes = {*spellings, *(code for name in _LIMITS for code in rules[name])} - {"clause"}
    return {
        _comparable_text(name): code
        for code in codes
        for name in (code, *catalogue()[f"value.{code}"], *spellings.get(code, ()))
    }


def _parse_measurement(row: Mapping[str, Any], known: bool) -> tuple[float, float]:
    """Read a sample's cell as its value and, if nothing was detected, the detection limit."""
    text = _comparable_text(row["value"])
    parameter = row["parameter"]
    if text in _NOT_MEASURED:
        return np.nan, np.nan
    stated = None if parameter in _NO_CONCENTRATION else not_detected(text)
    digits = text if stated is None else stated or "0"
    if not _VALUE.fullmatch(digits) or (parameter == "pH" and float(digits) > 14):
        raise InputError("error.sample_value", origin=row["origin"], value=row["value"])
    number = float(digits) * (_unit_factor(row) if known else 1.0)
    return (number, np.nan) if stated is None else (number / 2, number)


def _unit_factor(row: Mapping[str, Any]) -> float:
    """The factor that turns a sample's unit into the unit of its limit."""
    unit = _comparable_text(row["unit"])
    parameter = row["parameter"]
    if not unit or parameter in _NO_CONCENTRATION:
        return 1.0
    if parameter in _COUNTED_IN_ML:
        per = _PER_VOLUME.fullmatch(unit)
        if not per or conversion(unit, "mg/L"):  # such as the mg/L of a header that stands over every row
            return 1.0
        return _COUNTED_IN_ML[parameter] / (int(per[1] or 1) * (1 if per[2] == "ml" else 1000))
    if (factor := conversion(unit, "mg/L")) is None:
        raise InputError("error.sample_unit", origin=row["origin"], unit=row["unit"])
    return factor
