"""The layer of red lines, reserves and other protected areas."""

from road_eia_gis.io import Field, LayerKind, Unknown
from road_eia_gis.project.layers import AREA_KINDS

PROTECTED_AREAS = LayerKind(
    "protected_areas",
    ("polygon", "point"),
    (
        Field("name"),
        Field("kind", "choice", choices=AREA_KINDS, unknown=Unknown(None), evidence="name"),
        Field(
            "level",
            "choice",
            choices=("national", "provincial", "municipal", "county"),
            unknown=Unknown("national", only_for=("nature_reserve", "national_park", "scenic_area")),
            evidence="name",
        ),
        Field(
            "zone",
            "choice",
            choices=("core", "buffer", "experimental", "general_control"),
            unknown=Unknown("core", only_for=("nature_reserve", "national_park")),
            evidence="name",
        ),
    ),
    reach_m=20_000,
    keeps_own_columns=True,
)
KIND_FIELD, LEVEL_FIELD = PROTECTED_AREAS.fields[1:3]
