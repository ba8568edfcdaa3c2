"""How an f-HDGM fit behaves: stopping, resuming, transforms, clocks, partitions and bad input."""

import re
from dataclasses import replace
from itertools import islice

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from fhdgm_coverage import LATENT, TRUTH, covered
from numpy.testing import assert_allclose
from space_time import simulated, simulation_model

import spfda as sf
from spfda.distributions.predictive import Predictive
from spfda.fhdgm import estimates
from spfda.prediction.predictor import predictive_of, with_predictive

PLACE = {"x": 0.5, "y": 0.5, "w": 1.0}


@pytest.fixture(scope="module")
def data():
    return simulated(10, 30, LATENT, TRUTH, points=8, gaps=0.1)


@pytest.fixture(scope="module")
def fitted(data):
    return simulation_model(LATENT).fit(data)


@pytest.mark.study
def test_intervals_cover_the_truth():
    """A short version of benchmarks/fhdgm_coverage.py, pooled over the parameters."""
    assert 0.90 <= np.mean([covered(False, seed) for seed in range(25)]) <= 0.98


def test_plain_and_accelerated_em_climb_to_the_same_top(data, fitted):
    plain = simulation_model(LATENT, accelerate=False, tol=1e-5).fit(data)
    assert plain.loglik_ == pytest.approx(fitted.loglik_, abs=1e-3)
    assert len(fitted.trace_) < len(plain.trace_)
    assert all(model.trace_.loglik.is_monotonic_increasing for model in (plain, fitted))


@pytest.mark.one_in(2)
@pytest.mark.parametrize("start", [{"g": -0.9, "v": 1e4, "range": 30}, {"v": 1e-3, "log_noise": 8}])
def test_poor_starting_values_reach_the_same_top(data, fitted, start):
    assert simulation_model(LATENT, start=start).fit(data).loglik_ == pytest.approx(fitted.loglik_, abs=0.01)


def test_the_papers_stopping_rules(data):
    model = simulation_model(LATENT, tol=0, tol_loglik=1e-4).fit(data)
    change = (model.trace_.loglik.diff() / model.trace_.loglik).abs()
    assert (model.stop_reason_, change.iloc[-1] < 1e-4 <= change[:-1].min()) == ("tol_loglik", True)
    model = simulation_model(LATENT, tol=0, tol_params=0.01).fit(data)
    change = model.trace_.change
    assert (model.stop_reason_, change.iloc[-1] < 0.01 <= change[:-1].min()) == ("tol_params", True)
    with pytest.warns(sf.SpfdaWarning, match="after 2 rounds"):
        assert simulation_model(LATENT, max_iter=2).fit(data).stop_reason_ == "max_iter"


def test_an_interrupted_fit_keeps_its_work_and_resumes(data, fitted, monkeypatch):
    climb, model = estimates.climb, simulation_model(LATENT)

    def impatient(*arguments):
        yield from islice(climb(*arguments), 3)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(estimates, "climb", impatient)
        with pytest.warns(sf.SpfdaWarning, match="resume=True"):
            model.fit(data)
        with pytest.warns(sf.SpfdaWarning, match="interrupted"), pytest.raises(KeyboardInterrupt):
            sf.cross_validate(model, data, folds=3)
    assert model.stop_reason_ == "interrupted"
    assert model.loglik_ == pytest.approx(fitted.trace_.loglik[3])
    assert model.predict(PLACE).prediction.notnull().all()
    model.fit(data, resume=True)
    assert_allclose(model.trace_.loglik[:4], fitted.trace_.loglik[:4])
    assert model.loglik_ == pytest.approx(fitted.loglik_, abs=1e-3)


def test_truncated_information_stops_early_and_stays_close():
    long = simulated(6, 600, LATENT, TRUTH)
    full = simulation_model(LATENT).fit(long)
    short = simulation_model(LATENT, truncation=1e-3, start=full.params_, max_iter=0).fit(long)
    ratio = short.summary(method="wald").table.se / full.summary(method="wald").table.se
    assert 1e-4 < abs(ratio - 1).max() < 0.2


def assert_same_predictions(model, fitted, place=PLACE, scale=1.0, shift=0.0):
    ours, usual = model.predict(place), fitted.predict(PLACE)
    assert_allclose((ours.prediction - shift) / scale, usual.prediction, atol=2e-3)
    assert_allclose(ours.sd / scale, usual.sd, rtol=2e-3)


@pytest.mark.parametrize(("scale", "shift"), [(1e-9, 0), (1e9, 0), (1, 1e7)])
def test_units_and_order_change_nothing(data, fitted, scale, shift):
    rng = np.random.default_rng(0)
    moved = data.assign(value=data.value * scale + shift).assign_coords(x=1e3 * data.x + 5e5, y=1e3 * data.y)
    moved = moved.isel(site=rng.permutation(10), h=rng.permutation(8)).transpose("h", "site", "time")
    before = moved.copy(deep=True)
    model = simulation_model(LATENT).fit(moved)
    xr.testing.assert_identical(moved, before)
    assert_same_predictions(model, fitted, {"x": 500_500, "y": 500, "w": 1.0}, scale, shift)


def test_transforms_are_undone(data, fitted):
    standard = simulation_model(LATENT, standardize=True).fit(data.assign(w=50 * data.w + 7))
    assert standard.loglik_ == pytest.approx(fitted.loglik_, abs=1e-3)
    assert_same_predictions(standard, fitted, PLACE | {"w": 57.0})
    logged = simulation_model(LATENT, log=True, standardize=True).fit(data.assign(value=np.exp(data.value)))
    assert logged.loglik_ == pytest.approx(fitted.loglik_ - data.value.sum().item(), abs=1e-3)
    ours, logs = logged.predict(PLACE), fitted.predict(PLACE)
    textbook = with_predictive(fitted, Predictive()).predict(PLACE)
    assert_allclose(ours.prediction, np.exp(logs.prediction + textbook.sd**2 / 2), rtol=3e-3)
    # By default the quantiles are scaled to have that mean. Without that step they are those of the logarithm.
    unscaled = with_predictive(logged, replace(predictive_of(logged), true_mean=False))
    assert_allclose(unscaled.predict(PLACE).upper, np.exp(logs.upper), rtol=3e-3)


@pytest.mark.parametrize("frequency", ["D", "12h", "MS", "ME", "YS", "W", 5, 0.1])
def test_any_regular_clock_with_skipped_steps(data, frequency):
    times = (
        pd.date_range("2000", periods=33, freq=frequency) if isinstance(frequency, str) else np.arange(33) * frequency
    )
    kept = [2, 0, 1, *range(5, 17), *range(18, 30)]
    by_number = simulation_model(LATENT, start=TRUTH, max_iter=0).fit(data.where(data.time.isin(kept)))
    by_clock = simulation_model(LATENT, start=TRUTH, max_iter=0).fit(
        data.assign_coords(time=times[:30]).isel(time=kept)
    )
    assert by_clock.loglik_ == pytest.approx(by_number.loglik_, rel=1e-10)
    assert_allclose(by_clock.predict(PLACE, time=times[[3, 32]]).sd, by_number.predict(PLACE, time=[3, 32]).sd)


def test_covariates_may_vary_along_anything(data):
    rng = np.random.default_rng(0)
    extra = {dim: (dim, rng.normal(size=data.sizes[dim])) for dim in ("site", "time", "h")}
    slim = data.assign({f"by_{dim}": values for dim, values in extra.items()})
    (full,) = xr.broadcast(slim)
    models = [sf.FHDGM("value", covariates=["by_site", "by_time", "by_h"], latent=LATENT).fit(d) for d in (slim, full)]
    assert models[0].params_.beta.shape == (4, 1)
    xr.testing.assert_allclose(
        *(m.predict(d).prediction.reset_coords(drop=True) for m, d in zip(models, (slim, full), strict=True))
    )


def test_time_itself_can_be_a_covariate(data):
    model = sf.FHDGM(covariates="time", latent=LATENT).fit(data.value + 3 * data.time)
    far = model.predict(PLACE, time=[1000, 1001], at=0.5).prediction.values.ravel()
    assert far[1] - far[0] == pytest.approx(3, abs=0.1)


def test_a_map_for_one_time_is_a_slice_of_all(data, fitted):
    cells = sf.grid(data, size=12, max_distance=0.3).assign(w=0.0)
    one, every = fitted.predict(cells, at=0.5, time=7), fitted.predict(cells, at=0.5)
    assert one.prediction.dims == ("y", "x", "time", "h")
    xr.testing.assert_allclose(one, every.sel(time=[7]))
    assert (one.prediction.notnull() == cells.inside).all()


def test_partitions_lose_little():
    big = simulated(70, 25, LATENT, TRUTH, points=6, side=2)
    whole, parts = (
        sf.cross_validate(simulation_model(LATENT, partitions=k), big, folds=[range(10)]) for k in (None, 3)
    )
    assert parts.rmse < 1.03 * whole.rmse
    assert 0.92 < parts.coverage < 0.98


def test_partitions_are_balanced_and_geodesic():
    rng = np.random.default_rng(0)
    lon = np.concatenate([rng.normal(180, 3, 60), rng.normal(0, 3, 20), rng.normal(80, 3, 10)])
    sites = pd.DataFrame({"lon": (lon + 180) % 360 - 180, "lat": rng.normal(0, 3, 90)})
    assert np.bincount(sf.partition_sites(sites, 3, balance=1e6)).tolist() == [30, 30, 30]
    pacific = sf.partition_sites(sites, 2, balance=0)[:60]
    assert (pacific == pacific[0]).all()


def test_a_fit_that_cannot_fit_is_refused_with_the_remedy():
    rng = np.random.default_rng(0)
    coords = {name: ("site", rng.uniform(size=20_000)) for name in "xy"}
    obs = xr.DataArray(rng.normal(size=(20_000, 10, 6)), coords, ("site", "time", "h"))
    with pytest.raises(ValueError, match=r"GB are available\. Ask for partitions=\d+") as refusal:
        sf.FHDGM().fit(obs)
    assert 2 <= int(re.search(r"partitions=(\d+)", str(refusal.value)).group(1)) <= 400


def test_a_missing_covariate_costs_its_values_with_a_warning(data):
    holes = data.assign(w=data.w.where(data.time != 4))
    with pytest.warns(sf.SpfdaWarning, match="left out, because 'w' is missing"):
        model = simulation_model(LATENT).fit(holes)
    assert model.loglik_ == pytest.approx(simulation_model(LATENT).fit(data.drop_sel(time=4)).loglik_)
    with pytest.warns(sf.SpfdaWarning, match="gaps stay empty"):
        assert (model.fill_gaps().prediction.isnull() == (holes.w.isnull() & holes.value.isnull())).all()


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda d, m: sf.FHDGM("ozone").fit(d), "must be one of 'value', 'w'"),
        (lambda d, m: sf.FHDGM("value", covariates=["wind"]).fit(d), "covariate 'wind'"),
        (lambda d, m: sf.FHDGM("value", covariates=["w", "u"]).fit(d.assign(u=2 * d.w)), "'u' cannot be told"),
        (lambda d, m: sf.FHDGM("value", covariates="u").fit(d.assign(u=1.0)), "'u' cannot be told"),
        (lambda d, m: sf.FHDGM("value", latent=7), "must be a basis"),
        (lambda d, m: sf.FHDGM("value", noise=sf.BSpline(20)).fit(d), "basis of noise"),
        (lambda d, m: sf.FHDGM("value", latent=sf.Fourier(3, domain=(0, 0.5))).fit(d), "outside"),
        (lambda d, m: sf.FHDGM("value").fit(d.isel(time=0)), "needs site, time and an argument"),
        (lambda d, m: sf.FHDGM("value").fit(d.isel(time=[0])), "two or more times"),
        (lambda d, m: sf.FHDGM("value").fit(0 * d + 3), "no variation left"),
        (lambda d, m: sf.FHDGM("w", log=True).fit(d), "positive values"),
        (lambda d, m: sf.FHDGM("value", partitions=11).fit(d), "cannot fill"),
        (lambda d, m: sf.FHDGM("value", start={"g": 1}).fit(d), "between -1 and 1"),
        (lambda d, m: sf.FHDGM("value", start={"theta": 1}).fit(d), "'theta'"),
        (lambda d, m: sf.FHDGM("value").fit(d, resume=True), "not fitted"),
        (lambda d, m: m.predict({"x": 0, "y": 0}), "latent_only=True"),
        (lambda d, m: m.predict(PLACE | {"w": np.nan}), "'w' is missing at site 0"),
        (lambda d, m: m.predict(PLACE, time=2.5), "between the regular steps"),
        (lambda d, m: m.predict(PLACE, time="2020-01-01"), "list of numbers"),
        (lambda d, m: m.predict(d, time=31), "'w' is not given at time 31"),
        (lambda d, m: m.predict(PLACE | {"time": 3}), "through read"),
    ],
)
def test_refusals_name_the_cause(data, fitted, attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt(data, fitted)
