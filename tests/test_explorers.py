"""The explorers, moved by code. tests/test_browser.py moves them with a mouse."""

import socket
from html.parser import HTMLParser

import cartopy.crs as ccrs
import ipywidgets
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import field
from matplotlib.backend_bases import MouseEvent

import spfda as sf

MARKUP = "<b>$1 & $\\x</b>"


@pytest.fixture(autouse=True)
def offline(monkeypatch):
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("a map touched the network"))
    plt.close("all")


@pytest.fixture(scope="module")
def obs():
    return field(25, 6, gaps=0.1).assign_attrs(units="mm")


@pytest.fixture(scope="module")
def kriged(obs):
    return sf.Kriging().fit(obs).predict(sf.grid(obs, size=12))


def on_earth(obs, west, east, south, north):
    lon = (west + (east - west) * obs.x + 180) % 360 - 180
    return obs.assign_coords(lon=lon, lat=south + (north - south) * obs.y).drop_vars(["x", "y"])


def picture(explorer):
    return next(each for each in explorer.figure.axes[0].collections if each.colorbar)


def shown(explorer):
    return picture(explorer).get_array().astype(float).filled(np.nan)


def artists(explorer):
    return [len(ax.get_children()) for ax in explorer.figure.axes], len(explorer.figure.axes[0].child_axes)


def test_fifty_moves_change_one_figure_and_refit_nothing(obs, kriged, monkeypatch):
    explorer = sf.explore(kriged, stations=obs)
    before, scales, rng = artists(explorer), {}, np.random.default_rng(0)
    for name in ("fit", "predict"):
        monkeypatch.setattr(sf.Kriging, name, lambda *_: pytest.fail("the model was used again"))
    for _ in range(50):
        control = explorer.controls[rng.choice(["t", "layer", "place"])]
        control.index = int(rng.integers(len(control.options)))
        layer = explorer.controls["layer"].value
        np.testing.assert_array_equal(shown(explorer), kriged[layer].isel(t=explorer.controls["t"].index))
        assert picture(explorer).get_clim() == scales.setdefault(layer, picture(explorer).get_clim())
    assert scales == {name: (kriged[name].min(), kriged[name].max()) for name in ("prediction", "sd")}
    assert "mm" in picture(explorer).colorbar.ax.get_ylabel()
    assert artists(explorer) == before
    assert before[1] == 1
    assert not plt.get_fignums()


def test_a_click_chooses_the_cell_and_the_panel_shows_its_band(kriged):
    explorer = sf.explore(kriged)
    (ax, panel), cell = explorer.figure.axes, kriged.isel(x=3, y=7)
    click = MouseEvent("button_press_event", explorer.figure.canvas, *ax.transData.transform((cell.x, cell.y)), 1)
    explorer.figure.canvas.callbacks.process(click.name, click)
    np.testing.assert_array_equal(panel.lines[0].get_ydata(), cell.prediction)
    band = panel.collections[0].get_paths()[0].vertices[:, 1]
    np.testing.assert_allclose(band.max(), cell.upper.max(), rtol=1e-4)


def test_without_ipympl_the_figure_is_a_picture(obs, monkeypatch):
    monkeypatch.setattr("spfda.explorers.widgets.find_spec", lambda _: None)
    explorer = sf.explore(obs, live=False)
    screen = explorer.children[-1]
    assert isinstance(screen, ipywidgets.Image)
    before = bytes(screen.value)
    explorer.controls["place"].label = "site 3"
    assert bytes(screen.value) != before
    np.testing.assert_array_equal(explorer.figure.axes[1].lines[1].get_ydata(), obs[3])


@pytest.mark.one_in(5)
@pytest.mark.parametrize(
    ("limits", "projection"),
    [
        ((116.2, 116.6, 39.7, 40.1), ccrs.LambertAzimuthalEqualArea),
        ((-10, 40, 35, 70), ccrs.LambertAzimuthalEqualArea),
        ((170, 190, -30, -10), ccrs.LambertAzimuthalEqualArea),
        ((-180, 180, 75, 90), ccrs.LambertAzimuthalEqualArea),
        ((-180, 180, -70, 70), ccrs.Robinson),
    ],
    ids=["city", "continent", "date line", "pole", "globe"],
)
def test_the_sites_fill_the_view(obs, limits, projection):
    explorer = sf.explore(on_earth(obs, *limits))
    ax, points = explorer.figure.axes[0], picture(explorer).get_offsets().data
    assert isinstance(ax.projection, projection)
    assert all(ax.viewLim.contains(*point) for point in points)
    assert np.ptp(points[:, 0]) > 0.5 * ax.viewLim.width


def test_users_bring_axes_projection_and_boundary(obs):
    earthly = on_earth(obs, 0, 10, 45, 50)
    assert isinstance(sf.explore(earthly, projection=ccrs.Mercator()).figure.axes[0].projection, ccrs.Mercator)
    figure, axes = plt.subplots(1, 2)
    explorer = sf.explore(earthly, ax=axes, boundary=[(2, 46), (8, 46), (5, 49)], clim=(0, 50), cmap="cividis")
    assert explorer.figure is figure
    assert (picture(explorer).get_clim(), picture(explorer).cmap.name) == ((0, 50), "cividis")
    np.testing.assert_array_equal(axes[0].collections[-1].get_segments()[0][:3], [(2, 46), (8, 46), (5, 49)])


def test_every_layout_of_observations(obs):
    dated = obs.assign_coords(t=pd.date_range("2020-01-01", periods=6))
    np.testing.assert_array_equal(shown(sf.explore(dated, at="2020-01-02")), obs[:, 1])
    np.testing.assert_array_equal(shown(sf.explore(obs.isel(t=2, drop=True))), obs[:, 2])
    curves = sf.smooth(obs, sf.BSpline(4))
    np.testing.assert_allclose(shown(sf.explore(curves, at=1)), curves([1.0])[:, 0])

    depth = np.sort(np.random.default_rng(0).uniform(size=obs.shape))
    ragged = obs.copy(data=2 * depth).drop_vars("t").rename(t="obs").assign_coords(depth=(("site", "obs"), depth))
    explorer = sf.explore(ragged, at=0.5, vertical=True)
    assert explorer.figure.axes[1].get_xlabel() == "value (mm)"
    level = float(explorer.controls["depth"].label)
    np.testing.assert_allclose(np.nanpercentile(shown(explorer), [0, 100]), 2 * level, rtol=1e-5)
    np.testing.assert_array_equal(explorer.figure.axes[1].lines[1].get_ydata(), depth[explorer.controls["place"].value])


def test_a_clustering_shows_its_labels(obs):
    model = sf.HierarchicalClustering(3).fit(obs)
    explorer = sf.explore(model)
    np.testing.assert_array_equal(shown(explorer), model.labels_)
    explorer.controls["layer"].index = 1
    np.testing.assert_array_equal(shown(explorer), obs.isel(t=explorer.controls["t"].index))


def test_a_space_time_model_plays_its_predictions(monkeypatch):
    years = (
        sf.datasets.colorado()
        .isel(site=slice(None, None, 20), time=slice(12))
        .dropna("site", how="all", subset=["tmax"])
    )
    model = sf.FHDGM("tmax", covariates=["elevation"], latent=sf.Fourier(3), beta=sf.Fourier(3)).fit(years)
    monkeypatch.setattr(sf.FHDGM, "fit", lambda *_: pytest.fail("the model was fitted again"))
    targets = years.elevation.to_dataframe().iloc[:5]
    explorer = sf.explore(model, targets=targets, at=7, live=False)
    play = next(each for row in explorer.children[0].children for each in row.children if hasattr(each, "playing"))
    play.value = 4
    np.testing.assert_allclose(shown(explorer), model.predict(targets).prediction.sel(month=7).isel(time=4))
    assert "hidden" in picture(sf.explore(model)).colorbar.ax.get_ylabel()


def test_the_variogram_follows_its_sliders(obs):
    explorer = sf.explore(sf.variogram(obs), covariance=sf.Exponential(sill=1, range=0.2, nugget=0.1))
    for name in ("sill", "range", "nugget"):
        explorer.controls[name].index += 3
    sill, reach, nugget = (explorer.controls[name].value for name in ("sill", "range", "nugget"))
    assert explorer.covariance == sf.Exponential(sill=sill, range=reach, nugget=nugget)
    lag, gamma = (each[1:] for each in explorer.figure.axes[0].lines[-1].get_data())
    np.testing.assert_allclose(gamma, nugget + sill * (1 - np.exp(-lag / reach)))


class Tags(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(page)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data


def test_the_flip_book_is_whole_and_text_stays_text(obs, tmp_path):
    marked = obs.assign_coords(site=[f"{MARKUP} {n}" for n in range(25)]).assign_attrs(units=MARKUP)
    explorer = sf.explore(xr.Dataset({MARKUP: marked, "other": marked}), live=False)
    before = {name: control.value for name, control in explorer.controls.items()}
    explorer.to_html(tmp_path / "map.html", frames=3)
    page = Tags((tmp_path / "map.html").read_text(encoding="utf-8"))
    sources = [attrs["src"] for _, attrs in page.tags if "src" in attrs]
    assert len(set(sources)) == 6
    assert all(source.startswith("data:image/") for source in sources)
    assert not {"b", "link", "script"} & {tag for tag, _ in page.tags}
    assert page.text.count(MARKUP) == 3
    assert {name: control.value for name, control in explorer.controls.items()} == before


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda obs: sf.explore(sf.Kriging().fit(obs)), "model.predict"),
        (lambda obs: sf.explore(sf.VariogramClustering(2)), "not fitted"),
        (lambda obs: sf.explore(obs, at=7), "outside 't'"),
        (lambda obs: sf.explore(obs, time=1), "no slider for time="),
        (lambda obs: sf.explore(obs * np.nan), "missing"),
        (lambda obs: sf.explore(obs, projection="mercator"), "cartopy"),
        (lambda obs: sf.explore(sf.variogram(obs), at=1), "is for maps"),
    ],
)
def test_slips_are_named(obs, call, message):
    with pytest.raises(ValueError, match=message):
        call(obs)
