"""What every node shares: its mission, its sense of time, watched inputs and diagnostics."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from rendezvous_planner.formats.messages import topics
from rendezvous_planner.formats.messages.factory import Message, header, seconds, stamp
from rendezvous_planner.formats.messages.topics import Topic
from rendezvous_planner.ros.shared.endpoints import create_publisher, create_subscription
from rendezvous_planner.ros.shared.executor import OnDemand, deliver
from rendezvous_planner.ros.shared.factory import interface, make
from rendezvous_planner.ros.shared.inputs import MAX_LEAD_S, Diagnosis, InputWatch
from rendezvous_planner.ros.shared.parameters import read_parameters
from rendezvous_planner.ros.startup.next_flight import ORDER_TAKES_S

_JUMP_BACK_S = 0.5  # a smaller step back only holds time still
_OVERTAKE_S = 0.25  # how far a message may be ahead of the /clock that was sent before it
_QUIET_START_S = 5.0  # of real time, for the other nodes to start before the log complains


class MissionNode(Node):  # type: ignore[misc]
    """No subscription's or timer's callback runs before ROS time has begun."""

    def __init__(self, name: str, **node_arguments: Any) -> None:
        super().__init__(name, **node_arguments)
        self.options, self.mission = read_parameters(self)
        self.uses_sim_time = bool(self.get_parameter("use_sim_time").value)
        self.now_s = 0.0  # when the current callback began; never falls, except at a `reset`
        self._steady_clock = Clock(clock_type=ClockType.STEADY_TIME)
        self._watches: list[InputWatch] = []
        self._on_demand: list[Any] = []
        self._logged: set[str] = set()
        self._quiet_until_s = time.monotonic() + _QUIET_START_S
        self._diagnostics = self.publisher(topics.DIAGNOSTICS)
        self.every_real(1.0, self._publish_diagnostics)
        self.next_mission, self._ordered_s = "", math.inf
        create_subscription(self, topics.NEXT_FLIGHT, self._on_next_flight)

    @property
    def is_due_to_begin_again(self) -> bool:
        return time.monotonic() - self._ordered_s > ORDER_TAKES_S

    def reset(self) -> None:
        """Time has jumped back: forget everything that was stamped before."""

    def stop(self) -> None:
        """The process is ending. What is published here still goes out."""

    def is_flying(self) -> bool:
        """As far as this node knows. It then obeys no order to begin again."""
        return False

    def diagnose(self, diagnosis: Diagnosis) -> None:
        """Add this node's own values and problems."""

    def publisher(self, topic: Topic) -> Any:
        return create_publisher(self, topic)

    def subscribe(
        self,
        topic: Topic,
        callback: Callable[[Message], None],
        timeout_s: float | None = None,
        lead_s: float = MAX_LEAD_S,
        *,
        on_demand: bool = False,
    ) -> None:
        """With a timeout, the input is required, and its absence is reported.

        One `on_demand` is read only by `catch_up`, so what it overwrites meanwhile costs nothing.
        """
        watch = InputWatch(self.resolve_topic_name(topic.name), timeout_s, lead_s)
        self._watches.append(watch)

        def receive(message: Message) -> None:
            if self.read_clock() and watch.admits(self.now_s, self._stamp_of(message)):
                callback(message)

        if on_demand:
            self._on_demand.append(create_subscription(self, topic, receive, 1, OnDemand()))
        else:
            create_subscription(self, topic, receive)

    def catch_up(self) -> None:
        for subscription in self._on_demand:
            deliver(subscription)

    def every(self, period_s: float, callback: Callable[[], None]) -> Any:
        """A timer in ROS time."""

        def fire() -> None:
            if self.read_clock():
                callback()

        return self.create_timer(period_s, fire)

    def every_real(self, period_s: float, callback: Callable[[], None]) -> Any:
        """A timer in real time. Unlike the others, it runs while `now_s` is still 0."""

        def fire() -> None:
            self.read_clock()
            callback()

        return self.create_timer(period_s, fire, clock=self._steady_clock)

    def read_clock(self) -> bool:
        """Brings `now_s` up to date. False until the first /clock."""
        clock_s = self._clock_s()
        if clock_s < self.now_s - _JUMP_BACK_S:
            self.get_logger().warning(
                f"time jumped back by {self.now_s - clock_s:.1f} s: resetting"
            )
            self.now_s = clock_s
            for watch in self._watches:
                watch.forget()
            self.reset()
        self.now_s = max(self.now_s, clock_s)
        return self.now_s > 0

    def _on_next_flight(self, message: Message) -> None:
        if self.is_flying():
            self.get_logger().warning("ignoring an order to begin again, in flight")
        else:
            self.next_mission, self._ordered_s = message.data, time.monotonic()

    def _clock_s(self) -> float:
        return self.get_clock().now().nanoseconds / 1_000_000_000

    def _stamp_of(self, message: Message) -> float:
        """Also stamps a message that came without, and lets one overtake its /clock."""
        if not hasattr(message, "header"):
            return self.now_s
        stamped_s = seconds(message.header.stamp)
        if stamped_s == 0:
            message.header.stamp = stamp(make, self.now_s)
            return self.now_s
        if self.uses_sim_time and self.now_s < stamped_s <= self._clock_s() + _OVERTAKE_S:
            self.now_s = stamped_s
        return stamped_s

    def _publish_diagnostics(self) -> None:
        self.catch_up()
        diagnosis = Diagnosis()
        if self.uses_sim_time and self.now_s == 0:
            diagnosis.problems.append("/clock has never arrived, and use_sim_time is set")
        else:
            for watch in self._watches:
                watch.report(self.now_s, diagnosis)
            self.diagnose(diagnosis)
        self._log_changes(set(diagnosis.problems))
        levels = interface("diagnostic_msgs/msg/DiagnosticStatus")
        status = make(
            "diagnostic_msgs/msg/DiagnosticStatus",
            level=levels.WARN if diagnosis.problems else levels.OK,
            name=f"{self.get_namespace().rstrip('/')}/{self.get_name()}",
            message="; ".join(diagnosis.problems) or "ok",
            hardware_id=self.mission.name,
            values=[
                make("diagnostic_msgs/msg/KeyValue", key=key, value=value)
                for key, value in diagnosis.values.items()
            ],
        )
        self._diagnostics.publish(
            make(topics.DIAGNOSTICS.type_name, header=header(make, self.now_s, ""), status=[status])
        )

    def _log_changes(self, problems: set[str]) -> None:
        if time.monotonic() < self._quiet_until_s:
            return
        for problem in sorted(problems - self._logged):
            self.get_logger().warning(problem)
        for problem in sorted(self._logged - problems):
            self.get_logger().info(f"no longer so: {problem}")
        self._logged = problems
