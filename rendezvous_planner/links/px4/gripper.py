"""A gripper on one of the autopilot's outputs.

PX4 has no sensor for it. It accepts a command once `PD_GRIPPER_TO` has passed, whether or not
anything moved, and even if no output has the gripper's function.
"""

from __future__ import annotations

import math
from enum import Enum

from pymavlink.dialects.v20 import common as mavlink

from rendezvous_planner.links.px4.link import Answer, Link, Packet
from rendezvous_planner.links.px4.parameters import Parameters

_TYPE, _SERVO = "PD_GRIPPER_TYPE", 0
_GRIPPER_FUNCTION = 430
_BANKS = {"PWM_MAIN": 16, "PWM_AUX": 16, "PCA9685": 16, "UAVCAN_SV": 8, "SIM_GZ_SV": 8}
_OUTPUTS = [f"{bank}_FUNC{n + 1}" for bank, count in _BANKS.items() for n in range(count)]
_FIRST_GRIPPER = 1
_REPEAT_S = 0.2


class Grip(Enum):
    OPEN = mavlink.GRIPPER_ACTION_RELEASE
    CLOSE = mavlink.GRIPPER_ACTION_GRAB


def output(parameters: Parameters) -> str:
    """The parameter that gives an output to the gripper; empty when none is known to."""
    return next((name for name in _OUTPUTS if parameters.get(name) == _GRIPPER_FUNCTION), "")


def wanted_parameters(parameters: Parameters) -> list[str]:
    return [_TYPE, *([found] if (found := output(parameters)) else _OUTPUTS)]


def obstacle(parameters: Parameters) -> str:
    """To using the gripper; empty when there is none."""
    if _TYPE not in parameters:
        return f"the autopilot has not reported {_TYPE}: its firmware may have no gripper"
    if parameters[_TYPE] != _SERVO:
        return f"PX4's gripper is turned off: set {_TYPE} to {_SERVO} (Servo)"
    if not output(parameters):
        return f"none of PX4's outputs has the function Gripper ({_GRIPPER_FUNCTION})"
    return ""


class GripCommand:
    """One command, repeated until PX4 has accepted it."""

    def __init__(self, link: Link, grip: Grip) -> None:
        self._link, self._grip = link, grip
        self._sent_s = -math.inf
        self.answer: Answer | None = None

    def take(self, packet: Packet) -> None:
        answer = Answer.to(mavlink.MAV_CMD_DO_GRIPPER, packet)
        if answer and math.isfinite(self._sent_s) and self.answer is not Answer.ACCEPTED:
            self.answer = answer

    def update(self, now_s: float, *, wanted: bool) -> None:
        """A moving gripper is asked again, wanted or not, in case the reply is lost."""
        is_moving = self.answer in (Answer.IN_PROGRESS, Answer.NOT_NOW)
        is_due = abs(now_s - self._sent_s) >= _REPEAT_S
        if (wanted or is_moving) and is_due and self.answer is not Answer.ACCEPTED:
            self._link.send_command(mavlink.MAV_CMD_DO_GRIPPER, _FIRST_GRIPPER, self._grip.value)
            self._sent_s = now_s
