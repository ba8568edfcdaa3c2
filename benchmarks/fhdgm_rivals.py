"""Default `FHDGM` against simple rivals: kriging at hidden stations, and persistence and climatology in forecasts.

It needs the folder that SPFDA_SHARED names. The exit status is 1 if a target is missed.
"""

import sys
import warnings

import networks
import numpy as np
from scoring import BandScores, print_band_scores, uncalibrated

import spfda as sf


def as_one_curve(obs):
    hours = obs.stack(step=["time", "hour"], create_index=False).drop_vars(["time", "hour"])
    return hours.assign_coords(step=np.arange(hours.sizes["step"]))


def hidden_stations(beijing):
    print("| Network | Sites | Functions chosen | `FHDGM()` | Kriging | Five splines |\n|---|--:|--:|--:|--:|--:|")
    met = True
    rows = {}
    for name, obs in {
        "Beijing ozone, 90 days": beijing[:, 120:210],
        "Mexico City ozone, 40 days": networks.mexico_by_hour("o3", 40),
        "Mexico City NO₂, 40 days": networks.mexico_by_hour("no2", 40),
    }.items():
        pairs = [(sf.FHDGM(), obs), (sf.Kriging(), as_one_curve(obs)), (sf.FHDGM(latent=sf.BSpline(5)), obs)]
        scores = [sf.cross_validate(model, data, folds=4, progress=False) for model, data in pairs]
        cells = " | ".join(f"{each.rmse:.2f} ({each.coverage:.0%})" for each in scores)
        fitted = sf.FHDGM(progress=False).fit(obs)
        print(f"| {name} | {len(obs)} | {fitted.bases_['latent'].size} | {cells} |", flush=True)
        met &= bool(scores[0].rmse <= 1.05 * scores[1].rmse)
        textbook = sf.cross_validate(uncalibrated(fitted), obs, folds=4, progress=False)
        rows[name] = BandScores.of(scores[0], textbook)
    print_band_scores("Network", rows)
    return met


def forecasts(beijing, leads=(1, 7)):
    """Fitted to 2015 and 2016, and run on to every ninth day of 2017."""
    past, errors = beijing[:, :731], []
    fitted = sf.FHDGM(progress=False).fit(past)
    for origin in range(735, beijing.sizes["time"] - 7, 9):
        days = beijing[:, [origin + lead for lead in leads]]
        held = sf.FHDGM(**fitted.bases_, harmonics=2, start=fitted.params_, max_iter=0, progress=False)
        ours = held.fit(beijing[:, origin - 60 : origin + 1]).predict(days).prediction.clip(min=0)
        near = abs((past.time.dt.dayofyear.values - days.time.dt.dayofyear.values[:, None] + 182) % 365 - 182) <= 15
        usual = np.stack([past[:, each].mean("time") for each in near], axis=1)
        errors.append([days.values - each for each in (ours.values, beijing.values[:, [origin]], usual)])
    rmse = np.sqrt(np.nanmean(np.square(errors), axis=(0, 2, 4))).T
    print("\n| Days ahead | `FHDGM()` | Persistence | Climatology |\n|--:|--:|--:|--:|")
    for lead, row in zip(leads, rmse, strict=True):
        print(f"| {lead} | {' | '.join(f'{each:.1f}' for each in row)} |")
    return rmse[0, 0] <= 32 and rmse[1, 0] <= 42


if __name__ == "__main__":
    warnings.simplefilter("ignore", sf.SpfdaWarning)
    ozone = networks.beijing_by_hour().o3
    sys.exit(0 if hidden_stations(ozone) & forecasts(ozone) else 1)
