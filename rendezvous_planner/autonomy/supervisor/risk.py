"""The energy margin in each of the forecast's futures, and the risk that follows from them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rendezvous_planner.autonomy.costs.meetings import Meetings, Pricing
from rendezvous_planner.autonomy.driver.values import LEVEL_SHARES, Forecast
from rendezvous_planner.autonomy.values import EnergyState, RiskAssessment, RouteRisk, UasState
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import Array
from rendezvous_planner.world.wind import Wind

_WAITS_S = np.array([0.0, 45.0, 12.0, 3.0])  # leaving now, and the later departures it must beat
_LOST_CHASE_SHARE = 0.05  # of the battery: keeps a lost car a bad case when there is no reserve
_FAILURE_BATTERIES = 2.0  # in choosing when to leave, a lost delivery costs this many batteries


def worst_share_mean(values: Array, shares: Array, gamma: float) -> Array:
    """CVaR: along the last axis, the mean of the lowest `gamma` of a weighted distribution."""
    order = np.argsort(values, axis=-1)
    ordered_shares = shares[order]
    below = np.cumsum(ordered_shares, axis=-1) - ordered_shares
    counted = np.minimum(np.maximum(gamma - below, 0.0), ordered_shares)
    return (np.take_along_axis(values, order, axis=-1) * counted).sum(axis=-1) / gamma


@dataclass(frozen=True, eq=False)
class _Futures:
    """Every possible meeting: arrays of (route, quantile, horizon)."""

    ahead_s: Array
    meetings: Meetings
    retreat_j: Array | float  # what the safety rule sets aside


class RiskModel:
    def __init__(self, mission: Mission, wind: Wind | None = None) -> None:
        self._mission = mission
        self._risk = mission.settings.risk
        self._uas = mission.settings.uas
        self._pricing = Pricing(mission, wind)

    def assess(
        self, time_s: float, forecast: Forecast, uas: UasState, energy: EnergyState, airborne: bool
    ) -> RiskAssessment:
        """The risk of going for the car now."""
        futures = self._futures(time_s, forecast, energy, 0.0)
        margins_j = self._margins_j(forecast, futures, uas, energy, airborne, 0.0)
        risks_j, chances = self.risks_and_chances(margins_j)
        routes = tuple(
            RouteRisk(each.route, each.probability, float(risk_j), float(best_j), float(chance))
            for each, risk_j, best_j, chance in zip(
                forecast.routes, risks_j, margins_j.max(axis=1), chances, strict=True
            )
        )
        return RiskAssessment(
            time_s, max((each.risk_j for each in routes), default=math.nan), routes
        )

    def wait_worth_s(
        self,
        time_s: float,
        forecast: Forecast,
        uas: UasState,
        energy: EnergyState,
        least_saving_j: float,
    ) -> float:
        """The longest wait that promises that saving, counting failures as dear; 0 if none does."""
        probabilities = np.array([each.probability for each in forecast.routes])
        failure_j = -_FAILURE_BATTERIES * self._uas.energy_j
        expected_j = (
            probabilities
            @ np.where(each_j >= -self._risk.kappa_j, each_j, failure_j)
            @ LEVEL_SHARES
            for each_j in self.margins_after_waits_j(time_s, forecast, uas, energy, _WAITS_S)
        )
        now_j = next(expected_j) + least_saving_j
        later = zip(_WAITS_S[1:].tolist(), expected_j, strict=True)
        return next((wait_s for wait_s, later_j in later if later_j > now_j), 0.0)

    def margins_after_waits_j(
        self, time_s: float, forecast: Forecast, uas: UasState, energy: EnergyState, waits_s: Array
    ) -> Iterator[Array]:
        """The margins, by route and quantile, of a take-off after each wait in turn."""
        futures = self._futures(time_s, forecast, energy, waits_s.max())
        return (self._margins_j(forecast, futures, uas, energy, False, each) for each in waits_s)

    def risks_and_chances(self, margins_j: Array) -> tuple[Array, Array]:
        """For each route, from its margins by quantile."""
        # A car that cannot be caught is the worst case: the chase takes the reserve, and more.
        lost_j = -(self._uas.reserve_j + _LOST_CHASE_SHARE * self._uas.energy_j)
        worst_j = margins_j.min(axis=1, where=margins_j > -np.inf, initial=lost_j, keepdims=True)
        risks_j = -worst_share_mean(np.maximum(margins_j, worst_j), LEVEL_SHARES, self._risk.gamma)
        return risks_j, np.where(margins_j >= -self._risk.kappa_j, LEVEL_SHARES, 0.0).sum(axis=1)

    def _futures(
        self, time_s: float, forecast: Forecast, energy: EnergyState, wait_s: float
    ) -> _Futures | None:
        ahead_s = forecast.issued_s + forecast.horizons_s[:-1] - time_s
        endurance_s = energy.remaining_j / (energy.power_scale * self._uas.power.loaded.hover_w)
        latest_s = wait_s + self._uas.takeoff.duration_s + endurance_s
        columns = np.flatnonzero((ahead_s > 0) & (ahead_s <= latest_s))
        if not (forecast.routes and len(columns)):
            return None
        every_m = np.array([each.progress_m for each in forecast.routes])
        progress_m = every_m[..., columns]
        speed_mps = (every_m[..., columns + 1] - progress_m) / np.diff(forecast.horizons_s)[columns]
        meetings = self._pricing.meetings(forecast, progress_m, speed_mps)
        retreat_j: Array | float = 0.0
        if not self._risk.allow_stranding:
            # By the meeting the battery will have shown the true power.
            known = EnergyState(energy.remaining_j, energy.power_scale, energy.power_scale)
            retreat_j = self._pricing.retreat_j(meetings, known) / energy.power_scale
        return _Futures(ahead_s[columns], meetings, retreat_j)

    def _margins_j(
        self,
        forecast: Forecast,
        futures: _Futures | None,
        uas: UasState,
        energy: EnergyState,
        airborne: bool,
        wait_s: float,
    ) -> Array:
        """For each route and quantile, the margin of the cheapest meeting, or minus infinity."""
        if futures is None:
            return np.full((len(forecast.routes), len(LEVEL_SHARES)), -np.inf)
        takeoff, meetings = self._uas.takeoff, futures.meetings
        flight_s = futures.ahead_s - (0.0 if airborne else wait_s + takeoff.duration_s)
        outbound_j, late_s = self._pricing.outbound(uas, meetings, flight_s)
        spent_j = outbound_j + meetings.hold_j + (0.0 if airborne else takeoff.energy_j)
        available_j = energy.remaining_j / energy.power_scale
        possible = (late_s + meetings.obstacle_s == 0) & (
            spent_j + futures.retreat_j <= available_j
        )
        cheapest_j = np.where(possible, spent_j + meetings.home_j, np.inf).min(axis=-1)
        return energy.remaining_j - self._uas.reserve_j - energy.power_scale * cheapest_j
