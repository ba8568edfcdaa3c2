"""A statistic of each curve: that it has the distribution of that statistic of the draws, however it is asked for."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from test_draws import CURVES, FIVE, GAPPY, PLACES, fitted

import spfda as sf
from spfda.curves.table import tabulate
from spfda.prediction.predictor import Predictor, predictive_of, with_predictive
from spfda.prediction.processes import WhiteNoise

pytestmark = pytest.mark.filterwarnings("ignore::spfda.SpfdaWarning")

FEW = PLACES[:3]


def along(curves):
    return [dim for dim in ("time", "t") if dim in curves.dims]


def largest(curves):
    return curves.max(along(curves))


def mean(curves):
    return curves.mean(along(curves))


def high(curves):
    return (curves > 110).sum(along(curves))


@pytest.mark.parametrize("name", [*FIVE, "kriging with gaps", "kriging without one point", "smoothed kriging"])
def test_a_statistic_has_the_distribution_that_it_has_in_whole_fields(name):
    model = fitted(name)
    fields = model.simulate(FEW, draws=1500, noise=True, seed=1)
    for statistic in (mean, largest, high):
        found = model.predict(FEW, statistic=statistic, draws=1000, noise=True)
        expected = statistic(fields)
        assert (abs(found.prediction - expected.mean("draw")) < 0.2 * found.sd + 0.02).all()
        assert_allclose(found.sd, expected.std("draw"), rtol=0.2, atol=0.05)


@pytest.mark.one_in(2)
@pytest.mark.parametrize("name", FIVE)
def test_one_value_of_the_curve_is_a_statistic_with_a_closed_form(name):
    model = fitted(name)
    options = {"statistic": lambda curves: curves.sel(t=2), "draws": 2000}
    closed = model.predict(FEW).sel(t=2, drop=True)
    for end, level in [("lower", 0.025), ("upper", 0.975)]:  # the Bayesian model's own band is the shortest one
        closed[end] = model.quantiles(FEW, level).sel(t=2, drop=True)
    found = model.predict(FEW, **options)
    assert found.prediction.dims == closed.prediction.dims
    for key in ("prediction", "sd", "lower", "upper"):
        assert (abs(found[key] - closed[key]) < 0.25 * closed.sd).all()
    quartile = model.quantiles(FEW, [0.25, 0.75], **options) - model.quantiles(FEW, [0.25, 0.75]).sel(t=2, drop=True)
    assert (abs(quartile) < 0.15 * closed.sd).all()
    assert_allclose(model.exceedance(FEW, 100, **options), model.exceedance(FEW, 100).sel(t=2), atol=0.04)


@pytest.mark.parametrize("name", FIVE)
def test_the_mean_of_a_statistic_over_a_region(name):
    model = fitted(name)
    expected = largest(model.simulate(PLACES, draws=1000, seed=1)).mean("site")
    found = model.average(PLACES, statistic=largest, draws=1000)
    assert abs(found.prediction - expected.mean()) < 0.2 * found.sd
    assert_allclose(found.sd, expected.std(), rtol=0.12)
    assert_allclose([found.lower, found.upper], expected.quantile([0.025, 0.975]), atol=0.5 * found.sd.item())


@pytest.mark.parametrize("name", ["kriging with gaps", "cokriging", pytest.param("f-HDGM", marks=pytest.mark.sweep)])
def test_the_answer_does_not_depend_on_how_the_map_is_cut(name, monkeypatch):
    model = fitted(name)
    cells = sf.grid(CURVES, size=5, max_distance=0.15)
    options = {"statistic": largest, "draws": 20, "seed": 3}
    whole = model.predict(cells, **options)
    assert (whole.prediction.notnull() == cells.inside).all()
    xr.testing.assert_allclose(model.predict(cells, chunks=3, **options).compute(), whole)
    monkeypatch.setattr("spfda.prediction.statistics.VALUES_IN_A_BLOCK", 1)
    xr.testing.assert_allclose(model.predict(cells, **options), whole)
    assert not whole.equals(model.predict(cells, **(options | {"seed": 4})))


def test_xarrays_own_tools_work_as_they_are():
    dates = pd.date_range("2001-01-01", periods=7, freq="10D")
    rain = CURVES.a.rename(t="date").assign_coords(date=dates).assign_attrs(units="mm", long_name="rain")
    model = sf.Kriging(calibrate=False).fit(rain)
    prediction = model.predict(FEW).prediction

    totals = model.predict(FEW, statistic=lambda curves: curves.resample(date="MS").sum())
    xr.testing.assert_allclose(totals.prediction, prediction.resample(date="MS").sum())
    assert totals.sd.units == "mm"
    line = model.predict(FEW, statistic=lambda curves: curves.polyfit("date", 1)).prediction
    assert_allclose(line, prediction.polyfit("date", 1).polyfit_coefficients.T, rtol=1e-6)
    count = model.predict(FEW, statistic=lambda curves: (curves > 100).sum("date"))
    assert "units" not in count.prediction.attrs


def test_at_a_station_only_its_gaps_are_uncertain():
    found = fitted("kriging with gaps").predict(GAPPY.a, statistic=mean)
    complete = GAPPY.a.notnull().all("t")
    assert_allclose(found.prediction[complete], mean(GAPPY.a[complete]))
    assert_allclose(found.sd[complete], 0, atol=1e-9)
    assert (found.sd[~complete] > 0.1).all()


@pytest.mark.parametrize(
    ("statistic", "message"),
    [
        (lambda curves: curves.max(), "mixes draws"),
        (lambda curves: curves.max(["site", "t"]), "mixes places"),
        (lambda curves: (curves - curves.mean("site")).max("t"), "mixes places"),
        (lambda curves: (curves > curves.mean("draw")).sum("t"), "mixes draws"),
        (lambda curves: curves.max("month"), "failed on curves along"),
        (lambda curves: curves.values.max(axis=-1), "one DataArray of numbers, not ndarray"),
        ("max", "must be a function"),
    ],
)
def test_an_unfit_statistic_is_refused(statistic, message):
    with pytest.raises(ValueError, match=message):
        fitted("kriging").predict(FEW, statistic=statistic)


def test_options_that_contradict_a_statistic_are_refused():
    model = fitted("kriging")
    with pytest.raises(ValueError, match="use simulate"):
        model.predict(FEW, draws=10)
    with pytest.raises(ValueError, match="no simultaneous band"):
        model.predict(FEW, statistic=mean, simultaneous=True)
    with pytest.raises(ValueError, match="takes the place of over_argument"):
        model.average(FEW, statistic=mean, over_argument=True)


@pytest.mark.parametrize("folds", ["loo", 4])
def test_cross_validation_gives_the_draws_the_gaps_of_the_hidden_site(folds):
    def total(curves):
        return curves.sum("t")

    model = sf.Kriging(calibrate=False)
    values = sf.cross_validate(model, GAPPY.a, folds=folds)
    totals = sf.cross_validate(model, GAPPY.a, folds=folds, statistic=total)
    assert_allclose(totals.residual, total(values.residual), atol=1e-8)
    assert totals.coverage > 0.8
    plain = sf.cross_validate(sf.InverseDistance(), GAPPY.a, folds=folds)
    summed = sf.cross_validate(sf.InverseDistance(), GAPPY.a, folds=folds, statistic=total)
    assert_allclose(summed.residual, total(plain.residual), atol=1e-8)


@pytest.mark.parametrize(
    ("name", "folds"), [("cokriging", "loo"), ("drift kriging", 2), ("f-HDGM", "loo"), ("f-HDGM", 2)]
)
@pytest.mark.one_in(2)
def test_every_model_cross_validates_a_statistic(name, folds):
    scores = sf.cross_validate(*FIVE[name], folds=folds, statistic=mean, draws=100)
    assert scores.prediction.dims == ("site",)
    assert scores.coverage > 0.8
    assert 0.6 < np.sqrt((scores.standardized**2).mean()) < 1.5


@dataclass(eq=False, repr=False)
class Climatology(Predictor):
    def _condition(self, curves):
        return WhiteNoise(tabulate(curves))


def test_errors_last_in_the_draws_as_they_do_at_hidden_sites():
    """Every site has a steady offset, of which this model knows nothing."""
    rng = np.random.default_rng(0)
    places = pd.DataFrame(rng.uniform(size=(400, 2)), columns=["x", "y"])
    field = sf.simulate(places, sf.Exponential(sill=0), at=np.arange(30), noise=1, seed=rng) + rng.normal(size=(400, 1))
    truth = np.sqrt(1 + 1 / 30)
    model = Climatology().fit(field)
    assert_allclose(model.predict(PLACES, statistic=mean).sd.mean(), truth, rtol=0.1)
    assert_allclose(mean(model.simulate(PLACES, draws=300, seed=0)).std("draw").mean(), truth, rtol=0.1)


def test_a_saved_model_keeps_how_long_its_errors_last(tmp_path):
    model = with_predictive(fitted("kriging"), replace(predictive_of(fitted("kriging")), lasting=0.95))
    sf.save(model, tmp_path / "model.nc")
    found = sf.load(tmp_path / "model.nc").predict(FEW, statistic=mean)
    xr.testing.assert_allclose(found, model.predict(FEW, statistic=mean))
    assert found.sd.mean() > 1.1 * fitted("kriging").predict(FEW, statistic=mean).sd.mean()


def test_a_place_without_a_prediction_has_no_count():
    model = sf.Kriging(radius=0.5).fit(CURVES.a)
    found = model.predict({"x": [0.5, 2.0], "y": [0.5, 2.0]}, statistic=high, draws=20)
    assert found.prediction.notnull().values.tolist() == [True, False]
