"""Turns the target and the mission's phase into a velocity setpoint, and the plan behind it."""

from __future__ import annotations

import math
from collections.abc import Callable

from rendezvous_planner.autonomy.planner.chase import PlannedChase
from rendezvous_planner.autonomy.planner.course import Chase, Course
from rendezvous_planner.autonomy.planner.guidance import Guidance
from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.autonomy.values import (
    Candidates,
    MissionStatus,
    Plan,
    Steering,
    UasState,
)
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import vector

_CHASING = (Phase.OUTBOUND, Phase.APPROACH, Phase.HANDOVER)


class Planner:
    def __init__(self, mission: Mission, chase: Callable[[Mission], Chase] = PlannedChase) -> None:
        self._settings = mission.settings
        self._chase = chase(mission)
        self._guidance = {loaded: Guidance(mission, loaded=loaded) for loaded in (True, False)}

    def update(
        self, time_s: float, candidates: Candidates | None, uas: UasState, status: MissionStatus
    ) -> Plan | None:
        """None when the inputs are too old to steer by, so that the last command expires."""
        timeout_s = self._settings.supervisor.input_timeout_s
        if not uas.is_fresh(time_s, timeout_s) or time_s - status.time_s > timeout_s:
            return None
        guidance, phase = self._guidance[status.loaded], status.phase
        if phase is Phase.TAKEOFF and not self._settings.uas.takeoff.duration_s:
            phase = Phase.OUTBOUND  # there is no climb to wait for
        if phase in (Phase.RETURN, Phase.LANDING):
            course = Course(Steering.HOME, guidance.go_to(uas, status.site_m))
        elif phase in _CHASING and candidates and time_s - candidates.time_s <= timeout_s:
            course = self._chase.course(time_s, candidates, uas, status)
        else:
            course = Course(Steering.HOLD, vector())
        return Plan(
            time_s=time_s,
            driver_id=status.driver_id,
            fix_time_s=candidates.car.time_s if candidates else math.nan,
            steering=course.steering,
            setpoint_mps=guidance.within_limits(uas, course.velocity_mps),
            pnr_time_s=course.pnr_time_s,
            rendezvous=course.rendezvous,
            abort=course.abort,
            status=status,
        )
