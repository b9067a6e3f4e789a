"""One seed gives one flight. Each use has its own stream, so that none disturbs another."""

from __future__ import annotations

from enum import IntEnum

import numpy as np


class Stream(IntEnum):
    DRIVER = 0
    RECEIVER = 1
    AIRCRAFT = 2
    SAMPLER = 3
    ODOMETRY = 4
    CAMERA = 5
    GRIPPER = 6


def generator(seed: int, stream: Stream, car: int = 0) -> np.random.Generator:
    return np.random.default_rng((seed, int(stream), car))
