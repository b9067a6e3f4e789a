"""The node `car_link`: a phone or gpsd in, the car's topics out.

It serves the driver's page itself, so that no position depends on the console being alive.
"""

from __future__ import annotations

import math
import time
from functools import partial
from typing import Any

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.formats.messages.standard import fix_to_message, velocity_to_message
from rendezvous_planner.formats.tokens import Role, given_tokens
from rendezvous_planner.links.car.link import CarLink
from rendezvous_planner.links.car.reception import Health, Reception
from rendezvous_planner.links.car.report import Report, UnusableError
from rendezvous_planner.links.web.routes import Route
from rendezvous_planner.ros.shared.factory import make
from rendezvous_planner.ros.shared.inputs import Diagnosis
from rendezvous_planner.ros.shared.mission_node import MissionNode
from rendezvous_planner.ros.shared.onlooker import FOR_THE_DRIVER, Onlooker
from rendezvous_planner.ui.console.picture import Flight
from rendezvous_planner.ui.console.site import driver_routes

_CLOCK_SLACK_S = 0.2  # /clock comes in steps, which must not shake the stamps


class CarLinkNode(MissionNode):
    def __init__(self, **node_arguments: Any) -> None:
        super().__init__("car_link", **node_arguments)
        settings = self.mission.settings.vehicle
        if settings.address is None:
            raise InputError("vehicle.source", f"is {settings.source}, which needs no car_link")
        self._clock_offset_s = math.inf if self.uses_sim_time else 0.0  # ROS time less UTC
        self._names = self.mission.settings.driver.names[: None if settings.hears_phones else 1]
        self._receptions = [
            Reception(
                settings, partial(self._publish, *map(self.publisher, pair)), self.mission.frame
            )
            for pair in topics.CARS[: len(self._names)]
        ]
        first, *others = self._receptions
        pages = self._driver_pages() if settings.hears_phones else []
        self.link = CarLink(settings.address, given_tokens(), first, pages, others)
        if server := self.link.server:
            self.get_logger().info(f"phones report to {server.address}/${Role.DRIVER.variable}")
            if server.fingerprint:
                self.get_logger().info(f"the certificate's SHA-256 is {server.fingerprint}")

    def destroy_node(self) -> None:
        self.link.close()
        super().destroy_node()

    def diagnose(self, diagnosis: Diagnosis) -> None:
        healths = self.link.health(), *(each.health(time.time()) for each in self._receptions[1:])
        any_heard = any(health.sender for health in healths)
        for name, health in zip(self._names, healths, strict=True):
            if health.sender or health.not_flown or not any_heard:  # of several, any may be absent
                diagnosis.include(_diagnosis_of(health), name if len(healths) > 1 else "")
        diagnosis.values |= {f"refused: {why}": str(n) for why, n in self.link.refused.items()}

    def _driver_pages(self) -> list[Route]:
        flight = Flight(self.mission, Onlooker(self, FOR_THE_DRIVER).picture, orders={})
        return [
            route
            for car, reception in enumerate(self._receptions)
            for route in driver_routes(flight, reception.advice, car)
        ]

    def _publish(self, fixes: Any, velocities: Any, report: Report, is_live: bool) -> None:
        """On the link's thread. In simulated time, a fix keeps the age that it has in UTC."""
        if not is_live:
            return
        now_s = self.get_clock().now().nanoseconds / 1e9
        offset_s = now_s - time.time()
        if self.uses_sim_time and abs(offset_s - self._clock_offset_s) > _CLOCK_SLACK_S:
            self._clock_offset_s = offset_s
        fix = report.as_fix(self._clock_offset_s)
        if min(now_s, fix.time_s) <= 0:  # the nodes would take the stamp 0 for the present
            raise UnusableError("before ROS time began")
        if fix.velocity_mps is not None:  # first, so that the fix need not wait for it
            velocities.publish(velocity_to_message(make, fix.time_s, fix.velocity_mps))
        fixes.publish(fix_to_message(make, fix))


def _diagnosis_of(health: Health) -> Diagnosis:
    values = {"fixes": str(health.live)}
    if health.sender:
        figures = {name: getattr(health, name) for name in ("rate_hz", "age_s", "accuracy_m")}
        values["sender"] = health.sender
        values |= {name: f"{value:.2f}" for name, value in figures.items() if not math.isnan(value)}
    values |= {f"not flown: {why}": str(count) for why, count in health.not_flown.items()}
    return Diagnosis(values, health.problems)
