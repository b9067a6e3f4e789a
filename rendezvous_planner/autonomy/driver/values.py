"""What goes into the driver model, and what comes out."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from enum import IntEnum
from functools import lru_cache

import numpy as np

from rendezvous_planner.world.vectors import Array, nothing

# The quantiles that a forecast holds. They crowd into the tails, where the risk is.
LEVELS = np.array([0.005, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95, 0.98, 0.995])
# The share of futures that each quantile stands for: all that are nearer to it than to another.
LEVEL_SHARES = np.diff(np.concatenate(([0.0], (LEVELS[1:] + LEVELS[:-1]) / 2, [1.0])))

ROAD_STEP_M = 4.0


@dataclass(frozen=True, eq=False)
class Fix:
    """One report from the car's receiver, as it came: it may be nonsense."""

    time_s: float
    lat_deg: float
    lon_deg: float
    velocity_mps: Array | None = None
    variance_m2: float = 0.0  # on each axis; zero, negative or NaN means unknown
    has_fix: bool = True
    car: int = 0  # its place among the mission's drivers


@dataclass(frozen=True, eq=False)
class Sighting:
    """One detection of the marker on the car, as it came: it may be of something else."""

    time_s: float  # of the image
    optical_m: Array  # right, down and out from the camera


class Condition(IntEnum):
    """What the driver is doing, apart from falling silent, which shows in a fix's age."""

    UNSEEN = 0  # no usable fix yet
    ON_ROUTE = 1
    STOPPED = 2  # on a route, and still for longer than any traffic light
    OFF_ROUTE = 3
    TURNED_ROUND = 4
    ARRIVED = 5  # at or past the end of every open route


@dataclass(frozen=True, eq=False)
class CarState:
    """The filtered position and velocity at the last usable fix; zeros while UNSEEN."""

    time_s: float
    position_m: Array
    velocity_mps: Array
    condition: Condition

    def position_at(self, time_s: float) -> Array:
        return self.position_m + self.velocity_mps * (time_s - self.time_s)


@dataclass(frozen=True, eq=False)
class CarEstimate:
    """The car as the final approach and the release need it: its motion, and the doubt in that."""

    time_s: float
    driver_id: str
    seen_s: float  # when it was last measured, by this computer's clock
    road_m: Array  # (n, 2), ROAD_STEP_M apart: from the car then, along its likely path
    velocity_mps: Array
    accel_mps2: Array
    position_std_m: float  # on each axis, as are the next two
    velocity_std_mps: float
    receiver_std_m: float  # what its receiver usually states
    earlier_s: float = 0.0  # how much earlier than `seen_s` the measurement may truly have been
    later_s: float = 0.0
    marker_height_m: float = math.nan  # in odometry's frame; NaN unless this is by the marker
    marker_refused: bool = False  # one was just seen where the car cannot be
    advice: str = ""  # for the operator, about the car's receiver
    # The median forecast of its speed, a second apart from `seen_s`; empty off the routes.
    forecast_mps: Array = field(default_factory=nothing)

    @property
    def has_marker(self) -> bool:
        return not math.isnan(self.marker_height_m)


@dataclass(frozen=True, eq=False)
class RouteForecast:
    route: str
    probability: float  # sums to 1 over the open routes
    # (len(LEVELS), len(horizons_s)), never falling along either axis.
    # A future that has reached the route's length stays there: that car is gone.
    progress_m: Array

    def quantile_m(self, level: float) -> Array:
        """Progress at each horizon, for any level; linear between those held."""
        below, share = _between_levels(level)
        lower_m: Array = self.progress_m[below]
        if not share:
            return lower_m
        upper_m: Array = self.progress_m[below + 1]
        return lower_m + share * (upper_m - lower_m)


@lru_cache(maxsize=64)
def _between_levels(level: float) -> tuple[int, float]:
    place = float(np.interp(level, LEVELS, np.arange(len(LEVELS))))
    below = min(int(place), len(LEVELS) - 2)
    return below, place - below


@dataclass(frozen=True, eq=False)
class Deviation:
    """The Gaussian process: this driver's speed less the historical speed, against the latter."""

    historical_mps: Array
    mean_mps: Array
    std_mps: Array


@dataclass(frozen=True, eq=False)
class Forecast:
    time_s: float
    driver_id: str
    car: CarState
    issued_s: float  # when `routes` and `deviation` were worked out, once in each full cycle
    horizons_s: Array  # seconds after `issued_s`: rising from 0, in steps that grow
    routes: tuple[RouteForecast, ...]  # the open ones; none unless ON_ROUTE or STOPPED
    deviation: Deviation

    def is_heard(self, timeout_s: float) -> bool:
        return self.time_s - self.car.time_s <= timeout_s


@dataclass(frozen=True, eq=False)
class Forecasts:
    """Of all the cars, where there are several."""

    time_s: float
    forecasts: tuple[Forecast, ...]


def by_driver(followed: Forecast, fleet: Forecasts | None) -> dict[str, Forecast]:
    """The newest of each car."""
    return {each.driver_id: each for each in (*(fleet.forecasts if fleet else ()), followed)}
