"""Turns the target and the mission's phase into a velocity setpoint, and the plan behind it."""

from __future__ import annotations

import math
from collections.abc import Callable

from rendezvous_planner.autonomy.costs.descent import climb_s
from rendezvous_planner.autonomy.driver.values import CarEstimate
from rendezvous_planner.autonomy.planner.approach import FinalApproach
from rendezvous_planner.autonomy.planner.chase import PlannedChase
from rendezvous_planner.autonomy.planner.course import HOLD, Chase, Course, Pursuit
from rendezvous_planner.autonomy.planner.guidance import Guidance
from rendezvous_planner.autonomy.planner.height import HeightControl
from rendezvous_planner.autonomy.prediction import is_going_under_cover, recent_car
from rendezvous_planner.autonomy.states import COMMITTED, Phase
from rendezvous_planner.autonomy.values import (
    Candidates,
    MissionStatus,
    Plan,
    Steering,
    UasState,
)
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import vector
from rendezvous_planner.world.wind import Wind

_CHASING = (Phase.OUTBOUND, *COMMITTED)


class Planner:
    def __init__(self, mission: Mission, chase: Callable[[Mission], Chase] = PlannedChase) -> None:
        self._mission, self._settings = mission, mission.settings
        self._chase = chase(mission)
        self._approach = FinalApproach(mission.settings)
        self._height = HeightControl(mission.settings)
        self._assume(Wind.stated(mission.settings))
        self._leaves_by_s = math.nan
        self._climb_out_s = climb_s(mission.settings, mission.settings.handover.height_m)

    def update(
        self,
        time_s: float,
        candidates: Candidates | None,
        uas: UasState,
        status: MissionStatus,
        estimate: CarEstimate | None = None,
    ) -> Plan | None:
        """None when the inputs are too old to steer by, so that the last command expires."""
        timeout_s = self._settings.supervisor.input_timeout_s
        if not uas.is_fresh(time_s, timeout_s) or time_s - status.time_s > timeout_s:
            return None
        if status.wind != self._wind:
            self._assume(status.wind)
        plain = candidates.car if candidates else None
        # The driver model hears of a new target a moment later than the planner.
        is_of_another = estimate and candidates and estimate.driver_id != candidates.driver_id
        car = recent_car(time_s, None if is_of_another else estimate, plain, self._settings.driver)
        is_fresh = candidates is not None and time_s - candidates.time_s <= timeout_s
        course = self._course(time_s, candidates if is_fresh else None, car, uas, status)
        climb_mps = 0.0
        if self._settings.handover.sensor == "marker" and status.phase in (*_CHASING, Phase.RETURN):
            may_descend = status.phase in COMMITTED and course.steering is Steering.MATCH
            may_descend &= status.driver_id not in status.passed_over
            if car and is_going_under_cover(self._mission, car, time_s, self._climb_out_s):
                may_descend = False
            climb_mps = self._height.climb_mps(time_s, uas, car if may_descend else None)
        return Plan(
            time_s=time_s,
            driver_id=status.driver_id,
            fix_time_s=estimate.seen_s if estimate else plain.time_s if plain else math.nan,
            steering=course.steering,
            setpoint_mps=course.velocity_mps,
            pnr_time_s=course.pnr_time_s,
            rendezvous=course.rendezvous,
            abort=course.abort,
            status=status,
            accel_mps2=course.accel_mps2,
            climb_mps=climb_mps,
        )

    def _assume(self, wind: Wind) -> None:
        self._wind = wind
        self._guidance = {
            each: Guidance(self._mission, wind, loaded=each) for each in (True, False)
        }

    def _course(
        self,
        time_s: float,
        candidates: Candidates | None,
        car: CarEstimate | None,
        uas: UasState,
        status: MissionStatus,
    ) -> Course:
        guidance, phase = self._guidance[status.loaded], status.phase
        if phase is Phase.TAKEOFF and not self._settings.uas.takeoff.duration_s:
            phase = Phase.OUTBOUND  # there is no climb to wait for
        course: Course | None = HOLD
        is_low = self._must_climb_first(time_s, uas, status)
        if is_low and car:  # low over a road, the safest place is over the car, at its speed
            course = None
        elif phase in (Phase.RETURN, Phase.LANDING) and not is_low:
            course = Course(Steering.HOME, guidance.go_to(uas, status.site_m))
        elif phase in _CHASING and candidates:
            course = self._chase.course(Pursuit(time_s, candidates, car, uas, status))
        if course is None and car:
            return self._approach.course(time_s, car, uas, guidance)
        course = course or HOLD
        wanted_mps = course.velocity_mps
        if phase in _CHASING and climb_s(self._settings, uas.height_m) and status.committed:
            wanted_mps = vector()  # it has lost the car, and does not look for it at this height
        return course._replace(velocity_mps=guidance.within_limits(uas, wanted_mps))

    def _must_climb_first(self, time_s: float, uas: UasState, status: MissionStatus) -> bool:
        """An aircraft that will not climb is not waited for: it must still get home."""
        if status.phase is not Phase.RETURN or not status.committed:
            return False
        needed_s = climb_s(self._settings, uas.height_m)
        if math.isnan(self._leaves_by_s):
            self._leaves_by_s = time_s + 2 * needed_s
        return needed_s > 0 and time_s < self._leaves_by_s
