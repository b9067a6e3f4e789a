"""The paper's rule: at the point of no return, commit if the risk is at most κ."""

from __future__ import annotations

import math

from rendezvous_planner.autonomy.states import Reason
from rendezvous_planner.autonomy.supervisor.reckoning import Reckoning
from rendezvous_planner.autonomy.supervisor.rule import Ruling
from rendezvous_planner.autonomy.supervisor.watch import Stopwatch, car_trouble
from rendezvous_planner.autonomy.values import Observation
from rendezvous_planner.world.mission import Mission

_HOPELESS_S = 3.0  # one odd forecast does not end a mission


class RiskRule:
    def __init__(self, mission: Mission, reckoning: Reckoning) -> None:
        self._settings = mission.settings
        self._reckoning = reckoning
        self._hopeless = Stopwatch()

    def follow(self, seen: Observation) -> None:
        self._reckoning.follow_risk(seen)

    def is_time_to_leave(self, seen: Observation) -> bool:
        if self._settings.uas.launch == "when_best":
            return self._reckoning.is_best_to_leave(seen)
        return self._reckoning.best_margin_j >= self._least_hopeful_margin_j(committed=False)

    def decide(self, seen: Observation) -> Ruling:
        """A risk above κ need not be final while turning back can wait and some future meets κ."""
        reckoning, kappa_j = self._reckoning, self._settings.risk.kappa_j
        epsilon_s = self._settings.supervisor.epsilon_s
        last_moment = not reckoning.way_back(False, ahead_s=epsilon_s).least_margin_j > 0
        if not (last_moment or seen.planned_pnr_s <= epsilon_s):
            return Ruling()
        if reckoning.refresh_risk(seen).risk_j <= kappa_j:
            return Ruling(commit=True)
        if last_moment and self._has_no_hope(committed=False):
            return Ruling(give_up=self.why_hopeless(seen))
        if last_moment or -math.inf < reckoning.best_margin_j < -kappa_j:
            return Ruling(give_up=car_trouble(seen, self._settings) or Reason.RISK_TOO_HIGH)
        return Ruling()

    def reason_to_give_up(self, seen: Observation, committed: bool, is_beside: bool) -> Reason:
        # A car that is right there needs no forecast.
        hopeless = (
            bool(self._reckoning.risk.routes) and self._has_no_hope(committed) and not is_beside
        )
        too_long = self._hopeless.update(seen.time_s, hopeless) > _HOPELESS_S
        return self.why_hopeless(seen) if too_long else Reason.NONE

    def why_hopeless(self, seen: Observation) -> Reason:
        in_time = seen.candidates and any(each.reachable for each in seen.candidates.routes)
        return car_trouble(seen, self._settings) or (
            Reason.LOW_BATTERY if in_time else Reason.CAR_OUT_OF_REACH
        )

    def _least_hopeful_margin_j(self, committed: bool) -> float:
        """Before a commit, a margin that κ could accept; after it, any catch at all."""
        return -math.inf if committed else -max(self._settings.risk.kappa_j, 0.0)

    def _has_no_hope(self, committed: bool) -> bool:
        return not self._reckoning.best_margin_j > self._least_hopeful_margin_j(committed)
