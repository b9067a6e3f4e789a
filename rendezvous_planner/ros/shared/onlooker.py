"""Keeps a picture of the flight for a page, without ever holding up a node that flies."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from rendezvous_planner.autonomy.driver.values import Forecast, Forecasts
from rendezvous_planner.autonomy.values import (
    AutopilotState,
    Candidates,
    MissionStatus,
    Observation,
    Plan,
)
from rendezvous_planner.formats.messages import standard, topics
from rendezvous_planner.formats.messages.factory import Message
from rendezvous_planner.formats.messages.own import from_message
from rendezvous_planner.formats.messages.topics import Topic
from rendezvous_planner.ros.shared.endpoints import create_subscription
from rendezvous_planner.ros.shared.mission_node import MissionNode
from rendezvous_planner.ui.console.picture import PartHealth, Picture

_Data = TypeVar("_Data")

FOR_THE_DRIVER = (topics.STATUS, topics.CANDIDATES, topics.ODOMETRY)
FOR_THE_OPERATOR = (
    *FOR_THE_DRIVER,
    *(topics.FORECAST, topics.PLAN, topics.BATTERY, topics.AUTOPILOT, topics.DIAGNOSTICS),
    topics.FLEET,
)

# In real time, since simulated time stands still when its source dies.
_SILENT_S = 3.0


class Onlooker:
    """Messages are only put by as they come. `picture` converts them, on any thread."""

    def __init__(self, node: MissionNode, wanted: Iterable[Topic]) -> None:
        self._node = node
        self._origin_m = standard.odometry_origin_m(node.mission)
        self._newest: dict[Topic, Message] = {}
        self._status_heard_s = -math.inf
        self._parts: dict[str, tuple[float, PartHealth]] = {}
        for topic in wanted:
            # Best-effort, so that no publisher keeps or resends anything for this reader.
            create_subscription(node, replace(topic, best_effort=True), partial(self._hear, topic))

    def picture(self) -> Picture:
        newest, now_s = self._newest.get, time.monotonic()
        odometry, battery = newest(topics.ODOMETRY), newest(topics.BATTERY)
        full_j = self._node.mission.settings.uas.energy_j
        seen = Observation(
            time_s=self._node.get_clock().now().nanoseconds / 1e9,
            uas=odometry and standard.odometry_from_message(odometry, self._origin_m),
            battery=battery and standard.battery_from_message(battery, full_j),
            autopilot=self._own(topics.AUTOPILOT, AutopilotState),
            forecast=self._own(topics.FORECAST, Forecast),
            candidates=self._own(topics.CANDIDATES, Candidates),
            plan=self._own(topics.PLAN, Plan),
            fleet=self._own(topics.FLEET, Forecasts),
        )
        is_heard = now_s - self._status_heard_s < _SILENT_S
        parts = (
            part if now_s - heard_s < _SILENT_S else PartHealth(name, "has fallen silent")
            for name, (heard_s, part) in sorted(self._parts.copy().items())
        )
        status = self._own(topics.STATUS, MissionStatus) if is_heard else None
        return Picture(seen, status, tuple(parts))

    def _own(self, topic: Topic, kind: type[_Data]) -> _Data | None:
        message = self._newest.get(topic)
        return None if message is None else from_message(kind, message)

    def _hear(self, topic: Topic, message: Message) -> None:
        self._newest[topic] = message
        if topic is topics.STATUS:
            self._status_heard_s = time.monotonic()
        elif topic is topics.DIAGNOSTICS:
            for status in message.status:
                self._hear_part(status)

    def _hear_part(self, status: Message) -> None:
        namespace, slash, name = status.name.rpartition("/")
        is_ours = slash and namespace == self._node.get_namespace().rstrip("/")
        if is_ours and name != self._node.get_name():
            problem = "" if status.level == status.OK else status.message
            values = {pair.key: pair.value for pair in status.values}
            self._parts[name] = time.monotonic(), PartHealth(name, problem, values)
