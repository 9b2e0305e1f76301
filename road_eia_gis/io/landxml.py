"""One alignment of a LandXML file: its plan, its profile and its chainage."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from road_eia_gis import journal
from road_eia_gis.arrays import Floats
from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.io.files import check_limit
from road_eia_gis.project.source import Source
from road_eia_gis.text.decoding import decode

LANDXML = (".xml", ".landxml")
_METRES = {"meter": 1, "millimeter": 1e-3, "centimeter": 1e-2, "kilometer": 1e3}
_METRES |= {"foot": 0.3048, "USSurveyFoot": 1200 / 3937}
_STEP_M = 0.5
_PROFILE_STEP_M = 5.0
_MISFIT_M = 0.1
_LARGEST = 1e11  # an easting with its zone prefix, in millimetres
_PLAN = ("Line", "Curve", "Spiral", "IrregularLine", "Chain")
_PROFILE = ("PVI", "ParaCurve", "UnsymParaCurve", "CircCurve")


@dataclass(frozen=True)
class Alignment:
    """All in metres."""

    name: str
    xyz: Floats
    """East, north and the design level, which is NaN where there is no profile."""
    start_m: float
    breaks: list[tuple[float, float]]
    """Where the chainage jumps: the distance from the start, and the chainage ahead."""
    crs: str | None


def read_alignment(path: Path, source: Source) -> Alignment:
    """The file's only alignment, or the one that `layer` names."""
    root = _parse_document(path, source)
    found = {}
    seen = Counter[str]()
    for item in root.iterfind(".//{*}Alignment"):
        seen[name := item.get("name", "")] += 1
        found[f"{name} (#{seen[name]})" if seen[name] > 1 else name] = item
    if not found:
        raise InputError("error.no_alignment", path=path)
    name = source.layer or next(iter(found))
    if name not in found or (len(found) > 1 and not source.layer):
        raise InputError("error.which_alignment", path=path, hint=suggestion(source.layer or "", found))
    units = root.find("{*}Units/*[@linearUnit]")
    unit = "meter" if units is None else units.get("linearUnit", "")
    if unit not in _METRES:
        raise InputError("error.landxml_value", path=path, element="Units", name="linearUnit")
    points = {point.get("name"): point.text or "" for point in root.iterfind(".//{*}CgPoint")}
    reader = _Reader(path, _METRES[unit], points)
    alignment = found[name]
    start_m = reader.length(alignment, "staStart", 0.0)
    xyz = reader.with_profile(reader.plan(alignment), alignment, start_m)
    system = next((item.attrib for item in root.iterfind("{*}CoordinateSystem")), {})
    code = system.get("epsgCode", "")
    crs = f"EPSG:{code}" if re.fullmatch("[1-9][0-9]{3,5}", code) else system.get("ogcWktCode")
    return Alignment(name, xyz, start_m, reader.breaks(alignment, start_m), crs or None)


def _parse_document(path: Path, source: Source) -> Element:
    """The root element of a LandXML file. Any other file is an error."""
    check_limit("max_unzipped_mb", path.stat().st_size / 1e6, path)
    data = path.read_bytes()
    declared = re.match(rb"""<\?xml[^>]*encoding=["'](?!utf|gb)([\w-]+)""", data[:200], re.IGNORECASE)
    text = decode(data, path, source.encoding or (declared[1].decode() if declared else None))
    if "<!DOCTYPE" in text:  # its entities could grow without bound, and LandXML has none
        raise InputError("error.not_landxml", path=path, detail="DOCTYPE")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError("error.not_landxml", path=path, detail=error) from error
    if _tag(root) != "LandXML":
        raise InputError("error.not_landxml", path=path, detail=f"<{_tag(root)}>")
    return root


def _tag(element: Element) -> str:
    """An element's name without its namespace."""
    return element.tag.rpartition("}")[2]


def _cross_product(one: complex, other: complex) -> float:
    """The cross product of two vectors in plan: positive if the second points to the left of the first."""
    return (one.conjugate() * other).imag


@dataclass
class _Reader:
    """Points of the plan are complex numbers, east + north·i."""

    path: Path
    metres: float
    points: dict[str | None, str]
    vertices: float = 0

    def invalid_value(self, element: Element, name: str) -> InputError:
        """The error for an attribute or a child of an element that is missing or cannot be."""
        label = " ".join(
            [_tag(element), *(f"{k}={element.get(k)}" for k in ("name", "staStart") if element.get(k))]
        )
        return InputError("error.landxml_value", path=self.path, element=label, name=name)

    def numbers_in_metres(self, text: str | None, element: Element, name: str, least: int = 1) -> list[float]:
        """The numbers in a text, in metres. Fewer than `least` are an error."""
        try:
            values = [float(word) for word in (text or "").split()]
        except ValueError:
            raise self.invalid_value(element, name) from None
        if len(values) < least or not all(abs(value) < _LARGEST for value in values):
            raise self.invalid_value(element, name)
        return [value * self.metres for value in values]

    def length(self, element: Element, name: str, default: float | None = None) -> float:
        """The value of an attribute, in metres."""
        if name not in element.attrib and default is not None:
            return default
        return self.numbers_in_metres(element.get(name), element, name)[0]

    def point(self, element: Element, name: str) -> complex:
        """The point in a child element, or the one that it refers to."""
        child = element.find(f"{{*}}{name}")
        text = "" if child is None else (child.text or "").strip() or self.points.get(child.get("pntRef"))
        north, east, *_ = self.numbers_in_metres(text, element, name, least=2)
        return complex(east, north)

    def steps(self, length_m: float, step_m: float) -> Floats:
        """Distances along a length, at most `step_m` apart, counted towards the limit on vertices."""
        self.vertices += length_m / step_m + 2
        check_limit("max_vertices", self.vertices, self.path)
        return np.linspace(0, length_m, int(length_m / step_m) + 2)

    def plan(self, alignment: Element) -> np.ndarray:
        """The vertices of an alignment in plan. Elements that do not meet are an error."""
        parts: list[np.ndarray] = []
        for element in (item for item in alignment.iterfind("{*}CoordGeom/*") if _tag(item) in _PLAN):
            part = self.vertices_of(element)
            if parts and abs(part[0] - parts[-1][-1]) > _MISFIT_M:
                raise self.invalid_value(element, "Start")
            parts.append(part[bool(parts) :])
        line = np.concatenate([np.empty(0, complex), *parts])
        line = line[np.abs(np.diff(line, prepend=np.inf)) > 1e-6]
        if len(line) < 2:
            raise self.invalid_value(alignment, "CoordGeom")
        drawn_m = np.abs(np.diff(line)).sum()
        stated_m = self.length(alignment, "length", 0.0)
        if stated_m and abs(drawn_m - stated_m) > 1:
            journal.warn("warning.landxml_length", path=self.path.name, drawn=drawn_m, stated=stated_m)
        return line

    def vertices_of(self, element: Element) -> np.ndarray:
        """The vertices along one line, arc or spiral."""
        start = self.point(element, "Start")
        end = self.point(element, "End")
        if _tag(element) == "IrregularLine":
            return np.r_[start, self.listed_points(element), end]
        if _tag(element) == "Line" or abs(end - start) < _MISFIT_M:
            return np.array([start, end])
        length_m, first, last = (self.arc if _tag(element) == "Curve" else self.spiral)(element, start, end)
        at = self.steps(length_m, _STEP_M)
        middles = (at[1:] + at[:-1]) / 2
        heading = first * middles + (last - first) * middles**2 / (2 * length_m)
        points = np.r_[0, np.cumsum(np.exp(1j * heading) * np.diff(at))]
        if abs(abs(points[-1]) - abs(end - start)) >= _MISFIT_M:
            raise self.invalid_value(element, "length")
        # Laid between its own ends, a curve needs no directions, which programs measure in different ways.
        return start + points * (end - start) / points[-1]

    def listed_points(self, element: Element) -> np.ndarray:
        """The points in an element's list of points."""
        for size in (2, 3):
            if (child := element.find(f"{{*}}PntList{size}D")) is not None:
                values = np.array(self.numbers_in_metres(child.text, element, _tag(child)))
                if not len(values) % size:
                    return values[1::size] + 1j * values[::size]
        raise self.invalid_value(element, "PntList2D")

    def turn_sign(self, element: Element) -> int:
        """1 for a curve to the left, and −1 for one to the right."""
        if element.get("rot") not in ("cw", "ccw"):
            raise self.invalid_value(element, "rot")
        return 1 if element.get("rot") == "ccw" else -1

    def curvature(self, element: Element, name: str) -> float:
        """One over the radius in an attribute; 0 for a straight."""
        endless = element.get(name, "").upper().lstrip("-").startswith("INF")
        radius_m = 0.0 if endless else abs(self.length(element, name))
        return 1 / radius_m if radius_m > _MISFIT_M else 0.0

    def positive_length(self, element: Element) -> float:
        """An element's length, which must not be zero."""
        if (length_m := self.length(element, "length")) < _MISFIT_M / 2:
            raise self.invalid_value(element, "length")
        return length_m

    def arc(self, element: Element, start: complex, end: complex) -> tuple[float, float, float]:
        """The length, and the curvature at each end: positive to the left."""
        if element.find("{*}Center") is None:
            curvature = self.turn_sign(element) * self.curvature(element, "radius")
            return self.positive_length(element), curvature, curvature
        centre = self.point(element, "Center")
        if (radius_m := abs(start - centre)) < _MISFIT_M:
            raise self.invalid_value(element, "Center")
        left = float(np.angle((end - centre) / (start - centre))) % math.tau
        lengths = {1: radius_m * left, -1: radius_m * (math.tau - left)}
        side = self.turn_sign(element)
        # A file with east first is mirrored, and its lengths tell the way round where `rot` does not.
        stated_m = self.length(element, "length", lengths[side])
        side = next((way for way in (side, -side) if abs(lengths[way] - stated_m) < 1), 0)
        if not side or lengths[side] < _MISFIT_M / 2:
            raise self.invalid_value(element, "length")
        return lengths[side], side / radius_m, side / radius_m

    def spiral(self, element: Element, start: complex, end: complex) -> tuple[float, float, float]:
        """The length of a clothoid, and the curvature at each end: positive to the left."""
        if element.get("spiType", "clothoid").lower() != "clothoid":
            raise self.invalid_value(element, "spiType")
        side = self.turn_sign(element)
        length_m = self.positive_length(element)
        first, last = (self.curvature(element, name) for name in ("radiusStart", "radiusEnd"))
        if element.find("{*}PI") is not None and (first + last) / 2 * length_m < math.pi:
            side = 1 if _cross_product(self.point(element, "PI") - start, end - start) > 0 else -1
        return length_m, side * first, side * last

    def with_profile(self, line: np.ndarray, alignment: Element, start_m: float) -> Floats:
        """The x, y and design level of points along the plan. The level is NaN without a profile."""
        stations = at = start_m + np.r_[0, np.cumsum(np.abs(np.diff(line)))]
        profiles = alignment.findall("{*}Profile/{*}ProfAlign")
        z = np.full(len(line), np.nan)
        if profiles[1:]:
            journal.warn("warning.profiles", path=self.path.name, name=profiles[0].get("name", ""))
        if profiles:
            at = np.union1d(stations, start_m + self.steps(stations[-1] - start_m, _PROFILE_STEP_M))
            z = self.levels(profiles[0], at)
            if np.isnan(z).any():
                journal.warn("warning.short_profile", path=self.path.name)
        return np.column_stack([np.interp(at, stations, line.real), np.interp(at, stations, line.imag), z])

    def levels(self, profile: Element, at: Floats) -> Floats:
        """Compute a profile's design levels at stations; NaN beyond its ends.

        Straight grades between the points, and a parabola at each: a road's vertical circle is one.
        """
        items = [item for item in profile if _tag(item) in _PROFILE]
        points = [self.numbers_in_metres(item.text, profile, _tag(item), least=2)[:2] for item in items]
        stations, levels = np.reshape(points, (-1, 2)).T
        if len(items) < 2 or (np.diff(stations) < 1e-3).any():
            raise self.invalid_value(profile, "PVI")
        z = np.interp(at, stations, levels)
        changes = np.diff(np.diff(levels) / np.diff(stations))
        for item, station, change in zip(items[1:-1], stations[1:-1], changes, strict=True):
            half_m = self.length(item, "length", 0.0) / 2
            before, after = (self.length(item, name, half_m) for name in ("lengthIn", "lengthOut"))
            if min(before, after) > 1e-3:
                near = slice(*np.searchsorted(at, [station - before, station + after]))
                share = 1 - np.maximum((station - at[near]) / before, (at[near] - station) / after)
                z[near] += change * before * after / (2 * (before + after)) * share**2
        return np.where((at > stations[0] - 1) & (at < stations[-1] + 1), z, np.nan)

    def breaks(self, alignment: Element, start_m: float) -> list[tuple[float, float]]:
        """Each jump in the chainage: its distance from the start, and the chainage ahead."""
        found = []
        offset_m = start_m
        for item in alignment.iterfind("{*}StaEquation"):
            if item.get("staIncrement", "increasing") != "increasing":
                raise self.invalid_value(item, "staIncrement")
            internal = "staInternal" in item.attrib
            at = (
                self.length(item, "staInternal") - start_m
                if internal
                else self.length(item, "staBack") - offset_m
            )
            found.append((at, self.length(item, "staAhead")))
            offset_m = found[-1][1] - at
        return sorted(found)
