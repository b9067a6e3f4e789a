"""The four flight nodes on the inputs and the clock of `ros2 bag play --clock`.

They run in a namespace of their own, so the played outputs and the live ones do not meet.
"""

import sys

from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from launch import LaunchContext, LaunchDescription
from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.ros.startup import launching


def _nodes(context: LaunchContext) -> list:
    live, played = (
        LaunchConfiguration(name).perform(context).strip("/")
        for name in ("namespace", "bag_namespace")
    )
    if live == played:
        raise InputError(
            "namespace", "must differ from bag_namespace, or the outputs would collide"
        )

    def from_bag(*wanted: topics.Topic) -> list[tuple[str, str]]:
        return [(each.name, f"/{played}/{each.name}".replace("//", "/")) for each in wanted]

    options = {**launching.option_values("mission", "seed"), "use_sim_time": True}
    if launching.is_set(context, "simulate_uas"):
        inputs = from_bag(topics.FIX, topics.VELOCITY)
        simulated = {**options, "simulate": "uas", "auto_start": True}
        others = launching.nodes(context, ["simulator"], simulated)
    else:
        inputs = from_bag(*topics.INPUTS)
        requests = Node(
            executable=sys.executable,
            exec_name="played_requests",
            arguments=["-m", "rendezvous_planner.ros.nodes.played_requests"],
            namespace=live,
            remappings=from_bag(topics.STATUS),
            output="screen",
        )
        others = [requests]
    return [*launching.flight_nodes(context, options, remappings=inputs), *others]


def generate_launch_description() -> LaunchDescription:
    shared = [each for each in launching.shared_arguments() if each.name != "namespace"]
    return LaunchDescription(
        [
            launching.option_argument("mission"),
            launching.option_argument("seed"),
            DeclareLaunchArgument(
                "namespace", default_value="replay", description="Of the live nodes."
            ),
            DeclareLaunchArgument(
                "bag_namespace", default_value="", description="Of the topics in the bag."
            ),
            launching.switch("simulate_uas", False, "Fly a simulated aircraft to the played car."),
            *shared,
            OpaqueFunction(function=_nodes),
        ]
    )
