"""Land use as one shape for each class, from polygons or rasters."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.io import Field, LayerKind, read_layer
from road_eia_gis.io.raster_values import require_one_quantity
from road_eia_gis.io.rasters import is_raster, open_raster
from road_eia_gis.land.tracing import Cells
from road_eia_gis.project.source import Source
from road_eia_gis.shapes import surfaces
from road_eia_gis.study import Study
from road_eia_gis.text.headers import key_of
from road_eia_gis.words import catalogue

UNMAPPED = "unmapped"
_ALIASES = ("地类名称", "DLMC", "地类", "土地利用类型", "用地类型", "类型", "landuse", "land_use")
LAND_USE = LayerKind(
    "land_use", ("polygon",), (Field("class", required=True, aliases=_ALIASES),), reach_m=20_000
)
_MOST_CLASSES = 255
_NO_CLASS = (0, 255, -1, -128, -9999, -32768, 32767, 65535)  # what fills the margin of a tile
_NOTICED = 1e-3

Cover = dict[str, shapely.Geometry]
"""Shapes by class. They do not overlap."""


def class_codes(study: Study) -> dict[str, str]:
    """Map each usual name of a land class, normalised, to our code for the class."""
    names = dict(dict.items(study.rules["land.classes"]))  # looking names up is not yet a use of them
    return {
        key_of(name): code for code in names for name in (code, *catalogue()[f"value.{code}"], *names[code])
    }


def cover_of(study: Study, area: shapely.Geometry) -> Cover:
    """Divide an area into land cover classes, with a shape for each. The rest is `unmapped`.

    Where classes overlap, the one met first wins: sources in order, and features in order within them.
    """
    codes = class_codes(study)
    own = study.project.land.classes
    cover: Cover = {}
    left = area
    doubled_m2 = 0.0
    for source in study.project.layers.land_use:
        read_classes = _classes_from_raster if is_raster(source, study.folder) else _classes_from_polygons
        for given, shape in read_classes(study, source, area):
            name = own.get(given, given)
            name = codes.get(key_of(name), name)
            free = surfaces(shape & left)
            doubled_m2 += (shape & area).area - free.area
            if free.area:
                cover[name] = cover[name] | free if name in cover else free
                left = left - free
    if doubled_m2 > _NOTICED * area.area:
        journal.warn("warning.land_use_overlaps", area=doubled_m2)
    if study.project.layers.land_use and not cover:
        paths = [source.path for source in study.project.layers.land_use]
        raise InputError("error.layer_elsewhere", key="layers.land_use", paths=paths)
    if foreign := [name for name in cover if name not in codes.values()]:
        journal.note("note.land_classes", names=foreign[:20])
    known = study.rules["land.classes"]
    order = [*{code: known[code] for code in known if code in cover}, *sorted(foreign)]
    return {name: cover[name] for name in order if name in cover} | {UNMAPPED: surfaces(left)}


def _classes_from_polygons(
    study: Study, source: Source, area: shapely.Geometry
) -> Iterator[tuple[str, shapely.Geometry]]:
    """Each class of a layer of polygons, with the shape of its polygons that reach into an area."""
    own_codes = tuple(study.project.land.classes)
    kind = replace(LAND_USE, fields=tuple(replace(field, choices=own_codes) for field in LAND_USE.fields))
    layer = read_layer(kind, [source], study.folder, study.road.sections.geometry)
    near = layer.iloc[np.sort(layer.sindex.query(area, "intersects"))]
    for name, shapes in near.groupby("class", sort=False).geometry:
        yield name, shapely.force_2d(shapes.union_all())


def _classes_from_raster(
    study: Study, source: Source, area: shapely.Geometry
) -> Iterator[tuple[str, shapely.Geometry]]:
    """Each class of a raster, with the shape of its cells in an area. A tile's blank margin is no class."""
    name = Path(source.path).name
    with open_raster(source, study.folder, "layers.land_use", study.road.crs) as raster:
        require_one_quantity(raster, name)
        cells = Cells.read(raster, area)
    values = np.unique(cells.values_in(area))
    if len(values) > _MOST_CLASSES or (values % 1).any():
        raise InputError("error.raster_not_classes", path=source.path)
    for value, shape in cells.polygons().items():
        code = f"{value:.0f}"
        if value in _NO_CLASS and code not in study.project.land.classes:
            journal.warn("warning.blank_class", path=name, value=code)
        else:
            yield code, shape
