"""What follows from the other topics' results: solid waste, the investment and the monitoring plan."""

from road_eia_gis.management.investment import add_investment
from road_eia_gis.management.monitoring import add_monitoring
from road_eia_gis.management.waste import add_waste
from road_eia_gis.results import Part, Results
from road_eia_gis.study import Study

__all__ = ["assess"]


def assess(_: Study, results: Results) -> Part:
    """Derive solid waste, environmental investment and the monitoring plan from the other topics.

    It reads no layer of its own.
    """
    part = Part("management")
    add_waste(part, results)
    add_investment(part, results)
    add_monitoring(part, results)
    return part
