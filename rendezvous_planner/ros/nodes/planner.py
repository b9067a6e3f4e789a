"""The node `planner`: candidates and the mission's status in, the plan and `cmd_vel` out."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from rendezvous_planner.autonomy.driver.values import CarEstimate
from rendezvous_planner.autonomy.planner.planner import Planner
from rendezvous_planner.autonomy.states import RELEASE_LASTS_S, Phase
from rendezvous_planner.autonomy.values import Candidates, MissionStatus, Plan
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.formats.messages.factory import Message
from rendezvous_planner.formats.messages.own import from_message, to_message
from rendezvous_planner.formats.messages.standard import (
    accel_to_message,
    branch_to_message,
    velocity_to_message,
)
from rendezvous_planner.ros.shared.component_node import ComponentNode
from rendezvous_planner.ros.shared.factory import make
from rendezvous_planner.ros.shared.inputs import Diagnosis
from rendezvous_planner.world.vectors import vector

_COMMAND_PERIOD_S = 0.095  # 10 Hz, less a little for odometry that comes at exactly that rate


class PlannerNode(ComponentNode):
    """It is also the mission's memory: a restarted supervisor resumes from `plan.status`."""

    timing_key = "solve_time_ms"

    def __init__(self, **node_arguments: Any) -> None:
        super().__init__("planner", **node_arguments)
        self._planner = Planner(self.mission)
        self._status: MissionStatus | None = None
        self._plan: Plan | None = None
        self._is_commanding = False
        self._failure = ""
        self._car: CarEstimate | None = None
        self._told_by_marker_s = 0.0
        self._commands = self.publisher(topics.COMMAND)
        self._accels = self.publisher(topics.ACCEL)
        self._releases = self.publisher(topics.RELEASE)
        self._plans = self.publisher(topics.PLAN)
        self._paths = (self.publisher(topics.RENDEZVOUS_PATH), self.publisher(topics.ABORT_PATH))
        self.subscribe(topics.STATUS, self._on_status, self.timeout_s)
        self.keep_odometry(drives_after_s=_COMMAND_PERIOD_S)
        self.subscribe(topics.ESTIMATE, self._on_estimate)
        self.keep(topics.CANDIDATES, Candidates, drives=True)

    def reset(self) -> None:
        super().reset()
        self._planner = Planner(self.mission)
        self._car, self._told_by_marker_s = None, 0.0
        if self.uses_sim_time:
            self._status = self._plan = None
        elif self._status and self._plan:
            # A real clock that is set back does not undo a real flight.
            self._status = replace(self._status, time_s=self.now_s)
            self._plan = replace(self._plan, time_s=self.now_s - self.timeout_s)

    def step(self) -> None:
        if self._status is None:
            return
        if self._status.release and self.now_s - self._status.time_s > RELEASE_LASTS_S:
            # The supervisor has died with the release on, and cannot take it back itself.
            self._status = replace(self._status, release=False)
            self._releases.publish(make(topics.RELEASE.type_name, data=False))
        plan = self._command(self._status)
        # With no command to give, the last plan goes out under its old stamp, for its status.
        self._plan = plan or (self._plan and replace(self._plan, status=self._status))
        if self._plan:
            self._plans.publish(to_message(make, self._plan))
        if plan:
            self._publish_paths(plan)

    def stop(self) -> None:
        if self._is_commanding:
            self._commands.publish(velocity_to_message(make, self.now_s, vector()))

    def is_flying(self) -> bool:
        return self._status is not None and self._status.phase not in (Phase.IDLE, Phase.LANDED)

    def diagnose(self, diagnosis: Diagnosis) -> None:
        super().diagnose(diagnosis)
        steering = (
            self._plan.steering.name.lower() if self._plan and self._is_commanding else "none"
        )
        diagnosis.values["steering"] = steering
        if self._failure:
            diagnosis.problems.append(f"planning failed: {self._failure}")
        self._failure = ""

    def _command(self, status: MissionStatus) -> Plan | None:
        plan = self._new_plan(status)
        self._is_commanding = plan is not None
        if plan:  # the acceleration first, so that whoever acts on the velocity already has it
            self._accels.publish(accel_to_message(make, plan.time_s, plan.accel_mps2))
            command = velocity_to_message(make, plan.time_s, plan.setpoint_mps, plan.climb_mps)
            self._commands.publish(command)
        return plan

    def _on_estimate(self, message: Message) -> None:
        """Each image steers at once. The plan, which wakes the others, keeps to 10 Hz."""
        last, self._car = self._car, from_message(CarEstimate, message)
        if self._status is None or (last and last.seen_s == self._car.seen_s):
            return
        # A fix's estimate normally comes just before the candidates, which step this node.
        candidates = self.latest(Candidates)
        is_overtaken = candidates is not None and candidates.time_s >= self._car.time_s
        # A simulator that holds its clock waits for a plan that has used its newest image.
        told_s = self._told_by_marker_s if self.uses_sim_time else self.stepped_s
        if self._car.has_marker and self.now_s - told_s < _COMMAND_PERIOD_S:
            self._command(self._status)
        elif self._car.has_marker or is_overtaken:
            self._told_by_marker_s = self.now_s
            self.advance()

    def _new_plan(self, status: MissionStatus) -> Plan | None:
        if self.uas is None:
            return None
        try:
            return self._planner.update(
                self.now_s, self.latest(Candidates), self.uas, status, self._car
            )
        except (ArithmeticError, RuntimeError, ValueError) as error:
            # One numerical failure costs one command. If it lasts, the commands expire.
            self._failure = repr(error)
            return None

    def _on_status(self, message: Message) -> None:
        status = from_message(MissionStatus, message)
        has_begun = self._status is not None and self._status.phase is not Phase.IDLE
        # No mission returns to IDLE: that is a restarted supervisor which has not yet resumed.
        if not (has_begun and status.phase is Phase.IDLE):
            self._status = status

    def _publish_paths(self, plan: Plan) -> None:
        height_m = self.mission.settings.autopilot.height_m
        for publisher, branch in zip(self._paths, (plan.rendezvous, plan.abort), strict=True):
            if publisher.get_subscription_count():
                publisher.publish(branch_to_message(make, plan.time_s, branch, height_m))
