"""Large simulated networks: the cost of gaps, a race with GPBoost, and several variables.

GPBoost is raced if it is installed. The exit status is 1 if a target is missed.
"""

import sys
import warnings
from importlib.util import find_spec

import numpy as np
import pandas as pd
import xarray as xr
from kriging_speed import places
from scoring import BandScores, print_band_scores, with_textbook
from timing import best_of, in_fresh_process

import spfda as sf

MODELS = [sf.Exponential(sill=1 / k, range=0.3 / k, nugget=0.02) for k in range(1, 6)]


def field(sites, points, hidden=2000, seed=1):
    """The observed curves, and those at some hidden sites."""
    curves = sf.simulate(places(sites + hidden, 0), MODELS, at=np.linspace(0, 1, points), noise=0.3, seed=seed)
    return curves[:sites], curves[sites:]


def targets_with(truth, count=100_000):
    return pd.concat(
        [pd.DataFrame({"x": truth.x, "y": truth.y}), places(count - len(truth), seed=2)], ignore_index=True
    )


def rmse(prediction, truth):
    return float(np.sqrt(np.mean((np.asarray(prediction)[: len(truth)] - np.asarray(truth)) ** 2)))


def a_year(missing):
    """Seconds to map and to cross-validate, and the RMSE of each over that of exact moving neighbourhoods."""
    obs, truth = field(3000, 365, hidden=300)
    obs = obs.where(np.random.default_rng(0).uniform(size=obs.shape) >= missing)
    model, targets = sf.Kriging(progress=False), targets_with(truth)
    mapping, error = best_of(1, lambda: rmse(model.fit(obs).predict(targets).prediction, truth))
    validating, scores = best_of(1, lambda: sf.cross_validate(model, obs, progress=False))
    if not missing:
        return mapping, validating
    exact = sf.Kriging(neighbors=32, calibrate=False, lasting_offsets=True, progress=False)  # the default has them
    exact_errors = sf.cross_validate(exact, obs[:, ::12], progress=False)
    ratios = (
        error / rmse(exact.fit(obs).predict(truth).prediction, truth),
        scores.residual[:, ::12].std() / exact_errors.residual.std(),
    )
    return mapping, validating, *map(float, ratios)


def gaps_table():
    (whole, _), (gappy, memory) = (in_fresh_process(a_year, share) for share in (0, 0.1))
    print("| Task | No gaps | A tenth missing | Ratio | RMSE / exact local | Peak memory |\n|---|--:|--:|--:|--:|--:|")
    for k, task in enumerate(["Fit, and map 100,000 targets", "Leave-one-out"]):
        times = f"{whole[k]:.1f} s | {gappy[k]:.1f} s | {gappy[k] / whole[k]:.2f}"
        print(f"| {task} | {times} | {gappy[k + 2]:.3f} | {memory:.2f} GB |", flush=True)
    return memory < 4 and all(gappy[k] <= 2 * whole[k] and gappy[k + 2] <= 1.01 for k in (0, 1))


def ours():
    obs, truth = field(50_000, 60)
    fitting, model = best_of(1, lambda: sf.Kriging(progress=False).fit(obs))
    predicting, found = best_of(1, lambda: model.predict(targets_with(truth)))
    return fitting, predicting, rmse(found.prediction[:, 30], truth[:, 30])


def gpboost_vecchia():
    import gpboost

    obs, truth = field(50_000, 60)
    sites, targets = np.column_stack([obs.x, obs.y]), targets_with(truth).to_numpy()

    def fitted():
        model = gpboost.GPModel(gp_coords=sites, cov_function="exponential", gp_approx="vecchia", num_neighbors=20)
        model.fit(y=obs.values[:, 30].copy(), X=np.ones((len(sites), 1)))
        return model

    fitting, model = best_of(1, fitted)
    ones = np.ones((len(targets), 1))
    predicting, found = best_of(1, lambda: model.predict(gp_coords_pred=targets, X_pred=ones, predict_var=True))
    return fitting, predicting, rmse(found["mu"], truth[:, 30])


def race_table():
    rivals = {"spfda, 60-point curves": ours} | (
        {"GPBoost, one field": gpboost_vecchia} if find_spec("gpboost") else {}
    )
    runs = {name: in_fresh_process(task) for name, task in rivals.items()}  # first, since GPBoost prints too
    print("\n| 50,000 sites to 100,000 targets | Fit | Prediction | RMSE | Peak memory |\n|---|--:|--:|--:|--:|")
    results = []
    for name, (found, memory) in runs.items():
        results.append(found)
        print("| {} | {:.1f} s | {:.1f} s | {:.3f} | {:.2f} GB |".format(name, *found, memory), flush=True)
    mine, theirs = results[0], results[-1]
    return len(results) == 1 or (
        5 * sum(mine[:2]) <= sum(theirs[:2]) and mine[1] <= theirs[1] and mine[2] <= 1.01 * theirs[2]
    )


def three_variables(kind):
    warnings.simplefilter("ignore", sf.SpfdaWarning)
    (a, truth), (b, _), (c, _) = (field(10_000, 60, seed=seed) for seed in (1, 2, 3))
    data = xr.Dataset({"a": a, "b": a + b, "c": c - a / 2})
    fitting, model = best_of(1, lambda: getattr(sf, kind)("a", progress=False).fit(data))
    predicting, found = best_of(1, lambda: model.predict(targets_with(truth)))
    held = (found.lower.values[:2000] <= truth.values) & (truth.values <= found.upper.values[:2000])
    return fitting, predicting, rmse(found.prediction, truth), held.mean()


def variables_table():
    print("\n| 3 variables × 10,000 sites | Fit | Prediction | RMSE | Band covers | Peak memory |")
    print("|---|--:|--:|--:|--:|--:|")
    met = True
    for kind in ("Cokriging", "DriftKriging"):
        found, memory = in_fresh_process(three_variables, kind)
        print("| `{}` | {:.1f} s | {:.1f} s | {:.3f} | {:.1%} | {:.2f} GB |".format(kind, *found, memory), flush=True)
        met &= memory < 2
    return met


def band_table():
    """The bands of those two models, at the same hidden sites."""
    a, b, c = (xr.concat(field(10_000, 60, seed=seed), "site") for seed in (1, 2, 3))
    data = xr.Dataset({"a": a, "b": a + b, "c": c - a / 2})
    hidden = a.site.values[10_000:]
    rows = {}
    with warnings.catch_warnings(action="ignore", category=sf.SpfdaWarning):
        for model in (sf.Cokriging, sf.DriftKriging):
            rows[f"`{model.__name__}`"] = BandScores.of(*with_textbook(model("a"), data, folds=[hidden]))
    print_band_scores("Model", rows)


if __name__ == "__main__":
    met = gaps_table() & race_table() & variables_table()
    band_table()
    sys.exit(0 if met else 1)
