"""Quantiles of future progress along one route, by the method that the settings choose."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from rendezvous_planner.autonomy.driver.analogues import Analogues
from rendezvous_planner.autonomy.driver.habits import Habits
from rendezvous_planner.autonomy.driver.integral import TimedIntegral, integrate_along
from rendezvous_planner.autonomy.driver.library import Library
from rendezvous_planner.autonomy.driver.motion import Situation
from rendezvous_planner.autonomy.driver.pace import Pace
from rendezvous_planner.autonomy.driver.values import LEVELS
from rendezvous_planner.world.settings.mission import TimedHistory
from rendezvous_planner.world.vectors import Array

# The earlier drives are replayed to these times only, and the quantiles joined by straight lines.
_KNOTS_S = np.concatenate(
    ([0, 2, 4, 7, 10, 13, 16], range(20, 60, 5), np.geomspace(60, 300, 12), [400, 550, 750, 1500])
)

# A stand that outlasts a usual light is likely to go on for about as long again.
_USUAL_WAIT_S = 35.0
_FURTHER_WAITS = 1.2 * np.exp(-1.2 * ndtri(LEVELS))

# With a timed history, what the process leaves unexplained is taken for a drifting speed error.
_LEAST_MISFIT_MPS = 0.12
_MISFIT_LASTS_S = 8.0
_PLACE_NOISE_M = 0.5
_TOLERATED_MISFIT_MPS = 0.5
_TOLERATED_STAND_S = 3.0


class Outlook(NamedTuple):
    progress_m: Array  # a row for each of LEVELS
    typicality: float  # of the car's motion among the route's drives; compares between routes


class ProgressForecaster:
    def __init__(self, habits: Habits, timed: TimedHistory | None, literal: bool) -> None:
        self._habits, self._literal = habits, literal
        self._timed = timed and TimedIntegral(timed, habits.posterior().historical_mps)

    def outlooks(
        self, cases: Sequence[tuple[Library, Situation]], elapsed_s: float, ahead_s: Array
    ) -> list[Outlook]:
        """One for each route. Times count from the last fix, `elapsed_s` after the first."""
        # A history by time says the same of every route.
        timed_m = None
        if self._timed and cases:
            timed_m = _onward(self._by_time_m(self._timed, elapsed_s, ahead_s))
        return [self._outlook(library, now, ahead_s, timed_m) for library, now in cases]

    def _outlook(
        self, library: Library, now: Situation, ahead_s: Array, timed_m: Array | None
    ) -> Outlook:
        road, typicality = library.road, 1.0
        if timed_m is not None:
            driven_m = timed_m if self._literal else self._doubted_m(timed_m, library, now, ahead_s)
        elif self._literal:
            spread = integrate_along(road, self._habits.posterior(), now.progress_m, ahead_s)
            driven_m = _onward(spread.quantiles_m())
        else:
            analogues = Analogues(library, now, self._habits.haste)
            driven_m, typicality = _in_traffic(analogues, road, now, ahead_s), analogues.typicality
        progress_m = np.minimum(now.progress_m + driven_m, road.length_m)
        if now.progress_m < 0:
            progress_m = np.maximum(progress_m, 0.0)
        return Outlook(progress_m, typicality)

    def _by_time_m(self, timed: TimedIntegral, elapsed_s: float, ahead_s: Array) -> Array:
        """The process integrated; unless literal, widened by its own errors."""
        spread = timed.spread(self._habits.posterior(), elapsed_s, ahead_s)
        if self._literal:
            return spread.quantiles_m()
        misfit_mps = max(self._habits.misfit_mps, _LEAST_MISFIT_MPS)
        spans = ahead_s / _MISFIT_LASTS_S
        drift_m2 = 2 * (misfit_mps * _MISFIT_LASTS_S) ** 2 * (spans + np.expm1(-spans))
        return spread.quantiles_m(drift_m2 + _PLACE_NOISE_M**2)

    def _doubted_m(self, timed_m: Array, library: Library, now: Situation, ahead_s: Array) -> Array:
        """The history by time gives way if the driver is in traffic."""
        misfit = self._habits.misfit_mps / _TOLERATED_MISFIT_MPS - 1
        stood_s = 0.0 if now.speed_mps else now.stood_s
        doubt = min(max(misfit, stood_s / _TOLERATED_STAND_S), 1.0)
        if doubt <= 0:
            return timed_m
        in_traffic_m = _in_traffic(Analogues(library, now, 0.0), library.road, now, ahead_s)
        return (1 - doubt) * timed_m + doubt * in_traffic_m


def _in_traffic(analogues: Analogues, road: Pace, now: Situation, ahead_s: Array) -> Array:
    after_s, onward_m = _KNOTS_S, analogues.distances_m(_KNOTS_S)
    if now.progress_m < 0:  # the analogues begin at the route's start
        lead_in_s = -now.progress_m / max(now.speed_mps, road.mean_speed_mps)
        after_s = np.append(0.0, after_s + lead_in_s)
        onward_m = np.pad(onward_m - now.progress_m, ((0, 0), (1, 0)))
    if now.stood_s <= _USUAL_WAIT_S:
        return _onward(_interpolate_rows(ahead_s, after_s, onward_m))
    waits_s = (now.stood_s - _USUAL_WAIT_S) * _FURTHER_WAITS
    driven_m = _interpolate_rows(ahead_s - waits_s[:, None], after_s, onward_m)
    return _onward(np.sort(driven_m, axis=0))


def _onward(driven_m: Array) -> Array:
    """The car never reverses."""
    return np.maximum.accumulate(np.maximum(driven_m, 0.0), axis=1)


def _interpolate_rows(times_s: Array, knots_s: Array, table_m: Array) -> Array:
    """`np.interp` on every row at once. The times are common to all rows, or a row for each."""
    place = np.interp(times_s, knots_s, np.arange(len(knots_s)))
    below = np.minimum(place.astype(np.intp), len(knots_s) - 2)
    cells = below + np.arange(0, table_m.size, len(knots_s))[:, None]
    share = place - below
    # In this form rounding cannot put one row below the one before it.
    return (1 - share) * table_m.take(cells) + share * table_m.take(cells + 1)
