"""The control problem as printed, in velocities and times: CasADi with IPOPT, built once."""

from __future__ import annotations

import casadi
import numpy as np

from rendezvous_planner.autonomy.planner.control_problem import (
    SHORTEST_LEG_S,
    Limits,
    Problem,
    Solution,
)
from rendezvous_planner.world.vectors import Array, length

_LONGEST_MISSION_S = 1000.0  # the paper's t_max; the battery always ends first
# By default IPOPT spends up to 3,000 iterations on an infeasible problem, which would flatter us.
_OPTIONS = {"ipopt.max_iter": 300, "ipopt.print_level": 0, "ipopt.sb": "yes", "print_time": False}


class PrintedSolver:
    """Given the product's limits, so that both have one optimum. Like the paper, it has no wind."""

    def __init__(self, limits: Limits, *, warm: bool) -> None:
        """A `warm` solver starts from its last solution, and any other from straight legs."""
        self._limits, self._warm = limits, warm
        self._last: Array | None = None
        velocities, times = casadi.SX.sym("v", 2, 4), casadi.SX.sym("t", 4)
        given = casadi.SX.sym("given", 12)
        start, rendezvous, landing, abort = (given[i : i + 2] for i in (0, 2, 4, 6))
        total, approach_speed, rendezvous_budget, abort_budget = casadi.vertsplit(given[8:])
        t1, t2, t3, t4 = casadi.vertsplit(times)
        moves = [velocities[:, leg] * times[leg] for leg in range(4)]
        speeds2 = [casadi.sumsqr(velocities[:, leg]) for leg in range(4)]
        e1, e2, e3, e4 = (
            (power.hover_w + power.drag * speeds2[leg]) * times[leg]
            for leg, power in enumerate((limits.loaded, limits.loaded, limits.empty, limits.loaded))
        )
        pnr = start + moves[0]
        zero = casadi.vertcat(
            pnr + moves[1] - rendezvous,
            rendezvous + moves[2] - landing,
            pnr + moves[3] - abort,
            t1 + t2 - total,
        )
        not_positive = casadi.vertcat(
            *(each - limits.loaded.max_speed_mps**2 for each in speeds2),
            speeds2[1] - approach_speed**2,
            t1 + t2 + t3 - _LONGEST_MISSION_S,
            t1 + t4 - _LONGEST_MISSION_S,
            e1 + e2 + e3 - rendezvous_budget,
            e1 + e4 - abort_budget,
        )
        program = {
            "x": casadi.vertcat(casadi.vec(velocities), times),
            "p": given,
            "f": t2 + t3 + t4 - t1,
            "g": casadi.vertcat(zero, not_positive),
        }
        self._ipopt = casadi.nlpsol("printed", "ipopt", program, _OPTIONS)
        shortest_s = [SHORTEST_LEG_S, limits.dwell_s, SHORTEST_LEG_S, SHORTEST_LEG_S]
        self._bounds = {
            "lbx": casadi.DM([-np.inf] * 8 + shortest_s),
            "lbg": casadi.DM([0.0] * zero.numel() + [-np.inf] * not_positive.numel()),
            "ubg": 0.0,
        }

    def solve(self, problem: Problem) -> Solution | None:
        given = np.concatenate(
            (
                problem.start_m,
                problem.rendezvous_m,
                problem.landing_site_m,
                problem.abort_site_m,
                (problem.rendezvous_s, problem.approach_speed_mps),
                (problem.rendezvous_budget_j, problem.abort_budget_j),
            )
        )
        guess = self._straight_legs(problem) if self._last is None else self._last
        unknowns = self._ipopt(x0=guess, p=given, **self._bounds)["x"].full().ravel()
        solved = self._ipopt.stats()["success"]
        self._last = unknowns if solved and self._warm else None
        if not solved:
            return None
        return Solution(problem.start_m + unknowns[:2] * unknowns[8], *unknowns[8:].tolist())

    def _straight_legs(self, problem: Problem) -> Array:
        """The PNR half way to the rendezvous, and home at half the top speed."""
        half_m = (problem.rendezvous_m - problem.start_m) / 2
        home_m = problem.landing_site_m - problem.rendezvous_m
        back_m = problem.abort_site_m - problem.start_m - half_m
        speed_mps = self._limits.loaded.max_speed_mps / 2
        times_s = [problem.rendezvous_s / 2] * 2
        times_s += [length(each) / speed_mps + SHORTEST_LEG_S for each in (home_m, back_m)]
        return np.append(np.array((half_m, half_m, home_m, back_m)) / np.c_[times_s], times_s)
