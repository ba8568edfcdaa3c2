"""The command, run as a user runs it."""

import os
import subprocess
import sys

import geopandas
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import xarray as xr
from helpers import field, targets

import spfda as sf
from spfda.__main__ import main


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    field(gaps=0.1).to_dataframe().assign(other=np.arange(320)).to_csv("data.csv")
    return tmp_path


@pytest.mark.sweep
def test_colorado_by_default(folder):
    run = subprocess.run([sys.executable, "-m", "spfda"], capture_output=True, text=True)
    assert run.returncode == 0
    assert "spfda:" not in run.stderr
    assert "inverse distance" in run.stdout
    result = xr.load_dataset(folder / "kriged.nc")
    assert result.prediction.dims == ("month", "lat", "lon")
    assert result.prediction.attrs["units"] == "degC"
    assert result.leave_one_out_rmse < 1  # which takes the elevation
    assert f"{result.leave_one_out_rmse:.3f}" in run.stdout
    assert plt.imread(folder / "kriged.png").std() > 0.1


def test_a_wide_spreadsheet_with_its_own_stations(folder, capsys):
    obs = field(gaps=0.1).assign_coords(t=pd.date_range("2024-03-01", periods=8))
    obs.to_pandas().T.to_csv("wide.csv", sep=";", decimal=",", na_rep="-99", date_format="%d.%m.%Y")
    obs.site.coords.to_dataset().to_dataframe().to_csv("stations.csv")
    arguments = ["wide.csv", "--arg", "t", "--stations", "stations.csv", "--targets", "stations.csv"]
    assert main(arguments) == 1
    assert "--dayfirst or --no-dayfirst" in capsys.readouterr().err
    assert main([*arguments, "--dayfirst", "--na-values", "-99"]) == 0
    np.testing.assert_allclose(obs * 0 + xr.load_dataset(folder / "kriged.nc").prediction.values, obs, atol=1e-6)


def test_the_chance_of_exceeding_a_value_and_the_bands(folder, capsys):
    targets().to_csv("targets.csv", index=False)
    arguments = ["data.csv", "--arg", "t", "--value", "value", "--targets", "targets.csv"]
    assert main([*arguments, "--above", "22", "--bounds", ",25"]) == 0
    printed, result = capsys.readouterr(), xr.load_dataset(folder / "kriged.nc")
    assert "50% band covers" in printed.out
    assert "lie outside --bounds=,25" in printed.err
    with pytest.warns(sf.SpfdaWarning, match="lie outside"):
        expected = sf.Kriging(bounds=(None, 25)).fit(field(gaps=0.1)).exceedance(targets(), 22)
    np.testing.assert_allclose(result.probability, expected, atol=1e-5)
    assert result.upper.max() == 25
    assert main([*arguments, "--no-calibrate"]) == 0
    assert "upper" not in xr.load_dataset(folder / "kriged.nc")


def test_a_file_gives_what_the_library_gives(folder):
    targets().to_csv("targets.csv", index=False)
    arguments = "data.csv --arg t --value value --drift height --targets targets.csv --out a/b.1"
    assert main(arguments.split()) == 0
    expected = sf.Kriging(drift="height").fit(field(gaps=0.1)).predict(targets())
    np.testing.assert_allclose(xr.load_dataset(folder / "a" / "b.1.nc").prediction, expected.prediction)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("nothing.csv --arg t", "no file"),
        ("data.csv", "arg"),
        ("data.csv --arg day", "no column 'day'"),
        ("data.csv --arg t", "--value"),
        ("data.csv --arg t --value value --drift height", "--targets"),
        ("data.csv --arg t --value value --at noon", "--at noon"),
        ("data.csv --arg t --value value --at 7", "outside"),
        ("data.csv --arg t --value value --out data.csv/x", "data.csv"),
        ("kriged.nc", "overwrite the input"),
        ("--value wind", "'tmin'"),
        ("--colour", "--help"),
        ("--bounds 5", "--bounds takes"),
    ],
)
def test_errors_are_one_line_and_spoil_nothing(folder, capsys, arguments, message):
    (folder / "kriged.nc").write_text("earlier result")
    assert main(arguments.split()) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert (folder / "kriged.nc").read_text() == "earlier result"


def test_a_raster_a_boundary_and_a_model_that_is_used_again(folder):
    sf.write(sf.datasets.colorado_terrain(), "dem.tif")
    sf.write(sf.datasets.colorado_normals().tmax[::6].drop_vars("elevation"), "normals.csv")
    triangle = shapely.Polygon([(-108, 38), (-104, 38), (-104, 40)])
    geopandas.GeoSeries([triangle], crs=4326).to_crs(32613).to_file("border.gpkg")
    common = ["--covariate", "elevation=dem.tif", "--boundary", "border.gpkg"]
    assert main(["normals.csv", "--arg", "month", *common, "--save-model", "model.nc"]) == 0
    assert main(["--model", "model.nc", *common, "--out", "again.tif"]) == 0
    first = xr.load_dataset("kriged.nc").prediction
    assert 0.48 < first.notnull().mean() < 0.52
    assert sf.load("model.nc").drift == ["elevation"]
    with rasterio.open("again.tif") as file:
        np.testing.assert_allclose(file.read()[:12, ::-1], first)


@pytest.mark.sweep
def test_an_old_console_and_a_slash_in_a_name(folder):
    table = pd.read_csv("data.csv").rename(columns={"value": "PM₂.₅ (µg/m³)", "t": "t/h", "height": "height/m"})
    table.to_csv("data.csv", index=False)
    command = [
        sys.executable,
        "-m",
        "spfda",
        "data.csv",
        "--arg",
        "t/h",
        "--value",
        "PM₂.₅ (µg/m³)",
        "--targets",
        "places.csv",
    ]
    table[["x", "y", "height/m"]][::40].to_csv("places.csv", index=False)
    run = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp437"})
    assert (run.returncode, run.stdout[:5]) == (0, b"PM?.?")
    assert xr.load_dataset("kriged.nc").prediction.dims == ("site", "t_h")


@pytest.mark.parametrize(
    "arguments", ["--out data.csv/x", "--save-model kriged.nc", "--save-model .", f"--out {'x' * 300}"]
)
def test_the_names_of_the_outputs_are_checked_before_any_work(capsys, arguments):
    assert main(arguments.split()) == 1
    assert capsys.readouterr().out == ""
