"""Publishes what the simulated world's sensors report."""

from __future__ import annotations

from dataclasses import replace

from rendezvous_planner.autonomy.driver.values import Sighting
from rendezvous_planner.autonomy.values import UasState
from rendezvous_planner.formats.messages import standard, topics
from rendezvous_planner.formats.messages.own import to_message
from rendezvous_planner.ros.shared.factory import make
from rendezvous_planner.ros.shared.mission_node import MissionNode
from rendezvous_planner.sim.truth import Truth


class CarSensors:
    def __init__(self, node: MissionNode) -> None:
        cars = topics.CARS[: len(node.mission.settings.driver.names)]
        self._publishers = [[node.publisher(topic) for topic in pair] for pair in cars]

    def publish(self, truth: Truth, began_s: float) -> bool:
        """`began_s` is the ROS time of the world's time 0. True if there was a new fix."""
        fixes = truth.new_fixes()
        for fix in fixes:
            time_s, (positions, velocities) = began_s + fix.time_s, self._publishers[fix.car]
            if fix.velocity_mps is not None:
                velocity = standard.velocity_to_message(make, time_s, fix.velocity_mps)
                velocities.publish(velocity)
            positions.publish(standard.fix_to_message(make, replace(fix, time_s=time_s)))
        return bool(fixes)


class UasSensors:
    def __init__(self, node: MissionNode) -> None:
        self._settings = node.mission.settings
        self._origin_m = standard.odometry_origin_m(node.mission)
        self._state = node.publisher(topics.AUTOPILOT)
        self._battery = node.publisher(topics.BATTERY)
        self._confirmed = node.publisher(topics.CONFIRMED)
        self._odometry = node.publisher(topics.ODOMETRY)

    def publish(self, truth: Truth, time_s: float) -> None:
        self.publish_state(truth, time_s)
        if own := truth.odometry():
            self.publish_odometry(replace(own, time_s=time_s))

    def publish_state(self, truth: Truth, time_s: float) -> None:
        battery = replace(truth.battery(), time_s=time_s)
        state = replace(truth.autopilot_state(), time_s=time_s)
        self._battery.publish(
            standard.battery_to_message(make, battery, self._settings.uas.energy_j)
        )
        self._state.publish(to_message(make, state))
        self._confirmed.publish(make(topics.CONFIRMED.type_name, data=truth.handover_confirmed))

    def publish_odometry(self, own: UasState) -> None:
        own = replace(own, position_m=own.position_m - self._origin_m)
        self._odometry.publish(standard.odometry_to_message(make, own))


class MarkerSensor:
    def __init__(self, node: MissionNode) -> None:
        self._markers = node.publisher(topics.MARKER)

    def publish(self, sightings: list[Sighting], began_s: float = 0.0) -> bool:
        for each in sightings:
            stamped = replace(each, time_s=began_s + each.time_s)
            self._markers.publish(standard.sighting_to_message(make, stamped))
        return bool(sightings)
