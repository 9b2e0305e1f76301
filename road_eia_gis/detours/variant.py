"""The project with one detour in it. Chainages past it shift, and what they placed stays where it is."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pydantic import BaseModel
from shapely.ops import substring

from road_eia_gis import journal
from road_eia_gis.arrays import run_starts
from road_eia_gis.detours.cases import Detour
from road_eia_gis.io.crs import is_local
from road_eia_gis.project.air_sources import Stack
from road_eia_gis.project.base import OnRoute
from road_eia_gis.project.chainage import exact_chainage
from road_eia_gis.project.noise import Canyon, ExistingRoads, Place
from road_eia_gis.project.road import Stretch
from road_eia_gis.project.source import Source
from road_eia_gis.road import read_road
from road_eia_gis.road.pieces import along, between
from road_eia_gis.road.sections import KEYS, cut_sections
from road_eia_gis.road.traffic import COLUMN
from road_eia_gis.study import Study
from road_eia_gis.study.receptors import RECEPTORS
from road_eia_gis.words import say

_PLACED_BY = ["route", "chainage", "side", "distance_m"]
_ROW_M = 0.05  # a row of houses becomes a strip this far to each side of it


def sections_of(study: Study) -> pd.DataFrame:
    """The road's sections, with the columns of its layer that the traffic names and the traffic's rows."""
    with journal.trial():
        layer, _ = read_road(study.project, study.folder)
        columns = [name for name in layer.columns if name.startswith(COLUMN)]
        return cut_sections(list(study.road.routes.values()), layer, study.road_design, columns)


@dataclass(frozen=True)
class Variant:
    """Its road is a new layer that holds the cross-sections too. Most other inputs are the project's own."""

    study: Study
    detour: Detour

    def write_layers(self, path: Path) -> None:
        """Write the variant's layers that differ from the project's, as one GeoPackage."""
        for name, layer in self._layers.items():
            layer.to_file(path, layer=name, VERSION="1.2")

    def content(self, layers: str, moved: Callable[[str], str]) -> dict[str, Any]:
        """Build the content of the project file of the road with this detour.

        `layers` is the path of the GeoPackage from `write_layers`, and `moved` gives any other's.
        """
        project = self.study.project
        replaced = {"sections", "sections_table", "traffic", "traffic_table", "road"}
        data = self._settings_for_variant(project, moved, replaced)
        data["name"] = say(
            "text.avoid_variant", project.language, name=project.name, id=self.detour.number
        ).strip()
        data["layers"].pop("chainage_posts", None)
        crs = {"crs": "local"} if is_local(self.study.road.crs) else {}
        own = {name: {"path": layers, "layer": name} | crs for name in self._layers}
        receptors = own.pop("receptors", None)
        data["layers"] |= {"road": list(own.values())} | ({"receptors": receptors} if receptors else {})
        if self.study.rules.path:
            data["standard"] = moved(project.standard)
        return data | ({"traffic": list(self._traffic_rows())} if project.traffic else {})

    @cached_property
    def _layers(self) -> dict[str, gpd.GeoDataFrame]:
        """The variant's own layers by name: the road kept, the detour, and any receptors by chainage."""
        rows = gpd.GeoDataFrame(list(self._road_pieces()), crs=self.study.road.crs).dropna(axis=1, how="all")
        new = rows.pop("is_new")
        rows = rows.rename(columns=lambda name: name.removeprefix(COLUMN))
        layers = {"road": rows[~new], "detour": rows[new]}
        receptors = self.study.named(RECEPTORS)
        if receptors is not None and receptors.geometry.isna().any():
            layers["receptors"] = self._receptors_with_geometry(receptors)
        return {name: layer for name, layer in layers.items() if len(layer)}

    def _road_pieces(self) -> Iterator[dict[str, Any]]:
        """Yield the fields and line of each piece of the variant's road: kept sections and the detour."""
        detour = self.detour
        leave, rejoin = self.detour.line[:2]
        on_ground = {"type": "ground", "height": self.study.project.road.height or 0.0, "slope": None}
        on_ground |= {"existing_land_take": None, "land_take": detour.run.land_take_m, "is_new": True}
        sections = self.study.once(sections_of)
        for row in sections.to_dict("records"):
            route = self.study.road.routes[row["route"]]
            start = row["start_m"]
            end = row["end_m"]
            fields = {key: row[key] for key in row if key in KEYS or key.startswith(COLUMN)}
            if not row["land_take_given"]:  # so that it reaches the slopes, as in the project itself
                fields["land_take"] = None
            fields["lanes"] *= 2 if row["carriageway"] == "half" else 1  # the reader halves them again
            fields |= {
                "route": route.name,
                "start_chainage": self._new_chainage(route.name, 0),
                "is_new": False,
            }
            own = route.name == detour.run.route
            for first, last in (
                [(start, min(end, leave)), (max(start, rejoin), end)] if own else [(start, end)]
            ):
                if last - first > 0.01:
                    xyz = along(
                        route.chain.xyz, route.chain.stations, between(route.chain.stations, first, last)
                    )
                    yield fields | {
                        "geometry": shapely.LineString(xyz if np.isfinite(xyz).all() else xyz[:, :2])
                    }
            if own and end > leave and start < rejoin:
                # Up to the next section, so that a gap in the road leaves none in the detour.
                later = sections["start_m"][(sections["route"] == route.name) & (sections["start_m"] > start)]
                span = np.clip([start, min(later, default=rejoin)], leave, rejoin)
                if (piece := substring(detour.shape, *detour.stations(span) - leave)).length > 0.01:
                    yield fields | on_ground | {"geometry": piece}

    def _receptors_with_geometry(self, receptors: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """Give every receptor a shape, so that those placed by chainage stay where they are."""
        parts = self.study.receptor_parts
        assert parts is not None
        shapes = parts.drop_duplicates("feature").sort_values("feature")["outline"].to_numpy().copy()
        rows = shapely.get_dimensions(shapes) == 1
        shapes[rows] = shapely.buffer(shapes[rows], _ROW_M, cap_style="flat")
        names = [field.name for field in RECEPTORS.fields if field.name not in _PLACED_BY]
        return gpd.GeoDataFrame(
            receptors[names].dropna(axis=1, how="all"), geometry=shapes, crs=receptors.crs
        )

    def _traffic_rows(self) -> Iterator[dict[str, Any]]:
        """Yield the project's traffic rows for the variant, by route and year, with new chainages."""
        rows = self.study.project.traffic
        for route, own in self.study.once(sections_of).groupby("route", sort=False):
            for year in sorted({row.year for row in rows}):
                used = own[f"row_{year}"].to_numpy()
                starts = run_starts(used)
                ends = [*own["start_m"].iloc[starts[1:]], own["end_m"].iloc[-1]]
                for number, start, end in zip(used[starts], own["start_m"].iloc[starts], ends, strict=True):
                    if number >= 0:
                        span = {
                            "from": self._new_chainage(route, start),
                            "to": self._new_chainage(route, end),
                        }
                        told = rows[number].model_dump(
                            exclude_unset=True, exclude_none=True, exclude={"start", "end"}
                        )
                        if (own["carriageway"] == "half").any():
                            is_one_way = number in self.study.road.traffic.rows_of_one_carriageway
                            told["flows_of"] = "carriageway" if is_one_way else "road"
                        yield told | {"route": route} | (span if len(starts) > 1 else {})

    def _new_chainage(self, name: str, station_m: float) -> str:
        """The new chainage of an old station. It runs evenly from the route's start."""
        route = self.study.road.routes[name]
        moved_m = self.detour.stations(station_m) if name == self.detour.run.route else station_m
        return exact_chainage(route.knot_chainages[0] + moved_m, route.prefix)

    def _settings_for_variant(
        self, value: Any, moved: Callable[[str], str], without: Collection[str] = ()
    ) -> Any:
        """Copy the user's settings as plain values, with their paths and chainages moved.

        None for what the detour does away with.
        """
        if isinstance(value, list):
            return [
                each
                for each in (self._settings_for_variant(item, moved) for item in value)
                if each is not None
            ]
        if not isinstance(value, BaseModel):
            return value
        fields = {name: field for name, field in type(value).model_fields.items() if name not in without}
        if isinstance(value, ExistingRoads):  # their chainages are their own
            return _dump_with_prefixes(value)
        data = {
            field.alias or name: self._settings_for_variant(getattr(value, name), moved)
            for name, field in fields.items()
            if name in value.model_fields_set and getattr(value, name) is not None
        }
        if isinstance(value, Source):
            data["path"] = moved(value.path)
        return self._with_new_chainages(value, data) if isinstance(value, OnRoute) else data

    def _with_new_chainages(self, row: OnRoute, data: dict[str, Any]) -> dict[str, Any] | None:
        """Rewrite a setting's place for the variant. None if it lies on the stretch that is replaced."""
        keys = [key for key in ("from", "to", "chainage") if key in data]
        if not keys and not (isinstance(row, Stretch) and row.route):
            return data
        chainages = [data[key] for key in keys]
        portion = self.study.road.portion(data.get("route"), row.prefix, type(row).__name__, *chainages)
        route = portion.route
        stations = np.array([portion.on_route(portion.line.station(chainage)) for chainage in chainages])
        if isinstance(row, Stretch) and portion.line is not route:  # a lot, which the variant no longer has
            keys = ["from", "to"]
            stations = np.array(portion.stations(row.start, row.end))
        if isinstance(row, Stack):
            x, y = route.point(stations, data.pop("distance") * (1 if data.pop("side") == "left" else -1))[0]
            return {key: item for key, item in data.items() if key != "chainage"} | {
                "x": float(x),
                "y": float(y),
            }
        leave, rejoin = self.detour.line[:2]
        gone = route.name == self.detour.run.route and ((stations > leave) & (stations < rejoin)).all()
        if gone and isinstance(row, Place | Canyon) and len(keys) == 1 + isinstance(row, Canyon):
            places = self.study.road.text(route.name, *route.chainage(stations))
            journal.note("note.avoid_dropped", id=self.detour.number, place=places)
            return None
        return (
            data
            | {"route": route.name}
            | {key: self._new_chainage(route.name, at) for key, at in zip(keys, stations, strict=True)}
        )


def _dump_with_prefixes(table: BaseModel) -> dict[str, Any]:
    """Dump settings as plain values, keeping the prefixes of their chainages."""
    data = table.model_dump(by_alias=True, exclude_unset=True, exclude_none=True)
    for name, value in table:
        if name in data and isinstance(value, OnRoute):
            data[name] = _dump_with_prefixes(value)
        elif name in data and isinstance(value, list):
            data[name] = list(map(_dump_with_prefixes, value))
    if isinstance(table, OnRoute):
        for key in data.keys() & {"from", "to", "start_chainage"}:
            data[key] = exact_chainage(data[key], table.prefix)
    return data
