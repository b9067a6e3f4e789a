"""One simulated flight through the four nodes, each in its own process, over DDS."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from rendezvous_planner.autonomy.driver.values import Forecast, Forecasts
from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.autonomy.values import Candidates, Cycle, MissionStatus, Plan
from rendezvous_planner.formats.flight_record import CycleLog, FlightRecord
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.formats.messages.factory import Message
from rendezvous_planner.formats.messages.own import from_message
from rendezvous_planner.ros.startup.domain import private_domain, require_ros
from rendezvous_planner.ros.startup.processes import NodeFailedError, NodeProcesses, ros_arguments
from rendezvous_planner.ros.startup.table import flight_executables

if TYPE_CHECKING:
    from rendezvous_planner.ros.flights.client import Client
    from rendezvous_planner.ros.nodes.simulator import SimulatorNode

_STALL_S = 120.0  # of real time without a tick; a slow board takes this long to start the nodes

# Entered before anything is published, with the client to subscribe on and the ROS time.
Listener = Callable[["Client", Callable[[], float]], AbstractContextManager[None]]


@dataclass(frozen=True)
class NodeFlight:
    mission: str | os.PathLike[str]
    overrides: Mapping[str, Any] = field(default_factory=dict)
    drive: str | os.PathLike[str] | None = None
    seed: int = 0
    speedup: float = 10.0  # at most: the simulator waits for the nodes
    one_process: bool = False
    log_folder: Path | None = None  # for each node's output; by default it is not kept
    reports: str | os.PathLike[str] | None = None
    other_drives: Sequence[str | os.PathLike[str]] = ()

    def parameters(self) -> dict[str, Any]:
        return {
            **self.overrides,
            "mission": os.fspath(self.mission),
            "drive": os.fspath(self.drive or ""),
            "other_drives": [os.fspath(each) for each in self.other_drives],
            "reports": os.fspath(self.reports or ""),
            "seed": self.seed,
            "speedup": self.speedup,
            "auto_start": True,
        }


def fly_through_nodes(
    flight: NodeFlight,
    on_progress: Callable[[MissionStatus], None] | None = None,
    listener: Listener | None = None,
) -> FlightRecord:
    """Raises InputError before any node starts, and NodeFailedError if one dies or hangs."""
    require_ros("--ros")
    from rclpy.logging import LoggingSeverity

    from rendezvous_planner.ros.flights.client import Client
    from rendezvous_planner.ros.nodes.simulator import SimulatorNode

    with ExitStack() as stack:
        environment = stack.enter_context(private_domain())
        logs = flight.log_folder or Path(stack.enter_context(TemporaryDirectory()))
        nodes = NodeProcesses({**flight.parameters(), "use_sim_time": True}, environment, logs)
        client = stack.enter_context(Client(environment, nodes.check))
        # The simulator runs in this process, which so has the truth for the trace.
        arguments = ros_arguments(flight.parameters())
        simulator = SimulatorNode(context=client.context, cli_args=arguments)
        simulator.get_logger().set_level(LoggingSeverity.ERROR)  # failures are raised instead
        client.executor.add_node(simulator)
        cycles = CycleListener(client, on_progress)
        if listener:
            stack.enter_context(listener(client, lambda: simulator.truth.time_s))
        stack.enter_context(nodes).start(*flight_executables(one_process=flight.one_process))
        status = _fly(client, simulator)
        client.spin_until(lambda: cycles.has_landed, _STALL_S)  # it may hear after the simulator
        return simulator.truth.record(status, simulator.trace, cycles.log.cycles)


def _fly(client: Client, simulator: SimulatorNode) -> MissionStatus:
    ticks, ticked_s = 0, time.monotonic()
    while not (client.spin_until(lambda: simulator.is_over, 1.0) and simulator.status):
        if len(simulator.trace) > ticks:
            ticks, ticked_s = len(simulator.trace), time.monotonic()
        if time.monotonic() - ticked_s > _STALL_S or simulator.given_up:
            silent = simulator.given_up or simulator.awaited() or "the service `start`"
            raise NodeFailedError(f"no answer from {silent}")
    return simulator.status


class CycleListener:
    """Each status, with the newest of the other outputs, makes a cycle."""

    def __init__(self, client: Client, on_progress: Callable[[MissionStatus], None] | None) -> None:
        self.log = CycleLog()
        self.has_landed = False
        self._on_progress = on_progress
        self._fleet: Forecasts | None = None
        self._newest: dict[type, Message] = {}
        client.listen(topics.FORECAST, lambda message: self._newest.update({Forecast: message}))
        client.listen(topics.CANDIDATES, lambda message: self._newest.update({Candidates: message}))
        client.listen(topics.PLAN, lambda message: self._newest.update({Plan: message}))
        client.listen(topics.FLEET, self._on_fleet)
        client.listen(topics.STATUS, self._on_status)

    def _on_fleet(self, message: Message) -> None:
        self._fleet = from_message(Forecasts, message)

    def _on_status(self, message: Message) -> None:
        status = from_message(MissionStatus, message)
        self.has_landed = status.phase is Phase.LANDED
        if len(self._newest) == 3:
            forecast = from_message(Forecast, self._newest[Forecast])
            candidates = from_message(Candidates, self._newest[Candidates])
            plan = from_message(Plan, self._newest[Plan])
            self.log.add(Cycle(forecast, candidates, plan, status, fleet=self._fleet))
        if self._on_progress:
            self._on_progress(status)
