"""Random control problems, and the comparison of the product's answers with the cone program."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from benchmarks.cone_program import solve_cone_program
from rendezvous_planner.autonomy.planner.control_problem import Limits, Problem, Solution
from rendezvous_planner.world.vectors import Array

BOUNDARY_SHARE = 1e-3  # a verdict may differ if this change in budgets and speed would change it
OBJECTIVE_TOLERANCE_S = 0.05


def random_problem(limits: Limits, rng: np.random.Generator) -> Problem:
    """Around the paper's map, with budgets such that about two in three are feasible."""

    def near(east_m: float, north_m: float, spread_m: float) -> Array:
        return np.array((east_m, north_m)) + rng.uniform(-spread_m, spread_m, 2)

    cruise_w = limits.loaded.power_at_airspeed_w(
        min(limits.loaded.thrifty_speed_mps, limits.loaded.max_speed_mps)
    )
    budget_j = float(cruise_w * rng.uniform(40, 200))
    return Problem(
        start_m=near(800, 550, 200),
        rendezvous_m=near(850, 850, 200),
        landing_site_m=near(1000, 600, 100),
        abort_site_m=near(1000, 600, 100),
        rendezvous_s=rng.uniform(10, 110),
        approach_speed_mps=limits.loaded.max_speed_mps * rng.uniform(0.3, 1.5),
        rendezvous_budget_j=budget_j * rng.uniform(0.9, 1.0),
        abort_budget_j=budget_j * rng.uniform(0.6, 1.0),
    )


def compare(limits: Limits, problem: Problem, solution: Solution | None) -> str:
    """Gives "same", "boundary" or "different"."""
    best_s = solve_cone_program(limits, problem).objective_s
    if solution is None and best_s is None:
        return "same"
    if (
        solution
        and best_s is not None
        and abs(solution.objective_s - best_s) <= OBJECTIVE_TOLERANCE_S
    ):
        return "same"
    tighter, looser = (_is_feasible(limits, problem, 1 + sign * BOUNDARY_SHARE) for sign in (-1, 1))
    return "boundary" if looser and not tighter else "different"


def _is_feasible(limits: Limits, problem: Problem, factor: float) -> bool:
    speed_mps = limits.loaded.max_speed_mps * factor
    limits = replace(
        limits,
        loaded=replace(limits.loaded, max_speed_mps=speed_mps),
        empty=replace(limits.empty, max_speed_mps=speed_mps),
    )
    problem = replace(
        problem,
        approach_speed_mps=problem.approach_speed_mps * factor,
        rendezvous_budget_j=problem.rendezvous_budget_j * factor,
        abort_budget_j=problem.abort_budget_j * factor,
    )
    return solve_cone_program(limits, problem).objective_s is not None
