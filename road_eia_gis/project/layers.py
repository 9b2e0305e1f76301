"""`[layers]`."""

from pydantic import Field

from road_eia_gis.project.base import Table
from road_eia_gis.project.source import Sources

AREA_KINDS = (
    "red_line",
    "nature_reserve",
    "national_park",
    "scenic_area",
    "forest_park",
    "wetland",
    "protected_species",
    "primary_vegetation",
    "water_source",
    "basic_farmland",
    "cultural_relic",
    "town",
)
"""The kinds of protected area."""


class Layers(Table):
    """The input layers. Each is a path, a table, or a list of either."""

    road: Sources = Field(min_length=1)
    chainage_posts: Sources = []
    receptors: Sources = []
    protected_areas: Sources = []
    land_take: Sources = []
    districts: Sources = []
    buildings: Sources = []
    places: Sources = []
    terrain: Sources = []
    barriers: Sources = []
    woods: Sources = []
    ground: Sources = []
    noise_zones: Sources = []
    existing_roads: Sources = []
    existing_land: Sources = []
    noise_measurements: Sources = []
    land_use: Sources = []
    water: Sources = []
    sites: Sources = []
    ndvi: Sources = []
    intakes: Sources = []
    wells: Sources = []
    local_roads: Sources = []
    viewpoints: Sources = []
