"""`corners/`: for each kind of area, the pieces taken as a corner table and as the boundary text."""

from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import pandas as pd
from pyproj import CRS

from road_eia_gis.io.point_files import BOUNDARY_ENCODING, boundary_heading
from road_eia_gis.names import file_stem
from road_eia_gis.results import Results
from road_eia_gis.results.corners import DECIMALS, corner_table
from road_eia_gis.results.overlay import pieces_by_kind
from road_eia_gis.words import say, text_of

_USES = {"permanent": "永久用地", "temporary": "临时用地"}
_COLUMNS = ("name", "tenure", "ring", "corner", "north", "east")


def write_corners(results: Results, folder: Path) -> None:
    """Write two files for each kind of which land is taken. Both can be read as `layers.land_take`."""
    stems: list[str] = []
    for label, pieces in pieces_by_kind(results):
        folder.mkdir(exist_ok=True)
        stems.append(file_stem(text_of(label, results.language), stems))
        corners = corner_table(pieces)
        _write_table(corners, pieces, results.language, folder / f"{stems[-1]}.csv")
        text = "\r\n".join(_boundary_lines(corners, pieces, results.crs)) + "\r\n"
        (folder / f"{stems[-1]}.txt").write_bytes(text.encode(BOUNDARY_ENCODING))


def _write_table(corners: pd.DataFrame, pieces: gpd.GeoDataFrame, language: str, path: Path) -> None:
    """Write the corner table as CSV, in the working CRS."""
    tenures = {code: say(f"value.{code}", language) for code in _USES}
    table = corners.assign(
        name=say("text.piece_prefix", language) + corners["piece"].astype("str"),
        tenure=corners["piece"].map(pieces.set_index("piece")["tenure"].map(tenures)),
    )
    headers = [say(f"heading.corner_{name}", language) for name in _COLUMNS]
    options = {"index": False, "encoding": "utf-8-sig", "float_format": f"%.{DECIMALS}f"}
    table[list(_COLUMNS)].to_csv(path, header=headers, **options)


def _boundary_lines(corners: pd.DataFrame, pieces: gpd.GeoDataFrame, crs: CRS) -> Iterator[str]:
    """The lines of the land authorities' text: a heading, then each plot's facts and corners."""
    heading, zone_prefix_m = boundary_heading(crs, DECIMALS)
    yield from heading
    columns = (corners[name].tolist() for name in ("corner", "ring", "north", "east"))
    lines = [
        f"{corner},{ring},{north:.{DECIMALS}f},{east + zone_prefix_m:.{DECIMALS}f}"
        for corner, ring, north, east in zip(*columns, strict=True)
    ]
    rows_of_piece = corners.groupby("piece").indices
    for number, area_ha, tenure in pieces[["piece", "area_ha", "tenure"]].itertuples(index=False):
        if (rows := rows_of_piece.get(number)) is not None:
            yield f"{len(rows)},{area_ha:.4f},{number},地块{number},面,,{_USES[tenure]},,@"
            yield from lines[rows[0] : rows[-1] + 1]
