"""A range of maps, such as "Map 5 to Map 10", keeps its words when the maps at its ends change."""

import re
from pathlib import Path

import pytest
from PIL import Image

import road_eia_gis
from road_eia_gis.maps import Plate
from road_eia_gis.report import write_documents
from road_eia_gis.report.refresh import refresh
from road_eia_gis.words import Message
from tests.refresh.small_reports import WordFile, select, text_in

CASE = Path(__file__).parent / "figure_range"
"""Made-up villages beside a straight road. With less traffic, they lose their own maps."""


def write_report_with_blank_maps(project, folder):
    """The report has two maps of the road, and one of each village over its limit. Drawing them is slow."""
    folder.mkdir()
    results = road_eia_gis.run(project, only="noise")
    plates = []
    villages = results.tables["noise_receptors"].query("predicted_db > limit_db")["name"].unique()
    names = ["noise_2030_day", "noise_2030_night", *(f"receptor_{n}_2030" for n in range(len(villages)))]
    for shade, name in enumerate(names):
        Image.new("L", (297, 210), shade).save(folder / f"{name}.png", dpi=(25.4, 25.4))
        plates.append(Plate("noise", Message("text.as_is", items=f"Sheet {shade}"), folder / f"{name}.png"))
    write_documents(results, plates, folder)


def ranges(document):
    return re.findall(r"Map [\d-]+ to Map [\d-]+", text_in(document.body))


@pytest.mark.slow
def test_a_range_of_maps_is_that_of_the_new_report(tmp_path):
    for name in ("before", "project"):
        write_report_with_blank_maps(CASE / f"{name}.toml", tmp_path / name)
    old, new = (WordFile(tmp_path / name / "report.docx") for name in ("before", "project"))
    assert ranges(old) != ranges(new)

    # The marks of 0.2.0 lack the checksum of the canonical form, and so say nothing of a reference's target.
    for start in select(old.body, ".//w:p[.//w:instrText]/w:bookmarkStart[starts-with(@w:name, '_eiaS')]"):
        start.attrib.update({key: name[:-9] for key, name in start.items() if name.startswith("_eia")})
    for number, mine in enumerate([tmp_path / "before" / "report.docx", old.save(tmp_path / "as-020.docx")]):
        refresh(mine, tmp_path / "project", tmp_path / f"{number}.docx")
        result = WordFile(tmp_path / f"{number}.docx")
        assert ranges(result) == ranges(new)
        assert result.dangling() == set()
        assert result.images() == new.images()
