"""What is known of one phone or receiver: its pace, and enough to tell repeats and wild jumps."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import replace
from itertools import pairwise
from statistics import median

from rendezvous_planner.links.car.report import Form, Report, UnusableError
from rendezvous_planner.links.car.speed_unit import MPS_PER_UNIT, SpeedUnitCheck
from rendezvous_planner.world.settings.vehicle import SpeedUnit

_REMEMBERED = 4096  # a retry can come many minutes late
_RECENT = 9
# Coarse on purpose: the driver model judges whatever a car could possibly have done.
_JUMP_M, _TOP_SPEED_MPS = 500.0, 100.0
_JUMPS_TO_BELIEVE = 3


class Sender:
    def __init__(self, speed_unit: SpeedUnit) -> None:
        self.unit_check = SpeedUnitCheck(speed_unit)
        self.recent: deque[Report] = deque(maxlen=_RECENT)  # in order of arrival
        self._seen: dict[tuple[float, ...], None] = {}
        self._jumps: list[Report] = []

    def screen(self, report: Report) -> None:
        """Raises UnusableError for a repeat or a wild jump."""
        last = self.recent[-1] if self.recent else None
        # A moving car is never twice in the very same place: that is an old fix with a new stamp.
        is_restamped = last and report.is_moving and _place(report) == _place(last)
        if is_restamped or _identity(report) in self._seen:
            raise UnusableError("repeated")
        if last and not _can_reach(last, report):
            # Jumps that agree are believed, or one wild fix would lock out the true ones.
            agreeing = [each for each in self._jumps if _can_reach(each, report)]
            self._jumps = [*agreeing, report][-_JUMPS_TO_BELIEVE:]
            if len({_identity(each) for each in self._jumps}) < _JUMPS_TO_BELIEVE:
                raise UnusableError("wild position")

    def keep(self, report: Report) -> Report:
        """Gives the report with its speed in metres a second."""
        self._jumps = []
        self._seen[_identity(report)] = None
        if len(self._seen) > _REMEMBERED:
            del self._seen[next(iter(self._seen))]
        if report.form is Form.QUERY:
            self.unit_check.watch(report)
            speed_mps = report.speed_mps * MPS_PER_UNIT[self.unit_check.unit]
            report = replace(report, speed_mps=speed_mps)
        self.recent.append(report)
        return report

    @property
    def interval_s(self) -> float:
        """Between stamps, which a backlog that arrives in a rush does not flatter."""
        times_s = sorted({each.time_s for each in self.recent if not math.isnan(each.time_s)})
        return _typical([later - earlier for earlier, later in pairwise(times_s)])

    @property
    def age_s(self) -> float:
        return _typical([each.age_s for each in self.recent])

    @property
    def accuracy_m(self) -> float:
        return _typical([each.accuracy_m for each in self.recent])


def _place(report: Report) -> tuple[float, float]:
    return report.lat_deg, report.lon_deg


def _identity(report: Report) -> tuple[float, ...]:
    return (_moment_s(report), *_place(report))


def _moment_s(report: Report) -> float:
    return report.received_s if math.isnan(report.time_s) else report.time_s


def _can_reach(one: Report, other: Report) -> bool:
    apart_s = abs(_moment_s(one) - _moment_s(other))
    return one.distance_m(other) <= _JUMP_M + _TOP_SPEED_MPS * apart_s


def _typical(values: list[float]) -> float:
    known = [each for each in values if not math.isnan(each)]
    return median(known) if known else math.nan
