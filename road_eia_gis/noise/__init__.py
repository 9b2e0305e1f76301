"""Noise of traffic and of construction: profiles, receptors, façades, grids and measures."""

from road_eia_gis.noise.checks import readers
from road_eia_gis.noise.topic import assess, at_homes, noise_reach, receptor_levels

__all__ = ["assess", "at_homes", "noise_reach", "readers", "receptor_levels"]
