"""Importing and reading leave the calling program as it was, also in threads."""

import json
import logging
import os
import sqlite3
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pyogrio
import pytest

from road_eia_gis.io.formats import open_datasets
from road_eia_gis.io.host import captured_warnings, silenced_logger
from tests.builders import CRS, STRAIGHT, placed, write_layer
from tests.inputs.reading import LINES, read


def host_state():
    options = [pyogrio.get_gdal_config_option(n) for n in ("OGR_ARC_STEPSIZE", "OGR_GEOJSON_MAX_OBJ_SIZE")]
    logger = logging.getLogger("ezdxf")
    return list(warnings.filters), warnings.showwarning, options, logger.handlers[:], logger.filters[:]


def write_flawed(path):
    """GeoJSON of which GDAL remarks that one geometry is of no known type."""
    shapes = [placed(STRAIGHT).__geo_interface__, {"type": "Squiggle", "coordinates": []}]
    features = [{"type": "Feature", "properties": {}, "geometry": shape} for shape in shapes]
    crs = {"type": "name", "properties": {"name": CRS}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}), "utf-8")
    return path


def test_threads_are_told_what_each_is_told_alone(tmp_path, capfd):
    write_layer(tmp_path / "sound.gpkg", [STRAIGHT])
    paths = [write_flawed(tmp_path / "flawed.geojson"), tmp_path / "sound.gpkg"]
    alone = [read(LINES, path)[1] for path in paths]
    assert ["has a flaw" in said or "缺陷" in said for said in alone] == [True, False]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda path: read(LINES, path)[1], paths * 4))
    assert together == alone * 4
    assert capfd.readouterr().err == ""


def test_readers_that_overlap_leave_the_host_as_it_was(tmp_path):
    path = tmp_path / write_layer(tmp_path / "road.gpkg", [STRAIGHT])
    pyogrio.set_gdal_config_options({"OGR_ARC_STEPSIZE": "7"})
    before = host_state()
    first, second = open_datasets(path), open_datasets(path)
    with ThreadPoolExecutor(1) as other:
        first.__enter__()
        other.submit(second.__enter__).result()
        first.__exit__(None, None, None)
        assert pyogrio.get_gdal_config_option("OGR_ARC_STEPSIZE") == "0.25"
        other.submit(second.__exit__, None, None, None).result()
    after = host_state()
    pyogrio.set_gdal_config_options({"OGR_ARC_STEPSIZE": None})
    assert after == before


def test_another_threads_warnings_and_logs_reach_the_host(caplog):
    def speak(text):
        warnings.warn(text, RuntimeWarning, stacklevel=1)
        logging.getLogger("ezdxf").warning(text)

    with warnings.catch_warnings(record=True, action="always") as shown:
        with captured_warnings() as captured, silenced_logger("ezdxf"):
            speak("ours")
            other = threading.Thread(target=speak, args=["the host's"])
            other.start()
            other.join()
        speak("later")
    assert captured == ["ours"]
    assert [str(item.message) for item in shown] == caplog.messages == ["the host's", "later"]


_WRITE_AND_READ = """
import os, sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

before = dict(os.environ)
from tests.inputs.test_rasters import X, read, write_raster

def there_and_back(number):
    path = Path(sys.argv[1]) / f"dem{number}.tif"
    write_raster(path, X, "EPSG:4549")
    return round(read(path)[0])

with ThreadPoolExecutor(3) as pool:
    print(set(pool.map(there_and_back, range(6))), [os.environ.get(n) == before[n] for n in sys.argv[2:]])
"""


@pytest.mark.slow
def test_another_programs_proj_data_is_neither_used_nor_taken_from_the_environment(tmp_path):
    with closing(sqlite3.connect(tmp_path / "proj.db")) as database, database:
        database.execute("CREATE TABLE metadata (key TEXT, value TEXT)")
        database.execute("INSERT INTO metadata VALUES ('DATABASE.LAYOUT.VERSION.MAJOR', '0')")
    names = ("PROJ_LIB", "PROJ_DATA")
    done = subprocess.run(
        [sys.executable, "-c", _WRITE_AND_READ, str(tmp_path), *names],
        env=os.environ | dict.fromkeys(names, str(tmp_path)),
        cwd=Path(__file__).parents[2],
        capture_output=True,
    )
    assert (done.stdout.strip(), done.stderr) == (b"{1000} [True, True]", b"")
