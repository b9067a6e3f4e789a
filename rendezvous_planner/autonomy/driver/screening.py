"""Decides which fixes to believe, and counts the others with the reason."""

from __future__ import annotations

import math
from collections import Counter
from enum import Enum, auto

from rendezvous_planner.autonomy.driver.car_filter import TOP_SPEED_MPS, CarFilter, LocalFix
from rendezvous_planner.autonomy.driver.values import Fix
from rendezvous_planner.autonomy.driver.velocity_check import VelocityCheck
from rendezvous_planner.world.frame import LocalFrame
from rendezvous_planner.world.settings.driver import DriverSettings

_MAX_RANGE_M = 500_000.0
_VARIANCE_BOUNDS_M2 = (0.05**2, 100.0**2)
_CLOCK_SLACK_S = 3.0  # how far a stamp may lead both the clock and the last fix
_PERSISTENT_FIXES = 3
_PERSISTENT_S = 1.0
_RIVAL_GAP_S = 60.0
_MOVED_M = 20.0

_JUMP = "impossible jump"
_FUTURE = "stamped in the future"
_LATE = "late or out of order"
_NO_FIX_ADVICE = (
    'The car\'s receiver reports "no fix" while its position moves. '
    "If it always does, set driver.accept_no_fix to true."
)
_VELOCITY_ADVICE = (
    "The car's velocity disagrees with its fixes, and is being ignored. "
    "It must be east and north, in metres a second."
)


class Verdict(Enum):
    DROPPED = auto()
    FOLLOWED = auto()
    MOVED = auto()  # the car is not where it was believed to be
    BEGUN = auto()  # the first fix, or the first after time went back


class Screen:
    """Feeds the filter `car` with the fixes that make sense.

    Fixes that contradict it feed a rival filter. A rival that lasts takes over, so that no bad
    fix can lock out the good ones after it.
    """

    def __init__(self, frame: LocalFrame, settings: DriverSettings) -> None:
        self.car: CarFilter | None = None
        self.dropped: Counter[str] = Counter()
        self._moves_without_fix = False
        self._velocity_check = VelocityCheck()
        self.clock_s: float | None = None  # the latest time known from anything but a fix
        self._frame = frame
        self._settings = settings
        self._rival: CarFilter | None = None
        self._rival_since_s = 0.0
        self._rival_fixes = 0
        self._first_no_fix_m: complex | None = None

    @property
    def advice(self) -> str:
        if self._moves_without_fix:
            return _NO_FIX_ADVICE
        return "" if self._velocity_check.trusted else _VELOCITY_ADVICE

    def take(self, fix: Fix) -> Verdict:
        if reason := _nonsense_in(fix):
            return self._drop(reason if fix.has_fix else "no fix")
        reading = self._read(fix)
        if not (fix.has_fix or self._settings.accept_no_fix):
            self._watch_no_fix(reading.position_m)
            return self._drop("no fix")
        self._first_no_fix_m, self._moves_without_fix = None, False
        if self.car is not None and reading.time_s == self.car.time_s:
            return self._drop("repeated")
        self._velocity_check.watch(reading)
        if not self._velocity_check.trusted:
            reading = reading._replace(velocity_mps=None)
        reason = self._conflict(reading)
        if self.car is not None and not reason:
            self.car.update(reading)
            self._rival = None
            return Verdict.FOLLOWED
        if self._frame.range_m(fix.lat_deg, fix.lon_deg) > _MAX_RANGE_M:
            return self._drop("far from the mission")
        self._follow_rival(reading)
        if reason and not self._rival_wins(reason, reading.time_s):
            return self._drop(reason)
        verdict = Verdict.BEGUN if self.car is None or reason == _LATE else Verdict.MOVED
        self.car, self._rival = self._rival, None
        return verdict

    def _drop(self, reason: str) -> Verdict:
        self.dropped[reason] += 1
        return Verdict.DROPPED

    def _read(self, fix: Fix) -> LocalFix:
        position_m = self._frame.place_m(fix.lat_deg, fix.lon_deg)
        known = 0 < fix.variance_m2 < math.inf
        variance_m2 = float(fix.variance_m2) if known else self._settings.position_noise_m**2
        variance_m2 = min(max(variance_m2, _VARIANCE_BOUNDS_M2[0]), _VARIANCE_BOUNDS_M2[1])
        velocity_mps = None
        if fix.velocity_mps is not None:
            east_mps, north_mps = fix.velocity_mps.tolist()
            if math.hypot(east_mps, north_mps) <= TOP_SPEED_MPS:  # false for NaN too
                velocity_mps = complex(east_mps, north_mps)
        return LocalFix(float(fix.time_s), position_m, variance_m2, velocity_mps)

    def _watch_no_fix(self, position_m: complex) -> None:
        if self._first_no_fix_m is None:
            self._first_no_fix_m = position_m
        elif abs(position_m - self._first_no_fix_m) > _MOVED_M:
            self._moves_without_fix = True

    def _conflict(self, reading: LocalFix) -> str:
        known_s = self.clock_s
        if self.car is not None and (known_s is None or known_s < self.car.time_s):
            known_s = self.car.time_s
        if known_s is not None and reading.time_s > known_s + _CLOCK_SLACK_S:
            return _FUTURE
        if self.car is None:
            return ""
        if reading.time_s < self.car.time_s:
            return _LATE
        return "" if self.car.can_reach(reading) else _JUMP

    def _follow_rival(self, reading: LocalFix) -> None:
        rival = self._rival
        if rival is not None and reading.time_s == rival.time_s:
            return
        if (
            rival is not None
            and 0 < reading.time_s - rival.time_s < _RIVAL_GAP_S
            and rival.can_reach(reading)
        ):
            rival.update(reading)
            self._rival_fixes += 1
        else:
            self._rival = CarFilter(reading, self._settings.speed_noise_mps)
            self._rival_since_s, self._rival_fixes = reading.time_s, 1

    def _rival_wins(self, reason: str, time_s: float) -> bool:
        if reason == _FUTURE:
            return self._rival_fixes >= 2
        if reason == _LATE and self.car is not None:
            # Old fixes are merely late, unless the one believed is ahead of the present.
            present_s = time_s if self.clock_s is None else self.clock_s
            if self.car.time_s <= present_s + _CLOCK_SLACK_S:
                return False
        lasted = time_s - self._rival_since_s >= _PERSISTENT_S - 1e-3
        return lasted and self._rival_fixes >= _PERSISTENT_FIXES


def _nonsense_in(fix: Fix) -> str:
    if not all(map(math.isfinite, (fix.time_s, fix.lat_deg, fix.lon_deg))):
        return "not a number"
    if fix.lat_deg == 0 and fix.lon_deg == 0:
        return "at (0, 0)"
    if abs(fix.lat_deg) > 90 or abs(fix.lon_deg) > 360 or abs(fix.time_s) > 1e12:
        return "out of range"
    return ""
