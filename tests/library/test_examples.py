"""The examples in the docstrings of the public names run, and give what they say."""

import doctest
import inspect

import matplotlib as mpl
import pytest
from matplotlib import pyplot

import road_eia_gis as eia
from road_eia_gis.grid import Grid
from road_eia_gis.results import Results
from tests.builders import TRAFFIC
from tests.library import scene

PUBLIC = [
    getattr(eia, name) for name in eia.__all__ if name not in ("InputError", "InputWarning", "__version__")
]
METHODS = [
    method
    for owner in (eia.Road, eia.NoiseModel, eia.AirModel, Grid)
    for name, method in vars(owner).items()
    if inspect.isfunction(method) and not name.startswith("_")
]


@pytest.fixture(scope="module")
def names(road):
    noise = eia.NoiseModel(road)
    frames = {name: getattr(scene, name)() for name in ("lines", "villages", "houses", "areas")}
    models = {"road": road, "noise": noise, "air": eia.AirModel(road), "grid": noise.grid(2030, "night", 20)}
    return {"eia": eia, "traffic": TRAFFIC} | frames | models


@pytest.mark.filterwarnings("ignore::road_eia_gis.InputWarning")
@pytest.mark.parametrize("public", [*PUBLIC, *METHODS, Grid, Results], ids=lambda public: public.__qualname__)
def test_the_example_runs(public, names, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mpl.use("agg")
    text = inspect.getdoc(public)
    takes_arguments = inspect.isfunction(public) and set(inspect.signature(public).parameters) - {"self"}
    assert "Parameters\n---" in text or not takes_arguments
    assert "Returns\n---" in text or inspect.isclass(public)
    example = doctest.DocTestParser().get_doctest(text, dict(names), public.__qualname__, None, 0)
    assert example.examples
    assert doctest.DocTestRunner().run(example).failed == 0
    pyplot.close("all")
