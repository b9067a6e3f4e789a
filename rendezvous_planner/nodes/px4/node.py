"""The node `px4_bridge`. The link has a thread of its own, which no callback can hold up."""

from __future__ import annotations

import logging
import math
import threading
import time
from dataclasses import replace
from typing import Any

from rendezvous_planner.errors import InputError
from rendezvous_planner.files.messages import standard, topics
from rendezvous_planner.files.messages.factory import Message, seconds, stamp
from rendezvous_planner.files.messages.own import to_message
from rendezvous_planner.nodes.base import MissionNode
from rendezvous_planner.nodes.factory import make
from rendezvous_planner.nodes.inputs import Diagnosis
from rendezvous_planner.nodes.px4.bridge import Bridge, Report
from rendezvous_planner.nodes.px4.ports import open_port
from rendezvous_planner.planning.data import AutopilotState, BatteryReading
from rendezvous_planner.planning.states import Phase

_POLL_S = 0.005
_STATE_PERIOD_S = 0.2  # and at once on a change
_HAND_BACK_S = 2.5  # of real time: two heartbeats, to ask for Return and to see it done
_SILENT_S = 3.0


class Px4BridgeNode(MissionNode):
    def __init__(self, **node_arguments: Any) -> None:
        super().__init__("px4_bridge", **node_arguments)
        settings = self.mission.settings
        self._settings = settings.autopilot
        if self._settings.use_clock and not self.uses_sim_time:
            raise InputError("autopilot.use_clock", "needs use_sim_time:=true on every node")
        self._port = open_port(self._settings.address)
        self._bridge = Bridge(self.mission, self._port)
        self._lock = threading.Lock()  # around the bridge
        self._origin_m = standard.odometry_origin_m(self.mission)
        self._state: AutopilotState | None = None
        self._clocks = self.publisher(topics.CLOCK) if self._settings.use_clock else None
        self._states = self.publisher(topics.AUTOPILOT)
        self._odometry = self.publisher(topics.ODOMETRY)
        self._batteries = self.publisher(topics.BATTERY)
        self.subscribe(topics.COMMAND, self._on_command, self._settings.command_timeout_s)
        self.subscribe(topics.STATUS, self._on_status, settings.supervisor.input_timeout_s)
        _RosLog(self.get_logger()).attach()
        self.get_logger().info(f"waiting for the autopilot on {self._settings.address}")
        self._is_stopping = False
        self._thread = threading.Thread(target=self._keep_link, name="mavlink", daemon=True)
        self._thread.start()
        self.every_real(0.5, self._check_thread)

    def stop(self) -> None:
        with self._lock:
            self._bridge.control.give_up("the bridge is shutting down")
        deadline_s = time.monotonic() + _HAND_BACK_S
        while self._bridge.control.in_control and time.monotonic() < deadline_s:
            time.sleep(_POLL_S)
        self._is_stopping = True
        self._thread.join()
        self._port.close()

    def diagnose(self, diagnosis: Diagnosis) -> None:
        diagnosis.values["step"] = self._bridge.control.step.name.lower()
        if not time.monotonic() - self._bridge.heard_s < _SILENT_S:
            diagnosis.problems.append(f"no word from the autopilot on {self._settings.address}")
        if self._state and self._state.overridden:
            diagnosis.problems.append("the pilot or a failsafe has the aircraft")
        elif self._state and self._state.not_ready and not self._bridge.control.has_flown:
            diagnosis.problems.append(f"not ready: {self._state.not_ready}")

    def _on_command(self, message: Message) -> None:
        velocity_mps = standard.velocity_from_message(message)
        with self._lock:
            self._bridge.orders.take_command(seconds(message.header.stamp), velocity_mps)

    def _on_status(self, message: Message) -> None:
        with self._lock:
            self._bridge.orders.take_status(seconds(message.header.stamp), Phase(message.phase))

    def _check_thread(self) -> None:
        if not self._thread.is_alive():
            raise RuntimeError("the link to the autopilot has failed")

    def _keep_link(self) -> None:
        while not self._is_stopping:
            with self._lock:
                now_s = None if self._clocks else self.get_clock().now().nanoseconds / 1e9
                report = self._bridge.poll(time.monotonic(), now_s)
            if report:
                self._publish(report)
            time.sleep(_POLL_S)

    def _publish(self, report: Report) -> None:
        time_s, last = report.state.time_s, self._state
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
        if pose := report.pose:
            uas = replace(pose.state, position_m=pose.state.position_m - self._origin_m)
            odometry = standard.odometry_to_message(make, uas, pose.height_m, pose.yaw_rad)
            odometry.twist.twist.linear.z = pose.climb_mps
            self._odometry.publish(odometry)


class _RosLog(logging.Handler):
    """Passes on what the bridge's plain classes log."""

    def __init__(self, logger: Any) -> None:
        super().__init__()
        self._logger = logger

    def attach(self) -> None:
        source = logging.getLogger(__package__)
        source.setLevel(logging.INFO)
        source.handlers, source.propagate = [self], False

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:  # rclpy allows each call only one severity
            self._logger.warning(record.getMessage())
        else:
            self._logger.info(record.getMessage())
