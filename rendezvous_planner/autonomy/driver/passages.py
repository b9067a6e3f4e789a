"""Cuts earlier drives into the stretches that they drove along a route."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rendezvous_planner.autonomy.driver.car_filter import TOP_SPEED_MPS
from rendezvous_planner.autonomy.driver.matching import Matcher
from rendezvous_planner.world.route import Route
from rendezvous_planner.world.track import Track
from rendezvous_planner.world.vectors import Array, unit_beyond

_SHORTEST_M = 80.0
_TURNED_M = 20.0
_CHORD_M = 5.0  # a shorter one shows noise, not the heading
_LONGEST_WAIT_S = 180.0  # a car that takes longer than this over `_PARKED_M` has parked
_PARKED_M = 20.0
_LONGEST_GAP_M = 400.0
_TURN_OFF_M = 50.0  # a car that leaves the route slows for the turn, unlike one that stays


@dataclass(frozen=True, eq=False)
class Passage:
    """One unbroken run along a route."""

    time_s: Array  # strictly rising
    progress_m: Array  # never falling
    turns_off: bool = False  # the drive went on, but not along this route
    weight: float = 1.0  # how many drives it counts as

    @property
    def length_m(self) -> float:
        return float(self.progress_m[-1] - self.progress_m[0])


def cell_times_s(passages: Sequence[Passage], grid_m: Array) -> tuple[Array, Array]:
    """The time that each passage (row) took over each cell, and its weight: 0 if not covered."""
    passed_s = [np.interp(grid_m, p.progress_m, p.time_s, np.nan, np.nan) for p in passages]
    times_s = np.diff(np.reshape(passed_s, (len(passages), len(grid_m))), axis=1)
    weights = np.isfinite(times_s) * np.array([p.weight for p in passages])[:, None]
    return np.nan_to_num(times_s, nan=1e-3), weights


def passages_of(track: Track, route: Route, corridor_m: float) -> list[Passage]:
    time_s, position_m = _thinned(track)
    progress_m = progress_along(route, position_m, corridor_m)
    passages = []
    for first, end in pairwise(_breaks(time_s, progress_m)):
        run_m = np.maximum.accumulate(progress_m[first:end])
        if not run_m[-1] - run_m[0] >= min(_SHORTEST_M, route.length_m / 2):  # or is NaN
            continue
        turns_off = end < len(time_s) and run_m[-1] < route.length_m - corridor_m
        last_m = run_m[-1] - _TURN_OFF_M if turns_off else run_m[-1]
        # Time spent before the run gets going, or after it is over, is not traffic.
        start = max(int(run_m.searchsorted(run_m[0] + 3.0)) - 1, 0)
        stop = int(run_m.searchsorted(last_m, side="left")) + (0 if turns_off else 1)
        if stop - start >= 2:
            passages.append(Passage(time_s[first:end][start:stop], run_m[start:stop], turns_off))
    return passages


def progress_along(route: Route, position_m: Array, corridor_m: float) -> Array:
    """The progress at each of a drive's positions; NaN where it is off the route."""
    matcher = Matcher(route)
    points_m: list[complex] = (position_m[:, 0] + 1j * position_m[:, 1]).tolist()
    progress_m = np.full(len(points_m), np.nan)
    last_m, furthest_m, unreachable_m = None, 0.0, 0.0
    for index, point_m in enumerate(points_m):
        step_m = abs(point_m - points_m[max(index - 1, 0)])
        unreachable_m -= step_m
        if unreachable_m > 0:
            continue
        chord_m = points_m[min(index + 1, len(points_m) - 1)] - points_m[max(index - 1, 0)]
        heading = unit_beyond(chord_m, _CHORD_M)
        if last_m is None or last_m < furthest_m - _TURNED_M:
            match = matcher.anywhere(point_m, heading)
            furthest_m = match.progress_m
        else:
            reach_m = _TURNED_M + 2 * step_m
            match = matcher.near(point_m, heading, last_m - reach_m, last_m + reach_m)
        unreachable_m = abs(match.offset_m) - corridor_m
        last_m = match.progress_m if unreachable_m <= 0 else None
        furthest_m = max(furthest_m, match.progress_m)
        if last_m is not None:
            progress_m[index] = last_m
    return progress_m


def _thinned(track: Track) -> tuple[Array, Array]:
    """At most one fix in each second, which is as fine as the forecast goes."""
    _, kept = np.unique(np.floor(track.time_s + 1e-6), return_index=True)
    return track.time_s[kept], track.position_m[kept]


def _breaks(time_s: Array, progress_m: Array) -> list[int]:
    """Where runs begin, and the end: a run ends if the car leaves, turns, jumps or parks."""
    times_s, places_m = time_s.tolist(), progress_m.tolist()
    breaks = [0]
    furthest_m, rest_m, rest_s = places_m[0], places_m[0], times_s[0]
    for index in range(1, len(times_s)):
        now_s, now_m = times_s[index], places_m[index]
        reach_m = min(TOP_SPEED_MPS * (now_s - times_s[index - 1]), _LONGEST_GAP_M)
        onward = furthest_m - _TURNED_M <= now_m <= places_m[index - 1] + reach_m  # not if NaN
        if not onward or now_s - rest_s > _LONGEST_WAIT_S:
            breaks.append(index)
            furthest_m, rest_m, rest_s = now_m, now_m, now_s
        elif now_m > rest_m + _PARKED_M:
            rest_m, rest_s = now_m, now_s
        furthest_m = max(furthest_m, now_m)
    return [*breaks, len(times_s)]
