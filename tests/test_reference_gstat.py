"""Scalar geostatistics against the R package gstat, both as scalars and as curves that are constant on [0, 1]."""

import operator
from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd
import pytest
from helpers import assert_matches

import spfda as sf

FAMILIES = {"Exp": sf.Exponential, "Sph": sf.Spherical, "Gau": sf.Gaussian, "Mat": sf.Matern}


def covariance_of(structures):
    def one(spec):
        if spec["model"] == "Nug":
            return sf.Exponential(sill=0, nugget=spec["psill"])
        extra = {name: spec[name] for name in ("angle", "ratio") if name in spec}
        extra |= {"smoothness": spec["kappa"]} if "kappa" in spec else {}
        return FAMILIES[spec["model"]](spec["psill"], spec["range"], **extra)

    return reduce(operator.add, map(one, structures))


def model_of(case, **options):
    local = {"neighbors": case.get("nmax"), "radius": case.get("maxdist")}
    return sf.Kriging(
        covariance=covariance_of(case["model"]), drift=case["drift"], mean=case.get("mean"), **local, **options
    )


def first(curves):
    return curves.isel(t=0, missing_dims="ignore")


@pytest.fixture(scope="module", params=["scalar", "constant curves"])
def meuse(request, shared):
    data = sf.read(shared / "reference" / "meuse.csv").set_coords("sqrt_dist").log_zinc
    return data if request.param == "scalar" else data.expand_dims(t=[0, 0.3, 1])


@pytest.fixture(scope="module")
def gstat(reference):
    return reference("gstat_meuse")


def assert_same_bins(empirical, case):
    assert empirical.pairs.tolist() == case["np"]
    assert_matches(empirical.lag, case["dist"], 1e-10)
    assert_matches(empirical.gamma, case["gamma"], 1e-10)


def test_variograms(gstat, meuse):
    cases, edges = gstat["variogram"], gstat["variogram"]["edges"]
    for estimator in ("matheron", "cressie"):
        assert_same_bins(sf.variogram(meuse, bins=edges, estimator=estimator), cases[estimator])
    assert_same_bins(sf.variogram(meuse), cases["default_bins"])
    assert_same_bins(sf.variogram(meuse, bins=edges, drift=cases["residual"]["drift"]), cases["residual"])
    for case in cases["directional"]:
        assert_same_bins(sf.variogram(meuse, bins=edges, azimuth=case["azimuth"], tolerance=case["tolerance"]), case)


def test_fits(gstat, meuse):
    empirical = sf.variogram(meuse, bins=gstat["variogram"]["edges"])
    schemes = {
        "ols": ("ols", 1),
        "npairs": ("pairs", empirical.pairs),
        "npairs_over_h2": ("wls", empirical.pairs / empirical.lag**2),
    }
    for case in gstat["fits"]:
        (method, weights), best = schemes[case["weights"]], case["optimum"]
        model = empirical.fit(FAMILIES[case["start"][1]["model"]].__name__.lower(), method=method)
        assert np.sum(weights * (empirical.gamma - model.variogram(empirical.lag)) ** 2) <= best["sserr"] * (1 + 1e-5)
        np.testing.assert_allclose([model.sill, model.range], [best["psill"], best["range"]], rtol=2e-3)
        assert model.nugget == pytest.approx(best["nugget"], abs=2e-3 * model.variance)


def test_kriging(shared, gstat, meuse):
    targets = pd.read_csv(shared / "reference" / "meuse_targets.csv")
    for case in gstat["kriging"].values():
        field = model_of(case).fit(meuse).predict(targets)
        assert_matches(first(field.prediction), case["pred"], 1e-8)
        assert_matches(first(field.sd) ** 2, case["var"], 1e-8)
        assert_matches(field.integrated_variance, case["var"], 1e-8)
    for case in gstat["gls"].values():
        trend = model_of(case).fit(meuse).trend(targets)
        assert_matches(first(trend.prediction), case["trend"], 1e-8)
        assert_matches(trend.integrated_variance, case["var"], 1e-8)


def test_leave_one_out(gstat, meuse):
    for case in gstat["loo"].values():
        scores = sf.cross_validate(model_of(case), meuse)
        assert_matches(first(scores.prediction), case["pred"], 1e-8)
        assert_matches(first(scores.sd) ** 2, case["var"], 1e-8)
        assert_matches(scores.rmse, case["rmse"], 1e-8)
        assert_matches(((scores.residual / scores.sd) ** 2).mean(), case["mean_z2"], 1e-8)


def test_longitude_and_latitude(shared, reference):
    """gstat measures on the ellipsoid, so lags and predictions agree only to the stated 5e-3."""
    cases, obs = reference("gstat_canada_lonlat"), sf.read(shared / "reference" / "canada_lonlat.csv").mean_temp
    targets, arc = pd.read_csv(shared / "reference" / "canada_lonlat_targets.csv"), {"metric": "great_circle"}
    assert_matches(sf.variogram_cloud(obs, **arc).lag[:34], cases["distance_from_first_site"][1:], 5e-3)
    for estimator in ("matheron", "cressie"):
        case = cases["variogram"][estimator]
        empirical = sf.variogram(obs, bins=cases["variogram"]["edges"], estimator=estimator, **arc)
        assert_matches(empirical.lag, case["dist"], 5e-3)
        assert_same_bins(replace(empirical, lag=case["dist"]), case)
    for case in cases["kriging"].values():
        field = model_of(case, **arc).fit(obs).predict(targets)
        assert_matches(field.prediction, case["pred"], 5e-3)
        assert_matches(field.sd**2, case["var"], 5e-3)
    scores = sf.cross_validate(model_of(cases["loo"]["ok_exp"], **arc), obs)
    assert_matches(scores.prediction, cases["loo"]["ok_exp"]["pred"], 5e-3)
    assert_matches(scores.sd**2, cases["loo"]["ok_exp"]["var"], 5e-3)
    trend = model_of(cases["gls"]["ok_exp"], **arc).fit(obs).trend(targets)
    np.testing.assert_allclose(trend.prediction, cases["gls"]["ok_exp"]["trend"], atol=0.01)
    assert_matches(trend.sd**2, cases["gls"]["ok_exp"]["var"], 5e-3)
