"""MAVLink 2 with one autopilot: what is heard from it, and the few things said to it."""

from __future__ import annotations

import math
import struct
from enum import Enum, auto
from typing import Any, NamedTuple

from pymavlink.dialects.v20 import common as mavlink

from rendezvous_planner.links.px4.ports import Port

Packet = Any  # a decoded MAVLink message

_IGNORE_POSITION_AND_YAW = 0x407
_MAX_READS = 2000  # in one go, so that a flood cannot hold up the setpoints
_GONE_AFTER_S = 3.0  # three heartbeats


class Setpoint(NamedTuple):
    """A velocity, and an acceleration that PX4 adds to what its velocity loop asks for."""

    east_mps: float = 0.0
    north_mps: float = 0.0
    up_mps: float = 0.0
    east_mps2: float = 0.0
    north_mps2: float = 0.0


class Request(Enum):
    """A command and its parameters. That it was accepted does not mean that it took effect."""

    OFFBOARD = (mavlink.MAV_CMD_DO_SET_MODE, mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, 6)
    ARM = (mavlink.MAV_CMD_COMPONENT_ARM_DISARM, 1)
    DISARM = (mavlink.MAV_CMD_COMPONENT_ARM_DISARM, 0)  # never forced: PX4 refuses it in the air
    LAND = (mavlink.MAV_CMD_NAV_LAND, 0, 0, 0, math.nan, math.nan, math.nan, math.nan)
    RETURN = (mavlink.MAV_CMD_NAV_RETURN_TO_LAUNCH,)


class Answer(Enum):
    ACCEPTED = auto()
    IN_PROGRESS = auto()
    NOT_NOW = auto()
    REFUSED = auto()

    @classmethod
    def to(cls, command: int, packet: Packet) -> Answer | None:
        """None unless the packet answers that command."""
        if packet.get_type() != "COMMAND_ACK" or packet.command != command:
            return None
        return {
            mavlink.MAV_RESULT_ACCEPTED: cls.ACCEPTED,
            mavlink.MAV_RESULT_IN_PROGRESS: cls.IN_PROGRESS,
            mavlink.MAV_RESULT_TEMPORARILY_REJECTED: cls.NOT_NOW,
        }.get(packet.result, cls.REFUSED)


class Link:
    """It talks to one autopilot. Of other senders it hears only FOLLOW_TARGET.

    With no `system_id`, that is the first one heard. Another takes its place if it falls silent,
    until `is_bound` is set: the first may have been a stray.
    """

    def __init__(
        self,
        port: Port,
        system_id: int | None = None,
        component_id: int = mavlink.MAV_COMP_ID_AUTOPILOT1,
    ) -> None:
        self._port, self._system_id, self._component_id = port, system_id, component_id
        self._codec = mavlink.MAVLink(port, system_id or 1, mavlink.MAV_COMP_ID_ONBOARD_COMPUTER)
        self._codec.robust_parsing = True
        self._heard_s: dict[tuple[int, int], float] = {}  # of each autopilot that might be ours
        self.target: tuple[int, int] | None = None
        self.is_bound = False

    @property
    def ambiguity(self) -> str:
        """Empty unless there is a doubt which aircraft is meant."""
        if len(self._heard_s.keys() | {self.target}) == 1:
            return ""
        systems = ", ".join(str(system) for system, _ in sorted(self._heard_s))
        return f"there is more than one autopilot on this link ({systems}): set autopilot.system_id"

    def receive(self, steady_s: float) -> list[Packet]:
        self._heard_s = {k: v for k, v in self._heard_s.items() if steady_s - v < _GONE_AFTER_S}
        packets = []
        for _ in range(_MAX_READS):
            if not (data := self._port.read()):
                break
            for packet in self._codec.parse_buffer(data) or ():
                if self._is_from_target(packet, steady_s):
                    self._port.keep_peer()
                    if not self._answers_another(packet):
                        packets.append(packet)
                elif packet.get_type() == "FOLLOW_TARGET":
                    packets.append(packet)
        return packets

    def send_heartbeat(self, kind: int = mavlink.MAV_TYPE_ONBOARD_CONTROLLER) -> None:
        self._codec.heartbeat_send(
            kind, mavlink.MAV_AUTOPILOT_INVALID, 0, 0, mavlink.MAV_STATE_ACTIVE
        )

    def send_setpoint(self, setpoint: Setpoint) -> None:
        if self.target:
            self._codec.set_position_target_local_ned_send(
                0,
                *self.target,
                mavlink.MAV_FRAME_LOCAL_NED,
                _IGNORE_POSITION_AND_YAW,
                *(0.0, 0.0, 0.0),
                *(setpoint.north_mps, setpoint.east_mps, -setpoint.up_mps),
                *(setpoint.north_mps2, setpoint.east_mps2, 0.0),
                yaw=0.0,
                yaw_rate=0.0,
            )

    def send_command(self, command: int, *parameters: float) -> None:
        if self.target:
            padded = parameters + (0.0,) * (7 - len(parameters))
            self._codec.command_long_send(*self.target, command, 0, *padded)

    def ask_for_stream(self, message_id: int, rate_hz: float) -> None:
        self.send_command(mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, message_id, 1e6 / rate_hz)

    def ask_for_parameter(self, name: str) -> None:
        if self.target:
            self._codec.param_request_read_send(*self.target, name.encode(), -1)

    def _is_from_target(self, packet: Packet, steady_s: float) -> bool:
        sender = (packet.get_srcSystem(), packet.get_srcComponent())
        if sender in self._heard_s or sender == self.target or self._might_be_ours(packet):
            self._heard_s[sender] = steady_s
            if not (self.is_bound or self.target in self._heard_s):
                self.target = sender
                self._codec.srcSystem = sender[0]  # a companion is part of its aircraft's system
        return sender == self.target

    def _might_be_ours(self, packet: Packet) -> bool:
        return (
            packet.get_type() == "HEARTBEAT"
            and packet.autopilot != mavlink.MAV_AUTOPILOT_INVALID
            and packet.get_srcComponent() == self._component_id
            and self._system_id in (None, packet.get_srcSystem())
        )

    def _answers_another(self, packet: Packet) -> bool:
        """A router passes on what the ground station is told. 0 stands for everyone."""
        return packet.get_type() == "COMMAND_ACK" and not (
            packet.target_system in (0, self._codec.srcSystem)
            and packet.target_component in (0, self._codec.srcComponent)
        )


def parameter_value(packet: Packet) -> float:
    if packet.param_type == mavlink.MAV_PARAM_TYPE_REAL32:
        return float(packet.param_value)
    # PX4 puts an integer's bytes into the float field unconverted.
    return float(struct.unpack("<i", struct.pack("<f", packet.param_value))[0])
