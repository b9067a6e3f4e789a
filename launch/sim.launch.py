"""The four flight nodes against the simulator, on its clock."""

from launch.actions import OpaqueFunction, Shutdown

from launch import LaunchContext, LaunchDescription
from rendezvous_planner.ros.startup import launching

_OPTIONS = ("mission", "drive", "seed", "speedup", "auto_start")


def _nodes(context: LaunchContext) -> list:
    options = launching.option_values(*_OPTIONS)
    return [
        *launching.flight_nodes(context, {**options, "use_sim_time": True}),
        *launching.console(context, {**options, "use_sim_time": True}),
        *launching.nodes(context, ["simulator"], options, on_exit=Shutdown()),
    ]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            launching.option_argument("mission", "paper"),
            launching.option_argument("drive"),
            launching.option_argument("seed"),
            launching.option_argument("speedup"),
            launching.option_argument("auto_start", "true"),
            *launching.console_arguments(),
            *launching.shared_arguments(),
            OpaqueFunction(function=_nodes),
        ]
    )
