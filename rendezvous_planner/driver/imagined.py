"""Drives made up from general knowledge of city traffic, for where the history is thin."""

from __future__ import annotations

import numpy as np

from rendezvous_planner.driver.passages import Passage
from rendezvous_planner.world.vectors import Array

_CRUISE_SHARE = 0.88  # of the speed limit
_DRIVER_SPREAD = 0.16  # of the logarithm of speed, between drivers
_BLOCK_SPREAD = 0.09  # and from one block to the next
_BLOCK_M = 150.0
_STOP_SPACING_M = 600.0
_WAIT_S = 17.0
_ACCEL_MPS2 = (0.7, 2.0)
_CRAWL_MPS = 1.0


def imagine_drives(grid_m: Array, free_mps: Array, count: int) -> list[Passage]:
    """Stop-and-go drives over an even grid, where traffic flows at up to `free_mps`."""
    rng = np.random.default_rng(0)
    step_m = grid_m[1] - grid_m[0]
    blocks_m = np.arange(-_BLOCK_M, grid_m[-1] + _BLOCK_M, _BLOCK_M)
    drives = []
    for _ in range(count):
        blocks = rng.normal(rng.normal(0, _DRIVER_SPREAD), _BLOCK_SPREAD, len(blocks_m))
        mood = np.interp(grid_m - rng.uniform(0, _BLOCK_M), blocks_m, blocks)
        stops = rng.random(len(grid_m)) < step_m / _STOP_SPACING_M * rng.gamma(4, 1 / 4)
        wanted_mps = np.where(stops, _CRAWL_MPS, _CRUISE_SHARE * free_mps * np.exp(mood))
        speed_mps = _within_acceleration(wanted_mps, grid_m, rng.uniform(*_ACCEL_MPS2))
        steps_s = 2 * step_m / (speed_mps[1:] + speed_mps[:-1])
        waits_s = stops * rng.gamma(1.6, _WAIT_S / 1.6, len(grid_m))
        leave_s = np.cumsum(waits_s + np.concatenate(([0.0], steps_s)))
        time_s = np.concatenate((leave_s, (leave_s - waits_s)[stops]))
        order = time_s.argsort()
        drives.append(Passage(time_s[order], np.concatenate((grid_m, grid_m[stops]))[order]))
    return drives


def _within_acceleration(wanted_mps: Array, grid_m: Array, accel_mps2: float) -> Array:
    """The square of the speed changes by at most twice the acceleration in each metre."""
    ramp = 2 * accel_mps2 * grid_m
    speeding_up = np.minimum.accumulate(wanted_mps**2 - ramp) + ramp
    slowing = np.minimum.accumulate((wanted_mps**2 + ramp)[::-1])[::-1] - ramp
    return np.sqrt(np.minimum(speeding_up, slowing))
