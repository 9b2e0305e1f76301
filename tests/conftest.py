import gc

import pytest

from road_eia_gis.commands.job import run_project
from road_eia_gis.commands.sample import sample_folder
from road_eia_gis.project import load_project

NO_KERNELS = ("inputs", "water", "land", "overlay", "refresh", "baseline", "risk", "plugin", "avoid")
"""Folders whose tests need few compiled kernels, or none."""
QUICK = {
    "air": "stacks surface_layer_kernel weather",
    "core": "cache console grids road words",
    "facts": "unused_columns",
    "inputs": "as_written downloads folder impossible printed self_description tables",
    "land": "take",
    "library": "examples frames models road",
    "manual": "chinese help",
    "maps": "colours finish png site strips style_file",
    "noise": "published screened_grids",
    "overlay": "cases",
    "refresh": "edits files numbered_maps",
    "report": "findings",
    "revision": "lines",
    "road": "levels named_parts",
    "standards": "rule_files",
    "water": "formulas overlay published",
}
"""By folder, the files whose tests make the tier `pytest -m quick`, unless they are slow or outside."""


def is_quick(item):
    listed = item.path.stem.removeprefix("test_") in QUICK.get(item.path.parent.name, "").split()
    return listed and not item.get_closest_marker("slow") and not item.get_closest_marker("outside")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Share the files among the workers so that the sample is run once, and kernels are compiled once.

    One worker starts with all tests of the sample, which compiles the kernels. The others start with tests
    that need none, and later find them on disk.
    """
    turn = {}
    for item in items:
        of_sample = "sample_results" in item.fixturenames
        if of_sample:
            item.add_marker(pytest.mark.slow)
        if is_quick(item):
            item.add_marker(pytest.mark.quick)
        item.add_marker(
            pytest.mark.xdist_group("sample" if of_sample else f"{item.path.parent.name}.{item.path.stem}")
        )
        turn[item] = 0 if of_sample else 1 if item.path.parent.name in NO_KERNELS else 2
    items.sort(key=turn.get)


def pytest_collection_finish():
    gc.freeze()  # as the command does: the libraries' objects are no garbage


@pytest.fixture(autouse=True, scope="session")
def private_cache(tmp_path_factory):
    """Tests neither read nor fill the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROAD_EIA_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def sample_results():
    """The sample on coarse grids, which give the same layers and tables sooner."""
    project = load_project(sample_folder() / "project.toml")
    coarse = {topic: getattr(project, topic).model_copy(update={"grid": 100.0}) for topic in ("noise", "air")}
    return run_project(project.model_copy(update=coarse), sample_folder(), None, None)
