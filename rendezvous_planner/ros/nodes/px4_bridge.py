"""The node `px4_bridge`. It passes messages to and from the process that holds the link."""

from __future__ import annotations

import logging
import math
import threading
import time
from dataclasses import replace
from typing import Any

from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.autonomy.values import AutopilotState, BatteryReading, Stage
from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.messages import standard, topics
from rendezvous_planner.formats.messages.factory import Message, seconds, stamp
from rendezvous_planner.formats.messages.own import to_message
from rendezvous_planner.links.car.reception import Reception
from rendezvous_planner.links.car.report import Report as CarReport
from rendezvous_planner.links.car.report import UnusableError
from rendezvous_planner.links.px4.bridge import Report
from rendezvous_planner.links.px4.worker import Worker
from rendezvous_planner.ros.shared.factory import make
from rendezvous_planner.ros.shared.gripper_topics import gripper_obstacle
from rendezvous_planner.ros.shared.inputs import Diagnosis
from rendezvous_planner.ros.shared.mission_node import MissionNode

_CLOCK_RELAY_S = 0.01
_STATE_PERIOD_S = 0.2  # and at once on a change
_SILENT_S = 3.0


class Px4BridgeNode(MissionNode):
    def __init__(self, **node_arguments: Any) -> None:
        super().__init__("px4_bridge", **node_arguments)
        settings = self.mission.settings
        self._settings = settings.autopilot
        if self._settings.use_clock and not self.uses_sim_time:
            raise InputError("autopilot.use_clock", "needs use_sim_time:=true on every node")
        self._follows_clock = self.uses_sim_time and not self._settings.use_clock
        self._worker = Worker(self.mission, follows_clock=self._follows_clock)
        self._channel = self._worker.channel
        self._origin_m = standard.odometry_origin_m(self.mission)
        self._state: AutopilotState | None = None
        self._report: Report | None = None
        self._heard_s, self._has_flown = math.nan, False
        self._clocks = self.publisher(topics.CLOCK) if self._settings.use_clock else None
        self._states = self.publisher(topics.AUTOPILOT)
        self._odometry = self.publisher(topics.ODOMETRY)
        self._batteries = self.publisher(topics.BATTERY)
        self._winds = self.publisher(topics.WIND)
        self._releases = self.publisher(topics.RELEASE)
        has_no_sensor = (settings.gripper.via, settings.gripper.proof) == ("autopilot", "none")
        self._confirmations = self.publisher(topics.CONFIRMED) if has_no_sensor else None
        self._reception: Reception | None = None
        if settings.vehicle.source == "follow_target":
            self._fixes = self.publisher(topics.FIX)
            self._velocities = self.publisher(topics.VELOCITY)
            self._reception = Reception(settings.vehicle, self._publish_car, self.mission.frame)
        self._look_for_gripper()
        self.subscribe(topics.ACCEL, self._on_accel)
        self.subscribe(topics.COMMAND, self._on_command, self._settings.command_timeout_s)
        self.subscribe(topics.STATUS, self._on_status, settings.supervisor.input_timeout_s)
        self.get_logger().info(f"waiting for the autopilot on {self._settings.address}")
        self._thread = threading.Thread(target=self._relay, daemon=True)
        self._thread.start()
        self.every_real(0.5, self._check_worker)
        self.every_real(0.5, self._look_for_gripper)

    def stop(self) -> None:
        self._worker.stop()
        self._thread.join()

    def is_flying(self) -> bool:
        return self._state is not None and self._state.stage is not Stage.ON_GROUND

    def diagnose(self, diagnosis: Diagnosis) -> None:
        if not time.monotonic() - self._heard_s < _SILENT_S:
            diagnosis.problems.append(f"no position from the autopilot on {self._settings.address}")
        if state := self._state:
            diagnosis.values["stage"] = state.stage.name.lower()
            if state.overridden:
                cause = state.not_ready
                diagnosis.problems.append(f"the pilot or a failsafe has the aircraft: {cause}")
            elif state.not_ready and not self._has_flown:
                diagnosis.problems.append(f"not ready: {state.not_ready}")
        if report := self._report:
            diagnosis.problems += report.troubles
            diagnosis.values.update({name: f"{each:.2f}" for name, each in report.figures.items()})
        if self._reception:
            health = self._reception.health(time.time())
            diagnosis.problems += [f"FOLLOW_TARGET: {each}" for each in health.problems]
            diagnosis.values["fixes"] = str(health.live)
            diagnosis.values.update(
                {f"not flown: {k}": str(n) for k, n in health.not_flown.items()}
            )

    def _on_command(self, message: Message) -> None:
        velocity_mps = standard.velocity_from_message(message)
        up_mps = float(message.twist.linear.z)
        self._channel.send("command", seconds(message.header.stamp), velocity_mps, up_mps)

    def _on_accel(self, message: Message) -> None:
        accel_mps2 = standard.accel_from_message(message)
        self._channel.send("accel", seconds(message.header.stamp), accel_mps2)

    def _on_status(self, message: Message) -> None:
        phase, release = Phase(message.phase), bool(message.release)
        self._channel.send("status", seconds(message.header.stamp), phase, release)

    def _look_for_gripper(self) -> None:
        if not self._has_flown:
            self._channel.send("gripper", gripper_obstacle(self))

    def _check_worker(self) -> None:
        if not self._thread.is_alive():
            raise RuntimeError("the process that talks to the autopilot has ended")

    def _relay(self) -> None:
        while self._channel.is_open:
            if self._follows_clock:
                self._channel.send("clock", self.get_clock().now().nanoseconds / 1e9)
            for kind, *content in self._channel.receive(_CLOCK_RELAY_S):
                if kind == "report":
                    self._publish(*content)
                else:
                    self._log(*content)

    def _log(self, level: int, text: str) -> None:
        if level >= logging.WARNING:  # rclpy allows each call only one severity
            self.get_logger().warning(text)
        else:
            self.get_logger().info(text)

    def _publish(self, report: Report) -> None:
        time_s, last, self._report = report.state.time_s, self._state, report
        self._has_flown |= report.state.stage is not Stage.ON_GROUND
        if self._clocks:
            self._clocks.publish(make(topics.CLOCK.type_name, clock=stamp(make, time_s)))
        unchanged = last == replace(report.state, time_s=last.time_s if last else math.nan)
        if not (last and unchanged and abs(time_s - last.time_s) < _STATE_PERIOD_S):
            self._state = report.state
            self._states.publish(to_message(make, report.state))
        if charge := report.charge:
            full_j = self.mission.settings.uas.energy_j
            reading = BatteryReading(time_s, charge.share * full_j)
            self._batteries.publish(
                standard.battery_to_message(
                    make, reading, full_j, charge.voltage_v, -charge.current_a
                )
            )
        if uas := report.uas:
            self._heard_s = time.monotonic()
            uas = replace(uas, position_m=uas.position_m - self._origin_m)
            self._odometry.publish(standard.odometry_to_message(make, uas))
        if report.wind:
            self._winds.publish(standard.wind_to_message(make, report.wind))
        if report.release_has_expired:  # or a gripper on the topics would stay told to open
            self._releases.publish(make(topics.RELEASE.type_name, data=False))
        if report.release_is_accepted and self._confirmations:
            self._confirmations.publish(make(topics.CONFIRMED.type_name, data=True))
        if self._reception:
            for each in report.car:
                self._reception.take(each)

    def _publish_car(self, car: CarReport, is_live: bool) -> None:
        """In ROS time, with the age that it has in UTC."""
        if not (is_live and self._report):
            return
        fix = car.as_fix(self._report.state.time_s - time.time() if self.uses_sim_time else 0.0)
        if fix.time_s <= 0:  # the nodes would take the stamp 0 for the present
            raise UnusableError("before ROS time began")
        if fix.velocity_mps is not None:  # first, so that the fix need not wait for it
            velocity = standard.velocity_to_message(make, fix.time_s, fix.velocity_mps)
            self._velocities.publish(velocity)
        self._fixes.publish(standard.fix_to_message(make, fix))
