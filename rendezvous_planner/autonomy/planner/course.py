"""What a way of steering gives the planner."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from rendezvous_planner.autonomy.values import (
    Branch,
    Candidates,
    MissionStatus,
    Steering,
    UasState,
)
from rendezvous_planner.world.vectors import Array

_NO_BRANCH = Branch(np.zeros((0, 2)), np.zeros(0), math.nan)


@dataclass(frozen=True, eq=False)
class Course:
    steering: Steering
    velocity_mps: Array
    pnr_time_s: float = math.nan
    rendezvous: Branch = _NO_BRANCH
    abort: Branch = _NO_BRANCH


class Chase(Protocol):
    """How to steer for the car. The references swap this, and nothing else of the planner."""

    def course(
        self, time_s: float, candidates: Candidates, uas: UasState, status: MissionStatus
    ) -> Course: ...
