"""What a site's sewage does to the river that takes it (GB 3839—83, 2.3)."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.project.water import Body, Pollutants
from road_eia_gis.results import Part
from road_eia_gis.standards import Rules
from road_eia_gis.study.waters import Waters, require_name
from road_eia_gis.water import formulas
from road_eia_gis.water.quality import limit_of
from road_eia_gis.water.sewage import Discharge
from road_eia_gis.words import Message, term

Row = dict[str, Any]


class Outfall(NamedTuple):
    """Where a discharge enters a water: at that water's nearest point to the site."""

    discharge: Discharge
    feature: int
    point: shapely.Point
    water: str
    kind: str
    water_class: str | None
    body: Body

    @property
    def flow_m3_s(self) -> float:
        """The mean flow of the discharge."""
        return self.discharge.volume_m3_d / 86_400

    def effluent_cases(self, pollutant: str) -> Iterator[tuple[str, float]]:
        """Each case and its concentration: in normal use, and when treatment fails (LN-2023, 8.3.2)."""
        each = self.discharge
        if pd.notna(each.treated[pollutant]):
            yield "treated", each.treated[pollutant]
        elif each.limit[pollutant] < each.raw[pollutant]:
            yield "at_discharge_limit", each.limit[pollutant]
        yield "untreated", each.raw[pollutant]


def locate_outfalls(found: list[Discharge], waters: Waters | None) -> Iterator[Outfall]:
    """Find the outfall of each discharge that names a receiving water."""
    for number, each in enumerate(found, 1):
        if (name := each.given.into) is not None:
            among = require_name(name, waters and waters.features, f"water.sewage[{number}].into", "water")
            assert waters is not None
            feature, point = waters.entry(each.shape, among)
            nearest = waters.features.loc[waters.features.geometry[among].distance(each.shape).idxmin()]
            yield Outfall(each, feature, point, name, nearest["kind"], nearest["class"], waters.body(name))


def add_outfalls(part: Part, found: list[Outfall], waters: Waters, rules: Rules) -> None:
    """Add the layer `outfalls` and the tables `river_prediction` and `oxygen_sag`."""
    names = [{"name": each.discharge.given.site, "water_name": each.water} for each in found]
    points = [each.point for each in found]
    part.layers["outfalls"] = gpd.GeoDataFrame(names, geometry=points, crs=waters.road.crs)
    tables: dict[str, list[Row]] = {"river_prediction": [], "oxygen_sag": []}
    for each, name in zip(found, names, strict=True):
        if each.water_class in rules["water.no_outfall"]["classes"]:
            values = {
                "water_class": term(str(each.water_class)),
                "clause": rules["water.no_outfall"]["clause"],
            }
            part.findings.append(Message("finding.outfall_forbidden", **name, **values))
        loads = [name | row for row in _river_prediction_rows(each, rules)]
        sags = [name | row for row in _oxygen_sag_rows(each, rules)]
        tables["river_prediction"] += loads
        tables["oxygen_sag"] += sags
        part.findings += _river_findings(name, [*loads, *(row | {"pollutant": "DO"} for row in sags)])
        if loads and not sags:
            part.findings.append(Message("finding.sag_not_assessed", **name))
    for water, count in Counter(each.water for each in found).items():
        if count > 1:
            journal.warn("warning.outfalls_apart", count=count, name=water)
    clause = f"{rules['water.river']['clause']}; {rules['water.surface_limits']['clause']}"
    part.tables |= {name: pd.DataFrame(rows).assign(clause=clause) for name, rows in tables.items() if rows}
    if tables["river_prediction"]:
        part.method.append(Message("method.river", **rules["water.river"]))


def _river_prediction_rows(each: Outfall, rules: Rules) -> Iterator[Row]:
    """Make a row for each pollutant and case: the mixed concentration, and the load the river can take."""
    body = each.body
    if body.flow is None or each.kind == "lake":
        return
    for pollutant in Pollutants.model_fields:
        if (background := getattr(body.background, pollutant)) is None:
            continue
        limit = limit_of(rules["water.surface_limits"], pollutant, each.water_class) or np.nan
        k1 = getattr(body.decay, pollutant) or 0.0
        days = formulas.travel_days(rules["water.river"]["control_m"], body.velocity or np.inf)
        allowed = formulas.allowable_load_kg_d(limit, background, body.flow, each.flow_m3_s, k1, days)
        for case, effluent in each.effluent_cases(pollutant):
            mixed = formulas.mixed(background, body.flow, effluent, each.flow_m3_s)
            yield {
                "pollutant": pollutant,
                "case": case,
                "effluent_mg_l": effluent,
                "background_mg_l": background,
                "mixed_mg_l": mixed,
                "control_mg_l": formulas.decayed(mixed, k1, days),
                "limit_mg_l": limit,
                "load_kg_d": effluent * each.discharge.volume_m3_d / 1000,
                "allowable_kg_d": allowed,
                "verdict": _verdict_of_margin(float(limit - mixed)),
            }


def _oxygen_sag_rows(each: Outfall, rules: Rules) -> Iterator[Row]:
    """Make a row for each case: the lowest dissolved oxygen below the outfall, and where it occurs."""
    body = each.body
    given = body.flow, body.velocity, body.temperature, body.background.BOD5, body.background.DO
    needed = np.array([*given, body.decay.BOD5, body.reaeration], float)
    if np.isnan(needed).any() or each.kind == "lake":
        return
    flow, velocity, temperature, river_bod, river_oxygen, k1, k2 = needed
    limit = limit_of(rules["water.surface_limits"], "DO", each.water_class) or np.nan
    distances = np.linspace(0, rules["water.downstream"]["search_m"], 1001)
    days = formulas.travel_days(distances, velocity)
    saturation = formulas.oxygen_saturation(temperature)
    start = formulas.mixed(river_oxygen, flow, 0, each.flow_m3_s)  # sewage is taken to hold no oxygen
    for case, effluent in each.effluent_cases("BOD5"):
        bod = formulas.mixed(river_bod, flow, effluent, each.flow_m3_s)
        oxygen = np.asarray(formulas.dissolved_oxygen(bod, start, saturation, k1, k2, days))
        yield {
            "case": case,
            "background_mg_l": river_oxygen,
            "lowest_oxygen_mg_l": oxygen.min(),
            "downstream_m": distances[oxygen.argmin()],
            "limit_mg_l": limit,
            "verdict": _verdict_of_margin(oxygen.min() - limit),
        }


def _verdict_of_margin(margin: float) -> str:
    """Judge by the margin left to a limit: `complies`, `exceeds`, or `not_assessed` if it is unknown."""
    return "not_assessed" if np.isnan(margin) else "complies" if margin >= 0 else "exceeds"


def _river_findings(name: Row, rows: list[Row]) -> Iterator[Message]:
    """Say which pollutants from one outfall keep the river within its limits, and which do not."""
    judged = [row for row in rows if row["verdict"] != "not_assessed"]
    over = [row for row in judged if row["verdict"] == "exceeds"]
    if not judged:
        yield Message("finding.river_not_assessed", **name)
    elif not over:
        yield Message("finding.river_complies", **name, names=_pollutant_names(judged))
    for case in dict.fromkeys(row["case"] for row in over):
        names = _pollutant_names([row for row in over if row["case"] == case])
        yield Message("finding.river_exceeds", **name, case=term(case), names=names)


def _pollutant_names(rows: list[Row]) -> list[Message | str]:
    """The words for the pollutants of some rows, each once."""
    return [term(code) for code in dict.fromkeys(row["pollutant"] for row in rows)]
