"""Kriging against textbook solutions, a peer, and simulations with a known truth."""

import gstools
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import bordered_kriging, field, planar, positions, targets
from numpy.testing import assert_allclose
from scipy import stats

import spfda as sf

MODEL = sf.Exponential(sill=2.0, range=0.3, nugget=0.2)


@pytest.mark.parametrize("neighbors", [None, 9])
@pytest.mark.parametrize("drift", [[], ["height"], ["x", "y"]])
@pytest.mark.parametrize("gaps", [0, 0.3])
def test_equals_the_bordered_system(gaps, drift, neighbors):
    obs = field(gaps=gaps)
    places = pd.concat([targets(), obs.isel(t=0)[:4].to_dataframe()[["x", "y", "height"]]], ignore_index=True)
    ours = sf.Kriging(covariance=MODEL, drift=drift, neighbors=neighbors).fit(obs).predict(places)
    values, variances = bordered_kriging(MODEL, obs, places, drift, neighbors)
    assert_allclose(ours.prediction, values, rtol=1e-10)
    profile = ours.sd[0].values ** 2 / variances[0]
    assert np.trapezoid(profile, obs.t) == pytest.approx(1)
    assert_allclose(ours.sd**2, variances * profile, atol=1e-10)
    assert_allclose(ours.integrated_variance, (ours.sd**2).integrate("t"), atol=1e-10)


def test_components_are_each_kriged_under_their_own_covariance():
    obs, places = field(60), targets()
    model = sf.Kriging(covariance="exponential", components=2, calibrate=False).fit(obs)
    root = np.sqrt(np.trapezoid(np.eye(8), obs.t))
    centred = (obs - obs.mean("site")).values
    directions = np.linalg.svd(centred * root)[2]
    parts = [np.outer(centred * root @ v, v / root) for v in directions[:2]]
    parts.append(obs.values - sum(parts))
    pairs = zip(model.covariance_.structures, parts, strict=True)
    values, variances = np.sum([bordered_kriging(each, obs.copy(data=part), places) for each, part in pairs], axis=0)
    assert_allclose(model.predict(places).prediction, values, rtol=1e-9)
    assert_allclose(model.predict(places).integrated_variance, variances[:, 0], rtol=1e-9)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (sf.Spherical(2, 0.5), gstools.Spherical(dim=2, var=2, len_scale=0.5)),
        (sf.Gaussian(2, 0.08), gstools.Gaussian(dim=2, var=2, len_scale=0.08, rescale=1)),
        (sf.Matern(2, 0.1, smoothness=1.2), gstools.Matern(dim=2, var=2, len_scale=0.1 * 1.2**0.5, nu=1.2)),
        (
            sf.Exponential(2, 0.4, 0.3, angle=30, ratio=0.4),
            gstools.Exponential(dim=2, var=2, len_scale=0.4, nugget=0.3, anis=0.4, angles=np.radians(60)),
        ),
    ],
)
def test_agrees_with_gstools(ours, theirs):
    obs, places = field().isel(t=0), targets()
    peer = gstools.krige.Universal(theirs, positions(obs).T, obs.values, "linear", exact=True)
    values, variances = peer(positions(places).T)
    result = sf.Kriging(covariance=ours, drift=["x", "y"]).fit(obs).predict(places)
    assert_allclose(result.prediction, values, rtol=1e-8)
    assert_allclose(result.sd**2, variances, rtol=1e-7)


@pytest.mark.parametrize("neighbors", [None, 12])
def test_returns_the_data_and_admits_the_gaps(neighbors):
    obs = field(60, gaps=0.2)
    result = sf.Kriging(drift="height", neighbors=neighbors).fit(obs).predict(obs)
    seen = obs.notnull().values
    assert_allclose(result.prediction.values[seen], obs.values[seen], rtol=1e-10)
    assert result.sd.values[seen].max() < 1e-6
    assert result.sd.values[~seen].min() > 0.3


@pytest.mark.one_in(4)
@pytest.mark.parametrize("gaps", [0, 0.25])
@pytest.mark.parametrize("method", ["trace", "components"])
def test_bands_cover_new_sites(method, gaps):
    inside = []
    for seed in range(8):
        truth = field(200, seed=seed)
        obs = field(200, seed=seed, gaps=gaps)[:80]
        result = sf.Kriging(drift="height", method=method).fit(obs).predict(truth[80:])
        inside.append(abs(result.prediction - truth[80:]) < 1.96 * result.sd)
    assert 0.92 < np.mean(inside) < 0.98


@pytest.mark.sweep
def test_large_networks_go_local_and_lose_little():
    rng = np.random.default_rng(0)
    sites = {"x": rng.uniform(size=2900), "y": rng.uniform(size=2900)}
    true_model = sf.Exponential(range=0.1, nugget=0.1)
    truth = sf.simulate(sites, true_model, at=np.arange(12), seed=1)
    obs, hidden = truth[:2400], truth[2400:]
    default = sf.Kriging().fit(obs).predict(hidden)
    oracle = sf.Kriging(covariance=true_model, neighbors="all").fit(obs).predict(hidden)
    assert ((default.prediction - hidden) ** 2).mean() < 1.04 * ((oracle.prediction - hidden) ** 2).mean()
    assert 0.93 < (abs(default.prediction - hidden) < 1.96 * default.sd).mean() < 0.97


@pytest.mark.filterwarnings("ignore:The fit is pure nugget")
@pytest.mark.parametrize("sites", [3, 5, 11])
def test_small_networks(sites):
    result = sf.Kriging().fit(field(sites)).predict(targets())
    assert (abs(result.prediction - 22.5) < 12).all()
    assert ((result.sd > 0) & (result.sd < 15)).all()


def test_log_scale_is_the_lognormal_of_kriged_logs():
    obs = np.exp(field() / 5)
    logs = sf.Kriging(calibrate=False).fit(np.log(obs)).predict(targets())
    result = sf.Kriging(log=True, calibrate=False).fit(obs).predict(targets())
    law = stats.lognorm(s=logs.sd, scale=np.exp(logs.prediction))
    assert_allclose([result.prediction, result.sd], [law.mean(), law.std()])
    assert_allclose([result.lower, result.upper], law.interval(0.95))


def test_smoothed_curves_are_kriged_as_functions():
    obs, at = field(columns=30), [0.013, 0.5, 0.777]
    curves = sf.smooth(obs, sf.BSpline(7))
    model = sf.Kriging(covariance=MODEL).fit(curves)
    assert_allclose(model.predict(targets(), at=at).prediction, bordered_kriging(MODEL, curves(at), targets())[0])
    fine = model.predict(targets(), at=np.linspace(0, 1, 2001))
    assert_allclose((fine.sd**2).integrate("t"), fine.integrated_variance, rtol=1e-4)
    widening = model.predict(targets(), noise=True).sd ** 2 - model.predict(targets()).sd ** 2
    assert_allclose(widening, ((obs - curves()) ** 2).mean())


def test_ragged_curves_do_not_count_what_they_never_saw():
    truth = sf.simulate(targets(60), sf.Exponential(range=0.5), at=np.linspace(0, 1, 300), seed=0)
    table = truth.to_dataframe().reset_index().sample(frac=0.15, random_state=0)
    obs = sf.read(table[(table.site != 0) | (table.t < 0.4)], arg="t").simulated
    assert "obs" in obs.dims
    result = sf.Kriging().fit(obs).predict(truth[:1], at=truth.t[[60, 270]])
    seen, unseen = result.sd.values[0]
    assert seen < 0.1 * unseen
    assert (abs(result.prediction - truth) < 3 * result.sd + 0.05).all()


def test_a_moment_without_data_gets_a_wider_band():
    obs = field()
    silent = obs.where(obs.t != obs.t[3])
    with pytest.warns(sf.SpfdaWarning, match="interpolated along the curve"):
        result = sf.Kriging().fit(silent).predict(obs)
    assert_allclose(result.prediction[:, 3], (obs[:, 2] + obs[:, 4]) / 2)
    assert (abs(result.prediction - obs)[:, 3] < 1.96 * result.sd[:, 3]).mean() > 0.85


def test_grids_masks_and_chunks_change_no_value():
    obs = field()
    model = sf.Kriging().fit(obs)
    cells = sf.grid(obs, size=150, max_distance=0.2)
    result = model.predict(cells, at=0.3)
    assert result.prediction.dims == ("y", "x", "t")
    assert (result.prediction.notnull() == cells.inside).all()
    sample = result.to_dataframe().dropna().reset_index().iloc[::997]
    assert_allclose(model.predict(sample[["x", "y"]], at=0.3).prediction[:, 0], sample.prediction)


def test_names_units_and_dates_reach_a_saved_result(tmp_path):
    days = pd.date_range("2020-01-01", periods=8)
    obs = field().assign_coords(t=days).rename(t="day").assign_attrs(units="ppb")
    model = sf.Kriging().fit(obs)
    result = model.predict(targets(2).assign(site=["007", "b"]), at=["2020-01-02T12:00"])
    assert result.prediction.attrs["units"] == result.sd.attrs["units"] == "ppb"
    assert_allclose(result.prediction[:, 0], model.predict(targets(2)).prediction[:, 1:3].mean("day"))
    result.to_netcdf(tmp_path / "field.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "field.nc"), result)


@pytest.mark.parametrize("neighbors", [None, 8])
def test_twins_are_averaged(neighbors):
    obs = field()
    points = positions(obs)
    points[1] = points[0]
    twins = planar(points, obs.values)
    result = sf.Kriging(covariance=MODEL, neighbors=neighbors).fit(twins).predict(twins[:1])
    assert_allclose(result.prediction[0], obs[:2].mean("site"))
    with pytest.warns(sf.SpfdaWarning, match="jitter"):
        result = sf.Kriging(covariance=sf.Exponential(), neighbors=neighbors).fit(twins).predict(twins[:1])
    assert_allclose(result.prediction[0], obs[:2].mean("site"), rtol=1e-5)


def test_a_smooth_model_without_a_nugget_is_not_trusted_silently():
    with pytest.warns(sf.SpfdaWarning, match="give it a nugget"):
        result = sf.Kriging(covariance=sf.Gaussian(range=1)).fit(field()).predict(targets())
    assert np.isfinite(result.prediction).all()


def test_gaps_in_a_smooth_field_cost_the_default_no_more_than_trace_kriging():
    models = [sf.Matern(sill=1 / k, range=0.2) for k in range(1, 10)]
    truth = sf.simulate(targets(250), models, basis=sf.Fourier(9), at=np.arange(12), noise=0.02, seed=0)
    obs = truth[:100].where(np.random.default_rng(0).uniform(size=(100, 12)) > 0.3)
    default, trace = (
        ((model.fit(obs).predict(truth[100:]).prediction - truth) ** 2).mean()
        for model in (sf.Kriging(), sf.Kriging(method="trace"))
    )
    assert default < 1.02 * trace


def test_the_quirks_of_one_station_do_not_become_a_component():
    obs = field(30, 200)
    obs[0] += 20 * np.random.default_rng(0).normal(size=200)
    assert list(sf.Kriging().fit(obs).summary().index) == ["trace"]


def test_targets_in_any_shape():
    model, places = sf.Kriging(covariance=MODEL).fit(field()), targets(3)
    expected = model.predict(places)
    for shape in (places.to_xarray(), places.set_index(["x", "y"]), places.to_dict("list"), expected):
        xr.testing.assert_allclose(model.predict(shape).reset_coords(drop=True), expected.reset_coords(drop=True))
    for one in (places.iloc[0], expected.isel(site=0)):
        assert_allclose(model.predict(one).prediction, expected.prediction[:1])


def test_depth_profiles_may_call_their_argument_z():
    obs = sf.read(field().rename(t="z").to_dataframe(), arg="z").value
    assert_allclose(
        sf.cross_validate(sf.Kriging(), obs).prediction, sf.cross_validate(sf.Kriging(), field()).prediction
    )


def test_identical_curves_and_pure_noise_are_called_pure_nugget():
    obs = field(80)
    with pytest.warns(sf.SpfdaWarning, match="pure nugget"):
        result = sf.Kriging().fit(0 * obs + obs.t).predict(targets())
    assert_allclose(result.prediction, np.tile(obs.t, (12, 1)), atol=1e-12)
    assert (result.sd == 0).all()
    with pytest.warns(sf.SpfdaWarning, match="pure nugget"):
        result = sf.Kriging().fit(obs.copy(data=np.random.default_rng(0).normal(size=obs.shape))).predict(targets())
    assert abs(result.prediction).max() < 0.6
    assert_allclose(result.sd, 1, atol=0.3)


def test_a_covariate_that_is_locally_constant_borrows_the_global_coefficient():
    obs = field()
    east = (obs.x > 0.8).astype(float)
    obs = (obs + 100 * east).assign_coords(east=east)
    model = sf.Kriging(covariance=MODEL, drift="east", neighbors=5).fit(obs)
    with pytest.warns(sf.SpfdaWarning, match="borrow"):
        result = model.predict({"x": [0.1, 0.1], "y": [0.5, 0.5], "east": [0, 1]})
    assert_allclose(result.prediction[1] - result.prediction[0], sf.regress(obs, "east").sel(term="east"))


def test_a_target_beyond_the_radius_is_reported():
    model = sf.Kriging(covariance=MODEL, radius=0.3).fit(field())
    with pytest.warns(sf.SpfdaWarning, match="within the radius of site 'far'"):
        result = model.predict({"site": ["near", "far"], "x": [0.5, 9], "y": [0.5, 9]})
    assert result.prediction.notnull().all("t").values.tolist() == [True, False]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda obs: sf.Kriging(method="exact"), "method must be one of"),
        (lambda obs: sf.Kriging(neighbors=0), "whole number"),
        (lambda obs: sf.Kriging(covariance="cubic").fit(obs), "'exponential'"),
        (lambda obs: sf.Kriging(components=50).fit(obs), "too many"),
        (lambda obs: sf.Kriging().predict(targets()), "not fitted"),
        (lambda obs: sf.Kriging().fit(obs[:2]), "at least 3 sites"),
        (lambda obs: sf.Kriging().fit(obs.values), "spfda.read"),
        (lambda obs: sf.InverseDistance().fit(obs.expand_dims(time=2)), r"\.sel\(time"),
        (lambda obs: sf.Kriging().fit(obs.assign_coords(x=0 * obs.x, y=0 * obs.y)), "one position"),
        (lambda obs: sf.Kriging(drift="depth").fit(obs), "'depth' is needed"),
        (lambda obs: sf.Kriging(drift="one").fit(obs.assign_coords(one=1 + 0 * obs.x)), "same at every site"),
        (lambda obs: sf.Kriging(drift=["x", "y"], neighbors=2).fit(obs), "Raise neighbors"),
        (lambda obs: sf.Kriging(log=True).fit(obs.where(obs.site != 7, 0)), "site 7 has zero"),
        (lambda obs: sf.Kriging(drift="height").fit(obs).predict(sf.grid(obs)), "'height' is needed"),
        (lambda obs: sf.Kriging().fit(obs).predict({"lon": 1, "lat": 1}), "located by 'x', 'y'"),
        (lambda obs: sf.Kriging().fit(obs).predict(targets(), at=[1.5]), "outside the observed span"),
        (lambda obs: sf.Kriging().fit(obs).predict(targets(0)), "no places"),
    ],
)
def test_refusals_name_the_cause(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt(field())
