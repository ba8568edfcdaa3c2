"""The live map under a real mouse. What it shows is compared with the field."""

import re
import secrets
import sys
from io import BytesIO

import matplotlib as mpl
import nbformat
import numpy as np
import pytest
import xarray as xr
from browsing import MARKUP, PATIENCE, browser_page, needs_browser, serving
from helpers import field
from PIL import Image
from playwright.sync_api import expect
from scipy import stats

import spfda as sf

pytestmark = needs_browser
NUMBER = r"-?\d+(?:\.\d+)?"
SETUP = """
import spfda as sf
obs = sf.datasets.colorado_normals().tmax[::6]
kriged = sf.Kriging().fit(obs).predict(sf.grid(obs, size=25))
"""


@pytest.fixture
def page():
    with browser_page() as page:
        errors = []
        page.on("pageerror", lambda error: errors.append(error.message))
        yield page
        assert not errors or not page.url.startswith("file:")


@pytest.fixture(scope="module")
def colorado():
    exec(SETUP, names := {})
    return names["obs"], names["kriged"]


def opened(page, explorer, folder):
    explorer.to_html(folder / "map.html")
    page.goto((folder / "map.html").as_uri())
    expect(page.locator("output")).not_to_be_empty()


def point(page, right, down):
    box = page.locator(".map").bounding_box()
    return box["x"] + right * box["width"], box["y"] + down * box["height"]


def hover(page, right, down):
    page.mouse.move(*point(page, right, down), steps=2)
    expect(page.get_by_role("tooltip")).to_be_visible()
    return page.get_by_role("tooltip").text_content()


def cell_of(text, kriged, month):
    """The cell that a text names, after checking the numbers in it."""
    lat, west, *values = map(float, re.findall(NUMBER, text.replace("95%", "")))
    cell = kriged.sel(lat=lat, lon=-west, method="nearest", tolerance=0.001).sel(month=month)
    np.testing.assert_allclose(values, [cell.prediction, cell.lower, cell.upper], atol=0.0051)
    return cell


def use_the_mouse(page, kriged):
    """Hover, slide, click, zoom and pan. Ends with December, and returns the cell that was clicked."""
    first = cell_of(hover(page, 0.8, 0.3), kriged, 1)
    assert first.lon > kriged.lon.mean()
    assert first.lat > kriged.lat.mean()
    page.get_by_role("slider", name="month").press("End")
    assert cell_of(hover(page, 0.8, 0.3), kriged, 12).lon == first.lon

    curve = page.locator("path.line").get_attribute("d")
    page.mouse.click(*point(page, 0.8, 0.3))
    assert cell_of(page.locator(".viewer output").text_content(), kriged, 12).lon == first.lon
    assert page.locator("path.line").get_attribute("d") != curve

    far = cell_of(hover(page, 0.2, 0.3), kriged, 12)
    hover(page, 0.8, 0.3)
    page.mouse.wheel(0, -200)
    expect(page.locator(".map.zoomed")).to_be_visible()
    assert far.lon < (near := cell_of(hover(page, 0.2, 0.3), kriged, 12)).lon < first.lon
    page.mouse.down()
    page.mouse.move(*point(page, 0.6, 0.3), steps=3)
    page.mouse.up()
    assert cell_of(hover(page, 0.6, 0.3), kriged, 12).lon == near.lon
    return first


def test_the_exported_page_answers_the_mouse(page, colorado, tmp_path):
    opened(page, sf.explore(colorado[1], at=1), tmp_path)
    use_the_mouse(page, colorado[1])
    page.get_by_role("button", name="Play").click()
    expect(page.locator(".slider span")).not_to_have_text("December")


@pytest.mark.sweep
def test_colours_layers_and_chances(page, colorado, tmp_path):
    kriged = colorado[1]
    opened(page, sf.explore(kriged, at=7), tmp_path)
    cell = cell_of(hover(page, 0.8, 0.3), kriged, 7)
    for own_scale, values in [(False, kriged.prediction), (True, kriged.prediction.sel(month=7))]:
        page.get_by_role("checkbox").set_checked(own_scale)
        seen = Image.open(BytesIO(page.screenshot())).getpixel(tuple(map(int, point(page, 0.8, 0.3))))
        share = float((cell.prediction - values.min()) / (values.max() - values.min()))
        np.testing.assert_allclose(seen[:3], mpl.colormaps["viridis"](share, bytes=True)[:3], atol=4)

    page.get_by_label("show").first.select_option("sd")
    assert float(re.search(f"sd: ({NUMBER})", hover(page, 0.8, 0.3))[1]) == pytest.approx(cell.sd.item(), abs=0.0051)
    page.get_by_label("show").first.select_option("chance of exceeding")
    page.get_by_label("limit").fill(f"{(cell.prediction + cell.upper) / 2:.3f}")
    assert f"about {stats.norm.sf(0.98):.0%}" in hover(page, 0.8, 0.3)


@pytest.mark.sweep
def test_the_keyboard_and_a_phone(colorado, tmp_path):
    kriged = colorado[1]
    with browser_page(viewport={"width": 360, "height": 740}, has_touch=True, is_mobile=True) as page:
        opened(page, sf.explore(kriged, at=1), tmp_path)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        page.touchscreen.tap(*point(page, 0.2, 0.8))
        tapped = cell_of(page.locator("output").text_content(), kriged, 1)
        assert tapped.lon < kriged.lon[8]
        page.locator(".map").press("ArrowRight")
        moved = cell_of(page.locator("output").text_content(), kriged, 1)
        assert (moved.lat, moved.lon) == (tapped.lat, kriged.lon[kriged.lon > tapped.lon][0])
        page.locator(".map").press("+")
        expect(page.locator(".map.zoomed")).to_be_visible()


@pytest.mark.sweep
def test_names_stay_text_and_gaps_stay_gaps(page, tmp_path):
    name = f"</script>{MARKUP}"
    obs = field(10, 4).assign_coords(site=[f"{name} {number}" for number in range(10)]).assign_attrs(units=name)
    obs[3, 0] = np.nan
    opened(page, sf.explore(xr.Dataset({name: obs}), at=0), tmp_path)
    page.locator(".place").select_option(label=f"{name} 3")
    expect(page.locator("output")).to_have_text(f"{name} 3 {name}: no value")
    expect(page.locator(".label")).to_have_text(f"{name} ({name})")
    assert (page.locator("b").count(), page.locator("circle").count()) == (0, 3)
    page.get_by_role("slider").fill("2")
    assert float(page.locator("output").text_content().split()[-1]) == pytest.approx(obs.values[3, 2], abs=0.01)


@pytest.mark.sweep
def test_a_large_field_is_thinned_and_says_so(page, colorado, tmp_path, monkeypatch):
    monkeypatch.setattr("spfda.explorers.packing.MOST_VALUES", 10_000)
    opened(page, sf.explore(colorado[1], at=1), tmp_path)
    expect(page.locator(".note")).to_have_text("One row and column of cells in 2 is shown.")
    cell_of(hover(page, 0.5, 0.5), colorado[1], 1)


@pytest.mark.sweep
def test_the_colorado_export_is_small():
    obs = sf.datasets.colorado_normals()
    cells = sf.grid(obs, size=160, covariates={"elevation": sf.datasets.colorado_terrain()})
    page = sf.explore(sf.Kriging(drift="elevation").fit(obs.tmax).predict(cells), stations=obs).to_html()
    assert len(page.encode()) < 1e6


@pytest.mark.sweep
def test_in_jupyterlab_the_browser_and_the_kernel_follow_each_other(page, colorado, tmp_path):
    years = """import spfda.explorers.packing; spfda.explorers.packing.MOST_VALUES = 2000
explorer.close()
explorer = sf.explore(sf.datasets.colorado().tmax.sel(site=obs.site), at=7)
explorer.controls["place"].label = "{name} ({site})".format(name=obs["name"].item(5), site=obs.site.item(5))
explorer"""
    sources = [
        f"{SETUP}explorer = sf.explore(kriged, at=1)\nexplorer",
        'print("chosen:", explorer.controls["month"].label, explorer.controls["place"].label)\n'
        'explorer.controls["month"].label = "3"',
        years,
    ]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python", "language": "python"}}
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(each) for each in sources], metadata=kernel)
    nbformat.write(notebook, tmp_path / "map.ipynb")
    token = secrets.token_hex()
    lab = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    lab += [f"--ServerApp.root_dir={tmp_path}", f"--IdentityProvider.token={token}", "--LabApp.news_url=None"]
    lab += ["--LabApp.extension_manager=readonly"]
    patient = {"timeout": 1000 * PATIENCE}

    def run(number):
        page.locator(".jp-CodeCell .cm-content").nth(number).click()
        page.keyboard.press("Control+Enter")

    page.set_viewport_size({"width": 1500, "height": 1500})
    with serving(lambda port: [*lab, f"--port={port}"], tmp_path) as address:
        page.goto(f"{address}/lab/tree/map.ipynb?token={token}")
        page.get_by_text("| Idle").wait_for()
        run(0)
        expect(page.locator(".viewer output")).not_to_be_empty(**patient)
        clicked = use_the_mouse(page, colorado[1])
        page.wait_for_timeout(2000)  # for the last state to reach the kernel
        run(1)
        expect(page.get_by_text(f"chosen: 12 {clicked.lat:.3f}°N {-clicked.lon:.3f}°W")).to_be_visible(**patient)
        expect(page.locator(".slider span")).to_have_text("March", **patient)

        run(2)  # its last year is not in the browser
        page.get_by_role("slider", name="year").press("End")
        wanted = sf.datasets.colorado().tmax.sel(site=colorado[0].site[5], time=1997, month=7).item()
        expect(page.locator(".viewer output").last).to_contain_text(f"tmax: {wanted:.1f}", **patient)
        expect(page.locator(".note").last).to_be_empty()
