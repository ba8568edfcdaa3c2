"""Run benchmarks, and write their tables into the pages in nbs/benchmarks.

Under each table of those pages stands a stamp, with the command that measures it and the machine. A printed table
replaces the next table that has the same header and this benchmark's stamp, on whichever page. One that has fewer rows,
for want of data, replaces nothing. To add a table, give a page its header, its rule and a stamp.

The exit status is 1 if a benchmark fails or misses a target.
"""

import os
import platform
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import numpy as np

from spfda.core.work import replacing

FOLDER = Path(__file__).parent
PAGES = FOLDER.parent / "nbs" / "benchmarks"
TABLE = re.compile(
    r"^(?P<header>\|.*\|)\n(?P<rows>(?:\|.*\|(?:\n|\Z))+)"
    r"(?:\n<small>`make bench BENCHMARKS=(?P<benchmark>\w+)`.*</small>(?:\n|\Z))?",
    re.MULTILINE,
)


def machine():
    cpuinfo = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    processor = named[1] if named else platform.processor() or platform.machine()
    return f"{os.cpu_count()} cores of {processor}, Python {platform.python_version()}, NumPy {np.__version__}"


def with_tables(cells, name, printed):
    """The texts `cells`, with the tables that the benchmark `name` has `printed` in place of its earlier ones."""
    fresh = list(TABLE.finditer(printed))
    stamp = f"`make bench BENCHMARKS={name}` on {machine()}"

    def renewed(old):
        new = next((table for table in fresh if table["header"] == old["header"]), None)
        if new is None or old["benchmark"] != name:
            return old[0]
        fresh.remove(new)
        if len(new["rows"].splitlines()) < len(old["rows"].splitlines()):
            print(f"Kept the page's table, which has more rows: {old['header']}", file=sys.stderr)
            return old[0]
        return f"{new['header']}\n{new['rows'].rstrip()}\n\n<small>{stamp}</small>" + "\n" * old[0].endswith("\n")

    cells = [TABLE.sub(renewed, cell) for cell in cells]
    if fresh:
        raise ValueError(f"No page has a table stamped {name} with the header {fresh[0]['header']}. Add one.")
    return cells


def write_tables(name, printed, folder=PAGES):
    """Write those tables to the pages in `folder`. If one of them has no place, no page is changed."""
    pages = {path: nbformat.read(path, as_version=4) for path in sorted(folder.glob("*.ipynb"))}
    cells = [(path, cell) for path, page in pages.items() for cell in page.cells]
    texts = with_tables([cell.source for _, cell in cells], name, printed)
    changed = set()
    for (path, cell), text in zip(cells, texts, strict=True):
        if text != cell.source:
            cell.source = text
            changed.add(path)
    for path in changed:
        with replacing(path) as draft:
            nbformat.write(pages[path], draft)


def publish(name):
    lines = []
    with subprocess.Popen([sys.executable, "-u", FOLDER / f"{name}.py"], stdout=subprocess.PIPE, text=True) as run:
        for line in run.stdout:
            print(line, end="", flush=True)
            lines.append(line)
    write_tables(name, "".join(lines))
    return run.returncode


if __name__ == "__main__":
    failed = [name for name in sys.argv[1:] if publish(name)]
    sys.exit(f"Failed, or missed a target: {', '.join(failed)}" if failed else 0)
