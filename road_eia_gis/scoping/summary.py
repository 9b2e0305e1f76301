"""The table `overlay_summary`: lengths and areas by kind, area, zone and district, which add up."""

import geopandas as gpd
import numpy as np
import pandas as pd

from road_eia_gis.scoping.pieces import Pieces
from road_eia_gis.study.counting import LENGTHS, lengths_once

_AREAS = {
    "occupied_area": ("permanent", ""),
    "ellipsoid_area": ("permanent", "ellipsoid_"),
    "temporary_area": ("temporary", ""),
    "already_road": ("already_road", ""),
}
"""Each column's tenure, and whether it is measured on the ellipsoid."""
_AREA_COLUMNS = [f"{name}_{unit}" for name in _AREAS for unit in ("m2", "ha")]
ADDITIVE = ["crossed_length_m", *LENGTHS, *_AREA_COLUMNS]
COLUMNS = [
    "row_type",
    "by_district",
    "kind",
    "name",
    "level",
    "zone",
    "district",
    "relation",
    "covers_road",
    *ADDITIVE,
    "parcels",
    "pieces",
    "slivers",
    "distance_m",
    "land_take_distance_m",
    "source_layer",
]
_ROW_TYPES = ["area", "area_overlap", "kind", "kind_overlap", "total"]
_LENGTH_DECIMALS = 2
_NOTICED = 0.005  # in metres or square metres


def summarise(
    pieces: Pieces, steps: pd.DataFrame, districts: gpd.GeoSeries | None, untouched: pd.DataFrame
) -> pd.DataFrame:
    """Sum the pieces, and the steps of road in each feature, for the whole road and for each district.

    A row of `row_type` area, kind or total counts its ground once. A row `area_overlap` takes off what the
    areas of a kind have in common, and `kind_overlap` what the kinds have in common, so that parts add up.
    `untouched` has the rows of the areas and kinds that the works do not touch.
    """
    areas = pieces.areas
    steps = steps.rename(columns={"district": "district_number"})
    steps = steps.join(areas[["kind_number", "area_number"]], on="feature")
    frames = [_summary_rows(pieces, steps, []).assign(by_district=False), untouched.assign(by_district=False)]
    if districts is not None:
        frames.append(_summary_rows(pieces, steps, ["district_number"]).assign(by_district=True))
    table = pd.concat(frames, ignore_index=True)
    table = table.reindex(columns=table.columns.union([*COLUMNS, "district_number"], sort=False))
    names = [] if districts is None else list(districts.index)
    table["district"] = pd.array([*names, None], "str")[table["district_number"].fillna(-1).to_numpy(int)]
    table = _with_descriptions(table, areas)
    is_overlap = table["row_type"].str.endswith("overlap")
    counts = ["parcels", "pieces", "slivers"]
    table[ADDITIVE] = table[ADDITIVE].astype(float).fillna(0.0) + 0.0
    table[counts] = table[counts].astype(float).fillna(0).mask(is_overlap, axis=0).astype("Int64")
    if pieces.taken["ellipsoid_area_m2"].isna().any():
        table[["ellipsoid_area_m2", "ellipsoid_area_ha"]] = np.nan
    touched = np.where(table["crossed_length_m"] > 0, "crosses", "takes_land")
    table["relation"] = table["relation"].astype("str").fillna(pd.Series(touched)).mask(is_overlap)
    return _sort_summary_rows(table, steps).astype({"distance_m": float, "land_take_distance_m": float})


def _summary_rows(pieces: Pieces, steps: pd.DataFrame, within: list[str]) -> pd.DataFrame:
    """The rows of all types for what is touched, each for the whole road or `within` one district."""
    of_kind = ["everything", *within, "kind_number"]
    areas = _group_sums(pieces, steps, [*of_kind, "area_number"], "area")
    kinds = _group_sums(pieces, steps, of_kind, "kind")
    totals = _group_sums(pieces, steps, of_kind[:-1], "total")
    frames = [areas, _overlap_correction(areas, kinds), kinds, _overlap_correction(kinds, totals), totals]
    rows = [frame.reset_index().assign(row_type=name) for frame, name in zip(frames, _ROW_TYPES, strict=True)]
    return pd.concat(rows, ignore_index=True)


def _group_sums(pieces: Pieces, steps: pd.DataFrame, by: list[str], row_type: str) -> pd.DataFrame:
    """The lengths, areas and counts of each group."""
    lengths = lengths_once(steps.assign(everything=0), by, _LENGTH_DECIMALS).round(_LENGTH_DECIMALS)
    lengths.insert(0, "crossed_length_m", lengths.sum(axis=1).round(_LENGTH_DECIMALS))
    taken = pd.DataFrame(pieces.taken).assign(everything=0)
    covered = pd.DataFrame(pieces.covered).assign(everything=0)
    columns: dict[str, pd.Series] = {}
    for name, (tenure, surface) in _AREAS.items():
        stem = f"total_{surface}" if row_type == "total" else f"{surface}area_"
        sums = taken[taken["tenure"] == tenure].groupby(by)[[f"{stem}m2", f"{stem}ha"]].sum()
        sums = sums.set_axis(["m2", "ha"], axis=1)
        if row_type == "area":  # it also holds the ground that is counted under another area of its kind
            rows = covered[covered["tenure"] == tenure]
            shared_m2 = (
                rows[by].assign(m2=rows[f"own_{surface}m2"] - rows[f"kind_{surface}m2"]).groupby(by).sum()
            )
            sums = sums.add(shared_m2.assign(ha=shared_m2["m2"].round() / 1e4), fill_value=0)
        columns |= {f"{name}_m2": sums["m2"], f"{name}_ha": sums["ha"].round(4)}
    new = taken[taken["tenure"] != "already_road"].groupby(by)
    columns["parcels"] = covered[covered["tenure"] != "already_road"].groupby(by)["feature"].nunique()
    columns |= {"pieces": new.size(), "slivers": new["sliver"].sum()}
    return pd.concat([lengths, pd.concat(columns, axis=1)], axis=1).astype(float).fillna(0.0)


def _overlap_correction(parts: pd.DataFrame, wholes: pd.DataFrame) -> pd.DataFrame:
    """What must be added to the parts to give each whole, where that is anything: a negative amount."""
    difference = wholes[ADDITIVE] - parts[ADDITIVE].groupby(list(wholes.index.names)).sum()
    difference = difference.round(6)
    hectares = difference.filter(regex="_ha$")
    return difference[(difference.abs() > _NOTICED).any(axis=1) | (hectares != 0).any(axis=1)]


def _with_descriptions(table: pd.DataFrame, areas: gpd.GeoDataFrame) -> pd.DataFrame:
    """Fill in each row's kind, name, level and zone, and the layers that it rests on."""
    table = table.copy()
    by_kind = areas.drop_duplicates("kind_number").set_index("kind_number")
    by_area = areas.drop_duplicates("area_number").set_index("area_number")
    table["kind"] = table["kind_number"].map(by_kind["kind"]).astype("str")
    for column in ("name", "level", "zone"):
        table[column] = table["area_number"].map(by_area[column]).astype("str")
    layers = pd.Series("; ".join(areas["source_layer"].unique()), table.index, object)
    for number in ("kind_number", "area_number"):
        distinct = areas[areas[number].isin(table[number])].drop_duplicates([number, "source_layer"])
        own = table[number].map(distinct.groupby(number)["source_layer"].agg("; ".join))
        layers = layers.mask(own.notna(), own)
    return table.assign(source_layer=layers.astype("str"))


def _sort_summary_rows(table: pd.DataFrame, steps: pd.DataFrame) -> pd.DataFrame:
    """Sort the rows: the whole road, then the districts as the road meets them; totals after their parts."""
    first_met_m = steps[steps["district_number"] >= 0].groupby("district_number")["from_place_m"].min()
    keys = table.assign(
        in_none=table["district"].isna(),
        first_met_m=table["district_number"].map(first_met_m),
        type_number=table["row_type"].map(_ROW_TYPES.index),
        apart_m=table["distance_m"].astype(float).fillna(0),
    )
    order = ["by_district", "in_none", "first_met_m", "district_number", "kind_number", "type_number"]
    rows = keys.sort_values([*order, "apart_m", "area_number"], ignore_index=True)
    return rows[[*COLUMNS, "kind_number", "area_number"]]
