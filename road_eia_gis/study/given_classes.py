"""The acoustic classes that a receptor gives itself: its `zone`, and the classes in which it has households.

What is given holds. The zoning says only where in the receptor each class lies.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.arrays import Bools, Floats
from road_eia_gis.road import RoadModel
from road_eia_gis.study.receptors import COUNTS
from road_eia_gis.study.survey_table import BY_CLASS
from road_eia_gis.study.zones import Zoning
from road_eia_gis.words import Message

_STRIP = "4a"
_CLASS_OF_COLUMN = {column: column.removeprefix("households_") for column in BY_CLASS}
_COARSE_STEPS_M = np.arange(0, 201, 5.0)
_FINE_STEPS_M = np.arange(-4.5, 0.1, 0.5)


def with_given_classes(
    spots: pd.DataFrame, parts: pd.DataFrame, zoning: Zoning, road: RoadModel
) -> pd.DataFrame:
    """Give each class that a survey names its own spots, with their `zone` and their share of the people.

    `spots` have `mapped_zone`, the class that the zoning gives. `parts` have `group`, a number for those that
    share their households, and `households_moved`, those of their buildings that are cleared.
    """
    names_classes = (parts[BY_CLASS] > 0).any(axis=1) | parts["zone_beyond_strip"].notna()
    surveyed = parts[names_classes.groupby(parts["group"]).transform("any")]
    group = spots["part"].map(surveyed["group"])
    spots_by_group = dict(iter(spots.groupby(group)))
    found = [spots[group.isna()]]
    set_back = []
    for number, own_parts in surveyed.groupby("group"):
        if number in spots_by_group:
            found.append(_spots_by_class(spots_by_group[number], own_parts, zoning, road))
            set_back += list(found[-1]["name"][found[-1]["set_back"]].unique())
    if set_back:
        names = list(dict.fromkeys(set_back))
        journal.assume("assumption.back_rows", count=len(names), names=names[:5])
    return pd.concat(found).sort_index(kind="stable").reset_index(drop=True)


def contradicted_classes(spots: pd.DataFrame, zoning: Zoning) -> Bools:
    """Mark the spots whose own class is not that of the road's strip or of a drawn zone, with a warning."""
    differs = (spots["zone"].notna() & (spots["zone"] != spots["mapped_zone"])).to_numpy(bool, copy=True)
    given = spots[differs]
    is_drawn = np.zeros(len(given), bool)
    for area in zoning.drawn.values():
        is_drawn |= shapely.intersects_xy(area, given["x"].to_numpy(float), given["y"].to_numpy(float))
    about_the_strip = (given["zone"] == _STRIP) | (given["mapped_zone"] == _STRIP)
    differs[differs.nonzero()] = about_the_strip | is_drawn
    doubtful = spots[differs].drop_duplicates("id")
    cases = [
        Message("text.class_against", name=row.name, given=row.zone, mapped=row.mapped_zone)
        for row in doubtful[:5].itertuples()
    ]
    if cases:
        journal.warn("warning.class_contradicts", count=len(doubtful), cases=cases)
    return differs


def _spots_by_class(
    spots: pd.DataFrame, parts: pd.DataFrame, zoning: Zoning, road: RoadModel
) -> pd.DataFrame:
    """The spots of one surveyed receptor. `set_back` marks those that were added behind its first row."""
    spots = spots.assign(set_back=False)
    is_one_row = not shapely.area(parts["shape"].to_numpy()).any() and spots["building_id"].isna().all()
    shares = _counted_shares(parts, zoning.settings.zone)
    if is_one_row:
        shares = shares or _named_shares(spots)
        return pd.concat(_rows_of_houses(spots, shares, zoning, road))
    return _shared_by_class(spots, shares, zoning, road) if shares else spots


def _counted_shares(parts: pd.DataFrame, usual_class: str) -> dict[str, float]:
    """The share of the households that stay in each class, the strictest first. Empty if none is counted.

    Households that only the total has are put in the strictest class. Those that move away are taken from the
    laxest, which is nearest to the road.
    """
    counts = parts[BY_CLASS].sum().rename(_CLASS_OF_COLUMN)
    counts = counts[counts > 0]
    if counts.empty:
        return {}
    own_classes = [zone for zone in parts["zone"].dropna() if zone < "4"]
    uncounted = parts["households"].sum() - counts.sum()
    if uncounted > 0.01:
        beyond = [*(zone for zone in counts.index if zone < "4"), *own_classes]
        strictest = min([*beyond, *parts["zone_beyond_strip"].dropna()], default=usual_class)
        counts[strictest] = counts.get(strictest, 0) + uncounted
    counts = counts.reindex(sorted({*counts.index, *own_classes}), fill_value=0.0)
    staying = counts.cumsum().clip(upper=counts.sum() - parts["households_moved"].sum()).clip(lower=0)
    counts = staying - staying.shift(fill_value=0)
    return (counts / (counts.sum() or 1)).to_dict()


def _named_shares(spots: pd.DataFrame) -> dict[str, float]:
    """The shares for a row of houses that has a class beyond the strip, but no households by class."""
    own = spots["zone"].fillna(spots["mapped_zone"].where(spots["mapped_zone"] == _STRIP))
    classes = sorted({*spots["zone_beyond_strip"].dropna(), *own.dropna()})
    if len(classes) > 1 and spots[COUNTS].any(axis=None):
        journal.assume("assumption.classes_share_equally")
    return dict.fromkeys(classes, 1 / len(classes))


def _rows_of_houses(
    first_row: pd.DataFrame, shares: dict[str, float], zoning: Zoning, road: RoadModel
) -> Iterator[pd.DataFrame]:
    """A copy of the first row for each class: class 4a or the laxest in its place, and the others behind."""
    front_class = _STRIP if _STRIP in shares else max(shares)
    for zone in sorted(shares, key=lambda zone: zone != front_class):
        row = first_row if zone == front_class else _copied_into_class(first_row, zone, zoning, road)
        yield row.assign(zone=zone, **{name: row[name] * shares[zone] for name in COUNTS})


def _shared_by_class(
    spots: pd.DataFrame, shares: dict[str, float], zoning: Zoning, road: RoadModel
) -> pd.DataFrame:
    """The spots of an area or of buildings, with each class's households among the spots in that class."""
    mapped = spots["mapped_zone"]
    strictest = min(shares)
    zone = mapped.where(mapped.isin(list(shares)) | (strictest == _STRIP), strictest)
    # All spots of a building carry its numbers. It counts in the class of its front, which is the laxest.
    home = spots["building_id"].fillna(pd.Series(-1.0 - np.arange(len(spots)), spots.index))
    home_class = zone.groupby(home).transform("max")
    homes = spots[~home.duplicated()]
    totals = homes[COUNTS].sum(min_count=1)
    weight_of_class = homes["households"].groupby(home_class).sum()
    share = spots["households"] / home_class.map(weight_of_class) * home_class.map(shares)
    found = [spots.assign(zone=zone, **{name: share.fillna(0) * totals[name] for name in COUNTS})]
    nearest = spots[spots["nearest"]]
    for missing in (zone for zone in shares if not weight_of_class.get(zone, 0)):
        row = _copied_into_class(nearest, missing, zoning, road)
        found.append(row.assign(zone=missing, **(totals * shares[missing] / max(len(row), 1))))
    return pd.concat(found)


def _copied_into_class(spots: pd.DataFrame, zone: str, zoning: Zoning, road: RoadModel) -> pd.DataFrame:
    """Copy spots straight away from the road to the first place in a class, or else outside the strip.

    Class 4a lies in front, so its copies stay. So do those for which there is no such place.
    """
    copies = spots.assign(nearest=False)
    if zone == _STRIP or spots.empty:
        return copies
    xy = spots[["x", "y"]].to_numpy(float)
    place = road.locate(shapely.points(xy), open_only=True)
    outward = (xy - place[["road_x", "road_y"]].to_numpy()) / place[["distance_m"]].to_numpy().clip(1e-6)
    exempt = spots["exempt"].to_numpy(bool)

    def classes_at(offsets_m: Floats) -> np.ndarray:
        """The classes [spot, step] at these distances behind each spot."""
        places = xy[:, None] + offsets_m[..., None] * outward[:, None]
        classes = zoning.classes(places.reshape(-1, 2), exempt.repeat(places.shape[1]))
        return classes.reshape(len(xy), -1)

    coarse = classes_at(_COARSE_STEPS_M)
    has_the_class = (coarse == zone).any(axis=1, keepdims=True)

    def fits(classes: np.ndarray) -> Bools:
        """True where the acoustic class is one in which a copy of the spot may stand."""
        return np.where(has_the_class, classes == zone, classes != _STRIP)

    fine_m = (_COARSE_STEPS_M[fits(coarse).argmax(axis=1), None] + _FINE_STEPS_M).clip(0)
    fine = classes_at(fine_m)
    chosen = np.arange(len(xy)), fits(fine).argmax(axis=1)
    x, y = (xy + fine_m[chosen][:, None] * outward).T
    return copies.assign(x=x, y=y, mapped_zone=fine[chosen], set_back=fine_m[chosen] > 0)
