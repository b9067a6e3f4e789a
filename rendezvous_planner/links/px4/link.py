"""MAVLink 2 with one autopilot: what is heard from it, and the few things said to it."""

from __future__ import annotations

import math
from enum import Enum
from typing import Any, NamedTuple

from pymavlink.dialects.v20 import common as mavlink

from rendezvous_planner.links.px4.ports import Port

Packet = Any  # a decoded MAVLink message

_IGNORE_POSITION_AND_YAW = 0x407
_MAX_READS = 2000  # in one go, so that a flood cannot hold up the setpoints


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


class Link:
    """It talks to the first autopilot that it hears, and ignores every other sender."""

    def __init__(self, port: Port) -> None:
        self._port = port
        self._codec = mavlink.MAVLink(port, 1, mavlink.MAV_COMP_ID_ONBOARD_COMPUTER)
        self._codec.robust_parsing = True
        self._target: tuple[int, int] | None = None
        self.other_autopilots: set[int] = set()  # their system ids

    def receive(self) -> list[Packet]:
        packets = []
        for _ in range(_MAX_READS):
            if not (data := self._port.read()):
                break
            heard = [each for each in self._codec.parse_buffer(data) or () if self._is_ours(each)]
            if heard:
                self._port.keep_peer()
            packets += heard
        return packets

    def send_heartbeat(self) -> None:
        self._codec.heartbeat_send(
            mavlink.MAV_TYPE_ONBOARD_CONTROLLER,
            mavlink.MAV_AUTOPILOT_INVALID,
            0,
            0,
            mavlink.MAV_STATE_ACTIVE,
        )

    def send_setpoint(self, setpoint: Setpoint) -> None:
        if self._target:
            self._codec.set_position_target_local_ned_send(
                0,
                *self._target,
                mavlink.MAV_FRAME_LOCAL_NED,
                _IGNORE_POSITION_AND_YAW,
                *(0.0, 0.0, 0.0),
                *(setpoint.north_mps, setpoint.east_mps, -setpoint.up_mps),
                *(setpoint.north_mps2, setpoint.east_mps2, 0.0),
                yaw=0.0,
                yaw_rate=0.0,
            )

    def send_command(self, command: int, *parameters: float) -> None:
        if self._target:
            padded = parameters + (0.0,) * (7 - len(parameters))
            self._codec.command_long_send(*self._target, command, 0, *padded)

    def ask_for_stream(self, message_id: int, rate_hz: float) -> None:
        self.send_command(mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, message_id, 1e6 / rate_hz)

    def ask_for_parameter(self, name: str) -> None:
        if self._target:
            self._codec.param_request_read_send(*self._target, name.encode(), -1)

    def _is_ours(self, packet: Packet) -> bool:
        sender = (packet.get_srcSystem(), packet.get_srcComponent())
        if _is_from_an_autopilot(packet):
            if self._target is None:
                self._target = sender
                self._codec.srcSystem = sender[0]  # a companion is part of its aircraft's system
            elif sender != self._target:
                self.other_autopilots.add(sender[0])
        return sender == self._target


def _is_from_an_autopilot(packet: Packet) -> bool:
    return (
        packet.get_type() == "HEARTBEAT"
        and packet.autopilot != mavlink.MAV_AUTOPILOT_INVALID
        and packet.get_srcComponent() == mavlink.MAV_COMP_ID_AUTOPILOT1
    )
