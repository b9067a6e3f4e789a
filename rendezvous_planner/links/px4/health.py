"""Why PX4 is unhappy: the health of its parts, and its own words."""

from __future__ import annotations

import logging
import math

from pymavlink.dialects.v20 import common as mavlink

from rendezvous_planner.links.px4.link import Packet

_log = logging.getLogger(__name__)

WORDS_LAST_S = 12.0
_CHUNK_LENGTH = 50
_RADIO = mavlink.MAV_SYS_STATUS_SENSOR_RC_RECEIVER
_PARTS = {
    mavlink.MAV_SYS_STATUS_SENSOR_GPS: "GPS",
    _RADIO: "the pilot's radio",
    mavlink.MAV_SYS_STATUS_SENSOR_BATTERY: "the battery",
    mavlink.MAV_SYS_STATUS_SENSOR_3D_MAG: "the compass",
    mavlink.MAV_SYS_STATUS_SENSOR_3D_GYRO: "the gyroscope",
    mavlink.MAV_SYS_STATUS_SENSOR_3D_ACCEL: "the accelerometer",
    mavlink.MAV_SYS_STATUS_SENSOR_ABSOLUTE_PRESSURE: "the barometer",
    mavlink.MAV_SYS_STATUS_SENSOR_MOTOR_OUTPUTS: "a motor",
    mavlink.MAV_SYS_STATUS_AHRS: "the attitude estimate",
    mavlink.MAV_SYS_STATUS_SENSOR_XY_POSITION_CONTROL: "the position estimate",
}


class Health:
    def __init__(self) -> None:
        self.time_s = -math.inf  # of the three that follow
        self.passes_checks = False  # for the present mode; PX4 runs them in flight too
        self.has_radio = False
        self.faults: tuple[str, ...] = ()
        self._ever_present = 0
        self._said_s: dict[str, float] = {}
        self._unfinished = ""

    def take(self, packet: Packet, now_s: float, *, armed: bool) -> None:
        match packet.get_type():
            case "SYS_STATUS":
                self._finish_text(now_s)  # one that fills its last chunk has no mark of its end
                self._take_status(packet, now_s, armed=armed)
            case "STATUSTEXT" if packet.severity <= mavlink.MAV_SEVERITY_WARNING:
                if packet.chunk_seq == 0:
                    self._finish_text(now_s)
                self._unfinished += packet.text
                if len(packet.text) < _CHUNK_LENGTH:
                    self._finish_text(now_s)

    def reasons(self, now_s: float) -> tuple[str, ...]:
        """What PX4 has lately complained of, then what is faulty now."""
        self._said_s = {
            text: said_s
            for text, said_s in self._said_s.items()
            if abs(now_s - said_s) < WORDS_LAST_S
        }
        return (*self._said_s, *self.faults)

    def _take_status(self, packet: Packet, now_s: float, *, armed: bool) -> None:
        present = packet.onboard_control_sensors_present
        healthy = packet.onboard_control_sensors_health
        passes = bool(healthy & mavlink.MAV_SYS_STATUS_PREARM_CHECK)
        if passes and not (self.passes_checks or armed):
            self._said_s.clear()  # it has all been put right
        self.time_s, self.passes_checks, self.has_radio = now_s, passes, bool(present & _RADIO)
        self._ever_present |= present
        lost = self._ever_present & ~present
        # PX4 calls a radio unhealthy on an aircraft that has never had one.
        unhealthy = packet.onboard_control_sensors_enabled & ~healthy & ~_RADIO
        self.faults = tuple(
            f"{name} is {'lost' if part & lost else 'unhealthy'}"
            for part, name in _PARTS.items()
            if part & (lost | unhealthy)
        )

    def _finish_text(self, now_s: float) -> None:
        text, self._unfinished = self._unfinished.strip(), ""
        if text:
            if text not in self.reasons(now_s):
                _log.warning("PX4: %s", text)
            self._said_s[text] = now_s
