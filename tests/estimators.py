"""Every estimator behind one interface: from a Dataset of two variables and some targets, to arrays of results."""

import traceback
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from scipy.spatial.distance import cdist

import spfda as sf

PLACES = pd.DataFrame({"x": [0.2, 0.5, 0.9], "y": [0.3, 0.6, 0.1], "height": [0.5, -1.0, 0.0]})


def network(sites=24, seed=0):
    """Simulated variables `a` and `b` in the unit square, by site, time and `t`. `a` holds whole numbers."""
    rng = np.random.default_rng(seed)
    xy, t = rng.uniform(size=(sites, 2)), np.arange(7.0)
    root = np.linalg.cholesky(np.exp(-cdist(xy, xy) / 0.4) + 0.05 * np.eye(sites))
    shapes = np.array([1 + 0 * t, np.cos(t), t / 6])
    a, b = np.einsum("ij,vjtk,kh->vith", root, rng.normal(size=(2, sites, 8, 3)), shapes)
    a, b = a + 0.2 * rng.normal(size=a.shape), a / 2 + b + 0.2 * rng.normal(size=a.shape)
    coords = {"site": np.arange(sites), "time": np.arange(8), "t": t}
    coords |= {"x": ("site", xy[:, 0]), "y": ("site", xy[:, 1]), "height": ("site", rng.normal(size=sites))}
    return xr.Dataset({"a": (("site", "time", "t"), np.round(20 * a) + 100), "b": (("site", "time", "t"), b)}, coords)


def once(data):
    return data.isel(time=0, drop=True)


def predictor(model, take):
    def run(data, places):
        field = model().fit(take(data)).predict(places)
        field = field.sortby("time") if "time" in field.dims else field
        scores = sf.cross_validate(model(), take(data)) if data.sizes["site"] > 2 else field
        return [*(field[name] for name in ("prediction", "sd") if name in field), scores.prediction.mean()]

    return run


def curves(data):
    return once(data).a


def fitted_variogram(data, _):
    empirical = sf.variogram(curves(data))
    return [np.sqrt(empirical.gamma), np.sqrt(empirical.fit("exponential").variogram(empirical.lag))]


def cross_variogram(data, _):
    return [np.sqrt(sf.cross_variogram(once(data)).fit().marginal("a").variance)]


def pca(data, _):
    model = sf.SpatialPCA(1).fit(curves(data))
    return [model.mean_, model.scores_ * model.components_]


PREDICTORS = {
    "kriging": (sf.Kriging, curves),
    "kriging with drift": (lambda: sf.Kriging(drift="height", method="trace"), curves),
    "local kriging": (lambda: sf.Kriging(neighbors=8), curves),
    "kriging of smoothed curves": (sf.Kriging, lambda data: sf.smooth(curves(data), sf.BSpline(4))),
    "kriging by least squares": (lambda: sf.Kriging(fitting="wls", covariance="gaussian"), curves),
    "inverse distance": (sf.InverseDistance, curves),
    "cokriging": (lambda: sf.Cokriging("a"), once),
    "drift kriging": (lambda: sf.DriftKriging("a", surface=4), once),
    "f-HDGM": (lambda: sf.FHDGM("a", latent=sf.Bernstein(1), beta=sf.Bernstein(1), max_iter=30), lambda data: data),
    "Bernstein": (lambda: sf.BernsteinModel(effect="discrete", degree=1, chains=2, draws=100, seed=0), curves),
}

# These give results in the units of `a`.
ESTIMATORS = {name: predictor(*each) for name, each in PREDICTORS.items()} | {
    "smooth": lambda data, _: [sf.smooth(curves(data), sf.BSpline(4))().mean("site")],
    "two steps": lambda data, _: [sf.smooth_two_step(curves(data), sf.BSpline(4), surface=4).fitted.mean("site")],
    "regress": lambda data, _: [sf.regress(curves(data), "height").sum("term", skipna=False)],
    "variogram": fitted_variogram,
    "cloud": lambda data, _: [np.sqrt(np.mean(sf.variogram_cloud(curves(data)).gamma))],
    "cross-variogram": cross_variogram,
    "mean": lambda data, _: [sf.spatial_mean(curves(data))],
    "robust mean": lambda data, _: [sf.spatial_mean(curves(data), method="M3", robust=True)],
    "components": pca,
    "simulation": lambda data, places: [sf.Kriging().fit(curves(data)).simulate(places, seed=0)],
}

# These give results without units.
UNITLESS = {
    "clustering": lambda data, _: [sf.VariogramClustering(2, seed=0).fit(curves(data)).labels_],
    "dynamic clustering": lambda data, _: [sf.VariogramClustering(2, method="dca", seed=0).fit(curves(data)).labels_],
    "hierarchy": lambda data, _: [sf.HierarchicalClustering(2).fit(curves(data)).labels_],
    "correlation": lambda data, _: [sf.correlation_test(curves(data), once(data).b, p=1, q=1, seed=0).statistic],
    "partitions": lambda data, _: [sf.partition_sites(curves(data), 2)],
}

EVERY = ESTIMATORS | UNITLESS
DATA = network()


def run(name, data, places=PLACES):
    """The results, which are finite, from input that is read-only. Only our own warnings may occur."""
    data, before = data.copy(deep=True), places.copy(deep=True)
    for variable in data.variables.values():
        if isinstance(variable.data, np.ndarray):
            variable.data.flags.writeable = False
    labels = data.copy(deep=True)
    with warnings.catch_warnings(action="error"):
        warnings.simplefilter("ignore", sf.SpfdaWarning)
        results = [np.asarray(each, float) for each in EVERY[name](data, places)]
    assert all(np.isfinite(each).all() for each in results)
    assert data.identical(labels)
    assert places.equals(before)
    return results


@cache
def usual(name):
    return run(name, DATA)


def unscaled(name, results, factor):
    """The results from data that were multiplied by `factor`, in the units of the data before."""
    return results if name in UNITLESS else [each / factor for each in results]


def moved(data, **columns):
    return data.assign_coords({name: ("site", np.broadcast_to(v, data.site.shape)) for name, v in columns.items()})


def assert_close(results, expected):
    for ours, theirs in zip(results, expected, strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-3 * np.abs(theirs).max())


def assert_plausible(name, data, results):
    """What holds of any right answer from curves that vary: levels lie near the data, and spreads have its scale."""
    values = data.a if name == "f-HDGM" else curves(data)
    lowest, highest = values.min().item(), values.max().item()
    span = highest - lowest
    if name in ("clustering", "dynamic clustering", "hierarchy", "partitions"):
        assert results[0].shape == data.site.shape
        assert set(results[0]) == {0, 1}
    elif name == "correlation":
        assert results[0] != 0
    elif name in ("variogram", "cloud", "cross-variogram"):
        length = max(np.ptp(data.t.values), 1)  # these are the roots of integrals along the curve
        assert all(0 < each.max() < span * np.sqrt(length) for each in results)
    else:
        margin = span if name == "simulation" else span / 2
        assert lowest - margin < results[0].min() <= results[0].max() < highest + margin
        if name in PREDICTORS and name != "inverse distance":
            sd = results[1]
            assert 0 <= sd.min() <= sd.max() < span
            assert np.median(sd) > 0  # it is zero only where a target lies on a site


def is_ours(error):
    """Whether an error was raised on purpose by the package, and not by a library under it."""
    last = traceback.extract_tb(error.__traceback__)[-1]
    return (
        type(error) is ValueError
        and Path(last.filename).is_relative_to(Path(sf.__file__).parent)
        and "raise" in last.line
    )
