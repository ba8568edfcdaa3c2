"""The measures by which the benchmarks judge bands."""

import numpy as np
import pytest
import scoring
from scipy.integrate import quad
from scipy.stats import norm

import spfda as sf


def test_the_textbook_differs_from_the_default_in_the_calibration_alone():
    obs = sf.datasets.colorado_normals().tmax[:60]
    gappy = obs.where(np.random.default_rng(0).uniform(size=obs.shape) > 0.3)
    default = sf.Kriging().fit(gappy)
    ours = default.predict(obs)
    textbook = scoring.uncalibrated(default).fit(gappy).predict(obs)
    without_offsets = sf.Kriging(calibrate=False).fit(gappy).predict(obs)
    np.testing.assert_allclose(textbook.prediction, ours.prediction, atol=1e-8)
    assert abs(textbook.sd - ours.sd).max() > 0.1
    assert abs(without_offsets.prediction - ours.prediction).max() > 0.1
    assert default.calibrate is None


def test_the_textbook_keeps_the_bounds_that_were_guessed():
    rain = sf.datasets.colorado_normals().precipitation[:60]
    assert scoring.uncalibrated(sf.Kriging().fit(rain)).fit(rain).bounds_ == (0, np.inf)


def test_an_sd_that_is_too_wide_shows_in_its_own_fifth():
    rng = np.random.default_rng(0)
    prediction = rng.uniform(size=(500, 100))
    residual = rng.normal(size=prediction.shape) * (1 + prediction)
    residual[::7] = np.nan
    sd = (1 + prediction) * np.where(prediction > 0.8, 3, 1)
    scores = scoring.BandScores(1.0, 2.0, *scoring.squares_by_fifth(prediction, sd, residual))
    for each in (scores, scores.without_units(), scoring.BandScores.pooled([scores, scores])):
        np.testing.assert_allclose(each.sd_over_error, [1, 1, 1, 1, 3], rtol=0.05)
        assert each.crps_ratio == 0.5


def test_the_normal_crps_is_the_integral_that_defines_it():
    below = quad(lambda x: norm.cdf(x, scale=2) ** 2, -np.inf, 1.5)[0]
    above = quad(lambda x: norm.sf(x, scale=2) ** 2, 1.5, np.inf)[0]
    assert scoring.normal_crps(np.array([1.5]), np.array([2.0])) == pytest.approx(below + above)
