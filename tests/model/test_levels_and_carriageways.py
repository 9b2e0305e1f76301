"""Z values decide whether an old road stays, and an area under the road is never reported as clear."""

import pytest
from shapely import LineString, box

import road_eia_gis
from tests.builders import frame_of

TRAFFIC = {"year": 2030, "day": {"small": 800}, "night": {"small": 160}}


def run(only, layers, **settings):
    project = {"format": 1, "language": "en", "layers": layers, "road": {"design_speed": 80}} | settings
    return road_eia_gis.run(project, only=only, jobs=1)


def line_at(z):
    return frame_of([LineString([(0, 0, z), (1000, 0, z)])])


@pytest.mark.parametrize(
    ("old_z", "new_height", "stays"),
    [(109, 0, True), (91, 0, True), (101, 0, False), (109, -9, False), (91, 9, False)],
)
def test_z_alone_decides_whether_an_old_road_stays(old_z, new_height, stays):
    results = run(
        "noise",
        {"road": line_at(100), "existing_roads": line_at(old_z)},
        road={"design_speed": 80, "height": new_height},
        traffic=[TRAFFIC],
        noise={"grid": 0, "existing": {"traffic": [TRAFFIC | {"year": 2026}], "road": {"design_speed": 80}}},
        mitigation={"barriers": "never"},
    )
    said = {message.key for message in (*results.journal.notes, *results.journal.warnings)}
    assert ("warning.stays_on_other_level" in said) == stays
    assert ("note.existing_replaced" in said) != stays


@pytest.mark.parametrize(("edge_y", "is_entered"), [(7, True), (40, False)])
def test_an_area_that_one_carriageway_enters_is_not_called_clear(edge_y, is_entered):
    halves = [LineString([(0, y), (1000, y)]) for y in (10, -10)]
    layers = {
        "road": frame_of(halves, route=["左线", "右线"], carriageway=["half", "half"]),
        "protected_areas": frame_of([box(300, edge_y, 600, 90)], kind=["red_line"]),
    }
    found = " ".join(run("scoping", layers).findings)
    assert ("the land take covers" in found) == is_entered
    assert ("crosses none" in found) != is_entered
