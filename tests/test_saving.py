"""A saved model comes back whole, today and from every earlier release; a bad file is refused by name."""

import json
import pickle
import re
from copy import copy, deepcopy
from pathlib import Path

import h5netcdf
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from estimators import PLACES
from saved_models import (
    CHECKSUMS,
    CURVES,
    DATA,
    FOLDER,
    MODELS,
    ODDITIES,
    ON_EARTH,
    answers,
    checksum_line,
    fitted,
    places_for,
)

import spfda as sf
from spfda.storage import groups, saving
from spfda.storage.format_1 import checksum_1

RELEASED = sorted(FOLDER.glob("format_*/*.nc"))
SOURCE = "".join(path.read_text(encoding="utf-8") for path in Path(sf.__file__).parent.rglob("*.py"))
PRIVATE_CLASSES = set(re.findall(r"^class (\w+)", SOURCE, re.MULTILINE)) - set(sf.__all__)


def contents(path):
    """Every group of a file, as xarray reads it."""
    with xr.open_datatree(path, engine="h5netcdf") as tree:
        return {group.path: group.to_dataset().load() for group in tree.subtree}


def assert_same_answers(back, model):
    assert type(back) is type(model)
    assert {key for key in vars(model) if not key.startswith("_")} <= set(dir(back))
    np.testing.assert_allclose(answers(back), answers(model), rtol=1e-9, atol=1e-10)
    if hasattr(model, "predict"):
        places = places_for(model)
        xr.testing.assert_identical(back.predict(places).round(6), model.predict(places).round(6))


def rewritten(path, change):
    """Change the tree in a file, and give it a valid checksum again."""
    with h5netcdf.File(path) as file:
        root = groups.read_group(file)
    del root.attrs["sha256"]
    change(root)
    root.attrs["sha256"] = groups.checksum(root)
    with h5netcdf.File(path, "w") as file:
        groups.write_group(root, file)


@pytest.fixture
def saved(tmp_path):
    sf.save(fitted("kriging"), path := tmp_path / "model.nc")
    return path


@pytest.mark.parametrize("name", MODELS)
def test_a_loaded_model_answers_the_same_and_xarray_reads_its_file(tmp_path, name):
    sf.save(model := fitted(name), tmp_path / "a.nc")
    assert_same_answers(sf.load(tmp_path / "a.nc"), model)
    found = contents(tmp_path / "a.nc")
    assert {path.split("/")[1] for path in found} <= {"", "data", "settings", "estimates"}
    text = " ".join(f"{path} {group.attrs} {list(group.variables)}" for path, group in found.items())
    assert not set(re.findall(r"\w+", text)) & PRIVATE_CLASSES


def test_the_file_holds_the_data_the_settings_and_the_estimates(saved):
    found, model = contents(saved), fitted("kriging")
    xr.testing.assert_allclose(found["/data/curves"].a, CURVES)
    assert found["/settings"].attrs["components"] == 1
    assert found["/estimates/parts/1/covariance"]["range"].item() == model.summary()["range"].iloc[0]


@pytest.mark.parametrize("name", ["kriging", "cokriging", "drift_kriging", "fhdgm", "bernstein", "inverse_distance"])
def test_settings_that_change_after_the_fit_change_no_result(tmp_path, name):
    changes = {"log": name != "kriging", "metric": "great_circle", "covariates": ["c"], "power": 1, "drift": None}
    model = copy(fitted(name))
    model.set_params(**{key: value for key, value in changes.items() if key in model.get_params()})
    sf.save(model, tmp_path / "a.nc")
    assert_same_answers(sf.load(tmp_path / "a.nc"), fitted(name))


@pytest.mark.parametrize("path", sorted(FOLDER.glob("format_1/*.nc")), ids=lambda path: path.stem)
def test_an_old_file_can_be_saved_in_the_present_format(tmp_path, path):
    sf.save(model := sf.load(path), tmp_path / "a.nc")
    assert_same_answers(sf.load(tmp_path / "a.nc"), model)


def test_any_labels_come_back_as_they_were(tmp_path):
    coords = {
        "NO2/NOx": np.linspace(0, 1, 14, dtype=np.float16),
        "NO2_NOx": np.arange(14, dtype=np.uint8),
        "opened on": pd.to_datetime(["1890-01-02", None] * 7).to_numpy("datetime64[s]"),
        "delay": pd.to_timedelta(range(14), "min").to_numpy(),
        "note": np.array(["=1+1", None, 3, np.nan, "", "a\0b", b"x"] * 2, object),
        "empty": [""] * 14,
        "urban": np.arange(14) < 3,
        7: np.array([b"ab"] * 14),
    }
    attrs = {"scale_factor": 10, "_FillValue": -9, "units": "mm since dawn", "coordinates": "none", 3: "", "n": np.nan}
    obs = CURVES.assign_coords({name: ("site", values, {"a/b": 1}) for name, values in coords.items()})
    obs = obs.assign_coords(source="météo", made=np.datetime64("2020-01-02", "s")).assign_attrs(attrs)
    for name in ("µg/m³", None, "height"):
        (curves := sf.smooth(obs, sf.Fourier(3))).observed.name = name
        sf.save(curves, tmp_path / "a.nc")
        back = sf.load(tmp_path / "a.nc").observed
        xr.testing.assert_identical(back, curves.observed)
        assert [back[key].dtype for key in coords] == [obs[key].dtype for key in coords]
    assert contents(tmp_path / "a.nc")["/data"]["opened_on"].dt.year[0] == 1890


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_the_files_of_every_release_open(path):
    np.testing.assert_allclose(answers(sf.load(path)), np.loadtxt(path.with_suffix(".txt")), rtol=1e-8, atol=1e-9)


def test_no_released_file_has_been_rewritten_or_removed():
    assert {checksum_line(path) for path in RELEASED} == set(CHECKSUMS.read_text().splitlines())


def test_every_estimator_has_a_test_file_of_the_present_format():
    kinds = {type(sf.load(path)) for path in RELEASED if path.parent.name == f"format_{saving.FORMAT}"}
    assert {getattr(sf, name) for name in sf.__all__ if hasattr(getattr(sf, name), "fit")} <= kinds


def test_labels_and_attributes_come_back_as_they_were():
    curves = sf.load(FOLDER / "format_1" / "curves.nc")
    xr.testing.assert_equal(curves.observed, CURVES)
    assert repr(curves.observed.attrs) == repr(CURVES.attrs | ODDITIES)


def test_a_loaded_model_goes_on_working(tmp_path):
    model = sf.load(FOLDER / "format_1" / "fhdgm.nc")
    assert model.fill_gaps().filled.any()
    assert model.fit(DATA, resume=True).loglik_ == pytest.approx(fitted("fhdgm").loglik_, abs=0.05)
    sf.save(original := deepcopy(fitted("bernstein")), tmp_path / "a.nc")
    assert sf.load(tmp_path / "a.nc").seed.spawn(1)[0].random() == original.seed.spawn(1)[0].random()


@pytest.mark.parametrize("share", [0.001, 0.01, 0.3, 0.7, 0.999])
def test_a_truncated_file(saved, share):
    saved.write_bytes(saved.read_bytes()[: int(share * saved.stat().st_size)])
    with pytest.raises(ValueError, match="truncated"):
        sf.load(saved)


@pytest.mark.parametrize("what", ["number", "setting", "format 1"])
def test_an_altered_file(saved, what):
    if what == "format 1":
        saved.write_bytes((FOLDER / "format_1" / "kriging.nc").read_bytes())
    with h5netcdf.File(saved, "r+") as file:
        if what == "setting":
            file["settings"].attrs["components"] = 2
        else:
            file["float64" if what == "format 1" else "data/curves/x"][3] += 1
    with pytest.raises(ValueError, match="damaged"):
        sf.load(saved)


@pytest.mark.parametrize(
    "change",
    [
        lambda root: root.attrs.update(title="print"),
        lambda root: root.groups["settings"].attrs.update(drift='{"type": "os.system"}'),
        lambda root: root.groups["settings"].attrs.update(fit=1),
        lambda root: root.groups.pop("estimates"),
    ],
)
def test_a_file_can_name_only_what_is_listed(saved, change):
    rewritten(saved, change)
    with pytest.raises(ValueError, match="does not describe a model"):
        sf.load(saved)


def test_a_newer_file(saved):
    with h5netcdf.File(saved, "r+") as file:
        file.attrs["spfda_format_version"] = saving.FORMAT + 1
    with pytest.raises(ValueError, match="newer .* Upgrade"):
        sf.load(saved)


def test_foreign_files(saved, tmp_path):
    with pytest.raises(ValueError, match="spfda.load"):
        sf.read(saved)
    for content, message in [(b"", "empty"), (pickle.dumps(fitted("covariance")), "not netCDF")]:
        saved.write_bytes(content)
        with pytest.raises(ValueError, match=message):
            sf.load(saved)
    for engine in ("scipy", "h5netcdf"):
        CURVES.to_netcdf(saved, engine=engine)
        with pytest.raises(ValueError, match="did not write it"):
            sf.load(saved)
    with pytest.raises(ValueError, match="no file"):
        sf.load(tmp_path / "absent.nc")


@pytest.mark.parametrize(
    "tree", [["print", ["hello"]], ["law", ["describe", ["tuple", [1]], None]], ["Kriging", [3, 4]]]
)
def test_so_can_a_file_of_format_1(saved, tree):
    arrays = {"description": np.frombuffer(json.dumps(tree).encode(), np.uint8)}
    attrs = {"spfda_format_version": 1, "sha256": checksum_1(arrays)}
    xr.Dataset({"description": ("n", arrays["description"])}, attrs=attrs).to_netcdf(saved, engine="h5netcdf")
    with pytest.raises(ValueError, match="does not describe a model"):
        sf.load(saved)


def test_a_save_that_fails_leaves_the_old_file(saved, monkeypatch):
    before = saved.read_bytes()
    for thing, message in [
        (sf.Kriging(), "not fitted"),
        (sf.SpatialPCA(1), "not fitted"),
        (CURVES, "to_netcdf"),
        (sf.InverseDistance().fit(CURVES.assign_attrs(maker=print)), "cannot be saved"),
    ]:
        with pytest.raises(ValueError, match=message):
            sf.save(thing, saved)

    def fill_the_disk(*arguments, **options):
        raise OSError("No space left on device")

    monkeypatch.setattr(h5netcdf.Group, "create_variable", fill_the_disk)
    with pytest.raises(OSError, match="No space"):
        sf.save(fitted("curves"), saved)
    assert [path.read_bytes() for path in saved.parent.iterdir()] == [before]


@pytest.mark.parametrize("name", ["kriging", "inverse_distance", "cokriging", "drift_kriging", "fhdgm", "bernstein"])
def test_predictions_are_plain_netcdf(tmp_path, name):
    notes = pd.Series(["a", None, "ü"])
    for places in (
        PLACES.assign(site=["01", "b", "c"], note=notes),
        sf.grid(CURVES, size=5, max_distance=0.2).assign(height=0),
    ):
        (field := fitted(name).predict(places)).to_netcdf(tmp_path / "field.nc")
        back = xr.load_dataset(tmp_path / "field.nc")
        xr.testing.assert_identical(back.drop_vars("note", errors="ignore"), field.drop_vars("note", errors="ignore"))
        assert (back.Conventions[:3], back.prediction.units) == ("CF-", "µg/m³")


def test_a_map_says_where_it_is(tmp_path):
    model = sf.Kriging().fit(ON_EARTH)
    model.predict(sf.grid(ON_EARTH, size=5)).to_netcdf(tmp_path / "map.nc")
    sf.cross_validate(model, ON_EARTH).to_netcdf(tmp_path / "scores.nc")
    with h5netcdf.File(tmp_path / "map.nc") as file:
        assert (file["lon"].attrs["units"], file["lat"].attrs["standard_name"]) == ("degrees_east", "latitude")
        assert "_FillValue" not in file["lon"].attrs
    assert sf.read(tmp_path / "map.nc", arg="t").prediction.dims == ("site", "t")
