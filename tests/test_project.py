"""The rules that keep the project readable, and the promises of its README."""

import json
import re
from pathlib import Path

import publish
import pytest

import spfda as sf

ROOT = Path(__file__).parents[1]
PAGES = sorted(path for path in ROOT.glob("nbs/**/*.ipynb") if ".ipynb_checkpoints" not in path.parts)
NOTEBOOKS = {path.relative_to(ROOT / "nbs").as_posix(): json.loads(path.read_text(encoding="utf-8")) for path in PAGES}


def code_of(notebook):
    return "\n".join("".join(cell["source"]) for cell in notebook["cells"] if cell["cell_type"] == "code")


def test_a_notebook_imports_only_from_lower_numbers():
    earlier = set()
    for name, notebook in NOTEBOOKS.items():
        if name[0].isdigit():
            assert set(re.findall(r"from spfda\.([\w.]+) import", code_of(notebook))) <= earlier, name
            earlier.add(re.search(r"default_exp (\S+)", code_of(notebook)).group(1))


def test_every_page_is_in_the_sidebar_and_its_links_lead_somewhere():
    assert sorted(re.findall(r"\S+\.ipynb", (ROOT / "_quarto.yml").read_text())) == sorted(NOTEBOOKS)
    for name, notebook in NOTEBOOKS.items():
        for link in re.findall(r"\]\(([\w./]+\.ipynb)\)", json.dumps(notebook)):
            assert ((ROOT / "nbs" / name).parent / link).is_file(), name


def test_stored_outputs_show_no_warning_or_error():
    for name, notebook in NOTEBOOKS.items():
        outputs = [output for cell in notebook["cells"] for output in cell.get("outputs", [])]
        assert outputs or not code_of(notebook), name
        assert not [each for each in outputs if each["output_type"] == "error" or each.get("name") == "stderr"], name


def test_public_names_are_documented():
    assert all(getattr(sf, name).__doc__ for name in sf.__all__)


def test_benchmarks_write_their_own_tables_and_no_others():
    page = [
        "Text.\n\n| A |\n|---|\n| 1 |\n\n<small>old</small>\n\nMore.",
        "| A |\n|---|\n| 2 |",
        "| B |\n|---|\n| 3 |\n| 4 |",
    ]
    printed = "| A |\n|---|\n| 5 |\n\nA title\n\n| A |\n|---|\n| 6 |\n\n| B |\n|---|\n| 7 |\n"
    first, second = (f"| A |\n|---|\n| {value} |\n\n<small>new</small>" for value in (5, 6))
    assert publish.with_tables(page, printed, "new") == [f"Text.\n\n{first}\n\nMore.", second, page[2]]
    with pytest.raises(ValueError, match="no table"):
        publish.with_tables(page, "| C |\n|---|\n| 8 |\n", "new")


def test_the_readme_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for block in re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL):
        exec(block, {})
    assert (tmp_path / "july.png").stat().st_size > 10_000
