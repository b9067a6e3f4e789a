"""Makes a played flight's `start` and `abort` again, of the live supervisor.

Only replay.launch.py runs this. No flight node takes a request from a topic, so that playing a bag
cannot start a mission anywhere else.
"""

from __future__ import annotations

import signal

import rclpy
from rclpy.node import Node
from rclpy.serialization import deserialize_message
from rclpy.signals import SignalHandlerOptions

from rendezvous_planner.formats.bags import contents
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.formats.messages.factory import Message, seconds
from rendezvous_planner.ros.shared.endpoints import create_subscription
from rendezvous_planner.ros.shared.factory import interface
from rendezvous_planner.ros.shared.starter import Starter

_POLL_S = 0.2
_ADDED_BYTES = 1024


def played_status(data: bytes) -> Message:
    """An older bag's status ends before the fields that were added, so those are read as zeros."""
    return deserialize_message(data + bytes(_ADDED_BYTES), interface(topics.STATUS.type_name))


class PlayedRequestsNode(Node):  # type: ignore[misc]
    """It goes by the played status, which repeats: a request sent once could be missed."""

    def __init__(self) -> None:
        super().__init__("played_requests")
        self._trigger = interface("std_srvs/srv/Trigger")
        self._starter, self._aborter = Starter(self), self.create_client(self._trigger, "abort")
        self._has_aborted, self._played_s = False, 0.0
        create_subscription(self, topics.STATUS, self._on_status).raw = True

    def _on_status(self, data: bytes) -> None:
        message = played_status(data)
        played_s = seconds(message.header.stamp)
        if played_s < self._played_s:  # the bag has looped, and the nodes have reset
            self._starter.is_done = self._has_aborted = False
        self._played_s = played_s
        requests = contents.requests_shown_by(message)
        if contents.ABORT in requests:
            if not self._has_aborted and self._aborter.service_is_ready():
                self._aborter.call_async(self._trigger.Request())
                self._has_aborted = True
        elif contents.START in requests and not self._starter.is_done:
            self._starter.ask()


def main() -> None:
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: signals.append(received))
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node = PlayedRequestsNode()
    while not signals:
        rclpy.spin_once(node, timeout_sec=_POLL_S)
    rclpy.shutdown()


if __name__ == "__main__":
    main()
