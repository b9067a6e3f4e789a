"""Joins each fix to the velocity measured with it. They come on two topics, in either order."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import replace

from rendezvous_planner.autonomy.driver.values import Fix
from rendezvous_planner.world.vectors import Array

_SAME_MOMENT_S = 0.06
_VELOCITY_GONE_S = 2.5
_KEPT_VELOCITIES = 20


class FixPairing:
    """Each method gives the fixes that are now ready, oldest first.

    A fix waits only while velocities are arriving, and until the caller's `flush` at the latest.
    """

    def __init__(self) -> None:
        self._velocities: deque[tuple[float, Array]] = deque(maxlen=_KEPT_VELOCITIES)
        self._waiting: Fix | None = None

    @property
    def is_waiting(self) -> bool:
        return self._waiting is not None

    def add_fix(self, fix: Fix) -> list[Fix]:
        ready = self.flush()
        self._waiting = fix
        return ready if self._expects_velocity_for(fix) else ready + self.flush()

    def add_velocity(self, time_s: float, velocity_mps: Array) -> list[Fix]:
        self._velocities.append((time_s, velocity_mps))
        return [] if self._waiting and self._expects_velocity_for(self._waiting) else self.flush()

    def flush(self) -> list[Fix]:
        fix, self._waiting = self._waiting, None
        if fix is None:
            return []
        apart_s, velocity_mps = min(
            ((abs(time_s - fix.time_s), each) for time_s, each in self._velocities),
            key=lambda pair: pair[0],
            default=(math.inf, None),
        )
        return [replace(fix, velocity_mps=velocity_mps) if apart_s <= _SAME_MOMENT_S else fix]

    def _expects_velocity_for(self, fix: Fix) -> bool:
        newest_s = self._velocities[-1][0] if self._velocities else -math.inf
        return _SAME_MOMENT_S < fix.time_s - newest_s < _VELOCITY_GONE_S
