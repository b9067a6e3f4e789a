import pickle

import numpy as np
import pytest
from support.driving import feed, fixes_of, model_of, paper, with_settings

from rendezvous_planner.autonomy.driver.integral import (
    Posterior,
    TimedIntegral,
    timed_speed_mps,
)
from rendezvous_planner.autonomy.driver.process import (
    ExactProcess,
    Kernel,
    SparseProcess,
    quantile_points,
)
from rendezvous_planner.sim.drivers import simulated_drive

KERNEL = Kernel(scale_mps=1.0, std_mps=1.5, noise_mps=0.3)
RNG = np.random.default_rng(1)
SPEEDS_MPS = RNG.uniform(10, 12.5, 300)
DEVIATIONS_MPS = np.tanh(2 * (SPEEDS_MPS - 11.2)) + RNG.normal(0, 0.3, 300)
GRID_MPS = np.linspace(10, 12.5, 25)


def fitted(process, count=300):
    process.add(SPEEDS_MPS[:count], DEVIATIONS_MPS[:count])
    return process.predict(GRID_MPS)


def test_the_sparse_process_is_exact_when_every_sample_is_an_inducing_point():
    sparse, exact = (
        fitted(SparseProcess(KERNEL, SPEEDS_MPS[:15]), 15),
        fitted(ExactProcess(KERNEL), 15),
    )
    assert sparse[0] == pytest.approx(exact[0], abs=1e-4)
    assert sparse[1] == pytest.approx(exact[1], abs=1e-4)


def test_twelve_inducing_points_fit_as_well_as_the_exact_process():
    sparse_mps = fitted(SparseProcess(KERNEL, quantile_points(SPEEDS_MPS, 12)))[0]
    exact_mps, covariance = fitted(ExactProcess(KERNEL))
    assert np.all(np.abs(sparse_mps - exact_mps) < 1.5 * np.sqrt(covariance.diagonal()))


def test_updating_equals_refitting_and_takes_no_more_memory():
    inducing_mps = quantile_points(SPEEDS_MPS, 12)
    process = SparseProcess(KERNEL, inducing_mps)
    process.predict(GRID_MPS)
    size = len(pickle.dumps(process))
    for part in np.split(np.arange(300), 60):
        process.add(SPEEDS_MPS[part], DEVIATIONS_MPS[part])
    at_once_mps = fitted(SparseProcess(KERNEL, inducing_mps))[0]
    assert process.predict(GRID_MPS)[0] == pytest.approx(at_once_mps, abs=1e-6)
    assert len(pickle.dumps(process)) == size


def test_inducing_points_that_coincide_survive_hours_of_samples():
    process = SparseProcess(KERNEL, np.full(12, 8.0))
    for _ in range(2000):
        process.add(np.full(50, 8.0), np.full(50, 1.0))
    mean_mps, covariance = process.predict(np.array([8.0]))
    assert mean_mps == pytest.approx(1.0, abs=1e-3)
    assert abs(covariance[0, 0]) < 1e-3


def test_the_spread_is_that_of_integrals_of_draws_from_the_process():
    history = paper().timed_history
    grid_mps = history.mean_mps + history.amplitude_mps * np.linspace(-1, 1, 25)
    posterior = Posterior(grid_mps, np.sin(grid_mps), KERNEL(grid_mps, grid_mps))
    draws_mps = np.random.default_rng(2).multivariate_normal(
        np.sin(grid_mps), posterior.covariance, 4000
    )
    along_mps = timed_speed_mps(history, 7.0 + np.arange(0.25, 80, 0.5))
    driven_m = [(along_mps + np.interp(along_mps, grid_mps, draw)).sum() / 2 for draw in draws_mps]
    integral = TimedIntegral(history, posterior.historical_mps)
    spread = integral.spread(posterior, 7.0, np.array([0.0, 80.0]))
    assert spread.mean_m == pytest.approx((0, np.mean(driven_m)), abs=4)
    assert np.sqrt(spread.variance_m2) == pytest.approx((0, np.std(driven_m)), rel=0.04, abs=1e-5)


@pytest.mark.parametrize("process", ["dtc", "exact"])
def test_the_papers_driver_is_known_in_part_at_10_s_and_wholly_at_50_s(process):
    mission = with_settings(paper(), driver={"forecast": "paper", "process": process})
    forecasts = feed(model_of(mission), fixes_of(simulated_drive(mission, 0), mission)[:251])
    early, late = forecasts[50].deviation, forecasts[250].deviation
    above_mps = early.historical_mps - mission.timed_history.mean_mps
    assert early.std_mps[(above_mps > 0.2) & (above_mps < 1.1)].max() < 0.25
    assert early.std_mps[above_mps < -0.8].min() > 1.0
    assert late.std_mps.max() < 0.25
    clear = np.abs(above_mps) > 0.4
    assert late.mean_mps[clear] == pytest.approx(1.4 * np.sign(above_mps[clear]), abs=0.35)
