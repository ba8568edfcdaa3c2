"""Whoever does what an error or a warning says gets the right answer, in Python and on the command line."""

import ast
import inspect
import re
import shlex
import warnings
from pathlib import Path

import pytest

import spfda as sf
from spfda.__main__ import _observations
from spfda.options import in_command_terms, parser

CASES = Path(__file__).with_name("cases")
TOP = "site,lon,lat,t,v\n"
OTHERS = "b,11.5,47.5,1,8\nc,12.5,48.5,1,8\nd,13.5,46.5,1,8\n"
TROUBLES = {  # a file or its text, its argument and variable, and the first value that it truly holds
    "pollutants": (CASES / "pollutants.csv", "utc", "value", 10.604),
    "codes": (TOP + "a,1,2,1,-999\na,1,2,2,5\na,1,2,3,6\n", "t", "v", 5),
    "a word": (TOP + "a,1,2,1,broken\na,1,2,2,5\na,1,2,3,6\n", "t", "v", 5),
    "limit": (TOP + "a,1,2,1,<0.5\na,1,2,2,5\na,1,2,3,6\n", "t", "v", 0.25),
    "glued flags": (CASES / "glued_flags.csv", "DATE", "TMP", 172),
    "flags": ("site,lon,lat,t,v,qc\na,1,2,1,0,N\na,1,2,2,5,V\na,1,2,3,6,V\n", "t", "v", 5),
    "repeats": (TOP + "a,1,2,1,4\na,1,2,1,6\na,1,2,2,9\n", "t", "v", 5),
    "moved": (TOP + "a,1,2,1,4\na,1,3,2,6\n", "t", "v", 4),
    "day first": (TOP + "a,1,2,01/02/2024,4\na,1,2,02/01/2024,6\n", "t", "v", 6),
    "decimal": (TOP + 'a,1,2,1,"1,234"\na,1,2,2,6\n', "t", "v", 1234),
    "degrees": (CASES / "degrees_as_x_y.csv", "month", "v", 11.21),
    "origin": (TOP + "a,0,0,1,4\n" + OTHERS, "t", "v", 8),
    "two labels": ("station,station_id,lon,lat,t,v\na,1,1,2,1,4\n", "t", "v", 4),
    "two positions": ("site,old_lon,old_lat,new_lon,new_lat,t,v\na,1,2,3,4,1,4\n", "t", "v", 4),
    "code page": ((TOP + "Białystok,1,2,1,4\n").encode("cp1250"), "t", "v", 4),
}
OPTION = re.compile(r"\b([a-z_]+)=(\{.*?\}|\[.*?\]|'[^']*'|True|False)")


def outcome(task):
    """What the task gives, and its first complaint, if any."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", sf.SpfdaWarning)
        try:
            result = task()
        except ValueError as error:
            return None, str(error)
    return result, next((str(each.message) for each in caught if "left out" not in str(each.message)), "")


@pytest.mark.parametrize("interface", ["python", "command"])
@pytest.mark.parametrize("trouble", TROUBLES)
def test_the_first_remedy_works(tmp_path, trouble, interface):
    path, arg, name, expected = TROUBLES[trouble]
    if not isinstance(path, Path):
        (tmp_path / "a.csv").write_bytes(path if isinstance(path, bytes) else path.encode())
        path = tmp_path / "a.csv"
    _, complaint = outcome(lambda: sf.read(path, arg=arg, values=name))
    if interface == "python":
        found = OPTION.findall(complaint)[: 2 if " and lat=" in complaint else 1]
        options = {option: ast.literal_eval(value) for option, value in found}
        obs, again = outcome(lambda: sf.read(path, arg=arg, values=name, **options)[name])
    else:
        found = re.findall(r"--[\w-]+(?:='[^']*'|=\S+?(?=[.,]?(?:\s|$)))?", in_command_terms(complaint))
        found = [flag for flag in found if flag != "--time"]  # like time=, it leaves the column to the user
        flags = shlex.split(" ".join(found[: 2 if " and lat=" in complaint else 1]))
        obs, again = outcome(
            lambda: _observations(parser().parse_args([str(path), "--arg", arg, "--value", name, *flags]))
        )
    assert (bool(found), again) == (True, "")
    assert obs[0].dropna(obs.dims[1])[0] == expected


def messages_of_the_readers():
    for path in Path(sf.__file__).parent.glob("readers/*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        texts = (node for node in ast.walk(tree) if isinstance(node, ast.Constant) and node not in docstrings)
        yield from (node.value for node in texts if isinstance(node.value, str) and " " in node.value)


def test_every_option_that_a_reader_names_exists_where_it_is_offered():
    named = {option for text in messages_of_the_readers() for option in re.findall(r"(?<=\s)([a-z_]+)=", text)}
    assert len(named) > 15
    assert named <= set(inspect.signature(sf.read).parameters)
    for option in named:
        offered = in_command_terms(f"It is wrong. Say {option}=.")
        assert offered == "It is wrong." or offered.split()[-1][:-1] in parser().format_usage()
