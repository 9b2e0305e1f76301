"""`[maps]`: which sheets are drawn, and how they look."""

import datetime
import re
from fnmatch import fnmatchcase
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.project.base import Share, Table, as_list, invalid
from road_eia_gis.project.chainage import parse_chainage
from road_eia_gis.project.layers import AREA_KINDS
from road_eia_gis.project.source import Sources

LAYER_GROUPS = {
    "protected_areas": (*AREA_KINDS, "protected_area"),
    "ranges": ("range_ecology", "range_noise", "range_air", "range_water", "range_groundwater"),
}
"""Layers that can be styled together under the group's name, or each under its own."""
LAYERS = (
    *("road", "bridge", "tunnel", "other_routes", "chainage_marks", "land_take", "sites"),
    *("image", "relief", "grid", "rivers", "water_surfaces", "local_roads", "existing_roads"),
    *("buildings", "demolition", "receptors", "receptor_outlines", "crossings"),
    *("contours", "limit_contours", "barriers", "barriers_proposed", "woods"),
    *("water_crossings", "intakes", "outfalls", "wells", "risk_stretches", "viewpoints"),
    *LAYER_GROUPS,
    *(name for members in LAYER_GROUPS.values() for name in members),
)
"""What a style can colour, widen, show or hide."""
SHEET_FAMILIES = (
    *("profile", "location", "overview", "ranges", "targets", "protected_areas", "area", "occupied"),
    *("noise", "receptor", "construction", "air", "baseline", "water", "groundwater", "land_use"),
    *("vegetation_cover", "ecology", "view", "people", "risk", "monitoring", "overlay", "index"),
    *("comparison", "detours", "changes"),
)
"""How the names of sheets begin."""
_COLOUR = re.compile(r"#[0-9a-fA-F]{6}")


def sheet_matches(name: str, pattern: str) -> bool:
    """Whether a sheet's name fits a pattern such as `noise_*_night`. Case and a final `.png` do not count."""
    return fnmatchcase(name.casefold(), pattern.casefold().removesuffix(".png"))


def _checked_pattern(pattern: str) -> str:
    """Refuse a pattern that no sheet of any project could fit."""
    start = re.split(r"[*?\[]", pattern.casefold().removesuffix(".png"))[0]
    for family in SHEET_FAMILIES:
        is_cut_short = family.startswith(start) and re.search(r"[*?\[]", pattern)
        if start == family or start.startswith(f"{family}_") or is_cut_short:
            return pattern
    raise invalid("error.sheet_family", pattern=pattern, families=SHEET_FAMILIES)


def _checked_colour(colour: str) -> str:
    """Refuse a colour that is not written as #rrggbb."""
    if not _COLOUR.fullmatch(colour):
        raise invalid("error.map_colour", colour=colour)
    return colour.lower()


def _checked_layers(layers: dict[str, Any]) -> dict[str, Any]:
    """Refuse the name of a layer that maps do not have."""
    for name in layers:
        if name not in LAYERS:
            raise invalid("error.map_layer", name=name, hint=suggestion(name, LAYERS))
    return layers


def _as_text(value: Any) -> Any:
    """Let a number or a TOML date stand for its text."""
    return str(value) if type(value) in (int, float, datetime.date) else value


SheetPattern = Annotated[str, AfterValidator(_checked_pattern)]
Scale = Annotated[int, Field(ge=100, le=10_000_000)]
Fonts = Annotated[list[str], BeforeValidator(as_list)]
Wording = Annotated[str, BeforeValidator(_as_text)]
IsoplethStyle = Literal["bands", "lines", "both"]


class LayerStyle(Table):
    """How one layer is drawn. `true` or `false` stands for `show`, and a text for `colour`."""

    colour: Annotated[str, AfterValidator(_checked_colour)] | None = None
    width: float | None = Field(None, gt=0, le=10)
    """Of its lines, in millimetres on paper."""
    show: bool | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_shorthand(cls, value: Any) -> Any:
        """Let a bare true, false or colour stand for a layer's style table."""
        if isinstance(value, bool):
            return {"show": value}
        return {"colour": value} if isinstance(value, str) else value


LayerStyles = Annotated[dict[str, LayerStyle], AfterValidator(_checked_layers)]


class LabelStyle(Table):
    """What becomes of one feature's label. A text stands for `text`, and `false` for `hide = true`."""

    text: str | None = None
    hide: bool = False
    move: Annotated[list[float], Field(min_length=2, max_length=2)] | None = None
    """Where the label's middle lies from the feature: millimetres on paper, to the right and up."""

    @model_validator(mode="before")
    @classmethod
    def _from_shorthand(cls, value: Any) -> Any:
        """Let a bare true, false or text stand for a label's style table."""
        if isinstance(value, bool):
            return {"hide": not value}
        return {"text": value} if isinstance(value, str) else value


class LegendStyle(Table):
    """Where the legend stands, and what it says."""

    place: Literal["auto", "right", "bottom"] = "auto"
    title: str | None = None
    wording: dict[str, str] = {}
    """New texts, by a layer's name or by the text that the legend has now. An empty one drops the entry."""


class SheetStyle(Table):
    """What differs on the sheets that fit one pattern."""

    title: str | None = None
    scale: Scale | None = None
    extent: list[Any] | None = None
    """West, south, east and north in the working CRS, or two chainages."""
    north_up: bool | None = None
    isopleths: IsoplethStyle | None = None
    layers: LayerStyles = {}
    labels: dict[str, LabelStyle] = {}

    @field_validator("extent")
    @classmethod
    def _bounds_or_chainages(cls, extent: list[Any] | None) -> list[Any] | None:
        """Refuse an extent that is neither a rectangle nor a stretch of road."""
        if extent is None:
            return None
        if len(extent) == 2 and all(isinstance(end, str) for end in extent):
            try:
                for end in extent:
                    parse_chainage(end)
            except InputError as error:
                raise ValueError(error.problems[0]) from error
            return extent
        is_bounds = len(extent) == 4 and all(type(edge) in (int, float) for edge in extent)
        if not (is_bounds and 0 < extent[2] - extent[0] < 1e7 and 0 < extent[3] - extent[1] < 1e7):
            raise invalid("error.map_extent")
        return extent


class MapsSettings(Table):
    """How maps are drawn. In a loaded project the house style is already merged in, and `style` is None."""

    style: str | None = None
    paper: Literal["A4", "A3"] = "A4"
    orientation: Literal["landscape", "portrait"] = "landscape"
    dpi: int = Field(300, ge=72, le=600)
    source: str = ""
    date: str | datetime.date | int | None = None
    shading: bool = True
    base_image: Sources | None = None
    base_opacity: Share = 0.5
    base_credit: str = ""
    strips: Literal["main", "all", "none"] = "main"
    strip_scale: int = Field(10_000, ge=500, le=200_000)
    max_strips: int = Field(60, ge=1)
    strip_images: int = Field(3, ge=0)
    max_receptors: int = Field(30, ge=0)
    max_areas: int = Field(20, ge=0)
    title_block: Annotated[dict[str, Wording], Field(max_length=16)] = {}
    logo: str | None = None
    figure_number: str = ""
    sheets: Annotated[list[SheetPattern], BeforeValidator(as_list), Field(min_length=1)] = ["*"]
    isopleths: IsoplethStyle | None = None
    """None: lines over an image, and bands elsewhere."""
    receptor_scale: Scale | None = None
    font: Fonts = []
    title_font: Fonts = []
    legend: LegendStyle = LegendStyle()
    layers: LayerStyles = {}
    labels: dict[str, LabelStyle] = {}
    sheet: dict[SheetPattern, SheetStyle] = {}

    @field_validator("figure_number")
    @classmethod
    def _has_a_counter(cls, text: str) -> str:
        """Refuse a figure number that would be the same on every sheet."""
        if text and not re.search(r"\{n(:0\d)?\}", text):
            raise invalid("error.figure_number", text=text)
        return text

    @field_validator("isopleths", mode="before")
    @classmethod
    def _from_list(cls, value: Any) -> Any:
        """Let `["bands", "lines"]` stand for the isopleth style `"both"`."""
        if value in (["bands", "lines"], ["lines", "bands"]):
            return "both"
        return value[0] if isinstance(value, list) and len(value) == 1 else value

    def figure_label(self, number: int) -> str:
        """The figure number of the sheet that is `number` in order, or "" if sheets are not numbered."""
        return re.sub(r"\{n(?::(0\d))?\}", lambda match: format(number, match[1] or ""), self.figure_number)

    def title_block_rows(self, **values: str) -> list[tuple[str, str]]:
        """The labels and texts of the title block, with each `{name}` of the `values` filled in.

        Sheets give `project`, `title`, `figure` and `scale`. Other braces stay as they are.
        """
        return [(label, fill_in(text, **values)) for label, text in self.title_block.items()]

    def of_sheet(self, name: str) -> SheetStyle:
        """The style of one sheet: the general one, under each `sheet` table that fits its name, in order."""
        merged = self.model_dump(include={"isopleths", "layers", "labels"}, exclude_unset=True)
        for pattern, own in self.sheet.items():
            if sheet_matches(name, pattern):
                merged = merge_tables(merged, own.model_dump(exclude_unset=True))
        return SheetStyle.model_validate(merged)


def layer_style(layers: dict[str, LayerStyle], name: str) -> LayerStyle:
    """The style of a layer: its own keys, and for the rest those of its group."""
    keys: dict[str, Any] = {}
    for each in [*(group for group, members in LAYER_GROUPS.items() if name in members), name]:
        if each in layers:
            keys |= layers[each].model_dump(exclude_none=True)
    return LayerStyle.model_construct(**keys)


def fill_in(text: str, **values: str) -> str:
    """A user's text with each `{name}` of the `values` replaced. Other braces stay as they are."""
    return re.sub(r"\{(\w+)\}", lambda match: values.get(match[1], match[0]), text)


def merge_tables(under: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    """Two tables as one. Tables within them are merged too; for any other value `over` wins."""
    merged = dict(under)
    for key, value in over.items():
        both_are_tables = isinstance(value, dict) and isinstance(under.get(key), dict)
        merged[key] = merge_tables(under[key], value) if both_are_tables else value
    return merged
