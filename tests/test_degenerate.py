"""Degenerate data. Every estimator either is listed with the message that it must give, or must answer rightly."""

import numpy as np
import pytest
from estimators import (
    DATA,
    EVERY,
    PLACES,
    PREDICTORS,
    assert_close,
    assert_plausible,
    curves,
    is_ours,
    moved,
    run,
)
from helpers import positions
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist

CASES = {
    "one site": DATA.isel(site=[0]),
    "two sites": DATA.isel(site=[0, 1]),
    "three sites": DATA.isel(site=[0, 1, 2]),
    "one position": moved(DATA, x=0.5, y=0.5),
    "a transect": moved(DATA, y=0.5),
    "an empty site": DATA.where(DATA.site != 3),
    "identical curves": 0 * DATA + DATA.isel(site=0, drop=True),
    "flat curves": 0 * DATA + DATA.isel(t=0, drop=True),
    "one value": 0 * DATA + 7.3,
    "zeros": 0 * DATA,
    "one point": DATA.isel(t=[0]),
}

KRIGING = ["kriging", "local kriging", "kriging of smoothed curves", "simulation"]
WEIGHTED = ["mean", "robust mean", "components"]
CLUSTERING = ["clustering", "dynamic clustering"]


def too_few(sites):
    """The refusals that networks of one, two and three sites have in common."""
    return {
        "Only 0 bins hold pairs, too few for a fit": ["kriging by least squares"],
        f"A smooth trend takes at least 6 sites, but 'a' has {sites}. Use Kriging": ["drift kriging"],
        f"A trend surface takes at least 6 sites, but 'a' has {sites}": ["two steps"],
        f"at least 5 sites, but 'a' has {sites}": WEIGHTED,
        f"at least 8 sites with both fields, but they share {sites}": ["correlation"],
    }


ALL_ALIKE = {
    "'a' does not differ between sites, .* Leave it out": ["cokriging", "cross-variogram"],
    "'b' does not differ between sites, .* Leave it out": ["drift kriging"],
    "The curves of 'a' do not differ between sites": [*WEIGHTED, "correlation"],
    "No two neighbouring sites have curves that overlap and differ": CLUSTERING,
    "The curves do not differ, .* nothing can be clustered": ["hierarchy"],
}
CONSTANT = ALL_ALIKE | {"no variation left to model": ["f-HDGM"], "whose values vary": ["Bernstein"]}

REFUSALS = {  # for each case, the messages and the estimators that give them
    "one site": {
        **too_few(1),
        "at least 3 sites, not 1. Give Kriging a covariance=": KRIGING,
        "cannot determine a drift in 'height'": ["kriging with drift", "regress"],
        "'a' does not differ between sites": ["cokriging", "cross-variogram"],
        "needs two or more positions": ["Bernstein"],
        "A variogram needs at least two sites": ["variogram", "cloud", *CLUSTERING, "hierarchy"],
        "cannot fill 2 partitions": ["partitions"],
    },
    "two sites": {
        **too_few(2),
        "at least 3 sites, not 2. Give Kriging a covariance=": [*KRIGING, "hierarchy"],
        "at least 4 sites, not 2": ["kriging with drift"],
        r"nothing much is left of 'a' \(2 sites\)": ["cokriging"],
        "Only 1 bins hold pairs, too few for a fit": ["variogram"],
        "No pair of sites within .* Raise max_lag": ["cross-variogram"],
        "2 sites allow at most 0 clusters of 5 sites": CLUSTERING,
    },
    "three sites": {
        **too_few(3),
        "at least 4 sites, not 3": ["kriging with drift"],
        "Only 1 bins hold pairs, too few for a fit": ["variogram"],
        "No pair of sites within .* Raise max_lag": ["cross-variogram"],
        "3 sites allow at most 0 clusters of 5 sites": CLUSTERING,
    },
    "one position": {
        "All sites are at one position, .* Check the coordinates": [
            *KRIGING,
            *WEIGHTED,
            *["kriging with drift", "cokriging", "drift kriging", "cross-variogram", "hierarchy", "correlation"],
        ],
        "Every pair in the variogram is of two sites at one position.* Check the coordinates": ["variogram"],
        "Only 0 bins hold pairs, too few for a fit": ["kriging by least squares"],
        "needs two or more positions": ["Bernstein"],
        "No two neighbouring sites": CLUSTERING,
    },
    "identical curves": ALL_ALIKE,
    "flat curves": {"fits every curve exactly, so there is no noise to estimate": ["Bernstein"]},
    "one value": CONSTANT,
    "zeros": CONSTANT,
    "one point": {
        "fewer than two points. Give the basis a domain": [
            *["smooth", "two steps", "kriging of smoothed curves", "f-HDGM", "Bernstein"]
        ]
    },
}
MESSAGES = {(case, name): message for case in REFUSALS for message, names in REFUSALS[case].items() for name in names}


def accepted(*cases):
    """Run a test on these cases, with every estimator that has no refusal listed."""
    pairs = [(case, name) for case in cases for name in EVERY if (case, name) not in MESSAGES]
    return pytest.mark.parametrize(("case", "name"), pairs)


def assert_smoothed(ours, obs):
    """A penalty on curvature keeps the least-squares line of the mean curve, and can only improve on its fit."""
    mean = obs.mean("site").values
    line = np.polyval(np.polyfit(obs.t, mean, 1), obs.t)
    assert_allclose(np.polyval(np.polyfit(obs.t, ours, 1), obs.t), line, rtol=1e-6, atol=1e-9)
    assert np.linalg.norm(ours - mean) <= np.linalg.norm(line - mean) + 1e-6


def by_inverse_distance(obs):
    weights = cdist(positions(PLACES), positions(obs)) ** -2.0
    return weights @ obs.values / weights.sum(axis=1, keepdims=True)


def by_regression(obs):
    slope, intercept = np.polyfit(obs.height, obs, 1)
    return intercept + slope


def by_pairs(obs):
    first, second = np.triu_indices(len(obs), 1)
    squares = (obs.values[first] - obs.values[second]) ** 2
    integrals = np.trapezoid(squares, obs.t) if obs.t.size > 1 else squares
    return np.sqrt(integrals.mean() / 2)


TEXTBOOK = {
    "inverse distance": by_inverse_distance,
    "regress": by_regression,
    "cloud": by_pairs,
}


def answer(case, name):
    """The results, checked against a formula if there is one, and for their size."""
    data = CASES[case]
    results = run(name, data)
    assert_plausible(name, data, results)
    obs = curves(data).transpose("site", "t")
    if name in TEXTBOOK:
        assert_allclose(results[0], TEXTBOOK[name](obs), rtol=1e-6)
    if name in ("smooth", "two steps"):
        assert_smoothed(results[0], obs)
    return results


@pytest.mark.parametrize(("case", "name"), MESSAGES)
def test_a_refusal_names_the_cause(case, name):
    with pytest.raises(ValueError, match=MESSAGES[case, name]) as caught:
        run(name, CASES[case])
    assert is_ours(caught.value)


@pytest.mark.one_in(3)
@accepted("one site", "two sites", "three sites")
def test_a_few_sites(case, name):
    answer(case, name)


@accepted("one position")
def test_sites_at_one_position_count_alike(case, name):
    results = answer(case, name)
    if name != "partitions":
        assert_close(run(name, CASES[case].isel(site=slice(None, None, -1))), results)


@pytest.mark.one_in(10)
@accepted("a transect")
def test_a_transect_has_two_equal_sides(case, name):
    results = answer(case, name)
    assert_close(run(name, CASES[case], PLACES.assign(y=1 - PLACES.y)), results)


@pytest.mark.one_in(11)
@accepted("an empty site")
def test_an_empty_site_adds_nothing(case, name):
    results = run(name, CASES[case])
    if name == "partitions":  # they go by position alone
        assert_close(results, run(name, DATA))
    else:
        assert_close(results, run(name, DATA.drop_isel(site=3)))


@pytest.mark.one_in(4)
@accepted("identical curves", "one value", "zeros")
def test_a_curve_that_all_sites_share_is_the_answer_everywhere(case, name):
    data = CASES[case]
    obs = curves(data).transpose("site", "t")
    results = run(name, data)
    expected = obs.values[0]
    if name == "partitions":
        assert_close(results, run(name, DATA))
    elif name in ("variogram", "cloud"):
        assert all((each == 0).all() for each in results)
    elif name in ("f-HDGM", "Bernstein"):  # their curves are straight lines here, and the rest is noise
        assert_plausible(name, data, results)
        assert np.ptp(results[0], axis=0).max() < 0.05 * np.ptp(expected)
    elif name in ("smooth", "two steps"):
        assert_smoothed(results[0], obs)
    else:
        if name == "kriging of smoothed curves":
            expected = run("smooth", data)[0]
        assert_allclose(results[0], np.broadcast_to(expected, results[0].shape), rtol=1e-6, atol=1e-9)
        if name in PREDICTORS and name != "inverse distance":
            assert_allclose(results[1], 0, atol=1e-9)


@pytest.mark.one_in(4)
@accepted("flat curves")
def test_flat_curves_give_flat_answers(case, name):
    results = answer(case, name)
    if name != "variogram" and results[0].shape[-1:] == DATA.t.shape:
        assert np.ptp(results[0], axis=-1).max() < 1e-3 * curves(CASES[case]).std()


@pytest.mark.one_in(6)
@accepted("one point")
def test_one_point_is_like_a_flat_curve(case, name):
    ours = answer(case, name)[0]
    flat = run(name, CASES["flat curves"])[0]
    if name in ("variogram", "cloud", "cross-variogram"):  # roots of integrals along the curve
        assert_close([ours], [flat / np.sqrt(np.ptp(DATA.t.values))])
    elif name != "simulation":  # a longer curve takes other random numbers
        assert_close([np.broadcast_to(ours, flat.shape)], [flat])
