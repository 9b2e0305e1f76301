"""`results.kmz`, for a globe or a phone in the field: a folder for each layer, in longitude and latitude."""

import html
from collections.abc import Iterator, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element
from zipfile import ZIP_DEFLATED, ZipFile

import geopandas as gpd
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.export.layers import Key, Layer, usual_case
from road_eia_gis.export.markup import node, xml_text
from road_eia_gis.io.crs import is_local
from road_eia_gis.maps import colours
from road_eia_gis.words.labels import cell_text

_SHOWN = ("alignment", "ranges", "protected_areas", "receptors", "noise_bands", "barriers_proposed")


def write_kmz(layers: Sequence[Layer], folder: Path) -> None:
    """Write the layers as KMZ, in the colours of the maps and with their attributes in words."""
    if is_local(layers[0].frame.crs):
        journal.warn("warning.no_kmz")
        return
    document = node("Document", node("name", "results"))
    for layer in layers:
        folders = {"": _kml_folder(layer.title, layer.name in _SHOWN)}
        for case, key, rows in layer.parts():
            label = layer.case_label(case)
            shown = layer.name in _SHOWN and case is usual_case(layer.cases)
            if label not in folders:
                folders[label] = _kml_folder(label, shown)
                folders[""].append(folders[label])
            style = f"s{len(document)}"
            document.insert(1, _kml_style(layer, key, style))
            folders[label].extend(_placemarks(layer, key, rows.to_crs(4326), style, shown))
        document.append(folders[""])
    root = node("kml", document, xmlns="http://www.opengis.net/kml/2.2")
    with ZipFile(folder / "results.kmz", "w", ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", '<?xml version="1.0" encoding="UTF-8"?>' + xml_text(root))


def _kml_folder(name: str, shown: bool) -> Element:
    """A KML folder with a name, shown or hidden."""
    return node("Folder", node("name", name), node("visibility", str(int(shown))))


def _kml_style(layer: Layer, key: Key, name: str) -> Element:
    """The KML style of one legend entry, for points, lines and polygons."""
    bgr = key.colour[5:7] + key.colour[3:5] + key.colour[1:3]
    banded = bool(colours.band_columns(layer.frame))
    opacity = "b0" if banded else "00" if layer.name == "ranges" else "50"
    return node(
        "Style",
        node("IconStyle", node("color", f"ff{bgr}")),
        node(
            "LineStyle", node("color", f"ff{bgr}"), node("width", "4" if layer.name == "alignment" else "1.5")
        ),
        node("PolyStyle", node("color", opacity + bgr), node("outline", str(int(not banded)))),
        id=name,
    )


def _placemarks(layer: Layer, key: Key, rows: gpd.GeoDataFrame, style: str, shown: bool) -> Iterator[Element]:
    """Yield a KML placemark for each row, with its attributes as the description."""
    aliases = layer.aliases
    for row in rows[rows.geometry.notna()].to_dict("records"):
        texts = {name: cell_text(name, row[name], layer.language) for name in aliases if pd.notna(row[name])}
        # A viewer shows the description as HTML, so users' text is escaped for that too.
        lines = "<br/>".join(html.escape(f"{aliases[name]}: {text}") for name, text in texts.items())
        yield node(
            "Placemark",
            node("name", texts.get(layer.label_column or "name", key.label)),
            node("visibility", str(int(shown))),
            node("description", lines),
            node("styleUrl", f"#{style}"),
            _kml_geometry(row["geometry"]),
        )


def _kml_geometry(shape: shapely.Geometry) -> Element:
    """Convert a shape in longitude and latitude to its KML element."""
    if isinstance(shape, shapely.geometry.base.BaseMultipartGeometry):
        return node("MultiGeometry", *map(_kml_geometry, shape.geoms))
    if isinstance(shape, shapely.Polygon):
        holes = (node("innerBoundaryIs", _kml_geometry(ring)) for ring in shape.interiors)
        return node("Polygon", node("outerBoundaryIs", _kml_geometry(shape.exterior)), *holes)
    points = " ".join(f"{x:.7f},{y:.7f}" for x, y in shapely.get_coordinates(shape).tolist())
    draped = [node("tessellate", "1")] if shape.geom_type == "LineString" else []
    return node(shape.geom_type, *draped, node("coordinates", points))
