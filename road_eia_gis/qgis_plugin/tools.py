"""The tools: the form of each, and the command that it starts."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from qgis.core import QgsProcessingException

from .fields import Choice, Field, File, Layer, Layers, Number, Raster, Traffic
from .installation import say

PROJECT_KEY = "PROJECT.toml"
"""The key of the field that names a project file, in place of making one."""


@dataclass(frozen=True)
class Tool:
    name: str
    command: tuple[str, ...]
    """The command and its options, without the project file and `-o`."""
    fields: tuple[Field, ...]
    layer: str
    """The layer that it is run for."""
    file: str = "results.gpkg"
    needs_traffic: bool = False


def settled(tool: Tool, content: dict[str, Any]) -> dict[str, Any]:
    """Finish a project's content by combining the form's fields that depend on one another."""
    if content.get("traffic") and "traffic_table" in content:
        raise QgsProcessingException(say("traffic_twice"))
    if tool.needs_traffic and not (content.get("traffic") or "traffic_table" in content):
        raise QgsProcessingException(say("no_traffic"))
    layers = content["layers"]
    air = content.get("air", {})
    for kind in ("red_line", "basic_farmland", "water_source"):
        if kind in layers:
            marked = [{**source, "values": {"kind": kind}} for source in layers.pop(kind)]
            layers["protected_areas"] = [*layers.get("protected_areas", ()), *marked]
    if "pollutant" in air:
        air["pollutants"] = [air.pop("pollutant")]
    if "background" in air:
        air["background"] = {air["pollutants"][0]: air["background"]}
    if "weather" in air:
        if len(air["weather"]) < 3:
            raise QgsProcessingException(say("part_of_wind"))
        air["weather"] = [{"name": say("given_wind"), **air["weather"]}]
    return content


_ROAD = Layer("ROAD", "layers.road", required=True, shapes="line")
_RECEPTORS = Layer("RECEPTORS", "layers.receptors")
_BUILDINGS = Layer("BUILDINGS", "layers.buildings", shapes="polygon")
_STANDARD = Choice("STANDARD", "standard", required=True)
_SPEED = Number("DESIGN_SPEED", "road.design_speed", least=10, most=200)
_LAND_TAKE = Number("LAND_TAKE", "road.land_take", least=1, most=500)
_ZONE = Choice("ZONE", "noise.zone")
_PROJECT = File("PROJECT", PROJECT_KEY, required=True)
_TRAFFIC = (
    Traffic("TRAFFIC", "traffic"),
    File("TRAFFIC_TABLE", "traffic_table", endings="*.xlsx *.xls *.et *.ods *.csv"),
    _SPEED,
)
_SECTION = (
    Number("LANES", "road.lanes", least=1, most=24, whole=True),
    Number("HEIGHT", "road.height", least=-100, most=300),
)
_MORE = (
    Choice("ROAD_CLASS", "road.class", advanced=True),
    Number("MEDIAN", "road.median", advanced=True, most=200),
    Number("BOUNDARY", "road.boundary", advanced=True, least=1, most=500),
    replace(_LAND_TAKE, advanced=True),
    Field("START_CHAINAGE", "road.start_chainage", advanced=True),
    Field("NAME", "name", advanced=True),
)

_RANGES = (
    _ROAD,
    Layers("RED_LINE", "layers.red_line"),
    Layers("WATER_SOURCE", "layers.water_source"),
    Layers("PROTECTED_AREAS", "layers.protected_areas"),
    _RECEPTORS,
    _LAND_TAKE,
    _SPEED,
    _STANDARD,
    *(replace(field, advanced=True) for field in _TRAFFIC[:2]),
    *_MORE[-2:],
)
_OVERLAY = (
    _ROAD,
    Layers("RED_LINE", "layers.red_line"),
    Layers("BASIC_FARMLAND", "layers.basic_farmland"),
    Layers("PROTECTED_AREAS", "layers.protected_areas"),
    Layer("DESIGNED_LAND", "layers.land_take", shapes="polygon line"),
    _LAND_TAKE,
    Layer("DISTRICTS", "layers.districts", shapes="polygon"),
    *_MORE[-2:],
)
_NOISE = (
    _ROAD,
    *_TRAFFIC,
    *_SECTION,
    _RECEPTORS,
    _BUILDINGS,
    _ZONE,
    Number("BACKGROUND_DAY", "noise.background.day", most=140),
    Number("BACKGROUND_NIGHT", "noise.background.night", most=140),
    Number("NOISE_GRID", "noise.grid", least=1, most=1000),
    _STANDARD,
    Raster("TERRAIN", "layers.terrain", advanced=True),
    Layer("BARRIERS", "layers.barriers", advanced=True, shapes="line"),
    Layer("NOISE_ZONES", "layers.noise_zones", advanced=True, shapes="polygon"),
    Choice("GROUND", "noise.ground", advanced=True),
    *_MORE,
)
_AIR = (
    _ROAD,
    *_TRAFFIC,
    *_SECTION,
    _RECEPTORS,
    Choice("POLLUTANT", "air.pollutant", required=True),
    Choice("MODEL", "air.model"),
    Number("BACKGROUND_1H", "air.background.1h", most=100),
    Number("BACKGROUND_24H", "air.background.24h", most=100),
    Number("WIND_FROM", "air.weather.wind_from", most=360),
    Number("WIND_SPEED", "air.weather.wind_speed", least=0.1, most=75),
    Choice("STABILITY", "air.weather.stability"),
    Number("AIR_GRID", "air.grid", least=1, most=1000),
    _STANDARD,
    Choice("AIR_CLASS", "air.class", advanced=True),
    Choice("EMISSION_STAGE", "air.emission_stage", advanced=True),
    Number("ROUGHNESS", "air.roughness", advanced=True, most=5),
    Number("INITIAL_SPREAD", "air.initial_spread", advanced=True, most=30),
    Number("WIND_HEIGHT", "air.wind_height", advanced=True, least=1, most=200),
    Choice("NO2", "air.no2", advanced=True),
    *_MORE,
)
_FINDING = (
    _ROAD,
    replace(_BUILDINGS, required=True),
    Layer("PLACES", "layers.places", shapes="point polygon"),
    *_TRAFFIC,
    _ZONE,
    Number("GAP", "--gap", least=5, most=500),
    _STANDARD,
    *(replace(field, advanced=True) for field in _SECTION),
    *_MORE,
)

TOOLS = (
    Tool("ranges", ("run", "--verbose", "--only", "scoping"), _RANGES, "ranges"),
    Tool("overlay", ("overlay", "--verbose"), _OVERLAY, "occupied"),
    Tool("receptors", ("receptors",), _FINDING, "receptors", file="receptors.gpkg"),
    Tool("noise", ("run", "--verbose", "--only", "noise"), _NOISE, "noise_contours", needs_traffic=True),
    Tool("air", ("run", "--verbose", "--only", "air"), _AIR, "air_contours", needs_traffic=True),
    Tool("avoid", ("avoid",), (_PROJECT,), "detours"),
    Tool("run", ("run", "--verbose"), (_PROJECT, Choice("ONLY", "--only", several=True)), "ranges"),
)
