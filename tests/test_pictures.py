"""Figures show the numbers that they are given, with their units, and never reach for the network."""

import socket

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from fhdgm_coverage import LATENT, TRUTH
from helpers import field
from space_time import simulated, simulation_model

import spfda as sf


@pytest.fixture(autouse=True)
def offline(monkeypatch):
    monkeypatch.setattr(socket, "socket", lambda *args, **kwargs: pytest.fail("a figure opened a socket"))
    yield
    plt.close("all")


@pytest.mark.one_in(6)
@pytest.mark.parametrize(
    "corner",
    [None, (-105, 39, 0.3, 0.2), (170, -50, 30, 30), (-180, -70, 360, 150), (0, 75, 360, 15), (100, -30, 200, 70)],
    ids=["planar", "city", "date line", "globe", "pole", "pacific"],
)
def test_maps(corner):
    obs = field().assign_attrs(units="$ per $m")
    if corner:
        obs = obs.assign_coords(
            lon=(corner[0] + corner[2] * obs.x + 180) % 360 - 180, lat=corner[1] + corner[3] * obs.y
        )
    result = sf.Kriging(covariance=sf.Exponential(range=500)).fit(obs).predict(sf.grid(obs, size=20))
    figure = sf.plot_map(result, at=0.45, stations=obs)
    figure.canvas.draw()
    for ax, name in zip(figure.axes, ["prediction", "sd"], strict=True):
        mesh, shown = ax.collections[0], result[name].isel(t=3)
        np.testing.assert_allclose(mesh.get_array(), shown)
        assert mesh.colorbar.ax.get_ylabel().endswith(r"(\$ per \$m)")
        assert ax.get_title().endswith("t 0.428571")


@pytest.mark.one_in(3)
@pytest.mark.parametrize("argument", [pd.date_range("2020", periods=8), pd.to_timedelta(range(8), "h"), range(8)])
def test_curves_and_bands_along_any_argument(argument):
    obs = field(gaps=0.1).assign_coords(t=argument)
    scores = sf.cross_validate(sf.Kriging(), obs).isel(site=0)
    ax = sf.plot_band(scores, observed=obs[0])
    np.testing.assert_allclose(ax.lines[0].get_ydata(), scores.prediction)
    assert ax.collections[0].get_paths()[0].vertices[:, 1].max() == pytest.approx(scores.upper.max())
    for ax in (sf.plot_curves(obs, color="height"), sf.smooth(obs).plot()):
        ax.figure.canvas.draw()
        assert len(ax.collections[0].get_paths()) == len(obs)


def test_dates_land_on_their_days():
    obs = field(1).expand_dims(time=pd.date_range("2020-01-01", periods=3))
    dots = sf.plot_profiles(obs).axes[0].collections[0].get_offsets()
    assert sorted(set(dots[:, 0])) == [18262, 18263, 18264]


@pytest.mark.one_in(4)
@pytest.mark.parametrize("vertical", [False, True])
@pytest.mark.parametrize("ragged", [False, True])
def test_space_time_pictures(vertical, ragged):
    table = simulated(6, 12, LATENT, TRUTH, gaps=0.2).to_dataframe().dropna().reset_index()
    data = sf.read(table.rename(columns={"h": "pressure"}), arg="pressure", time="time", ragged=ragged)
    model, place = simulation_model(LATENT).fit(data), {"x": 0.5, "y": 0.5, "w": 0}
    scores, curve = sf.cross_validate(model, data), model.predict(place, time=3)
    drawn = [
        (model.plot(vertical=vertical).axes[1], model.parameter_curves(np.linspace(0, 1, 200)).beta[1]),
        (sf.plot_validation(scores, vertical=vertical).axes[0], scores.mse_by_argument),
        (sf.plot_band(curve, vertical=vertical), curve.prediction.squeeze()),
    ]
    for ax, values in drawn:
        ax.figure.canvas.draw()
        np.testing.assert_allclose(ax.lines[0].get_data()[0 if vertical else 1], values)
        assert ax.yaxis_inverted() == vertical
    dots = sf.plot_profiles(data.value.sel(site=2), vertical=vertical).axes[0].collections[0].get_array()
    np.testing.assert_allclose(np.sort(dots.compressed()), np.sort(table.value[table.site == 2]))
    surface = model.predict(sf.grid(data, size=8), at=0.5, time=3, latent_only=True)
    assert sf.plot_map(surface).axes[0].get_title() == "Prediction, time 3, pressure 0.5"


def test_small_multiples_share_one_scale_and_name_their_moments():
    years = sf.datasets.colorado().tmax[::8]
    *maps, bar = sf.plot_map(years, at=[1, 7], time=[1970, 1990]).axes
    assert [ax.get_title() for ax in maps] == [f"year {y}, {m}" for y in (1970, 1990) for m in ("January", "July")]
    shown = years.sel(month=[1, 7], time=[1970, 1990])
    assert {ax.collections[0].get_clim() for ax in maps} == {(shown.min().item(), shown.max().item())}
    np.testing.assert_array_equal(maps[3].collections[0].get_array().filled(np.nan), years.sel(month=7, time=1990))
    assert "°C" in bar.get_xlabel()


def test_a_map_for_a_paper():
    tmax = sf.datasets.colorado_normals().tmax[::8]
    july = sf.InverseDistance().fit(tmax).predict(sf.grid(tmax, size=30, max_distance=50)).prediction
    ax = sf.plot_map(july, at=7, stations=tmax, color_stations=True, contours=[25, 30], inset=True).axes[0]
    mesh, _, coloured, *_, contours = ax.collections
    np.testing.assert_array_equal(coloured.get_array(), tmax.sel(month=7))
    assert coloured.norm is mesh.norm
    assert list(contours.levels) == [25, 30]
    assert len(ax.child_axes) == 2

    known = july.sel(month=7).notnull().values
    np.testing.assert_array_equal(mesh.get_array()[known], july.sel(month=7).values[known])
    bar = next(each for each in ax.artists if hasattr(each, "size_bar"))
    metres = bar.size_bar.get_children()[0].get_width()
    assert bar.txt_label.get_text() == f"{metres / 1000:.0f} km"
    with pytest.raises(ValueError, match="one observed variable"):
        sf.plot_map(july, stations=tmax.to_dataset(), color_stations=True)
