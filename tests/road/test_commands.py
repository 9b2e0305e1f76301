"""Detours and the totals that `compare` takes are the same for a road in lots as for the road in one line."""

import pytest
import shapely

import road_eia_gis as eia
from road_eia_gis import journal
from road_eia_gis.detours.cases import cases_of, detours_in
from road_eia_gis.detours.runs import areas_to_avoid
from road_eia_gis.detours.variant import Variant
from road_eia_gis.project import load_project, parse_project
from road_eia_gis.study import open_study
from tests.builders import write_layer, write_project
from tests.road.drawings import as_lots, as_split, traffic

LINE = shapely.LineString([(0, 0), (6000, 0)])
RED_LINE = shapely.box(2700, -300, 3300, 500)


def project_of(folder, features, **tables):
    folder.mkdir()
    columns = {key: [keys.get(key) for _, keys in features] for key in ("route", "carriageway")}
    layers = {
        "road": write_layer(folder / "road.gpkg", [line for line, _ in features], **columns),
        "protected_areas": write_layer(folder / "areas.gpkg", [RED_LINE], kind=["red_line"]),
    }
    usual = {"road": {"design_speed": 80, "land_take": 20}, "avoid": {"reach": 2500}, "traffic": []}
    return write_project(folder, layers=layers, **usual | tables)


def best_detour(path):
    study = open_study(load_project(path), path.parent)
    detours = detours_in(cases_of(study, areas_to_avoid(study)))
    return study, min(detours, key=lambda detour: detour.extra_m)


@pytest.mark.slow
def test_a_detour_passes_the_joint_of_two_lots_and_keeps_their_traffic(tmp_path):
    rows = [traffic(1, route="Lot 1"), traffic(2, route="Lot 2")]
    with journal.recording():
        _, expected = best_detour(project_of(tmp_path / "one", [(LINE, {})]))
        study, found = best_detour(project_of(tmp_path / "lots", as_lots(LINE, [3100], [1]), traffic=rows))
        variant = Variant(study, found)
        variant.write_layers(study.folder / "variant.gpkg")
        content = variant.content("variant.gpkg", str)
        road = open_study(parse_project(content, study.folder / "variant.toml"), study.folder).road
    assert found.shape.hausdorff_distance(expected.shape) < 0.01
    assert found.entered.empty
    assert road.length_m == pytest.approx(6000 + found.extra_m, abs=0.1)
    assert road.traffic.of(2030, "day")[0][[0, -1], 0].tolist() == [800, 1600]


@pytest.mark.slow
def test_lots_and_a_split_stretch_are_as_long_and_cross_as_much_as_one_line(tmp_path):
    drawings = {"lots": as_lots(LINE, [3100]), "split": as_split(LINE, 2900, 4000, 20, 0)}
    for name, features in drawings.items():
        results = eia.run(project_of(tmp_path / name, features), only="scoping")
        assert results.length_m == pytest.approx(6000, abs=0.1)
        assert results.tables["protected_areas"]["crossed_length_m"].item() == pytest.approx(600, abs=0.1)
