"""Plays the operator who calls `start`, since the supervisor never starts by itself."""

from __future__ import annotations

import time
from typing import Any

from rclpy.node import Node

from rendezvous_planner.ros.shared.factory import interface

_ANSWER_WITHIN_S = 5.0  # a response can be lost while the two sides are still finding each other


class Starter:
    def __init__(self, node: Node) -> None:
        self._trigger = interface("std_srvs/srv/Trigger")
        self._client = node.create_client(self._trigger, "start")
        self._call: Any = None
        self._called_s = 0.0
        self.is_done = False
        self.refusal = "the service has not answered"

    def ask(self) -> None:
        """Calls `start`, or looks after the call under way."""
        if self._call is not None and self._call.done():
            response, self._call = self._call.result(), None
            self.is_done, self.refusal = response.success, response.message
            return
        is_lost = time.monotonic() - self._called_s > _ANSWER_WITHIN_S
        if (self._call is None or is_lost) and self._client.service_is_ready():
            self._call = self._client.call_async(self._trigger.Request())
            self._called_s = time.monotonic()
