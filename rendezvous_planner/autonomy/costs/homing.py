"""What it costs to turn round, fly to a site and land: the sum behind every safety check."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rendezvous_planner.autonomy.costs.descent import climb_s
from rendezvous_planner.autonomy.costs.floor import Floor
from rendezvous_planner.autonomy.values import EnergyState, UasState
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.power import CLIMB_SHARE_PER_MPS, PowerModel
from rendezvous_planner.world.vectors import Array, lengths, split
from rendezvous_planner.world.wind import Wind

BRAKING_SHARE = 0.9  # of the acceleration limit; the rest is left for corrections


@dataclass(frozen=True, eq=False)
class WayHome:
    site_m: Array
    margin_j: float  # expected energy above the reserve, after landing there
    safe_margin_j: float  # above what the safety rule sets aside for that way: the floor, at least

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
    def __init__(self, mission: Mission, wind: Wind | None = None, *, loaded: bool) -> None:
        """By default in the stated wind."""
        self._settings, self._uas = mission.settings, mission.settings.uas
        wind = wind or Wind.stated(mission.settings)
        self.power = PowerModel.of(mission.settings, wind, loaded=loaded)
        self.floor = Floor.of(mission.settings)
        self._wind_error_mps = wind.doubt_mps

    def best_way(self, uas: UasState, energy: EnergyState, sites_m: Array) -> WayHome:
        """The site that leaves most in the worst case."""
        position_m, climb_j = uas.position_m, 0.0
        if up_s := climb_s(self._settings, uas.height_m):  # it keeps pace with the car meanwhile
            position_m = position_m + uas.velocity_mps * up_s
            climb_j = float(self.climb_j(uas.velocity_mps, up_s))
        sites = sites_m if len(sites_m) > 1 else sites_m[0]  # plain vectors are quicker
        trip = self.trip(position_m, uas.velocity_mps, sites)
        expected_j, needed_j = self.price_j(trip, energy, climb_j)
        best = needed_j.argmin()
        return WayHome(
            sites_m[best],
            energy.remaining_j - self._uas.reserve_j - expected_j.item(best),
            energy.remaining_j - needed_j.item(best),
        )

    def price_j(self, trip: Trip, energy: EnergyState, first_j: float = 0.0) -> tuple[Array, Array]:
        """What a trip is expected to cost, and what the safety rule sets aside for it."""
        modelled_j = first_j + self.expected_j(trip)
        worst_j = first_j + self._worst_j(trip) if self._wind_error_mps else modelled_j
        expected_j = energy.power_scale * modelled_j
        return expected_j, self.floor.needed_j(expected_j, energy.worst_power_scale * worst_j)

    def climb_j(self, velocity_mps: Array, duration_s: float) -> Array:
        lifting_w = self.power.hover_w * CLIMB_SHARE_PER_MPS * self._settings.handover.climb_mps
        return (self.power.power_w(velocity_mps) + lifting_w) * duration_s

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
        """In the likeliest wind, at the modelled power."""
        return self._energy_j(trip, trip.speed_mps, trip.cruise_w)

    def _worst_j(self, trip: Trip) -> Array:
        """In the worst wind, at the modelled power."""
        power, error_mps = self.power, self._wind_error_mps
        slowest_mps = np.minimum(trip.speed_mps, power.top_speed_mps(trip.direction, error_mps))
        air_mps = lengths(trip.direction * trip.speed_mps[..., None] - power.wind_mps) + error_mps
        worst_w = power.power_at_airspeed_w(np.minimum(air_mps, power.max_speed_mps))
        return self._energy_j(trip, slowest_mps, worst_w)

    def _energy_j(self, trip: Trip, speed_mps: Array, power_w: Array) -> Array:
        flight_s = np.maximum(trip.distance_m / speed_mps + trip.stop_s, trip.shortest_s)
        return power_w * (flight_s + self._uas.response_s) + trip.fixed_j


def all_sites_m(mission: Mission) -> Array:
    return np.unique(np.vstack((mission.abort_sites_m, mission.landing_site_m)), axis=0)
