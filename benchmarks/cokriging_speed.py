"""Cokriging 5 simulated variables at 500 sites to 10,000 targets, against the bare linear algebra of that size.

The exit status is 1 if the target is missed.
"""

import sys
from functools import partial

import numpy as np
import xarray as xr
from kriging_speed import MODEL, places
from scipy.linalg import cholesky, solve_triangular
from timing import best_of

import spfda as sf


def main():
    rng, targets = np.random.default_rng(0), places(10_000, seed=2)
    fields = sf.simulate(places(500, seed=0), MODEL, at=np.linspace(0, 1, 60), draws=5, noise=0.2, seed=1)
    data = xr.Dataset({name: fields.isel(draw=k, drop=True) + fields.mean("draw") for k, name in enumerate("abcde")})
    matrix, right = np.asfortranarray(np.eye(2500) + 0.1), np.asfortranarray(rng.normal(size=(2500, 10_000)))
    given = sf.Cokriging("a").fit(data).covariance_

    def bare():
        return solve_triangular(cholesky(matrix, lower=True, check_finite=False), right, lower=True, check_finite=False)

    def cokrige(**settings):
        return sf.Cokriging("a", **settings).fit(data).predict(targets)

    tasks = {
        "Cholesky factor of 2,500 rows, and a triangular solve for 10,000 columns": bare,
        "Cokriging, with a given covariance": partial(cokrige, covariance=given),
        "Cokriging, with the fit of its covariance": partial(cokrige, calibrate=False),
        "Cokriging, with the fit of its covariance and calibration": cokrige,
    }
    times = np.min([[best_of(1, task)[0] for task in tasks.values()] for _ in range(4)], axis=0)
    print("| Task | Time | Ratio |\n|---|--:|--:|")
    for name, seconds in zip(tasks, times, strict=True):
        print(f"| {name} | {seconds:.2f} s | {seconds / times[0]:.1f} |")
    return 0 if times.max() <= 3 * times[0] else 1


if __name__ == "__main__":
    sys.exit(main())
