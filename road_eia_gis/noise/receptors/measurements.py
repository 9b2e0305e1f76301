"""Levels measured today (现状值): matched to receptors by name, and held against the limits and the model."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.grid import evaluate
from road_eia_gis.io import Field, LayerKind
from road_eia_gis.judging.naming import named, receptor_names
from road_eia_gis.judging.verdicts import excess_text, verdicts
from road_eia_gis.noise import formulas
from road_eia_gis.noise.propagation.model import PropagationModel
from road_eia_gis.results import Part
from road_eia_gis.road import PERIODS
from road_eia_gis.study import Study
from road_eia_gis.study.spots import receptor_spots
from road_eia_gis.words import Message, term

MEASUREMENTS = LayerKind(
    "noise_measurements",
    ("point",),
    (
        Field("name", aliases=("名称", "测点", "监测点", "测点名称", "监测点位")),
        Field("height", "number", minimum=0, maximum=1000, aliases=("高度",), unit="m"),
        Field("day", "number", minimum=0, maximum=140, aliases=("昼间",), unit="dB"),
        Field("night", "number", minimum=0, maximum=140, aliases=("夜间",), unit="dB"),
    ),
    placed_by="name",
)
_SAME_PLACE_M = 200.0  # a measurement further from its namesake was made somewhere else


def measurements_of(study: Study) -> gpd.GeoDataFrame | None:
    """The measurements of the layer, each at a point, with the `id` of its receptor where it has one."""
    return study.once(_read_measurements)


def with_measured(study: Study, spots: pd.DataFrame) -> pd.DataFrame:
    """The spots, with the highest level measured at their receptor where it gives no present level itself.

    If that measurement has coordinates, they are in the columns of `measured_place`.
    """
    layer = measurements_of(study)
    if layer is None:
        return spots
    places = layer.get_coordinates().assign(height=layer["height"].fillna(study.project.noise.height))
    spots = spots.copy()
    places = places[layer["located"]].reindex(layer.index)
    for period in PERIODS:
        highest = layer.dropna(subset=["id", period]).sort_values(period).drop_duplicates("id", keep="last")
        row = spots["id"].map(dict(zip(highest["id"], highest.index, strict=True)))
        row = row.where(spots[f"present_{period}"].isna())
        spots[f"present_{period}"] = spots[f"present_{period}"].fillna(row.map(layer[period]))
        spots[measured_place(period)] = places.reindex(row).to_numpy(float)
    return spots


def measured_place(period: str) -> list[str]:
    """The columns for the x, y and height at which a present level was measured."""
    return [f"{name}_{period}" for name in ("x", "y", "height")]


def add_measurements(part: Part, study: Study, model: PropagationModel | None) -> None:
    """Measured levels against today's limits, and beside those of the existing roads (LN-2023, 7.4.2)."""
    layer = _all_measured(study)
    settings = study.project.noise
    rule = study.rules["noise.measured"]
    if layer is None:
        return
    points = np.column_stack([layer.get_coordinates(), layer["height"].fillna(settings.height)])
    levels = np.full((len(PERIODS), len(layer)), np.nan) if model is None else evaluate(model, points)
    frames = []
    zones = _classes_at_measurements(study, layer)
    for period, computed in zip(PERIODS, levels, strict=False):
        background = getattr(settings.background, period)
        if background is not None and not settings.existing.in_background:
            computed = formulas.add_levels(computed, background)
        frame = pd.DataFrame(
            {"name": layer["name"], "receptor_name": layer["receptor"], "height_m": points[:, 2]}
        )
        frame = frame.assign(period=period, measured_db=layer[period], zone=zones)
        frame["limit_db"] = [float(study.rules["noise.limits"][zone][period]) for zone in zones]
        frame["excess_db"] = (frame["measured_db"] - frame["limit_db"]).clip(lower=0)
        frame["verdict"] = verdicts(frame["measured_db"], frame["limit_db"], frame["measured_db"])
        frames.append(frame.assign(computed_db=computed).replace(-np.inf, np.nan))
    table = pd.concat(frames).sort_index(kind="stable").reset_index(drop=True)
    off = table["difference_db"] = table["computed_db"] - table["measured_db"]
    agrees = off.abs() <= rule["tolerance_db"]
    table["agreement"] = np.select([off.isna(), agrees], ["not_assessed", "model_agrees"], "model_differs")
    compared = off.notna().any()
    clauses = [study.rules["noise.limits"]["clause"], *([rule["clause"]] if compared else [])]
    part.tables["noise_measurements"] = table.assign(clause="; ".join(clauses))
    columns = {"name": "name", "day": "day_db", "night": "night_db", "geometry": "geometry"}
    part.layers["noise_monitoring"] = layer[list(columns)].rename(columns=columns)
    for period, rows in table.dropna(subset="measured_db").groupby("period"):
        part.findings.append(_present_finding(str(period), rows))
    if compared:
        values = {"count": off.count(), "agree": agrees.sum(), "limit": rule["tolerance_db"]}
        part.findings.append(Message("finding.noise_measured", **values, clause=rule["clause"]))
    elif model is not None:
        part.findings.append(Message("finding.noise_not_compared"))
    if agrees.sum() < off.count():
        journal.warn("warning.noise_measured", limit=rule["tolerance_db"], clause=rule["clause"])


def _present_finding(period: str, rows: pd.DataFrame) -> Message:
    """Sum up one period's measurements. A place that was measured several times counts once."""
    over = rows["name"][rows["verdict"] == "exceeds"]
    low_db = rows["measured_db"].min()
    high_db = rows["measured_db"].max()
    levels = Message("text.level" if high_db - low_db < 0.05 else "text.levels", low=low_db, high=high_db)
    values = {"period": term(period), "levels": levels, "count": rows["name"].nunique()}
    if len(over):
        values |= {
            "over": over.nunique(),
            "names": named(over),
            "excess": excess_text(rows["excess_db"].max()),
        }
    if values["count"] == 1:
        key = "finding.present_one_over" if len(over) else "finding.present_one_within"
        return Message(key, **values, place=rows["name"].iloc[0])
    return Message("finding.present_over" if len(over) else "finding.present_within", **values)


def _read_measurements(study: Study) -> gpd.GeoDataFrame | None:
    """Read the layer of measurements, and match each to its receptor."""
    layer = study.named(MEASUREMENTS)
    receptors = study.receptors
    if layer is None:
        return None
    if layer[list(PERIODS)].isna().all(axis=None):
        raise InputError("error.no_measured_levels", origin=layer["origin"].iloc[0])
    shapes = layer.representative_point().to_numpy().copy()
    found = []
    layer = layer.assign(located=~shapely.is_missing(shapes))
    for number, row in enumerate(layer.itertuples()):
        receptor = None if receptors is None else _receptor_named_in(row.name, shapes[number], receptors)
        if shapes[number] is None and receptor is None:
            hint = suggestion(row.name, [] if receptors is None else receptors["name"][:20])
            raise InputError("error.measured_nowhere", origin=row.origin, name=row.name, hint=hint)
        if shapes[number] is None and receptor is not None:
            shapes[number] = receptor["geometry"]
        found.append((np.nan, None) if receptor is None else (receptor["id"], receptor["name"]))
    layer = layer.set_geometry(shapes, crs=study.road.crs).join(
        pd.DataFrame(found, columns=["id", "receptor"])
    )
    if receptors is not None and layer["id"].isna().any():
        journal.note("note.measured_unmatched", names=list(layer["name"][layer["id"].isna()][:10]))
    return layer


def _receptor_named_in(
    name: str, place: shapely.Point | None, receptors: gpd.GeoDataFrame
) -> pd.Series | None:
    """The receptor with the longest name that stands in the measurement's, as 柳树屯 does in N1 柳树屯."""
    # 村1 does not stand in 村12
    rows = receptors[
        [
            bool(re.search(rf"(?<![A-Za-z]){re.escape(own)}(?![0-9A-Za-z])", name)) or own == name
            for own in receptors["name"]
        ]
    ]
    if place is not None:
        rows = rows.assign(away=rows["outline"].distance(place)).sort_values("away")
        rows = rows[rows["away"] <= _SAME_PLACE_M]
    rows = rows[rows["name"].str.len() == rows["name"].str.len().max()]
    return rows.iloc[0] if len(rows) == 1 or (len(rows) and place is not None) else None


def _all_measured(study: Study) -> gpd.GeoDataFrame | None:
    """Gather the layer's measurements and the receptors' own present levels, each measurement once.

    `name` tells the places apart, and `receptor` is the name of the receptor that was measured.
    """
    layer = measurements_of(study)
    frames = [] if layer is None else [layer]
    if study.receptor_parts is not None:
        own = study.receptor_parts.rename(columns={f"present_{period}": period for period in PERIODS})
        own = own.dropna(subset=list(PERIODS), how="all").drop_duplicates(["id", "height", *PERIODS])
        if layer is not None:
            own = own[~_repeats_the_layer(own, layer)]
        frames.append(own[["id", "name", "height", *PERIODS, "geometry"]])
    frames = [frame for frame in frames if len(frame)]
    if not frames:
        return None
    measured = pd.concat(frames, ignore_index=True)
    names = {} if study.receptors is None else receptor_names(study.receptors)
    return measured.assign(name=_place_names(study, measured), receptor=measured["id"].map(names))


def _repeats_the_layer(own: pd.DataFrame, layer: pd.DataFrame) -> pd.Series:
    """True for a receptor whose every present level is one that the layer has for that receptor."""
    repeats = pd.Series(True, own.index)
    for period in PERIODS:
        in_layer = set(zip(layer["id"], layer[period].round(1), strict=True))
        pairs = zip(own["id"], own[period].round(1), strict=True)
        repeats &= own[period].isna() | np.array([pair in in_layer for pair in pairs], bool)
    return repeats


def _place_names(study: Study, measured: gpd.GeoDataFrame) -> pd.Series:
    """Name the measurements. Where one name stands for places far apart, each gets its chainage."""
    where = study.road.locate(measured.geometry.to_numpy())
    chainages = pd.Series(list(map(study.road.text, where["route"], where["chainage_m"])), measured.index)
    if study.receptors is not None:
        chainages = measured["id"].map(study.receptors.set_index("id")["chainage"]).fillna(chainages)
    xy = measured.get_coordinates().groupby(measured["name"])
    spread_m = np.hypot(*(xy.transform("max") - xy.transform("min")).to_numpy().T)
    several_receptors = measured.groupby("name")["id"].transform("nunique") > 1
    apart = (spread_m > _SAME_PLACE_M) | several_receptors
    return measured["name"].mask(apart, measured["name"] + " " + chainages.astype(str))


def _classes_at_measurements(study: Study, layer: gpd.GeoDataFrame) -> list[str]:
    """Today's class at each measurement: that of the nearest spot of its receptor, or else of its place."""
    xy = layer.get_coordinates().to_numpy()
    zones = study.zoning_today.classes(xy, np.zeros(len(xy), bool))
    for row in np.flatnonzero(layer["id"].notna()):
        spots = receptor_spots(study)
        spots = spots[spots["id"] == layer["id"].iloc[row]]
        zones[row] = spots["zone_today"].iloc[np.hypot(*(spots[["x", "y"]].to_numpy() - xy[row]).T).argmin()]
    return list(zones)
