"""What the autopilot has said, in the mission's frame and units."""

from __future__ import annotations

import logging
import math
import struct
from dataclasses import dataclass
from enum import Enum, auto

from pymavlink.dialects.v20 import common as mavlink

from rendezvous_planner.autonomy.values import UasState, WindReading
from rendezvous_planner.links.px4.battery import BatteryGauge, Charge
from rendezvous_planner.links.px4.link import Packet
from rendezvous_planner.links.px4.navigation import Navigation
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import Array, vector

_log = logging.getLogger(__name__)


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


class Telemetry:
    """The newest of each kind of report; None until it has come."""

    def __init__(self, mission: Mission) -> None:
        self._frame = mission.frame
        self._gauge = BatteryGauge(mission.settings.uas.energy_j)
        self._navigation = Navigation(mission)
        self.heartbeat: Heartbeat | None = None
        self.wind: WindReading | None = None
        self.charge: Charge | None = None
        self.home_m: Array | None = None
        self.airborne: bool | None = None
        self.passes_checks = False
        self.parameters: dict[str, float] = {}
        self.arming_refused = False

    @property
    def uas(self) -> UasState | None:
        return self._navigation.uas

    def take(self, packet: Packet, now_s: float) -> None:
        self._navigation.take(packet, now_s, airborne=bool(self.airborne))
        match packet.get_type():
            case "HEARTBEAT":
                self.heartbeat = Heartbeat(
                    is_px4=packet.autopilot == mavlink.MAV_AUTOPILOT_PX4,
                    armed=bool(packet.base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED),
                    custom_mode=packet.custom_mode,
                )
            case "WIND_COV" if math.isfinite(packet.wind_x + packet.wind_y):
                self.wind = _wind(packet, now_s)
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


def _wind(packet: Packet, now_s: float) -> WindReading:
    """PX4 states the sum of both axes' variances."""
    std_mps = math.sqrt(packet.var_horiz / 2) if packet.var_horiz > 0 else 0.0
    return WindReading(now_s, vector(packet.wind_y, packet.wind_x), std_mps)


def _parameter_value(packet: Packet) -> float:
    if packet.param_type == mavlink.MAV_PARAM_TYPE_REAL32:
        return float(packet.param_value)
    # PX4 puts an integer's bytes into the float field unconverted.
    return float(struct.unpack("<i", struct.pack("<f", packet.param_value))[0])


def _refuses_arming(ack: Packet) -> bool:
    taken = (mavlink.MAV_RESULT_ACCEPTED, mavlink.MAV_RESULT_IN_PROGRESS)
    return ack.command == mavlink.MAV_CMD_COMPONENT_ARM_DISARM and ack.result not in taken
