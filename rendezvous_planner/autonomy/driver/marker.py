"""Follows the marker on the car, and believes it only where the car can be."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import deque
from typing import NamedTuple

from rendezvous_planner.autonomy.driver.car_filter import CarFilter, LocalFix
from rendezvous_planner.autonomy.driver.values import CarEstimate, Sighting
from rendezvous_planner.autonomy.prediction import path_of
from rendezvous_planner.autonomy.values import UasState
from rendezvous_planner.world.attitude import Attitude
from rendezvous_planner.world.camera import Camera
from rendezvous_planner.world.settings.handover import HandoverSettings
from rendezvous_planner.world.vectors import as_complex, length

_KEPT_POSES = 100
_POSE_GAP_S = 0.15  # the furthest that an image may lie from the odometry
_FRAMES_TO_BELIEVE = 4
_FLOOR_NOISE_M = 0.015
_GATE_SIGMAS = 4.0
_LEAP_M = 0.5  # beyond its noise, from one frame to the next
_HARD_MPS2 = 3.0  # a manoeuvre that the fixes may not show yet
_OFFSET_LEARNED_IN_S = 3.0
_HEIGHT_SHARE = 0.4  # of each frame in the marker's height


class _Pose(NamedTuple):
    time_s: float
    position_m: complex  # in the tracker's frame
    velocity_mps: complex
    uas: UasState


class MarkerTracker:
    """It works in the frame that the aircraft's own velocity adds up to.

    An autopilot corrects its position by tenths of a metre a second, without a word in its
    velocity. In odometry's frame, that would look like the car slipping away.
    """

    def __init__(self, settings: HandoverSettings) -> None:
        self._settings = settings
        self._camera = Camera(settings.camera)
        self._poses: deque[_Pose] = deque(maxlen=_KEPT_POSES)
        self._frames = 0
        self._car: CarFilter | None = None
        self.height_m = math.nan  # in odometry's frame
        self.refused_s = -math.inf  # when it was last seen where the car cannot be
        self.frame_m = 0j  # where this frame's origin lies in odometry's
        self.offset_m = 0j  # from where the fixes put the car

    def followed(self, time_s: float) -> CarFilter | None:
        """The car by the marker, if that has been believed lately."""
        car, timeout_s = self._car, self._settings.marker_timeout_s
        is_fresh = car is not None and time_s - car.time_s <= timeout_s
        return car if is_fresh and self._frames >= _FRAMES_TO_BELIEVE else None

    def follow_aircraft(self, uas: UasState) -> None:
        last = self._poses[-1] if self._poses else None
        if last and uas.time_s <= last.time_s:
            return
        position_m, velocity_mps = as_complex(uas.position_m), as_complex(uas.velocity_mps)
        if last and uas.time_s - last.time_s <= self._settings.marker_timeout_s:
            flown_m = (last.velocity_mps + velocity_mps) * (uas.time_s - last.time_s) / 2
            self.frame_m = position_m - last.position_m - flown_m
        self._poses.append(_Pose(uas.time_s, position_m - self.frame_m, velocity_mps, uas))

    def take(self, sighting: Sighting, by_fixes: CarEstimate) -> str:
        """Gives the reason for dropping it, or nothing."""
        time_s, range_m = sighting.time_s, math.hypot(*sighting.optical_m.tolist())
        placed = self._place_m(sighting)
        if placed is None:
            return "no odometry at its stamp"
        if self._car and time_s <= self._car.time_s:
            return "late or out of order"
        noise_m = _FLOOR_NOISE_M + self._settings.camera.noise_share * range_m
        place_m, up_m = placed
        fix = LocalFix(time_s, place_m, noise_m**2, None)
        ((expected_m, expected_mps),) = path_of(by_fixes, [time_s])
        off_m = fix.position_m - (expected_m - self.frame_m)
        if not abs(off_m) <= _reach_m(by_fixes, time_s):
            self.refused_s = time_s
            return "where the car cannot be"
        car = self._car
        if car is None or time_s - car.time_s > self._settings.marker_timeout_s:
            self._begin(fix, up_m, expected_mps)
        elif self._continues(car, fix, up_m):
            if abs(car.velocity_mps - expected_mps) > _reach_mps(by_fixes, time_s):
                self.refused_s, self._car = time_s, None
                return "moving unlike the car"
            share = min((time_s - car.time_s) / _OFFSET_LEARNED_IN_S, 1.0)
            self.offset_m += share * (off_m - self.offset_m)
            self.height_m += _HEIGHT_SHARE * (up_m - self.height_m)
            self._frames += 1
            car.update(fix)
        elif self._frames < _FRAMES_TO_BELIEVE:
            self._begin(fix, up_m, expected_mps)
        else:
            return "impossible jump"
        return ""

    def _begin(self, fix: LocalFix, height_m: float, velocity_mps: complex) -> None:
        self._car = CarFilter.by_marker(fix, velocity_mps)
        self._frames, self.height_m = 1, height_m

    def _continues(self, car: CarFilter, fix: LocalFix, height_m: float) -> bool:
        step_s = fix.time_s - car.time_s
        noise_m = math.sqrt(2 * fix.variance_m2) + car.speed_std_mps * step_s
        off_m = abs(fix.position_m - car.position_m - car.velocity_mps * step_s)
        return math.hypot(off_m, height_m - self.height_m) <= _LEAP_M + _GATE_SIGMAS * noise_m

    def _place_m(self, sighting: Sighting) -> tuple[complex, float] | None:
        """With its height, by the pose at the moment of the image."""
        time_s, poses = sighting.time_s, self._poses
        after = bisect_left(poses, time_s, key=lambda each: each.time_s)
        around = [poses[index] for index in (after - 1, after) if 0 <= index < len(poses)]
        near = min(around, key=lambda each: abs(each.time_s - time_s), default=None)
        if near is None or abs(near.time_s - time_s) > _POSE_GAP_S:
            return None
        attitude, ahead_s = near.uas.attitude, time_s - near.time_s
        if len(around) == 2:
            earlier, later = around
            share = (time_s - earlier.time_s) / (later.time_s - earlier.time_s)
            attitude = _between(earlier.uas.attitude, later.uas.attitude, share)
        east_m, north_m, up_m = self._camera.offset_m(sighting.optical_m, attitude).tolist()
        place_m = complex(east_m, north_m) + near.position_m + near.velocity_mps * ahead_s
        return place_m, up_m + near.uas.height_m + near.uas.climb_mps * ahead_s


def _between(first: Attitude, second: Attitude, share: float) -> Attitude:
    sign = math.copysign(1.0, sum(a * b for a, b in zip(first, second, strict=True)))
    return Attitude(
        *(a + share * (sign * b - a) for a, b in zip(first, second, strict=True))
    ).unit()


def _blind_s(by_fixes: CarEstimate, time_s: float) -> float:
    return abs(time_s - by_fixes.seen_s) + by_fixes.earlier_s


def _reach_m(by_fixes: CarEstimate, time_s: float) -> float:
    """How far from where the fixes put it the car's marker can be."""
    clock_m = length(by_fixes.velocity_mps) * max(by_fixes.earlier_s, by_fixes.later_s)
    manoeuvre_m = _HARD_MPS2 * _blind_s(by_fixes, time_s) ** 2 / 2
    car_length_m = 3.0  # the receiver is not under the marker
    return _GATE_SIGMAS * by_fixes.position_std_m + clock_m + manoeuvre_m + car_length_m


def _reach_mps(by_fixes: CarEstimate, time_s: float) -> float:
    noise_mps = _GATE_SIGMAS * (by_fixes.velocity_std_mps + 0.5)
    return noise_mps + _HARD_MPS2 * _blind_s(by_fixes, time_s)
