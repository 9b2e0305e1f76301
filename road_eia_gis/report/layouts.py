"""The tables that reports lay out in a way of their own. Any other table is printed column by column."""

from collections.abc import Sequence

from road_eia_gis.report.arranging import Block, Layout
from road_eia_gis.report.stretches import STRETCH

MOST_RECEPTOR_ROWS = 400
_CASE = ("year", "period")
_PLACE = ["route", "chainage", "side", "distance_m", "from_boundary_m"]
_SIZE = ["households", "people", "floors", "estimated"]
_POINT = ["id", "name", "distance_m", "zone", "floor", "height_m"]
_AIR = ["id", "name", "pollutant"]


def _block_for_each_column(names: str, across: Sequence[str], usually_steady: bool = False) -> list[Block]:
    """Make a block for each column in `names`, which are separated by spaces."""
    return [Block([name], across, usually_steady=usually_steady) for name in names.split()]


INCREASES = Layout(
    _POINT,
    _block_for_each_column("increase_db", _CASE),
    stubs=4,
    title="heading.increases",
    most_rows=MOST_RECEPTOR_ROWS,
)
_TRAFFIC = Layout([*STRETCH, *_CASE], _block_for_each_column("flow speed", ["vehicle"]), stubs=4)
LAYOUTS = {
    "traffic": _TRAFFIC,
    "air_traffic": _TRAFFIC,
    # Tables 26, 59, 60 and 61 of NJ-2017
    "receptors": Layout(
        ["id", "name", "kind", *_PLACE, "zone", *_SIZE, "in_noise_range", "in_air_range"],
        groups={"heading.position": _PLACE, "heading.size": _SIZE},
        most_rows=MOST_RECEPTOR_ROWS,
        elsewhere=["chainage_m", "x", "y", "first_chainage_m", "last_chainage_m", "direction"],
    ),
    "noise_profile": Layout([*STRETCH, *_CASE], [Block(["level_db"], ["distance_m"], "heading.profile")], 4),
    "noise_compliance": Layout(
        [*STRETCH, *_CASE], [Block(["limit_db", "from_boundary_m", "distance_m"], ["zone"])], stubs=4
    ),
    "noise_receptors": Layout(
        _POINT,
        _block_for_each_column("limit_db background_db", _CASE, True)
        + _block_for_each_column("contribution_db predicted_db excess_db", _CASE),
        stubs=4,
        most_rows=MOST_RECEPTOR_ROWS,
        elsewhere=[
            "point",
            "increase_db",
            "verdict",
            "remark",
            "estimated",
            "height_difference_m",
            "zone_today",
        ],
    ),
    "noise_terms": Layout(
        ["id", "name", "point", "floor", "height_m", "term", "clause"],
        _block_for_each_column("value_db", _CASE),
        5,
        most_rows=0,
    ),
    "noise_exposure": Layout(
        [*_CASE, "over_from_db", "over_to_db"],
        [Block(["receptors", "households", "people"], ["case"])],
        stubs=2,
    ),
    "noise_mitigated": Layout(
        [*_POINT, "year"],
        _block_for_each_column(
            "limit_db predicted_db excess_db reduction_db after_db excess_after_db", ["period"]
        ),
        stubs=6,
        most_rows=MOST_RECEPTOR_ROWS,
        elsewhere=["point", "verdict", "estimated"],
    ),
    "construction_noise": Layout(
        ["construction_phase", "machine", "machines"],
        [Block(["level_db"], ["distance_m"], "heading.machine_profile")],
        stubs=1,
    ),
    "construction_compliance": Layout(
        ["construction_phase", "machine", "machines"],
        _block_for_each_column("distance_m", ["limit_for", "period", "limit_db"]),
        1,
    ),
    "construction_receptors": Layout(
        ["id", "name", "point", "zone", "construction_phase", "distance_m"],
        _block_for_each_column("limit_db background_db contribution_db predicted_db excess_db", ["period"]),
        stubs=4,
        elsewhere=["verdict"],
    ),
    "air_emissions": Layout(
        [*STRETCH, "pollutant", "averaging"], _block_for_each_column("emission_mg_m_s", ["year"]), stubs=4
    ),
    "air_portals": Layout(
        [*STRETCH, "tunnel_length_m", "pollutant", "averaging"],
        _block_for_each_column("emission_mg_m_s", ["year"]),
        stubs=5,
    ),
    "air_profile": Layout(
        [*STRETCH, "year", "pollutant", "averaging", "weather", "wind_angle_deg"],
        [Block(["contribution_mg_m3"], ["distance_m"], "heading.air_profile")],
        stubs=7,
        most_rows=0,
    ),
    "air_receptors": Layout(
        [*_AIR, "averaging", "weather"],
        _block_for_each_column("limit_mg_m3 background_mg_m3", ["year"], True)
        + _block_for_each_column("contribution_mg_m3 total_mg_m3 verdict", ["year"]),
        stubs=3,
        most_rows=MOST_RECEPTOR_ROWS,
    ),
    "air_series": Layout(
        [*_AIR, "statistic"],
        _block_for_each_column("limit_mg_m3", ["year"], True)
        + _block_for_each_column("total_mg_m3 times_over verdict", ["year"]),
        stubs=3,
    ),
    "air_stack_profile": Layout(
        ["name", "downwind_m"], [Block(["contribution_mg_m3", "share_of_limit_pct"], ["pollutant"])], stubs=1
    ),
    "noise_setback": Layout([*STRETCH, "year"], [Block(["from_boundary_m", "distance_m"], ["zone"])]),
    "accidents": Layout(
        ["id", *STRETCH, "length_m"], _block_for_each_column("vehicles_per_day accidents_per_year", ["year"])
    ),
}
FOR_MACHINES = ("noise_vertical",)
"""The tables that are left to their CSV files."""
TOTALS = {
    "land_take": ("_m2",),
    "biomass": ("_m2", "_t"),
    "erosion": ("_t",),  # the same land erodes in each phase, so its area does not add up
    "investment": ("cost", "_pct"),
    "barriers_proposed": ("length_m", "cost"),
    "noise_measures": ("cost",),
}
"""The tables that end in a row of totals, and the endings of the columns that add up."""
