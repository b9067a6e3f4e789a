"""The four-leg control problem: what is asked, what an answer is, and how to check one."""

from __future__ import annotations

from dataclasses import dataclass

from rendezvous_planner.world.airspace import Hull
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.power import PowerModel
from rendezvous_planner.world.vectors import Array, as_complex
from rendezvous_planner.world.wind import Wind

SHORTEST_LEG_S = 0.1
TOLERANCE = 1e-4  # the share by which a checked solution may exceed a limit


@dataclass(frozen=True, eq=False)
class Limits:
    """The aircraft in one wind, and where it may fly."""

    loaded: PowerModel
    empty: PowerModel
    dwell_s: float  # the least time from the PNR to the rendezvous
    fence: Hull | None = None

    @classmethod
    def of(cls, mission: Mission, wind: Wind | None = None) -> Limits:
        settings = mission.settings
        loaded, empty = (PowerModel.of(settings, wind, loaded=each) for each in (True, False))
        return cls(loaded, empty, settings.planner.dwell_s, mission.airspace.hull)


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise t2 + t3 + t4 - t1, with t1 + t2 fixed and each branch within its budget."""

    start_m: Array
    rendezvous_m: Array
    landing_site_m: Array
    abort_site_m: Array
    rendezvous_s: float  # t1 + t2
    # The most ground speed on leg 2. Without it the optimum loiters near the abort site and ends
    # in a sprint, which leaves no time to match the car's velocity.
    approach_speed_mps: float
    rendezvous_budget_j: float  # for legs 1, 2 and 3
    abort_budget_j: float  # for legs 1 and 4


@dataclass(frozen=True, eq=False)
class Solution:
    pnr_m: Array
    to_pnr_s: float  # t1
    to_rendezvous_s: float  # t2
    to_landing_s: float  # t3, without the parcel
    to_abort_s: float  # t4

    @property
    def objective_s(self) -> float:
        return self.to_rendezvous_s + self.to_landing_s + self.to_abort_s - self.to_pnr_s


def _legs(
    limits: Limits, problem: Problem, solution: Solution
) -> list[tuple[PowerModel, complex, float]]:
    pnr_m, meeting_m = as_complex(solution.pnr_m), as_complex(problem.rendezvous_m)
    return [
        (limits.loaded, pnr_m - as_complex(problem.start_m), solution.to_pnr_s),
        (limits.loaded, meeting_m - pnr_m, solution.to_rendezvous_s),
        (limits.empty, as_complex(problem.landing_site_m) - meeting_m, solution.to_landing_s),
        (limits.loaded, as_complex(problem.abort_site_m) - pnr_m, solution.to_abort_s),
    ]


def branch_energies_j(limits: Limits, problem: Problem, solution: Solution) -> tuple[float, float]:
    """Of the rendezvous branch and the abort branch."""
    return _energies_j(_legs(limits, problem, solution))


def _energies_j(legs: list[tuple[PowerModel, complex, float]]) -> tuple[float, float]:
    first_j, second_j, home_j, abort_j = [power.leg_j(leg_m, leg_s) for power, leg_m, leg_s in legs]
    return first_j + second_j + home_j, first_j + abort_j


def holds(limits: Limits, problem: Problem, solution: Solution) -> bool:
    """Checks every constraint in plain arithmetic, trusting nothing that the solver said.

    Each comparison is written so that NaN fails it.
    """
    legs, slack = _legs(limits, problem, solution), 1 + TOLERANCE
    if not all(duration_s * slack >= SHORTEST_LEG_S for _, _, duration_s in legs):
        return False
    rendezvous_j, abort_j = _energies_j(legs)
    # Speed is judged as distance, which stays well conditioned on the shortest leg.
    overrun_m = TOLERANCE * limits.loaded.max_speed_mps * problem.rendezvous_s
    return bool(
        all(power.overrun_m(leg_m, leg_s) <= overrun_m for power, leg_m, leg_s in legs)
        and abs(legs[1][1]) <= problem.approach_speed_mps * solution.to_rendezvous_s + overrun_m
        and solution.to_rendezvous_s * slack >= limits.dwell_s
        and rendezvous_j <= problem.rendezvous_budget_j * slack
        and abort_j <= problem.abort_budget_j * slack
        and (limits.fence is None or limits.fence.clearance_m(solution.pnr_m) >= -overrun_m)
    )
