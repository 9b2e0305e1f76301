"""The tables on protected areas, cut down to what a document needs. Totals are those of the overlay."""

import pandas as pd

from road_eia_gis.report.prose.facts import table_of
from road_eia_gis.report.wording import plain
from road_eia_gis.results import Results
from road_eia_gis.results.overlay import kind_label, overlay_totals
from road_eia_gis.words import LANGUAGES, Message, term, text_of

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
    of_kind = totals[totals["kind"] == kind]
    layer = of_kind["source_layer"].iloc[0] if len(of_kind) else ""
    return kind_label(kind if isinstance(kind, str) else None, layer)


def positions(table: pd.DataFrame, results: Results) -> pd.DataFrame:
    """Make `protected_areas` agree with the summary: in its kinds, and in which areas are occupied."""
    table = _with_parcels_as_one(table, results).reset_index(drop=True)
    only_occupied = (table["occupied_area_m2"] > 0) & (table["relation"] != "crosses")
    table.loc[only_occupied, "relation"] = "takes_land"
    pieces = table_of(results, "occupied", "name", "route", "from_m", "to_m", "zone")
    for number, area in table[only_occupied].iterrows():
        in_zone = pieces["zone"].isna() if pd.isna(area["zone"]) else pieces["zone"] == area["zone"]
        own = pieces[(pieces["name"] == area["name"]) & (pieces["route"] == area["route"]) & in_zone]
        if len(own):
            table.loc[number, ["from_m", "to_m"]] = [own["from_m"].min(), own["to_m"].max()]
    table["kind"] = _kinds_in_words(table, results)
    return _without_zeros(table, ["bridge_length_m", "tunnel_length_m"])


def passages(table: pd.DataFrame, results: Results) -> pd.DataFrame:
    """Call the areas of `area_passages` as the summary does, and drop the works that pass through none."""
    kinds = _kinds_in_words(table, results)
    # An area without a name has the word for its kind, in the language of the run.
    is_unnamed = [
        any(name == text_of(term(str(kind)), language) for language in LANGUAGES)
        for name, kind in zip(table["name"], table["kind"], strict=True)
    ]
    table = table.assign(name=table["name"].mask(pd.Series(is_unnamed, table.index), kinds), kind=kinds)
    return _without_zeros(table, ["bridge_length_m", "tunnel_length_m", "bridges_m2", "sites_m2"])


def _without_zeros(table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """Drop those of some columns that are 0 throughout, as they speak of what the project does not have."""
    return table.drop(columns=[name for name in columns if name in table and not table[name].any()])


def _kinds_in_words(table: pd.DataFrame, results: Results) -> pd.Series:
    """Word the kind of each row as the summary does. A kind that is not known stays empty."""
    totals = overlay_totals(results)
    return table["kind"].map(
        lambda kind: text_of(_label_of(kind, totals), results.language), na_action="ignore"
    )


def _with_parcels_as_one(table: pd.DataFrame, results: Results) -> pd.DataFrame:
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
