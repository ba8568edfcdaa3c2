"""The two models of Wang, Finazzi and Fassò (2021), and simulated data with a known truth."""

import numpy as np
import xarray as xr

import spfda as sf


def ozone_model(**options):
    latent, other = sf.Fourier(7, domain=(0, 24)), sf.Fourier(5, domain=(0, 24))
    bases = {"latent": latent, "beta": other, "noise": other}
    return sf.FHDGM("o3", covariates=["temperature", "uvb"], metric="great_circle", progress=False, **bases, **options)


def radiosonde_model(**options):
    bases = dict.fromkeys(["latent", "beta", "noise"], sf.BSpline(6, degree=2, domain=(50, 925)))
    settings = {"covariates": ["era_temperature"], "intercept": False, "metric": "great_circle", "progress": False}
    return sf.FHDGM("temperature", **settings, **bases, **options)


def simulated(sites, times, latent, truth, *, points=12, side=1.0, gaps=0.0, seed=0):
    """A Dataset with `value` and a covariate `w`, drawn by the model's recursion with no code of the package's.

    β is a straight line in h for each of the intercept and `w`, and so is log σ².
    """
    rng = np.random.default_rng(seed)
    xy, h = rng.uniform(0, side, (sites, 2)), np.linspace(0, 1, points)
    distance, line = np.linalg.norm(xy[:, None] - xy, axis=2), np.array([1 - h, h])
    y, w = np.zeros((sites, times, points)), rng.normal(size=(sites, times, points))
    for phi, g, v, reach in zip(latent(h).T, truth["g"], truth["v"], truth["range"], strict=True):
        z = np.linalg.cholesky(v * np.exp(-distance / reach)) @ rng.normal(size=(sites, times))
        z[:, 0] /= np.sqrt(1 - g**2)
        for t in range(1, times):
            z[:, t] += g * z[:, t - 1]
        y += z[..., None] * phi
    intercept, slope = np.array(truth["beta"]) @ line
    y += intercept + slope * w + rng.normal(size=y.shape) * np.exp(np.array(truth["log_noise"]) @ line / 2)
    y[rng.uniform(size=y.shape) < gaps] = np.nan
    coords = {"site": range(sites), "x": ("site", xy[:, 0]), "y": ("site", xy[:, 1]), "time": range(times), "h": h}
    return xr.Dataset({"value": (("site", "time", "h"), y), "w": (("site", "time", "h"), w)}, coords)


def simulation_model(latent, **options):
    line = sf.Bernstein(1, domain=(0, 1))
    return sf.FHDGM("value", covariates="w", latent=latent, beta=line, noise=line, progress=False, **options)
