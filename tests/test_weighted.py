"""Weighted means and principal components. The long study is in benchmarks/weighted_estimates.py."""

import ionosondes
import numpy as np
import pandas as pd
import pytest
import weighted_estimates as study
from helpers import exponential, field, planar, positions

import spfda as sf
from spfda.inference.pca import _operator_rows

MEANS = pytest.mark.parametrize("method", ["plain", *study.MEANS])
COMPONENTS = pytest.mark.parametrize("method", ["plain", *study.COMPONENTS])


def separable(sites, columns, model, seed=0):
    rng = np.random.default_rng(seed)
    points = np.vstack([rng.uniform(size=(sites // 2, 2)), rng.normal(0.3, 0.05, (sites // 2, 2))])
    return planar(points, np.linalg.cholesky(exponential(model, points, points)) @ rng.normal(size=(sites, columns)))


@pytest.mark.parametrize(
    ("method", "estimator"), [("M2", "reml"), ("M2", "matheron"), ("M1a", "reml"), ("M1b", "reml")]
)
def test_weights_approach_those_of_the_true_covariance(method, estimator):
    obs = separable(60, 300, truth := sf.Exponential(1, 0.15, 0.2))
    best = np.linalg.solve(matrix := exponential(truth, positions(obs), positions(obs)), np.ones(60))
    model = sf.SpatialMean(method=method, estimator=estimator).fit(obs)
    w = model.weights_.values
    assert w @ matrix @ w - 1 / best.sum() < (0.05 if method == "M2" else 0.15) * (matrix.mean() - 1 / best.sum())
    np.testing.assert_allclose(model.mean_, w @ obs.values, atol=1e-10)


@pytest.mark.sweep
@pytest.mark.parametrize("gaps", [0, 0.4])
def test_the_band_covers_the_mean(gaps):
    covered = []
    for seed in range(80):
        obs = separable(50, 12, sf.Exponential(1, 0.1, 0.1), seed)
        mean = sf.spatial_mean(
            obs.where((np.random.default_rng(seed).uniform(size=obs.shape) > gaps) | (obs.t.values == 0))
        )
        covered.append(mean / mean.sd)
    assert 0.92 < np.mean(np.abs(covered) < 1.96) < 0.995


def test_the_plain_mean_is_the_average_of_what_is_there():
    obs = field(gaps=0.2)
    np.testing.assert_allclose(sf.spatial_mean(obs, method="plain"), obs.mean("site"))


@pytest.mark.parametrize("task", [study.mean_errors, study.mode_errors])
@pytest.mark.study
def test_every_weighted_estimator_beats_the_plain_one(task):
    errors = np.mean([task(ionosondes.Sites(98), seed, ["reml"]) for seed in range(50)], axis=0)
    assert errors[1:].max() < errors[0]


@pytest.mark.one_in(3)
@pytest.mark.parametrize("fault", study.FAULTS)
def test_gross_errors_are_found_and_then_do_no_harm(fault):
    """A lonely site may hide its fault, since little is expected of it: 1 in 240 noisy ones does, over 40 seeds."""
    sites, missed, errors = ionosondes.Sites(60), 0, []
    for seed in range(8):
        rng = np.random.default_rng(seed)
        clean = ionosondes.curves(sites, 3 + ionosondes.section_4(sites, ionosondes.MODES, rng))
        broken = clean.copy(data=np.vstack([study.FAULTS[fault](clean.values[:6], rng), clean[6:]]))
        model = sf.SpatialMean(robust=True).fit(broken)
        assert len(set(model.outliers_) - set(range(6))) <= 2
        assert (model.weights_.sel(site=model.outliers_) == 0).all()
        missed += len(hidden := set(range(6)) - set(model.outliers_))
        if not hidden:
            means = [study.distance(mean, 3) for mean in (model.mean_, sf.spatial_mean(clean))]
            errors.append([*means, study.mode_error(broken, robust=True), study.mode_error(clean)])
    assert missed <= 2
    robust, clean = np.mean(errors, axis=0).reshape(2, 2).T
    assert (robust < 1.5 * clean).all()


def test_operator_rows_have_the_distances_of_the_operators():
    x = np.random.default_rng(0).normal(size=(30, 4))
    operators, rows = (x[:, :, None] * x[:, None]).reshape(30, -1), _operator_rows(x)
    np.testing.assert_allclose(rows @ rows.T, operators @ operators.T, atol=1e-10)


def test_cm2_is_the_weighted_covariance():
    obs = field(50, 7)
    model, root = sf.SpatialPCA(3).fit(obs), np.sqrt(np.trapezoid(np.eye(7), obs.t))
    rows = (obs - model.mean_).values * root
    variances, vectors = np.linalg.eigh(rows.T @ (model.weights_.values[:, None] * rows))
    np.testing.assert_allclose(model.explained_variance_, variances[:-4:-1])
    np.testing.assert_allclose(np.abs(model.scores_), np.abs(rows @ vectors[:, :-4:-1]), atol=1e-9)


@MEANS
def test_means_ignore_units_and_order_and_take_any_curves(method):
    obs = field(30, 9, gaps=0.1)
    mean = sf.spatial_mean(obs, method=method)
    other = sf.spatial_mean((obs * 1e-9)[::-1].assign_coords(x=obs.x[::-1] * 1e3, y=obs.y[::-1] * 1e3), method=method)
    np.testing.assert_allclose([other * 1e9, other.sd * 1e9], [mean, mean.sd], rtol=1e-3)
    assert abs(sf.spatial_mean(sf.smooth(obs, sf.BSpline(7)), method=method) - mean).mean() < mean.sd.mean()
    dated = sf.SpatialMean(method=method, robust=True).fit(obs.assign_coords(t=pd.date_range("2020", periods=9)))
    np.testing.assert_allclose(dated.weights_.sum("site"), 1)
    assert len(dated.plot().axes) == 2
    values = obs.isel(t=0).dropna("site")
    single = sf.spatial_mean(values, method=method)
    assert values.min() < single.item() < values.max()
    assert 0 < single.sd.item() < 2 * values.std()


@COMPONENTS
def test_components_are_orthonormal_for_any_curves(method):
    obs = field(40, 30, gaps=0.05)
    for curves in (obs, sf.smooth(obs, sf.BSpline(5))):
        model = sf.SpatialPCA(2, method=method, estimator="cressie").fit(curves)
        products = (model.components_ * model.components_.rename(component="other")).integrate("t")
        np.testing.assert_allclose(products, np.eye(2), atol=0.03 if isinstance(curves, sf.Curves) else 1e-9)
        assert 0.5 < model.explained_variance_ratio_.sum() <= 1


@pytest.mark.parametrize(
    ("task", "message"),
    [
        (lambda: sf.spatial_mean(0 * field() + 2), "do not differ"),
        (lambda: sf.SpatialPCA(1, robust=True).fit(0 * field()), "do not differ"),
        (lambda: sf.spatial_mean(field(3)), "at least 5 sites"),
        (lambda: sf.spatial_mean(field(), method="M4"), "must be one of"),
        (lambda: sf.spatial_mean(field(), estimator="ols"), "must be one of"),
        (
            lambda: sf.spatial_mean(field().assign_coords(x=("site", np.ones(40)), y=("site", np.ones(40)))),
            "one position",
        ),
        (lambda: sf.SpatialPCA(4).fit(field(columns=3)), "n_components=4 is too many"),
        (lambda: sf.SpatialPCA(6, method="plain").fit(field(6)), "only 5 directions"),
    ],
)
def test_bad_input(task, message):
    with pytest.raises(ValueError, match=message):
        task()


def test_a_large_network_goes_through_blocks():
    obs = separable(900, 6, sf.Exponential(1, 0.1, 0.1))
    for estimator in ("reml", "cressie"):
        assert sf.SpatialMean(estimator=estimator).fit(obs).weights_[450:].sum() < 0.2


def test_latitude_scaling_recovers_its_function():
    obs = ionosondes.curves(ionosondes.Sites(40), np.tile(5 + ionosondes.MEAN, (40, 1)))
    size = 0.6 + 0.4 * np.abs(np.cos(np.radians(obs.lat))) ** 4
    scaling = sf.scale_by_latitude((obs * size).where(obs.t != obs.t[obs.site]))
    np.testing.assert_allclose([scaling.a / scaling.b, scaling.c], [1.5, 4], rtol=1e-5)
    assert scaling.scaled.std("site").max() < 1e-6
    with pytest.raises(ValueError, match="positive"):
        sf.scale_by_latitude(obs - 5)
