"""Chooses the route to aim for: Worst First or Best First, without flipping back and forth.

A hedge starts from Best First.
"""

from __future__ import annotations

from collections.abc import Sequence

from rendezvous_planner.autonomy.values import Candidate
from rendezvous_planner.world.settings.planning import SamplerSettings

_LEAD_S = 2.0  # how long a challenger must keep its lead


class TargetChoice:
    def __init__(self, settings: SamplerSettings) -> None:
        self._settings = settings
        self._route = ""
        self._challenged_since_s: float | None = None

    def update(self, time_s: float, candidates: Sequence[Candidate], budget_j: float) -> str:
        if not candidates:
            return ""
        scores = self._scores(candidates, budget_j)
        leader = max(scores, key=scores.__getitem__)
        if all(each.route != self._route for each in candidates):
            self._route = leader
        if scores[leader] <= scores.get(self._route, 0.0) * (1 + self._settings.switch_share):
            self._challenged_since_s = None
        elif self._challenged_since_s is None:
            self._challenged_since_s = time_s
        elif time_s - self._challenged_since_s >= _LEAD_S:
            self._route, self._challenged_since_s = leader, None
        return self._route

    def _scores(self, candidates: Sequence[Candidate], budget_j: float) -> dict[str, float]:
        """Higher is better. A route's probability, which starts as its weight, favours it."""
        reachable = [each for each in candidates if each.reachable]
        affordable = [each for each in reachable if each.energy_j <= budget_j]
        # Preparing for a route that can never be paid for would only give up the others.
        if affordable and self._settings.strategy == "worst_first":
            return {each.route: each.probability * each.energy_j for each in affordable}
        contenders = affordable or reachable or candidates
        return {each.route: each.probability / each.energy_j for each in contenders}
