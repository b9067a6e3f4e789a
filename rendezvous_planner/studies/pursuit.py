"""Lead pursuit: leave at once, chase the car with no forecast, and turn at the last moment."""

from __future__ import annotations

from functools import partial

from rendezvous_planner.autonomy.loop import Tactics
from rendezvous_planner.autonomy.planner.approach import is_in_sight, is_near
from rendezvous_planner.autonomy.planner.course import Course, Pursuit
from rendezvous_planner.autonomy.planner.guidance import Guidance
from rendezvous_planner.autonomy.states import Reason
from rendezvous_planner.autonomy.supervisor.reckoning import Reckoning
from rendezvous_planner.autonomy.supervisor.rule import Ruling
from rendezvous_planner.autonomy.values import (
    Observation,
    Steering,
)
from rendezvous_planner.world.mission import Mission

_LOOKAHEAD_S = 0.2  # one tick


def pursuit(*, keep_reserve: bool) -> Tactics:
    return Tactics(_Chase, partial(_LastMoment, keep_reserve=keep_reserve))


class _Chase:
    def __init__(self, mission: Mission) -> None:
        self._mission = mission

    def course(self, pursuit: Pursuit) -> Course | None:
        if is_in_sight(pursuit, self._mission) and is_near(pursuit, self._mission.settings):
            return None
        car = pursuit.candidates.car
        guidance = Guidance(self._mission, pursuit.status.wind, loaded=True)
        wanted_mps = guidance.go_to(pursuit.uas, car.position_at(pursuit.time_s), car.velocity_mps)
        return Course(Steering.ADVANCE, wanted_mps)


class _LastMoment:
    def __init__(self, _mission: Mission, reckoning: Reckoning, *, keep_reserve: bool) -> None:
        self._reckoning, self._keep_reserve = reckoning, keep_reserve

    def follow(self, seen: Observation) -> None:
        """It weighs no risk."""

    def is_time_to_leave(self, seen: Observation) -> bool:
        return True

    def decide(self, seen: Observation, is_beside: bool) -> Ruling:
        return Ruling(commit=True)

    def reason_to_give_up(self, seen: Observation, committed: bool, is_beside: bool) -> Reason:
        way = self._reckoning.way_back(committed=True, ahead_s=_LOOKAHEAD_S)
        margin_j = way.least_margin_j if self._keep_reserve else way.safe_margin_j
        return Reason.NONE if margin_j > 0 else Reason.LOW_BATTERY

    def why_hopeless(self, seen: Observation) -> Reason:
        return Reason.CAR_OUT_OF_REACH
