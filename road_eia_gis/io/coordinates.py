"""Choosing how to read a file's coordinates, and noticing a layer that is not where the road is."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from road_eia_gis import journal
from road_eia_gis.arrays import Floats, Geometries
from road_eia_gis.errors import InputError
from road_eia_gis.io.crs import LOCAL, crs_label, is_local, parse_crs
from road_eia_gis.io.offsets import WEB_MAPS, web_map_in
from road_eia_gis.io.placement import CGCS2000, WIDE_ZONE_M, Placement, gauss_krueger, in_degrees
from road_eia_gis.project.inputs import limits
from road_eia_gis.project.source import Source
from road_eia_gis.text.headers import key_of
from road_eia_gis.words import Message

METRES = {"m": 1.0, "mm": 0.001, "cm": 0.01, "km": 1000.0, "ft": 0.3048, "us_ft": 1200 / 3937}
_OLD_ELLIPSOIDS = (6_378_245, 6_378_140)  # of Beijing 1954 and Xian 1980
_NEAR_M = 5000.0
_SAMPLE_SIZE = 300
# CGCS2000 Gauss-Krüger: the first and last zone number, the first EPSG code with the prefix, and without.
_ZONES = ((25, 45, 4513, 4534), (13, 23, 4491, 4502))


@dataclass
class Coordinates:
    """Some of a file's points as they stand in it, and the road, if it has been read."""

    xy: Floats
    own_crs: CRS | None
    source: Source
    path: Path
    road: gpd.GeoSeries | None
    bare_xy: bool = False
    """The columns are just called X and Y, which surveyors use for north and east."""

    @cached_property
    def middle(self) -> Floats:
        """The median of the file's points."""
        return np.median(self.xy, axis=0)

    @cached_property
    def placement(self) -> Placement:
        """Decide how to read the coordinates: as stated or, where that cannot be, in a way that can."""
        stated = self._stated_placement()
        orders = [self.source.axes == "north_east"] if self.source.axes else [False, True]
        readings = [replace(stated, swapped=order) for order in orders]
        readings = [reading.with_prefix_of(reading.middle_of(self.xy)) for reading in readings]
        ranks = [self._rank_placement(reading) for reading in readings]
        if not max(ranks)[0]:
            raise InputError(
                "error.wrong_crs", path=self.path, name=stated.crs.name, cause=self.cause(stated)
            )
        if self.bare_xy and is_local(stated.crs) and ranks[1:] == ranks[:1]:
            raise InputError("error.which_axes", path=self.path)
        chosen = readings[ranks.index(max(ranks))]
        self._refuse_mixed_axes(chosen)
        if chosen.swapped and not self.source.axes:
            journal.note("note.swapped", path=self.path.name)
        if chosen.prefix_m:
            journal.note(
                "note.prefix_added" if chosen.prefix_m > 0 else "note.prefix_dropped", path=self.path.name
            )
        return self._with_wider_zones(chosen)

    def _refuse_mixed_axes(self, reading: Placement) -> None:
        """Refuse a file with points that can be nowhere as it is read, but lie at the road once swapped."""
        if self.road is None or is_local(reading.crs):
            return
        swapped_xy = reading.points(self.xy[:, ::-1], self.road.crs)
        bounds = self.road.total_bounds
        is_near = ((swapped_xy > bounds[:2] - _NEAR_M) & (swapped_xy < bounds[2:] + _NEAR_M)).all(axis=1)
        # A point that cannot be projected at all is refused later, by its row.
        is_placed = np.isfinite(reading.points(self.xy, self.road.crs)).all(axis=1)
        for point in self.xy[is_near & is_placed]:
            if not reading.plausibility(point):
                raise InputError("error.mixed_axes", path=self.path, x=point[0], y=point[1])

    def _with_wider_zones(self, reading: Placement) -> Placement:
        """Read eastings far out in a neighbouring zone as that zone's, if that brings them nearer the road.

        Otherwise they are eastings of the CRS's own zone that have run past a million.
        """
        wider = replace(reading, narrow_zone_m=WIDE_ZONE_M)
        differs = wider.meridian_offsets(self.xy) != reading.meridian_offsets(self.xy)
        if self.road is None or not differs.any() or reading.nears_a_million(self.xy):
            return reading
        return min(reading, wider, key=replace(self, xy=self.xy[differs])._distance_to_road_m)

    def check_distance(self, distance_m: float, reach_m: float | None) -> None:
        """Refuse a layer whose nearest feature is very far from the road, and warn of one that is far."""
        values = {"distance": distance_m / 1000, "name": self.placement.crs.name}
        if distance_m > 1000 * limits().max_distance_km:
            raise InputError("error.far_layer", path=self.path, **values, cause=self.cause(self.placement))
        if distance_m > max(reach_m or 0, _NEAR_M):
            journal.warn("warning.far_layer", path=self.path.name, **values)

    def cause(self, stated: Placement | None) -> Message:
        """The setting that would most likely put the file in its place."""
        for setting, reading in self._other_readings(stated):
            for order in (False, True):
                tried = replace(reading, swapped=order)
                if tried.plausibility(self.middle) > 1 and (
                    self.road is None or self._distance_to_road_m(tried) < _NEAR_M
                ):
                    return Message("text.cause_setting", setting=setting, name=crs_label(reading.crs))
        return Message("text.cause_unknown", x=self.middle[0], y=self.middle[1])

    def _other_readings(self, stated: Placement | None) -> Iterator[tuple[str, Placement]]:
        """Other systems and units in which the file might be, each with the setting that would say so."""
        if self.road is None or not is_local(self.road.crs):
            codes = [4490] if in_degrees(self.middle) else self._zone_codes()
            yield from ((f'crs = "EPSG:{code}"', Placement(CRS.from_epsg(code))) for code in codes)
        if self.road is not None and stated and not stated.crs.is_geographic:
            for unit, metres in METRES.items():
                scale = metres / stated.crs.axis_info[0].unit_conversion_factor
                yield f'xy_unit = "{unit}"', Placement(stated.crs, scale=scale)

    def _zone_codes(self) -> list[int]:
        """The EPSG codes of the Gauss-Krüger zones that the file's prefix or the road's place suggests."""
        prefix = int(self.middle.max() // 1e6)
        codes = [code + prefix - first for first, last, code, _ in _ZONES if first <= prefix <= last]
        if self.road is None:
            return codes
        lon = Placement(self.road.crs).points(self.road.total_bounds[None, :2], CGCS2000)[0, 0]
        for (first, last, _, code), zone in zip(_ZONES, (round(lon / 3), round((lon + 3) / 6)), strict=True):
            codes += [code + near - first for near in (zone, zone - 1, zone + 1) if first <= near <= last]
        return [*filter(None, [self.road.crs.to_epsg()]), *codes, 3857]

    def _stated_placement(self) -> Placement:
        """The placement that the file and its settings state, before axes and prefix are settled."""
        source = self.source
        name = self.path.name
        if (web_map := key_of(source.crs or "")) in WEB_MAPS:
            journal.note("note.web_map", path=name, name=source.crs)
            stated = Placement(CGCS2000, web_map=web_map)
        elif not source.crs and self.own_crs and (declared := _web_map_of(self.own_crs)):
            journal.note("note.web_map", path=name, name=self.own_crs.name)
            stated = Placement(self.own_crs.to_2d(), web_map=declared)
        else:
            stated = Placement(self._stated_crs(), datum_shift=tuple(source.datum_shift or ()))
        crs = stated.crs
        if self.road is not None and is_local(crs) != is_local(self.road.crs):
            raise InputError("error.local_and_not", path=self.path)
        if (source.xy_unit and crs.is_geographic) or (
            source.datum_shift and (stated.web_map or is_local(crs))
        ):
            raise InputError(
                "error.table_filter", path=self.path, key="xy_unit" if source.xy_unit else "datum_shift"
            )
        old = crs.ellipsoid and crs.ellipsoid.semi_major_metre in _OLD_ELLIPSOIDS
        if old and not (source.datum_shift or crs.is_bound or stated.web_map):
            journal.warn("warning.old_datum", path=name, name=crs.name)
        if source.xy_unit:
            return replace(stated, scale=METRES[source.xy_unit] / crs.axis_info[0].unit_conversion_factor)
        return stated

    def _stated_crs(self) -> CRS:
        """The CRS that the project gives for the file, or else its own. To have neither is an error."""
        own = self.own_crs
        # GeoJSON that names no CRS claims degrees, whatever its numbers are.
        if own and (is_local(own) or own.name.startswith("Undefined") or self._is_geojson_default(own)):
            own = None
        if self.source.crs:
            crs = parse_crs(self.source.crs, f"{self.path.name}: crs")
            if own and (_web_map_of(own) or not _same_but_for_prefix(crs, own)):
                journal.warn("warning.crs_overridden", path=self.path.name, own=own.name, name=crs.name)
            return crs
        if own is None and self.road is not None and is_local(self.road.crs):
            return LOCAL
        if own is None:
            raise InputError(
                "error.missing_crs", path=self.path, source=self.source.path, cause=self.cause(None)
            )
        return own.to_2d()

    def _is_geojson_default(self, crs: CRS) -> bool:
        """True for GeoJSON that is in degrees only by default, as its numbers are too large."""
        return "json" in self.path.suffix.lower() and crs.is_geographic and np.abs(self.middle).max() > 360

    def _rank_placement(self, reading: Placement) -> tuple[bool, bool, int]:
        """Rank a placement: whether it is possible, whether it lies at the road, and how plausible it is."""
        plausibility = reading.plausibility(reading.middle_of(self.xy))
        near = bool(plausibility) and self.road is not None and self._distance_to_road_m(reading) < _NEAR_M
        # A GIS file in a local grid has its axes the usual way round: only a table may not.
        if is_local(reading.crs) and reading.swapped and not (self.bare_xy or self.source.axes):
            return False, False, 0
        return bool(plausibility), near, plausibility

    def _distance_to_road_m(self, reading: Placement) -> float:
        """How near the file's points come to the road under a placement."""
        assert self.road is not None
        xy = reading.points(self.xy, self.road.crs)
        points = shapely.points(xy[np.isfinite(xy).all(axis=1)])
        return float(distances(points, self.road).min(initial=np.inf))


def _web_map_of(crs: CRS) -> str | None:
    """Find the web map's offset system that a CRS names, or None.

    PROJ knows none of the web maps' systems, so a file can only say so in a name.
    """
    return web_map_in(" ".join(part.name for part in (crs, crs.geodetic_crs, crs.datum) if part))


def _same_but_for_prefix(one: CRS, other: CRS) -> bool:
    """Whether two systems agree, but for the zone prefix."""
    zones = gauss_krueger(one), gauss_krueger(other)
    if zones[0] and zones[1] and zones[0][0] == zones[1][0] and zones[0] != zones[1]:
        return bool(one.datum == other.datum)
    return one.equals(other, ignore_axis_order=True)


def sample_coordinates(shapes: Geometries) -> Floats:
    """A few hundred of the shapes' vertices, from which to tell what their coordinates mean."""
    xy = shapely.get_coordinates(shapes[:: 1 + len(shapes) // 10_000])
    xy = xy[np.isfinite(xy).all(axis=1)]
    return xy[:: 1 + len(xy) // _SAMPLE_SIZE]


def distances(shapes: np.ndarray, road: gpd.GeoSeries) -> Floats:
    """Measure the distance from each shape to the road."""
    return road.sindex.nearest(shapes, return_all=False, return_distance=True)[1]
