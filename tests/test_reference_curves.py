"""Trace-variograms and kriging of curves against the R packages geofd and fdagstat."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import assert_matches, planar
from scipy.spatial.distance import cdist, squareform

import spfda as sf

FAMILIES = {"exponential": sf.Exponential, "spherical": sf.Spherical, "matern": sf.Matern}


@pytest.fixture(scope="module")
def geofd(reference):
    return reference("geofd_maritimes")


@pytest.fixture(scope="module")
def maritimes(shared):
    """geofd treats degrees as planar coordinates."""
    return sf.read(shared / "reference" / "maritimes.csv", arg="t").value.rename(lon="x", lat="y")


@pytest.fixture(scope="module")
def full_period(maritimes):
    return sf.smooth(maritimes, sf.Fourier(65, domain=(0, 365)), penalty=0)


@pytest.fixture(scope="module")
def day_short(maritimes):
    return sf.smooth(maritimes, sf.Fourier(65, domain=(1, 365), period=365), penalty=0)


def test_coefficients_and_distances(geofd, full_period, day_short):
    assert_matches(full_period.coefficients, geofd["coef"], 1e-10)
    assert_matches(squareform(2 * sf.variogram_cloud(full_period).gamma), geofd["l2_squared_full_period"], 1e-10)
    np.testing.assert_allclose(squareform(2 * sf.variogram_cloud(day_short).gamma), geofd["l2_squared"], rtol=1e-4)


@pytest.mark.parametrize(
    ("name", "curves", "tolerance", "compared"),
    [
        ("binned_full_period", "full_period", 1e-10, 13),
        ("binned", "day_short", 1e-5, 13),
        ("binned_default", "day_short", 1e-5, 12),
    ],
)
def test_binned(request, geofd, name, curves, tolerance, compared):
    empirical = sf.variogram(request.getfixturevalue(curves), bins=geofd[name]["edges"])
    assert_matches(empirical.lag[:compared], geofd[name]["dist"][:compared], tolerance)
    assert_matches(2 * empirical.gamma[:compared], geofd[name]["two_gamma"][:compared], tolerance)


@pytest.mark.filterwarnings("ignore:The fitted range is on its upper bound")
def test_cloud_fits(geofd, day_short):
    cloud = replace(sf.variogram_cloud(day_short), gamma=squareform(geofd["l2_squared"], checks=False))
    for group in geofd["cloud_fits"]:
        for case in group["fits"]:
            options = {"nugget": not group["nugget_fixed_at_zero"], "smoothness": case.get("kappa", 1.5)}
            model = cloud.fit(case["model"], method="ols", **options)
            assert np.sum((cloud.gamma - model.variogram(cloud.lag)) ** 2) <= case["sse"] * (1 + 1e-4)
            if case["match_parameters"]:
                np.testing.assert_allclose([model.sill, model.range], [case["psill"], case["range"]], rtol=1e-2)


@pytest.mark.parametrize("name", [*FAMILIES, "nugget"])
def test_ordinary_kriging(geofd, maritimes, full_period, name):
    case = geofd["kriging_with_nugget"] if name == "nugget" else geofd["kriging"][name]
    spec, targets = case["variogram"], pd.DataFrame(geofd["targets"], columns=["x", "y"])
    covariance = FAMILIES[spec["model"]](spec["psill"], spec["range"], spec["nugget"])
    model = sf.Kriging(covariance=covariance).fit(full_period)
    field, weights = model.predict(targets), model.weights(targets).values
    assert_matches(weights, case["weights"], 1e-9)
    assert_matches(field.prediction, case["pred"], 1e-9)
    assert_matches(field.integrated_variance, case["var"], 1e-9)
    if name == "nugget":
        return
    to_sites = covariance.variogram(cdist(targets, np.column_stack([maritimes.x, maritimes.y])))
    assert_matches(field.integrated_variance - np.sum(weights * to_sites, axis=1), case["lagrange"], 1e-9)
    scores, loo = sf.cross_validate(model, full_period), case["loo"]
    assert_matches(scores.rmse, loo["rmse_raw"], 1e-9)
    assert_matches(np.sqrt((scores.residual**2).mean("t")), loo["rmse_raw_by_site"], 1e-9)
    assert_matches(np.sqrt(((scores.prediction - full_period()) ** 2).mean()), loo["rmse_smoothed"], 1e-9)
    assert_matches((scores.residual**2).integrate("t").sum(), loo["mse_cv"], 1e-9)


def test_inverse_distance(maritimes):
    assert sf.cross_validate(sf.InverseDistance(), maritimes).rmse == pytest.approx(0.8477, abs=5e-5)


@pytest.fixture(scope="module")
def fdagstat(reference):
    case = reference("fdagstat_trace")
    lmc = case["lmc"]
    covariance = sf.Matern(lmc["B_structure"][0][0], lmc["range"], lmc["B_nugget"][0][0], smoothness=lmc["kappa"])
    return case, planar(case["coords_a"], case["curves_a"], case["t"]), covariance


@pytest.mark.parametrize(("name", "drift"), [("variogram_raw", None), ("variogram_ols_residual", ["x", "y", "z"])])
def test_variogram_in_three_dimensions(fdagstat, name, drift):
    case, obs, _ = fdagstat
    bins = [sf.variogram(obs, bins=[max(c - 0.05, 0), c + 0.05], drift=drift) for c in case[name]["centre"]]
    assert [each.pairs.item() for each in bins] == case[name]["np"]
    assert_matches([each.lag.item() for each in bins], case[name]["dist"], 1e-6)
    assert_matches([each.gamma.item() for each in bins], case[name]["gamma"], 1e-6)


@pytest.mark.parametrize(("name", "drift"), [("ordinary", None), ("universal", ["x", "y", "z"])])
def test_kriging_in_three_dimensions(fdagstat, name, drift):
    case, obs, covariance = fdagstat
    targets = pd.DataFrame(case["targets"], columns=["x", "y", "z"])
    model = sf.Kriging(covariance=covariance, drift=drift).fit(obs)
    assert_matches(model.weights(targets), case[name]["weights"], 1e-8)
    assert_matches(model.predict(targets).prediction, case[name]["pred"], 1e-8)
    assert_matches(model.predict(targets).integrated_variance, case[name]["var"], 1e-8)
    if drift:
        assert_matches(sf.regress(obs, drift), case["beta_ols"], 1e-9)
        assert_matches(model.coefficients_, case["beta_gls"], 1e-9)
        assert_matches(sf.cross_validate(model, obs).prediction, case["universal_loo_pred"], 1e-8)
