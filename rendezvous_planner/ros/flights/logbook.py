"""Follows a real flight from its topics, and makes of it the same record as a simulation's."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from typing import TYPE_CHECKING, Any

from rendezvous_planner.autonomy.states import Outcome, Phase, Reason
from rendezvous_planner.autonomy.supervisor.outcome import intended_outcome, why_stranded
from rendezvous_planner.autonomy.values import AutopilotState, MissionStatus, Stage
from rendezvous_planner.formats.flight_record import MEASURED_SPAN_S, FlightRecord, Release
from rendezvous_planner.formats.messages import standard, topics
from rendezvous_planner.formats.messages.factory import Message
from rendezvous_planner.formats.messages.own import from_message
from rendezvous_planner.ros.flights.simulated import CycleListener
from rendezvous_planner.ros.flights.trace import Belief, Place, Trace
from rendezvous_planner.ros.startup.processes import NodeFailedError
from rendezvous_planner.world.mission import Mission

if TYPE_CHECKING:
    from rendezvous_planner.ros.flights.client import Client

_WARNING_LEVEL = 30  # of rcl_interfaces/Log
_ROSOUT = topics.Topic("/rosout", "rcl_interfaces/msg/Log")


class Logbook:
    def __init__(
        self,
        client: Client,
        mission: Mission,
        say: Callable[[str], None],
        on_progress: Callable[[MissionStatus], None] | None,
    ) -> None:
        self._mission, self._say, self._on_progress = mission, say, on_progress
        self._origin_m = standard.odometry_origin_m(mission)
        self._gauge_j = math.nan
        settings = mission.settings
        self._trace = Trace(settings.supervisor.input_timeout_s + settings.autopilot.hold_s)
        self.state: AutopilotState | None = None
        self.status: MissionStatus | None = None
        self.time_s = 0.0  # ROS time
        self.heard_s = time.monotonic()  # real time of the newest odometry
        self._has_begun = self._has_flown = False
        self._cycles = CycleListener(client, self._on_status)
        client.listen(topics.AUTOPILOT, self._on_state)
        client.listen(topics.ODOMETRY, self._on_odometry)
        client.listen(topics.BATTERY, self._on_battery)
        client.listen(topics.ESTIMATE, self._on_estimate)
        client.listen(_ROSOUT, self._on_log)

    def is_over(self) -> bool:
        """The aircraft is down, and the supervisor has said so or is no longer there to."""
        if not (self.status and self._has_begun and self._is_down):
            return False
        is_unsupervised = self.time_s - self.status.time_s > self._trace.unsupervised_after_s
        return self._trace.ends_landed or is_unsupervised

    def record(self, drive: str) -> FlightRecord:
        """With its times counted from the start."""
        rows = tuple(self._trace.rows())
        if not (self.status and rows):
            raise NodeFailedError("the flight was broken off as it began")
        began_s = rows[0].time_s
        trace = _shifted(rows, began_s)
        cycles = [each for each in self._cycles.log.cycles if each.status.phase is not Phase.IDLE]
        return FlightRecord(
            self._mission.name,
            drive,
            0,
            *self._verdict(self.status),
            _shifted(self.status, began_s),
            trace,
            _shifted(tuple(cycles), began_s),
            Release.first_in(
                trace, self._mission.settings.handover.release_delay_s, MEASURED_SPAN_S
            ),
        )

    @property
    def _is_down(self) -> bool:
        return self.state is not None and self.state.stage is Stage.ON_GROUND

    def _verdict(self, status: MissionStatus) -> tuple[Outcome, Reason]:
        if not self.is_over():
            return Outcome.PENDING, status.reason
        if status.phase is Phase.LANDED:
            return status.outcome, status.reason
        stranded = why_stranded(self._mission, self._trace.places[-1].position_m, self._gauge_j)
        if stranded and self._has_flown:
            return Outcome.STRANDED, stranded
        outcome = intended_outcome(loaded=status.loaded, committed=status.committed)
        return outcome, status.reason or Reason.INPUT_LOST

    def _on_status(self, status: MissionStatus) -> None:
        self.status = status
        self._has_begun |= status.phase is not Phase.IDLE
        self._trace.beliefs.append(
            Belief(
                status.time_s,
                status.energy.remaining_j,
                status.loaded,
                status.phase,
                status.release,
            )
        )
        if self._on_progress and status.phase is not Phase.IDLE:
            self._on_progress(status)

    def _on_state(self, message: Message) -> None:
        self.state = from_message(AutopilotState, message)
        self._has_flown |= not self._is_down

    def _on_battery(self, message: Message) -> None:
        full_j = self._mission.settings.uas.energy_j
        self._gauge_j = standard.battery_from_message(message, full_j).energy_j

    def _on_estimate(self, message: Message) -> None:
        self._trace.add_car(message.seen_s, *message.road_m[:2])

    def _on_log(self, message: Message) -> None:
        if message.name == "px4_bridge" and message.level >= _WARNING_LEVEL:
            self._say(message.msg)

    def _on_odometry(self, message: Message) -> None:
        uas = standard.odometry_from_message(message, self._origin_m)
        if uas:
            self.time_s, self.heard_s = uas.time_s, time.monotonic()
            self._trace.add_place(Place(uas.time_s, uas.position_m, self._gauge_j, uas.height_m))


def _shifted(data: Any, began_s: float, name: str = "") -> Any:
    """With every moment in it counted from `began_s`. Moments are known by their names."""
    if isinstance(data, tuple):
        return tuple(_shifted(each, began_s) for each in data)
    if is_dataclass(data) and not isinstance(data, type):
        changes = {
            each.name: _shifted(getattr(data, each.name), began_s, each.name)
            for each in fields(data)
        }
        return replace(data, **changes)
    return data - began_s if name.endswith(("time_s", "times_s", "issued_s")) else data
