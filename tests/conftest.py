import gc

import pytest

from road_eia_gis.commands.job import run_project
from road_eia_gis.commands.sample import sample_folder
from road_eia_gis.project import load_project

NO_KERNELS = ("inputs", "water", "land", "overlay", "refresh", "baseline", "risk", "plugin", "avoid")
"""Folders whose tests need few compiled kernels, or none."""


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
