"""The overlay in sentences. Every figure is one of `overlay_summary`."""

from collections.abc import Iterator

import geopandas as gpd
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.results.overlay import area_label, kind_label
from road_eia_gis.road import RoadModel
from road_eia_gis.scoping.crossings import merged_crossings
from road_eia_gis.scoping.overlay import Overlay
from road_eia_gis.words import Message, term

TOUCHED = ("crosses", "takes_land")
_MOST_AREAS_TOLD = 10  # of one kind; more are told as one
_MOST_SPANS = 8


def overlay_findings(overlay: Overlay, crossings: gpd.GeoDataFrame) -> Iterator[Message]:
    """What is crossed and taken of each area and each kind, and which kinds are not touched."""
    whole = overlay.summary[~overlay.summary["by_district"]]
    kinds = whole[whole["row_type"] == "kind"]
    touched_areas = whole[(whole["row_type"] == "area") & whole["relation"].isin(TOUCHED)]
    touched_kinds = kinds[kinds["relation"].isin(TOUCHED)]
    for _, kind in touched_kinds.iterrows():
        areas = touched_areas[touched_areas["kind_number"] == kind["kind_number"]]
        yield from _touched_kind_findings(overlay, kind, areas, crossings)
    if len(touched_kinds) > 1:
        yield Message(
            "finding.overlay_total", **_length_and_area(whole[whole["row_type"] == "total"].iloc[0])
        )
    if crossings.empty and touched_kinds.empty and not overlay.uncovered:
        nearest = overlay.areas.iloc[overlay.distances_m.argmin()]
        name = area_label(nearest["name"], nearest["kind"])
        yield Message("finding.crosses_none", name=name, distance=overlay.distances_m.min())
    for _, kind in kinds.iterrows():
        yield from _untouched_kind_findings(overlay, kind)
    circles = overlay.areas.iloc[overlay.touched].query("is_circle")
    if len(circles):
        names = list(dict.fromkeys(map(area_label, circles["name"], circles["kind"])))
        yield Message("finding.overlay_circles", names=names)


def _touched_kind_findings(
    overlay: Overlay, kind: pd.Series, areas: pd.DataFrame, crossings: gpd.GeoDataFrame
) -> Iterator[Message]:
    """A sentence for each area of one kind and one for them all, or one alone for a great many parcels."""
    kind_name = kind_label(kind["kind"], kind["source_layer"])
    if len(areas) > _MOST_AREAS_TOLD:
        merged = merged_crossings(overlay, "kind_number")
        yield from _area_findings(
            kind_name, kind, merged[merged["kind_number"] == kind["kind_number"]], overlay.road
        )
        return
    for _, area in areas.iterrows():
        name = area["name"]
        if pd.isna(name):
            name = term("protected_area") if pd.isna(kind["kind"]) else kind_name
        if pd.notna(area["zone"]):
            name = Message("text.area_zone", name=name, zone=term(area["zone"]))
        yield from _area_findings(
            name, area, crossings[crossings["area_number"] == area["area_number"]], overlay.road
        )
    if len(areas) > 1:
        yield Message("finding.overlay_kind", kind=kind_name, **_length_and_area(kind))


def _area_findings(
    name: Message | str, row: pd.Series, crossings: pd.DataFrame, road: RoadModel
) -> Iterator[Message]:
    """What is crossed of one area, what is taken for good and for a time, and what is road already."""
    if len(crossings):
        yield Message(
            "finding.crosses",
            name=name,
            **_length_and_area(row),
            tunnel=row["tunnel_length_m"],
            count=len(crossings),
            spans=_stretch_chainages(crossings, road),
        )
    elif row["occupied_area_m2"] > 0:
        yield Message("finding.occupies", name=name, area=row["occupied_area_m2"])
    if row["temporary_area_m2"] > 0:
        yield Message("finding.overlay_temporary", name=name, area=row["temporary_area_m2"])
    if row["already_road_m2"] > 0:
        yield Message("finding.overlay_already_road", name=name, area=row["already_road_m2"])


def _untouched_kind_findings(overlay: Overlay, kind: pd.Series) -> Iterator[Message]:
    """Report that a kind of area is not touched, with the layers checked, or why that cannot be said."""
    values = {"kind": kind_label(kind["kind"], kind["source_layer"]), "layers": kind["source_layer"]}
    if kind["kind_number"] in overlay.uncovered:
        spans = _stretch_chainages(overlay.uncovered[kind["kind_number"]], overlay.road)
        journal.warn("warning.layer_does_not_cover", **values, spans=spans)
        yield Message("finding.overlay_not_covered", **values, spans=spans)
    elif kind["relation"] == "only_a_point":
        yield Message("finding.overlay_only_points", **values, distance=kind["distance_m"])
    elif kind["relation"] == "not_touched":
        yield Message("finding.overlay_untouched", **values, distance=kind["distance_m"])


def _length_and_area(row: pd.Series) -> dict[str, float]:
    """A row's `length` crossed and `area` taken for good."""
    return {"length": row["crossed_length_m"], "area": row["occupied_area_m2"]}


def _stretch_chainages(stretches: pd.DataFrame, road: RoadModel) -> list[str]:
    """The chainages of the first few stretches."""
    spans = [road.text(row.route, row.from_m, row.to_m) for row in stretches[:_MOST_SPANS].itertuples()]
    return [*spans, "…"] if len(stretches) > _MOST_SPANS else spans
