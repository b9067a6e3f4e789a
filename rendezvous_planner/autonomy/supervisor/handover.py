"""Decides when to release the parcel, when to stop trying, and when to believe it has gone."""

from __future__ import annotations

import math

from rendezvous_planner.autonomy.driver.values import CarEstimate
from rendezvous_planner.autonomy.prediction import is_going_under_cover, recent_car
from rendezvous_planner.autonomy.states import Hindrance, Reason
from rendezvous_planner.autonomy.supervisor.release_chance import (
    ReleaseChance,
    own_std_m,
    receiver_shortfall,
)
from rendezvous_planner.autonomy.supervisor.watch import Stopwatch
from rendezvous_planner.autonomy.values import Observation, UasState
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import length

_BESIDE_M = 15.0  # beyond the radius: nearer than this, the aircraft is with the car
_FALL_S = 1.5
_HEIGHT_SHARE = 0.25  # of the handover's height, by which the release may be above it
_SURE_SPEED_PERIOD_S, _AGE_LEARNED_IN_FIXES = 5.0, 5
_UNDER_WAY = (Hindrance.NONE, Hindrance.CLOSING, Hindrance.HOLDING, Hindrance.DESCENDING)


class Handover:
    def __init__(self, mission: Mission) -> None:
        settings = mission.settings
        self._mission, self._settings, self._limits = mission, settings, settings.handover
        self._judge = ReleaseChance(settings)
        self._held, self._poor = Stopwatch(), Stopwatch()
        self._time_s = self._poor_s = 0.0
        self._reached_s = self._signalled_s = math.nan  # each for the first time
        self._may_confirm = self._is_attempting = False
        self._seen_s = self._age_s = math.nan  # of the newest fix, and how old they come
        self._sure_speed_due_s = -math.inf
        self.sure_speed_mps = math.inf
        self.stalled_s = 0.0  # spent with the car, on waits that no forecast foresees
        self.is_beside = False  # with the car, if not yet over it
        self.is_steady = False  # over it, by the best estimate
        self.release = False
        self.attempts = 0
        self.chance = math.nan
        self.hindrance = Hindrance.NONE
        self.shortfall = ""  # why the receiver can never do, if it cannot

    @property
    def has_signalled(self) -> bool:
        return not math.isnan(self._signalled_s)

    def reason_to_give_up(self) -> Reason:
        if self.has_signalled:
            is_overdue = self._time_s - self._signalled_s > self._limits.confirm_timeout_s
            return Reason.RELEASE_UNCONFIRMED if is_overdue else Reason.NONE
        if self._poor_s > self._settings.supervisor.silence_patience_s:
            return Reason.RECEIVER_TOO_POOR
        if self.attempts >= self._limits.max_attempts and not self._is_attempting:
            return Reason.OUT_OF_ATTEMPTS
        tried_s = self._time_s - self._reached_s
        return Reason.OUT_OF_PATIENCE if tried_s > self._limits.patience_s else Reason.NONE

    def is_confirmed(self, seen: Observation) -> bool:
        return self._may_confirm and seen.handover_confirmed

    def expect_confirmation(self) -> None:
        """For a restart, when the release may already have been signalled."""
        self._may_confirm = True

    def stand_down(self) -> None:
        self.release = self.is_steady = self.is_beside = False
        self.chance, self.hindrance = math.nan, Hindrance.NONE

    def update(self, seen: Observation, committed: bool) -> None:
        """The hold may begin before the commit; the release never does."""
        if committed and self.is_beside and self.hindrance not in _UNDER_WAY:
            self.stalled_s += seen.time_s - self._time_s
        self._time_s, uas = seen.time_s, seen.uas
        plain = seen.forecast.car if seen.forecast else None
        car = recent_car(seen.time_s, seen.car, plain, self._settings.driver)
        if car:
            own_m = own_std_m(self._settings, uas)
            self.shortfall = receiver_shortfall(self._settings, car.receiver_std_m, own_m)
        if car and uas:
            self._follow_receiver(uas, car)
        self._poor_s = self._poor.update(seen.time_s, bool(self.shortfall))
        was_releasing, was_steady = self.release, self.is_steady
        self.stand_down()
        if not (uas and uas.is_fresh(seen.time_s, self._settings.supervisor.input_timeout_s)):
            self.hindrance = Hindrance.NOT_READY
        elif car is None:
            self.hindrance = Hindrance.CAR_SILENT
        else:
            self.hindrance = self._look(seen.time_s, uas, car, was_steady)
        held_s = self._held.update(seen.time_s, self.is_steady)
        if not self.hindrance and held_s < self._limits.hold_s - 1e-6:
            self.hindrance = Hindrance.HOLDING
        if committed:
            # A gripper that has begun to open is not called back while the car is below.
            self.release = not self.hindrance or (was_releasing and self.is_steady)
            self._count(seen, uas, car)
        if self.shortfall and not self.release:
            self.hindrance = Hindrance.RECEIVER_TOO_POOR
        if self.has_signalled:
            self.hindrance = Hindrance.UNCONFIRMED

    def _follow_receiver(self, uas: UasState, car: CarEstimate) -> None:
        if car.seen_s != self._seen_s:
            age_s = max(self._time_s - car.seen_s, 0.0)
            usual_s = age_s if math.isnan(self._age_s) else self._age_s
            self._seen_s = car.seen_s
            self._age_s = usual_s + (age_s - usual_s) / _AGE_LEARNED_IN_FIXES
        if self._time_s >= self._sure_speed_due_s:
            self._sure_speed_due_s = self._time_s + _SURE_SPEED_PERIOD_S
            self.sure_speed_mps = self._judge.sure_speed_mps(uas, car, self._age_s)

    def _look(self, time_s: float, uas: UasState, car: CarEstimate, was_steady: bool) -> Hindrance:
        car_m = car.road_m[0] + car.velocity_mps * (uas.time_s - car.seen_s)
        self.is_beside = length(car_m - uas.position_m) <= self._limits.radius_m + _BESIDE_M
        if not self.is_beside:
            return Hindrance.CLOSING
        if is_going_under_cover(self._mission, car, time_s, self._limits.release_delay_s + _FALL_S):
            return Hindrance.ROAD_COVERED
        if self._limits.sensor == "marker":
            if not car.has_marker:
                return (
                    Hindrance.MARKER_IMPLAUSIBLE if car.marker_refused else Hindrance.MARKER_UNSEEN
                )
            if uas.height_m - car.marker_height_m > (1 + _HEIGHT_SHARE) * self._limits.height_m:
                return Hindrance.DESCENDING
        prospect = self._judge.judge(time_s, uas, car, was_steady)
        self.chance, self.is_steady = prospect.chance, prospect.is_over_car
        return prospect.weakness

    def _count(self, seen: Observation, uas: UasState | None, car: CarEstimate | None) -> None:
        if self.is_beside and math.isnan(self._reached_s):
            self._reached_s = seen.time_s
        if self.release and math.isnan(self._signalled_s):
            self._signalled_s = seen.time_s
        # An input that was already on before any release is stuck, and confirms nothing.
        self._may_confirm |= self.release and not seen.handover_confirmed
        begins, goes_on = self.is_steady, self.is_beside
        if self._limits.sensor == "marker":
            above_m = uas.height_m - car.marker_height_m if uas and car else math.nan
            begins, goes_on = above_m <= 2 * self._limits.height_m, not math.isnan(above_m)
        self.attempts += begins and not self._is_attempting
        self._is_attempting = begins or (self._is_attempting and goes_on)
