"""Simulated data and textbook solutions that share no code with the package."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.spatial.distance import cdist

import spfda as sf

SILLS = np.array([[1.0, 8, -0.05], [8, 100, -0.3], [-0.05, -0.3, 0.01]])
NUGGET = np.array([[0.3, 2, 0], [2, 30, 0.1], [0, 0.1, 0.004]])
JOINT = sf.Coregionalization(["a", "b", "c"], [(sf.Exponential(range=0.3), SILLS)], nugget=NUGGET)


def assert_matches(ours, theirs, tolerance):
    """The reference files' measure: the largest difference, relative to the largest reference value."""
    ours, theirs = np.asarray(ours, float), np.asarray(theirs, float)
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=tolerance * np.abs(theirs).max(), strict=True)


def planar(points, values, t=None, **covariates):
    coords = {name: ("site", column) for name, column in zip("xyz", np.transpose(points), strict=False)}
    coords |= {name: ("site", column) for name, column in covariates.items()}
    coords["t"] = np.linspace(0, 1, np.shape(values)[1]) if t is None else t
    return xr.DataArray(values, {"site": np.arange(len(points)), **coords}, ("site", "t"), name="value")


def field(sites=40, columns=8, *, gaps=0.0, seed=0):
    """Curves in the unit square: a wide-reaching level, a short-reaching wave, local detail and a drift in height."""
    rng = np.random.default_rng(seed)
    points, height, t = rng.uniform(size=(sites, 2)), rng.normal(size=sites), np.linspace(0, 1, columns)

    def draw(reach, count):
        matrix = np.exp(-cdist(points, points) / reach) + 0.05 * np.eye(sites)
        return np.linalg.cholesky(matrix) @ rng.normal(size=(sites, count))

    values = 2 * draw(0.6, 1) + 1.5 * draw(0.15, 1) * np.cos(2 * np.pi * t) + 0.5 * draw(0.3, columns)
    values += 20 + 5 * t + height[:, None] * (1 + t)
    values[rng.uniform(size=values.shape) < gaps] = np.nan
    return planar(points, values, t, height=height)


def mixture(sites, columns, *, absent=0.0, gaps=0.0, seed=0):
    """Three variables under the model JOINT, each `absent` from a share of the sites."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(size=(sites, 2))
    matrix = np.kron(SILLS, np.exp(-cdist(points, points) / 0.3)) + np.kron(NUGGET, np.eye(sites))
    values = (np.linalg.cholesky(matrix) @ rng.normal(size=(3 * sites, columns))).reshape(3, sites, columns) + 5
    values[(rng.uniform(size=(3, sites, 1)) < absent) | (rng.uniform(size=values.shape) < gaps)] = np.nan
    return xr.Dataset({name: planar(points, each) for name, each in zip("abc", values, strict=True)})


def targets(count=12, seed=1):
    rng = np.random.default_rng(seed)
    return pd.DataFrame({"x": rng.uniform(size=count), "y": rng.uniform(size=count), "height": rng.normal(size=count)})


def positions(places):
    return np.column_stack([places["x"], places["y"]])


def design(places, drift):
    return np.column_stack([np.ones(len(places["x"])), *(places[name] for name in drift)])


def exponential(model, a, b):
    distance = cdist(a, b)
    return model.sill * np.exp(-distance / model.range) + model.nugget * (distance == 0)


def bordered_kriging(model, obs, places, drift=(), neighbors=None):
    """Values and variances from the Lagrange system, one target and one column at a time."""
    sites, x, new, x0 = positions(obs), design(obs, drift), positions(places), design(places, drift)
    values, variances = np.empty((2, len(new), obs.shape[1]))
    for target, column in np.ndindex(values.shape):
        use = np.flatnonzero(~np.isnan(obs.values[:, column]))
        use = use[np.argsort(cdist(sites[use], new[[target]])[:, 0])][:neighbors]
        zeros = np.zeros((x.shape[1],) * 2)
        left = np.block([[exponential(model, sites[use], sites[use]), x[use]], [x[use].T, zeros]])
        right = np.append(exponential(model, sites[use], new[[target]]), x0[target])
        solution = np.linalg.solve(left, right)
        values[target, column] = solution[: len(use)] @ obs.values[use, column]
        variances[target, column] = model.sill + model.nugget - solution @ right
    return values, variances
