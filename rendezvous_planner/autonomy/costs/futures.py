"""Every meeting that one car's forecast allows, priced: a table of futures by times.

A future is the car on one route, at one pace from slow to fast: a quantile of its progress.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rendezvous_planner.autonomy.costs.meetings import Pricing
from rendezvous_planner.autonomy.driver.values import LEVEL_SHARES, Forecast
from rendezvous_planner.autonomy.values import EnergyState, UasState
from rendezvous_planner.world.vectors import Array, OneOrMany, as_complex

_PACE_ROOM, _STARTING_S = 1.03, 8.0  # what a flight that is timed from the ground keeps in hand


class Prices(NamedTuple):
    """Of flying straight to each meeting. The arrays are (future, time)."""

    margin_j: Array  # above the reserve, on landing
    safety_j: Array  # above what the safety rule sets aside, should the handover fail
    late_s: Array
    flight_s: Array  # from leaving to the meeting; by time alone, if all leave at one moment


class Futures:
    """For a forecast with an open route."""

    def __init__(
        self,
        pricing: Pricing,
        time_s: float,
        forecast: Forecast,
        uas: UasState,
        energy: EnergyState,
        longest_wait_s: float = 0.0,
    ) -> None:
        self.pricing, self.forecast, self.uas, self.energy = pricing, forecast, uas, energy
        self.time_s, self.settings = time_s, pricing.mission.settings
        self.hover_w = energy.power_scale * self.settings.uas.power.loaded.hover_w
        self.probabilities = np.array([each.probability for each in forecast.routes])
        self.shares = (self.probabilities[:, None] * LEVEL_SHARES).ravel()

        ahead_s = forecast.issued_s + forecast.horizons_s[:-1] - time_s
        latest_s = longest_wait_s + self.settings.uas.takeoff.duration_s
        latest_s += energy.remaining_j / self.hover_w
        first = min(int(ahead_s.searchsorted(0.0, side="right")), len(ahead_s) - 1)
        kept = slice(first, max(int(ahead_s.searchsorted(latest_s, side="right")), first + 1))
        after = slice(kept.start + 1, kept.stop + 1)
        self.ahead_s = ahead_s[kept]
        self.steps_s = forecast.horizons_s[after] - forecast.horizons_s[kept]
        progress_m, later_m = (
            np.array([each.progress_m[:, times] for each in forecast.routes])
            for times in (kept, after)
        )
        speed_mps, accel_mps2 = (later_m - progress_m) / self.steps_s, np.zeros(progress_m.shape)
        accel_mps2[..., :-1] = (speed_mps[..., 1:] - speed_mps[..., :-1]) / self.steps_s[:-1]
        self.meetings = pricing.meetings(forecast, progress_m, speed_mps)
        self.settling_s = self.rows(pricing.settling_s(self.meetings, abs(accel_mps2)))
        self.is_open = self.rows(self.meetings.obstacle_s == 0)
        self._retreat_j: Array | float = -np.inf
        if not self.settings.risk.allow_stranding:
            # By the meeting the battery will have shown the true power.
            known = EnergyState(energy.remaining_j, energy.power_scale, energy.power_scale)
            self._retreat_j = pricing.retreat_j(self.meetings, known)

    def rows(self, by_route_and_level: OneOrMany) -> OneOrMany:
        return by_route_and_level.reshape(len(self.shares), -1)

    def prices(self, wait_s: float | None = None) -> Prices:
        """For a take-off after this wait, or from the air if there is none."""
        if wait_s is None:
            return self._prices(self.ahead_s, 0.0)
        takeoff = self.settings.uas.takeoff
        return self._prices(self.ahead_s - wait_s - takeoff.duration_s, takeoff.energy_j)

    def prices_if_timed(self) -> Prices:
        """For a take-off in good time for each meeting."""
        takeoff, power = self.settings.uas.takeoff, self.pricing.power
        range_m = abs(self.meetings.position_m - as_complex(self.uas.position_m))
        speed_mps = power.cheapest_speed_mps(0.0)
        needed_s = _PACE_ROOM * range_m / speed_mps + _STARTING_S
        flight_s = np.minimum(needed_s, self.ahead_s - takeoff.duration_s)
        return self._prices(flight_s, takeoff.energy_j)

    def foreseen_margins_j(self, prices: Prices) -> Array:
        """By route and level, if the future were known. Minus infinity where the car is lost."""
        is_possible = self.is_open & (prices.late_s == 0) & (prices.safety_j >= 0)
        best_j = prices.margin_j.max(axis=-1, where=is_possible, initial=-np.inf)
        return best_j.reshape(-1, len(LEVEL_SHARES))

    def _prices(self, flight_s: Array, first_j: float) -> Prices:
        meetings, energy = self.meetings, self.energy
        outbound_j, late_s = self.pricing.outbound(self.uas, meetings, flight_s)
        left_j = energy.remaining_j - energy.power_scale * (first_j + outbound_j + meetings.hold_j)
        margin_j = left_j - self.settings.uas.reserve_j - energy.power_scale * meetings.home_j
        safety_j = left_j - self._retreat_j
        flight_s = self.rows(flight_s) if flight_s.ndim > 1 else flight_s[None]
        return Prices(self.rows(margin_j), self.rows(safety_j), self.rows(late_s), flight_s)
