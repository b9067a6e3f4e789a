"""The node `driver_model`: the car's fixes and its marker in, estimates and forecasts out."""

from __future__ import annotations

import math
from typing import Any

from rendezvous_planner.autonomy.driver.model import DriverModel
from rendezvous_planner.autonomy.driver.traffic import learn_traffic
from rendezvous_planner.autonomy.driver.values import Fix
from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.formats.messages.factory import Message, seconds
from rendezvous_planner.formats.messages.own import to_message
from rendezvous_planner.formats.messages.pairing import FixPairing
from rendezvous_planner.formats.messages.standard import (
    fix_from_message,
    odometry_from_message,
    odometry_origin_m,
    sighting_from_message,
    velocity_from_message,
)
from rendezvous_planner.ros.shared.component_node import ComponentNode
from rendezvous_planner.ros.shared.factory import interface, make
from rendezvous_planner.ros.shared.inputs import Diagnosis

_VELOCITY_WAIT_S = 0.02
_CAR_LEAD_S = 30.0  # the model itself allows for a car's clock that is ahead, and warns of it


class DriverModelNode(ComponentNode):
    def __init__(self, **node_arguments: Any) -> None:
        super().__init__("driver_model", **node_arguments)
        self._traffic = learn_traffic(self.mission)
        self.reset()
        self._estimates = self.publisher(topics.ESTIMATE)
        self._forecasts = self.publisher(topics.FORECAST)
        self._velocity_wait = self.every_real(_VELOCITY_WAIT_S, self._stop_waiting)
        self._velocity_wait.cancel()
        driver = self.mission.settings.driver
        lead_s, self._fix_timeout_s = _CAR_LEAD_S + driver.clock_doubt_s, driver.fix_timeout_s
        self.subscribe(topics.VELOCITY, self._on_velocity, lead_s=lead_s)
        self.subscribe(topics.FIX, self._on_fix, self._fix_timeout_s + driver.clock_doubt_s, lead_s)
        if self.mission.settings.handover.sensor == "marker":
            self._watch_for_marker()

    def reset(self) -> None:
        super().reset()
        self._model = DriverModel(self.mission, self._traffic)
        self._pairing = FixPairing()
        self._heard_s = self._used_s = math.nan  # of the newest fix, and the newest that was used

    def step(self) -> None:
        self._publish_estimate()
        self._forecasts.publish(to_message(make, self._model.forecast(self.now_s)))

    def diagnose(self, diagnosis: Diagnosis) -> None:
        super().diagnose(diagnosis)
        diagnosis.values["dropped fixes"] = str(sum(self._model.dropped.values()))
        for reason, count in sorted(self._model.dropped.items()):
            diagnosis.values[f"dropped fixes: {reason}"] = str(count)
        for reason, count in sorted(self._model.dropped_sightings.items()):
            diagnosis.values[f"dropped markers: {reason}"] = str(count)
        if self._heard_s - self._used_s > self._fix_timeout_s:
            reason = self._model.dropped.most_common(1)[0][0]
            diagnosis.problems.append(f"every fix is being dropped, most as: {reason}")
        if self._model.advice:
            diagnosis.problems.append(self._model.advice)

    def _watch_for_marker(self) -> None:
        origin_m = odometry_origin_m(self.mission)

        def on_odometry(message: Message) -> None:
            if uas := odometry_from_message(message, origin_m):
                self._model.follow_aircraft(uas)

        self.subscribe(topics.ODOMETRY, on_odometry, self.timeout_s)
        self.subscribe(topics.MARKER, self._on_marker)
        if self.mission.settings.handover.camera.marker_frame:
            try:
                interface(topics.TRANSFORMS.type_name)
            except ImportError:
                cause = "needs the package tf2_msgs; or publish the pose on vehicle/marker"
                raise InputError("handover.camera.marker_frame", cause) from None
            self.subscribe(topics.TRANSFORMS, self._on_transforms)

    def _on_transforms(self, message: Message) -> None:
        for each in message.transforms:
            if each.child_frame_id == self.mission.settings.handover.camera.marker_frame:
                self._on_marker(each)

    def _on_marker(self, message: Message) -> None:
        self._model.see(sighting_from_message(message))
        self._publish_estimate()

    def _publish_estimate(self) -> None:
        if estimate := self._model.estimate(self.now_s):
            self._estimates.publish(to_message(make, estimate))

    def _on_fix(self, message: Message) -> None:
        self._observe(self._pairing.add_fix(fix_from_message(message)))
        if self._pairing.is_waiting:
            self._velocity_wait.reset()

    def _on_velocity(self, message: Message) -> None:
        time_s = seconds(message.header.stamp)
        self._observe(self._pairing.add_velocity(time_s, velocity_from_message(message)))

    def _stop_waiting(self) -> None:
        self._velocity_wait.cancel()
        self._observe(self._pairing.flush())

    def _observe(self, fixes: list[Fix]) -> None:
        for fix in fixes:
            self._heard_s = self.now_s
            if self._model.observe(fix, self.now_s) or math.isnan(self._used_s):
                self._used_s = self.now_s
        if fixes:
            self.advance()
