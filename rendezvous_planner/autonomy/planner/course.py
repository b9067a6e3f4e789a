"""What a way of steering gives the planner."""

from __future__ import annotations

import math
from typing import NamedTuple, Protocol

import numpy as np

from rendezvous_planner.autonomy.driver.values import CarEstimate
from rendezvous_planner.autonomy.values import (
    Branch,
    Candidates,
    MissionStatus,
    Steering,
    UasState,
)
from rendezvous_planner.world.vectors import Array, vector

_NO_BRANCH = Branch(np.zeros((0, 2)), np.zeros(0), math.nan)
_NOTHING = vector()
_NOTHING.flags.writeable = False  # every course shares it


class Course(NamedTuple):
    steering: Steering
    velocity_mps: Array
    pnr_time_s: float = math.nan
    rendezvous: Branch = _NO_BRANCH
    abort: Branch = _NO_BRANCH
    accel_mps2: Array = _NOTHING  # the part of the velocity that asks for one


HOLD = Course(Steering.HOLD, _NOTHING)


class Pursuit(NamedTuple):
    """What there is to steer by."""

    time_s: float
    candidates: Candidates
    car: CarEstimate | None  # None while it is silent
    uas: UasState
    status: MissionStatus


class Chase(Protocol):
    """How to get near the car. The references swap this, and nothing else of the planner."""

    def course(self, pursuit: Pursuit) -> Course | None:
        """None when it is time for the final approach."""
