"""One drive of a car, recorded or simulated."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rendezvous_planner.world.vectors import Array


@dataclass(frozen=True, eq=False)
class Track:
    """The car moves in straight lines between fixes, and is gone after the last."""

    name: str
    time_s: Array  # strictly rising, from 0; at least two
    position_m: Array  # (n, 2)
    began_s: float = 0.0  # what the file's own clock read at time 0

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1])

    def position_at(self, time_s: ArrayLike) -> Array:
        time = np.asarray(time_s, dtype=float)
        return np.stack([np.interp(time, self.time_s, axis) for axis in self.position_m.T], axis=-1)

    def velocity_at(self, time_s: ArrayLike) -> Array:
        """Before the first fix and after the last, the velocity of the nearest stretch."""
        stretch = np.searchsorted(self.time_s[1:-1], np.asarray(time_s), side="right")
        step_s = self.time_s[stretch + 1] - self.time_s[stretch]
        return (self.position_m[stretch + 1] - self.position_m[stretch]) / step_s[..., None]
