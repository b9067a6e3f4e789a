"""Prices possible meetings with the car, many at once, for the sampler and for the risk."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rendezvous_planner.autonomy.costs.descent import climb_s, descent_s
from rendezvous_planner.autonomy.costs.homing import Homing, all_sites_m, quickest_s
from rendezvous_planner.autonomy.driver.values import LEVELS, Forecast, RouteForecast
from rendezvous_planner.autonomy.values import EnergyState, UasState
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.route import Route
from rendezvous_planner.world.settings.mission import MissionSettings
from rendezvous_planner.world.vectors import (
    Array,
    OneOrMany,
    as_complex,
    as_complexes,
    lengths,
    paired,
    vector,
)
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


@dataclass(frozen=True, eq=False)
class Meetings:
    """Where the car would be met, and what follows from there. The first axis is the route."""

    routes: list[Route]
    progress_m: Array
    position_m: Array
    velocity_mps: Array
    band_m: Array  # other positions that the car may have then, on the second axis
    end_progress_m: Array
    end_m: OneOrMany  # where the aircraft leaves the car, as `east + north·j`, like the next
    end_velocity_mps: OneOrMany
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
        power, empty = self._loaded.power, self._empty
        end_m = progress_m + speed_mps * self._hold_s
        stretch_m = np.array((progress_m, end_m, *band_m)).swapaxes(0, 1)
        places_m, directions = self._on_routes(forecast, stretch_m)
        ends_m = places_m[:, :2]
        velocity_mps, end_mps = (directions[:, end] * speed_mps[..., None] for end in (0, 1))
        hold_j, leaves_m = power.power_w(velocity_mps) * self._hold_s, as_complexes(ends_m[:, 1])
        leaves_mps = as_complexes(end_mps)
        if self._climb_s:
            hold_j += self._loaded.climb_j(leaves_mps, self._climb_s)
            leaves_m = leaves_m + leaves_mps * self._climb_s
        routes, ways = [self.mission.route(r.route) for r in forecast.routes], self.mission.ways
        left_m = end_m + speed_mps * self._climb_s
        home = ways.to_site(routes, left_m, leaves_m, as_complex(self.mission.landing_site_m))
        home_j = empty.expected_j(empty.trip(home, leaves_mps))

        last_m = [route.length_m - 1.0 for route in routes]
        too_fast_mps = np.maximum(power.excess_speed_mps(velocity_mps) - self._slip_mps, 0.0)
        swerves = lengths(end_mps - velocity_mps) > self._sharpest_turn_mps
        road_ends = (last_m <= end_m.T).T
        obstacle_s = (too_fast_mps + swerves + road_ends) * self._hold_s
        for index, route in enumerate(routes):
            lacking_m = ways.along(route).shortfall_m(progress_m[index], left_m[index], _ROOM_M)
            obstacle_s[index] += lacking_m / power.max_speed_mps
        return Meetings(
            routes=routes,
            progress_m=progress_m,
            position_m=ends_m[:, 0],
            velocity_mps=velocity_mps,
            band_m=places_m[:, 2:],
            end_progress_m=left_m,
            end_m=leaves_m,
            end_velocity_mps=leaves_mps,
            hold_j=hold_j,
            home_j=home_j,
            obstacle_s=obstacle_s,
        )

    def settling_s(self, meetings: Meetings, accel_mps2: OneOrMany = 0.0) -> Array:
        """The mean time that each handover takes beyond its price."""
        speed_mps = lengths(meetings.velocity_mps)
        turn_mps = abs(meetings.end_velocity_mps - as_complexes(meetings.velocity_mps))
        unrest_s = _WAIT_FOR_EACH_MPS2_S * (accel_mps2 + turn_mps / self._hold_s)
        unrest_s += _WAIT_FOR_EACH_MPS_S * speed_mps
        strictness = _FITTED_AT_MPS / self.mission.settings.handover.relative_speed_mps
        excess = np.minimum(self.power.excess_speed_mps(meetings.velocity_mps) / _HEADROOM_MPS, 5.0)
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
        return np.min([loaded.price_j(trip, energy)[1] for trip in trips], axis=0)

    def outbound(self, uas: UasState, meetings: Meetings, flight_s: Array) -> tuple[Array, Array]:
        """The modelled energy of flying to each meeting in this time, and how late it would be."""
        power, too_soon_s = self.power, _SHORTEST_FLIGHT_S - flight_s
        flight_s = np.maximum(flight_s, _SHORTEST_FLIGHT_S)
        places_m, here_m = as_complexes(meetings.position_m), as_complex(uas.position_m)
        back = self.mission.ways.from_road(meetings.routes, meetings.progress_m, places_m, here_m)
        distance_m, car_mps = back.length_m + 1e-9, as_complexes(meetings.velocity_mps)
        top_mps = distance_m / (quickest_s(back, power, self._uas, backwards=True) + 1e-9)
        speed_mps = np.minimum(distance_m / flight_s, top_mps)
        ends = (back.last_m, as_complex(uas.velocity_mps)), (back.first_m, car_mps)
        along_mps = [
            each_mps * -leg_m.conjugate() / (abs(leg_m) + 1e-9) for leg_m, each_mps in ends
        ]
        needed_s, change_s = self._needed_s(distance_m, top_mps, speed_mps, along_mps)
        late_s = np.maximum(np.maximum(needed_s - flight_s, too_soon_s), 0.0)

        wind_mps = as_complex(power.wind_mps)
        tailwind_mps = ((places_m - here_m) * wind_mps.conjugate()).real / distance_m
        air_squared = speed_mps * (speed_mps - 2 * tailwind_mps) + abs(wind_mps) ** 2
        cruise_w = power.hover_w + power.drag * air_squared
        matching_w = np.maximum(power.power_w(meetings.velocity_mps) - cruise_w, 0.0)
        return cruise_w * flight_s + matching_w * change_s / 2, late_s

    def lateness_s(
        self, leg_m: OneOrMany, from_mps: OneOrMany, to_mps: OneOrMany, flight_s: Array
    ) -> Array:
        """Of a straight leg between two velocities; negative if there is time to spare."""
        distance_m, wind_mps = abs(leg_m) + 1e-9, as_complex(self.power.wind_mps)
        turn = leg_m.conjugate() / distance_m
        top_mps = self.power.top_speed_with_mps((turn * wind_mps).real if wind_mps else 0.0)
        speed_mps = np.minimum(distance_m / np.maximum(flight_s, _SHORTEST_FLIGHT_S), top_mps)
        along_mps = from_mps * turn, to_mps * turn
        return self._needed_s(distance_m, top_mps, speed_mps, along_mps)[0] - flight_s

    def _needed_s(
        self, distance_m: Array, top_mps: Array, speed_mps: Array, ends_mps: Sequence[OneOrMany]
    ) -> tuple[Array, Array]:
        """The least time for a way, and how much of it goes in matching the car at the end.

        Getting up to speed loses ground, as does matching. `ends_mps` are `forward + left·j`.
        """
        accel_mps2 = self._uas.max_accel_mps2
        lost_m, changing_s = -self._near_m, -self._slip_mps / accel_mps2
        for velocity_mps in ends_mps:
            change_mps = speed_mps - velocity_mps
            change_s = abs(change_mps) / accel_mps2
            lost_m += change_s * change_mps.real / 2
            changing_s += change_s
        return np.maximum((distance_m + lost_m) / top_mps, changing_s), change_s

    def _on_routes(self, forecast: Forecast, progress_m: Array) -> tuple[Array, Array]:
        """Positions and directions, from progress along each route on the first axis."""
        parts = np.empty((4, *progress_m.shape))
        for index, each in enumerate(forecast.routes):
            route, along_m = self.mission.route(each.route), progress_m[index]
            segment, lane_m = route.segment_at(along_m), self._lane_m(forecast, each)
            for axis in (0, 1):
                corners_m = route.points_m[:, axis] + lane_m[axis]
                parts[axis, index] = np.interp(along_m, route.corners_m, corners_m)
                parts[axis + 2, index] = route.directions[:, axis].take(segment)
        return paired(parts[0], parts[1]), paired(parts[2], parts[3])

    def _lane_m(self, forecast: Forecast, on_route: RouteForecast) -> Array:
        """How far the car runs beside the route's line: lanes and receivers' errors persist."""
        if not forecast.is_heard(self.mission.settings.driver.fix_timeout_s):
            return vector()
        route, now_m = self.mission.route(on_route.route), on_route.progress_m[len(LEVELS) // 2, 0]
        segment = route.segment_at(now_m)
        east, north = route.directions[segment].tolist()
        left, car_m = vector(-north, east), forecast.car.position_at(forecast.issued_s)
        return left * ((car_m - route.points_m[segment]) @ left)
