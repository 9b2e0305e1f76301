"""Putting `map.html` together.

The map is drawn in the working CRS, in metres, so it needs no tiles and matches the sheets.
"""

import base64
import hashlib
import io
from pathlib import Path
from typing import Any

import numpy as np
import xstatic.pkg.leaflet
from jinja2 import Environment, StrictUndefined
from PIL import Image
from rasterio.transform import Affine

from road_eia_gis.arrays import Floats
from road_eia_gis.maps.credits import credits_of
from road_eia_gis.maps.image import base_image
from road_eia_gis.report.cells import with_chainages
from road_eia_gis.results import Results
from road_eia_gis.webmap.packing import STEP_M, pack_table
from road_eia_gis.webmap.receptors import receptor_tables
from road_eia_gis.webmap.setting import common_layers, road_sections
from road_eia_gis.webmap.subjects import Map, Subject, subjects_of
from road_eia_gis.webmap.symbols import Level
from road_eia_gis.words import LANGUAGES, catalogue, say
from road_eia_gis.words.labels import cell_text, title

_HERE = Path(__file__).parent
_LEAFLET = Path(xstatic.pkg.leaflet.BASE_DIR)
_SCRIPTS = ("data", "view", "chainage", "drawing", "labels", "details", "search", "measure", "print", "main")
_IMAGE_PIXELS = 8e6
_IMAGE_MARGIN_M = 1500


def write_webmap(results: Results, path: Path) -> None:
    """Write the page, with every layer, the receptors' tables and the base image inside it."""
    results = results.worded
    blocks = _data_blocks(results)
    leaflet = _read(_LEAFLET / "leaflet.js").partition("//# sourceMappingURL")[0]
    script = "\n".join([leaflet, *(_read(_HERE / f"{name}.js") for name in _SCRIPTS)])
    pages = Environment(autoescape=True, undefined=StrictUndefined)
    pages.policies["json.dumps_kwargs"] = {
        "ensure_ascii": False,
        "separators": (",", ":"),
        "allow_nan": False,
    }
    page = pages.from_string(_read(_HERE / "page.html")).render(
        name=results.name or say("webmap.title", results.language),
        language={"zh": "zh-CN"}.get(results.language, results.language),
        words=blocks["settings"]["words"],
        credit=[
            line.text(results.language) for line in credits_of(results, bool(blocks["settings"]["image"]))
        ],
        style=_read(_LEAFLET / "leaflet.css") + _read(_HERE / "page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        blocks=blocks,
    )
    path.write_text(page, encoding="utf-8", newline="\n")


def _read(path: Path) -> str:
    """The text of one of the page's source files."""
    return path.read_text(encoding="utf-8")


def _data_blocks(results: Results) -> dict[str, Any]:
    """The page's data by the id of its element: each layer, each table of receptors, and the settings."""
    language = results.language
    bounds = results.layers["alignment"].total_bounds
    origin = bounds[:2].round()
    subjects = subjects_of(results)
    common = list(common_layers(results))
    layers = {layer.name: layer for subject in subjects for each in subject.maps for layer in each.layers}
    layers |= {layer.name: layer for layer in common}
    tables = receptor_tables(results)
    blocks: dict[str, Any] = {
        f"layer-{name}": layer.packed(results, origin) for name, layer in layers.items()
    }
    for name, table in tables.items():
        blocks[f"table-{name}"] = pack_table(name, with_chainages(table, results.prefixes), language)
    blocks["settings"] = {
        "origin": origin.tolist(),
        "step": STEP_M,
        "size": (bounds[2:] - origin).tolist(),
        "subjects": [_subject_settings(subject, language) for subject in subjects],
        "common": [layer.name for layer in common],
        "labelled": [name for name, layer in layers.items() if any(layer.labels)],
        "tables": {name: title("table", name, language) for name in tables},
        "periods": {period: cell_text("period", period, language) for period in ("day", "night")},
        "states": {state: cell_text("state", state, language) for state in ("before", "after")},
        "sections": road_sections(results, origin),
        "overHighlight": Level.CROSSING,
        "image": _image(results, origin),
        "words": _page_words(language),
    }
    return blocks


def _subject_settings(subject: Subject, language: str) -> dict[str, Any]:
    """A subject's tab, its sentence of explanation and its maps."""
    return {
        "name": subject.name,
        "title": say(f"webmap.subject_{subject.name}", language),
        "hint": say(f"webmap.hint_{subject.name}", language),
        "opensWith": subject.opens_with,
        "maps": [_map_settings(each) for each in subject.maps],
    }


def _map_settings(subject_map: Map) -> dict[str, Any]:
    """A map's layers, and the years, periods and states among which the reader may choose."""
    frames = [layer.frame for layer in subject_map.layers]
    years = {year for frame in frames if "year" in frame for year in frame["year"].dropna().unique()}
    periods = {period for frame in frames if "period" in frame for period in frame["period"].unique()}
    states = {layer.options.get("state") for layer in subject_map.layers}
    return {
        "name": subject_map.name,
        "title": subject_map.title,
        "layers": [layer.name for layer in subject_map.layers],
        "tables": subject_map.tables,
        "year": [f"{year:.0f}" for year in sorted(years)],
        "period": [period for period in ("day", "night") if period in periods],
        "state": [state for state in ("before", "after") if state in states],
    }


def _page_words(language: str) -> dict[str, str]:
    """The words of the page's own controls. The script fills in their placeholders."""
    return {
        key.removeprefix("webpage."): texts[LANGUAGES.index(language)]
        for key, texts in catalogue().items()
        if key.startswith("webpage.")
    }


def _image(results: Results, origin: Floats) -> dict[str, Any] | None:
    """The base image round the road as a JPEG in an address, with its corners; None if there is none.

    It is `shown` at first if it covers at least half of the road.
    """
    alignment = results.layers["alignment"]
    image = base_image(results.project.maps, results.folder, alignment)
    if image is None:
        return None
    low = np.maximum(alignment.total_bounds[:2] - _IMAGE_MARGIN_M, image.box.bounds[:2])
    high = np.minimum(alignment.total_bounds[2:] + _IMAGE_MARGIN_M, image.box.bounds[2:])
    cell_m = max(np.sqrt(np.prod(high - low) / _IMAGE_PIXELS), (high - low).max() / 8000)
    width, height = np.maximum((high - low) // cell_m, 1).astype(int)
    across, down = (high - low) / (width, height)
    pixels = image.pixels(Affine(across, 0, low[0], 0, -down, high[1]), int(width), int(height))
    Image.fromarray(pixels).save(jpeg := io.BytesIO(), "jpeg", quality=75)
    address = "data:image/jpeg;base64," + base64.b64encode(jpeg.getvalue()).decode()
    shown = bool(alignment.intersection(image.box).length.sum() >= alignment.length.sum() / 2)
    return {
        "address": address,
        "shown": shown,
        "corners": [(corner - origin)[::-1].tolist() for corner in (low, high)],
    }
