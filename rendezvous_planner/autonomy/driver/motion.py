"""What the car has been doing lately, in the terms by which it is compared with earlier cars."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

import numpy as np

from rendezvous_planner.autonomy.driver.car_filter import CarFilter
from rendezvous_planner.autonomy.driver.pace import Pace
from rendezvous_planner.world.vectors import Array, dot

LAGS_S = np.array([8, 16, 30, 60])
SLOW_MPS = 3.5

_CRUMB_S = 1.0
_STILL_MPS = 1.0
_DRIFT_M = 10.0  # how far a standing receiver's position may wander


class Situation(NamedTuple):
    """The car on one route, at the last fix."""

    progress_m: float  # negative before the route's start
    speed_mps: float
    slow_s: float  # how long it has been under SLOW_MPS
    stood_s: float
    crumbs_s: list[float]  # some recent times, ending with that of the fix,
    crumbs_m: list[float]  # and how far it had driven by each

    def mean_speeds_mps(self, road: Pace) -> Array:
        """Over each of LAGS_S."""
        then_s, first_s = self.crumbs_s[-1] - LAGS_S, self.crumbs_s[0]
        since_m = self.crumbs_m[-1] - np.interp(then_s, self.crumbs_s, self.crumbs_m)
        if then_s[-1] < first_s:  # before it was seen, the car is taken to have kept pace
            first_m = self.progress_m - since_m[-1]
            since_m += first_m - road.progress_after(first_m, np.minimum(then_s - first_s, 0))
        return since_m / LAGS_S


class Motion:
    def __init__(self, car: CarFilter) -> None:
        self.speed_mps = 0.0
        self.driven_m = 0.0
        self._time_s = self._fast_s = self._moved_s = car.time_s
        self._position_m = self._rest_m = car.position_m
        self._crumbs_s: deque[float] = deque([car.time_s], maxlen=int(LAGS_S[-1] / _CRUMB_S) + 2)
        self._crumbs_m: deque[float] = deque([0.0], maxlen=self._crumbs_s.maxlen)
        self.update(car)

    @property
    def stood_s(self) -> float:
        return self._time_s - self._moved_s

    def update(self, car: CarFilter) -> None:
        self.speed_mps = abs(car.velocity_mps) if car.heading else 0.0
        step_m = car.position_m - self._position_m
        if car.time_s - self._time_s > 3 * _CRUMB_S:
            self.driven_m += abs(step_m)
        else:  # noise across the heading is no progress
            self.driven_m += dot(step_m, car.heading)
        self._time_s, self._position_m = car.time_s, car.position_m
        if self.speed_mps >= SLOW_MPS:
            self._fast_s = car.time_s
        rolling = self.speed_mps > _STILL_MPS + 3 * car.speed_std_mps
        if rolling or abs(car.position_m - self._rest_m) > _DRIFT_M:
            self._moved_s, self._rest_m = car.time_s, car.position_m
        if car.time_s >= self._crumbs_s[-1] + _CRUMB_S:
            self._crumbs_s.append(car.time_s)
            self._crumbs_m.append(self.driven_m)

    def situation(self, progress_m: float) -> Situation:
        crumbs = [*self._crumbs_s, self._time_s], [*self._crumbs_m, self.driven_m]
        slow_s = self._time_s - self._fast_s
        return Situation(progress_m, self.speed_mps, slow_s, self.stood_s, *crumbs)
