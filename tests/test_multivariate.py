"""What Cokriging and DriftKriging must both do, and the pieces around them."""

from functools import partial
from itertools import combinations

import networks
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import field, mixture, targets

import spfda as sf

pytestmark = pytest.mark.filterwarnings("ignore::spfda.SpfdaWarning")
BOTH = pytest.mark.parametrize("method", [sf.Cokriging, sf.DriftKriging])
PAPERS = [
    partial(sf.Cokriging, surface=5),
    partial(sf.Cokriging, fitting="wls"),
    partial(sf.DriftKriging, penalty="gcv"),
]
EVERY = pytest.mark.parametrize("method", [sf.Cokriging, sf.DriftKriging, *PAPERS])


def error(result, truth):
    return float(np.sqrt(((result.prediction - truth) ** 2).mean()))


def assert_sound(result):
    assert np.isfinite(result.prediction).all()
    assert (result.sd >= 0).all()


@BOTH
def test_bands_cover_new_sites_and_covariates_there_help(method):
    data = mixture(260, 30, gaps=0.05)
    model, new = method("a").fit(data.isel(site=slice(60))), data.isel(site=slice(60, None))
    blind, informed = model.predict(new.a), model.predict(new)
    for result in (blind, informed):
        assert 0.92 < (abs(result.prediction - new.a) < 1.96 * result.sd).where(new.a.notnull()).mean() < 0.98
    assert error(informed, new.a) < 0.85 * error(blind, new.a)
    assert error(blind, new.a) < 1.03 * error(sf.Kriging().fit(data.a[:60]).predict(new.a), new.a)


@pytest.mark.one_in(5)
@EVERY
def test_units_and_order_change_nothing_and_stations_are_honoured(method):
    data = mixture(25, 6, absent=0.2, gaps=0.1)
    before, model = data.copy(deep=True), method("a").fit(data)
    other = data.assign(a=data.a * 1e-6, b=1e9 - 1e4 * data.b, c=data.c * 1e-9).isel(site=slice(None, None, -1))
    ours, theirs = model.predict(targets()), method("a").fit(other.transpose("t", "site")).predict(targets())
    np.testing.assert_allclose(theirs.prediction * 1e6, ours.prediction, atol=0.01)
    np.testing.assert_allclose(theirs.sd * 1e6, ours.sd, rtol=0.01)
    at_sites = model.predict(data.a)
    xr.testing.assert_allclose(at_sites.prediction.where(data.a.notnull()).rename("a"), data.a)
    assert at_sites.sd.where(data.a.notnull()).max() < 1e-5
    xr.testing.assert_identical(data, before)


@pytest.mark.one_in(5)
@EVERY
def test_a_covariate_that_is_twice_the_response(method):
    data = mixture(40, 6)
    data = data.assign(b=2 * data.a, c=data.c, d=data.c)
    model, new = method("a").fit(data.isel(site=slice(30))), data.isel(site=slice(30, None))
    assert_sound(blind := model.predict(new.a))
    assert_sound(informed := model.predict(new))
    assert error(informed, new.a) < (0.6 if method is PAPERS[0] else 0.02) * error(blind, new.a)
    assert error(blind, new.a) < new.a.std()
    assert blind.sd.mean() > 0.4 * error(blind, new.a)
    assert_sound(sf.cross_validate(method("a"), data, folds=2 if method in PAPERS else "loo"))


@pytest.mark.one_in(7)
@EVERY
@pytest.mark.parametrize("awkward", ["few sites", "on a line", "twins", "one value"])
def test_awkward_networks(method, awkward):
    data = mixture(7 if awkward == "few sites" else 20, 5)
    if awkward == "on a line":
        data = data.assign_coords(y=0 * data.y + 0.5)
    if awkward == "twins":
        data = data.assign_coords(
            x=data.x.where(data.site != 1, data.x[0].item()), y=data.y.where(data.site != 1, data.y[0].item())
        )
    result = method("a").fit(data.isel(t=0, drop=True) if awkward == "one value" else data).predict(targets())
    assert_sound(result)
    assert abs(result.prediction - data.a.mean()).max() < 10 * data.a.std()


@BOTH
@pytest.mark.parametrize(
    ("change", "covariates", "message"),
    [
        (lambda d: d.assign(b=0 * d.b + 3), None, "'b' does not differ between sites"),
        (lambda d: d.assign(b=0 * d.b + d.t), None, "'b' does not differ between sites"),
        (lambda d: d.assign(b=d.b * np.nan), None, "Every value of 'b' is missing"),
        (lambda d: d.assign(b=d.b.where(d.site < 2)), None, r"'b' \(2 sites\)|'b' cannot be kriged.* not 2"),
        (lambda d: d.assign(b=d.b.rename(t="u")), None, "runs along t and 'b' along u"),
        (lambda d: {"a": d.a, "b": d.b.assign_coords(t=d.t + 5)}, None, "'b' is never observed where 'a' is"),
        (lambda d: d, ["b", "e"], "'e' must be one of the variables"),
        (lambda d: d, ["a", "b"], "Name each variable once"),
        (lambda d: d.a, None, "Expected a Dataset"),
        (lambda d: d.isel(site=[0, 1]), None, r"'a' \(2 sites\)|but 'a' has 2"),
        (lambda d: d.expand_dims(time=2), None, "vary in time"),
    ],
)
def test_bad_input_is_named(method, change, covariates, message):
    with pytest.raises(ValueError, match=message):
        method("a", covariates=covariates).fit(change(mixture(12, 4)))


@BOTH
def test_grids_dates_smoothed_and_ragged_curves(method):
    data = mixture(30, 12).assign_coords(t=pd.date_range("2022-01-01", periods=12))
    cells = sf.grid(data, size=6, max_distance=0.2)
    model = method("a").fit({"a": sf.smooth(data.a, sf.PSpline(8)), "b": data.b[5:, ::2]})
    plain, noisy = model.predict(cells, at="2022-01-03"), model.predict(cells, at="2022-01-03", noise=True)
    assert (plain.prediction.notnull() == cells.inside).all()
    assert (noisy.sd > plain.sd).sum() == cells.inside.sum()
    with_map = cells.assign(b=sf.Kriging().fit(data.b).predict(cells).prediction + 1)
    assert model.predict(with_map, at="2022-01-03").sd.mean() < plain.sd.mean()

    ragged = sf.read(data.to_dataframe().reset_index().sample(frac=0.8, random_state=0), arg="t", ragged=True)
    assert sf.cross_validate(method("a"), ragged, hide="response").rmse < data.a.std()


def test_drift_kriging_finds_a_bent_relation_and_doubts_extrapolation():
    data, rng = mixture(80, 10), np.random.default_rng(0)
    data = data.assign_coords(height=("site", rng.uniform(-1, 1, 80)))
    data["a"] = 0.2 * data.a + 3 * data.height**2
    model = sf.DriftKriging("a", covariates="height").fit(data)
    term = model.term("height")
    np.testing.assert_allclose(term.effect - 3 * term.height**2, -3 * (data.height**2).mean(), atol=0.15)
    assert model.summary().edf["height"] > 2
    assert len(model.plot().axes) == 3
    sd = model.predict(pd.DataFrame({"x": 0.5, "y": 0.5, "height": [0, 2, 6]})).sd.mean("t").values
    assert sd[0] < sd[1] < sd[2]
    with pytest.raises(ValueError, match="'height' is needed at every place"):
        model.predict(targets()[["x", "y"]])


def test_a_coordinate_may_have_a_slope_that_changes_along_the_curve():
    obs = field(60, 8)  # its slope in height runs from 1 to 2
    model = sf.DriftKriging("value", covariates="height").fit(obs.to_dataset())
    assert (
        sf.cross_validate(model, obs.to_dataset()).rmse < 1.02 * sf.cross_validate(sf.Kriging(drift="height"), obs).rmse
    )
    term = model.term("height")
    assert (abs(term.effect - 1.5 * (term.height - obs.height.mean())) <= 3 * term.sd).all()
    assert term.sd.max() < 0.5
    for kind in ("sites", "gcv"):
        urban = obs.assign_coords(urban=obs.site % 2).to_dataset()
        assert_sound(
            sf.DriftKriging("value", covariates="urban", surface=None, penalty=kind)
            .fit(urban)
            .predict(targets().assign(urban=1))
        )


@pytest.mark.one_in(2)
@pytest.mark.parametrize("hide", ["site", "response"])
def test_drift_kriging_leaves_one_out_nearly_as_a_refit_does(hide):
    data, model = (
        mixture(30, 20, gaps=0.1),
        sf.DriftKriging("a", surface=None, covariance=sf.Exponential(0.6, 0.3, 0.2)),
    )
    short = sf.cross_validate(model, data, hide=hide).sel(site=[0, 1, 2])
    long = sf.cross_validate(model, data, hide=hide, folds=[[0], [1], [2]])
    assert error(short, long.prediction) < 0.1 * long.rmse
    assert short.sd.mean() / long.sd.mean() == pytest.approx(1, abs=0.05)


@BOTH
def test_a_hidden_response_is_never_seen(method):
    data = mixture(20, 5)
    changed = data.assign(a=data.a.where(data.site != 3, 100.0))
    first, second = (sf.cross_validate(method("a"), each, folds=[3], hide="response") for each in (data, changed))
    np.testing.assert_allclose(first.prediction, second.prediction)


def test_diagnostics():
    obs = field(gaps=0.1)
    scores = sf.cross_validate(sf.Kriging(), obs)
    seen = obs[5].notnull().values
    assert scores.correlation_by_site[5] == pytest.approx(np.corrcoef(obs[5, seen], scores.prediction[5, seen])[0, 1])
    np.testing.assert_allclose(scores.rmse_by_site**2, scores.mse_by_site)
    np.testing.assert_allclose(scores.standardized * scores.sd, scores.residual)
    figure = sf.plot_diagnostics({"$a$": scores, "baseline": sf.cross_validate(sf.InverseDistance(), obs)})
    assert figure.axes[1].get_yticklabels()[0].get_text() == r"\$a\$"


def test_the_two_step_smoother_is_not_fooled_by_seasonal_gaps():
    data = mixture(60, 12).a
    obs = 0 * data + 2 * data.x + 10 * data.t
    steps = sf.smooth_two_step(obs.where((obs.x < 0.5) | (obs.t > 0.4)), sf.PSpline(6))
    np.testing.assert_allclose(steps.trend(targets()).prediction, 2 * targets().x + 5, atol=1e-5)
    np.testing.assert_allclose(steps.fitted, obs, atol=1e-5)


def test_index_scale():
    air = xr.Dataset({"pm": ("n", [0, 25, 75, 150, np.nan], {"units": "µg"}), "other": ("n", np.arange(5))})
    index = sf.index_scale(air, {"pm": [0, 50, 100]}, levels=[0, 80, 100])
    np.testing.assert_allclose(index.pm, [0, 40, 90, 120, np.nan])
    back = sf.index_scale(index, {"pm": [0, 50, 100]}, levels=[0, 80, 100], inverse=True)
    xr.testing.assert_allclose(back, air)
    assert (index.pm.units, back.pm.attrs) == ("index", {"units": "µg"})
    with pytest.raises(ValueError, match="ascending"):
        sf.index_scale(air.pm, [0, 50, 50])


def test_suggested_sites_are_the_best_of_all_pairs():
    obs, candidates, region = field(12, 3), targets(8, seed=2), targets(40, seed=3)
    settings = {"covariance": sf.Exponential(1, 0.4, 0.1), "drift": "height"}

    def mean_variance(rows):
        added = field(len(rows), 3).assign_coords({name: ("site", candidates[name][rows]) for name in candidates})
        model = sf.Kriging(**settings).fit(xr.concat([obs, added.assign_coords(site=100 + added.site)], "site"))
        return model.predict(region).integrated_variance.mean().item()

    found = sf.suggest_sites(sf.Kriging(**settings).fit(obs), candidates, 2, region=region)
    every = {pair: mean_variance(list(pair)) for pair in combinations(range(8), 2)}
    assert tuple(sorted(found.site.values)) == min(every, key=every.get)
    np.testing.assert_allclose(found.mean_variance, [mean_variance(found.site.values[:1]), min(every.values())])


@BOTH
def test_suggested_sites_avoid_the_stations(method):
    data = mixture(15, 4)
    candidates = pd.concat([data.a[:, 0].to_dataframe()[["x", "y"]], targets(2)[["x", "y"]]], ignore_index=True)
    model = method("a").fit(data)
    assert set(sf.suggest_sites(model, candidates, 2).site.values) == {15, 16}
    with pytest.warns(sf.SpfdaWarning, match="Only 2 of the sites"):
        sf.suggest_sites(model, candidates, 3)
    with pytest.raises(ValueError, match="fitted"):
        sf.suggest_sites(method("a"), candidates)


def test_mexico_air_equals_the_prepared_copy(shared, monkeypatch):
    monkeypatch.setenv("SPFDA_DATA", str(shared / "upstream"))
    ours, theirs = sf.datasets.mexico_air(), networks.mexico_air()
    assert ours.count().equals(theirs.count())
    for name in [*theirs, "lon", "lat", "elevation"]:
        np.testing.assert_allclose(ours[name].sel(site=theirs.site), theirs[name])
    listed = ours.pm10.sel(site=ours.pm10.stations.split())
    assert listed.site[listed.isnull().all("date")].values.tolist() == ["AJM", "FAR", "HGM", "MGH", "SAC", "XAL"]


def test_accuracy_on_california(shared):
    air = networks.california_by_month()
    ratios = [
        [
            sf.cross_validate(method(name), air, hide=hide).rmse / kriging.rmse
            for method in (sf.Cokriging, sf.DriftKriging)
            for hide in ("site", "response")
        ]
        for name, kriging in {name: sf.cross_validate(sf.Kriging(), air[name]) for name in air}.items()
    ]
    case_a, case_b = np.mean(ratios, axis=0).reshape(2, 2).T
    assert case_a.max() < 1.03
    assert case_b.max() < 1
