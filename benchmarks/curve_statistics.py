"""Do the bands of means, counts, extremes and trends hold at hidden stations, and how fast are they drawn?

The exit status is 1 if a band covers less than 85% on some network, or a target of speed or memory is missed.
"""

import sys
import time
import tracemalloc
import warnings

import networks
import numpy as np
import pandas as pd
import xarray as xr

import spfda as sf

NAMES = ["Mean", "Maximum", "98th percentile", "Count, low limit", "Count, high limit", "Trend"]


def colorado_by_date(variable):
    months = sf.datasets.colorado()[variable].stack(date=["time", "month"])
    dates = pd.to_datetime({"year": months.time.values, "month": months.month.values, "day": 15})
    return months.drop_vars(["date", "time", "month"]).assign_coords(date=dates.values)


def with_at_least(obs, count):
    return obs[obs.count(obs.dims[1]) >= count]


def records():
    return {
        "California PM2.5, 2011": (with_at_least(networks.california("pm25"), 50), None),
        "California NO₂, 2014": (with_at_least(networks.california("no2", 2014), 50), None),
        "Mexico City ozone, by hour": (networks.mexico_winter("o3"), None),
        "Maritimes temperature": (networks.maritimes(), None),
        "Colorado tmax, 360 months": (with_at_least(colorado_by_date("tmax"), 120), "elevation"),
    }


def statistics_for(obs):
    """One function that gives all the statistics. The limits are passed by 40% and by 3% of the observations."""
    along = obs.dims[1]
    low, high = np.nanquantile(obs, [0.6, 0.97])
    position = xr.DataArray(np.linspace(-1, 1, obs.shape[1]), dims=along)

    def statistics(curves):
        rank = (0.98 * (curves.count(along) - 1)).astype(int)
        ordered = np.take_along_axis(np.sort(curves.values), rank.values[..., None], axis=-1)
        x = position.where(curves.notnull())
        x = x - x.mean(along)
        results = [
            curves.mean(along),
            curves.max(along),
            rank.copy(data=ordered[..., 0]),
            (curves > low).sum(along),
            (curves > high).sum(along),
            (x * curves).sum(along) / (x**2).sum(along),
        ]
        return xr.concat([each.astype(float) for each in results], pd.Index(NAMES, name="statistic"))

    return statistics


def coverage_tables():
    print(f"| Network | Sites | {' | '.join(NAMES)} |")
    print(f"|---|{'--:|' * 7}")
    covered = []
    counts = {}
    for name, (obs, drift) in records().items():
        statistics = statistics_for(obs)
        model = sf.Kriging(drift=drift)
        scores = sf.cross_validate(model, obs, folds=5, statistic=statistics)
        observed = statistics(obs).T
        covered.append((scores.lower <= observed) & (observed <= scores.upper))
        shares = " | ".join(f"{share:.0%}" for share in covered[-1].mean("site").values)
        print(f"| {name} | {len(obs)} | {shares} |", flush=True)
        naive = statistics(sf.cross_validate(model, obs, folds=5).prediction.where(obs.notnull()))
        counts[name] = [
            (each.sum("site") / observed.sum("site")).sel(statistic=NAMES[3:5]) for each in (scores.prediction, naive)
        ]
    pooled = np.vstack(covered)
    print(f"| All | {len(pooled)} | {' | '.join(f'{share:.0%}' for share in pooled.mean(axis=0))} |")

    print(
        "\n| Network | Low limit: `statistic=` | From the prediction | High limit: `statistic=` | From the prediction |"
    )
    print(f"|---|{'--:|' * 4}")
    for name, (drawn, naive) in counts.items():
        print(f"| {name} | {drawn[0]:.2f} | {naive[0]:.2f} | {drawn[1]:.2f} | {naive[1]:.2f} |")
    return min(each.mean("site").min() for each in covered) >= 0.85


def speed_table():
    obs = colorado_by_date("tmax")
    model = sf.Kriging().fit(obs)
    cells = xr.Dataset(coords={"lon": np.linspace(-109, -102, 80), "lat": np.linspace(37, 41, 60)})

    def predict():
        return model.predict(cells, statistic=lambda curves: (curves > 30).sum("date"), draws=200)

    start = time.process_time()
    predict()
    ours = time.process_time() - start
    rng = np.random.default_rng(0)
    start = time.process_time()
    for _ in range(4800):
        rng.standard_normal((200, 360))
    ratio = ours / (time.process_time() - start)
    tracemalloc.start()
    predict()
    peak = tracemalloc.get_traced_memory()[1] / 1e9
    print("\n| Task | Processor time ÷ NumPy's for as many normal numbers | Peak memory |")
    print("|---|--:|--:|")
    print(f"| A count, from 200 draws at 4,800 cells × 360 months | {ratio:.1f} | {peak:.2f} GB |")
    return ratio <= 10 and peak < 2


if __name__ == "__main__":
    warnings.simplefilter("ignore", sf.SpfdaWarning)
    sys.exit(0 if all([coverage_tables(), speed_table()]) else 1)
