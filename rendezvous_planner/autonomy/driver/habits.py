"""Learns the driver's own part: how their speed departs from the historical speed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rendezvous_planner.autonomy.driver.integral import Posterior, shares_of, timed_speed_mps
from rendezvous_planner.autonomy.driver.pace import Pace
from rendezvous_planner.autonomy.driver.process import (
    ExactProcess,
    Kernel,
    Process,
    SparseProcess,
    quantile_points,
)
from rendezvous_planner.world.settings.driver import DriverSettings
from rendezvous_planner.world.settings.mission import TimedHistory
from rendezvous_planner.world.vectors import Array

# In traffic, a sample is taken every few metres, so that a wait at a light teaches nothing. Its
# noise stands for all that the historical speed does not explain, which lasts for many samples.
_SAMPLE_M = 10.0
_IN_TRAFFIC = Kernel(scale_mps=8.0, std_mps=1.5, noise_mps=5.0)
# Otherwise every fix is a sample, and the length scale is a share of the range of historical
# speeds. The shorter one assumes less about speeds not yet seen, which keeps the band honest.
_SCALE_SHARES = {"paper": 1 / 2, "calibrated": 1 / 6}
_LEAST_SCALE_MPS = 0.2
_PRIOR_STD_MPS = 2.0
_LEAST_NOISE_MPS = 0.3  # the paper's
_GRID_POINTS = 25
_MAX_PENDING = 50
_SMOOTHING_S = 1.5
_MISFIT_MEMORY_S = 40.0


class _Sample(NamedTuple):
    elapsed_s: float
    historical_mps: float
    deviation_mps: float


class Habits:
    def __init__(
        self, settings: DriverSettings, roads: Sequence[Pace], timed: TimedHistory | None
    ) -> None:
        self._roads, self._timed = roads, timed
        self._every_fix = timed is not None or settings.forecast == "paper"
        self._by_cell_mps = [r.overall_mps if self._every_fix else r.passing_mps for r in roads]
        if timed:
            usual_mps = timed_speed_mps(timed, np.linspace(0, 2 * np.pi, 201) * timed.time_scale_s)
        else:
            usual_mps = np.concatenate(self._by_cell_mps)
        lowest_mps, range_mps = usual_mps.min(), max(float(np.ptp(usual_mps)), 0.01)
        self._grid_mps = np.linspace(lowest_mps, lowest_mps + range_mps, _GRID_POINTS)
        # The open road says more about a driver than the approach to a light.
        weights = shares_of(usual_mps, self._grid_mps).sum(axis=0) * self._grid_mps**2
        self._haste_weights = weights / (weights @ self._grid_mps)

        kernel = _IN_TRAFFIC
        if self._every_fix:
            noise_mps = max(settings.speed_noise_mps, _LEAST_NOISE_MPS)
            scale_mps = range_mps * _SCALE_SHARES[settings.forecast]
            kernel = Kernel(max(scale_mps, _LEAST_SCALE_MPS), _PRIOR_STD_MPS, noise_mps)
        self._process: Process = (
            ExactProcess(kernel)
            if settings.process == "exact"
            else SparseProcess(kernel, quantile_points(usual_mps, settings.inducing_points))
        )
        self._pending: list[_Sample] = []
        self._sampled_m = -math.inf
        self._residual_mps = self._misfit_mps2 = self._checked_s = 0.0
        self._posterior = self._predict()

    def watch(self, elapsed_s: float, route: int, progress_m: float, speed_mps: float) -> None:
        if not self._every_fix and abs(progress_m - self._sampled_m) < _SAMPLE_M:
            return
        self._sampled_m = progress_m
        if self._timed:
            historical_mps = float(timed_speed_mps(self._timed, elapsed_s))
        else:
            historical_mps = float(self._by_cell_mps[route][self._roads[route].cell_at(progress_m)])
        self._pending.append(_Sample(elapsed_s, historical_mps, speed_mps - historical_mps))
        if len(self._pending) >= _MAX_PENDING:
            self.posterior()

    def posterior(self) -> Posterior:
        """Brought up to date with the samples since the last call."""
        if self._pending:
            samples: Array = np.array([*zip(*self._pending, strict=True)])
            historical_mps, deviation_mps = samples[1, :], samples[2, :]
            self._process.add(historical_mps, deviation_mps)
            self._posterior = self._predict()
            if self._timed:
                self._check_fit(np.interp(historical_mps, self._grid_mps, self._posterior.mean_mps))
            self._pending.clear()
        return self._posterior

    @property
    def haste(self) -> float:
        """By what share the driver outruns other traffic on the open road."""
        return float(self._haste_weights @ self.posterior().mean_mps)

    @property
    def misfit_mps(self) -> float:
        """With a timed history: the size of the lasting errors that the process has left lately."""
        return math.sqrt(self._misfit_mps2)

    def _predict(self) -> Posterior:
        return Posterior(self._grid_mps, *self._process.predict(self._grid_mps))

    def _check_fit(self, fitted_mps: Array) -> None:
        for sample, fit_mps in zip(self._pending, fitted_mps.tolist(), strict=True):
            step_s, self._checked_s = min(sample.elapsed_s - self._checked_s, 1.0), sample.elapsed_s
            change_mps = sample.deviation_mps - fit_mps - self._residual_mps
            self._residual_mps += step_s / _SMOOTHING_S * change_mps
            change_mps2 = self._residual_mps**2 - self._misfit_mps2
            self._misfit_mps2 += step_s / _MISFIT_MEMORY_S * change_mps2


def running_haste(speed_mps: Array, historical_mps: Array) -> Array:
    """What `Habits.haste` comes to after each second of an earlier drive, near enough.

    Over the narrow range of cruising speeds, the process is a mean shrunk towards zero.
    """
    samples = speed_mps / _SAMPLE_M * (historical_mps / historical_mps.max()) ** 2
    doubt_mps = (_IN_TRAFFIC.noise_mps / _IN_TRAFFIC.std_mps) ** 2 * historical_mps.mean()
    gained_mps = np.cumsum(samples * (speed_mps - historical_mps))
    return gained_mps / (np.cumsum(samples * historical_mps) + doubt_mps)
