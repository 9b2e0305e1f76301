"""A document as it is written from top to bottom. All pages but the maps are upright."""

from collections import Counter
from collections.abc import Iterable, Sequence
from copy import deepcopy
from datetime import UTC, datetime
from itertools import zip_longest
from pathlib import Path
from typing import Any

from docx.enum.section import WD_HEADER_FOOTER, WD_ORIENT
from docx.image.image import Image
from docx.oxml.ns import qn
from docx.shape import InlineShape
from docx.shared import Mm, Pt

from road_eia_gis.report.asides import Aside, parted, split_aside, with_stop
from road_eia_gis.report.blocks import (
    HERE,
    Block,
    Equation,
    Exhibit,
    Frame,
    Gap,
    Heading,
    Label,
    Picture,
    Prose,
    Sentence,
)
from road_eia_gis.report.word import marks, numbering, package, wordml
from road_eia_gis.report.word.canonical import seal_marks
from road_eia_gis.report.word.equations import equation_xml
from road_eia_gis.report.word.frames import rows_of
from road_eia_gis.report.word.grids import FRAME_MARGIN_PT, frame_xml, page_wide_parts, table_xml
from road_eia_gis.report.word.marks import Mark
from road_eia_gis.report.word.pagination import pages_of
from road_eia_gis.report.word.styles import MARGIN_MM, SHADE, TEXT_WIDTH_PT, looks, new_document
from road_eia_gis.report.word.wordml import bookmark, elements, field, paragraph, run
from road_eia_gis.report.wording import typeset
from road_eia_gis.words import say
from road_eia_gis.words.labels import legal

_CONTENTS_LEVELS = 2  # JTG B03—2006 A.1.5
_CHART_PT = (430, 300)


def label_words(language: str) -> dict[str, str]:
    """What stands before the number of each kind of caption."""
    return {kind: say(f"heading.label_{kind}", language) for kind in ("table", "figure", "map")}


class Pages:
    """A document being written."""

    def __init__(self, language: str) -> None:
        self.language = language
        self.file = new_document(language)
        self._words = label_words(language)
        self._last = self._place = self.file.sections[0]._sectPr
        self._width_pt = TEXT_WIDTH_PT
        self._scope = ""
        self.place = ""
        """The heading, or the row of the form, that is being written."""
        self.asides: list[Aside] = []
        self.printed_numbers: dict[Label, str] = {}
        """The numbers of the maps that carry their own, such as 附图 7-3."""
        self._counts: Counter[str] = Counter()
        self._numbers: list[int] = []
        self._entries: list[tuple[int, str, str]] = []
        self._contents: Any = None
        self._end_of_front: Any = None
        section = self.file.sections[0]
        section.page_width = Mm(210)
        section.page_height = Mm(297)
        margin = Mm(MARGIN_MM)
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = margin
        section.header_distance = section.footer_distance = Mm(12)

    def write(self, blocks: Iterable[Block]) -> None:
        """Add paragraphs, headings, tables and other blocks at the end of the document."""
        for block in blocks:
            match block:
                case Prose(sentences, style) if sentences:
                    self._add_prose(sentences, style)
                case Gap(wanted):
                    self.asides.append(
                        Aside(self.place, text := say("text.gap", self.language, wanted=wanted))
                    )
                    self._add_elements(paragraph("Gap", run(text)))
                case Heading():
                    self._add_heading(block)
                case Exhibit():
                    self._add_table(block)
                case Picture():
                    self._add_chart(block)
                case Equation(source):
                    self._add_equation(source)
                case Frame():
                    self._add_form_part(block)

    def contents(self) -> None:
        """Reserve the place of the table of contents, which `save` fills."""
        title = run(say("heading.contents", self.language))
        (self._contents,) = self._add_elements(paragraph("TOCHeading", title, "<w:pageBreakBefore/>"))

    def start_body(self, running_title: str) -> None:
        """End the front matter. From here on, pages carry the title and their number."""
        self._end_of_front = self._new_section()
        section = self.file.sections[-1]
        properties = self.file.core_properties
        for place, xml in (
            (section.header, paragraph("Header", run(running_title))),
            (section.footer, paragraph("Footer", field("PAGE", "1"))),
        ):
            place.is_linked_to_previous = False
            place._element[:] = elements(xml)
        self._last.pgMar.addnext(*elements('<w:pgNumType w:start="1"/>'))
        properties.title = legal(running_title)[:255]
        properties.author = "road-eia"
        properties.comments = ""
        properties.created = properties.modified = datetime.now(UTC)

    def maps(self, sheets: Sequence[Picture]) -> None:
        """Add each map sheet on a page of its own size, so that its printed scale is true."""
        if not sheets:
            return
        self._new_section()
        section = self.file.sections[-1]
        self._last.remove_headerReference(WD_HEADER_FOOTER.PRIMARY)
        section.header.is_linked_to_previous = False
        section.top_margin = section.left_margin = section.right_margin = Mm(5)
        section.header_distance = Mm(0)
        section.footer_distance = Mm(3)
        last_size = None
        for sheet in sheets:
            image = Image.from_file(str(sheet.path))
            size = (image.width, image.height)
            if last_size not in (None, size):
                self._new_section()
            last_size = size
            caption = self._caption(sheet.label, sheet.title)
            shape = self._add_picture(sheet, paragraph("MapCaption", caption, "<w:pageBreakBefore/>"))
            section.page_width = shape.width
            section.page_height = shape.height
            section.orientation = WD_ORIENT.LANDSCAPE if shape.width > shape.height else WD_ORIENT.PORTRAIT
            wordml.fill_page(shape._inline)

    def save(self, path: Path, document: str, contents: list[str]) -> None:
        """Number the captions, fill in the table of contents, list the marks, and write the file."""
        numbering.renumber(self.file.element.body, self._words.values())
        if self._contents is not None:
            self._fill_contents()
        seal_marks(self.file.element.body)
        register = marks.Register(f"{document} {self.language}", contents, marks.marks_in(self.file))
        marks.write_register(self.file, register)
        package.save(self.file, path)

    def _add_prose(self, sentences: Iterable[Sentence], style: str) -> None:
        """Add a paragraph. Each aside in it is shaded, and noted for the author's list."""
        parts = [part for each in sentences for part in parted(each, self.language)]
        self.asides += [Aside(self.place, typeset(part.text, self.language)) for part in parts if part.wanted]
        between = run(" ") if self.language == "en" else ""
        self._add_elements(paragraph(style, between.join(map(self._sentence, parts))))

    def _add_equation(self, source: str) -> None:
        """Add an equation, on the page of the words that lead to it."""
        (added,) = self._add_elements(
            paragraph("Equation", self._marked_runs(marks.FIXED, source) + equation_xml(source))
        )
        for properties in added.xpath("preceding-sibling::*[1]/w:pPr"):
            properties.keepNext_val = True

    def _add_heading(self, heading: Heading) -> None:
        """Add a heading, and note it for the contents."""
        level = heading.level
        layout = ""
        number = ""
        if heading.numbered and level < 4:
            self._numbers = [*self._numbers, 0][:level]
            self._numbers[-1] += 1
            number = ".".join(map(str, self._numbers)) + " "
        else:
            layout = '<w:numPr><w:ilvl w:val="0"/><w:numId w:val="0"/></w:numPr>'
        self._scope = heading.key
        self.place = number + heading.text
        name = f"_Toc{int(Mark.of(marks.FIXED, self._unique_slot('entry')).key, 16)}"  # the same in every run
        self._entries.append((level, number + heading.text, name))
        text = self._marked_runs(marks.FIXED, "", self._bookmark(name, run(heading.text)))
        self._add_elements(paragraph(f"Heading{level}", text, layout))

    def _add_table(self, exhibit: Exhibit) -> None:
        """Add a table with its caption and notes, in several parts if it is too wide."""
        label, table = exhibit
        for index, part in enumerate(page_wide_parts(table, self._width_pt)):
            if table.title:
                again = Sentence(
                    f"{label}{index}", say("text.continued", self.language, label=HERE), labels=[label]
                )
                caption = self._sentence(again) if index else self._caption(label, table.title)
                self._add_elements(paragraph("Caption", caption, "<w:keepNext/>"))
            (grid,) = self._add_elements(table_xml(part, self._width_pt))
            name = Mark.of(marks.TABLE, self._unique_slot(f"{label} grid"), marks.table_text(grid)).name
            first = next(grid.iter(qn("w:p")))
            first.insert(1, (ends := elements(self._bookmark(name, "")))[0])
            first.append(ends[1])
        self._add_table_notes(label, table.notes)

    def _add_table_notes(self, label: Label, notes: Sequence[str]) -> None:
        """Add the notes below a table, their asides last."""
        between = say("text.between_sentences", self.language)
        halves = [split_aside(note) for note in notes]
        filed = between.join(with_stop(text, self.language) for text, _ in halves if text)
        sentences = [Sentence(f"{label} notes", filed)] if filed else []
        sentences += [Sentence(f"{label} aside", aside) for _, aside in halves if aside]
        if sentences:
            self._add_prose(sentences, "TableNote")
        else:
            self._add_elements(paragraph("TableEnd", ""))

    def _add_chart(self, chart: Picture) -> None:
        """Add a chart at the width of the text, above its caption."""
        shape = self._add_picture(chart, paragraph("Figure", ""))
        widest = Pt(min(_CHART_PT[0], self._width_pt))
        scale = min(widest / shape.width, Pt(_CHART_PT[1]) / shape.height, 1)
        shape.width = round(shape.width * scale)
        shape.height = round(shape.height * scale)
        self._add_elements(paragraph("Caption", self._caption(chart.label, chart.title)))

    def _add_picture(self, picture: Picture, xml: str) -> Any:
        """Add a paragraph with a marked picture at its end, and return the picture."""
        self._counts["picture"] += 1
        shape = InlineShape(package.inline_picture(self.file, picture.path, self._counts["picture"]))
        self._add_elements(xml)[0].add_r().add_drawing(shape._inline)
        mark = Mark.of(marks.PICTURE, self._unique_slot(f"{picture.label} image"), picture.path.read_bytes())
        shape._inline.docPr.set("name", mark.name)
        shape._inline.docPr.set("descr", legal(picture.title))
        return shape

    def _add_form_part(self, frame: Frame) -> None:
        """Add a part of the report form, with the blocks of each row in the cell beside its name."""
        rows = list(rows_of(frame))
        (grid,) = self._add_elements(frame_xml(rows, frame.name_pt, TEXT_WIDTH_PT))
        self._width_pt = TEXT_WIDTH_PT - frame.name_pt - 2 * FRAME_MARGIN_PT
        part = self._scope
        for element, row in zip(grid.tr_lst, rows, strict=True):
            name_cell, cell = element.tc_lst
            self._place = cell.p_lst[0]
            if row.name is not None:
                self._scope = f"{part} {row.name}"
                self.place = row.name
                name_cell.p_lst[0].extend(elements(self._marked_runs(marks.FIXED, "row")))
            self.write(row.blocks)
            if len(cell.p_lst) > 1:
                cell.remove(self._place)
        self._place = self._last
        self._width_pt = TEXT_WIDTH_PT
        self._add_elements(paragraph("TableEnd", ""))

    def _sentence(self, sentence: Sentence) -> str:
        """Write a marked sentence, with a field for each label that it refers to."""
        texts = sentence.text.split(HERE) if sentence.labels else [sentence.text]
        texts = [legal(typeset(text, self.language)).translate({9: " ", 10: " ", 13: " "}) for text in texts]
        words = (run(text, SHADE * sentence.wanted) if text else "" for text in texts)
        links = (
            field(f"REF {_caption_bookmark(label)} \\h", self.printed_numbers.get(label, "?"))
            for label in sentence.labels
        )
        xml = "".join(map("".join, zip_longest(words, links, fillvalue="")))
        kind = marks.WANTED if sentence.wanted else marks.VERDICT if sentence.verdict else marks.SENTENCE
        return self._marked_runs(kind, sentence.slot, xml, marks.FIELD.join(texts))

    def _caption(self, label: Label, title: str) -> str:
        """Write a caption: its label, which references point to, and its title."""
        word = self._words[label.kind]
        counted = run(f"{word} ") + field(f"SEQ {word} \\* ARABIC", "?")
        if label in self.printed_numbers:  # a hidden count keeps it a caption, to Word and to `refresh`
            printed = self._sentence(Sentence(f"{label} number", self.printed_numbers[label]))
            counted = printed + field(f"SEQ {word} \\h", "")
        number = self._bookmark(_caption_bookmark(label), counted)
        return number + run("  ") + self._sentence(Sentence(str(label), title))

    def _marked_runs(self, kind: str, slot: str, xml: str = "", text: str = "") -> str:
        """Wrap runs in the hidden bookmark by which `refresh` knows them."""
        return self._bookmark(Mark.of(kind, self._unique_slot(slot), text).name, xml)

    def _unique_slot(self, slot: str) -> str:
        """Make a slot unique: under the present heading, and by its count there."""
        slot = f"{self._scope}/{slot}"
        self._counts[slot] += 1
        return f"{slot}/{self._counts[slot]}"

    def _bookmark(self, name: str, content: str) -> str:
        """Wrap runs in a bookmark with the next free number."""
        self._counts["bookmark"] += 1
        return bookmark(self._counts["bookmark"], name, content)

    def _add_elements(self, xml: str) -> list[Any]:
        """Insert elements where the writing has got to, and return them."""
        added = elements(xml)
        for element in added:
            self._place.addprevious(element)
        return added

    def _new_section(self) -> Any:
        """End the present section of pages, and return the paragraph that ends it.

        A paragraph of ours that `refresh` never removes carries the settings of the section that ends.
        """
        (end,) = self._add_elements(paragraph("TableEnd", ""))
        end.pPr.append(deepcopy(self._last))
        for start in self._last.xpath("w:pgNumType"):
            self._last.remove(start)
        return end

    def _fill_contents(self) -> None:
        """Write the table of contents, with page numbers that are reckoned."""
        pages = pages_of(self._end_of_front.itersiblings(), looks(self.language))
        entries = [entry for entry in self._entries if entry[0] <= _CONTENTS_LEVELS]
        lines = [
            f'<w:hyperlink w:anchor="{name}">{run(text)}{wordml.TAB}</w:hyperlink>'
            + field(f"PAGEREF {name} \\h", str(pages[name]))
            for _, text, name in entries
        ]
        # LibreOffice would freeze the page numbers inside a TOC field, but keeps them up to date in a plain
        # list, so only Word is shown the field.
        start = wordml.field_start(f'TOC \\o "1-{_CONTENTS_LEVELS}" \\h \\z')
        lines[0] = wordml.for_word(start) + lines[0]
        lines[-1] += wordml.for_word(wordml.FIELD_END)
        xml = "".join(paragraph(f"TOC{entry[0]}", line) for entry, line in zip(entries, lines, strict=True))
        for element in reversed(elements(xml)):
            self._contents.addnext(element)


def _caption_bookmark(label: Label) -> str:
    """Name the bookmark of a caption."""
    return numbering.REFERENCE + Mark.of(marks.FIXED, str(label)).key
