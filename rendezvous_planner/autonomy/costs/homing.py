"""What it costs to turn round, fly to a site and land: the sum behind every safety check."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rendezvous_planner.autonomy.values import EnergyState, UasState
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.power import PowerModel
from rendezvous_planner.world.vectors import Array, lengths, split

BRAKING_SHARE = 0.9  # of the acceleration limit; the rest is left for corrections

_GAUGE_SHARE = 0.01  # autopilots report the battery in steps of one percent
_REACTION_S = 0.5  # from the last check that passed to the first setpoint for home


@dataclass(frozen=True, eq=False)
class WayHome:
    site_m: Array
    margin_j: float  # expected energy above the reserve, after landing there
    safe_margin_j: float  # energy left in the worst wind and at the worst power: the safety rule

    @property
    def least_margin_j(self) -> float:
        """Before a commit, both must hold."""
        return min(self.margin_j, self.safe_margin_j)


@dataclass(frozen=True, eq=False)
class Trip:
    direction: Array
    distance_m: Array  # of the straight leg
    speed_mps: Array
    cruise_w: Array
    stop_s: Array  # lost in braking at the site
    shortest_s: Array
    fixed_j: Array  # the turn's extra drag, and the landing


class Homing:
    def __init__(self, mission: Mission, *, loaded: bool) -> None:
        self.power = PowerModel.of(mission.settings, loaded=loaded)
        self._uas = mission.settings.uas
        self._wind_error_mps = mission.settings.wind_doubt_mps
        full_power_w = float(self.power.power_at_airspeed_w(self._uas.max_speed_mps))
        self._buffer_j = _GAUGE_SHARE * self._uas.energy_j + _REACTION_S * full_power_w

    def best_way(self, uas: UasState, energy: EnergyState, sites_m: Array) -> WayHome:
        """The site that leaves most in the worst case."""
        sites = sites_m if len(sites_m) > 1 else sites_m[0]  # plain vectors are quicker
        trip = self.trip(uas.position_m, uas.velocity_mps, sites)
        worst_j = self.worst_j(trip)
        best = worst_j.argmin()
        spendable_j = energy.remaining_j - self._uas.reserve_j
        return WayHome(
            sites_m[best],
            spendable_j - energy.power_scale * self.expected_j(trip).item(best),
            energy.remaining_j - energy.worst_power_scale * worst_j.item(best),
        )

    def trip(self, position_m: Array, velocity_mps: Array, site_m: Array) -> Trip:
        """Home at the cheapest speed. The arguments broadcast."""
        power, accel_mps2 = self.power, self._uas.max_accel_mps2
        offset_m = site_m - position_m
        _, direction = split(offset_m)
        speed_mps = power.cheapest_speed_mps(direction)
        cruise_mps = direction * speed_mps[..., None]
        cruise_w = power.power_w(cruise_mps)

        # Turning takes time, so the straight leg in effect starts from where the turn drifts to.
        change_mps = velocity_mps - cruise_mps
        half_turn_s = lengths(change_mps) / (2 * accel_mps2)
        turn_j = np.maximum(power.power_w(velocity_mps) - cruise_w, 0.0) * half_turn_s
        # Close to the site there is no straight leg: brake, then hop back to it.
        half_brake_s = lengths(velocity_mps) / (2 * accel_mps2)
        hop_m = lengths(offset_m - velocity_mps * half_brake_s[..., None])
        return Trip(
            direction=direction,
            distance_m=lengths(offset_m - change_mps * half_turn_s[..., None]),
            speed_mps=speed_mps,
            cruise_w=cruise_w,
            stop_s=speed_mps / (2 * BRAKING_SHARE * accel_mps2),
            shortest_s=2 * (half_brake_s + np.sqrt(hop_m / (BRAKING_SHARE * accel_mps2))),
            fixed_j=turn_j + self._uas.landing.energy_j,
        )

    def expected_j(self, trip: Trip) -> Array:
        """In the stated wind, at the modelled power."""
        return self._energy_j(trip, trip.speed_mps, trip.cruise_w)

    def worst_j(self, trip: Trip) -> Array:
        """In the worst wind, at the modelled power, with a buffer."""
        power, error_mps = self.power, self._wind_error_mps
        if not error_mps:
            return self.expected_j(trip) + self._buffer_j
        slowest_mps = np.minimum(trip.speed_mps, power.top_speed_mps(trip.direction, error_mps))
        air_mps = lengths(trip.direction * trip.speed_mps[..., None] - power.wind_mps) + error_mps
        worst_w = power.power_at_airspeed_w(np.minimum(air_mps, power.max_speed_mps))
        return self._energy_j(trip, slowest_mps, worst_w) + self._buffer_j

    def _energy_j(self, trip: Trip, speed_mps: Array, power_w: Array) -> Array:
        flight_s = np.maximum(trip.distance_m / speed_mps + trip.stop_s, trip.shortest_s)
        return power_w * (flight_s + self._uas.response_s) + trip.fixed_j


def all_sites_m(mission: Mission) -> Array:
    return np.unique(np.vstack((mission.abort_sites_m, mission.landing_site_m)), axis=0)
