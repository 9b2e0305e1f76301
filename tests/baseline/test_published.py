"""Published annual figures. The limits are those of GB 3095—2012, class 2."""

import pytest

from road_eia_gis.errors import InputError
from tests.builders import run

WITHIN = {
    "SO2,年均值": 8,
    "NO2,年均值": 22,
    "PM10,年均值": 70,
    "PM2.5,年均值": 30,
    "CO,24小时平均第95百分位数": 1100,
    "O3,日最大8小时滑动平均值的第90百分位数": 150,
}


def judged(folder, figures, earlier=None):
    """The results and the verdict on the region, for figures of 2024 in μg/m³ and perhaps some of 2023."""
    years = {2024: figures, 2023: earlier or {}}
    rows = [f"某县,{key},{value},μg/m³,{year}-12-31" for year in years for key, value in years[year].items()]
    (folder / "air.csv").write_text("\n".join(["监测点,污染物,平均时间,监测值,单位,日期", *rows]), "utf-8")
    results = run(folder, only="baseline", traffic=[], baseline={"samples": "air.csv"})
    return results, results.parts[-1].findings[0]


@pytest.mark.parametrize(
    ("changes", "key", "names"),
    [
        ({}, "attaining", None),
        ({"PM10,年均值": 71}, "not_attaining", ["PM10"]),
        ({"O3,日最大8小时滑动平均值的第90百分位数": 161}, "not_attaining", ["O3"]),
        ({"CO,24小时平均第95百分位数": None}, "attainment_unknown", ["CO"]),
        ({"CO,24小时平均第95百分位数": None, "CO,24h 90th percentile": 900}, "attainment_unknown", ["CO"]),
    ],
)
def test_the_region_attains_only_if_all_six_figures_are_known_and_within(tmp_path, changes, key, names):
    figures = {name: value for name, value in (WITHIN | changes).items() if value}
    results, verdict = judged(tmp_path, figures)
    assert (verdict.key, verdict.values.get("names")) == (f"finding.{key}", names)
    assert results.tables["baseline_samples"]["over_pct"].isna().all()


def test_an_earlier_year_does_not_decide(tmp_path):
    assert judged(tmp_path, WITHIN, earlier={"PM10,年均值": 90})[1].key == "finding.attaining"


def test_an_hour_has_no_published_percentile(tmp_path):
    with pytest.raises(InputError, match="is no averaging time"):
        judged(tmp_path, {"NO2,1小时平均第98百分位数": 80})
