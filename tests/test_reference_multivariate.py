"""Cross-variograms and cokriging against gstat and fdagstat, and P-splines against mgcv."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import assert_matches, planar

import spfda as sf
from spfda.curves.additive import Regression, Term, choose_weights, penalties_of

COKRIGING = ["isotopic", "heterotopic_nested", "heterotopic_disjoint", "secondary_at_target", "universal_heterotopic"]


@pytest.fixture(scope="module")
def meuse(shared):
    samples = pd.read_csv(shared / "reference" / "meuse.csv").rename_axis("site").drop(columns="site", errors="ignore")
    return samples.to_xarray().set_coords(["x", "y"]), pd.read_csv(shared / "reference" / "meuse_targets.csv")[
        ["x", "y", "dist"]
    ]


@pytest.fixture(scope="module")
def gstat(reference):
    return reference("gstat_meuse_cokriging")


def test_cross_variograms_and_their_fit(gstat, meuse):
    empirical = sf.cross_variogram(meuse[0][gstat["variables"]], bins=gstat["edges"])
    for case in gstat["variograms"]:
        bins = (
            empirical.to_frame()
            .groupby(["first", "second"])
            .get_group(tuple(sorted(case["pair"], key=gstat["variables"].index)))
        )
        assert (bins.pairs * len(set(case["pair"]))).tolist() == case["np"]
        assert_matches(bins.lag, case["dist"], 1e-8)
        assert_matches(bins.gamma, case["gamma"], 1e-8)
    model = empirical.fit("spherical", range=900)
    assert_matches(model.nugget, gstat["lmc_fit"]["B_nugget"], 1e-8)
    assert_matches(model.structures[0][1], gstat["lmc_fit"]["B_structure"], 1e-8)


@pytest.mark.parametrize("name", COKRIGING)
def test_cokriging(gstat, meuse, name):
    (samples, targets), case, lmc = meuse, gstat["cokriging"][name], gstat["lmc_fixed"]
    covariance = sf.Coregionalization(
        gstat["variables"], [(sf.Spherical(range=900), lmc["B_structure"])], nugget=lmc["B_nugget"]
    )
    data = xr.Dataset({key: samples[key].where(samples.site.isin(rows)) for key, rows in case["rows"].items()})
    if "target_rows" in case:
        targets = samples.coords.to_dataset().isel(site=case["target_rows"])
    fields = [sf.Cokriging(key, covariance=covariance, drift=case["drift"]).fit(data).predict(targets) for key in data]
    assert_matches(np.transpose([field.prediction for field in fields]), case["pred"], 1e-8)
    assert_matches(np.transpose([field.sd**2 for field in fields]), case["var"], 1e-8)


@pytest.fixture(scope="module")
def fdagstat(reference):
    case = reference("fdagstat_trace")
    a, b = (planar(case[f"coords_{name}"], case[f"curves_{name}"], case["t"]) for name in "ab")
    return case, {"a": a, "b": b.assign_coords(site=b.site + 60)}


def test_trace_cross_variogram(fdagstat):
    case, data = fdagstat
    expected = case["cross_variogram_raw"]
    tables = [sf.cross_variogram(data, bins=[max(c - 0.05, 0), c + 0.05]).to_frame() for c in expected["centre"]]
    bins = pd.concat(tables).query("first != second")
    assert bins.pairs.tolist() == expected["np"]
    assert_matches(bins.gamma, expected["gamma"], 1e-10)


@pytest.mark.parametrize(("name", "drift"), [("ordinary_cokriging", None), ("universal_cokriging", ["x", "y", "z"])])
def test_trace_cokriging(fdagstat, name, drift):
    case, data = fdagstat
    lmc, targets = case["lmc"], pd.DataFrame(case["targets"], columns=["x", "y", "z"])
    covariance = sf.Coregionalization(
        ["a", "b"], [(sf.Matern(range=lmc["range"]), lmc["B_structure"])], nugget=lmc["B_nugget"]
    )
    model = sf.Cokriging("a", covariance=covariance, drift=drift).fit(data)
    assert_matches(model.weights(targets).sum("variable"), case[name]["weights"], 1e-8)
    assert_matches(model.predict(targets).prediction, case[name]["pred"], 1e-8)
    assert_matches(model.predict(targets).integrated_variance, case[name]["var"], 1e-8)


@pytest.fixture(scope="module")
def mgcv(reference):
    found = reference("mgcv_pspline")
    return found["cases"], {
        k: sf.PSpline(len(knots) - 4, domain=(knots[3], knots[-4])) for k, knots in found["knots"].items()
    }


@pytest.mark.parametrize("name", ["tensor_fixed_equal", "tensor_fixed_unequal", "tensor_gcv"])
def test_surface(mgcv, meuse, name):
    (cases, bases), (samples, targets) = mgcv, meuse
    case, surface = cases[name], (bases["x"], bases["y"])
    steps = sf.smooth_two_step(samples.log_zinc, surface=surface, penalty=case["lambda"])
    assert_matches([steps.edf, steps.gcv / case["gcv"]], [case["edf"], 1], 1e-8)
    assert_matches(samples.log_zinc - steps.residuals, case["fitted"], 1e-8)
    assert_matches(steps.trend(targets).prediction, case["pred"], 1e-8)
    assert_matches(steps.trend(targets).sd, case["pred_se"], 1e-8)
    if case["selection"] == "gcv":
        chosen = sf.smooth_two_step(samples.log_zinc, surface=surface)
        assert chosen.gcv <= case["gcv"] * (1 + 1e-5)
        assert_matches(chosen.trend(samples).prediction, case["fitted"], 1e-3)


@pytest.mark.parametrize("name", ["additive_fixed", "additive_gcv"])
def test_additive_model(mgcv, meuse, name):
    (cases, bases), (samples, targets), groups = mgcv, meuse, [["x", "y"], ["dist"]]
    terms = [Term.of([bases[k] for k in group], [samples[k].values for k in group]) for group in groups]
    x, x0 = (
        np.hstack([term([places[k].values for k in group]) for term, group in zip(terms, groups, strict=True)])
        for places in (samples, targets)
    )
    case, mean, penalties = cases[name], samples.log_zinc.values.mean(), penalties_of(terms, shrink=False)
    z = samples.log_zinc.values - mean
    regression, penalty = Regression(x.T @ x, x.T @ z, z @ z, len(z)), np.tensordot(case["lambda"], penalties, 1)
    beta, rss, edf = regression.solve(penalty)
    np.testing.assert_allclose([rss, edf, regression.gcv(penalty)], [case["rss"], case["edf"], case["gcv"]], rtol=1e-8)
    assert_matches(mean + x0 @ beta, case["pred"], 1e-8)
    assert_matches(x[:, -9:] @ beta[-9:], case["dist_term"], 1e-8)
    variance = case["scale"] / len(z) + np.sum((x0 @ regression.error_root(penalty)) ** 2, axis=1)
    assert_matches(np.sqrt(variance), case["pred_se"], 1e-8)
    if case["selection"] == "gcv":
        chosen = np.tensordot(choose_weights(regression.gcv, penalties, regression.gram), penalties, 1)
        assert regression.gcv(chosen) <= case["gcv"] * (1 + 1e-5)
        assert_matches(mean + x @ regression.solve(chosen)[0], case["fitted"], 1e-3)
