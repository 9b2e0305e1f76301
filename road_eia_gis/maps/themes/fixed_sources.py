"""The noise of mixing plants, yards and the plant of service areas: a close-up of each place."""

from collections.abc import Iterator

import shapely

from road_eia_gis.maps.colours import NOISE_LEVELS_DB
from road_eia_gis.maps.theme import Features, Isopleths, Theme
from road_eia_gis.maps.themes.isopleths import cell_size_m, contours_of, grid_edge
from road_eia_gis.results import Results
from road_eia_gis.words import Message

_STEMS = {"during_construction": "construction_fixed", "during_operation": "noise_fixed"}


def fixed_source_themes(results: Results) -> Iterator[Theme]:
    """An isopleth map for each group of fixed sources whose grids touch."""
    if "noise_fixed_bands" not in results.layers:
        return
    for phase, sources in results.layers["noise_fixed_sources"].groupby("phase"):
        bands, lines = contours_of(results, "noise_fixed", {"phase": phase})
        grid = f"noise_fixed_{phase}"
        cell_m = cell_size_m(results, grid)
        label = Message("map.noise_legend")
        levels = Isopleths(bands, lines, label, NOISE_LEVELS_DB, "noise", cell_m=cell_m, is_of_road=False)
        remarks = [Message("map.fixed_remark"), Message("map.grid_cell", cell=cell_m)]
        places = sources.drop_duplicates("geometry")
        labels = "name" if phase == "during_construction" else None  # every map names the permanent sites
        marks = Features(places, Message("map.fixed_source"), "#000000", marker="s", names=labels)
        for number, area in enumerate(shapely.get_parts(bands.buffer(1).union_all()), 1):
            names = list(places["name"][places.intersects(area)])
            title = Message(f"map.fixed_{phase}", names=names)
            items: list[Features | Isopleths] = [levels, *grid_edge(results, grid), marks]
            yield Theme(f"{_STEMS[phase]}_{number}", title, items, remarks=remarks, focus=area)
