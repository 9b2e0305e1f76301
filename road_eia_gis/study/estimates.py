"""Receptors whose households, people or floors are estimates, and the results that rest on them."""

import pandas as pd

from road_eia_gis import journal
from road_eia_gis.io import Field, Unknown

ESTIMATED = Field("estimated", "choice", choices=("yes", "no"), aliases=("是否估算",), unknown=Unknown("yes"))
_RESTING = ("noise_receptors", "noise_measures", "noise_mitigated")


def with_estimates(receptors: pd.DataFrame, parts: pd.DataFrame) -> pd.DataFrame:
    """The receptors, with `estimated` true where it is true for any of their parts."""
    estimated = receptors["id"].isin(parts["id"][parts["estimated"] == "yes"])
    if estimated.any():
        names = list(receptors["name"][estimated])
        journal.warn("warning.estimated_receptors", count=len(names), names=names[:5])
    return receptors.assign(estimated=estimated)


def mark_estimates(
    tables: dict[str, pd.DataFrame], layers: dict[str, pd.DataFrame], receptors: pd.DataFrame | None
) -> None:
    """Add `estimated` to the inventory and, if any receptor is, to the tables of levels and measures."""
    if receptors is None:
        return
    ids = receptors["id"][receptors["estimated"]]
    for frames in (tables, layers):
        for name in frames.keys() & {"receptors", *(_RESTING if len(ids) else ())}:
            frames[name] = frames[name].assign(estimated=frames[name]["id"].isin(ids))
