"""A saved model comes back whole, today and from every earlier release; a bad file is refused by name."""

import json
import pickle

import h5netcdf
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from estimators import PLACES
from saved_models import CURVES, FOLDER, MODELS, ODDITIES, ON_EARTH, answers, fitted

import spfda as sf
from spfda.storage import saving

RELEASED = sorted(FOLDER.glob("format_*/*.nc"))


def description(path):
    return xr.load_dataset(path).description.values.tobytes().decode()


@pytest.fixture
def saved(tmp_path):
    sf.save(fitted("kriging"), path := tmp_path / "model.nc")
    return path


@pytest.mark.parametrize("name", MODELS)
def test_a_loaded_model_answers_the_same(tmp_path, name):
    sf.save(model := fitted(name), tmp_path / "a.nc")
    back = sf.load(tmp_path / "a.nc")
    assert type(back) is type(model)
    assert {key for key in vars(model) if not key.startswith("_")} <= set(dir(back))
    np.testing.assert_allclose(answers(back), answers(model), rtol=1e-12)
    if hasattr(model, "predict"):
        xr.testing.assert_identical(back.predict(PLACES).round(8), model.predict(PLACES).round(8))
    sf.save(back, tmp_path / "b.nc")
    assert description(tmp_path / "a.nc") == description(tmp_path / "b.nc")


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_the_files_of_every_release_open(path):
    np.testing.assert_allclose(answers(sf.load(path)), np.loadtxt(path.with_suffix(".txt")), rtol=1e-7, atol=1e-9)


def test_there_is_a_released_file_for_every_kind():
    text = "".join(description(path) for path in RELEASED if path.parent.name == f"format_{saving.FORMAT}")
    assert [kind for kind in saving.KINDS if f'["{kind}",[' not in text] == []
    assert {getattr(sf, name) for name in sf.__all__ if hasattr(getattr(sf, name), "fit")} <= {
        kind.type for kind in saving.KINDS.values()
    }


def test_labels_and_attributes_come_back_as_they_were():
    curves = sf.load(FOLDER / "format_1" / "curves.nc")
    xr.testing.assert_equal(curves.observed, CURVES)
    assert repr(curves.observed.attrs) == repr(CURVES.attrs | ODDITIES)


def test_a_loaded_model_goes_on_working(tmp_path):
    model = sf.load(FOLDER / "format_1" / "fhdgm.nc")
    assert model.fill_gaps().filled.any()
    assert model.fit(model._data, resume=True).loglik_ == pytest.approx(fitted("fhdgm").loglik_, abs=0.05)
    sf.save(original := fitted("bernstein"), tmp_path / "a.nc")
    assert sf.load(tmp_path / "a.nc").seed.spawn(1)[0].random() == original.seed.spawn(1)[0].random()


@pytest.mark.parametrize("share", [0.001, 0.01, 0.3, 0.7, 0.999])
def test_a_truncated_file(saved, share):
    saved.write_bytes(saved.read_bytes()[: int(share * saved.stat().st_size)])
    with pytest.raises(ValueError, match="truncated"):
        sf.load(saved)


def test_an_altered_number(saved):
    with h5netcdf.File(saved, "r+") as file:
        file["float64"][3] += 1
    with pytest.raises(ValueError, match="damaged"):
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
def test_a_file_can_name_only_what_is_listed(saved, tree):
    arrays = {"description": np.frombuffer(json.dumps(tree).encode(), np.uint8)}
    attrs = {"spfda_format_version": 1, "sha256": saving._checksum(arrays)}
    xr.Dataset({"description": ("n", arrays["description"])}, attrs=attrs).to_netcdf(saved)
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

    def fill_the_disk(self, path, **options):
        path.write_bytes(b"half")
        raise OSError("No space left on device")

    monkeypatch.setattr(xr.Dataset, "to_netcdf", fill_the_disk)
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
