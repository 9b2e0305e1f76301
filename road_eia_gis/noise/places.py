"""Places and years that the project file names, checked against the road."""

from road_eia_gis.errors import InputError
from road_eia_gis.noise.emission.sources import Span
from road_eia_gis.project.road import Stretch
from road_eia_gis.road import Route
from road_eia_gis.study import Study


def located(study: Study, name: str) -> list[tuple[Route, float]]:
    """The route and station of each place in one list of `[noise]`."""
    found = []
    for number, place in enumerate(getattr(study.project.noise, name), 1):
        key = f"noise.{name}[{number}]"
        found.append(study.road.place(place.route, place.prefix, key, place.chainage))
    return found


def span(study: Study, stretch: Stretch, key: str) -> Span:
    """Find the route, and the first and last station, of a stretch that the settings give by chainage."""
    portion = study.road.portion(stretch.route, stretch.prefix, key, *stretch.chainages)
    for chainage in stretch.chainages:
        portion.line.station_on(chainage, key)
    return portion.route.name, *portion.stations(stretch.start, stretch.end)


def canyons(study: Study) -> list[tuple[Span, float, float]]:
    """List the street canyons, with the dB that each adds (NJ-2017, after table 58) and its width."""
    found = []
    for number, canyon in enumerate(study.project.noise.canyons, 1):
        rule = study.rules["noise.canyon"][canyon.surface]
        added_db = min(rule["factor"] * canyon.building_height / canyon.spacing, rule["max_db"])
        found.append((span(study, canyon, f"noise.canyons[{number}]"), added_db, canyon.spacing))
    return found


def design_year(study: Study) -> int:
    """The year up to which measures must keep the limits."""
    year = study.project.mitigation.year
    years = study.road.traffic.years
    if year is not None and year not in years:
        raise InputError("error.design_year", year=year, years=list(years))
    return year or max(years, default=0)
