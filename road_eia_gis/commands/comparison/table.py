"""The comparison as results: one table, one layer, and findings."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import geopandas as gpd
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.commands.comparison.alternatives import Alternative
from road_eia_gis.commands.comparison.indicators import UNITS, indicators
from road_eia_gis.errors import InputError
from road_eia_gis.io.crs import is_local
from road_eia_gis.results import Part, Results
from road_eia_gis.words import Message, term

EQUAL = "equal"
NOT_ASSESSED = "not_assessed"


def side_by_side(alternatives: Sequence[Alternative]) -> Results:
    """Build the results that compare the alternatives, in the CRS and language of the first."""
    first = alternatives[0].results
    year = _shared_year(alternatives)
    if len(standards := sorted({each.results.standard for each in alternatives})) > 1:
        journal.warn("warning.compare_standards", names=standards)
    # Rounded as printed, so that nothing is called better by a difference that cannot be seen.
    values = pd.DataFrame({each.label: indicators(each.results, year) for each in alternatives})
    values = values.T.round({name: decimals(name) for name in UNITS}).T
    best = [_best_alternatives(row) for _, row in values.iterrows()]
    table = values.assign(better=best).reset_index(names="indicator")
    table.insert(1, "unit", table["indicator"].map(UNITS))
    part = Part("comparison", {"alternatives": _alternatives_layer(alternatives)}, {"comparison": table})
    part.findings += _comparison_findings(table, alternatives)
    part.method.append(Message("method.comparison"))
    if year is not None:
        part.method.append(Message("method.comparison_noise", year=year))
    project = first.project.model_copy(update={"name": ""})
    results = replace(
        first,
        project=project,
        journal=journal.current(),
        layers={},
        tables={},
        grids={},
        parts=[],
        map_data={},
    )
    results.add(part)
    return results


def decimals(indicator: str) -> int:
    """The number of decimals to which an indicator is printed and compared."""
    return 2 if UNITS[indicator] == "ten_thousand_yuan" else 0


def letters_of(better: str) -> list[str]:
    """The alternatives that a cell of the column `better` names."""
    return [] if better in (EQUAL, NOT_ASSESSED) else better.split(", ")


def _best_alternatives(row: pd.Series) -> str:
    """The letters of the alternatives with a row's lowest value, or that they are equal or unknown."""
    if row.isna().any():
        return NOT_ASSESSED
    return EQUAL if row.nunique() == 1 else ", ".join(label[0] for label in row.index[row == row.min()])


def _shared_year(alternatives: Sequence[Alternative]) -> int | None:
    """The last traffic year that all alternatives have, or None. Warn if their years differ."""
    years = [{row.year for row in each.results.project.traffic} for each in alternatives]
    if any(each != years[0] for each in years):
        journal.warn("warning.compare_years")
    return max(set.intersection(*years), default=None)


def _alternatives_layer(alternatives: Sequence[Alternative]) -> gpd.GeoDataFrame:
    """Put the centre lines of all alternatives into one layer, in the CRS of the first."""
    crs = alternatives[0].results.crs
    columns = ["route", "from_m", "to_m", "type", "geometry"]
    if len({is_local(each.results.crs) for each in alternatives}) > 1:
        raise InputError("error.compare_local")
    frames = [
        each.results.layers["alignment"][columns].to_crs(crs).assign(name=each.label) for each in alternatives
    ]
    return pd.concat(frames, ignore_index=True)[["name", *columns]]


def _comparison_findings(table: pd.DataFrame, alternatives: Sequence[Alternative]) -> Iterator[Message]:
    """Yield the indicators on which each alternative is best, and those that were not assessed."""

    def indicator_names(rows: pd.Series) -> list[Message | str]:
        """The indicators of the marked rows, in words."""
        return list(map(term, table["indicator"][rows]))

    for each in alternatives:
        won = indicator_names(
            table["better"].map(lambda better, letter=each.letter: letter in letters_of(better))
        )
        yield Message("finding.better_on" if won else "finding.better_on_none", name=each.label, names=won)
    if unknown := indicator_names(table["better"] == NOT_ASSESSED):
        yield Message("finding.compare_not_assessed", names=unknown)
