"""The road's bridges and tunnels, with two carriageways as one."""

import geopandas as gpd
import pandas as pd

_PARTNER_M = 300.0
_TOUCHING_M = 0.5


def structures(alignment: gpd.GeoDataFrame) -> pd.DataFrame:
    """The `type` and `length_m` of each bridge and tunnel in the layer `alignment`.

    One on a second carriageway counts only if the first has none of its type beside it. One that runs from a
    route into another counts once.
    """
    rows = []
    for kind in ("bridge", "tunnel"):
        sections = alignment[alignment["type"] == kind]
        is_second = sections["standing"] == "second_carriageway"
        firsts = sections[~is_second & (sections["standing"] != "branch")]
        has_twin = [firsts.dwithin(line, _PARTNER_M).any() for line in sections.geometry[is_second]]
        sections = sections.drop(sections.index[is_second][has_twin])
        is_next_on_route = (sections["route"] == sections["route"].shift()) & (
            sections.index.to_series().diff() == 1
        )
        touches = sections.geometry.distance(sections.geometry.shift(), align=False) < _TOUCHING_M
        lengths_m = sections["length_m"].groupby((~(is_next_on_route | touches)).cumsum()).sum()
        rows += [(kind, length_m) for length_m in lengths_m]
    return pd.DataFrame(rows, columns=["type", "length_m"])
