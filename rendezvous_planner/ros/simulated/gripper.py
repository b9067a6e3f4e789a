"""A simulated gripper on an aircraft that the simulator does not fly, such as PX4's."""

from __future__ import annotations

from rendezvous_planner.formats.messages import topics
from rendezvous_planner.formats.messages.factory import Message
from rendezvous_planner.formats.messages.standard import odometry_from_message, odometry_origin_m
from rendezvous_planner.ros.shared.factory import make
from rendezvous_planner.ros.shared.mission_node import MissionNode
from rendezvous_planner.world.track import Track
from rendezvous_planner.world.vectors import length


class Gripper:
    """It lets go when told to, if odometry puts the aircraft over the true car."""

    def __init__(self, node: MissionNode, track: Track) -> None:
        self._track = track
        self._radius_m = node.mission.settings.handover.radius_m
        self._origin_m = odometry_origin_m(node.mission)
        self._odometry: Message = None
        self._confirmations = node.publisher(topics.CONFIRMED)
        self.has_let_go = False
        node.subscribe(topics.ODOMETRY, self._on_odometry)

    def publish(self, release: bool, began_s: float) -> None:
        """`began_s` is the ROS time of the track's time 0."""
        uas = release and self._odometry and odometry_from_message(self._odometry, self._origin_m)
        if uas and uas.time_s - began_s <= self._track.duration_s:
            offset_m = self._track.position_at(uas.time_s - began_s) - uas.position_m
            self.has_let_go |= length(offset_m) <= self._radius_m
        self._confirmations.publish(make(topics.CONFIRMED.type_name, data=self.has_let_go))

    def _on_odometry(self, message: Message) -> None:
        self._odometry = message
