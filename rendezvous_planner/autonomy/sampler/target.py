"""Chooses the car and the route to aim for, without flipping back and forth."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from rendezvous_planner.autonomy.sampler.hedge import DELIVERY_S
from rendezvous_planner.autonomy.values import Candidate
from rendezvous_planner.world.settings.planning import SamplerSettings

_LEAD_S = 2.0  # how long a challenger must keep its lead
_LEAST_GAIN_S = 0.2  # of hovering, over a car that is worth nothing


class _Lead:
    def __init__(self) -> None:
        self.holder = ""
        self._challenged_since_s: float | None = None

    def update(self, time_s: float, scores: Mapping[str, float], needed_gain: float) -> str:
        leader = max(scores, key=scores.__getitem__)
        if self.holder not in scores:
            self.holder = leader
        if scores[leader] <= scores[self.holder] + needed_gain:
            self._challenged_since_s = None
        elif self._challenged_since_s is None:
            self._challenged_since_s = time_s
        elif time_s - self._challenged_since_s >= _LEAD_S:
            self.holder, self._challenged_since_s = leader, None
        return self.holder


class CarChoice:
    def __init__(self, settings: SamplerSettings) -> None:
        self._gain_s, self._lead = settings.switch_share * DELIVERY_S, _Lead()

    def update(self, time_s: float, worths_s: Mapping[str, float]) -> str:
        held_s = worths_s.get(self._lead.holder, 0.0)
        return self._lead.update(time_s, worths_s, min(self._gain_s, held_s + _LEAST_GAIN_S))


class TargetChoice:
    """Worst First or Best First. A hedge starts from Best First."""

    def __init__(self, settings: SamplerSettings) -> None:
        self._settings, self._lead = settings, _Lead()

    def update(self, time_s: float, candidates: Sequence[Candidate], budget_j: float) -> str:
        if not candidates:
            return ""
        scores = dict.fromkeys((each.route for each in candidates), 0.0)
        scores |= self._scores(candidates, budget_j)
        gain = scores.get(self._lead.holder, 0.0) * self._settings.switch_share
        return self._lead.update(time_s, scores, gain)

    def _scores(self, candidates: Sequence[Candidate], budget_j: float) -> dict[str, float]:
        """Higher is better. A route's probability, which starts as its weight, favours it."""
        reachable = [each for each in candidates if each.reachable]
        affordable = [each for each in reachable if each.energy_j <= budget_j]
        # Preparing for a route that can never be paid for would only give up the others.
        if affordable and self._settings.strategy == "worst_first":
            return {each.route: each.probability * each.energy_j for each in affordable}
        contenders = affordable or reachable or candidates
        return {each.route: each.probability / each.energy_j for each in contenders}
