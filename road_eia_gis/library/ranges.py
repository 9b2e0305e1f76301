"""`evaluation_ranges`: how far from a road each topic is assessed."""

import geopandas as gpd

from road_eia_gis.errors import InputError
from road_eia_gis.library.air_model import AirModel
from road_eia_gis.library.arguments import LayerLike, checked_type, sources_of
from road_eia_gis.library.noise_model import NoiseModel
from road_eia_gis.library.road import Road, with_inputs
from road_eia_gis.noise import noise_reach
from road_eia_gis.scoping.topic import find_scope


def evaluation_ranges(
    road: Road,
    protected: LayerLike = None,
    *,
    water: LayerLike = None,
    receptors: LayerLike = None,
    noise: NoiseModel | None = None,
    air: AirModel | None = None,
) -> gpd.GeoDataFrame:
    """Outline the evaluation ranges (评价范围) of ecology, noise and air, by the road's rule set.

    Parameters
    ----------
    road : Road
        With traffic, the range of noise is widened to where the limits are met.
    protected : GeoDataFrame, path or table, optional
        Red lines, reserves and other protected areas. They set the grade of ecology and widen its range where
        the road crosses them. Without them the grade is unknown, and the range is that of the highest.
    water : GeoDataFrame, path or table, optional
        Rivers and lakes. A large lake raises the grade of ecology.
    receptors : GeoDataFrame, path or table, optional
        One whose own acoustic class is stricter may widen the range of noise.
    noise : NoiseModel, optional
        Its zones and settings decide where the limits are met. By default, those of `NoiseModel(road)`.
    air : AirModel, optional
        Its `range` is the width for air.

    Returns
    -------
    GeoDataFrame
        One row and one outline for each `topic`, with `width_m`, `greatest_width_m`, `clause` and `area_m2`.
        Each also lies round the road's sites. A rule set that sets no range for air gives no row for it.

    Examples
    --------
    >>> eia.evaluation_ranges(road, protected=areas)["topic"].tolist()
    ['noise', 'air', 'ecology']
    """
    study = checked_type(road, Road, "road")._study
    tables = {}
    if noise is not None:
        study = _model_of(road, checked_type(noise, NoiseModel, "noise"), "noise")._study
    if air is not None:
        tables["air"] = _model_of(road, checked_type(air, AirModel, "air"), "air")._study.project.air
    with road._working():
        layers = {
            "protected_areas": sources_of(protected, "protected"),
            "water": water,
            "receptors": receptors,
        }
        study = with_inputs(study, layers, **tables)
        return find_scope(study, noise_reach(study)).outlines


def _model_of(road: Road, model: NoiseModel | AirModel, name: str) -> NoiseModel | AirModel:
    """The model, which must have been made from this road."""
    if model.road is not road:
        raise InputError("error.model_of_other_road", name=name)
    return model
