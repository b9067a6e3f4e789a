"""What the autopilot's heartbeat says: what it is, and what it is doing."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from pymavlink.dialects.v20 import common as mavlink

from rendezvous_planner.links.px4.link import Packet

_MULTICOPTERS = (
    mavlink.MAV_TYPE_TRICOPTER,
    mavlink.MAV_TYPE_QUADROTOR,
    mavlink.MAV_TYPE_HEXAROTOR,
    mavlink.MAV_TYPE_OCTOROTOR,
    mavlink.MAV_TYPE_DECAROTOR,
    mavlink.MAV_TYPE_DODECAROTOR,
)


class Mode(Enum):
    """PX4's main mode and sub-mode."""

    ALTITUDE = (2, 0)
    POSITION = (3, 0)
    HOLD = (4, 3)
    RETURN = (4, 5)
    LAND = (4, 6)  # also the blind descent, when there is no position
    OFFBOARD = (6, 0)
    STABILIZED = (7, 0)
    OTHER = None

    @property
    def label(self) -> str:
        return "another mode" if self is Mode.OTHER else self.name.capitalize()


@dataclass(frozen=True)
class Heartbeat:
    is_px4: bool
    airframe: int  # a MAV_TYPE
    armed: bool
    in_failsafe: bool  # a failsafe chose the mode, not a person
    custom_mode: int

    @classmethod
    def of(cls, packet: Packet) -> Heartbeat:
        return cls(
            is_px4=packet.autopilot == mavlink.MAV_AUTOPILOT_PX4,
            airframe=packet.type,
            armed=bool(packet.base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED),
            in_failsafe=packet.system_status == mavlink.MAV_STATE_CRITICAL,
            custom_mode=packet.custom_mode,
        )

    @property
    def is_multicopter(self) -> bool:
        return self.airframe in _MULTICOPTERS

    @property
    def mode(self) -> Mode:
        numbers = (self.custom_mode >> 16) & 255, (self.custom_mode >> 24) & 255
        return next((each for each in Mode if each.value == numbers), Mode.OTHER)
