"""The proposed measures as paragraphs and as the checklist, and the self-check tables."""

from collections.abc import Collection, Iterator, Sequence

from road_eia_gis.report.blocks import Block, Exhibit, Label, Prose, Sentence
from road_eia_gis.report.cells import Cell
from road_eia_gis.report.measures import PHASES, ROWS, Proposal
from road_eia_gis.report.printed_table import Printed
from road_eia_gis.report.prose.facts import finding, grade_of, table_of
from road_eia_gis.report.wording import plain, sentence, typeset
from road_eia_gis.results import Results
from road_eia_gis.words import Message, say, term, text_of
from road_eia_gis.words.labels import capital

_NOTHING = "/"
_GLUE = "\u00a0"  # keeps a box on the line of its words


def proposed(
    offered: Sequence[Proposal], phase: str, language: str, rows: Collection[str] = ROWS
) -> Iterator[Block]:
    """Write a paragraph for each row of the checklist that has measures in a phase."""
    for row in rows:
        if own := [each for each in offered if (each.row, each.phase) == (row, phase) and each.text]:
            lead = sentence("proposal", language, (phase, row), row=Message(f"checklist.{row}"))
            yield Prose([lead, *(Sentence(f"{phase} {row} {each.when}", each.text) for each in own)])


def checklist(offered: Sequence[Proposal], results: Results, titled: bool) -> Exhibit:
    """Part six of the report form. The noise measures that were designed come first in their cell."""
    language = results.language
    between = say("text.between_sentences", language)
    designed = filter(
        None, [finding(results, "noise_measures", "noise_measures_uncosted"), finding(results, "barriers")]
    )
    offered = [
        *(Proposal("noise", "operation", "", plain(each, language), "") for each in designed),
        *offered,
    ]
    rows = []
    for row in ROWS:
        cells = [say(f"checklist.{row}", language)]
        for phase in PHASES:
            own = [each for each in offered if (each.row, each.phase) == (row, phase)]
            cells += [
                between.join(filter(None, (getattr(each, key) for each in own)))
                for key in ("text", "acceptance")
            ]
        rows.append([Cell(typeset(text, language) or _NOTHING) for text in cells])
    header: list[tuple[str, ...]] = [(say("checklist.element", language),)]
    header += [
        (say(f"checklist.{phase}", language), say(f"checklist.{column}", language))
        for phase in PHASES
        for column in ("measures", "acceptance")
    ]
    title = say("checklist.title", language) * titled
    notes = [say("checklist.note", language)]
    return Exhibit(Label("table", "checklist"), Printed("checklist", title, header, rows, notes=notes))


def noise_check(results: Results) -> Exhibit:
    """Build the self-check table for noise, ticking only what the run shows."""
    levels = table_of(results, "noise_receptors", "id", "zone", "verdict")
    measured = table_of(results, "noise_measurements", "name", "verdict")
    ranges = table_of(results, "ranges", "topic", "width_m")
    plan = table_of(results, "monitoring_plan", "topic")
    widest = ranges["width_m"][ranges["topic"] == "noise"].max()
    judged = measured[measured["verdict"].isin(["complies", "exceeds"])]
    share = (judged["verdict"] == "complies").groupby(judged["name"]).all().mean()
    after = table_of(results, "noise_mitigated", "id", "verdict")
    rows = {
        "grade": _grade_boxes(results, "noise"),
        "range": {"at_200": widest == 200, "over_200": widest > 200, "under_200": widest < 200},
        "factor": {"leq": True, "lmax": False},
        "standard": {"national_standard": True, "local_standard": False},
        "zone": {
            Message("text.zone_class", zone=z): z in {*levels["zone"], *measured.get("zone", ())}
            for z in ("0", "1", "2", "3", "4a", "4b")
        },
        "years": text_of(list(table_of(results, "traffic", "year")["year"].unique()), results.language),
        "survey": {
            "measured": len(measured) > 0,
            "modelled": "existing_roads" in results.layers,
            "collected": False,
        },
        "share": f"{100 * share:.0f}%" if len(judged) else "",
        "source_survey": {"measured": False, "from_formula": True},
        "model": {"guideline_model": False, "model_as_given": True},
        "before": _compliance_boxes(levels["verdict"]),
        "after": _compliance_boxes([*after["verdict"], *levels["verdict"][~levels["id"].isin(after["id"])]]),
        "monitoring": {"at_targets": (plan["topic"] == "noise").any(), "at_boundary": False},
        "conclusion": {"feasible": False, "not_feasible": False},
    }
    return _self_check("noise", rows, results.language)


def ecology_check(results: Results) -> Exhibit:
    """Build the self-check table for ecology, ticking only what the run shows."""
    areas = table_of(results, "protected_areas", "kind", "relation")
    tables = results.tables
    near = set(areas["kind"][areas["relation"] != "outside"])
    kinds = (
        "national_park",
        "nature_reserve",
        "scenic_area",
        "forest_park",
        "wetland",
        "red_line",
        "protected_species",
    )
    classes = set(table_of(results, "ecology_monitoring", "monitoring")["monitoring"])
    rows = {
        "targets": {term(kind): kind in near for kind in kinds},
        "impact": {"taking": True, "disturbing": True},
        "grade": _grade_boxes(results, "ecology"),
        "survey": {
            "collected": "protected_areas" in tables,
            "remote_sensing": "vegetation_cover" in tables,
            "plots": False,
        },
        "content": {
            key: key in tables for key in ("land_cover", "vegetation_cover", "biomass", "landscape_indices")
        },
        "monitoring": {term(name): name in classes for name in ("whole_life", "long_term", "routine")},
        "conclusion": {"feasible": False, "not_feasible": False},
    }
    return _self_check("ecology", rows, results.language)


def _grade_boxes(results: Results, topic: str) -> dict:
    """Give a box for each grade, with that of the topic ticked."""
    return {term(f"grade_{grade}"): grade == grade_of(results, topic) for grade in (1, 2, 3)}


def _compliance_boxes(verdicts: Collection[str]) -> dict:
    """Give the boxes for compliance. Neither is ticked while a verdict is open and none fails."""
    return {"met": set(verdicts) == {"complies"}, "not_met": "exceeds" in set(verdicts)}


def _self_check(topic: str, rows: dict, language: str) -> Exhibit:
    """Print a self-check. A row is a text, or boxes by their words. A filled box is in every font."""

    def boxes(answers: dict | str) -> str:
        if isinstance(answers, str):
            return answers or _NOTHING
        words = (
            (Message(f"self_check.{a}") if isinstance(a, str) else a, ticked) for a, ticked in answers.items()
        )
        return "\u3000".join(
            f"{'■' if ticked else '□'}{_GLUE}{capital(word.text(language))}" for word, ticked in words
        )

    cells = [
        [Cell(say(f"self_check.{key}", language)), Cell(typeset(boxes(answers), language))]
        for key, answers in rows.items()
    ]
    header: list[tuple[str, ...]] = [(say(f"self_check.{key}", language),) for key in ("item", "answer")]
    title = say(f"self_check.{topic}", language)
    notes = [say("self_check.note", language)]
    return Exhibit(Label("table", f"check {topic}"), Printed("self_check", title, header, cells, notes=notes))
