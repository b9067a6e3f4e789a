"""What the aircraft believes of itself: a place that wanders, a trim that is off, and gaps."""

from __future__ import annotations

import math

import numpy as np

from rendezvous_planner.autonomy.values import UasState
from rendezvous_planner.sim.wander import Wander
from rendezvous_planner.world.attitude import Attitude
from rendezvous_planner.world.settings.simulation import SimulationSettings
from rendezvous_planner.world.vectors import Array, from_complex

_ERROR_LASTS_S = 30.0
_SPEED_ERRORS_MPS = {"ideal": 0.03, "px4": 0.2}  # PX4's as in its own simulator
_SPEED_ERROR_LASTS_S = 3.0
_TRIM_RAD = math.radians(0.5)
_GAP_WITHIN_S = 100.0


class Odometry:
    def __init__(self, settings: SimulationSettings, rng: np.random.Generator) -> None:
        self._std_m, self._gap_s = settings.uas_error_m, settings.odometry_gap_s
        self._error = Wander(rng, self._std_m, _ERROR_LASTS_S)
        self._speed_error = Wander(
            rng, _SPEED_ERRORS_MPS[settings.autopilot] * bool(self._std_m), _SPEED_ERROR_LASTS_S
        )
        self._trim = Attitude.of_angles(*rng.normal(0, _TRIM_RAD, 3).tolist())
        has_gap = rng.random() < settings.odometry_gap_chance
        self._gap_after_s = rng.uniform(0, _GAP_WITHIN_S) if has_gap else math.inf

    def speed_error_mps(self, time_s: float) -> Array:
        return from_complex(self._speed_error.at(time_s))

    def read(self, true: UasState, flown_s: float) -> UasState | None:
        """None during the gap."""
        if 0 < flown_s - self._gap_after_s <= self._gap_s:
            return None
        return UasState(
            true.time_s,
            true.position_m + from_complex(self._error.at(true.time_s)),
            true.velocity_mps + self.speed_error_mps(true.time_s),
            true.height_m,
            true.climb_mps,
            true.attitude.after(self._trim),
            self._std_m,
        )
