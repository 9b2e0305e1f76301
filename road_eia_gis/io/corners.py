"""Areas given as tables of their corners (拐点坐标表)."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.arrays import Geometries, Ints
from road_eia_gis.errors import InputError
from road_eia_gis.io.geometry import enclosed
from road_eia_gis.io.kinds import Field, LayerKind

_SURE = (
    "拐点编号",
    "拐点号",
    "拐点序号",
    "拐点",
    "拐点名称",
    "界址点号",
    "界址点编号",
    "界址点",
    "界桩号",
    "vertex",
)
CORNER_FIELDS = (
    Field("corner", aliases=(*_SURE, "点号", "点位编号", "点编号")),
    Field("ring", aliases=("圈号", "环号", "地块圈号", "地块编号", "地块号", "片区")),
)
_SAYS_SO = re.compile("拐点|界址|界桩|corner|vertex|vertices", re.IGNORECASE)
_NUMBERED = r"(拐点|[A-Za-z]{1,2})?-?[0-9]+(#|号点?)?|[A-Z]点?"
_NUMBER = r"[0-9]+(#|号点?)?$|(?<![A-Za-z])[A-Z]点?$"


def as_areas(
    frame: pd.DataFrame, shapes: Geometries, kind: LayerKind, path: Path
) -> tuple[pd.DataFrame, Geometries]:
    """The rows with each run of corners as one polygon. `frame` has the kind's fields and `CORNER_FIELDS`."""
    header = frame.attrs["headers"].get("corner")
    marks = frame[["ring", "corner"]]
    frame = frame.drop(columns=["corner", "ring"])
    rows = np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.POINT)
    if not len(rows):
        return frame, shapes
    sure = kind.shapes == ("polygon",) or bool(
        _SAYS_SO.search(f"{path.stem} {header.text if header else ''}")
    )
    if sure and "name" in frame and not header and _name_corners(frame["name"]):
        marks = marks.assign(corner=frame["name"])
        frame = frame.assign(name=path.stem)
    # Receptors are often several houses under one name, and points along a river are no area.
    cautious = bool(kind.placed_by) or "line" in kind.shapes
    alike = [] if cautious or sure or "name" not in frame else _numbered_alike(frame["name"].iloc[rows])
    xy = np.column_stack([shapely.get_x(shapes), shapely.get_y(shapes)])
    numbers = marks["ring"].ffill().fillna("").to_numpy(object)
    labels = marks["corner"].to_numpy(object)
    shapes = shapes.copy()
    kept = np.ones(len(frame), bool)
    guessed = []
    doubted = alike
    count = 0
    blank_continues = sure or (header is not None and not cautious)
    for run in (
        rows[run] for run in _runs_of_like_rows(frame.iloc[rows].drop(columns="origin"), blank_continues)
    ):
        first = frame.iloc[run[0]]
        name = first["name"] if pd.notna(first.get("name")) else first["origin"]
        outlines = _split_into_rings(run, xy, numbers, labels)
        if min(len(np.unique(xy[ring], axis=0)) for ring in outlines) < 3:
            if sure and "point" not in kind.shapes:
                raise InputError("error.few_corners", origin=first["origin"])
            if sure:
                doubted.append(name)
            continue
        if not sure and not all((xy[ring[0]] == xy[ring[-1]]).all() for ring in outlines):
            if cautious:
                continue
            if not all(shapely.LinearRing(xy[ring]).is_simple for ring in outlines):
                doubted.append(name)
                continue
            guessed.append(name)
        lines = [shapely.LineString(xy[ring]) for ring in outlines]
        if not all(shapely.LinearRing(line.coords).is_simple for line in lines):
            journal.warn("warning.corners_cross", origin=first["origin"])
        shapes[run[0]] = enclosed(lines)
        kept[run[1:]] = False
        count = count + 1
    for key, names in (("warning.maybe_corners", guessed), ("warning.maybe_points", doubted)):
        if names:
            journal.warn(key, path=path.name, names=names[:5])
    if count:
        journal.note("note.corners", path=path.name, rows=int((~kept).sum()) + count, count=count)
    return frame[kept], shapes[kept]


def _name_corners(names: pd.Series) -> bool:
    """Whether the names are those of the corners, as J1 and J2, and not of the area."""
    return bool(names.str.fullmatch(_NUMBERED, na=False).all()) and names.nunique() > len(names) / 2


def _numbered_alike(names: pd.Series) -> list[str]:
    """The names that differ from two others or more by a closing number alone, and so may be corners."""
    single = names.dropna().drop_duplicates(keep=False)
    stems = single.str.replace(_NUMBER, "", regex=True)
    return list(single[stems.map(stems.value_counts()) > 2])


def _runs_of_like_rows(fields: pd.DataFrame, blank_continues: bool) -> list[Ints]:
    """The rows that follow one another with the same fields. A merged cell has its text in the first."""
    named = fields["name"].notna() if "name" in fields else pd.Series(False, fields.index)
    feature = (named & (fields["name"] != fields["name"].ffill().shift())).cumsum() if named.any() else named
    filled = fields.astype(object).groupby(feature).ffill()
    filled = filled.where(filled.notna(), "")
    starts = (filled != filled.shift()).any(axis=1) | (~named & (not blank_continues and named.any()))
    return np.split(np.arange(len(fields)), np.flatnonzero(starts.to_numpy()[1:]) + 1)


def _split_into_rings(run: Ints, xy: np.ndarray, numbers: np.ndarray, labels: np.ndarray) -> list[Ints]:
    """Split a run of corners into rings, and give the rows of each.

    A ring ends back at its first corner, where its number changes, or where corners count anew.
    """
    rings: list[list[int]] = [[]]
    for row in run:
        last = rings[-1]
        closed = len(last) > 3 and (xy[last[0]] == xy[last[-1]]).all()
        anew = len(last) > 2 and labels[row] == labels[last[0]] and (xy[row] != xy[last[0]]).any()
        if closed or anew or (last and numbers[row] != numbers[last[-1]]):
            rings.append([])
        rings[-1].append(row)
    return [np.array(ring) for ring in rings]
