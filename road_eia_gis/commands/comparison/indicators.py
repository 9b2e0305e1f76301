"""The rows of the comparison, read from one alternative's results. Less is better on each; NaN is unknown."""

import numpy as np
import pandas as pd

from road_eia_gis.judging.sensitivity import sensitive
from road_eia_gis.results import Results
from road_eia_gis.results.overlay import overlay_totals
from road_eia_gis.study.sites import PERMANENT, TEMPORARY

UNITS = {
    "route_length": "metres",
    "red_line_crossed": "metres",
    "red_line_taken": "square_metres",
    "sensitive_areas_crossed": "places",
    "permanent_land": "square_metres",
    "temporary_land": "square_metres",
    "cropland_taken": "square_metres",
    "basic_farmland_taken": "square_metres",
    "buildings_demolished": "count_of_buildings",
    "floor_area_demolished": "square_metres",
    "households_moved": "count_of_households",
    "receptors_over_limit": "places",
    "people_over_limit": "persons",
    "barrier_length": "metres",
    "barrier_cost": "ten_thousand_yuan",
    "waters_crossed": "places",
    "sensitive_waters_crossed": "places",
}


def indicators(results: Results, year: int | None) -> pd.Series:
    """Compute one alternative's indicators, one for each key of `UNITS`, with noise in `year`."""
    values = {"route_length": results.length_m}
    values |= (
        _protected_area_indicators(results)
        | _land_indicators(results)
        | _noise_indicators(results, year)
        | _water_indicators(results)
    )
    return pd.Series(values, list(UNITS), dtype=float)


def _column_total(results: Results, table: str, column: str) -> float:
    """Sum a column of a result table. NaN if the table is missing or any of its cells is."""
    return results.tables[table][column].sum(skipna=False) if table in results.tables else np.nan


def _protected_area_indicators(results: Results) -> dict[str, float]:
    """The indicators of red lines and sensitive areas, from the overlay's totals."""
    if "overlay_summary" not in results.tables:
        none = "protected_areas" in results.project.none_found
        return (
            dict.fromkeys(("sensitive_areas_crossed", "red_line_crossed", "red_line_taken"), 0.0)
            if none
            else {}
        )
    areas = overlay_totals(results, "area")
    crossed = areas[(areas["relation"] == "crosses") & sensitive(areas["kind"], results.rules)]
    kinds = overlay_totals(results)
    values = {}
    # A layer that does not reach all of a route must not count in that route's favour.
    if kinds["covers_road"][sensitive(kinds["kind"], results.rules)].all():
        values["sensitive_areas_crossed"] = float(len(crossed.drop_duplicates(["kind", "name"])))
    red_line = kinds.query("kind == 'red_line' and covers_road and relation != 'only_a_point'")
    if len(red_line):
        values["red_line_crossed"] = red_line["crossed_length_m"].iloc[0]
        values["red_line_taken"] = red_line["occupied_area_m2"].iloc[0]
    return values


def _land_indicators(results: Results) -> dict[str, float]:
    """The indicators of land taken, buildings demolished and households moved."""
    take = results.tables["land_take"]
    layers = results.project.layers
    permanent = take.groupby("land_class")["permanent_m2"].sum()
    # Land of no class, or of a class that is not ours, may be cropland.
    unclassed = permanent.drop(list(results.rules["land.classes"]), errors="ignore").sum()
    known = (
        layers.land_use
        and ("cropland" in permanent or not unclassed)
        and permanent.get("unmapped", 0) <= 1e-3 * permanent.sum()
    )
    demolition = results.tables.get("demolition")
    sites = results.tables.get("sites")
    # A site drawn as a point takes land of unknown size, which must not count in its route's favour.
    points = set() if sites is None else set(sites["kind"][sites["area_m2"].isna()])
    lasting = {
        "permanent_land": permanent.sum(),
        "cropland_taken": permanent.get("cropland", 0.0) if known else np.nan,
        "basic_farmland_taken": _column_total(results, "land_take", "permanent_farmland_m2"),
    }
    has_temporary_land = sites is not None or take["temporary_m2"].any()
    measured = has_temporary_land and points.isdisjoint(TEMPORARY)
    return (lasting if points.isdisjoint(PERMANENT) else {}) | {
        "temporary_land": take["temporary_m2"].sum() if measured else np.nan,
        "buildings_demolished": np.nan if demolition is None else len(demolition),
        "floor_area_demolished": _column_total(results, "demolition", "floor_area_m2"),
        "households_moved": _column_total(results, "demolition", "households"),
    }


def _noise_indicators(results: Results, year: int | None) -> dict[str, float]:
    """The indicators of barriers, and of receptors and people over the limit in one year."""
    values = {
        "barrier_length": _column_total(results, "barriers_proposed", "length_m"),
        "barrier_cost": _column_total(results, "barriers_proposed", "cost"),
    }
    levels = results.tables.get("noise_receptors")
    exposure = results.tables.get("noise_exposure")
    if levels is None or exposure is None or year is None:
        return values
    verdicts = levels[levels["year"] == year].set_index("id")["verdict"]
    # A village that the road runs through has no level, and must not count in that route's favour.
    if not (verdicts == "not_assessed").any():
        before = exposure[(exposure["year"] == year) & (exposure["case"] == "before")]
        people = before.groupby("period")["people"].sum(skipna=False).max(skipna=False)
        values |= {
            "receptors_over_limit": verdicts.index[verdicts == "exceeds"].nunique(),
            "people_over_limit": people,
        }
    return values


def _water_indicators(results: Results) -> dict[str, float]:
    """The number of waters crossed in the open, and of the sensitive ones among them."""
    if (table := results.tables.get("water_crossings")) is None:
        return {}
    kinds = table["sensitivity"][table["type"] != "tunnel"]
    guarded = np.nan if (kinds == "not_assessed").any() else (kinds == "sensitive_water").sum()
    return {"waters_crossed": len(kinds), "sensitive_waters_crossed": guarded}
