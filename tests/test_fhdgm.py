"""f-HDGM against dense Gaussian conditioning on small ragged cases, and against numerical calculus."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.spatial.distance import cdist
from scipy.stats import multivariate_normal, norm

import spfda as sf
from spfda.core.estimator import state_of
from spfda.fhdgm import information
from spfda.fhdgm.maximisation import Iterate, Problem

LATENT, BETA, NOISE = (
    sf.BSpline(3, degree=1, domain=(0, 1)),
    sf.Fourier(3, domain=(0, 1)),
    sf.Bernstein(1, domain=(0, 1)),
)
TRUTH = {
    "beta": np.array([[2.0, 0.5, -1.0], [0.3, 0.0, 0.8]]),
    "g": np.array([0.8, -0.3, 0.5]),
    "v": np.array([1.0, 2.0, 0.5]),
    "range": np.array([0.5, 0.2, 0.9]),
    "log_noise": np.array([-1.5, -0.5]),
}
CORRELATIONS = {"exponential": lambda u: np.exp(-u), "matern": lambda u: (1 + u) * np.exp(-u)}


def signal_covariance(a, b, truth=TRUTH, correlation="exponential"):
    distance, lag = cdist(a[["x", "y"]], b[["x", "y"]]), np.abs(a.time.values[:, None] - b.time.values)
    return sum(
        np.outer(f, k) * v / (1 - g**2) * g**lag * CORRELATIONS[correlation](distance / reach)
        for f, k, g, v, reach in zip(LATENT(a.h).T, LATENT(b.h).T, truth["g"], truth["v"], truth["range"], strict=True)
    )


def data_covariance(rows, truth=TRUTH, correlation="exponential"):
    return signal_covariance(rows, rows, truth, correlation) + np.diag(np.exp(NOISE(rows.h) @ truth["log_noise"]))


def regressors(rows):
    return np.hstack([BETA(rows.h), BETA(rows.h) * rows[["w"]].values])


def long_table(sites=5, times=(0, 1, 2, 4, 5, 8), seed=0):
    """Ragged profiles with missing profiles and skipped times. The last two sites share a position."""
    rng = np.random.default_rng(seed)
    xy = rng.uniform(size=(sites, 2))
    xy[-1] = xy[-2]
    rows = pd.DataFrame(
        {"site": site, "x": xy[site, 0], "y": xy[site, 1], "time": time, "h": h, "w": rng.normal()}
        for site in range(sites)
        for time in times
        if site == 0 or rng.uniform() < 0.75
        for h in np.sort(rng.uniform(size=rng.integers(1, 7)))
    )
    errors = np.linalg.cholesky(data_covariance(rows)) @ rng.normal(size=len(rows))
    return rows.assign(value=regressors(rows) @ TRUTH["beta"].ravel() + errors)


def read(rows):
    return sf.read(rows, arg="h", time="time")


def model(**options):
    return sf.FHDGM("value", covariates="w", latent=LATENT, beta=BETA, noise=NOISE, **options)


def known(rows, **options):
    return model(start=TRUTH, max_iter=0, **options).fit(read(rows))


def condition(rows, wanted, correlation="exponential"):
    cross, beta = signal_covariance(rows, wanted, correlation=correlation), TRUTH["beta"].ravel()
    weights = np.linalg.solve(data_covariance(rows, correlation=correlation), cross)
    mean = regressors(wanted) @ beta + weights.T @ (rows.value.values - regressors(rows) @ beta)
    return mean, signal_covariance(wanted, wanted, correlation=correlation) - cross.T @ weights


def cells_of(field):
    return field.to_dataframe().reset_index()


@pytest.mark.parametrize("correlation", CORRELATIONS)
@pytest.mark.parametrize("times", [(0, 1), (0, 1, 2), (0, 1, 2, 4, 5, 8), (0, 1, 3, 4, 9)])
def test_likelihood_smoother_kriging_and_forecast(times, correlation):
    rows = long_table(times=times)
    fitted = known(rows, correlation=correlation)
    law = multivariate_normal(regressors(rows) @ TRUTH["beta"].ravel(), data_covariance(rows, correlation=correlation))
    assert fitted.loglik_ == pytest.approx(law.logpdf(rows.value), rel=1e-8)

    places = pd.DataFrame({"x": [rows.x[0], 0.3, 2.0], "y": [rows.y[0], 0.6, 0.5], "w": [1.0, -2.0, 0.5]})
    when = {"at": [0, 0.35, 0.8], "time": [-2, 0, 1, 3, 8, 9, 13]}
    cells = cells_of(fitted.predict(places, **when))
    mean, covariance = condition(rows, cells, correlation)
    assert_allclose(cells.prediction, mean, atol=1e-8)
    assert_allclose(cells.sd**2, covariance.diagonal(), atol=1e-8)
    profiles = np.einsum("iaib->iab", covariance.reshape(21, 3, 21, 3))
    assert_allclose(fitted.profile_covariance(places, **when).values.reshape(21, 3, 3), profiles, atol=1e-8)
    noisy, hidden = (cells_of(fitted.predict(places, **when, **{flag: True})) for flag in ("noise", "latent_only"))
    assert_allclose(noisy.sd**2 - cells.sd**2, np.exp(NOISE(cells.h) @ TRUTH["log_noise"]))
    assert_allclose(hidden.prediction, mean - regressors(cells) @ TRUTH["beta"].ravel(), atol=1e-8)


def test_a_network_large_enough_for_panels_and_threads():
    rows = long_table(100, times=(0, 1, 2, 4))
    fitted = known(rows)
    law = multivariate_normal(regressors(rows) @ TRUTH["beta"].ravel(), data_covariance(rows))
    assert fitted.loglik_ == pytest.approx(law.logpdf(rows.value), rel=1e-8)
    cells = cells_of(fitted.predict({"x": [0.3, 0.9], "y": 0.6, "w": 1.0}, at=[0.2, 0.7], time=range(6)))
    mean, covariance = condition(rows, cells)
    assert_allclose([cells.prediction, cells.sd**2], [mean, covariance.diagonal()], atol=1e-8)

    def loglik(vector):
        return model(start=as_truth(vector), max_iter=0).fit(read(rows)).loglik_

    fit, step = state_of(fitted).estimate, 1e-4 * np.random.default_rng(0).normal(size=11)
    gradient = Iterate(Problem.of(fit.record.profiles, fit.structure, fit.groups), fit.parameters).step_and_gradient[1]
    assert 2 * gradient @ step == pytest.approx(
        loglik(as_vector(TRUTH) + step) - loglik(as_vector(TRUTH) - step), rel=1e-4
    )


def regular_table(times=150):
    """Complete profiles, so that the covariances settle, but for one absence in the middle of the first half."""
    rng = np.random.default_rng(0)
    rows = pd.MultiIndex.from_product([range(2), range(times), [0.1, 0.5, 0.9]], names=["site", "time", "h"]).to_frame()
    rows = rows.reset_index(drop=True).query("site == 0 or time != 40")
    return rows.assign(x=0.4 * rows.site, y=0.0, w=rng.normal(size=len(rows)), value=rng.normal(size=len(rows)))


def test_reusing_settled_covariances_changes_nothing(monkeypatch):
    rows = regular_table()
    fitted = known(rows)
    cells = cells_of(fitted.predict({"x": 0.1, "y": 0.1, "w": 1.0}, at=0.3))
    assert len(set(map(id, state_of(fitted).dynamic.whole.states.covariances))) < 120
    mean, covariance = condition(rows, cells)
    assert_allclose([cells.prediction, cells.sd**2], [mean, covariance.diagonal()], atol=1e-8)
    errors = fitted.summary(method="wald").table.se
    monkeypatch.setattr(information, "settled", lambda *matrices: False)
    assert_allclose(known(rows).summary(method="wald").table.se, errors, rtol=1e-9)


def as_truth(vector):
    g, v, reach = vector[:9].reshape(3, 3)
    return {"g": np.tanh(g), "v": np.exp(v), "range": np.exp(reach), "log_noise": vector[9:]}


def as_vector(truth):
    return np.concatenate([np.arctanh(truth["g"]), np.log(truth["v"]), np.log(truth["range"]), truth["log_noise"]])


def test_information_equals_the_dense_prediction_error_form():
    rows = long_table().sort_values("time", kind="stable")
    residuals, centre = rows.value.values - regressors(rows) @ TRUTH["beta"].ravel(), as_vector(TRUTH)

    def forecast(vector, time):
        matrix, now, past = data_covariance(rows, as_truth(vector)), rows.time.values == time, rows.time.values < time
        weights = np.linalg.solve(matrix[np.ix_(past, past)], matrix[np.ix_(past, now)])
        return weights.T @ residuals[past], matrix[np.ix_(now, now)] - matrix[np.ix_(now, past)] @ weights

    total = 0
    for time in rows.time.unique():
        inverse = np.linalg.inv(forecast(centre, time)[1])
        up, down = (
            zip(*(forecast(centre + step, time) for step in sign * np.eye(11)), strict=True) for sign in (1e-5, -1e-5)
        )
        means, matrices = ((np.array(a) - b) / 2e-5 for a, b in zip(up, down, strict=True))
        total += means @ inverse @ means.T + np.einsum("aij,bji->ab", inverse @ matrices, inverse @ matrices) / 2
    slopes = np.concatenate([1 - TRUTH["g"] ** 2, TRUTH["v"], TRUTH["range"], [1, 1]])
    beta = np.linalg.inv(regressors(rows).T @ np.linalg.solve(data_covariance(rows), regressors(rows)))
    expected = np.append(np.sqrt(beta.diagonal()), slopes * np.sqrt(np.linalg.inv(total).diagonal()))
    assert_allclose(known(rows).summary(method="wald").table.se, expected, rtol=1e-6)


@pytest.mark.sweep
@pytest.mark.parametrize("seed", [1, 2])
def test_the_fit_is_a_maximum_of_the_dense_likelihood(seed):
    rows = long_table(8, range(16), seed)
    fitted, x = model().fit(read(rows)), regressors(rows)

    def gls(vector):
        matrix = data_covariance(rows, as_truth(vector))
        factor = np.linalg.cholesky(matrix)
        white_x, white_y = np.linalg.solve(factor, x), np.linalg.solve(factor, rows.value)
        beta = np.linalg.lstsq(white_x, white_y)[0]
        loglik = norm.logpdf(white_y - white_x @ beta).sum() - np.log(factor.diagonal()).sum()
        return loglik, beta, np.linalg.inv(white_x.T @ white_x)

    loglik, beta, covariance = gls(as_vector(fitted.params_))
    assert fitted.loglik_ == pytest.approx(loglik, rel=1e-8)
    assert -minimize(lambda v: -gls(v)[0], as_vector(fitted.params_), options={"maxiter": 12}).fun < loglik + 0.01
    assert_allclose(fitted.params_.beta.values.ravel(), beta, atol=1e-7)
    tests, curves, summary = (
        fitted.test_covariates(method="wald"),
        fitted.parameter_curves([0.2], method="wald"),
        fitted.summary(method="wald"),
    )
    assert tests.loc["w"].tolist()[:2] == pytest.approx([beta[3:] @ np.linalg.solve(covariance[3:, 3:], beta[3:]), 3])
    assert_allclose(curves.beta_se.sel(term="w") ** 2, (BETA(0.2) @ covariance[3:, 3:] @ BETA(0.2).T)[0], rtol=1e-7)
    assert (summary.aic, summary.bic) == pytest.approx((34 - 2 * loglik, 17 * np.log(len(rows)) - 2 * loglik))


def test_partitions_add_their_likelihoods_and_share_beta():
    rows, labels = long_table(6), ["a", "b", "a", "b", "b", "b"]
    parts = [rows[rows.site.isin(sites)] for sites in ([0, 2], [1, 3, 4, 5])]
    dense = sum(
        multivariate_normal.logpdf(p.value, regressors(p) @ TRUTH["beta"].ravel(), data_covariance(p)) for p in parts
    )
    assert known(rows, partitions=labels).loglik_ == pytest.approx(dense, rel=1e-8)
    free = model(start={k: v for k, v in TRUTH.items() if k != "beta"}, max_iter=0, partitions=labels).fit(read(rows))
    sums = sum(regressors(p).T @ np.linalg.solve(data_covariance(p), np.c_[regressors(p), p.value]) for p in parts)
    assert_allclose(free.params_.beta.values.ravel(), np.linalg.solve(sums[:, :-1], sums[:, -1]), atol=1e-8)


def test_neighbour_blocks_condition_on_the_nearest_sites_across_partitions():
    rows = long_table(9)
    sites, place = rows.groupby("site")[["x", "y"]].first(), {"x": 0.5, "y": 0.4, "w": 1.0}
    nearest = np.hypot(sites.x - 0.5, sites.y - 0.4).nsmallest(4).index
    cells = cells_of(known(rows, partitions=3, neighbors=4).predict(place, at=[0.2, 0.7]))
    mean, covariance = condition(rows[rows.site.isin(nearest)], cells)
    assert_allclose([cells.prediction, cells.sd**2], [mean, covariance.diagonal()], atol=1e-8)


@pytest.mark.parametrize("folds", ["loo", [[1], [2, 3]]])
def test_validation_by_site_time_and_argument(folds):
    rows = long_table()
    scores = sf.cross_validate(model(start=TRUTH, max_iter=0), read(rows), folds=folds, bins=3)
    pieces = []
    for fold in [[site] for site in range(5)] if folds == "loo" else folds:
        hidden = rows[rows.site.isin(fold)]
        mean, covariance = condition(rows.drop(hidden.index), hidden)
        variance = covariance.diagonal() + np.exp(NOISE(hidden.h) @ TRUTH["log_noise"])
        pieces.append(hidden.assign(square=(hidden.value - mean) ** 2, variance=variance))
    scored = pd.concat(pieces)
    assert_allclose(scores.sd.values[scores.residual.notnull()] ** 2, scored.variance, atol=1e-8)
    assert scores.mse == pytest.approx(scored.square.mean())
    for name, key in [("site", "site"), ("time", "time"), ("argument", pd.cut(scored.h, 3))]:
        groups = scored.groupby(key, observed=True)
        assert_allclose(scores[f"mse_by_{name}"], groups.square.mean(), rtol=1e-7)
        assert_allclose(scores[f"r2_by_{name}"], 1 - groups.square.mean() / groups.value.var(ddof=0), rtol=1e-7)


def test_gaps_are_filled_and_data_kept():
    rows = regular_table(12)
    lost = rows.sample(15, random_state=0).sort_index()
    result = known(rows.assign(value=rows.value.drop(lost.index))).fill_gaps()
    mean, covariance = condition(rows.drop(lost.index), lost)
    cells = cells_of(result)
    assert cells.filled.sum() == 15
    assert_allclose(cells.prediction[cells.filled], mean, atol=1e-8)
    assert_allclose(cells.sd[cells.filled] ** 2, covariance.diagonal() + np.exp(NOISE(lost.h) @ TRUTH["log_noise"]))
    assert cells.prediction[~cells.filled].tolist() == rows.value.drop(lost.index).tolist()
    assert (cells.sd[~cells.filled] == 0).all()


@pytest.mark.parametrize("conditional", [False, True])
def test_simulations_have_the_dense_moments(conditional):
    rows = long_table()
    places = pd.DataFrame({"x": [rows.x[0], 0.3], "y": [rows.y[0], 0.6], "w": 1.0})
    options = {"at": [0.1, 0.6], "time": [3, 4, 10], "conditional": conditional, "noise": True, "seed": 0}
    draws = known(rows).simulate(places, draws=6000, **options)
    cells = cells_of(draws[0])
    mean, covariance = condition(rows if conditional else rows[:0], cells)
    covariance += np.diag(np.exp(NOISE(cells.h) @ TRUTH["log_noise"]))
    white = np.linalg.solve(np.linalg.cholesky(covariance), (draws.values.reshape(6000, -1) - mean).T)
    assert_allclose(white.mean(axis=1), 0, atol=0.05)
    assert_allclose(np.cov(white), np.eye(12), atol=0.06)
    xr.testing.assert_identical(*(known(rows).simulate(places, **options) for _ in range(2)))
