"""Daily and hourly rain at hidden gauges: the scores of the default distribution, and whether its draws look like rain.

It needs the folder that SPFDA_SHARED names. The exit status is 1 if a target is missed.
"""

import sys
import time
import warnings

import networks
import numpy as np
import xarray as xr
from scoring import BandScores, changed, print_band_scores

import spfda as sf

WET = 1.0  # mm, from which a day counts as wet
HEAVY = 10.0  # mm
DRAWS = 100


def gauges(folder, companion):
    """The rain and a `companion` variable of a network, and its folds of sites."""
    table = networks.table(folder, "values.csv.gz")
    data = sf.read(table[["site", "lon", "lat", "date", "prcp", companion]], arg="date")
    return data, [sorted(set(sites)) for _, sites in table.groupby("fold").site]


def catalonia():
    return gauges("catalonia", "imerg")


def gothenburg():
    return gauges("openmrg", "radar")


def validated(model, data, folds):
    """The scores at the hidden gauges, with everything refitted."""
    rain = data.prcp if isinstance(model, sf.Kriging) else data
    return sf.cross_validate(model, rain, folds=folds, progress=False)


def mean_dry_spell(rain):
    """The mean length of the runs of dry days along the last axis. A gap ends a run."""
    dry = rain < WET
    starts = dry.copy()
    starts[..., 1:] &= ~dry[..., :-1]
    return dry.sum() / starts.sum()


def hidden_gauges(model, rain, folds):
    """At each fold, from a fit without it: `prediction`, `sd`, the `chance` of a wet day, and `draws`."""
    pieces = []
    for number, fold in enumerate(folds):
        fitted = changed(model, progress=False).fit(rain.drop_sel(site=fold))
        places = rain.sel(site=fold).site.coords.to_dataset()
        field = fitted.predict(places)[["prediction", "sd"]]
        field["chance"] = fitted.exceedance(places, WET)
        field["draws"] = fitted.simulate(places, draws=DRAWS, seed=number)
        pieces.append(field)
    return xr.concat(pieces, "site").sel(site=rain.site).where(rain.notnull())


def realism(model, rain, folds):
    """The Brier score of wet days, and several ratios of what the `model` says to what was observed."""
    field = hidden_gauges(model, rain, folds)
    observed = rain.values
    draws = field.draws.transpose("draw", *rain.dims).values
    heavy = field.prediction >= HEAVY
    return {
        "brier": float(((field.chance - (rain >= WET)) ** 2).mean()),
        "heavy_sd": float((field.sd**2).where(heavy).mean() / ((field.prediction - rain) ** 2).where(heavy).mean())
        ** 0.5,
        "wet_days": np.sum(draws >= WET) / DRAWS / np.sum(observed >= WET),
        "total": np.nansum(draws) / DRAWS / np.nansum(observed),
        "dry_spell": mean_dry_spell(draws) / mean_dry_spell(observed),
        "extreme": np.nanquantile(draws, 0.999) / np.nanquantile(observed, 0.999),
        "largest": np.nanmax(draws) / np.nanmax(observed),
    }


def looks_like_rain(found):
    return (
        found["brier"] <= 0.043
        and 0.7 <= found["heavy_sd"] <= 1.4
        and abs(found["wet_days"] - 1) <= 0.03
        and abs(found["total"] - 1) <= 0.03
        and abs(found["dry_spell"] - 1) <= 0.1
        and abs(found["extreme"] - 1) <= 0.2
        and found["largest"] <= 5
    )


def fit_seconds(model, data):
    """The least processor time of three fits."""
    rain = data.prcp if isinstance(model, sf.Kriging) else data
    times = []
    for _ in range(3):
        start = time.process_time()
        changed(model, progress=False).fit(rain)
        times.append(time.process_time() - start)
    return min(times)


def report_scores(name, data, folds, most_crps, band_scores):
    """Print a network's rows, add to the `band_scores`, and say whether the targets are met."""
    met = True
    found = {}
    for model in (sf.Kriging(), sf.Cokriging("prcp"), sf.DriftKriging("prcp")):
        kind = type(model).__name__
        clipped = changed(model, distribution="clipped")
        found[kind] = ours = validated(model, data, folds)
        before = validated(clipped, data, folds)
        textbook = validated(changed(model, calibrate=False), data, folds)
        cost = fit_seconds(model, data) / fit_seconds(clipped, data)
        print(
            f"| {name} | `{kind}` | {ours.crps:.3f} | {before.crps:.3f} | {textbook.crps:.3f} "
            f"| {ours.rmse:.3f} | {before.rmse:.3f} | {cost:.1f} |",
            flush=True,
        )
        band_scores[f"{name}, `{kind}`"] = BandScores.of(ours, textbook)
        met &= bool(ours.crps <= 1.05 * found["Kriging"].crps and ours.rmse <= 1.002 * before.rmse and cost <= 2)
    return met and bool(found["Kriging"].crps <= most_crps)


def report_realism(rain, folds):
    """Print the `realism` of three distributions, and say whether the default's meets the targets."""
    models = {
        "the default": sf.Kriging(),
        '`distribution="clipped"`': sf.Kriging(distribution="clipped"),
        "`calibrate=False`": sf.Kriging(calibrate=False),
    }
    print(
        "\n| Distribution | Brier score | `sd` in heavy rain | Wet days | Total | Dry spell | 99.9th percentile "
        "| Largest value |\n|---|--:|--:|--:|--:|--:|--:|--:|"
    )
    found = {name: realism(model, rain, folds) for name, model in models.items()}
    for name, row in found.items():
        brier, *ratios = row.values()
        print(f"| {name} | {brier:.4f} | {' | '.join(f'{ratio:.2f}' for ratio in ratios)} |")
    return looks_like_rain(found["the default"])


def main():
    daily, folds = catalonia()
    band_scores = {}
    print(
        "| Network | Model | CRPS | Clipped | Textbook | RMSE | Clipped RMSE | Time of a fit, over clipped |\n"
        "|---|---|--:|--:|--:|--:|--:|--:|"
    )
    met = [
        report_scores("Catalonia", daily, folds, 0.74, band_scores),
        report_scores("Gothenburg", *gothenburg(), 0.115, band_scores),
        report_realism(daily.prcp, folds),
    ]
    print_band_scores("Network and model", band_scores)
    return 0 if all(met) else 1


if __name__ == "__main__":
    warnings.simplefilter("ignore", sf.SpfdaWarning)
    sys.exit(main())
