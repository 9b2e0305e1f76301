"""Land and ecology, and the three topics that rest on the same land take."""

from collections.abc import Callable, Iterator

from road_eia_gis.land import cover, ecology, people, siting, soil, take, views
from road_eia_gis.land.ndvi import read_ndvi
from road_eia_gis.land.use import cover_of
from road_eia_gis.results import Part, Results, range_of
from road_eia_gis.study import Study
from road_eia_gis.study.footprint import UNITS
from road_eia_gis.study.sites import PERMANENT

_CHECKED_M = 100


def readers(study: Study) -> Iterator[Callable[[], object]]:
    """Yield a function that reads each input of land, soil, people and landscape, for validation."""
    yield lambda: study.sites
    yield lambda: cover_of(study, study.road.strip(_CHECKED_M))
    yield lambda: read_ndvi(study, study.road.strip(_CHECKED_M))
    yield lambda: soil.check_units(study)
    yield lambda: study.layer(people.LOCAL_ROADS)
    yield lambda: study.layer(views.VIEWPOINTS)


def assess(study: Study, results: Results) -> Part:
    """Assess the land taken, its cover and its biomass, and the ecology of each stretch."""
    footprint = study.footprint
    ranges = results.layers["ranges"]
    part = Part("land")
    area = range_of(results.layers["evaluation_ranges"], "ecology")
    classes = cover_of(study, area | footprint.union(*UNITS))
    built = footprint.union("roadbed", *PERMANENT)  # under a bridge, the land stays what it was
    take.add_take(part, study, footprint, classes)
    if study.project.layers.land_use:
        take.add_biomass(part, study, list(classes))
        cover.add_cover(part, study, classes, area, built)
    cover.add_vegetation(part, study, area, built)
    siting.add_sites(part, study)
    touched = ecology.passages(study, footprint)
    ecology.add_passages(part, touched)
    ecology.add_grades(part, study, ranges)
    ecology.add_monitoring_class(part, study, touched)
    return part
