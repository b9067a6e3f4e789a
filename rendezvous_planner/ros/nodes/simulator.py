"""The node `simulator`: the car, the aircraft or both, behind the topics of real ones."""

from __future__ import annotations

import math
import time
from typing import Any

from rendezvous_planner.autonomy.states import RELEASE_LASTS_S, Phase
from rendezvous_planner.autonomy.values import MissionStatus, Stage
from rendezvous_planner.formats.drives import load_drive
from rendezvous_planner.formats.flight_record import TraceRow
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.formats.messages.factory import Message, seconds, stamp
from rendezvous_planner.formats.messages.own import from_message
from rendezvous_planner.formats.messages.standard import accel_from_message, velocity_from_message
from rendezvous_planner.formats.reports import load_reports
from rendezvous_planner.ros.shared.endpoints import create_subscription
from rendezvous_planner.ros.shared.factory import make
from rendezvous_planner.ros.shared.inputs import Diagnosis
from rendezvous_planner.ros.shared.mission_node import MissionNode
from rendezvous_planner.ros.shared.starter import Starter
from rendezvous_planner.ros.simulated.lockstep import Lockstep
from rendezvous_planner.ros.simulated.payload import Payload
from rendezvous_planner.ros.simulated.sensors import CarSensors, MarkerSensor, UasSensors
from rendezvous_planner.sim.aircraft import Command
from rendezvous_planner.sim.cars import simulated_others
from rendezvous_planner.sim.drivers import simulated_drive
from rendezvous_planner.sim.truth import STEP_S, Truth
from rendezvous_planner.world.vectors import vector

_FIRST_TICK_S = 1e-9  # to ROS, the time 0 means that there is no clock yet
_COMMAND_LIFE_S = 0.5
_REPEAT_S = 0.25  # of real time, between copies of a tick that has had no answer


class SimulatorNode(MissionNode):
    """With both vehicles it is the source of time. With one, it follows ROS time."""

    def __init__(self, **node_arguments: Any) -> None:
        super().__init__("simulator", **node_arguments)
        options, mission = self.options, self.mission
        self.track = (
            load_drive(options.drive, mission)
            if options.drive
            else simulated_drive(mission, options.seed)
        )
        self._others = [load_drive(each, mission) for each in options.other_drives]
        if not options.drive:
            self._others = simulated_others(mission, options.seed)
        self._reports = (
            load_reports(options.reports, self.track, mission) if options.reports else None
        )
        self._owns_time = options.simulate == "both"
        self._car = CarSensors(self) if options.simulate != "uas" else None
        self._uas = UasSensors(self) if options.simulate != "car" else None
        self._payload = None if self._uas else Payload(self)
        self._has_marker = mission.settings.handover.sensor == "marker"
        self._marker = MarkerSensor(self) if self._owns_time and self._has_marker else None
        self._starter = Starter(self) if options.auto_start else None
        self._lockstep = Lockstep()
        self._begin_again()
        create_subscription(self, topics.COMMAND, self._on_command)
        create_subscription(self, topics.ACCEL, self._on_accel)
        create_subscription(self, topics.PLAN, self._on_plan)
        create_subscription(self, topics.STATUS, self._on_status)
        if self._owns_time:
            self._ticks = self.publisher(topics.CLOCK)
            self._is_due, self._published_s = False, -math.inf
            create_subscription(self, topics.ESTIMATE, self._on_estimate)
            create_subscription(self, topics.CANDIDATES, self._on_candidates)
            self.every_real(STEP_S / options.speedup, self._on_pace)
        else:
            self.every(STEP_S / 2, self._follow_time)
        if self._uas is None:
            self.subscribe(topics.AUTOPILOT, self._on_autopilot)

    @property
    def is_over(self) -> bool:
        return bool(self.trace) and self.trace[-1].phase is Phase.LANDED

    @property
    def given_up(self) -> str:
        """The nodes that the simulator has stopped waiting for."""
        return ", ".join(sorted(self._lockstep.given_up))

    def reset(self) -> None:
        if not self._owns_time:
            self._begin_again()

    def is_flying(self) -> bool:
        return self._uas is not None and self.truth.aircraft.stage is not Stage.ON_GROUND

    def diagnose(self, diagnosis: Diagnosis) -> None:
        diagnosis.values["time_s"] = f"{self.truth.time_s:.1f}"
        if self._began_s is None:
            diagnosis.problems.append(f"the simulation waits for {self.awaited() or 'ROS time'}")
        elif self._wants_start() and self._starter:
            diagnosis.problems.append(f"the mission has not started: {self._starter.refusal}")
        if self.given_up:
            diagnosis.problems.append(f"going on without an answer from {self.given_up}")

    def awaited(self) -> str:
        """What holds the simulation up; empty if nothing does."""
        if self._owns_time:
            return ", ".join(sorted(self._lockstep.awaited()))
        if self._uas is None and not self._has_plan:
            return "a plan"
        return f"the autopilot: {self._not_ready}" if self._not_ready else ""

    def _begin_again(self) -> None:
        self.truth = Truth(self.mission, self.track, self.options.seed, self._reports, self._others)
        self.trace: list[TraceRow] = []
        self.status: MissionStatus | None = None
        self._began_s: float | None = None  # the ROS time of the world's time 0
        self._command: Message = None
        self._accel: Message = None
        self._has_plan, self._not_ready = False, ""
        if self._starter:
            self._starter.is_done = False
        if self._payload:
            self._payload.begin_again()

    def _on_command(self, message: Message) -> None:
        self._command = message

    def _on_accel(self, message: Message) -> None:
        self._accel = message

    def _on_estimate(self, message: Message) -> None:
        self._lockstep.hear_estimate(message)
        self._tick_if_answered()

    def _on_autopilot(self, message: Message) -> None:
        self._not_ready = message.not_ready

    def _on_candidates(self, message: Message) -> None:
        self._lockstep.hear_candidates(message)
        self._tick_if_answered()

    def _on_plan(self, message: Message) -> None:
        self._has_plan = True
        self._lockstep.hear_plan(message)
        self._tick_if_answered()

    def _on_status(self, message: Message) -> None:
        self.status = from_message(MissionStatus, message)
        self.truth.cars.follow(self.status.driver_id)
        self._lockstep.hear_status(message)
        self._tick_if_answered()

    def _on_pace(self) -> None:
        self._is_due = True
        self._tick_if_answered()
        if time.monotonic() - self._published_s > _REPEAT_S:
            self._publish_tick()

    def _tick_if_answered(self) -> None:
        if not (self._owns_time and self._is_due) or self._lockstep.awaited():
            return
        if self._began_s is None:
            self._began_s = 0.0
        elif self._starter and self._wants_start():
            self._starter.ask()  # time stands still meanwhile, so that every flight leaves at 0
            return
        else:
            self._step()
        self._is_due = False
        self._publish_tick()
        with_fix = self._car is not None and self._car.publish(self.truth, self._began_s)
        with_marker = self._marker is not None and self._marker.publish(self.truth.new_sightings())
        with_odometry = self.truth.odometry() is not None
        self._lockstep.sent(
            self.truth.time_s,
            with_fix=with_fix,
            with_marker=with_marker,
            with_odometry=with_odometry,
        )

    def _publish_tick(self) -> None:
        time_s = max(self.truth.time_s, _FIRST_TICK_S)
        self._ticks.publish(make(topics.CLOCK.type_name, clock=stamp(make, time_s)))
        if self._uas:
            self._uas.publish(self.truth, time_s)
        self._published_s = time.monotonic()

    def _follow_time(self) -> None:
        is_news = self._began_s is None
        if self._began_s is None:
            if self.awaited():
                return
            self._began_s = self.now_s
        while self._began_s + self.truth.time_s + STEP_S <= self.now_s + 1e-6:
            self._step()
            is_news = True
        if is_news and self._uas:
            self._uas.publish(self.truth, self._began_s + self.truth.time_s)
        if self._car:
            self._car.publish(self.truth, self._began_s)
        if is_news and self._payload:
            self._payload.publish(self._is_releasing(), self.truth.cars.followed, self._began_s)
        if is_news and self._starter and self._wants_start():
            self._starter.ask()

    def _wants_start(self) -> bool:
        """Once the mission has been seen under way, it is never started again."""
        if self._starter and self.status and self.status.phase is not Phase.IDLE:
            self._starter.is_done = True
        return self._starter is not None and not self._starter.is_done

    def _step(self) -> None:
        phase, release = self.status.phase if self.status else Phase.IDLE, self._is_releasing()
        if self._uas and not self.is_over:
            self.trace.append(self.truth.trace_row(phase, release))
        self.truth.step(self._live_command(), phase, release)

    def _is_releasing(self) -> bool:
        status = self.status
        return (
            status is not None and status.release and self._age_s(status.time_s) <= RELEASE_LASTS_S
        )

    def _live_command(self) -> Command:
        command, accel = self._command, self._accel
        if command is None or self._age_s(seconds(command.header.stamp)) > _COMMAND_LIFE_S:
            return Command()
        is_paired = accel is not None and accel.header.stamp == command.header.stamp
        return Command(
            velocity_from_message(command),
            accel_from_message(accel) if is_paired else vector(),
            command.twist.linear.z if self._has_marker else None,
        )

    def _age_s(self, stamp_s: float) -> float:
        return (self._began_s or 0.0) + self.truth.time_s - stamp_s
