"""The CRS travels with the data, and positions that cannot be right are reported."""

from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pyproj import CRS

import spfda as sf

pytestmark = pytest.mark.filterwarnings("error:.*(target|bounds|degrees|position|0, 0):spfda.SpfdaWarning")
CASES = Path(__file__).with_name("cases")
ALPS = pd.read_csv(CASES / "alps_with_elevation.csv")
POINTS = geopandas.GeoDataFrame(
    ALPS.drop(columns=["lon", "lat"]), geometry=geopandas.points_from_xy(ALPS.lon, ALPS.lat), crs=4326
)
TARGETS = (
    POINTS[POINTS.month == 1][:4].drop(columns=["month", "v"]).set_geometry(POINTS.geometry[:48:12].translate(0.1, 0.1))
)


def warned(match):
    return pytest.warns(sf.SpfdaWarning, match=match)


def fitted(kind, crs):
    data = sf.read(POINTS.to_crs(crs), arg="month")
    east = "lon" if crs == 4326 else "x"
    if kind == "fhdgm":
        years = xr.concat([data, data + 1, data[["v"]] * 1.1], "time").assign_coords(time=[1, 2, 3])
        return sf.FHDGM(latent=sf.Fourier(3, domain=(0, 12)), max_iter=2, calibrate=False).fit(years.v)
    return {
        "kriging": lambda: sf.Kriging(drift=[east, "elevation"]).fit(data.v),
        "distance": lambda: sf.InverseDistance().fit(data.v),
        "cokriging": lambda: sf.Cokriging("v").fit(data.assign(w=data.v**2)),
        "drift": lambda: sf.DriftKriging("v", covariates=["elevation"], surface=4).fit(data),
        "bayes": lambda: sf.BernsteinModel(degree=1, effect="continuous", chains=1, draws=20, seed=0).fit(data.v[:8]),
    }[kind]()


@pytest.mark.one_in(3)
@pytest.mark.parametrize(
    ("kind", "crs"),
    [("kriging", 4326), *((kind, 32632) for kind in ("kriging", "distance", "cokriging", "drift", "fhdgm", "bayes"))],
)
def test_targets_in_any_crs_get_the_same_curves(kind, crs, tmp_path):
    sf.save(model := fitted(kind, crs), tmp_path / "model.nc")
    expected, loaded = model.predict(TARGETS.to_crs(crs)).prediction, sf.load(tmp_path / "model.nc")
    for other in (3035, 4326, 3857):
        field = loaded.predict(TARGETS.to_crs(other))
        np.testing.assert_allclose(field.prediction, expected, atol=1e-5)
    assert CRS(loaded.predict(TARGETS.to_crs(3035)).spatial_ref.crs_wkt).to_epsg() == 3035
    if crs != 4326:
        bare = {"x": expected.x.values, "y": expected.y.values, "elevation": TARGETS.elevation.values}
        assert CRS(loaded.predict(bare).spatial_ref.crs_wkt).to_epsg() == crs


def test_a_region_in_another_crs():
    model = sf.Kriging().fit(sf.read(POINTS.to_crs(32632), arg="month").v)
    area = POINTS[:1].to_crs(32632).buffer(30_000)
    np.testing.assert_allclose(model.average(area.to_crs(4326)).prediction, model.average(area).prediction, rtol=1e-3)


def test_columns_and_their_crs_can_be_named():
    utm = POINTS.to_crs(32632).geometry
    table = ALPS.drop(columns=["lon", "lat"]).assign(E=utm.x, N=utm.y)
    xr.testing.assert_identical(
        sf.read(table, arg="month", x="E", y="N", crs=32632), sf.read(POINTS.to_crs(32632), arg="month")
    )
    with pytest.raises(ValueError, match="not a known CRS"):
        sf.read(table, arg="month", x="E", y="N", crs="UTM")
    with pytest.raises(ValueError, match="crs="):
        sf.Kriging().fit(sf.read(table, arg="month", x="E", y="N").v).predict(TARGETS)


def test_degrees_named_x_and_y():
    with warned("look like degrees.* crs='EPSG:4326'"):
        sf.read(CASES / "degrees_as_x_y.csv", arg="month")
    for options in ({"crs": "EPSG:4326"}, {"lon": "x", "lat": "y"}):
        assert sf.read(CASES / "degrees_as_x_y.csv", arg="month", **options).lon[0] == -83.7813
    assert sf.read(CASES / "degrees_as_x_y.csv", arg="month", x="x", y="y").x[0] == -83.7813


def test_sites_without_a_true_position():
    with warned("'S03', 'S04' has no position and is left out"):
        assert sf.read(CASES / "unplaced.csv", arg="month").sizes["site"] == 18
    table = ALPS.copy()
    table.loc[:11, ["lon", "lat"]] = 0
    with warned("'S00' is at 0, 0"):
        sf.read(table, arg="month")
    for source, codes in [(table, {"lat": 0}), (table.replace(0, -999), ())]:
        with warned("'S00' has no position"):
            assert sf.read(source, arg="month", na_values=codes).sizes["site"] == 19


def test_targets_and_bounds_that_miss_the_network():
    model = sf.Kriging().fit(obs := sf.read(ALPS, arg="month").v)
    with warned("if lon and lat were swapped"):
        model.predict({"lon": [47.0, 48], "lat": [9.0, 11]})
    with warned("far outside the network"):
        model.exceedance({"lon": -10.0, "lat": 47.0}, 10)
    model.predict({"lon": [10.0, 100], "lat": 47.0})
    with warned(r"as \(west, south, east, north\)"):
        sf.grid(obs, bounds=(8, 46, 12, 49))
    with warned("bounds miss the sites"):
        sf.grid(obs, bounds=(-12, -8, 46, 49))
    model.predict(sf.grid(obs, size=8, bounds=(-20, 40, 30, 65)), chunks=2).compute()


def test_a_covariate_of_the_targets_with_codes_and_gaps():
    model, dem = (
        sf.Kriging(drift="elevation").fit(sf.read(ALPS, arg="month").v),
        xr.load_dataset(CASES / "coded_elevation.nc"),
    )
    with warned("'elevation' has the value -9999 at 2 of the targets"):
        whole = model.predict(dem).prediction
    for targets in (dem.where(dem > -9999), dem.elevation.where(dem.elevation > -9999)):
        np.testing.assert_allclose(model.predict(targets).prediction, whole.where(dem.elevation > -9999))
    with pytest.raises(ValueError, match="'elevation' is missing"):
        model.predict({"lon": 10, "lat": 47, "elevation": np.nan})
