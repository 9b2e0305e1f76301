"""Where the road is, its ranges, its receptors and the protected areas."""

from collections.abc import Iterator, Sequence

import geopandas as gpd
import pandas as pd
import shapely

from road_eia_gis.io.crs import is_local
from road_eia_gis.maps import colours
from road_eia_gis.maps.image import base_image
from road_eia_gis.maps.theme import Features, Style, Theme, features_of
from road_eia_gis.maps.track import main_line, tracks_of
from road_eia_gis.results import Results, range_of
from road_eia_gis.text.angles import position_text
from road_eia_gis.words import Message, term

NEARBY_M = 3000
_MOST_DISTANCES = 6
_MARKERS = {"residential": "o", "school": "^", "hospital": "P", "other": "s"}
_RANGE_STYLES: dict[str, Style] = {"ecology": "outline", "noise": "dashed", "air": "dotted"}


def themes(results: Results) -> Iterator[Theme]:
    areas, layers = list(protected_areas(results)), results.layers
    if image := base_image(results.project.maps, results.folder, layers["alignment"]):
        yield from _location(results, image.box)
    yield Theme(
        "overview",
        Message("map.overview" if "receptors" in layers else "map.route"),
        [*areas, *_ends(results)],
        north_up=True,
    )
    topics = set(layers["ranges"]["topic"])
    outlines = [range_outline(results, topic) for topic in _RANGE_STYLES if topic in topics]
    extent = layers["ranges"][layers["ranges"]["topic"].isin(_RANGE_STYLES)].union_all()
    yield Theme(
        "ranges",
        Message("map.ranges" if areas else "map.ranges_alone"),
        [*areas, *outlines],
        extent,
        detail=True,
    )
    if "receptors" in layers:
        yield _targets(results, outlines[1:])
    if areas:
        yield _red_line(results, areas)


def optional_layers(results: Results) -> list[Features]:
    """The protected areas and the ranges, which a style can add to any sheet."""
    topics = results.layers["ranges"]["topic"].unique()
    return [*protected_areas(results), *(range_outline(results, topic) for topic in topics)]


def receptor_features(results: Results, names: Sequence[Message] | None = None) -> Iterator[Features]:
    """The receptors' outlines, and their points by kind, under their own names or under those given."""
    if "receptor_outlines" in results.layers:
        outlines = results.layers["receptor_outlines"]
        yield Features(outlines, Message("map.receptor_outline"), colours.colour_of("receptor_outlines"))
    if "receptors" in results.layers:
        receptors = results.layers["receptors"]
        receptors = receptors if names is None else receptors.assign(name=names)
        for kind, marker in _MARKERS.items():
            if len(frame := receptors[receptors["kind"] == kind]):
                yield Features(frame, term(kind), colours.RECEPTOR, marker=marker, names="name")


def protected_areas(results: Results) -> Iterator[Features]:
    """One legend entry for each kind of protected area. An area's label has its zone."""
    if "protected_areas" not in results.layers:
        return
    areas = results.layers["protected_areas"]
    names = [
        name if pd.isna(zone) else Message("text.area_zone", name=name, zone=term(zone))
        for name, zone in zip(areas["name"], areas["zone"], strict=True)
    ]
    for kind, frame in areas.assign(label=names).groupby(areas["kind"].fillna("protected_area")):
        style: Style = "hatch" if kind == "red_line" else "fill"
        yield Features(frame, term(kind), colours.colour_of("protected_areas", kind), style, "D", "label")
        if len(core := frame[(frame["zone"] == "core") & (frame.area > 0)]):
            label = Message("text.area_zone", name=term(kind), zone=term("core"))
            yield Features(core, label, colours.colour_of("protected_areas", kind), "hatch")


def range_outline(results: Results, topic: str) -> Features:
    """The outline of one topic's range."""
    rows = results.layers["ranges"].query("topic == @topic")
    low, high = rows["width_m"].min(), rows["width_m"].max()
    label = Message("map.range", topic=term(topic), width=f"{low:g}" if low == high else f"{low:g}~{high:g}")
    return Features(
        rows.dissolve(), label, colours.colour_of("ranges", topic), _RANGE_STYLES.get(topic, "outline")
    )


def _location(results: Results, covered: shapely.Polygon) -> Iterator[Theme]:
    """The road in its wider setting, if the base image shows much more than the route map does."""
    around = shapely.minimum_bounding_circle(results.layers["alignment"].union_all())
    extent = around.buffer(around.length / 4).envelope.intersection(covered)
    if extent.area > 2 * around.envelope.area:
        road = Features(results.layers["alignment"], Message("map.this_project"), "#e4002b", "bold")
        items, title = [road, *_ends(results)], Message("map.location")
        yield Theme("location", title, items, extent, within=covered, receptors=False, north_up=True)


def _ends(results: Results) -> Iterator[Features]:
    """The ends of the main line and its equals, with the longitude and latitude that locate a project."""
    alignment = results.layers["alignment"]
    tracks = list(
        tracks_of(alignment[main_line(alignment) & (alignment["standing"] == "principal")]).values()
    )
    if not tracks or is_local(results.crs):
        return
    ends = [
        (track, key, row) for track in tracks for key, row in (("map.road_start", 0), ("map.road_end", -1))
    ]
    points = gpd.GeoSeries(shapely.points([track.xy[row] for track, _, row in ends]), crs=results.crs)
    degrees, names = points.to_crs(results.crs.geodetic_crs).get_coordinates().to_numpy(), []
    for (track, key, _), (lon, lat) in zip(ends, degrees, strict=True):
        name = Message(key, place=position_text(lon, lat))
        names.append(Message("map.heading", name=term(track.name), title=name) if tracks[1:] else name)
    frame = gpd.GeoDataFrame({"name": names}, geometry=points)
    yield Features(frame, Message("map.road_ends"), "#c1121f", marker="s", names="name")


def _targets(results: Results, outlines: list[Features]) -> Theme:
    """Every receptor with its place beside the road, as the inventory gives it."""
    receptors = results.layers["receptors"]
    labels = [
        Message(
            "map.target", name=row.name, chainage=row.chainage, side=term(row.side), distance=row.distance_m
        )
        for row in receptors.itertuples()
    ]
    items = [*outlines, *receptor_features(results, labels)]
    near = receptors[receptors["in_noise_range"] | receptors["in_air_range"]]
    extent = shapely.geometrycollections(
        [*near.geometry, *(item.frame.geometry.iloc[0] for item in outlines)]
    )
    return Theme(
        "targets",
        Message("map.targets"),
        items,
        extent,
        remarks=[Message("map.targets_remark")],
        receptors=False,
    )


def _red_line(results: Results, areas: list[Features]) -> Theme:
    """The crossings with their chainages, and the way to each area nearby that is not crossed."""
    layers, items = results.layers, list(areas)
    items += crossings(results)
    apart = layers["protected_areas"].query("distance_m > 0").nsmallest(_MOST_DISTANCES, "distance_m")
    if "crossings" in layers:
        apart = apart[apart["distance_m"] <= NEARBY_M]
    else:
        apart = apart[apart["distance_m"] <= max(NEARBY_M, apart["distance_m"].min())]
    items.append(ways_to(results, apart))
    ways = gpd.GeoSeries(items[-1].shapes)
    shown = ways.buffer(150 + 0.15 * ways.length).union_all()
    extent = shown.union(range_of(layers["ranges"], "ecology"))
    return Theme("protected_areas", Message("map.red_line"), items, extent, receptors=False)


def crossings(results: Results, names: pd.Series | None = None) -> list[Features]:
    """The stretches inside protected areas, or inside those named, with their chainages."""
    if (rows := results.layers.get("crossings")) is None:
        return []
    rows = rows if names is None else rows[rows["name"].isin(names)]
    spans = [results.chainage(row.route, row.from_m, row.to_m) for row in rows.itertuples()]
    colour = colours.colour_of("crossings")
    return [Features(rows.assign(span=spans), Message("map.crossing"), colour, "bold", names="span")]


def ways_to(results: Results, areas: gpd.GeoDataFrame) -> Features:
    """The shortest way from the road to each of some areas, with its length."""
    ways = areas.shortest_line(results.layers["alignment"].union_all())
    names = [f"{metres:.0f} m" for metres in areas["distance_m"]]
    return features_of(ways, Message("map.shortest_way"), "#333333", "dotted", names=names)
