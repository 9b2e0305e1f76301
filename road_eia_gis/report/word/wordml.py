"""The pieces of WordprocessingML that python-docx has no call for."""

from typing import Any
from xml.sax.saxutils import escape

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from road_eia_gis.words.labels import legal

_CHOICE_NAMESPACES = (
    'xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006" '
    'xmlns:w15="http://schemas.microsoft.com/office/word/2012/wordml"'
)


def elements(xml: str) -> list[Any]:
    """The elements written in a fragment of XML."""
    return list(parse_xml(f"<w:body {nsdecls('w', 'm')}>{xml}</w:body>"))


def run(text: str, properties: str = "") -> str:
    """Write the XML of a run of text, escaping its characters and keeping its line breaks."""
    lines = (f'<w:t xml:space="preserve">{line}</w:t>' for line in escape(legal(text)).split("\n"))
    return f"<w:r><w:rPr>{properties}</w:rPr>{'<w:br/>'.join(lines)}</w:r>"


def paragraph(style: str, content: str, properties: str = "") -> str:
    """Write the XML of a paragraph in a style, round the XML of its runs."""
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{properties}</w:pPr>{content}</w:p>'


def field_start(code: str) -> str:
    """The runs that open a field. What follows them, up to `FIELD_END`, is its present value."""
    instruction = f'<w:r><w:instrText xml:space="preserve"> {code} </w:instrText></w:r>'
    return _field_character("begin") + instruction + _field_character("separate")


def field(code: str, value: str) -> str:
    """A field that shows a value until the word processor renews it."""
    return field_start(code) + run(value) + FIELD_END


def bookmark(number: int, name: str, content: str) -> str:
    """Wrap the XML of runs in a bookmark, which a field can refer to."""
    return f'<w:bookmarkStart w:id="{number}" w:name="{name}"/>{content}<w:bookmarkEnd w:id="{number}"/>'


def for_word(runs: str) -> str:
    """Wrap runs so that Word 2013 and later reads their content, and other programs pass over it."""
    start = f'<w:r><mc:AlternateContent {_CHOICE_NAMESPACES}><mc:Choice Requires="w15">'
    end = "</mc:Choice><mc:Fallback/></mc:AlternateContent></w:r>"
    return runs.replace("<w:r>", start).replace("</w:r>", end)


def fill_page(inline: Any) -> None:
    """Move a picture out of the line of text to the corner of the page, behind the text."""
    place = "".join(
        f'<wp:position{axis} relativeFrom="page"><wp:posOffset>0</wp:posOffset></wp:position{axis}>'
        for axis in "HV"
    )
    anchor = parse_xml(
        f'<wp:anchor {nsdecls("wp")} simplePos="0" relativeHeight="1" behindDoc="1" locked="0" '
        f'layoutInCell="1" allowOverlap="1"><wp:simplePos x="0" y="0"/>{place}<wp:wrapNone/></wp:anchor>'
    )
    extent, *rest = inline
    anchor[-1].addprevious(extent)
    anchor.extend(rest)
    inline.getparent().replace(inline, anchor)


def _field_character(kind: str) -> str:
    """Write the run that begins, separates or ends a field."""
    return f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>'


FIELD_END = _field_character("end")
TAB = "<w:r><w:tab/></w:r>"
