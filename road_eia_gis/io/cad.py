"""From the entities of a DXF drawing to features: its CAD layers, blocks, hatches and labels."""

from collections import Counter
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.io.coordinates import METRES
from road_eia_gis.io.dxf import Drawing, Placed, unescaped
from road_eia_gis.io.dxf_shapes import TEXTS, shape_of, text_of
from road_eia_gis.io.files import check_limit
from road_eia_gis.io.kinds import LayerKind
from road_eia_gis.io.labels import BUILDING_LABEL, floors_in_label, height_in_label
from road_eia_gis.project.source import Source

_LABEL_REACH = 50.0
_BUILDING_LABEL_REACH = 3.0
_SPOT_LABEL_REACH = 20.0
_SYMBOL_M = 20.0
_ANNOTATIONS = ("DIMENSION", "ARC_DIMENSION", "LEADER", "VIEWPORT", "WIPEOUT", "IMAGE", "XLINE", "RAY")
_OWN = ["Entity", "Linetype", "EntityHandle", "SubClasses"]
"""Columns for `where` alone."""


def entities_of(drawing: Drawing, kind: LayerKind, source: Source) -> gpd.GeoDataFrame:
    """A row for each entity of the CAD layer wanted, with the attributes of its block."""
    items = _entities_on_layer(drawing, source)
    path = drawing.path
    shown = [item for item in items if not item.entity.dxf.invisible]
    if len(shown) < len(items):
        journal.note("note.invisible", path=path.name, count=len(items) - len(shown))
    shapes = _with_shapes(shown, path)
    rows = [_attributes_of(item, shape) for item, shape in _with_blocks_resolved(shapes, kind, source)]
    table = pd.DataFrame(rows, columns=None if rows else ["Layer", "Text", *_OWN, "geometry"], dtype=object)
    return gpd.GeoDataFrame(table.drop(columns="geometry"), geometry=list(table["geometry"]))


def labelled(entities: gpd.GeoDataFrame, kind: LayerKind, path: Path) -> gpd.GeoDataFrame:
    """Turn CAD entities into features. A text names the entity beside it, or is a point if alone."""
    entities = _without_hatch_outlines(entities, kind, path)
    is_text = entities["Entity"].isin(TEXTS)
    entities = entities.drop(columns=_OWN)
    labels = entities[is_text]
    drawn = entities[~is_text]
    if drawn.empty or (kind.shapes == ("point",) and (shapely.get_dimensions(drawn.geometry) > 0).all()):
        return labels
    if labels.empty:
        return drawn
    journal.note("note.labels", path=path.name, count=len(labels))
    field_names = {field.name for field in kind.fields}
    if "floors" in field_names:
        drawn, labels = _with_building_labels(drawn, labels)
    if "elevation" in field_names:
        return _with_spot_labels(drawn, labels)
    if labels.empty:
        return drawn
    return drawn.assign(Text=drawn["Text"].fillna(_labels_of(drawn, labels)))


def _with_building_labels(
    drawn: gpd.GeoDataFrame, labels: gpd.GeoDataFrame
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """Give each outline the label of structure and floors that stands in it. The other labels are left.

    CASS may write 混 and 6 as two texts. Of several labels in one outline, that of the most floors holds.
    """
    texts = labels["Text"].astype("str")
    is_structure = texts.map(floors_in_label).notna()
    if not is_structure.any():
        return drawn, labels
    is_figure = texts.str.fullmatch("[0-9]{1,2}")
    pairs = _nearest_owners(drawn, labels[is_structure | is_figure], _BUILDING_LABEL_REACH)
    found = {}
    for owner, own in pairs.groupby("owner")["text"]:
        structures = [text for text in own if floors_in_label(text)]
        figures = [text for text in own if text.isdigit()]
        joined = [word + figure for word in structures if word.isalpha() for figure in figures]
        found[owner] = max(structures + joined, key=lambda text: floors_in_label(text) or 0, default=None)
    return drawn.assign(**{BUILDING_LABEL: pd.Series(found, dtype=object)}), labels[
        ~is_structure & ~is_figure
    ]


def _with_spot_labels(drawn: gpd.GeoDataFrame, labels: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Give each point the height that is written beside it. A contour's label only repeats its elevation."""
    heights = labels[labels["Text"].astype("str").map(height_in_label).notna()]
    points = drawn[drawn.geom_type == "Point"]
    if heights.empty or points.empty:
        return drawn
    pairs = _nearest_owners(points, heights, _SPOT_LABEL_REACH).drop_duplicates("owner")
    return drawn.assign(Text=pairs.set_index("owner")["text"].reindex(drawn.index).astype(object))


def _entities_on_layer(drawing: Drawing, source: Source) -> list[Placed]:
    """The entities of the CAD layer that the source names. Several layers need `layer` or `where`."""
    names = drawing.layers
    if source.layer not in names if source.layer else len(names) > 1 and not source.where:
        # The entities of a block may have layers of their own, though the drawing has just one.
        outer = {item.layer for item in drawing.entities if not item.inserts}
        inner = {item.layer for item in drawing.entities if item.entity.dxftype() != "INSERT"}
        if source.layer or len(outer) > 1 or len(inner) > 1:
            hint = suggestion(source.layer or "", names)
            raise InputError("error.which_layer", path=drawing.path, hint=hint)
    if not source.layer:
        return drawing.entities
    own = [item for item in drawing.entities if item.layer == source.layer]
    if any(item.entity.dxftype() != "INSERT" for item in own):
        return own
    return [item for item in drawing.entities if source.layer in (i.layer for i in (item, *item.inserts))]


def _with_shapes(items: list[Placed], path: Path) -> list[tuple[Placed, BaseGeometry]]:
    """Pair each entity with its shape, and warn of the types that are not read."""
    found = []
    unread = Counter[str]()
    vertices = 0
    for item in items:
        name = item.entity.dxftype()
        try:
            shape = shape_of(item)
        except Exception as error:  # ezdxf meets a damaged entity with errors of every type
            raise InputError("error.bad_entity", path=path, name=name, layer=item.layer) from error
        if name == "INSERT" and (block := item.entity.block()) is not None and block.block_record.is_xref:
            unread["XREF"] += 1
        elif shape is not None:
            found.append((item, shape))
            check_limit("max_vertices", vertices := vertices + shapely.get_num_coordinates(shape), path)
        elif name not in _ANNOTATIONS:
            unread[name] += 1
    if unread:
        journal.warn("warning.not_drawn", path=path.name, count=unread.total(), names=list(unread))
    return found


def _with_blocks_resolved(
    shapes: list[tuple[Placed, BaseGeometry]], kind: LayerKind, source: Source
) -> list[tuple[Placed, BaseGeometry]]:
    """Turn block references into features: a small one is a point, one with attributes is one shape."""
    parts: dict[int, list[BaseGeometry]] = {}
    for item, shape in shapes:
        if item.entity.dxftype() not in (*TEXTS, "INSERT"):
            for insert in item.inserts:
                parts.setdefault(id(insert), []).append(shape)
    small = _SYMBOL_M / METRES[source.xy_unit or "m"]
    lettered = {id(insert) for item, _ in shapes if item.entity.dxftype() in TEXTS for insert in item.inserts}
    holders = {
        id(insert) for item, _ in shapes if item.entity.dxftype() == "INSERT" for insert in item.inserts
    }
    found = []
    whole = set[int]()
    for item, shape in shapes:
        if whole.intersection(map(id, item.inserts)):
            continue
        if item.entity.dxftype() == "INSERT":
            drawn = shapely.GeometryCollection(parts.get(id(item), []))
            described = bool(item.entity.attribs)
            if drawn.is_empty:
                symbol = described or id(item) not in lettered | holders
            else:
                symbol = np.ptp(np.reshape(drawn.bounds, (2, 2)), axis=0).max() <= small
                symbol = symbol and drawn.envelope.distance(shape) <= small
            if "point" not in kind.shapes or not (symbol or (described and kind.shapes == ("point",))):
                if not described or drawn.is_empty:
                    continue
                shape = drawn.geoms[0] if len(drawn.geoms) == 1 else drawn
            whole.add(id(item))
        found.append((item, shape))
    return found


def _attributes_of(item: Placed, shape: BaseGeometry) -> dict[str, Any]:
    """The cells of one entity: its block's attributes, its layer, its text and its shape."""
    entity = item.entity
    name = item.entity.dxftype()
    inserts = [placed.entity for placed in (*item.inserts, item) if placed.entity.dxftype() == "INSERT"]
    values = {unescaped(one.dxf.tag): text_of(one) for insert in inserts for one in insert.attribs}
    words = (text for text in values.values() if text.strip("0123456789.-"))
    subclass = "Polyline" if "POLYLINE" in name else name.title()
    return values | {
        "Layer": item.layer,
        "Text": text_of(entity) if name in TEXTS else next(words, None),
        "Entity": name,
        "Linetype": entity.dxf.get("linetype"),
        "EntityHandle": entity.dxf.handle,
        "SubClasses": f"AcDbEntity:AcDb{subclass}",
        "geometry": shape,
    }


def _without_hatch_outlines(entities: gpd.GeoDataFrame, kind: LayerKind, path: Path) -> gpd.GeoDataFrame:
    """Drop the lines along a hatch's edge, which would count as a second area or fill its islands."""
    hatches = entities.geometry[entities["Entity"].isin(["HATCH", "MPOLYGON"]) & (entities.area > 0)]
    if hatches.empty or "polygon" not in kind.shapes:
        return entities
    # ezdxf follows the arcs of a hatch to 0.03 % of their radius.
    edges = hatches.boundary.buffer(2e-4 * hatches.length.to_numpy(), quad_segs=2)
    lines = entities.geometry[shapely.get_dimensions(entities.geometry) == 1]
    repeats = lines.index[np.unique(lines.sindex.query(edges, "contains")[1])]
    if len(repeats):
        journal.note("note.hatch_outlines", path=path.name, count=len(repeats))
    return entities.drop(index=repeats)


def _labels_of(drawn: gpd.GeoDataFrame, labels: gpd.GeoDataFrame) -> pd.Series:
    """The text that names each entity that has one."""
    pairs = _nearest_owners(drawn, labels, _LABEL_REACH)
    # Spot heights and dimensions lie within an outline too, and its name goes before them.
    pairs["figures"] = pairs["text"].astype("str").str.fullmatch(r"[-+0-9. ]*")
    pairs = pairs.sort_values(["distance", "figures"], kind="stable").drop_duplicates("owner")
    return pd.Series(pairs["text"].to_numpy(), pairs["owner"], object)


def _nearest_owners(drawn: gpd.GeoDataFrame, labels: gpd.GeoDataFrame, reach: float) -> pd.DataFrame:
    """Pair each label's `text` with its `owner`: the smallest outline around it, or else the nearest entity.

    The pairs are in the order of their `distance`.
    """
    hulls = _convex_hulls(drawn.geometry)
    label, owner = shapely.STRtree(hulls).query(labels.geometry, "dwithin", distance=reach)
    pairs = pd.DataFrame({"label": label, "owner": drawn.index[owner], "area": hulls.area.to_numpy()[owner]})
    pairs["distance"] = shapely.distance(labels.geometry.to_numpy()[label], hulls.to_numpy()[owner])
    pairs["text"] = labels["Text"].to_numpy()[label]
    return pairs.sort_values(["distance", "area", "owner"]).drop_duplicates("label")


def _convex_hulls(shapes: gpd.GeoSeries) -> gpd.GeoSeries:
    """The convex hull of each entity. Open lines that touch share one, as the sides of an outline do."""
    from scipy.cluster.hierarchy import DisjointSet  # slow to import

    hulls = shapes.convex_hull
    lines = shapes[(shapes.geom_type == "LineString") & ~shapes.is_closed]
    groups = DisjointSet(lines.index)
    for one, other in lines.sindex.query(lines, "dwithin", distance=0.01).T:
        groups.merge(lines.index[one], lines.index[other])
    for members in map(list, groups.subsets()):
        hulls[members] = shapely.GeometryCollection(list(lines[members])).convex_hull
    return hulls
