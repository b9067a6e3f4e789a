"""A limit on how often something may happen."""

from __future__ import annotations


class Allowance:
    """A token bucket: `burst` at once, and `per_s` from then on."""

    def __init__(self, per_s: float, burst: float) -> None:
        self._per_s, self._burst = per_s, burst
        self._left, self._time_s = burst, 0.0

    def spend(self, time_s: float) -> bool:
        """False if there is nothing left."""
        earned = self._per_s * max(time_s - self._time_s, 0.0)
        self._left, self._time_s = min(self._left + earned, self._burst), time_s
        if self._left < 1:
            return False
        self._left -= 1
        return True
