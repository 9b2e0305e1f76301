"""The areas that raise the grade of ecology, and the ground within which they do."""

import geopandas as gpd
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.judging.sensitivity import grade_called_for
from road_eia_gis.shapes import single_parts, united
from road_eia_gis.standards import Rule
from road_eia_gis.study import PROTECTED_AREAS, Study
from road_eia_gis.study.waters import waters_of

_COLUMNS = ["name", "reference", "kind", "level", "grade", "geometry"]


def surveyed(study: Study) -> bool:
    """Whether the protected areas are given, or a survey found none."""
    return study.protected_areas is not None or study.found_none(PROTECTED_AREAS)


def grading_areas(study: Study) -> gpd.GeoDataFrame:
    """Protected areas and large lakes, with the `grade` that each calls for.

    `reference` is how a warning points to it: by its name, or else by its file and row.
    """
    return study.once(_find_grading_areas).copy()


def _find_grading_areas(study: Study) -> gpd.GeoDataFrame:
    """Collect the protected areas and large lakes with their grades, which `grading_areas` keeps."""
    areas = study.protected_areas
    frames = [_large_lakes(study)]
    if areas is not None:
        reference = areas["name"].where(areas["named"], areas["origin"])
        frames.insert(
            0, areas.assign(grade=grade_called_for(areas, study.rules), reference=reference)[_COLUMNS]
        )
    return pd.concat(frames, ignore_index=True).astype({"grade": int}).query("grade < 3")


def outlying_works(study: Study) -> BaseGeometry:
    """The works off the road that every range lies round: sites, even as points, and designed land."""
    points = [] if study.sites is None else study.sites.geometry[study.sites.area == 0]
    return shapely.geometrycollections([study.footprint.outlying, *points])


def around_sites(sites: BaseGeometry, grade: int, rule: Rule) -> BaseGeometry:
    """The ecology range of sites: as far round them as it reaches beside the road."""
    return sites.buffer(rule["width_by_grade_m"][grade - 1], quad_segs=32)


def _large_lakes(study: Study) -> gpd.GeoDataFrame:
    """Large and medium lakes and reservoirs (6.1.2), however many features each is drawn in."""
    waters = waters_of(study)
    rows = []
    least_km2 = study.rules["scoping.large_lakes"]["from_km2"]
    if waters is not None:
        lakes = waters.features[(waters.features["kind"] != "river") & (waters.features.area > 0)]
        wholes = single_parts(united(list(lakes.buffer(0.5, join_style="mitre"))))
        for whole in wholes[shapely.area(wholes) >= least_km2 * 1e6]:
            journal.assume("assumption.large_lake", area=least_km2)
            own = lakes[lakes.intersects(whole)]
            name = own["name"][own.area.idxmax()]
            rows.append((name, name, "lake", None, 2, own.union_all()))
    return gpd.GeoDataFrame(rows, columns=_COLUMNS, geometry="geometry", crs=study.road.crs)
