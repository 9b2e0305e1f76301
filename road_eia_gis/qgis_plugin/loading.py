"""Results as a group of styled layers, at the top of the user's project."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from qgis import core
from qgis.PyQt.QtXml import QDomDocument

from .installation import installation, language


def layers_in(package: Path) -> dict[str, str]:
    """The source of each layer of a GeoPackage, by its name."""
    with closing(sqlite3.connect(str(package))) as database:
        rows = database.execute(
            "SELECT table_name FROM gpkg_contents WHERE data_type = 'features'"
        ).fetchall()
    return {name: f"{package}|layername={name}" for (name,) in rows}


def load(package: Path, main: str, title: str, project: Any) -> None:
    """Load the QGIS project beside a GeoPackage, or else its layers, with the `main` one in sight."""
    group = project.layerTreeRoot().insertGroup(0, title)
    if package.with_suffix(".qgz").exists():
        _load_tree(package.with_suffix(".qgz"), project, group)
    else:
        for name, source in layers_in(package).items():
            layer = core.QgsVectorLayer(source, installation()["layers"][language()].get(name, name), "ogr")
            group.addLayer(project.addMapLayer(layer, False))
    for topic in group.findGroups():
        wanted = any(f"layername={main}" in node.layer().source() for node in topic.findLayers())
        topic.setExpanded(wanted)
        if wanted:
            topic.setItemVisibilityChecked(True)


def _load_tree(path: Path, project: Any, group: Any) -> None:
    """Add the layers and the layer tree of a QGIS project file to the open project.

    A project's layers and tree are those of a layer definition, which QGIS can add to another project.
    """
    with ZipFile(path) as archive:
        text = archive.read(path.with_suffix(".qgs").name)
    document = QDomDocument()
    context = core.QgsReadWriteContext()
    document.setContent(text)
    document.documentElement().firstChildElement("projectlayers").setTagName("maplayers")
    context.setPathResolver(core.QgsPathResolver(str(path)))
    context.setProjectTranslator(project)
    loaded, detail = core.QgsLayerDefinition.loadLayerDefinition(document, project, group, context)
    if not loaded:
        raise core.QgsProcessingException(f"{path}: {detail}")
