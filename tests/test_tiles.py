"""Tiles give the textbook's answers for their own systems, and nearly those of one system of all sites."""

import numpy as np
import pytest
import xarray as xr
from helpers import JOINT, field, mixture, targets
from scipy.spatial.distance import cdist

import spfda as sf
from spfda.core import work
from spfda.core.geometry import Space
from spfda.dependence.pairs import Network
from spfda.solvers.tiles import TiledSolver, Tiles

MODEL = sf.Exponential(sill=0.8, range=0.3, nugget=0.2)


def dense(network, rows, column, point):
    """Simple kriging from the observed `rows`, with a mean that has the prior variance one."""
    rows = rows[~np.isnan(network.values[rows, column])]
    c = 0.8 * np.exp(-cdist(network.points[rows], [point])[:, 0] / 0.3) + 1
    weights = np.linalg.solve(0.8 * np.exp(-cdist(*[network.points[rows]] * 2) / 0.3) + 0.2 * np.eye(len(rows)) + 1, c)
    return weights @ network.values[rows, column], 2 - weights @ c


@pytest.mark.parametrize("gaps", [0, 0.1, 0.6])
def test_a_tile_equals_the_dense_solution(gaps):
    obs, points = field(300, gaps=gaps) - 22, targets()[["x", "y"]].to_numpy()
    obs[:, 0] = obs[:, 0].where((obs.x < 0.3) | (gaps == 0))  # whole tiles are empty
    network = Network(Space(("x", "y")), np.column_stack([obs.x, obs.y]), np.ones((300, 1)), obs.values, np.ones(8))
    solver = TiledSolver(MODEL, network, tiles := Tiles(network.points, 16))
    values, variances = np.broadcast_arrays(*solver.krige(points, np.ones((12, 1))))
    expected = np.array(
        [
            [dense(network, tiles.members[k], c, p) for c in range(8)]
            for k, p in zip(tiles.of_points(points), points, strict=True)
        ]
    )
    np.testing.assert_allclose(values, expected[..., 0], atol=1e-9)
    np.testing.assert_allclose(np.sqrt(variances / expected[..., 1]).mean(), 1, atol=0.03 if gaps else 1e-9)
    sites = np.arange(0, 300, 30)
    expected = [
        [dense(network, np.setdiff1d(tiles.members[tiles.of_site[k]], k), c, network.points[k]) for c in range(8)]
        for k in sites
    ]
    np.testing.assert_allclose(np.stack(np.broadcast_arrays(*solver.leave_one_out(sites)), -1), expected, atol=1e-9)


@pytest.fixture(scope="module")
def large():
    return field(2100, gaps=0.1)


@pytest.mark.sweep
def test_a_large_network_answers_alike_however_it_is_asked(large, tmp_path):
    model, places = sf.Kriging(drift="height").fit(large[:2050]), large[2050:]
    found = model.predict(places)
    sf.save(model, tmp_path / "model.nc")
    for other in (model.predict(places, chunks=20).compute(), sf.load(tmp_path / "model.nc").predict(places)):
        xr.testing.assert_allclose(other, found, rtol=1e-6)
    exact = sf.Kriging(drift="height", neighbors=40, calibrate=False).fit(large[:2050]).predict(places)
    assert (found.prediction - places).std() < 1.03 * (exact.prediction - places).std()
    np.testing.assert_allclose(model.predict(large[:20]).prediction.where(large[:20].notnull()), large[:20], atol=1e-6)
    assert (model.average(places).sd < found.sd.mean("site")).all()
    assert model.simulate(places, draws=20, seed=0).std("draw").values.mean() == pytest.approx(
        float(found.sd.mean()), rel=0.2
    )


@pytest.mark.parametrize("hide", ["site", "response"])
def test_cokriging_in_tiles_is_close_to_one_system(hide):
    data = mixture(300, 5, absent=0.3, gaps=0.1)
    models = [sf.Cokriging("a", covariance=JOINT, neighbors=each) for each in (20, "all")]
    results = [(sf.cross_validate(each, data, hide=hide), each.fit(data).predict(targets())) for each in models]
    for tiled, whole in zip(*results, strict=True):
        assert abs((tiled.prediction - whole.prediction) / whole.sd).mean() < 0.04
        assert abs(tiled.sd / whole.sd - 1).mean() < 0.01


@pytest.mark.one_in(2)
@pytest.mark.parametrize("model", [sf.Cokriging("a"), sf.DriftKriging("a", surface=4)], ids=repr)
def test_several_variables_on_a_large_network(large, model, tmp_path):
    data = xr.Dataset({"a": large, "b": large + np.random.default_rng(1).normal(0, 0.3, large.shape)})
    sf.save(model.fit(data.isel(site=slice(2050))), tmp_path / "model.nc")
    hidden = data.isel(site=slice(2050, None))
    alone, informed = (sf.load(tmp_path / "model.nc").predict(each) for each in (hidden.drop_vars("b"), hidden))
    xr.testing.assert_allclose(alone, model.predict(hidden.drop_vars("b")), rtol=1e-6)
    assert (informed.prediction - hidden.a).std() < 0.6 * (alone.prediction - hidden.a).std()
    assert 0.88 < ((alone.lower < hidden.a) & (hidden.a < alone.upper)).sum() / hidden.a.count() < 1


@pytest.mark.parametrize(
    ("membership", "folder", "limit", "usage", "cache"),
    [
        ("0::/slurm/job/step", "", "memory.max", "memory.current", "inactive_file"),
        (
            "5:cpu:/x\n4:memory:/slurm/job/step",
            "memory",
            "memory.limit_in_bytes",
            "memory.usage_in_bytes",
            "total_inactive_file",
        ),
    ],
)
def test_a_limit_on_a_group_above_the_process_is_seen(tmp_path, membership, folder, limit, usage, cache):
    (tmp_path / "own").write_text(membership)
    (step := tmp_path / folder / "slurm" / "job" / "step").mkdir(parents=True)
    assert work.room_in_groups(tmp_path / "own", tmp_path) == np.inf
    (step / limit).write_text(str(2**63) if folder else "max")
    for name, text in {limit: "9000", usage: "5000", "memory.stat": f"anon 4000\n{cache} 1000\n"}.items():
        (step.parent / name).write_text(text)
    assert work.room_in_groups(tmp_path / "own", tmp_path) == 5000


def test_threads_are_used_where_blas_cannot_be_asked(monkeypatch):
    monkeypatch.setattr(work, "_blas", lambda: work.ThreadpoolController().select(user_api="none"))
    monkeypatch.setattr(work.os, "sched_getaffinity", lambda _: range(6), raising=False)
    for stated, expected in [("", 6), ("3", 3)]:
        monkeypatch.setenv("OMP_NUM_THREADS", stated)
        with work.serial_blas() as threads:
            assert threads == expected
