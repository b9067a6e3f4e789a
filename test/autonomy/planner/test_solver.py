from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from support.missions import small

from benchmarks.problems import compare, random_problem
from rendezvous_planner.autonomy.planner import interior_point
from rendezvous_planner.autonomy.planner.control_problem import (
    Limits,
    Problem,
    branch_energies_j,
    holds,
)
from rendezvous_planner.autonomy.planner.solver import Solver
from rendezvous_planner.formats.mission.loading import load_mission

FENCE = [[550, 300], [1200, 300], [1200, 1100], [550, 1100]]
PAPER = Limits.of(load_mission("paper"))
PROBLEM = Problem(
    start_m=np.array((800.0, 450.0)),
    rendezvous_m=np.array((820.0, 900.0)),
    landing_site_m=np.array((1000.0, 600.0)),
    abort_site_m=np.array((1000.0, 600.0)),
    rendezvous_s=75.0,
    approach_speed_mps=20.0,
    rendezvous_budget_j=13_000.0,
    abort_budget_j=13_000.0,
)


@pytest.mark.parametrize(
    "limits",
    [
        PAPER,
        Limits.of(load_mission("paper", {"wind_mps": [4, -3], "fence": FENCE})),
        Limits.of(small(wind_mps=[-5, 2])),
        Limits.of(small(uas__power__loaded__drag=0, uas__power__empty__drag=0)),
    ],
    ids=["paper", "wind and fence", "heavy in wind", "no drag"],
)
def test_the_optimum_and_the_verdict_match_an_independent_cone_program(limits):
    solver, rng, verdicts = Solver(limits), np.random.default_rng(1), Counter()
    for _ in range(150):
        problem = random_problem(limits, rng)
        solution = solver.solve(problem)
        verdicts[compare(limits, problem, solution), solution is not None] += 1
    assert verdicts["same", True] >= 40
    assert verdicts["same", False] >= 25
    assert verdicts["same", True] + verdicts["same", False] >= 149
    assert not verdicts["different", True] + verdicts["different", False]


def test_the_rendezvous_branch_spends_its_whole_budget():
    solution = Solver(PAPER).solve(PROBLEM)
    rendezvous_j, abort_j = branch_energies_j(PAPER, PROBLEM, solution)
    assert rendezvous_j == pytest.approx(13_000, rel=1e-4)
    assert abort_j <= 13_001


def test_less_energy_for_the_abort_brings_the_point_of_no_return_forward():
    solver = Solver(PAPER)
    early = solver.solve(replace(PROBLEM, abort_budget_j=8_000.0))
    assert early.to_pnr_s < solver.solve(PROBLEM).to_pnr_s - 10


@pytest.mark.parametrize("field", ["rendezvous_s", "rendezvous_budget_j", "approach_speed_mps"])
@pytest.mark.parametrize("value", [np.nan, -1.0, 0.0])
def test_nonsense_gives_no_solution_and_the_next_solve_recovers(field, value):
    solver = Solver(PAPER)
    before = solver.solve(PROBLEM)
    assert solver.solve(replace(PROBLEM, **{field: value})) is None
    assert solver.solve(PROBLEM).objective_s == before.objective_s


def test_what_an_interrupted_solver_leaves_behind_is_not_passed_on(monkeypatch):
    tight = replace(PROBLEM, abort_budget_j=6_000.0)
    assert Solver(PAPER).solve(tight)
    monkeypatch.setattr(interior_point, "MAX_ITERATIONS", 0)
    assert Solver(PAPER).solve(tight) is None


@pytest.mark.parametrize(
    "damage",
    [
        {"to_landing_s": 5.0},
        {"to_abort_s": 400.0},
        {"to_pnr_s": 72.0, "to_rendezvous_s": 3.0},
        {"to_pnr_s": np.nan},
        {"pnr_m": np.array((np.nan, 0.0))},
    ],
)
def test_the_check_refuses_a_damaged_solution(damage):
    solution = Solver(PAPER).solve(PROBLEM)
    assert holds(PAPER, PROBLEM, solution)
    assert not holds(PAPER, PROBLEM, replace(solution, **damage))
