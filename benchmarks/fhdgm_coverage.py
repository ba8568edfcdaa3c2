"""How often the 95% intervals of f-HDGM hold the truth, over simulated data sets."""

import sys

import numpy as np
import pandas as pd
from space_time import simulated, simulation_model

import spfda as sf

LATENT = sf.Fourier(3, domain=(0, 1), period=1.1)
TRUTH = {
    "beta": [[5.0, 8.0], [1.0, -0.5]],
    "g": [0.7, 0.4, -0.2],
    "v": [1.0, 0.6, 0.4],
    "range": [0.4, 0.25, 0.15],
    "log_noise": [-0.5, 0.3],
}


def covered(runs):
    """For each run and parameter, whether the interval holds the truth. 15 sites, 60 times, a fifth missing."""
    truth, rows = np.concatenate([np.ravel(values) for values in TRUTH.values()]), []
    for seed in range(runs):
        table = simulation_model(LATENT).fit(simulated(15, 60, LATENT, TRUTH, gaps=0.2, seed=seed)).summary().table
        rows.append((table.lower <= truth) & (truth <= table.upper))
    return pd.DataFrame(rows)


if __name__ == "__main__":
    coverage = covered(200).mean()
    print("| Parameter | Coverage of each coefficient |\n|---|---|")
    for name, shares in coverage.groupby("parameter", sort=False):
        print(f"| {name} | {', '.join(f'{share:.1%}' for share in shares)} |")
    sys.exit(0 if coverage.between(0.90, 0.98).all() else 1)
