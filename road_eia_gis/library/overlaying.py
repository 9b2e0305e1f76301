"""`overlay`: the pieces of parcels and protected areas that a road takes."""

from dataclasses import replace
from numbers import Real

import geopandas as gpd

from road_eia_gis.errors import InputError
from road_eia_gis.library.arguments import LayerLike, checked_metres, checked_type, sources_of
from road_eia_gis.library.road import Road
from road_eia_gis.road import RoadModel
from road_eia_gis.scoping.overlay import PARCEL_REACH_M, overlay_of


def overlay(
    road: Road, parcels: LayerLike, land_take: LayerLike = None, districts: LayerLike = None
) -> gpd.GeoDataFrame:
    """Cut out the pieces of parcels that the road's land take covers.

    Parameters
    ----------
    road : Road
    parcels : GeoDataFrame, path or table, or a list of them
        Red lines, farmland, reserves or any other polygons.
    land_take : float, GeoDataFrame, path or table, optional
        A width in metres to each side of the line, or the designer's polygons. By default, the road's own.
    districts : GeoDataFrame, path or table, optional
        Counties or other districts, with a `name`. Pieces are cut at their borders.

    Returns
    -------
    GeoDataFrame
        The layer `occupied` of a run: a row for each piece that is newly taken, with `piece`, `kind`, `name`,
        `zone`, `district`, its chainages, `works`, `tenure` (permanent or temporary), `area_m2` and
        `ellipsoid_area_m2`. Ground counts once within a kind. The parcels' own columns follow unchanged;
        one that has the name of ours gets the suffix `_source`. `source_row` is the parcel's label if the
        index is unique numbers or texts, and else its position.

    Examples
    --------
    >>> hectares = eia.overlay(road, areas).groupby("kind")["area_m2"].sum() / 1e4
    """
    checked_type(road, Road, "road")
    with road._working():
        if not (sources := sources_of(parcels, "parcels")):
            raise InputError("error.not_a_layer", name="parcels", kind=type(parcels).__name__)
        layers = {"protected_areas": sources, "districts": districts}
        if isinstance(land_take, Real):
            study = road._study_with(layers | {"land_take": []})
            study.road = _with_land_take(study.road, checked_metres(land_take, "land_take"))
        else:
            study = road._study_with(layers | {"land_take": land_take})
        study.parcel_reach_m = PARCEL_REACH_M
        found = overlay_of(study)
        assert found is not None
        return found.pieces.occupied()


def _with_land_take(road: RoadModel, width_m: float) -> RoadModel:
    """The road with one width of land take throughout, which must reach the road's own edge."""
    edge_m = road.sections["edge"][road.in_the_open].max()
    if width_m < edge_m:
        raise InputError("error.land_take_inside_road", width=width_m, edge=edge_m)
    return replace(road, sections=road.sections.assign(land_take=width_m, land_take_given=True))
