"""The rules that keep the project readable, and the promises of its README."""

import ast
import json
import re
import runpy
from pathlib import Path

import nbformat
import publish
import pytest

import spfda as sf

ROOT = Path(__file__).parents[1]
PAGES = sorted(path for path in ROOT.glob("nbs/**/*.ipynb") if ".ipynb_checkpoints" not in path.parts)
MODULES = sorted(ROOT.glob("spfda/**/*.py"))
NOTEBOOKS = {path.relative_to(ROOT / "nbs").as_posix(): json.loads(path.read_text(encoding="utf-8")) for path in PAGES}


def code_of(notebook):
    return "\n".join("".join(cell["source"]) for cell in notebook["cells"] if cell["cell_type"] == "code")


def imports_of(source):
    return set(re.findall(r"from spfda\.([\w.]+) import", source))


def test_a_notebook_imports_only_from_lower_numbers_and_lies_in_the_folder_of_its_layer():
    sources = [name for name in NOTEBOOKS if name.startswith("source/")]
    assert sources == sorted(sources, key=lambda name: Path(name).name)
    earlier = set()
    for name in sources:
        code = code_of(NOTEBOOKS[name])
        assert imports_of(code) <= earlier, name
        earlier.add(module := re.search(r"default_exp (\S+)", code).group(1))
        assert "." not in module or Path(name).parent.name.endswith(module.split(".")[0]), name


def test_the_statistics_do_without_the_readers_and_the_core_without_anything():
    for path in MODULES:
        layers = set(re.findall(r"from (?:\.\.|spfda\.)(\w+)", path.read_text(encoding="utf-8")))
        if path.parent.name == "core":
            assert layers <= {"core"}, path
        elif path.parent.name not in ("spfda", "readers", "gis", "storage"):
            assert not layers & {"readers", "gis", "storage", "datasets"}, path


def test_no_module_reaches_for_the_private_attributes_of_another():
    for path in MODULES:
        nodes = list(ast.walk(ast.parse(source := path.read_text(encoding="utf-8"))))
        own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        own |= {ast.unparse(node.target) for node in nodes if isinstance(node, ast.AnnAssign)}
        for node in nodes:
            if isinstance(node, ast.Attribute) and re.fullmatch(r"_[a-z]\w*", node.attr) and node.attr not in own:
                assert re.match(r"(self|super\(\)|sys)\b", ast.unparse(node.value)), f"{path}: {ast.unparse(node)}"
        assert not re.search(r"(has|get)attr\([^,]+, ._[a-z]", source), path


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


def test_lessons_use_only_the_public_names_and_end_with_exercises():
    for name in (name for name in NOTEBOOKS if name.startswith("tutorial/")):
        code = code_of(NOTEBOOKS[name])
        assert "from spfda" not in code, name
        assert code.count("# Solution") >= 2, name


def test_public_names_are_documented():
    assert all(getattr(sf, name).__doc__ for name in sf.__all__)


def stamped(header, rows, benchmark, machine="an old machine"):
    body = "".join(f"| {row} |\n" for row in rows)
    return f"| {header} |\n|---|\n{body}\n<small>`make bench BENCHMARKS={benchmark}` on {machine}</small>"


def test_benchmarks_write_their_own_tables_and_no_others(tmp_path):
    def texts(name):
        return [cell.source for cell in nbformat.read(tmp_path / name, as_version=4).cells]

    pages = {
        "a.ipynb": [stamped("A", [0], "theirs"), f"Text.\n\n{stamped('A', [1], 'ours')}\n\nMore."],
        "b.ipynb": ["| A |\n|---|\n| 9 |", stamped("A", [], "ours"), stamped("B", [3, 4], "ours")],
    }
    for name, cells in pages.items():
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text) for text in cells])
        nbformat.write(notebook, tmp_path / name)
    printed = "| A |\n|---|\n| 5 |\n\nA title\n\n| A |\n|---|\n| 6 |\n\n| B |\n|---|\n| 7 |\n"

    with pytest.raises(ValueError, match="No page has a table stamped ours"):
        publish.write_tables("ours", printed + "\n| C |\n|---|\n| 8 |\n", tmp_path)
    assert {name: texts(name) for name in pages} == pages

    publish.write_tables("ours", printed, tmp_path)
    first, second = (stamped("A", [value], "ours", publish.machine()) for value in (5, 6))
    assert texts("a.ipynb") == [pages["a.ipynb"][0], f"Text.\n\n{first}\n\nMore."]
    assert texts("b.ipynb") == [pages["b.ipynb"][0], second, pages["b.ipynb"][2]]


def test_make_bench_runs_every_benchmark_that_has_a_table():
    stamps = set()
    for name, notebook in NOTEBOOKS.items():
        if name.startswith("benchmarks/"):
            for cell in notebook["cells"]:
                stamps |= {table["benchmark"] for table in publish.TABLE.finditer("".join(cell["source"]))}
    listed = re.search(r"BENCHMARKS \?=((?:.*\\\n)*.*)", (ROOT / "Makefile").read_text())[1]
    assert stamps - {None} == set(re.findall(r"\w+", listed)) - {"studies", "us_map"}


def test_the_readme_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for block in re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL):
        exec(block, {})
    assert (tmp_path / "july.png").stat().st_size > 10_000


def test_a_page_as_quarto_writes_it_is_freed_from_the_network():
    own = '<script src="site_libs/quarto.js"></script>'
    page = runpy.run_path(str(ROOT / "site_tools/offline.py"))["self_contained"](
        '<script src="https://example.org/require.js/2.3.6/require.min.js" crossorigin="anonymous"></script>'
        "<script type=\"application/javascript\">define('jquery', [],function() {return window.jQuery;})</script>"
        f'<link rel="stylesheet" href="https://example.org/katex.min.css">{own}'
        '<span class="math inline">\\(h^2\\)</span>'
    )
    assert page.startswith(f"{own}<math")
    assert "<msup>" in page
