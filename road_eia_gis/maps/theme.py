"""What a map shows, apart from how it is drawn. Every map also shows the road and the receptors."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
from shapely.geometry.base import BaseGeometry

from road_eia_gis.arrays import Bools, Geometries
from road_eia_gis.maps.drawing import Symbol
from road_eia_gis.maps.styling import is_a_name
from road_eia_gis.project.maps import LAYERS
from road_eia_gis.words import Message

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Style = Literal[
    "fill",
    "solid",
    "hatch",
    "outline",
    "dashed",
    "dotted",
    "line",
    "thin",
    "bold",
    "wall",
    "block",
    "edge",
    "trace",
    "road_ground",
    "road_bridge",
    "road_tunnel",
]
"""`fill` is a tint and `solid` covers. `bold` is a broad stroke under the road, `wall` a firm one over it."""


@dataclass(frozen=True)
class Features:
    """Features drawn alike, with one legend entry."""

    frame: gpd.GeoDataFrame
    label: Message | str
    """Empty for no entry."""
    colour: str
    style: Style = "fill"
    """How polygons and lines are drawn. Points are drawn as `marker`."""
    marker: str = "o"
    names: str | None = None
    """The column, of texts or messages, that labels the features on the map."""
    layer: str = ""
    """The name by which a house style knows them, if that is not the last word of the label's key."""
    symbol: Symbol | None = None
    """A look of their own, in place of `style` and `marker`."""

    @cached_property
    def shapes(self) -> Geometries:
        """The shape of each feature."""
        return self.frame.geometry.to_numpy()

    @cached_property
    def texts(self) -> np.ndarray:
        """The label of each feature."""
        return self.frame[self.names].to_numpy()

    @cached_property
    def is_named(self) -> Bools:
        """Which features have a label that is a name."""
        return np.array([is_a_name(text) for text in self.texts], bool)

    @cached_property
    def layer_name(self) -> str:
        """The name by which a house style knows them, or "" if it does not."""
        of_label = self.label.key.rpartition(".")[2] if isinstance(self.label, Message) else ""
        return self.layer or (of_label if of_label in LAYERS else "")


def features_of(
    shapes: Iterable,
    label: Message | str,
    colour: str,
    style: Any = "fill",
    marker: str = "o",
    names: Any = None,
    **keywords: Any,
) -> Features:
    """Shapes that are in no layer, each with one of the `names`, if given. `keywords` go to `Features`."""
    columns = {} if names is None else {"name": list(names)}
    frame = pd.DataFrame(columns | {"geometry": list(shapes)}, dtype=object)  # ten times as quick to make
    return Features(frame, label, colour, style, marker, next(iter(columns), None), **keywords)


class Axes(NamedTuple):
    """What makes a frame a graph."""

    across: Message | None
    up: Message
    ticks: Sequence[tuple[float, str]] = ()
    """Along the foot, the most wanted first, in place of round numbers."""


@dataclass(frozen=True)
class Isopleths:
    """Contour bands and lines of one grid."""

    bands: gpd.GeoDataFrame
    """With the columns `low` and `high`, NaN at the open ends."""
    lines: gpd.GeoDataFrame
    """With the column `level`."""
    label: Message
    """What the values are, with their unit."""
    levels: Sequence[float]
    """All levels of the series of maps, so that a level has one colour on all of them."""
    palette: Literal["noise", "air"]
    """One of the ramps of `colours`."""
    limits: Mapping[float, Message] = field(default_factory=dict)
    """Levels to pick out, with their legend entries."""
    cell_m: float = 0.0
    """Of the grid, if the contours are to be rounded where its cells are large on paper."""
    opacity: float = 1.0
    """Of the bands."""
    is_of_road: bool = True
    """False where the source is not the road, so that the contours on the land take matter too."""


class TableRow(NamedTuple):
    """One row of a table on a sheet."""

    cells: Sequence[Any]
    """Texts or messages."""
    number: str = ""
    """Written in a circle, in the table and on the map."""
    place: BaseGeometry | None = None
    """What the number points to."""
    colour: str = "#333333"
    """Of the circle."""
    name: Any = None
    """The feature's name, by which a style moves its number."""
    marked: Collection[int] = ()
    """The cells that are printed in red, counted from 0."""


@dataclass(frozen=True)
class SheetTable:
    """A table on a sheet. One that is too long is shared out over several sheets, by stretch of road."""

    title: Message | str
    columns: Sequence[Message | str]
    """The headings, without that of the numbers."""
    rows: Sequence[TableRow]
    names_on_map: bool = False
    """Whether each number on the map is followed by its row's `name`, if there is room."""

    def __bool__(self) -> bool:
        """A table without rows is not drawn."""
        return bool(self.rows)

    @property
    def is_numbered(self) -> bool:
        """Whether the rows have numbers."""
        return any(row.number for row in self.rows)


@dataclass(frozen=True)
class Theme:
    """One subject, which may take several sheets."""

    name: str
    """The stem of its files."""
    title: Any
    """A `Message`, or plain text."""
    items: Sequence[Features | Isopleths]
    """Bottom first."""
    extent: BaseGeometry | None = None
    """What must be in view besides the road."""
    detail: bool = False
    """Whether it also gets strip sheets, where the whole road does not fit one sheet at a large scale."""
    remarks: Sequence[Message] = ()
    focus: BaseGeometry | None = None
    """For a close-up: what is in view in place of the whole road."""
    within: BaseGeometry | None = None
    """What the frame should stay inside, such as an image, if the road still has room around it."""
    receptors: bool = True
    """False where the items show the receptors in their own way."""
    north_up: bool = False
    """Whether the sheet may not be turned to gain scale."""
    wind_from_deg: float | None = None
    """Where the wind comes from, clockwise from grid north, for an arrow beside the north arrow."""
    wind_label: Message | None = None
    works: bool = True
    """False where the items show the permanent sites in their own way."""
    in_report: bool = True
    axes: Axes | None = None
    table: SheetTable | None = None
    inset: "Theme | None" = None
    """A theme whose `focus` is shown enlarged, beside the map."""


@dataclass(frozen=True)
class Chart:
    """A figure that is not a map, such as a profile or a wind rose."""

    name: str
    """The stem of its file."""
    title: Any
    """A `Message`, or plain text."""
    draw: Callable[["Figure", str], None]
    """Fills an empty figure, in the language given. The title is added for it.

    It must pickle. Its texts are plain, never formulas; one whose `gid` is "halo" gets a white edge.
    """
    height_mm: float = 110.0
    """At most 190. The width is 170 mm, that of the text of an A4 page."""
