"""Seeded property tests: however a set of curves is laid out and saved, `read` gives it back."""

import bz2
import gzip
import warnings
import zipfile

import geopandas
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from estimators import is_ours
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import spfda as sf

pytestmark = pytest.mark.filterwarnings("error::spfda.SpfdaWarning")

LABELS = ["007", "0120", "NA", "São Paulo", "Zürich; Fluntern", 'the "Peak", 2', "=1+1", "1e3"]
DATES = ["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%Y%m%d", "%d %b %Y", "%B %d, %Y", "%d-%b-%Y"]
DATES += ["%Y-%m-%dT%H:%M:%SZ", "%m/%d/%Y %I:%M %p"]
FAULTS = 3  # in a damaged file


def truth(seed=0):
    rng = np.random.default_rng(seed)
    values = (rng.normal(size=(len(LABELS), 6)) * 10.0 ** rng.integers(4)).round(2)
    values[rng.uniform(size=values.shape) < 0.15] = np.nan
    values[0], values[:, 0] = 1.25 + np.arange(6), 0.5 + np.arange(len(LABELS))
    lon, lat = rng.uniform(-80, 80, (2, len(LABELS))).round(4)
    coords = {"site": LABELS, "lon": ("site", lon), "lat": ("site", lat), "height": ("site", 1000.0 + 7 * np.arange(8))}
    return xr.DataArray(values, coords | {"date": pd.date_range("2024-01-10", periods=6)}, ("site", "date"), "tmax")


def assert_same(data, obs):
    xr.testing.assert_equal(data.tmax, obs)


def laid_out(obs, layout):
    """The table of values, and that of the stations if it is separate."""
    stations, wide = obs.site.to_dataframe().reset_index(drop=True)[["site", "lon", "lat", "height"]], obs.to_pandas()
    long = obs.to_dataframe().reset_index()
    return {
        "long": (long, None),
        "long with stations": (long[["site", "date", "tmax"]], stations),
        "by station": (wide.T.reset_index(), stations),
        "by argument": (stations.join(wide, on="site"), None),
        "by argument with stations": (wide.reset_index(), stations),
    }[layout]


LAYOUTS = ["long", "long with stations", "by station", "by argument", "by argument with stations"]


def save_untidily(table, path, pick):
    """`pick(*choices)` makes each decision on the format."""
    separator, dates, absent = pick(",", ";", "\t", "|"), pick(*DATES), pick("", "NA", "n/a", "-", "NULL", "-9999")
    decimal, pad = "." if separator == "," else pick(".", ","), pick("", " ", "\xa0")
    spelling = {"site": pick("site", "Station", "STATION_ID"), "date": pick("date", "Date", "DATE")}
    spelling |= {"lon": pick("Longitude", "LON", "lng"), "lat": pick("Latitude", "LAT", "Lat (°N)")}

    def cell(value):
        if isinstance(value, float):
            value = absent if np.isnan(value) else repr(value).replace(".", decimal)
        text = value.strftime(dates) if isinstance(value, pd.Timestamp) else value
        return '"' + text.replace('"', '""') + '"' if {separator, '"'} & set(text) else pad + text + pad

    rows = [[spelling.get(name, name) for name in table], *table.astype(object).to_numpy().tolist()]
    lines = [separator.join(map(cell, row)) for row in rows]
    for _ in range(pick(0, 1, 2)):
        lines.insert(pick(*range(len(lines))), pick("", separator * (table.shape[1] - 1)))
    lines[:0] = pick([], ["Daily maxima, by station (°C)", ""], ["# exported 2024-03-01", f"Network{separator}west"])
    ending = pick("\n", "\r\n", "\r")
    content = (ending.join(lines) + pick("", ending)).encode(
        pick("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")
    )
    path.write_bytes(pick(bytes, gzip.compress, bz2.compress)(content))
    return path


def assert_round_trip(obs, layout, folder, pick, seed=0):
    table, stations = laid_out(obs, layout)
    if stations is not None:
        stations = save_untidily(stations.sample(frac=1, random_state=seed), folder / "stations.txt", pick)
    path = save_untidily(table, folder / "values.csv", pick)
    assert_same(sf.read(path, arg="date", values="tmax", stations=stations, na_values=-9999), obs)


@pytest.mark.one_in(41)
@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("layout", LAYOUTS)
def test_untidy_text_reads_as_the_clean_data(tmp_path, layout, seed):
    obs, rng = truth(seed), np.random.default_rng([seed, LAYOUTS.index(layout)])
    assert_round_trip(obs, layout, tmp_path, lambda *choices: choices[rng.integers(len(choices))], seed)


@st.composite
def observations(draw):
    """Networks of any size, with labels of any spelling, numbers of any magnitude, and gaps."""
    text = st.text("abzABZ0123456789éüß _-./#,;|'\"", min_size=1, max_size=8)
    label = st.sampled_from(LABELS) | st.from_regex(r"[0-9]{1,6}", fullmatch=True) | text.map("S{}x".format)
    # "007" and "7" are taken for one station, so a network has only one of them.
    labels = draw(st.lists(label, min_size=2, max_size=7, unique_by=lambda each: each.lower().lstrip("0")))
    sites = len(labels)
    days = draw(st.integers(5, 9))  # from the 10th to the 14th at least, which tells the day from the month
    magnitude = draw(st.sampled_from([0, -7, -3, 2, 9]))  # not -1: in "1,234" the comma may mark thousands
    digits = draw(arrays(int, (sites, days), elements=st.integers(-899, 899), unique=True))
    values = np.array([[float(f"{each}.25e{magnitude}") for each in row] for row in digits])
    gaps = draw(arrays(bool, (sites, days)))
    gaps[0] = False
    gaps[:, 0] = False
    values[gaps] = np.nan
    degrees = st.integers(1, 3000).map(lambda each: round(each / 1000 + 0.0001, 4))
    offsets = draw(arrays(float, (2, sites), elements=degrees, unique=True))
    coords = {
        "site": labels,
        "lon": ("site", (draw(st.integers(-179, 175)) + offsets[0]).round(4)),
        "lat": ("site", (draw(st.integers(-89, 85)) + offsets[1]).round(4)),
        "height": ("site", 1000.0 + 7 * np.arange(sites)),
        "date": pd.date_range(f"{draw(st.integers(1900, 2100))}-{draw(st.integers(1, 12))}-10", periods=days),
    }
    return xr.DataArray(values, coords, ("site", "date"), "tmax")


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=8)
@given(obs=observations(), data=st.data())
def test_any_observations_come_back_from_any_text(tmp_path_factory, layout, obs, data):
    folder = tmp_path_factory.mktemp("text")
    assert_round_trip(obs, layout, folder, lambda *choices: data.draw(st.sampled_from(choices)))


@settings(max_examples=8)
@given(obs=observations(), data=st.data())
def test_the_order_of_rows_and_columns_changes_nothing(obs, data):
    table = laid_out(obs, "long")[0]
    rows = data.draw(st.permutations(table.index.tolist()))
    columns = data.draw(st.permutations(table.columns.tolist()))
    read = sf.read(table.loc[rows, columns], arg="date", values="tmax")
    assert_same(read.sortby("site"), obs.sortby("site"))


@pytest.mark.one_in(3)
@pytest.mark.parametrize("seed", range(60))
def test_damaged_text_is_read_or_refused_in_words(tmp_path, seed):
    rng = np.random.default_rng(seed)
    table, stations = laid_out(truth(), LAYOUTS[seed % 5])
    content = bytearray(table.to_csv(index=False).encode())
    for place in rng.integers(len(content), size=FAULTS):
        content[place : place + rng.integers(4)] = rng.choice([b",", b'"', b"\n", b"-", b"x", b"/", b"\xff", b"9"])
    (tmp_path / "values.csv").write_bytes(content)
    with warnings.catch_warnings(action="ignore", category=sf.SpfdaWarning):
        try:
            read = sf.read(tmp_path / "values.csv", arg="date", values="tmax", stations=stations).tmax
        except ValueError as error:
            if not is_ours(error):
                raise
            return
    # A value may be spoilt only where the damage is, and at most one row or column may be lost with each fault.
    values = read.values[read.notnull().values]
    intact = np.isin(values, truth().values)
    assert read.dims[0] == "site"
    assert np.count_nonzero(~intact) <= 2 * FAULTS
    assert np.count_nonzero(intact) >= truth().count() - FAULTS * max(truth().shape)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_frames_and_workbooks(tmp_path, layout):
    table, stations = laid_out(obs := truth(), layout)
    table = table.rename(columns={"=1+1": "1+1"}).replace("=1+1", "1+1")  # or openpyxl writes a formula
    stations = None if stations is None else stations.replace("=1+1", "1+1")
    obs, before = obs.assign_coords(site=[label.lstrip("=") for label in LABELS]), table.copy()
    assert_same(sf.read(table, arg="date", values="tmax", stations=stations), obs)
    pd.testing.assert_frame_equal(table, before)
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame({"Read me": ["Daily maxima"]}).to_excel(book, sheet_name="notes", index=False)
        table.to_excel(book, sheet_name="values", startrow=2, startcol=1, index=False)
    assert_same(sf.read(tmp_path / "book.xlsx", arg="date", values="tmax", stations=stations), obs)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_index_that_pandas_writes(tmp_path, layout):
    table, stations = laid_out(obs := truth(), layout)
    for indexed in (table, table.set_index(table.columns[0]).rename_axis(None)):
        indexed.to_csv(tmp_path / "values.csv")
        for source in (indexed, tmp_path / "values.csv"):
            assert_same(sf.read(source, arg="date", values="tmax", stations=stations), obs)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_zeros_that_only_the_format_of_a_cell_shows(tmp_path, layout):
    codes = ["007", "012", "130"]
    table, stations = laid_out(obs := truth()[:3].assign_coords(site=codes), layout)
    with pd.ExcelWriter(tmp_path / "book.xlsx", engine="openpyxl") as book:
        table.to_excel(book, sheet_name="values", startrow=2, startcol=1, index=False)
        for cell in (cell for row in book.sheets["values"] for cell in row if cell.value in codes):
            cell.value, cell.number_format = int(cell.value), "000"
    assert_same(sf.read(tmp_path / "book.xlsx", arg="date", values="tmax", stations=stations), obs)


def test_equal_sheets_need_a_choice(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for name, factor in [("old", 1), ("new", 2)]:
            laid_out(factor * truth()[:6], "long")[0].to_excel(book, sheet_name=name, index=False)
    with pytest.raises(ValueError, match="'old', 'new' .* sheet="):
        sf.read(tmp_path / "book.xlsx", arg="date")
    for sheet in ("new", 1):
        assert_same(sf.read(tmp_path / "book.xlsx", arg="date", sheet=sheet), 2 * truth()[:6])


@pytest.mark.parametrize(
    ("heads", "points", "name"),
    [
        ("Jan,Feb,Mar", [1, 2, 3], "value"),
        ("0.5,1.5,10", [0.5, 1.5, 10], "value"),
        ("h00,h06,h12", [0, 6, 12], "value"),
        ("00:00,06:30,24:00", [0, 6.5, 24], "value"),
        ("tmax_1,tmax_2,tmax_3", [1, 2, 3], "tmax"),
        ("pm10 Jan,pm10 Feb,pm10 Mar", [1, 2, 3], "pm10"),
        ("500hPa,700 hPa,850hPa", [500, 700, 850], "value"),
    ],
)
def test_headers_that_hold_the_argument(tmp_path, heads, points, name):
    (tmp_path / "a.csv").write_text(f"site,x,y,no2,{heads}\na,0,0,9,4,5,6\n")
    data = sf.read(tmp_path / "a.csv", arg="t")
    assert (data.t.values.tolist(), data[name].values.tolist(), data.no2.item()) == (points, [[4, 5, 6]], 9)


def test_wide_tables_of_two_variables_and_many_years():
    years = sf.datasets.colorado()[["tmax", "tmin"]].isel(site=slice(4), time=slice(3))
    wide = years.reset_coords(drop=True).to_dataframe().unstack("month")
    wide.columns = [f"{name}_{month}" for name, month in wide.columns]
    xr.testing.assert_equal(sf.read(wide, arg="month", time="time", stations=years), years)


def test_positions_in_rows_under_the_header(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.txt", "month;A;B\nLongitude;1,5;2,5\nLatitude;50;51\n1;4;5\n2;6;7,5\n")
    data = sf.read(tmp_path / "a.zip", arg="month")
    assert (data.lon.values.tolist(), data.value.values.tolist()) == ([1.5, 2.5], [[4, 6], [5, 7.5]])


def test_faults_of_a_table_of_stations():
    table, stations = laid_out(obs := truth(), "long with stations")
    assert_same(sf.read(table.replace("007", "7"), arg="date", stations=stations.rename(columns={"site": "code"})), obs)
    with pytest.warns(sf.SpfdaWarning, match="'007' has no position and is left out"):
        assert_same(sf.read(table, arg="date", stations=stations[1:]), obs[1:])
    with pytest.raises(ValueError, match="'007' has more than one position.* moved="):
        sf.read(table, arg="date", stations=pd.concat([stations, stations[:1].assign(lat=0.0)]))
    with pytest.raises(ValueError, match="different values of 'lat'"):
        sf.read(laid_out(obs, "long")[0], arg="date", stations=stations.assign(lat=0.0))


def test_numbers_as_labels_get_their_zeros_from_the_stations():
    stations = pd.DataFrame({"id": ["120", "007"], "x": [1, 2], "y": 0})
    data = sf.read(pd.DataFrame({"site": [7, 120], "value": [3.0, 4]}), stations=stations)
    assert (data.site.values.tolist(), data.x.values.tolist()) == (["007", "120"], [2, 1])


def test_geodataframes():
    table = laid_out(obs := truth(), "long")[0]
    points = geopandas.GeoDataFrame(
        table.drop(columns=["lon", "lat"]), geometry=geopandas.points_from_xy(table.lon, table.lat), crs=4326
    )
    assert_same(sf.read(points, arg="date"), obs)
    assert_same(
        sf.read(table[["site", "date", "tmax"]], arg="date", stations=points.drop(columns=["date", "tmax"])), obs
    )
    xr.testing.assert_allclose(sf.read(points.to_crs(3857), arg="date").tmax, obs)
    projected = points.to_crs(6933)
    np.testing.assert_array_equal(sf.read(projected, arg="date").x, projected.geometry.x.unique())
    model = sf.InverseDistance().fit(obs)
    np.testing.assert_allclose(model.predict(points[:1]).prediction[0], obs[0])
    with pytest.raises(ValueError, match="set_crs"):
        sf.read(points.set_crs(None, allow_override=True), arg="date")
    with pytest.raises(ValueError, match="row 0.* not a point"):
        sf.read(projected.set_geometry(projected.buffer(1)), arg="date")


@pytest.mark.parametrize("engine", ["h5netcdf", "scipy"])
@pytest.mark.parametrize("layout", ["orthogonal", "contiguous", "indexed", "padded"])
def test_cf_station_series(tmp_path, layout, engine):
    obs = truth()
    site, day = np.nonzero(obs.notnull().values)
    records = {"date": ("record", obs.date.values[day]), "tmax": ("record", obs.values[site, day], {"units": "K"})}
    series = {
        "orthogonal": {"date": obs.date.values, "tmax": (("date", "n"), obs.values.T, {"units": "K"})},
        "contiguous": records | {"count": ("n", np.bincount(site), {"sample_dimension": "record"})},
        "indexed": records | {"owner": ("record", site, {"instance_dimension": "n"})},
        "padded": {"date": (("n", "k"), np.tile(obs.date, (8, 1))), "tmax": (("n", "k"), obs.values, {"units": "K"})},
    }[layout]
    stations = {
        "label": ("n", np.char.encode(LABELS), {"cf_role": "timeseries_id"}),
        "xc": ("n", obs.lon.values, {"standard_name": "longitude"}),
        "yc": ("n", obs.lat.values, {"units": "degrees_north"}),
        "height": ("n", obs.height.values),
    }
    xr.Dataset(series | stations).to_netcdf(tmp_path / "a.cdf", engine=engine, encoding={"tmax": {"_FillValue": -99.0}})
    data = sf.read(tmp_path / "a.cdf", arg="date")
    assert data.tmax.attrs["units"] == "K"
    if layout == "padded":
        data = data.assign_coords(date=data.date[0].variable).swap_dims(obs="date")
    assert_same(data, obs)


@pytest.mark.parametrize("curvilinear", [False, True])
def test_grids_become_sites(tmp_path, curvilinear):
    coords = {
        "time": pd.date_range("2024", periods=3),
        "level": [2.0],
        "latitude": [50.0, 40],
        "longitude": [0.0, 5, 355],
    }
    cube = xr.DataArray(np.zeros((3, 1, 2, 3), "f4"), coords)
    cube = (cube + cube.longitude + 1000 * cube.latitude + cube.time.dt.day / 4).where(cube.longitude != 5, -9999)
    if curvilinear:
        lat, lon = (each.variable.to_base_variable() for each in xr.broadcast(cube.latitude, cube.longitude))
        cube = (
            cube.drop_vars(["latitude", "longitude"])
            .assign_coords(lon=lon, lat=lat)
            .rename(latitude="j", longitude="i")
        )
    cube.to_dataset(name="t2m").to_netcdf(tmp_path / "grid.nc")
    obs = sf.read(tmp_path / "grid.nc", arg="time", na_values=-9999).t2m
    assert obs.sizes == {"site": 4, "time": 3}
    np.testing.assert_array_equal(obs, obs.lon + 1000 * obs.lat + obs.time.dt.day / 4)
    with pytest.warns(sf.SpfdaWarning, match="-9999"):
        sf.read(tmp_path / "grid.nc", arg="time")


@pytest.mark.parametrize("name", ["a.csv.gz", "a.xlsx", "a.nc", "classic.nc"])
def test_half_a_file_is_refused(tmp_path, name):
    obs, path = truth()[:3], tmp_path / name
    if name.endswith(".nc"):
        obs.to_netcdf(path, engine="scipy" if "classic" in name else "h5netcdf")
    else:
        getattr(obs.to_dataframe(), "to_excel" if "xlsx" in name else "to_csv")(path)
    path.write_bytes(path.read_bytes()[: -path.stat().st_size // 4])
    with pytest.raises(ValueError, match="complete"):
        sf.read(path, arg="date")


@pytest.mark.parametrize(("label", "encoding"), [("Москва", "cp1251"), ("Białystok", "cp1250"), ("北京市", "gbk")])
def test_other_code_pages_are_asked_for(tmp_path, label, encoding):
    (tmp_path / "a.csv").write_text(f"site,x,y,v\n{label},0,0,1\n", encoding=encoding)
    with pytest.raises(ValueError, match="row 2 .* encoding="):
        sf.read(tmp_path / "a.csv")
    assert sf.read(tmp_path / "a.csv", encoding=encoding).site.item() == label
