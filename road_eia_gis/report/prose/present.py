"""The environment as it is: noise at the receptors, and the problems that already exist."""

from collections.abc import Iterator

from road_eia_gis.judging.naming import named
from road_eia_gis.report.blocks import Sentence
from road_eia_gis.report.prose.facts import excess, finding, is_reconstruction, span, table_of
from road_eia_gis.report.receptor_records import present_levels
from road_eia_gis.report.wording import sentence
from road_eia_gis.results import Results
from road_eia_gis.words import Message, term


def noise(results: Results) -> Iterator[Sentence]:
    """Give the present levels of the receptors that were not measured. Those measured are findings."""
    language = results.language
    table = present_levels(results)
    measured = table_of(results, "noise_measurements", "receptor_name")
    if len(table):
        levels = [
            Message("prose.one_span", period=term(str(period)), span=span(values))
            for period, values in table.groupby("period")["present_db"]
        ]
        key = "present_levels.others" if measured["receptor_name"].notna().any() else "present_levels"
        yield sentence(key, language, verdict=True, items=levels, count=table["id"].nunique())
        over = table[table["excess_db"] > 0]
        if len(over):
            most = excess(over["excess_db"].max())
            yield sentence("present.over", language, verdict=True, names=named(over["name"]), most=most)
        elif table["excess_db"].notna().all():
            yield sentence("present.within", language, verdict=True)
        derived = table["name"].isin(measured["receptor_name"])
        if derived.any():
            yield sentence("present_derived", language, verdict=True, names=named(table["name"][derived]))
        yield sentence("not_measured.details" if derived.all() else "not_measured", language)
    elif len(measured):
        yield sentence("not_measured.details", language)


def noise_over_today(results: Results) -> list[object]:
    """Name the places where the present noise is over its limit, whether measured or taken as given."""
    measured = table_of(results, "noise_measurements", "name", "verdict")
    taken = present_levels(results)
    return [name for table in (measured, taken) for name in table["name"][table["verdict"] == "exceeds"]]


def problems(results: Results) -> Iterator[Sentence]:
    """Draft the problems that exist before the project, from every present state that exceeds a limit."""
    language = results.language
    nature = results.project.report.nature.strip().lower()
    if is_reconstruction(results):
        yield sentence("legacy.rebuilt", language)
    elif nature in ("新建", "new"):
        yield sentence("legacy.new", language)
    found = []
    if names := noise_over_today(results):
        found.append(sentence("legacy_noise", language, verdict=True, names=named(names)))
    if air := finding(results, "not_attaining"):
        found.append(sentence("legacy_air", language, verdict=True, names=air.values["names"]))
    for key, name in (
        ("samples", "baseline_samples"),
        ("water", "water_quality"),
        ("ground", "groundwater_quality"),
    ):
        table = table_of(results, name, "name", "verdict", "averaging")
        over = table[table["verdict"] == "exceeds"]
        if "averaging" in over:
            over = over[over["averaging"] != "annual"]
        if len(over):
            found.append(sentence(f"legacy_{key}", language, verdict=True, names=named(over["name"])))
    yield from found
    yield sentence("legacy_wanted.rebuilt" if is_reconstruction(results) else "legacy_wanted", language)
