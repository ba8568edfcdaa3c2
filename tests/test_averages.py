"""Means over regions, against dense solutions and against draws."""

from functools import partial

import geopandas
import numpy as np
import pytest
import shapely
import xarray as xr
from estimators import PLACES, network, once
from scipy.spatial.distance import cdist
from test_bands import MODELS, fitted

import spfda as sf

pytestmark = pytest.mark.filterwarnings("ignore::spfda.SpfdaWarning")

CELLS = sf.grid(PLACES, size=6)
GIVEN = sf.Exponential(sill=2, range=0.4, nugget=0.5)


@pytest.mark.parametrize("neighbors", [None, 22])
def test_a_block_is_kriged_as_in_the_textbook(neighbors):
    obs = once(network()).a[:, :2].copy()
    obs[:9, 1] = np.nan
    model = sf.Kriging(covariance=GIVEN, neighbors=neighbors).fit(obs)
    cells, sites = np.dstack(np.meshgrid(CELLS.x, CELLS.y)).reshape(-1, 2), np.column_stack([obs.x, obs.y])
    mean, sd = model.average(CELLS), model.predict(CELLS).sd
    for column, seen in enumerate(obs.notnull().values.T):
        every, count = np.vstack([sites[seen], cells]), seen.sum()
        c = 2 * np.exp(-cdist(every, every) / 0.4) + 0.5 * np.eye(len(every))
        system = np.block([[c[:count, :count], np.ones((count, 1))], [np.ones((1, count)), 0]])
        weights = np.linalg.solve(system, np.vstack([c[:count, count:], np.ones(len(cells))]))[:-1]
        errors = np.vstack([-weights, np.eye(len(cells))])
        covariance, tolerance = errors.T @ c @ errors, 1e-8 if neighbors is None else 0.01
        np.testing.assert_allclose(mean.prediction[column], (obs.values[seen, column] @ weights).mean(), tolerance)
        reduction = np.sqrt(covariance.mean()) / np.sqrt(covariance.diagonal()).mean()
        np.testing.assert_allclose(mean.sd[column] / sd[..., column].mean(), reduction, tolerance)


@pytest.mark.one_in(5)
@pytest.mark.parametrize(
    ("model", "data", "options"),
    [
        (sf.Kriging(calibrate=False), once(network(40)).a, {}),
        (sf.Kriging(), once(network(40)).a, {}),
        (sf.Kriging(log=True, calibrate=False), once(network(40)).a, {}),
        (
            sf.FHDGM(latent=sf.Bernstein(2), calibrate=False, standardize=True),
            network().a,
            {"time": [3, 9], "noise": True},
        ),
        (
            sf.BernsteinModel(effect="discrete", degree=1, chains=2, draws=500, seed=0),
            once(network()).a,
            {"noise": True},
        ),
    ],
    ids=["textbook", "calibrated", "log", "f-HDGM", "Bernstein"],
)
def test_means_and_whole_curves_agree_with_draws(model, data, options):
    draws = model.fit(data).simulate(CELLS, draws=4000, seed=1, **options)
    curves, mean = draws.mean(["x", "y"]), model.average(CELLS, **options)
    np.testing.assert_allclose(mean.sd, curves.std("draw"), rtol=0.08)
    assert (abs(mean.prediction - curves.mean("draw")) < 0.15 * mean.sd).all()
    overall = model.average(CELLS, over_argument=True, **options)
    np.testing.assert_allclose(overall.prediction, mean.prediction.mean("t"))
    np.testing.assert_allclose(overall.sd, curves.mean("t").std("draw"), rtol=0.1)
    for band, truth in [(model.average, curves), (model.predict, draws)]:
        whole = band(CELLS, simultaneous=True, **options)
        most = 0.985 if getattr(model, "calibrate", False) is None and truth is curves else 0.97  # widened on purpose
        assert 0.93 < ((whole.lower < truth) & (truth < whole.upper)).all("t").mean() < most


@pytest.mark.one_in(4)
@pytest.mark.parametrize("name", MODELS)
def test_the_mean_of_one_place_is_its_prediction_and_a_region_is_surer(name):
    model = fitted(name)
    one, point = model.average(PLACES[1:2]), model.predict(PLACES[1:2]).squeeze("site")
    np.testing.assert_allclose(one.prediction, point.prediction)
    np.testing.assert_allclose(one.sd, point.sd, rtol=0.1 if "local" in name or "partitioned" in name else 1e-6)
    region = model.average(shapely.box(0.1, 0.1, 0.9, 0.9), targets=CELLS if name == "Bernstein" else None)
    assert region.sd.mean() < 0.7 * one.sd.mean()
    assert ((region.lower >= 0) & (region.lower <= region.prediction) & (region.prediction < region.upper)).all()


def test_a_region_can_be_given_in_many_ways():
    tmax = sf.datasets.colorado_normals().tmax[::3]
    model, corners = sf.Kriging().fit(tmax), [(-107, 38), (-103, 38), (-104, 40.5)]
    cells, outline = sf.grid(tmax, size=90), shapely.Polygon(corners)
    mask = xr.apply_ufunc(partial(shapely.contains_xy, outline), cells.lon, cells.lat).T
    projected = geopandas.GeoDataFrame(geometry=[outline.segmentize(0.1)], crs=4326).to_crs(32613)
    expected, field = model.average(cells.assign_coords(inside=mask)), model.predict(cells)
    area = np.cos(np.radians(cells.lat)) * mask
    np.testing.assert_allclose(expected.prediction, field.prediction.weighted(area).mean(["lat", "lon"]))
    assert expected.upper.units == "°C"
    for same in model.average(mask), model.average(outline, targets=cells):
        xr.testing.assert_allclose(same, expected)
    for region in corners, outline, projected:
        np.testing.assert_allclose(model.average(region).prediction, expected.prediction, atol=0.05)
        np.testing.assert_allclose(model.average(region).sd, expected.sd, rtol=0.06)


def test_a_single_value_for_each_site():
    mean = (
        sf.Kriging().fit(once(network()).a[:, 0].drop_vars("t")).average(CELLS, over_argument=True, simultaneous=True)
    )
    assert mean.lower.item() < mean.prediction.item() < mean.upper.item()


@pytest.mark.parametrize(
    ("region", "options", "message"),
    [
        ("Weld County", {}, "shapely"),
        (shapely.LineString([(-105, 39), (-104, 40)]), {}, "no area"),
        (shapely.box(4e5, 43e5, 5e5, 44e5), {}, "not degrees"),
        (shapely.box(-105, 39, -104, 40), {}, "'elevation' is needed"),
        (shapely.box(5, 39, 6, 40), {"targets": {"lon": -105, "lat": 39}}, "None of the targets"),
        ({"lon": -105, "lat": 39}, {"targets": {"lon": -105, "lat": 39}}, "cells of its own"),
    ],
)
def test_bad_regions(region, options, message):
    model = sf.Kriging(drift="elevation").fit(sf.datasets.colorado_normals().tmax[::8])
    with pytest.raises(ValueError, match=message):
        model.average(region, **options)
