"""The land take as the designer drew it (用地红线), with permanent and temporary land told apart."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.io import Field, LayerKind, read_layer
from road_eia_gis.io.fields import cell_text
from road_eia_gis.io.own_columns import own_columns
from road_eia_gis.io.problems import gather
from road_eia_gis.project.source import Source
from road_eia_gis.shapes import surfaces, united
from road_eia_gis.study.layer_choice import layers_of_land_take

_TENURE_HEADERS = ("用地性质", "占地性质", "占地类型", "用地类型", "用地类别", "性质", "YDXZ", "YDLX")
LAND_TAKE = LayerKind(
    "land_take",
    ("polygon",),
    (Field("name"), Field("tenure", aliases=_TENURE_HEADERS)),
    keep_repeats=True,
    keeps_own_columns=True,
)
_TEMPORARY = re.compile(
    "临时|临建|temporary|^temp$|^lsyd|取土|弃土|弃渣|便道|拌[合和]站|预制场|施工(营地|场地)", re.I
)
_PERMANENT = re.compile("永久(?!基本)|permanent", re.I)
_TELLING_HEADERS = re.compile("layer|folder|use|type|kind|图层|类型|类别|用途|.*(名称|用途)", re.I)
_ONLY_TEMPORARY = re.compile("临时(用地|占地)?|temporary( land)?", re.I)


class DesignedLand(NamedTuple):
    """The ground that is taken for good, and that which is given back after the works."""

    permanent: BaseGeometry
    temporary: BaseGeometry


def read_designed_land(sources: Sequence[Source], folder: Path, road: gpd.GeoSeries) -> DesignedLand:
    """Read `layers.land_take`. Land is permanent unless its row, its layer or its file says otherwise."""

    def read_plots(source: Source) -> gpd.GeoDataFrame:
        """Read one source's plots of land, each marked as temporary or not."""
        layer = read_layer(LAND_TAKE, [source], folder, road)
        if Path(source.path).suffix.lower() == ".dxf":
            _question_islands(layer)
        return layer[["geometry"]].assign(is_temporary=_is_temporary(layer, source))

    plots = pd.concat(gather(read_plots, layers_of_land_take(sources, folder)))
    shapes = shapely.force_2d(plots.geometry.to_numpy())
    is_temporary = plots["is_temporary"].to_numpy(bool)
    permanent = surfaces(united(shapes[~is_temporary]))
    temporary = surfaces(united(shapes[is_temporary]) - permanent)
    journal.note("note.designed_land", permanent=permanent.area / 1e4, temporary=temporary.area / 1e4)
    return DesignedLand(permanent, temporary)


def _question_islands(outlines: gpd.GeoDataFrame) -> None:
    """Warn of CAD outlines that lie inside another. A drawing does not say whether their ground is taken."""
    _, inner = outlines.sindex.query(outlines.geometry, "contains_properly")
    islands = outlines.iloc[sorted(set(inner))]
    if len(islands):
        area_m2 = islands.union_all().area
        journal.warn("warning.land_take_islands", origins=list(islands["origin"][:5]), area=area_m2)


def _is_temporary(layer: gpd.GeoDataFrame, source: Source) -> pd.Series:
    """Which plots are temporary. The first of a plot's texts that says either holds."""
    texts = [layer["tenure"].map(cell_text)]
    for header, cells in own_columns(layer).items():
        words = cells.astype(object).map(lambda cell: cell.strip() if isinstance(cell, str) else "")
        if not _TELLING_HEADERS.fullmatch(str(header)):  # a remark may speak of other land
            words = words.where(words.map(_ONLY_TEMPORARY.fullmatch).notna(), "")
        texts.append(words)
    texts.append(layer["name"].map(cell_text))
    texts += [pd.Series(name, layer.index) for name in (source.layer or "", Path(source.path).stem)]
    said = pd.Series(None, layer.index, object)
    for words in texts:
        said = said.where(said.notna(), words.map(_says_temporary))
    is_temporary = said.eq(True)
    if is_temporary.any():
        journal.note(
            "note.temporary_plots",
            count=int(is_temporary.sum()),
            origins=list(layer["origin"][is_temporary][:5]),
        )
    return is_temporary


def _says_temporary(text: str) -> bool | None:
    """True for a text that speaks of temporary land, False for permanent, and None for both or neither."""
    is_temporary = bool(_TEMPORARY.search(text))
    return None if is_temporary == bool(_PERMANENT.search(text)) else is_temporary
