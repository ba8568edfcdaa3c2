"""What the default settings achieve on real networks."""

import networks
import pytest

import spfda as sf


def test_colorado():
    scores = sf.cross_validate(sf.Kriging(drift=["elevation"]), sf.datasets.colorado_normals().tmax)
    assert scores.rmse <= 1.0
    assert 0.90 <= scores.coverage <= 0.98


@pytest.mark.usefixtures("shared")
@pytest.mark.parametrize("refit", [False, True])
@pytest.mark.parametrize(("load", "limit"), [(networks.maritimes, 0.75), (networks.canadian, 2.3)])
def test_classic_benchmarks(load, limit, refit):
    scores = sf.cross_validate(sf.Kriging(), load(), refit=refit)
    assert scores.rmse <= limit
    assert 0.90 <= scores.coverage <= 0.98


@pytest.mark.usefixtures("shared")
@pytest.mark.parametrize(
    "load", [networks.radiosondes, lambda: networks.california("o3")], ids=["ragged and global", "gaps and dates"]
)
def test_untidy_networks_beat_inverse_distance(load):
    obs = load()
    scores = sf.cross_validate(sf.Kriging(), obs)
    assert scores.rmse < sf.cross_validate(sf.InverseDistance(), obs).rmse
    assert 0.90 <= scores.coverage <= 0.98
