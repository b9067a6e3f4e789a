"""A simulated gripper and camera on an aircraft that the simulator does not fly, such as PX4's."""

from __future__ import annotations

import math

from rendezvous_planner.formats.messages import topics
from rendezvous_planner.formats.messages.factory import Message
from rendezvous_planner.formats.messages.standard import odometry_from_message, odometry_origin_m
from rendezvous_planner.ros.shared.factory import make
from rendezvous_planner.ros.shared.mission_node import MissionNode
from rendezvous_planner.ros.simulated.sensors import MarkerSensor
from rendezvous_planner.sim.camera import Detector
from rendezvous_planner.sim.gripper import Gripper
from rendezvous_planner.sim.truth import STEP_S
from rendezvous_planner.world.seeds import Stream, generator
from rendezvous_planner.world.track import Track


class Payload:
    """The camera looks from `simulation/true_odom` if anything publishes that, or from odometry."""

    def __init__(self, node: MissionNode) -> None:
        self._node = node
        self._origin_m = odometry_origin_m(node.mission)
        self._confirmations = node.publisher(topics.CONFIRMED)
        self._knows_truth = False
        self.begin_again()
        if node.mission.settings.handover.sensor == "marker":
            self._marker = MarkerSensor(node)
            node.subscribe(topics.ODOMETRY, self._on_odometry)
            node.subscribe(topics.TRUE_ODOMETRY, self._on_truth)

    def begin_again(self) -> None:
        settings, seed = self._node.mission.settings, self._node.options.seed
        self._gripper = Gripper(settings, generator(seed, Stream.GRIPPER))
        self._detector = Detector(settings, generator(seed, Stream.CAMERA))
        self._began_s = self._exposed_s = math.nan
        self._track: Track | None = None

    def publish(self, release: bool, track: Track, began_s: float) -> None:
        """`began_s` is the ROS time of the track's time 0."""
        self._track, self._began_s = track, began_s
        is_open = self._gripper.is_open(self._node.now_s, release)
        self._confirmations.publish(make(topics.CONFIRMED.type_name, data=is_open))

    def _on_odometry(self, message: Message) -> None:
        if not self._knows_truth:
            self._look_from(message)

    def _on_truth(self, message: Message) -> None:
        self._knows_truth = True
        self._look_from(message)

    def _look_from(self, odometry: Message) -> None:
        uas = odometry_from_message(odometry, self._origin_m)
        if uas and not uas.time_s - self._exposed_s < 0.75 * STEP_S:
            self._exposed_s, driven_s = uas.time_s, uas.time_s - self._began_s
            track = self._track if self._track and driven_s <= self._track.duration_s else None
            self._detector.expose(uas, track.position_at(driven_s) if track else None)
        self._marker.publish(self._detector.detections(self._node.now_s))
