"""`Road`: a centre line with its cross-sections and its traffic."""

from collections.abc import Mapping
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd
from pyproj import CRS

from road_eia_gis.errors import InputError
from road_eia_gis.io import LayerKind
from road_eia_gis.library.arguments import (
    LayerLike,
    checked_metres,
    filled_cells,
    parse_settings,
    sources_of,
    with_key_renamed,
)
from road_eia_gis.library.notes import KeepsNotes
from road_eia_gis.library.places import read_places
from road_eia_gis.project import parse_project
from road_eia_gis.project.road import RoadSettings
from road_eia_gis.road.chainage_marks import chainage_marks
from road_eia_gis.study import Study, open_study
from road_eia_gis.study.alignment import alignment_layer
from road_eia_gis.study.footprint import land_take_layer

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ANY_SHAPE = LayerKind("places", ("point", "line", "polygon"))
_OWN_ARGUMENTS = (
    "traffic",
    "sections",
    "standard",
    "crs",
    "chainage_posts",
    "sites",
    "existing_land",
    "road_class",
)
_LINE_STYLES = {"ground": "solid", "bridge": "solid", "tunnel": "dashed"}


class Road(KeepsNotes):
    """A road: its routes and their chainage, its cross-sections, and its traffic.

    Parameters
    ----------
    lines : GeoDataFrame, path or table
        The centre line, in any CRS and in any number of pieces. Columns such as `lanes` or 车道数 give values
        for their own stretch.
    traffic : dict, list of dicts, DataFrame or path, optional
        The rows of `[[traffic]]`, or a table of the forecast. Noise and air need it.
    sections : dict, list of dicts, DataFrame or path, optional
        The rows of `[[sections]]`: values that hold between two chainages, such as a tunnel.
    standard : str or path
        The name of a rule set, or a rule file.
    crs : str, int or pyproj.CRS, optional
        The working CRS. By default it is that of the lines if it measures true, and else the usual one there.
    chainage_posts, sites, existing_land : GeoDataFrame, path or table, optional
        The layers of those names.
    **settings
        The keys of `[road]`, such as `design_speed`, `lanes` and `start_chainage`. `class` is `road_class`.
        `land_take` is a width in metres to each side of the line, or polygons.

    Attributes
    ----------
    crs : pyproj.CRS
        The working CRS, in which all results are given.
    length : float
        In metres, without ramps, and with two carriageways as one.
    years : list of int
        Those that have traffic.
    sections : GeoDataFrame
        The stretches that are alike, with their chainages and cross-sections.
    warnings, assumptions, notes : list of str

    Examples
    --------
    >>> road = eia.Road(lines, design_speed=80, land_take=22, traffic=traffic)
    >>> road.years
    [2030]
    """

    def __init__(
        self,
        lines: LayerLike,
        *,
        traffic: Any = None,
        sections: Any = None,
        standard: str | PathLike[str] | None = None,
        crs: Any = None,
        chainage_posts: LayerLike = None,
        sites: LayerLike = None,
        existing_land: LayerLike = None,
        **settings: Any,
    ) -> None:
        super().__init__()
        settings = with_key_renamed(settings, "road_class", "class", "Road")
        layers = {"chainage_posts": chainage_posts, "sites": sites, "existing_land": existing_land}
        if not isinstance(settings.get("land_take"), Real | None):
            layers["land_take"] = settings.pop("land_take")
        if not (road_sources := sources_of(lines, "lines")):
            raise InputError("error.not_a_layer", name="lines", kind=type(lines).__name__)
        content = {
            "format": 1,
            "layers": {"road": road_sources}
            | {name: sources_of(layer, name) for name, layer in layers.items()},
            "road": parse_settings(RoadSettings, settings, "Road", _OWN_ARGUMENTS),
            "traffic": _as_rows_or_table(traffic),
            "sections": _as_rows_or_table(sections),
            "standard": standard,
            "crs": crs,
        }
        with self._working():
            given = {key: value for key, value in content.items() if value is not None}
            self._study = open_study(parse_project(given, Path("Road")), Path())
            self._footprint = self._study.footprint  # so that a fault in its layers shows at once

    def __repr__(self) -> str:
        routes = len(self._study.road.routes)
        traffic = f"traffic in {', '.join(map(str, self.years))}" if self.years else "no traffic"
        in_routes = f" in {routes} routes" if routes > 1 else ""
        return f"<Road: {self.length / 1000:.3f} km{in_routes}, {traffic}, {self.crs.name}>"

    @property
    def crs(self) -> CRS:
        """The working CRS, in which all results are given."""
        return self._study.road.crs

    @property
    def length(self) -> float:
        """The length in metres, without ramps, and with two carriageways as one."""
        return float(self._study.road.length_m)

    @property
    def years(self) -> list[int]:
        """The years that have traffic."""
        return [int(year) for year in self._study.road.traffic.years]

    @property
    def sections(self) -> gpd.GeoDataFrame:
        """The stretches that are alike, as the layer `alignment` of a run has them."""
        return alignment_layer(self._study.road).copy()

    def locate(self, places: LayerLike) -> pd.DataFrame:
        """Find where places lie along the road.

        Parameters
        ----------
        places : GeoDataFrame, path or table
            Points, lines or polygons. A line or a polygon counts at its nearest point.

        Returns
        -------
        DataFrame
            On the index of `places`: `route`, `chainage` as it is printed, `chainage_m`, `side`, and
            `distance_m` from the centre line. A row without geometry has no values, and gives a warning.

        Examples
        --------
        >>> road.locate(villages)["side"].tolist()
        ['left', 'right']
        """
        road = self._study.road
        with self._working():
            given = read_places(places, "places", _ANY_SHAPE, road.sections.geometry)
            found = road.locate(given.layer.force_2d().to_numpy()).set_axis(given.layer.index)
            found["chainage"] = list(map(road.text, found["route"], found["chainage_m"]))
            found = found[["route", "chainage", "chainage_m", "side", "distance_m"]]
            return given.answer(found, "warning.rows_not_located")

    def chainage_marks(self, interval: float = 100) -> gpd.GeoDataFrame:
        """Place a mark at every round chainage.

        Parameters
        ----------
        interval : float
            Metres from one mark to the next.

        Returns
        -------
        GeoDataFrame
            Points with `route`, `chainage` as it is printed, `chainage_m`, and `bearing_deg`: the road's
            direction, clockwise from grid north.

        Examples
        --------
        >>> road.chainage_marks(500)["chainage"].tolist()[:2]
        ['K0+000', 'K0+500']
        """
        return chainage_marks(self._study.road, checked_metres(interval, "interval"))

    def land_take(self) -> gpd.GeoDataFrame:
        """Outline the land that the road and its permanent sites newly take. A tunnel takes none.

        Returns
        -------
        GeoDataFrame
            The polygons with their `area_m2`, as the layer `land_take` of a run has them.

        Examples
        --------
        >>> round(road.land_take().area.sum() / road.length)
        44
        """
        with self._working():
            return land_take_layer(self._footprint, self.crs)

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw the centre line, with bridges bold and tunnels dashed.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            By default, those of a new figure.
        **style
            Passed on to `GeoDataFrame.plot`, such as `color`.

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> ax = road.plot(color="navy")
        """
        from matplotlib.cbook import normalize_kwargs
        from matplotlib.collections import LineCollection

        for kind, sections in self._study.road.sections.groupby("type"):
            width = 3.0 if kind == "bridge" else 1.5
            usual = {"color": "black", "linewidth": width, "linestyle": _LINE_STYLES[kind], "zorder": 3}
            ax = sections.geometry.plot(ax=ax, **usual | normalize_kwargs(style, LineCollection))
        assert ax is not None
        return ax

    def _study_with(self, layers: Mapping[str, LayerLike], **tables: Any) -> Study:
        """The study of this road with more layers, and with other tables of the project file."""
        return with_inputs(self._study, layers, **tables)


def with_inputs(study: Study, layers: Mapping[str, LayerLike], **tables: Any) -> Study:
    """A new study of the same road. `layers` has the library's arguments by their keys in `[layers]`."""
    sources = {key: sources_of(layer, key) for key, layer in layers.items() if layer is not None}
    project = study.project.model_copy(
        update={"layers": study.project.layers.model_copy(update=sources)} | tables
    )
    already_read = {name: layer for name, layer in study.layers_read.items() if name not in sources}
    return Study(project, study.folder, study.rules, study.road, already_read)


def _as_rows_or_table(given: Any) -> Any:
    """Let one row of `[[traffic]]` or `[[sections]]` stand for a list of one. A table passes as it is."""
    if isinstance(given, Mapping | pd.Series) and "path" not in given:
        given = [given]
    return list(map(filled_cells, given)) if isinstance(given, list | tuple) else given
