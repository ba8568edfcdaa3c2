"""Regional and simultaneous bands where the truth is known, and what calibration costs in accuracy and in time.

The fields are simulated. The exit status is 1 if a target is missed.
"""

import sys
import warnings
from functools import partial

import numpy as np
import pandas as pd
from kriging_speed import curves, places
from scoring import BandScores, print_band_scores, uncalibrated
from timing import best_of, each_seed

import spfda as sf

CELLS = sf.grid({"x": [0, 1], "y": [0, 1]}, size=20, bounds=(0.025, 0.975, 0.025, 0.975))
MODELS = [sf.Exponential(sill=1 / k, range=0.4 / k, nugget=0.1 / k) for k in range(1, 6)]
FIELDS = {
    "stationary": lambda field: field,
    "five times as rough in the east": lambda field: field * 5**field.x,
    "skewed": lambda field: np.exp(0.4 * field),
}


def one_field(kind, sites, seed):
    """The coverage of four quarters' mean curves and annual means and of whole curves, and the `BandScores`."""
    warnings.simplefilter("ignore", sf.SpfdaWarning)
    cells = pd.DataFrame(np.dstack(np.meshgrid(CELLS.x, CELLS.y)).reshape(-1, 2), columns=["x", "y"])
    everywhere = pd.concat([places(sites, seed), cells], ignore_index=True)
    field = FIELDS[kind](sf.simulate(everywhere, MODELS, at=np.arange(12.0), noise=0.2, seed=seed + 10**6))
    model, truth = sf.Kriging(progress=False).fit(field[:sites]), field[sites:]

    def inside(band, values):
        return (band.lower <= values) & (values <= band.upper)

    regional = []
    for _, quarter in truth.groupby(2 * (truth.x > 0.5) + (truth.y > 0.5)):
        mean = quarter.mean("site")
        pointwise, whole, annual = (
            model.average(quarter, **options) for options in ({}, {"simultaneous": True}, {"over_argument": True})
        )
        regional.append([inside(pointwise, mean).mean(), inside(whole, mean).all(), inside(annual, mean.mean())])
    curves_held = inside(model.predict(truth, simultaneous=True), truth).all("t").mean()
    validate = partial(sf.cross_validate, curves=field, folds=[truth.site.values], progress=False)
    scores = BandScores.of(validate(model), validate(uncalibrated(model)))
    return [*np.mean(regional, axis=0), float(curves_held)], scores


def coverage_table(runs=60):
    print("| Field | Sites | A region's curve | All of it | Its annual mean | All of a place's curve |")
    print("|---|--:|--:|--:|--:|--:|")
    met = True
    rows = {}
    for kind in FIELDS:
        for sites in (30, 150):
            coverages, scores = zip(*each_seed(partial(one_field, kind, sites), runs), strict=True)
            covered = np.mean(coverages, axis=0)
            print(f"| {kind} | {sites} | {' | '.join(f'{each:.1%}' for each in covered)} |", flush=True)
            rows[f"{kind}, {sites} sites"] = BandScores.pooled(scores)
            cost = np.mean([each.crps_ratio for each in scores])
            met &= all(0.92 <= each <= 0.98 for each in covered) and cost <= 1.02
    print_band_scores("Field", rows)
    return met


def fit_and_predict(model, data, targets):
    return model.fit(data).predict(targets)


def time_table():
    """The cost of all that `calibrate=False` switches off: the calibration, the bounds and the lasting offsets."""
    normals, record = sf.datasets.colorado_normals(), sf.datasets.colorado().tmax.dropna("site", thresh=340)
    tasks = {
        "Kriging, Colorado temperature": (sf.Kriging, normals.tmax, sf.grid(normals)),
        "Kriging, Colorado precipitation": (sf.Kriging, normals.precipitation, sf.grid(normals)),
        "Kriging, 1,500 simulated sites": (sf.Kriging, curves(1500), places(10_000, seed=2)),
        "Kriging, 10,000 simulated sites": (sf.Kriging, curves(10_000), places(20_000, seed=2)),
        "Cokriging, Colorado": (partial(sf.Cokriging, "tmax"), normals, sf.grid(normals)),
        "DriftKriging, Colorado": (partial(sf.DriftKriging, "tmax"), normals, sf.grid(normals)),
        "FHDGM, 40 Colorado stations": (sf.FHDGM, record[:40], sf.grid(normals, size=30)),
    }
    print("\n| Fit and prediction | Textbook | Calibrated | Ratio |\n|---|--:|--:|--:|")
    ratios = []
    for name, (model, data, targets) in tasks.items():
        textbook, ours = (
            best_of(3, partial(fit_and_predict, model(calibrate=each, progress=False), data, targets))[0]
            for each in (False, None)
        )
        ratios.append(ours / textbook)
        print(f"| {name} | {textbook:.2f} s | {ours:.2f} s | {ratios[-1]:.2f} |", flush=True)
    return max(ratios) <= 1.5


if __name__ == "__main__":
    warnings.simplefilter("ignore", sf.SpfdaWarning)
    sys.exit(0 if coverage_table() & time_table() else 1)
