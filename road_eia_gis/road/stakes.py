"""A centre line from a table of stakes (逐桩坐标表) or of intersection points (直曲表)."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.arrays import Floats, run_starts
from road_eia_gis.errors import InputError
from road_eia_gis.io import Field
from road_eia_gis.project.chainage import exact_chainage
from road_eia_gis.road.curves import through_intersections
from road_eia_gis.road.pieces import stations_of

STAKE_FIELDS = (
    Field("chainage", "span"),
    *(
        Field(name, "number", minimum=0, unit="m")
        for name in ("radius", "transition", "transition_in", "transition_out")
    ),
)
_OWN = [field.name for field in STAKE_FIELDS]
_SLACK_M = 5.0
_SLACK_SHARE = 0.02
_CORNER_DEG = 10.0
_LEG_M = 150.0


def from_stakes(table: gpd.GeoDataFrame) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """The lines that a table of points describes, and those of its rows that can serve as chainage posts."""
    drawn = table.geom_type != "Point"
    points = table[~drawn].assign(
        metres=_attribute_of_spans(table["chainage"][~drawn], "middle").astype(float)
    )
    prefixes = _attribute_of_spans(points["chainage"], "prefix").ffill().fillna("")
    if prefixes.nunique() > 1:
        points["route"] = points["route"].fillna((prefixes + "K").where(prefixes != "").astype("str"))
    lines = [table[drawn]]
    posts = [points[:0]]
    for _, rows in points.groupby(points["route"].fillna(""), sort=False):
        rows = rows[~rows.geometry.geom_equals_exact(rows.geometry.shift(), 0.001)]
        if len(rows) < 2:
            raise InputError("error.one_stake", origin=rows["origin"].iloc[0])
        if (rows["radius"] > 0).any():
            lines.append(_line_by_intersections(rows))
        else:
            rows = _stakes_in_order(rows)
            lines.append(_lines_through_stakes(rows))
            posts.append(rows[rows["metres"].notna()])
    marks = pd.concat(posts)
    names = [exact_chainage(span.middle, span.prefix) for span in marks["chainage"]]
    marks = marks.assign(name=pd.Series(names, marks.index, dtype="str"))[["name", "origin", "geometry"]]
    return pd.concat(lines, ignore_index=True)[table.columns.drop(_OWN)], marks


def _attribute_of_spans(spans: pd.Series, name: str) -> pd.Series:
    """One attribute of each chainage, such as its prefix."""
    return spans.map(lambda span: getattr(span, name), na_action="ignore")


def _coordinates(rows: gpd.GeoDataFrame) -> Floats:
    """The x and y of each row."""
    return shapely.get_coordinates(rows.geometry.to_numpy())


def _stakes_in_order(rows: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Sorted by chainage, unless the table's own order gives a shorter line, as at a broken chainage."""
    if rows["metres"].isna().any():
        return rows
    ordered = rows.sort_values("metres", kind="stable")
    return (
        ordered
        if stations_of(_coordinates(ordered))[-1] <= stations_of(_coordinates(rows))[-1] + 0.001
        else rows
    )


def _lines_through_stakes(rows: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """One line for each run of rows with the same attributes, which hold up to the next row."""
    xy = _coordinates(rows)
    _check_stakes(xy, rows["metres"].to_numpy(), list(rows["origin"]))
    keys = list(rows.columns.drop([*_OWN, "metres", "origin", "geometry"]))
    starts = run_starts(rows[:-1].groupby(keys, dropna=False, sort=False).ngroup().to_numpy())
    ends = [*starts[1:], len(rows) - 1]
    shapes = [shapely.LineString(xy[start : end + 1]) for start, end in zip(starts, ends, strict=True)]
    return rows.iloc[starts].set_geometry(shapes, crs=rows.crs)


def _check_stakes(xy: Floats, chainages: Floats, origins: list[str]) -> None:
    """Refuse a stake that lies off the line, and warn of corners that suggest intersection points."""
    legs = np.diff(xy[:, 0] + 1j * xy[:, 1])
    too_far = np.abs(legs) > np.abs(np.diff(chainages)) * (1 + _SLACK_SHARE) + _SLACK_M
    # A mistyped coordinate is too far from both neighbours; a broken chainage affects one step only.
    if (stray := np.r_[True, too_far] & np.r_[too_far, True]).any():
        raise InputError("error.stray_stake", origin=origins[stray.argmax()])
    turns = np.degrees(np.abs(np.angle(legs[1:] * legs[:-1].conj())))
    corners = (turns > _CORNER_DEG) & (np.minimum(np.abs(legs[1:]), np.abs(legs[:-1])) > _LEG_M)
    if corners.any():
        journal.warn("warning.corners", origin=origins[corners.argmax() + 1], count=int(corners.sum()))


def _line_by_intersections(rows: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """One row with the line that a table of intersection points describes."""
    both = rows["transition"].fillna(0)
    curves = np.column_stack(
        [rows["radius"], rows["transition_in"].fillna(both), rows["transition_out"].fillna(both)]
    )
    line = shapely.LineString(through_intersections(_coordinates(rows), curves, list(rows["origin"])))
    origin = rows["origin"].iloc[0]
    first, last = rows["metres"].to_numpy()[[0, -1]]
    journal.note("note.intersections", origin=origin, count=len(rows) - 2, length=line.length)
    if abs(last - first - line.length) > 1:
        journal.warn("warning.table_length", origin=origin, stated=last - first, length=line.length)
    if (rows.drop(columns=[*_OWN, "metres", "origin", "geometry", "start_chainage"]).nunique() > 1).any():
        raise InputError("error.varying_intersections", origin=origin)
    row = rows[:1].set_geometry([line], crs=rows.crs)
    own = row["start_chainage"].iloc[0]
    return row.assign(start_chainage=[own if pd.notna(own) else rows["chainage"].iloc[0]])
