"""`overlay`: the pieces of parcels and protected areas that a road takes."""

import geopandas as gpd

from road_eia_gis.errors import InputError
from road_eia_gis.library.arguments import LayerLike, checked_type, sources_of
from road_eia_gis.library.road import Road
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
    land_take : GeoDataFrame, path or table, optional
        The designer's polygons. By default, the road's own land take.
    districts : GeoDataFrame, path or table, optional
        Counties or other districts, with a `name`. Pieces are cut at their borders.

    Returns
    -------
    GeoDataFrame
        The layer `occupied` of a run: a row for each piece that is newly taken, with `piece`, `kind`, `name`,
        `zone`, `district`, its chainages, `works`, `tenure` (permanent or temporary), `area_m2` and
        `ellipsoid_area_m2`. Ground counts once within a kind. The parcels' own columns follow unchanged;
        one that has the name of ours gets the suffix `_source`.

    Examples
    --------
    >>> hectares = eia.overlay(road, areas).groupby("kind")["area_m2"].sum() / 1e4
    """
    checked_type(road, Road, "road")
    with road._working():
        if not (sources := sources_of(parcels, "parcels")):
            raise InputError("error.not_a_layer", name="parcels", kind=type(parcels).__name__)
        study = road._study_with({"protected_areas": sources, "land_take": land_take, "districts": districts})
        study.parcel_reach_m = PARCEL_REACH_M
        found = overlay_of(study)
        assert found is not None
        return found.pieces.occupied()
