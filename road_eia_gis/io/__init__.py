"""Reading layers and tables, and coordinate systems."""

from road_eia_gis.io.kinds import Field, LayerKind, Unknown
from road_eia_gis.io.layers import read_layer, read_table
from road_eia_gis.io.proj_data import protect_rasterio
from road_eia_gis.io.tables import read_grid

__all__ = ["Field", "LayerKind", "Unknown", "read_grid", "read_layer", "read_table"]

protect_rasterio()
