"""Figures show the numbers that they are given, with their units, and never reach for the network."""

import socket

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from helpers import field

import spfda as sf


@pytest.fixture(autouse=True)
def offline(monkeypatch):
    monkeypatch.setattr(socket, "socket", lambda *args, **kwargs: pytest.fail("a figure opened a socket"))
    yield
    plt.close("all")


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


@pytest.mark.parametrize("argument", [pd.date_range("2020", periods=8), pd.to_timedelta(range(8), "h"), range(8)])
def test_curves_and_bands_along_any_argument(argument):
    obs = field(gaps=0.1).assign_coords(t=argument)
    scores = sf.cross_validate(sf.Kriging(), obs).isel(site=0)
    ax = sf.plot_band(scores, observed=obs[0])
    np.testing.assert_allclose(ax.lines[0].get_ydata(), scores.prediction)
    assert ax.collections[0].get_paths()[0].vertices[:, 1].max() == pytest.approx(
        (scores.prediction + 1.959964 * scores.sd).max()
    )
    for ax in (sf.plot_curves(obs, color="height"), sf.smooth(obs).plot()):
        ax.figure.canvas.draw()
        assert len(ax.collections[0].get_paths()) == len(obs)
