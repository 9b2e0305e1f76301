"""A house style: a file with a `[maps]` table, which serves many projects."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from road_eia_gis.errors import InputError
from road_eia_gis.project.maps import MapsSettings, merge_tables
from road_eia_gis.project.python_values import as_project_values
from road_eia_gis.standards.tomlfile import read_toml

FONT_SUFFIXES = (".ttf", ".otf", ".ttc")
_DEEPEST = 5  # styles that name styles


def resolve_style(own: MapsSettings, folder: Path, depth: int = 0) -> MapsSettings:
    """Merge the file that `own.style` names under the keys of `own`.

    Paths in the result are relative to `folder`, as those of `own` are. Its `style` is None, so it no longer
    needs the file.
    """
    if own.style is None:
        return own
    if depth >= _DEEPEST:
        raise InputError("error.style_circle", path=folder / own.style)
    house = _read_style(Path(own.style.replace("\\", "/")), folder, depth + 1)
    own_keys = own.model_dump(exclude_unset=True, exclude={"style"})
    return MapsSettings.model_validate(merge_tables(house, own_keys))


def restyle(settings: MapsSettings, style: Path | Mapping[str, Any]) -> MapsSettings:
    """Lay a style file, or a dict of its keys, over a run's settings. A title block replaces the run's."""
    if isinstance(style, Path):
        new_keys = _read_style(style.absolute(), Path(), 0)
    else:
        checked = _checked_keys(as_project_values(style.get("maps", style)), Path("style"), 0)
        new_keys = _with_paths_from(Path.cwd(), checked)
    replaced = {"title_block"} & new_keys.keys()
    if "base_image" in new_keys:  # the old image's credit is not the new one's
        replaced.add("base_credit")
    old_keys = settings.model_dump(exclude_unset=True, exclude=replaced)
    return MapsSettings.model_validate(merge_tables(old_keys, new_keys))


def _read_style(path: Path, folder: Path, depth: int) -> dict[str, Any]:
    """The checked keys of the style file at `folder / path`, with their paths made relative to `folder`."""
    file = folder / path
    if not file.is_file():
        raise InputError("error.style_missing", path=file)
    content = read_toml(file)
    if not isinstance(content.get("maps"), dict):
        raise InputError("error.style_without_maps", path=file)
    if "format" not in content and (stray := [key for key in content if key != "maps"]):
        raise InputError("error.style_stray_keys", path=file, keys=stray)
    return _with_paths_from(path.parent, _checked_keys(content["maps"], file, depth))


def _checked_keys(table: dict[str, Any], file: Path, depth: int) -> dict[str, Any]:
    """The keys that a file's `[maps]` table sets, over those of any style that it names."""
    from road_eia_gis.project.loading import problems_of  # which calls this module

    try:
        settings = MapsSettings.model_validate(table)
    except ValidationError as error:
        raise problems_of(error, file, "maps") from error
    return resolve_style(settings, file.parent, depth).model_dump(exclude_unset=True)


def _with_paths_from(folder: Path, keys: dict[str, Any]) -> dict[str, Any]:
    """The keys of a style with `folder` put before the paths of its logo, fonts and images."""

    def prefixed_path(path: str) -> str:
        """Put the folder before a path, with forward slashes."""
        return (folder / path.replace("\\", "/")).as_posix()

    if keys.get("logo"):
        keys["logo"] = prefixed_path(keys["logo"])
    for key in {"font", "title_font"} & keys.keys():
        keys[key] = [
            prefixed_path(font) if font.lower().endswith(FONT_SUFFIXES) else font for font in keys[key]
        ]
    for source in keys.get("base_image") or ():
        source["path"] = prefixed_path(source["path"])
    return keys
