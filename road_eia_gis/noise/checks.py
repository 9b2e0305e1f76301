"""What `validate` reads for noise."""

from collections.abc import Callable, Iterable
from functools import partial

from road_eia_gis.noise import places
from road_eia_gis.noise.construction.fixed import operating_plant_sources
from road_eia_gis.noise.construction.phases import construction_phases
from road_eia_gis.noise.propagation.scene import BARRIERS, GROUND
from road_eia_gis.noise.receptors.measurements import measurements_of
from road_eia_gis.study import Study
from road_eia_gis.study.woods import WOODS
from road_eia_gis.study.zones import NOISE_ZONES


def readers(study: Study) -> Iterable[Callable[[], object]]:
    """Callables that each read and check one input of the noise assessment."""
    yield from (partial(study.layer, kind) for kind in (BARRIERS, WOODS, GROUND, NOISE_ZONES))
    yield from (partial(places.located, study, key) for key in ("junctions", "vertical_sections"))
    yield from (partial(getattr, study, name) for name in ("terrain", "buildings", "existing_roads"))
    yield from (
        partial(read, study)
        for read in (
            measurements_of,
            places.canyons,
            places.design_year,
            construction_phases,
            operating_plant_sources,
        )
    )
