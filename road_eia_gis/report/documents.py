"""What the three documents share: the cover, sections by subject, and the maps at the end."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from road_eia_gis.report.asides import list_for_author
from road_eia_gis.report.blocks import HERE, Block, Exhibit, Gap, Heading, Label, Prose, Sentence
from road_eia_gis.report.measures import proposals
from road_eia_gis.report.outline import SUBJECTS, of_phase
from road_eia_gis.report.printed_table import Printed
from road_eia_gis.report.prose import formulas, general, noise
from road_eia_gis.report.subjects import Subjects
from road_eia_gis.report.word.pages import Pages
from road_eia_gis.report.wording import sentence
from road_eia_gis.results import Results
from road_eia_gis.standards.texts import day_of_report, is_in_force
from road_eia_gis.words import Message, catalogue, say

if TYPE_CHECKING:
    from road_eia_gis.maps import Plate

_SUMMED_UP = ("present", "siting", "construction", "operation")
"""The phases whose subjects the conclusions cover."""


class Document:
    """The book, the form or the special assessment of noise, while it is written."""

    def __init__(
        self, name: str, results: Results, tables: dict[str, list[Printed]], plates: Sequence["Plate"]
    ) -> None:
        self.name = name
        self.results = results
        self.language = results.language
        self.subjects = Subjects(results, tables, plates)
        self.pages = Pages(results.language)
        self.pages.printed_numbers = self.subjects.printed_numbers
        self.proposals = list(proposals(results))
        self._contents = list(dict.fromkeys(part.topic for part in results.parts))
        if plates:
            self._contents.append("maps")

    def say(self, key: str, /, **values: object) -> str:
        """Give words of the catalogue in the document's language."""
        return say(key, self.language, **values)

    def cover(self, contents: bool) -> None:
        """Write the cover and the contents, and set the running title of the pages that follow."""
        under_the_code = is_in_force("生态环境法典", day_of_report(self.results.project.report.date))
        earlier = f"cover.{self.name}_before_the_code"
        title = self.say(earlier if earlier in catalogue() and not under_the_code else f"cover.{self.name}")
        self.pages.place = self.say("author_list.cover")
        self.pages.write(
            [
                Prose([general.given(self.results, "name")], "Subtitle"),
                Prose([Sentence("title", title)], "Title"),
            ]
        )
        for key in ("owner", "author", "date"):
            line = [Sentence(f"cover {key}", self.say(f"cover.{key}")), general.given(self.results, key)]
            self.pages.write([Prose(line, "CoverText")])
        if contents:
            self.pages.contents()
        self.pages.start_body(f"{self.results.name} {title}".strip())

    def chapter(self, key: str, numbered: bool = True) -> Heading:
        """Give the heading of a chapter."""
        return Heading(1, f"chapter {key}", self.say(f"chapter.{key}"), numbered)

    def section(self, key: str, blocks: Sequence[Block] | None = None, level: int = 2) -> Iterator[Block]:
        """Give a section's blocks: its heading, its content, and its gap if it has one. Nothing if empty."""
        blocks = (
            self.subjects.blocks(key, method=None if key == "noise" else True) if blocks is None else blocks
        )
        gaps = self.gap(key) if level < 4 else []
        if blocks or gaps:
            yield from (Heading(level, key, self.subjects.heading(key)), *blocks, *gaps)

    def gap(self, key: str) -> list[Block]:
        """Give the gap that a section leaves to the author, if it has one."""
        return [Gap(self.say(f"gap.{key}"))] if f"gap.{key}" in catalogue() else []

    def noise_model(self) -> list[Block]:
        """Give the blocks on the noise model: the formulas, and then how the site was modelled."""
        if "noise_profile" not in self.results.tables:
            return []
        settings = self.results.project.noise
        heights = sentence(
            "noise_heights", self.language, source=settings.source_height, point=settings.height
        )
        method = self.subjects.method("noise")
        return [*formulas.traffic_noise(self.results), Prose([heights, *noise.points(self.results), *method])]

    def shown(self, exhibit: Exhibit) -> list[Block]:
        """Give a table, after the sentence that points to it."""
        return [Prose(self.subjects.pointers([exhibit])), exhibit]

    def unassessed(self) -> list[Message | str]:
        """Name all that the conclusions do not cover: whole subjects, and the parts left out of others."""
        left_out: list[Message | str] = []
        for key in (key for phase in _SUMMED_UP for key in of_phase(phase) if key != "legacy"):
            if gaps := self.subjects.gaps(key):
                left_out += gaps
            elif not self.subjects.assessed(key) and not SUBJECTS[key].optional:
                left_out.append(self.subjects.heading(key))
        return list(dict.fromkeys(left_out))

    def finish(self, path: Path) -> None:
        """Write the list for the author, the maps that the text refers to, and the file."""
        self.pages.write(list_for_author(list(self.pages.asides), self.language))
        maps = self.subjects.maps
        listed = [Prose([_map_list_line(each.label, each.title)], "ListOfMaps") for each in maps]
        self.pages.write([self.chapter("maps", numbered=False), *listed] if maps else [])
        self.pages.maps(maps)
        self.pages.save(path, self.name, self._contents)


def _map_list_line(label: Label, title: str) -> Sentence:
    """Make one line of the list of maps."""
    return Sentence(f"list {label}", f"{HERE}  {title.replace(HERE, '')}", labels=[label])
