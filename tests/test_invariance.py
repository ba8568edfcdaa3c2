"""Site order, units, translation and rotation change nothing, even when everything is fitted."""

import numpy as np
import pytest
import xarray as xr
from helpers import field, targets
from numpy.testing import assert_allclose
from threadpoolctl import threadpool_limits

import spfda as sf

pytestmark = pytest.mark.filterwarnings("ignore:The fit is pure nugget")

CASES = {
    "complete": (50, 0.0, {}),
    "gaps and drift": (50, 0.15, {"drift": ["height"]}),
    "local": (50, 0.1, {"neighbors": 12, "drift": ["x", "y"]}),
    "least squares": (70, 0.0, {"fitting": "wls", "method": "trace"}),
    "in blocks": (450, 0.0, {"method": "trace"}),
}


@pytest.fixture(scope="module", params=CASES)
def case(request):
    sites, gaps, options = CASES[request.param]
    obs = field(sites, gaps=gaps, seed=list(CASES).index(request.param))
    return obs, sf.Kriging(**options), sf.Kriging(**options).fit(obs).predict(targets())


def assert_same(result, expected, scale=1.0, shift=0.0):
    # The fit is an iterative search, so results agree to its tolerance and not to the last digit.
    assert_allclose((result.prediction - shift) / scale, expected.prediction, atol=1e-4)
    assert_allclose(result.sd / scale, expected.sd, rtol=1e-4)


def test_order_of_sites_points_and_dimensions(case):
    obs, model, expected = case
    rng = np.random.default_rng(0)
    shuffled = obs.isel(site=rng.permutation(len(obs)), t=rng.permutation(8)).transpose()
    before = shuffled.copy(deep=True)
    assert_same(model.fit(shuffled).predict(targets()), expected)
    xr.testing.assert_identical(shuffled, before)


@pytest.mark.one_in(3)
@pytest.mark.parametrize(("scale", "shift"), [(1.8, 32), (1e-9, 0), (1e9, 0), (1, 1e6)])
def test_units_of_the_values(case, scale, shift):
    obs, model, expected = case
    assert_same(model.fit(obs * scale + shift).predict(targets()), expected, scale, shift)


def test_units_of_the_argument_and_covariate(case):
    obs, model, expected = case
    result = model.fit(obs.assign_coords(t=24 * obs.t + 5, height=obs.height * 1e3)).predict(
        targets().assign(height=targets().height * 1e3)
    )
    assert_same(result, expected)
    assert_allclose(result.integrated_variance, 24 * expected.integrated_variance, rtol=2e-4)


@pytest.mark.one_in(3)
@pytest.mark.parametrize(("factor", "origin"), [(1000, 0), (1000, 5e5 + 4e6j), (np.exp(0.7j), 0), (-1, 0)])
def test_scaling_moving_and_turning_the_map(case, factor, origin):
    obs, model, expected = case
    sites, places = (factor * (each.x + 1j * each.y).values + origin for each in (obs, targets()))
    moved = obs.assign_coords(x=("site", sites.real), y=("site", sites.imag))
    assert_same(model.fit(moved).predict(targets().assign(x=places.real, y=places.imag)), expected)


def test_number_of_threads(case):
    obs, model, _ = case
    results = []
    for threads in (1, 2):  # both are set here, since make test runs everything else with one
        with threadpool_limits(threads):
            results.append(model.fit(obs).predict(targets()))
    assert_same(*results)


@pytest.mark.parametrize("wrap", [lambda lon: lon % 360, lambda lon: (lon + 180) % 360 - 180])
def test_crossing_the_date_line(wrap):
    def krige(to_longitude):
        obs, places = field(), targets()
        obs = obs.assign_coords(lon=to_longitude(10 * obs.x), lat=40 + 8 * obs.y)
        places = places.assign(lon=to_longitude(10 * places.x), lat=40 + 8 * places.y)
        return sf.Kriging(drift=["lon", "lat"]).fit(obs).predict(places)

    assert_same(krige(lambda lon: wrap(lon + 175)), krige(lambda lon: lon))
