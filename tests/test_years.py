"""`Kriging` with a curve for each time, or with many years of dates: station normals plus anomalies."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist

import spfda as sf
from spfda.__main__ import main

pytestmark = pytest.mark.filterwarnings("ignore:The fit is pure nugget")

YEARS = np.arange(2001, 2013)
PLACES = pd.DataFrame({"x": [0.2, 0.5, 0.85], "y": [0.3, 0.6, 0.2], "height": [0.5, -1.0, 2.0]})
GIVEN = sf.Exponential(sill=4, range=0.4, nugget=0.5)


def records(sites=30, trend=0.0, noise=0.1, seed=0):
    """Simulated years of quarters: each station's own normal, and weather without a trend that all of them share."""
    rng = np.random.default_rng(seed)
    xy = rng.uniform(size=(sites, 2))
    height = rng.normal(size=sites)
    root = np.linalg.cholesky(np.exp(-cdist(xy, xy) / 0.3) + 0.5 * np.eye(sites))
    normal = (root @ rng.normal(size=sites) - 2 * height)[:, None] + 0.3 * root @ rng.normal(size=(sites, 4))
    weather = rng.normal(size=(len(YEARS), 4))
    weather -= np.outer(YEARS - YEARS.mean(), np.polyfit(YEARS, weather, 1)[0] - trend)
    values = 20 + normal[:, None] + [-5, 0, 5, 0] + weather + rng.normal(0, noise, (sites, len(YEARS), 4))
    coords = {"site": np.arange(sites), "time": YEARS, "month": [1, 4, 7, 10]}
    coords |= {"x": ("site", xy[:, 0]), "y": ("site", xy[:, 1]), "height": ("site", height)}
    return xr.DataArray(values, coords, ("site", "time", "month"), "t", {"units": "°C"})


def opening_and_closing(obs):
    """The stations that are cold for their height open late, and the warm ones close early."""
    rank = (obs.mean(["time", "month"]) + 2 * obs.height).values.argsort().argsort() / len(obs)
    rank = xr.DataArray(rank, dims="site")
    return obs.where((rank > 0.3) | (obs.time > 2005)).where((rank < 0.7) | (obs.time < 2008))


def as_dates(obs):
    dates = pd.date_range("2001", periods=obs[0].size, freq="QS")
    return xr.DataArray(obs.values.reshape(len(obs), -1), {**obs.site.coords, "date": dates}, ("site", "date"), "t")


def slopes(field):
    return np.polyfit(YEARS, field.values.reshape(-1, len(YEARS), 4).mean(axis=2).T, 1)[0]


COMPLETE = records()
GAPPY = opening_and_closing(COMPLETE)


@cache
def fitted(layout="times"):
    return sf.Kriging(drift="height").fit(GAPPY if layout == "times" else as_dates(GAPPY))


@pytest.mark.parametrize("layout", [lambda obs: obs, as_dates])
def test_stations_that_open_and_close_neither_invent_nor_damp_a_trend(layout):
    obs = opening_and_closing(records(trend=0.2))
    field = sf.Kriging(drift="height").fit(layout(obs)).predict(PLACES)
    assert_allclose(slopes(field.prediction), 0.2, atol=0.01)


def test_one_option_restores_the_single_long_curve():
    dates = as_dates(GAPPY)
    as_numbers = dates.assign_coords(date=(dates.date - np.datetime64("1970")) / np.timedelta64(1, "D"))
    plain = sf.Kriging(drift="height", normals=False).fit(dates).predict(PLACES)
    expected = sf.Kriging(drift="height").fit(as_numbers).predict(PLACES)
    assert_allclose(plain.prediction, expected.prediction)
    assert_allclose(plain.sd, expected.sd)
    assert set(fitted("dates").predict(PLACES)) == set(plain)


@pytest.mark.parametrize(
    ("settings", "obs"),
    [({"calibrate": False}, as_dates(GAPPY)), ({}, as_dates(COMPLETE)), ({}, as_dates(GAPPY)[:, 12:32])],
)
def test_the_textbook_model_and_records_that_are_complete_or_short_have_no_normals(settings, obs):
    assert "anomalies" not in sf.Kriging(method="trace", **settings).fit(obs).summary().index


@pytest.mark.parametrize("settings", [{"drift": "height"}, {"mean": [15, 20, 25, 20]}, {"neighbors": 8}])
def test_a_given_covariance_without_gaps_kriges_each_time_by_itself(settings):
    model = sf.Kriging(covariance=GIVEN, **settings).fit(COMPLETE)
    alone = sf.Kriging(covariance=GIVEN, **settings).fit(COMPLETE.sel(time=2004))
    for question in ("predict", "trend"):
        found = getattr(model, question)(PLACES, time=2004, at=[1, 5.5]).prediction
        assert_allclose(found[:, 0], getattr(alone, question)(PLACES, at=[1, 5.5]).prediction)
    assert_allclose(model.coefficients_.sel(time=2004), alone.coefficients_)
    assert_allclose(model.weights(PLACES).sel(part="anomalies"), alone.weights(PLACES), atol=1e-10)
    assert_allclose(model.covariance_.variogram([0.1, 1]), GIVEN.variogram([0.1, 1]))
    variance = (model.predict(PLACES).sd ** 2).integrate("month").mean("time")
    assert_allclose(variance, alone.predict(PLACES).integrated_variance, rtol=0.01)


def test_the_map_passes_through_the_observations():
    field = fitted().predict(GAPPY.site)
    assert field.prediction.dims == GAPPY.dims
    assert_allclose(field.prediction.where(GAPPY.notnull()), GAPPY, atol=1e-6)
    assert_allclose(field.prediction, COMPLETE, atol=0.6)


@pytest.mark.parametrize("simultaneous", [False, True])
def test_some_times_or_chunks_get_what_the_whole_record_gets(simultaneous):
    whole = fitted().predict(PLACES, simultaneous=simultaneous)
    some = fitted().predict(PLACES, time=[2009, 2002], simultaneous=simultaneous)
    xr.testing.assert_allclose(some, whole.sel(time=[2009, 2002]))
    lazy = fitted().predict(PLACES, chunks={"site": 2, "time": 7}, simultaneous=simultaneous)
    xr.testing.assert_allclose(lazy.compute(), whole)


def test_some_dates_get_what_the_whole_record_gets():
    whole = fitted("dates").predict(PLACES)
    xr.testing.assert_allclose(fitted("dates").predict(PLACES, at=whole.date.values[[5]]), whole.isel(date=[5]))


def test_the_order_of_times_and_of_dimensions_does_not_matter():
    shuffled = GAPPY.isel(time=np.random.default_rng(0).permutation(len(YEARS))).transpose("month", "site", "time")
    model = sf.Kriging(drift="height").fit(shuffled)
    xr.testing.assert_allclose(model.predict(PLACES).sortby("time"), fitted().predict(PLACES))
    xr.testing.assert_allclose(model.fill_gaps().sortby("time"), fitted().fill_gaps())


def test_gaps_are_filled_within_their_bands():
    fill = fitted().fill_gaps()
    gap = GAPPY.isnull().values
    assert_array_equal(fill.filled, gap)
    assert_array_equal(fill.prediction.values[~gap], GAPPY.values[~gap])
    assert (fill.prediction - COMPLETE).values[gap].std() < 0.2
    assert 0.85 < ((fill.lower < COMPLETE) & (fill.upper > COMPLETE)).values[gap].mean() < 0.995


def test_the_error_of_a_normal_lasts_and_that_of_white_anomalies_does_not():
    draws = fitted().simulate(PLACES, draws=400, seed=0)
    assert xr.corr(draws.sel(time=2001, drop=True), draws.sel(time=2012, drop=True), "draw").min() > 0.9
    assert slopes(draws.isel(site=0)).std() < 0.01


def test_slow_errors_of_the_stations_widen_the_band_of_a_trend():
    rng = np.random.default_rng(1)
    wandering = records(60) + rng.normal(0, 0.1, (60, 48)).cumsum(axis=1).reshape(60, -1, 4)
    draws = sf.Kriging(drift="height").fit(opening_and_closing(wandering)).simulate(PLACES[:1], draws=400, seed=0)
    assert_allclose(slopes(draws).std(), slopes(wandering).std(), rtol=0.3)


@pytest.mark.parametrize("time", [None, [2002, 2003, 2011]])
def test_a_statistic_has_the_spread_that_it_has_in_joint_draws(time):
    def change(curves):
        annual = curves.mean("month")
        return xr.concat(
            [annual.isel(time=-1, drop=True) - annual.isel(time=0, drop=True), annual.mean("time")], "kind"
        )

    found = fitted().predict(PLACES, time=time, statistic=change, draws=1000)
    joint = change(fitted().simulate(PLACES, time=time, draws=1000, seed=0))
    assert_allclose(found.sd, joint.std("draw").transpose(*found.sd.dims), rtol=0.15)
    xr.testing.assert_allclose(
        fitted().predict(PLACES, time=time, statistic=change, draws=1000, chunks=2).compute(), found
    )


def test_the_formula_for_left_out_sites_agrees_with_refitting():
    model = sf.Kriging(drift="height", covariance=GIVEN)
    quick = sf.cross_validate(model, GAPPY)
    refitted = sf.cross_validate(model, GAPPY, folds=[[0], [7]])
    assert quick.mse_by_time.dims == ("time",)
    assert_allclose(quick.prediction.sel(site=[0, 7]), refitted.prediction, atol=0.05)


def test_screening_finds_a_slipped_decimal():
    wrong = COMPLETE.copy()
    wrong[3, 5, 2] *= 10
    assert_array_equal(sf.screen(wrong, drift="height").suspect, wrong != COMPLETE)


def test_amounts_are_never_negative_and_can_be_dry():
    rain = (opening_and_closing(records(noise=1.5)) - 19).clip(min=0).rename("rain").assign_attrs(units="mm")
    model = sf.Kriging(drift="height").fit(rain)
    draws = model.simulate(PLACES, draws=200, seed=0)
    assert draws.min() == 0
    assert_allclose(draws.mean(), model.predict(PLACES).prediction.mean(), rtol=0.1)
    assert_allclose((draws > 0).mean(), model.exceedance(PLACES, 0).mean(), atol=0.03)
    assert model.fill_gaps().lower.min() == 0


def test_logarithms_are_split_like_any_values():
    logs = sf.Kriging(covariance=GIVEN).fit(GAPPY / 10).predict(PLACES)
    medians = sf.Kriging(covariance=GIVEN, log=True).fit(np.exp(GAPPY / 10)).quantiles(PLACES, 0.5)
    assert_allclose(np.log(medians), logs.prediction)


def test_a_time_without_data_gets_the_normals_and_a_wider_band():
    with pytest.warns(sf.SpfdaWarning, match="Too few sites are observed at 4 of the points, at time 2006"):
        sd = sf.Kriging(drift="height").fit(GAPPY.where(GAPPY.time != 2006)).predict(PLACES).sd
    assert (sd.sel(time=2006) > sd.sel(time=2007)).all()


def test_a_single_time_is_kriged_as_it_is_without_that_dimension():
    one = sf.Kriging(drift="height", calibrate=False).fit(COMPLETE[:, :1]).predict(PLACES)
    alone = sf.Kriging(drift="height", calibrate=False).fit(COMPLETE[:, 0]).predict(PLACES)
    assert_allclose(one.prediction[:, 0], alone.prediction, atol=0.05)
    assert_allclose(one.sd[:, 0], alone.sd, rtol=0.05)


def test_new_sites_can_be_chosen_for_long_records():
    candidates = pd.concat([GAPPY.site[:1].coords.to_dataset().to_dataframe(), PLACES[:1]], ignore_index=True)
    assert sf.suggest_sites(fitted("dates"), candidates).site.item() == 1


def test_the_command_maps_a_curve_for_each_time(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    GAPPY.rename(time="year").to_dataframe().dropna().to_csv("years.csv")
    PLACES.to_csv("places.csv", index=False)
    data = ["years.csv", "--arg", "month", "--time", "year", "--drift", "height", "--targets", "places.csv"]
    assert main([*data, "--save-model", "model.nc"]) == 0
    assert main(["--model", "model.nc", "--targets", "places.csv", "--at-time", "2003", "--out", "again"]) == 0
    for name in ("kriged.nc", "again.nc"):
        assert_allclose(xr.load_dataset(name).prediction, fitted().predict(PLACES).prediction, atol=1e-4)
    assert main([*data, "--at-time", "1990"]) == 1
    assert "--at-time 1990 is outside 'time'" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: fitted().predict(PLACES, time=[2013]), "2013 is not among the observed times, 2001 to 2012"),
        (lambda: fitted().predict(PLACES, at=[11]), "month 11 is outside the observed span"),
        (lambda: fitted("dates").predict(PLACES, time=[2003]), "no time=. Use at="),
        (lambda: sf.Kriging().fit(GAPPY.assign_coords(time=YEARS // 2)), "all present and different"),
        (lambda: sf.Kriging(normals=False).fit(GAPPY), "Leave out normals=False"),
        (lambda: sf.Kriging(normals=True).fit(COMPLETE[:, 0]), "needs an argument of dates"),
        (lambda: sf.Kriging(normals="yes"), "normals must be True, False or None"),
        (lambda: sf.Kriging().fit(sf.smooth(COMPLETE, sf.Bernstein(1))), "needs raw values"),
        (lambda: sf.variogram(GAPPY), "or use Kriging"),
    ],
)
def test_refusals_name_the_cause(ask, message):
    with pytest.raises(ValueError, match=message):
        ask()
