"""The cross-entropy search for the best rendezvous time on each open route."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rendezvous_planner.autonomy.costs.meetings import Meetings, Pricing
from rendezvous_planner.autonomy.driver.values import LEVELS, Forecast
from rendezvous_planner.autonomy.values import (
    Candidate,
    EnergyState,
    UasState,
)
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.power import PowerModel
from rendezvous_planner.world.vectors import Array, as_complex, from_complex

_SOONEST_S = 1.0
_NOW_AND_NEXT_S = np.array((0.0, 1.0))[:, None, None]
# A narrow search is blind to a forecast that jumps, as it does when the car stops at a light,
# so this share of the samples is spread over the whole horizon.
_SCOUT_SHARE = 0.2
_MISS_PENALTY = 100.0  # a second of lateness weighs as much as this many seconds of hovering


class _Gaussian(NamedTuple):
    """The Gaussian from which one route's rendezvous times are drawn."""

    mean_s: float
    variance_s2: float


class _Samples(NamedTuple):
    """Each array is (routes, samples)."""

    meetings: Meetings
    downside_m: Array
    plain_j: Array  # there, hand over and land
    energy_j: Array  # with the downside range added
    miss_s: Array


class Search:
    """For one car. It goes on from cycle to cycle."""

    def __init__(self, mission: Mission, rng: np.random.Generator) -> None:
        self._mission, self._settings, self._rng = mission, mission.settings.sampler, rng
        self._gaussians: dict[str, _Gaussian] = {}
        self._scouts = np.arange(float(int(_SCOUT_SHARE * self._settings.samples)))
        # Times a forecast's quantiles, this gives its median and the band's two ends.
        levels = 0.5 + self._settings.band / 2 * np.array((0, -1, 1))
        self._mix = np.array([np.interp(levels, LEVELS, each) for each in np.eye(len(LEVELS))]).T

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
            cost_j += hover_w * pricing.settling_s(samples.meetings)
        elites = cost_j.argsort(axis=1)[:, : self._settings.elites]
        found = []
        for index, each in enumerate(forecast.routes):
            search = self._narrowed(time_s, flight_s[index].take(elites[index]).tolist())
            self._gaussians[each.route] = search
            best = index, elites.item(index, 0)
            place_m, best_s = samples.meetings.position_m.item(best), flight_s.item(best)
            in_no_leg_j = samples.plain_j.item(best) - _legs_j(pricing, uas, place_m, best_s)
            found.append(
                Candidate(
                    route=each.route,
                    probability=each.probability,
                    time_s=time_s + best_s,
                    position_m=from_complex(place_m),
                    downside_m=samples.downside_m.item(best),
                    energy_j=power_scale * samples.energy_j.item(best),
                    handover_j=power_scale * max(in_no_leg_j, samples.meetings.hold_j.item(best)),
                    reachable=samples.miss_s.item(best) == 0,
                    search_variance_s2=search.variance_s2,
                )
            )
        return tuple(found)

    def _draw(self, forecast: Forecast, time_s: float) -> Array:
        """Times from now, a row for each route."""
        settings, count = self._settings, len(forecast.routes)
        horizon_s = max(forecast.issued_s + forecast.horizons_s.item(-1) - time_s, _SOONEST_S)
        first = _Gaussian(time_s + settings.first_guess_s, settings.first_spread_s**2)
        searches = (self._gaussians.get(each.route, first) for each in forecast.routes)
        drawn_s = np.empty((count, settings.samples))
        for row_s, each in zip(drawn_s, searches, strict=True):
            row_s[:] = self._rng.normal(each.mean_s - time_s, each.variance_s2**0.5, len(row_s))
        # Squaring sends more scouts to the near future, where the detail matters.
        scouts, strata = len(self._scouts), self._scouts + self._rng.random()
        step_s = (horizon_s - _SOONEST_S) / max(scouts, 1) ** 2
        drawn_s[:, :scouts] = _SOONEST_S + step_s * strata * strata
        return np.minimum(np.maximum(drawn_s, _SOONEST_S), horizon_s)

    def _narrowed(self, time_s: float, elites_s: list[float]) -> _Gaussian:
        mean_s = sum(elites_s) / len(elites_s)
        variance_s2 = sum((each_s - mean_s) ** 2 for each_s in elites_s) / len(elites_s)
        return _Gaussian(time_s + mean_s, variance_s2 + self._settings.lambda_s2)

    def _price(
        self, pricing: Pricing, forecast: Forecast, uas: UasState, flight_s: Array, age_s: float
    ) -> _Samples:
        median_m, *band_m, second_later_m = self._progress_m(forecast, flight_s + age_s)
        meetings = pricing.meetings(forecast, median_m, second_later_m - median_m, band_m)
        outbound_j, late_s = pricing.outbound(uas, meetings, flight_s)
        plain_j = outbound_j + meetings.hold_j + meetings.home_j

        range_m, furthest_m = _range_and_furthest_m(meetings, as_complex(uas.position_m))
        home_m, furthest_home_m = _range_and_furthest_m(meetings, pricing.landing_site_m)
        energy_j = plain_j + _stretch_j(pricing.power, range_m, furthest_m, flight_s)
        energy_j += (furthest_home_m - home_m) * _cheapest_j_per_m(pricing.empty_power)
        miss_s = late_s + meetings.obstacle_s
        return _Samples(meetings, furthest_m - range_m, plain_j, energy_j, miss_s)

    def _progress_m(self, forecast: Forecast, ahead_s: Array) -> list[Array]:
        """At each time: the median, the band's two ends, and the median one second later."""
        # The routes' curves are laid end to end in time, so that one look-up serves all.
        last_s = forecast.horizons_s.item(-1)
        shifts_s = np.array([[index * (last_s + 1.0)] for index in range(len(ahead_s))])
        curves_m = self._mix.dot(np.concatenate([each.progress_m for each in forecast.routes], 1))
        knots_s = (forecast.horizons_s + shifts_s).ravel()
        both_s = np.minimum(np.maximum(ahead_s + _NOW_AND_NEXT_S, 0.0), last_s) + shifts_s
        median_m, then_s = np.interp(both_s, knots_s, curves_m[0]), both_s[0]
        band_m = np.interp(then_s, knots_s, curves_m[1]), np.interp(then_s, knots_s, curves_m[2])
        return [median_m[0], *band_m, median_m[1]]


def _legs_j(pricing: Pricing, uas: UasState, place_m: complex, flight_s: float) -> float:
    """Straight out and straight home."""
    out_j = pricing.power.leg_j(place_m - as_complex(uas.position_m), flight_s)
    return out_j + abs(pricing.landing_site_m - place_m) * _cheapest_j_per_m(pricing.empty_power)


def _stretch_j(power: PowerModel, range_m: Array, longer_m: Array, flight_s: Array) -> Array:
    """The cost of a longer way out: faster in the same time, or at top speed for longer."""
    longer_s = np.maximum(flight_s, longer_m / power.max_speed_mps)
    more_air = longer_m * longer_m / longer_s - range_m * range_m / flight_s
    return np.maximum(power.hover_w * (longer_s - flight_s) + power.drag * more_air, 0.0)


def _range_and_furthest_m(meetings: Meetings, point_m: complex) -> tuple[Array, Array]:
    """The range to the median car, and to the band's worse end if that is further."""
    range_m, ends_m = abs(meetings.position_m - point_m), abs(meetings.band_m - point_m)
    return range_m, np.maximum(np.maximum(ends_m[0], ends_m[1]), range_m)


def _cheapest_j_per_m(power: PowerModel) -> float:
    speed_mps = min(power.thrifty_speed_mps, power.max_speed_mps)
    return (power.hover_w + power.drag * speed_mps**2) / speed_mps
