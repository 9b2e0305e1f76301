"""The places at which a caller wants a value, and the answer on the caller's own index."""

from dataclasses import dataclass, replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.io import LayerKind
from road_eia_gis.io.frames import row_labels
from road_eia_gis.io.normalising import normalise_layer
from road_eia_gis.io.reading import read_raw_layer
from road_eia_gis.library.arguments import REACH_M, LayerLike, sources_of
from road_eia_gis.study import Study
from road_eia_gis.study.receptors import RECEPTORS, receptor_parts
from road_eia_gis.study.spots import spots_of_parts

_SHOWN = 5


@dataclass(frozen=True)
class Places:
    """The usable rows of what a caller gave."""

    name: str
    """The argument's name."""
    index: pd.Index
    """Of all the rows given. For a file it counts from 0."""
    layer: gpd.GeoDataFrame
    """The rows that can be used, in the working CRS, indexed by their position among those given."""

    def answer(self, values: pd.DataFrame, key: str) -> pd.DataFrame:
        """Spread values, indexed by position, over all rows given. Those without get the warning `key`."""
        spread = values.reindex(range(len(self.index))).set_axis(self.index)
        missing = spread.isna().all(axis=1).to_numpy()
        if missing.any():
            rows = [str(label) for label in self.index[missing][:_SHOWN]]
            journal.warn(key, name=self.name, count=int(missing.sum()), rows=rows)
        return spread


def read_places(given: LayerLike, name: str, kind: LayerKind, road: gpd.GeoSeries) -> Places:
    """Read and normalise an argument as a layer of some kind, keeping the position of each row."""
    if given is None or isinstance(given, list | tuple):
        raise InputError("error.not_a_layer", name=name, kind=type(given).__name__)
    [source] = sources_of(given, name)
    kind = replace(kind, reach_m=None, keep_repeats=True)
    raw = read_raw_layer(kind, source, Path(), road)
    layer = normalise_layer(raw, kind, source, road)
    labels = raw.table.cells.index.unique()
    index = pd.RangeIndex(len(labels))
    if source.frame is not None:
        index = source.frame.index
        labels = row_labels(source.frame)
    return Places(name, index, layer.set_axis(labels.get_indexer(layer.index)))


def receptor_spots_of(places: Places, study: Study) -> tuple[pd.DataFrame, pd.Series]:
    """The spots at which each place is assessed, as a run would, and the `id` in them of each position.

    A run joins neighbours of one name. Here each row is a receptor of its own, but for exact repeats.
    """
    layer = places.layer
    cells = pd.DataFrame(layer.drop(columns=["origin", "geometry", "name"])).astype("str")
    cells["shape"] = shapely.to_wkb(layer.geometry.to_numpy())
    numbers = cells.groupby(list(cells.columns), dropna=False, sort=False).ngroup()
    distinct = layer[~numbers.duplicated().to_numpy()].reset_index(drop=True)
    names = distinct["name"].fillna(distinct["origin"])
    parts = receptor_parts(
        distinct.assign(name=np.arange(len(distinct))), study.road, study.footprint.occupied
    )
    parts["name"] = names.to_numpy()[parts["feature"]]
    return spots_of_parts(study, parts), numbers + 1


def read_receptors(given: LayerLike, study: Study) -> Places:
    """Read the argument `places` as a layer of receptors, and warn of those beyond the models' reach."""
    road = study.road.sections.geometry
    places = read_places(given, "places", RECEPTORS, road)
    is_near = places.layer.dwithin(shapely.GeometryCollection(list(road)), REACH_M)
    far = places.index[places.layer.index[~is_near].unique()]
    if len(far):
        rows = [str(label) for label in far[:_SHOWN]]
        journal.warn("warning.rows_far", name=places.name, count=len(far), km=REACH_M / 1000, rows=rows)
    return places


def highest_of_each(places: Places, ids: pd.Series, rows: pd.DataFrame, column: str) -> pd.Series:
    """The highest value in a column of `rows` for each place, by the rows' `id`, on the caller's index."""
    highest = ids.map(rows.groupby("id")[column].max()).astype(float).groupby(level=0).max()
    return places.answer(highest.to_frame(column), "warning.rows_without_value")[column]
