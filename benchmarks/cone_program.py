"""The control problem as a second-order cone program in Clarabel: the independent oracle.

It shares no arithmetic with the product. Each leg's |d - wind·t|²/t is bounded by an unknown of
its own, through the cone |(2·(d - wind·t), q - t)| ≤ q + t.
"""

from __future__ import annotations

from dataclasses import dataclass

import clarabel
import numpy as np
from scipy import sparse

from rendezvous_planner.autonomy.planner.control_problem import SHORTEST_LEG_S, Limits, Problem
from rendezvous_planner.world.vectors import Array, from_complex

_UNKNOWNS = 9  # the PNR, t1, t3, t4, and q for each leg
_SECONDS, _METRES = 100.0, 1000.0  # the units in which Clarabel sees it


@dataclass(frozen=True)
class ConeAnswer:
    objective_s: float | None  # None when infeasible
    solve_time_s: float


def solve_cone_program(limits: Limits, problem: Problem) -> ConeAnswer:
    # An affine expression is a row: a coefficient for each unknown, and then a constant.
    *unknowns, one = np.eye(_UNKNOWNS + 1)
    pnr, (t1, t3, t4), bounds = np.array(unknowns[:2]), unknowns[2:5], unknowns[5:]
    t2 = problem.rendezvous_s / _SECONDS * one - t1

    def fixed(point_m: Array) -> Array:
        return np.outer(point_m / _METRES, one)

    legs = [
        (limits.loaded, pnr - fixed(problem.start_m), t1),
        (limits.loaded, fixed(problem.rendezvous_m) - pnr, t2),
        (limits.empty, fixed(problem.landing_site_m - problem.rendezvous_m), t3),
        (limits.loaded, fixed(problem.abort_site_m) - pnr, t4),
    ]
    cones, energies_j, ceilings = [], [], []
    for (power, ground, time), q in zip(legs, bounds, strict=True):
        air = ground - np.outer(from_complex(power.wind_mps) * _SECONDS / _METRES, time)
        reach = power.max_speed_mps * _SECONDS / _METRES * time
        cones += [[reach, *ground], [reach, *air], [q + time, *(2 * air), q - time]]
        # Implied by the speed limit; without it, q is unbounded when there is no drag.
        ceilings.append(2 * power.max_speed_mps * _SECONDS / _METRES * reach - q)
        energies_j.append(power.hover_w * _SECONDS * time + power.drag * _METRES**2 / _SECONDS * q)

    cones.append([problem.approach_speed_mps * _SECONDS / _METRES * t2, *legs[1][1]])

    unit_j = limits.loaded.hover_w * _SECONDS
    not_negative = [
        (problem.rendezvous_budget_j * one - sum(energies_j[:3])) / unit_j,
        (problem.abort_budget_j * one - energies_j[0] - energies_j[3]) / unit_j,
        t2 - limits.dwell_s / _SECONDS * one,
        *(time - SHORTEST_LEG_S / _SECONDS * one for time in (t1, t3, t4)),
        *ceilings,
    ]
    if limits.fence:
        not_negative += list(fixed(limits.fence.offset_m) - limits.fence.outward @ pnr)
    return _minimise((t2 + t3 + t4 - t1), not_negative, cones)


def _minimise(objective: Array, not_negative: list[Array], cones: list[list[Array]]) -> ConeAnswer:
    rows = np.vstack([not_negative, *cones])
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    kinds = [clarabel.NonnegativeConeT(len(not_negative))]
    kinds += [clarabel.SecondOrderConeT(len(cone)) for cone in cones]
    no_quadratic = sparse.csc_matrix((_UNKNOWNS, _UNKNOWNS))
    result = clarabel.DefaultSolver(
        no_quadratic, objective[:-1], sparse.csc_matrix(-rows[:, :-1]), rows[:, -1], kinds, settings
    ).solve()
    status = str(result.status)
    if status.endswith("PrimalInfeasible"):
        return ConeAnswer(None, result.solve_time)
    if not status.endswith("Solved"):
        raise ArithmeticError(f"Clarabel gave no verdict: {status}")
    return ConeAnswer((result.obj_val + objective[-1]) * _SECONDS, result.solve_time)
