"""The Bayesian model, against dense normal densities, Stan and ArviZ. Long studies are in benchmarks/."""

import arviz
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from bernstein_calibration import one_run
from bernstein_cases import PAPER, bernstein, ragged, simulate
from scipy import stats
from scipy.linalg import block_diag
from scipy.spatial.distance import cdist

import spfda as sf
from spfda.bayes.likelihood import Collapsed, Series

pytestmark = pytest.mark.filterwarnings("ignore:The draws of")
EFFECTS = pytest.mark.parametrize("effect", ["discrete", "continuous", None])
QUICK = {"effect": "discrete", "chains": 1, "draws": 200, "seed": 0}


def small(seed=0):
    """Five curves of different lengths, in no order, with missing values."""
    rng = np.random.default_rng(seed)
    t, values = rng.uniform(0, 5, (5, 8)), rng.normal(2, 2, (5, 8))
    t[1, 5:] = t[3, 1:] = values[1, 5:] = values[3, 1:] = values[0, [0, 3]] = values[2, 7] = np.nan
    return ragged(rng.uniform(0, 2, (5, 2)), t, values)


def dense(obs, p, effect):
    """The covariances of the trend and of the effect, for all the points that `obs` has, in its order."""
    points, blocks, functions = np.column_stack([obs.x, obs.y]), [], []
    for t in (row[~np.isnan(row)] for row in obs.t.values):
        decay = np.exp(-p["eta"] * np.abs(t[:, None] - t))
        shocks = decay * (t[:, None] >= t)
        blocks.append(p["nu2"] * {"discrete": shocks @ shocks.T, "continuous": decay, None: 0 * decay}[effect])
        functions.append(bernstein(t / 5, 2))
    among, b = (
        p["kappa2"] * (np.exp(-((p["phi"] * cdist(points, points)) ** 2)) + 1e-8 * np.eye(len(points))),
        block_diag(*functions),
    )
    return b @ np.kron(among + 3.0**2, np.eye(3)) @ b.T, block_diag(*blocks)


@EFFECTS
@pytest.mark.parametrize("seed", range(4))
def test_the_collapsed_likelihood_is_the_dense_one(effect, seed):
    obs, p = small(seed), dict(zip(PAPER, np.random.default_rng(seed).lognormal(0, 1.5, 5), strict=True))
    y = obs.values[obs.t.notnull()]
    seen, matrix = ~np.isnan(y), sum(dense(obs, p, effect)) + p["tau2"] * np.eye(len(y))
    expected = stats.multivariate_normal(cov=matrix[seen][:, seen]).logpdf(y[seen] - 1)
    model = Collapsed(
        Series.of(obs, "chordal", False), sf.Bernstein(2, domain=(0, 5)), sf.Gaussian(), effect, np.ones(3), 3
    )
    assert model(p).likelihood == pytest.approx(expected, abs=1e-8)


def pinned(effect, **options):
    """A model whose priors leave the parameters no freedom, so that everything is normal."""
    priors = {name: stats.lognorm(1e-3, scale=value) for name, value in PAPER.items()} | {"mu": stats.norm(1, 3)}
    return sf.BernsteinModel(
        basis=sf.Bernstein(2, domain=(0, 5)), effect=effect, priors=priors, chains=1, seed=0, **options
    )


def conditioned(obs, effect):
    """The means and covariances of the trend and of the curve, at all points, given the values."""
    y, (trend, own) = obs.values[obs.t.notnull()], dense(obs, PAPER, effect)
    seen = ~np.isnan(y)
    gain = np.linalg.inv((trend + own)[seen][:, seen] + PAPER["tau2"] * np.eye(seen.sum()))
    return [(1 + c[:, seen] @ gain @ (y[seen] - 1), c - c[:, seen] @ gain @ c[seen]) for c in (trend, trend + own)]


@pytest.mark.one_in(3)
@EFFECTS
def test_fits_gaps_new_sites_and_draws_equal_dense_conditioning(effect):
    obs = small()
    model, there = pinned(effect).fit(obs[:3]), obs.t.notnull().values
    moments = conditioned(obs.where(obs.site < 3), effect)
    for (mean, covariance), field, with_effect in zip(
        moments, (model.trend(obs), model.predict(obs)), (False, True), strict=True
    ):
        sd = np.sqrt(covariance.diagonal())
        assert np.abs((field.prediction.values[there] - mean) / sd).max() < 0.12
        np.testing.assert_allclose(field.sd.values[there], sd, rtol=0.08)
        np.testing.assert_allclose((field.upper - field.lower).values[there], 3.92 * sd, rtol=0.12)
        draws = model.simulate(obs, draws=1000, effect=with_effect, seed=0).values[:, there]
        assert np.abs((np.cov(draws.T) - covariance) / np.outer(sd, sd)).max() < 0.2
        assert np.abs((draws.mean(axis=0) - mean) / sd).max() < 0.15
    np.testing.assert_allclose(model.predict(obs, noise=True).sd ** 2, field.sd**2 + PAPER["tau2"], rtol=1e-3)
    np.testing.assert_allclose(model.exceedance(obs, 2.5).values[there], stats.norm(mean, sd).sf(2.5), atol=0.05)


@pytest.mark.one_in(3)
@EFFECTS
def test_leave_one_out_and_the_evidence_equal_the_dense_ones(effect):
    obs = small()
    scores, site = sf.cross_validate(pinned(effect), obs), np.nonzero(obs.t.notnull().values)[0]
    for hidden in (0, 1, 3):
        mean, covariance = conditioned(obs.where(obs.site != hidden), effect)[1]
        np.testing.assert_allclose(scores.prediction[hidden].dropna("obs"), mean[site == hidden], atol=0.01)
        np.testing.assert_allclose(
            scores.sd[hidden].dropna("obs") ** 2, covariance.diagonal()[site == hidden] + 1, rtol=0.01
        )
    assert abs(sf.cross_validate(pinned(effect), obs, folds=[1]).prediction - scores.prediction).max() < 0.15
    y = obs.values[obs.t.notnull()]
    matrix = (sum(dense(obs, PAPER, effect)) + np.eye(len(y)))[~np.isnan(y)][:, ~np.isnan(y)]
    evidence = pinned(effect, draws=10).fit(obs).evidence_.iloc[0]
    expected = stats.multivariate_normal(cov=matrix).logpdf(y[~np.isnan(y)] - 1)
    assert evidence.log_evidence == pytest.approx(expected, abs=4 * evidence.error)


def test_points_between_the_steps_leave_the_others_alone():
    obs = small()
    model, own = pinned("discrete", draws=50).fit(obs), obs.t.values[4]
    alone, among = (model.predict(obs[[4]], at=at) for at in (own, [*own, 0, 1.234, 2.5, 5]))
    xr.testing.assert_allclose(alone, among.isel(t=slice(8)))


@pytest.fixture(scope="module")
def fitted(shared):
    obs = sf.read(shared / "reference" / "bernstein_data.csv", arg="t").value
    return sf.BernsteinModel(degree=3, priors="paper", chains=4, draws=1000, seed=0).fit(obs)


def test_the_posterior_agrees_with_stan(fitted, reference):
    stan, table = reference("bernstein_posterior"), fitted.summary()
    for name in PAPER:
        error = np.hypot(stan[name]["sd"] / stan[name]["ess"] ** 0.5, table.sd[name] / table.ess_bulk[name] ** 0.5)
        assert table["mean"][name] == pytest.approx(stan[name]["mean"], abs=4 * error)
        precise = stan["importance_sampling"][name]
        assert table["mean"][name] == pytest.approx(precise["mean"], abs=0.15 * precise["sd"])
    assert (
        abs(fitted.posterior_.mu.mean(["chain", "draw"]) - stan["mu"]["mean"]) < 0.3 * np.array(stan["mu"]["sd"])
    ).all()
    assert table.r_hat.max() < 1.01


def test_arviz_takes_the_posterior_and_agrees(fitted):
    theirs, ours = arviz.summary(fitted.posterior_, round_to=6), fitted.summary()
    assert len(theirs) == 5 + 4 + 60
    np.testing.assert_allclose(ours.r_hat, theirs.r_hat[ours.index], atol=1e-5)
    np.testing.assert_allclose(
        ours[["ess_bulk", "ess_tail"]], theirs.loc[ours.index, ["ess_bulk", "ess_tail"]], rtol=0.03
    )


@pytest.mark.study
def test_a_short_calibration():
    results = np.array([one_run(seed, ["discrete", "continuous"][seed % 2]) for seed in range(16)])
    assert stats.kstest((results[:, :5].ravel() + 0.5) / 100, "uniform").pvalue > 0.01
    assert (results[:, 5:].mean(axis=0) > 0.88).all()


@pytest.mark.one_in(2)
@pytest.mark.parametrize(
    "options", [{}, {"basis": sf.Fourier(5), "effect": "continuous", "covariance": sf.Matern(nugget=0.1)}]
)
def test_the_default_priors_are_blind_to_units(options):
    obs = simulate(8, 30, np.random.default_rng(0))[0]
    other = (obs * 1e-4 + 273).assign_coords(x=obs.x * 1000, y=obs.y * 1000, t=obs.t * 24)
    first, second = (sf.BernsteinModel(**QUICK | options).fit(each) for each in (obs, other))
    for name, factor in {"phi": 1e-3, "eta": 1 / 24, "tau2": 1e-8, "nu2": 1e-8}.items():
        np.testing.assert_allclose(second.posterior_[name], factor * first.posterior_[name], rtol=1e-2)
    ours, theirs = first.predict({"x": 1, "y": 1}), second.predict({"x": 1000, "y": 1000})
    np.testing.assert_allclose((theirs.prediction - 273) * 1e4, ours.prediction, atol=0.01)
    np.testing.assert_allclose(theirs.sd * 1e4, ours.sd, rtol=1e-2)


@pytest.mark.sweep
def test_the_seed_repeats_and_the_degree_is_found():
    obs = simulate(8, 60, np.random.default_rng(0), mu=(0, 40, -40, 40, 0, 10))[0]
    first, second = (sf.BernsteinModel(degree=each, **QUICK).fit(obs) for each in ("auto", [1, 3, 5, 8, 12, 17]))
    xr.testing.assert_identical(first.posterior_, second.posterior_)
    assert first.evidence_.log_evidence.idxmax() == first.basis_.degree == 5
    assert len(first.plot().axes) == 5


def test_logs_dates_grids_and_bounded_priors():
    obs = sf.datasets.colorado_normals().precipitation[::25].rename(month="date")
    obs = obs.assign_coords(date=pd.date_range("2020-01-01", periods=12, freq="MS"))
    model = sf.BernsteinModel(log=True, priors={"phi": stats.uniform(0.01, 0.01)}, **QUICK).fit(obs)
    assert 0.01 <= model.posterior_.phi.min() < model.posterior_.phi.max() <= 0.02
    cells = sf.grid(obs, size=6, max_distance=100)
    field, draws = model.predict(cells, at=["2020-03-15", "2020-02-01"]), model.simulate(cells, draws=3, seed=0)
    assert (
        ((field.lower > 0) & (field.lower < field.prediction) & (field.prediction < field.upper)) == cells.inside
    ).all()
    assert draws.dims == ("draw", "lat", "lon", "date")
    assert ((draws > 0) == cells.inside).all()
    assert model.simulate(obs).dims == ("site", "date")
    assert model.exceedance(obs, 0.01).min() > 0.99
    assert field.sd.units == "cm"


def test_twin_sites_keep_their_own_curves():
    obs = simulate(6, 30, np.random.default_rng(0))[0]
    obs = obs.assign_coords(
        x=obs.x.where(obs.site != 1, obs.x[0].item()), y=obs.y.where(obs.site != 1, obs.y[0].item())
    )
    errors = abs(sf.BernsteinModel(**QUICK).fit(obs).predict(obs).prediction - obs).mean("obs")
    assert errors.max() < 1


def test_too_few_draws_are_reported():
    with pytest.warns(sf.SpfdaWarning, match="not reliable"):
        sf.BernsteinModel(effect="discrete", draws=20, seed=0).fit(small())


@pytest.mark.parametrize(
    ("options", "data", "message"),
    [
        (
            {"degree": 17},
            lambda: simulate(200, 5, np.random.default_rng(0))[0],
            "up to 166 sites, not 200. Use Kriging",
        ),
        ({}, lambda: 0 * small(), "values vary"),
        ({}, lambda: small()[:1], "two or more positions"),
        ({}, lambda: sf.datasets.colorado().tmax, "use Kriging"),
        ({"log": True}, small, "positive values"),
        ({"degree": 2.5}, small, "degree must be a whole number"),
        ({"basis": 4}, small, "basis must be"),
        ({"effect": "ou"}, small, "must be one of"),
        ({"priors": "flat"}, small, "priors must be"),
        ({"priors": {"phi": stats.norm()}}, small, "on positive numbers"),
        ({"priors": {"mu": stats.t(3)}}, small, "one normal"),
        ({"basis": sf.Bernstein(3, domain=(0, 1))}, small, "outside the basis's domain"),
    ],
)
def test_bad_input(options, data, message):
    with pytest.raises(ValueError, match=message):
        sf.BernsteinModel(**options).fit(data())


def test_integrated_squared_error_of_ragged_curves():
    obs = small()
    ise = sf.integrated_squared_error(obs + 2, obs)
    t = obs.t.where(obs.notnull())
    np.testing.assert_allclose(ise, (4 * (t.max("obs") - t.min("obs"))).where(obs.site != 3))
    np.testing.assert_allclose(sf.integrated_squared_error(obs + 2, obs, mean=True).dropna("site"), 4)


@pytest.mark.parametrize("effect", ["discrete", "continuous"])
def test_a_site_whose_measurements_are_all_at_one_point_is_predicted_there(effect):
    obs = small()
    obs.t.values[3, :3] = 2.0
    obs.values[3, :3] = [1.0, 2.5, 3.0]
    model = pinned(effect, draws=50).fit(obs)
    alone = model.predict(obs[[3]], at=[2.0])
    among = model.predict(obs[[3]], at=[2.0, 4.0])
    xr.testing.assert_allclose(alone, among.isel(t=[0]), rtol=1e-5)
