"""Noise along a road that is too long for isopleths on one sheet: how far the limit is exceeded."""

from collections.abc import Iterator
from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd

from road_eia_gis.maps import colours
from road_eia_gis.maps.theme import Features, Theme
from road_eia_gis.maps.themes.isopleths import project_zone
from road_eia_gis.maps.track import main_line
from road_eia_gis.results import Results
from road_eia_gis.words import Message, term

_STEPS_M = (25, 50, 100, 150, 200, 300, 400, 600)
_COLOURS = colours.RAMPS["noise"].split()[2:]
_MOST_LABELS = 12


def reach_themes(results: Results) -> Iterator[Theme]:
    """The last year's compliance distances for the project's zone, by day and by night."""
    table = results.tables["noise_compliance"]
    zone = project_zone(results)
    table = table[(table["zone"] == zone) & (table["year"] == table["year"].max())]
    for (year, period, limit), rows in table.groupby(["year", "period", "limit_db"]):
        sections = _sections_with_reach(results.layers["alignment"], rows)
        items = []
        for colour, (low, high) in zip(_COLOURS, pairwise([np.nan, *_STEPS_M, np.nan]), strict=True):
            frame = sections[~(sections["reach_m"] < low) & ~(sections["reach_m"] >= high)]
            label = Message("map.reach_band", band=colours.band_label(low, high))
            items.append(Features(frame, label, colour, "bold", names="label"))
        title = Message("map.reach", year=year, period=term(period))
        remark = Message("map.reach_remark", zone=zone, limit=limit)
        yield Theme(f"noise_reach_{year}_{period}", title, items, remarks=[remark])


def _sections_with_reach(alignment: gpd.GeoDataFrame, rows: pd.DataFrame) -> gpd.GeoDataFrame:
    """The sections that have a distance. Each value is written on its longest section of the main line."""
    stretch = ["route", "from_m", "to_m"]
    reach = rows.groupby(stretch)["distance_m"].max().rename("reach_m")
    sections = alignment.assign(main=main_line(alignment)).join(reach, on=stretch).dropna(subset="reach_m")
    metres = np.ceil(sections["reach_m"][sections["main"]])
    longest = sections.length[metres.index].groupby(metres).idxmax()
    labelled = sections.length[longest].nlargest(_MOST_LABELS).index
    return sections.assign(label=metres[labelled].map("{:.0f} m".format))
