"""What a file's coordinates mean: their CRS, their order, their unit and their zone prefix."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import shapely
from pyproj import CRS, Transformer

from road_eia_gis.arrays import Bounds, Floats, Geometries
from road_eia_gis.io.crs import degrees_of, is_local
from road_eia_gis.io.datums import bridged
from road_eia_gis.io.offsets import WEB_MAPS, shift_datum, undo

CGCS2000 = CRS.from_epsg(4490)
WIDE_ZONE_M = 400e3
_PREFIX_M = 1e6
_FALSE_EASTING_M = 5e5
_WIDEST_M = 1.2e6  # from its meridian, which one zone for a whole province may reach
_FURTHEST_ROAD_DEG = 73.0
_SHIFT_MARGIN_M = 2000.0


@dataclass(frozen=True)
class Placement:
    """One reading of a file's coordinates."""

    crs: CRS
    swapped: bool = False
    """North comes first."""
    scale: float = 1.0
    """From the file's unit to that of the CRS."""
    prefix_m: float = 0.0
    """What to add to an easting, where the file and the CRS differ over the zone prefix."""
    web_map: str | None = None
    datum_shift: tuple[float, ...] = ()
    narrow_zone_m: float = 250e3
    """How far from its meridian an easting with the prefix of a neighbouring 3° zone may lie."""

    @property
    def true_crs(self) -> CRS:
        """The CRS of the coordinates once they are put right."""
        return CGCS2000 if self.datum_shift or self.web_map else self.crs

    def points(self, xy: Floats, crs: CRS) -> Floats:
        """The file's coordinates in another CRS; not finite where they cannot be."""
        xy = self._in_own_zone(xy)
        if self.web_map:
            degrees = self.crs.geodetic_crs if self.crs.is_projected else self.crs
            xy = undo(
                WEB_MAPS[self.web_map], np.column_stack(_transformer(self.crs, degrees).transform(*xy.T))
            )
            return np.column_stack(_transformer(CGCS2000, crs).transform(*xy.T))
        if self.datum_shift:
            xy = shift_datum(xy, self.crs, self.datum_shift)
        if self.true_crs == crs:
            return xy
        return np.column_stack(_transformer(bridged(self.true_crs, crs), crs).transform(*xy.T))

    def shapes(self, shapes: Geometries, crs: CRS) -> Geometries:
        """The file's shapes in another CRS. Heights become metres, from the unit of the plan."""
        metres = 1.0 if self.crs.is_geographic else self.scale * self.crs.axis_info[0].unit_conversion_factor

        def move(xyz: Floats) -> Floats:
            return np.column_stack([self.points(xyz[:, :2], crs), xyz[:, 2:] * metres])

        return shapely.transform(shapes, move, include_z=None)

    def window(self, bounds: Bounds, crs: CRS) -> Bounds:
        """A box in the file's coordinates that covers a box in the working CRS."""
        margin = _SHIFT_MARGIN_M if self.web_map or self.datum_shift else 0.0
        box = np.add(bounds, [-margin, -margin, margin, margin])
        if self.crs != crs:
            box = np.array(_transformer(crs, bridged(self.crs, crs)).transform_bounds(*box))
        corners = (box.reshape(2, 2) - [self.prefix_m, 0]) / self.scale
        west, south, east, north = (corners[:, ::-1] if self.swapped else corners).ravel().tolist()
        return west, south, east, north

    def meridian_offsets(self, xy: Floats) -> Floats:
        """For each point, the degrees from the CRS's meridian to the one that its prefix names.

        Zero for a point without the prefix of a neighbouring zone.
        """
        if (zone := gauss_krueger(self.crs)) is None:
            return np.zeros(len(xy))
        with np.errstate(invalid="ignore"):
            number, easting = np.divmod(self._in_crs_units(xy)[:, 0] - self.prefix_m, _PREFIX_M)
        is_narrow = (number >= 25) & (number <= 45)
        is_wide = (number >= 13) & (number <= 23)
        offsets = np.where(is_narrow, 3 * number, 6 * number - 3) - zone[0]
        # Further out it is rather an easting of the CRS's own zone that has run past a million.
        is_in_zone = np.abs(easting - _FALSE_EASTING_M) < np.where(is_narrow, self.narrow_zone_m, WIDE_ZONE_M)
        return np.where((is_narrow | is_wide) & is_in_zone & (np.abs(offsets) <= 6), offsets, 0.0)

    def nears_a_million(self, xy: Floats) -> bool:
        """Whether some easting lies so far out that those of its zone may run on into the next prefix."""
        return bool((np.abs(self._in_crs_units(xy)[:, 0] % _PREFIX_M - _FALSE_EASTING_M) > WIDE_ZONE_M).any())

    def middle_of(self, xy: Floats) -> Floats:
        """A typical point of a file: the median of those in the CRS's own zone, if any are."""
        own = xy[self.meridian_offsets(xy) == 0]
        return np.quantile(own if len(own) else xy, 0.5, axis=0, method="lower")

    def with_prefix_of(self, middle: Floats) -> "Placement":
        """Add or drop the Gauss-Krüger zone prefix, if that is all that parts a point from the CRS."""
        if (zone := gauss_krueger(self.crs)) is None:
            return self
        meridian, false_easting = zone
        own, wanted = self._in_crs_units(middle[None])[0, 0] // _PREFIX_M, false_easting // _PREFIX_M
        fits = own == 0 or (wanted == 0 and own in (meridian / 3, (meridian + 3) / 6))
        return replace(self, prefix_m=(wanted - own) * _PREFIX_M) if fits else self

    def plausibility(self, middle: Floats) -> int:
        """For one point: 0 if it cannot be meant, 1 if it is odd, 2 if it can be, 3 if it is at home."""
        if is_local(self.crs):
            return 2
        x, y = self._in_crs_units(middle[None])[0]
        lon, lat = _transformer(self.crs, degrees_of(self.crs)).transform(x, y)
        if not (abs(lon) <= 360 and abs(lat) <= 90) or (self.crs.is_projected and in_degrees(middle)):
            return 0
        zone, area = gauss_krueger(self.crs), self.crs.area_of_use
        off_meridian_m = abs(x - zone[1]) if zone else 0.0
        if zone and (off_meridian_m > _WIDEST_M or abs(y) > 1e7 or self.meridian_offsets(middle[None]).any()):
            return 0
        if abs(lat) > _FURTHEST_ROAD_DEG or off_meridian_m > _FALSE_EASTING_M:
            return 1
        return 3 if area and area.west - 3 <= lon <= area.east + 3 and area.south <= lat <= area.north else 2

    def _in_own_zone(self, xy: Floats) -> Floats:
        """Coordinates of the CRS, also for points whose zone prefix differs from that of the rest."""
        tidy = self._in_crs_units(xy)
        if (zone := gauss_krueger(self.crs)) is None:
            return tidy
        meridian, false_easting = zone
        offsets = self.meridian_offsets(xy)
        with np.errstate(invalid="ignore"):
            number, easting = np.divmod(tidy[:, 0] - self.prefix_m, _PREFIX_M)
        is_own = np.isin(number, (0, meridian / 3, (meridian + 3) / 6)) & (
            np.abs(easting - _FALSE_EASTING_M) < 400e3
        )
        moved = offsets != 0
        is_astray = moved | (is_own & (np.abs(tidy[:, 0] - false_easting) > _PREFIX_M))
        tidy[is_astray, 0] = easting[is_astray] - _FALSE_EASTING_M + false_easting
        if moved.any():  # all zones have one shape, and differ only in their meridian
            degrees = self.crs.geodetic_crs
            lon, lat = _transformer(self.crs, degrees).transform(*tidy[moved].T)
            tidy[moved] = np.column_stack(
                _transformer(degrees, self.crs).transform(lon + offsets[moved], lat)
            )
        return tidy

    def _in_crs_units(self, xy: Floats) -> Floats:
        """The file's coordinates in the order, the unit and the zone prefix of the CRS."""
        return (xy[:, ::-1] if self.swapped else xy) * self.scale + [self.prefix_m, 0]


def in_degrees(xy: Floats) -> bool:
    """Whether coordinates are small enough to be degrees."""
    return bool((np.abs(xy) <= 180).all())


@lru_cache(maxsize=64)
def gauss_krueger(crs: CRS) -> tuple[float, float] | None:
    """The central meridian and false easting of a Gauss-Krüger or UTM zone."""
    operation = (crs.source_crs if crs.is_bound and crs.source_crs else crs).coordinate_operation
    if not crs.is_projected or operation is None or operation.method_name != "Transverse Mercator":
        return None
    values = {parameter.code: float(parameter.value) for parameter in operation.params}
    in_metres = crs.axis_info[0].unit_conversion_factor == 1
    return (
        (values["8802"], values["8806"]) if in_metres and values.get("8806", 0) % _PREFIX_M == 5e5 else None
    )


@lru_cache(maxsize=64)
def _transformer(source: CRS, target: CRS) -> Transformer:
    """The transformation from one CRS to another, with east first."""
    return Transformer.from_crs(source, target, always_xy=True)
