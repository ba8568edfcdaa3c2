"""The examples in the docstrings, which the reference shows."""

import doctest

import matplotlib.pyplot as plt
import pytest

import spfda as sf

NAMES = [name for name in sf.__all__ if ">>>" in getattr(sf, name).__doc__]
SLOW = ["BernsteinModel"]


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=pytest.mark.sweep) if name in SLOW else name for name in NAMES]
)
def test_the_example_runs_as_shown(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(getattr(sf, name).__doc__, {"sf": sf}, name, None, 0)
    assert doctest.DocTestRunner().run(example).failed == 0
    plt.close("all")


def test_every_estimator_has_an_example():
    assert {name for name in sf.__all__ if hasattr(getattr(sf, name), "get_params")} <= set(NAMES)
