"""Means over 3,000 polygons: their cost beside that of predicting the grid, and their sd beside joint draws."""

import sys
import time
from functools import partial

import geopandas
import numpy as np
import shapely
import xarray as xr
from threadpoolctl import threadpool_limits

import spfda as sf
from spfda.core.estimator import state_of
from spfda.core.many_regions import Regions

COUNT = 3000
MOST_RATIO = 3
DRAWS = 8000  # with fewer, the noise of heavy-tailed draws alone takes some of the ratios past the target


def districts(cells):
    """A simulated tessellation of the grid, whose polygons crowd around a city."""
    rng = np.random.default_rng(0)
    box = shapely.box(cells.lon.values[0], cells.lat.values[0], cells.lon.values[-1], cells.lat.values[-1])
    country = rng.uniform(box.bounds[:2], box.bounds[2:], (2 * COUNT // 3, 2))
    city = rng.normal([-105, 39.7], 0.3, (COUNT // 3, 2))
    tiles = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(np.vstack([country, city])), extend_to=box))
    return geopandas.GeoDataFrame({"name": range(COUNT)}, geometry=shapely.intersection(tiles, box), crs=4326)


def people_on(cells):
    counts = np.random.default_rng(1).lognormal(3, 1.5, (cells.sizes["lat"], cells.sizes["lon"]))
    return xr.DataArray(counts, {"lat": cells.lat, "lon": cells.lon})


def cpu_time(task):
    times = []
    for _ in range(2):
        start = time.process_time()
        task()
        times.append(time.process_time() - start)
    return min(times)


def sd_over_that_of_draws(model, cells):
    table = districts(cells)
    people = people_on(cells)
    regions = Regions.of(table, state_of(model).space, "name", people, cells)
    used = regions.targets.get("inside", xr.ones_like(people, bool)).values
    batches = [model.simulate(cells, at=7, draws=500, seed=seed).values for seed in range(DRAWS // 500)]
    means = regions.weights @ np.concatenate(batches).reshape(DRAWS, *used.shape)[:, used].T
    found = model.average(table, by="name", weights=people, targets=cells, at=7)
    return found.sd.values.ravel() / means.std(axis=1)


def main():
    obs = sf.datasets.colorado_normals()
    terrain = {"elevation": sf.datasets.colorado_terrain()}
    models = {
        "Temperature, with elevation": sf.Kriging(drift="elevation", progress=False).fit(obs.tmax),
        "Precipitation": sf.Kriging(progress=False).fit(obs.precipitation),
    }
    worst = 0.0
    print("| Model | Cells | By area | Weights on the grid | Weights from a finer raster |\n|---|--:|--:|--:|--:|")
    for name, model in models.items():
        for size in (80, 200):
            cells = sf.grid(obs, size=size, covariates=terrain)
            average = partial(model.average, districts(cells), by="name", targets=cells)
            kinds = [None, people_on(cells), people_on(sf.grid(obs, size=1000))]
            baseline = cpu_time(partial(model.predict, cells))
            ratios = [cpu_time(partial(average, weights=each)) / baseline for each in kinds]
            worst = max(worst, *ratios[:2])  # a raster adds the cost of its own pixels
            count = cells.sizes["lat"] * cells.sizes["lon"]
            print(f"| {name} | {count:,} | {' | '.join(f'{ratio:.1f}' for ratio in ratios)} |")

    print("\n| Model | Least | Median | Greatest |\n|---|--:|--:|--:|")
    farthest = 0.0
    for name, model in models.items():
        ratios = sd_over_that_of_draws(model, sf.grid(obs, size=80, covariates=terrain))
        farthest = max(farthest, np.abs(ratios - 1).max())
        print(f"| {name} | {ratios.min():.2f} | {np.median(ratios):.2f} | {ratios.max():.2f} |")
    return worst <= MOST_RATIO and farthest <= 0.1


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(0 if main() else 1)
