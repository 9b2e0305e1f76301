"""Drawing the sheets again from stored results, in any style."""

import shutil
import uuid
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.export.opening import open_folder
from road_eia_gis.grid import workers
from road_eia_gis.maps.series import draw_maps
from road_eia_gis.project.house_style import FONT_SUFFIXES, restyle
from road_eia_gis.project.maps import MapsSettings
from road_eia_gis.results import Results
from road_eia_gis.words import Message

Place = str | PathLike[str]
_DEFAULT_FOLDER = "redrawn"


def redraw(
    given: Place | Results,
    out: Place | None,
    style: Place | Mapping[str, Any] | None,
    sheets: str | Iterable[str] | None,
    jobs: int | None,
) -> list[Path]:
    """Draw the chosen sheets of a result folder, and return the files written, the PDF first."""
    results = given.worded if isinstance(given, Results) else open_folder(Path(given))
    journal.current().language = results.language
    if out is None and results.stored_in is None:
        raise InputError("error.redraw_where")
    folder = Path(out) if out is not None else Path(results.stored_in or "", _DEFAULT_FOLDER)
    options = results.project.maps
    if style is not None:
        options = restyle(options, style if isinstance(style, Mapping) else Path(style))
    options = without_files_that_are_gone(options, results)
    _warn_of_what_is_not_stored(results, options)
    results = replace(results, project=results.project.model_copy(update={"maps": options}))
    patterns = [sheets] if isinstance(sheets, str) else list(sheets or ())
    with workers(jobs, None), journal.step("maps"):
        return _draw_into(folder, results, [each.strip() for text in patterns for each in text.split(",")])


def _draw_into(folder: Path, results: Results, patterns: list[str]) -> list[Path]:
    """Draw map sheets in a hidden folder, and move them out only when all are done. Other files stay."""
    is_new = not folder.exists()
    stage = folder / f".road-eia-maps-{uuid.uuid4().hex[:8]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        draw_maps(results, stage, sheets=patterns)
        drawn = sorted(stage.iterdir(), key=lambda path: (path.suffix != ".pdf", path.name))
        return [path.replace(folder / path.name) for path in drawn]
    except OSError as error:
        if isinstance(error, PermissionError) and error.filename2:
            raise InputError("error.held_open", path=error.filename2) from error
        raise InputError("error.cannot_write", path=folder, detail=error) from error
    finally:
        shutil.rmtree(stage, ignore_errors=True)
        if is_new:
            with suppress(OSError):  # it has files, if all went well
                folder.rmdir()


def without_files_that_are_gone(options: MapsSettings, results: Results) -> MapsSettings:
    """Drop, with a warning, the run's images and font files that are no longer there.

    One that a new style names is kept, and so is an error if it is missing.
    """
    of_run = results.project.maps
    paths = [source.path for source in of_run.base_image or () if source in (options.base_image or ())]
    fonts = [
        font for font in (*of_run.font, *of_run.title_font) if font in (*options.font, *options.title_font)
    ]
    paths += [font for font in fonts if font.lower().endswith(FONT_SUFFIXES)]
    gone = [path for path in paths if not (results.folder / path.replace("\\", "/")).exists()]
    for path in gone:
        journal.warn("warning.map_file_gone", path=results.folder / path)
    kept = {
        "base_image": [source for source in options.base_image or () if source.path not in gone],
        "font": [font for font in options.font if font not in gone],
        "title_font": [font for font in options.title_font if font not in gone],
    }
    return options.model_copy(update=kept)


def _warn_of_what_is_not_stored(results: Results, options: MapsSettings) -> None:
    """Warn of maps that need a new run: what an older folder lacks, or sheets of more receptors."""
    if not results.has_settings:
        missing = [
            Message("map.missing_profile"),
            Message("map.missing_relief"),
            Message("map.missing_settings"),
        ]
        if "noise_receptors" in results.tables and "noise_bands" in results.layers:
            missing.insert(1, Message("map.missing_receptors"))
        journal.warn("warning.older_folder_maps", missing=missing)
    elif options.max_receptors > results.project.maps.max_receptors:
        stored = results.map_data.get("close_ups")
        count = len(stored["sections"]) if stored else 0
        if count == results.project.maps.max_receptors and (not stored or count < len(stored["receptors"])):
            journal.warn("warning.sections_not_stored", count=count)
