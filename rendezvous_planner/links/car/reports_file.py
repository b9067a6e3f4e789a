"""Writes the reports file: one row for each report, in order of arrival."""

from __future__ import annotations

import math
from datetime import datetime, timezone
from pathlib import Path

from rendezvous_planner.errors import InputError
from rendezvous_planner.links.car.report import Report

_HEADER = "received,time,lat,lon,speed_mps,course_deg,accuracy_m"


class ReportsFile:
    """Each row goes straight to the system, so a process that is killed loses none."""

    def __init__(self, path: Path) -> None:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("x", encoding="ascii", buffering=1)
        except OSError as error:
            cause = "already exists" if path.exists() else f"cannot be written: {error.strerror}"
            raise InputError(path, cause) from None
        self._file.write(f"{_HEADER}\n")
        self.rows = 0

    def add(self, report: Report) -> None:
        cells = (
            *(_stamp(report.received_s), _stamp(report.time_s)),
            *(_figure(report.lat_deg, 8), _figure(report.lon_deg, 8)),
            *(_figure(report.speed_mps, 3), _figure(report.course_deg, 2)),
            _figure(report.accuracy_m, 3),
        )
        self._file.write(",".join(cells) + "\n")
        self.rows += 1

    def close(self) -> None:
        self._file.close()


def _stamp(time_s: float) -> str:
    if math.isnan(time_s):
        return ""
    moment = datetime.fromtimestamp(round(time_s, 3), timezone.utc)
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def _figure(value: float, decimals: int) -> str:
    return "" if math.isnan(value) else f"{value:.{decimals}f}"
