"""Kriging's log-likelihood and standard errors, against dense algebra and against simulation."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist
from scipy.stats import multivariate_normal

import spfda as sf
from spfda.core.estimator import state_of

TRUTH = {"sill": 1.0, "range": 0.15, "nugget": 0.3}
ERRORS = ["sill_se", "range_se", "nugget_se"]
PLAIN = {"covariance": "exponential", "method": "trace", "calibrate": False}
pytestmark = pytest.mark.filterwarnings("ignore::spfda.SpfdaWarning")


def simulated(seed=0, sites=60, points=1, gaps=0.0):
    """Curves on [0, 1] with the trace-covariance TRUTH, whose adjacent points have a correlation of 0.7."""
    rng = np.random.default_rng(seed)
    xy = rng.uniform(size=(sites, 2))
    across = np.linalg.cholesky(sf.Exponential(**TRUTH)(cdist(xy, xy)))
    along = np.linalg.cholesky(0.7 ** abs(np.subtract.outer(range(points), range(points))))
    values = 10 + across @ rng.normal(size=(sites, points)) @ along.T
    values[:, 1:][rng.uniform(size=(sites, points - 1)) < gaps] = np.nan
    coords = {
        "site": np.arange(sites),
        "t": np.linspace(0, 1, points),
        "x": ("site", xy[:, 0]),
        "y": ("site", xy[:, 1]),
    }
    return xr.DataArray(values, coords, ("site", "t"), name="value")


def distances(obs):
    xy = np.column_stack([obs.x, obs.y])
    return cdist(xy, xy)


def dense_loglik(values, sigma, design):
    weighted = np.linalg.solve(sigma, design)
    beta = np.linalg.solve(weighted.T @ design, weighted.T @ values)
    return multivariate_normal(design @ beta, sigma).logpdf(values)


@pytest.mark.parametrize("covariance", ["exponential", sf.Spherical(1, 0.4, 0.1) + sf.Exponential(0.5, 0.1)])
def test_one_value_at_each_site_has_the_gaussian_likelihood(covariance):
    obs = simulated()
    model = sf.Kriging(covariance=covariance, drift="x", calibrate=False).fit(obs)
    design = np.column_stack([np.ones(len(obs)), obs.x])
    assert_allclose(model.loglik_, dense_loglik(obs.values[:, 0], model.covariance_(distances(obs)), design))


def test_a_known_mean_and_logarithms():
    obs = simulated()
    given = sf.Exponential(**TRUTH)
    model = sf.Kriging(covariance=given, mean=10, log=True).fit(np.exp(obs))
    normal = multivariate_normal(np.full(len(obs), 10), given(distances(obs)))
    assert_allclose(model.loglik_, normal.logpdf(obs.values[:, 0]) - obs.sum())


def test_the_likelihood_is_a_density_of_the_observed_values():
    obs = simulated(points=6, gaps=0.2)
    fits = [sf.Kriging(components=2, calibrate=False).fit(each) for each in (obs, 10 * obs)]
    assert_allclose(fits[0].loglik_ - fits[1].loglik_, obs.count() * np.log(10), rtol=1e-4)


def test_the_likelihood_prefers_the_true_model_and_ignores_a_dry_day():
    obs = simulated(points=6)
    obs[:, 2] = 0
    wrong = [sf.Exponential(1, 2, 0.3), sf.Exponential(0, 1, 1.3)]
    true, *others = (sf.Kriging(covariance=each).fit(obs).loglik_ for each in [sf.Exponential(**TRUTH), *wrong])
    assert max(others) < true < 0


def test_in_records_the_covariances_of_the_normal_and_the_anomaly_add():
    flat = simulated(sites=40, points=24, gaps=0.1)
    coords = {"time": np.arange(6), "month": np.arange(4), **flat.site.coords}
    records = xr.DataArray(flat.values.reshape(40, 6, 4), coords, ("site", "time", "month"))
    model = sf.Kriging(**PLAIN).fit(records)
    normals, anomalies = state_of(model).parts
    h = distances(flat)
    expected = 0
    for column, values in enumerate(flat.values.T):
        sigma = np.sum(normals.shapes[:, column % 4] ** 2) * normals.covariance(h)
        sigma += np.sum(anomalies.shapes[:, column] ** 2) * anomalies.covariance(h)
        seen = ~np.isnan(values)
        expected += dense_loglik(values[seen], sigma[np.ix_(seen, seen)], np.ones((seen.sum(), 1)))
    assert_allclose(model.loglik_, expected)
    assert (model.summary().loc["anomalies", ERRORS] > 0).all()


def test_the_errors_of_one_value_at_each_site_are_fishers():
    obs = simulated(sites=100)
    row = sf.Kriging(**PLAIN).fit(obs).summary().iloc[0]
    h = distances(obs)
    correlation = np.exp(-h / row["range"])
    inverse = np.linalg.inv(row.sill * correlation + row.nugget * np.eye(len(h)))
    precision = inverse - np.outer(inverse.sum(0), inverse.sum(0)) / inverse.sum()
    derivatives = [correlation, row.sill * correlation * h / row["range"] ** 2, np.eye(len(h))]
    information = [[np.trace(precision @ a @ precision @ b) / 2 for a in derivatives] for b in derivatives]
    assert_allclose(row[ERRORS].astype(float), np.sqrt(np.diag(np.linalg.inv(information))), rtol=1e-4)


def test_repeating_a_value_along_the_curve_adds_no_information():
    once = simulated(sites=100)
    often = xr.concat([once.assign_coords(t=[t]) for t in np.linspace(0, 1, 5)], "t")
    tables = [sf.Kriging(**PLAIN).fit(obs).summary()[ERRORS] for obs in (once, often)]
    assert_allclose(*tables, rtol=0.02)


def test_a_parameter_that_was_not_estimated_has_no_error():
    obs = simulated(points=4)
    assert "sill_se" not in sf.Kriging(covariance=sf.Exponential()).fit(obs).summary()
    assert "sill_se" not in sf.Kriging(fitting="wls").fit(obs).summary()
    noise = obs.copy(data=np.random.default_rng(1).normal(size=obs.shape))
    sloping = 0.01 * noise + 5 * obs.x
    for data, note in [(noise, "near pure nugget"), (sloping, "range on its upper bound")]:
        row = sf.Kriging(**PLAIN, fitting="reml").fit(data).summary().iloc[0]
        assert row.note == note
        assert row[ERRORS].isna().tolist() == [True, True, False]


def test_a_loaded_model_has_both(tmp_path):
    model = sf.Kriging(components=1, anisotropy=True).fit(simulated(sites=40, points=4, gaps=0.2))
    sf.save(model, tmp_path / "model.nc")
    loaded = sf.load(tmp_path / "model.nc")
    assert (model.summary().angle_se > 0).any()
    pd.testing.assert_frame_equal(loaded.summary(), model.summary())
    assert_allclose(loaded.loglik_, model.loglik_)


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("sites", "points", "gaps"), [(150, 1, 0), (60, 12, 0), (60, 12, 0.3), (20, 100, 0), (450, 3, 0)]
)
def test_the_errors_match_the_scatter_of_simulated_fits(sites, points, gaps):
    fits = [sf.Kriging(**PLAIN).fit(simulated(seed, sites, points, gaps)) for seed in range(60)]
    table = pd.concat([model.summary() for model in fits]).dropna()
    assert len(table) >= 57
    for name, truth in TRUTH.items():
        z = np.log(table[name] / truth) * table[name] / table[f"{name}_se"]
        print(sites, points, gaps, name, f"{np.mean(abs(z) < 1.96):.2f} {z.std():.2f}")
        assert np.mean(abs(z) < 1.96) >= 0.86  # 95%, less three standard errors of the simulation
        assert 0.6 < z.std() < 1.35
