"""The bridge without ROS: call `poll` a few hundred times a second, and publish what it returns."""

from __future__ import annotations

import logging
import math
from dataclasses import dataclass
from typing import TypeVar

from pymavlink.dialects.v20 import common as mavlink

from rendezvous_planner.autonomy.values import AutopilotState, UasState, WindReading
from rendezvous_planner.links.px4 import preflight
from rendezvous_planner.links.px4.battery import Charge
from rendezvous_planner.links.px4.control import FlightControl, Px4Snapshot, Step
from rendezvous_planner.links.px4.link import Link, Packet, Setpoint
from rendezvous_planner.links.px4.orders import Orders
from rendezvous_planner.links.px4.ports import Port
from rendezvous_planner.links.px4.telemetry import Heartbeat, Telemetry
from rendezvous_planner.world.mission import Mission

_log = logging.getLogger(__name__)
_Reading = TypeVar("_Reading")

SETPOINT_PERIOD_S = 0.05
_HEARTBEAT_PERIOD_S = 0.5
_ENQUIRY_PERIOD_S = 2.0
_STALL_S = 0.25  # after so long without a poll, what is waiting in the port is old news
_DEFAULT_LOSS_TIME_S = 1.0
_LAPSE_SHARE = 0.9  # of PX4's own limit, to allow for delays on the way
# Hertz. In `normal` mode PX4 sends far less unasked.
_STREAMS = {
    mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: 50.0,
    mavlink.MAVLINK_MSG_ID_ATTITUDE: 50.0,
    mavlink.MAVLINK_MSG_ID_ESTIMATOR_STATUS: 1.0,
    mavlink.MAVLINK_MSG_ID_WIND_COV: 2.0,
    mavlink.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: 5.0,
    mavlink.MAVLINK_MSG_ID_SYS_STATUS: 5.0,
    mavlink.MAVLINK_MSG_ID_HOME_POSITION: 0.5,
    mavlink.MAVLINK_MSG_ID_BATTERY_STATUS: 0.5,
}


@dataclass(frozen=True, eq=False)
class Report:
    """One for each setpoint period. The readings are None unless they are new."""

    state: AutopilotState
    uas: UasState | None
    charge: Charge | None
    wind: WindReading | None
    release_has_expired: bool


class Bridge:
    def __init__(self, mission: Mission, port: Port) -> None:
        self._mission = mission
        self._link = Link(port)
        self.telemetry = Telemetry(mission)
        self.orders = Orders(mission.settings)
        self.control = FlightControl(mission.settings.autopilot, self.orders)
        self._setpoints = _Beat(SETPOINT_PERIOD_S)
        self._heartbeats = _Beat(_HEARTBEAT_PERIOD_S)
        self._enquiries = _Beat(_ENQUIRY_PERIOD_S)
        self._polled_s = self._autopilot_s = self._acted_s = math.nan
        self._reported: tuple[object, ...] = ()
        self._commanded = Setpoint()
        self._cautions: set[str] = set()

    def poll(self, steady_s: float, now_s: float | None) -> Report | None:
        """`steady_s` is this computer's time. `now_s` is ROS time, or None for the autopilot's."""
        packets = self._receive(steady_s)
        if self._heartbeats.is_due(steady_s):
            self._link.send_heartbeat()
        now_s = self._autopilot_time_s(packets) if now_s is None else now_s
        heartbeat_before = self.telemetry.heartbeat
        for packet in packets:
            self.telemetry.take(packet, now_s)
        heartbeat = self.telemetry.heartbeat
        if heartbeat is None:
            return None
        if self.control.step is Step.STANDBY and self._enquiries.is_due(steady_s):
            self._enquire()
        # A restarted bridge must not say "on the ground" until it knows. ROS time starts at 0.
        if self.telemetry.airborne is None or not now_s > 0:
            return None
        return self._act(now_s, heartbeat, just_heard=heartbeat is not heartbeat_before)

    def _receive(self, steady_s: float) -> list[Packet]:
        packets = self._link.receive()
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

    def _enquire(self) -> None:
        """Repeated until the start: requests get lost, and users put parameters right."""
        for name in preflight.PARAMETERS:
            self._link.ask_for_parameter(name)
        for message_id, rate_hz in _STREAMS.items():
            self._link.ask_for_stream(message_id, rate_hz)
        for caution in preflight.cautions(self._mission, self.telemetry):
            if caution not in self._cautions:
                self._cautions.add(caution)
                _log.warning("%s", caution)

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
        return self._report(now_s, aircraft) if on_the_beat else None

    def _aircraft(self, now_s: float, heartbeat: Heartbeat, just_heard: bool) -> Px4Snapshot:
        telemetry = self.telemetry
        if self.control.step is not Step.ARMING:
            telemetry.arming_refused = False  # an answer to someone else
        loss_time_s = telemetry.parameters.get(preflight.LOSS_TIME, _DEFAULT_LOSS_TIME_S)
        return Px4Snapshot(
            mode=heartbeat.mode,
            mode_number=heartbeat.custom_mode,
            armed=heartbeat.armed,
            airborne=bool(telemetry.airborne),
            uas=telemetry.uas,
            just_heard=just_heard,
            obstacle=self._obstacle(now_s) if self.control.step is Step.STANDBY else "",
            passes_checks=telemetry.passes_checks,
            arming_refused=telemetry.arming_refused,
            lapse_s=_LAPSE_SHARE * loss_time_s,
        )

    def _obstacle(self, now_s: float) -> str:
        if self._link.other_autopilots:
            return "there is more than one autopilot on this link"
        return preflight.obstacle(self._mission, self.telemetry, now_s)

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
            release_has_expired=self.orders.release_has_expired(now_s),
        )


class _Beat:
    """A steady rate that neither drifts nor catches up in a burst."""

    def __init__(self, period_s: float) -> None:
        self._period_s = period_s
        self._last = -1

    def is_due(self, now_s: float) -> bool:
        last, self._last = self._last, math.floor(now_s / self._period_s + 1e-6)
        return self._last != last
