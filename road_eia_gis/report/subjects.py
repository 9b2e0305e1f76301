"""From what a run found to the paragraphs, tables and pictures of each subject."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from road_eia_gis.report.asides import split_aside
from road_eia_gis.report.blocks import HERE, Block, Exhibit, Label, Picture, Prose, Sentence
from road_eia_gis.report.digests import document_tables
from road_eia_gis.report.findings import Finding, findings_of
from road_eia_gis.report.outline import (
    FOR_THE_WORKBOOK,
    RETOLD_METHODS,
    SUBJECTS,
    Passage,
    Subject,
    matches,
    section_for,
)
from road_eia_gis.report.parameters import with_stage_in_words
from road_eia_gis.report.printed_table import Printed
from road_eia_gis.report.prose import formulas
from road_eia_gis.report.prose.facts import is_brief
from road_eia_gis.report.wording import caveat, opening, plain, sentence
from road_eia_gis.results import Results
from road_eia_gis.words import Message, catalogue, say, term, text_of
from road_eia_gis.words.labels import capital, legal

if TYPE_CHECKING:
    from road_eia_gis.maps import Plate

_FOR_THE_AUTHOR = {"gap": "text.blank", "caveat": "text.to_check"}
"""The kinds of finding that are asides, and their markers."""
_DETAIL_MAPS = "air/air_*_[12]*"
_SENTENCE_END = re.compile(r"(?<=。)|(?<=\. )")


@dataclass
class _Content:
    """What one subject holds. Tables and charts come with their addresses."""

    method: list[Message] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    shown: list[tuple[str, Exhibit | Picture]] = field(default_factory=list)
    maps: list[Picture] = field(default_factory=list)
    assessed: bool = False


class Subjects:
    """One for each document, as it keeps track of the maps that the text refers to."""

    def __init__(self, results: Results, tables: dict[str, list[Printed]], plates: Sequence["Plate"]) -> None:
        self.results = results
        self.language = results.language
        self.maps: list[Picture] = []
        self.printed_numbers: dict[Label, str] = {}
        self._contents: dict[str, _Content] = defaultdict(_Content)
        for part in results.parts:
            for message in part.method:
                address = f"{part.topic}/{message.key.partition('.')[2]}"
                if not matches(address, RETOLD_METHODS):
                    self._content_at(address).method.append(message)
        for finding in findings_of(results):
            content = self._contents[finding.subject]
            content.findings.append(finding)
            content.assessed |= finding.kind in ("result", "measure")
        for address, versions in tables.items():
            content = self._content_at(address)
            content.assessed = True
            for number, table in enumerate(versions):
                content.shown.append((address, Exhibit(Label("table", f"{address} {number}"), table)))
        for plate in plates:
            self._sort_plate(plate)

    def others(self) -> list[str]:
        """List the topics that the outline does not know."""
        return [key for key in self._contents if key not in (*SUBJECTS, "special")]

    def assessed(self, key: str) -> bool:
        """True if a subject has a result or a table."""
        return key in self._contents and self._contents[key].assessed

    def heading(self, key: str) -> str:
        """Give the words of a subject's heading."""
        known = f"section.{key}" in catalogue()
        return say(f"section.{key}", self.language) if known else capital(text_of(term(key), self.language))

    def gaps(self, key: str) -> list[Message]:
        """Name each part of a subject that was not assessed."""
        gaps = [each for each in self._contents[key].findings if _has_a_name_as_gap(each)]
        return list(dict.fromkeys(Message(f"missing.{each.name}", **each.values) for each in gaps))

    def caveats(self, key: str, evidence: str = "*") -> list[Sentence]:
        """Give the caveats of a subject, or those on one of its tables."""
        findings = [each for each in self._contents[key].findings if each.kind == "caveat"]
        return [
            self._word_finding(each)
            for each in findings
            if evidence in ("*", each.evidence) and not each.retold
        ]

    def exhibit(self, address: str, lead: Sequence[Sentence] = ()) -> list[Block]:
        """A table taken out of its subject, after a paragraph that points to it."""
        shown = _take_matching(self._content_at(address).shown, address)
        return [Prose(sentences), *shown] if (sentences := [*lead, *self.pointers(shown)]) else []

    def method(self, key: str) -> list[Sentence]:
        """Say how a subject was computed. What two methods have in common is said once."""
        said: set[str] = set()
        sentences = []
        for message in self._contents[key].method:
            text = opening(plain(with_stage_in_words(message), self.language), self.language)
            parts = [part for part in _SENTENCE_END.split(text) if part.strip() not in said]
            said.update(part.strip() for part in parts)
            if any(parts):
                sentences.append(Sentence(_slot(message), "".join(parts).strip()))
        return sentences

    def blocks(self, key: str, method: bool | None = True, maps: bool = True) -> list[Block]:
        """Give the findings, each beside its table; then what was not assessed, and the method.

        Without the `method`, its caveats are still given, unless it is None: the document has it elsewhere.
        """
        subject = SUBJECTS.get(key, Subject())
        content = self._contents[key]
        brief = is_brief(self.results, subject.graded_as)
        blocks = list(self._passages(subject, content, brief))
        with_method = method and content.assessed and not brief
        closing = [] if with_method or method is None else self._caveats_of_method(key)
        if gaps := self.gaps(key):
            closing.append(sentence("missing.parts", self.language, items=gaps))
        elif subject.graded_as and _has_only_warnings(content):
            closing.append(self._not_assessed(key))
        if not blocks and not closing:
            return [] if subject.optional else [Prose([self._not_assessed(key)])]
        if closing:
            blocks.append(Prose(closing))
        if maps and isinstance(first := blocks[0], Prose):
            sheets = [each for each in content.maps if not (brief and _is_detail(each))]
            blocks[0] = Prose([*first.sentences, *self._see_maps(sheets)])
        if with_method:
            blocks += [Prose(self.method(key)), *formulas.of(key, self.results)]
        return blocks

    def lead(self, key: str) -> list[Sentence]:
        """Give a subject's first paragraph, later verdicts and gaps, if another document has the tables."""
        paragraphs = [each for each in self.blocks(key, method=False, maps=False) if isinstance(each, Prose)]
        return [
            each
            for number, paragraph in enumerate(paragraphs)
            for each in paragraph.sentences
            if not each.labels and (number == 0 or each.verdict or each.slot.startswith("missing"))
        ]

    def pointers(self, shown: Sequence[Exhibit | Picture]) -> list[Sentence]:
        """The sentence that says where tables and charts are."""
        titles = [each.title if isinstance(each, Picture) else each.table.title for each in shown]
        clauses = [say("text.see", self.language, title=legal(title), label=HERE) for title in titles]
        text = say("text.between_pointers", self.language).join(clauses) + say("text.stop", self.language)
        return (
            [Sentence(f"see {shown[0].label}", text, labels=[each.label for each in shown])] if shown else []
        )

    def _content_at(self, address: str) -> _Content:
        """Find the content of the subject that takes an address."""
        return self._contents[section_for(address) or address.partition("/")[0]]

    def _sort_plate(self, plate: "Plate") -> None:
        """Give a chart or a map to its subject."""
        address = f"{plate.topic}/{plate.path.stem}"
        title = plain(plate.title, self.language)
        if plate.kind == "chart":
            self._content_at(address).shown.append(
                (address, Picture(Label("figure", address), title, plate.path))
            )
        else:
            self._content_at(address).maps.append(Picture(Label("map", address), title, plate.path))
            if plate.figure_number:
                self.printed_numbers[Label("map", address)] = plate.figure_number

    def _not_assessed(self, key: str) -> Sentence:
        """Leave a gap for a subject on which the run has nothing, saying what is wanted if we know."""
        variant = key if f"prose.missing.{key}" in catalogue() else "topic"
        return sentence(f"missing.{variant}", self.language)

    def _caveats_of_method(self, key: str) -> list[Sentence]:
        """Give only the asides of a subject's method."""
        asides = ((each.slot, split_aside(each.text)[1]) for each in self.method(key))
        return [Sentence(f"{slot} aside", text) for slot, text in asides if text]

    def _passages(self, subject: Subject, content: _Content, brief: bool) -> Iterator[Block]:
        """Give the paragraphs and what they show. One without a table runs on into the next."""
        findings = [each for each in content.findings if not each.retold and not _has_a_name_as_gap(each)]
        shown = list(content.shown)
        sentences: list[Sentence] = []
        for passage in [*subject.passages, None]:
            told = [each for each in findings if passage is None or _belongs_in_passage(each, passage)]
            findings = [each for each in findings if not any(each is other for other in told)]
            here = self._shown_in(passage or Passage("*"), shown, brief)
            if passage and passage.lead:
                sentences += passage.lead(self.results)
            sentences += map(self._word_finding, sorted(told, key=lambda each: each.kind in _FOR_THE_AUTHOR))
            sentences += self.pointers(here)
            if here:
                yield from (Prose(sentences), *here)
                sentences = []
        if sentences:
            yield Prose(sentences)

    def _shown_in(self, passage: Passage, shown: list, brief: bool) -> list[Exhibit | Picture]:
        """Take a passage's tables and charts out of those that are still to be shown."""
        here = [each for pattern in passage.tables.split() for each in _take_matching(shown, pattern)]
        charts = _take_matching(shown, passage.charts)
        if here:
            here += charts
        details = _take_matching(shown, passage.in_full)
        if not brief:
            return here + details
        return [each for each in [*here, *map(self._only_excesses, details)] if isinstance(each, Exhibit)]

    def _only_excesses(self, shown: Exhibit | Picture) -> Exhibit | None:
        """A table with only its rows that exceed a limit."""
        if isinstance(shown, Picture):
            return None
        rows = [row for row in shown.table.rows if any(cell.marked for cell in row)]
        notes = [say("text.only_excesses", self.language), *shown.table.notes]
        table = replace(shown.table, rows=rows, notes=notes)
        return Exhibit(shown.label, table) if rows else None

    def _word_finding(self, finding: Finding) -> Sentence:
        """Word a finding. A gap or a caveat becomes an aside."""
        if finding.kind in _FOR_THE_AUTHOR:
            return Sentence(_slot(finding), caveat(finding, self.language, _FOR_THE_AUTHOR[finding.kind]))
        text = opening(plain(finding, self.language), self.language)
        return Sentence(_slot(finding), text, bool(finding.verdict))

    def _see_maps(self, maps: Sequence[Picture]) -> Iterator[Sentence]:
        """Point to those of the maps that the text has not yet referred to."""
        maps = [each for each in maps if each not in self.maps]
        self.maps += maps
        if ends := list(dict.fromkeys(each.label for each in [*maps[:1], *maps[-1:]])):
            span: object = Message("text.label_span", first=HERE, last=HERE) if ends[1:] else HERE
            if any(label in self.printed_numbers for label in ends):  # these need not run on
                ends = [each.label for each in maps]
                span = [HERE] * len(ends)
            yield Sentence("see maps", say("text.see_maps", self.language, labels=span), labels=ends)


def tables_for_documents(results: Results) -> dict[str, list[Printed]]:
    """Give the printed tables of the documents, by their addresses."""
    return dict(document_tables(results, FOR_THE_WORKBOOK.split()))


def _has_only_warnings(content: _Content) -> bool:
    """True if the run warned of something that bears on a subject, but did not assess the subject."""
    return not content.assessed and {each.topic for each in content.findings} == {"journal"}


def _slot(message: Message) -> str:
    """Name what a message speaks of. A family, such as `river_complies` and `river_exceeds`, shares one."""
    group, _, name = message.key.partition(".")
    family = name if group != "finding" or name.startswith("noise") else name.partition("_")[0]
    about = [str(message.values.get(value, "")) for value in ("name", "period")]
    return f"{group} {family} {about}"


def _belongs_in_passage(finding: Finding, passage: Passage) -> bool:
    """True if a passage shows a finding's evidence. One that needs none goes into any passage."""
    address = f"{finding.topic}/{finding.evidence}"
    return not finding.evidence or matches(address, f"{passage.tables} {passage.in_full}")


def _has_a_name_as_gap(finding: Finding) -> bool:
    """True for a gap that has words for the list of what was not assessed."""
    return finding.kind == "gap" and f"missing.{finding.name}" in catalogue()


def _take_matching(items: list, patterns: str) -> list:
    """Remove from (address, item) pairs those that match, and give their items."""
    taken = [item for address, item in items if matches(address, patterns)]
    items[:] = [each for each in items if not matches(each[0], patterns)]
    return taken


def _is_detail(sheet: Picture) -> bool:
    """True for a map of concentrations, which a brief assessment does without."""
    return matches(sheet.label.name, _DETAIL_MAPS)
