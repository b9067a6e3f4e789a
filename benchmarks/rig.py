"""A node that plays the car and the aircraft in real time, and times the answer to each fix."""

from __future__ import annotations

import time
from collections import deque
from typing import Any

from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.autonomy.values import Plan
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.formats.messages.factory import Message
from rendezvous_planner.formats.messages.own import from_message
from rendezvous_planner.ros.shared.endpoints import create_subscription
from rendezvous_planner.ros.shared.mission_node import MissionNode
from rendezvous_planner.ros.shared.starter import Starter
from rendezvous_planner.ros.simulated.sensors import CarSensors, UasSensors
from rendezvous_planner.sim.aircraft import Command
from rendezvous_planner.sim.drivers import simulated_drive
from rendezvous_planner.sim.truth import STEP_S, Truth

_ROUNDING_S = 1e-3


class Rig(MissionNode):
    """Unlike the simulator it never waits for the nodes, once they are up."""

    def __init__(self, **node_arguments: Any) -> None:
        super().__init__("rig", **node_arguments)
        self.truth = Truth(self.mission, simulated_drive(self.mission, 0), 0)
        self.plan: Plan | None = None
        self.delays_ms: list[float] = []
        self._car, self._uas, self._starter = CarSensors(self), UasSensors(self), Starter(self)
        self._began_s: float | None = None
        self._unanswered: deque[tuple[float, float]] = deque()  # each stamp, and when it was sent
        create_subscription(self, topics.PLAN, self._on_plan, depth=20)
        self.every_real(STEP_S, self._tick)

    @property
    def is_outbound(self) -> bool:
        return self.plan is not None and self.plan.status.phase is Phase.OUTBOUND

    def _tick(self) -> None:
        if self._began_s is None:
            self._uas.publish(self.truth, self.now_s)
            if self.plan is None:
                return
            self._began_s = self.now_s
        while self._began_s + self.truth.time_s + STEP_S / 2 < self.now_s:
            self.truth.step(Command(self.plan.setpoint_mps), self.plan.status.phase, release=False)
        stamp_s = self._began_s + self.truth.time_s
        self._uas.publish(self.truth, stamp_s)
        sent_s = time.monotonic()
        if self._car.publish(self.truth, self._began_s):
            self._unanswered.append((stamp_s, sent_s))
        if not self._starter.is_done:
            self._starter.ask()

    def _on_plan(self, message: Message) -> None:
        """A fix that is lost or overtaken counts as answered by the first plan from a later one."""
        heard_s = time.monotonic()
        self.plan = from_message(Plan, message)
        while self._unanswered and self._unanswered[0][0] <= self.plan.fix_time_s + _ROUNDING_S:
            self.delays_ms.append(1000 * (heard_s - self._unanswered.popleft()[1]))
