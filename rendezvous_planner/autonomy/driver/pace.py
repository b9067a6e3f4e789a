"""The historical speed along one route."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rendezvous_planner.world.vectors import Array

_BEYOND_M = 100_000.0


@dataclass(frozen=True, eq=False)
class Pace:
    """Two means over the earlier drives for each cell; they differ where some cars wait."""

    grid_m: Array  # the cells' edges: even, from 0 to the route's length
    passing_mps: Array  # the mean of the speeds
    overall_mps: Array  # the cell's length over the mean of the times

    @property
    def length_m(self) -> float:
        return float(self.grid_m[-1])

    @cached_property
    def mean_speed_mps(self) -> float:
        return 1 / float(np.mean(1 / self.overall_mps))

    @cached_property
    def _timetable(self) -> tuple[Array, Array]:
        """Places, and when traffic gets to them. Past either end it keeps its mean speed."""
        places_m = np.concatenate(([-_BEYOND_M], self.grid_m, [self.length_m + _BEYOND_M]))
        speeds_mps = np.pad(self.overall_mps, 1, constant_values=self.mean_speed_mps)
        return places_m, np.append(0.0, np.cumsum(np.diff(places_m) / speeds_mps))

    def cell_at(self, progress_m: ArrayLike) -> NDArray[np.intp]:
        return self.grid_m[1:-1].searchsorted(np.asarray(progress_m))

    def progress_after(self, from_m: float, time_s: Array) -> Array:
        """Where the mean pace leads; a negative time looks back."""
        places_m, times_s = self._timetable
        return np.interp(np.interp(from_m, places_m, times_s) + time_s, times_s, places_m)
