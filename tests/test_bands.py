"""Calibration and bounds, and that every way of asking a model gives the same distribution."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from estimators import PLACES, network, once
from scipy import stats

import spfda as sf

pytestmark = pytest.mark.filterwarnings("ignore::spfda.SpfdaWarning")

RAIN = network(30).pipe(lambda data: data.assign(a=(data.a - 95).clip(min=0) ** 1.5 / 10))
SMALL = {"latent": sf.Bernstein(1), "beta": sf.Bernstein(1), "max_iter": 30}
MODELS = {
    "kriging": (sf.Kriging(), once(RAIN).a),
    "local kriging": (sf.Kriging(neighbors=8), once(RAIN).a.where(once(RAIN).b < 2)),
    "smoothed kriging": (sf.Kriging(), sf.smooth(once(RAIN).a, sf.BSpline(4))),
    "log kriging": (sf.Kriging(log=True), once(RAIN).a + 5),
    "cokriging": (sf.Cokriging("a"), once(RAIN)),
    "cokriging with a surface": (sf.Cokriging("a", surface=4), once(RAIN)),
    "drift kriging": (sf.DriftKriging("a", surface=4), once(RAIN)),
    "f-HDGM": (sf.FHDGM("a", **SMALL), RAIN),
    "partitioned f-HDGM": (sf.FHDGM("a", partitions=2, standardize=True, **SMALL), RAIN),
    "Bernstein": (sf.BernsteinModel(effect="discrete", degree=1, chains=2, draws=250, seed=0), once(RAIN).a),
}


@cache
def fitted(name):
    model, data = MODELS[name]
    return model.fit(data)


def uneven(sites, seed, points=6):
    """A simulated field that is five times as rough in the east as in the west."""
    rng = np.random.default_rng(seed)
    places = pd.DataFrame(rng.uniform(size=(sites, 2)), columns=["x", "y"])
    field = sf.simulate(places, sf.Exponential(range=0.15, nugget=0.3), at=np.arange(points), seed=rng, noise=0.3)
    return field * 5**field.x


@pytest.mark.parametrize("name", MODELS)
def test_quantiles_bands_and_chances_are_one_distribution(name):
    model, levels = fitted(name), [0.025, 0.6, 0.8, 0.975]
    field, quantiles = model.predict(PLACES, noise=True), model.quantiles(PLACES, levels, noise=True)
    assert quantiles.dims == ("quantile", *field.prediction.dims)
    assert min(field.prediction.min(), field.lower.min(), quantiles.min()) >= 0
    assert (field.sd > 0).all()
    assert (quantiles.diff("quantile") >= 0).all()
    if name != "Bernstein":  # whose band is the shortest one
        np.testing.assert_allclose(quantiles[[0, -1]], [field.lower, field.upper])
    cell = np.unravel_index(field.prediction.values.argmax(), field.prediction.shape)
    for level, value in zip(levels[1:], quantiles.values[(slice(1, None), *cell)], strict=True):
        assert model.exceedance(PLACES, value, noise=True).values[cell] == pytest.approx(1 - level, abs=1e-4)


@pytest.mark.one_in(4)
@pytest.mark.parametrize("name", [name for name, (model, _) in MODELS.items() if hasattr(model, "simulate")])
def test_draws_follow_that_distribution(name):
    model = fitted(name)
    draws, field = model.simulate(PLACES, draws=4000, seed=0), model.predict(PLACES)
    assert draws.min() >= 0
    above = (draws > model.quantiles(PLACES, 0.9)).mean("draw")
    assert abs(above.where(model.quantiles(PLACES, 0.9) > 0) - 0.1).max() < 0.05
    if "log" not in name:
        assert np.median(abs(draws.std("draw") / field.sd - 1)) < 0.05


@pytest.mark.one_in(4)
@pytest.mark.parametrize("name", MODELS)
def test_lazy_and_saved_models_agree(name, tmp_path):
    model, cells = fitted(name), sf.grid(PLACES, size=4).assign(height=0.0 * sf.grid(PLACES, size=4).x)
    field = model.predict(cells, simultaneous=True)
    sf.save(model, tmp_path / "model.nc")
    for other in (
        model.predict(cells, simultaneous=True, chunks=2),
        sf.load(tmp_path / "model.nc").predict(cells, simultaneous=True),
    ):
        xr.testing.assert_allclose(other.compute(), field, rtol=1e-6)
    pointwise = model.predict(cells)
    assert (field.upper >= pointwise.upper - 0.1 * field.sd).all()
    assert "simultaneous" in field.upper.long_name


@pytest.mark.one_in(7)
@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("folds", ["loo", 3])
def test_every_model_is_scored(name, folds):
    model, data = MODELS[name]
    scores = sf.cross_validate(model, data, folds=3 if "surface" in name else folds)
    assert 0.3 * scores.rmse < scores.crps < 0.7 * scores.rmse
    assert scores.interval_score >= (scores.upper - scores.lower).where(scores.residual.notnull()).mean()
    if name != "Bernstein":  # which is not calibrated, and does not expect so many zeros
        assert 0.35 < (abs(scores.pit - 0.5) < 0.25).sum() / scores.pit.count() < 0.65
    assert scores.lower.min() >= 0


def test_the_scores_of_a_normal_band_have_their_closed_forms():
    scores = sf.cross_validate(sf.Kriging(calibrate=False), uneven(60, 0))
    z, half = scores.standardized.values, stats.norm.ppf(0.975)
    crps = scores.sd * (z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - np.pi**-0.5)
    np.testing.assert_allclose(scores.crps, crps.mean(), rtol=2e-4)
    np.testing.assert_allclose(scores.interval_score, (scores.sd * (2 * half + 40 * (abs(z) - half).clip(0))).mean())
    np.testing.assert_allclose(scores.pit, stats.norm.cdf(z))


@pytest.mark.one_in(3)
@pytest.mark.parametrize("seed", range(3))
def test_bands_follow_a_roughness_that_changes_across_the_map(seed):
    field = uneven(1200, seed)
    known, new = field[:300], field[300:]
    ours, textbook = (sf.Kriging(calibrate=each).fit(known).predict(new) for each in (None, False))
    xr.testing.assert_equal(ours.prediction, textbook.prediction)
    assert "lower" not in textbook
    inside, usually = (abs(new - ours.prediction) < 0.674 * each.sd for each in (ours, textbook))
    for third in (new.x < 1 / 3, new.x > 2 / 3):
        assert abs(inside[third].mean() - 0.5) < 0.1 < abs(usually[third].mean() - 0.5)
    assert 0.93 < ((ours.lower < new) & (new < ours.upper)).mean() < 0.97
    np.testing.assert_allclose((ours.sd**2).integrate("t"), ours.integrated_variance)


def test_the_integrated_variance_does_not_depend_on_the_points_asked_for():
    whole, one = (fitted("kriging").predict(PLACES, at=at) for at in (None, 2.5))
    np.testing.assert_allclose(one.integrated_variance, whole.integrated_variance)


def test_the_sd_vanishes_at_a_station_and_grows_away_from_the_network():
    field = uneven(200, 0)
    model = sf.Kriging(bounds=None).fit(field)
    assert model.predict(field).sd.max() < 1e-5
    for side in (-1, 1):
        sd = model.predict({"x": 0.5 + side * np.array([0.45, 0.7, 1.5, 10]), "y": 0.5}).sd.mean("t")
        assert (sd[1:] > sd[0]).all()


def test_the_mountains_are_less_sure_than_the_plains():
    tmax = sf.datasets.colorado_normals().tmax
    sd = sf.cross_validate(sf.Kriging(), tmax).sd
    assert sd[sd.elevation > 2500].mean() > 2 * sd[sd.elevation < 1500].mean()


@pytest.mark.parametrize("model", [sf.Kriging(covariance=sf.Exponential(range=0.3)), sf.Kriging(calibrate=False)])
def test_the_textbook_answer_is_neither_calibrated_nor_cut(model):
    field = model.fit(once(RAIN).a).predict(sf.grid(RAIN, size=12))
    assert set(field) == {"prediction", "sd", "integrated_variance"}
    assert model.bounds_ == (-np.inf, np.inf)
    np.testing.assert_allclose(
        model.quantiles(PLACES, stats.norm.cdf(1)), sum(model.predict(PLACES)[["prediction", "sd"]].values())
    )


def test_four_sites_are_too_few_to_calibrate():
    ours, textbook = (sf.Kriging(calibrate=each).fit(uneven(4, 0)).predict(PLACES) for each in (True, False))
    xr.testing.assert_identical(ours, textbook)


@pytest.mark.one_in(2)
@pytest.mark.parametrize(
    ("model", "data"),
    [
        (sf.Kriging(covariance=sf.Exponential(range=0.3, nugget=0.1), calibrate=True), uneven(40, 0)[:, :1]),
        (sf.FHDGM(max_iter=0, calibrate=True, start={"g": 0.1, "v": 400, "range": 0.4, "log_noise": 3}), network().a),
    ],
)
def test_a_hidden_site_does_not_calibrate_its_own_band(model, data):
    wild = data + 3 * data.std() * (data.site == 7)
    before, after = (sf.cross_validate(model, each).sd for each in (data, wild))
    np.testing.assert_allclose(after[7], before[7], rtol=0.02)  # f-HDGM's β has seen every site
    assert abs(after / before - 1).max() > 0.1


def test_a_few_readings_that_agree_do_not_make_a_certainty():
    field = uneven(40, 0, points=30)
    field[2:, 10], field[:2, 10] = np.nan, 0.0
    field[:, 20] = 0.0
    sd = sf.Kriging().fit(field).predict(PLACES).sd
    assert (sd[:, 10] > 0.3 * sd[:, 5]).all()
    assert (sd[:, 20] > 0.01 * sd[:, 5]).all()


@pytest.mark.parametrize(
    ("name", "units", "values", "bounded"),
    [
        ("v", None, lambda z: np.exp(z), True),
        ("v", None, lambda z: z.clip(0), True),
        ("o3", "ppb", lambda z: 40 + 8 * z, True),
        ("v", "µg/m³", lambda z: 40 + 8 * z, True),
        ("v", "°C", lambda z: np.exp(z), False),
        ("v", None, lambda z: z - z.min() + 0.1, False),
        ("v", None, lambda z: np.round(3 * (z - z.min())), False),
        ("rain", "mm", lambda z: z, False),
    ],
)
def test_only_amounts_are_bounded(name, units, values, bounded):
    z = (once(network(60)).b / once(network(60)).b.std()).copy(data=np.random.default_rng(0).normal(size=(60, 7)))
    obs = values(z).rename(name).assign_attrs({"units": units} if units else {})
    assert sf.Kriging().fit(obs).bounds_ == (0 if bounded else -np.inf, np.inf)


def test_a_day_that_is_dry_at_every_station_is_dry_between_them():
    rng = np.random.default_rng(0)
    storms = sf.simulate(uneven(150, 0).site, sf.Exponential(range=0.5), at=[0, 1], draws=100, seed=rng)[..., 0]
    rain = (storms / storms.std() + rng.normal(-1.5, 1.5, (100, 1))).clip(min=0).rename(draw="day").drop_vars("t").T
    known, new = rain[:50], rain[50:]
    chance = sf.Kriging().fit(known).exceedance(new, 0)
    assert chance[:, known.max("site") == 0].mean() < 0.05
    assert abs(chance.mean() - (new > 0).mean()) < 0.03


def test_calibration_leaves_a_prediction_from_logarithms_alone():
    textbook = sf.Kriging(log=True, calibrate=False).fit(MODELS["log kriging"][1]).predict(PLACES)
    xr.testing.assert_allclose(fitted("log kriging").predict(PLACES).prediction, textbook.prediction)


def test_stated_bounds_hold_everywhere():
    cloud = (once(network()).a - 50).clip(0, 70)
    model, cells = sf.Kriging(bounds=(0, 70)).fit(cloud), sf.grid(cloud, size=10)
    for values in [
        *model.predict(cells)[["prediction", "lower", "upper"]].values(),
        model.simulate(cells, draws=20, seed=0),
    ]:
        assert values.min() >= 0
        assert values.max() <= 70
    assert (model.exceedance(cells, 70) == 0).all()
    assert (model.exceedance(cells, -1) == 1).all()
    assert sf.Kriging(bounds=None).fit(once(RAIN).a).predict(cells).lower.min() < 0
    with pytest.warns(sf.SpfdaWarning, match="lie outside"):
        sf.Kriging(bounds=(0, 60)).fit(cloud)


@pytest.mark.parametrize(
    ("task", "message"),
    [
        (lambda: sf.Kriging(bounds=0), "bounds must be"),
        (lambda: sf.Cokriging("a", bounds=(5, 1)), "bounds must be"),
        (lambda: sf.BernsteinModel(bounds="positive"), "bounds must be"),
        (lambda: sf.FHDGM(calibrate="yes"), "calibrate must be"),
        (lambda: sf.Kriging(bounds=(0, 1)).fit(once(network()).a), "All the values lie outside"),
        (lambda: fitted("kriging").quantiles(PLACES, [5, 95]), "between 0 and 1"),
        (lambda: fitted("kriging").exceedance(PLACES, "high"), "threshold must be a number"),
        (lambda: fitted("kriging").exceedance(PLACES, 1, time=3), "no time="),
        (lambda: sf.Kriging().quantiles(PLACES, 0.5), "not fitted"),
    ],
)
def test_bad_questions(task, message):
    with pytest.raises(ValueError, match=message):
        task()
