"""Files as agencies publish them give the right numbers, or say what is the matter. All data here are made up."""

import unicodedata
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import polars
import pytest
import xarray as xr

import spfda as sf

pytestmark = pytest.mark.filterwarnings("error::spfda.SpfdaWarning")
CASES = Path(__file__).with_name("cases")
ALPS = pd.read_csv(CASES / "alps.csv")
VALUES = ALPS.v.to_numpy().reshape(20, 12)


@pytest.fixture(autouse=True)
def among_the_cases(monkeypatch):
    monkeypatch.chdir(CASES)


@pytest.fixture
def file(tmp_path):
    def write(text, name="a.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def warned(match):
    return pytest.warns(sf.SpfdaWarning, match=match)


def test_one_code_does_not_hide_another():
    with warned(r"na_values=\[-999, -998\]"):
        sf.read("two_codes.csv", arg="month")
    assert sf.read("two_codes.csv", arg="month", na_values=[-999, -998]).v.min() > 0


@pytest.mark.one_in(3)
@pytest.mark.parametrize("code", [-9, -99.99, 99.9, 999.99, -888, 9998, 99999.9, -9999999, 1e20, -3.4028235e38, -500])
@pytest.mark.parametrize("column", ["v", "height"])
def test_codes_are_noticed_whatever_their_spelling(code, column):
    table = ALPS.assign(height=np.repeat(np.linspace(5, 15, 20), 12))
    table.loc[:35, column] = code
    with warned(f"'{column}' has the value") as caught:
        sf.read(table, arg="month")
    advised = float(str(caught[0].message).rpartition("[")[2].rstrip("]."))
    assert sf.read(table, arg="month", na_values=advised)[column][:3].isnull().all()


def test_real_weather_has_no_codes():
    sf.read(sf.datasets.colorado(), arg="month")
    humidity = np.random.default_rng(0).normal(85, 10, len(ALPS)).round().clip(max=99)
    assert sf.read(ALPS.assign(v=humidity), arg="month").v.max() == 99


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA"])
def test_default_fills_and_valid_ranges(tmp_path, form):
    with netCDF4.Dataset(tmp_path / "a.nc", "w", format=form) as out:
        out.createDimension("site", 3), out.createDimension("month", 2)
        for name in ("lon", "lat"):
            out.createVariable(name, "f8", "site")[:] = [10, 11, 12]
        for name, kind in [("plain", "f4"), ("packed", "i2")]:
            variable = out.createVariable(name, kind, ("site", "month"))
            variable.valid_range = np.array([0, 500], kind)
            variable[:2] = [[10, 20], [30, 600]]
        variable.scale_factor = 0.1
    data = sf.read(tmp_path / "a.nc", arg="month")
    np.testing.assert_array_equal(data.plain, [[10, 20], [30, np.nan], [np.nan, np.nan]])
    np.testing.assert_allclose(data.packed, data.plain / 10)


@pytest.mark.parametrize("repeats", [None, "mean", "first", "last"])
def test_pollutants_are_never_merged(repeats):
    with pytest.raises(ValueError, match="'parameter' tells them apart.* select=.* variables="):
        sf.read("pollutants.csv", arg="utc", repeats=repeats)
    coded = pd.read_csv("pollutants.csv").drop(columns="unit").rename(columns={"parameter": "MAGNITUD"})
    with pytest.raises(ValueError, match="'MAGNITUD' tells them apart"):
        sf.read(coded.assign(MAGNITUD=pd.factorize(coded.MAGNITUD)[0]), arg="utc", repeats=repeats)


def test_pollutants_are_selected_or_become_variables():
    table, data = pd.read_csv("pollutants.csv"), sf.read("pollutants.csv", arg="utc", variables="parameter")
    assert {name: each.units for name, each in data.items()} == {"pm25": "µg/m³", "no2": "µg/m³", "co": "ppm"}
    for name, rows in table.groupby("parameter"):
        np.testing.assert_allclose(data[name].values.ravel(), rows.value)
        one = sf.read("pollutants.csv", arg="utc", select={"Parameter": name}).value
        assert (one.values.tolist(), one.units) == (data[name].values.tolist(), data[name].units)
    with pytest.raises(ValueError, match="never 'o3'. It holds 'pm25', 'no2', 'co'"):
        sf.read("pollutants.csv", arg="utc", select={"parameter": "o3"})


def test_two_instruments_are_averaged_only_on_request():
    twice = pd.concat([ALPS.assign(sensor="a"), ALPS.assign(sensor="b", v=ALPS.v + 1)])
    with pytest.raises(ValueError, match="'sensor' tells them apart.* list every kind"):
        sf.read(twice, arg="month", repeats="mean")
    np.testing.assert_allclose(
        sf.read(twice, arg="month", repeats="mean", select={"sensor": ["a", "b"]}).v, VALUES + 0.5
    )


def test_a_change_of_unit_is_noticed_without_a_repeat():
    with warned("'v' are a mixture: 'Units' holds 'ppb', 'ppm'"):
        sf.read(ALPS.assign(Units=np.where(ALPS.site < "S10", "ppb", "ppm")), arg="month")


def test_flags_beside_the_hours():
    options = {"arg": "hour", "stations": "flagged_hours_stations.csv"}
    for codes in [(), ["V", "N"]]:
        with pytest.raises(ValueError, match=r"'V01'.* hold quality flags.* keep_flags=\['V'\]"):
            sf.read("flagged_hours.csv", na_values=codes, **options)
    np.testing.assert_array_equal(sf.read("flagged_hours.csv", keep_flags="V", **options).H[2], [46, 50, *[np.nan] * 4])


@pytest.mark.parametrize(("name", "good", "bad"), [("V_QC", 1, 4), ("flag", "ok", "suspect"), ("qflag_v", "", "X")])
@pytest.mark.parametrize("arrays", [False, True])
def test_a_column_of_flags(name, good, bad, arrays):
    table = ALPS.assign(**{name: np.where(ALPS.month == 3, bad, good)})
    source = sf.read(table, arg="month", keep_flags="all") if arrays else table
    with warned(f"'{name}' holds quality flags"):
        np.testing.assert_array_equal(sf.read(source, arg="month").v, VALUES)
    for kept in (good, {name: [good]}):
        np.testing.assert_array_equal(
            sf.read(source, arg="month", keep_flags=kept).v, np.where(np.arange(12) == 2, np.nan, VALUES)
        )


def test_flags_glued_to_numbers(file):
    with pytest.raises(ValueError, match="'\\+0172,1' .* quality flag"):
        sf.read("glued_flags.csv", arg="DATE")
    data = sf.read("glued_flags.csv", arg="DATE", keep_flags=1)
    assert (data.TMP.values[0, :3].tolist(), bool(data.SLP[0, 4].isnull())) == ([172, 134, 110], True)
    with warned("99999.9"):
        sf.read("glued_flags.csv", arg="DATE", decimal=",")
    path = file("site,x,y,t,v\na,0,0,1,1.5\na,0,0,2,2.5E\na,0,0,3,3.5 *\n")
    np.testing.assert_array_equal(sf.read(path, arg="t", keep_flags="E").v, [[1.5, 2.5, np.nan]])


@pytest.mark.parametrize(
    ("how", "low", "trace"), [("half", 0.25, 0), ("zero", 0, 0), ("limit", 0.5, 0), ("missing", np.nan, np.nan)]
)
def test_detection_limits_and_traces(how, low, trace):
    with pytest.raises(ValueError, match="'<0.5' is .* detection limit"):
        sf.read("detection_limit.csv", arg="month")
    np.testing.assert_equal(sf.read("detection_limit.csv", arg="month", censored=how).v.values[0, 3], low)
    np.testing.assert_equal(sf.read("trace.csv", arg="month", censored=how).snow.values[0, 0], trace)


def test_a_column_that_was_not_asked_for_stops_nothing(file):
    data = sf.read("trace.csv", arg="month", values="v")
    assert (data.snow.values[0, 0], data.v.values.tolist()) == ("T", VALUES.tolist())
    rows = ['a,0,0,1,5,inf,"1,5",x,1', "a,0,0,1,5,2,2.5,y,2", 'a,0,0,2,6,-999,"1,234",z,3']
    path = file("\n".join(["site,x,y,t,v,w,u,note,w", *rows]) + "\n")
    assert sf.read(path, arg="t", values="v").v.values.tolist() == [[5, 6]]


def test_long_timestamps_are_dates():
    obs = sf.read("long_stamps.csv", arg="date").t
    assert set(np.diff(obs.date)) == {np.timedelta64(3, "h")}
    assert abs(sf.smooth(obs)(obs.date.values) - obs).max() < 0.3
    table, seconds = pd.read_csv("long_stamps.csv"), np.tile(obs.date.values.astype("M8[s]").astype(int), len(obs))
    for stamps in (table.date.astype(float), table.date * 1000, seconds, seconds * 1000):
        np.testing.assert_array_equal(sf.read(table.assign(date=stamps), arg="date").date, obs.date)
    assert sf.read(table.assign(date=seconds), arg="date", units={"date": "s"}).date[0] == seconds[0]


@pytest.mark.parametrize(
    "other", ["ZÜRICH", "Zurich", unicodedata.normalize("NFD", "Zürich"), "Zürich*", "Zürich\u200b"]
)
def test_two_spellings_of_one_site(other):
    table = ALPS.replace("S00", "Zürich")
    table.loc[8:11, "site"] = other
    with warned("are taken for one site"):
        data = sf.read(table, arg="month")
    assert (data.site[0], data.v.values.tolist()) == ("Zürich", VALUES.tolist())
    with warned("stay different sites"):
        assert sf.read(ALPS.replace({"S00": "Zürich", "S01": other}), arg="month").sizes["site"] == 20


def test_directions_draw_a_warning():
    with warned("'wind_direction' seems to be a direction"):
        table = sf.read("wind.csv", arg="month").to_dataframe()
    with warned("'a' seems to be a direction"):
        sf.read(table.rename(columns={"wind_direction": "a"}), arg="month", units={"a": "degree"})


@pytest.mark.parametrize(
    ("lon", "lat"),
    [
        ("Site Longitude", "Site Latitude"),
        ("dec_long_va", "dec_lat_va"),
        ("LONGITUD", "LATITUD"),
        ("geoLaenge", "geoBreite"),
    ],
)
def test_the_usual_headers_of_positions(lon, lat):
    expected = sf.read(ALPS, arg="month")
    xr.testing.assert_identical(sf.read(ALPS.rename(columns={"lon": lon, "lat": lat}), arg="month"), expected)
    xr.testing.assert_identical(
        sf.read(ALPS.rename(columns={"lon": "e", "lat": "n"}), arg="month", lon="e", lat="n"), expected
    )
    assert sf.read("position_headers.csv", arg="Date").lat[0] == 33.2518


def test_lists_of_stations(file):
    options = {"arg": "MESS_DATUM", "site": "STATIONS_ID"}
    data = sf.read("daily.csv", stations="stations_fixed.txt", **options)
    assert (data.Stationsname[1], data.lon[1], data.site[1]) == ("Bad Beispiel am See", 10.5678, "00002")
    with warned("O in the longitudes is read as west"):
        data = sf.read("daily.csv", stations="stations_dms.csv", **options)
    np.testing.assert_allclose([data.lon[0], data.lat[0]], [-(3 + 41 / 60 + 10.5 / 3600), 40 + 21 / 60 + 30 / 3600])
    lined_up = "id  height  lon   lat\n1           10.5  50.5\n2   120     11.5  51.5\n3   130     12.5  52.5\n"
    assert sf.read("daily.csv", stations=file(lined_up), **options).lon.values.tolist() == [10.5, 11.5, 12.5]


@pytest.mark.parametrize("name", ["units.csv", "types.rdb", "closing_line.csv"])
def test_rows_that_are_no_data(name):
    data = sf.read(name, arg="month")
    np.testing.assert_array_equal(data.v, VALUES)
    assert data.v.attrs == ({"units": "degree_C"} if name == "units.csv" else {})


@pytest.mark.parametrize("row", ["Total,,,,2400", "S00,10.5004,46.6459,Annual,10.4", "Mean of all,,,,10"])
def test_rows_of_totals(file, row):
    with warned("Row 242 is taken for a total"):
        np.testing.assert_array_equal(sf.read(file(ALPS.to_csv(index=False) + row + "\n"), arg="month").v, VALUES)


@pytest.mark.parametrize("source", ["station_?.csv", [f"station_{k}.csv" for k in range(3)]])
def test_a_file_for_each_station(source):
    data = sf.read(source, arg="Hora UTC", time="Data")
    assert dict(data.sizes) == {"site": 3, "time": 2, "Hora UTC": 4}
    assert (data["Hora UTC"].values.tolist(), data.lat.values.tolist()) == ([0, 6, 12, 18], [-15.01, -15.11, -15.21])
    assert sf.read(source, arg=["Data", "Hora UTC"], site="CODIGO (WMO)").site.values.tolist() == [
        "Z000",
        "Z001",
        "Z002",
    ]


@pytest.mark.one_in(4)
@pytest.mark.parametrize(
    "top", ["# Latitude: {1}\n# Longitude: {0}\n", "longitude,latitude\n{0},{1}\n\n", "At lat={1} lon={0}\n", ""]
)
def test_files_of_stations_and_half_years(file, tmp_path, top):
    for (site, late), rows in ALPS.groupby(["site", (ALPS.month > 6) & bool(top)]):
        file(top.format(*rows.iloc[0, 1:3]) + rows[["month", "v"]].to_csv(index=False), f"{site}{'_b' * late}.csv")
    stations = None if top else ALPS[["site", "lon", "lat"]]
    xr.testing.assert_equal(sf.read(tmp_path / "*.csv", arg="month", stations=stations).v, sf.read(ALPS, arg="month").v)


def test_an_error_names_the_file(file):
    paths = [file("site,x,y,t,v\na,0,0,1,5\na,0,0,2,6\n"), file("site,x,y,t,v\nb,1,0,1,5\nb,1,0,2,six\n", "b.csv")]
    with pytest.raises(ValueError, match="row 3 of b.csv: 'six'"):
        sf.read(paths, arg="t")


@pytest.mark.parametrize("along", ["site", "month"])
def test_several_netcdf_files(tmp_path, along):
    data = sf.read(ALPS, arg="month")
    for k, part in enumerate([slice(5), slice(5, None)]):
        data.isel({along: part}).to_netcdf(tmp_path / f"{k}.nc", engine="h5netcdf")
    xr.testing.assert_equal(sf.read(tmp_path / "*.nc", arg="month"), data)


def test_days_and_hours_from_one_column_or_four():
    data = sf.read("timestamps.csv", arg="hour", time="stamp")
    assert dict(data.sizes) == {"site": 5, "time": 6, "hour": 12}
    xr.testing.assert_equal(sf.read("date_parts.csv", arg="hour", time=["day", "month", "year"]), data)
    series = sf.read("date_parts.csv", arg=["year", "month", "day", "hour"])
    xr.testing.assert_equal(series, sf.read("timestamps.csv", arg="stamp").rename(stamp="date"))
    xr.testing.assert_equal(sf.read(series, arg="hour", time="date"), data)
    with pytest.raises(ValueError, match="give no date in row 2"):
        sf.read("alps.csv", arg="month", time=["lon", "lat"])


def test_a_column_for_each_day_of_the_month():
    days = pd.DataFrame([range(1, 32)] * 2, columns=[f"d{k}" for k in range(1, 32)], dtype=float)
    days.iloc[1, 30] = np.nan
    obs = sf.read(days.assign(site="a", x=0, y=0, year=2024, month=[3, 4]), arg=["year", "month", "day"]).value
    assert (obs.size, obs.sel(date="2024-04-30").item()) == (61, 30)


def test_model_calendars():
    noleap, days = (sf.read(f"calendar_{name}.nc", arg="time").tas for name in ("noleap", "360"))
    assert (noleap.time[0], days.time.values[:2].tolist()) == (np.datetime64("2031-01-16"), [15, 45])
    for name in ("calendar_noleap.nc", "calendar_360.nc", "scalar_height.nc"):
        folded = sf.read(name, arg="month", time="time").tas
        assert dict(folded.sizes) == {"site": 20, "time": 1, "month": 12}
        np.testing.assert_array_equal(folded[:, 0], days)


def test_stamps_in_the_middle_of_the_month_are_monthly():
    obs = sf.datasets.colorado().tmax[:8]
    starts = pd.date_range("2001", periods=31, freq="MS")
    firsts, middles = (obs.assign_coords(time=each) for each in (starts[:-1], starts[:-1] + np.diff(starts) / 2))
    model = sf.FHDGM(latent=sf.Fourier(3, domain=(0, 12)), max_iter=3, calibrate=False)
    with warned("EM stopped"):
        assert model.fit(middles).loglik_ == pytest.approx(model.fit(firsts).loglik_)


def test_scalar_coordinates_and_padded_depths():
    grid = xr.load_dataset("scalar_height.nc")
    for source in (grid, grid.expand_dims(level=[500, 850]).sel(level=500)):
        assert sf.read(source, arg="time").tas.shape == (20, 12)
    assert sf.read(grid.expand_dims(level=[500, 850]), arg="time", select={"level": 850}).tas.shape == (20, 12)
    assert sf.read(sf.datasets.colorado_normals().sel(month=7)).tmax.dims == ("site",)
    casts = sf.read("padded_depths.nc", arg="z").temp
    assert (casts.dims, casts.z.shape, casts.z[0, 0]) == (("site", "obs"), (6, 4), 1.2)


def test_polars_and_parquet(tmp_path):
    frame, expected = polars.read_csv("alps.csv"), sf.read(ALPS, arg="month")
    frame.write_parquet(tmp_path / "a.parquet")
    for source in (frame, frame.lazy(), frame.to_arrow(), tmp_path / "a.parquet"):
        xr.testing.assert_equal(sf.read(source, arg="month"), expected)
    np.testing.assert_allclose(sf.InverseDistance().fit(expected.v).predict(frame[:1, :3]).prediction[0], VALUES[0])


@pytest.mark.parametrize("last", ["7.25", "M"])
def test_a_long_file_is_read_as_a_short_one_is(file, last):
    values = np.random.default_rng(0).normal(size=(30, 1000)).round(5)
    values[3, 4] = np.nan
    table = pd.DataFrame({"site": np.repeat([f"{k:03}" for k in range(30)], 1000), "t": np.tile(np.arange(1000), 30)})
    text = table.assign(x=0, y=0, v=values.ravel()).to_csv(index=False, na_rep="NA") + f"030,0,0,0,{last}\n"
    obs = sf.read(file(text), arg="t", na_values="M" if last == "M" else ()).v
    np.testing.assert_array_equal(obs[:30], values)
    assert obs.site[7] == "007"


@pytest.mark.parametrize("name", ["casts.csv", "casts_dense.csv"])
def test_a_smooth_stays_near_the_data_in_a_wide_gap(name):
    obs = sf.read(name, arg="depth").temp
    assert sf.smooth(obs)(np.linspace(0, 2000, 201)).min() > obs.min() - 0.01 * (obs.max() - obs.min())


def test_a_chosen_basis_that_swings_gets_a_warning():
    with warned("swings well outside the data"):
        sf.smooth(sf.read("casts.csv", arg="depth").temp, sf.BSpline(12))


def test_an_outage_is_bridged_without_a_swing_and_a_line_stays_a_line():
    obs = sf.read(pd.DataFrame({"x": 0, "y": 0, "t": np.arange(40), "v": np.sin(np.arange(40.0))}), arg="t").v
    seen = (obs.t < 14) | (obs.t > 30)
    with warned("swings"):
        loose = sf.smooth(obs.where(seen), sf.BSpline(23))(obs.t.values)
    assert abs(sf.smooth(obs.where(seen))(obs.t.values)).max() - 1 < (abs(loose).max() - 1) / 2
    line = obs * 0 + obs.t
    np.testing.assert_allclose(sf.smooth(line.where(seen), penalty=1e3)(obs.t.values), line, atol=1e-8)


WIDE = "site,lon,lat,1,2,3\nA,7,46,1.5,2.5,3.5\nB,8,47,4.5,5.5,6.5\n"
WIDE_VALUES = [[1.5, 2.5, 3.5], [4.5, 5.5, 6.5]]


@pytest.mark.parametrize("apart", [False, True])
def test_a_description_of_the_sites_that_could_be_two_numbers_says_why_it_stays_text(file, apart):
    stations = 'site,lon,lat,height\nA,7,46,"1,650"\nB,8,47,"2,100"\n'
    rows = pd.DataFrame({"site": list("AABB"), "month": [1, 2, 1, 2], "v": [1, 2, 3, 4]})
    given = {"stations": file(stations, "stations.csv")} if apart else {}
    path = file((rows if apart else rows.merge(pd.read_csv(file(stations)))).to_csv(index=False))
    with warned("'height' stays text"):
        assert list(sf.read(path, arg="month", **given).height) == ["1,650", "2,100"]
    assert list(sf.read(path, arg="month", decimal=".", **given).height) == [1650, 2100]


def test_a_last_row_that_sums_the_positions_too_is_a_total(file):
    with warned("Row 4 is taken for a total"):
        assert sf.read(file(WIDE + "Total,15,93,6,8,10\n"), arg="month").value.values.tolist() == WIDE_VALUES
    assert sf.read(file(WIDE + "Total Quarry,9,45,6,8,10\n"), arg="month").sizes["site"] == 3


def test_a_row_of_dashes_under_the_header_is_no_site(file):
    path = file(WIDE.replace("\nA", "\n-,-,-,-,-,-\nA"))
    assert sf.read(path, arg="month").value.values.tolist() == WIDE_VALUES


def test_headers_in_exponent_notation_are_points_of_the_curve(file):
    data = sf.read(file(WIDE.replace("1,2,3", "1E+00,1.0E+01,1E+02")), arg="depth")
    assert list(data.depth) == [1, 10, 100]
    assert data.value.values.tolist() == WIDE_VALUES


def test_a_nul_in_a_text_file_is_found_by_its_row(file):
    with pytest.raises(ValueError, match=r"Row 3 of .* NUL"):
        sf.read(file(WIDE.replace("5.5", "5\0.5")), arg="month")
