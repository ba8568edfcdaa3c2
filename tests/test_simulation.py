"""Simulated fields have the moments that they should."""

import numpy as np
import pytest
import xarray as xr
from helpers import exponential, field, positions, targets
from numpy.testing import assert_allclose

import spfda as sf

MODEL = sf.Exponential(sill=2.0, range=0.3, nugget=0.2)


def test_covariance_in_space_and_along_the_curve():
    places, basis, t = targets(4), sf.Bernstein(1, domain=(0, 1)), [0, 0.5]
    models = [MODEL, sf.Exponential(sill=3, range=2)]
    draws = sf.simulate(places, models, basis=basis, at=t, mean=[1, 2], noise=0.5, draws=100_000, seed=0)
    points = positions(places)
    terms = [np.kron(exponential(m, points, points), np.outer(f, f)) for m, f in zip(models, basis(t).T, strict=True)]
    assert_allclose(np.cov(draws.values.reshape(-1, 8).T), sum(terms) + 0.25 * np.eye(8), atol=0.04)
    assert_allclose(draws.mean(["draw", "site"]), [1, 2], atol=0.02)


def test_a_large_field_has_the_right_variogram():
    obs = sf.simulate(targets(6000), MODEL, basis=sf.Bernstein(0), at=[0, 1], draws=200, seed=0)
    pooled = obs.isel(t=0, drop=True).assign_coords(draw=np.linspace(0, 1, 200))
    empirical = sf.variogram(pooled, max_lag=0.15)
    assert_allclose(empirical.gamma, MODEL.variogram(empirical.lag), rtol=0.03)


@pytest.mark.one_in(3)
@pytest.mark.parametrize("options", [{}, {"neighbors": 10}, {"log": True}, {"method": "trace", "drift": "height"}])
def test_conditional_fields_honour_the_data_and_the_kriging_moments(options):
    obs = field(gaps=0.2)
    model = sf.Kriging(**options).fit(obs)
    assert_allclose(model.simulate(obs, seed=0).where(obs.notnull()), obs, rtol=1e-9)
    draws, kriged = model.simulate(targets(), draws=4000, seed=0), model.predict(targets())
    assert (abs(draws.mean("draw") - kriged.prediction) < 0.07 * kriged.sd).all()
    assert_allclose(draws.std("draw"), kriged.sd, rtol=0.05)


def test_unconditional_fields_have_the_fitted_variance():
    model = sf.Kriging().fit(field())
    draws = model.simulate(targets(3), draws=5000, conditional=False, seed=0)
    assert_allclose(draws.var("draw").integrate("t"), model.covariance_.variance, rtol=0.07)


def test_seeds_and_masks():
    obs = field()
    model, cells = sf.Kriging().fit(obs), sf.grid(obs, size=12, max_distance=0.1)
    once = model.simulate(cells, draws=2, seed=5)
    assert once.dims == ("draw", "y", "x", "t")
    assert (once.notnull() == cells.inside).all()
    xr.testing.assert_identical(once, model.simulate(cells, draws=2, seed=5))
    assert not once.equals(model.simulate(cells, draws=2, seed=6))


@pytest.mark.one_in(4)
@pytest.mark.parametrize(("sites", "options"), [(40, {}), (40, {"log": True}), (40, {"neighbors": 10}), (2100, {})])
def test_rounding_leaves_no_doubt_about_an_observed_value(sites, options):
    obs = field(sites)
    model, few = sf.Kriging(**options).fit(obs), obs[:40]
    assert (model.predict(few).sd == 0).all()
    assert_allclose(model.simulate(few, seed=0), few, rtol=1e-11)
