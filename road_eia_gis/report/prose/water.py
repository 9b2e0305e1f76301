"""Water: its limits, the waters to protect, runoff, and sewage in each phase."""

from collections.abc import Iterator

from road_eia_gis.judging.naming import named
from road_eia_gis.project.water import Sewage
from road_eia_gis.report.blocks import Sentence
from road_eia_gis.report.prose.facts import of_phase, table_of, terms, waters_beside
from road_eia_gis.report.wording import sentence
from road_eia_gis.results import Results
from road_eia_gis.words import Message

_USERS = ("staff", "day_staff", "guests", "diners", "visitors", "cars_washed", "lorries_washed")


def limits(results: Results) -> Iterator[Sentence]:
    """Name the standard that sewage is held to, and its classes."""
    table = table_of(results, "sewage")
    if len(table):
        classes = sorted({row.discharge_class for row in results.project.water.sewage})
        grades = terms(f"grade_{number}" for number in classes)
        yield sentence("sewage_limits", results.language, clause=table["clause"].iloc[0], grades=grades)


def targets(results: Results) -> Iterator[Sentence]:
    """Name the waters that the road crosses or runs beside, what lies downstream, and the wells near it."""
    wells = table_of(results, "groundwater_targets", "name", "relation")
    waters = {
        "crossed": table_of(results, "water_crossings", "name")["name"],
        "beside": list(waters_beside(results)),
        "downstream": table_of(results, "water_targets", "name")["name"],
        "ground": wells["name"][wells["relation"] != "outside"],
    }
    for key, names in waters.items():
        if len(names):
            yield sentence(f"waters_{key}", results.language, names=named(names))


def runoff(results: Results) -> Iterator[Sentence]:
    """Give the rainfall that the runoff is reckoned from."""
    if "runoff" in results.tables:
        yield sentence("rainfall", results.language, rain=results.project.water.rainfall)


def of_the_works(results: Results) -> Iterator[Sentence]:
    """Give the sewage of the camps and the work in rivers, and leave a gap for the works' own waste water."""
    yield from sewage(results, "construction")
    crossings = table_of(results, "water_crossings", "name", "type")
    if len(names := crossings["name"][crossings["type"] != "tunnel"]):
        yield sentence("work_in_water", results.language, names=named(names))
    yield sentence("works_water_wanted", results.language)


def sewage(results: Results, phase: str) -> Iterator[Sentence]:
    """Give each site of a phase with its people and its sewage, and then the sites by their verdict."""
    language = results.language
    table = of_phase(table_of(results, "sewage", "name", "verdict"), phase, results)
    uses = [use for use in results.project.water.sewage if use.site in set(table["name"])]
    for use in uses:
        yield _sewage_of_site(use, table["sewage_m3_d"][table["name"] == use.site].iloc[0], language)
    failing = table[table["verdict"].isin(["exceeds", "needs_treatment"])]
    for verdict, rows in failing.groupby("verdict"):
        values = {"names": named(rows["name"]), "pollutants": terms(rows["pollutant"])}
        yield sentence(f"sewage_{verdict}", language, "", True, **values)
    if len(within := table[(table["verdict"] == "complies") & ~table["name"].isin(failing["name"])]):
        yield sentence("sewage_within", language, verdict=True, names=named(within["name"]))


def _sewage_of_site(use: Sewage, volume_m3_d: float, language: str) -> Sentence:
    """Say who uses a site and for how long, and whether the quota behind its sewage was given."""
    counts = {name: getattr(use, name) for name in _USERS if getattr(use, name)}
    users = [Message(f"prose.users_{name}", count=count) for name, count in counts.items()]
    days = Message("prose.days" if "days" in use.model_fields_set else "prose.days_default", days=use.days)
    quota = "default" if not use.staff_quota else "given" if list(counts) == ["staff"] else "mixed"
    values = {"name": use.site, "users": users, "days": days, "volume": volume_m3_d}
    quotas = Message(f"prose.quota_{quota}", litres=use.staff_quota)
    return sentence("site_sewage", language, use.site, False, **values, quota=quotas)
