"""Where the aircraft is and how it lies, in the mission's frame and units.

Position comes as latitude and longitude, and height from above home. So neither depends on the
estimator's local origin, which is not the mission's and moves when the estimator resets.
"""

from __future__ import annotations

import logging
import math

from rendezvous_planner.autonomy.values import UasState
from rendezvous_planner.links.px4.link import Packet
from rendezvous_planner.world.attitude import Attitude
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import length, vector

_log = logging.getLogger(__name__)

_HEIGHT_JUMP_M = 0.5  # beyond what the speed explains, between two consecutive reports
_POSITION_JUMP_M = 2.0
_CONSECUTIVE_S = 0.3
_TURN_HOLDS_S = 0.1  # for how long the body's rates say how it turns
_NO_HEADING = 65_535


class Navigation:
    def __init__(self, mission: Mission) -> None:
        self._frame = mission.frame
        self._attitude: Packet | None = None
        self._position_std_m = self._height_shift_m = 0.0
        self._boot_s = math.nan  # of `uas`, by the autopilot's own clock
        self.uas: UasState | None = None

    def take(self, packet: Packet, now_s: float, *, airborne: bool) -> None:
        match packet.get_type():
            case "GLOBAL_POSITION_INT" if packet.lat or packet.lon:
                self._take_position(packet, now_s, airborne=airborne)
            case "ATTITUDE":
                self._take_attitude(packet)
            case "ESTIMATOR_STATUS":
                self._take_accuracy(packet)

    def _take_attitude(self, packet: Packet) -> None:
        rates = packet.rollspeed + packet.pitchspeed + packet.yawspeed
        if math.isfinite(packet.roll + packet.pitch + packet.yaw + rates):
            self._attitude = packet

    def _take_accuracy(self, packet: Packet) -> None:
        """PX4 states the root of the sum of both axes' variances."""
        stated_m = packet.pos_horiz_accuracy
        self._position_std_m = stated_m / math.sqrt(2) if stated_m > 0 else 0.0

    def _take_position(self, packet: Packet, now_s: float, *, airborne: bool) -> None:
        boot_s = packet.time_boot_ms / 1000
        position_m = self._frame.to_local(packet.lat / 1e7, packet.lon / 1e7)
        reported_m = packet.relative_alt / 1000
        if not airborne:
            self._height_shift_m = 0.0
        elif (last := self.uas) and 0 <= (step_s := boot_s - self._boot_s) <= _CONSECUTIVE_S:
            # A jump in height is not flown out, as in PX4's own modes: it could be a dive.
            rise_m = reported_m - self._height_shift_m - last.height_m - last.climb_mps * step_s
            if abs(rise_m) > _HEIGHT_JUMP_M:
                self._height_shift_m += rise_m
                _log.warning(
                    "the estimated height jumped by %.1f m; keeping the true height", rise_m
                )
            moved_m = length(position_m - last.position_m - last.velocity_mps * step_s)
            if moved_m > _POSITION_JUMP_M:
                _log.warning("the estimated position jumped by %.1f m; using the new one", moved_m)
        self._boot_s = boot_s
        self.uas = UasState(
            time_s=now_s,
            position_m=position_m,
            velocity_mps=vector(packet.vy, packet.vx) / 100,
            height_m=reported_m - self._height_shift_m,
            climb_mps=-packet.vz / 100,
            attitude=self._attitude_at(packet),
            position_std_m=self._position_std_m,
        )

    def _attitude_at(self, position: Packet) -> Attitude:
        """The last one, turned on to the position's instant. PX4's axes point right and down."""
        last = self._attitude
        if last is None:
            heading_deg = 0.0 if position.hdg == _NO_HEADING else position.hdg / 100
            return Attitude.of_angles(0.0, 0.0, math.radians(90 - heading_deg))
        since_s = (position.time_boot_ms - last.time_boot_ms) / 1000
        since_s = min(max(since_s, -_TURN_HOLDS_S), _TURN_HOLDS_S)
        turn = Attitude.of_angles(
            since_s * last.rollspeed, -since_s * last.pitchspeed, -since_s * last.yawspeed
        )
        return Attitude.of_angles(last.roll, -last.pitch, math.pi / 2 - last.yaw).after(turn)
