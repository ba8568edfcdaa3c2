"""Lazy fields and a loopback cluster give the answers of one process."""

import warnings

import numpy as np
import psutil
import pytest
import space_time
import xarray as xr
from distributed import Client, LocalCluster, SchedulerPlugin
from helpers import field, mixture, targets
from threadpoolctl import threadpool_info, threadpool_limits

import spfda as sf
from spfda.core.work import Batch
from spfda.fhdgm import maximisation

LATENT = sf.Bernstein(1, domain=(0, 1))
TRUTH = {"g": [0.5, 0.3], "v": [1, 0.5], "range": [0.3, 0.2], "beta": [[1, 2], [0.5, -1]], "log_noise": [-1, -2]}
PROFILES = space_time.simulated(32, 12, LATENT, TRUTH, points=5, gaps=0.1)


def assert_same(ours, theirs):
    xr.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=1e-12)
    xr.testing.assert_identical(xr.zeros_like(ours), xr.zeros_like(theirs))


@pytest.mark.one_in(3)
@pytest.mark.parametrize(
    ("model", "data"),
    [
        (sf.Kriging(log=True), field(gaps=0.1)),
        (sf.Kriging(neighbors=8), field()),
        (sf.InverseDistance(), field()),
        (sf.Cokriging("a", surface=4), mixture(30, 5)),
        (sf.DriftKriging("a"), mixture(30, 5)),
        (sf.BernsteinModel(effect="discrete", chains=2, draws=600, seed=0), field(8)),
    ],
    ids=["kriging", "local", "inverse distance", "cokriging", "drift", "Bernstein"],
)
@pytest.mark.filterwarnings("ignore::spfda.SpfdaWarning")
def test_a_lazy_field_is_the_eager_one(model, data):
    model.fit(data)
    cells = sf.grid(data, bounds=(0, 2, 0, 1), size=12, max_distance=0.2)
    for places, chunks in [(cells, 4), (cells, {"y": 5, "t": 1}), (targets(), 5), (targets(), "auto")]:
        lazy = model.predict(places, at=[0.2, 0.7], noise=True, chunks=chunks)
        assert all(each.chunks for each in lazy.values())
        assert_same(lazy.compute(), model.predict(places, at=[0.2, 0.7], noise=True))


def test_every_block_of_cokriging_sees_the_covariates_of_all_targets():
    data = mixture(40, 5)
    model, new = sf.Cokriging("a").fit(data.isel(site=slice(30))), data.isel(site=slice(30, None))
    assert_same(model.predict(new, chunks=3).compute(), model.predict(new))


@pytest.mark.parametrize("partitions", [None, 4])
def test_a_lazy_space_time_field(partitions):
    model = space_time.simulation_model(LATENT, partitions=partitions, neighbors=partitions).fit(PROFILES)
    cells = sf.grid(PROFILES, size=9)
    cells = cells.assign(w=cells.x * cells.y + PROFILES.time).chunk(x=4)
    lazy = model.predict(cells, chunks={"x": 2, "y": 5, "time": 7})
    assert lazy.chunksizes["time"] == (7, 5)
    assert_same(lazy.compute(), model.predict(cells.compute()))


@pytest.mark.parametrize("name", ["field.zarr", "field.nc"])
def test_a_lazy_field_streams_to_disk_and_outlives_a_new_fit(tmp_path, name):
    obs = sf.datasets.colorado_normals()
    model, cells = sf.Kriging().fit(obs.tmax), sf.grid(obs, size=30, max_distance=30)
    lazy, expected = model.predict(cells, chunks=12), model.predict(cells)
    model.fit(obs.tmin)
    lazy.to_zarr(tmp_path / name, consolidated=False) if "zarr" in name else lazy.to_netcdf(tmp_path / name)
    options = {"engine": "zarr", "consolidated": False} if "zarr" in name else {}
    assert_same(xr.load_dataset(tmp_path / name, **options), expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"chunks": 0}, "at least 1"),
        ({"chunks": "big"}, "auto"),
        ({"chunks": {"lon": 5}}, "chunks names 'lon'"),
        ({"chunks": 5, "at": [9]}, "outside"),
    ],
)
def test_mistakes_show_before_any_block_is_computed(options, message):
    with pytest.raises(ValueError, match=message):
        sf.Kriging().fit(field()).predict(targets(), **options)


def test_without_dask_the_remedy_is_named(monkeypatch):
    monkeypatch.setattr("spfda.distributed.lazy.find_spec", lambda _: None)
    with pytest.raises(ValueError, match=r"\[dask\]"):
        sf.Kriging().fit(field()).predict(targets(), chunks=5)
    with pytest.raises(ValueError, match="distributed.Client"):
        sf.cross_validate(sf.Kriging(), field(), client="tcp://127.0.0.1:1")


def blas_threads(_=None):
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}


def test_local_parts_do_not_oversubscribe_blas():
    with threadpool_limits(2):
        assert Batch(list(range(4))).map(blas_threads).gather() == [{1}] * 4
        assert blas_threads() == {2}


@pytest.fixture
def client(tmp_path):
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        yield client


class Computed(SchedulerPlugin):
    """Counts how often each task without inputs, which is data from the client, has been run."""

    def __init__(self, scheduler):
        self.tasks, self.sent, self.workers = scheduler.tasks, [], set()

    def transition(self, key, start, finish, *args, **kwargs):
        if (start, finish) == ("processing", "memory"):
            self.sent += [key] * (not self.tasks[key].dependencies)
            self.workers |= {worker.address for worker in self.tasks[key].who_has}


@pytest.mark.sweep
def test_a_cluster_gives_the_serial_results(client, tmp_path):
    client.cluster.scheduler.add_plugin(computed := Computed(client.cluster.scheduler))
    serial = space_time.simulation_model(LATENT, partitions=4).fit(PROFILES)
    spread = space_time.simulation_model(LATENT, partitions=4).fit(PROFILES, client=client)
    assert_same(spread.params_, serial.params_)
    assert (len(computed.sent), len(computed.workers)) == (4, 2)

    rng = np.random.default_rng(0)
    for model, data in [
        (serial, PROFILES),
        (sf.Kriging(), field()),
        (sf.BernsteinModel(effect="discrete", draws=50, seed=rng), field(9)),
    ]:
        with warnings.catch_warnings(action="ignore"):
            assert_same(sf.cross_validate(model, data, folds=3, client=client), sf.cross_validate(model, data, folds=3))

    with pytest.warns(sf.SpfdaWarning, match="EM stopped"):
        sf.cross_validate(space_time.simulation_model(LATENT, max_iter=1), PROFILES, folds=2, client=client)
    with pytest.raises(ValueError, match="Without site .* cannot be fitted"):
        sf.cross_validate(sf.DriftKriging("a"), mixture(7, 4), folds=2, client=client)

    model, cells = sf.Kriging().fit(field()), sf.grid(field(), size=20)
    model.predict(cells, chunks=7).to_netcdf(tmp_path / "field.nc")
    assert_same(xr.load_dataset(tmp_path / "field.nc"), model.predict(cells))


def test_a_fit_survives_the_loss_of_a_worker(client, monkeypatch):
    serial = space_time.simulation_model(LATENT, partitions=4).fit(PROFILES)
    moved, rounds = maximisation.Iterate.moved, []

    def moved_with_a_loss(self, step):
        rounds.append(iterate := moved(self, step))
        if len(rounds) == 3:  # between an E-step and the use of its states, which die with the worker
            address = client.who_has(iterate.passes.items[:1])[iterate.passes.items[0].key][0]
            nanny = next(each for each in client.cluster.workers.values() if each.worker_address == address)
            psutil.Process(nanny.pid).kill()
        return iterate

    monkeypatch.setattr(maximisation.Iterate, "moved", moved_with_a_loss)
    spread = space_time.simulation_model(LATENT, partitions=4).fit(PROFILES, client=client)
    assert len(rounds) > 3
    assert_same(spread.params_, serial.params_)
    np.testing.assert_allclose(spread.trace_.loglik, serial.trace_.loglik, rtol=1e-12)
