"""Drawing the set of maps of a run, or one map."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Literal, NamedTuple

from matplotlib.figure import Figure

from road_eia_gis import journal
from road_eia_gis.grid.pools import job_count
from road_eia_gis.maps.atlas import Atlas
from road_eia_gis.maps.crew import Crew
from road_eia_gis.maps.files import binding, draw_chart, save_chart
from road_eia_gis.maps.lettering import house_style
from road_eia_gis.maps.page import Page
from road_eia_gis.maps.setting import setting_of, shaded
from road_eia_gis.maps.sheet import Sheet, Studio
from road_eia_gis.maps.theme import Chart, Theme
from road_eia_gis.names import file_stem
from road_eia_gis.results import Results
from road_eia_gis.words import Message

_SHEETS_PER_PROCESS = 16  # starting one costs about as much as ten sheets
_MOST_PROCESSES = 6  # more would wait for the one that writes the PDF


class Plate(NamedTuple):
    """One picture that was drawn, for the report to include."""

    topic: str
    title: Message
    path: Path
    kind: Literal["map", "chart"] = "map"
    """A chart is as wide as the text of a page; a map is a whole sheet."""
    figure_number: str = ""
    """As printed on the sheet, where the style numbers them."""


def draw_maps(results: Results, folder: Path, meanwhile: Callable[[], None] | None = None) -> list[Plate]:
    """Write `atlas.pdf` and the PNG files into a new folder, and return those that a report should show.

    `meanwhile` is other work for this process, to be done while other processes start on the sheets.
    """
    folder.mkdir()
    options, setting, stems = results.project.maps, setting_of(results), list[str]()
    leaves = Atlas(results, setting).leaves()
    for leaf in leaves:
        stems.append(file_stem(leaf.name, stems))
    paths = [folder / f"{stem}.png" for stem in stems]
    sheets = {n: leaf.content for n, leaf in enumerate(leaves) if isinstance(leaf.content, Sheet)}
    images = {n: paths[n].absolute() for n in sheets if leaves[n].as_image}
    studio = Studio(shaded(setting, results, sheets.values()), sheets, images, options.dpi)
    processes = min(job_count() - 1, len(sheets) // _SHEETS_PER_PROCESS, _MOST_PROCESSES)
    with Crew(studio, sheets, processes) as crew:
        if meanwhile:
            meanwhile()
        with binding(folder / "atlas.pdf", results.name, Page(options.paper, True).size_mm) as binder:
            charts = dict[int, Figure]()
            for number, leaf in enumerate(leaves):
                if isinstance(leaf.content, Chart):
                    charts[number] = draw_chart(leaf.content, setting.language)
                    save_chart(charts[number], paths[number], options.dpi)
            for number in journal.track(range(len(leaves)), len(leaves)):
                binder.add(charts.pop(number) if number in charts else crew.result(number))
    shown = zip(leaves, paths, strict=True)
    return [
        Plate(leaf.topic, leaf.content.title, path, "chart" if isinstance(leaf.content, Chart) else "map")
        for leaf, path in shown
        if leaf.in_report
    ]


def draw_theme(results: Results, theme: Theme, path: Path, road: bool = True) -> None:
    """Draw one theme on one sheet, to a PNG or PDF file.

    Without `road`, only the theme's own items and the ground are drawn, as when routes are shown as equals.
    """
    setting, as_pdf = setting_of(results), path.suffix.lower() == ".pdf"
    sheet = Atlas(results, setting).whole(theme)
    setting = shaded(
        setting if road else replace(setting, layers={}, works=(), receptors=()), results, [sheet]
    )
    with house_style():
        drawing = Studio(setting, {0: sheet}, {} if as_pdf else {0: path}, results.project.maps.dpi)(0)
    if as_pdf:
        with binding(path, results.name, drawing.page.size_mm) as binder:
            binder.add(drawing)
