"""The overlay's tables as they are printed for the natural resources bureau."""

import re
from collections.abc import Iterator
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from road_eia_gis.io.crs import crs_label
from road_eia_gis.report.cells import NONE, Cell
from road_eia_gis.report.printed_table import Printed, width_em
from road_eia_gis.results import Results
from road_eia_gis.results.corners import DECIMALS, corner_table
from road_eia_gis.results.declarations import declaration_of
from road_eia_gis.results.overlay import kind_label, pieces_by_kind
from road_eia_gis.words import say, term, text_of
from road_eia_gis.words.labels import capital

Column = tuple[tuple[str, ...], list[Cell]]
"""A column's headings from the top down, and its cells."""
_IDENTIFYING = re.compile(
    r"bsm|.*tbbh|hxbm|dlmc|zldwmc|标识码|.*编号|地类名称|.*(_id|_code|_no)|id", re.IGNORECASE
)
_AREA_HEADINGS = {
    "occupied_area": "permanent on_plane",
    "ellipsoid_area": "permanent on_ellipsoid",
    "temporary_area": "temporary_area",
    "already_road": "already_road",
}
_MOST_IDENTIFYING = 3
_PAGE_EM = 72.0  # across an A4 page, in type that can still be read
_WRAPPED_EM = 30.0
_PADDING_EM = 1.5
_MOST_CORNERS = 1000  # more are left to their files
_SHOWN_IN_FULL = 1e11  # a spreadsheet prints a larger number with an exponent
_CAVEATS = ("finding.overlay_not_covered", "finding.overlay_only_points", "finding.overlay_circles")


def overlay_tables(results: Results) -> Iterator[Printed]:
    """Print the overlay's tables: summaries, pieces, slivers, overlaps, own columns and corners."""
    results = results.worded
    printer = _Printer(results)
    summary = results.tables["overlay_summary"]
    yield printer.summary(summary[~summary["by_district"]])
    if summary["by_district"].any():
        yield printer.summary(summary[summary["by_district"]])
    kinds = pieces_by_kind(results)
    for label, pieces in kinds:
        yield printer.pieces(text_of(label, results.language), pieces)
    occupied = results.tables["occupied"]
    if occupied["sliver"].any():
        yield printer.slivers(occupied[occupied["sliver"]])
    if "occupied_overlaps" in results.tables:
        yield printer.overlaps(results.tables["occupied_overlaps"])
    for label, pieces in kinds:
        if len(_own_columns(pieces)) > _MOST_IDENTIFYING:
            yield from printer.attributes(text_of(label, results.language), pieces)
    if kinds and results.layers["occupied"].count_coordinates().sum() <= _MOST_CORNERS:
        yield printer.corners(corner_table(results.layers["occupied"]))


class _Printer:
    """Lays out the tables of one set of results, in its language."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self.language = results.language
        self.has_districts = bool(results.tables["overlay_summary"]["by_district"].any())

    def summary(self, rows: pd.DataFrame) -> Printed:
        """Print the lengths and areas by kind and area: for the whole road, or district by district."""
        by_district = bool(rows["by_district"].all())
        rows = _without_lone_subtotals(rows)
        if by_district:
            summary = self.results.tables["overlay_summary"]
            rows = pd.concat([rows, summary[(summary["row_type"] == "total") & ~summary["by_district"]]])
        touched = rows["relation"].isna() | rows["relation"].isin(["crosses", "takes_land"])
        columns = [self._districts(rows)] if by_district else []
        columns += [
            self._kinds(rows),
            self._text_column("area", map(self._area_name, rows.to_dict("records"))),
        ]
        stubs = len(columns) - 1
        columns += [
            self._code_column(name, rows[name]) for name in ("zone", "relation") if rows[name].notna().any()
        ]
        for name in ("ground", "bridge", "tunnel", "crossed"):
            columns.append(self._number_column(f"length {name}", rows[f"{name}_length_m"].where(touched), 2))
        for name, headings in _AREA_HEADINGS.items():
            hectares = rows[f"{name}_ha"].where(touched)
            if name == "occupied_area" or hectares.fillna(0).any():
                columns.append(self._number_column(headings, hectares, 4))
        columns += [self._number_column(name, rows[name].where(touched), 0) for name in ("parcels", "pieces")]
        if rows["distance_m"].notna().any():
            columns += [
                self._number_column(f"nearest {name}", rows[name], 0)
                for name in ("distance_m", "land_take_distance_m")
            ]
        findings = [finding for part in self.results.parts for finding in part.findings]
        notes = [
            each.text(self.language) for each in findings if each.key in ("finding.overlay_basis", *_CAVEATS)
        ]
        layers = self.results.tables["overlay_summary"].query("row_type == 'total'")["source_layer"].iloc[0]
        notes += [
            self._say("note_layers", layers=layers, crs=crs_label(self.results.crs)),
            self._say("note_once"),
        ]
        title = self._say("by_district" if by_district else "summary")
        return _table_from_columns("overlay_summary", title, columns, notes, stubs)

    def pieces(self, kind: str, pieces: pd.DataFrame) -> Printed:
        """Print the pieces of one kind, with a line for its slivers and the total of each tenure."""
        listed = pieces[~pieces["sliver"]]
        columns = [
            self._number_column("piece", listed["piece"], 0),
            *self._place_columns(listed),
            *self._identifier_columns(listed),
        ]
        columns += [self._code_column(name, listed[name]) for name in ("works", "tenure")]
        measures = (
            ["area_ha", "ellipsoid_area_ha"] if pieces["ellipsoid_area_ha"].notna().any() else ["area_ha"]
        )
        columns += [self._number_column(name, listed[name], 4) for name in measures]
        table = _table_from_columns(
            "occupied", self._say("pieces_of", kind=kind), columns, [self._say("note_rounding")]
        )
        for tenure, own in pieces.groupby("tenure"):
            slivers = own[own["sliver"]]
            for label, rows in (
                (self._say("slivers_row", count=len(slivers)), slivers),
                (say("value.total", self.language), own),
            ):
                if len(rows):
                    blanks = [Cell("")] * (len(columns) - len(measures) - 2)
                    sums = [Cell(round(float(rows[name].sum()), 4), 4) for name in measures]
                    table.rows.append(
                        [Cell(capital(label)), *blanks, Cell(say(f"value.{tenure}", self.language)), *sums]
                    )
        return table

    def slivers(self, rows: pd.DataFrame) -> Printed:
        """Print the pieces that are too small or too narrow to stake out."""
        columns = [
            self._number_column("piece", rows["piece"], 0),
            self._kinds(rows),
            *self._place_columns(rows),
        ]
        columns += [*self._identifier_columns(rows), self._code_column("tenure", rows["tenure"])]
        columns.append(self._number_column("area_m2", rows["area_m2"], 2))
        return _table_from_columns("occupied", self._say("slivers"), columns, [self._say("note_slivers")])

    def overlaps(self, rows: pd.DataFrame) -> Printed:
        """Print the ground on which parcels of one kind lie over one another."""
        columns = [self._kinds(rows), *self._place_columns(rows), *self._identifier_columns(rows)]
        columns += [
            self._number_column("area_m2", rows["area_m2"], 2),
            self._number_column("counted_as", rows["counted_as"], 0),
        ]
        title = say("table.occupied_overlaps", self.language)
        return _table_from_columns("occupied_overlaps", title, columns, [self._say("note_overlaps")])

    def attributes(self, kind: str, pieces: pd.DataFrame) -> Iterator[Printed]:
        """Print all of the source's own columns, for each piece of one kind."""
        numbers = self._number_column("piece", pieces["piece"], 0)
        pages = _split_by_width(
            [((name,), list(map(_own_cell, pieces[name]))) for name in _own_columns(pieces)]
        )
        for number, columns in enumerate(pages, 1):
            title = self._say("attributes_of", kind=kind)
            if len(pages) > 1:
                title = self._say("attributes_part", title=title, number=number, count=len(pages))
            yield _table_from_columns("occupied", title, [numbers, *columns], [])

    def corners(self, corners: pd.DataFrame) -> Printed:
        """Print the coordinates of the corners of all pieces."""
        headings = {name: (say(f"heading.corner_{name}", self.language),) for name in corners.columns[1:]}
        columns = [
            self._number_column("piece", corners["piece"], 0),
            (headings["ring"], list(map(Cell, corners["ring"].tolist()))),
            (headings["corner"], list(map(Cell, corners["corner"]))),
            *(
                (headings[axis], [Cell(value, DECIMALS) for value in corners[axis]])
                for axis in ("north", "east")
            ),
        ]
        return _table_from_columns(
            "", self._say("corners"), columns, [self._say("note_corners", crs=crs_label(self.results.crs))]
        )

    def _place_columns(self, rows: pd.DataFrame) -> Iterator[Column]:
        """The columns that say where pieces are: district, area, zone and chainages."""
        if self.has_districts:
            yield self._districts(rows)
        if rows["name"].notna().any():
            yield self._text_column("area", rows["name"].fillna(NONE))
        if rows["zone"].notna().any():
            yield self._code_column("zone", rows["zone"])
        spans = rows[["route", "from_m", "to_m"]].itertuples(index=False)
        yield self._text_column("chainages", (self.results.chainage(*span) for span in spans))

    def _identifier_columns(self, rows: pd.DataFrame) -> Iterator[Column]:
        """The few own columns that best tell parcels apart, or the source's row where it has none."""
        names = _own_columns(rows)
        if len(names) > _MOST_IDENTIFYING:
            names = [name for name in names if _IDENTIFYING.fullmatch(name)][:_MOST_IDENTIFYING]
        if not names:
            yield self._text_column("source_row", rows["source_row"])
        yield from (((name,), list(map(_own_cell, rows[name].tolist()))) for name in names)

    def _districts(self, rows: pd.DataFrame) -> Column:
        """The district of each row, or the words for none."""
        names = rows["district"].fillna(say("text.no_district", self.language))
        if "by_district" in rows:
            names = names.where(rows["by_district"].to_numpy(), self._say("whole_road"))
        return self._text_column("district", names)

    def _kinds(self, rows: pd.DataFrame) -> Column:
        """The kind of each row. A row of the summary that is about all kinds says so."""
        labels = [
            text_of(label, self.language) for label in map(kind_label, rows["kind"], rows["source_layer"])
        ]
        is_of_all = rows["row_type"].isin(["kind_overlap", "total"]) if "row_type" in rows else False
        return self._text_column(
            "kind", map(capital, np.where(is_of_all, self._say("all_kinds"), labels).tolist())
        )

    def _area_name(self, row: dict[str, Any]) -> str:
        """What a row of the summary is about within its kind."""
        if row["row_type"] != "area":
            return capital(say(f"value.{row['row_type']}", self.language))
        return row["name"] if isinstance(row["name"], str) else NONE

    def _code_column(self, heading: str, codes: pd.Series) -> Column:
        """Make a printed column, its heading and its cells, from our codes put into words."""
        words = {code: text_of(term(code), self.language) for code in codes.dropna().unique()}
        return self._text_column(heading, (words.get(code, NONE) for code in codes))

    def _text_column(self, heading: str, texts: Any) -> Column:
        """Make a printed column, its heading and its cells, from texts."""
        return (self._say(heading),), list(map(Cell, texts))

    def _number_column(self, headings: str, values: pd.Series, decimals: int) -> Column:
        """Make a printed column of numbers, under the headings whose keys are given from the top down."""
        rounded = (values.astype(float).round(decimals) + 0.0).tolist()
        cells = [Cell(NONE) if np.isnan(value) else Cell(value, decimals) for value in rounded]
        return tuple(map(self._say, headings.split())), cells

    def _say(self, key: str, **values: Any) -> str:
        """Look up the words `overlay.<key>` in the tables' language."""
        return say(f"overlay.{key}", self.language, **values)


def _table_from_columns(
    name: str, title: str, columns: list[Column], notes: list[str], stubs: int = 0
) -> Printed:
    """Assemble a printed table from its columns, each a pair of headings and cells."""
    rows = [list(row) for row in zip(*(cells for _, cells in columns), strict=True)]
    return Printed(name, capital(title), [headings for headings, _ in columns], rows, stubs, notes)


def _split_by_width(columns: list[Column]) -> list[list[Column]]:
    """Share columns out, in their order, among pages on which they print at a readable size."""
    pages: list[list[Column]] = []
    room_em = 0.0
    for column in columns:
        headings, cells = column
        longest_em = max(map(width_em, [*headings, *(cell.text for cell in cells)]))
        needed_em = min(longest_em, _WRAPPED_EM) + _PADDING_EM
        if needed_em > room_em:
            pages.append([])
            room_em = _PAGE_EM
        pages[-1].append(column)
        room_em -= needed_em
    return pages


def _without_lone_subtotals(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows, less the subtotal of a kind that has one area and says nothing more than it."""
    keys = (
        rows[["district", "kind"]]
        .fillna("")
        .assign(layer=rows["source_layer"].where(rows["kind"].isna(), ""))
    )
    is_pair = keys.groupby(list(keys))["kind"].transform("size") == 2
    repeats_area = (rows["row_type"].shift() == "area") & (rows["relation"] == rows["relation"].shift())
    return rows[~((rows["row_type"] == "kind") & is_pair & repeats_area)]


def _own_columns(rows: pd.DataFrame) -> list[str]:
    """The sources' own columns that hold anything in these rows."""
    declared = declaration_of("occupied")
    return [
        name for name in rows if declared.is_own(name) and name != "counted_as" and rows[name].notna().any()
    ]


def _own_cell(value: Any) -> Cell:
    """A source's own value with all its digits. A long number is text, which a spreadsheet leaves alone."""
    if pd.isna(value) is True:
        return Cell("")
    if isinstance(value, pd.Timestamp) and value.tz is None and value == value.normalize():
        return Cell(value.date().isoformat())
    if isinstance(value, bool | np.bool_) or not isinstance(value, Real):
        return Cell(str(value))
    text = (
        str(value)
        if isinstance(value, int | np.integer)
        else np.format_float_positional(float(value), trim="-")
    )
    digits = len(text.replace(".", "").lstrip("-0"))
    if abs(float(value)) >= _SHOWN_IN_FULL or digits > 15:
        return Cell(text)
    return Cell(float(value), len(text.partition(".")[2]))
