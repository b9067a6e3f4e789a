"""Drives made up from general knowledge of city traffic, for where the history is thin."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from rendezvous_planner.autonomy.driver.passages import Passage
from rendezvous_planner.world.route import Route
from rendezvous_planner.world.vectors import Array, dots

CRUISE_SHARE = 0.88  # of the speed limit

_DRIVER_SPREAD = 0.12  # of the logarithm of speed, between drivers
_BLOCK_SPREAD = (0.04, 0.18)  # and from one block to the next, from steady drivers to erratic
_BLOCK_M = 120.0
_STOP_SPACING_M = 600.0
_WAIT_S = 14.0  # the median
_WAIT_SPREAD = 0.75  # of its logarithm
_ACCEL_MPS2 = (0.7, 2.2)
_CRAWL_MPS = 1.0
_RIGHT_ANGLE_MPS = 5.0
_GUESS_WORTH = 2.5  # real drives that it takes to outweigh the guesses above
_STOPPED_SHARE = 0.3  # of the cruising speed
_QUEUE_M = 20.0
_OPEN_ROAD_QUEUES = 12  # within a stretch this long, a car is at cruising speed somewhere


@dataclass(frozen=True, eq=False)
class Street:
    """How traffic is believed to behave, at each point of an even grid."""

    grid_m: Array
    cruise_mps: Array
    corner_mps: Array  # the most that the bend there allows
    stop_chance: Array


def street_from(
    route: Route, grid_m: Array, limits_mps: Array, times_s: Array, weights: Array
) -> Street:
    """The speed limits, corrected by the time that real drives (rows) took over each cell."""
    cell_m = grid_m[1]
    queue_cells = _QUEUE_M / max(cell_m, 1.0)
    speeds_mps = cell_m / times_s
    guess_mps = CRUISE_SHARE * limits_mps[:-1]
    top_mps = maximum_filter1d(
        speeds_mps * (weights > 0), int(_OPEN_ROAD_QUEUES * queue_cells) + 1, axis=1
    )
    ratios = np.log(np.maximum(0.95 * top_mps, _CRAWL_MPS) / guess_mps)
    drives = weights.sum(axis=0)
    # A limit can be far from the truth, so one drive says much about the street as a whole.
    overall = (ratios * weights).sum() / (drives.sum() + 0.2 * len(drives))
    local = ((ratios - overall) * weights).sum(axis=0) / (drives + _GUESS_WORTH)
    cruise_mps = np.maximum(guess_mps * np.exp(overall + local), _CRAWL_MPS)

    slowest = times_s == maximum_filter1d(times_s, int(4 * queue_cells) + 1, axis=1)
    stops = (weights * slowest * (speeds_mps < _STOPPED_SHARE * cruise_mps)).sum(axis=0)
    stops = gaussian_filter1d(stops, queue_cells)
    chance = (stops + _GUESS_WORTH * cell_m / _STOP_SPACING_M) / (drives + _GUESS_WORTH)
    return Street(
        grid_m,
        np.append(cruise_mps, cruise_mps[-1]),
        _corner_speeds_mps(route, grid_m),
        np.append(chance, 0.0),
    )


def imagine_drives(street: Street, count: int, weight: float) -> list[Passage]:
    rng = np.random.default_rng(0)
    grid_m = street.grid_m
    blocks_m = np.arange(-_BLOCK_M, grid_m[-1] + _BLOCK_M, _BLOCK_M)
    # Each place deals its draws evenly among the drives, so that none gets a light by chance.
    draws = (rng.random((count, len(grid_m))).argsort(axis=0) + rng.random(len(grid_m))) / count
    drives = []
    for stops in draws < street.stop_chance:
        habit, unsteadiness = rng.normal(0, _DRIVER_SPREAD), rng.uniform(*_BLOCK_SPREAD)
        blocks = rng.normal(habit, unsteadiness, len(blocks_m))
        mood = np.exp(np.interp(grid_m - rng.uniform(0, _BLOCK_M), blocks_m, blocks))
        wanted_mps = mood * np.minimum(street.cruise_mps, street.corner_mps)
        wanted_mps[stops] = _CRAWL_MPS
        speed_mps = _within_acceleration(wanted_mps, grid_m, rng.uniform(*_ACCEL_MPS2))
        steps_s = np.append(0.0, 2 * grid_m[1] / (speed_mps[1:] + speed_mps[:-1]))
        waits_s = stops * _WAIT_S * rng.lognormal(0, _WAIT_SPREAD, len(grid_m))
        leave_s = np.cumsum(waits_s + steps_s)
        time_s = np.append(leave_s, (leave_s - waits_s)[stops])
        order = time_s.argsort()
        progress_m = np.append(grid_m, grid_m[stops])[order]
        drives.append(Passage(time_s[order], progress_m, weight=weight))
    return drives


def _corner_speeds_mps(route: Route, grid_m: Array) -> Array:
    before, after = (
        route.direction_at(grid_m - _QUEUE_M / 2),
        route.direction_at(grid_m + _QUEUE_M / 2),
    )
    right_angles = np.arccos(np.clip(dots(before, after), -1.0, 1.0)) / (np.pi / 2)
    return _RIGHT_ANGLE_MPS / np.maximum(right_angles, 1e-6)


def _within_acceleration(wanted_mps: Array, grid_m: Array, accel_mps2: float) -> Array:
    """The square of the speed changes by at most twice the acceleration in each metre."""
    ramp = 2 * accel_mps2 * grid_m
    speeding_up = np.minimum.accumulate(wanted_mps**2 - ramp) + ramp
    slowing = np.minimum.accumulate((wanted_mps**2 + ramp)[::-1])[::-1] - ramp
    return np.sqrt(np.minimum(speeding_up, slowing))
