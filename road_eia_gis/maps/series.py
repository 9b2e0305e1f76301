"""Drawing the set of maps of a run, or one map."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

from road_eia_gis import journal
from road_eia_gis.errors import suggestion
from road_eia_gis.grid.pools import job_count
from road_eia_gis.maps.atlas import Atlas, AtlasPage
from road_eia_gis.maps.base_layers import base_map_layers, with_relief_and_north
from road_eia_gis.maps.base_map import BaseMap
from road_eia_gis.maps.contents import chart_page, contents_pages, with_page_number
from road_eia_gis.maps.drawing import Drawing
from road_eia_gis.maps.legend import own_wording
from road_eia_gis.maps.lettering import one_line
from road_eia_gis.maps.pdf import PdfWriter
from road_eia_gis.maps.png import save_png
from road_eia_gis.maps.pool import ProcessPool
from road_eia_gis.maps.raster import RasterRenderer
from road_eia_gis.maps.sheet import Sheet, draw_sheet
from road_eia_gis.maps.styling import HouseStyle, house_style_of
from road_eia_gis.maps.theme import Chart, Theme
from road_eia_gis.project.maps import LAYERS
from road_eia_gis.results import Results
from road_eia_gis.words import text_of

_SHEETS_PER_PROCESS = 16  # starting one costs about as much as ten sheets
_MOST_PROCESSES = 6  # more would wait for the one that writes the PDF
_drawing = threading.RLock()


@contextmanager
def _one_thread_at_a_time() -> Iterator[None]:
    """Let threads take turns at drawing, which holds the GIL anyway.

    pandas and matplotlib swap the warning filters for moments, and two threads would put them back in the
    wrong order.
    """
    with _drawing:
        yield


class Plate(NamedTuple):
    """One picture that was drawn, for the report to include."""

    topic: str
    title: Any
    """A `Message`, or the text that the style gives."""
    path: Path
    kind: Literal["map", "chart"] = "map"
    """A chart is as wide as the text of a page and has no title; a map is a whole sheet."""
    figure_number: str = ""
    """As printed on the sheet, where the style numbers them."""


class RenderedPage(NamedTuple):
    """A page as it goes into the PDF, and what the run may have to say of it."""

    drawing: Drawing
    left_out: list[str]
    """The names that found no room."""
    legend_keys: set[str]
    """The texts and layers by which a style can reword its legend."""


@dataclass
class PageRenderer:
    """Draws pages by their index, in any process, and saves those that are wanted as images into a folder."""

    base_map: BaseMap
    house: HouseStyle
    pages: Sequence[AtlasPage]
    folder: Path

    @cached_property
    def _raster(self) -> RasterRenderer:
        """What paints the images of this process."""
        return RasterRenderer(self.house.options.dpi)

    def __call__(self, index: int) -> RenderedPage:
        """Draw one page."""
        page = self.pages[index]
        language = self.base_map.language
        if isinstance(page.content, Chart):
            from road_eia_gis.maps.charts import draw_chart  # matplotlib's figures are slow to import

            image = draw_chart(page.content, language, self.house.font)
            rendered = RenderedPage(chart_page(image, _heading(page, language), self.house), [], set())
        else:
            image, left_out, legend = draw_sheet(self.base_map, page.content, self.house)
            texts = {own_wording(entry, page.content.style, language) for entry in legend}
            rendered = RenderedPage(image, left_out, texts | {entry.layer for entry in legend})
        if page.as_image:
            save_png(self._raster.paint(image), self.folder / f"{page.name}.png", self.house.options.dpi)
        return rendered


@_one_thread_at_a_time()
def draw_maps(
    results: Results, folder: Path, meanwhile: Callable[[], None] | None = None, sheets: Sequence[str] = ()
) -> list[Plate]:
    """Write `atlas.pdf` and the PNG files into a new folder, and return those that a report should show.

    `meanwhile` is other work for this process, to be done while other processes start on the sheets. With
    patterns of `sheets`, only those are drawn, each also as an image, and the PDF has no contents.
    """
    results = results.worded
    house = house_style_of(results)
    base_map = base_map_layers(results)
    pages = Atlas(results, base_map, house).pages(sheets)
    folder.mkdir()
    map_sheets = [page.content for page in pages if isinstance(page.content, Sheet)]
    renderer = PageRenderer(
        with_relief_and_north(base_map, results, map_sheets), house, pages, folder.absolute()
    )
    processes = min(job_count() - 1, len(pages) // _SHEETS_PER_PROCESS, _MOST_PROCESSES)
    with ProcessPool(renderer, range(len(pages)), processes, _charts_to_isolate(pages)) as pool:
        if meanwhile:
            meanwhile()
        _write_atlas(results, renderer, pool, with_contents=not sheets)
    return [
        Plate(
            page.topic,
            page.content.title,
            folder / f"{page.name}.png",
            "chart" if isinstance(page.content, Chart) else "map",
            page.figure_number,
        )
        for page in pages
        if page.in_report
    ]


@_one_thread_at_a_time()
def draw_theme(results: Results, theme: Theme, path: Path, road: bool = True) -> None:
    """Draw one theme on one sheet in the project's style, to a PNG or PDF file.

    Without `road`, only the theme's own items and the ground are drawn, as when routes are shown as equals.
    """
    results = results.worded
    house = house_style_of(results)
    base_map = base_map_layers(results)
    atlas = Atlas(results, base_map, house)
    sheet = atlas.styled(atlas.framer.whole(theme), house.options.of_sheet(theme.name), theme.name)
    if not road:
        base_map = replace(base_map, layers={}, works=(), receptors=())
    drawing, left_out, _ = draw_sheet(with_relief_and_north(base_map, results, [sheet]), sheet, house)
    _note_names_left_out({theme.name: left_out})
    if Path(path).suffix.lower() == ".pdf":
        pdf = PdfWriter(results.name)
        pdf.add_page(drawing)
        pdf.save(Path(path))
    else:
        save_png(RasterRenderer(house.options.dpi).paint(drawing), Path(path), house.options.dpi)


def _charts_to_isolate(pages: Sequence[AtlasPage]) -> list[int]:
    """The charts, if the host has settings of matplotlib that would change their looks here."""
    charts = [index for index, page in enumerate(pages) if isinstance(page.content, Chart)]
    if not charts:
        return []
    from road_eia_gis.maps.charts import has_default_settings

    return [] if has_default_settings() else charts


def _write_atlas(
    results: Results,
    renderer: PageRenderer,
    pool: ProcessPool[RenderedPage],
    with_contents: bool,
) -> None:
    """Bind the pages into `atlas.pdf`, with their numbers and bookmarks."""
    house = renderer.house
    titles = [_heading(page, results.language) for page in renderer.pages]
    contents = list(contents_pages(titles, results.name, results.language, house)) if with_contents else []
    count = len(contents) + len(titles)
    pdf = PdfWriter(results.name)
    for number, (drawing, links) in enumerate(contents, 1):
        pdf.add_page(with_page_number(drawing, number, count, house), links)
    left_out = {}
    legend_keys = set[str]()
    for index, page in enumerate(journal.track(renderer.pages, len(titles))):
        drawing, left_out[page.name], keys = pool.result(index)
        legend_keys |= keys
        pdf.add_page(with_page_number(drawing, len(contents) + index + 1, count, house))
    pdf.save(renderer.folder / "atlas.pdf", list(zip(titles, range(len(contents), count), strict=True)))
    _note_names_left_out(left_out)
    for key in house.options.legend.wording:
        if with_contents and key not in legend_keys and key not in LAYERS:
            journal.warn("warning.wording_unused", text=key, hint=suggestion(key, sorted(legend_keys - {""})))


def _heading(page: AtlasPage, language: str) -> str:
    """A page's figure number and title as one line."""
    return one_line(f"{page.figure_number} {text_of(page.content.title, language)}")


def _note_names_left_out(names_by_sheet: dict[str, list[str]]) -> None:
    """Say which sheets had no room for some names."""
    sheets = [sheet for sheet, names in names_by_sheet.items() if names]
    names = list(dict.fromkeys(name for each in names_by_sheet.values() for name in each))
    if names:
        values = {"count": len(names), "names": names[:3], "sheet_count": len(sheets), "sheets": sheets[:3]}
        journal.note("note.maps_names_left_out", **values)
