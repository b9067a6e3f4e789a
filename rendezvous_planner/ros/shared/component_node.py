"""A node around one component. Its inputs drive it; timers only step in when they fall silent."""

from __future__ import annotations

import math
import time
from typing import Any, TypeVar

from rendezvous_planner.autonomy.driver.values import Forecasts
from rendezvous_planner.autonomy.values import UasState
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.formats.messages.factory import Message
from rendezvous_planner.formats.messages.own import from_message
from rendezvous_planner.formats.messages.standard import odometry_from_message, odometry_origin_m
from rendezvous_planner.ros.shared.inputs import Diagnosis
from rendezvous_planner.ros.shared.mission_node import MissionNode

_Data = TypeVar("_Data")

FALLBACK_S = 0.3  # the longest gap between two steps


class ComponentNode(MissionNode):
    timing_key = "step_time_ms"  # in the diagnostics: the longest step since the last report

    def __init__(self, name: str, **node_arguments: Any) -> None:
        super().__init__(name, **node_arguments)
        self.timeout_s = self.mission.settings.supervisor.input_timeout_s
        self.uas: UasState | None = None
        self.stepped_s = 0.0
        self._latest: dict[type, Any] = {}
        self._longest_step_s = 0.0
        self._has_stepped = False
        self._fallback = self.every(FALLBACK_S, self.advance)
        if self.uses_sim_time:
            self.every_real(FALLBACK_S, self._step_while_paused)

    def step(self) -> None:
        """Run the component on the latest inputs, and publish."""
        raise NotImplementedError

    def advance(self) -> None:
        began_s = time.perf_counter()
        self.catch_up()
        self.stepped_s, self._has_stepped = self.now_s, True
        self.step()
        self._fallback.reset()
        self._longest_step_s = max(self._longest_step_s, time.perf_counter() - began_s)

    def latest(self, kind: type[_Data]) -> _Data | None:
        """The newest of a kind that is being kept; None if it has never been heard."""
        return self._latest.get(kind)

    def keep(
        self, topic: topics.Topic, kind: type, *, drives: bool = False, required: bool = True
    ) -> None:
        """Subscribe to another node's output. One that `drives` this node steps it."""

        def receive(message: Message) -> None:
            self._latest[kind] = from_message(kind, message)
            if drives:
                self.advance()

        self.subscribe(topic, receive, self.timeout_s if required else None, on_demand=not drives)

    def keep_fleet(self) -> None:
        if self.mission.settings.driver.others:
            self.keep(topics.FLEET, Forecasts, required=False)

    def keep_odometry(self, drives_after_s: float = math.inf) -> None:
        """Keeps `uas`. Odometry steps this node if nothing else has for `drives_after_s`."""
        origin_m = odometry_origin_m(self.mission)

        def receive(message: Message) -> None:
            self.uas = odometry_from_message(message, origin_m) or self.uas
            if self.now_s - self.stepped_s >= drives_after_s:
                self.advance()

        self.subscribe(
            topics.ODOMETRY, receive, self.timeout_s, on_demand=drives_after_s == math.inf
        )

    def reset(self) -> None:
        self.uas, self.stepped_s = None, 0.0
        self._latest.clear()

    def diagnose(self, diagnosis: Diagnosis) -> None:
        diagnosis.values[self.timing_key] = f"{1000 * self._longest_step_s:.1f}"
        self._longest_step_s = 0.0

    def _step_while_paused(self) -> None:
        """A simulator that holds its clock until the nodes answer must get that answer."""
        if self.now_s > 0 and not self._has_stepped:
            self.advance()
        self._has_stepped = False
