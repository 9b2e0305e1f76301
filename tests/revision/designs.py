"""Small designs of one road, 4 km long, and short ways to read their comparison."""

import shapely

import road_eia_gis as eia
from tests.builders import frame_of

STRAIGHT = [(0, 0), (4000, 0)]
BENT = [(0, 0), (1000, 0), (1400, 300), (2600, 300), (3000, 0), (4000, 0)]
"""Each slope is 500 m long and rises 300 m, so its last third is over 200 m from `STRAIGHT`."""
ROAD = {"lanes": 4, "design_speed": 100, "land_take": 20}


def design(line=STRAIGHT, only="scoping", out=None, layers=None, road=None, **tables):
    """Run a project whose layers are frames."""
    layers = {"road": frame_of([line])} | (layers or {})
    project = {"format": 1, "language": "en", "layers": layers, "road": ROAD | (road or {})}
    return eia.run(project | {"noise": {"grid": 0}} | tables, out, only=only)


def villages(**places):
    """Point receptors by name."""
    return frame_of(shapely.points(list(places.values())), name=list(places))


def verdicts(changes):
    """The verdict of each row of the list."""
    return changes.tables["major_change"].set_index("item")["verdict"].to_dict()


def row_of(changes, item):
    """One row of the list."""
    return changes.tables["major_change"].set_index("item").loc[item]


def total(changes, item):
    """The old and the new value of a row of the summary."""
    return changes.tables["change_summary"].set_index("item").loc[item, ["old", "new"]].tolist()
