"""Every estimator, given awkward data, answers rightly or says what is wrong. None touches its input."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from estimators import (
    DATA,
    ESTIMATORS,
    EVERY,
    PLACES,
    PREDICTORS,
    assert_close,
    assert_plausible,
    curves,
    moved,
    network,
    once,
    run,
    unscaled,
    usual,
)
from helpers import bordered_kriging

import spfda as sf

every_estimator = pytest.mark.parametrize("name", EVERY)


def with_twins(gap):
    return moved(DATA, x=np.r_[DATA.x[1] + gap, DATA.x[1:]], y=np.r_[DATA.y[1], DATA.y[1:]])


def on_earth(table, west, south, width=10, start=-180):
    degrees = {"lon": (west + width * table["x"] - start) % 360 + start, "lat": south + 10 * table["y"]}
    if isinstance(table, pd.DataFrame):
        return table.assign(**degrees).drop(columns=["x", "y"])
    return table.assign_coords(degrees).drop_vars(["x", "y"])


def dated(unit):
    days = {
        dim: (np.datetime64("2020-01-01") + np.arange(DATA.sizes[dim])).astype(f"M8[{unit}]") for dim in ("t", "time")
    }
    return DATA.assign_coords(days)


SAME = {
    "integers": (DATA.assign(a=DATA.a.astype("int16")).assign_coords(t=DATA.t.astype("uint8")), PLACES),
    "float32": (DATA.assign(a=DATA.a.astype("float32")).assign_coords(t=DATA.t.astype("float32")), PLACES),
    "unsorted": (
        DATA.isel(t=[3, 0, 6, 2, 1, 5, 4], time=[0, 5, 2, 1, 7, 6, 3, 4]).transpose("t", "time", "site"),
        PLACES,
    ),
    "seconds": (dated("s"), PLACES),
    "nanoseconds": (dated("ns"), PLACES),
    "zoned dates": (DATA.assign_coords(t=pd.date_range("2020", periods=7, tz="Asia/Tokyo")), PLACES),
    "large argument": (DATA.assign_coords(t=DATA.t + 1.7e9), PLACES),
    "metres": (moved(DATA, x=DATA.x * 1e3 + 5e5, y=DATA.y * 1e3 + 5e6), PLACES * [1e3, 1e3, 1] + [5e5, 5e6, 0]),
    "stacked": (DATA.drop_vars("site").set_index(site=["x", "y"]), PLACES),
    "lazy": (DATA.chunk(site=5), PLACES),
}


@pytest.mark.one_in(12)
@every_estimator
@pytest.mark.parametrize("form", SAME)
def test_the_form_of_the_data_changes_nothing(name, form):
    assert_close(run(name, *SAME[form]), usual(name))


@pytest.mark.one_in(11)
@every_estimator
@pytest.mark.parametrize("factor", [1e9, 1e-9])
def test_units_of_any_size(name, factor):
    assert_close(unscaled(name, run(name, DATA * factor), factor), usual(name))


@pytest.mark.one_in(5)
@pytest.mark.parametrize("name", PREDICTORS)
def test_a_level_of_a_billion(name):
    prediction, *rest = run(name, DATA + 1e9)
    assert_close([prediction - 1e9, *rest[:-1]], usual(name)[:-1])


@pytest.mark.one_in(11)
@every_estimator
def test_the_date_line_and_longitudes_to_360(name):
    expected = run(name, on_earth(DATA, -5, 40), on_earth(PLACES, -5, 40))
    for west, start in [(175, -180), (-5, 0)]:
        results = run(name, on_earth(DATA, west, 40, start=start), on_earth(PLACES, west, 40))
        if name != "simulation":  # its draws follow the order of the points in space
            assert_close(results, expected)


@pytest.mark.one_in(13)
@every_estimator
def test_at_a_pole_longitude_means_nothing(name):
    around = on_earth(DATA, 0, 80, width=360)
    around = moved(around, lat=np.r_[90, 90, around.lat[2:]])
    places = on_earth(PLACES, 0, 80, width=360)
    results = run(name, around, places)
    assert_plausible(name, around, results)
    again = run(name, moved(around, lon=np.r_[0, 0, around.lon[2:]]), places)
    if name == "local kriging":  # in its calibration, the two sites at the pole tie for last neighbour
        assert_close(again[:1], results[:1])
    else:
        assert_close(again, results)


@pytest.mark.one_in(10)
@every_estimator
def test_sites_a_hair_apart_are_twins(name):
    assert_close(run(name, with_twins(1e-12)), run(name, with_twins(0)))


@pytest.mark.one_in(10)
@pytest.mark.parametrize("name", [name for name in ESTIMATORS if "smooth" not in name and name != "two steps"])
def test_a_site_without_data_is_left_out_with_a_warning(name):
    assert_close(run(name, DATA.where(DATA.site != 3)), run(name, DATA.drop_isel(site=3)))
    if "cokriging" not in name and name not in ("drift kriging", "cross-variogram"):  # there it is usual
        with pytest.warns(sf.SpfdaWarning) as caught:
            EVERY[name](DATA.where(DATA.site != 3), PLACES)
        assert any("Site 3 has no data" in str(each.message) for each in caught)


@pytest.mark.one_in(14)
@every_estimator
@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.study) for seed in range(2, 6))])
def test_random_mixtures_of_faults(name, seed):
    """Sites that coincide and gaps must work, and odd units and a shuffled argument must then change nothing."""
    rng = np.random.default_rng(seed)
    data = network(int(rng.integers(6, 30)), seed)
    factor = 10.0 ** rng.integers(-9, 10)
    data = moved(data, x=data.x.round(rng.integers(1, 3)), y=data.y.round(1))
    data = data.where((rng.uniform(size=data.a.shape) > rng.uniform(0, 0.3)) | (data.site < 3).values[:, None, None])
    results = run(name, data)
    assert_plausible(name, data, results)
    assert_close(unscaled(name, run(name, factor * data.isel(t=rng.permutation(7))), factor), results)


@every_estimator
@pytest.mark.parametrize(
    ("data", "message"),
    [(on_earth(DATA, 30, 116), "swapped"), (on_earth(DATA, 0, 0).assign_coords(lon=5e5 * DATA.x.variable), "metres")],
    ids=["latitude 116", "metres"],
)
def test_impossible_degrees_are_refused_with_the_likely_cause(name, data, message):
    with pytest.raises(ValueError, match=message):
        run(name, data)


@pytest.mark.parametrize("name", [name for name in EVERY if name != "partitions"])
def test_infinities_are_refused(name):
    with pytest.raises(ValueError, match="infinite values at site 3"):
        run(name, DATA.where((DATA.site != 3) | (DATA.t != 2), -np.inf))


@pytest.mark.one_in(3)
@pytest.mark.parametrize("name", [name for name in PREDICTORS if name != "inverse distance"])
def test_pure_noise_is_called_pure_nugget(name):
    rng = np.random.default_rng(0)
    model, take = PREDICTORS[name]
    with pytest.warns(sf.SpfdaWarning) as caught:
        model().fit(take(DATA.map(lambda each: each.copy(data=rng.normal(size=each.shape)))))
    assert any("pure nugget" in str(each.message) for each in caught)


@pytest.mark.one_in(3)
@pytest.mark.parametrize("name", PREDICTORS)
@pytest.mark.filterwarnings("ignore::spfda.SpfdaWarning")
def test_awkward_questions(name):
    model, take = PREDICTORS[name]
    model = model().fit(take(data := on_earth(DATA, 0, 40)))
    at_sites = model.predict(data.site.coords.to_dataset())
    assert all(np.isfinite(each).all() and (key == "prediction" or (each >= 0).all()) for key, each in at_sites.items())
    with pytest.raises(ValueError, match="the targets by 'x', 'y'"):
        model.predict(PLACES)
    with pytest.raises(ValueError, match="outside"):
        model.predict(on_earth(PLACES, 0, 40), at=[9])
    with pytest.raises(ValueError, match="'lat' is missing"):
        model.predict(on_earth(PLACES, 0, 40).assign(lat=[41, np.nan, 42]))


@pytest.mark.parametrize(
    ("model", "data"),
    [
        (sf.Kriging(drift="height"), curves(DATA)),
        (sf.Cokriging("a", drift="height"), once(DATA)),
        (sf.DriftKriging("a", covariates="height"), once(DATA)),
        (sf.FHDGM("a", covariates="height", latent=sf.Bernstein(1)), DATA),
    ],
)
@pytest.mark.parametrize("places", [PLACES.drop(columns="height"), PLACES.assign(height=[0, np.nan, 1])])
def test_a_covariate_that_the_targets_lack(model, data, places):
    with pytest.raises(ValueError, match="'height'"):
        model.fit(data).predict(places)


@pytest.mark.parametrize("neighbors", [None, 20])
@pytest.mark.parametrize("data", [DATA, with_twins(0), with_twins(1e-7)], ids=["apart", "twins", "close"])
def test_a_gaussian_model_without_a_nugget(data, neighbors):
    smooth = 0 * curves(data) + np.sin(3 * data.x) + data.y
    with warnings.catch_warnings(action="ignore", category=sf.SpfdaWarning):
        field = sf.Kriging(covariance=sf.Gaussian(range=5), neighbors=neighbors).fit(smooth).predict(PLACES)
    np.testing.assert_allclose(field.prediction[:, 0], np.sin(3 * PLACES.x) + PLACES.y, atol=0.05)
    assert (field.sd >= 0).all()


@pytest.mark.parametrize("sites", [1, 2, 24])
def test_more_neighbours_than_sites(sites):
    obs, covariance = curves(DATA)[:sites], sf.Exponential(sill=6, range=0.3, nugget=1)
    field = sf.Kriging(covariance=covariance, neighbors=100).fit(obs).predict(PLACES)
    values, variances = bordered_kriging(covariance, obs, PLACES)
    np.testing.assert_allclose(field.prediction, values)
    np.testing.assert_allclose(field.integrated_variance, variances[:, 0])
    many, every = (sf.FHDGM("a", latent=sf.Bernstein(1), neighbors=n, max_iter=0).fit(DATA) for n in (100, "all"))
    xr.testing.assert_allclose(many.predict(PLACES), every.predict(PLACES))


@pytest.mark.parametrize(
    "call",
    [
        lambda: sf.variogram(curves(DATA), max_lag=1e-4),
        lambda: sf.variogram_cloud(curves(DATA), max_lag=1e-4),
        lambda: sf.cross_variogram(once(DATA), max_lag=1e-4),
        lambda: sf.centered_variograms(curves(DATA), max_lag=1e-4),
        lambda: sf.VariogramClustering(2, method="dca", max_lag=1e-4).fit(curves(DATA)),
    ],
)
def test_a_maximum_lag_under_the_closest_spacing(call):
    with pytest.raises(ValueError, match="max_lag"):
        call()


@pytest.mark.one_in(6)
@pytest.mark.parametrize("name", PREDICTORS)
def test_a_point_of_the_curves_that_nobody_measured(name):
    data = DATA.where(DATA.t != 0)
    results = run(name, data)
    assert results[0].shape[-1] == 7
    assert_plausible(name, data, results)


def test_regression_at_a_point_that_nobody_measured():
    with pytest.warns(sf.SpfdaWarning, match="coefficients are missing"):
        sf.regress(curves(DATA.where(DATA.t != 0)), "height")
