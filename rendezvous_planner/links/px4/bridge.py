"""The bridge without ROS: call `poll` a few hundred times a second, and publish what it returns."""

from __future__ import annotations

import logging
import math
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

from rendezvous_planner.autonomy.values import AutopilotState, UasState, WindReading
from rendezvous_planner.links.car.report import Report as CarReport
from rendezvous_planner.links.px4 import preflight, streams
from rendezvous_planner.links.px4.battery import Charge
from rendezvous_planner.links.px4.beat import Beat
from rendezvous_planner.links.px4.control import FlightControl
from rendezvous_planner.links.px4.enquiry import Enquiry
from rendezvous_planner.links.px4.fallback import fallback
from rendezvous_planner.links.px4.follow_target import FollowTarget
from rendezvous_planner.links.px4.gripper import Grip, GripCommand
from rendezvous_planner.links.px4.heartbeat import Heartbeat
from rendezvous_planner.links.px4.link import Answer, Link, Packet, Setpoint
from rendezvous_planner.links.px4.orders import Orders
from rendezvous_planner.links.px4.ports import Port
from rendezvous_planner.links.px4.snapshot import Px4Snapshot
from rendezvous_planner.links.px4.steps import Step
from rendezvous_planner.links.px4.telemetry import Telemetry
from rendezvous_planner.world.mission import Mission

_log = logging.getLogger(__name__)
_Reading = TypeVar("_Reading")

SETPOINT_PERIOD_S = 0.05
_STALL_S = 0.25  # after so long without a poll, what is waiting in the port is old news
_MOST_CAR_REPORTS = 20  # in one setpoint period


@dataclass(frozen=True, eq=False)
class Report:
    """One for each setpoint period. The readings are None unless they are new."""

    state: AutopilotState
    uas: UasState | None
    charge: Charge | None
    wind: WindReading | None
    car: tuple[CarReport, ...]
    release_has_expired: bool
    release_is_accepted: bool  # by the autopilot, which cannot know whether the parcel has gone
    troubles: tuple[str, ...]  # no text holds a measured figure, so each is logged once
    figures: dict[str, float]


class Bridge:
    def __init__(self, mission: Mission, port: Port) -> None:
        self._mission = mission
        settings = mission.settings.autopilot
        self._link = Link(port, settings.system_id, settings.component_id)
        self.telemetry = Telemetry(mission)
        self.orders = Orders(mission.settings)
        self.control = FlightControl(settings, self.orders)
        self._enquiry = Enquiry(mission, self._link)
        self._release = GripCommand(self._link, Grip.OPEN)
        self._follow_target = FollowTarget()
        self._car: deque[CarReport] = deque(maxlen=_MOST_CAR_REPORTS)
        self._setpoints = Beat(SETPOINT_PERIOD_S)
        self._polled_s = self._autopilot_s = self._acted_s = math.nan
        self._reported: tuple[object, ...] = ()
        self._commanded = Setpoint()

    def poll(self, steady_s: float, now_s: float | None) -> Report | None:
        """`steady_s` is this computer's time. `now_s` is ROS time, or None for the autopilot's."""
        packets = self._receive(steady_s)
        now_s = self._autopilot_time_s(packets) if now_s is None else now_s
        heartbeat_before = self.telemetry.heartbeat
        for packet in packets:
            self._take(packet, now_s)
        self._enquiry.update(steady_s, self.telemetry, self.control.step)
        heartbeat = self.telemetry.heartbeat
        # A restarted bridge must not say "on the ground" until it knows. ROS time starts at 0.
        if heartbeat is None or self.telemetry.airborne is None or not now_s > 0:
            return None
        return self._act(now_s, heartbeat, just_heard=heartbeat is not heartbeat_before)

    def _receive(self, steady_s: float) -> list[Packet]:
        target, self._link.is_bound = self._link.target, self.control.step is not Step.STANDBY
        packets = self._link.receive(steady_s)
        if target not in (None, self._link.target):  # forget all that the stray said
            self.telemetry, self._autopilot_s = Telemetry(self._mission), math.nan
        unpolled_s, self._polled_s = steady_s - self._polled_s, steady_s
        if unpolled_s > _STALL_S:
            _log.warning("this process was held up for %.2f s", unpolled_s)
            return []
        return packets

    def _autopilot_time_s(self, packets: list[Packet]) -> float:
        # ATTITUDE keeps the clock going while there is no position.
        kinds = ("GLOBAL_POSITION_INT", "ATTITUDE")
        for packet in packets:
            if packet.get_type() in kinds:
                time_s = packet.time_boot_ms / 1000
                if not 0 < self._autopilot_s - time_s < 1:  # they interleave; more is a reboot
                    self._autopilot_s = time_s
        return self._autopilot_s

    def _take(self, packet: Packet, now_s: float) -> None:
        if packet.get_type() != "FOLLOW_TARGET":
            self.telemetry.take(packet, now_s)
            self._release.take(packet)
        elif self._mission.settings.vehicle.source == "follow_target" and (
            report := self._follow_target.read(packet, time.time())
        ):
            self._car.append(report)

    def _act(self, now_s: float, heartbeat: Heartbeat, *, just_heard: bool) -> Report | None:
        # A simulator's clock stands still through a stall, and would hide that the stream lapsed.
        if now_s == self._acted_s and not just_heard:
            return None
        self._acted_s = now_s
        on_the_beat = self._setpoints.is_due(now_s)
        before, self._commanded = self._commanded, self.orders.setpoint(now_s)
        steers = on_the_beat or self._commanded != before  # a new command does not wait its turn
        if not (steers or just_heard):
            return None
        aircraft = self._aircraft(now_s, heartbeat, just_heard)
        action = self.control.update(now_s, aircraft)
        if action.request:
            self._link.send_command(*action.request.value)
        if steers and action.setpoint:
            self._link.send_setpoint(action.setpoint)
        if self._mission.settings.gripper.via == "autopilot" and self.control.step is Step.CRUISING:
            self._release.update(now_s, wanted=self.orders.say_release(now_s))
        return self._report(now_s, aircraft) if on_the_beat else None

    def _aircraft(self, now_s: float, heartbeat: Heartbeat, just_heard: bool) -> Px4Snapshot:
        telemetry, step = self.telemetry, self.control.step
        if step is not Step.ARMING:
            telemetry.arming_answer = None
        return Px4Snapshot(
            heartbeat=heartbeat,
            just_heard=just_heard,
            fallback=fallback(heartbeat, telemetry),
            airborne=bool(telemetry.airborne),
            uas=telemetry.uas,
            obstacle=self._obstacle(now_s, heartbeat) if step is Step.STANDBY else "",
            passes_checks=telemetry.health.passes_checks,
            reasons=telemetry.health.reasons(now_s),
            arming_answer=telemetry.arming_answer,
            lapse_s=telemetry.lapse_s,
        )

    def _obstacle(self, now_s: float, heartbeat: Heartbeat) -> str:
        return (
            self._link.ambiguity
            or preflight.obstacle(self._mission, self.telemetry, heartbeat, now_s)
            or self.orders.gripper_obstacle
        )

    def _report(self, now_s: float, aircraft: Px4Snapshot) -> Report:
        control, telemetry = self.control, self.telemetry
        uas, charge, wind = telemetry.uas, telemetry.charge, telemetry.wind
        old, self._reported = self._reported, (uas, charge, wind)

        def if_new(reading: _Reading) -> _Reading | None:
            return None if any(reading is each for each in old) else reading

        return Report(
            AutopilotState(
                now_s, control.stage(aircraft), control.not_ready(aircraft), control.overridden
            ),
            uas=if_new(uas),
            charge=if_new(charge),
            wind=if_new(wind),
            car=tuple(self._car.popleft() for _ in range(len(self._car))),
            release_has_expired=self.orders.release_has_expired(now_s),
            release_is_accepted=self._release.answer is Answer.ACCEPTED,
            troubles=tuple(self._troubles()),
            figures={
                "clock_lead_s": math.nan if (lead_s := telemetry.clock_lead_s) is None else lead_s,
                **{
                    f"{name}_interval_s": telemetry.streams.interval_s(stream)
                    for stream, name in streams.MEASURED.items()
                },
            },
        )

    def _troubles(self) -> Iterator[str]:
        telemetry = self.telemetry
        yield from (f"PX4: {fault}" for fault in telemetry.health.faults)
        yield from telemetry.streams.troubles()
        yield from (f"battery {number} is lost" for number in telemetry.gauge.lost_in_flight)
        if wrong := preflight.wrong_clock(self._mission, telemetry):
            yield wrong
        elif telemetry.clock_lead_s is None and telemetry.uas:
            yield "the autopilot gives no satellite time, so this computer's clock is unchecked"
        if self._release.answer is Answer.REFUSED:
            yield "PX4 did not open the gripper"
