"""Publishes what the simulated world's sensors report."""

from __future__ import annotations

import math
from dataclasses import replace

from rendezvous_planner.autonomy.values import Stage, UasState
from rendezvous_planner.formats.messages import standard, topics
from rendezvous_planner.formats.messages.own import to_message
from rendezvous_planner.ros.shared.factory import make
from rendezvous_planner.ros.shared.mission_node import MissionNode
from rendezvous_planner.sim.truth import Truth
from rendezvous_planner.world.attitude import Attitude
from rendezvous_planner.world.vectors import length

_TURNS_ABOVE_MPS = 1.0


class CarSensors:
    def __init__(self, node: MissionNode) -> None:
        self._fixes = node.publisher(topics.FIX)
        self._velocities = node.publisher(topics.VELOCITY)

    def publish(self, truth: Truth, began_s: float) -> bool:
        """`began_s` is the ROS time of the world's time 0. True if there was a new fix."""
        fixes = truth.new_fixes()
        for fix in fixes:
            time_s = began_s + fix.time_s
            if fix.velocity_mps is not None:
                velocity = standard.velocity_to_message(make, time_s, fix.velocity_mps)
                self._velocities.publish(velocity)
            self._fixes.publish(standard.fix_to_message(make, replace(fix, time_s=time_s)))
        return bool(fixes)


class UasSensors:
    def __init__(self, node: MissionNode) -> None:
        self._settings = node.mission.settings
        self._origin_m = standard.odometry_origin_m(node.mission)
        self._yaw_rad = 0.0
        self._state = node.publisher(topics.AUTOPILOT)
        self._battery = node.publisher(topics.BATTERY)
        self._confirmed = node.publisher(topics.CONFIRMED)
        self._odometry = node.publisher(topics.ODOMETRY)

    def publish(self, truth: Truth, time_s: float) -> None:
        battery = replace(truth.battery(), time_s=time_s)
        state = replace(truth.autopilot_state(), time_s=time_s)
        self._battery.publish(
            standard.battery_to_message(make, battery, self._settings.uas.energy_j)
        )
        self._state.publish(to_message(make, state))
        self._confirmed.publish(make(topics.CONFIRMED.type_name, data=truth.handover_confirmed))
        own = truth.uas_state()
        if length(own.velocity_mps) > _TURNS_ABOVE_MPS:  # the nose points along the track
            self._yaw_rad = math.atan2(own.velocity_mps[1], own.velocity_mps[0])
        height_m = 0.0 if state.stage is Stage.ON_GROUND else self._settings.autopilot.height_m
        attitude = Attitude.of_angles(0.0, 0.0, self._yaw_rad)
        uas = UasState(
            time_s, own.position_m - self._origin_m, own.velocity_mps, height_m, 0.0, attitude
        )
        self._odometry.publish(standard.odometry_to_message(make, uas))
