"""A georeferenced image lies where it belongs, under turned sheets too."""

import numpy as np
import pytest
import rasterio
from PIL import Image
from pyproj import Transformer
from rasterio.transform import Affine

from road_eia_gis.errors import InputError
from road_eia_gis.journal import recording
from road_eia_gis.maps import draw_theme
from road_eia_gis.maps.base_layers import base_map_layers
from tests.builders import CRS, ORIGIN, run
from tests.maps.helpers import sheets_of

ROAD = [[(-300, -900), (300, 900)]]
LON, LAT = Transformer.from_crs(CRS, 4490, always_xy=True).transform(*ORIGIN)


def write_image(path, form="colour", lon=LON, degrees=0.1):
    """In degrees: dark north-east of the origin and light elsewhere."""
    dark = np.zeros((200, 200), bool)
    dark[:100, 100:] = True
    values = {
        "colour": np.where(dark, np.uint8([[[200]], [[0]], [[0]]]), np.uint8(240)),
        "grey16": np.where(dark, np.uint16(300), np.uint16(9000))[None],
        "palette": dark.astype(np.uint8)[None],
    }[form]
    transform = Affine(degrees / 200, 0, lon - degrees / 2, 0, -degrees / 200, LAT + degrees / 2)
    shape = {"count": len(values), "height": 200, "width": 200, "dtype": values.dtype}
    with rasterio.open(path, "w", crs="EPSG:4490", transform=transform, **shape) as image:
        image.write(values)
        if form == "palette":
            image.write_colormap(1, {0: (240, 240, 240, 255), 1: (200, 0, 0, 255)})
    return path.name


@pytest.mark.parametrize(
    ("file", "form", "dark", "light"),
    [
        ("a.tif", "colour", (200, 0, 0), 240),
        ("a.png", "colour", (200, 0, 0), 240),
        ("a.tif", "palette", (200, 0, 0), 240),
        ("a.tif", "grey16", (0, 0, 0), 255),
    ],
)
def test_the_image_is_placed_on_a_turned_sheet(tmp_path, file, form, dark, light):
    maps = {"base_image": write_image(tmp_path / file, form), "base_opacity": 1, "dpi": 100}
    results = run(tmp_path, ROAD, maps=maps)
    sheet = sheets_of(results)["ranges"]
    assert sheet.view.angle_deg
    draw_theme(results, sheet.theme, tmp_path / "sheet.png")
    picture = np.asarray(Image.open(tmp_path / "sheet.png"))
    x, y = (sheet.view.to_page(ORIGIN + np.array([(110, 70), (-110, 70), (110, -70)])) / 0.254).T.astype(int)
    assert picture[len(picture) - y, x].tolist() == [list(dark), [light] * 3, [light] * 3]


@pytest.mark.filterwarnings("ignore:maps.base_image covers")
def test_a_wide_image_brings_a_location_map_and_a_narrow_one_ends_in_white(tmp_path):
    wide = run(tmp_path, ROAD, maps={"base_image": write_image(tmp_path / "a.tif")})
    assert sheets_of(wide)["location"].view.scale > 2 * sheets_of(wide)["overview"].view.scale
    assert base_map_layers(wide).image.box.contains(sheets_of(wide)["location"].view.box)
    narrow = run(tmp_path, ROAD, maps={"base_image": write_image(tmp_path / "b.tif", degrees=0.005)})
    assert "location" not in sheets_of(narrow)
    pixels = base_map_layers(narrow).image.pixels(*sheets_of(narrow)["overview"].view.grid(1))
    assert (pixels[0, 0].tolist(), pixels.min()) == ([255] * 3, 128)


def test_an_image_of_another_place_is_reported(tmp_path):
    results = run(tmp_path, ROAD, maps={"base_image": write_image(tmp_path / "a.tif", lon=LON + 1)})
    with recording() as journal:
        assert base_map_layers(results).image is None
    assert "does not lie under the road" in str(journal.warnings[0])


@pytest.mark.parametrize("file", ["missing.tif", "road.gpkg", "broken.tif"])
def test_a_file_that_is_no_image_is_named(tmp_path, file):
    (tmp_path / "broken.tif").write_text("no image")
    with pytest.raises(InputError, match=file):
        base_map_layers(run(tmp_path, ROAD, maps={"base_image": file}))
