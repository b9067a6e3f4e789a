"""The node `driver_model`: the car's fixes and its marker in, estimates and forecasts out."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

from rendezvous_planner.autonomy.driver.fleet import Fleet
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
_LEAST_PERIOD_S = 0.095  # between the steps that other cars' fixes cause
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
        # Of several cars, any may be absent.
        timeout_s = None if driver.others else self._fix_timeout_s + driver.clock_doubt_s
        for car, (fix, velocity) in enumerate(topics.CARS[: len(driver.names)]):
            self.subscribe(velocity, partial(self._on_velocity, car), lead_s=lead_s)
            self.subscribe(fix, partial(self._on_fix, car), timeout_s, lead_s)
        if driver.others:
            self._fleet_forecasts = self.publisher(topics.FLEET)
            self.subscribe(topics.CANDIDATES, self._on_candidates)
        if self.mission.settings.handover.sensor == "marker":
            self._watch_for_marker()

    def reset(self) -> None:
        super().reset()
        self._fleet = Fleet(self.mission, self._traffic)
        self._pairings = [FixPairing() for _ in self._fleet.models]
        # For each car: when its newest fix came, and the newest that was used.
        self._heard_s, self._used_s = ([math.nan] * len(self._pairings) for _ in range(2))

    def step(self) -> None:
        self._publish_estimate()
        before, forecast = self._fleet.forecasts, self._fleet.forecast(self.now_s)
        if self._fleet.forecasts is not before:
            self._fleet_forecasts.publish(to_message(make, self._fleet.forecasts))
        self._forecasts.publish(to_message(make, forecast))

    def diagnose(self, diagnosis: Diagnosis) -> None:
        super().diagnose(diagnosis)
        driver = self.mission.settings.driver
        for car, (name, model) in enumerate(zip(driver.names, self._fleet.models, strict=True)):
            its = Diagnosis({"dropped fixes": str(sum(model.dropped.values()))})
            for kind, counts in (("fixes", model.dropped), ("markers", model.dropped_sightings)):
                its.values |= {
                    f"dropped {kind}: {why}": str(n) for why, n in sorted(counts.items())
                }
            if self._heard_s[car] - self._used_s[car] > self._fix_timeout_s:
                reason = model.dropped.most_common(1)[0][0]
                its.problems.append(f"every fix is being dropped, most as: {reason}")
            its.problems += [model.advice] * bool(model.advice)
            diagnosis.include(its, name if driver.others else "")
        if driver.others and not any(self.now_s - s <= self._fix_timeout_s for s in self._heard_s):
            diagnosis.problems.append("no car is being heard")

    def _on_candidates(self, message: Message) -> None:
        if self._fleet.follow(message.driver_id):
            self.advance()

    def _watch_for_marker(self) -> None:
        origin_m = odometry_origin_m(self.mission)

        def on_odometry(message: Message) -> None:
            if uas := odometry_from_message(message, origin_m):
                self._fleet.followed.follow_aircraft(uas)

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
        self._fleet.followed.see(sighting_from_message(message))
        self._publish_estimate()

    def _publish_estimate(self) -> None:
        if estimate := self._fleet.followed.estimate(self.now_s):
            self._estimates.publish(to_message(make, estimate))

    def _on_fix(self, car: int, message: Message) -> None:
        self._observe(self._pairings[car].add_fix(replace(fix_from_message(message), car=car)))
        if self._pairings[car].is_waiting:
            self._velocity_wait.reset()

    def _on_velocity(self, car: int, message: Message) -> None:
        time_s = seconds(message.header.stamp)
        self._observe(self._pairings[car].add_velocity(time_s, velocity_from_message(message)))

    def _stop_waiting(self) -> None:
        self._velocity_wait.cancel()
        self._observe([fix for pairing in self._pairings for fix in pairing.flush()])

    def _observe(self, fixes: list[Fix]) -> None:
        fleet = self._fleet
        for fix in fixes:
            self._heard_s[fix.car] = self.now_s
            if fleet.observe(fix, self.now_s) or math.isnan(self._used_s[fix.car]):
                self._used_s[fix.car] = self.now_s
        is_urgent = any(fleet.models[fix.car] is fleet.followed for fix in fixes)
        if is_urgent or (fixes and self.now_s - self.stepped_s >= _LEAST_PERIOD_S):
            self.advance()
