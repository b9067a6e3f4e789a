"""The nodes and their executables. The launch files and the commands both start from here."""

from __future__ import annotations

PACKAGE = "rendezvous_planner"

# Each node's class, by its module in `ros.nodes`. They are imported only in the process that runs.
NODE_CLASSES = {
    "driver_model": "driver_model.DriverModelNode",
    "sampler": "sampler.SamplerNode",
    "planner": "planner.PlannerNode",
    "supervisor": "supervisor.SupervisorNode",
    "px4_bridge": "px4_bridge.Px4BridgeNode",
    "simulator": "simulator.SimulatorNode",
}
# Those that face the network, which start only with an address and a token.
OUTSIDE_CLASSES = {"car_link": "car_link.CarLinkNode", "console": "console.ConsoleNode"}
ALL_CLASSES = NODE_CLASSES | OUTSIDE_CLASSES

FLIGHT_NODES = ("driver_model", "sampler", "planner", "supervisor")
CAR_LINK = "car_link"
CONSOLE = "console"  # no flight needs it, so its end is no failure

# The nodes that each executable runs. CMakeLists.txt installs one script for each.
EXECUTABLES = {**{name: (name,) for name in ALL_CLASSES}, "flight_nodes": FLIGHT_NODES}


def flight_executables(*, one_process: bool = False) -> tuple[str, ...]:
    return ("flight_nodes",) if one_process else FLIGHT_NODES
