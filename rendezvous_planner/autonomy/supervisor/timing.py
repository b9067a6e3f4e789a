"""Whether a later take-off promises more than leaving now."""

from __future__ import annotations

from rendezvous_planner.autonomy.costs.futures import Futures
from rendezvous_planner.autonomy.costs.rehearsal import Aim, Rehearsal

_WAITS_S = (45.0, 18.0, 8.0, 3.0)  # the later departures that leaving now must beat
_DELIVERY_BATTERIES = 2.0  # what a delivery is worth
_AIMS = 3


def wait_worth_s(futures: Futures, least_saving_s: float) -> float:
    """The longest wait that promises to save so many seconds of hovering; 0 if none does."""
    uas = futures.settings.uas

    def worth_s(wait_s: float) -> float:
        rehearsal = Rehearsal(futures, futures.prices(wait_s))
        if not rehearsal.has_hope:
            return 0.0
        aims = [Aim(each_m, uas.max_speed_mps) for each_m in rehearsal.first_meetings_m(_AIMS)]
        delivery_s = _DELIVERY_BATTERIES * uas.energy_j / futures.hover_w
        return float(rehearsal.worth_s(aims, delivery_s).max())

    now_s = worth_s(0.0) + least_saving_s
    return next((wait_s for wait_s in _WAITS_S if worth_s(wait_s) > now_s), 0.0)
