"""`road-eia qgis`: the plugin's files, pointed at this installation, as a zip or in a QGIS profile."""

import configparser
import json
import os
import re
import shutil
import site
import sys
from pathlib import Path
from typing import Any, get_args
from zipfile import ZIP_DEFLATED, ZipFile

import platformdirs

from road_eia_gis import qgis_plugin
from road_eia_gis._version import __version__
from road_eia_gis.assessment import TOPICS
from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.export.writing import PRODUCTS
from road_eia_gis.project.air import Stability
from road_eia_gis.project.noise import ZoneClass
from road_eia_gis.project.road import RoadClass
from road_eia_gis.standards import BUILT_IN
from road_eia_gis.words import LANGUAGES, catalogue, say
from road_eia_gis.words.labels import capital, cell_text

NAME = "road_eia"
# The plugin drops QGIS's values of these. Conda, for one, needs its own.
_VARIABLES = ("PATH", "PROJ_DATA", "PROJ_LIB", "GDAL_DATA", "GDAL_DRIVER_PATH", "LD_LIBRARY_PATH")
_CHOICES: dict[str, tuple[Any, ...]] = {
    "STANDARD": BUILT_IN,
    "ZONE": get_args(ZoneClass),
    "ROAD_CLASS": get_args(RoadClass),
    "GROUND": ("soft", "hard"),
    "POLLUTANT": ("NO2", "CO"),
    "STABILITY": get_args(Stability),
    "MODEL": ("standard", "surface_layer"),
    "NO2": ("ratio", "arm2"),
    "AIR_CLASS": (1, 2),
    "EMISSION_STAGE": ("china-6", "china-5", "china-4-5", "jtg-b03"),
    "ONLY": (*TOPICS, *PRODUCTS),
}
_POLICY_DEFAULT_PROFILE = "1"  # Qgis.UserProfileSelectionPolicy.DefaultProfile
_METADATA = """[general]
name=road-eia 公路环评
qgisMinimumVersion=3.22
qgisMaximumVersion=4.99
supportsQt6=True
version={version}
description={about}
about={about}
author=road-eia-gis
category=Analysis
icon=icon.svg
hasProcessingProvider=yes
"""


def plugin_files() -> dict[str, bytes]:
    """The content of each file of the plugin, by its name."""
    folder = Path(qgis_plugin.__file__).parent
    files = {
        path.name: path.read_bytes() for path in sorted(folder.iterdir()) if path.suffix in (".py", ".svg")
    }
    about = " ".join(say("qgis.about", language) for language in reversed(LANGUAGES))
    files["metadata.txt"] = _METADATA.format(version=__version__, about=about).encode()
    return files | {"installation.json": json.dumps(_installation(), indent=1).encode()}


def write_zip(path: Path) -> None:
    """Write the plugin as a file for QGIS's "Install from ZIP". Only an earlier one is replaced."""
    if path.suffix.lower() != ".zip":
        raise InputError("error.plugin_not_zip", path=path)
    try:
        if path.exists() and f"{NAME}/installation.json".encode() not in path.read_bytes():
            raise InputError("error.plugin_other_file", path=path)
        path.parent.mkdir(parents=True, exist_ok=True)
        with ZipFile(path, "w", ZIP_DEFLATED) as archive:
            for name, content in plugin_files().items():
                archive.writestr(f"{NAME}/{name}", content)
    except OSError as error:
        raise InputError("error.cannot_write", path=path, detail=error) from error


def install(profile: str | None) -> list[Path]:
    """Put the plugin into a profile, by default the one that will open, of each QGIS, and switch it on."""
    roots = [root for root in _profile_folders() if root.is_dir()]
    if not roots:
        raise InputError("error.plugin_no_qgis", path=_profile_folders()[0])
    profiles = [path for root in roots if (path := root / (profile or _profile_that_opens(root))).is_dir()]
    if not profiles:
        known = [path.name for root in roots for path in root.iterdir() if path.is_dir()]
        name = profile or _profile_that_opens(roots[0])
        raise InputError("error.plugin_no_profile", name=name, path=roots[0], hint=suggestion(name, known))
    return [_install_in(path) for path in profiles]


def _installation() -> dict[str, Any]:
    """What the plugin must know of this installation: its command, environment, choices and words."""
    home = Path(qgis_plugin.__file__).parents[2]
    variables = {name: os.environ[name] for name in _VARIABLES if name in os.environ}
    if home not in map(Path, (*site.getsitepackages(), site.getusersitepackages())):
        variables["PYTHONPATH"] = str(home)
    return {
        "command": [sys.executable, "-P", "-m", "road_eia_gis"],
        "environment": variables,
        "choices": _CHOICES,
        "warnings": [capital(say("text.warnings", language)) for language in LANGUAGES],
        "words": {
            language: _catalogue_group("qgis", language) | _choice_words(language) for language in LANGUAGES
        },
        "layers": {language: _catalogue_group("layer", language) for language in LANGUAGES},
    }


def _catalogue_group(name: str, language: str) -> dict[str, str]:
    """The texts of one group of the catalogue, by their keys within it."""
    found = ((key.partition("."), texts) for key, texts in catalogue().items())
    return {key: texts[LANGUAGES.index(language)] for (group, _, key), texts in found if group == name}


def _choice_words(language: str) -> dict[str, str]:
    """The text of each choice in the forms: words of its own, or else those of its code."""
    own = _catalogue_group("qgis", language)
    return {
        f"{name}.{code}": own.get(f"{name}.{code}")
        or capital(cell_text("zone" if name == "ZONE" else "kind", code, language))
        for name, codes in _CHOICES.items()
        for code in codes
    }


def _profile_folders() -> list[Path]:
    """The folders in which QGIS 3 and 4 keep their profiles."""
    if custom := os.environ.get("QGIS_CUSTOM_CONFIG_PATH"):
        return [Path(custom, "profiles")]
    home = platformdirs.user_data_path("QGIS", appauthor=False, roaming=True)
    return [home / version / "profiles" for version in ("QGIS3", "QGIS4")]


def _profile_that_opens(root: Path) -> str:
    """The profile with which QGIS starts: since 3.32 the last one used, unless it is set to its default.

    Older versions record no last profile. Where QGIS asks at every start, the last one is the likeliest.
    """
    settings = configparser.ConfigParser(interpolation=None, strict=False)
    try:
        settings.read(root / "profiles.ini", encoding="utf-8")
    except (configparser.Error, UnicodeError):
        return "default"
    last = _unescaped(settings.get("core", "lastProfile", fallback=""))
    opens_default = settings.get("core", "selectionPolicy", fallback="") == _POLICY_DEFAULT_PROFILE
    if last and not opens_default and (root / last).is_dir():
        return last
    return _unescaped(settings.get("core", "defaultProfile", fallback="default"))


def _unescaped(value: str) -> str:
    """A value of Qt's settings as text. Qt 5 writes Chinese as hexadecimal escapes."""
    return re.sub(r"\\x([0-9a-fA-F]{1,4})", lambda code: chr(int(code[1], 16)), value.strip('"'))


def _install_in(profile: Path) -> Path:
    """Replace the plugin's folder in one profile, and return that folder."""
    folder = profile / "python" / "plugins" / NAME
    if folder.exists() and any(folder.iterdir()) and not (folder / "installation.json").exists():
        raise InputError("error.plugin_other_file", path=folder)
    try:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in reversed(plugin_files().items()):
            (folder / name).write_bytes(content)
        _enable_plugin(profile)
    except OSError as error:
        raise InputError("error.cannot_write", path=folder, detail=error) from error
    return folder


def _enable_plugin(profile: Path) -> None:
    """Enable the plugin in a QGIS profile by setting one line of its settings file.

    The others keep their bytes, which no INI library would promise.
    """
    version = "QGIS4" if profile.parents[1].name == "QGIS4" else "QGIS3"
    usual = profile / ("qgis.org" if sys.platform == "darwin" else "QGIS") / f"{version}.ini"
    for path in list(profile.glob("*/QGIS[34].ini")) or [usual]:
        text = path.read_bytes() if path.exists() else b""
        end = b"\r\n" if b"\r\n" in text else b"\n"
        header = b"[PythonPlugins]"
        text = text if header in text else text + end + header + end
        before, _, after = text.partition(header)
        section, bracket, rest = after.partition(b"\n[")
        section = re.sub(rb"\r?\n" + NAME.encode() + rb"=[^\r\n]*", b"", section)
        path.parent.mkdir(exist_ok=True)
        draft = path.with_suffix(".road-eia")
        draft.write_bytes(before + header + end + f"{NAME}=true".encode() + section + bracket + rest)
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
