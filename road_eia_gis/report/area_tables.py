"""The tables on protected areas, cut down to what a document needs. Totals are those of the overlay."""

import pandas as pd

from road_eia_gis.report.wording import plain
from road_eia_gis.results import Results
from road_eia_gis.results.overlay import kind_label, overlay_totals
from road_eia_gis.words import Message, text_of

_AMOUNTS = ["crossed_length_m", "bridge_length_m", "tunnel_length_m", "occupied_area_m2"]


def summary_by_kind(table: pd.DataFrame, results: Results) -> pd.DataFrame:
    """Keep of `overlay_summary` a row for each kind of area, and their total if several are touched."""
    rows = table[~table["by_district"] & table["row_type"].isin(["kind", "total"])]
    is_total = rows["row_type"] == "total"
    if rows["relation"][~is_total].isin(["crosses", "takes_land"]).sum() < 2:
        rows = rows[~is_total]
    labels = [
        Message("text.total_counted_once")
        if row.row_type == "total"
        else kind_label(row.kind, row.source_layer)
        for row in rows.itertuples()
    ]
    rows = rows.assign(kind=[text_of(label, results.language) for label in labels])
    optional = [name for name in (*_AMOUNTS[1:3], "temporary_area_m2") if rows[name].any()]
    amounts = [name for name in rows if name in (_AMOUNTS[0], _AMOUNTS[3], *optional)]
    return rows[["kind", "relation", *amounts, "distance_m"]]


def _label_of(kind: object, totals: pd.DataFrame) -> Message | str:
    """Call a kind of area as the overlay's findings do, which may depend on the layer that it came from."""
    layers = totals["source_layer"][totals["kind"] == kind]
    return kind_label(kind if isinstance(kind, str) else None, layers.iloc[0] if len(layers) else "")


def with_parcels_as_one(table: pd.DataFrame, results: Results) -> pd.DataFrame:
    """Give the features without a name one row of `protected_areas` for each kind and zone."""
    if "named" not in table:
        return table
    totals = overlay_totals(results, "area")
    totals = totals[totals["name"].isna()]
    rows = []
    for (kind, zone), parcels in table[~table["named"]].groupby(["kind", "zone"], sort=False, dropna=False):
        row = parcels.sort_values(["distance_m", "from_m"]).iloc[0].to_dict()
        row["name"] = plain(Message("text.as_is", items=_label_of(kind, totals)), results.language)
        touched = parcels[(parcels["occupied_area_m2"] > 0) | (parcels["relation"] == "crosses")]
        if len(on_route := touched[touched["route"] == row["route"]]):
            row |= {"from_m": on_route["from_m"].min(), "to_m": on_route["to_m"].max()}
        same_zone = totals["zone"].isna() if pd.isna(zone) else totals["zone"] == zone
        rows.append(row | totals[(totals["kind"] == kind) & same_zone][_AMOUNTS].sum().to_dict())
    return pd.DataFrame([*table[table["named"]].to_dict("records"), *rows]).drop(columns="named")
