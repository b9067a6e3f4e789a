"""Whether a later take-off promises more than leaving now."""

from __future__ import annotations

from collections.abc import Sequence

from rendezvous_planner.autonomy.costs.futures import Futures
from rendezvous_planner.autonomy.costs.rehearsal import Aim, Rehearsal

_WAITS_S = (45.0, 18.0, 8.0, 3.0)  # the later departures that leaving now must beat
_DELIVERY_BATTERIES = 2.0  # what a delivery is worth
_AIMS = 3


def wait_worth_s(cars: Sequence[Futures], least_saving_s: float) -> float:
    """The longest wait that promises to save so many seconds of hovering; 0 if none does.

    Leaving now is for the first of the cars. A wait may be for any.
    """
    now_s = _worth_s(cars[0], 0.0) + least_saving_s
    better = (s for s in _WAITS_S if any(_worth_s(each, s) > now_s for each in cars))
    return next(better, 0.0)


def _worth_s(futures: Futures, wait_s: float) -> float:
    uas, rehearsal = futures.settings.uas, Rehearsal(futures, futures.prices(wait_s))
    if not rehearsal.has_hope:
        return 0.0
    aims = [Aim(each_m, uas.max_speed_mps) for each_m in rehearsal.first_meetings_m(_AIMS)]
    delivery_s = _DELIVERY_BATTERIES * uas.energy_j / futures.hover_w
    return float(rehearsal.worth_s(aims, delivery_s).max())
