"""What makes the sheets an atlas: the pages of contents, the pages of charts, and the page numbers."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from road_eia_gis.arrays import Bounds
from road_eia_gis.maps.drawing import Drawing
from road_eia_gis.maps.lettering import Text, one_line, shortened, text_width
from road_eia_gis.maps.page import Page, wide_page
from road_eia_gis.maps.styling import HouseStyle
from road_eia_gis.words import say

_ROW_HEIGHT = 5.2
_SIZE = 8.5
_MARGIN = 16.0
_COLUMN_GAP = 10.0


def contents_pages(
    titles: Sequence[str], name: str, language: str, house: HouseStyle
) -> Iterator[tuple[Drawing, list[tuple[Bounds, int]]]]:
    """The pages that list the titles of the pages after them, each with its links."""
    page = wide_page(house.options)
    width, height = page.size
    columns = 1 if page.portrait else 2
    rows = int((height - 46) / _ROW_HEIGHT)
    count = math.ceil(len(titles) / (rows * columns))
    column_width = (width - 2 * _MARGIN - (columns - 1) * _COLUMN_GAP) / columns
    heading = one_line(say("map.contents", language, name=name))
    for first in range(0, len(titles), rows * columns):
        drawing = _titled_page(page, heading, height - 17, house)
        links = []
        for place, title in enumerate(titles[first : first + rows * columns]):
            column, row = divmod(place, rows)
            left = _MARGIN + column * (column_width + _COLUMN_GAP)
            y = height - 30 - row * _ROW_HEIGHT
            box = left, y - _ROW_HEIGHT / 2, left + column_width, y + _ROW_HEIGHT / 2
            index = count + first + place
            drawing.texts += _contents_row(title, index + 1, box, house)
            links.append((box, index))
        yield drawing, links


def chart_page(chart: Drawing, title: str, house: HouseStyle) -> Drawing:
    """A page with a chart in its middle, under its title."""
    page = wide_page(house.options)
    left, bottom = ((room - side) / 2 for room, side in zip(page.size, chart.size_mm, strict=True))
    drawing = _titled_page(page, title, min(bottom + chart.size_mm[1] + 8, page.size[1] - 6), house)
    drawing.paste(chart, left, bottom)
    return drawing


def with_page_number(drawing: Drawing, number: int, count: int, house: HouseStyle) -> Drawing:
    """A page with its number at the right end of its foot."""
    _, bottom, right, _ = wide_page(house.options).foot
    text = f"{number} / {count}"
    x = right - text_width(text, 7.5, house.font) / 2
    return replace(drawing, texts=[*drawing.texts, Text(text, x, bottom + 2.4, 7.5, font=house.font)])


def _titled_page(page: Page, title: str, y: float, house: HouseStyle) -> Drawing:
    """An empty page with a centred title at a height."""
    width = page.size[0]
    size = min(14.0, (width - 2 * _MARGIN) / max(text_width(title, 1, house.title_font), 1e-9))
    return Drawing(page.size_mm, page.zoom, texts=[Text(title, width / 2, y, size, font=house.title_font)])


def _contents_row(title: str, number: int, box: Bounds, house: HouseStyle) -> list[Text]:
    """A title, a row of dots and a page number, from one end of a box to the other."""
    left, bottom, right, top = box
    font = house.font
    y = (bottom + top) / 2
    room = right - left - 10
    size = max(min(_SIZE, room / max(text_width(title, 1, font), 1e-9)), 6)
    title = shortened(title, size, room, font) or " "
    title_width = text_width(title, size, font)
    dots = " ." * int((room - title_width + 2) / text_width(" .", _SIZE, font)) or " "
    return [
        Text(title, left + title_width / 2, y, size, font=font),
        Text(dots, right - 7 - text_width(dots, _SIZE, font) / 2, y, _SIZE, "#888888", font=font),
        Text(str(number), right - text_width(str(number), _SIZE, font) / 2, y, _SIZE, font=font),
    ]
