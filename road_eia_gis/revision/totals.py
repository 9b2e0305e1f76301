"""The totals of two designs side by side, and their barriers."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd

from road_eia_gis.results.overlay import area_label
from road_eia_gis.revision.areas import M2_PER_HA, AreaComparison
from road_eia_gis.revision.design import Design
from road_eia_gis.revision.receptors import has_receptor_survey
from road_eia_gis.words import Message

_UNITS = {
    "road_length": "metres",
    "bridge_length": "metres",
    "tunnel_length": "metres",
    "permanent_land": "hectares",
    "temporary_land": "hectares",
    "receptors_in_range": "places",
    "receptors_over": "places",
    "barriers": "places",
    "barrier_length": "metres",
    "barrier_area": "square_metres",
    "barrier_cost": "ten_thousand_yuan",
}
_BARRIER_COLUMNS = ["design", "route", "span", "side", "length_m", "height_m", "cost", "names", "geometry"]


def summary_table(
    old: Design, new: Design, areas: AreaComparison | None, receptors: pd.DataFrame | None
) -> pd.DataFrame:
    """Make the table `change_summary`. A total that a design does not have is missing, never 0."""
    before = _totals(old, receptors)
    after = _totals(new, receptors)
    rows = [
        (Message(f"text.total_{name}"), unit, before.get(name, np.nan), after.get(name, np.nan))
        for name, unit in _UNITS.items()
    ]
    if areas is not None:
        after_land = list(_UNITS).index("temporary_land") + 1
        rows[after_land:after_land] = _rows_by_kind(areas)
    table = pd.DataFrame(rows, columns=["item", "unit", "old", "new"]).astype({"old": float, "new": float})
    return table.assign(change=(table["new"] - table["old"]).round(6) + 0.0)


def barriers_of_both(old: Design, new: Design) -> gpd.GeoDataFrame | None:
    """Make the layer `barrier_changes`: the barriers proposed for each design, at its own chainages."""
    layers = []
    for design in (old, new):
        if (barriers := design.layer("barriers_proposed")) is not None:
            spans = list(
                map(design.results.chainage, barriers["route"], barriers["from_m"], barriers["to_m"])
            )
            layers.append(barriers.assign(design=f"{design.age}_design", span=spans)[_BARRIER_COLUMNS])
    return pd.concat(layers, ignore_index=True) if layers else None


def _totals(design: Design, receptors: pd.DataFrame | None) -> dict[str, float]:
    """Those totals of `_UNITS` that one design has."""
    sections = design.sections[design.sections["standing"] != "second_carriageway"]
    totals = {
        "road_length": design.length_m,
        "bridge_length": sections.length[sections["type"] == "bridge"].sum(),
        "tunnel_length": sections.length[sections["type"] == "tunnel"].sum(),
        "permanent_land": design.land_take.area / M2_PER_HA,
        "temporary_land": _temporary_land_m2(design) / M2_PER_HA,
    }
    if has_receptor_survey(design):
        inventory = design.table("receptors")
        totals["receptors_in_range"] = 0 if inventory is None else inventory["in_noise_range"].sum()
    if receptors is not None:
        in_range = receptors[receptors["status"] != {"old": "added", "new": "dropped"}[design.age]]
        verdicts = in_range.drop_duplicates(f"{design.age}_id")[f"{design.age}_verdict"]
        if (verdicts != "not_assessed").any():
            totals["receptors_over"] = (verdicts == "exceeds").sum()
    if (barriers := design.table("barriers_proposed")) is not None:
        totals["barriers"] = len(barriers)
        totals["barrier_length"] = barriers["length_m"].sum()
        totals["barrier_area"] = (barriers["length_m"] * barriers["height_m"]).sum()
        totals["barrier_cost"] = barriers["cost"].sum(skipna=False)
    return totals


def _temporary_land_m2(design: Design) -> float:
    """The area of the temporary works, or NaN if the design gives none."""
    if (layer := design.layer("temporary_land_take")) is not None:
        return float(layer.area.sum())
    by_land_class = design.table("land_take")  # all that an older folder has
    area_m2 = 0.0 if by_land_class is None else float(by_land_class["temporary_m2"].sum())
    return area_m2 or np.nan


def _rows_by_kind(areas: AreaComparison) -> Iterator[tuple[Message, str, float, float]]:
    """The length crossed and the land taken in each kind of protected area."""
    for kind, (before, after) in areas.passages_by_kind().items():
        label = area_label(None, kind)
        crossed = Message("text.total_crossed", kind=label)
        yield crossed, "metres", before.crossed_length_m, after.crossed_length_m
        taken = Message("text.total_taken", kind=label)
        yield taken, "hectares", before.occupied_area_ha, after.occupied_area_ha
