"""What changed between two designs of one road, read from their results. No model is run."""

from road_eia_gis.revision.comparing import compare_designs

__all__ = ["compare_designs"]
