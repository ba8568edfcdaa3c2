"""The Bayesian model with levels and a shared effect, against dense normal densities."""

from functools import cache

import numpy as np
import pytest
import xarray as xr
from bernstein_cases import SHARED_PRIORS, shared_covariance, simulate_shared
from helpers import field
from scipy import stats
from scipy.linalg import block_diag

import spfda as sf
from spfda.bayes.shared import BlockTridiagonal

pytestmark = pytest.mark.filterwarnings("ignore:The draws of")

TRUTH = {name: law.median() for name, law in SHARED_PRIORS.items()}
OBS = simulate_shared(6, 7, np.random.default_rng(0), TRUTH, np.array([1.0, 2.0]))
KNOWN = OBS.where((OBS.site < 4) & (OBS.t != 4) & ((OBS.site != 1) | (OBS.t > 2)))


def pinned(**options):
    priors = {name: stats.lognorm(1e-3, scale=value) for name, value in TRUTH.items()} | {"mu": stats.norm(1, 3)}
    return sf.BernsteinModel(basis=sf.Bernstein(1, domain=(0, 7)), priors=priors, chains=1, seed=0, **options)


@cache
def fitted():
    return pinned().fit(KNOWN[:4])


def conditioned(known):
    """The mean and covariance of all the curves given the `known` values, and the log-density of those."""
    covariance, b = shared_covariance(np.column_stack([OBS.x, OBS.y]), OBS.t.values, TRUTH, degree=1)
    covariance, y = covariance + 9 * b @ b.T, known.values.ravel()
    seen = ~np.isnan(y)
    among = covariance[seen][:, seen] + TRUTH["tau2"] * np.eye(seen.sum())
    gain = covariance[:, seen] @ np.linalg.inv(among)
    density = stats.multivariate_normal(cov=among).logpdf(y[seen] - 1)
    return 1 + gain @ (y[seen] - 1), covariance - gain @ covariance[seen], density


@pytest.mark.parametrize("length", [1, 2, 5, 8])
def test_cyclic_reduction_equals_the_dense_solution(length):
    rng = np.random.default_rng(length)
    diagonal, beside = rng.normal(size=(length, 3, 3)), rng.normal(size=(length - 1, 3, 3))
    diagonal, right = diagonal @ diagonal.mT + 9 * np.eye(3), rng.normal(size=(length, 3, 2))
    above = np.roll(block_diag(*beside, np.zeros((3, 3))), 3, axis=1)
    dense = block_diag(*diagonal) + above + above.T
    matrix = BlockTridiagonal(diagonal, beside)
    flat = right.reshape(-1, 2)
    np.testing.assert_allclose(matrix.solve(right).reshape(-1, 2), np.linalg.solve(dense, flat))
    np.testing.assert_allclose(matrix.products(right), flat.T @ np.linalg.solve(dense, flat))
    np.testing.assert_allclose(matrix.log_determinant, np.linalg.slogdet(dense).logabsdet)


def test_gaps_new_sites_draws_and_the_evidence_equal_dense_conditioning():
    (mean, covariance, density), model = conditioned(KNOWN), fitted()
    sd, field = np.sqrt(covariance.diagonal()), model.predict(OBS)
    assert np.abs((field.prediction.values.ravel() - mean) / sd).max() < 0.12
    np.testing.assert_allclose(field.sd.values.ravel(), sd, rtol=0.08)
    draws = model.simulate(OBS, draws=1000, seed=0).values.reshape(1000, -1)
    assert np.abs((np.cov(draws.T) - covariance) / np.outer(sd, sd)).max() < 0.2
    assert np.abs((draws.mean(axis=0) - mean) / sd).max() < 0.15
    assert model.evidence_.log_evidence.item() == pytest.approx(
        density, abs=0.1 + 4 * model.evidence_.error.item()
    )  # it has a known bias


def test_leave_one_out_equals_dense_conditioning():
    scores = sf.cross_validate(pinned(draws=100), KNOWN[:4])
    for hidden in (0, 1):
        mean, covariance, _ = conditioned(KNOWN.where(KNOWN.site != hidden))
        sd = np.sqrt(covariance.diagonal().reshape(OBS.shape)[hidden] + TRUTH["tau2"])
        assert np.abs((scores.prediction[hidden] - mean.reshape(OBS.shape)[hidden]) / sd).max() < 0.25
        np.testing.assert_allclose(scores.sd[hidden], sd, rtol=0.1)


@pytest.mark.sweep
def test_it_is_saved_and_answers_every_question(tmp_path):
    sf.save(model := fitted(), tmp_path / "model.nc")
    cells, at = sf.grid(OBS, size=3), {"at": [1.5, 3, 6]}
    field = model.predict(cells, simultaneous=True, **at)
    xr.testing.assert_allclose(sf.load(tmp_path / "model.nc").predict(cells, simultaneous=True, **at), field)
    assert (model.average(cells, **at).sd < field.sd.mean(["x", "y"])).all()


@pytest.mark.sweep
def test_the_default_learns_from_the_neighbours_where_the_papers_model_cannot():
    obs = field(16, 14, seed=3) - field(16, 14, seed=3).height * 1.5
    rng = np.random.default_rng(0)
    obs, options = obs + 3 * rng.normal(size=14), {"chains": 1, "draws": 100, "seed": 0}
    ours, papers = (sf.BernsteinModel(**options, **more).fit(obs[:12]) for more in ({}, {"effect": "discrete"}))
    errors = [((model.predict(obs[12:]).prediction - obs[12:]) ** 2).mean() for model in (ours, papers)]
    assert errors[0] < 0.5 * errors[1]
    assert len(ours.evidence_) > 1
    assert (papers.basis_.degree, "psi" in papers.posterior_) == (3, False)


def test_a_large_network_falls_back_with_a_warning():
    with pytest.warns(sf.SpfdaWarning, match="too large for an effect that the sites share"):
        model = sf.BernsteinModel(degree=0, chains=1, draws=10, seed=0).fit(field(60, 100))
    assert "psi" not in model.posterior_
