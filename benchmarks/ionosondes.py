"""The simulations of Gromenko, Kokoszka, Zhu and Sojka, on real ionosonde sites or on a like clustered design."""

from functools import cache

import networks
import numpy as np
import pandas as pd
import xarray as xr
from scipy.spatial.distance import cdist

T = np.linspace(0, 1, 84)
# Their Table 1: the correlation function, nugget, variance, and range on the unit sphere.
ETA = ("gaussian", 0, 5.99, 0.32)
XI = [
    ("gaussian", 0, 20.05, 0.12),
    ("exponential", 3.30, 0, 1),
    ("exponential", 0, 2.63, 0.16),
    ("gaussian", 0, 2.66, 0.18),
    ("exponential", 2.74, 0, 1),
    ("gaussian", 0.16, 0.85, 0.17),
    ("exponential", 1.22, 0, 1),
]


@cache
def sites(count):
    """Up to 98 places: the longest-running ionosondes if SPFDA_SHARED is set, or else a third of them in one crowd."""
    if networks.SHARED:
        stations = pd.read_csv(networks.SHARED / "data" / "ionosonde" / "stations.csv")
        return stations.sort_values("first_data", kind="stable")[["lon", "lat"]].to_numpy()[:count]
    rng = np.random.default_rng(0)
    places = np.column_stack([rng.uniform(-180, 180, count), np.degrees(np.arcsin(rng.uniform(-0.8, 1, count)))])
    places[::3] = rng.normal([15, 48], [12, 7], places[::3].shape)
    return places


@cache
def root(count, family, nugget, variance, reach):
    """The Cholesky factor of a field's covariance."""
    lon, lat = np.radians(sites(count).T)
    points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    u = cdist(points, points) / reach
    return np.linalg.cholesky(
        variance * np.exp(-(u**2) if family == "gaussian" else -u) + (nugget + 1e-9) * np.eye(count)
    )


def curves(values):
    lon, lat = sites(len(values)).T
    return xr.DataArray(
        values, {"site": np.arange(len(lon)), "t": T, "lon": ("site", lon), "lat": ("site", lat)}, ("site", "t")
    )


def wave(cycles):
    return np.sqrt(2) * np.sin(2 * np.pi * cycles * T)


MEAN = np.sqrt(T) * np.sin(6 * np.pi * T)
MODES = np.array([(wave(7) + wave(2)) / np.sqrt(2), wave(4.5)])


def section_4(count, shapes, rng):
    """Two score fields on two `shapes`, with standard deviations 1 and 0.1."""
    models = [("exponential", 0, 1, np.pi / 6), ("exponential", 0, 0.01, np.pi / 4)]
    return np.column_stack([root(count, *model) @ rng.normal(size=count) for model in models]) @ shapes


def section_7(count, rng, stretch=1, link=None, strength=0.4):
    """Two fields with the models of Table 1, whose ranges are multiplied by `stretch`.

    The `link` "innovations" is the paper's: the white noise behind the first scores is correlated.
    With "regression", the second field's score is a multiple of the first's plus an independent field.
    """
    roots = [root(count, *model[:3], stretch * model[3]) for model in [*XI, ETA]]
    noise = rng.normal(size=(8, count))
    if link == "innovations":
        noise[7] = strength * noise[0] + np.sqrt(1 - strength**2) * noise[7]
    *xi, eta = (factor @ white for factor, white in zip(roots, noise, strict=True))
    if link == "regression":
        eta = strength * np.sqrt(ETA[2] / XI[0][2]) * xi[0] + np.sqrt(1 - strength**2) * eta
    shapes = np.sqrt(2) * np.cos(np.pi * np.arange(1, 8)[:, None] * T)
    return curves(10 + MEAN + np.transpose(xi) @ shapes), curves(3 * T + np.outer(eta, np.sqrt(3) * T))
