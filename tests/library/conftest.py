import pytest

import road_eia_gis as eia
from tests.builders import TRAFFIC
from tests.library import scene


@pytest.fixture(scope="module")
def road():
    return eia.Road(scene.lines(), land_take=22, traffic=TRAFFIC)
