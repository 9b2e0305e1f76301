"""Roads one above another, and the barriers on them, against the same scene stated in a plainer way."""

import numpy as np
import pytest
import shapely

import road_eia_gis as eia
from road_eia_gis.noise.mitigation.groups import Group
from road_eia_gis.noise.mitigation.walls import Wall, candidate_courses, with_walls
from road_eia_gis.noise.propagation import fan
from road_eia_gis.noise.surroundings import Surroundings
from road_eia_gis.results.structures import structures
from tests.builders import ORIGIN, STRAIGHT, frame_of
from tests.road.drawings import as_split, places, road_of, traffic

VIADUCT = {"type": "bridge", "height": 8}
SKEW = [(0, -268), (2000, 268)]  # at 15°
pytestmark = pytest.mark.filterwarnings("ignore")


def noise_with(new=None, old=None, old_line=STRAIGHT, **layers):
    if old is not None:
        layers |= {"existing_roads": frame_of([old_line]), "existing": {"road": old, "traffic": [traffic(5)]}}
    return eia.NoiseModel(
        road_of([(STRAIGHT, {})], **new or {}), background={"day": 45, "night": 38}, **layers
    )


def barrier_at(y):
    return frame_of([[(400, y), (1600, y)]], height=[4])


def barrier_tops(scene):
    is_barrier = np.isin(scene.edges[fan.KIND], [fan.BARRIER, fan.DECK_BARRIER])
    return set(scene.edges[fan.Z0, is_barrier].round(1))


@pytest.mark.parametrize(
    ("new", "old", "old_line", "replaced_m"),
    [
        ({}, {}, STRAIGHT, 2000),
        ({}, VIADUCT, STRAIGHT, 0),
        ({}, {"type": "bridge"}, STRAIGHT, 0),
        (VIADUCT, {}, STRAIGHT, 0),
        (VIADUCT, VIADUCT, STRAIGHT, 2000),
        (VIADUCT | {"height": 17}, VIADUCT, STRAIGHT, 0),
        ({"height": 8}, VIADUCT, STRAIGHT, 2000),
        ({"height": 6}, {}, STRAIGHT, 2000),
        ({}, {"type": "tunnel"}, STRAIGHT, 0),
        ({"sections": {"from": 900, "to": 1000} | VIADUCT}, {}, STRAIGHT, 2000),
        ({}, VIADUCT, SKEW, 0),
        ({}, {}, SKEW, 0),
    ],
)
def test_height_decides_whether_an_old_road_is_replaced(new, old, old_line, replaced_m):
    replaced = noise_with(new, old, old_line)._study.existing_roads.replaced
    assert (replaced["end_m"] - replaced["start_m"]).sum() == pytest.approx(replaced_m)


def test_a_viaduct_that_stays_is_heard_as_one_just_beside_the_road():
    over, beside = (
        noise_with(old=VIADUCT, old_line=[(0, y), (2000, y)]).levels(
            places([(1000, 150)]), 2030, "night", total=True
        )
        for y in (0, -11)
    )
    assert over.item() == pytest.approx(beside.item(), abs=0.5)


def test_an_old_barrier_that_the_widening_covers_is_gone():
    widened = noise_with({"lanes": 8}, {"lanes": 4}, barriers=barrier_at(10.5))
    bare = noise_with({"lanes": 8}, {"lanes": 4})
    levels = [noise.levels(places([(1000, 70)]), 2030, "night").item() for noise in (widened, bare)]
    assert levels[0] == levels[1]
    assert any("1,200 m of the given barriers" in warning for warning in widened.warnings)
    assert barrier_tops(widened._site.existing_model.scene) == {4}


@pytest.mark.parametrize(
    ("new", "old", "y", "top_m"),
    [
        ({"lanes": 8}, None, 18, 4),
        ({"lanes": 8}, None, 0, 4),
        (VIADUCT | {"lanes": 8}, {"lanes": 4}, 10.5, 4),
        (VIADUCT | {"lanes": 8}, {"lanes": 4}, 18, 12),
        ({"lanes": 8}, VIADUCT, 10.5, 12),
        ({"lanes": 2}, VIADUCT, 5.25, 4),
    ],
)
def test_a_barrier_stands_on_the_road_whose_edge_it_follows(new, old, y, top_m):
    assert barrier_tops(noise_with(new, old, barriers=barrier_at(y))._site.scene) == {top_m}


def wall_on_edge(noise, local_road=None):
    study = noise._study
    if local_road is not None:
        study = noise.road._study_with({"local_roads": frame_of([local_road])})
    site = Surroundings(study)
    group = Group(study.road.main, "left", 950, 1050, 50, None)
    return site, Wall(next(candidate_courses(group, site)), 3)


def test_a_proposed_barrier_stands_on_the_project_and_not_on_the_viaduct_above():
    site, wall = wall_on_edge(noise_with(old=VIADUCT))
    assert barrier_tops(with_walls(site.model, [wall], 0.5).scene) == {3}


ACROSS = [(1000, -300), (1000, 300)]


@pytest.mark.parametrize(
    ("new", "lane", "has_gap"),
    [
        ({}, ACROSS, True),
        ({}, [(1000, 12), (1000, 300)], True),
        ({}, [(1000, 0), (1000, -300)], False),
        ({}, [(0, 13), (2000, 13)], False),
        ({"height": 5}, ACROSS, False),
        (VIADUCT, ACROSS, False),
        ({"road_class": "expressway"}, ACROSS, False),
    ],
)
def test_a_proposed_barrier_leaves_a_gap_where_a_lane_joins_at_grade(new, lane, has_gap):
    _, wall = wall_on_edge(noise_with(new), lane)
    assert wall.line.dwithin(shapely.Point(np.add(ORIGIN, (1000, 10.5))), 2) != has_gap


@pytest.mark.parametrize(("old", "parts"), [({}, 2), (VIADUCT, 1)])
def test_and_where_an_existing_road_does(old, parts):
    _, wall = wall_on_edge(noise_with(old=old, old_line=ACROSS))
    assert shapely.get_num_geometries(wall.line) == parts


def test_a_tunnel_of_two_bores_counts_once():
    split = as_split(shapely.LineString([(0, 0), (4000, 0)]), 1000, 3000, 20, 0)
    road = road_of(split, sections={"from": 800, "to": 2000, "type": "tunnel"})
    assert structures(road.sections).round().to_numpy().tolist() == [["tunnel", 1200]]
