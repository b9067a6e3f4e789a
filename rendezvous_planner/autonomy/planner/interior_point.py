"""A primal-dual interior-point method for a small convex program, with a hard cap on its time.

CasADi turns one iteration into straight-line arithmetic, with no loop or branch, and Python
repeats it a bounded number of times. CasADi's bundled solvers do not fit an aircraft: IPOPT takes
some twenty times as long, and Fatrop can loop for ever on a singular Hessian, holding the
interpreter lock.
"""

from __future__ import annotations

from typing import Any

import casadi
import numpy as np
from numpy.typing import ArrayLike

from rendezvous_planner.world.vectors import Array

MAX_ITERATIONS = 80

_CONVERGED = 1e-7
_FIRST_GAP = 1.0
_TO_BOUNDARY = 0.95  # the share of the way to the boundary that one step may go


class Program:
    """Minimise `objective` subject to `constraints <= 0`, for any value of `given`.

    `guess` must satisfy every constraint strictly. Linear constraints then hold at every iterate,
    so they can keep the others' divisors positive. It is slow to build, and never changes.
    """

    def __init__(
        self,
        unknowns: casadi.SX,
        given: casadi.SX,
        objective: casadi.SX,
        constraints: casadi.SX,
        guess: casadi.SX,
    ) -> None:
        count = constraints.numel()
        slacks, duals = casadi.SX.sym("slacks", count), casadi.SX.sym("duals", count)
        state = casadi.vertcat(unknowns, slacks, duals)
        first_slacks = -casadi.substitute(constraints, unknowns, guess)
        first = casadi.vertcat(guess, first_slacks, _FIRST_GAP / first_slacks)
        following, error = _iteration(unknowns, slacks, duals, objective, constraints)
        self.given_size, self.size, self.state_size = given.numel(), unknowns.numel(), state.numel()
        self.begin = _function([given], [first])
        self.step = _function([given, state], [following, error])


class InteriorPoint:
    def __init__(self, program: Program, tolerance: float = _CONVERGED) -> None:
        self._tolerance, self._size = tolerance, program.size
        self._given, self._error = np.zeros(program.given_size), np.zeros(1)
        self._state, self._next = np.zeros(program.state_size), np.zeros(program.state_size)
        self._begin = _Bound(program.begin, [self._given], [self._state])
        self._step = _Bound(program.step, [self._given, self._state], [self._next, self._error])

    def minimise(self, given: ArrayLike) -> Array:
        """The last iterate, converged or not: the caller must check it."""
        self._given[:] = given
        self._begin.evaluate()
        for _ in range(MAX_ITERATIONS):
            self._step.evaluate()
            if not self._error[0] > self._tolerance:  # NaN stops it too
                break
            self._state[:] = self._next
        return self._state[: self._size].copy()


class _Bound:
    """A function tied to arrays: converting arguments would cost more than the call itself."""

    def __init__(
        self, function: casadi.Function, inputs: list[Array], outputs: list[Array]
    ) -> None:
        self._function = function
        self._buffer: Any  # CasADi's type stubs describe its C++ signature
        self._buffer, self.evaluate = function.buffer()
        for index, array in enumerate(inputs):
            self._buffer.set_arg(index, array.data)
        for index, array in enumerate(outputs):
            self._buffer.set_res(index, array.data)


def _function(inputs: list[casadi.SX], outputs: list[casadi.SX]) -> casadi.Function:
    return casadi.Function(
        "bound", inputs, [casadi.densify(each) for each in outputs], {"cse": True}
    )


def _iteration(
    unknowns: casadi.SX,
    slacks: casadi.SX,
    duals: casadi.SX,
    objective: casadi.SX,
    constraints: casadi.SX,
) -> tuple[casadi.SX, casadi.SX]:
    """Mehrotra's predictor and corrector: the next state, and how far this is from optimal."""
    jacobian = casadi.jacobian(constraints, unknowns)
    hessian, stationarity = casadi.hessian(objective + casadi.dot(duals, constraints), unknowns)
    violation = constraints + slacks
    gap = casadi.dot(slacks, duals) / slacks.numel()
    curvature = hessian + jacobian.T @ casadi.diag(duals / slacks) @ jacobian
    diagonal, triangle, order = casadi.ldl(casadi.triu2symm(casadi.triu(curvature)), False)

    def newton(wanted_gaps: casadi.SX) -> tuple[casadi.SX, casadi.SX, casadi.SX]:
        shift = wanted_gaps / slacks - duals
        right = -stationarity - jacobian.T @ (shift + duals / slacks * violation)
        step = casadi.ldl_solve(right, diagonal, triangle, order)
        slack_step = -violation - jacobian @ step
        return step, slack_step, shift - duals / slacks * slack_step

    def stride(values: casadi.SX, step: casadi.SX) -> casadi.SX:
        return 1 / casadi.fmax(1, casadi.mmax(-step / values) / _TO_BOUNDARY)

    _, slack_step, dual_step = newton(0 * slacks)
    slack_step, dual_step = (
        stride(slacks, slack_step) * slack_step,
        stride(duals, dual_step) * dual_step,
    )
    predicted_gap = casadi.dot(slacks + slack_step, duals + dual_step) / slacks.numel()
    step, slack_step, dual_step = newton(gap * (predicted_gap / gap) ** 3 - slack_step * dual_step)
    primal, dual = stride(slacks, slack_step), stride(duals, dual_step)
    following = casadi.vertcat(
        unknowns + primal * step, slacks + primal * slack_step, duals + dual * dual_step
    )
    return following, gap + casadi.norm_inf(violation) + 1e-3 * casadi.norm_inf(stationarity)
