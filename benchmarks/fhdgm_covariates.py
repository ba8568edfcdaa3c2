"""False alarms and power of `FHDGM.test_covariates`, with random covariates added to real ozone records.

The other parameters are fitted once for each record, since a random covariate hardly moves them.
It needs the folder that SPFDA_SHARED names. The exit status is 1 if a target is missed.
"""

import sys
import warnings
from dataclasses import replace
from functools import partial

import networks
import numpy as np
from timing import monte_carlo

import spfda as sf
from spfda.core.estimator import state_of
from spfda.fhdgm.intervals import covariate_tests
from spfda.fhdgm.reports import term_uncertainties

KINDS = {"by site": ["site"], "by day": ["time"], "by hour": ["time", "hour"]}
EFFECTS = [0.02, 0.05, 0.1, 0.2]  # of one sd of the covariate, as shares of the mean ozone


def records():
    beijing, day = networks.beijing_by_hour().o3, {size: sf.Fourier(size, domain=(0, 24)) for size in (5, 7)}
    return {
        "Beijing, 2015, the paper's bases": (beijing[:, :365], {"latent": day[7], "beta": day[5], "noise": day[5]}),
        "Beijing, 60 days, default": (beijing[:, 120:180], {}),
        "Mexico City, 40 days, five splines": (networks.mexico_by_hour("o3", 40), {"latent": sf.BSpline(5)}),
    }


def rejections(obs, settings, seed):
    """For each kind: whether Wald's test rejects, the default, and the default with each of the EFFECTS planted."""
    warnings.simplefilter("ignore", sf.SpfdaWarning)
    rng = np.random.default_rng(seed)
    dice = {name: (dims, rng.normal(size=[obs.sizes[dim] for dim in dims])) for name, dims in KINDS.items()}
    model = sf.FHDGM("o3", covariates=list(KINDS), **settings).fit(obs.to_dataset().assign(dice))
    tables, state = [model.test_covariates(method="wald"), model.test_covariates()], state_of(model)
    fit, hours = state.estimate, obs.hour.values
    flat = np.linalg.lstsq(fit.structure.beta(hours), np.full(len(hours), float(obs.mean())))[0]
    for effect in EFFECTS:  # adding it to the data would add it to β, and leave the residuals as they are
        tables.append(
            covariate_tests(replace(fit, beta=fit.beta + effect * flat), term_uncertainties(state, "jackknife", False))
        )
    return [table.pvalue[list(KINDS)] <= 0.05 for table in tables]


def main(runs=100):
    print(f"| Record | Covariate | Wald | Jackknife | {' | '.join(f'Power at {each:.0%}' for each in EFFECTS)} |")
    print(f"|---|---|{'--:|' * (2 + len(EFFECTS))}")
    met, alarms = True, []
    for name, (obs, bases) in records().items():
        fitted = sf.FHDGM(**bases, calibrate=False, progress=False).fit(obs)
        settings = {
            **fitted.bases_,
            "start": fitted.params_.drop_vars(["beta", "term"]),
            "max_iter": 0,
            "progress": False,
        }
        for kind, rates in zip(
            KINDS, monte_carlo(partial(rejections, obs, settings), runs).mean(axis=0).T, strict=True
        ):
            print(f"| {name} | {kind} | {' | '.join(f'{rate:.0%}' for rate in rates)} |", flush=True)
            met &= rates[1] <= 0.09 and rates[-1] > 0.5
            alarms.append(rates[1])
    return 0 if met and np.mean(alarms) >= 0.02 else 1


if __name__ == "__main__":
    warnings.simplefilter("ignore", sf.SpfdaWarning)
    sys.exit(main())
