"""`results.dxf`, for the road designers: lines and names on CAD layers, in the working coordinates."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis.export.layers import Layer
from road_eia_gis.maps import colours
from road_eia_gis.words.labels import legal

_TEXT_HEIGHT_M = 8
_LEVELS = ("noise_receptors", "air_receptors", "noise_facades")
_STYLE = "SimSun"  # CAD's standard style has no Chinese letters, and shows them as question marks
_CHINESE_CODE_PAGE = "gbk"
_CROSS_IN_CIRCLE = 34
_DARK = 0.25


def write_dxf(layers: Sequence[Layer], folder: Path) -> None:
    """Write the layers to `results.dxf` for CAD, with areas as their outlines.

    Bands and levels at receptors would only repeat other lines and points.
    """
    import ezdxf  # slow to import

    drawn = [layer for layer in layers if not colours.band_columns(layer.frame) and layer.name not in _LEVELS]
    # Later versions are in UTF-8, which QGIS takes for the code page that the header names.
    document = ezdxf.new("R2004", units=ezdxf.units.M)
    document.encoding = _CHINESE_CODE_PAGE
    document.styles.add(_STYLE, font="simsun.ttc").set_extended_font_data(_STYLE)
    document.header["$PDMODE"] = _CROSS_IN_CIRCLE
    document.header["$PDSIZE"] = _TEXT_HEIGHT_M / 2
    for layer in drawn:
        _draw_layer(document, layer)
    # A drawing opens on its saved view, and map coordinates are millions of metres from the default one.
    west, south, east, north = shapely.total_bounds(np.concatenate([layer.frame.geometry for layer in drawn]))
    document.modelspace().reset_extents((west, south, 0), (east, north, 0))
    document.set_modelspace_vport(max(north - south, east - west), ((west + east) / 2, (south + north) / 2))
    document.saveas(folder / "results.dxf")


def _draw_layer(document: Any, layer: Layer) -> None:
    """Add a layer's shapes and labels to the drawing, on a CAD layer for each case and legend entry."""
    space = document.modelspace()
    for case, key, rows in layer.parts():
        words = [layer.name, *(str(value) for value in (case | key.where).values() if pd.notna(value))]
        name = "".join(
            c if c.isascii() and c.isalnum() else "_" if c.isascii() else f"u{ord(c):x}"
            for c in "_".join(words)
        )[:240]
        own = _cad_layer(document, name, key.colour)
        for shape in _outlines(rows):
            xy = shapely.get_coordinates(shape)
            if len(xy) == 1:
                space.add_point(xy[0], own)
            elif len(xy):
                closed = len(xy) > 3 and shape.is_closed
                line = space.add_lwpolyline([], close=closed, dxfattribs=own)
                # With widths and bulges of zero, and all at once: one by one takes quadratic time.
                line.lwpoints.extend(np.pad(xy[: -1 if closed else None], ((0, 0), (0, 3))))
        if column := layer.label_column:
            named = rows[rows[column].notna() & rows.geometry.notna() & ~rows.is_empty]
            own = _cad_layer(document, f"{name}_text", key.colour) | {"style": _STYLE}
            for value, point in zip(named[column], named.representative_point(), strict=True):
                space.add_text(
                    _cad_text(value), height=_TEXT_HEIGHT_M, dxfattribs=own | {"insert": (point.x, point.y)}
                )


def _outlines(rows: gpd.GeoDataFrame) -> np.ndarray:
    """Take the rows' shapes apart into single points and lines, with polygons as their rings."""
    shapes = shapely.get_parts(shapely.get_parts(rows.geometry.to_numpy()))
    return shapely.get_parts(np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes))


def _cad_layer(document: Any, name: str, colour: str) -> dict[str, Any]:
    """Add a coloured CAD layer unless it exists, and give the attributes that put an entity on it."""
    from matplotlib.colors import to_rgb  # slow to import

    if name not in document.layers:
        layer = document.layers.add(name)
        if max(to_rgb(colour)) > _DARK:  # the default colour shows on a black screen and on white paper alike
            layer.rgb = tuple(round(255 * share) for share in to_rgb(colour))
    return {"layer": name}


def _cad_text(value: str | float) -> str:
    r"""Write a name or a number as one line of CAD text.

    CAD takes %%, ^ and \U+ in a text for codes, so they are written as it wants them plain.
    """
    text = " ".join(legal(value).splitlines()) if isinstance(value, str) else colours.number(value)
    text = re.sub("%{2,}", lambda signs: "%%%" * len(signs[0]), text).replace("^", "^ ")
    return re.sub(r"\\(?=[UM]\+)", r"\\U+005C", text, flags=re.IGNORECASE)
