"""Runs the bridge in a process of its own, which holds no ROS and never waits for the node.

A thread would not do: when a peer is killed at the wrong moment, DDS can block a publisher for
seconds, and the interpreter with it. This process also outlives the node, to ask for Return.
"""

from __future__ import annotations

import logging
import math
import pickle
import select
import signal
import socket
import subprocess
import sys
import time
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any

from rendezvous_planner.links.px4.bridge import Bridge
from rendezvous_planner.links.px4.ports import open_port
from rendezvous_planner.world.mission import Mission

_POLL_S = 0.005
_HAND_BACK_S = 2.5  # of real time: two heartbeats, to ask for Return and to see it done
_LARGEST_BYTES = 65_536


class Pipe:
    """Tuples, the first item of which names their kind. What finds the channel full is dropped."""

    def __init__(self, end: socket.socket) -> None:
        end.setblocking(False)
        self._end = end
        self.is_open = True

    def send(self, *items: Any) -> None:
        with suppress(OSError):
            self._end.send(pickle.dumps(items))

    def receive(self, timeout_s: float = 0.0) -> list[tuple[Any, ...]]:
        received = []
        while self.is_open and select.select([self._end], [], [], timeout_s)[0]:
            data, timeout_s = b"", 0.0
            with suppress(ConnectionResetError):
                data = self._end.recv(_LARGEST_BYTES)
            if data:
                received.append(pickle.loads(data))
            self.is_open = bool(data)
        return received


class Worker:
    """The node's side.

    It takes "status", "command", "accel" and "gripper", each with the arguments of its method in
    `Orders`, and with `follows_clock` ("clock", time_s). It gives ("report", Report) and
    ("log", level, text).
    """

    def __init__(self, mission: Mission, *, follows_clock: bool) -> None:
        open_port(mission.settings.autopilot.address).close()  # for its InputError
        self._end, far_end = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        self.channel = Pipe(self._end)
        with far_end:
            self._process = subprocess.Popen(
                [sys.executable, "-m", __name__, str(far_end.fileno())],
                stdin=subprocess.PIPE,
                pass_fds=[far_end.fileno()],
                start_new_session=True,
            )
        assert self._process.stdin
        with self._process.stdin as pipe:
            pickle.dump((replace(mission, earlier_drives=()), follows_clock), pipe)

    def stop(self) -> None:
        """Returns once the aircraft has been handed back to PX4."""
        self._end.shutdown(socket.SHUT_WR)
        try:
            self._process.wait(_HAND_BACK_S + 1)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()


class _PipeLog(logging.Handler):
    def __init__(self, channel: Pipe) -> None:
        super().__init__()
        self._channel = channel

    def emit(self, record: logging.LogRecord) -> None:
        self._channel.send("log", record.levelno, record.getMessage())


def _serve(bridge: Bridge, channel: Pipe, *, use_clock: bool, follows_clock: bool) -> None:
    clock_s, deadline_s = 0.0, math.inf
    while channel.is_open or (bridge.control.in_control and time.monotonic() < deadline_s):
        if not channel.is_open:
            time.sleep(_POLL_S)
        for kind, *content in channel.receive(_POLL_S):  # an order ends the wait
            if kind == "clock":
                (clock_s,) = content
            else:
                getattr(bridge.orders, f"take_{kind}")(*content)
        if not channel.is_open and deadline_s == math.inf:
            deadline_s = time.monotonic() + _HAND_BACK_S
            bridge.control.give_up("the bridge is shutting down")
        now_s = clock_s if follows_clock else time.time()
        if report := bridge.poll(time.monotonic(), None if use_clock else now_s):
            channel.send("report", report)


def _main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)  # it ends when the node's end of the channel closes
    mission, follows_clock = pickle.load(sys.stdin.buffer)
    settings = mission.settings.autopilot
    channel = Pipe(socket.socket(fileno=int(sys.argv[1])))
    logging.basicConfig(level=logging.INFO, handlers=[_PipeLog(channel)])
    with closing(open_port(settings.address)) as port:
        bridge = Bridge(mission, port)
        _serve(bridge, channel, use_clock=settings.use_clock, follows_clock=follows_clock)


if __name__ == "__main__":
    _main()
