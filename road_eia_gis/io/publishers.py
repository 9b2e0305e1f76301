"""Columns that mean what their publisher defines: OpenStreetMap's tags, Overture's fields and CASS's labels.

They are put into our own terms here, whatever file or frame they come in. What `fields` names is left alone.
"""

import json
import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely.ops import substring

from road_eia_gis import journal
from road_eia_gis.arrays import Bools
from road_eia_gis.io.columns import candidates
from road_eia_gis.io.domains import described_codes
from road_eia_gis.io.fields import cell_text
from road_eia_gis.io.kinds import LayerKind
from road_eia_gis.io.labels import LABEL_COLUMNS, floors_in_label, height_in_label
from road_eia_gis.io.osm import TAGS_READ, parse_other_tags
from road_eia_gis.io.reading import RawLayer
from road_eia_gis.project.source import Source
from road_eia_gis.text.headers import Header, parse_header

_OSM_MARKS = ("highway", "osm_id", "osm_way_id", "osmid", "@id", "full_id", "other_tags", "building:levels")
_OSM_YES = ("yes", "1", "true", "-1", "f", "t")  # Geofabrik writes the direction, F or T
_PAVEMENTS = {
    "asphalt": "asphalt",
    "chipseal": "asphalt",
    "concrete": "concrete",
    "concrete:plates": "concrete",
    "concrete:lanes": "concrete",
}
_FEET_AND_INCHES = re.compile(r"([0-9.]+) ?'(?: ?([0-9.]+) ?\")?")
_FLOWING = "river|stream|canal|drain|ditch|tidal_channel|riverbank|rapids|lock"
_STILL = "lake|pond|reservoir|basin|lagoon|oxbow|fishpond"


class _Translation:
    """A layer whose columns are being put into our terms."""

    def __init__(self, layer: RawLayer, kind: LayerKind, source: Source) -> None:
        self.layer = layer
        self.kind = kind
        self.source = source
        self.file_name = layer.table.path.name
        self.consulted: set[str] = set()

    def position(self, name: str) -> int | None:
        """The position of the column with this name, in either letter case."""
        names = [header.text.lower() for header in self.layer.table.headers]
        return names.index(name) if name in names else None

    def cells(self, name: str) -> pd.Series:
        """A column's cells; all missing if there is no such column."""
        self.consulted.add(name)
        position = self.position(name)
        cells = self.layer.table.cells
        return pd.Series(None, cells.index, object) if position is None else cells[position].astype(object)

    def texts(self, name: str) -> pd.Series:
        """A column's cells as text in lower case; empty if there is no such column."""
        if self.position(name) is None:
            return pd.Series("", self.layer.table.cells.index, "str")
        return self.cells(name).map(cell_text).astype("str").str.lower()

    def has_field(self, name: str) -> bool:
        """Whether the kind of layer has a field."""
        return any(field.name == name for field in self.kind.fields)

    def lacks(self, name: str) -> bool:
        """Whether the kind has a field that neither a column nor the project gives."""
        is_settled = name in self.source.fields or name in self.source.values
        found = candidates(self.layer.table.headers, self.kind, self.source)
        return self.has_field(name) and not is_settled and name not in found

    def put(self, name: str, cells: pd.Series) -> None:
        """Replace the cells of a column, or add it."""
        table = self.layer.table
        position = self.position(name)
        headers = table.headers if position is not None else [*table.headers, parse_header(name)]
        changed = table.cells.copy()
        changed[len(table.headers) if position is None else position] = cells.astype(object)
        self.layer = replace(self.layer, table=replace(table, headers=headers, cells=changed))

    def derive(self, field: str, column: str, values: pd.Series) -> None:
        """Let a column give a field that is lacking, with these values in place of its own."""
        if self.lacks(field) and values.notna().any():
            self.put(column, values)
            self._set_header(column, parse_header(field))
            journal.note("note.columns", path=self.file_name, pairs=[f"{column} → {field}"])

    def set_aside(self, name: str) -> None:
        """Keep a column from being taken for our field of the same name."""
        if self.position(name) is not None and name not in self.source.fields.values():
            self._set_header(name, Header(f"{name} (OpenStreetMap)", ()))

    def take(self, rows: np.ndarray) -> None:
        """Keep the rows at these positions, or those that a mask marks."""
        table = self.layer.table
        meanings = {position: cells.iloc[rows] for position, cells in table.meanings.items()}
        table = replace(table, cells=table.cells.iloc[rows], meanings=meanings)
        shapes = None if self.layer.shapes is None else self.layer.shapes[rows]
        self.layer = replace(self.layer, table=table, shapes=shapes)

    def leave_out(self, rows: Bools | pd.Series, key: str) -> None:
        """Drop some rows, with a note, unless that would leave none."""
        dropped = np.asarray(rows, bool)
        if dropped.any() and not dropped.all():
            labels = list(self.layer.table.cells.index[dropped][:10])
            journal.note(key, path=self.file_name, count=int(dropped.sum()), rows=labels)
            self.take(~dropped)

    def _set_header(self, name: str, header: Header) -> None:
        """Give a column another header."""
        position = self.position(name)
        headers = [header if at == position else own for at, own in enumerate(self.layer.table.headers)]
        self.layer = replace(self.layer, table=replace(self.layer.table, headers=headers))


def in_our_terms(layer: RawLayer, kind: LayerKind, source: Source) -> RawLayer:
    """Translate the columns that follow a known publisher's conventions into our fields."""
    meanings = described_codes(layer.table) | layer.table.meanings
    work = _Translation(replace(layer, table=replace(layer.table, meanings=meanings)), kind, source)
    if any(work.position(mark) is not None for mark in _OSM_MARKS):
        _translate_osm_tags(work)
    if work.position("sources") is not None or work.position("names") is not None:
        _translate_overture_fields(work)
    _translate_labels(work)
    return replace(work.layer, table=replace(work.layer.table, consulted=frozenset(work.consulted)))


def _translate_osm_tags(work: _Translation) -> None:
    """Read tags as the OpenStreetMap wiki defines them."""
    if work.position("other_tags") is not None:
        others = work.cells("other_tags").map(cell_text).map(parse_other_tags)
        for tag in (*TAGS_READ, *work.source.fields.values()):
            values = others.map(lambda tags, tag=tag: tags.get(tag))
            if work.position(tag.lower()) is None and values.notna().any():
                work.put(tag, values)
    for tag in ("height", "width"):
        if work.texts(tag).str.contains("'").any():
            work.put(tag, work.cells(tag).map(_feet_as_metres))
    if work.texts("type").isin(["multipolygon", "boundary", "route"]).any():
        work.set_aside("type")  # of the relation
    if work.has_field("lanes") and work.position("highway") is not None:
        _translate_osm_road(work)
    elif work.kind.name == "buildings":
        is_open = work.texts("building").isin(["no", "roof", "carport"])
        work.leave_out(is_open | (work.texts("location") == "underground"), "note.not_standing_buildings")
    elif work.kind.name == "receptors":
        work.set_aside("height")  # of the building, not of the point at which it is assessed
    elif work.kind.name == "water":
        tags = work.texts("waterway").mask(work.texts("waterway") == "", work.texts("water"))
        if work.lacks("kind") and (tags != "").any():
            work.put("kind", _water_kinds(tags))
    # Anyone may write anything in a tag.
    if work.position("highway") is not None or work.position("building") is not None:
        work.layer = replace(work.layer, free_text=True)


def _translate_osm_road(work: _Translation) -> None:
    """Read OpenStreetMap's tags of a road, and set aside those that only look like our fields.

    A way's `height` is a structure's, its `shoulder` says yes or no, and its `lanes` are only its own.
    """
    if not pd.api.types.is_numeric_dtype(
        work.cells("height").infer_objects()
    ):  # tags are text: numbers are the user's
        work.set_aside("height")
    if work.texts("shoulder").isin(["yes", "no", "both", "left", "right"]).any():
        work.set_aside("shoulder")
    work.derive("pavement", "surface", work.texts("surface").map(_PAVEMENTS))
    oneway = work.texts("oneway")
    is_implied = (work.texts("highway") == "motorway") | work.texts("junction").isin(
        ["roundabout", "circular"]
    )
    one_way = (oneway.isin(_OSM_YES) | ((oneway == "") & is_implied)) & (work.texts("lanes") != "")
    if one_way.any() and "lanes" not in work.source.fields:
        work.put("lanes", work.cells("lanes").mask(one_way))
        journal.note("note.osm_one_way_lanes", path=work.file_name, count=int(one_way.sum()))


def _feet_as_metres(cell: Any) -> Any:
    """Turn a length written as 7'4" into metres. Any other cell stays."""
    match = _FEET_AND_INCHES.fullmatch(cell_text(cell))
    try:
        return 0.3048 * (float(match[1]) + float(match[2] or 0) / 12) if match else cell
    except ValueError:
        return cell


def _water_kinds(words: pd.Series) -> pd.Series:
    """`river` or `lake` for each of the words by which OpenStreetMap and Overture class water."""
    kinds = pd.Series(None, words.index, object)
    return kinds.mask(words.str.fullmatch(_FLOWING), "river").mask(words.str.fullmatch(_STILL), "lake")


def _translate_overture_fields(work: _Translation) -> None:
    """Read the nested fields of Overture Maps' schema."""
    names = work.cells("names").map(_parse_nested_value)
    work.derive("name", "names", names.map(lambda own: own.get("primary") if isinstance(own, dict) else None))
    if work.kind.name == "buildings":
        uses = work.cells("class").fillna(work.cells("subtype"))
        work.derive("use", "class" if work.position("class") is not None else "subtype", uses)
        is_underground = work.texts("is_underground").isin(["true", "1"])
        work.leave_out(
            is_underground | work.texts("class").isin(["roof", "carport"]), "note.not_standing_buildings"
        )
    elif work.kind.name == "water":
        work.derive("kind", "subtype", _water_kinds(work.texts("subtype")))
    elif "road" in work.kind.name:
        work.leave_out(work.texts("subtype").isin(["rail", "water"]), "note.not_roads")
        if work.lacks("type") and work.position("road_flags") is not None and work.layer.shapes is not None:
            _split_by_road_flags(work)


def _parse_nested_value(cell: Any) -> Any:
    """A nested value, which formats without such values keep as JSON text."""
    if isinstance(cell, np.ndarray):
        return list(cell)
    try:
        return json.loads(cell) if isinstance(cell, str) else cell
    except ValueError:
        return None


def _split_by_road_flags(work: _Translation) -> None:
    """Cut each segment where a bridge or a tunnel begins or ends, and give each piece its `type`."""
    assert work.layer.shapes is not None
    pieces = [
        (row, start, end, road_type)
        for row, rules in enumerate(work.cells("road_flags").map(_parse_nested_value))
        for start, end, road_type in _flagged_stretches(rules)
    ]
    rows, starts, ends, road_types = map(np.array, zip(*pieces, strict=True))
    work.take(rows)
    crs = work.layer.coordinates and work.layer.coordinates.own_crs
    in_degrees = bool(crs and crs.is_geographic)
    shapes = np.empty(len(rows), object)
    shapes[:] = [_share_of(*piece, in_degrees) for piece in zip(work.layer.shapes, starts, ends, strict=True)]
    table = work.layer.table
    if table.cells.index.has_duplicates:
        numbers = table.cells.groupby(level=0).cumcount()
        labels = [f"{label}.{number + 1}" for label, number in numbers.items()]
        table = replace(table, cells=table.cells.set_axis(labels), meanings={})
    work.layer = replace(work.layer, table=table, shapes=shapes)
    work.derive("type", "road_flags", pd.Series(road_types, table.cells.index, object))


def _flagged_stretches(rules: Any) -> list[tuple[float, float, str | None]]:
    """The shares of a segment's length between which it is a bridge, a tunnel or neither."""
    if not isinstance(rules, list):
        rules = []
    structures = []
    for rule in rules:
        if isinstance(rule, dict) and rule.get("values") is not None:
            start, end = (0.0, 1.0) if rule.get("between") is None else rule["between"]
            structures += [
                (start, end, name) for name in ("bridge", "tunnel") if f"is_{name}" in rule["values"]
            ]
    cuts = sorted({0.0, 1.0, *(share for structure in structures for share in structure[:2])})
    return [
        (start, end, next((name for first, last, name in structures if first <= start and end <= last), None))
        for start, end in pairwise(cuts)
    ]


def _share_of(line: Any, start: float, end: float, in_degrees: bool) -> Any:
    """The part of a line between two shares of its length on the ground."""
    if (start, end) == (0, 1) or line is None:
        return line
    stretch = [np.cos(np.radians(line.centroid.y)) if in_degrees else 1.0, 1.0]
    part = substring(shapely.line_merge(shapely.transform(line, lambda xy: xy * stretch)), start, end, True)
    return shapely.transform(part, lambda xy: xy / stretch)


def _translate_labels(work: _Translation) -> None:
    """Read a building's floors from a label such as 混6, and a spot's height from the figures beside it."""
    if work.has_field("floors") and work.lacks("floors"):
        _derive_from_labels(work, "floors", floors_in_label)
    shapes = work.layer.shapes
    if shapes is not None and work.has_field("elevation") and work.lacks("elevation"):
        is_point = shapely.get_type_id(shapes) == shapely.GeometryType.POINT
        has_no_z = np.nan_to_num(shapely.get_z(shapes)) == 0
        _derive_from_labels(work, "elevation", height_in_label, is_point & has_no_z)


def _derive_from_labels(
    work: _Translation, field: str, read: Callable[[str], float | None], rows: Bools | None = None
) -> None:
    """Give a field the numbers that `read` finds in the first column of labels that has any."""
    for column in (name for name in LABEL_COLUMNS if work.position(name) is not None):
        labels = work.cells(column).map(cell_text)
        values = labels.map({label: read(label) for label in labels.unique()}).astype(float)
        values = values if rows is None else values.where(rows)
        if values.notna().any():
            work.put(field, values)
            example = labels[values.notna()].iloc[0]
            journal.note(
                "note.from_labels", path=work.file_name, name=field, count=values.count(), text=example
            )
            return
