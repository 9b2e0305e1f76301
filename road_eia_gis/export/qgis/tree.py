"""The project's layers and their tree, in the order of drawing."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from road_eia_gis.export.layers import GEOMETRIES, Case, Layer, usual_case
from road_eia_gis.export.markup import node
from road_eia_gis.export.qml import condition
from road_eia_gis.export.styles import banded_raster_style, has_labels, style_elements
from road_eia_gis.export.symbology import Look, Rule, rules_of
from road_eia_gis.grid import Grid
from road_eia_gis.maps import colours
from road_eia_gis.names import file_stem
from road_eia_gis.results import Results
from road_eia_gis.words import say, term, text_of
from road_eia_gis.words.labels import capital

FOLDER = "qgis"
"""Beside the project, for the files that only it needs."""
CARTOGRAPHY = f"{FOLDER}/cartography.gpkg"
OVER_SUBJECTS = (
    *("receptors", "chainage_marks", "barriers_proposed", "barriers", "alignment", "receptor_outlines"),
    *("base_buildings", "existing_roads", "base_local_roads", "base_rivers", "base_water_surfaces"),
)
"""The layers that are drawn over every subject's own, the topmost first."""
_SHEET_LAYERS = ("section_lines", "match_lines", "strip_frames", "receptor_frames")


@dataclass
class Entry:
    """One layer of the project: a file's layer, or one case or kind of geometry of it."""

    id: str
    name: str
    """Of the layer in its file; for a raster, `relief`, `image` or the grid's."""
    title: str
    source: str
    topic: str = ""
    case: Case = field(default_factory=dict)
    rules: Sequence[Rule] = ()


@dataclass
class Group:
    """A group of the tree."""

    title: str
    members: list["Entry | Group"]
    one_at_a_time: bool = False
    """Whether ticking one member unticks the others."""
    usual: int = 0
    """The member that is then ticked, unless the theme at opening needs another."""


class LayerTree:
    """All layers of the project, in groups. Upper ones are drawn over lower ones."""

    def __init__(self, results: Results, look: Look) -> None:
        self.results = results
        self.look = look
        authority = results.crs.to_authority(min_confidence=100)
        self.crs = node(
            "spatialrefsys", node("wkt", results.crs.to_wkt()), node("authid", ":".join(authority or ()))
        )
        self.entries: list[Entry] = []
        self.definitions: list[Element] = []
        """The `maplayer` element of each entry."""
        self.groups: list[Group] = []
        self._files: dict[str, str] = {}

    def add_vectors(self, of_results: Sequence[Layer], of_cartography: Sequence[Layer]) -> None:
        """Add the frames, the road with what is seen on every map, and then a group for each topic."""
        self._files = {layer.name: "results.gpkg" for layer in of_results}
        self._files |= {layer.name: CARTOGRAPHY for layer in of_cartography}
        layers = {layer.name: layer for layer in (*of_results, *of_cartography) if layer.kinds}
        for key, names in (("group_sheets", _SHEET_LAYERS), ("group_road", OVER_SUBJECTS)):
            members = [entry for name in names if name in layers for entry in self._entries(layers.pop(name))]
            self._add_group(say(f"qgis_map.{key}", self.results.language), [*members])
        for topic in dict.fromkeys(layer.topic for layer in layers.values()):
            own = [layer for layer in layers.values() if layer.topic == topic]
            self._add_group(
                capital(text_of(term(topic), self.results.language)), list(self._topic_members(own))
            )

    def add_grids(self, layers: Sequence[Layer]) -> None:
        """Add each grid in the colours of its bands. One that has none is left to QGIS's grey scale."""
        members: list[Entry | Group] = []
        for name, grid in self.results.grids.items():
            if grid.tiles:
                entry = Entry(self._new_id(), name, name, f"./grids/{name}.tif")
                members.append(
                    self._define(entry, "gdal", list(_grid_style(name, grid, layers)), type="raster")
                )
        self._add_group(say("text.grids", self.results.language), members, one_at_a_time=True)

    def add_backdrop(self, images: Sequence[str], reliefs: Sequence[str]) -> None:
        """Add the files of the base image and the relief, under everything else."""
        members: list[Entry | Group] = []
        for name, files in (("image", images), ("relief", reliefs)):
            for file in files:
                title = say(f"qgis_map.{file.removesuffix('.tif')}", self.results.language)
                entry = Entry(self._new_id(), name, title, f"./{FOLDER}/{file}")
                members.append(self._define(entry, "gdal", [_backdrop_style(name)], type="raster"))
        self._add_group(say("qgis_map.group_backdrop", self.results.language), members)

    def element(self, shown: Collection[str], ready: Collection[str]) -> Element:
        """The layer tree's XML, with the entries `shown` visible. `ready` ones appear with their group."""
        return node("layer-tree-group", *(_group_element(group, shown, ready) for group in self.groups))

    def _add_group(self, title: str, members: list[Entry | Group], one_at_a_time: bool = False) -> None:
        """Add a group at the bottom, unless it is empty."""
        if members:
            self.groups.append(Group(title, members, one_at_a_time))

    def _topic_members(self, layers: list[Layer]) -> Iterator[Entry | Group]:
        """A topic's layers: points above lines above areas, with isopleths grouped by their case."""
        layers.sort(key=_drawing_depth)
        families: dict[tuple[str, ...], list[Layer]] = {}
        for layer in layers:
            stem = layer.name.removesuffix("_contours").removesuffix("_bands").removesuffix("_receptors")
            stem = "noise" if layer.name == "point_levels" else stem
            if len(layer.cases) > 1 or stem != layer.name:
                families.setdefault((stem, *layer.cases[0]), []).append(layer)
            elif layer.name == "evaluation_ranges":
                for topic in layer.frame["topic"].unique():
                    yield from self._entries(layer, {"topic": topic})
            else:
                yield from self._entries(layer)
        yield from map(self._group_of_cases, families.values())

    def _group_of_cases(self, family: list[Layer]) -> Group:
        """A group for each year, period and so on of some layers, of which one at a time is ticked."""
        # Areas come last in a family, and their cases are the ones most worth showing.
        cases = list({str(case): case for layer in reversed(family) for case in layer.cases}.values())
        groups: list[Entry | Group] = []
        for case in cases:
            members = [
                entry for layer in family if case in layer.cases for entry in self._entries(layer, case)
            ]
            groups.append(Group(family[0].case_label(case), [*members]))
        return Group(family[-1].title, groups, True, cases.index(usual_case(family[-1].cases)))

    def _entries(self, layer: Layer, case: Case | None = None) -> Iterator[Entry]:
        """Define a layer of the project for each kind of geometry in the rows of one case."""
        case = layer.cases[0] if case is None else case
        subset = condition(case)
        title = layer.title
        if "topic" in case:
            layer = Layer(
                layer.name, layer.topic, layer.frame[layer.frame["topic"] == case["topic"]], layer.language
            )
            title = say("webmap.range_of", layer.language, topic=term(case["topic"]))
        own_case = case if case in layer.cases else {}
        for dimension in layer.kinds:
            source = f"./{self._files[layer.name]}|layername={layer.name}"
            source += f"|geometrytype={GEOMETRIES[dimension]}" if len(layer.kinds) > 1 else ""
            source += f"|subset={subset}" if subset else ""
            rules = rules_of(layer, dimension, own_case, self.look)
            entry = Entry(self._new_id(), layer.name, title, source, layer.topic, case, rules)
            style = style_elements(layer, dimension, [own_case], self.look)
            settings: dict[str, object] = {"type": "vector", "labelsEnabled": has_labels(style)}
            if layer.name == "match_lines":  # they mean nothing far from the scale of the strip sheets
                scale = self.look.options.strip_scale
                settings |= {
                    "hasScaleBasedVisibilityFlag": 1,
                    "minScale": 1.4 * scale,
                    "maxScale": 0.7 * scale,
                }
            yield self._define(entry, "ogr", style, **settings)

    def _new_id(self) -> str:
        """An id that no entry has yet."""
        return f"road_eia_{len(self.entries):04d}"

    def _define(self, entry: Entry, provider: str, style: list[Element], **settings: object) -> Entry:
        """Add an entry's source and style to the project."""
        about = (
            node("id", entry.id),
            node("datasource", entry.source),
            node("layername", entry.title),
            node("provider", provider),
            node("srs", self.crs),
        )
        self.definitions.append(node("maplayer", *about, *style, **settings))
        self.entries.append(entry)
        return entry


def _drawing_depth(layer: Layer) -> int:
    """How low a layer lies within its topic: points, lines, outlines, pieces of ground, areas, and bands."""
    if colours.band_columns(layer.frame):
        return 5
    over_areas = {"evaluation_ranges": 2, "land_take": 2, "occupied": 3, "demolition": 3}
    return over_areas.get(layer.name, (0, 1, 4)[layer.dimensions.max()])


def _grid_style(name: str, grid: Grid, layers: Sequence[Layer]) -> Iterator[Element]:
    """The style of a grid from the layer of its bands, if there is one."""
    for layer in layers:
        prefix = layer.name.removesuffix("bands")
        case = {column: grid.tags.get(column) for column in layer.cases[0]}
        beginnings = tuple(prefix + file_stem(str(value)).lower() for value in case.values())
        if colours.band_columns(layer.frame) and case == grid.tags and name.lower().startswith(beginnings):
            keys = layer.legend(case)
            tops = [*(low for key in keys[1:] for low in key.where.values()), math.inf]
            if keys:
                yield banded_raster_style(
                    [(top, key.label, key.colour) for top, key in zip(tops, keys, strict=True)]
                )
            return


def _backdrop_style(name: str) -> Element:
    """The `image` in its own colours, or the `relief` in its own greys, smoothed when it is enlarged."""
    smoothing = node(
        "rasterresampler", zoomedInResampler="bilinear", zoomedOutResampler="bilinear", maxOversampling=2
    )
    if name == "image":
        bands = {"redBand": 1, "greenBand": 2, "blueBand": 3, "alphaBand": 4}
        return node("pipe", node("rasterrenderer", type="multibandcolor", opacity=1, **bands), smoothing)
    return node(
        "pipe", node("rasterrenderer", type="singlebandgray", grayBand=1, gradient="BlackToWhite"), smoothing
    )


def _holds_any_id(member: Entry | Group, ids: Collection[str]) -> bool:
    """True if a tree entry, or any entry within a group, has one of these ids."""
    return (
        member.id in ids
        if isinstance(member, Entry)
        else any(_holds_any_id(each, ids) for each in member.members)
    )


def _group_element(group: Group, shown: Collection[str], ready: Collection[str]) -> Element:
    """A group of the tree, ticked and unfolded if it holds something that is shown."""
    is_shown = _holds_any_id(group, shown)
    elements = []
    for member in group.members:
        if isinstance(member, Group):
            elements.append(_group_element(member, shown, ready))
        else:
            ticked = member.id in (shown if is_shown else ready)
            elements.append(
                node(
                    "layer-tree-layer",
                    id=member.id,
                    name=member.title,
                    checked=_checked_state(ticked),
                    expanded=1,
                )
            )
    element = node(
        "layer-tree-group",
        *elements,
        name=group.title,
        checked=_checked_state(is_shown),
        expanded=int(is_shown),
    )
    if group.one_at_a_time:
        chosen = next(
            (index for index, each in enumerate(group.members) if _holds_any_id(each, shown)), group.usual
        )
        element.attrib |= {"mutually-exclusive": "1", "mutually-exclusive-child": str(chosen)}
        for index, each in enumerate(elements):
            each.set("checked", _checked_state(index == chosen))
    return element


def _checked_state(ticked: bool) -> str:
    """The checked or unchecked state of a tree node, as the QGIS project file spells it."""
    return "Qt::Checked" if ticked else "Qt::Unchecked"
