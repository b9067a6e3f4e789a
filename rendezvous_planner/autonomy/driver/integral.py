"""The paper's forecast: the integral of the historical speed plus the learned deviation."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from rendezvous_planner.autonomy.driver.pace import Pace
from rendezvous_planner.autonomy.driver.values import LEVELS
from rendezvous_planner.world.settings.mission import TimedHistory
from rendezvous_planner.world.vectors import Array

_SCORES = ndtri(LEVELS)[:, None]
_STEPS_A_PERIOD = 64
_STEPS_A_ROAD = 200
_RUN_OUT_M = 500.0  # past the route's end, so that the slow quantiles get there too
_CRAWL_MPS = 0.1


class Posterior(NamedTuple):
    """The Gaussian process on an even grid of historical speeds."""

    historical_mps: Array
    mean_mps: Array
    covariance: Array

    def integral(self, spent_s: Array) -> Spread:
        """The distance driven, given the time spent (a row a future) at each historical speed.

        Its variance is the double integral of the covariance.
        """
        variance_m2 = np.einsum("ij,ij->i", spent_s.dot(self.covariance), spent_s)
        mean_m = spent_s.dot(self.historical_mps + self.mean_mps)
        return Spread(mean_m, np.maximum(variance_m2, 0.0))


class Spread(NamedTuple):
    """A Gaussian distance for each of several times."""

    mean_m: Array
    variance_m2: Array

    def quantiles_m(self, more_m2: Array | float = 0.0) -> Array:
        return self.mean_m + _SCORES * np.sqrt(self.variance_m2 + more_m2)


def timed_speed_mps(history: TimedHistory, elapsed_s: Array | float) -> Array:
    return history.mean_mps + history.amplitude_mps * np.sin(elapsed_s / history.time_scale_s)


def timed_distance_m(history: TimedHistory, elapsed_s: float, ahead_s: Array) -> Array:
    scale_s = history.time_scale_s
    swing = math.cos(elapsed_s / scale_s) - np.cos((elapsed_s + ahead_s) / scale_s)
    return history.mean_mps * ahead_s + history.amplitude_mps * scale_s * swing


class TimedIntegral:
    """For a history by time. It repeats, so one period, summed once, serves for any horizon."""

    def __init__(self, history: TimedHistory, grid_mps: Array) -> None:
        self._step_s = 2 * math.pi * history.time_scale_s / _STEPS_A_PERIOD
        middles_s = self._step_s * (np.arange(_STEPS_A_PERIOD) + 0.5)
        self._spent_s = self._step_s * shares_of(timed_speed_mps(history, middles_s), grid_mps)
        self._before_s = self._spent_s.cumsum(axis=0) - self._spent_s
        self._period_s = self._spent_s.sum(axis=0)

    def spread(self, posterior: Posterior, elapsed_s: float, ahead_s: Array) -> Spread:
        steps = (np.concatenate(((0.0,), ahead_s)) + elapsed_s) / self._step_s
        whole = np.floor(steps)
        periods, step = np.divmod(whole.astype(np.intp), _STEPS_A_PERIOD)
        spent_s = periods[:, None] * self._period_s + self._before_s.take(step, axis=0)
        spent_s += (steps - whole)[:, None] * self._spent_s.take(step, axis=0)
        return posterior.integral(spent_s[1:] - spent_s[0])


def integrate_along(road: Pace, posterior: Posterior, from_m: float, ahead_s: Array) -> Spread:
    """For a history by position, the historical speed is taken along the mean future."""
    step_m = (road.length_m + _RUN_OUT_M - from_m) / _STEPS_A_ROAD
    cells = road.cell_at(from_m + step_m * (np.arange(_STEPS_A_ROAD) + 0.5))
    shares = shares_of(road.overall_mps[cells], posterior.historical_mps)
    speeds_mps = shares @ (posterior.historical_mps + posterior.mean_mps)
    steps_s = step_m / np.maximum(speeds_mps, _CRAWL_MPS)
    ends_s, totals_s = steps_s.cumsum(), (shares * steps_s[:, None]).cumsum(axis=0)
    step = ends_s[:-1].searchsorted(ahead_s)
    return posterior.integral(totals_s[step] - (ends_s[step] - ahead_s)[:, None] * shares[step])


def shares_of(values: Array, even_grid: Array) -> Array:
    """The matrix that interpolates a function from the grid to values within it."""
    return np.maximum(1 - np.abs(values[:, None] - even_grid) / (even_grid[1] - even_grid[0]), 0.0)
