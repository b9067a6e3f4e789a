"""A small multicopter autopilot with the habits of PX4 v1.16 that catch companions out.

- A mode command may be accepted and change nothing.
- It leaves Offboard 1.2 s after the setpoints stop, and by default then sinks where it is,
  in Position mode. Its heartbeat tells a failsafe from a pilot, but not one failsafe from another.
- It re-enters Offboard unasked when they resume, and reads Offboard again after landing.
- Its pre-arm bit is for the present mode, so it is clear in Offboard until setpoints flow.
- Every refusal to arm is temporary. Its words go only to a ground station.
- Its gripper is a timer.
- Height drifts when zero vertical speed is commanded. Velocity lags, and is capped.
- The battery drains with time only, stops at 50%, and has a current of -100.
- The local origin is not the mission's and moves on a reset. The nose does not point east.

This file holds its behaviour; `autopilot_mavlink` gives it a voice.
"""

import math
from enum import Enum

import numpy as np

from rendezvous_planner.world.vectors import length, limited, vector

STEP_S = 0.02
HEADING_DEG = 215.0
_READY_AFTER_S = 2.0
_RESPONSE_S = 0.9
_TOP_SPEED_MPS = 9.9
_DRIFT_MPS = 0.15


class Mode(Enum):
    """Main mode and sub-mode."""

    POSITION = (3, 0)
    HOLD = (4, 3)
    RETURN = (4, 5)
    LAND = (4, 6)
    OFFBOARD = (6, 0)


class Autopilot:
    def __init__(self, position_m, **parameters):
        self.parameters = {
            "MPC_XY_VEL_MAX": 12.0,
            "COM_OF_LOSS_T": 1.0,
            "COM_OBL_RC_ACT": 0,
            "COM_RC_OVERRIDE": 1,
            "NAV_DLL_ACT": 0,
            "COM_LOW_BAT_ACT": 0,
            "BAT_CRIT_THR": 0.07,
            "COM_FLTT_LOW_ACT": 3,
            "COM_PREARM_MODE": 0,
            "PD_GRIPPER_TYPE": 0,
            "PD_GRIPPER_TO": 1.0,
            **{f"PWM_MAIN_FUNC{n}": 100 + n if n <= 4 else 0 for n in range(1, 9)},
        } | parameters
        self.time_s = 0.0
        self.position_m, self.home_m = vector(*position_m), vector(*position_m)
        self.velocity_mps, self.height_m, self.climb_mps = vector(), 0.0, 0.0
        self.armed, self.airborne, self.armings = False, False, 0
        self.intended = self._after_landing = Mode.HOLD
        self.charge = 1.0  # NaN for a battery that cannot be read
        self.local_origin_m = self.position_m + vector(-31.0, 17.0)
        self.position_error_m, self.height_error_m = vector(), 0.0
        self.setpoint_times_s = []
        self.setpoint_mps, self.feed_forward_mps2 = np.zeros(3), vector()
        self.roll_rad = self.pitch_rad = self.roll_rate_radps = 0.0  # right wing down, nose up
        self.wind_mps = None  # PX4 estimates none by default
        self._grounded_s = 0.0
        self.grips = []  # (time, whether it opens), for each movement of the gripper
        # Faults that a test may switch on.
        self.ignored_modes = set()
        self.refuses_arming = False
        self.has_compass = self.has_gps = True
        self.has_radio = False
        self.other_failsafe = None  # the mode that it imposes
        self.home_rise_m = self.clock_error_s = 0.0
        self.ceiling_m = math.inf

    @property
    def mode(self):
        """The Offboard-loss failsafe leaves the intended mode as it is: hence the re-entry."""
        return self.failsafe or self.intended

    @property
    def failsafe(self):
        if not self.armed:
            return None
        if self.other_failsafe or not self.has_gps:
            return self.other_failsafe or Mode.LAND
        if self.intended is Mode.OFFBOARD and not self._has_stream:
            actions = {3: Mode.RETURN, 4: Mode.LAND, 5: Mode.HOLD}
            return actions.get(self.parameters["COM_OBL_RC_ACT"], Mode.POSITION)
        return None

    @property
    def has_position(self):
        return self.time_s >= _READY_AFTER_S and self.has_gps

    @property
    def can_arm(self):
        runnable = self._has_stream or self.mode is not Mode.OFFBOARD
        healthy = self.has_position and self.has_compass and not self.other_failsafe
        runnable &= self.has_radio or self.mode is not Mode.POSITION
        return healthy and runnable and self.mode not in (Mode.LAND, Mode.RETURN)

    @property
    def _has_stream(self):
        last_s = self.setpoint_times_s[-1] if self.setpoint_times_s else -math.inf
        return self.time_s - last_s < self.parameters["COM_OF_LOSS_T"] + 0.2

    def take_setpoint(self, east_mps, north_mps, up_mps, accel_mps2=(0.0, 0.0)):
        self.feed_forward_mps2 = vector(*accel_mps2)
        self.setpoint_times_s.append(self.time_s)
        self.setpoint_mps = np.array((east_mps, north_mps, up_mps))

    def select(self, mode):
        if mode in self.ignored_modes or (mode is Mode.OFFBOARD and not self._has_stream):
            return
        self.intended = mode
        if mode not in (Mode.LAND, Mode.RETURN):
            self._after_landing = mode

    def arm(self):
        if not self.armed and self.can_arm and not self.refuses_arming:
            self.armed, self.armings, self.home_m = True, self.armings + 1, self.position_m
            self._grounded_s = -9.0  # longer is allowed before a take-off than after a landing
        return self.armed

    def disarm(self):
        if not self.airborne:
            self.armed, self.intended = False, self._after_landing
        return not self.armed

    def reset_estimator(self, *, height_m=0.0, position_m=(0.0, 0.0), origin_m=(0.0, 0.0)):
        """The estimates jump by these amounts. The aircraft does not move."""
        self.height_error_m += height_m
        self.position_error_m = self.position_error_m + position_m
        self.local_origin_m = self.local_origin_m + origin_m

    def step(self):
        self.time_s = round(self.time_s + STEP_S, 6)
        self.roll_rad += STEP_S * self.roll_rate_radps
        if not self.armed:
            return
        self.charge = float(np.maximum(self.charge - STEP_S / 60, min(self.charge, 0.5)))
        wanted_mps, wanted_climb_mps = self._wanted()
        self.airborne = self.height_m > 0 or (wanted_climb_mps > 0.5 and self.ceiling_m > 0)
        if self.airborne:
            self._move(limited(wanted_mps, _TOP_SPEED_MPS), min(max(wanted_climb_mps, -1.5), 3.0))
            self._grounded_s = 0.0
        else:
            self.velocity_mps, self.climb_mps = vector(), 0.0
            self._grounded_s += STEP_S
            if self._grounded_s > 2.0:
                self.disarm()

    def _wanted(self):
        mode = self.mode
        if mode is Mode.OFFBOARD:
            wanted_mps = self.setpoint_mps[:2] + _RESPONSE_S * self.feed_forward_mps2
            return wanted_mps, self.setpoint_mps[2] - _DRIFT_MPS
        if mode is Mode.RETURN and length(self.home_m - self.position_m) > 1.0:
            return limited(0.4 * (self.home_m - self.position_m), 8.0), 0.0
        if mode in (Mode.RETURN, Mode.LAND):
            return vector(), -0.7 if self.height_m < 3 else -1.5
        return vector(), -0.7 if self.failsafe is Mode.POSITION and not self.has_radio else 0.0

    def _move(self, wanted_mps, wanted_climb_mps):
        share = STEP_S / _RESPONSE_S
        self.velocity_mps = self.velocity_mps + share * (wanted_mps - self.velocity_mps)
        self.climb_mps += 3 * share * (wanted_climb_mps - self.climb_mps)
        self.position_m = self.position_m + STEP_S * self.velocity_mps
        self.height_m = min(max(self.height_m + STEP_S * self.climb_mps, 0.0), self.ceiling_m)
        if self.height_m == self.ceiling_m:
            self.climb_mps = 0.0
