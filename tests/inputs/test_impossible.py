"""Values that cannot be true are taken as unknown, questioned or refused."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import road_eia_gis
from road_eia_gis import InputError, journal
from road_eia_gis.io import LayerKind, read_layer
from road_eia_gis.project.source import Source
from road_eia_gis.study.buildings import BUILDINGS
from road_eia_gis.study.receptors import RECEPTORS
from road_eia_gis.study.voids import lacks_elevation
from tests.builders import STRAIGHT, frame_of, placed
from tests.inputs.test_self_description import HOUSES, ROAD, read_shapes

SHAPES = {"road": STRAIGHT, "buildings": HOUSES[0], "receptors": shapely.Point(0, 50)}


@pytest.mark.parametrize(
    ("kind", "name", "value"),
    [
        (ROAD, "land_take", 0),
        (ROAD, "lanes", 0),
        (ROAD, "design_speed", 9999),
        (ROAD, "height", -9999),
        (BUILDINGS, "floors", -1),
        (BUILDINGS, "height", -3.4028235e38),
        (RECEPTORS, "present_night", 0),
        (RECEPTORS, "background_day", -99),
        (RECEPTORS, "floors", 0),
        (RECEPTORS, "households", -1),
    ],
)
def test_a_mark_for_no_value_is_unknown(tmp_path, kind, name, value):
    layer, said = read_shapes(tmp_path, kind, [SHAPES[kind.name]], **{name: [value]})
    assert layer[name].isna().all()
    assert "taken as not given" in said


@pytest.mark.parametrize(
    ("kind", "name", "value"),
    [(ROAD, "height", -1), (ROAD, "median", 0), (RECEPTORS, "households", 0), (RECEPTORS, "people", 999)],
)
def test_a_value_that_can_be_true_stays(tmp_path, kind, name, value):
    layer, said = read_shapes(tmp_path, kind, [SHAPES[kind.name]], **{name: [value]})
    assert (layer[name].item(), said) == (value, "")


def test_an_elevation_given_as_a_height_is_questioned(tmp_path):
    assert "not the elevation" in read_shapes(tmp_path, ROAD, [STRAIGHT], height=[412.5])[1]


def test_feet_are_read_once_the_header_names_them(tmp_path):
    layer, _ = read_shapes(tmp_path, ROAD, [STRAIGHT], lane_width_ft=[12])
    assert layer["lane_width"].item() == pytest.approx(3.6576)


def test_the_project_file_is_questioned_like_a_layer():
    project = {"format": 1, "layers": {"road": frame_of([STRAIGHT])}, "sections": [{"lane_width": 12}]}
    with pytest.raises(InputError, match=r"sections\[1\]\.lane_width: 12 cannot be meant"):
        road_eia_gis.run(project, only="scoping")


@pytest.mark.parametrize(
    ("levels", "lacking", "words"),
    [
        ([300, 302, 0, 306, 308], [2], "left out"),
        ([0, 0, 0, 0, 300, 302, 304], [0, 1, 2, 3], "left out"),
        ([0, 20, 40, 60, 80], [], ""),  # a coast
        ([0, 0, 0, 30, 0, 0], [], ""),  # a hill on a plain, in relative heights
        ([4.1, 4.2, 0, 4.3, 4.2], [], "They were used"),
    ],
)
def test_a_contour_at_zero_is_judged_by_its_neighbours(levels, lacking, words):
    owner = np.repeat(np.arange(len(levels)), 2)
    xy = np.column_stack([np.tile([0, 10], len(levels)), 50 * owner])
    with journal.trial() as said:
        found = lacks_elevation(xy, np.array(levels, float)[owner], owner, pd.Series(map(str, levels)))
    assert np.unique(owner[found]).tolist() == lacking
    assert [words in str(warning) for warning in said.warnings] == ([True] if words else [])


@pytest.mark.parametrize("count", [2, 250])
@pytest.mark.parametrize(("declared", "other"), [(4528, 4527), (4528, 4549), (4549, 4528)])
def test_each_feature_is_read_in_the_zone_of_its_own_prefix(tmp_path, declared, other, count):
    """PROJ's own transformation to each zone is the reference. A large file is not cut to a window."""
    west_m = -140_000  # where zones 39 and 40 meet
    truth = gpd.GeoSeries([placed(shapely.Point(west_m + n, 50)) for n in range(count)], crs=4549)
    shapes = [*truth[:-1].to_crs(declared), *truth[-1:].to_crs(other)]
    gpd.GeoDataFrame(geometry=shapes, crs=declared).to_file(path := tmp_path / "a.gpkg")
    road = frame_of([[(west_m, 0), (west_m + 500, 0)]]).geometry
    with journal.trial():
        layer = read_layer(
            LayerKind("areas", ("point",), reach_m=2000), [Source(path=path.name)], tmp_path, road
        )
    assert layer.distance(truth).max(skipna=False) < 0.001
