"""`road-eia init`: a commented project file, from the road and the files beside it."""

import os
import re
from collections.abc import Iterator
from itertools import chain, count
from pathlib import Path

from road_eia_gis import journal
from road_eia_gis.commands.form import write_form
from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.io.files import input_file
from road_eia_gis.io.landxml import LANDXML
from road_eia_gis.io.survey import Sighting, look_around, look_at
from road_eia_gis.text.toml import toml_value
from road_eia_gis.words import LANGUAGES, say

# The words in a name that give a file's role away, and the shapes that the role can have. Earlier rows win.
_ROLES = {
    "traffic_table": ("traffic|交通量|车流量", "table"),
    "chainage_posts": ("posts|里程桩|桩号", "point"),
    "noise_zones": ("noise.?zone|声.*功能区", "polygon"),
    "receptors": ("recept|receiver|敏感点|保护目标|敏感目标|居民点", "point polygon table"),
    "protected_areas": (
        "protect|red.?line|reserve|生态.*红线|保护区|保护地|水源地|基本农田|风景名胜|公园",
        "polygon line point",
    ),
    "buildings": ("building|houses|建筑|房屋", "polygon"),
    "barriers": ("barrier|屏障", "line"),
    "terrain": (r"terrain|(?<![a-z])d[et]m(?![a-z])|spot.?height|地形|高程|等高线", "raster point line"),
    "ndvi": ("ndvi", "raster"),
    "woods": ("woods|林带", "polygon"),
    "land_use": ("land.?(use|cover)|土地利用|地类|DLTB", "polygon raster"),
    "intakes": ("intake|取水口", "point"),
    "local_roads": ("local.?roads|地方道路|乡村道路", "line"),
    "viewpoints": ("viewpoint|眺望点|观景点", "point"),
    "wells": ("wells|水井", "point"),
    "water": ("water|river|水系|河流|水体", "line polygon"),
    "sites": ("sites|弃土场|弃渣场|取土场|临时用地|大临", "polygon point"),
}
_ROAD_WORDS = "road|route|cent(re|er)|路线|中线|中心线|线位"
_SETTINGS = """
# {road}
[road]
# class = "1"
# design_speed = 80
# lanes = 4
# lane_width = 3.75
# median = 3
# boundary = 16
# land_take = 20
# start_chainage = "K0+000"

# {sections}
# [[sections]]
# from = "K1+200"
# to = "K1+500"
# type = "bridge"
# height = 8

# {traffic}
# [[traffic]]
# year = 2030
# day = {{ small = 600, medium = 150, large = 100 }}
# night = {{ small = 120, medium = 30, large = 20 }}

# {noise}
[noise]
reflections = 1
# zone = "2"
# background = {{ day = 50, night = 42 }}
"""


def write_template(road: Path, target: Path, language: str = "zh", crs: str | None = None) -> None:
    """Write a project file and a workbook, never over others. `crs` is for the files that have none."""
    if language not in LANGUAGES:
        raise InputError("error.not_choice", value=language, hint=suggestion(language, LANGUAGES))
    journal.current().language = language
    road = input_file(Path(), str(road), "ROAD")
    form = _free_name(target.with_name(say("form.file", language)))
    text = "\n".join(_project_file_lines(road, form, language, crs))
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("x", encoding="utf-8") as file:
            file.write(text)
        write_form(form, language)
    except FileExistsError as error:
        raise InputError("error.project_exists", path=target) from error
    except OSError as error:
        raise InputError("error.cannot_write", path=target, detail=error) from error


def _free_name(path: Path) -> Path:
    """Choose a name for the input workbook that no existing file has.

    A workbook that is there already may be another project's.
    """
    others = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    return next(name for name in chain([path], others) if not name.exists())


def _project_file_lines(road: Path, form: Path, language: str, crs: str | None) -> Iterator[str]:
    """Yield the lines of a commented project file for a road and the data files beside it."""
    folder = form.parent

    def comment(key: str) -> str:
        """The template's comment for a key, in the project's language."""
        return say(f"template.{key}", language)

    def sources_as_toml(found: list[Sighting]) -> str:
        """Write the files found for one layer as a TOML value: one source, or a list of them."""
        items = [_source_as_toml(sighting, folder, crs) for sighting in found]
        return items[0] if len(items) == 1 else "[\n" + "".join(f"  {item},\n" for item in items) + "]"

    line = _centre_line(road)
    roles = dict[str | None, list[Sighting]]()
    for sighting in look_around(road.parent):
        if sighting != line:
            roles.setdefault(_guess_layer_role(sighting), []).append(sighting)
    tables = roles.pop("traffic_table", [])
    unknown = roles.pop(None, [])
    yield from (f"# {comment('head')}", "format = 1", f"name = {toml_value(_encodable(road.stem))}")
    yield from (f'language = "{language}"', '# standard = "jtg-b03-2006"')
    yield from (f"# {comment('workbook')}", f"workbook = {toml_value(_encodable(form.name))}")
    if len(tables) == 1:
        yield f"traffic_table = {_source_as_toml(tables.pop(), folder, None)}"
    yield from ("", f"# {comment('layers')}", "[layers]", f"road = {sources_as_toml([line])}")
    yield from (f"{role} = {sources_as_toml(found)}" for role, found in roles.items())
    if unknown or tables:
        yield f"# {comment('unknown')}"
        yield from (f"#   {_source_as_toml(sighting, folder, None)}" for sighting in (*tables, *unknown))
    for sighting in unknown:  # a bare 红线 is as often the edge of the land take, so the user must say
        if sighting.shape == "polygon" and "红线" in (sighting.layer or sighting.path.stem):
            yield f"# {comment('red_line')}"
            yield f"# protected_areas = {_source_as_toml(sighting, folder, crs, red_line=True)}"
            journal.warn("warning.which_red_line", name=sighting.layer or sighting.path.name)
    yield _SETTINGS.format(**{key: comment(key) for key in ("road", "sections", "traffic", "noise")})


def _centre_line(road: Path) -> Sighting:
    """Find the layer of the road's centre line in its file.

    If that is unclear, checking the project will ask for it.
    """
    if road.suffix.lower() in LANDXML:
        return Sighting(road, has_crs=False)
    found = look_at(road)
    lines = [sighting for sighting in found if sighting.shape in ("line", "table", None)]
    named = [sighting for sighting in lines if re.search(_ROAD_WORDS, sighting.layer or "", re.IGNORECASE)]
    return next((options[0] for options in (lines, named) if len(options) == 1), Sighting(road))


def _guess_layer_role(sighting: Sighting) -> str | None:
    """Guess from a layer's name and geometry which input it is, or None."""
    name = sighting.layer or sighting.path.stem
    for role, (words, shapes) in _ROLES.items():
        fits = sighting.shape in shapes.split() or (
            sighting.shape is None and shapes not in ("table", "raster")
        )
        if fits and re.search(words, name, re.IGNORECASE):
            return role
    return None


def _source_as_toml(sighting: Sighting, folder: Path, crs: str | None, red_line: bool = False) -> str:
    """Write a file that was found as a TOML source: its path, with any layer, CRS and kind."""
    try:
        path = Path(os.path.relpath(sighting.path, folder))
    except ValueError:  # on another drive
        path = sighting.path.resolve()
    keys = {"path": path.as_posix(), "layer": sighting.layer, "crs": None if sighting.has_crs else crs}
    table: dict[str, object] = {key: _encodable(value) for key, value in keys.items() if value}
    if red_line:
        table["values"] = {"kind": "red_line"}
    return toml_value(table["path"] if len(table) == 1 else table)


def _encodable(name: str) -> str:
    """A file's name with a question mark for each byte that the file system could not decode."""
    return name.encode(errors="replace").decode()
