"""`overlay`: the pieces of parcels and protected areas that a road takes."""

import geopandas as gpd

from road_eia_gis.errors import InputError
from road_eia_gis.library.arguments import LayerLike, checked_type, sources_of
from road_eia_gis.library.road import Road
from road_eia_gis.scoping.pieces import DISTRICTS, pieces_taken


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
        A row for each piece, with `name`, `kind`, `zone`, `district` and `area_m2`, and the parcels' own
        columns unchanged. One of those that has the name of ours gets the suffix `_source`.

    Examples
    --------
    >>> hectares = eia.overlay(road, areas).groupby("kind")["area_m2"].sum() / 1e4
    """
    checked_type(road, Road, "road")
    with road._working():
        if not (sources := sources_of(parcels, "parcels")):
            raise InputError("error.not_a_layer", name="parcels", kind=type(parcels).__name__)
        study = road._study_with({"protected_areas": sources, "land_take": land_take, "districts": districts})
        assert study.protected_areas is not None
        return pieces_taken(study.protected_areas, study.footprint.permanent, study.named(DISTRICTS))
