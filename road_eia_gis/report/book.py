"""The report as a book (报告书)."""

from collections.abc import Iterator

from road_eia_gis.report import checklists
from road_eia_gis.report.blocks import Block, Prose
from road_eia_gis.report.documents import Document
from road_eia_gis.report.measures import PHASES
from road_eia_gis.report.outline import of_phase
from road_eia_gis.report.prose import summary
from road_eia_gis.report.wording import sentence

CHAPTERS = {
    "overview": "features process screening concerns",
    "general": "sources standards scope zoning targets",
    "engineering": "road layout works traffic parameters",
    "present": " ".join(["setting", *of_phase("present")]),
    "predictions": " ".join(
        [*of_phase("siting"), *of_phase("construction"), "noise_model", *of_phase("operation")]
    ),
    "measures": "noise_measures construction operation checklist",
    "economics": "investment benefits",
    "management": "managing monitoring",
    "conclusions": "summary consultation verdict",
}
_BY_HAND = "process screening concerns zoning setting benefits managing consultation verdict"


def write_book(document: Document) -> None:
    """Write the report book (报告书), from the cover to the attachments."""
    document.cover(contents=True)
    document.pages.write(_chapters(document))


def _chapters(document: Document) -> Iterator[Block]:
    """Give the chapters in turn, then the self-checks and the place for attachments."""
    results = document.results
    own = _own_sections(document)
    for chapter, keys in CHAPTERS.items():
        yield document.chapter(chapter)
        for key in keys.split() + document.subjects.others() * (chapter == "predictions"):
            yield from document.section(key, own.get(key))
    checks = {"noise": checklists.noise_check, "land": checklists.ecology_check}
    if tables := [check(results) for key, check in checks.items() if document.subjects.assessed(key)]:
        yield document.chapter("self_check", numbered=False)
        yield from tables
    yield from (document.chapter("attachments", numbered=False), *document.gap("attachments"))


def _own_sections(document: Document) -> dict[str, list[Block]]:
    """Give the sections that are not made of one subject's findings."""
    results = document.results
    language = document.language
    own: dict[str, list[Block]] = {key: [] for key in _BY_HAND.split()}
    for phase in PHASES:
        own[phase] = [
            Prose([sentence("proposals", language)]),
            *checklists.proposed(document.proposals, phase, language),
        ]
    own["checklist"] = document.shown(checklists.checklist(document.proposals, results, titled=True))
    own["noise_model"] = document.noise_model()
    own["summary"] = list(summary.conclusions(results, document.unassessed()))
    return own
