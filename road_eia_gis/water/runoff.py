"""What rain washes off the road and its bridges in a year."""

import pandas as pd

from road_eia_gis import journal
from road_eia_gis.results import Part
from road_eia_gis.study import Study
from road_eia_gis.study.stretches import SPAN, joined, of_type, placed, shared_m
from road_eia_gis.study.waters import drained_m2
from road_eia_gis.water import formulas
from road_eia_gis.words import Message


def add_runoff(part: Part, study: Study, crossings: pd.DataFrame | None) -> None:
    """Add the table `runoff`: the whole road outside tunnels, then each bridge as a part of that."""
    settings = study.project.water
    road = study.road
    rule = study.rules["water.runoff"]
    if settings.rainfall is None:
        part.findings.append(Message("finding.runoff_not_assessed"))
        return
    settings.assume_defaults("water", "runoff_coefficient")
    bridges = placed(road, of_type(road, "bridge"))
    in_the_open = road.sections[road.in_the_open]
    bridges = bridges.assign(
        surface="bridge",
        water_name=_names_of_waters_under(bridges, crossings),
        area_m2=drained_m2(study, bridges),
    )
    whole = {
        "surface": "whole_road",
        "length_m": in_the_open.length.sum(),
        "area_m2": drained_m2(study, joined(pd.DataFrame(in_the_open[SPAN]))).sum(),
    }
    columns = ["surface", "water_name", "route", "from_m", "to_m", "length_m", "area_m2"]
    table = pd.DataFrame([whole, *bridges.to_dict("records")], columns=columns)
    table["runoff_m3_a"] = formulas.runoff_m3(
        settings.rainfall, table["area_m2"], settings.runoff_coefficient
    )
    for name, given in settings.runoff:
        if given is None:
            journal.assume("assumption.runoff", key=name, value=rule[name], clause=rule["clause"])
        mg_l = rule[name] if given is None else given
        table[f"{name.lower()}_t_a"] = formulas.load_t(mg_l, table["runoff_m3_a"])
    part.tables["runoff"] = table
    part.findings.append(Message("finding.runoff", **table.iloc[0].filter(like="_a").to_dict()))
    values = {"rain": settings.rainfall, "coefficient": settings.runoff_coefficient}
    part.method.append(Message("method.runoff", **values, clause=rule["clause"]))


def _names_of_waters_under(bridges: pd.DataFrame, crossings: pd.DataFrame | None) -> list[str | None]:
    """The names of the waters that each bridge crosses, as one text; None where it crosses none."""
    if crossings is None:
        return [None] * len(bridges)
    return [" / ".join(crossings["name"][over].unique()) or None for over in shared_m(bridges, crossings) > 0]
