"""The points of each receptor that are tabled, their table, and what it shows."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.arrays import Ints
from road_eia_gis.judging.naming import named
from road_eia_gis.judging.verdicts import excess_text, is_in_doubt
from road_eia_gis.noise.receptors.levels import Levels
from road_eia_gis.study import Study
from road_eia_gis.words import Message, term

POINT = ["id", "name", "point", "floor", "height_m"]
_LOUDER_DB = 0.15


def tabled_rows(levels: Levels) -> Ints:
    """Choose the points that the receptor table shows.

    They are all floors of the nearest spots, and of a side's loudest spot in each class if that
    tells more.
    The nearest spot of a village may lie in class 4a while the houses behind the strip exceed by more.
    """
    points = levels.points.assign(margin=levels.margin.max(axis=0))
    place = ["id", "side", "zone"]
    spots = points.groupby("spot").agg(dict.fromkeys([*place, "nearest"], "first") | {"margin": "max"})
    loudest = spots.sort_values("margin", ascending=False, kind="stable").drop_duplicates(place)
    nearest = spots[spots["nearest"]].groupby(place)["margin"].max().rename("known")
    known = loudest.join(nearest, on=place)["known"].fillna(-np.inf)
    more = (loudest["margin"] > known + _LOUDER_DB) | (loudest["margin"] > 0) & (known <= 0)
    is_tabled = points["nearest"] | points["spot"].isin(loudest.index[more])
    # Of the spots whose verdict is in doubt, one is tabled too: one that already is, or else the loudest.
    doubtful = points.assign(is_tabled=is_tabled)[levels.in_doubt.any(axis=0)]
    doubtful = doubtful.sort_values(["is_tabled", "margin"], ascending=False).drop_duplicates(place)
    rows = points[is_tabled | points["spot"].isin(doubtful["spot"])]
    return rows.sort_values(["id", "spot"], kind="stable").index.to_numpy()


def numbered(levels: Levels, rows: Ints, study: Study) -> Levels:
    """Select points' levels, and add each spot's number in its receptor, `section` and `distance_m`.

    The number is in the column `point`.
    """
    chosen = levels.take(rows)
    points = chosen.points
    points["id"] = points["id"].astype(int)
    points["point"] = (~points["spot"].duplicated()).groupby(points["id"]).cumsum()
    place = study.road.locate(shapely.points(points[["x", "y"]]), open_only=True)
    points[["section", "distance_m"]] = place[["section", "distance_m"]]
    return chosen


def receptor_table(tabled: Levels, study: Study) -> pd.DataFrame:
    """The `noise_receptors` table. `remark` says why a row has no level."""
    table = tabled.table([*POINT, "side", "distance_m"])
    on_road = np.repeat(tabled.points["on_road"].to_numpy(), len(tabled.scenarios))
    level = tabled.contribution.T.ravel()
    reasons = {"noise_on_road": on_road, "noise_indoors": np.isnan(level), "noise_silent": np.isinf(level)}
    table["remark"] = np.select(list(reasons.values()), list(reasons), "")
    if np.isnan(tabled.given).any():
        journal.warn("warning.no_noise_background")
    if names := list(table["name"][is_in_doubt(table)].unique()):
        journal.warn("warning.noise_in_doubt", count=len(names), names=names[:5])
    clause = study.rules["noise.limits"]["clause"]
    return table.assign(remark=table["remark"].mask(table["remark"] == ""), clause=clause)


def findings(table: pd.DataFrame) -> Iterator[Message]:
    """Word for each year and period how many receptors exceed the noise limit, and which most."""
    for (year, period), rows in table.groupby(["year", "period"]):
        over = rows[rows["verdict"] == "exceeds"].sort_values("excess_db", ascending=False)
        over = over.drop_duplicates("id")
        assessed = rows["id"][rows["verdict"] != "not_assessed"]
        values = {"year": year, "period": term(period), "count": assessed.nunique()}
        doubtful = rows[is_in_doubt(rows) & ~rows["id"].isin(over["id"])]
        if len(doubtful):
            yield Message(
                "finding.noise_in_doubt", year=year, period=term(period), names=named(doubtful["name"])
            )
        if len(over):
            worst = [
                Message("text.excess", name=r.name, excess=excess_text(r.excess_db))
                for r in over[:5].itertuples()
            ]
            yield Message("finding.noise_over", **values, over=len(over), worst=worst)
        elif doubtful.empty:
            partial = (rows["verdict"] == "contribution_within").any()
            yield Message(
                "finding.noise_contribution_within" if partial else "finding.noise_within", **values
            )
