"""One flight on PX4: starts the nodes and the mission, and stays until the aircraft is down."""

from __future__ import annotations

import os
import signal
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.autonomy.values import MissionStatus
from rendezvous_planner.formats.flight_record import FlightRecord
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.ros.flights.logbook import Logbook
from rendezvous_planner.ros.flights.simulated import Listener
from rendezvous_planner.ros.startup.domain import private_domain
from rendezvous_planner.ros.startup.next_flight import ORDER_TAKES_S
from rendezvous_planner.ros.startup.outside import Outside
from rendezvous_planner.ros.startup.processes import NodeFailedError, NodeProcesses
from rendezvous_planner.ros.startup.table import CONSOLE, flight_executables
from rendezvous_planner.world.mission import Mission

if TYPE_CHECKING:
    from rendezvous_planner.ros.flights.client import Client

_BRIDGE = "px4_bridge"
_NOT_ALONE = "another supervisor is running in this ROS domain: stop it, or set ROS_DOMAIN_ID"
# All in real time. The first is short so that nothing takes off long after it was asked to.
_READY_WITHIN_S = 90.0
_SILENCE_S = 60.0
_ANSWER_WITHIN_S = 5.0
_RETRY_S = 0.25
_DISCOVERY_S = 2.0
_QUIET_S = 8.0  # it is normal not to be ready while the nodes start


@dataclass(frozen=True, eq=False)
class Px4Flight:
    mission: Mission
    source: str  # the mission's file or bundled name, for the nodes to load
    overrides: Mapping[str, Any]
    address: str
    drive: Path | None
    log_folder: Path
    other_drives: Sequence[Path] = ()

    @property
    def has_simulated_car(self) -> bool:
        settings = self.mission.settings
        has_real_car = settings.vehicle.source != "topic"
        return self.drive is not None or (settings.autopilot.simulated_car and not has_real_car)

    @property
    def drive_name(self) -> str:
        car = "simulated" if self.has_simulated_car else "live"
        return self.drive.stem if self.drive else car

    def parameters(self) -> dict[str, Any]:
        # A drive stands in for the car, whatever the mission says of it.
        played = {"autopilot.simulated_car": True, "vehicle.source": "topic"} if self.drive else {}
        return {
            **self.overrides,
            **played,
            "mission": self.source,
            "autopilot.address": self.address,
            "use_sim_time": self.mission.settings.autopilot.use_clock,
            "simulate": "car",
            "drive": os.fspath(self.drive or ""),
            "other_drives": [*map(os.fspath, self.other_drives)],
        }


def fly_on_px4(
    flight: Px4Flight,
    outside: Outside,
    say: Callable[[str], None],
    on_progress: Callable[[MissionStatus], None],
    listener: Listener,
    on_record: Callable[[FlightRecord], None],
) -> str:
    """Raises NodeFailedError if it never starts. A flight that is lost sight of stays pending.

    With a console it then stays for the order `next_parcel`, and gives the mission of that.
    """
    from rendezvous_planner.ros.flights.client import Client

    flight.log_folder.mkdir(exist_ok=True)
    with ExitStack() as stack:
        signals = stack.enter_context(_signals_held())
        environment = dict(os.environ)
        # A real car reports in the user's domain. A phantom one must not turn up there unasked.
        if flight.has_simulated_car and "ROS_DOMAIN_ID" not in environment:
            environment = stack.enter_context(private_domain())
            say(f"the nodes are in ROS_DOMAIN_ID={environment['ROS_DOMAIN_ID']}, on this host only")
        client = stack.enter_context(Client(environment))
        if client.spin_until(lambda: _supervisors(client), _DISCOVERY_S):
            raise NodeFailedError(_NOT_ALONE)  # `start` would launch its mission, not this one
        logbook = Logbook(client, flight.mission, say, on_progress)
        recording = stack.enter_context(ExitStack())
        recording.enter_context(listener(client, lambda: logbook.time_s))
        orders: list[str] = []
        client.listen(topics.NEXT_FLIGHT, lambda message: orders.append(message.data))
        nodes = stack.enter_context(
            NodeProcesses(flight.parameters(), environment, flight.log_folder)
        )
        nodes.start(_BRIDGE, *flight_executables(), *["simulator"] * flight.has_simulated_car)
        outside.start(nodes)
        operator = _Operator(flight, client, nodes, logbook, signals, orders, say)
        if outside.console:
            say(outside.greeting)
            operator.await_start()
        else:
            operator.start()
        if outside.console and not operator.has_begun():  # another mission was ordered instead
            return operator.await_next_parcel()
        operator.follow()
        recording.close()
        on_record(logbook.record(flight.drive_name))
        return operator.await_next_parcel() if outside.console and logbook.is_over() else ""


@dataclass(frozen=True)
class _Operator:
    flight: Px4Flight
    client: Client
    nodes: NodeProcesses
    logbook: Logbook
    signals: list[int]
    orders: list[str]  # the missions of those for the next parcel
    say: Callable[[str], None]

    def start(self) -> None:
        began_s, said = time.monotonic(), ""
        while obstacle := self._try_to_start():
            waited_s = time.monotonic() - began_s
            if self.signals or waited_s > _READY_WITHIN_S:
                raise NodeFailedError(f"the mission was not started: {obstacle}")
            if waited_s > _QUIET_S and obstacle != said:
                self.say(f"waiting: {obstacle}")
                said = obstacle
            self.client.spin_until(lambda: self.signals, _RETRY_S)

    def await_start(self) -> None:
        """The order comes from the console, which also shows what stands in its way."""
        while not self.client.spin_until(lambda: self.orders or self.has_begun(), _RETRY_S):
            if self.nodes.processes[CONSOLE].poll() is not None:
                raise NodeFailedError(f"the console ended\n{self.nodes.log(CONSOLE).strip()}")
            if self.signals:
                raise NodeFailedError("the mission was not started: interrupted")

    def await_next_parcel(self) -> str:
        """Its mission; empty if the operator ends the command, or the console has ended."""
        console = self.nodes.processes[CONSOLE]
        if not (self.signals or self.orders):
            self.say("for another flight, press Next parcel on the console; Ctrl-C ends")
        self.client.spin_until(lambda: self.orders or self.signals or console.poll() is not None)
        self.client.spin_until(lambda: self.signals, ORDER_TAKES_S / 2)
        return "" if self.signals or not self.orders else self.orders[-1]

    def follow(self) -> None:
        """A node that dies is no reason to leave: the others, or PX4, are bringing it home."""
        dead: set[str] = set()
        has_aborted = False
        while not self.client.spin_until(self.logbook.is_over, _RETRY_S):
            for name, process in self.nodes.processes.items():
                if name not in dead and process.poll() is not None:
                    dead.add(name)
                    self.say(f"{name} ended with status {process.returncode}")
            if _BRIDGE in dead or time.monotonic() - self.logbook.heard_s > _SILENCE_S:
                self.say("lost sight of the aircraft; it is with the pilot and PX4's failsafes")
                return
            if len(self.signals) > 1:
                self.say("leaving the aircraft to PX4")
                return
            if self.signals and not has_aborted and "supervisor" not in dead:
                self.say("aborting to a site; Ctrl-C again leaves the aircraft to PX4's Return")
                has_aborted = not self._call("abort")

    def has_begun(self) -> bool:
        """Raises NodeFailedError if it never should."""
        self.nodes.check()
        if _supervisors(self.client) > 1:
            raise NodeFailedError(_NOT_ALONE)
        return self.logbook.status is not None and self.logbook.status.phase is not Phase.IDLE

    def _try_to_start(self) -> str:
        """What stands in the way; empty once the mission has begun."""
        if self.has_begun():
            return ""
        state, status = self.logbook.state, self.logbook.status
        if state is None:
            return f"no word from an autopilot on {self.flight.address}"
        if state.not_ready or status is None:
            return state.not_ready or "no word from the supervisor"
        return "interrupted" if self.signals else self._call("start")

    def _call(self, service: str) -> str:
        """The reason for a refusal, or nothing."""
        try:
            return str(self.client.call(service, timeout_s=_ANSWER_WITHIN_S).message)
        except NodeFailedError as error:
            self.say(str(error))
            return str(error)


def _supervisors(client: Client) -> int:
    return int(client.node.count_publishers(topics.STATUS.name))


@contextmanager
def _signals_held() -> Iterator[list[int]]:
    """Ctrl-C, SIGTERM and a dropped terminal are collected, and none of them ends this process."""
    received: list[int] = []

    def collect(number: int, _frame: object) -> None:
        if not (number == signal.SIGHUP and received):  # one hang-up often comes twice
            received.append(number)

    with ExitStack() as stack:
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # spare nohup
                stack.callback(signal.signal, number, signal.signal(number, collect))
        yield received
