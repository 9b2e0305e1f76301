"""What sensitive water changes: which stretches have a range, and where no outfall may be built."""

from collections.abc import Iterable, Iterator
from itertools import chain

import pandas as pd

from road_eia_gis.judging.ranges import Range
from road_eia_gis.results import Part
from road_eia_gis.shapes import surfaces, united
from road_eia_gis.study import Study
from road_eia_gis.study.downstream import INTAKES, source_zones
from road_eia_gis.study.waters import WATER, waters_of
from road_eia_gis.water.outfalls import Outfall
from road_eia_gis.words import Message


def findings_on_outfalls_in_zones(study: Study, outlets: list[Outfall]) -> Iterator[Message]:
    """Name the outfalls that their water's class would allow, but that lie in a source-protection zone."""
    if (zones := source_zones(study)) is None:
        return
    for each in outlets:
        rule = study.rules["water.no_outfall"]
        names = zones["name"][zones.intersects(each.point)]
        if len(names) and (pd.isna(each.water_class) or each.water_class in rule["in_zones"]):
            where = {"name": each.discharge.given.site, "water_name": each.water, "zone": names.iloc[0]}
            yield Message("finding.outfall_in_zone", **where, clause=rule["clause"])


def ranges_in_scope(
    part: Part, study: Study, on_land: list[Range], entries: Iterable[list[Range]]
) -> list[Range]:
    """Keep the water ranges that the rule set asks for: all, or only those at sensitive water.

    `on_land` are the ranges along the road and round sites; `entries` holds those of each entry into a water.
    """
    rule = study.rules["water.range"]
    if not rule["sensitive_only"]:
        return [*on_land, *chain.from_iterable(entries)]
    found = [each for each in _ranges_at_sensitive_water(study, on_land, entries) if each.geometry.area > 0]
    if found:
        part.method.append(Message("method.water_sensitive_only", clause=rule["clause"]))
    else:
        part.findings.append(Message("finding.water_no_sensitive", clause=rule["clause"]))
    return found


def _ranges_at_sensitive_water(
    study: Study, on_land: Iterable[Range], entries: Iterable[list[Range]]
) -> Iterator[Range]:
    """Cut the ranges on land down to those near sensitive water, and keep the entries' that reach it.

    Water of unknown class is sensitive. Without a survey of waters, any stretch may be.
    """
    waters = waters_of(study)
    if waters is None and not study.found_none(WATER):
        yield from on_land
        return
    layers = [source_zones(study)]
    if waters is not None:
        classes = waters.features["class"]
        layers.append(
            waters.features[classes.isna() | classes.isin(study.rules["water.grade"]["sensitive_classes"])]
        )
    shapes = [shape for layer in layers if layer is not None for shape in layer.geometry]
    if (intakes := study.layer(INTAKES)) is not None:
        shapes += list(intakes.buffer(study.rules["water.downstream"]["intake_m"]))
    for each in on_land:
        near = (shape & each.geometry for shape in shapes if shape.intersects(each.geometry))
        beside = united([shape.buffer(each.width_m) for shape in near])
        yield each._replace(geometry=surfaces(each.geometry & beside))
    for ranges in entries:
        if any(shape.intersects(each.geometry) for each in ranges for shape in shapes):
            yield from ranges
