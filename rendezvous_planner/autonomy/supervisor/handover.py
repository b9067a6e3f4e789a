"""Decides when to release the parcel, and when to believe that it has gone."""

from __future__ import annotations

from rendezvous_planner.autonomy.driver.values import Condition
from rendezvous_planner.autonomy.values import Observation
from rendezvous_planner.world.settings.aircraft import HandoverSettings
from rendezvous_planner.world.vectors import length

_OLDEST_FIX_S = 1.3  # allows a receiver that reports once a second


class Handover:
    def __init__(self, settings: HandoverSettings) -> None:
        self._settings = settings
        self._time_s = 0.0
        self._steady_since_s: float | None = None
        self._signalled_s = 0.0
        self._may_confirm = False
        self.release = False

    @property
    def is_steady(self) -> bool:
        return self._steady_since_s is not None

    @property
    def has_timed_out(self) -> bool:
        return self._signalled_s > self._settings.confirm_timeout_s

    def is_confirmed(self, seen: Observation) -> bool:
        return self._may_confirm and seen.handover_confirmed

    def expect_confirmation(self) -> None:
        """For a restart, when the release may already have been signalled."""
        self._may_confirm = True

    def update(self, seen: Observation, committed: bool) -> None:
        """The hold may begin before the commit; the release never does."""
        if self.release:
            self._signalled_s += seen.time_s - self._time_s
        self._time_s = seen.time_s
        if not self._is_within_limits(seen):
            self._steady_since_s, self.release = None, False
            return
        if self._steady_since_s is None:
            self._steady_since_s = seen.time_s
        held_s = seen.time_s - self._steady_since_s
        self.release = committed and held_s >= self._settings.hold_s - 1e-6
        # An input that was already on before any release is stuck, and confirms nothing.
        self._may_confirm |= self.release and not seen.handover_confirmed

    def _is_within_limits(self, seen: Observation) -> bool:
        if seen.uas is None or seen.forecast is None:
            return False
        uas, car = seen.uas, seen.forecast.car
        return (
            car.condition is not Condition.UNSEEN
            and seen.time_s - min(car.time_s, uas.time_s) <= _OLDEST_FIX_S
            and length(car.position_at(uas.time_s) - uas.position_m) <= self._settings.radius_m
            and length(car.velocity_mps - uas.velocity_mps) <= self._settings.relative_speed_mps
        )
