"""Where the aircraft is and how it lies, in the mission's frame and units.

Position comes as latitude and longitude, and height from above home as it was at take-off. So
neither depends on the estimator's local origin, which is not the mission's and moves when the
estimator resets, nor on a home that is moved in flight.
"""

from __future__ import annotations

import logging
import math
from dataclasses import replace

from rendezvous_planner.autonomy.values import UasState
from rendezvous_planner.links.px4.link import Packet
from rendezvous_planner.world.attitude import Attitude
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import length, vector

_log = logging.getLogger(__name__)

_HEIGHT_JUMP_M = 0.5  # beyond what the speed explains, between two consecutive reports
_POSITION_JUMP_M = 2.0
_UNSEEN_ACCEL_MPS2 = 3.0  # that may have come and gone between them
_TURN_HOLDS_S = 0.1  # for how long the body's rates say how it turns
_NO_HEADING = 65_535


class Navigation:
    def __init__(self, mission: Mission) -> None:
        self._frame = mission.frame
        self._attitude: Packet | None = None
        self._position_std_m = 0.0
        self._ground_m = math.nan  # the altitude at which the height is 0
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
        boot_s, altitude_m = packet.time_boot_ms / 1000, packet.alt / 1000
        if not airborne or self.uas is None:
            self._ground_m = altitude_m - packet.relative_alt / 1000
        uas = UasState(
            time_s=now_s,
            position_m=self._frame.to_local(packet.lat / 1e7, packet.lon / 1e7),
            velocity_mps=vector(packet.vy, packet.vx) / 100,
            height_m=altitude_m - self._ground_m,
            climb_mps=-packet.vz / 100,
            attitude=self._attitude_at(packet),
            position_std_m=self._position_std_m,
        )
        if airborne and self.uas and boot_s >= self._boot_s:
            # A jump in height is not flown out, as in PX4's own modes: it could be a dive.
            jump_m = _height_jump_m(self.uas, uas, boot_s - self._boot_s)
            self._ground_m += jump_m
            uas = replace(uas, height_m=uas.height_m - jump_m)
        self._boot_s, self.uas = boot_s, uas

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


def _height_jump_m(before: UasState, after: UasState, step_s: float) -> float:
    """0 unless the estimate jumped. A jump of either kind is logged."""
    unseen_m = _UNSEEN_ACCEL_MPS2 * step_s**2 / 4
    flown_m = (before.velocity_mps + after.velocity_mps) / 2 * step_s
    moved_m = length(after.position_m - before.position_m - flown_m)
    if moved_m > _POSITION_JUMP_M + unseen_m:
        _log.warning("the estimated position jumped by %.1f m; using the new one", moved_m)
    rise_m = after.height_m - before.height_m - (before.climb_mps + after.climb_mps) / 2 * step_s
    if abs(rise_m) <= _HEIGHT_JUMP_M + unseen_m:
        return 0.0
    _log.warning("the estimated height jumped by %.1f m; keeping the true height", rise_m)
    return rise_m
