"""The grid that users hold: values along a corridor, and what can be made of them."""

from collections.abc import Iterable
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from road_eia_gis.arrays import Floats
from road_eia_gis.errors import InputError
from road_eia_gis.grid.contours import contour
from road_eia_gis.grid.tiles import TiledValues

if TYPE_CHECKING:
    import xarray
    from matplotlib.axes import Axes
    from matplotlib.colors import Colormap

_DEFAULT_BANDS = 8


class Grid(TiledValues):
    """A level or a concentration in square cells along a road.

    Only the cells near the road are held, so a long road costs no more than its length.

    Attributes
    ----------
    tags : dict
        What the grid shows, such as its year and period.
    unit : str
    crs : pyproj.CRS
    cell : float
        The side of a cell, in metres.
    maximum : float

    Examples
    --------
    >>> grid = noise.grid(year=2030, period="night", cell=20)
    >>> grid.unit
    'dB(A)'
    """

    @property
    def crs(self) -> CRS:
        """The coordinate system of the cells."""
        return self.corridor.crs

    @property
    def cell(self) -> float:
        """The side of a cell, in metres."""
        return self.corridor.cell_m

    def __repr__(self) -> str:
        shows = ", ".join(map(str, self.tags.values()))
        area_km2 = self.corridor.area.area / 1e6
        return f"<Grid {shows}: {area_km2:.3g} km² in cells of {self.cell:g} m, {self.unit}>"

    def contours(self, levels: Iterable[float] | float) -> gpd.GeoDataFrame:
        """Trace the lines of equal value.

        Parameters
        ----------
        levels : number or numbers
            In the grid's unit.

        Returns
        -------
        GeoDataFrame
            A row for each line, with the grid's tags and `level_db` or `level_mg_m3`.

        Examples
        --------
        >>> grid.contours([50, 55])["level_db"].unique().tolist()
        [50.0, 55.0]
        """
        return contour([(self, _sorted_levels(levels))])[0]

    def bands(self, levels: Iterable[float] | float) -> gpd.GeoDataFrame:
        """Outline the areas between levels. Together they cover the grid.

        Parameters
        ----------
        levels : number or numbers
            In the grid's unit.

        Returns
        -------
        GeoDataFrame
            A row for each polygon, with the grid's tags and `low_db` and `high_db`, or `low_mg_m3` and
            `high_mg_m3`. The lowest band has no low end, and the highest no high end.

        Examples
        --------
        >>> hectares_over_55 = grid.bands([55]).query("low_db == 55").area.sum() / 1e4
        """
        return contour([(self, _sorted_levels(levels))])[1]

    def sample(self, xy: Any) -> Any:
        """Read the values of the cells at places.

        Parameters
        ----------
        xy : GeoDataFrame, GeoSeries, shapely geometries, or rows of x and y
            A frame may be in any CRS, and the others are in the grid's. A line or a polygon takes its
            highest cell.

        Returns
        -------
        Series or array
            A Series on the index of a frame, and otherwise an array. It is NaN off the grid.

        Examples
        --------
        >>> villages["on_grid"] = grid.sample(villages)
        """
        if isinstance(xy, gpd.array.GeometryArray):
            return self.sample(gpd.GeoSeries(xy)).to_numpy()
        if isinstance(xy, gpd.GeoDataFrame | gpd.GeoSeries):
            if xy.crs is None:
                raise InputError("error.frame_without_crs", name="points")
            return pd.Series(self._highest_in(xy.geometry.to_crs(self.crs).to_numpy()), xy.index)
        try:
            given = np.atleast_1d(xy)
            if given.dtype == object and given.ndim == 1 and shapely.is_geometry(given).any():
                return self._highest_in(given)
            if given.ndim > 1 and given.shape[-1] != 2:
                raise ValueError(given.shape)
            rows = given.astype(float).reshape(-1, 2)
        except (TypeError, ValueError) as error:
            raise InputError("error.not_points", kind=type(xy).__name__) from error
        return self.values_at(rows)

    def to_raster(self, path: str | PathLike[str]) -> Path:
        """Write the grid as a tiled GeoTIFF.

        Parameters
        ----------
        path : path

        Returns
        -------
        Path

        Examples
        --------
        >>> written = grid.to_raster("night.tif")
        """
        from road_eia_gis.grid.geotiff import write_geotiff  # rasterio is slow to import

        if not Path(path).parent.is_dir():
            raise InputError("error.no_such_folder", path=Path(path).parent)
        if Path(path).is_dir():
            raise InputError("error.raster_is_folder", path=path)
        write_geotiff(self, Path(path))
        return Path(path)

    def to_xarray(self) -> "xarray.DataArray":
        """Copy the grid into one rectangular array. This needs the extra `xarray`.

        Returns
        -------
        xarray.DataArray
            With the dimensions `y`, from north to south, and `x`, at the centres of the cells. It is NaN off
            the grid, and has its CRS in the coordinate `spatial_ref`, where rioxarray looks for it.

        Examples
        --------
        >>> grid.to_xarray().dims
        ('y', 'x')
        """
        try:
            import xarray
        except ImportError as error:
            raise InputError("error.no_xarray") from error
        values, x, y = self.as_rectangle()
        reference = xarray.DataArray(0, attrs={"crs_wkt": self.crs.to_wkt()})
        coordinates = {"x": x, "y": y, "spatial_ref": reference}
        attributes = self.tags | {"units": self.unit, "crs": self.crs.to_string()}
        return xarray.DataArray(values, coordinates, ("y", "x"), attrs=attributes)

    def plot(
        self,
        ax: "Axes | None" = None,
        levels: Iterable[float] | None = None,
        *,
        cmap: "str | Colormap" = "YlOrRd",
        legend: bool = True,
        **style: Any,
    ) -> "Axes":
        """Draw the grid as filled bands, with their contour lines.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            By default, those of a new figure.
        levels : numbers, optional
            The edges of the bands. By default they are round values that span the grid.
        cmap : str or Colormap
            A matplotlib colour map, or its name.
        legend : bool
            Whether to add a colour bar.
        **style
            Passed on to `GeoDataFrame.plot` for the bands, such as `alpha`.

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> ax = road.plot(ax=grid.plot(levels=range(40, 75, 5)))
        """
        from road_eia_gis.grid.plotting import plot_bands, round_levels  # matplotlib is slow to import

        edges = round_levels(self, _DEFAULT_BANDS) if levels is None else _sorted_levels(levels)
        return plot_bands(self, edges, ax, cmap, legend, style)

    def _highest_in(self, shapes: np.ndarray) -> Floats:
        """The highest cell of each shape, which is in the grid's CRS."""
        places, owner = self._places_in(shapes)
        highest = np.full(len(shapes), np.nan)
        np.fmax.at(highest, owner, self.values_at(places))
        return highest

    def _places_in(self, shapes: np.ndarray) -> tuple[Floats, np.ndarray]:
        """The x and y at which shapes are read, and the number of each one's shape.

        They are places along each outline, and the centres of the cells inside each polygon.
        """
        places, owner = shapely.get_coordinates(shapely.segmentize(shapes, self.cell / 2), return_index=True)
        areas = np.flatnonzero(shapely.area(shapes) > 0)
        if not len(areas):
            return places, owner
        tree = shapely.STRtree(shapes[areas])
        all_places = [places]
        owners = [owner]
        for key in self.corridor.computed:
            centres = self.corridor.centres(key)
            if len(tree.query(shapely.box(*centres.min(axis=0), *centres.max(axis=0)))):
                centre, area = tree.query(shapely.points(centres), "intersects")
                all_places.append(centres[centre])
                owners.append(areas[area])
        return np.vstack(all_places), np.concatenate(owners)


def _sorted_levels(levels: Any) -> list[float]:
    """The levels in rising order, each once. Anything but finite numbers is an error."""
    given = list(levels) if np.iterable(levels) else [np.asarray(levels).item()]
    if not given or not all(isinstance(level, Real) and np.isfinite(float(level)) for level in given):
        raise InputError("error.not_levels", value=repr(levels))
    return sorted(set(map(float, given)))
