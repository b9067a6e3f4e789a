"""Beside a running PX4 SITL: the flight nodes, the bridge and, if asked for, a simulated car."""

from launch.actions import OpaqueFunction
from launch.substitutions import LaunchConfiguration

from launch import LaunchContext, LaunchDescription
from rendezvous_planner.ros.startup import launching
from rendezvous_planner.ros.startup import px4_launching as px4


def _nodes(context: LaunchContext) -> list:
    settings = px4.autopilot_settings(context)
    values = px4.parameters(context, settings)
    nodes = px4.bridged_nodes(context, values)
    if settings.simulated_car or LaunchConfiguration("drive").perform(context):
        car = {**launching.option_values("drive", "seed", "auto_start"), "simulate": "car"}
        nodes += launching.nodes(context, ["simulator"], {**values, **car})
    return nodes


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *px4.arguments("sitl"),
            launching.option_argument("drive"),
            launching.option_argument("seed"),
            launching.option_argument("auto_start"),
            OpaqueFunction(function=_nodes),
        ]
    )
