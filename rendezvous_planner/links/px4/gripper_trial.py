"""Works the autopilot's gripper on the bench, with the checks and the command of a flight."""

from __future__ import annotations

import time
from collections.abc import Callable

from rendezvous_planner.errors import InputError
from rendezvous_planner.links.px4 import gripper
from rendezvous_planner.links.px4.gripper import Grip, GripCommand
from rendezvous_planner.links.px4.heartbeat import Heartbeat
from rendezvous_planner.links.px4.link import Answer, Link, parameter_value
from rendezvous_planner.links.px4.ports import Port
from rendezvous_planner.world.settings.autopilot import AutopilotSettings

_PREARM_MODE, _ALWAYS = "COM_PREARM_MODE", 2
_POLL_S = 0.01
_ENQUIRY_PERIOD_S = 1.0


class GripperTrial:
    """Each method raises InputError, with the cause, if it has not succeeded in `patience_s`."""

    def __init__(self, port: Port, settings: AutopilotSettings, patience_s: float) -> None:
        self._link = Link(port, settings.system_id, settings.component_id)
        self._address, self._patience_s = settings.address, patience_s
        self._heartbeat: Heartbeat | None = None
        self._parameters: dict[str, float] = {}
        self._command: GripCommand | None = None
        self._heartbeats = 0

    @property
    def output(self) -> str:
        return gripper.output(self._parameters)

    @property
    def caution(self) -> str:
        if self._parameters.get(_PREARM_MODE, _ALWAYS) == _ALWAYS:
            return ""
        return f"PX4 may hold the servo still while disarmed: set {_PREARM_MODE} to {_ALWAYS}"

    def connect(self) -> None:
        self._await(self._obstacle)
        self._link.is_bound = True

    def move(self, grip: Grip) -> None:
        self._command = command = GripCommand(self._link, grip)

        def missing() -> str:
            if obstacle := self._obstacle():
                raise InputError(self._address, obstacle)
            if command.answer is Answer.REFUSED:
                raise InputError(self._address, "PX4 refused the command")
            command.update(time.monotonic(), wanted=True)
            return "" if command.answer is Answer.ACCEPTED else "PX4 did not accept the command"

        self._await(missing)

    def _obstacle(self) -> str:
        # By the second heartbeat, any other autopilot on the link has been heard too.
        if self._heartbeat is None or self._heartbeats < 2:
            return "no heartbeat from an autopilot"
        if not self._heartbeat.is_px4:
            return "the autopilot is not PX4"
        if self._link.ambiguity:
            return "there is more than one autopilot on this link: give --system-id"
        if self._heartbeat.armed:
            return "the aircraft is armed, and this command is for the bench"
        return gripper.obstacle(self._parameters)

    def _await(self, missing: Callable[[], str]) -> None:
        began_s = enquire_s = time.monotonic()
        while cause := missing():
            now_s = time.monotonic()
            if now_s - began_s > self._patience_s:
                raise InputError(self._address, cause)
            if now_s >= enquire_s:
                enquire_s = now_s + _ENQUIRY_PERIOD_S
                self._link.send_heartbeat()
                for name in (_PREARM_MODE, *gripper.wanted_parameters(self._parameters)):
                    self._link.ask_for_parameter(name)
            time.sleep(_POLL_S)
            self._listen()

    def _listen(self) -> None:
        target, packets = self._link.target, self._link.receive(time.monotonic())
        if self._link.target != target:  # the first may have been a stray
            self._heartbeats, self._parameters = 0, {}
        for packet in packets:
            if packet.get_type() == "HEARTBEAT":
                self._heartbeat, self._heartbeats = Heartbeat.of(packet), self._heartbeats + 1
            elif packet.get_type() == "PARAM_VALUE":
                self._parameters[packet.param_id] = parameter_value(packet)
            elif self._command:
                self._command.take(packet)
