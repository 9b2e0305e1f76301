"""The workbook that `road-eia init` writes, to be filled in."""

import re
from pathlib import Path
from typing import get_args

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from road_eia_gis.project.road import Pavement, RoadType
from road_eia_gis.words import catalogue, say

_WIDTHS = "design_speed lanes lane_width median shoulder boundary land_take"
_COLUMNS = {
    "road": f"road_class {_WIDTHS} pavement height start_chainage",
    "sections": f"from to type height {_WIDTHS} pavement route",
    "traffic": "year period small medium large speed_small speed_medium speed_large route from to",
    "receptors": "name kind chainage side distance_m households people floors zone background_day"
    " background_night height_difference_m description route",
}
_ROWS = {"road": 1, "sections": 200, "traffic": 60, "receptors": 300}
_CHOICES = {
    "pavement": get_args(Pavement),
    "type": get_args(RoadType),
    "period": ("day", "night"),
    "kind": ("residential", "school", "hospital", "other"),
    "side": ("left", "right", "both"),
}
_TEXTS = ("from", "to", "chainage", "start_chainage", "name", "route", "description")
_WIDE = {"chainage": 20, "name": 18, "description": 32, "pavement": 16, "boundary": 16, "land_take": 18}
_RULED = Border(*[Side("thin", "BFBFBF")] * 4)


def write_form(path: Path, language: str) -> None:
    """Write the empty input workbook for the user to fill in, never over an existing file."""
    book = Workbook()
    book.remove(book.active)
    for name, columns in _COLUMNS.items():
        sheet = book.create_sheet(say(f"form.{name}", language))
        keys = columns.split()
        _add_hint_row(sheet, say(f"form.{name}_hint", language), len(keys))
        for number, key in enumerate(keys, start=1):
            _add_form_column(sheet, number, key, _ROWS[name], language)
    with path.open("xb") as file:
        book.save(file)


def _add_hint_row(sheet: Worksheet, text: str, width: int) -> None:
    """Put a line of instructions across the top of a sheet, and set up its frozen rows and printing."""
    sheet.append([text])
    sheet.merge_cells(start_row=1, end_row=1, start_column=1, end_column=width)
    sheet["A1"].alignment = Alignment(wrap_text=True, vertical="center")
    sheet["A1"].font = Font(color="595959", size=10)
    sheet.row_dimensions[1].height = 48
    sheet.row_dimensions[2].height = 48
    sheet.freeze_panes = "A3"
    sheet.print_title_rows = "2:2"
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True


def _add_form_column(sheet: Worksheet, number: int, key: str, rows: int, language: str) -> None:
    """Add a column to a sheet of the form: its header, its cell formats and any drop-down list."""
    title = re.sub(r" ?(?=[(（])", "\n", say(f"form_column.{key}", language), count=1)  # the unit goes below
    head = sheet.cell(2, number, title)
    letter = get_column_letter(number)
    head.font = Font(bold=True)
    head.fill = PatternFill("solid", fgColor="DDEBF7")
    head.alignment = Alignment("center", "center", wrap_text=True)
    sheet.column_dimensions[letter].width = _WIDE.get(key, 13)
    for row in range(2, rows + 3):
        sheet.cell(row, number).border = _RULED
        if key in _TEXTS:  # so that a spreadsheet makes no date or formula of it
            sheet.cell(row, number).number_format = "@"
    if choices := _drop_down_choices(key, language):
        rule = DataValidation(type="list", formula1=f'"{",".join(choices)}"', allow_blank=True)
        rule.add(f"{letter}3:{letter}{rows + 2}")
        sheet.add_data_validation(rule)


def _drop_down_choices(key: str, language: str) -> list[str]:
    """The options of a column's drop-down list in one language; empty if it has none."""
    if f"form_choices.{key}" in catalogue():
        return say(f"form_choices.{key}", language).split(",")
    return [say(f"value.{code}", language) for code in _CHOICES.get(key, ())]
