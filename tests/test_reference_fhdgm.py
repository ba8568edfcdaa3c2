"""The two case studies of Wang, Finazzi and Fassò (2021), from the original files to the reference values."""

import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from space_time import ozone_model, radiosonde_model

import spfda as sf


@pytest.fixture(scope="module")
def originals(shared):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPFDA_DATA", str(shared / "upstream"))
        return sf.datasets.beijing_ozone(), sf.datasets.radiosondes()


def test_loaders_give_the_tidy_tables(shared, originals):
    ozone, profiles = (pd.read_csv(shared / "data" / name / "observations.csv.gz") for name in ("beijing_o3", "raob"))
    xr.testing.assert_allclose(originals[0], sf.read(ozone, arg="hour", time="date").sortby("site"))
    xr.testing.assert_allclose(originals[1], sf.read(profiles, arg="pressure", time="time").sortby("site"))
    units = [originals[0].o3.units, originals[0].temperature.units, originals[1].pressure.units]
    assert units == ["µg/m³", "°C", "hPa"]


@pytest.mark.parametrize(
    ("name", "model", "which"), [("beijing_maximum", ozone_model, 0), ("raob_fixed", radiosonde_model, 1)]
)
def test_likelihoods(reference, originals, name, model, which):
    case = reference("fhdgm")[name]
    start = {key.removesuffix("_km"): value for key, value in case["params"].items()}
    assert model(start=start, max_iter=0).fit(originals[which]).loglik_ == pytest.approx(case["loglik"], rel=1e-9)


def test_the_maximum_from_automatic_starts(reference, originals):
    case, model = reference("fhdgm")["beijing_maximum"], ozone_model().fit(originals[0])
    assert model.loglik_ == pytest.approx(case["loglik"], abs=0.5)
    assert model.test_covariates(method="wald").chi2.to_dict() == pytest.approx(case["chi2"], rel=0.02)


def test_validation(reference, originals):
    case = reference("fhdgm")["beijing_validation"]
    default, scores = (
        sf.cross_validate(ozone_model(distribution=each), originals[0], folds=[case["held_out_sites"]])
        for each in ("auto", "clipped")
    )
    assert_allclose(default.mse, case["mse"], rtol=0.01)  # its predictions near zero are the means after the cut
    assert_allclose(
        [scores.mse, scores.r2, *scores.mse_by_site], [case["mse"], case["r2"], *case["mse_by_site"]], rtol=0.01
    )
