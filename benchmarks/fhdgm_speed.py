"""f-HDGM against one forward pass of a textbook Kalman filter, as ratios in one run, and its growth with partitions.

The two data sets are downloaded, or read from SPFDA_DATA. The exit status is 1 if a target is missed.
"""

import sys
import warnings

import numpy as np
from scipy.linalg import blas, block_diag, cholesky, solve_triangular
from space_time import ozone_model, radiosonde_model, simulated, simulation_model
from timing import best_of, in_fresh_process

import spfda as sf
from spfda.core.estimator import state_of
from spfda.fhdgm.expectation import Panel
from spfda.fhdgm.maximisation import Iterate, Problem


def state_space(model):
    """A fitted model in the textbook's terms: decay, innovation covariance, and each time's Z, noise and residuals."""
    fit = state_of(model).estimate
    data, now, n = fit.residuals, fit.parameters, len(fit.residuals.points)
    innovation = block_diag(*now.v[:, None, None] * Panel(data, fit.structure).correlations(now.range))
    phi, noise = fit.structure.latent(data.h), np.exp(fit.structure.noise(data.h) @ now.log_noise)
    times = []
    for rows in (np.flatnonzero(data.step == t) for t in range(data.steps)):
        z = np.zeros((len(rows), len(now.g), n))
        z[np.arange(len(rows)), :, data.site[rows]] = phi[rows]
        times.append((np.asfortranarray(z.reshape(len(rows), len(innovation))), noise[rows], data.y[rows]))
    return np.repeat(now.g, n), innovation, times


def textbook_pass(g, innovation, times):
    """The log-likelihood, with one Cholesky factorisation in observation space for each time.

    All products go through SciPy's BLAS, since alternating with NumPy's copy would slow it unfairly.
    """
    decay = np.outer(g, g)
    mean, covariance, loglik = np.zeros(len(g)), innovation / (1 - decay), 0.0
    for z, noise, y in times:
        if len(y):
            zp = blas.dgemm(1, z, covariance.T)
            f = blas.dgemm(1, zp, z, trans_b=True)
            f[np.diag_indices(len(y))] += noise
            factor = cholesky(f, lower=True, overwrite_a=True, check_finite=False)
            gain = solve_triangular(factor, zp, lower=True, overwrite_b=True, check_finite=False)
            error = solve_triangular(factor, y - blas.dgemv(1, z, mean), lower=True, check_finite=False)
            loglik -= (len(y) * np.log(2 * np.pi) + np.sum(error**2)) / 2 + np.log(factor.diagonal()).sum()
            mean = mean + blas.dgemv(1, gain, error, trans=True)
            covariance = covariance - blas.dgemm(1, gain, gain, trans_a=True)
        mean, covariance = g * mean, decay * covariance + innovation
    return loglik


def one_pass(model, repeats):
    system = state_space(model)
    seconds, loglik = best_of(repeats, lambda: textbook_pass(*system))
    np.testing.assert_allclose(loglik, model.loglik_, rtol=1e-9)
    return seconds


def statsmodels_smoother(model):
    """Seconds for one run of statsmodels' smoother, on a model whose Z is the same at all times."""
    from statsmodels.tsa.statespace.kalman_smoother import SMOOTHER_STATE, SMOOTHER_STATE_COV, KalmanSmoother

    g, innovation, times = state_space(model)
    z, noise, _ = times[0]
    peer = KalmanSmoother(len(z), len(g), design=z, obs_cov=np.diag(noise), transition=np.diag(g))
    peer["selection"], peer["state_cov"] = np.eye(len(g)), innovation
    peer.bind(np.array([y for _, _, y in times]))
    peer.initialize_known(np.zeros(len(g)), innovation / (1 - np.outer(g, g)))
    seconds, result = best_of(1, lambda: peer.smooth(SMOOTHER_STATE | SMOOTHER_STATE_COV))
    np.testing.assert_allclose(result.llf, model.loglik_, rtol=1e-8)
    return seconds


def ozone_rows():
    data, model = sf.datasets.beijing_ozone(), ozone_model()
    fitting, _ = best_of(3, lambda: model.fit(data).summary(method="wald"))
    cells = sf.grid(data, bounds=(115.4, 117.5, 39.4, 41.1), spacing=0.05).assign(temperature=15.5, uvb=1.05)
    kriging, field = best_of(1, lambda: model.predict(cells, at=10.5))
    assert field.sd.shape == (35, 43, 1096, 1)
    unit = one_pass(model, 3)
    yield "Beijing: the whole fit, with standard errors", fitting, unit, 3
    yield "Beijing: kriging 35 × 43 cells on 1,096 days, with variances", kriging, unit, 3
    yield "Beijing: statsmodels' smoother, one run", statsmodels_smoother(model), unit, None


def radiosonde_rows():
    model = radiosonde_model(max_iter=0).fit(sf.datasets.radiosondes())
    fit = state_of(model).estimate
    problem = Problem.of(fit.record.profiles, fit.structure, fit.groups)
    seconds, _ = best_of(3, lambda: Iterate(problem, problem.start).step_and_gradient)
    yield "Radiosondes: one EM iteration on 109 sites, unpartitioned", seconds, one_pass(model, 2), 1 / 6


def partitioned_fit(sites):
    """Seconds and rounds for a fit in partitions of 50, at a constant density of sites."""
    latent = sf.BSpline(6, degree=2, domain=(0, 1))
    truth = {"beta": [[5, 8], [1, -0.5]], "g": [0.5] * 6, "v": [1] * 6, "range": [0.3] * 6, "log_noise": [-1, -0.5]}
    data = simulated(sites, 60, latent, truth, points=24, side=np.sqrt(sites / 50), gaps=0.1)
    seconds, model = best_of(1, lambda: simulation_model(latent, partitions=sites // 50).fit(data))
    return seconds, len(model.trace_) - 1, best_of(1, model.summary)[0]


def main():
    print("| Sites | Fit | Rounds | Standard errors | Fit per 100 sites | Peak memory |\n|--:|--:|--:|--:|--:|--:|")
    growth = []
    for sites in (200, 500, 1000, 2000):
        (seconds, rounds, errors), memory = in_fresh_process(partitioned_fit, sites)
        growth.append(100 * seconds / sites)
        print(f"| {sites:,} | {seconds:.0f} s | {rounds} | {errors:.0f} s | {growth[-1]:.1f} s | {memory:.2f} GB |")
    met = growth[-1] < 1.5 * growth[0] and memory < 4
    print("\n| Task | Time | One pass | In passes | Target |\n|---|--:|--:|--:|--:|")
    for task, seconds, unit, target in [*ozone_rows(), *radiosonde_rows()]:
        met &= target is None or seconds / unit <= target
        print(
            f"| {task} | {seconds:.2f} s | {unit:.2f} s | {seconds / unit:.2f} | {f'{target:.2g}' if target else ''} |"
        )
    return 0 if met else 1


if __name__ == "__main__":
    warnings.simplefilter("ignore", sf.SpfdaWarning)
    sys.exit(main())
