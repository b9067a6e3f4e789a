"""Beside a running PX4 SITL: the flight nodes, the bridge and a simulated or a real car."""

from launch.actions import OpaqueFunction
from launch.substitutions import LaunchConfiguration

from launch import LaunchContext, LaunchDescription
from rendezvous_planner.ros.startup import launching
from rendezvous_planner.ros.startup import px4_launching as px4


def _nodes(context: LaunchContext) -> list:
    settings = px4.autopilot_settings(context)
    values = px4.parameters(context, settings)
    has_drive = bool(LaunchConfiguration("drive").perform(context))
    has_real_car = launching.vehicle_settings(context).source != "topic"
    if has_drive:  # it stands in for the car, whatever the mission says of that
        values |= {"autopilot.simulated_car": True, "vehicle.source": "topic"}
    nodes = px4.bridged_nodes(context, values) + launching.console(context, values)
    if has_drive or (settings.simulated_car and not has_real_car):
        car = {**launching.option_values("drive", "seed", "auto_start"), "simulate": "car"}
        nodes += launching.nodes(context, ["simulator"], {**values, **car})
    else:
        nodes += launching.car_link(context, values)
    return nodes


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *px4.arguments("sitl"),
            launching.option_argument("drive"),
            launching.option_argument("seed"),
            launching.option_argument("auto_start"),
            *launching.console_arguments(),
            OpaqueFunction(function=_nodes),
        ]
    )
