"""What the aircraft believes of itself: a place that wanders, a trim that is off, and gaps."""

from __future__ import annotations

import math

import numpy as np

from rendezvous_planner.autonomy.values import UasState
from rendezvous_planner.sim.wander import Wander
from rendezvous_planner.world.attitude import Attitude
from rendezvous_planner.world.settings.simulation import SimulationSettings
from rendezvous_planner.world.vectors import from_complex

_ERROR_LASTS_S = 30.0
_SPEED_ERROR_PER_S, _SPEED_ERROR_LASTS_S = 0.06, 2.0  # for each metre of the position's error
_TRIM_RAD = math.radians(0.5)
_GAP_WITHIN_S = 100.0


class Odometry:
    def __init__(self, settings: SimulationSettings, rng: np.random.Generator) -> None:
        self._std_m, self._gap_s = settings.uas_error_m, settings.odometry_gap_s
        self._error = Wander(rng, self._std_m, _ERROR_LASTS_S)
        self._speed_error = Wander(rng, self._std_m * _SPEED_ERROR_PER_S, _SPEED_ERROR_LASTS_S)
        self._trim = Attitude.of_angles(*rng.normal(0, _TRIM_RAD, 3).tolist())
        has_gap = rng.random() < settings.odometry_gap_chance
        self._gap_after_s = rng.uniform(0, _GAP_WITHIN_S) if has_gap else math.inf

    def read(self, true: UasState, flown_s: float) -> UasState | None:
        """None during the gap."""
        if 0 < flown_s - self._gap_after_s <= self._gap_s:
            return None
        return UasState(
            true.time_s,
            true.position_m + from_complex(self._error.at(true.time_s)),
            true.velocity_mps + from_complex(self._speed_error.at(true.time_s)),
            true.height_m,
            true.climb_mps,
            true.attitude.after(self._trim),
            self._std_m,
        )
