"""The one shape in which every topic returns what it found, and the declaration of its tables and layers."""

from road_eia_gis.results.lazy import LazyMapping
from road_eia_gis.results.results import Part, Results, range_of

__all__ = ["LazyMapping", "Part", "Results", "range_of"]
