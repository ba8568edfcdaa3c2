"""Means over many regions: against shapely's areas, one region at a time, and joint draws."""

import geopandas
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from numpy.testing import assert_allclose
from test_draws import FIVE, PLACES, fitted, options

import spfda as sf
from spfda.__main__ import main
from spfda.core.crs import as_wkt, converted, with_crs

TMAX = sf.datasets.colorado_normals().tmax[::5]
CELLS = sf.grid(TMAX, spacing=0.5, bounds=(-108, -103, 37.5, 40.5))
PEOPLE = xr.DataArray(np.random.default_rng(0).lognormal(3, 1.5, (7, 11)), {"lat": CELLS.lat, "lon": CELLS.lon})
TOWN = shapely.Point(-105.1, 39.6).buffer(0.04)
SHAPES = {
    "west": shapely.Polygon([(-107.9, 37.7), (-106.1, 38.1), (-107.2, 40.3)]),
    "ring": shapely.Point(-105.1, 39.4).buffer(0.9) - TOWN,
    "town": TOWN,
    "isles": shapely.box(-104, 37.6, -103.3, 38.1) | shapely.box(-103.6, 40, -103.1, 40.4),
}
COUNTIES = geopandas.GeoDataFrame({"name": list(SHAPES)}, geometry=list(SHAPES.values()), crs=4326)


@pytest.fixture(scope="module")
def model():
    return sf.Kriging().fit(TMAX)


@pytest.fixture(scope="module")
def shares():
    lon, lat = np.meshgrid(CELLS.lon, CELLS.lat)
    boxes = shapely.box(lon - 0.25, lat - 0.25, lon + 0.25, lat + 0.25)
    areas = [shapely.area(shapely.intersection(shape, boxes)) for shape in SHAPES.values()]
    return xr.DataArray(areas, {"region": list(SHAPES), "lat": CELLS.lat, "lon": CELLS.lon})


def mean_of(field, weights):
    return field.weighted(weights).mean(["lat", "lon"]).transpose("region", ...)


@pytest.mark.parametrize("weights", [None, PEOPLE, PEOPLE.T, PEOPLE.values, PEOPLE[::-1], "people"])
def test_each_cell_counts_by_its_share(model, shares, weights):
    found = model.average(COUNTIES, by="name", weights=weights, targets=CELLS.assign(people=PEOPLE))
    amounts = np.cos(np.radians(CELLS.lat)) if weights is None else PEOPLE
    assert found.region.values.tolist() == list(SHAPES)
    assert_allclose(found.prediction, mean_of(model.predict(CELLS).prediction, shares * amounts))


def test_bands_and_statistics_agree_with_joint_draws(model, shares):
    draws = model.simulate(CELLS, draws=2000, seed=1)
    means = mean_of(draws, shares * PEOPLE)
    asked = {"by": "name", "weights": PEOPLE, "targets": CELLS}
    assert_allclose(model.average(COUNTIES, **asked).sd, means.std("draw"), rtol=0.1)
    assert_allclose(model.average(COUNTIES, over_argument=True, **asked).sd, means.mean("month").std("draw"), rtol=0.1)

    warmest = model.average(COUNTIES, statistic=lambda curves: curves.max("month"), draws=1000, **asked)
    expected = mean_of(draws.max("month"), shares * PEOPLE)
    assert_allclose(warmest.sd, expected.std("draw"), rtol=0.1)
    assert (abs(warmest.prediction - expected.mean("draw")) < 0.2 * warmest.sd).all()


@pytest.mark.parametrize("name", [*FIVE, "kriging over time", "local kriging"])
def test_many_regions_get_what_each_gets_alone(name):
    places = PLACES.iloc[[0, 1, 2]].assign(district=["b", "a", "b"])
    asked = options(name) | {"simultaneous": True}
    together = fitted(name).average(places, by="district", **asked)
    for district, own in places.groupby("district"):
        xr.testing.assert_allclose(together.sel(region=district, drop=True), fitted(name).average(own, **asked))


def test_polygons_without_targets_and_rows_that_share_a_name(model):
    table = COUNTIES[:3].assign(side=["west", "east", "east"])
    found = model.average(table, by="side", at=7)
    for side, rows in table.groupby("side"):
        xr.testing.assert_allclose(found.sel(region=side).reset_coords(drop=True), model.average(rows, at=7))
    assert model.average(table.set_axis([7, 8, 9]), by=True, targets=CELLS).region.values.tolist() == [7, 8, 9]


def test_a_fine_raster_in_another_crs_is_added_up(model, tmp_path):
    x, y = np.arange(200e3, 700e3, 2e3), np.arange(4520e3, 4130e3, -2e3)
    people = np.zeros((len(y), len(x)))
    towns = {(-107.45, 38.1): 3000, (-107.1, 39.4): 1000}  # neither is at the centre of a cell
    for (lon, lat), count in towns.items():
        east, north = converted(np.array([lon]), np.array([lat]), "EPSG:4326", "EPSG:32613")[0]
        people[np.abs(y - north).argmin(), np.abs(x - east).argmin()] = count
    raster = with_crs(xr.DataArray(people, {"y": y, "x": x}, name="people"), as_wkt(32613))
    sf.write(raster, tmp_path / "people.tif")

    nearest = model.predict({"lon": [-107.5, -107], "lat": [38, 39.5]}).prediction
    expected = 0.75 * nearest[0] + 0.25 * nearest[1]
    with pytest.warns(sf.SpfdaWarning, match="zero or missing throughout 'ring', 'town', 'isles'"):
        found = model.average(COUNTIES.to_crs(5070), by="name", weights=tmp_path / "people.tif", targets=CELLS)
    assert_allclose(found.prediction[0], expected)
    assert found.sd[1:].isnull().all()
    assert_allclose(model.average(CELLS, weights=raster).prediction, expected)

    exact = model.predict({"lon": [-107.45, -107.1], "lat": [38.1, 39.4]}).prediction
    assert_allclose(model.average(SHAPES["west"], weights=raster).prediction, [0.75, 0.25] @ exact.values, atol=0.15)


def test_a_heavy_cell_is_in_the_sample_of_a_large_region(model):
    cells = sf.grid(TMAX, size=100)
    people = np.full((cells.sizes["lat"], cells.sizes["lon"]), 1e-6)
    people[30, 41] = 1000
    there = model.predict(cells.isel(lat=[30], lon=[41]), at=7)
    assert_allclose(model.average(cells, weights=people, at=7).sd, there.sd.item(), rtol=1e-3)


def test_longitudes_may_be_counted_either_way(model):
    eastwards = CELLS.assign_coords(lon=CELLS.lon + 360)
    expected = model.average(COUNTIES, by="name", targets=CELLS)
    xr.testing.assert_allclose(model.average(COUNTIES, by="name", targets=eastwards), expected)


def test_regions_beyond_the_targets(model):
    shapes = [TOWN, shapely.box(-103.2, 38, -101, 39), shapely.box(-95, 38, -94, 39)]
    table = geopandas.GeoDataFrame(geometry=shapes, index=["town", "edge", "far"], crs=4326)
    with pytest.warns(sf.SpfdaWarning, match="less than half of 'edge'"), pytest.warns(match="in or near 'far'"):
        found = model.average(table, by=True, targets=CELLS, at=7)
    assert found.upper.notnull().values.ravel().tolist() == [True, True, False]

    points = CELLS.stack(site=["lat", "lon"])
    nearest = model.predict({"lon": -105, "lat": 39.5}).prediction
    assert_allclose(model.average(table[:1], by=True, targets=points).prediction, nearest)


def test_masks_of_numbers(model):
    mask = PEOPLE > 30
    expected = model.average(mask)
    for region in mask.astype(int), xr.ones_like(PEOPLE).where(mask), CELLS.assign_coords(inside=mask * 1.0):
        xr.testing.assert_allclose(model.average(region), expected)
    xr.testing.assert_allclose(model.average(CELLS, weights=mask), expected)
    for region in PEOPLE, PEOPLE.where(mask), model.predict(CELLS).prediction.where(mask):
        with pytest.raises(ValueError, match="not a mask of ones and zeros.*weights="):
            model.average(region)


@pytest.mark.parametrize(
    ("region", "asked", "message"),
    [
        (COUNTIES, {"by": "Name"}, "not among the columns 'name'"),
        (COUNTIES.assign(name=["a", None, "b", "c"]), {"by": "name"}, "missing in row 1"),
        (COUNTIES.set_geometry([TOWN, None, TOWN, TOWN], crs=4326), {"by": "name"}, "'ring' has no area"),
        (COUNTIES.to_crs(32613).set_crs(None, allow_override=True), {"by": "name"}, "not degrees"),
        (TOWN, {"by": "name"}, "GeoDataFrame"),
        (COUNTIES, {"by": "name", "weights": PEOPLE.values}, "targets="),
        (CELLS, {"weights": PEOPLE.where(PEOPLE > 5, -9999)}, "cannot be -9999"),
        (CELLS, {"weights": 0 * PEOPLE}, "zero or missing throughout"),
        (CELLS, {"weights": "people"}, "no file"),
        (TOWN, {"weights": PEOPLE.assign_coords(lat=PEOPLE.lat - 20)}, "Does it cover"),
    ],
)
def test_bad_input(model, region, asked, message):
    with pytest.raises(ValueError, match=message):
        model.average(region, **asked)


def test_a_missing_drift_points_to_targets():
    with pytest.raises(ValueError, match="'elevation' is needed.*targets="):
        sf.Kriging(drift="elevation", calibrate=False).fit(TMAX).average(COUNTIES, by="name")


def test_the_result_is_joined_drawn_and_written(model, tmp_path):
    found = model.average(COUNTIES, by="name", targets=CELLS)
    july = found.prediction.sel(month=7).values
    assert_allclose(COUNTIES.join(found.sel(month=7).to_dataframe(), on="name").prediction, july)

    for ending in ("nc", "csv", "gpkg", "geojson"):
        sf.write(found, tmp_path / f"means.{ending}")
    assert_allclose(pd.read_csv(tmp_path / "means.csv").query("month == 7").prediction, july)
    for ending in ("gpkg", "geojson"):
        table = geopandas.read_file(tmp_path / f"means.{ending}")
        assert_allclose(table.prediction_7, july)
        assert (shapely.hausdorff_distance(table.geometry, COUNTIES.geometry) < 1e-9).all()

    figure = sf.plot_map(xr.load_dataset(tmp_path / "means.nc"), at=7)
    assert_allclose(figure.axes[0].collections[0].get_array(), july[[0, 1, 2, 3, 3]])
    plt.close(figure)


def test_the_command(model, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    sf.save(model, "model.nc")
    sf.write(PEOPLE, "people.tif")
    COUNTIES.to_file("counties.gpkg")
    flags = ["--model", "model.nc", "--by", "name", "--weights", "people.tif", "--out", "means.csv"]
    assert main(flags) == 1
    assert "Give --regions too" in capsys.readouterr().err
    assert main([*flags, "--regions", "counties.gpkg"]) == 0
    expected = model.average(COUNTIES, by="name", weights=PEOPLE)
    assert_allclose(pd.read_csv("means.csv").prediction, expected.prediction.values.ravel(), rtol=1e-6)
    assert (tmp_path / "means.png").exists()
