"""Land cover and vegetation inside the ecology range, before and after (LN-2023, 6.4.3)."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.land import formulas
from road_eia_gis.land.ndvi import read_ndvi
from road_eia_gis.land.use import UNMAPPED, Cover
from road_eia_gis.results import Part
from road_eia_gis.shapes import surfaces
from road_eia_gis.study import Study
from road_eia_gis.words import Message

_ROAD = "transport_land"
_NOTICED = 0.01


def add_cover(
    part: Part, study: Study, cover: Cover, area: shapely.Geometry, built: shapely.Geometry
) -> None:
    """Add the land cover before and after the project: its table, its layer and `landscape_indices`.

    `built` becomes road.
    """
    before = {name: surfaces(shape & area) for name, shape in cover.items()}
    after = {name: surfaces(shape - built) for name, shape in before.items()}
    after[_ROAD] = surfaces(after.get(_ROAD, shapely.Polygon()) | (built & area))
    smallest_m2 = study.rules["land.cover"]["smallest_patch_m2"]
    states = {
        "before": _areas_and_patches(before, smallest_m2),
        "after": _areas_and_patches(after, smallest_m2),
    }
    table = pd.concat([rows.add_prefix(f"{state}_") for state, rows in states.items()], axis=1).fillna(0)
    table = table[(table["before_m2"] > smallest_m2) | (table["after_m2"] > smallest_m2)]
    table = table.astype({"before_patches": int, "after_patches": int})
    part.tables["land_cover"] = table.assign(change_m2=table["after_m2"] - table["before_m2"]).reset_index()
    indices = pd.DataFrame(
        [{"state": state} | _landscape_indices(rows.drop(UNMAPPED)) for state, rows in states.items()]
    )
    part.tables["landscape_indices"] = indices.assign(state=indices["state"] + "_project")
    shown = [(name, shape.area, shape) for name, shape in before.items() if shape.area > smallest_m2]
    part.layers["land_cover"] = gpd.GeoDataFrame(
        shown, columns=["land_class", "area_m2", "geometry"], crs=study.road.crs
    )
    if before[UNMAPPED].area > _NOTICED * area.area:
        journal.warn(
            "warning.cover_partial", key="layers.land_use", share=100 * before[UNMAPPED].area / area.area
        )
    values = {f"{name}_{row['state']}": row[name] for row in indices.to_dict("records") for name in row}
    part.findings.append(Message("finding.land_cover", area=area.area / 1e4, **values))
    part.method.append(Message("method.land_cover", smallest=smallest_m2))


def _areas_and_patches(cover: Cover, smallest_m2: float) -> pd.DataFrame:
    """For each class its area, its share and its number of patches of at least `smallest_m2`."""
    rows = pd.DataFrame({"m2": shapely.area(list(cover.values()))}, pd.Index(list(cover), name="land_class"))
    rows["pct"] = 100 * rows["m2"] / rows["m2"].sum()
    rows["patches"] = [
        (shapely.area(shapely.get_parts(shape)) >= smallest_m2).sum() for shape in cover.values()
    ]
    return rows


def _landscape_indices(rows: pd.DataFrame) -> dict[str, float]:
    """The number and mean size of the patches, and Shannon's diversity and evenness."""
    areas = rows["m2"][rows["patches"] > 0].to_numpy()
    patches = int(rows["patches"].sum())
    return {
        "patches": patches,
        "mean_patch_m2": areas.sum() / patches if patches else np.nan,
        "diversity": formulas.shannon_diversity(areas) if patches else np.nan,
        "evenness": formulas.shannon_evenness(areas),
    }


def add_vegetation(part: Part, study: Study, area: shapely.Geometry, built: shapely.Geometry) -> None:
    """Add the table and the layer `vegetation_cover`, worked out from the NDVI."""
    if (cells := read_ndvi(study, area)) is None:
        part.findings.append(Message("finding.vegetation_not_assessed"))
        return
    rule = study.rules["land.cover"]
    values = cells.values_in(area)
    ends = _ndvi_of_soil_and_vegetation(study, values)
    breaks = rule["cover_breaks_pct"]
    shapes = cells.polygons(lambda ndvi: np.digitize(100 * formulas.vegetation_cover(ndvi, *ends), breaks))
    edges = [0, *breaks, 100]
    rows = [(*edges[int(step) :][:2], surfaces(shape & area)) for step, shape in shapes.items()]
    layer = gpd.GeoDataFrame(rows, columns=["cover_from_pct", "cover_to_pct", "geometry"], crs=study.road.crs)
    layer = layer.assign(area_m2=layer.area, share_pct=100 * layer.area / layer.area.sum())[layer.area > 0]
    layer["occupied_area_m2"] = layer.intersection(built).area
    part.layers["vegetation_cover"] = layer
    part.tables["vegetation_cover"] = pd.DataFrame(layer.drop(columns="geometry"))
    if (missing := 1 - layer.area.sum() / area.area) > _NOTICED:
        journal.warn("warning.cover_partial", key="layers.ndvi", share=100 * missing)
    mean = np.mean(formulas.vegetation_cover(values, *ends))
    part.findings.append(Message("finding.vegetation", mean=100 * mean))
    part.method.append(Message("method.vegetation", soil=ends[0], vegetation=ends[1]))


def _ndvi_of_soil_and_vegetation(study: Study, values: np.ndarray) -> tuple[float, float]:
    """The NDVI of bare soil and of full cover: as the project gives them, or else percentiles."""
    settings = study.project.land
    shares = study.rules["land.cover"]["ndvi_percentiles"]
    if settings.ndvi_soil is not None and settings.ndvi_vegetation is not None:
        return settings.ndvi_soil, settings.ndvi_vegetation
    soil, vegetation = np.percentile(values, shares)
    if soil == vegetation:
        raise InputError("error.ndvi_uniform")
    journal.assume("assumption.ndvi_ends", soil=soil, vegetation=vegetation, low=shares[0], high=shares[1])
    return soil, vegetation
