"""The subjects that the web map offers, and the layers of each."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace

import geopandas as gpd
import pandas as pd

from road_eia_gis.maps import colours
from road_eia_gis.results import Results, range_of
from road_eia_gis.webmap import symbols
from road_eia_gis.webmap.isopleths import isopleth_layers
from road_eia_gis.webmap.layers import MapLayer, features_of, plain_layer, texts_of, uniform_layer
from road_eia_gis.webmap.receptors import air_receptors, noise_receptors, plain_receptors
from road_eia_gis.webmap.symbols import Symbol
from road_eia_gis.words import say, term, text_of
from road_eia_gis.words.labels import capital, cell_text, title

_AIR_TAGS = ["pollutant", "averaging", "weather"]
_RANGES_AT_FIRST = ("ecology", "noise", "air")
_PASSAGE = ["bridge_length_m", "tunnel_length_m"]
_NOISE_TABLES = {
    "before": ["noise_receptors", "noise_terms"],
    "after": ["noise_measures", "noise_mitigated"],
}
_IN_A_SUBJECT = frozenset(
    (
        *("alignment", "receptors", "receptor_outlines", "buildings", "barriers", "barriers_proposed"),
        *("protected_areas", "crossings", "occupied", "ranges", "evaluation_ranges", "noise_facades"),
    )
)


@dataclass
class Map:
    """One picture of a subject, such as one pollutant. The reader picks its year, period and state."""

    name: str
    title: str
    layers: list[MapLayer]
    tables: dict[str, list[str]] = field(default_factory=dict)
    """For each state, the tables whose rows a click on a receptor shows. The state "" stands for all."""


@dataclass
class Subject:
    """One of the page's tabs."""

    name: str
    maps: list[Map]
    opens_with: dict[str, str] = field(default_factory=dict)
    """The state, and maybe the year, to which choosing the subject turns the page."""


def subjects_of(results: Results) -> list[Subject]:
    """The subjects for which the results hold something."""
    traffic_noise = _traffic_noise_map(results)
    subjects = [
        Subject("areas", list(_protected_area_maps(results))),
        Subject("ranges", list(_range_maps(results))),
        Subject("noise", [*traffic_noise, *_other_noise_maps(results)], {"state": "before"}),
        _barrier_subject(results, traffic_noise),
        Subject("air", list(_air_maps(results))),
    ]
    drawn = {layer.source for subject in subjects for each in subject.maps for layer in each.layers}
    subjects.append(Subject("more", list(_remaining_maps(results, drawn | _IN_A_SUBJECT))))
    return [subject for subject in subjects if subject.maps]


def _protected_area_maps(results: Results) -> Iterator[Map]:
    """The protected areas by name, the crossings, and the ground taken."""
    areas = features_of(results, "protected_areas")
    if areas is None:
        return
    layers = [*_crossing_layers(results), plain_layer(results, "protected_areas", areas)]
    taken = features_of(results, "occupied")
    if taken is not None:
        strokes = tuple(stroke | {"level": symbols.Level.BAND} for stroke in symbols.plain("#7a0177", 2))
        layers.append(uniform_layer("occupied", title("layer", "occupied", results.language), taken, strokes))
    yield Map("areas", "", [*layers, *plain_receptors(results)])


def _crossing_layers(results: Results) -> Iterator[MapLayer]:
    """The crossings, with their lengths on the ground, on bridges and in tunnels, the red line on top."""
    crossings = features_of(results, "crossings")
    if crossings is None:
        return
    language = results.language
    crossings = with_passage_lengths(crossings, results.tables["protected_areas"])
    red_line_last = (crossings["kind"] == "red_line").argsort(kind="stable")
    crossings = crossings.iloc[red_line_last].reset_index(drop=True)
    known: dict[str, Symbol] = {}
    chosen = []
    for kind, text in zip(crossings["kind"], texts_of(crossings, "kind", language), strict=True):
        label = say("webmap.crossing_of", language, kind=text or title("layer", "protected_areas", language))
        strokes = symbols.crossing(colours.colour_of("protected_areas", kind))
        chosen.append(known.setdefault(label, Symbol(label, strokes, -(kind == "red_line"))))
    label = title("layer", "crossings", language)
    yield MapLayer("crossings", label, crossings, chosen, heading=label, options={"listed": True})


def with_passage_lengths(crossings: gpd.GeoDataFrame, table: pd.DataFrame) -> gpd.GeoDataFrame:
    """The crossings with how each is crossed. Older results have that only in the table `protected_areas`."""
    if not set(_PASSAGE) <= set(crossings):
        key = ["route", "from_m", "to_m"]
        lengths = table[table["crossed_length_m"] > 0].drop_duplicates(key)[[*key, *_PASSAGE]]
        crossings = crossings.merge(lengths, "left", key)
    on_ground = (crossings["crossed_length_m"] - crossings[_PASSAGE].sum(axis=1, skipna=False)).clip(lower=0)
    crossings = crossings.assign(ground_length_m=on_ground)
    first = [
        "name",
        "kind",
        "zone",
        "route",
        "from_m",
        "to_m",
        "crossed_length_m",
        "ground_length_m",
        *_PASSAGE,
    ]
    return crossings[list(dict.fromkeys([*(name for name in first if name in crossings), *crossings]))]


def _range_maps(results: Results) -> Iterator[Map]:
    """Each topic's evaluation range as one outline, with its widths and a switch of its own."""
    ranges = features_of(results, "ranges")
    if ranges is None:
        return
    language = results.language
    outlines = results.layers.get("evaluation_ranges", ranges)  # older results have only the pieces
    layers = []
    for topic, rows in ranges.groupby("topic", sort=False):
        name = capital(text_of(term(topic), language))
        widths = [
            say("webmap.range_width", language, width=row.width_m, basis=term(row.basis))
            for row in rows.dropna(subset="width_m").itertuples()
        ]
        described = say("webmap.separator", language).join(dict.fromkeys(widths))
        clauses = say("webmap.separator", language).join(rows["clause"].dropna().map(str).unique())
        outline = gpd.GeoDataFrame(
            {"name": [say("webmap.range_of", language, topic=name)], "note": described, "clause": clauses},
            geometry=[range_of(outlines, topic)],
        )
        options = {"switch": topic in _RANGES_AT_FIRST}
        symbol = Symbol(described or name, symbols.range_line(topic))
        layers.append(MapLayer(f"range_{topic}", name, outline, [symbol], heading=name, options=options))
    yield Map("ranges", "", [*layers, *plain_receptors(results)])


def _traffic_noise_map(results: Results) -> list[Map]:
    """The road's noise, before the measures and, if any are built, after them. Empty without noise."""
    if "noise_zones" not in results.layers:
        return []
    has_after = "noise_mitigated" in results.tables
    layers = [
        *noise_receptors(results, "before"),
        *(noise_receptors(results, "after") if has_after else ()),
        *isopleth_layers(results, "noise", "noise", {}, state="before"),
        *isopleth_layers(results, "noise_after", "noise_after", {}, state="after"),
        *_ground_not_recomputed(results),
        *_buildings_over_limit(results),
        *_barrier_layers(results),
    ]
    return [Map("traffic", say("webmap.traffic_noise", results.language), layers, _NOISE_TABLES)]


def _ground_not_recomputed(results: Results) -> Iterator[MapLayer]:
    """The part of the noise range that has no levels after the measures, in each year and period."""
    before = features_of(results, "noise_bands")
    after = features_of(results, "noise_after_bands")
    if before is None or after is None:
        return
    whole = range_of(results.layers["ranges"], "noise")
    rows = before[["year", "period"]].drop_duplicates()
    computed = after.dissolve(["year", "period"]).geometry
    rest = [
        whole.difference(computed[key]).buffer(-10).buffer(10) if key in computed else whole
        for key in zip(rows["year"], rows["period"], strict=True)
    ]
    label = say("webmap.not_recomputed", results.language)
    frame = gpd.GeoDataFrame(
        rows.assign(note=say("webmap.not_recomputed_why", results.language)), geometry=rest
    )
    yield uniform_layer("not_recomputed", label, frame, symbols.hatching(), options={"state": "after"})


def _buildings_over_limit(results: Results) -> Iterator[MapLayer]:
    """The buildings that exceed their limit before the measures, each with its loudest façade."""
    buildings = features_of(results, "buildings")
    facades = results.layers.get("noise_facades")
    if buildings is None or facades is None:
        return
    key = ["building_id", "year", "period"]
    over = facades[facades["excess_db"] > 0].sort_values("excess_db").drop_duplicates(key, keep="last")
    levels = over[[*key, "verdict", "predicted_db", "limit_db", "excess_db", "zone", "floor"]]
    rows = buildings[["building_id", "geometry"]].merge(levels, on="building_id")
    if len(rows):
        yield uniform_layer(
            "buildings_over",
            say("webmap.building_over", results.language),
            rows.drop(columns="building_id"),
            symbols.building(colours.VERDICTS["exceeds"], interactive=True),
            identities=[f"building-{number}" for number in rows["building_id"]],
            options={"state": "before"},
        )


def _barrier_layers(results: Results) -> Iterator[MapLayer]:
    """The barriers that stand, and the proposed ones with their sizes, dashed before the measures."""
    language = results.language
    standing = features_of(results, "barriers")
    if standing is not None:
        strokes = symbols.wall(colours.colour_of("barriers"))
        yield uniform_layer("barriers", title("layer", "barriers", language), standing, strokes)
    walls = features_of(results, "barriers_proposed")
    if walls is None:
        return
    sizes = [
        say("webmap.barrier_size", language, length=wall.length_m, height=wall.height_m)
        for wall in walls.itertuples()
    ]
    shown = walls[["route", "from_m", "to_m", "side", "length_m", "height_m", "names", "cost", "geometry"]]
    for state in ("before", "after"):
        yield uniform_layer(
            f"barriers_{state}",
            say(f"webmap.barrier_{state}", language),
            shown,
            symbols.wall(colours.colour_of("barriers_proposed"), built=state == "after"),
            source="barriers_proposed",
            labels=sizes,
            identities=[f"barrier-{number}" for number in range(len(walls))],
            options={"state": state, "listed": True},
        )


def _barrier_subject(results: Results, traffic_noise: list[Map]) -> Subject:
    """The noise map again, opened after the measures in the design year."""
    if not traffic_noise or "noise_mitigated" not in results.tables:
        return Subject("barriers", [])
    opens_with = {"state": "after"}
    after = features_of(results, "noise_after_bands")
    if after is not None:
        opens_with["year"] = f"{after['year'].max():.0f}"
    return Subject("barriers", [replace(traffic_noise[0], title="")], opens_with)


def _other_noise_maps(results: Results) -> Iterator[Map]:
    """The change that the project makes, and the noise of fixed sources in each phase."""
    language = results.language
    if change := list(isopleth_layers(results, "noise_change", "noise_change", {}, state="before")):
        yield Map("change", say("webmap.noise_change", language), [*change, *plain_receptors(results)])
    bands = features_of(results, "noise_fixed_bands")
    for phase in () if bands is None else bands["phase"].unique():
        layers = list(isopleth_layers(results, "noise_fixed", f"noise_fixed_{phase}", {"phase": phase}))
        sources = features_of(results, "noise_fixed_sources")
        if sources is not None:
            own = plain_layer(results, "noise_fixed_sources", sources[sources["phase"] == phase])
            layers.append(replace(own, name=f"noise_fixed_{phase}_sources", source="noise_fixed_sources"))
        label = say("webmap.fixed_noise", language, phase=term(phase))
        yield Map(f"fixed_{phase}", label, [*layers, *plain_receptors(results)])


def _air_maps(results: Results) -> Iterator[Map]:
    """A map for each pollutant, averaging time and weather, the one nearest to its limit first."""
    maxima = results.tables.get(
        "air_maxima", pd.DataFrame(columns=[*_AIR_TAGS, "year", "share_of_limit_pct"])
    )
    at_receptors = results.tables.get("air_receptors", pd.DataFrame(columns=[*_AIR_TAGS, "year"]))
    worst_first = maxima.sort_values("share_of_limit_pct", ascending=False)
    cases = pd.concat([worst_first[_AIR_TAGS], at_receptors[_AIR_TAGS]]).drop_duplicates()
    for number, tags in enumerate(cases.to_dict("records"), 1):
        name = f"air{number}"
        own_maxima = maxima[(maxima[_AIR_TAGS] == pd.Series(tags)).all(axis=1)]
        layers = [*air_receptors(results, name, tags), *isopleth_layers(results, "air", name, tags)]
        model = say("map.air_model", results.language, model=term(results.project.air.model))
        years = sorted({*own_maxima["year"], *at_receptors["year"]})
        remarks = _limits_without_contour(own_maxima, results.language)
        for layer in [layer for layer in layers if layer.options.get("required")] or layers[:1]:
            layer.options["remarks"] = [*remarks, *((f"{year:.0f}", model) for year in years)]
        label = " · ".join(cell_text(column, value, results.language) for column, value in tags.items())
        yield Map(name, label, layers, {"": ["air_receptors", "air_series"]})


def _limits_without_contour(maxima: pd.DataFrame, language: str) -> list[tuple[str, str]]:
    """For each year in which no contour marks the limit, a remark for the legend that states it."""
    if maxima.empty:
        return []
    level = maxima["allowance_mg_m3"].fillna(maxima["limit_mg_m3"])
    drawn = (level > 0) & (level < maxima["contribution_mg_m3"])
    return [
        (f"{row.year:.0f}", say("webmap.air_limit_not_reached", language, limit=row.limit_mg_m3))
        for row in maxima[~drawn & maxima["limit_mg_m3"].notna()].itertuples()
    ]


def _remaining_maps(results: Results, drawn: Collection[str]) -> Iterator[Map]:
    """A map for each layer that no subject shows."""
    for name in results.layers:
        frame = features_of(results, name)
        if frame is None or name in drawn or name.endswith("_contours"):
            continue
        layers = [plain_layer(results, name, frame)]
        if name.endswith("_bands") and colours.band_columns(frame):
            layers = list(isopleth_layers(results, name.removesuffix("_bands"), name, {}))
        tables = {"": ["construction_receptors"]}
        yield Map(name, title("layer", name, results.language), [*layers, *plain_receptors(results)], tables)
