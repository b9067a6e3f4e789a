"""The control problem: the product against IPOPT for time, and against Clarabel for truth."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
from shapely import Polygon

from benchmarks.baseline.control import PrintedSolver
from benchmarks.cone_program import solve_cone_program
from benchmarks.problems import BOUNDARY_SHARE, OBJECTIVE_TOLERANCE_S, compare, random_problem
from benchmarks.timing import Check, Contender, Race, Times, take_turns
from rendezvous_planner.autonomy.planner.control_problem import Limits, Problem
from rendezvous_planner.autonomy.planner.solver import Solver
from rendezvous_planner.world.airspace import Hull

_WIND_MPS = 4 - 3j
# Smaller than the area of the problems, so that it holds the PNR back in many of them.
_FENCE_M = np.array([(650.0, 450.0), (1000.0, 500.0), (900.0, 880.0), (720.0, 850.0)])


@dataclass(frozen=True)
class ControlRaces:
    every: Race
    feasible: Race
    clarabel: Times  # by its own clock, without building the matrices
    missed_by_baseline: int  # feasible problems on which IPOPT gave up


def race_solvers(limits: Limits, count: int) -> tuple[ControlRaces, Check]:
    problems = _random_problems(limits, count, seed=0)
    baseline = Contender(PrintedSolver(limits, warm=False).solve, problems)
    product = Contender(Solver(limits).solve, problems)
    oracle = Contender(lambda problem: solve_cone_program(limits, problem), problems)
    take_turns(baseline, product, oracle)

    feasible = [answer.objective_s is not None for answer in oracle.answers]
    races = ControlRaces(
        Race.of(baseline.times_ms, product.times_ms),
        Race.of(*(list(compress(each.times_ms, feasible)) for each in (baseline, product))),
        Times.of([1000 * answer.solve_time_s for answer in oracle.answers]),
        sum(answer is None for answer in compress(baseline.answers, feasible)),
    )
    apart_s = [
        abs(theirs.objective_s - ours.objective_s)
        for theirs, ours in zip(baseline.answers, product.answers, strict=True)
        if theirs and ours
    ]
    what = f"Control problem: objective against IPOPT, worst of the {len(apart_s)} both solve, s"
    return races, Check(what, max(apart_s), OBJECTIVE_TOLERANCE_S)


def check_against_cone_program(limits: Limits, count: int) -> list[Check]:
    loaded, empty = (replace(each, wind_mps=_WIND_MPS) for each in (limits.loaded, limits.empty))
    harder = replace(limits, loaded=loaded, empty=empty, fence=Hull.around(Polygon(_FENCE_M)))
    return [_check(limits, count, "in still air"), _check(harder, count, "with wind and a fence")]


def _check(limits: Limits, count: int, conditions: str) -> Check:
    solver = Solver(limits)
    verdicts = Counter(
        compare(limits, problem, solver.solve(problem))
        for problem in _random_problems(limits, count, seed=1)
    )
    what = (
        f"Control problem: answers unlike Clarabel's, of {count:,} {conditions}"
        f" (besides {verdicts['boundary']} within {BOUNDARY_SHARE:.1%} of the boundary)"
    )
    return Check(what, verdicts["different"], 0)


def _random_problems(limits: Limits, count: int, seed: int) -> list[Problem]:
    rng = np.random.default_rng(seed)
    return [random_problem(limits, rng) for _ in range(count)]
