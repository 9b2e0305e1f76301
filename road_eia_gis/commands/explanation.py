"""One receptor's noise, term by term. The terms are those of the table `noise_terms`."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from road_eia_gis import journal
from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.noise import formulas
from road_eia_gis.noise.receptors.levels import Levels
from road_eia_gis.noise.receptors.points import coordinates, receptor_points
from road_eia_gis.noise.receptors.tabling import numbered, receptor_table, tabled_rows
from road_eia_gis.noise.receptors.terms import equivalent_distances, terms_table
from road_eia_gis.noise.surroundings import Surroundings
from road_eia_gis.project import load_project
from road_eia_gis.road import VEHICLES
from road_eia_gis.study import Study, open_study


@dataclass(frozen=True)
class Explanation:
    """The rows of one receptor."""

    traffic: pd.DataFrame
    """On the nearest section, by year, period and vehicle: `flow`, `speed`, `vehicle_db` and `stream_db`."""
    levels: pd.DataFrame
    """As in `noise_receptors`, with the equivalent distance `r_m`."""
    terms: pd.DataFrame


def explain(path: Path, receptor: str, year: int | None = None, floor: int | None = None) -> Explanation:
    """Break down the noise level of the receptor with this name or number, for some years and floors."""
    with journal.recording():
        study = open_study(load_project(path), path.parent)
        if not study.project.traffic:
            raise InputError("error.needs_traffic", topic="noise")
        number = _receptor_id(study, receptor)
        site = Surroundings(study)
        points = receptor_points(site)
        levels = Levels.at(points[points["id"] == number].reset_index(drop=True), site)
        tabled = numbered(levels, tabled_rows(levels), study)
        table = receptor_table(tabled, study)
        if len(site.model.route):
            table["r_m"] = equivalent_distances(site.model, coordinates(tabled.points)).repeat(
                len(tabled.scenarios)
            )
        frames = [_source_strength_table(study, tabled), table, terms_table(tabled, site)]
    for name, wanted in (("year", year), ("floor", floor)):
        if wanted is not None:
            if wanted not in table[name].to_numpy():
                known = [f"{value:g}" for value in table[name].dropna().unique()]
                raise InputError("error.explain_option", name=name, value=wanted, known=known or "-")
            frames = [frame[frame[name] == wanted] if name in frame else frame for frame in frames]
    return Explanation(*frames)


def _receptor_id(study: Study, wanted: str) -> int:
    """Find the id of the one receptor with a name or number, or raise an error with hints."""
    receptors = study.receptors
    if receptors is None:
        raise InputError("error.explain_no_receptors")
    found = receptors["id"][receptors["name"] == wanted]
    if found.empty:
        found = receptors["id"][receptors["id"].astype(str) == wanted.removeprefix("#")]
    if found.empty:
        hint = suggestion(wanted, receptors["name"])
        hint.values = {
            key: value[:20] if isinstance(value, list) else value for key, value in hint.values.items()
        }
        raise InputError("error.explain_unknown", name=wanted, count=len(receptors), hint=hint)
    if len(found) > 1:
        raise InputError("error.explain_ambiguous", name=wanted, numbers=[f"#{n}" for n in found])
    return int(found.iloc[0])


def _source_strength_table(study: Study, tabled: Levels) -> pd.DataFrame:
    """Tabulate the flow, speed and source levels of each vehicle class on the receptor's section."""
    rows = []
    for year, period in tabled.scenarios:
        flows, speeds = (
            values[tabled.points["section"][0]] for values in study.road.traffic.of(year, period)
        )
        for vehicle, flow, speed in zip(VEHICLES, flows, speeds, strict=True):
            if flow > 0:
                fit = study.rules["noise.emission"][vehicle]
                one = formulas.vehicle_level(speed, fit["a"], fit["b"])
                rows.append(
                    (year, period, vehicle, flow, speed, one, formulas.stream_level(one, flow, speed))
                )
    return pd.DataFrame(
        rows, columns=["year", "period", "vehicle", "flow", "speed", "vehicle_db", "stream_db"]
    )
