"""The command `explain`."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich import box
from rich.table import Table
from rich.text import Text

from road_eia_gis.cli.console import console, reporting
from road_eia_gis.words import say, term, text_of

if TYPE_CHECKING:
    import pandas as pd

app = typer.Typer()
_TOTALS = ("contribution_db", "background_db", "predicted_db", "limit_db", "excess_db", "verdict", "remark")
_WIDTH = 160  # in a pipe, so that no figure is cut short


@app.command()
def explain(
    project: Annotated[Path, typer.Argument(metavar="PROJECT.toml", help="The project file.")],
    receptor: Annotated[str, typer.Argument(help="Its name, or its number in the tables.")],
    year: Annotated[int | None, typer.Option(help="One year only.")] = None,
    floor: Annotated[int | None, typer.Option(help="One floor only.")] = None,
) -> None:
    """One receptor's noise, term by term, with formulas and clauses."""
    from road_eia_gis.commands import explanation

    with reporting() as record:
        found = explanation.explain(project, receptor, year, floor)
    screen = console()
    language = record.language
    screen.width = screen.width if screen.is_terminal else _WIDTH
    screen.print(say("explain.traffic", language, name=found.levels["name"].iloc[0]), style="bold")
    headers = [say(f"column.{name}", language) for name in found.traffic]
    screen.print(
        _console_table(headers, found.traffic.astype({"year": str}).to_numpy(), language), soft_wrap=False
    )
    for (point, height), levels in found.levels.groupby(["point", "height_m"]):
        terms = found.terms[(found.terms["point"] == point) & (found.terms["height_m"] == height)]
        screen.print(say("explain.point", language, **{"r_m": 0, **levels.iloc[0]}), style="bold")
        screen.print(_terms_table(levels, terms, language), soft_wrap=False)
    screen.print(say("explain.formulas", language), style="bold")
    for code, clause in found.terms[["term", "clause"]].drop_duplicates().to_numpy():
        values = {"term": term(code), "formula": say(f"explain.{code}", language), "clause": clause}
        screen.print("  " + say("explain.formula", language, **values))
    screen.print("  " + say("explain.predicted", language, clause=found.levels["clause"].iloc[0]))
    for warning in record.warnings:
        screen.print(warning.text(language), style="yellow")


def _terms_table(levels: "pd.DataFrame", terms: "pd.DataFrame", language: str) -> Table:
    """Tabulate a receptor's noise terms and resulting levels, with a column for each year and period."""
    cases = list(zip(levels["year"], levels["period"], strict=True))
    rows = []
    nothing = 0 * levels["contribution_db"]  # no number at all where the road is silent
    for code, values in terms.groupby("term", sort=False):
        by_case = values.set_index(["year", "period"])["value_db"]
        rows.append([code, *(by_case.get(case, absent) for case, absent in zip(cases, nothing, strict=True))])
    rows += [
        [say(f"column.{name}", language), *levels[name]] for name in _TOTALS if levels[name].notna().any()
    ]
    headers = [f"{year} {text_of(term(period), language)}" for year, period in cases]
    return _console_table(
        [say("column.term", language), *headers], rows, language, rule_after=terms["term"].nunique()
    )


def _console_table(
    headers: list[str], rows: Iterable[Iterable[object]], language: str, rule_after: int = 0
) -> Table:
    """Build a console table from headers and rows, with a rule after one of the rows."""
    table = Table(box=box.HORIZONTALS)
    for number, header in enumerate(headers):
        table.add_column(Text(header), justify="right" if number else "left", overflow="fold")
    for number, row in enumerate(rows, 1):
        table.add_row(*(Text(_cell_text(cell, language)) for cell in row), end_section=number == rule_after)
    return table


def _cell_text(cell: object, language: str) -> str:
    """Format a table cell: a number to two decimals, NaN as a dash, a code in words."""
    if isinstance(cell, float):
        return f"{cell:z.2f}" if cell == cell else "-"
    return text_of(term(str(cell)), language)
