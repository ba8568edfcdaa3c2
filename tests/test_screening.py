"""Planted faults are found under their own names, honest readings are left alone, and no data change."""

from pathlib import Path

import networks
import numpy as np
import pytest
import screening
import xarray as xr
from helpers import planar

import spfda as sf
from spfda.__main__ import main

WILD = Path(__file__).with_name("cases") / "wild_value.csv"


def weather(seed=0, sites=40, days=120):
    """Simulated temperatures: a season, weather that drifts across the map, a lasting offset, and noise."""
    rng, t = np.random.default_rng(seed), np.arange(days)
    points = rng.uniform(size=(sites, 2))
    fronts = np.cos(3 * points @ rng.normal(size=(2, 6)) / 2 + np.arange(6)) @ rng.normal(size=(6, days))
    return planar(
        points, 15 + 5 * np.sin(t / 20) + fronts + rng.normal(0, 0.3, (sites, 1)) + rng.normal(0, 0.2, fronts.shape), t
    )


FAULTS = {
    "spike": ((7, 50), lambda values: values + 9),
    "slipped decimal": ((7, 50), lambda values: values * 10),
    "missing-value code": ((7, slice(50, 60)), lambda values: -99.9),
    "stuck sensor": ((7, slice(50, 70)), lambda values: 14.25),
    "step": ((7, slice(80, None)), lambda values: values + 4),
    "wrong unit": (7, lambda values: values * 1.8 + 32),
    "wrong place": (7, lambda values: 30 - values),
}


@pytest.mark.one_in(3)
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("reason", FAULTS)
def test_each_fault_is_found_under_its_name(reason, seed):
    (where, spoil), obs = FAULTS[reason], weather(seed)
    truth = obs.copy()
    obs.values[where] = spoil(obs.values[where])
    before, found, planted = obs.copy(), sf.screen(obs), (obs != truth).values
    assert np.mean(found.reason.values[planted] == reason) >= 0.9
    assert found.suspect.values[~planted].mean() < 0.001
    assert abs(found.expected - truth).values[planted].mean() < 1.5
    xr.testing.assert_identical(obs, before)


def test_a_lost_minus_sign_is_a_wrong_place_and_a_remote_station_is_not():
    tmax = sf.datasets.colorado_normals().tmax
    lost = np.isin(np.arange(len(tmax)), [3, 100])
    found = sf.screen(tmax.assign_coords(lon=tmax.lon * np.where(lost, -1, 1)), drift="elevation")
    assert (found.reason[lost] == "wrong place").all()
    assert not found.suspect[~lost].any()

    obs = weather()
    obs[7] = weather(seed=1)[7]
    remote = obs.assign_coords(x=obs.x.where(obs.site != 7, 50))
    assert not sf.screen(remote).suspect.any()


def test_many_errors_do_not_hide_each_other():
    obs = weather()
    planted = np.random.default_rng(1).uniform(size=obs.shape) < 0.1
    found = sf.screen(obs.where(~planted, 10 * obs)).suspect.values
    assert (found[planted].mean(), found[~planted].mean() < 0.003) == (1, True)


@pytest.mark.parametrize("layout", ["transposed", "backwards", "one value", "space and time", "ragged", "gaps"])
def test_the_result_is_shaped_like_the_data(layout):
    obs = weather()
    obs[7, 50] += 30
    obs = {
        "transposed": lambda: obs.T,
        "backwards": lambda: obs[:, ::-1],
        "one value": lambda: obs[:, 50],
        "space and time": lambda: obs.drop_vars("t").coarsen(t=12).construct(t=("time", "hour")),
        "ragged": lambda: sf.read(obs.to_dataframe(), arg="t", ragged=True).value,
        "gaps": lambda: obs.where((obs.site != 3) & (obs.t != 20) & ((obs.t != 30) | (obs.site == 1))),
    }[layout]()
    found = sf.screen(obs)
    np.testing.assert_array_equal(found.suspect, obs == obs.max(), strict=True)
    assert found.to_frame()[["site", "observed"]].values.tolist() == [[7, obs.max()]]
    assert len(found.plot().axes) == 2
    assert "1 of" in repr(found)


def test_a_dry_spell_and_a_constant_field_are_no_faults():
    assert not sf.screen((weather() - 17).clip(min=0)).reason.isin(["stuck sensor", "wrong unit"]).any()
    assert not sf.screen(weather() * 0 + 3).suspect.any()
    with pytest.raises(ValueError, match="at least 5 sites"):
        sf.screen(weather()[:4])


@pytest.mark.parametrize("model", [sf.Kriging(), sf.Cokriging("v"), sf.DriftKriging("v", surface=4)], ids=repr)
def test_a_fit_names_the_value_that_dominates_it(model):
    data = sf.read(WILD, arg="month")
    with pytest.warns(sf.SpfdaWarning, match="dominates the fit: .* 'S05', month 7") as caught:
        model.fit(data.v if isinstance(model, sf.Kriging) else data.assign(w=np.sin(data.lon * data.month)))
    assert not [each for each in caught if "pure nugget" in str(each.message)]


@pytest.mark.sweep
def test_the_command_warns_of_suspects_and_can_leave_them_out(tmp_path, capsys):
    arguments = [str(WILD), "--arg", "month", "--out", str(tmp_path / "map")]
    for flags, (low, high) in [([], (10, 100)), (["--drop-suspects"], (0, 1))]:
        assert main([*arguments, *flags]) == 0
        warned = capsys.readouterr().err
        assert ("site S05, month 7" in warned, "pure nugget" in warned) == (True, False)
        assert low < xr.load_dataset(tmp_path / "map.nc").leave_one_out_rmse < high


def test_tenfold_errors_in_real_networks(shared):
    for obs, drift in networks.five_records().values():
        alarms, found = screening.rates(screening.ours, obs, drift, kinds=["× 10"], runs=1)
        assert (alarms <= 0.003, found >= 0.95) == (True, True)
