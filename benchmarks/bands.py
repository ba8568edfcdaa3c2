"""How true the default bands of `Kriging` are at hidden stations, in ten refitted folds, beside the textbook's.

The textbook's model keeps the default's bounds and lasting offsets, whose gains have a table of their own.
It needs the folder that SPFDA_SHARED names. The exit status is 1 if a target is missed.
"""

import sys
import warnings
from functools import partial
from typing import NamedTuple

import networks
import numpy as np
import pandas as pd
from scoring import BandScores, changed, print_band_scores, uncalibrated

import spfda as sf


def normals(name):
    return sf.datasets.colorado_normals()[name]


# The calibration was designed with the first networks in view, and the second ones were tried afterwards.
FIRST = {
    "Colorado tmax normals": (partial(normals, "tmax"), None),
    "Colorado tmax normals, with elevation": (partial(normals, "tmax"), "elevation"),
    "Colorado tmin normals, with elevation": (partial(normals, "tmin"), "elevation"),
    "Colorado precipitation normals": (partial(normals, "precipitation"), None),
    "US tmax, 1995": (networks.us_year, None),
    "US tmax, 1995, with elevation": (networks.us_year, "elevation"),
    "Maritimes temperature": (networks.maritimes, None),
    "Canada temperature": (networks.canadian, None),
    "Mexico City PM10, January–February": (partial(networks.mexico_winter, "pm10"), None),
    "Mexico City SO₂, January–February": (partial(networks.mexico_winter, "so2"), None),
    "California PM2.5, 2014": (partial(networks.california, "pm25", 2014), None),
}
SECOND = {
    "Colorado precipitation, 1990": (lambda: sf.datasets.colorado().precipitation.sel(time=1990), None),
    "Colorado tmin, 1990, with elevation": (lambda: sf.datasets.colorado().tmin.sel(time=1990), "elevation"),
    "US tmin, 1995": (partial(networks.us_year, "tmin", 600), None),
    "Canada precipitation": (partial(networks.canadian, "precipitation"), None),
    "Beijing daily ozone": (networks.beijing, None),
    "Bogotá hourly PM10": (networks.bogota, None),
    "Mexico City ozone, January–February": (partial(networks.mexico_winter, "o3"), None),
    "California NO₂, 2011": (partial(networks.california, "no2"), None),
    "Radiosondes, one launch": (networks.radiosondes, None),
}


class Result(NamedTuple):
    """A network's part of each table. It has no `steps` if it has neither gaps nor bounds."""

    measures: dict
    band_scores: BandScores
    steps: str | None


def coverage(scores, level, where=True):
    """The share of the values within the central band of this `level`."""
    return float((abs(scores.pit - 0.5) <= level / 2).where(scores.pit.notnull() & where).mean())


def by_region(scores):
    """The coverage of the 50% band in each fifth of the sites, from west to east and from south to north."""
    axes = [scores[name] for name in ("lon", "lat", "x", "y") if name in scores.coords][:2]
    fifths = [axis.copy(data=pd.qcut(axis.values, 5, labels=False)) for axis in axes]
    return [coverage(scores, 0.5, fifth == k) for fifth in fifths for k in range(5)]


def measures(ours, textbook):
    top = ours.prediction >= ours.prediction.where(ours.pit.notnull()).quantile(0.8)
    regions = by_region(ours)
    textbook_regions = by_region(textbook)
    return {
        "sites": ours.sizes["site"],
        **{name: float(ours[name] / textbook[name]) for name in ("interval_score", "crps", "rmse")},
        "low": min(regions),
        "high": max(regions),
        "textbook_low": min(textbook_regions),
        "textbook_high": max(textbook_regions),
        "all": float(ours.coverage),
        "top": coverage(ours, 0.95, top),
        "wide": coverage(ours, 0.99),
    }


def gain(after, before):
    """Two cells of a table: the ratios of the RMSE and of the CRPS, or nothing if the step does not apply."""
    if after is before:
        return " | "
    return f"{after.rmse / before.rmse:.3f} | {after.crps / before.crps:.3f}"


def measure(load, drift):
    """Take the defaults away one at a time: the calibration, then the bounds, and then the lasting offsets."""
    obs = load().dropna("site", how="all")
    validate = partial(sf.cross_validate, curves=obs, folds=10, progress=False)
    default = sf.Kriging(drift=drift, progress=False).fit(obs)
    model = uncalibrated(default)
    ours = validate(default)
    textbook = validate(model)
    unbounded = textbook
    if np.isfinite(default.bounds_).any():
        unbounded = validate(changed(model, bounds=None))
    plain = unbounded
    if obs.isnull().any():
        plain = validate(changed(model, bounds=None, lasting_offsets=False))
    steps = None if plain is textbook else f"{gain(unbounded, plain)} | {gain(textbook, unbounded)}"
    return Result(measures(ours, textbook), BandScores.of(ours, textbook), steps)


def report(results):
    """Print a table of the `measures` of some networks, and return it."""
    table = pd.DataFrame(results).T
    print(
        "\n| Network | Sites | Interval score | CRPS | RMSE | 50% band by region | The textbook's | 95% band "
        "| In the top fifth | 99% band |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|"
    )
    for name, r in table.iterrows():
        print(
            f"| {name} | {r.sites:,.0f} | {r.interval_score:.2f} | {r.crps:.2f} | {r.rmse:.3f} "
            f"| {100 * r.low:.0f}–{r.high:.0%} | {100 * r.textbook_low:.0f}–{r.textbook_high:.0%} "
            f"| {r['all']:.1%} | {r.top:.1%} | {r.wide:.1%} |"
        )
    means = np.exp(np.log(table[["interval_score", "crps", "rmse"]]).mean())
    print("| geometric mean | | {:.2f} | {:.2f} | {:.3f} | | | | | |".format(*means), flush=True)
    return table


def report_steps(results):
    print("\n| Network | Lasting offsets: RMSE | CRPS | Bounds: RMSE | CRPS |\n|---|--:|--:|--:|--:|")
    for name, result in results.items():
        if result.steps:
            print(f"| {name} | {result.steps} |")


def meets_targets(table):
    large, enough = table[table.sites >= 150], table[table.sites >= 50]
    return (
        np.exp(np.log(table.interval_score).mean()) <= 0.88
        and (table.interval_score <= 1.05).all()
        and (table.rmse <= 1.02).all()
        and ((large.low >= 0.4) & (large.high <= 0.6)).all()
        and table["all"].between(0.93, 0.97).all()
        and ((enough.top >= 0.9) & (enough.wide >= 0.98)).all()
    )


def main():
    networks.shared()
    results = {name: measure(*each) for name, each in (FIRST | SECOND).items()}
    first = report({name: results[name].measures for name in FIRST})
    second = report({name: results[name].measures for name in SECOND})
    print_band_scores("Network", {name: result.band_scores for name, result in results.items()})
    report_steps(results)
    never_worse = max(first.crps.max(), second.crps.max()) <= 1.02
    return 0 if meets_targets(first) and never_worse else 1


if __name__ == "__main__":
    warnings.simplefilter("ignore", sf.SpfdaWarning)
    sys.exit(main())
