"""For every model, the joint draws and the closed forms describe one distribution."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from estimators import network, once
from numpy.testing import assert_allclose, assert_array_equal

import spfda as sf
from spfda.prediction.predictor import Predictor

pytestmark = pytest.mark.filterwarnings("ignore::spfda.SpfdaWarning")

DRAWS = 1500
DATA = network(40)
CURVES = once(DATA)
GAPPY = CURVES.where(np.random.default_rng(0).uniform(size=CURVES.a.shape) > 0.15)
SMALL = {"latent": sf.Bernstein(1), "beta": sf.Bernstein(1), "max_iter": 30}
FIVE = {
    "kriging": (sf.Kriging(drift="height"), CURVES.a),
    "cokriging": (sf.Cokriging("a"), CURVES),
    "drift kriging": (sf.DriftKriging("a", surface=4), CURVES),
    "f-HDGM": (sf.FHDGM("a", **SMALL), DATA),
    "Bernstein": (sf.BernsteinModel(effect="discrete", degree=1, chains=2, draws=500, seed=0), CURVES.a[:15]),
}
VARIANTS = {
    "kriging with gaps": (sf.Kriging(), GAPPY.a),
    "kriging without one point": (sf.Kriging(), CURVES.a.where(CURVES.t != 3)),
    "kriging over time": (sf.Kriging(drift="height"), DATA.a.where((DATA.time > 2) | (DATA.x > 0.3))),
    "local kriging": (sf.Kriging(neighbors=12), CURVES.a),
    "smoothed kriging": (sf.Kriging(), sf.smooth(CURVES.a, sf.BSpline(4))),
    "cokriging with gaps": (sf.Cokriging("a", structures=2), GAPPY),
    "cokriging with a surface": (sf.Cokriging("a", surface=4), CURVES),
    "cokriging in tiles": (sf.Cokriging("a", neighbors=10), CURVES),
}
MODELS = FIVE | VARIANTS

rng = np.random.default_rng(1)
PLACES = pd.DataFrame({"x": rng.uniform(0.3, 0.7, 12), "y": rng.uniform(0.3, 0.7, 12), "height": rng.normal(size=12)})


@cache
def fitted(name):
    model, data = MODELS[name]
    return model.fit(data)


def options(name):
    """Points on and between the observed ones, and for f-HDGM one time within the data and one forecast."""
    return {"at": [0, 2.5, 3, 6], "noise": True} | ({"time": [3, 8]} if name == "f-HDGM" else {})


@cache
def drawn(name):
    return fitted(name).simulate(PLACES, draws=DRAWS, seed=0, **options(name))


def assert_share(below, level):
    """The share of draws that is `below` each value is the `level`, within five standard errors."""
    assert_allclose(below.mean("draw"), level, atol=5 * np.sqrt(level * (1 - level) / DRAWS))


@pytest.mark.parametrize("name", MODELS)
def test_draws_have_the_mean_and_the_sd_of_the_prediction(name):
    field = fitted(name).predict(PLACES, **options(name))
    assert drawn(name).dims == ("draw", *field.prediction.dims)
    assert (abs(drawn(name).mean("draw") - field.prediction) < 5 * field.sd / np.sqrt(DRAWS)).all()
    ratio = drawn(name).std("draw") / field.sd
    assert_allclose(ratio, 1, atol=0.12)
    assert_allclose(ratio.mean(), 1, atol=0.03)


@pytest.mark.parametrize("name", MODELS)
def test_draws_fall_below_each_quantile_as_often_as_it_says(name):
    for level in (0.025, 0.25, 0.5, 0.9):
        assert_share(drawn(name) < fitted(name).quantiles(PLACES, level, **options(name)), level)
    limit = float(drawn(name).median())
    chance = fitted(name).exceedance(PLACES, limit, **options(name))
    assert_allclose((drawn(name) > limit).mean("draw"), chance, atol=5 * 0.5 / np.sqrt(DRAWS))


@pytest.mark.parametrize("name", MODELS)
def test_the_means_of_the_draws_have_the_band_of_the_average(name):
    means = drawn(name).mean("site")
    closed = fitted(name).average(PLACES, **options(name))
    assert (abs(means.mean("draw") - closed.prediction) < 5 * closed.sd / np.sqrt(DRAWS)).all()
    assert_allclose(means.std("draw"), closed.sd, rtol=0.1)
    assert_share(means < closed.lower, 0.025)
    assert_share(means > closed.upper, 0.025)
    ends = means.quantile([0.025, 0.975], "draw").values
    width = (ends[1] - ends[0]) / (closed.upper - closed.lower)
    assert 0.9 < width.mean() < 1.05  # a calibrated band is widened on purpose, by up to a tenth


@pytest.mark.parametrize("name", FIVE)
def test_a_place_gets_one_draw_however_often_it_is_listed(name):
    model = fitted(name)
    draws = model.simulate(PLACES.iloc[[0, 1, 0, 0]].reset_index(drop=True), draws=3, seed=0, **options(name))
    assert_array_equal(draws.isel(site=[2, 3]), draws.isel(site=[0, 0]))
    assert (draws.isel(site=0) != draws.isel(site=1)).all()

    single = model.average(PLACES[:1], **options(name))
    repeated = model.average(PLACES.iloc[[0] * 10].reset_index(drop=True), **options(name))
    xr.testing.assert_allclose(repeated, single)


def test_one_position_with_two_values_of_a_covariate_is_two_places():
    tower = pd.DataFrame({"x": 0.5, "y": 0.5, "height": [0.0, 2.0]})
    model = sf.Kriging(drift="height", calibrate=False).fit(CURVES.a + 30 * CURVES.height)
    draws = model.simulate(tower, draws=DRAWS, seed=0)
    field = model.predict(tower)
    assert (abs(draws.mean("draw") - field.prediction) < 5 * field.sd / np.sqrt(DRAWS)).all()
    assert (field.prediction.diff("site") > 30).all()


@pytest.mark.parametrize("name", ["cokriging", "cokriging with gaps", "cokriging with a surface", "drift kriging"])
def test_draws_of_several_variables_pass_through_the_response(name):
    data = MODELS[name][1]
    draws = fitted(name).simulate(data, draws=2, seed=0)
    assert_allclose(draws.where(data.a.notnull()), data.a.broadcast_like(draws), atol=1e-4)


def test_covariates_at_the_targets_narrow_the_draws_and_the_average_of_cokriging():
    model = sf.Cokriging("a", calibrate=False).fit(CURVES.isel(site=slice(30)))
    informed = CURVES[["b"]].isel(site=slice(30, None))
    draws = model.simulate(informed, draws=DRAWS, seed=0)
    assert (model.predict(informed).sd < model.predict(informed.site).sd).all()
    assert_allclose(draws.std("draw"), model.predict(informed).sd, rtol=0.1)
    assert_allclose(draws.mean("site").std("draw"), model.average(informed).sd, rtol=0.07)


@pytest.mark.parametrize("name", ["cokriging", "drift kriging"])
def test_unconditional_draws_have_the_fitted_variance(name):
    model = fitted(name)
    covariance = model.covariance_.marginal("a") if name == "cokriging" else model.covariance_
    draws = model.simulate(PLACES[:2], draws=5000, conditional=False, seed=0)
    assert_allclose(draws.var("draw").integrate("t"), covariance.variance, rtol=0.07)


def test_what_a_model_lacks_is_refused_by_name():
    with pytest.raises(ValueError, match="Cokriging has one curve for each place, and no time="):
        fitted("cokriging").simulate(PLACES, time=[1])
    with pytest.raises(ValueError, match="Leave out conditional=False"):
        fitted("Bernstein").simulate(PLACES, conditional=False)


@pytest.mark.parametrize("model", [sf.Kriging, sf.Cokriging, sf.DriftKriging, sf.FHDGM, sf.BernsteinModel])
def test_every_model_has_the_same_two_ancestors(model):
    ours = [base.__name__ for base in model.__mro__[1:] if base.__module__.startswith("spfda")]
    assert ours == ["Predictor", "Estimator"]
    assert all(getattr(model, name) is getattr(Predictor, name) for name in ("quantiles", "exceedance", "average"))
