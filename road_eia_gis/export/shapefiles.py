"""`shapefiles/`, for programs that read no GeoPackage."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio

from road_eia_gis import journal
from road_eia_gis.export.disk import plainly_named
from road_eia_gis.export.layers import Layer

_NAME_BYTES = 10
_TEXT_BYTES = 254
_SHORT_WORDS = dict(
    pair.split(":")
    for pair in """area: background:bg boundary:bnd chainage:chain contribution:contr crossed:cross design:des
    distance:dist from:from households:hh increase:incr length:len occupied:occ predicted:pred
    range:""".split()  # noqa: SIM905
)


def write_shapefiles(layers: Sequence[Layer], folder: Path) -> None:
    """A shapefile in UTF-8 for each layer and kind of geometry, and `fields.csv` with the full names."""
    (folder := folder / "shapefiles").mkdir()
    fields = []
    for layer in layers:
        names = short_names(layer.aliases)
        for dimension, frame in layer.by_dimension().items():
            stem = layer.name_of(dimension)
            frame = _with_texts_cut_to_fit(frame, stem).rename(columns=names)
            with plainly_named(folder) as plain:
                pyogrio.write_dataframe(frame, plain / f"{stem}.shp", encoding="UTF-8")
            fields += [(stem, names[name], name, alias) for name, alias in layer.aliases.items()]
    key = pd.DataFrame(fields, columns=["shapefile", "field", "column", "header"])
    key.to_csv(folder / "fields.csv", index=False, encoding="utf-8-sig")


def short_names(columns: Iterable[str]) -> dict[str, str]:
    """Names of at most ten letters, all different. Words are shortened before the unit is given up."""
    columns = list(columns)
    names = {name: name for name in columns if len(name) <= _NAME_BYTES}
    for name in (name for name in columns if name not in names):
        words = [short for word in name.split("_") if (short := _SHORT_WORDS.get(word, word))]
        while len("_".join(words)) > _NAME_BYTES and words[-1] in ("mg", "m3", "m", "s", "l"):
            words.pop()
        short = "_".join(words)[:_NAME_BYTES].rstrip("_")
        options = (short, *(f"{short[: _NAME_BYTES - 2]}{number}" for number in range(2, 100)))
        names[name] = next(option for option in options if option not in names.values())
    return names


def _with_texts_cut_to_fit(frame: gpd.GeoDataFrame, stem: str) -> gpd.GeoDataFrame:
    """Cut texts to the bytes that a shapefile's field holds, with a warning for each column cut."""
    for name in frame.select_dtypes("str"):
        cut = frame[name].map(
            lambda text: text.encode()[:_TEXT_BYTES].decode(errors="ignore"), na_action="ignore"
        )
        if (cut != frame[name])[cut.notna()].any():
            journal.warn("warning.shapefile_text_cut", name=stem, column=name, limit=_TEXT_BYTES)
            frame = frame.assign(**{name: cut})
    return frame
