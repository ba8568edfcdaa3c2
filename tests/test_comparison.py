"""Comparing models: the same folds and values for all, and a tie that shows as one."""

from dataclasses import dataclass

import numpy as np
import pytest
import xarray as xr
from helpers import field
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist

import spfda as sf

MODEL = sf.Exponential(sill=2.0, range=0.3, nugget=0.2)
GIVEN = sf.Kriging(covariance=MODEL)
pytestmark = pytest.mark.filterwarnings("ignore:Model .*:spfda.SpfdaWarning")


def two_covariates(seed, weight_of_v=1.0, sites=50):
    """Simulated curves that follow two smooth covariates. With equal weights, neither is the better drift."""
    rng = np.random.default_rng(seed)
    xy = rng.uniform(size=(sites, 2))
    root = np.linalg.cholesky(np.exp(-cdist(xy, xy) / 0.3) + 0.1 * np.eye(sites))
    u, v, *months = (root @ rng.normal(size=(sites, 8))).T
    coords = {name: ("site", values) for name, values in {"x": xy[:, 0], "y": xy[:, 1], "u": u, "v": v}.items()}
    values = np.transpose(months + u + weight_of_v * v)
    return xr.DataArray(values, {"site": np.arange(sites), "t": np.arange(6.0), **coords}, ("site", "t"))


RIVALS = {name: sf.Kriging(covariance=MODEL, drift=name) for name in "uv"}


@pytest.mark.parametrize("options", [{}, {"folds": 3}, {"folds": "blocks", "blocks": 3}])
def test_the_scores_are_those_of_cross_validation(options):
    obs = field(20, gaps=0.2)
    models = {"distance": sf.InverseDistance(), "given": GIVEN, "height": sf.Kriging(covariance=MODEL, drift="height")}
    table = sf.compare(models, obs, **options)
    assert table.rmse.is_monotonic_increasing
    assert_allclose(table.difference, table.rmse - table.rmse.min())
    for name, model in models.items():
        scores = sf.cross_validate(model, obs, **options)
        measures = ["rmse", "crps", "coverage"]
        assert_allclose(table.loc[name, measures].astype(float), [scores.get(each, np.nan) for each in measures])


def test_random_folds_are_drawn_once():
    table = sf.compare({"a": GIVEN, "b": GIVEN}, field(20), folds=3, seed=np.random.default_rng(1))
    assert_allclose(table.difference, 0, atol=1e-12)
    assert table.tied.all()


def test_values_that_one_model_cannot_predict_count_for_none():
    obs = field(20)
    near = sf.Kriging(covariance=MODEL, radius=0.15)
    with pytest.warns(sf.SpfdaWarning) as warnings:
        table = sf.compare({"all": GIVEN, "near": near}, obs)
    assert any("count for none" in str(each.message) for each in warnings)
    with pytest.warns(sf.SpfdaWarning):
        reached = sf.cross_validate(near, obs).residual.notnull()
    scores = sf.cross_validate(GIVEN, obs).where(reached)
    assert_allclose(table.rmse["all"], np.sqrt((scores.residual**2).mean()))
    assert_allclose(table.crps["all"], scores.crps_by_value.mean())


def test_repeating_each_value_adds_no_evidence():
    obs = two_covariates(0)
    repeated = xr.concat([obs, obs.assign_coords(t=obs.t + 6)], "t")
    assert_allclose(sf.compare(RIVALS, repeated).se, sf.compare(RIVALS, obs).se)


def test_ranking_by_crps_puts_a_model_without_sd_last():
    wide = sf.Kriging(covariance=MODEL.scaled(1e4))
    table = sf.compare({"distance": sf.InverseDistance(), "wide": wide, "given": GIVEN}, field(30), score="crps")
    assert table.tied.to_dict() == {"given": True, "wide": False, "distance": False}
    assert list(table.index) == ["given", "wide", "distance"]


def test_a_model_of_one_variable_gets_the_response():
    obs = two_covariates(0, sites=20)
    data = xr.Dataset({"a": obs, "b": obs + 0.1 * two_covariates(1, sites=20).values})
    table = sf.compare({"alone": GIVEN, "joint": sf.Cokriging("a")}, data, hide="response")
    assert list(table.index) == ["joint", "alone"]
    assert_allclose(table.rmse["alone"], sf.cross_validate(GIVEN, obs).rmse)


@pytest.mark.parametrize(
    ("models", "options", "message"),
    [
        ([GIVEN], {}, "by name"),
        ({}, {}, "by name"),
        ({"odd": sf.Kriging}, {}, "Model 'odd' cannot be cross-validated. Expected a model"),
        ({"a": GIVEN}, {"score": "mae"}, "score"),
        ({"a": sf.InverseDistance()}, {"score": "crps"}, "None of the models has an sd"),
        ({"a": GIVEN}, {"folds": [0]}, "at least two hidden sites"),
        ({"a": sf.Cokriging("a"), "b": sf.Cokriging("b")}, {}, "different variables"),
    ],
)
def test_bad_input_is_named(models, options, message):
    with pytest.raises(ValueError, match=message):
        sf.compare(models, two_covariates(0, sites=10), **options)


@dataclass
class Regression:
    """A model of the user's own, which has no sd."""

    covariate: str

    def fit(self, curves):
        return self

    def predict(self, targets, at=None, noise=False):
        return (targets[self.covariate] * xr.DataArray(np.ones(6), {"t": np.arange(6.0)})).to_dataset(name="prediction")


def test_a_model_of_your_own_is_compared():
    obs = two_covariates(0, weight_of_v=0.0)
    table = sf.compare({name: Regression(name) for name in "vu"}, obs, folds=2)
    assert_allclose(table.rmse["u"], np.sqrt(((obs - obs.u) ** 2).mean()))


def test_a_real_difference_is_found():
    tables = [sf.compare(RIVALS, two_covariates(seed, weight_of_v=0.0)) for seed in range(5)]
    assert sum(not table.tied["v"] for table in tables) >= 4


@pytest.mark.sweep
@pytest.mark.parametrize("folds", ["loo", "blocks"])
def test_a_true_tie_is_seldom_called_a_difference(folds):
    tables = [sf.compare(RIVALS, two_covariates(seed), folds=folds) for seed in range(200)]
    rate = np.mean([not table.tied.all() for table in tables])
    spread = np.sqrt(np.mean([table.difference.iloc[1] ** 2 for table in tables]))
    stated = np.sqrt(np.mean([table.se.iloc[1] ** 2 for table in tables]))
    print(f"rate {rate}, stated se over the true one {stated / spread:.2f}")
    assert rate <= 0.08  # 5%, and two standard errors of the simulation
    assert 0.75 < stated / spread < 1.33
