"""How the simulated multicopter moves: its drag, its tilt, and the autopilot's velocity loop.

Vectors are `east + north·j`, and forces are per kilogram.
"""

from __future__ import annotations

import cmath
import math

import numpy as np

from rendezvous_planner.world.attitude import Attitude
from rendezvous_planner.world.settings.mission import MissionSettings
from rendezvous_planner.world.vectors import capped

# A Matrice 100 leans about 30° at its top speed of 17 m/s. Each flight draws its own aircraft.
_LINEAR_PER_S, _SQUARE_PER_M, _DRAG_SPREAD = 0.18, 0.008, 0.25
_EMPTY_DRAG = 1.15  # the same air acts on less mass
_GUST_NOTICED_IN_S = 1.0
_TURNS_ABOVE_MPS, _YAW_RATE_RADPS = 1.0, 0.8
# PX4 v1.16's defaults: MPC_XY_VEL_P_ACC, _I_ACC and _D_ACC, and MPC_TILTMAX_AIR of 45°.
_PX4_P, _PX4_I, _PX4_D, _PX4_MOST_MPS2 = 1.8, 0.4, 0.2, 9.8
_PX4_TILTS_IN_S = 0.2
_PX4_STEPS = 5


class Airframe:
    def __init__(
        self, settings: MissionSettings, start_m: complex, rng: np.random.Generator
    ) -> None:
        self._uas, self._is_px4 = settings.uas, settings.simulation.autopilot == "px4"
        shares = np.exp(rng.normal(0, _DRAG_SPREAD, 2)).tolist()
        self._linear_per_s, self._square_per_m = (
            _LINEAR_PER_S * shares[0],
            _SQUARE_PER_M * shares[1],
        )
        self.position_m, self.velocity_mps = start_m, 0j
        self._thrust_mps2 = self._accel_mps2 = self._integral_mps2 = 0j
        self._noticed_wind_mps: complex | None = None
        self._yaw_rad = 0.0

    @property
    def attitude(self) -> Attitude:
        return Attitude.of_thrust(self._thrust_mps2.real, self._thrust_mps2.imag, self._yaw_rad)

    def stop(self) -> None:
        self.velocity_mps = self._thrust_mps2 = 0j

    def unload(self) -> None:
        self._linear_per_s *= _EMPTY_DRAG
        self._square_per_m *= _EMPTY_DRAG

    def fly(
        self, step_s: float, setpoint_mps: complex, accel_mps2: complex, wind_mps: complex
    ) -> None:
        """`accel_mps2` is the part of the setpoint that asks for an acceleration."""
        if self._noticed_wind_mps is None:  # it begins in a steady hover
            self._noticed_wind_mps = wind_mps
            self._thrust_mps2 = self._integral_mps2 = self._drag_mps2(-wind_mps)
        if self._is_px4:
            wanted_mps = setpoint_mps - self._uas.response_s * accel_mps2
            for _ in range(_PX4_STEPS):
                self._as_px4(step_s / _PX4_STEPS, wanted_mps, accel_mps2, wind_mps)
        else:
            self._with_a_lag(step_s, setpoint_mps, wind_mps, self._noticed_wind_mps)
        self._noticed_wind_mps += (wind_mps - self._noticed_wind_mps) * step_s / _GUST_NOTICED_IN_S
        if abs(self.velocity_mps) > _TURNS_ABOVE_MPS:  # the nose comes round to the track
            off_rad = cmath.phase(self.velocity_mps / cmath.exp(1j * self._yaw_rad))
            self._yaw_rad += math.copysign(min(abs(off_rad), _YAW_RATE_RADPS * step_s), off_rad)

    def _with_a_lag(
        self, step_s: float, setpoint_mps: complex, wind_mps: complex, noticed_mps: complex
    ) -> None:
        followed = 1 - math.exp(-step_s / self._uas.response_s)
        accel_mps2 = followed * (setpoint_mps - self.velocity_mps) / step_s
        accel_mps2 = capped(accel_mps2, self._uas.max_accel_mps2)
        self._thrust_mps2 = accel_mps2 + self._drag_mps2(self.velocity_mps - noticed_mps)
        self._move(step_s, self._thrust_mps2 - self._drag_mps2(self.velocity_mps - wind_mps))

    def _as_px4(
        self, step_s: float, wanted_mps: complex, accel_mps2: complex, wind_mps: complex
    ) -> None:
        error_mps = wanted_mps - self.velocity_mps
        asked_mps2 = (
            accel_mps2 + _PX4_P * error_mps + self._integral_mps2 - _PX4_D * self._accel_mps2
        )
        if abs(asked_mps2) < _PX4_MOST_MPS2:
            self._integral_mps2 += _PX4_I * error_mps * step_s
        lacking_mps2 = capped(asked_mps2, _PX4_MOST_MPS2) - self._thrust_mps2
        self._thrust_mps2 += lacking_mps2 * step_s / _PX4_TILTS_IN_S
        self._move(step_s, self._thrust_mps2 - self._drag_mps2(self.velocity_mps - wind_mps))

    def _drag_mps2(self, air_mps: complex) -> complex:
        return (self._linear_per_s + self._square_per_m * abs(air_mps)) * air_mps

    def _move(self, step_s: float, accel_mps2: complex) -> None:
        self._accel_mps2 = accel_mps2
        self.position_m += (self.velocity_mps + accel_mps2 * step_s / 2) * step_s
        self.velocity_mps += accel_mps2 * step_s
