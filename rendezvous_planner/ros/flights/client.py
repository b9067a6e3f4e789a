"""This process's own place in a graph: to listen to the nodes, and to call them."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import rclpy
from rclpy.context import Context
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from rendezvous_planner.formats.messages.factory import Message
from rendezvous_planner.formats.messages.topics import Topic
from rendezvous_planner.ros.shared.endpoints import create_subscription
from rendezvous_planner.ros.shared.executor import LeanExecutor
from rendezvous_planner.ros.shared.factory import interface
from rendezvous_planner.ros.startup.processes import NO_ROS_LOG_FILE, NodeFailedError

_POLL_S = 0.05
_EVERY_MESSAGE = 200  # a queue deep enough to lose nothing while this process is busy


class Client:
    """A context manager. Callbacks run only inside `spin_until` and `call`.

    `watch` is called all the while, and may raise: `NodeProcesses.check` is the usual one.
    """

    def __init__(
        self,
        environment: Mapping[str, str],
        watch: Callable[[], None] = lambda: None,
        namespace: str = "",
    ) -> None:
        self.context = Context()
        self._watch = watch
        self._services: dict[str, Any] = {}
        with _applied(environment):
            rclpy.init(
                args=["--ros-args", NO_ROS_LOG_FILE],
                context=self.context,
                signal_handler_options=SignalHandlerOptions.NO,
            )
            self.node = Node(
                f"client_{os.getpid()}",
                namespace=namespace,
                context=self.context,
                start_parameter_services=False,
            )
        self.executor = LeanExecutor(context=self.context)
        self.executor.add_node(self.node)

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_: object) -> None:
        for node in self.executor.get_nodes():
            node.destroy_node()
        self.executor.shutdown(timeout_sec=0)
        self.context.try_shutdown()

    def listen(self, topic: Topic, callback: Callable[[Message], None]) -> None:
        create_subscription(self.node, topic, callback, depth=_EVERY_MESSAGE)

    def spin_until(self, done: Callable[[], object], timeout_s: float = float("inf")) -> bool:
        """False if `timeout_s` of real time passes first."""
        deadline_s = time.monotonic() + timeout_s
        while not done():
            if time.monotonic() > deadline_s:
                return False
            self._watch()
            self.executor.spin_once(_POLL_S)
        return True

    def call(
        self,
        service: str,
        type_name: str = "std_srvs/srv/Trigger",
        timeout_s: float = 30.0,
        **request: Any,
    ) -> Message:
        """The service's response. Raises NodeFailedError if none comes."""
        kind = interface(type_name)
        if service not in self._services:
            self._services[service] = self.node.create_client(kind, service)
        caller = self._services[service]
        if self.spin_until(caller.service_is_ready, timeout_s):
            future = caller.call_async(kind.Request(**request))
            if self.spin_until(future.done, timeout_s):
                return future.result()
        raise NodeFailedError(f"the service `{service}` did not answer in {timeout_s:g} s")


@contextmanager
def _applied(environment: Mapping[str, str]) -> Iterator[None]:
    """ROS reads its domain and its range of discovery from the environment, as it starts."""
    before = {name: value for name, value in os.environ.items() if name.startswith("ROS_")}
    wanted = {name: value for name, value in environment.items() if name.startswith("ROS_")}
    _swap(before, wanted)
    try:
        yield
    finally:
        _swap(wanted, before)


def _swap(old: Mapping[str, str], new: Mapping[str, str]) -> None:
    for name in old.keys() - new.keys():
        del os.environ[name]
    os.environ.update(new)
