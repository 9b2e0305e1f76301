"""Names of places as sentences list them."""

from collections.abc import Iterable

import pandas as pd

from road_eia_gis.words import Message

_MOST_NAMED = 8


def named(names: Iterable[object]) -> list[object] | Message:
    """List each name once. A list too long for a sentence is cut, and ends in "and others"."""
    distinct = list(dict.fromkeys(names))
    if len(distinct) <= _MOST_NAMED:
        return distinct
    return Message("prose.and_others", names=distinct[:_MOST_NAMED])


def receptor_names(receptors: pd.DataFrame) -> pd.Series:
    """Give each receptor a name that no other has, indexed by `id`.

    Namesakes get their chainage, and if they share that too, their number.
    """
    rows = receptors.set_index("id")
    names = rows["name"].astype(str)
    names = names.mask(names.duplicated(keep=False), names + " " + rows["chainage"].astype(str))
    return names.mask(names.duplicated(keep=False), names + " #" + rows.index.astype(str))
