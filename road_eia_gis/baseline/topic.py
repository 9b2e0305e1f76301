"""The baseline air quality of a study."""

from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd

from road_eia_gis.baseline import attainment, samples
from road_eia_gis.results import Part, Results
from road_eia_gis.standards.air_limits import air_limit
from road_eia_gis.study import Study
from road_eia_gis.words import Message


def assess(study: Study, _: Results) -> Part:
    """Judge the region by hourly data and published annual figures, and points by their samples."""
    settings = study.project.baseline
    air = study.project.air
    if not settings.hourly and not settings.samples:
        return Part("baseline", findings=[Message("finding.no_baseline")])
    if settings.air_class is None:
        air.assume_defaults("air", "air_class")
    part = Part("baseline")
    limit = partial(air_limit, study.rules, air_class=settings.air_class or air.air_class, own=air.limits)
    stations = [attainment.station_table(study, source, limit) for source in settings.hourly]
    rows = None
    if settings.samples:
        rows = pd.concat([samples.read_samples(study, each) for each in settings.samples], ignore_index=True)
        stations += attainment.published_tables(study, rows[samples.is_published(rows)], limit)
    if stations:
        _add_attainment(part, study, stations)
    else:
        part.findings.append(Message("finding.no_attainment"))
    if rows is not None:
        _add_samples(part, study, rows[~samples.is_published(rows) | rows["percentile"].isna()], limit)
    return part


def _add_attainment(part: Part, study: Study, stations: list[pd.DataFrame]) -> None:
    """Add the table `baseline_attainment`, the verdict on the region, and how it was reached."""
    table = part.tables["baseline_attainment"] = pd.concat(stations, ignore_index=True)
    part.findings += attainment.findings(stations, study.project.baseline.year)
    year = table["year"].max()
    clause = study.rules.in_force("air.percentiles", year)["clause"]
    if study.project.baseline.hourly:
        valid = study.rules.in_force("air.validity", year)
        least = {"hours": valid["hours_a_day"], "days": valid["days_a_year"]}
        part.method.append(Message("method.attainment", clause=clause, **least))
    else:
        part.method.append(Message("method.attainment_published"))


def _add_samples(part: Part, study: Study, rows: pd.DataFrame, limit: attainment.Limit) -> None:
    """Add the table `baseline_samples`, and findings on those of its rows that are true samples."""
    if rows.empty:
        return
    rule = study.rules["baseline.samples"]
    share = rule["share_of_detection_limit"]
    table = part.tables["baseline_samples"] = samples.summary(rows, limit, share)
    if len(sampled := table[~samples.is_published(table)]):
        part.findings += samples.findings(sampled)
        part.method.append(Message("method.samples", clause=rule["clause"], share=share))


def readers(study: Study) -> Iterator[Callable[[], object]]:
    """Yield a function for each input of the topic, which reads and checks it."""
    settings = study.project.baseline
    yield from (partial(attainment.read_year, study, source) for source in settings.hourly)
    yield from (partial(samples.read_samples, study, source) for source in settings.samples)
