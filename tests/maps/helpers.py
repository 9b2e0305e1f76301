"""Reading back what was drawn."""

import json
import re
from dataclasses import replace
from functools import cache
from hashlib import sha256

import numpy as np
import pandas as pd
import shapely
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextPath
from PIL import Image

from road_eia_gis.maps.atlas import Atlas
from road_eia_gis.maps.base_layers import base_map_layers, with_relief_and_north
from road_eia_gis.maps.fonts import DEFAULT_FONT
from road_eia_gis.maps.sheet import Sheet, draw_sheet
from road_eia_gis.maps.styling import house_style_of
from road_eia_gis.project.maps import MapsSettings


def block_in_page(path, name):
    """One block of data in map.html, such as `layer-receptors`."""
    pattern = rf'<script type="application/json" id="{name}">(.*?)</script>'
    return json.loads(re.search(pattern, path.read_text("utf-8"))[1])


def table_in_page(path, name):
    """A receptors' table of map.html, such as `noise_receptors`, as the texts that a click shows."""
    columns = block_in_page(path, f"table-{name}")
    return pd.DataFrame({key: np.take(column["texts"], column["rows"]) for key, column in columns.items()})


def pages_of(results):
    return Atlas(results.worded, base_map_layers(results), house_style_of(results)).pages()


def sheets_of(results):
    """The sheets of a run by name. They are planned once, and kept on the results."""
    if not hasattr(results, "sheets"):
        results.sheets = {
            page.name: page.content for page in pages_of(results) if isinstance(page.content, Sheet)
        }
    return results.sheets


def with_maps(results, **keys):
    """The same results under other keys of [maps]."""
    maps = MapsSettings.model_validate(results.project.maps.model_dump(exclude_unset=True) | keys)
    return replace(results.worded, project=results.project.model_copy(update={"maps": maps}))


def drawn(results, sheet):
    return draw_sheet(
        with_relief_and_north(base_map_layers(results), results, [sheet]), sheet, house_style_of(results)
    )


def drawing_of(results, sheet):
    return drawn(results, sheet).drawing


def texts_on(results, sheet):
    """Every text of a sheet, with the box of its ink on the page, measured from its glyphs."""
    return [(text, _ink(text)) for text in drawing_of(results, sheet).texts]


def words_on(results, sheet):
    return [text.text for text in drawing_of(results, sheet).texts]


@cache
def _glyph_bounds(text, size):
    font = FontProperties(fname=DEFAULT_FONT[0], size=size)
    points = TextPath((0, 0), text.replace("$", r"\$"), prop=font).vertices * 25.4 / 72
    return points.min(axis=0), points.max(axis=0)


def _ink(text):
    (left, low), (right, high) = _glyph_bounds(text.text, text.size)
    middle = 0.37 * text.size * 25.4 / 72
    box = shapely.box((left - right) / 2, low - middle, (right - left) / 2, high - middle)
    return shapely.affinity.translate(shapely.affinity.rotate(box, text.angle_deg, (0, 0)), text.x, text.y)


def contents(folder):
    """A digest of each file in a folder: of a PDF's bytes, and of an image's pixels."""
    return {
        path.name: sha256(
            Image.open(path).tobytes() if path.suffix == ".png" else path.read_bytes()
        ).hexdigest()
        for path in folder.iterdir()
    }
