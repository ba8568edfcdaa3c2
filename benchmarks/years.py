"""`Kriging` on long records as normals plus anomalies, beside the same values kriged as one long curve.

It needs the folder that SPFDA_SHARED names. The exit status is 1 if a target is missed.
"""

import sys
import time
import warnings

import networks
import numpy as np
import pandas as pd
import xarray as xr

import spfda as sf

FOLDS = 4


def as_dates(obs):
    """Years of months as one argument of dates; days of hours likewise."""
    if "month" in obs.dims:
        dates = pd.date_range(str(obs.time.item(0)), periods=obs[0].size, freq="MS")
    else:
        dates = (obs.time + obs.hour * np.timedelta64(1, "h")).values.ravel()
    return xr.DataArray(
        obs.values.reshape(len(obs), -1), {**obs.site.coords, "date": dates}, ("site", "date"), obs.name
    )


def as_rows(array):
    """The values by time and point as one row, after the axes of the draws and the places."""
    along = [dim for dim in array.dims if dim in ("time", "month", "hour", "date")]
    values = array.transpose(..., *along).values
    return values.reshape(*values.shape[: values.ndim - len(along)], -1)


def with_known_trend(real, per_decade, rng):
    """Simulated values in the gaps of `real`: each station's own normals, shared weather, a trend and white noise."""
    decades = (np.arange(real[0].size) - real[0].size / 2) / 120
    weather = rng.normal(0, 2, decades.size)
    weather -= np.polyval(np.polyfit(decades, weather, 1), decades)
    shared = (weather + per_decade * decades).reshape(real[0].shape)
    return 0 * real + real.mean("time") + shared + rng.normal(0, 0.5, real.shape)


def invented_trends():
    real = sf.datasets.colorado().tmax.dropna("site", how="all")
    cells = sf.grid(real, size=25, max_distance="auto", covariates={"elevation": sf.datasets.colorado_terrain()})
    print("| Fit | True trend | Error, rms | Above 3,000 m |\n|---|--:|--:|--:|")
    met = True
    for per_decade in (0, 0.3):
        obs = with_known_trend(real, per_decade, np.random.default_rng(0))
        fits = {
            "site × year × month": (None, obs),
            "site × date": (None, as_dates(obs)),
            "site × date, `normals=False`": (False, as_dates(obs)),
        }
        for name, (normals, data) in fits.items():
            field = sf.Kriging(drift="elevation", normals=normals, progress=False).fit(data).predict(cells)
            annual = as_rows(field.prediction)[cells.inside.values].reshape(-1, 30, 12).mean(axis=2)
            errors = 10 * np.polyfit(np.arange(30), annual.T, 1)[0] - per_decade
            high = cells.elevation.values[cells.inside.values] > 3000
            everywhere, above = (np.sqrt(np.mean(each**2)) for each in (errors, errors[high]))
            print(f"| {name} | {per_decade} | {everywhere:.3f} | {above:.3f} |", flush=True)
            met &= normals is False or max(everywhere, above) <= 0.02
    return met


def mean_and_trend(hidden, period):
    """A statistic: a record's mean, and the slope of its departures from its normals, where `hidden` has values."""
    seen = hidden.notnull()
    step = np.where(seen, np.arange(hidden[0].size).reshape(hidden[0].shape), np.nan).reshape(len(hidden), -1, period)
    centred = np.nan_to_num(step - np.nanmean(step, axis=1, keepdims=True)).reshape(hidden.shape)
    along = hidden.dims[1:]
    weights = xr.concat([seen / seen.sum(along), hidden.copy(data=centred)], "kind").reset_coords(drop=True)
    return lambda curves: xr.dot(curves, weights.sel(site=curves.site.values), dim=along)


def at_hidden_sites(model, obs, period):
    """The RMSE; the coverage of values, of means and of trends; and the CPU time to fit and predict."""
    errors, covered, of_records = [], [], []
    seconds = 0.0
    for fold in np.array_split(np.random.default_rng(0).permutation(len(obs)), FOLDS):
        hidden = obs[fold]
        truth = as_rows(hidden)
        seen = ~np.isnan(truth)
        start = time.process_time()
        field = model.fit(obs.drop_isel(site=fold)).predict(hidden.site, noise=True)
        seconds += time.process_time() - start
        errors.append((as_rows(field.prediction) - truth)[seen])
        covered.append(((as_rows(field.lower) <= truth) & (truth <= as_rows(field.upper)))[seen])

        long = hidden[seen.mean(axis=1) >= 0.5]
        statistic = mean_and_trend(long, period)
        band = model.predict(long.site, noise=True, statistic=statistic)
        observed = statistic(long.fillna(0))
        of_records.append(((band.lower <= observed) & (observed <= band.upper)).transpose("site", "kind").values)
    rmse = np.sqrt(np.nanmean(np.concatenate(errors) ** 2))
    return rmse, np.concatenate(covered).mean(), *np.vstack(of_records).mean(axis=0), seconds


def earlier_colorado():
    months = networks.table("colorado", "values.csv.gz").query("1938 <= year <= 1967")
    return sf.read(months[["site", "lon", "lat", "elevation", "year", "month", "tmin"]], arg="month", time="year").tmin


def eastern_states():
    months = networks.table("us_temperature", "values.csv.gz").query("tmax_infilled == 0 and lon > -82 and lat > 39")
    return sf.read(months[["site", "lon", "lat", "elevation", "year", "month", "tmax"]], arg="month", time="year").tmax


RECORDS = {
    "Colorado tmax, 30 years × 12 months": (lambda: sf.datasets.colorado().tmax, "elevation"),
    "Colorado tmin": (lambda: sf.datasets.colorado().tmin, "elevation"),
    "Colorado precipitation": (lambda: sf.datasets.colorado().precipitation, "elevation"),
    "Colorado tmin, 1938–1967": (earlier_colorado, "elevation"),
    "North-eastern US tmax, 5 years × 12 months": (eastern_states, "elevation"),
    "Mexico City ozone, 60 days × 24 hours": (lambda: networks.mexico_by_hour("o3", 60), None),
    "Mexico City PM10": (lambda: networks.mexico_by_hour("pm10", 60), None),
    "Beijing ozone, 60 days × 24 hours": (lambda: networks.beijing_by_hour().o3[:, 150:210], None),
}


def hidden_sites():
    print("| Records | Sites | RMSE | As one curve | Ratio | CPU ratio | Values covered | Means | Trends |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|--:|")
    met = True
    for name, (load, drift) in RECORDS.items():
        obs = load().dropna("site", how="all")
        rmse, *coverage, seconds = at_hidden_sites(sf.Kriging(drift=drift, progress=False), obs, obs.shape[2])
        flat = sf.Kriging(drift=drift, normals=False, progress=False)
        flat_rmse, *flat_coverage, flat_seconds = at_hidden_sites(flat, as_dates(obs), obs.shape[2])
        shares = " | ".join(f"{own:.0%} ({other:.0%})" for own, other in zip(coverage, flat_coverage, strict=True))
        errors = f"{rmse:#.4g} | {flat_rmse:#.4g} | {rmse / flat_rmse:.3f}"
        print(f"| {name} | {len(obs)} | {errors} | {seconds / flat_seconds:.2f} | {shares} |", flush=True)
        if "month" in obs.dims:  # the targets are for temperature and rain
            met &= rmse <= 1.02 * flat_rmse and seconds <= 3 * flat_seconds
    return met


if __name__ == "__main__":
    networks.shared()
    warnings.simplefilter("ignore")
    trends_met = invented_trends()
    print()
    sys.exit(0 if hidden_sites() and trends_met else 1)
