"""The cross-entropy search for the best rendezvous time on each open route."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rendezvous_planner.autonomy.costs.meetings import Meetings, Pricing
from rendezvous_planner.autonomy.driver.values import Forecast, RouteForecast
from rendezvous_planner.autonomy.values import (
    Candidate,
    EnergyState,
    UasState,
)
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.power import PowerModel
from rendezvous_planner.world.vectors import Array, lengths

_SOONEST_S = 1.0
# A narrow search is blind to a forecast that jumps, as it does when the car stops at a light,
# so this share of the samples is spread over the whole horizon.
_SCOUT_SHARE = 0.2
_MISS_PENALTY = 100.0  # a second of lateness weighs as much as this many seconds of hovering


@dataclass(frozen=True)
class _Gaussian:
    """The Gaussian from which one route's rendezvous times are drawn."""

    mean_s: float
    variance_s2: float


@dataclass(frozen=True, eq=False)
class _Samples:
    """Each array is (routes, samples)."""

    position_m: Array
    downside_m: Array
    energy_j: Array
    handover_j: Array
    miss_s: Array
    settling_s: Array


class Search:
    """For one car. It goes on from cycle to cycle."""

    def __init__(self, mission: Mission, rng: np.random.Generator) -> None:
        self._mission, self._settings, self._rng = mission, mission.settings.sampler, rng
        self._gaussians: dict[str, _Gaussian] = {}

    def round(
        self,
        pricing: Pricing,
        time_s: float,
        forecast: Forecast,
        uas: UasState,
        energy: EnergyState,
    ) -> tuple[Candidate, ...]:
        hover_w, power_scale = pricing.power.hover_w, energy.power_scale
        flight_s = self._draw(forecast, time_s)
        samples = self._price(pricing, forecast, uas, flight_s, time_s - forecast.issued_s)
        cost_j = samples.energy_j + _MISS_PENALTY * hover_w * samples.miss_s
        if self._settings.strategy == "hedged":
            cost_j += hover_w * samples.settling_s
        elites = cost_j.argsort(axis=1)[:, : self._settings.elites]
        found = []
        for index, each in enumerate(forecast.routes):
            search = self._narrowed(time_s, flight_s[index, elites[index]].tolist())
            self._gaussians[each.route] = search
            best = index, elites[index, 0]
            found.append(
                Candidate(
                    route=each.route,
                    probability=each.probability,
                    time_s=time_s + float(flight_s[best]),
                    position_m=samples.position_m[best].copy(),
                    downside_m=float(samples.downside_m[best]),
                    energy_j=power_scale * float(samples.energy_j[best]),
                    handover_j=power_scale * float(samples.handover_j[best]),
                    reachable=bool(samples.miss_s[best] == 0),
                    search_variance_s2=search.variance_s2,
                )
            )
        return tuple(found)

    def _draw(self, forecast: Forecast, time_s: float) -> Array:
        """Times from now, a row for each route."""
        settings, count = self._settings, len(forecast.routes)
        horizon_s = max(forecast.issued_s + forecast.horizons_s[-1] - time_s, _SOONEST_S)
        first = _Gaussian(time_s + settings.first_guess_s, settings.first_spread_s**2)
        searches = [self._gaussians.get(each.route, first) for each in forecast.routes]
        scouts = int(_SCOUT_SHARE * settings.samples)
        drawn_s = self._rng.standard_normal((count, settings.samples))
        drawn_s *= [[each.variance_s2**0.5] for each in searches]
        drawn_s += [[each.mean_s - time_s] for each in searches]
        # Squaring sends more scouts to the near future, where the detail matters.
        strata = (np.arange(scouts) + self._rng.random()) / scouts
        drawn_s[:, :scouts] = _SOONEST_S + (horizon_s - _SOONEST_S) * strata**2
        return np.minimum(np.maximum(drawn_s, _SOONEST_S), horizon_s)

    def _narrowed(self, time_s: float, elites_s: list[float]) -> _Gaussian:
        mean_s = sum(elites_s) / len(elites_s)
        variance_s2 = sum((each_s - mean_s) ** 2 for each_s in elites_s) / len(elites_s)
        return _Gaussian(time_s + mean_s, variance_s2 + self._settings.lambda_s2)

    def _price(
        self, pricing: Pricing, forecast: Forecast, uas: UasState, flight_s: Array, age_s: float
    ) -> _Samples:
        looked_up_m = np.array(
            [
                self._progress_m(each, forecast.horizons_s, ahead_s)
                for each, ahead_s in zip(forecast.routes, flight_s + age_s, strict=True)
            ]
        )
        median_m, *band_m, second_later_m = looked_up_m.swapaxes(0, 1)
        meetings = pricing.meetings(forecast, median_m, second_later_m - median_m, band_m)
        outbound_j, late_s = pricing.outbound(uas, meetings, flight_s)

        range_m, downside_m = _range_and_downside_m(meetings, uas.position_m)
        home_m, home_downside_m = _range_and_downside_m(meetings, self._mission.landing_site_m)
        downside_j = _stretch_j(pricing.power, range_m, downside_m, flight_s)
        downside_j += home_downside_m * _cheapest_j_per_m(pricing.empty_power)
        legs_j = pricing.power.power_w((meetings.position_m - uas.position_m) / flight_s[..., None])
        legs_j = legs_j * flight_s + home_m * _cheapest_j_per_m(pricing.empty_power)
        energy_j = outbound_j + meetings.hold_j + meetings.home_j
        return _Samples(
            position_m=meetings.position_m,
            downside_m=downside_m,
            energy_j=energy_j + downside_j,
            handover_j=np.maximum(energy_j - legs_j, meetings.hold_j),
            miss_s=late_s + meetings.obstacle_s,
            settling_s=pricing.settling_s(meetings),
        )

    def _progress_m(
        self, on_route: RouteForecast, horizons_s: Array, ahead_s: Array
    ) -> list[Array]:
        """At each time: the median, the band's two ends, and the median one second later."""
        half = self._settings.band / 2
        curves_m = [on_route.quantile_m(level) for level in (0.5, 0.5 - half, 0.5 + half)]
        at_times_m = [np.interp(ahead_s, horizons_s, curve_m) for curve_m in curves_m]
        return [*at_times_m, np.interp(ahead_s + 1.0, horizons_s, curves_m[0])]


def _stretch_j(power: PowerModel, range_m: Array, extra_m: Array, flight_s: Array) -> Array:
    """The cost of a longer way out: faster in the same time, or at top speed for longer."""
    longer_s = np.maximum(flight_s, (range_m + extra_m) / power.max_speed_mps)
    longer_j = power.power_at_airspeed_w((range_m + extra_m) / longer_s) * longer_s
    return np.maximum(longer_j - power.power_at_airspeed_w(range_m / flight_s) * flight_s, 0.0)


def _range_and_downside_m(meetings: Meetings, point_m: Array) -> tuple[Array, Array]:
    """The range to the median car, and how much further the band's worse end is."""
    range_m = lengths(meetings.position_m - point_m)
    return range_m, np.maximum(lengths(meetings.band_m - point_m).max(axis=1) - range_m, 0.0)


def _cheapest_j_per_m(power: PowerModel) -> float:
    speed_mps = min(power.thrifty_speed_mps, power.max_speed_mps)
    return (power.hover_w + power.drag * speed_mps**2) / speed_mps
