"""Building XML in which users' text stays text."""

from xml.etree.ElementTree import Element, tostring

from road_eia_gis.words.labels import legal


def node(tag: str, /, *content: Element | str, **attributes: object) -> Element:
    """Build an XML element with its attributes, and its children or its text."""
    element = Element(tag, {name: legal(str(value)) for name, value in attributes.items()})
    element.extend(item for item in content if isinstance(item, Element))
    element.text = legal("".join(item for item in content if isinstance(item, str))) or None
    return element


def xml_text(root: Element) -> str:
    """Write an XML element as the text of a whole document."""
    return tostring(root, encoding="unicode")
