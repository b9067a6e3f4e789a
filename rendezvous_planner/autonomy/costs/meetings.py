"""Prices possible meetings with the car, many at once, for the sampler and for the risk."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from rendezvous_planner.autonomy.costs.descent import climb_s, descent_s
from rendezvous_planner.autonomy.costs.homing import Homing, all_sites_m, quickest_s
from rendezvous_planner.autonomy.costs.lanes import lanes_of
from rendezvous_planner.autonomy.driver.values import Forecast
from rendezvous_planner.autonomy.values import EnergyState, UasState
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.route import Route
from rendezvous_planner.world.settings.mission import MissionSettings
from rendezvous_planner.world.vectors import Array, OneOrMany, as_complex, as_complexes
from rendezvous_planner.world.wind import Wind

_SETTLING_S = 1.0  # from reaching the car to being steady inside the handover's limits
_ROOM_M = 3.0  # from the fence, a zone or a roof
_SHORTEST_FLIGHT_S = 0.5
_TOLERANCE_SHARE = 0.6  # of the handover's limits, which a meeting may use up

# The mean wait for a hold to take, once the car is in reach; docs/risk.md says how it was fitted.
_LEAST_WAIT_S = 0.4
_WAIT_FOR_EACH_MPS_S, _WAIT_FOR_EACH_MPS2_S = 0.04, 1.5
_FITTED_AT_MPS = 2.0  # the limit on relative speed, under which those two grow
_WAIT_AT_TOP_SPEED_S, _HEADROOM_MPS = 15.0, 1.5
_UNSURE_WAIT_S = 60.0


class Meetings(NamedTuple):
    """Where the car would be met, and what follows from there.

    The first axis is the route, and vectors are `east + north·j`.
    """

    routes: tuple[Route, ...]
    progress_m: Array
    position_m: OneOrMany
    velocity_mps: OneOrMany
    speed_mps: Array
    excess_mps: Array  # over the aircraft's limit
    following_w: Array  # the power of keeping pace
    band_m: OneOrMany  # other positions that the car may have then, on an axis before the route
    end_progress_m: Array
    end_m: OneOrMany  # where the aircraft leaves the car
    end_velocity_mps: OneOrMany
    turn_mps: Array  # by which the velocity has changed by then
    hold_j: Array  # modelled, like every energy here
    home_j: Array  # empty, to the landing site
    obstacle_s: Array  # zero if the handover can be flown; otherwise, roughly how far off it is


def stay_s(settings: MissionSettings) -> float:
    """From reaching the car to the release, when nothing holds it up."""
    return (
        _SETTLING_S
        + descent_s(settings)
        + settings.handover.hold_s
        + settings.handover.release_delay_s
    )


class Pricing:
    def __init__(
        self, mission: Mission, wind: Wind | None = None, sure_speed_mps: float = math.inf
    ) -> None:
        """Over a car that is faster than `sure_speed_mps`, a release is seldom sure enough."""
        self.mission, self.sure_speed_mps = mission, sure_speed_mps
        self._uas = mission.settings.uas
        self._loaded = Homing(mission, wind, loaded=True)
        self._empty = Homing(mission, wind, loaded=mission.settings.gripper.proof == "none")
        self.power, self.empty_power = self._loaded.power, self._empty.power
        self._sites_m = as_complexes(all_sites_m(mission)).tolist()
        self.landing_site_m = as_complex(mission.landing_site_m)
        self._routes = {route.name: route for route in mission.routes}
        handover = mission.settings.handover
        self._hold_s = stay_s(mission.settings)
        self._climb_s = climb_s(mission.settings, handover.height_m)
        self._near_m = _TOLERANCE_SHARE * handover.radius_m
        self._slip_mps = _TOLERANCE_SHARE * handover.relative_speed_mps
        # The aircraft trails a turning car, so it can follow with only part of its acceleration.
        self._sharpest_turn_mps = self._slip_mps + self._uas.max_accel_mps2 * self._hold_s / 4

    def meetings(
        self, forecast: Forecast, progress_m: Array, speed_mps: Array, band_m: Sequence[Array] = ()
    ) -> Meetings:
        """`band_m` is other progress that the car may have made by the same times."""
        power, empty, ways = self.power, self._empty, self.mission.ways
        routes = tuple(self._routes[each.route] for each in forecast.routes)
        lanes = lanes_of(routes)
        is_heard = forecast.is_heard(self.mission.settings.driver.fix_timeout_s)
        end_m = left_m = progress_m + speed_mps * self._hold_s
        places_m, directions = lanes.at(
            np.array((progress_m, end_m, *band_m)), lanes.beside_m(forecast) if is_heard else 0.0
        )
        velocity_mps, end_mps = directions[:2] * speed_mps
        airspeed_mps = power.airspeed_mps(velocity_mps)
        following_w = power.power_at_airspeed_w(airspeed_mps)
        hold_j, leaves_m = following_w * self._hold_s, places_m[1]
        if self._climb_s:
            hold_j += self._loaded.climb_j(end_mps, self._climb_s)
            leaves_m, left_m = leaves_m + end_mps * self._climb_s, end_m + speed_mps * self._climb_s
        home = ways.to_site(routes, left_m, leaves_m, self.landing_site_m)

        excess_mps = np.maximum(airspeed_mps, speed_mps) - power.max_speed_mps
        turn_mps = abs(end_mps - velocity_mps)
        obstacle_s = np.maximum(excess_mps - self._slip_mps, 0.0)
        obstacle_s += turn_mps > self._sharpest_turn_mps
        obstacle_s += (end_m.T >= lanes.lengths_m.T - 1.0).T
        obstacle_s *= self._hold_s
        for index, route in enumerate(routes):
            if (stations := ways.along(route)).least_room_m < _ROOM_M:
                lacking_m = stations.shortfall_m(progress_m[index], left_m[index], _ROOM_M)
                obstacle_s[index] += lacking_m / power.max_speed_mps
        return Meetings(
            routes=routes,
            progress_m=progress_m,
            position_m=places_m[0],
            velocity_mps=velocity_mps,
            speed_mps=speed_mps,
            excess_mps=excess_mps,
            following_w=following_w,
            band_m=places_m[2:],
            end_progress_m=left_m,
            end_m=leaves_m,
            end_velocity_mps=end_mps,
            turn_mps=turn_mps,
            hold_j=hold_j,
            home_j=empty.expected_j(empty.trip(home, end_mps)),
            obstacle_s=obstacle_s,
        )

    def settling_s(self, meetings: Meetings, accel_mps2: OneOrMany = 0.0) -> Array:
        """The mean time that each handover takes beyond its price."""
        speed_mps = meetings.speed_mps
        unrest_s = _WAIT_FOR_EACH_MPS2_S * (accel_mps2 + meetings.turn_mps / self._hold_s)
        unrest_s += _WAIT_FOR_EACH_MPS_S * speed_mps
        strictness = _FITTED_AT_MPS / self.mission.settings.handover.relative_speed_mps
        excess = np.minimum(meetings.excess_mps / _HEADROOM_MPS, 5.0)
        return (
            _LEAST_WAIT_S
            + strictness * unrest_s
            + _WAIT_AT_TOP_SPEED_S * np.exp(excess)
            + _UNSURE_WAIT_S * (speed_mps > self.sure_speed_mps)
        )

    def retreat_j(self, meetings: Meetings, energy: EnergyState) -> Array:
        """What the safety rule sets aside, in true joules, for a handover that fails at its end."""
        loaded = self._loaded
        leaving = meetings.routes, meetings.end_progress_m, meetings.end_m
        ways = (self.mission.ways.to_site(*leaving, site_m) for site_m in self._sites_m)
        trips = (loaded.trip(way, meetings.end_velocity_mps) for way in ways)
        return reduce(np.minimum, (loaded.price_j(trip, energy)[1] for trip in trips))

    def outbound(self, uas: UasState, meetings: Meetings, flight_s: Array) -> tuple[Array, Array]:
        """The modelled energy of flying to each meeting in this time, and how late it would be."""
        power, too_soon_s = self.power, _SHORTEST_FLIGHT_S - flight_s
        flight_s = np.maximum(flight_s, _SHORTEST_FLIGHT_S)
        here_m = as_complex(uas.position_m)
        back = self.mission.ways.from_road(
            meetings.routes, meetings.progress_m, meetings.position_m, here_m
        )
        distance_m = back.length_m + 1e-9
        if back.onward_m is None:
            leaving = arriving = back.first_m * (-1 / distance_m)
            tailwind_mps = power.tailwind_mps(leaving)
            top_mps = power.top_speed_mps(tailwind_mps)
        else:
            leaving, arriving = (-m / (abs(m) + 1e-9) for m in (back.last_m, back.first_m))
            tailwind_mps = power.tailwind_mps((meetings.position_m - here_m) / distance_m)
            top_mps = distance_m / (quickest_s(back, power, self._uas, backwards=True) + 1e-9)
        speed_mps = np.minimum(distance_m / flight_s, top_mps)
        ends_mps = (
            as_complex(uas.velocity_mps).conjugate() * leaving,
            meetings.velocity_mps.conjugate() * arriving,
        )
        needed_s, change_s = self._needed_s(distance_m, top_mps, speed_mps, ends_mps)
        late_s = np.maximum(np.maximum(needed_s - flight_s, too_soon_s), 0.0)

        cruise_w = power.power_w(0j) + power.drag * speed_mps * (speed_mps - 2 * tailwind_mps)
        matching_w = np.maximum(meetings.following_w - cruise_w, 0.0)
        return cruise_w * flight_s + matching_w * change_s / 2, late_s

    def lateness_s(
        self, leg_m: OneOrMany, from_mps: OneOrMany, to_mps: OneOrMany, flight_s: Array
    ) -> Array:
        """Of a straight leg between two velocities; negative if there is time to spare."""
        distance_m = abs(leg_m) + 1e-9
        heading = leg_m * (1 / distance_m)
        top_mps = self.power.top_speed_mps(self.power.tailwind_mps(heading))
        speed_mps = np.minimum(distance_m / np.maximum(flight_s, _SHORTEST_FLIGHT_S), top_mps)
        ends_mps = from_mps.conjugate() * heading, to_mps.conjugate() * heading
        return self._needed_s(distance_m, top_mps, speed_mps, ends_mps)[0] - flight_s

    def _needed_s(
        self, distance_m: Array, top_mps: Array, speed_mps: Array, ends_mps: Sequence[OneOrMany]
    ) -> tuple[Array, Array]:
        """The least time for a way, and how much of it goes in matching the car at the end.

        Getting up to speed loses ground, as does matching. `ends_mps` are `forward + right·j`.
        """
        first_mps, last_mps = speed_mps - ends_mps[0], speed_mps - ends_mps[1]
        starting_mps, matching_mps = abs(first_mps), abs(last_mps)
        accel_mps2 = self._uas.max_accel_mps2
        lost_m = (starting_mps * first_mps.real + matching_mps * last_mps.real) / (2 * accel_mps2)
        changing_s = (starting_mps + matching_mps - self._slip_mps) / accel_mps2
        flying_s = (distance_m + lost_m - self._near_m) / top_mps
        return np.maximum(flying_s, changing_s), matching_mps / accel_mps2
