"""What every benchmark of bands reports: the CRPS against the textbook's, and `sd` against the real error.

Coverage alone can hide a band that is far too wide where much is predicted, and too narrow elsewhere.
"""

from copy import copy
from typing import NamedTuple

import numpy as np
from scipy.stats import norm

import spfda as sf

FIFTHS = ["Lowest fifth", "Second", "Third", "Fourth", "Highest fifth"]


def changed(model, **settings):
    """A copy of `model` with these `settings`."""
    return copy(model).set_params(**settings)


def uncalibrated(fitted):
    """The textbook's counterpart of a `fitted` model, which differs from it in the calibration and in nothing else.

    `calibrate=False` alone would also switch off the guess of bounds and `Kriging`'s lasting offsets.
    """
    settings = {"calibrate": False, "bounds": fitted.bounds_}
    if isinstance(fitted, sf.Kriging) and fitted.lasting_offsets is None:
        given = not isinstance(fitted.covariance, str | list | tuple | None)
        settings["lasting_offsets"] = not given and fitted.calibrate is not False
    return changed(fitted, **settings)


def with_textbook(model, data, **options):
    """`cross_validate` of the `model` and of its `uncalibrated` counterpart, in the same folds."""
    fitted = changed(model, progress=False).fit(data)
    ours = sf.cross_validate(model, data, progress=False, **options)
    textbook = sf.cross_validate(uncalibrated(fitted), data, progress=False, **options)
    return ours, textbook


def normal_crps(residual, sd):
    """The mean CRPS of normal distributions, for a result that has a mean and an `sd` but no quantiles."""
    z = residual / sd
    return float(np.mean(sd * (z * (2 * norm.cdf(z) - 1) + 2 * norm.pdf(z) - 1 / np.sqrt(np.pi))))


def squares_by_fifth(prediction, sd, residual):
    """The mean squares of `sd` and of the `residual` in each fifth of the predictions, from the lowest up.

    The three arrays have one shape. The fifths hold equally many of the values whose residual is known.
    """
    prediction, sd, residual = (np.ravel(each) for each in (prediction, sd, residual))
    scored = np.flatnonzero(~np.isnan(residual))
    ranked = scored[np.argsort(prediction[scored], kind="stable")]
    fifths = np.array_split(ranked, len(FIFTHS))
    stated = np.array([np.mean(sd[fifth] ** 2) for fifth in fifths])
    real = np.array([np.mean(residual[fifth] ** 2) for fifth in fifths])
    return stated, real


class BandScores(NamedTuple):
    """A model's mean CRPS, the textbook's on the same values, and the model's `squares_by_fifth`."""

    crps: float
    textbook_crps: float
    stated: np.ndarray
    real: np.ndarray

    @classmethod
    def of(cls, ours, textbook):
        """From two results of `cross_validate` in the same folds."""
        prediction = ours.prediction.transpose(*ours.residual.dims)
        sd = ours.sd.transpose(*ours.residual.dims)
        return cls(float(ours.crps), float(textbook.crps), *squares_by_fifth(prediction, sd, ours.residual))

    @classmethod
    def pooled(cls, runs):
        """The mean of several `runs`, which must have the same units."""
        return cls(*(np.mean(each, axis=0) for each in zip(*runs, strict=True)))

    def without_units(self):
        """In units of the textbook's CRPS, so that different variables can be pooled."""
        unit = self.textbook_crps
        return BandScores(self.crps / unit, 1.0, self.stated / unit**2, self.real / unit**2)

    @property
    def crps_ratio(self):
        """Below 1, the model's distributions are better than the textbook's."""
        return self.crps / self.textbook_crps

    @property
    def sd_over_error(self):
        """The root mean square of `sd` over that of the real error, in each fifth. An honest `sd` gives 1."""
        return np.sqrt(self.stated / self.real)


def print_band_scores(heading, rows):
    """Print a table. `rows` maps the text of the first column, which has this `heading`, to `BandScores`."""
    print(f"\n| {heading} | CRPS ratio | {' | '.join(FIFTHS)} |\n|---|{'--:|' * (1 + len(FIFTHS))}")
    for name, scores in rows.items():
        fifths = " | ".join(f"{each:.2f}" for each in scores.sd_over_error)
        print(f"| {name} | {scores.crps_ratio:.3f} | {fifths} |", flush=True)
