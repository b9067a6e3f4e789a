"""Quantiles of future progress along one route, by the method that the settings choose."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri

from rendezvous_planner.driver.analogues import analogue_distances_m
from rendezvous_planner.driver.data import LEVELS
from rendezvous_planner.driver.habits import Habits
from rendezvous_planner.driver.integral import integrate_along, integrate_in_time
from rendezvous_planner.driver.library import Library
from rendezvous_planner.driver.motion import Situation
from rendezvous_planner.world.settings.mission import TimedHistory
from rendezvous_planner.world.vectors import Array

# A stand that outlasts a usual light is likely to go on for about as long again.
_USUAL_WAIT_S = 35.0
_FURTHER_WAITS = 1.2 * np.exp(-1.2 * ndtri(LEVELS))

_LEAST_MISFIT_MPS = 0.12
_MISFIT_LASTS_S = 8.0
_PLACE_NOISE_M = 0.5
_TOLERATED_MISFIT_MPS = 0.5


class ProgressForecaster:
    def __init__(self, habits: Habits, timed: TimedHistory | None, literal: bool) -> None:
        self._habits, self._timed, self._literal = habits, timed, literal

    def quantiles_m(
        self, library: Library, now: Situation, elapsed_s: float, ahead_s: Array
    ) -> Array:
        """A row for each of LEVELS. Times count from the last fix, `elapsed_s` after the first."""
        posterior = self._habits.posterior()
        if self._literal and self._timed:
            driven_m = integrate_in_time(self._timed, posterior, elapsed_s, ahead_s).quantiles_m()
        elif self._literal:
            driven_m = integrate_along(
                library.road, posterior, now.progress_m, ahead_s
            ).quantiles_m()
        elif self._timed:
            driven_m = self._by_timetable(self._timed, library, now, elapsed_s, ahead_s)
        else:
            driven_m = self._in_traffic(library, now, self._habits.haste, ahead_s)
        progress_m = now.progress_m + np.maximum.accumulate(np.maximum(driven_m, 0.0), axis=1)
        return np.minimum(np.maximum(progress_m, 0.0), library.road.length_m)

    def _in_traffic(self, library: Library, now: Situation, haste: float, ahead_s: Array) -> Array:
        lead_in_s = max(-now.progress_m, 0.0) / max(now.speed_mps, library.road.mean_speed_mps)
        overdue_s = max(now.stood_s - _USUAL_WAIT_S, 0.0)
        if not (lead_in_s or overdue_s):
            return analogue_distances_m(library, now, haste, ahead_s)
        # The library's futures begin once the car has moved off and reached the route.
        after_s = np.append(0.0, np.geomspace(1.0, ahead_s[-1] + 2.0, 60))
        onward_m = analogue_distances_m(library, now, haste, after_s)
        if lead_in_s:
            after_s = np.append(0.0, after_s + lead_in_s)
            onward_m = np.pad(onward_m - now.progress_m, ((0, 0), (1, 0)))
        waits_s = overdue_s * _FURTHER_WAITS
        driven_m = [
            np.interp(ahead_s - wait_s, after_s, row_m)
            for wait_s, row_m in zip(waits_s, onward_m, strict=True)
        ]
        return np.sort(driven_m, axis=0)

    def _by_timetable(
        self,
        timed: TimedHistory,
        library: Library,
        now: Situation,
        elapsed_s: float,
        ahead_s: Array,
    ) -> Array:
        """The process, widened by its own errors. It gives way if the driver is in traffic."""
        spread = integrate_in_time(timed, self._habits.posterior(), elapsed_s, ahead_s)
        misfit_mps = max(self._habits.misfit_mps, _LEAST_MISFIT_MPS)
        spans = ahead_s / _MISFIT_LASTS_S
        drift_m2 = 2 * (misfit_mps * _MISFIT_LASTS_S) ** 2 * (spans + np.expm1(-spans))
        driven_m = spread.quantiles_m(drift_m2 + _PLACE_NOISE_M**2)
        stood_s = now.stood_s if now.speed_mps == 0 else 0.0
        doubt = min(max(misfit_mps / _TOLERATED_MISFIT_MPS - 1, stood_s / 3), 1.0)
        if doubt <= 0:
            return driven_m
        return driven_m + doubt * (self._in_traffic(library, now, 0.0, ahead_s) - driven_m)
