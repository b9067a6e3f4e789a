"""A steady rate that neither drifts nor catches up in a burst."""

import math


class Beat:
    def __init__(self, period_s: float) -> None:
        self._period_s = period_s
        self._last = -1

    def is_due(self, now_s: float) -> bool:
        last, self._last = self._last, math.floor(now_s / self._period_s + 1e-6)
        return self._last != last
