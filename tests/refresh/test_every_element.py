"""Whatever an author puts into our sentences, tables and pictures survives a refresh.

The elements are those of the content models of ECMA-376 for runs, paragraphs, tables and pictures. Left out
are the proofing marks and the layout that docs/refresh.md lists as noise.
"""

import random

import pytest
from lxml import etree

from tests.refresh.small_reports import NAMESPACES, SECTIONS, WordFile, field_runs, select, text_run, xml

TRACKED = 'w:id="{n}" w:author="A"'
TRACKED_RANGES = (
    "moveFrom",
    "moveTo",
    "customXmlIns",
    "customXmlDel",
    "customXmlMoveFrom",
    "customXmlMoveTo",
)
OWN = text_run("作者的话")
EQUATION = "<m:oMath><m:r><m:t>x</m:t></m:r></m:oMath>"
EMPTY_CELL = "<w:tc><w:p/></w:tc>"


def empty(prefix, names):
    return [f"<{prefix}:{name}/>" for name in names.split()]


IN_RUN = [
    *empty("w", "br cr tab ptab noBreakHyphen softHyphen pgNum separator continuationSeparator contentPart"),
    *empty(
        "w", "dayShort dayLong monthShort monthLong yearShort yearLong annotationRef footnoteRef endnoteRef"
    ),
    *(f'<w:{name}Reference w:id="{{n}}"/>' for name in ("footnote", "endnote", "comment")),
    "<w:t>作者的话</w:t>",
    "<w:delText>x</w:delText>",
    "<w:instrText>x</w:instrText>",
    "<w:delInstrText>x</w:delInstrText>",
    '<w:br w:type="page"/>',
    '<w:sym w:font="Symbol" w:char="F044"/>',
    '<w:object><v:shape><v:imagedata r:id="{image}"/></v:shape><o:OLEObject/></w:object>',
    '<w:pict><v:shape><v:imagedata r:id="{image}"/></v:shape></w:pict>',
    f"<w:pict><v:textbox><w:txbxContent><w:p>{OWN}</w:p></w:txbxContent></v:textbox></w:pict>",
    '<w:drawing><wp:inline><wp:docPr id="{n}" name="own"/><a:graphic/></wp:inline></w:drawing>',
    "<w:ruby><w:rubyPr/><w:rt/><w:rubyBase/></w:ruby>",
    '<mc:AlternateContent><mc:Choice Requires="w14"/></mc:AlternateContent>',
    "<x:unknown/>",
]
WRAPPERS = [
    '<w:hyperlink r:id="rLink">{content}</w:hyperlink>',
    '<w:hyperlink w:anchor="{caption}">{content}</w:hyperlink>',
    '<w:smartTag w:element="x">{content}</w:smartTag>',
    '<w:customXml w:element="x">{content}</w:customXml>',
    "<w:sdt><w:sdtContent>{content}</w:sdtContent></w:sdt>",
    '<w:fldSimple w:instr="QUOTE x">{content}</w:fldSimple>',
    '<w:dir w:val="ltr">{content}</w:dir>',
    '<w:bdo w:val="ltr">{content}</w:bdo>',
    *(f"<w:{name} {TRACKED}>{{content}}</w:{name}>" for name in ("ins", "moveTo")),
]
RANGES = [
    '<w:bookmarkStart w:id="{n}" w:name="own{n}"/>{content}<w:bookmarkEnd w:id="{n}"/>',
    '<w:permStart w:id="{n}"/>{content}<w:permEnd w:id="{n}"/>',
    *(
        f'<w:{name}RangeStart w:id="{{n}}"/>{{content}}<w:{name}RangeEnd w:id="{{n}}"/>'
        for name in ("comment", *TRACKED_RANGES)
    ),
]
IN_PARAGRAPH = [
    EQUATION,
    f"<m:oMathPara>{EQUATION}</m:oMathPara>",
    '<w:subDoc r:id="rLink"/>',
    f"<w:del {TRACKED}><w:r><w:delText>x</w:delText></w:r></w:del>",
    f"<w:moveFrom {TRACKED}>{OWN}</w:moveFrom>",
    text_run("另见") + field_runs("REF {caption} \\h", "见上表"),
    field_runs("XE x", ""),
]
RUN_PROPERTIES = [
    *empty("w", "b i caps smallCaps strike dstrike outline shadow emboss imprint vanish specVanish rtl cs"),
    *empty("w", "oMath eastAsianLayout fitText"),
    *(f'<w:{name} w:val="20"/>' for name in ("rStyle", "spacing", "w", "position", "sz")),
    *(f'<w:{name} w:val="single"/>' for name in ("u", "bdr")),
    '<w:rFonts w:ascii="Arial"/>',
    '<w:color w:val="0000FF"/>',
    '<w:highlight w:val="yellow"/>',
    '<w:shd w:val="clear" w:fill="00FF00"/>',
    '<w:vertAlign w:val="superscript"/>',
    '<w:effect w:val="lights"/>',
    '<w:em w:val="dot"/>',
    f"<w:rPrChange {TRACKED}><w:rPr/></w:rPrChange>",
    "<w14:glow/>",
]
PARAGRAPH_PROPERTIES = [
    *empty("w", "framePr numPr pBdr sectPr outlineLvl textDirection divId contextualSpacing mirrorIndents"),
    '<w:shd w:val="clear" w:fill="00FF00"/>',
    f"<w:rPr><w:ins {TRACKED}/></w:rPr>",
    f"<w:pPrChange {TRACKED}><w:pPr/></w:pPrChange>",
]
IN_TABLE = {
    ".": [f"<w:tr>{EMPTY_CELL * 3}</w:tr>", *(each.replace("{content}", "") for each in RANGES[:3])],
    "w:tblPr": [
        *empty("w", "tblpPr bidiVisual tblPrChange"),
        '<w:tblCaption w:val="x"/>',
        "<w:tblDescription/>",
    ],
    "w:tblGrid": ["<w:tblGridChange/>"],
    "w:tr[2]": [EMPTY_CELL],
    "w:tr[2]/w:trPr": empty("w", "hidden ins del trPrChange tblCellSpacing"),
    "w:tr[2]/w:tc[2]": ["<w:p/>", "<w:altChunk/>", f"<w:tbl><w:tr>{EMPTY_CELL}</w:tr></w:tbl><w:p/>"],
    "w:tr[2]/w:tc[2]/w:tcPr": [
        *empty("w", "hMerge textDirection tcFitText cellIns cellDel cellMerge tcPrChange headers"),
        '<w:shd w:val="clear" w:fill="00FF00"/>',
    ],
    "w:tr[2]/w:tc[2]/w:p/w:pPr": PARAGRAPH_PROPERTIES,
}
IN_PICTURE = {
    ".//wp:docPr": ['<a:hlinkClick r:id="rLink"/>', '<a:hlinkHover r:id="rLink"/>'],
    ".//a:blip": empty("a", "grayscl lum biLevel alphaModFix clrChange duotone"),
    ".//pic:blipFill": ['<a:srcRect l="20000"/>', "<a:tile/>"],
    ".//pic:spPr": ["<a:ln><a:solidFill/></a:ln>", *empty("a", "effectLst scene3d sp3d custGeom")],
}
MINE = f"{{{NAMESPACES['x']}}}mine"


def edits_for(kind):
    """Each way to edit a kind of part, as where the XML goes and the XML."""
    edits = [("beside", f"<w:r>{each}</w:r>") for each in IN_RUN] + [("within", each) for each in IN_RUN]
    edits += [("beside", each.replace("{content}", OWN)) for each in IN_PARAGRAPH + WRAPPERS]
    edits += [("beside", each.replace("{content}", "")) for each in RANGES]
    edits += [("around", each) for each in WRAPPERS + RANGES]
    if kind.endswith("chart"):
        return edits + [(path, each) for path, fragments in IN_PICTURE.items() for each in fragments]
    edits += [("format", each) for each in RUN_PROPERTIES]
    if kind.endswith("table"):
        return edits + [(path, each) for path, fragments in IN_TABLE.items() for each in fragments]
    return edits + [("w:pPr", each) for each in PARAGRAPH_PROPERTIES]


def apply_edit(document, name, place, fragment, chance):
    """Edit the part with this name, and return the elements that were put in."""
    if name.endswith("chart"):
        part = document.drawing(name)
        run = part.getparent()
    else:
        run = document.isolate(f"old-{name}")
        part = select(run, "ancestor::w:tbl")[0] if name.endswith("table") else run.getparent()
    return insert_at(run, part, place, fragment, chance)


def insert_at(run, part, place, fragment, chance):
    """Put XML at a run, or at a path below the part, and return its elements."""
    nodes = xml(fragment.replace("{content}", "<x:content/>"))
    if place == "around":
        for node in nodes:
            run.addprevious(node)
        (slot,) = select(run.getparent(), ".//x:content")
        slot.getparent().replace(slot, run)
        return [node for node in nodes if node is not slot]
    if place == "format":
        run.insert(0, *xml("<w:rPr/>"))
        run[0].extend(nodes)
    elif place in ("beside", "within"):
        parent = run.getparent() if place == "beside" else run
        index = parent.index(run) if place == "beside" else 0
        index = chance.choice([index, index + 1, len(parent)])
        parent[index:index] = nodes
    else:
        select(part, place)[0].extend(nodes)
    return nodes


def fingerprint(node):
    """The tags, attributes and texts of an element and of all in it."""
    return [(each.tag, dict(each.attrib), each.text) for each in node.iter()]


@pytest.mark.slow
@pytest.mark.parametrize(("language", "edition", "seed"), [("zh", "old", 1), ("en", "0.2.0", 2)])
def test_nothing_is_lost_nothing_dangles_and_no_old_figure_is_unlisted(
    editions, refreshed, language, edition, seed
):
    chance = random.Random(seed)
    kinds = [prefix + kind for prefix in ("", "dropped-") for kind in ("sentence", "table", "chart")]
    queues = {kind: chance.sample(edits_for(kind), len(edits_for(kind))) for kind in kinds}
    while any(queues.values()):
        mine = WordFile(editions[language, edition])
        mine.relate("rLink", "hyperlink", "other.docx", 'TargetMode="External"')
        values = {
            "{caption}": select(mine.caption("0-table"), "w:bookmarkStart/@w:name")[0],
            "{image}": select(mine.drawing("0-chart"), ".//@r:embed")[0],
        }
        inserted = {}
        edits = {}
        for number, (section, kind) in enumerate((s, k) for s in range(SECTIONS) for k in kinds):
            if queues[kind] and chance.random() < 0.95:
                place, fragment = edits[f"{section}-{kind}"] = queues[kind].pop()
                for key, value in (values | {"{n}": str(9000 + number)}).items():
                    fragment = fragment.replace(key, value)
                for node in apply_edit(mine, f"{section}-{kind}", place, fragment, chance):
                    node.set(MINE, str(len(inserted)))
                    inserted[node.get(MINE)] = node

        outcome = refreshed(mine, language)
        result = outcome.document
        survivors = {node.get(MINE): node for node in select(result.body, ".//*[@x:mine]")}
        for key, node in inserted.items():
            assert key in survivors, etree.tostring(node)
            assert fingerprint(survivors[key]) == fingerprint(node)
        assert result.dangling() == set()
        listed = " ".join(outcome.listed("outdated") + outcome.listed("copied"))
        for name in (f"{section}-{kind}" for section in range(SECTIONS) for kind in kinds):
            if result.shows(f"old-{name}"):
                assert name in listed, edits.get(name)
            if name not in edits and name != "0-chart":
                assert not result.shows(f"old-{name}")
                assert result.shows(f"new-{name}") == ("dropped" not in name)


def test_what_is_put_into_the_caption_of_a_dropped_table_survives(mine, refreshed):
    chance = random.Random(3)
    self_contained = [
        edit for edit in edits_for("sentence") if "r:id" not in edit[1] and "{caption}" not in edit[1]
    ]
    additions = [edit for edit in self_contained if edit[0] != "format"]  # that would restyle the whole title
    for section, (place, fragment) in enumerate(chance.sample(additions, SECTIONS)):
        title = select(mine.caption(f"{section}-dropped-table"), "w:r")[-1]
        for node in insert_at(
            title, title.getparent(), place, fragment.replace("{n}", f"900{section}"), chance
        ):
            node.set(MINE, str(section))
    result = refreshed(mine).document
    assert len(select(result.body, ".//@x:mine")) == len(select(mine.body, ".//@x:mine"))
