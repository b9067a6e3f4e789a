"""Joins the fixes, the car's clock, the marker and the road into one estimate, with its doubt."""

from __future__ import annotations

import cmath
import math
from collections import Counter, deque
from dataclasses import replace
from functools import lru_cache
from statistics import median
from typing import NamedTuple

import numpy as np

from rendezvous_planner.autonomy.driver.car_filter import CarFilter
from rendezvous_planner.autonomy.driver.clock import CarClock
from rendezvous_planner.autonomy.driver.marker import MarkerTracker
from rendezvous_planner.autonomy.driver.values import ROAD_STEP_M, CarEstimate, Sighting
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.route import Route
from rendezvous_planner.world.vectors import Array, OneOrMany, from_complex, unit_beyond

_JOINS_ROAD = np.exp(-np.arange(30) * ROAD_STEP_M / 15.0)  # how much of its own heading it keeps
_BEARING_STEP_M = 1.0
_STRIDE = round(ROAD_STEP_M / _BEARING_STEP_M)
_ROLLING_MPS = 0.7
_REMEMBERED_ACCURACIES = 9


class Place(NamedTuple):
    """On the likeliest route."""

    route: Route
    progress_m: float
    direction: complex


class Locator:
    def __init__(self, mission: Mission) -> None:
        self._settings = mission.settings
        self.clock = CarClock(mission.settings.driver)
        self.marker = MarkerTracker(mission.settings.handover)
        self.dropped_sightings: Counter[str] = Counter()
        self._variances_m2: deque[float] = deque(maxlen=_REMEMBERED_ACCURACIES)
        self._car: CarFilter | None = None
        self._heading = 1 + 0j
        self._place: Place | None = None
        self._by_fixes: CarEstimate | None = None

    def follow(self, car: CarFilter, received_s: float, place: Place | None) -> None:
        """After each fix that was used."""
        if car is not self._car:  # it was found anew, and may have another clock
            self.clock = CarClock(self._settings.driver)
        self.clock.hear(car.time_s, received_s)
        self._car, self._place, self._by_fixes = car, place, None
        self._variances_m2.append(car.stated_variance_m2)
        if heading := _heading(car):
            self._heading = heading
        elif place:
            self._heading = place.direction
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

    def estimate(self, time_s: float) -> CarEstimate | None:
        """By the marker while it is seen, and else by the fixes, less the error that it showed."""
        if self._car is None:
            return None
        marker, by_fixes = self.marker, self._estimate_by_fixes(self._car)
        if car := marker.followed(time_s):
            return self._estimate_by_marker(car, by_fixes)
        if marker.offset_m:
            return replace(by_fixes, road_m=by_fixes.road_m + from_complex(marker.offset_m))
        return by_fixes

    def has_refused_marker(self, time_s: float) -> bool:
        return time_s - self.marker.refused_s <= self._settings.handover.marker_timeout_s

    def _estimate_by_fixes(self, car: CarFilter) -> CarEstimate:
        if self._by_fixes is None:
            clock, usual_m2 = self.clock, median(self._variances_m2)
            self._by_fixes = CarEstimate(
                time_s=car.time_s,
                driver_id=self._settings.driver.id,
                seen_s=car.time_s + clock.shift_s,
                road_m=self._road_m(car, 0.0),
                velocity_mps=from_complex(car.velocity_mps),
                accel_mps2=from_complex(car.accel_mps2),
                # A stated error is mostly a bias, which no averaging removes.
                position_std_m=math.sqrt(max(car.stated_variance_m2, usual_m2) + car.misfit_m2),
                velocity_std_mps=car.velocity_error_mps,
                receiver_std_m=math.sqrt(usual_m2),
                earlier_s=clock.shift_s - clock.least_shift_s,
                later_s=clock.most_shift_s - clock.shift_s,
            )
        return self._by_fixes

    def _estimate_by_marker(self, car: CarFilter, by_fixes: CarEstimate) -> CarEstimate:
        since_fix_m = abs(car.velocity_mps) * (car.time_s - by_fixes.seen_s)
        return CarEstimate(
            time_s=car.time_s,
            driver_id=by_fixes.driver_id,
            seen_s=car.time_s,
            road_m=self._road_m(car, since_fix_m, self.marker.frame_m),
            velocity_mps=from_complex(car.velocity_mps),
            accel_mps2=from_complex(car.accel_mps2),
            position_std_m=car.position_std_m,
            velocity_std_mps=car.velocity_error_mps,
            receiver_std_m=by_fixes.receiver_std_m,
            marker_height_m=self.marker.height_m,
        )

    def _road_m(self, car: CarFilter, since_fix_m: float, origin_m: complex = 0j) -> Array:
        """From the car, along its own heading at first, and then turning as the road does."""
        heading, count = _heading(car) or self._heading, len(_JOINS_ROAD)
        road_m = np.empty(count + 1, dtype=complex)
        road_m[0], road_m[1:] = origin_m + car.position_m, ROAD_STEP_M * heading
        if self._place:
            route, progress_m, _ = self._place
            first = max(round((progress_m + since_fix_m) / _BEARING_STEP_M), 0)
            steps_m = _steps_m(route)[first : first + count * _STRIDE : _STRIDE]
            if len(steps_m) == count:
                off_rad = cmath.phase(heading / steps_m.item(0))
                road_m[1:] = steps_m * np.exp(1j * off_rad * _JOINS_ROAD)
        return road_m.cumsum().view(float).reshape(-1, 2)


def _heading(car: CarFilter) -> complex:
    """0 if it is so slow that the direction of its velocity is mostly noise."""
    return unit_beyond(car.velocity_mps, _ROLLING_MPS + 2 * car.speed_std_mps)


@lru_cache(maxsize=32)
def _steps_m(route: Route) -> OneOrMany:
    """Which way it runs, at even steps: with corners rounded off, and straight on past its end."""
    along_m = np.arange(0.0, route.length_m + ROAD_STEP_M * len(_JOINS_ROAD), _BEARING_STEP_M)
    along_m = np.minimum(along_m, route.length_m)
    chords_m = route.point_at(along_m + 1.5 * ROAD_STEP_M) - route.point_at(
        along_m - ROAD_STEP_M / 2
    )
    return ROAD_STEP_M * np.exp(1j * np.arctan2(chords_m[:, 1], chords_m[:, 0]))
