"""Under a cap on memory, work that cannot fit is refused by name, and the remedy works."""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor

import dask
import numpy as np
import pandas as pd
import psutil
import pytest
import xarray as xr
from estimators import network, once
from helpers import field, planar

import spfda as sf

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on the address space")

ROOM = 1e9


def cap():
    process = psutil.Process()
    process.rlimit(psutil.RLIMIT_AS, (int(process.memory_info().vms + ROOM),) * 2)


@pytest.fixture(scope="module")
def capped():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), initializer=cap) as pool:
        yield lambda task, *arguments: pool.submit(task, *arguments).result()


def wide(sites, *shape):
    rng = np.random.default_rng(0)
    obs = planar(rng.uniform(size=(sites, 2)), rng.normal(size=(sites, 6)))
    return obs.expand_dims(time=np.arange(shape[0])) + 0 if shape else obs


def cells():
    return sf.grid(field(), size=2000)


def scattered_rows():
    rows = np.arange(30_000)
    return pd.DataFrame({"site": rows, "x": rows, "y": 0, "t": rows / 7, "value": 1.0})


def soundings(decimals):
    """A million values, each at a height of its own."""
    rng, dims = np.random.default_rng(0), ("site", "time", "obs")
    heights = (np.arange(100) + rng.uniform(0.1, 0.4, size=(20, 500, 100))).round(decimals)
    coords = {name: wide(20)[name] for name in ("site", "x", "y")} | {"time": np.arange(500), "h": (dims, heights)}
    return xr.DataArray(rng.normal(size=heights.shape), coords, dims)


def fit_soundings(decimals):
    return sf.FHDGM(latent=sf.BSpline(10), partitions=2, max_iter=0).fit(soundings(decimals)).loglik_


TOO_LARGE = {
    "one system": (lambda: sf.Kriging(neighbors="all").fit(wide(9000)), "neighbors"),
    "large neighbourhoods": (lambda: sf.Kriging(neighbors=8000).fit(wide(9000)), "neighbors"),
    "a large radius": (lambda: sf.Kriging(radius=2).fit(wide(9000)).predict(wide(5)), "radius"),
    "a kriged field": (lambda: sf.Kriging().fit(field(columns=50)).predict(cells()), "chunks="),
    "inverse distance": (lambda: sf.InverseDistance().fit(field(columns=50)).predict(cells()), "chunks="),
    "a cokriged field": (lambda: sf.Cokriging("a").fit(once(network())).predict(cells()), "chunks="),
    "a drift field": (lambda: sf.DriftKriging("a").fit(once(network())).predict(cells()), "chunks="),
    "a Bayesian field": (
        lambda: sf.BernsteinModel(effect="discrete", draws=10).fit(field(6)).predict(cells()),
        "chunks=",
    ),
    "a space-time field": (lambda: sf.FHDGM("a", max_iter=0).fit(network()).predict(cells()), "chunks="),
    "a space-time fit": (lambda: sf.FHDGM(latent=sf.BSpline(5)).fit(wide(1000, 20)), "partitions="),
    "unshared points": (lambda: fit_soundings(decimals=12), "round the argument"),
    "cokriging": (
        lambda: sf.Cokriging("a", neighbors="all").fit({"a": wide(4000), "b": wide(4000)}),
        "fewer covariates",
    ),
    "a smooth trend": (lambda: sf.DriftKriging("a", neighbors="all").fit({"a": wide(6000)}), "Kriging"),
    "sampling": (lambda: sf.BernsteinModel(effect="discrete", draws=10**7).fit(field()), "draws"),
    "simulation": (lambda: sf.simulate(wide(9000), sf.Exponential(), at=[0, 1], draws=10**5), "draws"),
    "conditional simulation": (lambda: sf.Kriging().fit(field()).simulate(wide(9000), draws=10**4), "draws"),
    "weights": (lambda: sf.Kriging().fit(wide(9000)).weights(wide(5)), "fewer"),
    "a cloud": (lambda: sf.variogram_cloud(wide(9000)), "max_lag"),
    "a hierarchy": (lambda: sf.HierarchicalClustering(2).fit(wide(20_000)), "VariogramClustering"),
    "a weighted mean": (lambda: sf.spatial_mean(wide(9000)), "part of the network"),
    "a grid": (lambda: sf.grid(field(), spacing=1e-5), "spacing"),
    "a table": (lambda: sf.read(scattered_rows(), arg="t", ragged=False), "ragged=True"),
    "smoothed values": (lambda: sf.smooth(wide(9000), sf.BSpline(4))(np.linspace(0, 1, 10**5)), "fewer points"),
}


def attempt(case):
    TOO_LARGE[case][0]()


@pytest.mark.one_in(6)
@pytest.mark.parametrize("case", TOO_LARGE)
def test_refused_before_it_allocates(capped, case):
    with pytest.raises(ValueError, match=f"needs about .* GB.*{TOO_LARGE[case][1]}"):
        capped(attempt, case)


def stream(path):
    model, targets = sf.Kriging(method="trace").fit(field(10, columns=100)), sf.grid(field(), size=900)
    lazy = model.predict(targets, chunks="auto")
    with dask.config.set(scheduler="threads", num_workers=2):
        lazy.to_netcdf(path)
    with xr.open_dataset(path) as written:
        corner = {"x": slice(-3, None), "y": slice(-3, None)}
        xr.testing.assert_allclose(written.isel(corner), model.predict(targets.isel(corner)))
    return lazy.nbytes


@pytest.mark.sweep
def test_a_field_larger_than_memory_is_written(capped, tmp_path):
    assert capped(stream, tmp_path / "field.nc") > ROOM
    (tmp_path / "field.nc").unlink()


def many_sites():
    return int(sf.Kriging(neighbors=30).fit(wide(9000)).predict(wide(500)).sd.count())


@pytest.mark.sweep
def test_the_remedy_for_many_sites_works(capped):
    assert capped(many_sites) == 500 * 6


@pytest.mark.sweep
def test_the_remedy_for_unshared_points_works(capped):
    assert np.isfinite(capped(fit_soundings, 0))
