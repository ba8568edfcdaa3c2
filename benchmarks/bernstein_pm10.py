"""The default Bayesian model on Mexico City's dust: its time, and its intervals for a hidden station's yearly mean.

It needs the folder that SPFDA_SHARED names. The exit status is 1 if a target is missed.
"""

import sys
from dataclasses import replace

import networks
import numpy as np
import pandas as pd
from timing import best_of

import spfda as sf
from spfda.core.estimator import state_of, with_state


def medians():
    """The 15 most complete stations as in the case study: medians over 1 to 5 days."""
    hourly = networks.mexico("pm10")
    active = hourly.sortby(-hourly.count("when"))[:15]

    def summarise(series):
        missing = series.isna().groupby(series.index.month).mean()
        days = pd.qcut(missing.rank(method="first"), 5, labels=False).map(dict(enumerate([1, 1, 2, 3, 5])))
        return pd.concat(m.resample(f"{24 * days[k]}h").median() for k, m in series.groupby(series.index.month))

    table = active.sel(when="2022").to_pandas().T
    rows = pd.concat({site: summarise(table[site]) for site in table}, names=["site"]).rename("pm10").reset_index()
    return sf.read(rows.join(active.site.to_dataframe()[["lon", "lat"]], on="site"), arg="when", ragged=True).pm10


def holds_yearly_mean(model, obs, site):
    """Whether the 95% interval does, given the other stations' data, and the sampled parameters of all."""
    fit, hidden = state_of(model), obs[[site]]
    draws = fit.posterior.thinned(200).without(site)
    others = with_state(model, replace(fit, obs=obs.drop_isel(site=site), posterior=draws))
    means = others.simulate(hidden, draws=200, noise=True, seed=site).where(hidden.notnull()).mean("obs")
    return bool(means.quantile(0.025) <= hidden.mean() <= means.quantile(0.975))


if __name__ == "__main__":
    dust = medians()
    seconds, fitted = best_of(1, lambda: sf.BernsteinModel(log=True, seed=0, progress=False).fit(dust))
    held = np.sum([holds_yearly_mean(fitted, dust, site) for site in range(15)])
    print("| Time of the fit | Degree | Fewest effective draws | Yearly means held |\n|--:|--:|--:|--:|")
    print(f"| {seconds:.0f} s | {fitted.basis_.degree} | {fitted.summary().ess_bulk.min():,.0f} | {held} of 15 |")
    sys.exit(0 if seconds <= 120 and held >= 13 else 1)
