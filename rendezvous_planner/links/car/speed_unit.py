"""Tells the unit of a speed that names none, from the distance between fixes."""

from __future__ import annotations

from collections import deque

from rendezvous_planner.links.car.report import Report
from rendezvous_planner.world.settings.vehicle import SpeedUnit

MPS_PER_UNIT: dict[SpeedUnit, float] = {"knots": 1852 / 3600, "mps": 1.0, "kmh": 1 / 3.6}

# Steps this long are little changed by noise, or by stamps that are cut to whole seconds.
_SHORTEST_STEP_S, _LONGEST_STEP_S = 2.5, 15.0
_SLOWEST_MPS = 3.0
_ENOUGH_STEPS, _KEPT_STEPS = 3, 10
_TOLERANCE = 1.25  # neighbouring units are 1.85 times apart


class SpeedUnitCheck:
    def __init__(self, assumed: SpeedUnit) -> None:
        self.unit = assumed
        self._last: Report | None = None
        self._steps: deque[tuple[float, float]] = deque(maxlen=_KEPT_STEPS)  # measured, claimed

    def watch(self, report: Report) -> None:
        """`report` has its speed as it was sent."""
        last = self._last or report
        step_s = report.time_s - last.time_s
        if self._last and abs(step_s) < _SHORTEST_STEP_S:
            return
        self._last = report
        distance_m, claimed = report.distance_m(last), (report.speed_mps + last.speed_mps) / 2
        if 0 < step_s <= _LONGEST_STEP_S and distance_m >= _SLOWEST_MPS * step_s and claimed > 0:
            self._steps.append((distance_m, claimed * step_s))
        if len(self._steps) >= _ENOUGH_STEPS:
            ratio = sum(step[0] for step in self._steps) / sum(step[1] for step in self._steps)
            for unit, mps in MPS_PER_UNIT.items():
                if 1 / _TOLERANCE < ratio / mps < _TOLERANCE:
                    self.unit = unit
