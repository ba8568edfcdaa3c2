"""A program that was written against release 0.2 still runs, and gives the same numbers and labels."""

import json
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from release_0_2 import STEPS, described

PINNED = json.loads(Path(__file__).with_name("release_0_2.json").read_text())
TOLERANCE = 1e-8  # relative to the largest value of each array
# GCV is so flat at its minimum that the release itself differs by 4e-6 between processors. The step `saved_files`
# holds the same models to TOLERANCE, given their penalties.
WIDER = {"penalties_chosen_by_gcv": 1e-4}


def differences(found, pinned, tolerance):
    """How an array differs from what the release gave, in words. It may have gained coordinates."""
    if found is None:
        return ["is missing"]
    keys = [key for key in pinned if key not in ("values", "coords")]
    faults = [f"has {key} {found.get(key)}, not {pinned[key]}" for key in keys if found.get(key) != pinned[key]]
    faults += [f"has lost {name}" for name in pinned.get("coords", []) if name not in found.get("coords", [])]
    if faults or "values" not in pinned:
        return faults
    values = np.array(found["values"])
    expected = np.array(pinned["values"])
    scale = np.abs(expected[np.isfinite(expected)]).max()
    if np.allclose(values, expected, rtol=0, atol=tolerance * scale, equal_nan=True):
        return []
    return [f"differs by {np.nanmax(np.abs(values - expected)):.1e} in {scale:.1e}"]


@pytest.mark.parametrize("step", STEPS, ids=lambda step: step.__name__)
@pytest.mark.filterwarnings("ignore::spfda.SpfdaWarning")
def test_the_program_of_the_second_release(step, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = described(step())
    plt.close("all")
    tolerance = WIDER.get(step.__name__, TOLERANCE)
    faults = []
    for name, pinned in PINNED[step.__name__].items():
        faults += [f"{name} {fault}" for fault in differences(found.get(name), pinned, tolerance)]
    assert not faults, "\n".join(faults)
