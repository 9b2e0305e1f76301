"""The land that the project uses."""

from collections.abc import Iterator

from road_eia_gis.report.blocks import Sentence
from road_eia_gis.report.prose.facts import finding, old_road_hm2
from road_eia_gis.report.wording import sentence
from road_eia_gis.results import Results


def permanent_and_temporary(results: Results) -> Iterator[Sentence]:
    """Give the permanent land, with the part of it that is already road, and the temporary land."""
    found = finding(results, "land_take", "land_take_permanent")
    if found is None:
        return
    language = results.language
    new_hm2 = found.values["permanent_m2"]  # the finding has its areas in hm²
    old_hm2 = old_road_hm2(results)
    if old_hm2:
        key = "land.rebuilt" if new_hm2 else "land.no_new"
        yield sentence(key, language, whole=new_hm2 + old_hm2, old=old_hm2, new=new_hm2)
    else:
        yield sentence("land", language, new=new_hm2, bridges=found.values["bridges_m2"])
    if found.key == "finding.land_take":
        yield sentence("temporary_land", language, area=found.values["temporary_m2"])
    else:
        yield sentence("temporary_land.unknown", language)


def take(results: Results) -> Iterator[Sentence]:
    """Give the land used, and the basic farmland in it."""
    yield from permanent_and_temporary(results)
    if found := finding(results, "farmland", "farmland_permanent"):
        permanent = found.values["permanent_farmland_m2"]
        temporary = found.values["temporary_farmland_m2"]
        if not permanent:
            yield sentence("farmland.none", results.language, verdict=True)
        else:
            yield sentence("farmland", results.language, verdict=True, area=permanent)
        if temporary:
            yield sentence("temporary_farmland", results.language, verdict=True, area=temporary)
