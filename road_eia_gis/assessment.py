"""Runs the topics in order and gathers their results. It knows no formula."""

from collections.abc import Callable, Collection

from road_eia_gis import air, baseline, journal, land, management, noise, risk, scoping, water
from road_eia_gis.errors import InputError
from road_eia_gis.judging.reliance import unchecked_rules
from road_eia_gis.map_data import gather_map_data
from road_eia_gis.results import Part, Results
from road_eia_gis.study import Study, describe
from road_eia_gis.study.estimates import mark_estimates
from road_eia_gis.words import Message, term

Step = Callable[[Study, Results], Part]
"""From the study, and what the steps before have found, to one more part of the results."""


def _assess_scope(study: Study, _: Results) -> Part:
    """Run the scoping step, handing it what it needs to know of the noise."""
    return scoping.assess(study, noise.noise_reach(study), noise.receptor_levels(study))


STEPS: list[tuple[str, Step]] = [
    ("scoping", _assess_scope),
    ("noise", noise.assess),
    ("air", air.assess),
    ("baseline", baseline.assess),
    ("water", water.assess),
    ("water", water.assess_ground),
    ("land", land.assess),
    ("land", land.assess_soil),
    ("land", land.assess_people),
    ("land", land.assess_views),
    ("risk", risk.assess),
    ("management", management.assess),
]
TOPICS = tuple(dict.fromkeys(topic for topic, _ in STEPS))
_NEED_TRAFFIC = ("noise", "air")


def assess(study: Study, topics: Collection[str] = ()) -> Results:
    """Assess the topics named, or all of them, and return their results.

    Scoping always runs, as the others need its ranges. Management needs all the others.
    """
    results = Results(
        study.project, study.folder, study.rules, study.road.crs, journal.current(), study=study
    )
    wanted = TOPICS if not topics or "management" in topics else ("scoping", *topics)
    results.add(describe(study))
    for topic, step in STEPS:
        if topic in wanted and topic in _NEED_TRAFFIC and not study.project.traffic:
            results.add(_skip_topic_without_traffic(topic, asked=topic in topics))
        elif topic in wanted:
            with journal.step(topic):
                results.add(step(study, results))
    mark_estimates(results.tables, results.layers, study.receptors)
    results.unchecked_rules = unchecked_rules(study)
    results.map_data = gather_map_data(study, results)
    return results


def _skip_topic_without_traffic(topic: str, asked: bool) -> Part:
    """Give a topic that lacks traffic only a finding that says so, or refuse if it was asked for."""
    if asked:
        raise InputError("error.needs_traffic", topic=topic)
    return Part(topic, findings=[Message("finding.no_traffic", topic=term(topic))])
