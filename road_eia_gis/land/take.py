"""The land that the project takes, by what takes it and by what it was, and the biomass on it."""

import geopandas as gpd
import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.arrays import Geometries
from road_eia_gis.errors import suggestion
from road_eia_gis.land import formulas
from road_eia_gis.land.use import UNMAPPED, Cover, class_codes
from road_eia_gis.results import Part
from road_eia_gis.shapes import surfaces
from road_eia_gis.study import PROTECTED_AREAS, Study
from road_eia_gis.study.area_coverage import uncovered_stretches
from road_eia_gis.study.counting import area_once_m2, parts_within
from road_eia_gis.study.footprint import SLIVER_M2, TEMPORARY_UNITS, UNITS, Footprint
from road_eia_gis.study.sites import PERMANENT
from road_eia_gis.text.headers import key_of
from road_eia_gis.words import Message, term

_COLUMNS = {"roadbed": "roadbed_m2", "bridge": "bridges_m2"} | dict.fromkeys(PERMANENT, "facilities_m2")


def add_take(part: Part, study: Study, footprint: Footprint, cover: Cover) -> None:
    """Add the land taken by class of land: the table `land_take` and the layer `land_take_classes`."""
    rows = [
        (name, unit, surfaces(shape & ground))
        for name, shape in cover.items()
        for unit, ground in footprint.units.items()
    ]
    layer = gpd.GeoDataFrame(rows, columns=["land_class", "works", "geometry"], crs=study.road.crs)
    layer = layer.assign(area_m2=layer.area)[layer.area > SLIVER_M2].reset_index(drop=True)
    misses_road = _farmland_misses_road(study)
    farmland = None if misses_road else _basic_farmland(study)
    layer["basic_farmland_m2"] = np.nan
    if farmland is not None:
        layer["basic_farmland_m2"] = np.array(
            [area_once_m2(farmland, shape) for shape in layer.geometry], float
        )
    table = part.tables["land_take"] = _sum_by_land_class(layer, farmland is not None)
    totals = table.drop(columns="land_class").sum() / 1e4
    # Without the outline of a temporary site, its land is unknown rather than none.
    drawn = not footprint.units.keys().isdisjoint(TEMPORARY_UNITS)
    part.findings.append(Message("finding.land_take" if drawn else "finding.land_take_permanent", **totals))
    if old_m2 := footprint.already_road.area:
        part.findings.append(Message("finding.already_road", area=old_m2 / 1e4))
    part.method.append(Message("method.land_take" if study.designed_land is None else "method.designed_land"))
    key = "finding.farmland" if drawn else "finding.farmland_permanent"
    if farmland is None:
        key = "finding.farmland_not_covered" if misses_road else "finding.farmland_not_assessed"
    part.findings.append(Message(key, **totals))
    if not study.project.layers.land_use:
        part.findings.append(Message("finding.land_use_not_assessed"))
    elif len(layer):
        part.layers["land_take_classes"] = layer
        if unmapped := layer["area_m2"][layer["land_class"] == UNMAPPED].sum():
            journal.warn("warning.land_unmapped", area=unmapped)


def _farmland_misses_road(study: Study) -> bool:
    """Whether basic farmland was given, but only as points or in layers that miss a part of the road."""
    if (survey := study.area_survey) is None:
        return False
    farmland = survey.areas[survey.areas["kind"] == "basic_farmland"]
    if farmland.empty:
        return False
    return not farmland.area.any() or uncovered_stretches(farmland, survey, study.road) is not None


def _basic_farmland(study: Study) -> Geometries | None:
    """The parcels of basic farmland at the works, or None if nothing is known of it."""
    areas = study.protected_areas
    if study.found_none(PROTECTED_AREAS):
        return np.empty(0, object)
    if areas is None or not (is_farmland := areas["kind"] == "basic_farmland").any():
        return None
    return parts_within(areas.geometry[is_farmland].to_numpy(), study.footprint.union(*UNITS))[0]


def _sum_by_land_class(layer: pd.DataFrame, with_farmland: bool) -> pd.DataFrame:
    """Sum the layer `land_take_classes` into one row for each class of land."""
    column = layer["works"].map(_COLUMNS)
    area = layer["area_m2"]
    sums = {name: area.where(column == name, 0) for name in dict.fromkeys(_COLUMNS.values())}
    for tenure, rows in (("permanent", column.notna()), ("temporary", column.isna())):
        sums[f"{tenure}_m2"] = area.where(rows, 0)
        sums[f"{tenure}_farmland_m2"] = layer["basic_farmland_m2"].where(rows, 0)
    table = pd.DataFrame(sums).groupby(layer["land_class"], sort=False).sum().reset_index()
    return (
        table if with_farmland else table.assign(permanent_farmland_m2=np.nan, temporary_farmland_m2=np.nan)
    )


def add_biomass(part: Part, study: Study, classes: list[str]) -> None:
    """Add the table `biomass`: what is lost with the land in the table `land_take`."""
    settings = study.project.land
    take = part.tables["land_take"]
    table = take[["land_class", "permanent_m2", "temporary_m2"]]
    table = table.assign(restored_m2=table["temporary_m2"] * settings.restored_share)
    if settings.greening:
        table.loc[len(table)] = ["greening", 0.0, 0.0, settings.greening]
    keys_used = ["greening"]
    if table["temporary_m2"].any():
        keys_used.append("restored_share")
    settings.assume_defaults("land", *keys_used)
    density = _biomass_densities(study, table["land_class"], classes)
    table.insert(1, "biomass_t_ha", density)
    for name in ("permanent", "temporary", "restored"):
        table[f"{name}_t"] = formulas.biomass_t(density, table[f"{name}_m2"])
    table["change_t"] = table["restored_t"] - table["permanent_t"] - table["temporary_t"]
    part.tables["biomass"] = table
    part.method.append(Message("method.biomass", clause=study.rules["land.biomass"]["clause"]))
    if density.notna().any():
        part.findings.append(Message("finding.biomass", **table.filter(regex="_t$").sum()))
    if density.isna().any():
        names = list(map(term, table["land_class"][density.isna()]))
        part.findings.append(Message("finding.biomass_not_assessed", names=names))


def _biomass_densities(study: Study, wanted: pd.Series, classes: list[str]) -> pd.Series:
    """The biomass in t/ha of each wanted class: the project's own figure, or else the typical one."""
    rule = study.rules["land.biomass"]
    codes = class_codes(study)
    known = {*codes.values(), *classes, *study.project.land.classes.values(), "greening"}
    given = {}
    for name, density in study.project.land.biomass.items():
        given[code := codes.get(key_of(name), name)] = density
        if code not in known:
            journal.warn("warning.biomass_class", name=name, hint=suggestion(name, sorted(known)))
    typical = {name: rule[name] for name in wanted if name in rule and name not in (*given, "clause")}
    if typical:
        journal.assume("assumption.biomass", names=list(map(term, typical)), clause=rule["clause"])
    return wanted.map(typical | given).astype(float)
