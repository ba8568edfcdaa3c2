"""What `FHDGM` chooses by itself, and its robust errors. The long studies are in benchmarks/."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from fhdgm_coverage import LATENT, TRUTH
from space_time import simulated, simulation_model

import spfda as sf
from spfda.core.estimator import state_of
from spfda.fhdgm.jackknife import Deletions

pytestmark = pytest.mark.filterwarnings("ignore::spfda.SpfdaWarning")
DATA = simulated(10, 30, LATENT, TRUTH, gaps=0.1)


def test_a_deletion_moves_beta_as_a_fit_without_the_site_does():
    model = simulation_model(LATENT).fit(DATA)
    fit = state_of(model).estimate
    gls = Deletions.of(fit, fit.record.profiles.site, progress=False).gls[3]
    held = simulation_model(LATENT, start=model.params_.drop_vars("beta"), max_iter=0).fit(DATA.drop_isel(site=3))
    np.testing.assert_allclose(
        fit.beta.ravel() + np.linalg.solve(gls[:-1, :-1], gls[:-1, -1]), held.params_.beta.values.ravel()
    )


@pytest.mark.sweep
def test_lasting_site_effects_fool_walds_test_and_not_the_default():
    """Each station has a daily wiggle of its own, which the model takes for independent noise."""
    rng, pvalues = np.random.default_rng(0), []
    start = {name: TRUTH[name] for name in ("g", "v", "range", "log_noise")}
    for _ in range(20):
        data = DATA.assign(value=DATA.value + xr.DataArray(rng.normal(size=(10, 12)), dims=("site", "h")))
        model = sf.FHDGM("value", covariates=["w", "dice"], latent=LATENT, beta=sf.BSpline(6), noise=sf.Bernstein(1))
        model.set_params(start=start, max_iter=0).fit(data.assign(dice=("site", rng.normal(size=10))))
        pvalues.append([model.test_covariates(method="wald").pvalue["dice"], *model.test_covariates().pvalue[1:]])
    wald, real, robust = np.mean(np.less(pvalues, 0.05), axis=0)
    assert robust <= 0.2 < 0.8 <= wald
    assert real == 1


def test_a_covariate_of_one_site_has_no_robust_error():
    model = sf.FHDGM("value", covariates="urban", latent=LATENT).fit(DATA.assign(urban=1.0 * (DATA.site == 2)))
    with pytest.warns(sf.SpfdaWarning, match="'urban' rests on a single site"):
        tests = model.test_covariates()
    assert tests.pvalue.isna().tolist() == [False, True]
    assert model.test_covariates(method="wald").pvalue.notna().all()
    with pytest.raises(ValueError, match="method must be one of"):
        model.summary(method="sandwich")


def test_the_basis_grows_with_what_the_sites_share():
    rng = np.random.default_rng(0)
    smooth = simulated(
        10, 20, sf.Bernstein(1, domain=(0, 1)), {**TRUTH, "g": [0.5] * 2, "v": [1] * 2, "range": [2] * 2}
    )
    wiggly = smooth.value + xr.DataArray(2 * rng.normal(size=(20, 12)), dims=("time", "h"))
    few, many = (sf.FHDGM(max_iter=0).fit(each).bases_ for each in (smooth.value - smooth.w, wiggly))
    assert few["latent"].size <= 4
    assert many["latent"].size == many["beta"].size == 10


def test_a_far_forecast_has_the_daily_and_the_annual_cycle():
    dates = pd.date_range("2020", periods=80, freq="7D")
    usual = 10 * np.sin(np.pi * DATA.h) * xr.DataArray(1.5 + np.cos(2 * np.pi * dates.dayofyear / 365), {"time": dates})
    noise = simulated(5, 60, LATENT, TRUTH | {"beta": [[0, 0], [0, 0]]}).value.assign_coords(time=dates[:60])
    model = sf.FHDGM(max_iter=15).fit((noise + usual).rename("o3"))
    forecast = model.predict({"x": 0.5, "y": 0.5}, time=dates[65:]).prediction
    assert ((forecast - usual) ** 2).mean() < 0.05 * usual.var()
    assert model.fit((noise + usual).rename("o3"), resume=True).params_.sizes["term"] == 5


def test_a_named_basis_or_starting_values_give_the_released_model():
    dated = DATA.value.assign_coords(time=pd.date_range("2020", periods=30, freq="MS"))
    for options in {"latent": sf.BSpline(5)}, {"beta": sf.Bernstein(0)}, {"start": {"g": [0.1] * 5, "log_noise": [0]}}:
        model = sf.FHDGM(max_iter=0, **options).fit(dated + 3 * np.sin(40 * dated.h) * np.cos(dated.time.dt.month))
        assert [basis.size for basis in model.bases_.values()] == [5, 1, 1]
        assert model.params_.term.values.tolist() == ["intercept"]
    with pytest.raises(ValueError, match="need dates"):
        sf.FHDGM(harmonics=1).fit(DATA.value)
