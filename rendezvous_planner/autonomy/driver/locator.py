"""Joins the fixes, the car's clock, the marker and the road into one estimate, with its doubt."""

from __future__ import annotations

import cmath
import math
from collections import Counter, deque
from dataclasses import replace
from statistics import median

import numpy as np

from rendezvous_planner.autonomy.driver.car_filter import CarFilter
from rendezvous_planner.autonomy.driver.clock import CarClock
from rendezvous_planner.autonomy.driver.marker import MarkerTracker
from rendezvous_planner.autonomy.driver.values import ROAD_STEP_M, CarEstimate, Sighting
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.route import Route
from rendezvous_planner.world.vectors import Array, from_complex

_ROAD_M = np.arange(-1, 32) * ROAD_STEP_M  # two points further apart round off the map's corners
_JOINS_ROAD = np.exp(-_ROAD_M[1:-1] / 15.0)  # how much of its own heading the car keeps
_STRAIGHT_ON = np.ones(len(_JOINS_ROAD), dtype=complex)
_ROLLING_MPS = 1.0  # slower, a velocity's direction is mostly noise
_REMEMBERED_ACCURACIES = 9


class Locator:
    def __init__(self, mission: Mission) -> None:
        self._settings = mission.settings
        self.clock = CarClock(mission.settings.driver)
        self.marker = MarkerTracker(mission.settings.handover)
        self.dropped_sightings: Counter[str] = Counter()
        self._variances_m2: deque[float] = deque(maxlen=_REMEMBERED_ACCURACIES)
        self._car: CarFilter | None = None
        self._heading = 1 + 0j
        self._place: tuple[Route, float] | None = None
        self._by_fixes: CarEstimate | None = None

    def follow(self, car: CarFilter, received_s: float, place: tuple[Route, float] | None) -> None:
        """After each fix that was used. `place` is the likeliest route, and the progress on it."""
        if car is not self._car:  # it was found anew, and may have another clock
            self.clock = CarClock(self._settings.driver)
        self.clock.hear(car.time_s, received_s)
        self._car, self._place, self._by_fixes = car, place, None
        self._variances_m2.append(car.stated_variance_m2)
        if abs(car.velocity_mps) > _ROLLING_MPS + 2 * car.speed_std_mps:
            self._heading = car.velocity_mps / abs(car.velocity_mps)
        elif place:
            self._heading = complex(*place[0].direction_at(place[1]))
        by_marker = self.marker.followed(car.time_s + self.clock.shift_s)
        if by_marker and car.measured_mps is not None:
            age_s = by_marker.time_s - car.time_s - self.clock.shift_s
            doubt_s = self.clock.most_shift_s - self.clock.least_shift_s
            by_marker.use_old_velocity(car.measured_mps, age_s, abs(age_s) + doubt_s)

    def see(self, sighting: Sighting) -> None:
        if not np.isfinite(sighting.optical_m).all():
            reason = "not a number"
        elif self._car is None:
            reason = "no fix to check it against"
        else:
            reason = self.marker.take(sighting, self._estimate_by_fixes(self._car))
        if reason:
            self.dropped_sightings[reason] += 1

    def estimate(self, time_s: float, advice: str) -> CarEstimate | None:
        """By the marker while it is seen, and else by the fixes, less the error that it showed."""
        if self._car is None:
            return None
        marker, by_fixes = self.marker, self._estimate_by_fixes(self._car)
        is_refused = time_s - marker.refused_s <= self._settings.handover.marker_timeout_s
        if car := marker.followed(time_s):
            rolls = abs(car.velocity_mps) > _ROLLING_MPS
            heading = car.velocity_mps / abs(car.velocity_mps) if rolls else self._heading
            estimate = self._estimate(car, heading, marker_height_m=marker.height_m)
        elif marker.offset_m.any():
            estimate = replace(by_fixes, road_m=by_fixes.road_m + marker.offset_m)
        else:
            estimate = by_fixes
        return replace(estimate, time_s=time_s, marker_refused=is_refused, advice=advice)

    def _estimate_by_fixes(self, car: CarFilter) -> CarEstimate:
        if self._by_fixes is None:
            clock = self.clock
            # A stated error is mostly a bias, which no averaging removes.
            variance_m2 = max(car.stated_variance_m2, median(self._variances_m2)) + car.misfit_m2
            self._by_fixes = replace(
                self._estimate(car, self._heading),
                seen_s=car.time_s + clock.shift_s,
                earlier_s=clock.shift_s - clock.least_shift_s,
                later_s=clock.most_shift_s - clock.shift_s,
                position_std_m=math.sqrt(variance_m2),
            )
        return self._by_fixes

    def _estimate(
        self, car: CarFilter, heading: complex, marker_height_m: float = math.nan
    ) -> CarEstimate:
        return CarEstimate(
            time_s=car.time_s,
            driver_id=self._settings.driver.id,
            seen_s=car.time_s,
            road_m=self._road_m(car, heading),
            velocity_mps=from_complex(car.velocity_mps),
            accel_mps2=from_complex(car.accel_mps2),
            position_std_m=car.position_std_m,
            velocity_std_mps=car.speed_std_mps,
            receiver_std_m=math.sqrt(median(self._variances_m2)),
            marker_height_m=marker_height_m,
        )

    def _road_m(self, car: CarFilter, heading: complex) -> Array:
        """From the car, along its own heading at first, and then turning as the road does."""
        directions = heading * _STRAIGHT_ON
        if self._place and self._car:
            route, progress_m = self._place
            progress_m += abs(car.velocity_mps) * (
                car.time_s - self._car.time_s - self._shift_s(car)
            )
            points_m = route.point_at(progress_m + _ROAD_M).view(complex)[:, 0]
            chords_m = points_m[2:] - points_m[:-2]
            if np.abs(chords_m).min() > 0:  # else the route ends here, and tells nothing
                off_rad = cmath.phase(heading / chords_m[0])
                directions = np.exp(1j * (np.angle(chords_m) + off_rad * _JOINS_ROAD))
        road_m = car.position_m + ROAD_STEP_M * np.concatenate(([0], np.cumsum(directions)))
        return road_m.view(float).reshape(-1, 2)

    def _shift_s(self, car: CarFilter) -> float:
        return 0.0 if car is self._car else self.clock.shift_s
