"""Steers for the target by the control problem, until the car itself is a better guide."""

from __future__ import annotations

import numpy as np

from rendezvous_planner.autonomy.cadence import Cadence
from rendezvous_planner.autonomy.costs.homing import Homing, bends_s, quickest_s
from rendezvous_planner.autonomy.planner.approach import is_in_sight, is_near
from rendezvous_planner.autonomy.planner.control_problem import Limits, Problem, branch_energies_j
from rendezvous_planner.autonomy.planner.course import HOLD, Course, Pursuit
from rendezvous_planner.autonomy.planner.guidance import Guidance
from rendezvous_planner.autonomy.planner.solver import Solver
from rendezvous_planner.autonomy.values import (
    Branch,
    Candidate,
    MissionStatus,
    Steering,
    UasState,
)
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import as_complex, length, limited
from rendezvous_planner.world.ways import Way
from rendezvous_planner.world.wind import Wind

_SPEED_ROOM = 1.001  # keeps a problem that is flown flat out strictly feasible
_FINAL_SLACK = 1.4  # a final approach that has begun is not broken off for a forecast's noise


class PlannedChase:
    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._settings = mission.settings
        self._assume(Wind.stated(mission.settings))
        self._cadence = Cadence(mission.settings.planner.replan_period_s)
        self._optimal: Course | None = None
        self._is_final = False

    def course(self, pursuit: Pursuit) -> Course | None:
        time_s, candidates, uas, status = (
            pursuit.time_s,
            pursuit.candidates,
            pursuit.uas,
            pursuit.status,
        )
        target, dwell_s = candidates.target, self._settings.planner.dwell_s
        slack = _FINAL_SLACK if self._is_final else 1.0
        is_due = (
            target is not None and target.reachable and target.time_s - time_s <= slack * dwell_s
        )
        self._is_final = is_in_sight(pursuit, self._mission) and (
            is_due or is_near(pursuit, self._settings, slack)
        )
        if self._is_final:
            return None
        if status.wind != self._wind:
            self._assume(status.wind)
        if target is None:
            return HOLD
        course = None
        if not status.committed:
            if self._cadence.is_due(time_s, candidates.issued_s, target.route):
                self._optimal = self._solve(time_s, target, uas, status)
            if self._optimal and time_s < self._optimal.pnr_time_s:
                course = self._optimal
        if not len(candidates.hedge_m):
            return course or self._advance(time_s, target, uas)
        # The plan for the target stands, and still times the decision.
        velocity_mps = self._guidance.go_to(uas, candidates.hedge_m)
        return (course or HOLD)._replace(steering=Steering.ADVANCE, velocity_mps=velocity_mps)

    def _assume(self, wind: Wind) -> None:
        self._wind, self._limits = wind, Limits.of(self._mission, wind)
        self._solver = Solver(self._limits)
        self._homing = Homing(self._mission, wind, loaded=True)
        self._guidance = Guidance(self._mission, wind, loaded=True)

    def _advance(self, time_s: float, target: Candidate, uas: UasState) -> Course:
        """Gain ground on the target. The supervisor turns the aircraft back while it still can."""
        way = self._way(uas, target)
        cruise_s = self._time_allowed_s(time_s, target, uas) - bends_s(way, self._settings.uas)
        speed_mps = way.length_m / max(cruise_s, 0.1)
        return Course(
            Steering.ADVANCE, limited(self._guidance.go_to(uas, target.position_m), speed_mps)
        )

    def _time_allowed_s(self, time_s: float, target: Candidate, uas: UasState) -> float:
        way = self._way(uas, target)
        early_s = target.flight_s(time_s, way.length_m, self._settings.planner.dwell_s)
        least_s = _SPEED_ROOM * quickest_s(way, self._limits.loaded, self._settings.uas)
        return max(float(early_s), float(least_s), 0.1)

    def _way(self, uas: UasState, target: Candidate) -> Way:
        return self._mission.ways.between(as_complex(uas.position_m), as_complex(target.position_m))

    def _solve(
        self, time_s: float, target: Candidate, uas: UasState, status: MissionStatus
    ) -> Course | None:
        """The control problem's legs are straight, so it serves only where they can be."""
        problem, is_clear = self._pose(time_s, target, uas, status), self._mission.airspace.is_clear
        here_m, site_m, meeting_m = uas.position_m, problem.abort_site_m, problem.rendezvous_m
        is_posed = target.reachable and is_clear(site_m, here_m, meeting_m)
        solution = self._solver.solve(problem) if is_posed else None
        if not (solution and is_clear(here_m, solution.pnr_m, meeting_m, solution.pnr_m, site_m)):
            return None
        # A branch costs all that may be spent, less what it leaves of its budget.
        spendable_j, scale = self._spendable_j(status), status.energy.power_scale
        rendezvous_j, abort_j = branch_energies_j(self._limits, problem, solution)
        start = [uas.position_m, solution.pnr_m]
        pnr_s, meeting_s = time_s + solution.to_pnr_s, time_s + problem.rendezvous_s
        return Course(
            Steering.OPTIMAL,
            (solution.pnr_m - uas.position_m) / solution.to_pnr_s,
            pnr_s,
            Branch(
                np.array([*start, problem.rendezvous_m, problem.landing_site_m]),
                np.array([time_s, pnr_s, meeting_s, meeting_s + solution.to_landing_s]),
                spendable_j - scale * (problem.rendezvous_budget_j - rendezvous_j),
            ),
            Branch(
                np.array([*start, problem.abort_site_m]),
                np.array([time_s, pnr_s, pnr_s + solution.to_abort_s]),
                spendable_j - scale * (problem.abort_budget_j - abort_j),
            ),
        )

    def _pose(
        self, time_s: float, target: Candidate, uas: UasState, status: MissionStatus
    ) -> Problem:
        """Budgets are in modelled joules, less what the four straight legs leave out."""
        energy, loaded = status.energy, self._limits.loaded
        way = self._homing.best_way(uas, energy, self._mission.abort_sites_m)
        straight_home_j = loaded.straight_j(as_complex(way.site_m - uas.position_m))
        allowed_s = self._time_allowed_s(time_s, target, uas)
        pace_mps = length(target.position_m - uas.position_m) / allowed_s
        waiting_j = loaded.hover_w * max(target.time_s - time_s - allowed_s, 0.0)
        for_legs_j = (self._spendable_j(status) - target.handover_j) / energy.power_scale
        return Problem(
            start_m=uas.position_m,
            rendezvous_m=target.position_m,
            landing_site_m=self._mission.landing_site_m,
            abort_site_m=way.site_m,
            rendezvous_s=allowed_s,
            approach_speed_mps=_SPEED_ROOM * pace_mps,
            rendezvous_budget_j=for_legs_j - waiting_j,
            abort_budget_j=straight_home_j + way.least_margin_j / energy.power_scale,
        )

    def _spendable_j(self, status: MissionStatus) -> float:
        return status.energy.remaining_j - self._settings.uas.reserve_j
