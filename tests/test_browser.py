"""The explorers that matplotlib draws, and JupyterLab: Chromium, against servers that the tests start on loopback."""

import secrets
import sys
import time
from contextlib import contextmanager

import nbformat
import pytest
from browsing import MARKUP, PATIENCE, browser_page, eventually, needs_browser, serving
from helpers import field
from playwright.sync_api import expect

import spfda as sf

pytestmark = needs_browser

EXAMPLE = f"""
import spfda as sf
obs = sf.datasets.colorado_normals().tmax[::6].drop_vars("name")
obs = obs.assign_coords(site=[{MARKUP!r}, *obs.site.values[1:]])
sf.explore(sf.Kriging().fit(obs).predict(sf.grid(obs, size=25)), stations=obs, at=1, live=False)
"""
WITHOUT_IPYMPL = "import sys; sys.modules['ipympl'] = None"


@pytest.fixture
def page():
    with browser_page() as page:
        yield page


@contextmanager
def changing(screen):
    """The block must change the picture, which had come to rest."""
    seen = [None]

    def at_rest():
        time.sleep(1)
        seen.append(screen.screenshot())
        return seen[-1] == seen[-2]

    eventually(at_rest)
    yield
    eventually(lambda: screen.screenshot() != seen[-1])


@pytest.mark.sweep
@pytest.mark.parametrize("clicks", [True, False], ids=["ipympl", "picture"])
def test_a_slider_and_a_menu_change_the_picture(page, tmp_path, clicks):
    cells = [nbformat.v4.new_code_cell(EXAMPLE if clicks else WITHOUT_IPYMPL + EXAMPLE)]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python", "language": "python"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), notebook := tmp_path / "map.ipynb")
    voila = [sys.executable, "-m", "voila", notebook, "--no-browser", "--Voila.ip=127.0.0.1"]
    with serving(lambda port: [*voila, f"--port={port}"], tmp_path) as address:
        page.goto(address)
        screen, menu = page.locator(".jupyter-matplotlib-canvas-div, .widget-image"), page.locator("select")
        with changing(screen):
            page.locator(".noUi-handle").drag_to(page.locator(".widget-readout"))
        expect(page.locator(".widget-readout")).to_have_text("12")
        with changing(screen):
            menu.select_option(index=next(n for n, text in enumerate(options_of(menu)) if text == MARKUP))
        with changing(screen):
            page.get_by_role("button", name="sd").click()
        if clicks:
            screen.hover()  # the toolbar fades in, which is not the change that we wait for
            with changing(screen):
                screen.click(position={"x": 250, "y": 200})
            eventually(lambda: "°N" in menu.input_value() or menu.input_value().isdigit())
        assert screen.count() == 1
        page.screenshot(path=tmp_path / "explorer.png")


def options_of(menu):
    return [text.replace("\xa0", " ") for text in menu.locator("option").all_text_contents()]


@pytest.mark.sweep
def test_the_flip_book_slides_without_python(page, tmp_path):
    obs = field(10, 4).assign_coords(site=[f"{MARKUP} {number}" for number in range(10)])
    sf.explore(obs, live=False).to_html(tmp_path / "map.html")
    page.goto((tmp_path / "map.html").as_uri())
    with changing(page.locator("img:visible")):
        page.get_by_role("slider").fill("3")
    expect(page.locator("output")).to_contain_text(f"t 1, {MARKUP}")
    with changing(page.locator("img:visible")):
        page.get_by_role("button", name="Play").click()


@pytest.mark.sweep
def test_make_lab_opens_the_front_page_and_runs_a_cell(page, tmp_path):
    token = secrets.token_hex()
    options = f"--no-browser --allow-root --ip=127.0.0.1 --IdentityProvider.token={token} --LabApp.news_url=None"
    options += " --LabApp.extension_manager=readonly"
    settings = tmp_path / "JUPYTER_CONFIG_DIR/lab/user-settings/@jupyterlab/docmanager-extension"
    settings.mkdir(parents=True)
    (settings / "plugin.jupyterlab-settings").write_text('{"autosave": false}')
    with serving(
        lambda port: ["make", "--old-file=.venv/.dev", "lab", f"LAB={options} --port={port}"], tmp_path
    ) as url:
        page.goto(f"{url}/?token={token}")
        expect(page.locator(".jp-Notebook h1").first).to_contain_text("spfda", timeout=1000 * PATIENCE)
        page.get_by_text("| Idle").wait_for()
        cell = page.locator(".jp-CodeCell").first
        cell.locator(".cm-content").click()
        page.keyboard.press("Control+Enter")
        expect(cell.locator(".jp-InputPrompt")).to_have_text("[1]:", timeout=1000 * PATIENCE)
        assert not cell.locator("[data-mime-type='application/vnd.jupyter.stderr']").count()
        page.screenshot(path=tmp_path / "lab.png")
