"""The works and the measures that differ between two designs: line, sites, bridges and barriers."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis.arrays import Geometries
from road_eia_gis.revision.design import Design
from road_eia_gis.revision.lines import Segments, length_apart_m, lines_inside
from road_eia_gis.revision.receptors import MEASURE_RANKS
from road_eia_gis.study.sites import PERMANENT


def changed_length_m(old: Design, new: Design, ground: shapely.Geometry, slack_m: float) -> float:
    """The length of either line on some ground where the other has no line of the same type."""
    lengths_m = []
    for design, other in ((old, new), (new, old)):
        length_m = 0.0
        for road_type, sections in design.sections.groupby("type"):
            inside = lines_inside(sections.geometry.to_numpy(), ground)
            alike = other.sections.geometry[other.sections["type"] == road_type].to_numpy()
            length_m += length_apart_m(inside, alike, slack_m)
        lengths_m.append(length_m)
    return max(lengths_m)


def changed_sites(old: Design, new: Design, ground: shapely.Geometry, slack_m: float) -> list[str]:
    """Name the permanent sites on some ground that the other design does not have in the same place."""
    names = []
    for sites, others in ((old.sites, new.sites), (new.sites, old.sites)):
        assert sites is not None
        assert others is not None
        for site in sites[sites["kind"].isin(PERMANENT) & sites.intersects(ground)].itertuples():
            alike: Geometries = others.geometry[others["kind"] == site.kind].to_numpy()
            if not (shapely.hausdorff_distance(site.geometry, alike) <= slack_m).any():
                names.append(site.name)
    return names


def dropped_bridges(old: Design, new: Design, reach_m: float) -> gpd.GeoDataFrame:
    """The old bridges that have no new one in their place.

    Where the line has moved, a bridge may also have moved along it: by twice the shift, up to `reach_m`.
    """
    bridges = old.sections[
        (old.sections["type"] == "bridge") & (old.sections["standing"] != "second_carriageway")
    ]
    new_bridges = new.sections.geometry[new.sections["type"] == "bridge"].to_numpy()
    if not len(new_bridges) or bridges.empty:
        return bridges
    shapes = bridges.geometry.to_numpy()
    shifts_m = Segments(new.sections.geometry.to_numpy()).distances_m(shapes)
    slack_m = np.minimum(reach_m, 1.0 + 2 * shifts_m)
    return bridges[Segments(new_bridges).distances_m(shapes) > shifts_m + slack_m]


def waters_crossed_on_ground(old: Design, new: Design) -> Geometries:
    """The rivers and lakes of either design that the new line crosses with neither bridge nor tunnel."""
    waters = np.r_[old.waters, new.waters]
    on_ground = new.sections.geometry[new.sections["type"] == "ground"].union_all()
    return waters[shapely.intersects(on_ground, waters)]


def has_noise_measures(design: Design) -> bool:
    """Whether a design's noise measures were worked out, or it has no receptor that could need one."""
    return "barriers_proposed" in design.results.tables or design.found_none("receptors")


def receptors_with_weaker_measures(receptors: pd.DataFrame | None, slack_db: float) -> list[str]:
    """Name the kept receptors that are left over the limit by a weaker measure, and are no better off."""
    if receptors is None:
        return []
    kept = receptors[receptors["status"] == "kept"].drop_duplicates("new_id")
    old_rank = kept["old_measure"].map(MEASURE_RANKS).astype(float).fillna(0)
    new_rank = kept["new_measure"].map(MEASURE_RANKS).astype(float).fillna(0)
    old_reduction_db = kept["old_excess_db"] - kept["old_excess_after_db"]
    new_reduction_db = kept["new_excess_db"] - kept["new_excess_after_db"]
    worsening_db = kept["new_excess_after_db"] - kept["old_excess_after_db"]
    is_lesser_kind = (new_rank < old_rank) & (kept["new_excess_after_db"] > 0) & (worsening_db > -slack_db)
    does_less = (new_reduction_db < old_reduction_db - slack_db) & (worsening_db > slack_db)
    return list(kept["name"][is_lesser_kind | does_less])


def given_barriers_m2(design: Design) -> float:
    """The area of the barriers that a design's own layer gives."""
    barriers = design.layer("barriers")
    return 0.0 if barriers is None else float((barriers.length * barriers["height_m"]).sum())
