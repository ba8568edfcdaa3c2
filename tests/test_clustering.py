"""Centred variograms and the two kinds of clustering. The long studies are in benchmarks/clustering.py."""

import networks
import numpy as np
import pytest
import regions
import xarray as xr
from helpers import field, planar, positions, targets
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist, squareform

import spfda as sf

METHODS = pytest.mark.parametrize("method", ["coherent", "dca"])


def rand(model, truth):
    return regions.rand_indices(model.labels_, truth)[0]


def test_centred_variograms_equal_the_definition():
    obs, edges = field(300, 5), np.array([0, 0.05, 0.2, 0.4])
    centred, distance = sf.centered_variograms(obs, bins=edges), squareform(pdist(positions(obs)))
    halves = np.trapezoid((obs.values[:, None] - obs.values) ** 2, obs.t) / 2
    for k in range(3):
        inside = (distance > edges[k]) & (distance <= edges[k + 1])
        np.testing.assert_array_equal(centred.pairs[:, k], inside.sum(axis=1))
        np.testing.assert_allclose((centred.gamma * centred.pairs).fillna(0)[:, k], (halves * inside).sum(axis=1))


@pytest.mark.parametrize("gaps", [0, 0.3])
def test_the_variogram_is_their_weighted_mean(gaps):
    obs = field(200, 6, gaps=gaps)
    centred, pooled = sf.centered_variograms(obs, drift="height"), sf.variogram(obs, drift="height")
    np.testing.assert_allclose(centred.gamma.weighted(centred.weight).mean("site"), pooled.gamma)
    np.testing.assert_array_equal(centred.pairs.sum("site"), 2 * pooled.pairs)
    np.testing.assert_allclose(centred.lag, pooled.lag)


@pytest.mark.one_in(4)
@pytest.mark.parametrize("name", [*regions.PAPER, *regions.SHAPES])
def test_regions_are_recovered(name):
    cases = [regions.design(name, seed) for seed in (3, 4)]
    scores = [rand(sf.VariogramClustering(3, seed=0).fit(obs), truth) for obs, truth in cases]
    assert np.mean(scores) >= (0.93 if name in regions.PAPER else 0.88)


def test_the_number_the_model_and_the_prototypes():
    obs, truth = regions.design("Paper 1", seed=0)
    model = sf.VariogramClustering(model=["gaussian", "exponential"], restarts=4, seed=0).fit(obs)
    assert model.n_clusters_ == 3
    assert model.selection_.shape == (6, 2)
    assert model.criterion_ == model.selection_.loc[3].min() == model.trace_[-1]
    assert (np.diff(model.trace_) < 0).all()
    assert np.mean(model.labels_ == truth) > 0.97
    true = np.array([5, 10, 15]) ** 2 * (1 - np.exp(-0.1 * np.array([3, 7, 10])))
    np.testing.assert_allclose([each.variogram(0.1) for each in model.prototypes_], true, rtol=0.25)
    assert sf.VariogramClustering(restarts=4, seed=0).fit(obs[:100]).n_clusters_ == 1


def test_the_papers_algorithm_beats_chance_and_reports_its_criterion():
    obs, truth = regions.design("Paper 1", seed=0)
    edges = np.linspace(0, 0.95, 8)
    model = sf.VariogramClustering(3, method="dca", bins=edges, seed=0).fit(obs)
    assert rand(model, truth) > 0.6
    lag, criterion = sf.variogram(obs, bins=edges).lag, 0
    for k, prototype in enumerate(model.prototypes_):
        own = sf.centered_variograms(obs[model.labels_.values == k], bins=edges)
        criterion += float(((own.gamma - prototype.variogram(lag)) ** 2).sum())
    assert model.criterion_ == pytest.approx(criterion) == model.trace_.min()


def test_units_trends_gaps_and_order_change_little():
    obs, truth = regions.design("Concave", seed=0)
    model = sf.VariogramClustering(3, drift=["x", "y"], seed=0)
    labels = model.fit(obs).labels_
    moved = ((obs + 300 * obs.x * obs.t) * 1e-7).assign_coords(x=obs.x * 1000, y=obs.y * 1000)[::-1]
    assert (model.fit(moved).labels_.sortby("site").values == labels.values).mean() > 0.98
    assert rand(model.fit(obs.where(np.random.default_rng(0).uniform(size=obs.shape) > 0.3)), truth) > 0.9
    assert rand(model.fit(sf.smooth(obs, sf.BSpline(20), penalty=0)), truth) > 0.9


@METHODS
def test_no_cluster_is_empty_and_the_seed_repeats(method):
    obs = field(31, 4)
    obs = obs.assign_coords(
        x=obs.x.where(obs.site != 1, obs.x[0].item()), y=obs.y.where(obs.site != 1, obs.y[0].item())
    )
    first, second = (sf.VariogramClustering(6, method=method, restarts=2, seed=1).fit(obs) for _ in range(2))
    assert np.bincount(first.labels_, minlength=6).min() >= 5
    xr.testing.assert_identical(first.labels_, second.labels_)
    assert np.isfinite(first.summary()).all(axis=None)
    assert len(first.plot().axes) == 2


def test_labels_for_new_places():
    obs, _ = regions.design("Paper 1", seed=0)
    model = sf.VariogramClustering(3, restarts=2, seed=0).fit(obs)
    np.testing.assert_array_equal(model.predict(obs), model.labels_)
    assert model.predict({"x": [0.44, 1.55, 9], "y": 0.5}).values.tolist() == [0, 1, 2]
    assert model.predict(sf.grid(obs, size=9)).dims == ("y", "x")


@pytest.mark.parametrize("make", [sf.VariogramClustering, sf.HierarchicalClustering])
def test_bad_input(make):
    with pytest.raises(ValueError, match="Lower n_clusters"):
        make(13).fit(field(12))
    with pytest.raises(ValueError, match="n_clusters"):
        make(0).fit(field(12))
    with pytest.raises(ValueError, match="nothing can be clustered"):
        make(2).fit(0 * field(12) + 3)
    with pytest.raises(ValueError, match="not fitted"):
        make(2).predict(targets())


@pytest.mark.parametrize("rule", ["ward", "average"])
def test_hierarchical_clustering_is_linkage_on_weighted_distances(rule):
    obs, covariance = field(150, 5), sf.Spherical(sill=3, range=0.5, nugget=1)
    rows = obs.values * np.sqrt(np.trapezoid(np.eye(5), obs.t))
    model = sf.HierarchicalClustering(4, linkage=rule, covariance=covariance).fit(obs)
    np.testing.assert_allclose(
        model.linkage_, linkage(pdist(rows) * covariance.variogram(pdist(positions(obs))) / 4, rule)
    )
    assert len(np.unique(model.labels_)) == 4


def test_curves_that_never_overlap_are_named():
    obs = planar(np.random.default_rng(0).uniform(size=(8, 2)), np.random.default_rng(1).normal(size=(8, 4)))
    obs[2, :2] = obs[5, 2:] = np.nan
    with pytest.raises(ValueError, match="site 2, 5 do not overlap"):
        sf.HierarchicalClustering(2).fit(obs)


def test_us_temperature_equals_the_prepared_copy(shared, monkeypatch):
    monkeypatch.setenv("SPFDA_DATA", str(shared / "upstream"))
    theirs = networks.table("us_temperature", "values.csv.gz").sort_values(["site", "year", "month"])
    masked, whole = (sf.datasets.us_temperature(infilled=keep).sortby("site") for keep in (False, True))
    for name in ("tmax", "tmin"):
        np.testing.assert_allclose(whole[name].values.ravel(), theirs[name])
        np.testing.assert_array_equal(masked[name].isnull().values.ravel(), theirs[f"{name}_infilled"] == 1)
    for name in ("site", "lon", "lat", "elevation"):
        np.testing.assert_array_equal(whole[name], theirs[name][::60])


@pytest.mark.parametrize("name", regions.STATIONARY)
@pytest.mark.parametrize("method", ["coherent", "dca"])
def test_a_stationary_field_is_one_region(name, method):
    model = sf.VariogramClustering(method=method, seed=0).fit(regions.one_region(name, 0))
    assert model.n_clusters_ == 1
    assert not model.labels_.any()
