"""Single-factor indices of monitoring samples."""

import pytest

from road_eia_gis.errors import InputError
from tests.builders import run

HEADER = "name,date,pollutant,averaging,value,detection_limit"


def summary(folder, *rows, header=HEADER, samples="samples.csv", **settings):
    (folder / "samples.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    return run(folder, baseline={"samples": samples} | settings, only="baseline").tables["baseline_samples"]


def test_range_indices_and_rate_of_exceedance(tmp_path):
    values = ["0.02", "0.08", "0.1", "ND", ""]
    row = summary(tmp_path, *(f"a,2024-05-01,NO2,24h,{value},0.004" for value in values)).iloc[0]
    assert list(row[["samples", "not_detected", "over_pct", "verdict"]]) == [4, 1, 25, "exceeds"]
    numbers = row[["lowest_mg_m3", "highest_mg_m3", "mean_mg_m3", "lowest_index", "highest_index"]]
    assert list(numbers) == pytest.approx([0.002, 0.1, 0.0505, 0.025, 1.25])


@pytest.mark.parametrize("value", ["ND,6", "未检出,6", "<6,", "＜6,", "6L,", "ND(6),", "N.D.,6"])
def test_ways_of_writing_not_detected(tmp_path, value):
    header = "监测点,日期,监测项目,平均时间,监测值（μg/m³）,检出限"
    row = summary(tmp_path, f"甲,2024年5月1日,二氧化氮,1小时平均,{value}", header=header).iloc[0]
    assert list(row[["not_detected", "mean_mg_m3", "limit_mg_m3"]]) == pytest.approx([1, 0.003, 0.2])


def test_what_cannot_be_judged_is_not_assessed(tmp_path):
    rows = ["a,2024-05-01,PM10,小时值,0.05,", "a,2024-05-01,NO2,日均值,<0.1,", "a,2024-05-01,SO2,24h,ND,"]
    table = summary(tmp_path, *rows)
    assert list(table["verdict"]) == ["not_assessed", "not_assessed", "complies"]
    assert table["mean_mg_m3"].isna().tolist() == [False, False, True]


def test_a_table_with_a_column_for_each_pollutant(tmp_path):
    sources = [
        {"path": "samples.csv", "fields": {"value": name}, "values": {"pollutant": name, "averaging": "24h"}}
        for name in ("NO2", "TSP")
    ]
    table = summary(tmp_path, "a,0.04,0.33", header="name,NO2,TSP", samples=sources, year=2024)
    assert list(table["highest_index"]) == [0.5, 1.1]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("a,2024-05-01,NO2,24h,high,", "samples.csv:2: 'high' is no concentration"),
        ("a,2024-05-01,NO2,24h,-0.1,", "is no concentration"),
        ("a,2024-05-01,NO2,12小时,0.1,", "is no averaging time"),
        ("a,,NO2,24h,0.1,", "baseline.year"),
        ("a,2024-05-01,NO2,24h,35,", "median of 35 mg/m³"),
    ],
)
def test_bad_rows_are_named(tmp_path, row, message):
    with pytest.raises(InputError, match=message):
        summary(tmp_path, row)


def test_mixed_decimal_marks_are_named_as_the_cause(tmp_path):
    rows = "name;date;pollutant;averaging;value;detection_limit\n" + "A;2025-10-13;NO2;1h;0.008;0,005\n" * 2
    (tmp_path / "mixed.csv").write_text(rows + "A;2025-10-13;NO2;1h;0,01;0,005\n", "utf-8")
    with pytest.raises(InputError, match=r"mixed\.csv:2: .* Write all numbers alike"):
        run(tmp_path, baseline={"samples": "mixed.csv"}, only="baseline")
