"""`results.qgz`: a QGIS project that looks like the sheets, with map themes and print layouts."""

from road_eia_gis.export.qgis.project import write_qgis_files

__all__ = ["write_qgis_files"]
