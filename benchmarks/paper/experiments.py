"""Runs what the paper ran."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from benchmarks.baseline.forecast import fit
from benchmarks.paper.flights import AUTHORS_POWER, Flight, search_variances_s2
from benchmarks.process import POINTS, fit_sparse, true_deviation_mps, watch_driver
from benchmarks.timing import Contender, Race, take_turns
from rendezvous_planner.autonomy.driver.integral import timed_speed_mps
from rendezvous_planner.autonomy.driver.values import Deviation
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.power import PowerModel
from rendezvous_planner.world.vectors import Array

_FITTED_POINTS = (25, 50, 100, 200, POINTS)


@dataclass(frozen=True, eq=False)
class Experiments:
    worst_first: Flight
    best_first: Flight
    exact: Flight  # Worst First with the exact process
    authors_worst_first: Flight
    authors_best_first: Flight
    variances_s2: Array
    fit_times: dict[int, Race]  # by the number of points

    @classmethod
    def run(cls, trials: int) -> Experiments:
        worst_first, best_first = Flight.of(), {"sampler.strategy": "best_first"}
        return cls(
            worst_first,
            Flight.of(best_first),
            Flight.of({"driver.process": "exact"}),
            Flight.of(AUTHORS_POWER),
            Flight.of({**AUTHORS_POWER, **best_first}),
            search_variances_s2(trials),
            {count: _race_fits(worst_first.mission, count, trials) for count in _FITTED_POINTS},
        )


def _race_fits(mission: Mission, points: int, trials: int) -> Race:
    rng = np.random.default_rng(0)
    inputs = [watch_driver(mission, points, rng) for _ in range(trials)]
    exact = Contender(lambda samples: fit(samples.historical_mps, samples.deviation_mps), inputs)
    sparse = Contender(lambda samples: fit_sparse(mission, samples), inputs)
    take_turns(exact, sparse)
    return Race.of(exact.times_ms, sparse.times_ms)


def seen_by(mission: Mission, learned: Deviation, time_s: float) -> Array:
    """Which of the learned speeds lie within those that have occurred: the paper's set O."""
    so_far_mps = timed_speed_mps(mission.timed_history, np.linspace(0, time_s, 500))
    asked_mps = learned.historical_mps
    return (asked_mps >= so_far_mps.min() - 1e-3) & (asked_mps <= so_far_mps.max() + 1e-3)


def fit_error_mps(flight: Flight, time_s: float) -> float:
    """RMS against the driver's true deviation."""
    learned = flight.learned_at(time_s)
    true_mps = true_deviation_mps(flight.mission, learned.historical_mps)
    return float(np.sqrt(np.mean((learned.mean_mps - true_mps) ** 2)))


def ranges_m(mission: Mission, longest_outward_s: float = np.inf) -> tuple[float, float]:
    """How far the aircraft can go and come back: with the parcel, and having dropped it."""
    loaded, empty = (PowerModel.of(mission.settings, loaded=each) for each in (True, False))

    def spare_j(range_m: float, back: PowerModel) -> float:
        outward_s = min(range_m / loaded.thrifty_speed_mps, longest_outward_s)
        back_j = back.leg_j(range_m, range_m / back.thrifty_speed_mps)
        return mission.settings.uas.energy_j - loaded.leg_j(range_m, outward_s) - back_j

    return brentq(spare_j, 1, 1e4, args=(loaded,)), brentq(spare_j, 1, 1e4, args=(empty,))
