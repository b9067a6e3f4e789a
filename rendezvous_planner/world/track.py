"""One drive of a car, recorded or simulated."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rendezvous_planner.world.vectors import Array, vector


@dataclass(frozen=True, eq=False)
class Track:
    """The car moves in straight lines between fixes, and is gone after the last."""

    name: str
    time_s: Array  # strictly rising, from 0; at least two
    position_m: Array  # (n, 2)

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1])

    def position_at(self, time_s: ArrayLike) -> Array:
        time = np.asarray(time_s, dtype=float)
        return np.stack([np.interp(time, self.time_s, axis) for axis in self.position_m.T], axis=-1)

    def velocity_at(self, time_s: float) -> Array:
        if not 0.0 <= time_s <= self.duration_s:
            return vector()
        after = min(int(self.time_s.searchsorted(time_s, side="right")), len(self.time_s) - 1)
        step_s: float = self.time_s[after] - self.time_s[after - 1]
        step_m: Array = self.position_m[after] - self.position_m[after - 1]
        return step_m / step_s
