"""The list of a run's sheets, for layouts that are made elsewhere."""

from typing import NamedTuple

import shapely

from road_eia_gis import journal
from road_eia_gis.maps.atlas import Atlas
from road_eia_gis.maps.base_layers import base_map_layers
from road_eia_gis.maps.sheet import Sheet
from road_eia_gis.maps.styling import house_style_of
from road_eia_gis.results import Results
from road_eia_gis.words import text_of


class ListedSheet(NamedTuple):
    """One map sheet of the atlas."""

    name: str
    """The stem of its PNG file, such as `ranges_sheet_03` or `receptor_4_2042`."""
    topic: str
    title: str
    figure_number: str
    """Empty unless the style numbers the sheets."""
    frame: shapely.Polygon
    """The ground that its first map shows, in the working CRS."""
    scale: float
    angle_deg: float
    """The direction on the ground, anticlockwise from grid east, that points to the right."""
    strip_number: int | None
    """From 1, for a strip sheet. All subjects share the same strips."""


def list_sheets(results: Results) -> list[ListedSheet]:
    """The map sheets of a run in the atlas's order, without drawing them. Charts are left out."""
    results = results.worded
    with journal.trial():  # drawing them reports what is wrong
        house = house_style_of(results)
        pages = Atlas(results, base_map_layers(results), house).pages()
    sheets = [(page, page.content) for page in pages if isinstance(page.content, Sheet)]
    return [
        ListedSheet(
            page.name,
            page.topic,
            text_of(sheet.title, results.language),
            sheet.figure_number,
            sheet.view.box,
            sheet.view.scale,
            sheet.view.angle_deg,
            next((n for n, strip in enumerate(sheet.strips, 1) if strip is sheet.strip), None),
        )
        for page, sheet in sheets
    ]
