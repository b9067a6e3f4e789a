"""The control problem in its convex form, in CasADi: built once, capped, and checked.

A leg of displacement d and time t costs hover·t + drag·|d - wind·t|²/t, and is flyable when
|d|²/t ≤ limit²·t. Both are convex, so the optimum is global and "infeasible" is a fact.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import casadi
import numpy as np

from rendezvous_planner.autonomy.planner.control_problem import (
    SHORTEST_LEG_S,
    Limits,
    Problem,
    Solution,
    holds,
)
from rendezvous_planner.autonomy.planner.interior_point import InteriorPoint, Program
from rendezvous_planner.world.vectors import as_complex, from_complex

_TIME_UNIT_S = 60.0
# One slack on all constraints gives every problem a solution, so infeasible ones end as quickly.
_SLACK_PRICE = 1e3


@dataclass(frozen=True)
class _Shape:
    """What is built into the program, in its own units. The wind is not: it changes in flight."""

    loaded: tuple[float, float]  # the powers of hovering, and of drag at top speed
    empty: tuple[float, float]
    dwell: float
    edges: tuple[tuple[float, ...], ...]  # of the fence: outward east and north, and the offset


class Solver:
    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._speed_unit_mps = limits.loaded.max_speed_mps
        self._length_unit_m = self._speed_unit_mps * _TIME_UNIT_S
        self._energy_unit_j = limits.loaded.hover_w * _TIME_UNIT_S
        curves = [
            (
                each.hover_w / limits.loaded.hover_w,
                each.drag * self._speed_unit_mps**2 / limits.loaded.hover_w,
            )
            for each in (limits.loaded, limits.empty)
        ]
        fence = limits.fence
        edges = (
            np.column_stack((fence.outward, fence.offset_m / self._length_unit_m)) if fence else ()
        )
        shape = _Shape(
            curves[0], curves[1], limits.dwell_s / _TIME_UNIT_S, tuple(map(tuple, edges))
        )
        self._method = InteriorPoint(_program(shape))

    def solve(self, problem: Problem) -> Solution | None:
        """The optimum, or None if there is none that passes the check. Every solve starts cold."""
        if not self._is_worth_solving(problem):
            return None
        east, north, *times = self._method.minimise(self._scaled(problem))[:5].tolist()
        t1, t3, t4 = (each * _TIME_UNIT_S for each in times)
        pnr_m = problem.start_m + from_complex(complex(east, north) * self._length_unit_m)
        solution = Solution(pnr_m, t1, problem.rendezvous_s - t1, t3, t4)
        return solution if holds(self._limits, problem, solution) else None

    def _is_worth_solving(self, problem: Problem) -> bool:
        """No way round by a PNR is quicker or cheaper than the straight line."""
        loaded, outbound_m = self._limits.loaded, as_complex(problem.rendezvous_m - problem.start_m)
        return (
            problem.rendezvous_s > self._limits.dwell_s + SHORTEST_LEG_S
            and problem.abort_budget_j > 0
            and loaded.overrun_m(outbound_m, problem.rendezvous_s) <= 0
            and loaded.leg_j(outbound_m, problem.rendezvous_s) < problem.rendezvous_budget_j
        )

    def _scaled(self, problem: Problem) -> list[float]:
        start_m = as_complex(problem.start_m)
        goals_m = problem.rendezvous_m, problem.landing_site_m, problem.abort_site_m
        vectors = [(as_complex(each_m) - start_m) / self._length_unit_m for each_m in goals_m]
        vectors += (
            start_m / self._length_unit_m,
            self._limits.loaded.wind_mps / self._speed_unit_mps,
        )
        return [
            *(part for each in vectors for part in (each.real, each.imag)),
            problem.rendezvous_s / _TIME_UNIT_S,
            problem.approach_speed_mps / self._speed_unit_mps,
            problem.rendezvous_budget_j / self._energy_unit_j,
            problem.abort_budget_j / self._energy_unit_j,
        ]


@lru_cache(maxsize=8)
def _program(shape: _Shape) -> Program:
    """The unknowns are the PNR, seen from the start, t1, t3, t4 and the slack."""
    given, unknowns = casadi.SX.sym("given", 14), casadi.SX.sym("unknowns", 6)
    rendezvous, landing, abort, start, wind = casadi.vertsplit(given[:10], 2)
    total, approach_speed, rendezvous_budget, abort_budget = casadi.vertsplit(given[10:])
    pnr, t1, t3, t4, slack = unknowns[:2], unknowns[2], unknowns[3], unknowns[4], unknowns[5]
    t2 = total - t1

    legs = [
        _leg(shape.loaded, wind, pnr, t1),
        _leg(shape.loaded, wind, rendezvous - pnr, t2),
        _leg(shape.empty, wind, landing - rendezvous, t3),
        _leg(shape.loaded, wind, abort - pnr, t4),
    ]
    e1, e2, e3, e4 = (energy for energy, _ in legs)
    soft = [e1 + e2 + e3 - rendezvous_budget, e1 + e4 - abort_budget]
    soft += [excess for _, excesses in legs for excess in excesses]
    soft.append(casadi.sumsqr(rendezvous - pnr) / t2 - approach_speed**2 * t2)
    soft += [casadi.dot(casadi.DM(edge[:2]), start + pnr) - edge[2] for edge in shape.edges]
    shortest = SHORTEST_LEG_S / _TIME_UNIT_S
    hard = casadi.vertcat(shortest - t1, shape.dwell - t2, shortest - t3, shortest - t4, -slack)
    constraints = casadi.vertcat(casadi.vertcat(*soft) - slack, hard)
    objective = t2 + t3 + t4 - t1 + _SLACK_PRICE * slack

    half = (total - shape.dwell + shortest) / 2
    guess = casadi.vertcat(
        rendezvous * half / total,
        half,
        2 * casadi.norm_2(landing - rendezvous) + 0.1,
        2 * casadi.norm_2(abort - rendezvous * half / total) + 0.1,
        0,
    )
    worst = casadi.substitute(casadi.mmax(casadi.vertcat(*soft)), unknowns, guess)
    guess[5] = casadi.fmax(worst, 0) + 0.1
    return Program(unknowns, given, objective, constraints, guess)


def _leg(
    curve: tuple[float, float], wind: casadi.SX, displacement: casadi.SX, time: casadi.SX
) -> tuple[casadi.SX, list[casadi.SX]]:
    """Its energy, and the expressions that are at most zero when it is flyable."""
    hover, drag = curve
    through_air = casadi.sumsqr(displacement - time * wind) / time
    over_ground = casadi.sumsqr(displacement) / time
    return hover * time + drag * through_air, [through_air - time, over_ground - time]
