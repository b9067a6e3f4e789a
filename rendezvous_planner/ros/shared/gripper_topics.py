"""Whether the graph holds what the mission's gripper needs."""

from __future__ import annotations

from rendezvous_planner.formats.messages import topics
from rendezvous_planner.ros.shared.mission_node import MissionNode

_SIMULATOR = "simulator"  # its gripper follows the mission's status
_RECORDERS = ("client_", "rosbag2_", "_")  # `fly`, `ros2 bag`, `ros2 topic`: they open nothing


def gripper_obstacle(node: MissionNode) -> str:
    """To a take-off; empty when there is none."""
    settings = node.mission.settings.gripper
    release = node.resolve_topic_name(topics.RELEASE.name)
    confirmed = node.resolve_topic_name(topics.CONFIRMED.name)
    confirming = {each.node_name for each in node.get_publishers_info_by_topic(confirmed)}
    if settings.via == "autopilot":
        if confirming or settings.proof == "none":
            return ""
        return f"no sensor publishes {confirmed}: start its node, or set gripper.proof to none"
    listening = {each.node_name for each in node.get_subscriptions_info_by_topic(release)}
    obeying = {name for name in listening if name in confirming or not name.startswith(_RECORDERS)}
    if not (obeying or _SIMULATOR in confirming):
        return (
            f"nothing could release the parcel: start a node that obeys {release}, "
            "or set gripper.via to autopilot"
        )
    return "" if confirming else f"the gripper does not publish {confirmed}"
