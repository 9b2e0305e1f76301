"""The project's map themes: for each subject, the layers that its sheets show."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element

from road_eia_gis.export.layers import Case, usual_case
from road_eia_gis.export.markup import node
from road_eia_gis.export.qgis.tree import Entry
from road_eia_gis.export.symbology import Look, style_name
from road_eia_gis.project.maps import layer_style
from road_eia_gis.results import Results
from road_eia_gis.standards.air_limits import typeset
from road_eia_gis.words import say, term, text_of
from road_eia_gis.words.labels import capital, cell_text

_ON_EVERY_MAP = (
    *("receptors", "chainage_marks", "alignment", "receptor_outlines", "base_buildings", "existing_roads"),
    *("base_local_roads", "base_rivers", "base_water_surfaces", "relief"),
)
_MAIN_RANGES = ("ecology", "noise", "air")
_SHOWN_ALONE = {  # each covers the ground, so it has a theme of its own; with the name of its sheet
    "noise_zones": "noise_zones",
    "land_cover": "land_use",
    "vegetation_cover": "vegetation_cover",
    "ecology_grades": "ecology",
}
_NOISE_LAYOUTS = {"noise": ("whole", "strips"), "noise_after": ("whole", "strips")}
_IN_THE_BACKGROUND = ("rivers", "water_surfaces", "local_roads")
_OWN_THEMES = ("road", "scoping", "noise", "air", "cartography", "")


@dataclass
class Theme:
    """One subject's choice of layers."""

    sheet: str
    """The name of the subject's sheet, by which the house style knows it."""
    title: str
    entries: list[Entry]
    layouts: tuple[str, ...] = ()
    """Which of the layouts `whole`, `strips` and `receptors` it gets."""

    def element(self) -> Element:
        """The theme as the project file holds it."""
        layers = (node("layer", id=entry.id, style="default", visible=1) for entry in self.entries)
        return node("visibility-preset", *layers, name=self.title)


class ThemeMaker:
    """Picks each subject's layers from those of the project."""

    def __init__(self, results: Results, entries: list[Entry], look: Look) -> None:
        self.results = results
        self.entries = entries
        self.look = look

    def themes(self) -> list[Theme]:
        """Make the QGIS map themes: the one with which the project opens, and then all others."""
        noise = list(self._noise_themes())
        air = list(self._air_themes())
        scoping = list(self._scoping_themes())
        first = next((theme for theme in (*reversed(noise), *air) if "strips" in theme.layouts), scoping[1])
        others = (*scoping, *noise, *air, *self._other_themes())
        return [first, *(theme for theme in others if theme is not first)]

    def _scoping_themes(self) -> Iterator[Theme]:
        """Make the map themes of the route, the ranges, the receptors and the protected areas."""
        areas = self._entries_named("protected_areas")
        yield self._make_theme("overview", self._theme_title("overview"), areas, "whole")
        ranges = [
            entry for topic in _MAIN_RANGES for entry in self._entries_named("evaluation_ranges", topic=topic)
        ]
        yield self._make_theme("ranges", self._theme_title("ranges"), [*ranges, *areas], "whole", "strips")
        if self._entries_named("receptors"):
            ranges = [entry for entry in ranges if entry.case["topic"] != "ecology"]
            close_up = () if self._entries_named("noise_bands") else ("receptors",)
            yield self._make_theme("targets", self._theme_title("targets"), ranges, "whole", *close_up)
        if areas:
            own = self._entries_named("protected_areas", "crossings", "occupied")
            yield self._make_theme(
                "protected_areas", self._theme_title("protected_areas"), own, "whole", "strips"
            )

    def _noise_themes(self) -> Iterator[Theme]:
        """Make a map theme for each year and period of traffic noise, of its change, and after measures."""
        screens = self._entries_named("barriers", "woods")
        for stem in ("noise_change", "noise_after", "noise_fixed", "noise"):
            cases = self._cases_of_layer(f"{stem}_bands") or (
                self._cases_of_layer("point_levels") if stem == "noise" else []
            )
            for case in cases:
                sheet = "_".join([stem, *map(str, case.values())])
                title = self._theme_title(stem, **self._in_words(case))
                own = [*self._isopleths(stem, case, sheet), *screens]
                is_last = case.get("year") == usual_case(cases).get("year")
                layouts = _NOISE_LAYOUTS.get(stem, ()) if is_last else ()
                if stem == "noise_after":
                    own += self._entries_named("barriers_proposed")
                elif stem == "noise_fixed":
                    own += self._entries_named("noise_fixed_sources")
                elif stem == "noise":
                    own += self._entries_named("point_levels", **case)
                    if (
                        is_last
                        and self._entries_named("receptor_frames")
                        and self._entries_named("noise_bands")
                    ):
                        close_up = self._theme_title("noise_receptors", **self._in_words(case))
                        yield self._make_theme(
                            "receptor", close_up, [*own, *self._entries_named("section_lines")], "receptors"
                        )
                yield self._make_theme(sheet, title, own, *layouts)

    def _air_themes(self) -> Iterator[Theme]:
        """Each map of concentrations.

        Two have layouts: the one nearest to its limit, and the first of that year, which has strip sheets.
        """
        maxima = self.results.tables.get("air_maxima")
        cases = self._cases_of_layer("air_bands")
        if maxima is None or not cases:
            return
        nearest = maxima.sort_values(["share_of_limit_pct", "year"], na_position="first").iloc[-1]
        first = maxima[maxima["year"] == nearest["year"]].iloc[0]
        grids = self.results.grids.items()
        for case in cases:
            sheet = next((name for name, grid in grids if grid.tags == case), "air")
            own = [*self._isopleths("air", case, sheet), *self._entries_named("air_receptors", **case)]
            is_key_map = any(
                all(row.get(tag, value) == value for tag, value in case.items()) for row in (nearest, first)
            )
            layouts = ("whole", "strips") if is_key_map else ()
            yield self._make_theme(sheet, self._theme_title("air", **self._in_words(case)), own, *layouts)

    def _other_themes(self) -> Iterator[Theme]:
        """A theme for each layer that covers the ground, and one for the rest of each other topic."""
        for name, sheet in _SHOWN_ALONE.items():
            if own := self._entries_named(name):
                yield self._make_theme(sheet, own[0].title, own, "whole")
        if own := self._entries_named("air_stacks", "air_siting_zones", "air_dusty_sites"):
            yield self._make_theme("air_sources", self._theme_title("air_sources"), own, "whole")
        for topic in dict.fromkeys(entry.topic for entry in self.entries if entry.topic not in _OWN_THEMES):
            left_out = (*_SHOWN_ALONE, *_IN_THE_BACKGROUND, "ranges")
            own = [entry for entry in self.entries if entry.topic == topic and entry.name not in left_out]
            own += self._entries_named("evaluation_ranges", topic=topic)
            if own:
                title = capital(text_of(term(topic), self.results.language))
                yield self._make_theme({"management": "monitoring"}.get(topic, topic), title, own, "whole")

    def _isopleths(self, stem: str, case: Case, sheet: str) -> list[Entry]:
        """The tree entries of one case's contours, of their topic's evaluation range, and of any bands."""
        style = self.look.options.of_sheet(sheet).isopleths or self.look.isopleths
        names = [f"{stem}_contours", *([] if style == "lines" else [f"{stem}_bands"])]
        edge = self._entries_named("evaluation_ranges", topic=stem.removesuffix("_change"))
        return [*self._entries_named(*names, **case), *edge]

    def _make_theme(self, sheet: str, title: str, own: list[Entry], *layouts: str) -> Theme:
        """Make a theme of a subject's layers and those of every map, less those that the style hides."""
        wanted = [
            *own,
            *self._entries_named(*_ON_EVERY_MAP),
            *(self._entries_named("match_lines") if "strips" in layouts else ()),
        ]
        if self.look.over_image:
            wanted += self._entries_named("image")
        ids = {entry.id for entry in wanted}
        styles = self.look.options.of_sheet(sheet).layers
        entries = []
        for entry in self.entries:
            show = layer_style(styles, style_name(entry.name, entry.case.get("topic"))).show
            can_be_added = entry.name in (
                "protected_areas",
                "evaluation_ranges",
                "land_take",
                "sites",
                "image",
            )
            if (entry.id in ids and show is not False) or (show and can_be_added):
                entries.append(entry)
        return Theme(sheet, title, entries, layouts)

    def _entries_named(self, *names: str, **case: Any) -> list[Entry]:
        """The entries of some layers, of one case if that is given."""
        return [entry for entry in self.entries if entry.name in names and case.items() <= entry.case.items()]

    def _cases_of_layer(self, name: str) -> list[Case]:
        """The cases, such as year and period, that a layer has in the tree."""
        return [entry.case for entry in self._entries_named(name)]

    def _in_words(self, case: Mapping[str, Any]) -> dict[str, str]:
        """A case's values as a title spells them."""
        words = {name: cell_text(name, value, self.results.language) for name, value in case.items()}
        return {name: typeset(word) if name == "pollutant" else word for name, word in words.items()}

    def _theme_title(self, key: str, **values: str) -> str:
        """A theme's title in the project's language."""
        return say(f"qgis_map.theme_{key}", self.results.language, **values)


def ids_in(themes: Collection[Theme]) -> set[str]:
    """The ids of the entries that any of the themes shows."""
    return {entry.id for theme in themes for entry in theme.entries}
