"""Empirical variograms and fits against brute force, GSTools and simulations with a known truth."""

from itertools import combinations

import gstools
import numpy as np
import pytest
from helpers import design, exponential, field, positions, targets
from numpy.testing import assert_allclose
from scipy.linalg import null_space
from scipy.optimize import minimize
from scipy.stats import multivariate_normal

import spfda as sf

EDGES = np.array([0, 0.07, 0.2, 0.3, 0.55])


def test_agrees_with_gstools_across_many_tiles():
    obs = field(900).isel(t=0)
    for estimator in ("matheron", "cressie"):
        ours = sf.variogram(obs, bins=EDGES, estimator=estimator)
        _, gamma, pairs = gstools.vario_estimate(
            positions(obs).T, obs.values, EDGES, estimator=estimator, return_counts=True
        )
        assert_allclose(ours.pairs, pairs, rtol=0)
        assert_allclose(ours.gamma, gamma, rtol=1e-8)


def test_directions_agree_with_gstools():
    obs = field(300).isel(t=0)
    along = {"direction": [[np.sin(np.radians(30)), np.cos(np.radians(30))]], "angles_tol": np.radians(20)}
    _, gamma = gstools.vario_estimate(positions(obs).T, obs.values, EDGES, **along)
    assert_allclose(sf.variogram(obs, bins=EDGES, azimuth=30, tolerance=20).gamma, gamma)


def test_gaps_equal_brute_force():
    obs = field(30, gaps=0.5)
    weights, points, rows = np.trapezoid(np.eye(8), obs.t), positions(obs), []
    for i, j in combinations(range(30), 2):
        difference = obs.values[i] - obs.values[j]
        if overlap := weights @ ~np.isnan(difference):
            rows.append(
                (np.linalg.norm(points[i] - points[j]), np.nansum(weights * difference**2) / 2 / overlap, overlap)
            )
    lag, gamma, overlap = np.transpose(rows)
    cloud = sf.variogram_cloud(obs)
    assert_allclose([cloud.lag, cloud.gamma], [lag, gamma])
    bins = [np.digitize(lag, EDGES, right=True) == k for k in range(1, 5)]
    assert_allclose(sf.variogram(obs, bins=EDGES).gamma, [np.average(gamma[b], weights=overlap[b]) for b in bins])
    robust = [np.average(gamma[b] ** 0.25, weights=overlap[b]) ** 4 / (0.457 + 0.494 / b.sum()) for b in bins]
    assert_allclose(sf.variogram(obs, bins=EDGES, estimator="cressie").gamma, robust)


@pytest.mark.parametrize("bins", [3, 90])
def test_a_lag_on_an_edge_goes_below_it_and_twins_go_first(bins):
    obs = field(4).assign_coords(x=("site", [0.0, 0, 1, 3]), y=("site", [0.0] * 4))
    empirical = sf.variogram(obs, bins=bins, max_lag=bins)
    assert empirical.pairs.tolist() == [3, 1, 2]


def test_a_huge_offset_costs_no_accuracy():
    assert_allclose(sf.variogram(field() + 1e9).gamma, sf.variogram(field()).gamma, rtol=1e-6)


@pytest.mark.parametrize(("gaps", "columns"), [(0, 4), (0.25, 4), (0, 50)])
def test_reml_maximises_the_dense_likelihood_of_the_contrasts(gaps, columns):
    obs = field(30, columns, gaps=gaps, seed=3)
    weights, points, x = np.trapezoid(np.eye(columns), obs.t), positions(obs), design(obs, ["height"])

    def deviance(parameters):
        matrix, total = exponential(sf.Exponential(*np.exp(parameters)), points, points), 0
        for weight, column in zip(weights, obs.values.T, strict=True):
            seen = ~np.isnan(column)
            k = null_space(x[seen].T)
            total -= 2 * weight * multivariate_normal.logpdf(k.T @ column[seen], cov=k.T @ matrix[seen][:, seen] @ k)
        return total

    model = sf.variogram(obs, drift="height").fit("exponential", method="reml")
    ours = np.log([model.sill, model.range, model.nugget])
    assert deviance(ours) <= minimize(deviance, ours + 0.3, method="BFGS").fun + 1e-4


@pytest.mark.parametrize("method", ["wls", "reml", "penalized"])
@pytest.mark.parametrize("truth", [sf.Exponential(1, 0.1, 0.2), sf.Gaussian(1, 0.15, 0.2)])
def test_automatic_choice_finds_the_true_model(truth, method):
    obs = sf.simulate(targets(500), truth.scaled(1 / 41), at=np.linspace(0, 1, 200), basis=sf.Fourier(41), seed=0)
    model = sf.variogram(obs).fit(method=method)
    assert type(model) is type(truth)
    assert_allclose([model.sill, model.range, model.nugget], [truth.sill, truth.range, truth.nugget], rtol=0.2)


def test_anisotropy_is_recovered():
    truth = sf.Exponential(1, 0.3, 0.05, angle=120, ratio=0.3)
    obs = sf.simulate(targets(200), truth, at=np.arange(20), basis=sf.Fourier(15), seed=0)
    model = sf.variogram(obs).fit("exponential", method="reml", anisotropy=True)
    assert model.angle == pytest.approx(120, abs=5)
    assert model.ratio == pytest.approx(0.3, abs=0.06)


@pytest.mark.parametrize("method", ["wls", "reml"])
def test_fits_on_a_bound_are_reported(method):
    obs = field(150, 30)
    noise = obs.copy(data=np.random.default_rng(0).normal(size=obs.shape))
    with pytest.warns(sf.SpfdaWarning, match="pure nugget"):
        sf.variogram(noise).fit("exponential", method=method)
    with pytest.warns(sf.SpfdaWarning, match="upper bound"):
        sf.variogram(noise + 50 * obs.x).fit("exponential", method=method)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"bins": [0, 2, 1]}, "ascending"), ({"bins": 0}, "whole number"), ({"estimator": "mad"}, "'cressie'")],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        sf.variogram(field(), **options)
