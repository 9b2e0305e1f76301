"""Open layers as the sources of a project file: their own file if it holds what QGIS shows, else a copy."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingException,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsWkbTypes,
)

from .installation import say

_GIS_FILES = (".shp", ".gpkg", ".geojson", ".fgb", ".gdb")
_TABLES = (".csv", ".xlsx", ".xls", ".ods")  # the command makes more of their titles and headers than QGIS


def own_file(layer: Any) -> dict[str, str] | None:
    """The layer's file, unless a filter, an edit, a join or a CRS of the user's makes the two differ."""
    provider = layer.dataProvider()
    spatial = layer.isSpatial()
    if provider.name() not in (("ogr",) if spatial else ("ogr", "delimitedtext")):
        return None
    parts = QgsProviderRegistry.instance().decodeUri(provider.name(), layer.source())
    path = Path(parts.get("path") or "")
    name = parts.get("layerName")
    narrowed = layer.subsetString() or parts.get("geometryType") or parts.get("layerId")
    changed = layer.isModified() or layer.fields().names() != provider.fields().names()
    if narrowed or changed or path.suffix.lower() not in (_GIS_FILES if spatial else _TABLES):
        return None
    if spatial and not (layer.crs().isValid() and layer.crs() == provider.crs()):
        return None
    # What QGIS has saved to a GeoPackage may still be in its log, which only a copy is sure to have.
    log = path.with_name(path.name + "-wal")
    if not path.exists() or (log.exists() and log.stat().st_size):
        return None
    several = path.suffix.lower() not in (".shp", ".geojson", ".fgb", ".csv")
    if several and not name:
        return None
    return {"path": path.resolve().as_posix(), **({"layer": name} if several else {})}


def copied(source: Any, folder: Path, stem: str, context: Any, feedback: Any) -> dict[str, str]:
    """Write a layer's features, as QGIS has them, into the folder's `inputs`, and give that source."""
    spatial = source.wkbType() != QgsWkbTypes.Type.NoGeometry
    if spatial and not source.sourceCrs().isValid():
        raise QgsProcessingException(say("no_crs", name=source.sourceName()))
    path = folder / "inputs" / (stem + (".gpkg" if spatial else ".csv"))
    path.parent.mkdir(exist_ok=True)
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG" if spatial else "CSV"
    options.fileEncoding = "UTF-8"
    # A column called fid may repeat, as it does after layers are merged.
    options.layerOptions = ["FID=copy_fid", "GEOMETRY_NAME=copy_geometry"] if spatial else []
    shape = QgsWkbTypes.Type.Unknown if spatial else source.wkbType()
    writer = QgsVectorFileWriter.create(
        str(path), source.fields(), shape, source.sourceCrs(), context.transformContext(), options
    )
    count = 0
    failed = writer.hasError()
    for feature in source.getFeatures(QgsFeatureRequest()):
        if failed or feedback.isCanceled():
            break
        count = count + 1
        failed = not writer.addFeature(feature)
    detail = writer.errorMessage()
    del writer  # which closes the file
    if failed:
        raise QgsProcessingException(say("not_copied", name=source.sourceName(), path=path, detail=detail))
    if not count and not feedback.isCanceled():
        raise QgsProcessingException(say("no_features", name=source.sourceName()))
    feedback.pushInfo(say("copied", name=source.sourceName(), count=count, path=path))
    return {"path": path.relative_to(folder).as_posix()}


def raster_file(layer: Any) -> dict[str, str]:
    """A raster's file, with its CRS if the user has set another."""
    provider = layer.dataProvider()
    if provider.name() != "gdal" or not Path(layer.source()).is_file():
        raise QgsProcessingException(say("raster_not_file", name=layer.name()))
    source = {"path": Path(layer.source()).resolve().as_posix()}
    crs = layer.crs()
    if crs.isValid() and crs != provider.crs():
        source["crs"] = crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt()
    return source
