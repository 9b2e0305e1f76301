"""Run by QGIS's own Python, without a window: opens a result folder and exports every atlas.

Usage: probe.py RESULT_FOLDER PROBE_FOLDER, which gets probe.json and a PDF for each atlas.
"""

import json
import sys
from pathlib import Path

from qgis import core


def describe(layer):
    return {"name": layer.name(), "source": layer.source(), "valid": layer.isValid()}


def export_atlas(layout, path):
    """Export an atlas with its text as text, and note what the map shows on each page."""
    settings = core.QgsLayoutExporter.PdfExportSettings()
    settings.dpi = 72
    settings.textRenderFormat = core.QgsRenderContext.TextFormatAlwaysText
    atlas = layout.atlas()
    outcome, error = core.QgsLayoutExporter.exportToPdf(atlas, str(path), settings)
    pages = []
    main = layout.itemById("map")
    atlas.beginRender()
    for number in range(atlas.count()):
        atlas.seekTo(number)
        corners = [(corner.x(), corner.y()) for corner in main.visibleExtentPolygon()]
        pages.append({"scale": main.scale(), "corners": corners})
    atlas.endRender()
    failed = outcome != core.QgsLayoutExporter.Success
    return {"error": (error or "failed") if failed else "", "file": str(path), "pages": pages}


def main(out, probe):
    project = core.QgsProject.instance()
    found = {"version": core.Qgis.QGIS_VERSION, "read": project.read(str(out / "results.qgz"))}
    found["layers"] = [describe(layer) for layer in project.mapLayers().values()]
    found["shown"] = [layer.source() for layer in project.layerTreeRoot().checkedLayers()]
    themes = project.mapThemeCollection()
    found["themes"] = {
        name: [layer.source() for layer in themes.mapThemeVisibleLayers(name)] for name in themes.mapThemes()
    }
    layouts = project.layoutManager().printLayouts()
    found["followed"] = [layout.itemById("map").followVisibilityPresetName() for layout in layouts]
    found["atlases"] = {
        layout.name(): export_atlas(layout, probe / f"{number}.pdf")
        for number, layout in enumerate(layouts)
        if layout.atlas().enabled()
    }
    (probe / "probe.json").write_text(json.dumps(found, ensure_ascii=False), encoding="utf-8")
    project.clear()


if __name__ == "__main__":
    application = core.QgsApplication([], False)
    application.initQgis()
    main(Path(sys.argv[1]), Path(sys.argv[2]))
    application.exitQgis()
