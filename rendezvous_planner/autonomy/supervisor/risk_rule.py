"""The decision: at the point of no return, commit if the risk is at most κ."""

from __future__ import annotations

import math

from rendezvous_planner.autonomy.states import Reason
from rendezvous_planner.autonomy.supervisor.reckoning import Reckoning
from rendezvous_planner.autonomy.supervisor.rule import Ruling
from rendezvous_planner.autonomy.supervisor.watch import Stopwatch, car_trouble
from rendezvous_planner.autonomy.values import Observation, Steering
from rendezvous_planner.world.mission import Mission

_HOPELESS_S = 3.0  # one odd forecast does not end a mission
_LEAST_HOPE = 0.002
_SURE_CHANCE = 0.9  # a poorer one is not committed to before it must be


class RiskRule:
    def __init__(self, mission: Mission, reckoning: Reckoning) -> None:
        self._settings = mission.settings
        self._reckoning = reckoning
        self._hopeless = Stopwatch()
        self._is_paper = mission.settings.risk.rule == "paper"
        self._may_reconsider = not self._is_paper

    def follow(self, seen: Observation) -> None:
        self._reckoning.follow_risk(seen)

    def is_time_to_leave(self, seen: Observation) -> bool:
        if self._settings.uas.launch == "when_best":
            return self._reckoning.is_best_to_leave(seen)
        return self._reckoning.best_margin_j > -math.inf and self._has_hope(committed=False)

    def decide(self, seen: Observation, is_beside: bool) -> Ruling:
        """A risk above κ need not be final while turning back can wait and some future meets κ."""
        reckoning, kappa_j = self._reckoning, self._settings.risk.kappa_j
        last_moment = self._is_last_moment(committed=False)
        if not (last_moment or self._is_at_pnr(seen)):
            return Ruling()
        risk_j, has_hope = reckoning.refresh_risk(seen).risk_j, self._has_hope(committed=False)
        if risk_j <= kappa_j and has_hope:
            self._may_reconsider &= not last_moment
            is_sure = self._is_paper or reckoning.going_now.chance >= _SURE_CHANCE
            return Ruling(commit=last_moment or is_beside or is_sure)
        if last_moment and not has_hope:
            return Ruling(give_up=self.why_hopeless(seen))
        is_too_dear = -math.inf < reckoning.best_margin_j < -kappa_j
        if last_moment or (is_too_dear and not reckoning.has_another_car):
            return Ruling(give_up=car_trouble(seen, self._settings) or Reason.RISK_TOO_HIGH)
        return Ruling()

    def reason_to_give_up(self, seen: Observation, committed: bool, is_beside: bool) -> Reason:
        # A car that is right there needs no forecast.
        has_hope = is_beside or not self._reckoning.risk.routes or self._has_hope(committed)
        if self._hopeless.update(seen.time_s, not has_hope) > _HOPELESS_S:
            return self.why_hopeless(seen)
        return Reason.RISK_TOO_HIGH if committed and self._thinks_better(seen) else Reason.NONE

    def why_hopeless(self, seen: Observation) -> Reason:
        if trouble := car_trouble(seen, self._settings):
            return trouble
        if not (seen.candidates and any(each.reachable for each in seen.candidates.routes)):
            return Reason.CAR_OUT_OF_REACH
        return Reason.LOW_BATTERY if self._is_last_moment(committed=False) else Reason.CAR_TOO_FAR

    def _thinks_better(self, seen: Observation) -> bool:
        """A commit that came early is weighed once more, before turning back costs the reserve."""
        if not (self._may_reconsider and self._is_last_moment(committed=True)):
            return False
        self._may_reconsider = False
        return self._reckoning.refresh_risk(seen).risk_j > self._settings.risk.kappa_j

    def _is_at_pnr(self, seen: Observation) -> bool:
        """An aircraft that has come early, and waits for the car, need not commit yet."""
        is_final = self._is_paper or (
            seen.plan is not None and seen.plan.steering is Steering.MATCH
        )
        return is_final and seen.planned_pnr_s <= self._settings.supervisor.epsilon_s

    def _is_last_moment(self, committed: bool) -> bool:
        ahead_s = self._settings.supervisor.epsilon_s
        return not self._reckoning.way_back(committed, ahead_s).least_margin_j > 0

    def _has_hope(self, committed: bool) -> bool:
        """Before a commit, of a margin that κ could accept; after it, of any catch at all."""
        least_j = -math.inf if committed else -max(self._settings.risk.kappa_j, 0.0)
        reckoning = self._reckoning
        of_target = reckoning.best_margin_j > least_j and reckoning.going_now.hope > _LEAST_HOPE
        return of_target or reckoning.has_another_car
