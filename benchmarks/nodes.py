"""The running nodes in real time: delay, processor and memory."""

from __future__ import annotations

import time
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from benchmarks.timing import Times
from rendezvous_planner.ros.startup.domain import private_domain
from rendezvous_planner.ros.startup.processes import NodeFailedError, NodeProcesses, ros_arguments
from rendezvous_planner.ros.startup.table import flight_executables

_START_WITHIN_S = 120.0
_LATE_S = 30.0
_MARKER_MISSION = str(Path(__file__).with_name("marker.yaml"))


@dataclass(frozen=True)
class NodeLoad:
    processes: int
    replan_period_s: float
    sensor: str  # whose inputs are timed: fix or marker
    delay: Times  # on the wall clock, from sending one to hearing the answer
    cpu_percent: float  # of one core; this and the memory are sums over the processes
    rss_mb: float
    pss_mb: float


def measure_nodes(
    one_process: bool, replan_period_s: float, inputs: int, *, marker: bool = False
) -> NodeLoad:
    """On the outbound leg of `paper`, where a cycle does the most, or over a marker."""
    from benchmarks.rig import MarkerRig, Rig  # these two import ROS
    from rendezvous_planner.ros.flights.client import Client

    parameters = {
        "mission": _MARKER_MISSION if marker else "paper",
        "planner.replan_period_s": replan_period_s,
        "simulation.fix_rate_hz": 10,
    }
    with ExitStack() as stack:
        environment = stack.enter_context(private_domain())
        nodes = NodeProcesses(
            parameters, environment, Path(stack.enter_context(TemporaryDirectory()))
        )
        client = stack.enter_context(Client(environment, nodes.check))
        rig = (MarkerRig if marker else Rig)(
            context=client.context, cli_args=ros_arguments(parameters)
        )
        client.executor.add_node(rig)
        stack.enter_context(nodes).start(*flight_executables(one_process=one_process))
        if not client.spin_until(lambda: rig.is_at_work, _START_WITHIN_S):
            raise NodeFailedError("the mission did not start")

        processes = [psutil.Process(each.pid) for each in nodes.processes.values()]
        delays_ms = rig.watch.delays_ms
        delays_ms.clear()
        began_s, used_s = time.monotonic(), _processor_s(processes)
        answered = client.spin_until(lambda: len(delays_ms) >= inputs, inputs / 10 + _LATE_S)
        share = (_processor_s(processes) - used_s) / (time.monotonic() - began_s)
        if not (answered and rig.is_at_work):
            raise NodeFailedError("the nodes stopped planning a rendezvous")
        memory = [each.memory_full_info() for each in processes]
    return NodeLoad(
        len(processes),
        replan_period_s,
        "marker" if marker else "fix",
        Times.of(delays_ms),
        100 * share,
        sum(each.rss for each in memory) / 1e6,
        sum(each.pss for each in memory) / 1e6,
    )


def _processor_s(processes: list[psutil.Process]) -> float:
    return sum(sum(each.cpu_times()[:2]) for each in processes)
