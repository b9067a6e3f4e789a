"""The Gaussian process: fit and prediction from nothing, sparse against exact."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from benchmarks.baseline.forecast import KERNEL, fit
from benchmarks.timing import Check, Contender, Race, take_turns
from rendezvous_planner.autonomy.driver.integral import timed_speed_mps
from rendezvous_planner.autonomy.driver.process import SparseProcess, quantile_points
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import Array

POINTS = 300

_PREDICTED = 25  # as many speeds as the driver model asks for
_WATCHED_S = 60.0


@dataclass(frozen=True, eq=False)
class Samples:
    historical_mps: Array
    deviation_mps: Array


def true_deviation_mps(mission: Mission, historical_mps: Array) -> Array:
    side = np.sign(historical_mps - mission.timed_history.mean_mps)
    return mission.settings.simulation.deviation_mps * side


def watch_driver(mission: Mission, count: int, rng: np.random.Generator) -> Samples:
    """The paper's driver, for a minute."""
    historical_mps = timed_speed_mps(mission.timed_history, np.linspace(0, _WATCHED_S, count))
    noise_mps = rng.normal(0, mission.settings.simulation.speed_noise_mps, count)
    return Samples(historical_mps, true_deviation_mps(mission, historical_mps) + noise_mps)


def fit_sparse(mission: Mission, samples: Samples) -> SparseProcess:
    count = mission.settings.driver.inducing_points
    process = SparseProcess(KERNEL, quantile_points(samples.historical_mps, count))
    process.add(samples.historical_mps, samples.deviation_mps)
    return process


def race_processes(mission: Mission, fits: int) -> tuple[Race, list[Check]]:
    rng = np.random.default_rng(0)
    inputs = [watch_driver(mission, POINTS, rng) for _ in range(fits)]
    seen_mps = inputs[0].historical_mps
    asked_mps = np.linspace(seen_mps.min(), seen_mps.max(), _PREDICTED)

    def exact(samples: Samples) -> tuple[Array, Array]:
        process = fit(samples.historical_mps, samples.deviation_mps)
        return process.predict(asked_mps[:, None], return_cov=True)

    baseline = Contender(exact, inputs)
    product = Contender(lambda samples: fit_sparse(mission, samples).predict(asked_mps), inputs)
    take_turns(baseline, product)

    def worst_rms(part: int) -> float:
        theirs, ours = (
            np.array([(mean, np.sqrt(cov.diagonal()))[part] for mean, cov in each.answers])
            for each in (baseline, product)
        )
        return float(np.sqrt(np.mean((theirs - ours) ** 2, axis=1)).max())

    return Race.of(baseline.times_ms, product.times_ms), [
        Check("Process: mean, RMS in the worst fit, m/s", worst_rms(0), KERNEL.noise_mps),
        Check("Process: standard deviation, likewise", worst_rms(1), KERNEL.noise_mps / 3),
    ]
