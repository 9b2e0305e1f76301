"""For each sensitive stretch: how often, how soon at an intake, and how large a pond."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.judging.naming import named
from road_eia_gis.results import Part, Results
from road_eia_gis.risk import formulas
from road_eia_gis.risk.stretches import sensitive_stretches
from road_eia_gis.study import Study
from road_eia_gis.study.downstream import INTAKES, Search, Targets, intakes_known, targets_of, zones_known
from road_eia_gis.study.stretches import as_lines, shared_m
from road_eia_gis.study.waters import WATER, Entry, drained_m2, waters_of
from road_eia_gis.words import Message

_PLACE = ["id", "route", "from_m", "to_m", "length_m"]
_INTAKE = ["intake_name", "downstream_m", "travel_min"]


def readers(study: Study) -> Iterator[Callable[[], object]]:
    """Give a function that reads each input of the risk assessment, for `validate`."""
    yield lambda: waters_of(study)
    yield lambda: study.layer(INTAKES)


def assess(study: Study, _: Results) -> Part:
    """Assess the risk of spills, in the tables `risk_stretches` and `accidents`."""
    part = Part("risk")
    waters = waters_of(study)
    rule = study.rules["risk.stretches"]
    targets = targets_of(study)
    waters_known = waters is not None or study.found_none(WATER)
    rows, passed = sensitive_stretches(study, waters, targets)
    gaps = list(_findings_on_missing_data(study, waters_known, targets, passed))
    part.findings += gaps
    if rows.empty:
        if waters_known:
            part.findings.append(Message("finding.risk_none_so_far" if gaps else "finding.risk_none"))
        return part
    rows = rows.assign(id=rows.index + 1, clause=rule["clause"])
    rows["reason"] = [Message("text.risk_reasons", reasons=reasons) for reasons in rows["reason"]]
    part.findings.append(Message("finding.risk_stretches", count=len(rows), metres=rows["length_m"].sum()))
    part.method.append(Message("method.risk_stretches", **rule))
    rows = rows.join(
        pd.DataFrame([_nearest_intake(entries, targets) for entries in rows["entry"]], columns=_INTAKE)
    )
    part.findings += _intake_findings(rows, study)
    rows["pond_m3"] = _pond_volumes_m3(part, study, rows)
    columns = [*_PLACE, "reason", *_INTAKE, "pond_m3", "clause"]
    part.tables["risk_stretches"] = rows[columns]
    part.layers["risk_stretches"] = as_lines(study.road, rows, columns)
    _add_accidents(part, study, rows)
    return part


def _findings_on_missing_data(
    study: Study, waters_known: bool, targets: Targets | None, passed: list[tuple[str, Search]]
) -> Iterator[Message]:
    """Say what is not known, and could make more of the road sensitive."""
    if not waters_known:
        yield Message("finding.risk_not_assessed")
    if not zones_known(study):
        yield Message("finding.risk_no_areas")
    if passed and not intakes_known(study):
        yield Message("finding.risk_intakes_unknown", names=named(sorted({name for name, _ in passed})))
    if targets:
        yield from targets.findings_on_unfinished_searches("finding.risk_doubtful", passed)


def _nearest_intake(entries: list[Entry], targets: Targets | None) -> tuple[str | None, float, float]:
    """The first intake downstream of some entries: its name, distance in m, and a spill's minutes to it."""
    if targets is None:
        return None, np.nan, np.nan
    found = []
    for feature, point in entries:
        body = targets.waters.body(targets.waters.features["name"][feature])
        for target, metres in targets.search_below(feature, point).found.items():
            if targets.features["kind"][target] == "intake":
                found.append((metres, targets.features["name"][target], body))
    if not found:
        return None, np.nan, np.nan
    metres, name, body = min(found, key=lambda each: each[:2])
    if body.velocity and not body.spill_velocity:
        journal.warn("warning.spill_velocity", name=body.name)
    return (
        name,
        metres,
        float(formulas.travel_minutes(metres, body.spill_velocity or body.velocity or np.nan)),
    )


def _intake_findings(rows: pd.DataFrame, study: Study) -> Iterator[Message]:
    """Say how soon a spill reaches each intake, or why that is not known."""
    if study.found_none(INTAKES):
        yield Message("finding.risk_intakes_none_found")
    elif not intakes_known(study) and rows["drains"].any():
        yield Message("finding.risk_no_intakes")
    elif targets := targets_of(study):
        entries = [entry for each in rows["entry"][rows["intake_name"].isna()] for entry in each]
        searches = [
            (targets.waters.features["name"][entry.feature], targets.search_below(*entry))
            for entry in entries
        ]
        yield from targets.findings_on_unfinished_searches("finding.targets_doubtful", searches)
    for row in (
        rows.dropna(subset="intake_name")
        .sort_values("downstream_m")
        .drop_duplicates("intake_name")
        .itertuples()
    ):
        key = "finding.risk_intake_no_time" if pd.isna(row.travel_min) else "finding.risk_intake"
        span = study.road.text(row.route, row.from_m, row.to_m)
        yield Message(key, span=span, name=row.intake_name, metres=row.downstream_m, minutes=row.travel_min)


def _pond_volumes_m3(part: Part, study: Study, rows: pd.DataFrame) -> pd.Series | float:
    """Size a retention pond for each stretch that drains to water, and add the finding."""
    risk = study.project.risk
    water = study.project.water
    if not rows["drains"].any():
        return np.nan
    if risk.tanker is None or risk.storm is None:
        part.findings.append(Message("finding.ponds_not_assessed"))
        return np.nan
    risk.assume_defaults("risk", "fire_water")
    water.assume_defaults("water", "runoff_coefficient")
    area = drained_m2(study, rows)
    volume = formulas.pond_m3(risk.tanker, risk.fire_water, risk.storm, area, water.runoff_coefficient)
    volumes = pd.Series(volume).where(rows["drains"].astype(bool))
    part.findings.append(Message("finding.ponds", count=int(volumes.count()), volume=volumes.sum()))
    part.method.append(Message("method.ponds", **dict(risk), coefficient=water.runoff_coefficient))
    return volumes


def _add_accidents(part: Part, study: Study, rows: pd.DataFrame) -> None:
    """Add the table `accidents`: how often dangerous goods meet with one, by stretch and year."""
    risk = study.project.risk
    traffic = study.road.traffic
    if risk.accident_rate is None or risk.dangerous_share is None or not traffic.years:
        part.findings.append(Message("finding.accidents_not_assessed"))
        return
    lengths = shared_m(rows, study.road.sections)
    frames = []
    for year in traffic.years:
        daily = lengths @ (24 * traffic.of(year, "mean")[0].sum(axis=1)) / lengths.sum(axis=1)
        yearly = formulas.accidents_per_year(
            risk.accident_rate, daily, lengths.sum(axis=1), risk.dangerous_share
        )
        frames.append(rows[_PLACE].assign(year=year, vehicles_per_day=daily, accidents_per_year=yearly))
    part.tables["accidents"] = pd.concat(frames).sort_values(["id", "year"], ignore_index=True)
    worst = max(frames, key=lambda frame: frame["accidents_per_year"].sum())
    total = {"year": worst["year"].iloc[0], "count": worst["accidents_per_year"].sum()}
    part.findings.append(Message("finding.accidents", **total))
    part.method.append(Message("method.accidents", rate=risk.accident_rate, share=100 * risk.dangerous_share))
