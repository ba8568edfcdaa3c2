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


@pytest.mark.parametrize("value", ["5.5", "5.5e-07"])
def test_a_named_station_among_numbered_ones_is_not_a_row_of_units(read_text, value):
    text = f"site,date,v\nAspen,10 Jan 2024,{value}\n" + "".join(f"{site},10 Jan 2024,NA\n" for site in (2, 3, 4))
    stations = pd.DataFrame({"site": ["Aspen", "2", "3", "4"], "x": [0, 1, 2, 3], "y": 0})
    data = read_text(text + "2,11 Jan 2024,6\n", arg="date", stations=stations)
    assert data.v.sel(site="Aspen")[0] == float(value)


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
        (HEADER + "a,1,2,1,5\na,1,3,2,6\n", "'a' has more than one position: see rows 2 and 3.* moved="),
        (HEADER + "a,1,2,1,5\na,1,2,2,6\na,1,2,3,7o\n", "'tmax', row 4: '7o'"),
        (HEADER + "a,1,2,1,5\na,1,2,,6\n", "'month' is empty in row 3"),
        (HEADER + "a,1,2,01/02/2024,5\n", "row 2: '01/02/2024' .* dayfirst="),
        (HEADER + "a,1,2,13/02/24,5\n", "row 2: .* four digits.* dayfirst="),
        (HEADER + "a,1,2,13/02/2024,5\na,1,2,02/14/2024,6\n", "row 3: .* month first, but '13/02/2024'"),
        (HEADER + "a,1,2,2024-02-30,5\n", "row 2: .* YYYY-MM-DD"),
        (HEADER + "a,1,2,2024-02-01,5\na,1,2,later,6\n", "row 3: 'later'"),
        (HEADER + "a,1,2,2024-02-01 01:00Z,5\na,1,2,2024-02-01 02:00,6\n", "row 3: .* no time zone"),
        (HEADER + 'a,1,2,1,"1,234"\na,1,2,2,7\n', "row 2: '1,234' .* decimal="),
        (HEADER + 'a,1,2,1,"1,5"\na,1,2,2,2.5\n', "row 2: '1,5' has a decimal comma, but '2.5'"),
        (HEADER + "a,1,2,1,5\na,1,2,2,6\na,1,2,3,<0.1\n", "row 4: '<0.1' .* detection limit.* censored="),
        (HEADER + "a,1,2,1,5\na,1,2,2,6,5\n", "Row 3 .* more fields"),
        (HEADER + 'a,1,2,1,5\n"b,1,2,2,6\n', "open quote"),
        (HEADER + "a,1,2,1,5\na,1,2", "middle of row 3"),
        ("site,lon,lat,month,tmax,tmax\na,1,2,1,5,6\n", "'tmax' appears twice"),
        ("site,lon (°W),lat,month,tmax\na,1,2,1,5\n", "need 'lon' and 'lat'"),
        ("month,a,b\n1,5,6\n", "stations="),
        (HEADER + "a,181072,333611,1,5\n", "metres"),
        (HEADER + "a,,2,1,5\n", "No site has a position.* 'a'"),
        (HEADER + ",1,2,1,5\n", "site is missing in row 2"),
        (HEADER + "a,40,116,1,5\n", "swapped"),
        (HEADER + "a,1,2,1,inf\n", "infinite values at site 'a'"),
    ],
)
def test_refusals(read_text, text, message):
    with pytest.raises(ValueError, match=message):
        read_text(text)


@pytest.mark.parametrize(
    ("rows", "options", "expected"),
    [
        ("a,1,2,1,5\na,1,2,1,8\na,1,2,2,1\n", {"repeats": "mean"}, [[6.5, 1]]),
        ("a,1,2,1,5\na,1,2,1,8\na,1,2,2,1\n", {"repeats": "first"}, [[5, 1]]),
        ("a,1,2,1,5\na,1,2,1,8\na,1,2,2,1\n", {"repeats": "last"}, [[8, 1]]),
        ("a,1,2,1,5\na,1,3,2,6\na,1,3,1,7\n", {"moved": "split"}, [[5, np.nan], [7, 6]]),
        ("a,-10,2,1,5\na,350,2,2,6\na,,,3,7\n", {}, [[5, 6, 7]]),
        ("a,1,2,01/02/2024,5\na,1,2,02/01/2024,6\n", {"dayfirst": True}, [[6, 5]]),
        ("a,1,2,01/02/2024,5\na,1,2,02/01/2024,6\n", {"dayfirst": False}, [[5, 6]]),
        ('a,1,2,1,"1,234"\na,1,2,2,7\n', {"decimal": ","}, [[1.234, 7]]),
        ('a,1.5,2,1,"1,234"\na,1.5,2,2,7\n', {}, [[1234, 7]]),
        ("a,-99,2,1,-99.0\na,-99,2,2,M\na,-99,2,3,4\n", {"na_values": [-99, "M"]}, [[np.nan, np.nan, 4]]),
        ("a,1,2,1,0\na,1,2,2,3\n", {"na_values": {"TMAX": "0"}}, [[np.nan, 3]]),
        ("a,1,2,1,-99\na,1,2,2,-120\na,1,2,3,4\n", {}, [[-99, -120, 4]]),
    ],
)
@pytest.mark.filterwarnings("error")
def test_options_settle_what_is_unclear(read_text, rows, options, expected):
    np.testing.assert_array_equal(read_text(HEADER + rows, **options).tmax, expected)


@pytest.mark.parametrize(("moved", "lat", "height"), [("first", 2, 10), ("last", 3, 20)])
def test_a_moved_site_takes_its_description_along(read_text, moved, lat, height):
    data = read_text("site,lon,lat,height,month,tmax\na,1,2,10,1,5\na,1,3,20,2,6\na,1,3,20,3,7\n", moved=moved)
    assert (data.lat.item(), data.height.item(), data.tmax.values.tolist()) == (lat, height, [[5, 6, 7]])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,1,2,1,-9999\na,1,2,2,6\n", r"na_values=\[-9999\]"),
        ("a,1,2,1,-99.9\na,1,2,2,6\n", r"na_values=\[-99.9\]"),
        ("a,1,2,1,5\na,1,2,2,6\n\nSource: a survey\n", "Row 5 .* note"),
        ("a,1,2,1\na,1,2,2,6\n", "Row 2 .* fewer fields"),
        ("a,1,2,1-Jan-99,5\na,1,2,1-Jan-01,6\n", "1999 to 2001"),
    ],
)
def test_what_may_be_wrong_gets_a_warning(read_text, rows, message):
    with pytest.warns(sf.SpfdaWarning, match=message):
        assert read_text(HEADER + rows).tmax.values[0, -1] == 6


def test_a_code_in_the_argument_is_never_a_point_of_the_curve(read_text):
    text = HEADER + "a,1,2,1,5\na,1,2,2,6\na,1,2,-99,7\n"
    with pytest.warns(sf.SpfdaWarning, match="'month' has the value -99"):
        read_text(text)
    with pytest.raises(ValueError, match="'month' is empty in row 4, or marked as missing"):
        read_text(text, na_values=-99)


def test_columns_that_are_not_what_they_seem(read_text):
    with pytest.warns(sf.SpfdaWarning, match="Excel's day numbers"):
        read_text("site,x,y,date,v\na,0,0,45292,1\na,0,0,45293,2\n", arg="date")
    with pytest.warns(sf.SpfdaWarning, match="'remarks' has text"):
        data = read_text("month,a,remarks\n1,5,ok\n2,6,\n", stations=pd.DataFrame({"id": ["a"], "x": 0, "y": 0}))
    assert data.value.values.tolist() == [[5, 6]]
    assert read_text("site,lon,lat,month,Y\na,1,2,1,5\na,1,2,2,6\n").Y.shape == (1, 2)


def test_bundled_data_equal_their_source(shared):
    source = pd.read_csv(shared / "data" / "colorado" / "values.csv.gz", dtype={"site": str}).query("year >= 1968")
    expected = source.rename(columns={"year": "time"}).set_index(["site", "time", "month"]).to_xarray()
    xr.testing.assert_equal(sf.datasets.colorado().reset_coords(drop=True), expected)


def test_bundled_data_cannot_be_spoilt_by_a_caller():
    sf.datasets.colorado().tmax[:] = 0
    assert sf.datasets.colorado().tmax.max() > 30
