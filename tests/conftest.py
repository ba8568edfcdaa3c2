import gc
import json
from collections import Counter

import matplotlib
import networks
import pytest
from hypothesis import HealthCheck, Phase, settings

matplotlib.use("agg")

# Every run draws the same examples, and nothing depends on the clock or on an earlier run.
# Shrinking a failure takes minutes here, so it is left to `pytest --hypothesis-profile=shrinking`.
settings.register_profile(
    "shrinking", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.register_profile("seeded", settings.get_profile("shrinking"), phases=[Phase.explicit, Phase.generate])
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    seen = Counter()
    for item in items:
        if "shared" in item.fixturenames:
            item.add_marker("shared")
        one_in = item.get_closest_marker("one_in")
        if one_in:
            if seen[item.function] % one_in.args[0]:
                item.add_marker("sweep")
            seen[item.function] += 1


def pytest_collection_finish():
    gc.freeze()  # spares the garbage collector from walking through every imported library again and again


@pytest.fixture(scope="session")
def shared():
    """The folder of reference values and real data, which is not part of the repository."""
    if networks.SHARED is None:
        pytest.skip("set SPFDA_SHARED to the folder that holds reference/ and data/")
    assert (networks.SHARED / "reference").is_dir(), f"SPFDA_SHARED={networks.SHARED} has no reference/"
    return networks.SHARED


@pytest.fixture(scope="session")
def reference(shared):
    return lambda name: json.loads((shared / "reference" / f"{name}.json").read_text())
