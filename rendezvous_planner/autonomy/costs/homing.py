"""What it costs to turn round, fly to a site and land: the sum behind every safety check."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from rendezvous_planner.autonomy.costs.descent import climb_s
from rendezvous_planner.autonomy.costs.floor import Floor
from rendezvous_planner.autonomy.values import EnergyState, UasState
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.power import CLIMB_SHARE_PER_MPS, PowerModel
from rendezvous_planner.world.settings.aircraft import UasSettings
from rendezvous_planner.world.vectors import (
    Array,
    OneOrMany,
    as_complex,
    larger,
    smaller,
)
from rendezvous_planner.world.ways import Way
from rendezvous_planner.world.wind import Wind

_SPARED_BRAKING = 0.4  # of its time, by a pilot who touches the site and brakes in full
BRAKING_SHARE = 0.9  # of the acceleration limit; the rest is left for corrections


class WayHome(NamedTuple):
    site_m: Array
    margin_j: float  # expected energy above the reserve, after landing there
    safe_margin_j: float  # above what the safety rule sets aside for that way: the floor, at least

    @property
    def least_margin_j(self) -> float:
        """Before a commit, both must hold."""
        return min(self.margin_j, self.safe_margin_j)


class Trip(NamedTuple):
    tailwind_mps: OneOrMany
    distance_m: OneOrMany  # of the first leg
    speed_mps: OneOrMany
    airspeed_mps: OneOrMany
    stop_s: OneOrMany  # lost in braking at the site
    shortest_s: OneOrMany
    fixed_j: OneOrMany  # the turn's extra drag, and the landing
    way: Way


class Homing:
    """Its vectors are `east + north·j`, and may be one or many."""

    def __init__(self, mission: Mission, wind: Wind | None = None, *, loaded: bool) -> None:
        """By default in the stated wind."""
        self._settings, self._uas = mission.settings, mission.settings.uas
        wind = wind or Wind.stated(mission.settings)
        self.power = PowerModel.of(mission.settings, wind, loaded=loaded)
        self.floor, self._ways = Floor.of(mission.settings), mission.ways
        self._wind_error_mps = wind.doubt_mps

    def best_way(self, uas: UasState, energy: EnergyState, sites_m: Array) -> WayHome:
        """The site that leaves most in the worst case."""
        position_m, velocity_mps = as_complex(uas.position_m), as_complex(uas.velocity_mps)
        climb_j = 0.0
        if up_s := climb_s(self._settings, uas.height_m):  # it keeps pace with the car meanwhile
            position_m, climb_j = position_m + velocity_mps * up_s, self.climb_j(velocity_mps, up_s)
        best, expected_j, needed_j = -1, math.nan, math.nan
        for index, (east_m, north_m) in enumerate(sites_m.tolist()):
            trip = self.trip(self._ways.between(position_m, complex(east_m, north_m)), velocity_mps)
            prices_j = self.price_j(trip, energy, climb_j)
            if best < 0 or prices_j[1] < needed_j:
                best, expected_j, needed_j = index, float(prices_j[0]), float(prices_j[1])
        left_j = energy.remaining_j
        return WayHome(sites_m[best], left_j - self._uas.reserve_j - expected_j, left_j - needed_j)

    def price_j(
        self, trip: Trip, energy: EnergyState, first_j: float = 0.0
    ) -> tuple[OneOrMany, OneOrMany]:
        """What a trip is expected to cost, and what the safety rule sets aside for it."""
        modelled_j = first_j + self._energy_j(trip, 0.0)
        error_mps = self._wind_error_mps
        worst_j = first_j + self._energy_j(trip, error_mps) if error_mps else modelled_j
        expected_j = energy.power_scale * modelled_j
        return expected_j, self.floor.needed_j(expected_j, energy.worst_power_scale * worst_j)

    def climb_j(self, velocity_mps: OneOrMany, duration_s: float) -> OneOrMany:
        lifting_w = self.power.hover_w * CLIMB_SHARE_PER_MPS * self._settings.handover.climb_mps
        return (self.power.power_w(velocity_mps) + lifting_w) * duration_s

    def trip(self, way: Way, velocity_mps: OneOrMany) -> Trip:
        """Home at the cheapest speed."""
        power, accel_mps2, offset_m = self.power, self._uas.max_accel_mps2, way.first_m
        tailwind_mps, speed_mps, cruise_mps = power.cruise(offset_m)
        airspeed_mps = power.airspeed_mps(cruise_mps)

        # Turning takes time, so the straight leg in effect starts from where the turn drifts to.
        change_mps = velocity_mps - cruise_mps
        half_turn_s = abs(change_mps) / (2 * accel_mps2)
        distance_m = abs(offset_m - change_mps * half_turn_s)
        extra_w = power.drag * (power.airspeed_mps(velocity_mps) ** 2 - airspeed_mps**2)
        fixed_j = larger(extra_w, 0.0) * half_turn_s + self._uas.landing.energy_j
        # Close to the site there is no straight leg: brake, then hop back to it.
        half_brake_s = abs(velocity_mps) / (2 * accel_mps2)
        hop_m = abs(offset_m - velocity_mps * half_brake_s)
        shortest_s = 2 * (half_brake_s + (hop_m / (BRAKING_SHARE * accel_mps2)) ** 0.5)
        if way.onward_m is not None:
            shortest_s = shortest_s * (way.last_m == offset_m)
        stop_s = speed_mps / (2 * BRAKING_SHARE * accel_mps2)
        return Trip(
            tailwind_mps, distance_m, speed_mps, airspeed_mps, stop_s, shortest_s, fixed_j, way
        )

    def expected_j(self, trip: Trip) -> OneOrMany:
        """In the likeliest wind, at the modelled power."""
        return self._energy_j(trip, 0.0)

    def least_j(self, trip: Trip) -> OneOrMany:
        """The same with no allowances: no lag, and no braking but to the edge of the site."""
        slack_s = (
            self._uas.response_s + trip.stop_s * _SPARED_BRAKING + bends_s(trip.way, self._uas)
        )
        return self.expected_j(trip) - self.power.hover_w * slack_s

    def _pace(
        self, tailwind_mps: OneOrMany, speed_mps: OneOrMany, air_mps: OneOrMany, error_mps: float
    ) -> tuple[OneOrMany, OneOrMany]:
        """The speed and the power, in the worst wind within this error."""
        power = self.power
        if error_mps:
            speed_mps = smaller(speed_mps, power.top_speed_mps(tailwind_mps, error_mps))
            air_mps = smaller(air_mps + error_mps, power.max_speed_mps)
        return speed_mps, power.power_at_airspeed_w(air_mps)

    def _energy_j(self, trip: Trip, error_mps: float) -> OneOrMany:
        speed_mps, power_w = self._pace(
            trip.tailwind_mps, trip.speed_mps, trip.airspeed_mps, error_mps
        )
        flight_s = larger(trip.distance_m / speed_mps + trip.stop_s, trip.shortest_s)
        energy_j, way = power_w * (flight_s + self._uas.response_s) + trip.fixed_j, trip.way
        if way.onward_m is None:
            return energy_j
        tailwind_mps, speed_mps, cruise_mps = self.power.cruise(way.onward_m)
        air_mps = self.power.airspeed_mps(cruise_mps)
        speed_mps, onward_w = self._pace(tailwind_mps, speed_mps, air_mps, error_mps)
        bends_j = power_w * bends_s(way, self._uas)
        return energy_j + bends_j + way.onward(onward_w * abs(way.onward_m) / speed_mps)


def quickest_s(
    way: Way, power: PowerModel, settings: UasSettings, *, backwards: bool = False
) -> OneOrMany:
    """Along a way at top speed, with its bends but with no start and no stop."""

    def duration_s(leg_m: OneOrMany) -> OneOrMany:
        length_m = abs(leg_m)
        direction = leg_m * ((-1 if backwards else 1) / (length_m + 1e-9))
        return length_m / power.top_speed_mps(power.tailwind_mps(direction))

    if way.onward_m is None:
        return duration_s(way.first_m)
    return duration_s(way.first_m) + way.onward(duration_s(way.onward_m)) + bends_s(way, settings)


def bends_s(way: Way, settings: UasSettings) -> OneOrMany:
    """The time that its bends lose."""
    stop_s = settings.max_speed_mps / (BRAKING_SHARE * settings.max_accel_mps2)
    return way.stops * (stop_s + settings.response_s)


def all_sites_m(mission: Mission) -> Array:
    sites_m = (*mission.abort_sites_m.tolist(), mission.landing_site_m.tolist())
    return np.array(sorted(set(map(tuple, sites_m))))
