"""How likely each open route is."""

from __future__ import annotations

import math
from collections.abc import Sequence

from rendezvous_planner.autonomy.driver.route_tracking import Hypothesis

_HALF_TRUST_DRIVES = 10.0
_MOST_TELLING = math.log(8.0)  # manner alone never rules a route out
_SMOOTHING_S = 3.0


class RouteOdds:
    """Weighs in the manner of driving: cars bound for a turn slow for it, and buses have stops."""

    def __init__(self, drives_taken: Sequence[float]) -> None:
        self._drives_taken = drives_taken
        self._log_odds: dict[int, float] = {}
        self._time_s = -math.inf

    def update(
        self, time_s: float, routes: Sequence[Hypothesis], typicality: Sequence[float]
    ) -> list[float]:
        """A probability for each route, given how typical of its drives the car's motion is."""
        if not routes:
            return []
        fewest = min(self._drives_taken[each.index] for each in routes)
        trust, most = fewest / (fewest + _HALF_TRUST_DRIVES), max(typicality)
        kept = math.exp(-max(time_s - self._time_s, 0.0) / _SMOOTHING_S)
        self._time_s = time_s
        self._log_odds = {
            each.index: kept * self._log_odds.get(each.index, 0.0)
            + (1 - kept) * max(trust * math.log(typical / most), -_MOST_TELLING)
            for each, typical in zip(routes, typicality, strict=True)
        }
        weights = [each.likelihood * math.exp(self._log_odds[each.index]) for each in routes]
        total = sum(weights)
        return [weight / total for weight in weights]
