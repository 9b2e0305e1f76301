"""`python -m tests.benchmarks.overlaying FOLDER`: `road-eia overlay` against a plain geopandas script.

The folder holds 路线.gpkg, 永久基本农田.gpkg and 行政区.gpkg.
Each is timed as a whole process, in processor time.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

SCRIPT = """
import sys
import geopandas as gpd
road, parcels, districts = map(gpd.read_file, sys.argv[1:4])
land = gpd.GeoDataFrame(geometry=road.buffer(25, cap_style="flat"))
gpd.overlay(gpd.overlay(parcels, land), districts).to_file(sys.argv[4])
"""


def processor_seconds(*words):
    """The least of two runs of Python with these arguments."""
    seconds = []
    for _ in range(2):
        before = sum(os.times()[2:4])
        subprocess.run([sys.executable, *map(str, words)], check=True, stdout=subprocess.DEVNULL)
        seconds.append(sum(os.times()[2:4]) - before)
    return min(seconds)


if __name__ == "__main__":
    road, parcels, districts = (
        Path(sys.argv[1], f"{name}.gpkg") for name in ("路线", "永久基本农田", "行政区")
    )
    with tempfile.TemporaryDirectory() as folder:
        script_s = processor_seconds("-c", SCRIPT, road, parcels, districts, Path(folder, "pieces.gpkg"))
        options = ["--width", 25, "--districts", districts, "--no-maps", "-o", Path(folder, "out")]
        command_s = processor_seconds("-m", "road_eia_gis", "overlay", road, parcels, *options)
    print(f"geopandas script {script_s:.1f} s, road-eia overlay {command_s:.1f} s")
