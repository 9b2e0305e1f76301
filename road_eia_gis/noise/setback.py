"""How far from the road new homes, schools and hospitals should be planned (JTG B03—2006, 8.5.4)."""

import numpy as np

from road_eia_gis.noise.reach import Reach
from road_eia_gis.results import Part
from road_eia_gis.study.alignment import STRETCH
from road_eia_gis.words import Message


def add_setback(part: Part, reach: Reach, year: int) -> None:
    """The table `noise_setback`: the furthest reach of each section, up to a year."""
    study = reach.site.study
    furthest = reach.table(year).groupby("section")["reach_m"].max()
    sections = study.road.sections.loc[furthest.index]
    clause = study.rules["mitigation.setback"]["clause"]
    beyond = np.ceil((furthest - sections["boundary"]).clip(lower=0))
    table = sections[STRETCH].assign(distance_m=np.ceil(furthest), from_boundary_m=beyond, year=year)
    zone = study.project.noise.zone
    part.tables["noise_setback"] = table.assign(zone=zone, clause=clause).reset_index(drop=True)
    if furthest.max() > 0:
        key = "finding.noise_setback_by_zone" if reach.site.zoning.drawn else "finding.noise_setback"
        part.findings.append(
            Message(key, distance=table["distance_m"].max(), year=year, zone=zone, clause=clause)
        )
