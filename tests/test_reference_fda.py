"""Bases, smoothing, principal components and regression against the R package fda."""

import numpy as np
import pytest
from helpers import assert_matches

import spfda as sf
from spfda.curves.components import principal_components
from spfda.curves.table import tabulate


def basis_of(spec):
    if spec["type"] == "fourier":
        return sf.Fourier(spec["nbasis"], domain=spec["domain"], period=spec["period"])
    return sf.BSpline(degree=spec["order"] - 1, breaks=spec["breaks"])


@pytest.fixture(scope="module")
def canada(shared):
    return sf.read(shared / "reference" / "canadian_temperature.csv", arg="t").value


def test_bases(reference):
    for case in reference("fda_basis")["cases"].values():
        basis = basis_of(case)
        assert_matches(basis(case["x"]), case["values"], 1e-12)
        assert_matches(basis.gram(), case["gram"], 1e-12)
        for order in (1, 2) if "deriv1" in case else ():
            assert_matches(basis(case["x"], derivative=order), case[f"deriv{order}"], 1e-12)
            assert_matches(basis.penalty(order), case[f"penalty{order}"], 1e-12)


@pytest.mark.parametrize("number", range(9))
def test_smoothing(reference, canada, number):
    case = reference("fda_smooth")["cases"][number]
    roughness = 2 if case["penalty"] == "D2" else "harmonic"
    curves = sf.smooth(canada, basis_of(case["basis"]), penalty=case["lambda"], roughness=roughness)
    assert_matches(curves.coefficients, case["coef"], 1e-9)
    assert_matches(curves.diagnostics.df[0], case["df"], 1e-9)
    assert_matches(curves.diagnostics.sse.sum(), case["sse"], 1e-9)
    assert_matches(curves.diagnostics.gcv, case["gcv"], 1e-9)


@pytest.mark.parametrize(("number", "tolerances"), [(0, (1e-8, 1e-6, 1e-7)), (1, (1e-5, 2e-3, 1e-4))])
def test_principal_components(reference, canada, number, tolerances):
    case = reference("fda_pca")["cases"][number]
    curves = sf.smooth(canada, basis_of(case["basis"]), penalty=case["lambda"])
    table = tabulate(curves)
    found = principal_components(table.values - table.values.mean(axis=0), table.weights, 10)
    signs = np.sign(np.sum(found.scores[:, :4] * case["scores"], axis=0))
    harmonics = np.linalg.solve(table.axis.root, found.shapes[:4].T) * signs
    assert_matches(curves.coefficients.mean("site"), case["mean_coef"], 1e-10)
    assert_matches(found.variances, case["eigenvalues"], tolerances[0])
    assert_matches(found.shares[:4], case["varprop"], tolerances[0])
    assert_matches(harmonics.T, case["harmonic_coef"], tolerances[1])
    assert_matches(found.scores[:, :4] * signs, case["scores"], tolerances[2])

    pca = sf.SpatialPCA(4, method="plain").fit(curves)
    signs, functions = np.sign(np.sum(pca.scores_.values * case["scores"], axis=0)), curves.basis(canada.t)
    assert_matches(pca.mean_, functions @ case["mean_coef"], 1e-10)
    assert_matches(pca.explained_variance_, case["eigenvalues"][:4], tolerances[0])
    assert_matches(pca.explained_variance_ratio_, case["varprop"], tolerances[0])
    assert_matches(
        np.linalg.lstsq(functions, pca.components_.values.T * signs)[0].T, case["harmonic_coef"], tolerances[1]
    )
    assert_matches(pca.scores_ * signs, case["scores"], tolerances[2])


@pytest.mark.parametrize("number", range(3))
def test_regression(reference, canada, number):
    case = reference("fda_regression")["cases"][number]
    basis = basis_of(case["basis"])
    beta = sf.regress(sf.smooth(canada, basis, penalty=0), ["lon", "lat"], penalty=case["lambda_beta"])
    coefficients = np.linalg.lstsq(basis(beta.t), beta.values.T)[0].T
    assert list(beta.term.values) == case["terms"]
    if not case["lambda_beta"]:
        assert_matches(coefficients, case["beta_coef_lm"], 1e-10)
    for ours, theirs in zip(coefficients, case["beta_coef"], strict=True):
        assert_matches(ours, theirs, 1e-5 if case["basis"]["type"] == "fourier" else 1e-2)
