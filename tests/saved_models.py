"""One small model of each kind, fitted to simulated data, and what it must answer.

`python tests/saved_models.py` writes those files of the present format that tests/saved/ does not have yet.
A file that is there is never written again: it stands for the files that users have, and SHA256SUMS vouches for it.
"""

import warnings
from datetime import date, datetime
from functools import cache
from hashlib import sha256
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from estimators import PLACES, network, once
from scipy import stats

import spfda as sf
from spfda.dependence.models import Covariance
from spfda.multivariate.variograms import CrossVariogram
from spfda.storage.saving import FORMAT

FOLDER = Path(__file__).parent / "saved"
CHECKSUMS = FOLDER / "SHA256SUMS"
DATA = network(14).isel(time=slice(5), t=slice(5))
DATA = DATA.assign_coords(site=[f"0{n} São" for n in range(14)], time=pd.date_range("2020", periods=5))
DATA["a"] = DATA.a.where(np.arange(DATA.a.size).reshape(DATA.a.shape) % 23 > 0).assign_attrs(units="µg/m³")
ODDITIES = {"made": date(2020, 1, 2), "at": datetime(2020, 1, 2, 3), "stamp": pd.Timestamp("2020"), "raw": b"\x00"}
ODDITIES |= {
    "file": Path("a.csv"),
    "none": pd.NA,
    "scale": np.float32(0.1),
    "years": range(3),
    "row": pd.Series([1, 2]),
}
CURVES = once(DATA).a
ON_EARTH = CURVES.assign_coords(lon=60 * CURVES.x, lat=80 * CURVES.y)
RAGGED = CURVES.drop_vars("t").rename(t="obs").assign_coords(depth=(CURVES.t + CURVES.x).T.rename(t="obs").variable)
GIVEN = sf.Matern(sill=400, range=0.3, nugget=40, angle=30, ratio=0.5) + sf.Spherical(sill=50, range=0.2)
JOINT = sf.Coregionalization(["a", "b"], [(sf.Exponential(range=0.4), [[400, 9], [9, 1]])], nugget=np.diag([40, 0.1]))
LINES = {"latent": sf.Bernstein(1), "beta": sf.Bernstein(1)}
SHORT = {"chains": 1, "draws": 15, "seed": 0}


def lattice():
    """Just enough sites to be kriged in tiles, with values that compress well."""
    x, y = np.mgrid[:45, :45].reshape(2, -1) / 44
    values = np.round(100 + 20 * np.sin(9 * x) * np.cos(7 * y))
    return xr.DataArray(values, {"site": np.arange(len(x)), "x": ("site", x), "y": ("site", y)}, "site", name="a")


def with_errors(model):
    model.summary()
    return model


MODELS = {
    "curves": lambda: sf.smooth(CURVES.assign_attrs(ODDITIES), sf.Fourier(3)),
    "ragged_curves": lambda: sf.smooth(RAGGED, sf.BSpline(breaks=[0, 2, 5], degree=2)),
    "two_step": lambda: sf.smooth_two_step(CURVES, sf.PSpline(4), surface=4),
    "latitude": lambda: sf.scale_by_latitude(ON_EARTH),
    "variogram": lambda: sf.variogram(CURVES, bins=5),
    "cross_variogram": lambda: sf.cross_variogram(once(DATA), bins=5),
    "covariance": lambda: sf.Spherical(sill=2, range=3) + sf.Gaussian(nugget=0.1) + sf.Matern(smoothness=2.5),
    "kriging": lambda: sf.Kriging(drift=["height"], components=1, log=True).fit(CURVES),
    "local_kriging": lambda: sf.Kriging(neighbors=6).fit(sf.smooth(CURVES, sf.BSpline(4))),
    "inverse_distance": lambda: sf.InverseDistance(power=3).fit(CURVES),
    "cokriging": lambda: sf.Cokriging("a", surface=4).fit(once(DATA)),
    "drift_kriging": lambda: sf.DriftKriging("a", covariates=["b", "height"], surface=4).fit(once(DATA)),
    "fhdgm": lambda: with_errors(
        sf.FHDGM("a", covariates="height", latent=sf.Bernstein(1), partitions=2, neighbors=4).fit(DATA)
    ),
    "bernstein": lambda: sf.BernsteinModel(
        degree=[1, 2],
        effect="discrete",
        priors={"tau2": stats.invgamma(2, scale=9)},
        chains=2,
        draws=15,
        seed=np.random.default_rng(0),
    ).fit(RAGGED),
    "shared_bernstein": lambda: sf.BernsteinModel(degree=1, chains=1, draws=15, seed=0).fit(CURVES[:7]),
    "seasonal_fhdgm": lambda: sf.FHDGM(harmonics=1, max_iter=3).fit(
        (DATA.a - 90).clip(min=0).assign_coords(time=pd.date_range("2020", periods=5, freq="73D"))
    ),
    "variogram_clustering": lambda: sf.VariogramClustering(2, seed=0).fit(CURVES),
    "hierarchical_clustering": lambda: sf.HierarchicalClustering(2).fit(CURVES),
    "mean": lambda: sf.SpatialMean().fit(CURVES),
    "components": lambda: sf.SpatialPCA(2).fit(CURVES),
    "given_kriging": lambda: sf.Kriging(covariance=GIVEN, mean=100, radius=0.7, bounds=(0, 200)).fit(CURVES),
    "offset_kriging": lambda: sf.Kriging(covariance=GIVEN, lasting_offsets=True).fit(CURVES),
    "ragged_kriging": lambda: sf.Kriging(method="trace", calibrate=False).fit(RAGGED),
    "kriging_by_time": lambda: sf.Kriging(drift="height", log=True).fit(DATA.a),
    "kriging_by_date": lambda: sf.Kriging().fit(CURVES.assign_coords(t=pd.date_range("2000", periods=5, freq="20MS"))),
    "tiled_kriging": lambda: sf.Kriging(covariance=GIVEN).fit(lattice()),
    "kriging_at_a_bound": lambda: sf.Kriging(method="trace").fit((once(network(30)).a - 100).clip(min=0)),
    "kriging_with_a_mass": lambda: sf.Kriging(method="trace", bounds=(0, 30)).fit(
        (once(network(30)).a - 90).clip(0, 30)
    ),
    "calibrated_log_kriging": lambda: sf.Kriging(method="trace", log=True).fit(once(DATA).a),
    "kriging_on_the_earth": lambda: sf.Kriging(method="trace", metric="great_circle").fit(ON_EARTH),
    "tiled_cokriging": lambda: sf.Cokriging("a", drift="height", covariance=JOINT, neighbors=4).fit(once(DATA)),
    "drift_kriging_by_gcv": lambda: sf.DriftKriging(
        "a", covariates="height", surface=None, size=4, penalty="gcv", covariance=GIVEN, neighbors=6
    ).fit(once(DATA)),
    "log_fhdgm": lambda: sf.FHDGM(log=True, standardize=True, covariance="matern", max_iter=2, **LINES).fit(DATA.a),
    "given_fhdgm": lambda: sf.FHDGM(start={"g": 0.5}, max_iter=0, **LINES).fit(DATA.a),
    "log_bernstein": lambda: sf.BernsteinModel(degree=1, effect="continuous", log=True, **SHORT).fit(CURVES[:7]),
    "bernstein_without_effect": lambda: sf.BernsteinModel(basis=sf.Fourier(3), effect=None, **SHORT).fit(CURVES[:7]),
    "coregionalization": lambda: JOINT,
    "one_covariance": lambda: sf.Exponential(sill=2, range=3, nugget=0.1),
    "basis": lambda: sf.Fourier(3, domain=(0, 4), period=6),
}


@cache
def fitted(name):
    with warnings.catch_warnings(action="ignore", category=sf.SpfdaWarning):
        return MODELS[name]()


def places_for(model):
    """Three targets, which are on the Earth if the model's metric is."""
    if getattr(model, "metric", None) == "great_circle":
        return PLACES.assign(lon=60 * PLACES.x, lat=80 * PLACES.y)
    return PLACES


def answers(model):
    """What a user can get from `model`, as one flat array."""
    found = []
    if hasattr(model, "labels_"):
        found.append(model.predict(PLACES))
    elif hasattr(model, "predict"):
        field = model.predict(places_for(model), noise=True)
        found += [each for name, each in field.items() if name in ("prediction", "sd")]
    if isinstance(model, CrossVariogram | sf.Coregionalization):
        found.append(model.to_frame().select_dtypes("number"))
    if hasattr(model, "summary"):
        summary = model.summary(method="wald") if isinstance(model, sf.FHDGM) else model.summary()
        if isinstance(model, sf.Kriging):  # the answers beside the saved files are the estimates alone
            summary = summary.loc[:, :"note"]
        found.append(getattr(summary, "table", summary).select_dtypes("number"))
    if isinstance(model, sf.Curves):
        found += [model(), model.observed, model.diagnostics.df]
    if isinstance(model, Covariance):
        found.append(model.variogram([0.5, 1, 4]))
    if isinstance(model, sf.Fourier):
        found.append(model([0.5, 1, 4]))
    for name in ("fitted", "gamma", "labels_", "mean_", "scores_", "weights_", "linkage_", "scaled"):
        if isinstance(value := getattr(model, name, None), np.ndarray | xr.DataArray):
            found.append(value)
    return np.concatenate([np.ravel(each).astype(float) for each in found])


def checksum_line(path):
    """The line of `CHECKSUMS` for a file, as `sha256sum` writes it."""
    return f"{sha256(path.read_bytes()).hexdigest()}  {path.relative_to(FOLDER).as_posix()}"


if __name__ == "__main__":
    folder = FOLDER / f"format_{FORMAT}"
    folder.mkdir(parents=True, exist_ok=True)
    for name in MODELS:
        path = folder / f"{name}.nc"
        if not path.exists():
            sf.save(fitted(name), path)
            np.savetxt(path.with_suffix(".txt"), answers(fitted(name)), "%.12g")
            with CHECKSUMS.open("a") as listing:
                print(checksum_line(path), file=listing)
