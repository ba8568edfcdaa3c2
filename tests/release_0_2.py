"""A program written against release 0.2. With `release_0_1.py` it uses each public name, argument and flag.

Never adapt it to a later release: it stands for the programs that users have. Each step runs in an empty folder and
returns its results by name, and `release_0_2.json` holds what release 0.2 gave for them. Of `Draws` it holds only the
shape and the labels. If a default improves, a step may name the option that restores it, and nothing else may change.
"""

import json
import runpy
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from unittest import mock

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats
from scipy.spatial.distance import cdist

import spfda as sf

SAVED = Path(__file__).parent / "saved" / "format_2"
NORMALS = sf.datasets.colorado_normals().isel(site=slice(None, None, 7))
TOWNS = pd.DataFrame({"lon": [-105.0, -107.5], "lat": [39.7, 38.2], "elevation": [1600.0, 2500.0]})
PLACES = pd.DataFrame({"x": [0.2, 0.5, 0.9], "y": [0.3, 0.6, 0.1], "height": [0.5, -1.0, 0.0]})
TRIANGLE = [(0.1, 0.1), (0.9, 0.2), (0.4, 0.9)]
GIVEN = sf.Exponential(sill=4, range=0.4, nugget=0.5)
JOINT = sf.Coregionalization(["a", "b"], [(sf.Exponential(range=0.4), [[4, 2], [2, 3]])], nugget=0.3 * np.eye(2))
LINES = {"latent": sf.Bernstein(1), "beta": sf.Bernstein(1)}
SCORES = ["prediction", "sd", "residual", "pit", "fold", "rmse", "coverage", "crps", "interval_score", "r2_by_site"]


@dataclass
class Draws:
    """A result that rests on random numbers, so that only its shape and its labels are promised."""

    result: xr.DataArray | xr.Dataset


@cache
def simulated(sites=30, times=1):
    """Skewed, positive variables `a` and `b` in the unit square. NumPy promises that RandomState never changes."""
    rng = np.random.RandomState(sites)
    xy = rng.uniform(size=(sites, 2))
    height = rng.normal(size=sites)
    t = np.arange(6.0)
    root = np.linalg.cholesky(np.exp(-cdist(xy, xy) / 0.4) + 0.05 * np.eye(sites))
    scores = np.tensordot(root, rng.normal(size=(sites, 2, times, 3)), 1).cumsum(axis=2) / np.sqrt(times)
    fields = scores @ np.array([np.ones(6), np.cos(t), t / 5]) + 0.3 * rng.normal(size=(sites, 2, times, 6))
    a = 10 * np.exp(0.2 * fields[:, 0] + 0.1 * height[:, None, None])
    b = 20 + fields[:, 0] + fields[:, 1]
    coords = {"site": np.arange(sites), "time": pd.date_range("2020", periods=times, freq="61D"), "t": t}
    coords |= {"x": ("site", xy[:, 0]), "y": ("site", xy[:, 1]), "height": ("site", height)}
    dims = ("site", "time", "t")
    data = xr.Dataset({"a": (dims, a.round(4), {"units": "mm"}), "b": (dims, b.round(4))}, coords)
    return data if times > 1 else data.isel(time=0, drop=True)


def with_gaps(obs):
    return obs.where(np.arange(obs.size).reshape(obs.shape) % 11 > 0)


def ragged(obs):
    """The same values, at points that differ from site to site."""
    depth = (obs.t + 0.8 * obs.x).transpose("site", "t").values
    return obs.drop_vars("t").rename(t="obs").assign_coords(depth=(("site", "obs"), depth))


def rain(obs):
    """Amounts of which about a third are zero."""
    return (obs - 9).clip(min=0).round(4)


def answers(model, threshold=11, **when):
    """What every probabilistic model says of `PLACES`."""
    return {
        "predict": model.predict(PLACES, **when),
        "predict with noise": model.predict(PLACES, at=[1, 2.5], noise=True, **when),
        "quantiles": model.quantiles(PLACES, [0.1, 0.5, 0.99], at=[1, 2.5], **when),
        "exceedance": model.exceedance(PLACES, threshold, at=[1, 2.5], noise=True, **when),
        "average": model.average(PLACES, at=[1, 2.5], **when),
        "bounds": np.array(model.bounds_, float),
    }


def more_answers(model, **when):
    """The same, with the other arguments and kinds of targets."""
    cells = sf.grid(simulated(), size=4, boundary=TRIANGLE).assign(height=0.3)
    at = {"at": [1, 2.5], **when}
    return answers(model, **when) | {
        "on a grid": model.predict(targets=cells, chunks=2, **at).compute(),
        "simultaneous": model.predict(PLACES, simultaneous=True, **when),
        "quantiles with noise": model.quantiles(targets=PLACES, levels=0.9, noise=True, **at),
        "exceedance without noise": model.exceedance(targets=PLACES, threshold=12, **at),
        "average of a polygon": model.average(region=TRIANGLE, targets=cells, noise=True, **at),
        "average of the curve": model.average(PLACES, over_argument=True, **when),
        "simultaneous average": model.average(PLACES, simultaneous=True, **when),
    }


def validated(model, data, **options):
    scores = sf.cross_validate(model, data, **options)
    return {name: scores[name] for name in SCORES if name in scores}


def reloaded(model):
    sf.save(model, "model.nc")
    return sf.load("model.nc")


def kriging():
    obs = simulated().a
    model = sf.Kriging(drift="height").fit(obs)
    return more_answers(model) | {
        "at the stations": model.predict(obs[:2]),
        "trend": model.trend(PLACES, at=[1]),
        "weights": model.weights(PLACES),
        "summary": model.summary(),
        "coefficients": model.coefficients_,
        "covariance": model.covariance_.variogram([0.1, 0.5]),
        "loo": sf.cross_validate(model, obs),
        "folds": validated(sf.Kriging(method="trace"), obs, folds=2),
        "sites": sf.suggest_sites(model, PLACES, k=2),
        "loaded": reloaded(model).predict(PLACES),
        "draws": Draws(model.simulate(PLACES, draws=2, seed=0)),
        "one free draw": Draws(model.simulate(PLACES, at=[1], conditional=False, seed=0)),
        "unfitted copy": sf.Kriging(**model.get_params(deep=True)).set_params(components=2).components,
    }


def kriging_with_a_given_covariance():
    obs = simulated().a
    turned = sf.Matern(sill=3, range=0.3, nugget=0.2, angle=30, ratio=0.5) + sf.Spherical(range=0.2)
    models = {
        "plain": sf.Kriging(covariance=GIVEN),
        "calibrated": sf.Kriging(covariance=GIVEN, calibrate=True, bounds=None),
        "bounded": sf.Kriging(covariance=GIVEN, bounds=(4, 25)),
        "known mean": sf.Kriging(covariance=turned, mean=10),
        "local": sf.Kriging(covariance=GIVEN, drift="height", neighbors=8, radius=0.6),
    }
    found = {name: answers(model.fit(obs)) for name, model in models.items()}
    found["loo"] = {name: validated(model, obs) for name, model in models.items()}
    found["named folds"] = validated(models["plain"], obs, folds=[[0, 1], [5]])
    found["blocks"] = validated(models["plain"], obs, folds="blocks", blocks=3, bins=2)
    found["refitted"] = validated(models["plain"], obs[:6], refit=True)
    found["local weights"] = models["local"].weights(PLACES)
    found["local trend"] = models["local"].trend(PLACES)
    return found


def kriging_with_gaps():
    obs = with_gaps(simulated().a)
    models = {
        "default": sf.Kriging(),
        "textbook": sf.Kriging(calibrate=False, components=1),
        "offsets alone": sf.Kriging(covariance=GIVEN, lasting_offsets=True),
        "local": sf.Kriging(neighbors=8, components=1, lasting_offsets=False),
    }
    found = {}
    for name, model in models.items():
        model.fit(obs)
        found[name] = answers(model) | {"filled": model.fill_gaps(), "loo": validated(model, obs)}
    found["loaded"] = reloaded(models["default"]).fill_gaps()
    return found


def kriging_of_other_data():
    obs = simulated().a
    kinds = {"ragged": ragged(obs), "smoothed": sf.smooth(obs, sf.BSpline(4), penalty=0.1)}
    found = {}
    for name, curves in kinds.items():
        model = sf.Kriging(components=1).fit(curves)
        found[name] = answers(model) | {"loo": validated(model, curves)}
    single = sf.Kriging(fitting="wls", covariance="spherical").fit(obs.isel(t=0, drop=True))
    found["one value a site"] = {"predict": single.predict(PLACES), "average": single.average(PLACES)}
    earth = sf.Kriging(drift="elevation", components=2).fit(NORMALS.tmax)
    found["on the Earth"] = {"predict": earth.predict(TOWNS), "average": earth.average(TOWNS)}
    return found


def kriging_in_tiles():
    rng = np.random.RandomState(0)
    x, y = rng.uniform(size=(2, 2010))
    values = 10 + np.outer(np.sin(5 * x) + np.cos(7 * y), [1, 2, 3]) + rng.normal(size=(2010, 3))
    obs = xr.DataArray(values.round(4), {"site": range(2010), "t": [0, 1.5, 3]}, name="a")
    obs = with_gaps(obs.assign_coords(x=("site", x), y=("site", y)))
    model = sf.Kriging(covariance=GIVEN, calibrate=True, bounds=None).fit(obs)
    return answers(model) | {"loo": validated(model, obs), "draws": Draws(model.simulate(PLACES, seed=0))}


def inverse_distance():
    obs = with_gaps(simulated().a)
    model = sf.InverseDistance(power=3).fit(obs)
    return {
        "predict": model.predict(PLACES, at=[1, 2.5], noise=True),
        "ragged": sf.InverseDistance().fit(ragged(obs)).predict(PLACES),
        "loo": sf.cross_validate(model, obs),
        "folds": validated(model, obs, folds=3, seed=1),
        "loaded": reloaded(model).predict(PLACES),
    }


def cokriging():
    data = simulated()
    model = sf.Cokriging("a", drift="height").fit(data)
    return more_answers(model) | {
        "weights": model.weights(PLACES),
        "summary": model.summary(),
        "covariance": model.covariance_.variance,
        "loo": validated(model, data),
        "loo of the response": validated(model, data, hide="response"),
        "sites": sf.suggest_sites(model, PLACES, k=2),
        "loaded": reloaded(model).predict(PLACES),
    }


def cokriging_with_gaps():
    data = simulated()
    data = data.assign(a=with_gaps(data.a).where(data.site > 3))
    models = {
        "textbook": sf.Cokriging("a", covariance=JOINT, calibrate=False, bounds=(0, None)),
        "in tiles": sf.Cokriging("a", covariance=JOINT, neighbors=6, calibrate=True),
    }
    found = {}
    for name, model in models.items():
        found[name] = answers(model.fit(data))
    found["loo"] = validated(models["in tiles"], data)
    found["loo of the response"] = validated(models["in tiles"], data, hide="response")
    found["folds"] = validated(models["textbook"], data, folds=2, hide="response")
    return found


def drift_kriging():
    data = simulated()
    model = sf.DriftKriging("a", covariates="b", drift="height", surface=4, size=4, method="trace").fit(data)
    return more_answers(model) | {
        "term": model.term("b"),
        "summary": model.summary(),
        "covariance": model.covariance_.variance,
        "loo": validated(model, data),
        "loo of the response": validated(model, data, hide="response"),
        "sites": sf.suggest_sites(model, PLACES, k=2),
        "loaded": reloaded(model).predict(PLACES),
    }


def drift_kriging_with_gaps():
    data = simulated()
    data = data.assign(a=with_gaps(data.a), b=data.b.where(data.site > 3))
    local = sf.DriftKriging("a", surface=None, size=4, neighbors=8, bounds=None).fit(data)
    given = sf.DriftKriging("a", covariates="height", surface=None, size=4, covariance=GIVEN, calibrate=False)
    return {"local": answers(local), "given": answers(given.fit(data)), "folds": validated(given, data, folds=2)}


def penalties_chosen_by_gcv():
    data = simulated()
    data = data.assign(a=with_gaps(data.a))
    models = {
        "cokriging": sf.Cokriging("a", covariance=JOINT, surface=4, calibrate=False),
        "drift kriging": sf.DriftKriging("a", covariates="height", surface=4, penalty="gcv", covariance=GIVEN),
    }
    return {name: answers(model.fit(data)) for name, model in models.items()}


def fhdgm():
    data = simulated(16, 7)
    data = data.assign(a=with_gaps(data.a))
    model = sf.FHDGM("a", covariates="height", max_iter=4, **LINES).fit(data)
    when = {"time": data.time.values[[1, 6]]}
    found = more_answers(model, **when)
    for method in ("wald", "jackknife"):
        found[method] = {
            "summary": model.summary(method=method).table,
            "tests": model.test_covariates(method=method),
            "curves": model.parameter_curves(at=[1, 4], method=method),
        }
    model.plot(method="wald")
    return found | {
        "every time": model.predict(PLACES, at=[1]),
        "forecast": model.predict(PLACES, at=[1], time=data.time.values[-1] + np.timedelta64(61, "D")),
        "hidden part": model.predict(PLACES, latent_only=True, **when),
        "profile covariance": model.profile_covariance(PLACES, at=[1, 2.5], noise=True, **when),
        "filled": model.fill_gaps(),
        "parameters": model.params_,
        "likelihood": model.loglik_,
        "sizes of the bases": {name: basis.size for name, basis in model.bases_.items()},
        "loo": validated(model, data),
        "loaded": reloaded(model).predict(PLACES, **when),
        "draws": Draws(model.simulate(PLACES, draws=2, noise=True, seed=0, **when)),
    }


def fhdgm_of_other_kinds():
    obs = simulated(16, 7).a
    when = {"time": obs.time.values[3]}
    models = {
        "chosen bases": sf.FHDGM(harmonics=1, max_iter=2, calibrate=False),
        "partitions": sf.FHDGM(partitions=2, neighbors=5, covariance="matern", standardize=True, max_iter=2, **LINES),
        "given": sf.FHDGM(start={"g": 0.5, "range": 0.3}, max_iter=0, bounds=(0, 30), **LINES),
    }
    found = {name: answers(model.fit(obs), **when) for name, model in models.items()}
    found["loo in partitions"] = validated(models["partitions"], obs)
    found["folds"] = validated(models["given"], obs, folds=2)
    depth = (obs.t + 0.8 * obs.x).broadcast_like(obs).transpose(*obs.dims).values
    soundings = obs.drop_vars("t").rename(t="obs").assign_coords(depth=(("site", "time", "obs"), depth))
    found["ragged"] = sf.FHDGM(max_iter=2, **LINES).fit(soundings).predict(PLACES, at=[1, 2.5], **when)
    return found


def bernstein():
    """Rounding errors can send a chain elsewhere, so the answers are those of posteriors that the release saved."""
    found = {}
    for name in ("bernstein", "shared_bernstein"):
        model = sf.load(SAVED / f"{name}.nc")
        found[name] = answers(model, 100) | {
            "trend": model.trend(PLACES, at=[1]),
            "summary": model.summary(),
            "draws": Draws(model.simulate(PLACES, draws=2, effect=True, noise=True, seed=0)),
        }
    found["simultaneous"] = model.predict(PLACES, simultaneous=True)
    return found


def saved_files():
    names = "kriging local_kriging offset_kriging kriging_at_a_bound cokriging tiled_cokriging drift_kriging"
    names += " drift_kriging_by_gcv fhdgm seasonal_fhdgm log_fhdgm log_bernstein"
    found = {}
    for name in names.split():
        model = sf.load(SAVED / f"{name}.nc")
        found[name] = {
            "quantiles": model.quantiles(PLACES, [0.1, 0.99], at=[1, 2.5], noise=True),
            "average": model.average(PLACES, at=[1]),
        }
    return found


def bernstein_sampler():
    obs = with_gaps(simulated().a[:8])
    short = {"chains": 2, "draws": 20, "seed": 0}
    shared = sf.BernsteinModel(degree=1, effect="shared", bounds=(0, None), **short).fit(obs)
    own = sf.BernsteinModel(degree=1, effect=None, priors={"tau2": stats.gamma(2)}, **short)
    return {
        "posterior": Draws(shared.posterior_),
        "predict": Draws(shared.predict(PLACES)),
        "loo": Draws(sf.cross_validate(own, obs)),
        "folds": Draws(sf.cross_validate(own, ragged(obs), folds=[0, 1])),
    }


def logarithms():
    obs = with_gaps(simulated().a)
    record = simulated(16, 7).a
    model = sf.Kriging(log=True, components=1, distribution="clipped").fit(obs)
    textbook = sf.Kriging(log=True, covariance=GIVEN.scaled(0.02)).fit(obs)
    dynamic = sf.FHDGM(log=True, max_iter=2, distribution="clipped", **LINES).fit(record)
    return {
        "kriging": more_answers(model),
        "trend": model.trend(PLACES),
        "filled": model.fill_gaps(),
        "loo": validated(model, obs),
        "textbook": answers(textbook),
        "fhdgm": answers(dynamic, time=record.time.values[3]),
        "loo of fhdgm": validated(dynamic, record),
        "draws": Draws(model.simulate(PLACES, draws=2, seed=0)),
    }


def values_at_a_bound():
    data = simulated()
    data = data.assign(a=rain(data.a))
    record = rain(simulated(16, 7).a)
    model = sf.Kriging(components=1, distribution="clipped").fit(with_gaps(data.a))
    capped = sf.Kriging(method="trace", bounds=(0, 4), distribution="clipped").fit(data.a.clip(max=4))
    dynamic = sf.FHDGM(max_iter=2, distribution="clipped", **LINES).fit(record)
    return {
        "kriging": answers(model, 0),
        "filled": model.fill_gaps(),
        "loo": validated(model, data.a),
        "two bounds": answers(capped, 2),
        "cokriging": answers(sf.Cokriging("a", distribution="clipped").fit(data), 0),
        "drift kriging": answers(
            sf.DriftKriging("a", covariates="height", surface=None, method="trace", distribution="clipped").fit(data), 0
        ),
        "fhdgm": answers(dynamic, 0, time=record.time.values[3]),
        "draws": Draws(model.simulate(PLACES, draws=2, seed=0)),
    }


def screening():
    obs = NORMALS.tmax.copy()
    obs[3, 6] *= 10
    obs[8] = 1.8 * obs[8] + 32
    found = sf.screen(obs=obs, drift="elevation", threshold=6)
    found.plot(sites=2)
    arrays = {name: getattr(found, name) for name in ("observed", "suspect", "expected", "score")}
    return arrays | {"table": found.to_frame(), "reasons": sorted(set(found.reason.values.ravel()))}


def dependence():
    obs = simulated().a
    empirical = sf.variogram(obs, bins=6)
    fitted = empirical.fit(covariance="exponential", fitting="wls")
    empirical.plot(covariance=fitted)
    joint = sf.cross_variogram(simulated(), bins=5).fit(covariance="exponential", fitting="wls")
    regions = sf.VariogramClustering(2, covariance="exponential", restarts=1, seed=0).fit(obs)
    test = sf.correlation_test(obs, simulated().b, p=1, q=1, fitting="reml")
    return {
        "variogram": empirical.to_frame(),
        "fitted": fitted.variogram([0.1, 0.5]),
        "coregionalization": joint.to_frame(),
        "regions": Draws(regions.labels_),
        "mean": sf.SpatialMean(fitting="reml").fit(obs).mean_,
        "components": sf.SpatialPCA(2, fitting="reml").fit(obs).components_,
        "test": [test.statistic, test.pvalue],
        "draws": Draws(sf.simulate(PLACES, GIVEN, at=[0, 1], draws=2, seed=0)),
    }


def files():
    rows = ["id,east,north,day,what,level,flag", "A,500000,4400000,1,pm,<0.5,ok", "A,500000,4400000,2,pm,3,bad"]
    rows += ["B,510000,4410000,1,pm,2,ok", "B,510000,4410000,2,pm,4,ok", "B,510000,4410000,2,ozone,40,ok"]
    Path("levels.csv").write_text("\n".join(rows))
    common = {"arg": "day", "site": "id", "values": "level", "keep_flags": "ok", "censored": "half"}
    planar = {"x": "east", "y": "north", "crs": "EPSG:32613"}
    terrain = {"elevation": sf.datasets.colorado_terrain()}
    table = NORMALS.tmax.drop_vars("elevation").to_dataframe().reset_index().rename(columns={"lon": "u", "lat": "v"})
    obs = sf.read(table, arg="month", lon="u", lat="v", covariates=terrain)
    cells = sf.grid(obs, size=5, covariates=terrain, boundary=[(-108, 38), (-103, 38), (-105, 41)])
    field = sf.Kriging(covariance=sf.Exponential(20, 150, 2), drift="elevation").fit(obs.tmax).predict(cells, at=[1, 7])
    sf.write(field=field, path="field.nc")
    sf.write(field, "field.csv")
    look = {"color_stations": True, "contours": 3, "scale_bar": False, "inset": False, "smooth_edges": False}
    sf.plot_map(field.prediction, at=7, stations=obs.tmax, **look)
    sf.plot_map(simulated(16, 7).a, at=1, time="2020-01-01", ax=plt.subplots()[1])
    assert sf.explore(field, live=True).controls
    return {
        "selected": sf.read("levels.csv", select={"what": "pm"}, **common, **planar).level,
        "variables": sf.read("levels.csv", variables="what", **common, **planar)[["pm", "ozone"]],
        "elevation of the sites": obs.elevation,
        "elevation of the cells": cells.elevation,
        "netCDF": xr.load_dataset("field.nc")[["prediction", "sd"]],
        "table": pd.read_csv("field.csv"),
    }


def run_spfda(flags):
    """As `python -m spfda`, without the wait for a new interpreter."""
    with mock.patch.object(sys, "argv", ["spfda", *flags.split()]):
        try:
            runpy.run_module("spfda", run_name="__main__")
        except SystemExit as end:
            if end.code:
                raise


def command_line():
    table = NORMALS.tmax.drop_vars("elevation").to_dataframe().reset_index().rename(columns={"lon": "u", "lat": "v"})
    table.assign(kind="normal", flag="ok").to_csv("normals.csv", index=False)
    sf.write(sf.datasets.colorado_terrain(), "terrain.nc")
    corners = [[-108, 38], [-107, 38], [-107, 38.2], [-108, 38]]
    Path("area.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [corners]}))
    TOWNS.to_csv("towns.csv", index=False)
    simulated().a.to_dataframe().reset_index().rename(columns={"x": "p", "y": "q"}).to_csv("plane.csv", index=False)
    PLACES.to_csv("places.csv", index=False)
    first = "normals.csv --arg month --value tmax --lon u --lat v --select kind=normal --keep-flags ok --censored half"
    first += " --drop-suspects --covariate elevation=terrain.nc --bounds=-20,50 --no-calibrate --save-model model.nc"
    first += " --boundary area.geojson --above 20 --out first"
    second = "--model model.nc --targets towns.csv --above 20 --out second.csv"
    third = "plane.csv --arg t --value a --x p --y q --crs EPSG:32613 --no-drift --targets places.csv --out third"
    for flags in (first, second, third):
        run_spfda(flags)
    return {
        "map": xr.load_dataset("first.nc"),
        "towns": pd.read_csv("second.csv"),
        "plane": xr.load_dataset("third.nc"),
    }


STEPS = [
    kriging,
    kriging_with_a_given_covariance,
    kriging_with_gaps,
    kriging_of_other_data,
    kriging_in_tiles,
    inverse_distance,
    cokriging,
    cokriging_with_gaps,
    drift_kriging,
    drift_kriging_with_gaps,
    penalties_chosen_by_gcv,
    fhdgm,
    fhdgm_of_other_kinds,
    bernstein,
    saved_files,
    bernstein_sampler,
    logarithms,
    values_at_a_bound,
    screening,
    dependence,
    files,
    command_line,
]
KEPT = 8  # values of each array, evenly spread. Its root mean square stands for the others.


def described(result, name="", drawn=False):
    """Nested results as one flat dict, which says of each array what is promised of it."""
    if isinstance(result, Draws):
        return described(result.result, name, drawn=True)
    if isinstance(result, dict | xr.Dataset | pd.DataFrame):
        found = {}
        for key, each in result.items():
            found |= described(each, f"{name}/{key}", drawn)
        return found
    values = np.asarray(result)
    entry = {"shape": list(values.shape)}
    if isinstance(result, xr.DataArray):
        entry["dims"] = list(result.dims)
        entry["coords"] = sorted(result.coords)
        entry["ends"] = [str(label) for name in sorted(result.indexes) for label in result.indexes[name][[0, -1]]]
    if isinstance(result, pd.Series):
        entry["ends"] = [str(label) for label in result.index[[0, -1]]]
    if drawn:
        return {name: entry}
    sample = values.ravel()[np.unique(np.linspace(0, values.size - 1, KEPT).round().astype(int))]
    if values.dtype.kind not in "biuf":
        return {name: entry | {"text": [str(each) for each in sample]}}
    finite = values[np.isfinite(values)].astype(float)
    entry["finite"] = finite.size
    root_mean_square = np.sqrt(np.sum(finite**2) / max(finite.size, 1))
    entry["values"] = [float(f"{each:.11g}") for each in (*sample, root_mean_square)]
    return {name: entry}
