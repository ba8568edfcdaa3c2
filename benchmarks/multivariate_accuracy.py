"""Leave-one-out accuracy of cokriging and drift kriging on two air-quality networks, against plain kriging.

The data come from the folder that SPFDA_SHARED names. The exit status is 1 if a target is missed.
"""

import sys
import warnings
from functools import partial

import networks
import numpy as np
from scoring import BandScores, print_band_scores, with_textbook

import spfda as sf

HEADER = "| | Kriging | Inverse distance | FKED (a) | FCK (a) | FKED (b) | FCK (b) |\n|---|" + "--:|" * 6


def row(air, name, drift_kriging, cokriging, **options):
    """The RMSE and the coverage of each method. None has calibration, bounds or lasting offsets."""
    validate = partial(sf.cross_validate, progress=False, **options)
    scores = [validate(model, air[name]) for model in (sf.Kriging(calibrate=False), sf.InverseDistance())]
    models = [each(name, calibrate=False) for each in (drift_kriging, cokriging)]
    scores += [validate(model, air, hide=hide) for hide in ("site", "response") for model in models]
    return np.array([[each.rmse, each.get("coverage", np.nan)] for each in scores])


def line(label, cells, form):
    texts = (f"{value:{form}}" + ("" if np.isnan(covered) else f" ({covered:.0%})") for value, covered in cells)
    print(f"| {label} | {' | '.join(texts)} |", flush=True)


def mean_line(label, rows):
    ratios = np.array(rows)
    ratios[..., 0] /= ratios[:, :1, 0]
    line(label, ratios.mean(axis=0), ".3f")
    return ratios.mean(axis=0)[:, 0]


def table(title, air, with_refits):
    print(f"\n{title}\n\n{HEADER}")
    rows = [row(air, name, sf.DriftKriging, sf.Cokriging) for name in air]
    for name, cells in zip(air, rows, strict=True):
        line(name, cells, "#.3g")
    ratios = mean_line("mean ratio to kriging", rows)
    if with_refits:
        mean_line("the same, refitted in 10 folds", [row(air, n, sf.DriftKriging, sf.Cokriging, folds=10) for n in air])
        papers = partial(sf.DriftKriging, penalty="gcv"), partial(sf.Cokriging, surface=6)
        mean_line("with the paper's trends, 10 folds", [row(air, name, *papers, folds=10) for name in air])
    return ratios[2:4].max() <= 1.03 and ratios[4:].min() < 1


def band_table(by_month):
    """The default, calibrated bands of each method on these networks, pooled over the pollutants."""
    rows = {}
    for network, air in by_month.items():
        for case, hide in [("a", "site"), ("b", "response")]:
            for method, model in [("FKED", sf.DriftKriging), ("FCK", sf.Cokriging)]:
                scores = [BandScores.of(*with_textbook(model(name), air, hide=hide)) for name in air]
                rows[f"{network}, {method} ({case})"] = BandScores.pooled([each.without_units() for each in scores])
    print_band_scores("By month", rows)


def main():
    networks.shared()
    warnings.simplefilter("ignore", sf.SpfdaWarning)
    mexico = networks.mexico_air()
    by_month = {"California": networks.california_by_month(), "Mexico City": mexico.groupby("date.month").mean()}
    met = table("California, 2011, by month", by_month["California"], with_refits=True)
    met &= table("Mexico City, 2022, by month", by_month["Mexico City"], with_refits=True)
    met &= table("Mexico City, 2022, by hour", mexico, with_refits=False)
    band_table(by_month)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
