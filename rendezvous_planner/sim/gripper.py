"""A gripper that obeys, wherever the aircraft is, unless it has jammed."""

from __future__ import annotations

import math

import numpy as np

from rendezvous_planner.world.settings.mission import MissionSettings


class Gripper:
    def __init__(self, settings: MissionSettings, rng: np.random.Generator) -> None:
        is_jammed = rng.random() < settings.simulation.jam_chance
        self._delay_s = math.inf if is_jammed else settings.handover.release_delay_s
        self._opens_s = math.inf

    def is_open(self, time_s: float, release: bool) -> bool:
        """The first release counts, and nothing takes it back."""
        if release:
            self._opens_s = min(self._opens_s, time_s + self._delay_s)
        return time_s >= self._opens_s - 1e-6
