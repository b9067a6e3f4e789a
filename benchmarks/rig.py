"""A node that plays the car and the aircraft in real time, and times the flight nodes' answers."""

from __future__ import annotations

import math
import time
from collections import deque
from dataclasses import replace
from typing import Any

from rendezvous_planner.autonomy.states import COMMITTED, Phase
from rendezvous_planner.autonomy.values import Plan, UasState
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.formats.messages.factory import Message, seconds
from rendezvous_planner.formats.messages.own import from_message
from rendezvous_planner.ros.shared.endpoints import create_subscription
from rendezvous_planner.ros.shared.mission_node import MissionNode
from rendezvous_planner.ros.shared.starter import Starter
from rendezvous_planner.ros.simulated.sensors import CarSensors, MarkerSensor, UasSensors
from rendezvous_planner.sim.aircraft import Command
from rendezvous_planner.sim.camera import Detector
from rendezvous_planner.sim.drivers import simulated_drive
from rendezvous_planner.sim.truth import STEP_S, Truth
from rendezvous_planner.world.seeds import Stream, generator

_ROUNDING_S = 1e-3
_ODOMETRY_PERIOD_S = 1 / 50  # as the bridge asks of PX4
_IMAGE_PERIOD_S = 1 / 30


class Stopwatch:
    """An input that is lost or overtaken counts as answered by the answer to a later one."""

    def __init__(self) -> None:
        self.delays_ms: list[float] = []
        self._unanswered: deque[tuple[float, float]] = deque()

    def ask(self, stamp_s: float, sent_s: float) -> None:
        self._unanswered.append((stamp_s, sent_s))

    def answer(self, stamp_s: float, heard_s: float) -> None:
        while self._unanswered and self._unanswered[0][0] <= stamp_s + _ROUNDING_S:
            self.delays_ms.append(1000 * (heard_s - self._unanswered.popleft()[1]))


class Rig(MissionNode):
    """Times each fix to its plan. Unlike the simulator it never waits for the nodes, once up."""

    def __init__(self, **node_arguments: Any) -> None:
        super().__init__("rig", **node_arguments)
        self._drive = simulated_drive(self.mission, 0)
        self._truth = Truth(self.mission, self._drive, 0)
        self._plan: Plan | None = None
        self._began_s: float | None = None
        self.watch = self._fix_watch = Stopwatch()
        self._car, self._uas, self._starter = CarSensors(self), UasSensors(self), Starter(self)
        create_subscription(self, topics.PLAN, self._on_plan, depth=20)
        self.every_real(STEP_S, self._tick)
        self.every_real(_ODOMETRY_PERIOD_S, lambda: self._uas.publish_odometry(self._pose()))

    @property
    def is_at_work(self) -> bool:
        """The flight is in the part that is measured."""
        return self._plan is not None and self._plan.status.phase is Phase.OUTBOUND

    def _pose(self) -> UasState:
        """The truth moves in steps, and is carried on between them."""
        uas = self._truth.aircraft.state(self.now_s)
        ahead_s = self.now_s - self._began_s - self._truth.time_s if self._began_s else 0.0
        return replace(
            uas,
            position_m=uas.position_m + uas.velocity_mps * ahead_s,
            height_m=uas.height_m + uas.climb_mps * ahead_s,
        )

    def _tick(self) -> None:
        plan, truth = self._plan, self._truth
        self._uas.publish_state(truth, self.now_s)
        if plan is None:
            return
        self._began_s = self._began_s or self.now_s
        while self._began_s + truth.time_s + STEP_S / 2 < self.now_s:
            command = Command(plan.setpoint_mps, plan.accel_mps2, plan.climb_mps)
            truth.step(command, plan.status.phase, release=False)
        sent_s = time.monotonic()
        if self._car.publish(truth, self._began_s):
            self._fix_watch.ask(self._began_s + truth.time_s, sent_s)
        if not self._starter.is_done:
            self._starter.ask()

    def _on_plan(self, message: Message) -> None:
        heard_s = time.monotonic()
        self._plan = from_message(Plan, message)
        self._fix_watch.answer(self._plan.fix_time_s, heard_s)


class MarkerRig(Rig):
    """Times each image to the first `cmd_vel` made after an estimate that holds it."""

    def __init__(self, **node_arguments: Any) -> None:
        super().__init__(**node_arguments)
        self.watch = Stopwatch()
        self._detector = Detector(self.mission.settings, generator(0, Stream.CAMERA))
        self._markers = MarkerSensor(self)
        self._commands: deque[tuple[float, float]] = deque(maxlen=20)  # made, and heard
        self._estimates: deque[tuple[float, float]] = deque(maxlen=20)  # made, and of when
        self._is_by_marker = False
        create_subscription(self, topics.ESTIMATE, self._on_estimate, depth=20)
        create_subscription(self, topics.COMMAND, self._on_command, depth=20)
        self.every_real(_IMAGE_PERIOD_S, self._look)

    @property
    def is_at_work(self) -> bool:
        return self._is_by_marker and self._plan.status.phase in COMMITTED

    def _look(self) -> None:
        if self._began_s is None:
            return
        self._detector.expose(self._pose(), self._drive.position_at(self.now_s - self._began_s))
        sightings, sent_s = self._detector.detections(self.now_s), time.monotonic()
        if self._markers.publish(sightings):
            self.watch.ask(sightings[-1].time_s, sent_s)

    def _on_estimate(self, message: Message) -> None:
        self._is_by_marker = not math.isnan(message.marker_height_m)
        if self._is_by_marker:
            self._estimates.append((seconds(message.header.stamp), message.seen_s))
            self._match()

    def _on_command(self, message: Message) -> None:
        self._commands.append((seconds(message.header.stamp), time.monotonic()))
        self._match()

    def _match(self) -> None:
        """The two topics may be heard in either order."""
        for made_s, heard_s in self._commands:
            while self._estimates and self._estimates[0][0] <= made_s:
                self.watch.answer(self._estimates.popleft()[1], heard_s)
