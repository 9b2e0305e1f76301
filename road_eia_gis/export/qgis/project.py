"""Putting the QGIS project together, with the files that only it needs."""

from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element
from zipfile import ZIP_DEFLATED, ZipFile

from road_eia_gis import journal
from road_eia_gis.export.geopackage import write_geopackage
from road_eia_gis.export.layers import Layer
from road_eia_gis.export.markup import node, xml_text
from road_eia_gis.export.qgis.backdrop import write_image, write_relief
from road_eia_gis.export.qgis.cartography import cartographic_layers
from road_eia_gis.export.qgis.layouts import LayoutMaker
from road_eia_gis.export.qgis.look import look_of
from road_eia_gis.export.qgis.themes import ThemeMaker, ids_in
from road_eia_gis.export.qgis.tree import CARTOGRAPHY, FOLDER, LayerTree
from road_eia_gis.export.qml import QGIS_VERSION
from road_eia_gis.maps.image import base_image
from road_eia_gis.results import Results

_MARGIN_M = 500


def write_qgis_files(results: Results, layers: Sequence[Layer], out: Path, with_image: bool) -> None:
    """Write `results.gpkg`, `results.qgz` and the folder `qgis`. Paths are relative, so all can be moved."""
    results = results.worded
    folder = out / FOLDER
    folder.mkdir()
    with journal.trial():  # what is amiss with the maps' inputs is told when the sheets are drawn
        image = (
            base_image(results.project.maps, results.folder, results.layers["alignment"])
            if with_image
            else None
        )
        look = look_of(results, image and image.box)
        write_geopackage(layers, out / "results.gpkg", look)
        cartography = cartographic_layers(results)
        write_geopackage(cartography, out / CARTOGRAPHY, look)
        if image:
            write_image(results, image, folder / "image.tif")
        tree = LayerTree(results, look)
        tree.add_vectors(layers, cartography)
        tree.add_grids(layers)
        tree.add_backdrop(["image.tif"] if image else [], list(write_relief(results, folder)))
        themes = ThemeMaker(results, tree.entries, look).themes()
        layouts = list(LayoutMaker(results, look, tree.entries, cartography).layouts(themes))
    root = node(
        "qgis",
        node("title", results.name),
        node("projectCrs", tree.crs),
        tree.element(ids_in(themes[:1]), ids_in(themes)),
        _canvas(results, tree.crs),
        node("projectlayers", *tree.definitions),
        node(
            "properties",
            node("SpatialRefSys", node("ProjectionsEnabled", "1", type="int")),
            node("Paths", node("Absolute", "false", type="bool")),
        ),
        node("visibility-presets", *(theme.element() for theme in themes)),
        node("Layouts", *layouts),
        version=QGIS_VERSION,
    )
    with ZipFile(out / "results.qgz", "w", ZIP_DEFLATED) as archive:
        archive.writestr("results.qgs", xml_text(root))


def _canvas(results: Results, crs: Element) -> Element:
    """The view with which the project opens: the whole road."""
    west, south, east, north = results.layers["alignment"].total_bounds
    edges = {
        "xmin": west - _MARGIN_M,
        "ymin": south - _MARGIN_M,
        "xmax": east + _MARGIN_M,
        "ymax": north + _MARGIN_M,
    }
    extent = node("extent", *(node(name, str(value)) for name, value in edges.items()))
    return node(
        "mapcanvas", node("units", "meters"), extent, node("destinationsrs", crs), name="theMapCanvas"
    )
