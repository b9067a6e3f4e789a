"""The car's position from a ground station's FOLLOW_TARGET, as QGroundControl fills it.

It carries no time of the fix. Its stamp is the moment of sending, counted from the station's start,
and the last position is sent again and again.
"""

from __future__ import annotations

import math
from dataclasses import replace

from rendezvous_planner.links.car.report import Form, Report
from rendezvous_planner.links.px4.link import Packet

_HAS_VELOCITY = 0b10
_CLOCK_DRIFT = 2e-4  # seconds a second, between the station's clock and this one


class FollowTarget:
    def __init__(self) -> None:
        self._stations: dict[int, _Station] = {}

    def read(self, packet: Packet, received_s: float) -> Report | None:
        """None where the station has no position. `received_s` is in UTC."""
        lat_deg, lon_deg = packet.lat / 1e7, packet.lon / 1e7
        if not ((lat_deg or lon_deg) and abs(lat_deg) <= 90 and abs(lon_deg) <= 180):
            return None
        north_mps, east_mps, _ = packet.vel
        if not (packet.est_capabilities & _HAS_VELOCITY and math.isfinite(north_mps + east_mps)):
            north_mps = east_mps = math.nan
        accuracy_m = packet.position_cov[0]  # in metres, despite the name
        station = self._stations.setdefault(packet.get_srcSystem(), _Station())
        report = Report(
            sender=f"system {packet.get_srcSystem()}",
            form=Form.FOLLOW_TARGET,
            received_s=received_s,
            time_s=station.sent_s(packet.timestamp / 1000, received_s),
            lat_deg=lat_deg,
            lon_deg=lon_deg,
            speed_mps=math.hypot(north_mps, east_mps),
            course_deg=math.degrees(math.atan2(east_mps, north_mps)) % 360,
            accuracy_m=accuracy_m if 0 < accuracy_m < math.inf else math.nan,
        )
        return station.as_first_sent(report)


class _Station:
    def __init__(self) -> None:
        self._stamp_s, self._offset_s = math.inf, 0.0
        self._last: Report | None = None

    def sent_s(self, stamp_s: float, received_s: float) -> float:
        """The quickest message is taken to have had no delay, so a backlog keeps its age."""
        since_s, self._stamp_s = stamp_s - self._stamp_s, stamp_s
        known_s = self._offset_s + _CLOCK_DRIFT * since_s if since_s > 0 else math.inf
        self._offset_s = min(known_s, received_s - stamp_s)
        return stamp_s + self._offset_s

    def as_first_sent(self, report: Report) -> Report:
        """The same place again is the same fix, unless the car says that it stands."""
        last, stands = self._last, not (report.is_moving or math.isnan(report.speed_mps))
        if last and not stands and (last.lat_deg, last.lon_deg) == (report.lat_deg, report.lon_deg):
            report = replace(report, time_s=last.time_s)
        self._last = report
        return report
