"""Gaps are filled from the neighbours and from the station's own record, with a band that holds."""

import filling
import networks
import numpy as np
import pytest
import xarray as xr
from helpers import field

import spfda as sf

NORMALS = sf.datasets.colorado_normals()


@pytest.mark.one_in(2)
@pytest.mark.parametrize("hide", [filling.outages, filling.singles])
def test_real_gaps_are_filled_better_than_by_the_neighbours_or_a_line(hide):
    ours, plain, line, covered = filling.scores(NORMALS.tmax, hide, runs=1)
    assert ours < 0.5 * min(plain, line)
    assert 0.91 < covered < 0.99


@pytest.mark.one_in(3)
@pytest.mark.parametrize(
    "options", [{}, {"log": True}, {"drift": "height"}, {"covariance": sf.Exponential()}, {"neighbors": 10}]
)
@pytest.mark.filterwarnings("ignore::spfda.SpfdaWarning")
def test_observed_values_come_back_unchanged_and_every_gap_is_filled(options, tmp_path):
    obs = field(gaps=0.2)
    obs[3], obs[:, 2], obs[1:, 5], obs[0, 5] = np.nan, np.nan, np.nan, 21.5
    sf.save(model := sf.Kriging(**options).fit(obs), tmp_path / "model.nc")
    filled = model.fill_gaps()
    for name in ("prediction", "lower", "upper"):
        np.testing.assert_array_equal(filled[name].where(obs.notnull()), obs)
    np.testing.assert_array_equal(filled.filled, obs.isnull())
    np.testing.assert_array_equal(filled.sd > 0, obs.isnull())
    xr.testing.assert_allclose(sf.load(tmp_path / "model.nc").fill_gaps(), filled, rtol=1e-5)


def test_the_order_of_the_sites_and_the_units_do_not_matter():
    obs = field(gaps=0.2)
    expected = sf.Kriging().fit(obs).fill_gaps().prediction
    np.testing.assert_allclose(
        sf.Kriging().fit(1000 * obs[::-1]).fill_gaps().prediction[::-1], 1000 * expected, rtol=1e-4
    )


def test_amounts_stay_above_zero():
    rain = sf.datasets.colorado().precipitation.sel(time=1990).dropna("site", how="all")
    assert sf.Kriging().fit(rain).fill_gaps().lower.min() == 0


def test_nothing_to_fill():
    xr.testing.assert_equal(sf.Kriging().fit(field()).fill_gaps().prediction.rename("value"), field())
    with pytest.raises(ValueError, match="no gaps to fill"):
        sf.Kriging().fit(sf.smooth(field(gaps=0.1), sf.BSpline(4))).fill_gaps()
    with pytest.warns(sf.SpfdaWarning, match="no data"):
        model = sf.Kriging().fit(field()[:, 0].where(field().site != 3))
    assert model.fill_gaps().prediction[3] == pytest.approx(model.predict(field()[3:4, 0]).prediction.item())


@pytest.mark.one_in(2)
@pytest.mark.parametrize("method", ["components", "trace"])
def test_a_short_record_does_not_shift_the_map_when_it_ends(method):
    peak = int(NORMALS.elevation.values.argmax())
    obs = NORMALS.tmax.copy()
    obs[peak, 4:] = np.nan
    errors = [
        abs(
            sf.Kriging(method=method, lasting_offsets=each).fit(obs).predict(obs[[peak]]).prediction
            - NORMALS.tmax[peak]
        ).max()
        for each in (None, False)
    ]
    assert errors[0] < 0.7 * errors[1]


@pytest.mark.filterwarnings("ignore::spfda.SpfdaWarning")
def test_an_hour_without_kriging_variance_leaves_the_other_bands_alone(shared):
    truth = networks.mexico_winter("o3")
    hidden = filling.singles(truth, np.random.default_rng(2))
    fill = sf.Kriging().fit(truth.where(~hidden)).fill_gaps()
    error = np.sqrt(np.mean((fill.prediction - truth).values[hidden] ** 2))
    assert 0.7 < np.sqrt(np.mean(fill.sd.values[hidden] ** 2)) / error < 1.4
    assert 0.92 < ((fill.lower <= truth) & (truth <= fill.upper)).values[hidden].mean() < 0.98
