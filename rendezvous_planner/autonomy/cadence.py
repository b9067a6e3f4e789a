"""Says when a component's heavy work is due, so that the four do theirs in the same cycle."""

from __future__ import annotations

import math


class Cadence:
    def __init__(self, period_s: float) -> None:
        self._patience_s = 1.5 * period_s
        self._done_s = -math.inf
        self._edition: tuple[object, ...] = ()

    def is_due(self, time_s: float, *edition: object) -> bool:
        """True when the input's edition is new, or overdue. The caller must then do the work."""
        if edition == self._edition and time_s - self._done_s < self._patience_s:
            return False
        self._done_s, self._edition = time_s, edition
        return True
