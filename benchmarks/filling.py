"""`Kriging.fill_gaps` on real networks, beside kriging with and without lasting offsets, and a straight line.

It needs the folder that SPFDA_SHARED names. The exit status is 1 if a target is missed.
"""

import sys
import warnings

import networks
import numpy as np
from scoring import BandScores, normal_crps, print_band_scores, squares_by_fifth, uncalibrated

import spfda as sf


def outages(obs, rng):
    """A fifth of the record in one piece, at half of the stations."""
    hidden, length = np.zeros(obs.shape, bool), round(obs.shape[1] / 5)
    for site in rng.permutation(len(obs))[: len(obs) // 2]:
        hidden[site, (start := rng.integers(obs.shape[1] - length + 1)) : start + length] = True
    return hidden & obs.notnull().values


def singles(obs, rng):
    """About a twentieth of the values, each between two that stay."""
    chosen = rng.uniform(size=obs.shape) < 0.06
    stays = np.pad(obs.notnull().values & ~chosen, [(0, 0), (1, 1)])
    return chosen & obs.notnull().values & stays[:, :-2] & stays[:, 2:]


def scores(obs, hide, runs=3):
    """The RMSE of the fill, of kriging without lasting offsets and of the line, and the coverage of the fill's band."""
    found = []
    for seed in range(runs):
        gappy = obs.where(~(hidden := hide(obs, np.random.default_rng(seed))))
        fill = sf.Kriging(progress=False).fit(gappy).fill_gaps()
        plain = sf.Kriging(lasting_offsets=False, progress=False).fit(gappy).predict(obs).prediction
        squares = [
            (each - obs).values[hidden] ** 2 for each in (fill.prediction, plain, gappy.interpolate_na(obs.dims[1]))
        ]
        found.append([*map(np.nanmean, squares), ((fill.lower <= obs) & (obs <= fill.upper)).values[hidden].mean()])
    *squares, covered = np.mean(found, axis=0)
    return *np.sqrt(squares), covered


def against_kriging(obs, hide, runs=3):
    """The RMSE of default kriging in the gaps, and the `BandScores` of the fill against the textbook's kriging.

    A fill has no quantiles, so both CRPS are those of normal distributions with the stated mean and `sd`.
    """
    squares, found = [], []
    for seed in range(runs):
        hidden = hide(obs, np.random.default_rng(seed))
        gappy = obs.where(~hidden)
        truth = obs.values[hidden]
        model = sf.Kriging(progress=False).fit(gappy)
        squares.append(np.mean((truth - model.predict(obs).prediction.values[hidden]) ** 2))

        textbook = uncalibrated(model).fit(gappy).predict(obs, noise=True)
        textbook_crps = normal_crps(truth - textbook.prediction.values[hidden], textbook.sd.values[hidden])
        fill = model.fill_gaps()
        prediction = fill.prediction.values[hidden]
        sd = fill.sd.values[hidden]
        residual = truth - prediction
        found.append(BandScores(normal_crps(residual, sd), textbook_crps, *squares_by_fifth(prediction, sd, residual)))
    return np.sqrt(np.mean(squares)), BandScores.pooled(found)


def main():
    print(
        "| Network | Outages: no offsets | Kriging | `fill_gaps` | Band covers "
        "| Single values: a line | `fill_gaps` | Band covers |"
    )
    print(f"|---|{'--:|' * 7}")
    ratios, rows, met = [], {}, True
    for name, (obs, _) in networks.five_records().items():
        long, plain, _, covered = scores(obs, outages)
        short, _, line, held = scores(obs, singles)
        kriged, rows[f"{name}: outages"] = against_kriging(obs, outages)
        _, rows[f"{name}: single values"] = against_kriging(obs, singles)
        in_outages = f"{plain:.2f} | {kriged:.2f} | {long:.2f} | {covered:.1%}"
        print(f"| {name} | {in_outages} | {line:.2f} | {short:.2f} | {held:.1%} |", flush=True)
        ratios.append(long / plain)
        met &= long <= plain and short <= line and 0.92 <= min(covered, held) <= max(covered, held) <= 0.98
    print_band_scores("Gaps", rows)
    return 0 if met and np.exp(np.mean(np.log(ratios))) <= 0.75 else 1


if __name__ == "__main__":
    warnings.simplefilter("ignore", sf.SpfdaWarning)
    sys.exit(main())
