"""The document's styles. All formatting is in them, so that a firm can restyle the report in one place."""

from typing import Any, NamedTuple

import docx
from docx.oxml.ns import qn

from road_eia_gis.report.word.wordml import elements

MARGIN_MM = 22
TEXT_WIDTH_PT, TEXT_HEIGHT_PT = ((side - 2 * MARGIN_MM) * 72 / 25.4 for side in (210, 297))
CELL_MARGIN_PT = 1.4
TABLE_SIZES_PT = {"TableText": 9.0, "TableTextSmall": 7.5}
ASIDE_FILL = "FFF2CC"
SHADE = f'<w:shd w:val="clear" w:color="auto" w:fill="{ASIDE_FILL}"/>'
_LATIN = "Times New Roman"
_SONG = "宋体"
_HEI = "黑体"
_FANG = "仿宋"
_NUMBERING = 90
_HOLDING_PICTURES = ("Figure", "Equation")  # an exact line height would crop them


class Look(NamedTuple):
    """A paragraph style. Sizes are in points, and the first line's indent in characters."""

    name: str
    size: float
    line: float
    before: float = 0
    after: float = 0
    align: str = "left"
    font: str = _SONG
    indent: int = 0
    keep: bool = False


def looks(language: str) -> dict[str, Look]:
    """The paragraph styles by their identifiers."""
    chinese = language == "zh"
    body = Look("Body Text", 12, 22, align="both", indent=2) if chinese else Look("Body Text", 11, 15, 0, 6)
    found = {
        "BodyText": body,
        "FormText": body._replace(name="Form Text", indent=0, align="left"),
        "FormName": Look("Form Name", body.size, 18, 2, 2, "center"),
        "Gap": Look("Gap", 10.5, 16, 4, 4),
        "Title": Look("Title", 26, 36, 24, 150, "center", _HEI),
        "Subtitle": Look("Subtitle", 18, 28, 130, 0, "center", _FANG),
        "CoverText": Look("Cover Text", 16, 24, 6, 6, "center", _FANG),
        "TOCHeading": Look("TOC Heading", 16, 22, 0, 6, "center", _HEI),
        "TOC1": Look("toc 1", 10.5, 12.5, font=_HEI),
        "TOC2": Look("toc 2", 10.5, 12),
        "ListOfMaps": Look("List of Maps", 10.5, 13, keep=True),  # no tail of it gets a page to itself
        "Caption": Look("caption", 10.5, 15, 6, 3, "center", _HEI),
        "MapCaption": Look("Map Caption", 9, 12, font=_HEI),
        "Figure": Look("Figure", 10.5, 12, 6, 0, "center", keep=True),
        "Equation": Look("Equation", 12, 38, 0, 0, "center"),
        "TableNote": Look("Table Note", 9, 12, 3, 6),
        "TableEnd": Look("Table End", 4, 8),
        "Header": Look("header", 9, 12, align="center"),
        "Footer": Look("footer", 9, 12, align="center"),
    }
    found |= {key: Look(key, size, size + 2.5, 1.5, 1.5, "center") for key, size in TABLE_SIZES_PT.items()}
    for level, size in enumerate((16, 14, 12, 12), start=1):
        line, before, after = (size + 6, size * 0.75, size / 2) if level < 4 else (18, 5, 2)
        found[f"Heading{level}"] = Look(f"heading {level}", size, line, before, after, font=_HEI, keep=True)
    return found


def new_document(language: str) -> Any:
    """An empty document with our styles and no others."""
    document = docx.Document()
    styles = "".join(_style_xml(key, look, language) for key, look in looks(language).items())
    document.styles.element[:] = elements(_DEFAULTS + styles + _TABLE_STYLE)
    document.part.numbering_part.element[:] = elements(_heading_numbering_xml())
    settings = document.settings.element
    compatibility = settings.find(qn("w:compat"))
    for old in compatibility.findall(qn("w:compatSetting")):
        compatibility.remove(old)
    compatibility.extend(elements(_CURRENT_WORD))
    return document


def _style_xml(key: str, look: Look, language: str) -> str:
    """Write the XML that defines one paragraph style."""
    level = int(key[-1]) - 1 if key.startswith("Heading") else None
    rule = "atLeast" if key in _HOLDING_PICTURES else "exact"
    before, after, line = (round(20 * points) for points in (look.before, look.after, look.line))
    layout = "<w:keepNext/>" * look.keep
    if level in range(3):
        layout += f'<w:numPr><w:ilvl w:val="{level}"/><w:numId w:val="{_NUMBERING}"/></w:numPr>'
    if key == "Gap":
        layout += SHADE
    if key in ("TOC1", "TOC2"):
        layout += (
            f'<w:tabs><w:tab w:val="right" w:leader="dot" w:pos="{round(20 * TEXT_WIDTH_PT)}"/></w:tabs>'
        )
    layout += f'<w:spacing w:before="{before}" w:after="{after}" w:line="{line}" w:lineRule="{rule}"/>'
    layout += f'<w:ind w:left="{360 * (key == "TOC2")}" w:firstLine="{round(20 * look.indent * look.size)}"/>'
    layout += f'<w:jc w:val="{look.align}"/>' + f'<w:outlineLvl w:val="{level}"/>' * (level is not None)
    font = _font_xml(look.font, look.size, bold=look.font == _HEI and (language != "zh" or level == 3))
    return (
        f'<w:style w:type="paragraph" w:styleId="{key}"><w:name w:val="{look.name}"/>'
        f'<w:basedOn w:val="Normal"/><w:qFormat/><w:pPr>{layout}</w:pPr><w:rPr>{font}</w:rPr></w:style>'
    )


def _font_xml(chinese: str, size_pt: float, bold: bool = False) -> str:
    """Write the run properties for a Chinese font with our Latin one, in a size."""
    return (
        f'<w:rFonts w:ascii="{_LATIN}" w:hAnsi="{_LATIN}" w:eastAsia="{chinese}" w:cs="{_LATIN}"/>'
        f'{"<w:b/>" * bold}<w:sz w:val="{round(2 * size_pt)}"/>'
    )


def _heading_numbering_xml() -> str:
    """Write the XML that numbers three levels of headings as 1, 1.1 and 1.1.1."""
    levels = "".join(
        f'<w:lvl w:ilvl="{level}"><w:start w:val="1"/><w:numFmt w:val="decimal"/>'
        f'<w:pStyle w:val="Heading{level + 1}"/><w:suff w:val="space"/><w:lvlText w:val="{text}"/></w:lvl>'
        for level, text in enumerate(("%1", "%1.%2", "%1.%2.%3"))
    )
    return (
        f'<w:abstractNum w:abstractNumId="0"><w:multiLevelType w:val="multilevel"/>{levels}</w:abstractNum>'
        f'<w:num w:numId="{_NUMBERING}"><w:abstractNumId w:val="0"/></w:num>'
    )


# Our text has its own spaces around figures, and lines that break alike everywhere can be counted.
_DEFAULTS = (
    f"<w:docDefaults><w:rPrDefault><w:rPr>{_font_xml(_SONG, 12)}"
    '<w:lang w:val="en-GB" w:eastAsia="zh-CN"/></w:rPr></w:rPrDefault></w:docDefaults>'
    '<w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/><w:pPr>'
    '<w:widowControl/><w:overflowPunct w:val="0"/><w:autoSpaceDE w:val="0"/><w:autoSpaceDN w:val="0"/>'
    "</w:pPr></w:style>"
)
_CURRENT_WORD = (
    '<w:compatSetting w:name="compatibilityMode" w:val="15" '
    'w:uri="http://schemas.microsoft.com/office/word"/>'
)
BORDERS = "".join(
    f'<w:{side} w:val="single" w:sz="{4 if side.startswith("inside") else 8}" w:space="0" w:color="auto"/>'
    for side in ("top", "left", "bottom", "right", "insideH", "insideV")
)
_TABLE_STYLE = (
    '<w:style w:type="table" w:styleId="TableGrid"><w:name w:val="Table Grid"/><w:tblPr>'
    f"<w:tblBorders>{BORDERS}</w:tblBorders></w:tblPr></w:style>"
)
