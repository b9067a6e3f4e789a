"""Prices possible meetings with the car, many at once, for the sampler and for the risk."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rendezvous_planner.planning.data import UasState
from rendezvous_planner.planning.homing import Homing, all_sites_m
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.route import Route
from rendezvous_planner.world.vectors import Array, dots, lengths, split

_SETTLING_S = 1.0  # from reaching the car to being steady inside the handover's limits
_FENCE_ROOM_M = 3.0
_SHORTEST_FLIGHT_S = 0.5


@dataclass(frozen=True, eq=False)
class Meetings:
    """Where the car would be met, in arrays of any one shape."""

    position_m: Array
    velocity_mps: Array
    road_left_m: Array

    @classmethod
    def on(cls, route: Route, progress_m: Array, speed_mps: Array) -> Meetings:
        velocity_mps = route.direction_at(progress_m) * speed_mps[..., None]
        return cls(route.point_at(progress_m), velocity_mps, route.length_m - progress_m)

    @classmethod
    def joined(cls, each_route: list[Meetings]) -> Meetings:
        """One more axis in front, so that all routes are priced in one pass."""
        return cls(
            np.array([each.position_m for each in each_route]),
            np.array([each.velocity_mps for each in each_route]),
            np.array([each.road_left_m for each in each_route]),
        )


@dataclass(frozen=True, eq=False)
class Handovers:
    """The modelled cost of each meeting from the moment of arrival, whatever the way there."""

    hold_j: Array
    home_j: Array  # empty, to the landing site
    end_m: Array  # where the hold ends
    obstacle_s: Array  # zero if the handover can be flown; otherwise, roughly how far off it is


class Pricing:
    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._uas = mission.settings.uas
        self._loaded = Homing(mission, loaded=True)
        self._empty = Homing(mission, loaded=False)
        self._sites_m = all_sites_m(mission)
        self._hold_s = mission.settings.handover.hold_s + _SETTLING_S

    def handovers(self, meetings: Meetings) -> Handovers:
        power, velocity_mps = self._loaded.power, meetings.velocity_mps
        end_m = meetings.position_m + velocity_mps * self._hold_s
        home_j, _ = self._empty.costs_j(end_m, velocity_mps, self._mission.landing_site_m)
        too_fast_mps = np.maximum(power.excess_speed_mps(velocity_mps), 0.0)
        road_ends = meetings.road_left_m <= lengths(velocity_mps) * self._hold_s + 1.0
        obstacle_s = (too_fast_mps + road_ends) * self._hold_s
        if self._mission.fence:
            clearance_m = self._mission.fence.clearance_m(np.array((meetings.position_m, end_m)))
            outside_m = np.maximum(_FENCE_ROOM_M - clearance_m.min(axis=0), 0.0)
            obstacle_s = obstacle_s + outside_m / power.max_speed_mps
        return Handovers(power.power_w(velocity_mps) * self._hold_s, home_j, end_m, obstacle_s)

    def retreat_j(self, meetings: Meetings, handovers: Handovers) -> Array:
        """The worst cost of bringing the parcel to a site if the handover fails at its end."""
        each_site_j = [
            self._loaded.costs_j(handovers.end_m, meetings.velocity_mps, site_m)[1]
            for site_m in self._sites_m
        ]
        return np.min(each_site_j, axis=0)

    def outbound(self, uas: UasState, meetings: Meetings, flight_s: Array) -> tuple[Array, Array]:
        """The modelled energy of flying to each meeting in this time, and how late it would be."""
        power, accel_mps2 = self._loaded.power, self._uas.max_accel_mps2
        too_soon_s = _SHORTEST_FLIGHT_S - flight_s
        flight_s = np.maximum(flight_s, _SHORTEST_FLIGHT_S)
        distance_m, direction = split(meetings.position_m - uas.position_m)
        top_mps = power.top_speed_mps(direction)
        mean_mps = direction * np.minimum(distance_m / flight_s, top_mps)[..., None]

        # Getting up to speed, and then matching the car, both lose ground along the leg.
        first_mps, last_mps = mean_mps - uas.velocity_mps, mean_mps - meetings.velocity_mps
        first_s, last_s = lengths(first_mps) / accel_mps2, lengths(last_mps) / accel_mps2
        lost_m = (first_s * dots(first_mps, direction) + last_s * dots(last_mps, direction)) / 2
        needed_s = np.maximum((distance_m + lost_m) / top_mps, first_s + last_s)
        late_s = np.maximum(np.maximum(needed_s - flight_s, too_soon_s), 0.0)

        cruise_w = power.power_w(mean_mps)
        matching_j = np.maximum(power.power_w(meetings.velocity_mps) - cruise_w, 0.0) * last_s / 2
        return cruise_w * flight_s + matching_j, late_s
