"""Values with a mass at a bound, and the safeguards of the calibration."""

from functools import cache

import numpy as np
import pytest
import rain as benchmark
import xarray as xr
from estimators import PLACES, network, once
from scipy.spatial.distance import cdist

import spfda as sf
from spfda.__main__ import main
from spfda.distributions.bounds import natural_bounds

KNOWN = 30  # of the simulated stations; the others are hidden


@cache
def weather(sites=60, days=150):
    """A simulated normal field, of which each day also has a level of its own."""
    rng = np.random.default_rng(0)
    xy = rng.uniform(size=(sites, 2))
    root = np.linalg.cholesky(np.exp(-cdist(xy, xy) / 0.5) + 0.02 * np.eye(sites))
    values = root @ rng.normal(size=(sites, days)) + rng.normal(size=days)
    coords = {"site": np.arange(sites), "day": np.arange(days), "x": ("site", xy[:, 0]), "y": ("site", xy[:, 1])}
    return xr.DataArray(values, coords, ("site", "day"), name="value")


def rainfall():
    return (3 * (weather() - 0.4).clip(min=0) ** 2).round(1)


@cache
def rain_model():
    return sf.Kriging().fit(rainfall()[:KNOWN])


def assert_draws_agree(model, places, count=3000, **options):
    """The mean of the draws is `prediction` to within its standard error, and their spread is `sd`."""
    field = model.predict(places, **options)
    draws = model.simulate(places, draws=count, seed=0, **options)
    assert (abs(draws.mean("draw") - field.prediction) <= 5 * field.sd / count**0.5 + 1e-3 * field.sd.max()).all()
    assert float((draws.var("draw").sum() / (field.sd**2).sum()) ** 0.5) == pytest.approx(1, abs=0.06)


def test_rain_at_hidden_gauges():
    hidden = rainfall()[KNOWN:]
    field = rain_model().predict(hidden)
    draws = rain_model().simulate(hidden, draws=20, seed=0)
    heavy = field.prediction > field.prediction.quantile(0.9)
    assert (
        0.7 < ((field.sd**2).where(heavy).mean() / ((field.prediction - hidden) ** 2).where(heavy).mean()) ** 0.5 < 1.4
    )
    assert float((draws == 0).mean()) == pytest.approx(float((hidden == 0).mean()), abs=0.02)
    assert float(draws.mean()) == pytest.approx(float(hidden.mean()), rel=0.05)
    assert draws.max() < 5 * rainfall().max()
    chance = rain_model().exceedance(hidden, 0)
    for low, high in [(0, 0.1), (0.1, 0.5), (0.5, 0.9), (0.9, 1)]:
        days = (chance >= low) & (chance <= high)
        assert float((hidden > 0).where(days).mean()) == pytest.approx(float(chance.where(days).mean()), abs=0.07)


def test_a_gauge_keeps_its_own_record_and_a_dry_one_has_dry_surroundings():
    gauges = rainfall()[:3]
    draws = rain_model().simulate(gauges, draws=5, seed=0)
    np.testing.assert_allclose(draws, gauges.broadcast_like(draws).transpose(*draws.dims), atol=1e-9)
    assert ((draws == 0) == (gauges == 0)).all()
    np.testing.assert_allclose(rain_model().predict(gauges).sd, 0, atol=1e-9)
    beside = rain_model().exceedance({"x": gauges.x.values + 0.002, "y": gauges.y.values}, 0)
    assert beside.values[gauges.values == 0].mean() < 0.03


def test_wet_areas_hang_together():
    places = {"x": [0.5, 0.505, 0.05], "y": [0.5, 0.5, 0.95]}
    chance = rain_model().exceedance(places, 0)
    day = int(abs(chance - 0.5).max("site").argmin("day"))
    wet = rain_model().simulate(places, at=[day], draws=1000, seed=0).squeeze("day") > 0
    _, near, far = np.corrcoef(wet.transpose("site", "draw"))[0]
    assert near > 0.5 > 0.2 > abs(far)


def test_far_from_the_gauges_the_band_widens_and_the_total_stays():
    field = rain_model().predict({"x": [0.5, 3.0], "y": [0.5, 0.5]})
    inside, outside = (field.sd**2).mean("day") ** 0.5
    assert inside < outside
    assert float(outside) == pytest.approx(float(rainfall().std()), rel=0.25)
    assert float(field.prediction[1].mean()) == pytest.approx(float(rainfall().mean()), rel=0.3)


KINDS = {
    "rain": (lambda z: rainfall(), "auto", (0, np.inf), 0),
    "snow": (lambda z: (10 * z).clip(min=0).round(), "auto", (0, np.inf), 0),
    "sunshine": (lambda z: 900 * (-np.cos(z.day * np.pi / 12)).clip(min=0) / (1 + np.exp(-z)), "auto", (0, np.inf), 0),
    "detection limit": (lambda z: np.exp(z / 2).clip(min=0.8), "auto", (0.8, np.inf), 0.8),
    "saturation": (lambda z: (92 + 8 * z).clip(max=100), "auto", (-np.inf, 100), 100),
    "cloud": (lambda z: (60 + 40 * z).clip(0, 100), (0, 100), (0, 100), 100),
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_mass(kind):
    transform, setting, bounds, bound = KINDS[kind]
    obs = transform(weather()).transpose("site", "day").rename("value")
    model = sf.Kriging(bounds=setting, method="trace").fit(obs[:KNOWN])
    assert model.bounds_ == bounds
    assert f"mass at {bound:g}" in str(model.summary())
    draws = model.simulate(obs[KNOWN:], draws=10, seed=0)
    assert float((draws == bound).mean()) == pytest.approx(float((obs[KNOWN:] == bound).mean()), abs=0.03)
    assert_draws_agree(model, PLACES, at=np.arange(8, 20))


def test_the_mass_scores_better_than_a_clipped_error_and_than_the_textbook():
    settings = [{}, {"distribution": "clipped"}, {"calibrate": False}]
    ours, clipped, textbook = (sf.cross_validate(sf.Kriging(method="trace", **each), rainfall()) for each in settings)
    assert ours.crps < 0.9 * min(clipped.crps, textbook.crps)
    assert ours.rmse < 1.02 * textbook.rmse
    np.testing.assert_allclose(np.histogram(ours.pit, 5, (0, 1), density=True)[0], 1, atol=0.1)


def test_a_hidden_gauge_does_not_see_its_own_readings():
    rain = rainfall()[:KNOWN]
    model = sf.Kriging(covariance=sf.Exponential(range=0.5, nugget=0.05), calibrate=True)
    before, after = (sf.cross_validate(model, each) for each in (rain, rain + 5 * (rain.site == 7) * (rain.day % 2)))
    np.testing.assert_allclose(after.prediction[7], before.prediction[7], rtol=0.02, atol=0.01)


def test_neither_units_nor_the_order_of_the_gauges_matter():
    model = sf.Kriging(covariance=sf.Exponential(range=0.5, nugget=0.05), calibrate=True)
    field = model.fit(rainfall()).predict(PLACES)
    other = model.fit(rainfall()[::-1] / 25.4).predict(PLACES)
    for name in ("prediction", "sd", "upper"):
        np.testing.assert_allclose(25.4 * other[name], field[name], rtol=1e-6, atol=1e-9)


@pytest.mark.filterwarnings("ignore::spfda.SpfdaWarning")
@pytest.mark.parametrize("kind", [sf.Cokriging, sf.DriftKriging, sf.FHDGM])
def test_every_calibrated_model_has_the_mass_and_the_option(kind):
    data = network(30).pipe(lambda data: data.assign(a=(data.a - 95).clip(min=0) ** 1.5 / 10))
    small = {
        sf.DriftKriging: {"surface": None},
        sf.FHDGM: {"latent": sf.Bernstein(1), "beta": sf.Bernstein(1), "max_iter": 5},
    }
    data = data if kind is sf.FHDGM else once(data)
    model = kind("a", **small.get(kind, {})).fit(data)
    summary = model.summary(method="wald") if kind is sf.FHDGM else model.summary()
    assert "mass at 0" in str(summary)
    assert_draws_agree(model, PLACES, count=1500)
    assert "mass" not in str(model.set_params(distribution="clipped").fit(data)._report())


def test_gaps_are_filled_with_rain():
    rain = rainfall()[:KNOWN]
    hidden = rain.copy(data=np.random.default_rng(0).random(rain.shape) < 0.2)
    filled = sf.Kriging(method="trace").fit(rain.where(~hidden)).fill_gaps().where(hidden)
    assert 0.7 < ((filled.sd**2).mean() / ((filled.prediction - rain) ** 2).mean()) ** 0.5 < 1.4
    assert 0.94 < ((filled.lower <= rain) & (rain <= filled.upper)).sum() / hidden.sum() < 0.99


def test_a_regional_mean_has_about_the_band_of_its_draws():
    cells = sf.grid(rainfall(), size=6)
    days = rainfall().mean("site").argsort().values[-40::4]
    mean = rain_model().average(cells, at=days)
    draws = rain_model().simulate(cells, at=days, draws=1000, seed=0).mean(["x", "y"])
    np.testing.assert_allclose(draws.mean("draw"), mean.prediction, rtol=0.03)
    np.testing.assert_allclose(draws.std("draw"), mean.sd, rtol=0.25)
    assert 0.92 < ((mean.lower <= draws) & (draws <= mean.upper)).mean() < 0.98


def test_a_saved_model_keeps_its_mass(tmp_path):
    sf.save(rain_model(), tmp_path / "rain.nc")
    xr.testing.assert_allclose(sf.load(tmp_path / "rain.nc").predict(PLACES), rain_model().predict(PLACES), rtol=1e-12)


def test_rain_without_its_floor_falls_back_on_the_textbook():
    with pytest.warns(sf.SpfdaWarning, match="fails at held-out sites.*textbook's bands are used"):
        model = sf.Kriging(bounds=None, method="trace").fit(rainfall())
    xr.testing.assert_allclose(
        model.predict(PLACES), sf.Kriging(calibrate=False, method="trace").fit(rainfall()).predict(PLACES)
    )
    with pytest.warns(sf.SpfdaWarning, match="fails at held-out sites"):
        sf.cross_validate(model, rainfall())


@pytest.mark.filterwarnings("ignore::spfda.SpfdaWarning")
def test_logarithms_of_rain_plus_one_have_finite_quantiles():
    model = sf.Kriging(log=True, method="trace").fit(rainfall() + 1)
    assert model.quantiles(PLACES, 0.9999).max() < 20 * rainfall().max()


def test_draws_from_logarithms_agree_with_predict():
    normals = sf.datasets.colorado_normals().precipitation
    assert_draws_agree(sf.Kriging(log=True, method="trace").fit(normals[::4]), normals[1::40])


def test_near_a_floor_that_no_value_touches_the_prediction_is_the_mean_of_the_draws():
    model = sf.Kriging(method="trace").fit(np.exp(weather()[:12, :20]))
    assert model.bounds_ == (0, np.inf)
    assert "mass" not in str(model.summary())
    assert_draws_agree(model, PLACES)


def test_the_error_for_zeros_under_a_logarithm_points_to_the_default():
    with pytest.raises(ValueError, match="Leave out log=True") as refusal:
        sf.Kriging(log=True).fit(rainfall())
    assert "constant" not in str(refusal.value)


@pytest.mark.parametrize(("flags", "has_mass"), [([], True), (["--distribution", "clipped"], False)])
def test_the_command_has_the_option(flags, has_mass, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rainfall()[:12, :20].to_dataframe().to_csv("rain.csv")
    main(["rain.csv", "--arg", "day", "--value", "value", "--save-model", "model.nc", *flags])
    assert ("mass at 0" in str(sf.load("model.nc").summary())) == has_mass


def test_an_unknown_distribution_is_refused():
    with pytest.raises(ValueError, match="distribution must be one of 'auto', 'clipped'"):
        sf.Kriging(distribution="gamma")


@pytest.mark.parametrize(
    ("name", "units", "zeros", "floor"),
    [
        ("precip_logger", None, 0, True),
        ("rain_temporal_sum", None, 0, True),
        ("dailyRainfall", None, 0, True),
        ("PM2.5", None, 0, True),
        ("v", "ug m-3", 0, True),
        ("v", "mg/L", 0, True),
        ("diffuse_radiation", None, 3, True),
        ("value", None, 3, True),
        ("strain", None, 0, False),
        ("terrain_x", None, 0, False),
        ("v", "g/mol", 0, False),
        ("air_temp", None, 3, False),
        ("v", "degC", 3, False),
        ("rain_anomaly", None, 3, False),
    ],
)
def test_the_guess_of_bounds_reads_whole_words_and_exact_zeros(name, units, zeros, floor):
    values = np.append(np.linspace(30, 50, 1000), np.zeros(zeros))
    obs = xr.DataArray(values, name=name, attrs={"units": units} if units else {})
    assert natural_bounds(obs) == (0 if floor else -np.inf, np.inf)


@pytest.mark.filterwarnings("ignore::spfda.SpfdaWarning")
def test_daily_rain_in_catalonia(shared):
    data, folds = benchmark.catalonia()
    scores = benchmark.validated(sf.Kriging(), data, folds)
    assert scores.crps <= 0.74
    assert scores.rmse <= 3.74
    found = benchmark.realism(sf.Kriging(), data.prcp, folds)
    assert benchmark.looks_like_rain(found), found


@pytest.mark.filterwarnings("ignore::spfda.SpfdaWarning")
def test_hourly_rain_in_gothenburg(shared):
    models = sf.Kriging(), sf.Cokriging("prcp"), sf.DriftKriging("prcp")
    kriging, *others = (float(benchmark.validated(model, *benchmark.gothenburg()).crps) for model in models)
    assert kriging <= 0.115
    assert max(others) <= 1.05 * kriging
