"""Small reports written straight from blocks, and the means to edit and read them as XML.

Each section has a sentence, a table and a chart that change between the two editions, and one of each that
only the old edition has. Every one of them holds a figure of its own, such as `old-3-table`.
"""

import zipfile
from pathlib import Path

from lxml import etree
from PIL import Image, PngImagePlugin

from road_eia_gis.report.blocks import HERE, Exhibit, Heading, Label, Picture, Prose, Sentence
from road_eia_gis.report.cells import Cell
from road_eia_gis.report.printed_table import Printed
from road_eia_gis.report.word.pages import Pages

SECTIONS = 6
RELEASE_020 = Path(__file__).parent / "written_by_020"
"""Holds the old edition as 0.2.0 wrote it, in each language. Never renew these files."""
NAMESPACES = {
    "w": "http://schemas.openxmlformats.org/wordprocessingml/2006/main",
    "r": "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
    "m": "http://schemas.openxmlformats.org/officeDocument/2006/math",
    "a": "http://schemas.openxmlformats.org/drawingml/2006/main",
    "wp": "http://schemas.openxmlformats.org/drawingml/2006/wordprocessingDrawing",
    "pic": "http://schemas.openxmlformats.org/drawingml/2006/picture",
    "mc": "http://schemas.openxmlformats.org/markup-compatibility/2006",
    "w14": "http://schemas.microsoft.com/office/word/2010/wordml",
    "v": "urn:schemas-microsoft-com:vml",
    "o": "urn:schemas-microsoft-com:office:office",
    "x": "urn:example:unknown",
}
BODY, RELATIONSHIPS = "word/document.xml", "word/_rels/document.xml.rels"
_WORDING = {
    "en": ("The level at night is {} dB here.", "Levels {}", "See {} for section {}.", "Note on {}."),
    "zh": ("该处夜间噪声预测值为{}分贝。", "预测结果{}", "详见{}，即第{}节的结果。", "注：{}。"),
}


def write_small_report(folder, language, edition, extra=()):
    """Write the `old` or the `new` edition, and then any extra blocks, as `report.docx` in a folder."""
    folder.mkdir(parents=True, exist_ok=True)
    pages = Pages(language)
    for section in range(SECTIONS):
        pages.write(_section(folder, language, edition, section))
    pages.write(extra)
    pages.save(folder / "report.docx", "book", ["noise"])
    return folder / "report.docx"


def _section(folder, language, edition, section):
    """The blocks of one section."""
    statement, title, pointer, note = _WORDING[language]
    yield Heading(1, f"section {section}", f"§{section}")
    for prefix in ("", "dropped-") if edition == "old" else ("",):
        name = f"{section}-{prefix}"
        table, chart = Label("table", f"{name}table"), Label("figure", f"{name}chart")
        yield Prose([Sentence(f"{name}sentence", statement.format(f"{edition}-{name}sentence"))])
        yield Prose([Sentence(f"{name}pointer", pointer.format(HERE, name), labels=[table])])
        rows = [[Cell("甲村"), Cell(f"{edition}-{name}table"), Cell("61.0", marked=True)]]
        rows.append([Cell("甲村"), Cell("2030"), Cell("48.2")])
        header = [("Place",), ("Year",), ("Level",)]
        notes = [note.format(table.name)]
        yield Exhibit(table, Printed(table.name, title.format(table.name), header, rows, 1, notes))
        yield Picture(chart, title.format(chart.name), _chart(folder, f"{edition}-{name}chart"))


def _chart(folder, figure):
    """A PNG file that has the figure in its metadata, and is wider in the new edition."""
    metadata = PngImagePlugin.PngInfo()
    metadata.add_text("figure", figure)
    Image.new("L", (40 if figure.startswith("new") else 30, 20)).save(
        folder / f"{figure}.png", pnginfo=metadata
    )
    return folder / f"{figure}.png"


def xml(fragment):
    """The elements in a fragment of XML."""
    declarations = " ".join(f'xmlns:{prefix}="{name}"' for prefix, name in NAMESPACES.items())
    return list(etree.fromstring(f"<root {declarations}>{fragment}</root>"))


def select(node, path):
    return node.xpath(path, namespaces=NAMESPACES)


def text_in(node):
    return "".join(select(node, ".//w:t/text()"))


def text_run(text):
    return f'<w:r><w:t xml:space="preserve">{text}</w:t></w:r>'


def field_runs(code, value):
    begin, separate, end = (
        f'<w:r><w:fldChar w:fldCharType="{k}"/></w:r>' for k in ("begin", "separate", "end")
    )
    instruction = f'<w:r><w:instrText xml:space="preserve"> {code} </w:instrText></w:r>'
    return begin + instruction + separate + text_run(value) + end


class WordFile:
    """A .docx file, read and written with no code of the package."""

    def __init__(self, path):
        with zipfile.ZipFile(path) as archive:
            self.members = {name: archive.read(name) for name in archive.namelist()}
        self.root = etree.fromstring(self.members[BODY])
        self.body = self.root[0]

    def save(self, path):
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in (self.members | {BODY: etree.tostring(self.root)}).items():
                archive.writestr(name, content)
        return path

    def paragraph(self, words):
        """The first paragraph that has these words."""
        return next(each for each in select(self.body, ".//w:p") if words in text_in(each))

    def table(self, words):
        return select(self.paragraph(words), "ancestor::w:tbl")[-1]

    def caption(self, name):
        """The caption of a table or a chart, such as `0-table`."""
        captions = select(self.body, ".//w:p[w:r/w:instrText[contains(., 'SEQ')]]")
        return next(each for each in captions if text_in(each).endswith(name))

    def drawing(self, name):
        return select(self.caption(name), "preceding-sibling::w:p[1]//w:drawing")[0]

    def isolate(self, words):
        """Divide the run that has these words in three, and return the middle one."""
        text = next(each for each in select(self.body, ".//w:t") if words in (each.text or ""))
        run = text.getparent()
        runs = xml("".join(map(text_run, text.text.partition(words))))
        parent = run.getparent()
        parent[parent.index(run) : parent.index(run) + 1] = [each for each in runs if text_in(each)]
        return runs[1]

    def append(self, fragment):
        """Add blocks at the end of the text."""
        self.body[-1:-1] = xml(fragment)

    def relate(self, identifier, kind, target, mode=""):
        entry = f'<Relationship Id="{identifier}" Type="{NAMESPACES["r"]}/{kind}" Target="{target}" {mode}/>'
        self.members[RELATIONSHIPS] = self.members[RELATIONSHIPS].replace(b"</Rel", f"{entry}</Rel".encode())

    def targets(self):
        return {each.get("Id"): each.get("Target") for each in etree.fromstring(self.members[RELATIONSHIPS])}

    def images(self, node=None):
        """The image files that are shown, in the order of the text."""
        targets = self.targets()
        links = select(self.body if node is None else node, ".//a:blip/@r:embed | .//v:imagedata/@r:id")
        return [self.members[f"word/{targets[link]}"] for link in links]

    def shows(self, figure):
        """Whether a figure is in the text or in an image."""
        return figure in text_in(self.body) or any(figure.encode() in image for image in self.images())

    def dangling(self):
        """The bookmarks and the relationships that are referred to and do not exist."""
        codes = [code.split() for code in select(self.body, ".//w:instrText/text() | .//@w:instr")]
        wanted = {code[1] for code in codes if code[0].endswith("REF")} | set(
            select(self.body, ".//@w:anchor")
        )
        missing = wanted - set(select(self.body, ".//w:bookmarkStart/@w:name"))
        return missing | (set(select(self.body, ".//@r:*")) - set(self.targets()))
