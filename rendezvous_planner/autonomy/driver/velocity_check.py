"""Catches a velocity that is stuck, or is given in the car's own frame or in other units."""

from __future__ import annotations

from rendezvous_planner.autonomy.driver.car_filter import LocalFix

_WINDOW_S = 2.0
_LONGEST_STEP_S = 1.5
_TOLERANCE_M = 3.0
_TOLERANCE_SHARE = 0.25
_WINDOWS = 2  # in a row, to change the verdict either way


class VelocityCheck:
    """Compares the integral of the velocity with the distance between the positions."""

    def __init__(self) -> None:
        self.trusted = True
        self._first: LocalFix | None = None
        self._last_s = 0.0
        self._last_mps = self._integral_m = 0j
        self._dissents = 0

    def watch(self, reading: LocalFix) -> None:
        if reading.velocity_mps is None:
            return
        step_s = reading.time_s - self._last_s
        self._integral_m += (self._last_mps + reading.velocity_mps) / 2 * step_s
        self._last_s, self._last_mps = reading.time_s, reading.velocity_mps
        if self._first is not None and 0 < step_s <= _LONGEST_STEP_S:
            if reading.time_s - self._first.time_s < _WINDOW_S:
                return
            self._judge(self._first, reading)
        self._first, self._integral_m = reading, 0j

    def _judge(self, first: LocalFix, last: LocalFix) -> None:
        moved_m = last.position_m - first.position_m
        # A receiver's stated variance is mostly an error that lasts, and cancels here.
        noise_m = _TOLERANCE_M + min(first.variance_m2 + last.variance_m2, 4.0) ** 0.5 * 3
        agrees = abs(moved_m - self._integral_m) <= noise_m + _TOLERANCE_SHARE * abs(moved_m)
        if agrees and abs(moved_m) < 2 * noise_m and not self.trusted:
            return  # even a wrong velocity is right for a standing car
        self._dissents = 0 if agrees == self.trusted else self._dissents + 1
        if self._dissents >= _WINDOWS:
            self.trusted, self._dissents = agrees, 0
