"""Cross-validation: the shortcuts equal refitting, and nothing leaks from a hidden site."""

import numpy as np
import pytest
import xarray as xr
from helpers import bordered_kriging, field, targets
from numpy.testing import assert_allclose

import spfda as sf

MODEL = sf.Exponential(sill=2.0, range=0.3, nugget=0.2)


@pytest.mark.one_in(3)
@pytest.mark.parametrize("gaps", [0, 0.3])
@pytest.mark.parametrize(
    "model",
    [
        sf.Kriging(covariance=MODEL, drift="height"),
        sf.Kriging(covariance=MODEL, mean=22),
        sf.Kriging(covariance=MODEL, neighbors=6, drift="x"),
        sf.Kriging(covariance=MODEL, radius=0.7),
        sf.InverseDistance(power=3),
    ],
)
def test_closed_form_equals_leaving_out(model, gaps):
    obs = field(20, gaps=gaps)
    fast, slow = (sf.cross_validate(model, obs, refit=refit) for refit in (False, True))
    assert_allclose(fast.prediction, slow.prediction, rtol=1e-10)
    assert_allclose(fast.residual, obs - fast.prediction)


def test_leave_one_out_variances_equal_leaving_out():
    obs = field(20, gaps=0.3)
    model = sf.Kriging(covariance=MODEL, drift="height")
    scores = sf.cross_validate(model, obs)
    expected = np.vstack([bordered_kriging(MODEL, obs.drop_isel(site=i), obs[[i]], ["height"])[1] for i in range(20)])
    profile = scores.sd.values**2 / expected
    assert_allclose(profile, np.tile(profile[0], (20, 1)))


def test_components_with_gaps_leak_nothing():
    """On pure noise, any skill would have to come from the hidden site itself."""
    obs = field(60, 20)
    rng = np.random.default_rng(0)
    noise = obs.copy(data=3 * rng.normal(size=(60, 1)) + rng.normal(size=obs.shape))
    noise = noise.where(rng.uniform(size=obs.shape) > 0.4)
    with pytest.warns(sf.SpfdaWarning, match="pure nugget"):
        assert sf.cross_validate(sf.Kriging(components=2), noise).rmse > 0.97 * noise.std()


@pytest.mark.parametrize("folds", [4, "blocks", [[0, 5], ["7"]], [3, 9]])
def test_each_fold_is_a_fresh_fit_on_the_other_sites(folds):
    obs, model = field(), sf.Kriging(drift="height")
    scores = sf.cross_validate(model, obs, folds=folds)
    hidden = scores.site[scores.fold == 0].values
    direct = sf.Kriging(drift="height").fit(obs.drop_sel(site=hidden)).predict(obs.sel(site=hidden))
    assert_allclose(scores.prediction.sel(site=hidden), direct.prediction)
    assert_allclose(scores.sd.sel(site=hidden), direct.sd)
    assert scores.rmse == pytest.approx(np.sqrt(((obs - scores.prediction) ** 2).mean()))
    assert scores.coverage == pytest.approx(((scores.lower <= obs) & (obs <= scores.upper)).mean())
    assert (np.diff(scores.site) > 0).all()
    assert not hasattr(model, "covariance_")


def test_random_folds_ignore_the_order_of_sites():
    obs, model = field(), sf.InverseDistance()
    forward, backward = (sf.cross_validate(model, each, folds=5) for each in (obs, obs[::-1]))
    xr.testing.assert_allclose(forward, backward.sortby("site"))
    assert np.bincount(forward.fold).tolist() == [8] * 5


def test_blocks_are_compact():
    scores = sf.cross_validate(sf.InverseDistance(), field(200), folds="blocks", blocks=9)
    spread = scores[["x", "y"]].reset_coords(["x", "y"]).groupby("fold").std()
    assert spread.sizes["fold"] == 9
    assert (np.hypot(spread.x, spread.y) < 0.2).all()


@pytest.mark.one_in(3)
@pytest.mark.parametrize("folds", ["loo", 5])
@pytest.mark.parametrize("smoothed", [False, True])
def test_ragged_curves_are_scored_at_their_own_points(folds, smoothed):
    truth = sf.simulate(targets(70), sf.Exponential(range=0.5), at=np.linspace(0, 1, 400), noise=0.5, seed=0)
    obs = sf.read(truth.to_dataframe().sample(frac=0.1, random_state=0), arg="t").simulated
    scores = sf.cross_validate(sf.Kriging(), sf.smooth(obs) if smoothed else obs, folds=folds)
    assert scores.residual.dims == ("site", "obs")
    assert scores.residual.count() == obs.count()
    assert 0.5 < scores.rmse < 0.7 * obs.std()
    assert 0.92 < scores.coverage < 0.98


def test_what_cannot_be_predicted_is_not_scored():
    obs = field()
    obs[1:, 2] = obs[5] = np.nan
    with pytest.warns(sf.SpfdaWarning) as caught:
        scores = sf.cross_validate(sf.Kriging(), obs)
    assert [str(warning.message)[:15] for warning in caught] == ["Site 5 has no d", "1 of the values"]
    assert scores.residual.count() == obs.count() - 1
    assert scores.rmse.item() == pytest.approx(np.sqrt(np.nanmean(scores.residual**2)))


@pytest.mark.parametrize(
    ("folds", "message"),
    [("lou", "folds must be"), (1, "at least 2"), (99, "cannot fill"), (["x"], "'x'"), ([[1], [1]], "two folds")],
)
def test_refusals(folds, message):
    with pytest.raises(ValueError, match=message):
        sf.cross_validate(sf.Kriging(), field(), folds=folds)
