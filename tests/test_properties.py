"""Properties that hold for any data, tried on examples that Hypothesis draws."""

from dataclasses import dataclass

import numpy as np
import pytest
from estimators import DATA, EVERY, PLACES, PREDICTORS, assert_close, moved, run, unscaled, usual
from helpers import bordered_kriging, field, targets
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import spfda as sf

SITES = DATA.sizes["site"]

# These hand out their random numbers in the order of the sites.
SEEDED_BY_SITE = ["Bernstein", "simulation", "dynamic clustering"]
# Their default `max_lag` comes from the box around the sites, which a quarter turn keeps and other turns do not.
BINNED_BY_BOX = ["variogram", "cross-variogram", "dynamic clustering"]
GROUPINGS = ["clustering", "dynamic clustering", "hierarchy", "partitions"]


def orders(count):
    """Permutations, of which the simplest is the reversal."""
    return st.permutations(range(count)[::-1])


def powers_of_ten(limit):
    """Factors, of which the simplest is the largest."""
    return st.floats(0, 2 * limit).map(lambda power: 10 ** (limit - power))


@dataclass
class Redescription:
    """Another way to write down the same measurements. Hypothesis's first and simplest one already changes all."""

    sites: list
    points: list
    dims: list
    unit: float
    map_unit: float
    quarter_turns: int
    further_turn: float
    mirrored: bool
    origin: complex  # in widths of the network

    def mapped(self, table):
        position = table["x"].values + 1j * table["y"].values
        if self.mirrored:
            position = position.conj()
        position = position * 1j**self.quarter_turns * np.exp(1j * self.further_turn)
        position = self.map_unit * (position + self.origin)
        return {"x": position.real, "y": position.imag}

    def of_data(self, data):
        data = moved(self.unit * data, **self.mapped(data))
        return data.isel(site=self.sites, t=self.points).transpose(*self.dims)

    def of_places(self, places):
        return places.assign(**self.mapped(places))


def redescriptions(sites=SITES, points=7, dims=("t", "time", "site"), *, reorder=True, turn=True):
    return st.builds(
        Redescription,
        sites=orders(sites) if reorder else st.just(list(range(sites))),
        points=orders(points),
        dims=st.permutations(dims),
        unit=powers_of_ten(9),
        map_unit=powers_of_ten(3),
        quarter_turns=st.integers(1, 4),
        further_turn=st.floats(0.1, 1.5) if turn else st.just(0.0),
        mirrored=st.sampled_from([True, False]),
        origin=st.complex_numbers(max_magnitude=1000).map(lambda offset: offset + 50),
    )


def assert_redescribed(name, data):
    change = data.draw(redescriptions(reorder=name not in SEEDED_BY_SITE, turn=name not in BINNED_BY_BOX))
    results = unscaled(name, run(name, change.of_data(DATA), change.of_places(PLACES)), change.unit)
    back = np.argsort(change.sites)
    results = [each[back] if each.shape[:1] == (SITES,) else each for each in results]
    if name in GROUPINGS:  # the groups matter, and not their numbers
        ours, theirs = results[0], usual(name)[0]
        np.testing.assert_array_equal(ours[:, None] == ours, theirs[:, None] == theirs)
    else:
        assert_close(results, usual(name))


@pytest.mark.parametrize("name", EVERY)
@settings(max_examples=1)
@given(data=st.data())
def test_order_units_and_the_frame_of_the_map_change_nothing(name, data):
    assert_redescribed(name, data)


@pytest.mark.sweep
@pytest.mark.parametrize("name", EVERY)
@settings(max_examples=4)
@given(data=st.data())
def test_nor_do_other_orders_units_and_frames(name, data):
    assert_redescribed(name, data)


@pytest.mark.one_in(5)
@pytest.mark.parametrize("name", PREDICTORS)
@settings(max_examples=2)
@given(shift=powers_of_ten(6), sign=st.sampled_from([-1, 1]))
def test_a_shift_moves_the_prediction_and_not_its_error(name, shift, sign):
    prediction, *rest = run(name, DATA + sign * shift)
    assert_close([prediction - sign * shift, *rest[:-1]], usual(name)[:-1])


networks = st.builds(
    field, sites=st.integers(8, 30), columns=st.just(4), gaps=st.sampled_from([0, 0.1]), seed=st.integers(0, 999)
)
covariances = st.builds(sf.Exponential, sill=st.floats(0.1, 10), range=st.floats(0.05, 3), nugget=st.floats(0.01, 2))


@settings(max_examples=25)
@given(
    obs=networks,
    covariance=covariances,
    neighbors=st.sampled_from([None, 6]),
    drift=st.sampled_from([[], ["height"]]),
    data=st.data(),
)
def test_kriging_under_a_given_model_is_the_textbooks_in_any_frame(obs, covariance, neighbors, drift, data):
    obs = obs.fillna(20) if neighbors else obs  # with gaps, the textbook would seek neighbours for each point anew
    values, variances = bordered_kriging(covariance, obs, targets(4), drift, neighbors)
    change = data.draw(redescriptions(len(obs), 4, ("t", "site")))
    changed = sf.Exponential(
        sill=covariance.sill * change.unit**2,
        range=covariance.range * change.map_unit,
        nugget=covariance.nugget * change.unit**2,
    )
    model = sf.Kriging(covariance=changed, drift=drift, neighbors=neighbors).fit(change.of_data(obs))
    result = model.predict(change.of_places(targets(4)))
    assert_allclose(result.prediction / change.unit, values, rtol=1e-6)
    if obs.notnull().all():
        assert_allclose(result.integrated_variance / change.unit**2, variances[:, 0], rtol=1e-6)
