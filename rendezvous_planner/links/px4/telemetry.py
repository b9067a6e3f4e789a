"""What the autopilot has said, in the mission's frame and units.

Position comes as latitude and longitude, and height from above home. So neither depends on the
estimator's local origin, which is not the mission's and moves when the estimator resets.
"""

from __future__ import annotations

import logging
import math
import struct
from dataclasses import dataclass
from enum import Enum, auto

from pymavlink.dialects.v20 import common as mavlink

from rendezvous_planner.autonomy.values import UasState
from rendezvous_planner.links.px4.battery import BatteryGauge, Charge
from rendezvous_planner.links.px4.link import Packet
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import Array, length, vector

_log = logging.getLogger(__name__)

_HEIGHT_JUMP_M = 0.5  # beyond what the speed explains, between two consecutive reports
_POSITION_JUMP_M = 2.0
_CONSECUTIVE_S = 0.3
_NO_HEADING = 65_535


class Mode(Enum):
    OFFBOARD = auto()
    LAND = auto()
    OTHER = auto()


@dataclass(frozen=True)
class Heartbeat:
    is_px4: bool
    armed: bool
    custom_mode: int

    @property
    def mode(self) -> Mode:
        main, sub = (self.custom_mode >> 16) & 255, (self.custom_mode >> 24) & 255
        if main == 6:
            return Mode.OFFBOARD
        return Mode.LAND if (main, sub) == (4, 6) else Mode.OTHER


@dataclass(frozen=True, eq=False)
class Pose:
    state: UasState  # with the time at which it was received
    height_m: float  # above home
    climb_mps: float
    yaw_rad: float  # anticlockwise from east
    boot_s: float  # the autopilot's own clock


class Telemetry:
    """The newest of each kind of report; None until it has come."""

    def __init__(self, mission: Mission) -> None:
        self._frame = mission.frame
        self._gauge = BatteryGauge(mission.settings.uas.energy_j)
        self._height_shift_m = 0.0
        self.heartbeat: Heartbeat | None = None
        self.pose: Pose | None = None
        self.charge: Charge | None = None
        self.home_m: Array | None = None
        self.airborne: bool | None = None
        self.passes_checks = False
        self.parameters: dict[str, float] = {}
        self.arming_refused = False

    def take(self, packet: Packet, now_s: float) -> None:
        match packet.get_type():
            case "HEARTBEAT":
                self.heartbeat = Heartbeat(
                    is_px4=packet.autopilot == mavlink.MAV_AUTOPILOT_PX4,
                    armed=bool(packet.base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED),
                    custom_mode=packet.custom_mode,
                )
            case "GLOBAL_POSITION_INT" if packet.lat or packet.lon:
                self._take_position(packet, now_s)
            case "EXTENDED_SYS_STATE" if packet.landed_state != mavlink.MAV_LANDED_STATE_UNDEFINED:
                self.airborne = packet.landed_state != mavlink.MAV_LANDED_STATE_ON_GROUND
            case "SYS_STATUS":
                health = packet.onboard_control_sensors_health
                self.passes_checks = bool(health & mavlink.MAV_SYS_STATUS_PREARM_CHECK)
            case "HOME_POSITION":
                self.home_m = self._frame.to_local(packet.latitude / 1e7, packet.longitude / 1e7)
            case "BATTERY_STATUS":
                self.charge = self._gauge.read(packet)
            case "PARAM_VALUE":
                self.parameters[packet.param_id] = _parameter_value(packet)
            case "COMMAND_ACK" if _refuses_arming(packet):
                self.arming_refused = True
            case "STATUSTEXT" if packet.severity <= mavlink.MAV_SEVERITY_WARNING:
                _log.warning("PX4: %s", packet.text.strip())

    def _take_position(self, packet: Packet, now_s: float) -> None:
        position_m = self._frame.to_local(packet.lat / 1e7, packet.lon / 1e7)
        state = UasState(now_s, position_m, vector(packet.vy, packet.vx) / 100)
        reported_m, boot_s = packet.relative_alt / 1000, packet.time_boot_ms / 1000
        if not self.airborne:
            self._height_shift_m = 0.0
        elif self.pose and 0 <= (step_s := boot_s - self.pose.boot_s) <= _CONSECUTIVE_S:
            self._absorb_reset(self.pose, step_s, position_m, reported_m)
        heading_deg = 0.0 if packet.hdg == _NO_HEADING else packet.hdg / 100
        self.pose = Pose(
            state=state,
            height_m=reported_m - self._height_shift_m,
            climb_mps=-packet.vz / 100,
            yaw_rad=math.radians(90 - heading_deg),
            boot_s=boot_s,
        )

    def _absorb_reset(self, last: Pose, step_s: float, position_m: Array, height_m: float) -> None:
        """A jump in height is not flown out, as in PX4's own modes: it could be a dive."""
        rise_m = height_m - self._height_shift_m - last.height_m - last.climb_mps * step_s
        if abs(rise_m) > _HEIGHT_JUMP_M:
            self._height_shift_m += rise_m
            _log.warning("the estimated height jumped by %.1f m; keeping the true height", rise_m)
        moved_m = length(position_m - last.state.position_m - last.state.velocity_mps * step_s)
        if moved_m > _POSITION_JUMP_M:
            _log.warning("the estimated position jumped by %.1f m; using the new one", moved_m)


def _parameter_value(packet: Packet) -> float:
    if packet.param_type == mavlink.MAV_PARAM_TYPE_REAL32:
        return float(packet.param_value)
    # PX4 puts an integer's bytes into the float field unconverted.
    return float(struct.unpack("<i", struct.pack("<f", packet.param_value))[0])


def _refuses_arming(ack: Packet) -> bool:
    taken = (mavlink.MAV_RESULT_ACCEPTED, mavlink.MAV_RESULT_IN_PROGRESS)
    return ack.command == mavlink.MAV_CMD_COMPONENT_ARM_DISARM and ack.result not in taken
