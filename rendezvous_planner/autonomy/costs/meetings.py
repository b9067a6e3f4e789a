"""Prices possible meetings with the car, many at once, for the sampler and for the risk."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rendezvous_planner.autonomy.costs.descent import climb_s, descent_s
from rendezvous_planner.autonomy.costs.homing import Homing, all_sites_m
from rendezvous_planner.autonomy.driver.values import LEVELS, Forecast, RouteForecast
from rendezvous_planner.autonomy.values import EnergyState, UasState
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.settings.mission import MissionSettings
from rendezvous_planner.world.vectors import (
    Array,
    OneOrMany,
    as_complex,
    as_complexes,
    dots,
    lengths,
    paired,
    split,
    vector,
)
from rendezvous_planner.world.wind import Wind

_SETTLING_S = 1.0  # from reaching the car to being steady inside the handover's limits
_FENCE_ROOM_M = 3.0
_SHORTEST_FLIGHT_S = 0.5
_TOLERANCE_SHARE = 0.6  # of the handover's limits, which a meeting may use up


@dataclass(frozen=True, eq=False)
class Meetings:
    """Where the car would be met, and what follows from there. The first axis is the route."""

    position_m: Array
    velocity_mps: Array
    band_m: Array  # other positions that the car may have then, on the second axis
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
    def __init__(self, mission: Mission, wind: Wind | None = None) -> None:
        self._mission = mission
        self._uas = mission.settings.uas
        self._loaded = Homing(mission, wind, loaded=True)
        self._empty = Homing(mission, wind, loaded=mission.settings.gripper.proof == "none")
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
        home_j = empty.expected_j(
            empty.trip(leaves_m, leaves_mps, as_complex(self._mission.landing_site_m))
        )

        last_m = [self._mission.route(each.route).length_m - 1.0 for each in forecast.routes]
        too_fast_mps = np.maximum(power.excess_speed_mps(velocity_mps) - self._slip_mps, 0.0)
        swerves = lengths(end_mps - velocity_mps) > self._sharpest_turn_mps
        road_ends = (last_m <= end_m.T).T
        obstacle_s = (too_fast_mps + swerves + road_ends) * self._hold_s
        if self._mission.fence:
            clearance_m = self._mission.fence.clearance_m(ends_m).min(axis=1)
            obstacle_s += np.maximum(_FENCE_ROOM_M - clearance_m, 0.0) / power.max_speed_mps
        return Meetings(
            position_m=ends_m[:, 0],
            velocity_mps=velocity_mps,
            band_m=places_m[:, 2:],
            end_m=leaves_m,
            end_velocity_mps=leaves_mps,
            hold_j=hold_j,
            home_j=home_j,
            obstacle_s=obstacle_s,
        )

    def retreat_j(self, meetings: Meetings, energy: EnergyState) -> Array:
        """What the safety rule sets aside, in true joules, for a handover that fails at its end."""
        loaded = self._loaded
        trips = (
            loaded.trip(meetings.end_m, meetings.end_velocity_mps, each) for each in self._sites_m
        )
        return np.min([loaded.price_j(trip, energy)[1] for trip in trips], axis=0)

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
        needed_s = np.maximum(
            (distance_m + lost_m - self._near_m) / top_mps,
            first_s + last_s - self._slip_mps / accel_mps2,
        )
        late_s = np.maximum(np.maximum(needed_s - flight_s, too_soon_s), 0.0)

        cruise_w = power.power_w(mean_mps)
        matching_j = np.maximum(power.power_w(meetings.velocity_mps) - cruise_w, 0.0) * last_s / 2
        return cruise_w * flight_s + matching_j, late_s

    def _on_routes(self, forecast: Forecast, progress_m: Array) -> tuple[Array, Array]:
        """Positions and directions, from progress along each route on the first axis."""
        parts = np.empty((4, *progress_m.shape))
        for index, each in enumerate(forecast.routes):
            route, along_m = self._mission.route(each.route), progress_m[index]
            segment, lane_m = route.segment_at(along_m), self._lane_m(forecast, each)
            for axis in (0, 1):
                corners_m = route.points_m[:, axis] + lane_m[axis]
                parts[axis, index] = np.interp(along_m, route.corners_m, corners_m)
                parts[axis + 2, index] = route.directions[:, axis].take(segment)
        return paired(parts[0], parts[1]), paired(parts[2], parts[3])

    def _lane_m(self, forecast: Forecast, on_route: RouteForecast) -> Array:
        """How far the car runs beside the route's line: lanes and receivers' errors persist."""
        if forecast.time_s - forecast.car.time_s > self._mission.settings.driver.fix_timeout_s:
            return vector()
        route, now_m = self._mission.route(on_route.route), on_route.progress_m[len(LEVELS) // 2, 0]
        segment = route.segment_at(now_m)
        east, north = route.directions[segment].tolist()
        left, car_m = vector(-north, east), forecast.car.position_at(forecast.issued_s)
        return left * ((car_m - route.points_m[segment]) @ left)
