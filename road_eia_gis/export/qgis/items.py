"""The items of a print layout, as the project file holds them."""

import base64
import re
import uuid
from collections.abc import Mapping, Sequence
from xml.etree.ElementTree import Element

from road_eia_gis.arrays import Bounds
from road_eia_gis.export import qml
from road_eia_gis.export.markup import node
from road_eia_gis.export.qgis.tree import Entry
from road_eia_gis.maps.page import Page

# QgsLayoutItemRegistry's numbers for the kinds of item
_PAGE = 65638
_MAP = 65639
_PICTURE = 65640
_LABEL = 65641
_LEGEND = 65642
_SCALE_BAR = 65646
# Qt's flags of alignment
LEFT = 1
CENTRE = 4
_TOP = 32
_MIDDLE = 128
_NORTH_ARROW = b"""<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 60 60" width="60" height="60">
<g stroke="black" stroke-linejoin="round">
<path d="M30 18 21 56 30 48z"/><path d="M30 18 39 56 30 48z" fill="white"/>
<path d="M26 14V3l8 11V3" fill="none" stroke-width="1.5"/></g></svg>"""


def literal(text: str) -> str:
    """A user's text as a template that prints it unchanged, even if it looks like an expression."""
    if not re.search(r"\[%|\$CURRENT_DATE", text):
        return text
    pieces = re.split(r"(?<=[%$])", text)  # so that no piece holds the end of an expression, or a date's name
    return "[% " + " || ".join(map(qml.quoted, pieces)) + " %]"


class Items:
    """Collects the items of one layout. Places are in the units of its `Page`, from the bottom left."""

    def __init__(self, layout_name: str, page: Page, font: str) -> None:
        self.layout_name = layout_name
        self.page = page
        self.font = font
        self.elements: list[Element] = []

    def paper(self) -> Element:
        """The layout's one white page."""
        white = qml.symbol([qml.fill("#ffffff")], 2)
        size = "{:g},{:g},mm".format(*self.page.size_mm)
        item = node("LayoutItem", white, type=_PAGE, size=size, position="0,0,mm", uuid=self.uuid("page"))
        return node("PageCollection", white, item)

    def uuid(self, item_id: str) -> str:
        """The identifier by which other items refer to an item. It is the same in every run."""
        return f"{{{uuid.uuid5(uuid.NAMESPACE_OID, f'{self.layout_name}/{item_id}')}}}"

    def label(
        self,
        item_id: str,
        template: str,
        box: Bounds,
        size: float,
        align: int = CENTRE,
        framed: bool = False,
        font: str | None = None,
    ) -> None:
        """Add a text that wraps within its box. A centred one is also centred from top to bottom."""
        settings = {"labelText": template, "halign": align, "valign": _MIDDLE if align == CENTRE else _TOP}
        margin = 0.5 if framed else 0
        typeface = node("LabelFont", description=self._font_description(size, font))
        black = node("FontColor", red=0, green=0, blue=0, alpha=255)
        self._add_item(
            _LABEL,
            item_id,
            box,
            typeface,
            black,
            frame=_xml_boolean(framed),
            marginX=margin,
            marginY=0,
            **settings,
        )

    def map(
        self,
        item_id: str,
        box: Bounds,
        centre: tuple[float, float],
        scale: float,
        *content: Element,
        **settings: object,
    ) -> None:
        """Add a framed map of the ground round a centre, at 1 : `scale`."""
        metres = scale / 1000 * self.page.zoom
        half_width = (box[2] - box[0]) * metres / 2
        half_height = (box[3] - box[1]) * metres / 2
        x, y = centre
        extent = node(
            "Extent", xmin=x - half_width, xmax=x + half_width, ymin=y - half_height, ymax=y + half_height
        )
        self._add_item(_MAP, item_id, box, extent, *content, frame="true", background="true", **settings)

    def coordinate_grid(self, interval_m: float, expressions: Mapping[str, str]) -> Element:
        """A map's ticks, with their coordinates on the left and at the bottom."""
        hidden = {
            "topAnnotationDisplay": 3,
            "rightAnnotationDisplay": 3,
            "topFrameDivisions": 3,
            "rightFrameDivisions": 3,
        }
        text = "if(@grid_axis = 'x', 'E ', 'N ') || round(@grid_number)"
        return node(
            "ComposerMapGrid",
            node("lineStyle", qml.symbol([qml.line("#000000", 0.08, opacity=0.25)], 1)),
            qml.text_style(self.font, 6 * self.page.zoom),
            page_expressions(expressions),
            **hidden,
            name="grid",
            show=1,
            gridStyle=0,
            intervalX=interval_m,
            intervalY=interval_m,
            showAnnotation=1,
            annotationFormat=8,
            rotatedAnnotationsMinimumAngle=45,  # so that each edge has only eastings or only northings
            annotationExpression=text,
            frameAnnotationDistance=0.8,
            leftAnnotationPosition=1,
            bottomAnnotationPosition=1,
            leftAnnotationDirection=1,
            bottomAnnotationDirection=0,
        )

    def legend(
        self, box: Bounds, title: str, entries: Sequence[Entry], columns: int, **settings: object
    ) -> None:
        """Add a legend of those rules of some layers that have a label and are in view on the map."""
        layers = []
        for entry in entries:
            listed = [str(index) for index, rule in enumerate(entry.rules) if rule.label and rule.shown]
            if listed:
                options = {"legend/title-style": "hidden", "legend/node-order": ",".join(listed)}
                properties = node("customproperties", qml.option_map(options))
                layers.append(
                    node("layer-tree-layer", properties, id=entry.id, name=entry.title, checked="Qt::Checked")
                )
        zoom = self.page.zoom
        styles = [
            node("style", node("styleFont", description=self._font_description(size)), name=name, **margins)
            for name, size, margins in (
                ("title", 9, {"marginBottom": 0.5 * zoom}),
                ("symbol", 7, {"marginTop": 0.9 * zoom}),
                ("symbolLabel", 7, {"marginTop": 0.9 * zoom, "marginLeft": 1.5 * zoom}),
            )
        ]
        sizes = {"symbolWidth": 7 * zoom, "symbolHeight": 2.8 * zoom, "boxSpace": 0, "columnSpace": 3 * zoom}
        self._add_item(
            _LEGEND,
            "legend",
            box,
            node("styles", *styles),
            node("layer-tree-group", *layers),
            title=literal(title),
            columnCount=columns,
            splitLayer=1,
            resizeToContents=1,
            legendFilterByMap=1,
            map_uuid=self.uuid("map"),
            **sizes,
            **settings,
        )

    def scale_bar(self, box: Bounds) -> None:
        """Add a bar of two segments in metres, which keeps its length on paper at any scale."""
        width_mm = (box[2] - box[0]) * self.page.zoom
        self._add_item(
            _SCALE_BAR,
            "scale_bar",
            box,
            qml.text_style(self.font, 7 * self.page.zoom),
            node("numericFormat", qml.option_map({"show_thousand_separator": "false"}), id="basic"),
            style="Single Box",
            mapUuid=self.uuid("map"),
            unitType="meters",
            unitLabel="m",
            numSegments=2,
            numSegmentsLeft=0,
            numMapUnitsPerScaleBarUnit=1,
            segmentSizeMode=1,
            minBarWidth=0.3 * width_mm,
            maxBarWidth=0.75 * width_mm,
            height=1.3,
            labelBarSpace=1,
            labelVerticalPlacement=1,
            boxContentSpace=0,
            outlineWidth=0.2,
        )

    def north_arrow(self, box: Bounds) -> None:
        """Add an arrow that turns with the map, and points to true north."""
        self._picture("north_arrow", box, _NORTH_ARROW, mode=0, mapUuid=self.uuid("map"), northMode=1)

    def logo(self, box: Bounds, content: bytes) -> None:
        """Add a PNG or JPEG picture."""
        self._picture("logo", box, content, mode=1)

    def _picture(self, item_id: str, box: Bounds, content: bytes, **settings: object) -> None:
        """Add a picture that is kept within the project, as large as fits its box."""
        file = "base64:" + base64.b64encode(content).decode()
        self._add_item(_PICTURE, item_id, box, file=file, resizeMode=0, anchorPoint=4, **settings)

    def _add_item(self, kind: int, item_id: str, box: Bounds, *content: Element, **settings: object) -> None:
        """Add an item to the layout, on top of the earlier ones."""
        left, bottom, right, top = (edge * self.page.zoom for edge in box)
        usual = {
            "position": f"{left:.3f},{self.page.size_mm[1] - top:.3f},mm",
            "size": f"{right - left:.3f},{top - bottom:.3f},mm",
            "frame": "false",
            "background": "false",
            "outlineWidthM": "0.25,mm",
            "zValue": len(self.elements) + 1,
        }
        colours = (
            node("FrameColor", red=0, green=0, blue=0, alpha=255),
            node("BackgroundColor", red=255, green=255, blue=255, alpha=255),
        )
        identity = {"type": kind, "id": item_id, "uuid": self.uuid(item_id)}
        self.elements.append(node("LayoutItem", *colours, *content, **identity, **(usual | settings)))

    def _font_description(self, size: float, font: str | None = None) -> str:
        """A font as Qt writes it, with its size grown with the paper."""
        family = (self.font if font is None else font).replace(",", " ") or "Sans Serif"
        return f"{family},{size * self.page.zoom:g},-1,5,50,0,0,0,0,0"


def page_expressions(expressions: Mapping[str, str]) -> Element:
    """The properties of an item that depend on the atlas's page."""
    return node("LayoutObject", node("dataDefinedProperties", qml.expression_properties(expressions)))


def _xml_boolean(value: bool) -> str:
    """A truth value as layouts spell it."""
    return "true" if value else "false"
