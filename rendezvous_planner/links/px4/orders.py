"""What the supervisor and the planner last said, for as long as it counts.

Age goes by a message's stamp, not by its arrival, so repeating an old one keeps nothing alive.
"""

from __future__ import annotations

import math

import numpy as np

from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.links.px4.link import Setpoint
from rendezvous_planner.world.settings.mission import MissionSettings
from rendezvous_planner.world.vectors import Array, limited, vector

_BEFORE_TAKEOFF = (Phase.IDLE, Phase.WAITING)
_STEERED = (Phase.OUTBOUND, Phase.APPROACH, Phase.HANDOVER, Phase.RETURN, Phase.LANDING)
_OVER_THE_CAR = (Phase.APPROACH, Phase.HANDOVER)
_MAX_CLIMB_MPS, _MAX_SINK_MPS = 3.0, 1.5  # PX4's default limits
_PAIRED_S = 0.15  # the last acceleration stands in while a command's own is on its way
_RELEASE_TIMEOUT_S = 0.5  # five statuses: by then the car is no longer where it was judged to be


class Orders:
    def __init__(self, settings: MissionSettings) -> None:
        self._settings = settings
        self._status_s = self._command_s = self._accel_s = -math.inf
        self._phase, self._release = Phase.IDLE, False
        self._velocity_mps, self._up_mps, self._accel_mps2 = vector(), 0.0, vector()
        self._saw_the_start = False
        self.gripper_obstacle = ""  # what the node finds missing on the gripper's topics

    def take_status(self, time_s: float, phase: Phase, release: bool = False) -> None:
        if phase is not Phase.TAKEOFF:
            self._saw_the_start = phase in _BEFORE_TAKEOFF
        self._status_s, self._phase, self._release = time_s, phase, release

    def take_command(self, time_s: float, velocity_mps: Array, up_mps: float = 0.0) -> None:
        if np.isfinite(velocity_mps).all() and math.isfinite(up_mps):
            self._command_s = time_s
            self._velocity_mps = limited(velocity_mps, self._settings.uas.max_speed_mps)
            self._up_mps = min(max(up_mps, -_MAX_SINK_MPS), _MAX_CLIMB_MPS)

    def take_accel(self, time_s: float, accel_mps2: Array) -> None:
        if np.isfinite(accel_mps2).all():
            self._accel_s = time_s
            self._accel_mps2 = limited(accel_mps2, self._settings.uas.max_accel_mps2)

    def take_gripper(self, obstacle: str) -> None:
        self.gripper_obstacle = obstacle

    def phase(self, now_s: float) -> Phase | None:
        """None once the status has expired."""
        fresh = abs(now_s - self._status_s) <= self._settings.supervisor.input_timeout_s
        return self._phase if fresh else None

    def say_take_off(self, now_s: float) -> bool:
        """Only if the order was seen being given: one found standing may have been carried out."""
        return self._saw_the_start and self.phase(now_s) is Phase.TAKEOFF

    def obstacle(self, now_s: float) -> str:
        """To a take-off; empty when there is none."""
        if self.phase(now_s) is None:
            return "the bridge has no fresh mission_status"
        return "" if self._saw_the_start else "the bridge was started after the mission"

    def missing(self, now_s: float, *, steering: bool) -> str:
        """What is lacking to fly on; empty when nothing is."""
        phase = self.phase(now_s)
        if phase is None:
            return "mission_status has expired"
        if phase is Phase.TAKEOFF:
            return ""
        if phase not in _STEERED:
            return f"the supervisor says '{phase.label}' while the aircraft is flying"
        expired = abs(now_s - self._command_s) > self._settings.autopilot.command_timeout_s
        return "cmd_vel has expired" if steering and expired else ""

    def setpoint(self, now_s: float) -> Setpoint:
        """As commanded, or rest when there is no command to obey."""
        if not self._steers(now_s):
            return Setpoint()
        paired = abs(self._accel_s - self._command_s) <= _PAIRED_S
        uas, accel_mps2 = self._settings.uas, self._accel_mps2 if paired else vector()
        # cmd_vel works alone, so it already leads by this much. PX4 would accelerate twice over.
        lead_mps = uas.response_s * accel_mps2
        east_mps, north_mps = limited(self._velocity_mps - lead_mps, uas.max_speed_mps).tolist()
        return Setpoint(east_mps, north_mps, self._up_mps, *accel_mps2.tolist())

    def steer_height(self, now_s: float) -> bool:
        """Only the descent to a marker is the planner's to fly."""
        has_marker = self._settings.handover.sensor == "marker"
        return has_marker and self._phase in _OVER_THE_CAR and self._steers(now_s)

    def say_release(self, now_s: float) -> bool:
        return self._release and abs(now_s - self._status_s) <= _RELEASE_TIMEOUT_S

    def release_has_expired(self, now_s: float) -> bool:
        """The supervisor's last word was to release, and it has fallen silent."""
        return self._release and not self.say_release(now_s)

    def _steers(self, now_s: float) -> bool:
        return self.phase(now_s) in _STEERED and not self.missing(now_s, steering=True)
