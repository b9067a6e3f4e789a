"""Says when a component's heavy work is due, so that the four do theirs in the same cycle."""

from __future__ import annotations

import math


class Cadence:
    def __init__(self, period_s: float) -> None:
        self._patience_s = 1.5 * period_s
        self._done_s = -math.inf
        self._input_issued_s = math.nan

    def is_due(self, time_s: float, input_issued_s: float) -> bool:
        """True when the input is new, or overdue. The caller must then do the work."""
        if input_issued_s == self._input_issued_s and time_s - self._done_s < self._patience_s:
            return False
        self._done_s, self._input_issued_s = time_s, input_issued_s
        return True
