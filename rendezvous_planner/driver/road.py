"""Historical speeds: along one route, and as the axis over which the driver is learned."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from rendezvous_planner.driver.process import Kernel, quantile_points
from rendezvous_planner.world.vectors import Array

_SCALE_POINTS = 25
_BEYOND_M = 100_000.0


@dataclass(frozen=True, eq=False)
class Road:
    """The mean pace by position, waits included."""

    grid_m: Array  # even, from 0 to the route's length
    time_s: Array  # when traffic gets to each, on average

    @property
    def length_m(self) -> float:
        return float(self.grid_m[-1])

    @cached_property
    def speeds_mps(self) -> Array:
        """One for each cell of the grid."""
        return np.diff(self.grid_m) / np.diff(self.time_s)

    @cached_property
    def mean_speed_mps(self) -> float:
        return self.length_m / float(self.time_s[-1])

    @cached_property
    def _extended(self) -> tuple[Array, Array]:
        """Past either end, traffic keeps its mean speed."""
        beyond_s = _BEYOND_M / self.mean_speed_mps
        return (
            np.concatenate(([-_BEYOND_M], self.grid_m, [self.length_m + _BEYOND_M])),
            np.concatenate(([-beyond_s], self.time_s, [self.time_s[-1] + beyond_s])),
        )

    def speed_at(self, progress_m: ArrayLike) -> Array:
        return self.speeds_mps[self.grid_m[1:-1].searchsorted(np.asarray(progress_m))]

    def progress_after(self, from_m: float, time_s: Array) -> Array:
        """Where the mean pace leads; a negative time looks back."""
        places_m, times_s = self._extended
        return np.interp(np.interp(from_m, places_m, times_s) + time_s, times_s, places_m)


@dataclass(frozen=True, eq=False)
class SpeedScale:
    """The historical speeds that occur, and the Gaussian process's prior over them."""

    speeds_mps: Array  # even, from the lowest to the highest
    cruise_weights: Array  # turn a deviation at each of those into a share of cruising speed
    inducing_mps: Array
    kernel: Kernel

    @classmethod
    def over(cls, historical_mps: Array, kernel: Kernel, inducing_points: int) -> SpeedScale:
        lowest_mps, highest_mps = historical_mps.min(), historical_mps.max()
        speeds_mps = np.linspace(lowest_mps, max(highest_mps, lowest_mps + 0.01), _SCALE_POINTS)
        weights = shares_of(historical_mps, speeds_mps).sum(axis=0) * speeds_mps**2
        inducing_mps = quantile_points(historical_mps, inducing_points)
        return cls(speeds_mps, weights / (weights @ speeds_mps), inducing_mps, kernel)


def shares_of(values: Array, even_grid: Array) -> Array:
    """The matrix that interpolates a function from the grid to the values."""
    inside = np.minimum(np.maximum(values, even_grid[0]), even_grid[-1])
    return np.maximum(1 - np.abs(inside[:, None] - even_grid) / (even_grid[1] - even_grid[0]), 0.0)
