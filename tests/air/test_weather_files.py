"""Weather as it is downloaded. Each file is made up, and has 48 hours from 135° at 2 m/s."""

import pandas as pd
import pytest

from road_eia_gis.air.line_source.model import STABILITIES
from road_eia_gis.errors import InputError
from tests.air.hours import weather_of
from tests.builders import write_project

TIMES = pd.date_range("2023-03-01", periods=48, freq="h")


def era5(times=TIMES, header="valid_time", suffix=":00"):
    rows = [f"{time:%Y-%m-%d %H:%M}{suffix},-1.4142,1.4142,284.2,0.3,31.6,120.0" for time in times]
    return "\n".join([f"{header},u10,v10,t2m,tcc,latitude,longitude", *rows])


def epw(times=TIMES, place="31.6,120.0,8.0"):
    head = [f"LOCATION,Madeup,JS,CHN,made up,999999,{place},5.0", "DESIGN CONDITIONS,0"]
    head += ["TYPICAL/EXTREME PERIODS,0", "GROUND TEMPERATURES,0", "HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0"]
    head += ['COMMENTS 1,"made up, at 11°C', "COMMENTS 2,", "DATA PERIODS,1,1,Data,Wednesday, 3/ 1, 3/ 2"]
    rest = (
        "0,?,11.0,5.0,66,101300,0,0,300,0,0,0,0,0,0,0,135,2.0,3,3,20.0,2000,9,999999999,10,0.1,0,88,0.2,0,1"
    )
    return "\n".join([*head, *(f"{t.year},{t.month},{t.day},{t.hour + 1},{rest}" for t in times)])


def aermet(scales="0.200 -9.000 -9.000 -999.  210.     30.0"):
    head = "   31.600N  120.000E          UA_ID:    99999  SF_ID:    99999  OS_ID:           VERSION: 18081"
    rest = "0.1000   1.00   1.00    2.00  135.0    8.0  284.2    2.0     0   0.00    66.  1013.     3 NAD-SFC"
    rows = [
        f"23 {t.month:2} {t.day:2} {t.day_of_year:3} {t.hour + 1:2}   -2.0  {scales}  {rest}" for t in TIMES
    ]
    return "\n".join([head, *rows])


def power(zone="LST", columns="HR,WS10M,WD10M,CLOUD_AMT,T2M", longitude=120.0):
    head = ["-BEGIN HEADER-", "NASA/POWER Source Native Resolution Hourly Data "]
    head += [f"Dates (month/day/year): 03/01/2023 through 03/02/2023 in {zone}"]
    head += [f"Location: latitude  31.6   longitude {longitude} ", "Parameter(s): "]
    head += ["PRECTOTCORR   MERRA-2 Precipitation Corrected (mm/hour) ", "CLOUD_AMT   Cloud Amount (%) "]
    rows = [f"{t.year},{t.month},{t.day},{t.hour},2.0,135.0,30.0,11.05" for t in TIMES]
    return "\n".join([*head, "-END HEADER-", f"YEAR,MO,DY,{columns}", *rows])


def plain():
    rows = [f"{time:%Y-%m-%d %H:%M},135,2,3,11.05" for time in TIMES]
    return "\n".join(["time,wind_from,wind_speed,cloud,temperature", *rows])


def read(folder, name, text, encoding="utf-8", **air):
    (folder / name).write_text(text, encoding=encoding)
    return weather_of(write_project(folder, air={"series": name} | air))


UNIVERSAL = TIMES - pd.Timedelta(hours=8)
FILES = {
    "ERA5": ("era5.csv", era5(UNIVERSAL)),
    "ERA5, marked as UTC": ("era5.csv", era5(UNIVERSAL, "time", ":00Z")),
    "ERA5, in Beijing time": ("era5.csv", era5(TIMES, "time", ":00+08:00")),
    "EPW": ("town.epw", epw()),
    "EPW, renamed": ("town.csv", epw()),
    "NASA POWER": ("power.csv", power()),
}


@pytest.mark.parametrize("model", ["standard", "surface_layer"])
@pytest.mark.parametrize(("name", "text"), FILES.values(), ids=FILES)
def test_a_download_gives_the_hours_of_the_plain_table(tmp_path, name, text, model):
    expected, _ = read(tmp_path, "plain.csv", plain(), model=model)
    weather, said = read(tmp_path, name, text, model=model)
    assert len(weather) == 48
    assert expected["stability"].nunique() > 1
    pd.testing.assert_frame_equal(weather, expected, rtol=0.002, check_dtype=False, check_index_type=False)
    assert "marked as UTC" not in str(said.warnings)
    assert ("Set air.wind_height = 10" in str(said.warnings)) == (model == "standard")


@pytest.mark.parametrize(("text", "later_h"), [(power("UTC"), 8), (power(longitude=104.0), 1)])
def test_the_times_of_nasa_power_are_brought_to_the_projects_zone(tmp_path, text, later_h):
    assert read(tmp_path, "power.csv", text)[0].index[0] == TIMES[0] + pd.Timedelta(hours=later_h)


def test_nasa_powers_wind_at_2_m_keeps_its_height(tmp_path):
    text = power(columns="HR,WS2M,WD2M,CLOUD_AMT,T2M")
    assert set(read(tmp_path, "power.csv", text, model="surface_layer")[0]["wind_height"]) == {2}


def test_aermet_gives_the_turbulence_directly(tmp_path):
    weather, _ = read(tmp_path, "town.sfc", aermet(), model="surface_layer")
    assert list(weather.index) == list(TIMES)
    names = ["wind_from", "wind_speed", "ustar", "inverse_obukhov", "wstar", "mixing_height", "wind_height"]
    assert weather[names].drop_duplicates().to_numpy().tolist() == [[135, 2, 0.2, 1 / 30, 0, 210, 8]]
    convective = aermet("0.300  1.500  0.005  900.  390.    -20.0")
    weather, _ = read(tmp_path, "town.sfc", convective, model="surface_layer")
    assert weather[["wstar", "mixing_height"]].drop_duplicates().to_numpy().tolist() == [[1.5, 900]]


def test_the_standards_model_takes_its_class_from_aermets_obukhov_length(tmp_path):
    weather, said = read(tmp_path, "town.sfc", aermet("0.100 -9.000 -9.000 -999.   70.     12.0"))
    assert weather[["wind_from", "wind_speed"]].drop_duplicates().to_numpy().tolist() == [[135, 2]]
    assert {STABILITIES[index] for index in weather["stability"]} == {"stable"}
    assert "ustar, mixing_height not used" in str(said.notes)


def test_aermets_calm_and_missing_hours_are_counted(tmp_path):
    lines = aermet().splitlines()
    unknown = aermet("-9.000 -9.000 -9.000 -999. -999. -99999.0").splitlines()
    lines[3] = unknown[3].replace("2.00  135.0", "0.00    0.0")
    lines[5] = unknown[5].replace("2.00  135.0    8.0", "999.00  999.0   -9.0")
    weather, said = read(tmp_path, "town.sfc", "\n".join(lines), model="surface_layer")
    assert "1 of 48 hours have no wind" in str(said.warnings)
    assert "1 calm hour(s)" in str(said.warnings)
    assert weather.iloc[2][["wind_from", "wind_used"]].tolist() == [135, 0.5]
    assert weather.notna().all(axis=None)


def test_a_typical_years_months_become_one_year(tmp_path):
    times = [
        *pd.date_range("2009-01-31", periods=24, freq="h"),
        *pd.date_range("1996-02-01", periods=24, freq="h"),
    ]
    weather, said = read(tmp_path, "town.epw", epw(times), encoding="latin-1")
    assert list(weather.index) == list(pd.date_range("2001-01-31", periods=48, freq="h"))
    assert "have no wind" not in str(said.warnings)


def test_the_weather_of_another_place_is_questioned(tmp_path):
    assert "km from the road" not in str(read(tmp_path, "town.epw", epw())[1].warnings)
    assert "km from the road" in str(read(tmp_path, "town.epw", epw(place="39.9,116.4,8.0"))[1].warnings)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("era5.nc", "CDF", "not read from NetCDF"),
        ("power.csv", power(columns="PS,WS10M,WD10M,CLOUD_AMT,T2M"), "Download the hourly data"),
        ("town.epw", epw()[:-90], "town.epw:56 is not a row of an EPW"),
        ("town.sfc", aermet("0.200 ****** -9.000 -999.  210.     30.0"), "town.sfc:2 is not a row"),
        (
            "town.sfc",
            aermet("-0.20 -9.000 -9.000 -999.  210.     30.0"),
            "town.sfc:2: 'ustar' cannot be -0.2",
        ),
        ("town.sfc", aermet("0.200 -9.000 -9.000 -999.  210.      0.0"), "town.sfc:2: 'obukhov' cannot be 0"),
    ],
    ids=["NetCDF", "daily", "cut short", "overflow", "negative u*", "L = 0"],
)
def test_what_cannot_be_read_is_refused_with_its_cause(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, name, text)
