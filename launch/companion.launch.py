"""On the aircraft: the flight nodes, the bridge and the car's link. Nothing arms until `start`."""

from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.substitutions import LaunchConfiguration

from launch import LaunchContext, LaunchDescription
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.ros.startup import launching
from rendezvous_planner.ros.startup import px4_launching as px4

_MAVROS_TOPICS = {
    topics.COMMAND.name: "setpoint_velocity/cmd_vel",
    topics.ODOMETRY.name: "local_position/odom",
    topics.BATTERY.name: "battery",
}


def _nodes(context: LaunchContext) -> list:
    values = px4.parameters(context, px4.autopilot_settings(context))
    mavros = LaunchConfiguration("mavros").perform(context)
    if not mavros:
        return [*px4.bridged_nodes(context, values), *_outside(context, values)]
    remappings = [(ours, f"{mavros}/{theirs}") for ours, theirs in _MAVROS_TOPICS.items()]
    # No respawn: without the bridge, setpoints that resume would put PX4 back in Offboard.
    flying = launching.flight_nodes(context, values, remappings=remappings)
    return [*flying, *_outside(context, values, remappings=remappings)]


def _outside(context: LaunchContext, values: dict, **extra: object) -> list:
    return launching.car_link(context, values, **extra) + launching.console(
        context, values, **extra
    )


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *px4.arguments(),
            *launching.console_arguments(),
            DeclareLaunchArgument(
                "mavros",
                default_value="",
                description="MAVROS's namespace, such as /mavros, to use instead of the bridge.",
            ),
            OpaqueFunction(function=_nodes),
        ]
    )
