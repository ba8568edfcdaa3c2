"""Leave-one-out accuracy of the default settings on real networks, and coverage on small ones.

All but Colorado need the folder that SPFDA_SHARED names.
"""

import warnings
from functools import partial

import networks
import numpy as np
from scoring import BandScores, changed, print_band_scores, uncalibrated, with_textbook

import spfda as sf

BUNDLED = {
    "Colorado tmax normals, elevation as drift (°C)": (lambda: sf.datasets.colorado_normals().tmax, "elevation"),
    "Colorado tmax in 1990, elevation as drift (°C)": (lambda: sf.datasets.colorado().tmax.sel(time=1990), "elevation"),
    "Colorado precipitation normals (cm)": (lambda: sf.datasets.colorado_normals().precipitation, None),
}
OTHERS = {
    "Maritimes daily temperature (°C)": (networks.maritimes, None),
    "Canadian daily temperature (°C)": (networks.canadian, None),
    "Canadian daily precipitation (mm)": (partial(networks.canadian, "precipitation"), None),
    "Beijing daily ozone (µg/m³)": (networks.beijing, None),
    "Bogotá hourly PM10 (µg/m³)": (networks.bogota, None),
    "Mexico City hourly ozone (ppb)": (partial(networks.mexico, "o3"), None),
    "Mexico City hourly PM10 (µg/m³)": (partial(networks.mexico, "pm10"), None),
    "California daily NO₂ (ppb)": (partial(networks.california, "no2"), None),
    "Radiosondes, one launch, ragged (K)": (networks.radiosondes, None),
    "US monthly tmax, elevation as drift (°C)": (networks.united_states, "elevation"),
}
REFIT_UP_TO = 100


def cell(scores):
    return f"{scores.rmse:#.3g}" + (f" ({scores.coverage:.1%})" if "coverage" in scores else "")


def leave_one_out_table():
    """Inverse distance has no covariate, so a network with a drift is also kriged without it."""
    print("| Network | Sites | Inverse distance | Without the drift | Trace | Default | Default, refitted |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    rows = {}
    for name, (load, drift) in (BUNDLED | OTHERS if networks.SHARED else BUNDLED).items():
        obs = load().dropna("site", how="all")
        validate = partial(sf.cross_validate, curves=obs, progress=False)
        default = sf.Kriging(drift=drift)
        ours, textbook = with_textbook(default, obs)
        cells = [
            cell(validate(sf.InverseDistance())),
            cell(validate(sf.Kriging())) if drift else "",
            cell(validate(changed(default, method="trace"))),
            cell(ours),
            cell(validate(default, refit=True)) if len(obs) <= REFIT_UP_TO else "",
        ]
        print(f"| {name} | {len(obs):,} | {' | '.join(cells)} |", flush=True)
        rows[name] = BandScores.of(ours, textbook)
    print_band_scores("Network", rows)


def from_a_few(obs, count, rng):
    """Fit to `count` random stations, and predict all the others. Each model lacks one thing more than the last."""
    few, rest = np.split(rng.permutation(len(obs)), [count])
    validate = partial(sf.cross_validate, curves=obs, folds=[obs.site.values[rest]], progress=False)
    default = sf.Kriging().fit(obs[few])
    ours = validate(default)
    textbook = validate(uncalibrated(default))
    plain = validate(changed(uncalibrated(default), fitting="reml"))
    ratio = ours.rmse / validate(sf.InverseDistance()).rmse
    return [ratio, ours.coverage, textbook.coverage, plain.coverage], BandScores.of(ours, textbook)


def small_network_table(repeats=40):
    normals = sf.datasets.colorado_normals()
    rng = np.random.default_rng(0)
    print("\n| Sites | RMSE / inverse distance | Coverage | Without calibration | And with plain REML |")
    print("|--:|--:|--:|--:|--:|")
    rows = {}
    for count in (5, 10, 20, 40):
        runs = [from_a_few(obs, count, rng) for obs in [*normals.values()] * repeats]
        figures, scores = zip(*runs, strict=True)
        print("| {} | {:.2f} | {:.1%} | {:.1%} | {:.1%} |".format(count, *np.mean(figures, axis=0)), flush=True)
        rows[count] = BandScores.pooled([each.without_units() for each in scores])
    print_band_scores("Sites", rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", sf.SpfdaWarning)
    leave_one_out_table()
    small_network_table()
