"""The node `supervisor`: everything in, the mission's status out; and the operator's services."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import astuple
from functools import partial
from typing import Any

from rendezvous_planner.autonomy.driver.values import CarEstimate, Forecast, Forecasts
from rendezvous_planner.autonomy.states import Hindrance, Phase
from rendezvous_planner.autonomy.supervisor.supervisor import Supervisor
from rendezvous_planner.autonomy.values import (
    AutopilotState,
    BatteryReading,
    Candidates,
    MissionStatus,
    Observation,
    Plan,
    Stage,
    WindReading,
)
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.formats.messages.factory import Message
from rendezvous_planner.formats.messages.own import from_message, to_message
from rendezvous_planner.formats.messages.standard import battery_from_message, wind_from_message
from rendezvous_planner.ros.shared.action import MissionAction, why_another_driver
from rendezvous_planner.ros.shared.component_node import ComponentNode
from rendezvous_planner.ros.shared.factory import interface, make
from rendezvous_planner.ros.shared.inputs import Diagnosis
from rendezvous_planner.ros.shared.next_parcel import NextParcel

_NO_TIME = "no /clock has arrived yet"


class SupervisorNode(ComponentNode):
    def __init__(self, **node_arguments: Any) -> None:
        super().__init__("supervisor", **node_arguments)
        settings = self.mission.settings
        self._action = MissionAction(self, settings.driver, self._start, self._abort)
        self.reset()
        self._statuses = self.publisher(topics.STATUS)
        self._releases = self.publisher(topics.RELEASE)
        self.keep_odometry()
        self.subscribe(topics.BATTERY, self._on_battery, settings.supervisor.battery_timeout_s)
        self.subscribe(topics.AUTOPILOT, self._on_autopilot)
        self.subscribe(topics.CONFIRMED, self._on_confirmed)
        self.subscribe(topics.WIND, self._on_wind)
        self.keep(topics.ESTIMATE, CarEstimate, required=False)
        self.keep_fleet()
        self.keep(topics.FORECAST, Forecast)
        self.keep(topics.CANDIDATES, Candidates)
        self.keep(topics.PLAN, Plan, drives=True)
        trigger = interface("std_srvs/srv/Trigger")
        self.create_service(trigger, "start", partial(_answer, self._start))
        self.create_service(trigger, "abort", partial(_answer, self._abort))
        assess_risk = interface("rendezvous_planner/srv/AssessRisk")
        self.create_service(assess_risk, "assess_risk", self._assess_risk)
        self._next_parcel = NextParcel(self)

    def reset(self) -> None:
        super().reset()
        self._supervisor = Supervisor(self.mission)
        self._battery: BatteryReading | None = None
        self._autopilot: AutopilotState | None = None
        self._wind: WindReading | None = None
        self._confirmed = False
        self._status: MissionStatus | None = None
        self._action.give_up("time jumped back")

    def step(self) -> None:
        status = self._supervisor.update(self._observation())
        self._statuses.publish(to_message(make, status))
        self._releases.publish(make(topics.RELEASE.type_name, data=bool(status.release)))
        if self._status is None or status.phase is not self._status.phase:
            why = f": {status.outcome.label}. {status.reason.explanation}" if status.outcome else ""
            self.get_logger().info(status.phase.label + why)
        self._status = status
        self._action.follow(status)

    def stop(self) -> None:
        self._releases.publish(make(topics.RELEASE.type_name, data=False))
        self._action.give_up("the supervisor is shutting down")

    def is_flying(self) -> bool:
        status, autopilot = self._status, self._autopilot
        if status is None or (autopilot and autopilot.stage is not Stage.ON_GROUND):
            return True
        is_aloft = status.hindrance is Hindrance.ALOFT_UNSTARTED
        return is_aloft or status.phase not in (Phase.IDLE, Phase.LANDED)

    def diagnose(self, diagnosis: Diagnosis) -> None:
        super().diagnose(diagnosis)
        if self._battery and math.isnan(self._battery.energy_j):
            diagnosis.problems.append("the battery's level is unknown")
        if self._autopilot and self._autopilot.not_ready:
            diagnosis.values["autopilot not ready"] = self._autopilot.not_ready
        if status := self._status:
            diagnosis.values.update(
                phase=status.phase.label,
                energy_j=f"{status.energy.remaining_j:.0f}",
                margin_j=f"{status.margin_j:.0f}",
                risk_j=f"{status.risk.risk_j:.0f}",
                chance=f"{status.chance:.3f}",
                floor_j=f"{status.floor_j:.0f}",
                wind_mps="{:.1f} east, {:.1f} north, within {:.1f}".format(*astuple(status.wind)),
                waiting_for=status.hindrance.label,
                attempts=str(status.attempts),
                release_chance=f"{status.release_chance:.3f}",
            )
            diagnosis.problems += [status.advice] * bool(status.advice)
            if not (status.hindrance.is_usual or status.advice):
                diagnosis.problems.append(status.hindrance.explanation)

    def _observation(self) -> Observation:
        return Observation(
            self.now_s,
            self.uas,
            self._battery,
            self._autopilot,
            self.latest(Forecast),
            self.latest(Candidates),
            self.latest(Plan),
            self._confirmed,
            self.latest(CarEstimate),
            self._wind,
            self.latest(Forecasts),
        )

    def _on_battery(self, message: Message) -> None:
        self._battery = battery_from_message(message, self.mission.settings.uas.energy_j)

    def _on_wind(self, message: Message) -> None:
        self._wind = wind_from_message(message)

    def _on_autopilot(self, message: Message) -> None:
        self._autopilot = from_message(AutopilotState, message)

    def _on_confirmed(self, message: Message) -> None:
        # A rising edge is acted on at once, so that a short pulse between two steps counts.
        rose = message.data and not self._confirmed
        self._confirmed = message.data
        if rose:
            self.advance()

    def _start(self) -> str:
        if self.next_mission:
            return "the nodes are beginning again, for the next parcel"
        # Unheard, an autopilot on the ground would be taken for an aircraft that is cruising.
        state_topic = self.resolve_topic_name(topics.AUTOPILOT.name)
        if self._autopilot is None and self.count_publishers(state_topic):
            return "no recent autopilot state"
        return self._obey(Supervisor.start)

    def _abort(self) -> str:
        return self._obey(Supervisor.abort)

    def _obey(self, command: Callable[[Supervisor, Observation], str]) -> str:
        """Gives the reason for refusing, or nothing."""
        if not self.read_clock():
            return _NO_TIME
        self.catch_up()
        refusal = command(self._supervisor, self._observation())
        self.advance()
        return refusal

    def _assess_risk(self, request: Message, response: Message) -> Message:
        settings = self.mission.settings
        response.driver_id = self._status.driver_id if self._status else settings.driver.id
        response.kappa_j = float(settings.risk.kappa_j)
        response.assessment.risk_j = math.nan
        response.message = why_another_driver(request.driver_id, settings.driver)
        if not (response.message or self.read_clock()):
            response.message = _NO_TIME
        if not response.message:
            self.catch_up()
            assessment = self._supervisor.assess_risk(self._observation())
            response.assessment = to_message(make, assessment)
            if not assessment.routes:
                response.message = "no route is open, or an input is missing: see /diagnostics"
        response.success = not response.message
        return response


def _answer(command: Callable[[], str], _request: Message, response: Message) -> Message:
    response.message = command()
    response.success = not response.message
    return response
