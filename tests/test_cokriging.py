"""Cokriging and coregionalisation, against dense solutions and simulations with a known truth."""

import numpy as np
import pytest
import xarray as xr
from helpers import JOINT, NUGGET, SILLS, mixture, positions, targets
from scipy.spatial.distance import cdist

import spfda as sf
from spfda.multivariate.variograms import _clipped, _closest_valid


def dense_cokriging(data, places):
    """Values and variances from the Lagrange system of the rows that are present, one column at a time."""
    values, variances = np.empty((2, len(positions(places)), data.sizes["t"]))
    for column in range(data.sizes["t"]):
        table = data.to_dataarray().values[..., column]
        variable, site = np.nonzero(~np.isnan(table))
        points, design = positions(data)[site], (variable[:, None] == np.unique(variable)) * 1.0
        among, across = cdist(points, points), cdist(points, positions(places))
        pairs = np.ix_(variable, variable)
        matrix = SILLS[pairs] * np.exp(-among / 0.3) + NUGGET[pairs] * (among == 0)
        cross = SILLS[variable, :1] * np.exp(-across / 0.3) + NUGGET[variable, :1] * (across == 0)
        right = np.vstack([cross, np.eye(design.shape[1], 1) * np.ones(across.shape[1])])
        solution = np.linalg.solve(np.block([[matrix, design], [design.T, np.zeros((design.shape[1],) * 2)]]), right)
        values[:, column] = table[variable, site] @ solution[: len(site)]
        variances[:, column] = SILLS[0, 0] + NUGGET[0, 0] - np.sum(solution * right, axis=0)
    return values, variances


@pytest.fixture
def patchy():
    data = mixture(24, 6, absent=0.3, gaps=0.15)
    data.c[:, 2] = np.nan  # silent everywhere
    data.b[np.flatnonzero(data.a[:, 4].notnull())[1:], 4] = np.nan
    data.b[data.a[:, 4].isnull().values, 4] = np.nan  # at one station at most
    return data


def test_gaps_and_different_sites_equal_the_dense_solution(patchy):
    field = sf.Cokriging("a", covariance=JOINT).fit(patchy).predict(targets())
    values, variances = dense_cokriging(patchy, targets())
    np.testing.assert_allclose(field.prediction, values, atol=1e-9)
    shape = field.sd.values**2 / variances  # how the variance is spread along the curve, the same at every target
    np.testing.assert_allclose(shape, np.broadcast_to(shape[0], shape.shape), rtol=1e-8)
    np.testing.assert_allclose(np.trapezoid(shape[0], patchy.t), 1)


@pytest.mark.one_in(2)
@pytest.mark.parametrize("hide", ["site", "response"])
def test_leave_one_out_equals_the_dense_solution(patchy, hide):
    scores, shapes = sf.cross_validate(sf.Cokriging("a", covariance=JOINT), patchy, hide=hide), []
    for site in scores.site.values:
        rest = (
            patchy.where(patchy.site != site)
            if hide == "site"
            else patchy.assign(a=patchy.a.where(patchy.site != site))
        )
        values, variances = dense_cokriging(rest, patchy.sel(site=[site]))
        np.testing.assert_allclose(scores.prediction.sel(site=site), values[0], atol=1e-7)
        shapes.append(scores.sd.sel(site=site) ** 2 / variances[0])
    np.testing.assert_allclose(shapes, [shapes[0]] * len(shapes), rtol=1e-7)
    refitted = sf.cross_validate(sf.Cokriging("a", covariance=JOINT), patchy, hide=hide, refit=True)
    np.testing.assert_allclose(refitted.prediction, scores.prediction, atol=1e-7)


def test_covariates_of_the_targets_count_as_data():
    data = mixture(30, 5, gaps=0.1)
    new, model = data.isel(site=slice(22, None)), sf.Cokriging("a", covariance=JOINT)
    expected = dense_cokriging(data.assign(a=data.a.where(data.site < 22)), new)[0]
    np.testing.assert_allclose(model.fit(data.isel(site=slice(22))).predict(new).prediction, expected, atol=1e-9)
    np.testing.assert_allclose(
        model.predict(new.isel(site=[0])).prediction[0], model.predict(new.isel(site=0)).prediction[0]
    )
    model.fit(data.assign(a=data.a.where(data.site < 22), b=data.b.where(data.site < 22, 99.0).where(data.b.notnull())))
    np.testing.assert_allclose(model.predict(new).prediction, expected, atol=1e-9)


def test_one_correlation_and_common_sites_make_it_kriging():
    data, shape = mixture(30, 5), sf.Exponential(range=0.3)
    model = sf.Cokriging("a", covariance=sf.Coregionalization(list(data), [(shape, SILLS)], nugget=0.2 * SILLS))
    kriging = sf.Kriging(covariance=sf.Exponential(SILLS[0, 0], 0.3, 0.2 * SILLS[0, 0])).fit(data.a)
    xr.testing.assert_allclose(model.fit(data).predict(targets()), kriging.predict(targets()))


def test_many_targets_share_one_factorisation(monkeypatch):
    model, sizes, cholesky = sf.Cokriging("a", calibrate=False).fit(mixture(60, 4)), [], np.linalg.cholesky
    monkeypatch.setattr(np.linalg, "cholesky", lambda matrix: sizes.append(len(matrix)) or cholesky(matrix))
    model.predict(targets(20_000))
    model.predict(targets(5))
    assert sizes == [180]


@pytest.mark.parametrize(
    ("sites", "method", "tolerance"), [(120, "penalized", 0.05), (400, "reml", 0.05), (250, "wls", 0.12)]
)
def test_the_true_model_is_found(sites, method, tolerance):
    model = sf.cross_variogram(mixture(sites, 60, absent=0.2)).fit(method=method)
    for a, b in np.ndindex(3, 3):
        ours, true = (each.variogram([0.03, 0.1, 0.3], "abc"[a], "abc"[b]) for each in (model, JOINT))
        np.testing.assert_allclose(ours, true, atol=tolerance * np.sqrt(SILLS[a, a] * SILLS[b, b]))


@pytest.mark.parametrize("method", ["wls", "penalized"])
def test_variables_that_share_no_site(method):
    data = mixture(200, 60)
    apart = {"a": data.a[::2], "b": data.b[1::2]}
    empirical = sf.cross_variogram(apart, bins=[0, 0.2, 0.4, 0.6])
    sills = empirical.fit(method=method).structures[0][1]
    assert sills[0, 1] / np.sqrt(sills[0, 0] * sills[1, 1]) == pytest.approx(0.8, abs=0.12)

    a, b = (each - each.mean("site") for each in apart.values())
    size_a, size_b = (np.sqrt((each**2).integrate("t").mean()).item() for each in (a, b))
    halves = np.trapezoid((a.values[:, None] / size_a - b.values / size_b) ** 2, data.t) / 2
    first = empirical.to_frame().query("pseudo").iloc[0]
    assert first.gamma == pytest.approx(size_a * size_b * halves[cdist(positions(a), positions(b)) <= 0.2].mean())


def test_constrained_least_squares_is_optimal():
    rng = np.random.default_rng(0)
    linear, gamma = rng.normal(size=(60, 2, 3, 3)), rng.normal(size=60)
    linear += linear.mT.copy()
    sills = _closest_valid(linear, gamma)[1]
    gradient = np.tensordot(np.tensordot(linear, sills, 3) - gamma, linear, 1)
    assert np.linalg.eigvalsh(sills).min() == pytest.approx(0, abs=1e-9)
    np.testing.assert_allclose(_clipped(sills - 1e-3 * gradient), sills, atol=1e-6)


def test_a_coordinate_is_a_drift_and_no_covariate():
    with pytest.raises(ValueError, match="Pass it as drift="):
        sf.Cokriging("a", covariates="x").fit(mixture(10, 3))


def test_the_sparse_thermometers_of_colorado():
    normals = sf.datasets.colorado_normals()
    kept = xr.DataArray(np.arange(normals.sizes["site"]) % 5 == 0, dims="site")
    hidden, thinned = normals.tmax[~kept], normals.assign(tmax=normals.tmax.where(kept))
    models = sf.Kriging().fit(normals.tmax[kept]), sf.Cokriging("tmax", covariates=["tmin"]).fit(thinned)
    kriging, cokriging = (np.sqrt(((model.predict(hidden).prediction - hidden) ** 2).mean()) for model in models)
    assert cokriging < 0.85 * kriging


@pytest.mark.parametrize(
    ("covariance", "message"),
    [
        (sf.Coregionalization(["a", "b"], [(sf.Exponential(), np.eye(2))]), "has the variables 'a', 'b', not 'c'"),
        (sf.Coregionalization(["a", "b", "c"], [(sf.Exponential(), np.diag([1, 0, 1]))]), "gives 'b' neither"),
        (sf.Exponential(), "must be one of"),
    ],
)
def test_a_covariance_that_does_not_fit_is_refused(covariance, message):
    with pytest.raises(ValueError, match=message):
        sf.Cokriging("a", covariance=covariance).fit(mixture(10, 3))
