"""What the autopilot has said, in the mission's frame and units."""

from __future__ import annotations

import math
import time

from pymavlink.dialects.v20 import common as mavlink

from rendezvous_planner.autonomy.values import UasState, WindReading
from rendezvous_planner.links.px4.battery import BatteryGauge, Charge
from rendezvous_planner.links.px4.health import Health
from rendezvous_planner.links.px4.heartbeat import Heartbeat
from rendezvous_planner.links.px4.link import Answer, Packet, parameter_value
from rendezvous_planner.links.px4.navigation import Navigation
from rendezvous_planner.links.px4.parameters import LOSS_TIME
from rendezvous_planner.links.px4.streams import Streams
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import Array, vector

_DEFAULT_LOSS_TIME_S = 1.0
_LAPSE_SHARE = 0.9  # of PX4's own limit, to allow for delays on the way


class Telemetry:
    """The newest of each kind of report; None until it has come."""

    def __init__(self, mission: Mission) -> None:
        settings = mission.settings
        self._frame = mission.frame
        self._navigation = Navigation(mission)
        self.gauge = BatteryGauge(
            settings.uas.energy_j,
            settings.supervisor.battery_timeout_s,
            settings.autopilot.batteries,
        )
        self.health, self.streams = Health(), Streams()
        self.heartbeat: Heartbeat | None = None
        self.mode_since_s = math.nan
        self.wind: WindReading | None = None
        self.charge: Charge | None = None
        self.home_m: Array | None = None
        self.airborne: bool | None = None
        self.clock_lead_s: float | None = None  # this computer's UTC less the autopilot's
        self.parameters: dict[str, float] = {}
        self.arming_answer: Answer | None = None

    @property
    def uas(self) -> UasState | None:
        return self._navigation.uas

    @property
    def lapse_s(self) -> float:
        """PX4 may leave Offboard after so long without a setpoint."""
        return _LAPSE_SHARE * self.parameters.get(LOSS_TIME, _DEFAULT_LOSS_TIME_S)

    def take(self, packet: Packet, now_s: float) -> None:
        airborne = bool(self.airborne)
        self._navigation.take(packet, now_s, airborne=airborne)
        self.health.take(packet, now_s, armed=bool(self.heartbeat and self.heartbeat.armed))
        self.streams.take(packet, now_s)
        if answer := Answer.to(mavlink.MAV_CMD_COMPONENT_ARM_DISARM, packet):
            self.arming_answer = answer
        match packet.get_type():
            case "HEARTBEAT":
                before, self.heartbeat = self.heartbeat, Heartbeat.of(packet)
                self.mode_since_s = self.mode_since_s if self.heartbeat == before else now_s
            case "WIND_COV" if math.isfinite(packet.wind_x + packet.wind_y):
                self.wind = _wind(packet, now_s)
            case "EXTENDED_SYS_STATE" if packet.landed_state != mavlink.MAV_LANDED_STATE_UNDEFINED:
                self.airborne = packet.landed_state != mavlink.MAV_LANDED_STATE_ON_GROUND
            case "HOME_POSITION":
                self.home_m = self._frame.to_local(packet.latitude / 1e7, packet.longitude / 1e7)
            case "BATTERY_STATUS":
                self.charge = self.gauge.read(packet, now_s, airborne=airborne) or self.charge
            case "SYSTEM_TIME" if packet.time_unix_usec:
                self.clock_lead_s = time.time() - packet.time_unix_usec / 1e6
            case "PARAM_VALUE":
                self.parameters[packet.param_id] = parameter_value(packet)


def _wind(packet: Packet, now_s: float) -> WindReading:
    """PX4 states the sum of both axes' variances."""
    std_mps = math.sqrt(packet.var_horiz / 2) if packet.var_horiz > 0 else 0.0
    return WindReading(now_s, vector(packet.wind_y, packet.wind_x), std_mps)
