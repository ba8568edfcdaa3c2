"""Bases against numerical calculus, and smoothing against the normal equations."""

import numpy as np
import pandas as pd
import pytest
from helpers import field
from numpy.testing import assert_allclose
from scipy.integrate import quad_vec

import spfda as sf

BASES = [
    sf.BSpline(degree=3, breaks=[0, 0.1, 0.45, 1]),
    sf.Bernstein(6, domain=(0, 1)),
    sf.Fourier(7, domain=(0, 1), period=1.3),
]


@pytest.mark.parametrize("basis", BASES, ids=repr)
@pytest.mark.parametrize("order", [0, 1, 2])
def test_derivatives_and_integrals(basis, order):
    def products(t):
        values = basis(t, derivative=order)
        return values.T @ values

    exact = basis.penalty(order)
    assert_allclose(exact, quad_vec(products, 0, 1, points=[0.1, 0.45])[0], atol=1e-11 * np.abs(exact).max())
    t, step = np.array([0.05, 0.3, 0.9]), 1e-6
    slope = (basis(t + step, derivative=order) - basis(t - step, derivative=order)) / (2 * step)
    assert_allclose(basis(t, derivative=order + 1), slope, atol=1e-7 * np.abs(slope).max())


def dense_fit(basis, t, y, penalty):
    seen = ~np.isnan(y)
    design = basis(t[seen])
    solver = np.linalg.solve(design.T @ design + penalty * basis.penalty(), design.T)
    return solver @ y[seen], np.trace(design @ solver), np.sum((y[seen] - design @ solver @ y[seen]) ** 2)


@pytest.mark.parametrize("layout", ["gaps", "ragged"])
@pytest.mark.parametrize("basis", BASES, ids=repr)
def test_equals_the_normal_equations(basis, layout):
    obs = field(6, 20, gaps=0.4)
    data = obs if layout == "gaps" else sf.read(obs.to_dataframe().dropna(), arg="t", ragged=True).value
    curves = sf.smooth(data, basis, penalty=1e-3)
    coefficients, df, sse = zip(*(dense_fit(basis, obs.t.values, y, 1e-3) for y in obs.values), strict=True)
    assert_allclose(curves.coefficients, coefficients, rtol=1e-7)
    assert_allclose([curves.diagnostics.df, curves.diagnostics.sse], [df, sse], rtol=1e-7)


def test_gcv_finds_the_lowest_score():
    obs, basis = field(10, 40, gaps=0.2), sf.BSpline(15, domain=(0, 1))

    def score(penalty):
        df, sse = np.sum([dense_fit(basis, obs.t.values, y, penalty)[1:] for y in obs.values], axis=0)
        return sse / (obs.count().item() - df) ** 2

    assert score(sf.smooth(obs, basis).penalty) <= min(map(score, np.geomspace(1e-8, 1e2, 200)))


@pytest.mark.parametrize("unit", ["D", "s", "ns"])
def test_dates_count_in_days(unit):
    obs = field(5, 30).assign_coords(t=np.arange(30))
    dates = (np.datetime64("2021-03-01") + np.arange(30)).astype(f"datetime64[{unit}]")
    by_date, by_number = sf.smooth(obs.assign_coords(t=dates)), sf.smooth(obs)
    assert_allclose(by_date(["2021-03-02T12:00"], derivative=1), by_number([1.5], derivative=1), rtol=1e-5)
    assert by_date(pd.Timestamp("2021-03-05")).t == np.datetime64("2021-03-05")
    with pytest.raises(ValueError, match="dates"):
        by_date([1.5])


def test_space_time_curves_keep_their_labels_and_their_absences():
    obs = sf.datasets.colorado().tmax[:20]
    with pytest.warns(sf.SpfdaWarning, match="kept flat"):
        values = sf.smooth(obs, sf.BSpline(6))()
    assert values.dims == obs.dims
    assert (values.notnull().all("month") == obs.notnull().any("month")).all()
    assert np.sqrt(((values - obs) ** 2).mean()) < 2


def test_too_few_points_without_a_penalty():
    with pytest.raises(ValueError, match="do not determine 12 coefficients"):
        sf.smooth(field(), sf.BSpline(12), penalty=0)
