"""What it costs to turn round, fly to a site and land: the sum behind every safety check."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rendezvous_planner.planning.data import EnergyState, UasState
from rendezvous_planner.planning.guidance import BRAKING_SHARE
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.power import PowerModel
from rendezvous_planner.world.vectors import Array, lengths, split

_SETTLING_RESPONSES = 1.0  # coming to rest over a site takes this many response times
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


class Homing:
    def __init__(self, mission: Mission, *, loaded: bool) -> None:
        self.power = PowerModel.of(mission.settings, loaded=loaded)
        self._uas = mission.settings.uas
        self._wind_error_mps = mission.settings.wind_doubt_mps
        full_power_w = float(self.power.power_at_airspeed_w(self._uas.max_speed_mps))
        self._buffer_j = _GAUGE_SHARE * self._uas.energy_j + _REACTION_S * full_power_w

    def best_way(self, uas: UasState, energy: EnergyState, sites_m: Array) -> WayHome:
        """The site that leaves most in the worst case."""
        expected_j, worst_j = self.costs_j(uas.position_m, uas.velocity_mps, sites_m)
        best = worst_j.argmin()
        spendable_j = energy.remaining_j - self._uas.reserve_j
        return WayHome(
            sites_m[best],
            float(spendable_j - energy.power_scale * expected_j[best]),
            float(energy.remaining_j - energy.worst_power_scale * worst_j[best]),
        )

    def costs_j(self, position_m: Array, velocity_mps: Array, site_m: Array) -> tuple[Array, Array]:
        """Modelled energy at the cheapest speed: expected, and in the worst wind with a buffer."""
        power, accel_mps2, error_mps = self.power, self._uas.max_accel_mps2, self._wind_error_mps
        offset_m = site_m - position_m
        _, direction = split(offset_m)
        speed_mps = power.cheapest_speed_mps(direction)
        cruise_mps = direction * speed_mps[..., None]

        # Turning takes time, so the straight leg in effect starts from where the turn drifts to.
        change_mps = velocity_mps - cruise_mps
        turn_s = lengths(change_mps) / accel_mps2
        distance_m = lengths(offset_m - change_mps * (turn_s / 2)[..., None])
        stop_s = speed_mps / (2 * BRAKING_SHARE * accel_mps2)
        # Close to the site there is no straight leg: brake, then hop back to it.
        brake_s = lengths(velocity_mps) / accel_mps2
        hop_m = lengths(offset_m - velocity_mps * (brake_s / 2)[..., None])
        near_s = brake_s + 2 * np.sqrt(hop_m / (BRAKING_SHARE * accel_mps2))

        def flight_s(leg_mps: Array) -> Array:
            settling_s = _SETTLING_RESPONSES * self._uas.response_s
            return np.maximum(distance_m / leg_mps + stop_s, near_s) + settling_s

        cruise_w = power.power_w(cruise_mps)
        turn_j = np.maximum(power.power_w(velocity_mps) - cruise_w, 0.0) * turn_s / 2
        fixed_j = turn_j + self._uas.landing.energy_j
        expected_j = cruise_w * flight_s(speed_mps) + fixed_j

        slowest_mps = np.minimum(speed_mps, power.top_speed_mps(direction, error_mps))
        airspeed_mps = lengths(cruise_mps - power.wind_mps) + error_mps
        worst_w = power.power_at_airspeed_w(np.minimum(airspeed_mps, power.max_speed_mps))
        worst_j = worst_w * flight_s(slowest_mps) + fixed_j
        return expected_j, worst_j + self._buffer_j


def all_sites_m(mission: Mission) -> Array:
    return np.unique(np.vstack((mission.abort_sites_m, mission.landing_site_m)), axis=0)
