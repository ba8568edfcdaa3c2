"""Rasters in and out, checked with GDAL and with a CF checker."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
import rioxarray  # noqa: F401  (it adds .rio)
import xarray as xr
from pyproj import Transformer

import spfda as sf

NORMALS = sf.datasets.colorado_normals().tmax[::8]
TERRAIN = sf.datasets.colorado_terrain()


def in_utm(obs):
    x, y = Transformer.from_crs(4326, 32613, always_xy=True).transform(obs.lon, obs.lat)
    return sf.read(
        obs.drop_vars(["lon", "lat"]).assign_coords(x=("site", x), y=("site", y)), arg="month", crs=32613
    ).tmax


@pytest.fixture(scope="module", params=[4326, 32613])
def mapped(request):
    obs = NORMALS if request.param == 4326 else in_utm(NORMALS)
    cells = sf.grid(obs, size=14, max_distance=80 if request.param == 4326 else 80e3, covariates={"elevation": TERRAIN})
    return sf.Kriging(drift="elevation").fit(obs), cells, request.param


@pytest.mark.parametrize("form", ["array", "0 to 360", "a.nc", "a.tif", "utm.tif", "utm.nc", "unmasked"])
def test_a_raster_in_any_form_gives_the_same_heights(tmp_path, form):
    plane = TERRAIN.copy(data=(100 * (TERRAIN.lat - 30) + 10 * (TERRAIN.lon + 120)).values).where(
        TERRAIN.lat < 41, -32768
    )
    raster = plane.rename(lon="x", lat="y").rio.write_crs(4326).rio.write_nodata(-32768)
    source = {"array": plane.where(plane > 0), "unmasked": raster}.get(form, tmp_path / form)
    if form == "0 to 360":
        source = plane.where(plane > 0).assign_coords(lon=plane.lon % 360).rename(lon="longitude", lat="latitude").T
    elif "." in form:
        raster = raster.rio.reproject(32613, resampling=rasterio.enums.Resampling.bilinear) if "utm" in form else raster
        raster.rio.to_raster(source) if form.endswith("tif") else raster.to_netcdf(source)
    cells = sf.grid(NORMALS, bounds=(-108, -102, 37.1, 43.1), spacing=0.5, covariates={"height": source})
    assert (cells.inside == (cells.lat < 41)).all()
    np.testing.assert_allclose(
        cells.height, (100 * (cells.lat - 30) + 10 * (cells.lon + 120)).where(cells.inside), atol=0.5
    )


def test_a_raster_supplies_the_stations_that_lack_a_height():
    gappy = NORMALS.assign_coords(elevation=NORMALS.elevation.where(np.arange(len(NORMALS)) > 2))
    found = sf.read(gappy, arg="month", covariates={"elevation": TERRAIN}).elevation
    np.testing.assert_allclose(found[:3], TERRAIN.interp(lon=NORMALS.lon[:3], lat=NORMALS.lat[:3]))
    np.testing.assert_array_equal(found[3:], NORMALS.elevation[3:])


@pytest.mark.parametrize(
    ("raster", "message"),
    [
        (TERRAIN.assign_coords(lon=TERRAIN.lon + 100), "no value at any"),
        (TERRAIN.rename(lon="x", lat="y").drop_attrs(), "no CRS"),
        (TERRAIN.expand_dims(band=2), "several bands"),
        (xr.Dataset({"a": TERRAIN, "b": TERRAIN}), "no variable 'elevation'"),
        ("nothing.tif", "no file"),
        (__file__, "cannot be read as a raster"),
    ],
)
def test_rasters_that_will_not_do(raster, message):
    with pytest.raises(ValueError, match=message):
        sf.grid(NORMALS, covariates={"elevation": raster})


@pytest.mark.one_in(3)
@pytest.mark.parametrize("chunks", [None, 5])
@pytest.mark.parametrize("name", ["map.nc", "map.tif"])
def test_gdal_places_the_map(mapped, tmp_path, name, chunks):
    model, cells, crs = mapped
    sf.write(
        model.predict(cells, chunks=chunks).prediction if "tif" in name else model.predict(cells, chunks=chunks),
        tmp_path / name,
    )
    expected = model.predict(cells).prediction
    north, east = (expected[dim].values for dim in expected.dims[:2])
    half = np.array([east[1] - east[0], north[1] - north[0]]) / 2
    with rasterio.open(tmp_path / name if "tif" in name else f"netcdf:{tmp_path / name}:prediction") as file:
        assert (file.crs.to_epsg(), file.count) == (crs, 12)
        np.testing.assert_allclose(
            file.bounds, [*np.subtract([east[0], north[0]], half), *np.add([east[-1], north[-1]], half)]
        )
        np.testing.assert_allclose(file.read(), expected.values.transpose(2, 0, 1)[:, ::-1])
    assert expected.dims[-1] == "month"


@pytest.mark.sweep
def test_a_cf_checker_finds_no_error(mapped, tmp_path):
    model, cells, _ = mapped
    field = model.predict(cells).assign(probability=model.exceedance(cells, 20))
    sf.write(field, tmp_path / "grid.nc")
    sf.write(
        field.assign_coords(month=pd.date_range("2020", periods=12, freq="MS")).rename(month="date"),
        tmp_path / "dates.nc",
    )
    sf.write(model.predict(NORMALS[:3]), tmp_path / "points.nc")
    checker, files = Path(sys.executable).with_name("compliance-checker"), sorted(tmp_path.glob("*.nc"))
    subprocess.run(
        [checker, "--test=cf:1.10", "--format=json_new", "--output", tmp_path / "report", *files], capture_output=True
    )
    reports = json.loads((tmp_path / "report").read_text()).values()
    assert len(reports) == 3
    assert [
        message for report in reports for check in report["cf:1.10"]["high_priorities"] for message in check["msgs"]
    ] == []


@pytest.mark.one_in(3)
@pytest.mark.parametrize("chunks", [None, 5])
def test_zarr_and_csv_hold_the_same_numbers(mapped, tmp_path, chunks):
    model, cells, _ = mapped
    expected = model.predict(cells).prediction
    for name in ("map.zarr", "map.zarr", "map.csv"):
        sf.write(model.predict(cells, chunks=chunks), tmp_path / name)
    np.testing.assert_allclose(
        xr.open_zarr(tmp_path / "map.zarr", consolidated=False).prediction.transpose(*expected.dims), expected
    )
    np.testing.assert_allclose(
        pd.read_csv(tmp_path / "map.csv").prediction, expected.values[cells.inside.values].ravel()
    )


def test_text_stays_text_and_is_never_a_formula(tmp_path):
    labels = ["=1+1", "+1", "-x", "@SUM(A1)", " =1", "007", "Zürich"]
    obs = NORMALS[:7].assign_coords(site=labels).rename("=µg/m³") - 10
    for name in ("a.csv", "a.nc", "a.zarr"):
        sf.write(obs, tmp_path / name)
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text(encoding="utf-8").splitlines()))
    assert [row["site"] for row in rows[::12]] == [*("'" + each for each in labels[:5]), *labels[5:]]
    np.testing.assert_allclose([float(row["'=µg/m³"]) for row in rows], obs.values.ravel())
    for back in (xr.load_dataset(tmp_path / "a.nc"), xr.open_zarr(tmp_path / "a.zarr", consolidated=False)):
        assert back.site.values.tolist() == labels
        assert set(back) - {"spatial_ref"} == {"_µg_m³"}  # Zarr lists variables in no fixed order


@pytest.mark.parametrize("name", ["a.nc", "a.tif", "a.zarr", "a.csv"])
def test_a_failure_leaves_the_earlier_file(tmp_path, name):
    def broken(block):
        raise OSError("The disk is full.")

    sf.write(TERRAIN[:4, :4], tmp_path / name)
    before = {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}
    with pytest.raises(OSError, match="disk is full"):
        sf.write(
            TERRAIN.copy(data=TERRAIN.chunk(50).data.map_blocks(broken, dtype=float, meta=np.empty(0))), tmp_path / name
        )
    assert {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")} == before


def test_what_cannot_be_written(tmp_path):
    (tmp_path / "folder.zarr").mkdir()
    for field, name, message in [
        (NORMALS, "a.tif", "regular grid"),
        (TERRAIN[:, [0, 1, 5]], "a.tif", "even steps"),
        (TERRAIN, "a.png", "which format"),
        (TERRAIN, "folder.zarr", "cannot be written"),
        (sf.Kriging(), "a.nc", "save"),
    ]:
        with pytest.raises(ValueError, match=message):
            sf.write(field, tmp_path / name)
