"""The final approach as a small convex program in CasADi: reach the car's path, and stay on it.

The aircraft's acceleration lags its command. The commands over ten seconds are chosen to keep it
near the car's predicted path, within its limits, and without passing the car.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import casadi
import numpy as np

from rendezvous_planner.autonomy.planner.interior_point import InteriorPoint, Program
from rendezvous_planner.world.vectors import as_complex

KNOTS_S = (0.0, 0.3, 0.8, 1.6, 2.8, 4.6, 7.0, 10.0)  # a command holds from each to the next

_COUNT = len(KNOTS_S) - 1
_LATER_SHARE = 0.75  # of the acceleration limit, after the first second: the rest is for surprises
_SLACK_PRICE = 30.0
_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Dynamics:
    lag_s: float
    max_accel_mps2: float
    max_speed_mps: float


@dataclass(frozen=True, eq=False)
class Approach:
    """Vectors are `east + north·j`, and positions count from the aircraft."""

    velocity_mps: complex
    accel_mps2: complex
    wind_mps: complex
    car_m: list[complex]  # at each of KNOTS_S
    car_mps: list[complex]
    towards: complex  # a unit vector to the car; zero when it is too near to be passed
    most_closing_mps: float
    stiffness_per_s: float  # how quickly a small gap is closed
    slip_weight_s2: float  # against the gap; 2 / stiffness² would damp critically


class ApproachSolver:
    def __init__(self, dynamics: Dynamics) -> None:
        self._dynamics = dynamics
        self._kept = math.exp(-KNOTS_S[1] / dynamics.lag_s)
        self._method = InteriorPoint(_program(dynamics), _TOLERANCE)

    def command_mps2(self, approach: Approach) -> complex | None:
        """The first command, or None if it fails the check."""
        own = approach.velocity_mps, approach.accel_mps2, approach.wind_mps, approach.towards
        vectors = np.array((*own, *approach.car_m, *approach.car_mps), dtype=complex)
        tuning = approach.most_closing_mps, approach.stiffness_per_s, approach.slip_weight_s2
        scale = 1 / (1 + abs(approach.car_m[0]))
        given = np.concatenate((vectors.view(float), (*tuning, scale)))
        command_mps2 = as_complex(self._method.minimise(given)[:2]) * self._dynamics.max_accel_mps2
        flown_mps2 = command_mps2 + self._kept * (approach.accel_mps2 - command_mps2)
        return command_mps2 if abs(flown_mps2) <= 1.01 * self._dynamics.max_accel_mps2 else None


@lru_cache(maxsize=8)
def _program(dynamics: Dynamics) -> Program:
    """The unknowns are the commands, as shares of the limit, and two slacks."""
    given, unknowns = (
        casadi.SX.sym("given", 12 + 4 * len(KNOTS_S)),
        casadi.SX.sym("u", 2 * _COUNT + 2),
    )
    pairs = casadi.vertsplit(given[:-4], 2)
    velocity, accel, wind, towards = pairs[:4]
    car, car_velocity = pairs[4 : 4 + len(KNOTS_S)], pairs[4 + len(KNOTS_S) :]
    most_closing, stiffness, slip_weight, scale = casadi.vertsplit(given[-4:])
    commands, passing, speeding = casadi.vertsplit(unknowns[:-2], 2), unknowns[-2], unknowns[-1]
    position, cost = casadi.SX.zeros(2), casadi.SX(0)
    hard, passes, speeds = [-passing, -speeding], [], []
    for step, (start_s, end_s) in enumerate(pairwise(KNOTS_S)):
        span_s, command = end_s - start_s, dynamics.max_accel_mps2 * commands[step]
        position, velocity, accel = _after(
            position, velocity, accel, command, span_s, dynamics.lag_s
        )
        ahead, slip = position - car[step + 1], velocity - car_velocity[step + 1]
        effort = command - (car_velocity[step + 1] - car_velocity[step]) / span_s
        error = stiffness**4 * (casadi.sumsqr(ahead) + slip_weight * casadi.sumsqr(slip))
        # The far future counts less.
        cost += span_s / (1 + start_s) * (error + casadi.sumsqr(effort))
        if step:
            hard.append(casadi.sumsqr(commands[step]) - (1 if start_s < 1 else _LATER_SHARE**2))
        else:  # the limit is on what is flown, so a command may exceed it to tilt sooner
            hard.append(casadi.sumsqr(accel) / dynamics.max_accel_mps2**2 - 1)
        passes.append(casadi.dot(ahead, towards))
        speeds += [
            (casadi.sumsqr(each) / dynamics.max_speed_mps - dynamics.max_speed_mps) / 2
            for each in (velocity, velocity - wind)
        ]
        speeds.append(casadi.dot(slip, towards) - most_closing)
    past, over = casadi.vertcat(*passes), casadi.vertcat(*speeds)
    constraints = casadi.vertcat(*hard, past - passing, over - speeding)
    objective = scale**2 * cost + _SLACK_PRICE * (scale * passing + speeding)
    guess = casadi.SX.zeros(unknowns.numel())
    worst = casadi.substitute(casadi.vertcat(casadi.mmax(past), casadi.mmax(over)), unknowns, guess)
    guess[-2:] = casadi.fmax(worst, 0) + 1
    return Program(unknowns, given, objective, constraints, guess)


def _after(
    position: casadi.SX,
    velocity: casadi.SX,
    accel: casadi.SX,
    command: casadi.SX,
    span_s: float,
    lag_s: float,
) -> tuple[casadi.SX, casadi.SX, casadi.SX]:
    """The exact motion while one command holds."""
    kept, excess = math.exp(-span_s / lag_s), accel - command
    gained_s = lag_s * (1 - kept)
    return (
        position
        + velocity * span_s
        + command * span_s**2 / 2
        + excess * lag_s * (span_s - gained_s),
        velocity + command * span_s + excess * gained_s,
        command + excess * kept,
    )
