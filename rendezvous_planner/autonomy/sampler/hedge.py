"""Chooses where to fly while the future is open: the aim that does best over all of them."""

from __future__ import annotations

import numpy as np

from rendezvous_planner.autonomy.costs.rehearsal import Aim, Rehearsal
from rendezvous_planner.world.vectors import as_complex

_SCOUTS, _NEIGHBOURS = 4, 3
_STEP_M, _STEP_SHARE = 10.0, 0.12  # of a neighbour from the last aim; the share is of the range
# In seconds of hovering: a delivery, and what another aim must gain on the target and the last.
DELIVERY_S, _LEADS_S = 100.0, (0.3, 0.2)
_HEAD_STARTS_S = np.pad(_LEADS_S, (0, _SCOUTS + _NEIGHBOURS))


class Hedge:
    """A search that goes on from cycle to cycle."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng
        self.aim: Aim | None = None  # None while the target itself is the best

    def update(self, rehearsal: Rehearsal, at_target: Aim) -> float:
        """One round. Gives the best aim's worth."""
        if not rehearsal.has_hope:
            self.aim = None
            return 0.0
        last_m, futures = (self.aim or at_target).position_m, rehearsal.futures
        step_m = _STEP_M + _STEP_SHARE * abs(last_m - as_complex(futures.uas.position_m))
        neighbours_m = last_m + step_m * self._rng.standard_normal(2 * _NEIGHBOURS).view(complex)
        scouts_m = rehearsal.first_meetings_m(_SCOUTS, self._rng.random())
        places_m = last_m, *scouts_m, *neighbours_m.tolist()
        # Hovering costs almost as much as flying, so a hedge hurries, and then waits.
        aims = [at_target, *(Aim(each, futures.settings.uas.max_speed_mps) for each in places_m)]
        worths_s = rehearsal.worth_s(aims, DELIVERY_S)
        best = int((worths_s + _HEAD_STARTS_S).argmax())
        self.aim = aims[best] if best else None
        return float(worths_s[best])
