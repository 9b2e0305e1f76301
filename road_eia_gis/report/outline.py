"""The subjects that documents are made of, and what goes into each.

Every table, picture and sentence of method has an address, `topic/name`: the name of a table or of a
picture's file, or a message's key without its group. It goes to the subject with the longest pattern that
matches. What matches none, such as a new topic, becomes a subject of its own among the predictions.
Findings name their subject and their table in `findings.toml`.
"""

from collections.abc import Callable, Iterable, Sequence
from fnmatch import fnmatchcase
from functools import partial
from typing import NamedTuple

from road_eia_gis.report.blocks import Sentence
from road_eia_gis.report.prose import air, general, land, noise, present, water, works
from road_eia_gis.results import Results


class Passage(NamedTuple):
    """A paragraph and the tables that it speaks of. It has the findings whose evidence they are."""

    tables: str = ""
    """Patterns, with spaces between them."""
    lead: Callable[[Results], Iterable[Sentence]] | None = None
    """Sentences of our own, which come first."""
    in_full: str = ""
    """Tables and charts that a briefly assessed topic does without, but for the rows that exceed a limit."""
    charts: str = ""
    """Charts that are printed only with one of the tables."""


class Subject(NamedTuple):
    """Its heading is the word `section.<key>`. What its passages leave over follows them."""

    takes: str = ""
    passages: Sequence[Passage] = ()
    graded_as: str = ""
    optional: bool = False
    """Whether it is left out when there is nothing to say."""
    phase: str = "operation"
    """`project`, `present`, `siting`, `construction`, `operation` or `measures`."""


_project = partial(Subject, phase="project")
_present = partial(Subject, phase="present")
_siting = partial(Subject, phase="siting")
_construction = partial(Subject, phase="construction")
_measures = partial(Subject, phase="measures")

SUBJECTS = {
    "features": _project("scoping/overview scoping/location*", [Passage(lead=general.project)]),
    "sources": _project("report/sources", [Passage("sources", general.basis)]),
    "standards": _project(
        "report/*_limits",
        [
            Passage("noise_limits", noise.limits),
            Passage("air_limits", air.limits),
            Passage("water_limits", water.limits),
        ],
    ),
    "scope": _project(
        "scoping/* air/grade land/ecology_stretches land/ecology_grades land/ecology",
        [Passage("grades", general.grades), Passage("ecology_grades"), Passage("ranges", general.ranges)],
    ),
    "targets": _project(
        "scoping/receptors scoping/targets* scoping/protected_areas* report/protected_waters",
        [
            Passage("receptors", noise.targets),
            Passage("protected_areas", general.areas),
            Passage("protected_waters", water.targets),
        ],
    ),
    "road": _project(
        "road/* report/road_* scoping/profile* */profile*",
        [Passage("road_figures road_structures", works.road), Passage("road_rebuilt", works.rebuilding)],
    ),
    "layout": _project("land/sites", [Passage("sites", works.layout)]),
    "works": _project("report/machines", [Passage("machines", works.plan)]),
    "traffic": _project("road/traffic", [Passage("traffic", general.traffic)], optional=True),
    "parameters": _project("report/parameters", [Passage("parameters", general.parameters)], optional=True),
    "present_ecology": _present("land/vegetation*", [Passage(in_full="*")], "ecology"),
    "present_noise": _present(
        "noise/present_* noise/noise_measurements report/present_*",
        [Passage("noise_measurements"), Passage("present_levels", present.noise)],
    ),
    "baseline": _present("baseline/*", [Passage("*attainment"), Passage("*samples")], "air"),
    "present_water": _present(
        "water/*quality* groundwater/*quality* water/water_indices groundwater/water_indices",
        [Passage("water/*"), Passage("groundwater/*")],
    ),
    "legacy": _present(passages=[Passage(lead=present.problems)]),
    "overlay": _siting(
        "scoping/crosses* scoping/occupies scoping/overlay* land/*passage* scoping/area_* */area_*",
        [Passage("*")],
    ),
    "siting": _siting("land/site_* air/*siting* air/site_*", [Passage("land/*"), Passage("air/*")]),
    "land": _construction(
        "land/*",
        [Passage("land_take", land.take), Passage(in_full="biomass"), Passage(in_full="land*")],
        "ecology",
    ),
    "soil": _construction("soil/*", [Passage("erosion"), Passage("earthwork")]),
    "construction_noise": _construction(
        "noise/construction* noise/vibration* noise/*fixed*construction* noise/noise_fixed",
        [
            Passage("*_boundary *_compliance", in_full="construction_noise"),
            Passage("construction_receptors", noise.construction),
        ],
        "noise",
    ),
    "dust": _construction("air/*dust*"),
    "construction_water": _construction(
        "construction/sewage construction/river_prediction construction/oxygen_sag",
        [Passage("sewage", water.of_the_works), Passage(in_full="river_prediction oxygen_sag")],
        "water",
    ),
    "construction_waste": _construction(
        "construction/solid_waste", [Passage("*", partial(general.waste, phase="construction"))]
    ),
    "people": _construction("people/*", [Passage("demolition"), Passage("settlements*"), Passage("local*")]),
    "noise": Subject(
        "noise/* scoping/receptor_* */receptor_*",
        [
            Passage("noise_receptors", noise.receptors),
            Passage("noise_floors noise_vertical_*"),
            Passage("noise_compliance", noise.reach, "noise_profile"),
        ],
        "noise",
    ),
    "air": Subject(
        "air/*",
        [
            Passage("air_highest", air.receptors, "air_receptors air_series"),
            Passage(lead=air.emissions, in_full="air_totals air_emissions air_portals"),
            Passage(lead=air.profile, in_full="air_wind_rose air_profile"),
        ],
        "air",
    ),
    "stacks": Subject(
        "air/*stack* air/*capacity* air/air_sources", [Passage("*", air.stacks)], optional=True
    ),
    "water": Subject(
        "water/*",
        [
            Passage("water_crossings water_targets"),
            Passage(lead=water.runoff, in_full="runoff"),
            Passage("sewage", partial(water.sewage, phase="operation")),
            Passage(in_full="river_prediction oxygen_sag"),
        ],
        "water",
    ),
    "groundwater": Subject("groundwater/*", [Passage("*_targets")]),
    "waste": Subject(
        "management/*waste*", [Passage("*", partial(general.waste, phase="operation"))], optional=True
    ),
    "risk": Subject("risk/*", [Passage("risk_stretches"), Passage("accidents")]),
    "landscape": Subject("landscape/*", optional=True),
    "noise_measures": _measures(
        "noise/*barrier* noise/noise_measures* noise/*mitigat* noise/*setback* noise/*_after* "
        "noise/*window* noise/*insulation* noise/*_cost* noise/*cure*",
        [
            Passage("noise_measures"),
            Passage("barriers_proposed"),
            Passage("noise_mitigated", noise.after_measures),
            Passage("barrier_options", noise.options, charts="*options*"),
            Passage("*setback*"),
        ],
        optional=True,
    ),
    "investment": _measures("management/*"),
    "monitoring": _measures("management/*monitoring* land/*monitoring*"),
}
RETOLD_METHODS = "noise/noise air/air_worst* noise/noise_points"
"""The sentences of method whose content our own sentences give."""
FOR_THE_WORKBOOK = (
    "noise_terms noise_vertical noise_exposure construction_vibration air_traffic air_maxima "
    "air_stack_profile air_wind_rose air_profile ecology_monitoring views occupied occupied_overlaps"
)
"""The tables that no document prints."""


def of_phase(phase: str) -> list[str]:
    """List the keys of the subjects of one phase, in the order in which documents have them."""
    return [key for key, subject in SUBJECTS.items() if subject.phase == phase]


def matches(address: str, patterns: str) -> bool:
    """True if any of the patterns matches an address. One without a topic matches the name alone."""
    name = address.partition("/")[2]
    return any(fnmatchcase(address if "/" in pattern else name, pattern) for pattern in patterns.split())


def section_for(address: str) -> str | None:
    """The key of the subject that takes an address."""
    found = [
        (len(pattern), key)
        for key, subject in SUBJECTS.items()
        for pattern in subject.takes.split()
        if fnmatchcase(address, pattern)
    ]
    return max(found)[1] if found else None
