"""Where the car is likely to be in the next seconds: the planner steers by it, the release too."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from rendezvous_planner.autonomy.driver.values import ROAD_STEP_M, CarEstimate, CarState, Condition
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.settings.driver import DriverSettings
from rendezvous_planner.world.vectors import Array, length, vector

_SPEEDING_LASTS_S = 3.0  # how long drivers keep up an acceleration
_BRAKING_LASTS_S = 3.0
_SPEEDING_UP_MPS = 2.0
_FORECAST_SHARES = (np.arange(12) - 0.5).clip(0.0, 3.0) / 3  # of the speed in each second ahead
_SWERVE_LASTS_S = 0.7  # after which the road tells more than the wheel does


def recent_car(
    time_s: float, estimate: CarEstimate | None, plain: CarState | None, settings: DriverSettings
) -> CarEstimate | None:
    """None while the car is silent. `plain` serves for a driver model that sends no estimate."""
    if estimate is None and plain and plain.condition is not Condition.UNSEEN:
        speed_mps = length(plain.velocity_mps)
        ahead = plain.velocity_mps / speed_mps if speed_mps else vector(1.0)
        estimate = CarEstimate(
            *(time_s, settings.id, plain.time_s),
            np.array((plain.position_m, plain.position_m + ROAD_STEP_M * ahead)),
            *(plain.velocity_mps, vector()),
            *(settings.position_noise_m, settings.speed_noise_mps, settings.position_noise_m),
            *(settings.clock_doubt_s, settings.clock_doubt_s),
        )
    return estimate if estimate and time_s - estimate.seen_s <= settings.fix_timeout_s else None


def is_going_under_cover(mission: Mission, car: CarEstimate, time_s: float, for_s: float) -> bool:
    """Whether the car is under a roof, or would be by then even if it sped up a little."""
    ahead_s = time_s - car.seen_s + for_s
    reach_m = (length(car.velocity_mps) + _SPEEDING_UP_MPS) * ahead_s
    return mission.airspace.is_covered(car.road_m[: int(reach_m / ROAD_STEP_M) + 2])


def path_of(car: CarEstimate, times_s: ArrayLike, heed: float = 0.0) -> tuple[Array, Array]:
    """Positions and velocities. The car follows the road ahead, and brakes to a stop at most.

    As far as `heed` says, from 0 to 1, its present motion gives way to the forecast.
    """
    ahead_s = np.asarray(times_s, dtype=float) - car.seen_s
    road_m = car.road_m[:, 0] + 1j * car.road_m[:, 1]
    directions = np.diff(road_m) / ROAD_STEP_M
    velocity_mps = complex(*car.velocity_mps) / directions[0]  # forward and left
    accel_mps2 = complex(*car.accel_mps2) / directions[0]
    along_m, along_mps = _along(velocity_mps.real, accel_mps2.real, ahead_s)
    if heed and len(car.forecast_mps) == len(_FORECAST_SHARES):
        seconds = np.arange(len(_FORECAST_SHARES), dtype=float)
        kept_mps = _along(velocity_mps.real, accel_mps2.real, seconds)[1]
        extra_mps = heed * _FORECAST_SHARES * (car.forecast_mps - kept_mps)
        along_m = along_m + np.interp(ahead_s, seconds, extra_mps.cumsum() - extra_mps / 2)
        along_mps = along_mps + np.interp(ahead_s, seconds, extra_mps)
    left_m, left_mps = _fading(velocity_mps.imag, accel_mps2.imag, _SWERVE_LASTS_S, ahead_s)
    step = np.minimum(np.maximum(along_m // ROAD_STEP_M, 0), len(directions) - 1).astype(int)
    direction = directions[step]
    position_m = road_m[step] + direction * (along_m - step * ROAD_STEP_M + 1j * left_m)
    return _pairs(position_m), _pairs(direction * (along_mps + 1j * left_mps))


def _along(speed_mps: float, accel_mps2: float, ahead_s: Array) -> tuple[Array, Array]:
    if accel_mps2 >= 0:
        return _fading(speed_mps, accel_mps2, _SPEEDING_LASTS_S, ahead_s)
    lost_share = max(speed_mps, 0.0) / (-accel_mps2 * _BRAKING_LASTS_S)
    stop_s = -_BRAKING_LASTS_S * math.log(1 - lost_share) if lost_share < 1 else math.inf
    braking_s = np.minimum(ahead_s, stop_s)
    along_m, along_mps = _fading(speed_mps, accel_mps2, _BRAKING_LASTS_S, braking_s)
    return along_m + along_mps * (ahead_s - braking_s), along_mps


def _fading(
    speed_mps: float, accel_mps2: float, lasts_s: float, ahead_s: Array
) -> tuple[Array, Array]:
    """Distance and speed under an acceleration that fades."""
    gained_mps = -accel_mps2 * lasts_s * np.expm1(-np.maximum(ahead_s, 0.0) / lasts_s)
    extra_m = (accel_mps2 * np.maximum(ahead_s, 0.0) - gained_mps) * lasts_s
    return speed_mps * ahead_s + extra_m, speed_mps + gained_mps


def _pairs(east_north: Array) -> Array:
    return east_north.view(float).reshape(-1, 2)
