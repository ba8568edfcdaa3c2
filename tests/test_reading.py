"""Tables, files and xarray objects all give the same observations, or an error that names the fault."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import field

import spfda as sf

HEADER = "site,lon,lat,month,tmax\n"


@pytest.fixture
def read_text(tmp_path):
    def read(text, **options):
        (tmp_path / "data.csv").write_text(text, encoding="utf-8")
        return sf.read(tmp_path / "data.csv", **({"arg": "month"} | options))

    return read


@pytest.mark.parametrize("route", ["frame", "indexed frame", "a.csv", "a.csv.gz", "a.nc", "array"])
def test_every_route_gives_the_same_observations(tmp_path, route):
    obs = field(6, gaps=0.2).assign_coords(site=["007", "NA", "1e3", "Zürich", "=1+1", "12"])
    table, source = obs.to_dataframe().dropna(), tmp_path / route
    if route.startswith("a.csv"):
        table.to_csv(source)
    elif route == "a.nc":
        obs.reset_coords().rename(site="station").transpose().to_netcdf(source)
    else:
        source = {"frame": table.reset_index(), "indexed frame": table, "array": obs.transpose()}[route]
    xr.testing.assert_equal(sf.read(source, arg="t").value, obs)


@pytest.mark.parametrize("ragged", [False, True])
def test_space_time_tables_lose_no_row(ragged):
    table = sf.datasets.colorado().isel(site=slice(5)).to_dataframe().dropna(subset="tmax").reset_index()
    table = table.rename(columns={"time": "year"}).sample(frac=1, random_state=0)
    before = table.copy()
    data = sf.read(table, arg="month", time="year", ragged=ragged)
    pd.testing.assert_frame_equal(table, before)
    assert data.tmax.dims == ("site", "time", "obs" if ragged else "month")
    back = data.tmax.to_dataframe().dropna().reset_index().rename(columns={"time": "year"})
    assert len(back) == len(table) == len(back.merge(table, on=["site", "year", "month", "tmax", "name"]))


def test_dates_zones_codes_and_flags(read_text):
    data = read_text(
        "lon,lat,county,when,o3,flag\n1,2,003,2020-01-01T02:00+02:00,5,ok\n1,2,003,2020-01-01T01:00Z,NA,off\n",
        arg="when",
    )
    assert list(data.when.values) == [np.datetime64("2020-01-01T00:00"), np.datetime64("2020-01-01T01:00")]
    assert data.county.item() == "003"
    assert data.flag.values.tolist() == [["ok", "off"]]
    np.testing.assert_array_equal(data.o3, [[5, np.nan]])


def test_constant_curves_stay_curves(read_text):
    assert read_text(HEADER + "a,1,2,1,5\na,1,2,2,5\n").tmax.shape == (1, 2)
    assert read_text("site,x,y,h,month,z\na,1,2,9,1,5\na,1,2,9,2,5\n", values="z").z.h == 9


def test_exact_repeats_are_harmless(read_text):
    assert read_text(HEADER + "a,1,2,1,5\n\na,1,2,1,5\na,1,2,2,6\n").tmax.values.tolist() == [[5, 6]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "cannot be read"),
        (HEADER, "no rows"),
        ("site,lon,lat,m,tmax\na,1,2,1,5\n", "no column 'month'"),
        ("site,month,tmax\na,1,5\n", "need 'lon' and 'lat'"),
        (HEADER + "a,1,2,1,5,9\n", "more fields"),
        (HEADER + "a,1,2,1,5\na,1,2,1,6\n", "Rows 2, 3 .* time="),
        (HEADER + "a,1,2,1,5\na,1,3,2,6\n", "'a' has more than one position"),
        (HEADER + "a,1,2,1,5\na,1,2,2,6\na,1,2,3,7o\n", "'tmax', row 4: '7o'"),
        (HEADER + "a,1,2,1,5\na,1,2,,6\n", "'month' is empty in row 3"),
        (HEADER + "a,1,2,01/02/2024,5\n", "YYYY-MM-DD"),
        (HEADER + "a,,2,1,5\n", "'lon' is missing .* 'a'"),
        (HEADER + ",1,2,1,5\n", "site is missing in row 2"),
        (HEADER + "a,40,116,1,5\n", "swapped"),
        (HEADER + "a,1,2,1,inf\n", "infinite values at site 'a'"),
    ],
)
def test_refusals(read_text, text, message):
    with pytest.raises(ValueError, match=message):
        read_text(text)


def test_bundled_data_equal_their_source(shared):
    source = pd.read_csv(shared / "data" / "colorado" / "values.csv.gz", dtype={"site": str}).query("year >= 1968")
    expected = source.rename(columns={"year": "time"}).set_index(["site", "time", "month"]).to_xarray()
    xr.testing.assert_equal(sf.datasets.colorado().reset_coords(drop=True), expected)


def test_bundled_data_cannot_be_spoilt_by_a_caller():
    sf.datasets.colorado().tmax[:] = 0
    assert sf.datasets.colorado().tmax.max() > 30
