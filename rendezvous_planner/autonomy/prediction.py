"""Where the car is likely to be in the next seconds: the planner steers by it, the release too."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from rendezvous_planner.autonomy.driver.values import ROAD_STEP_M, CarEstimate, CarState, Condition
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.settings.driver import DriverSettings
from rendezvous_planner.world.vectors import as_complex, length, vector

_SPEEDING_LASTS_S = 3.0  # how long drivers keep up an acceleration
_BRAKING_LASTS_S = 3.0
_SPEEDING_UP_MPS = 2.0
_FORECAST_SHARES = [min(max(s - 0.5, 0) / 3, 1) for s in range(12)]  # of each second's speed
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


def path_of(
    car: CarEstimate, times_s: Iterable[float], heed: float = 0.0
) -> list[tuple[complex, complex]]:
    """Position and velocity at each time, as `east + north·j`.

    The car follows the road ahead, and brakes to a stop at most. As far as `heed` says, from 0
    to 1, its present motion gives way to the forecast.
    """
    road_m: list[complex] = np.ascontiguousarray(car.road_m).view(complex).ravel().tolist()
    heading = (road_m[1] - road_m[0]) / ROAD_STEP_M
    velocity_mps = as_complex(car.velocity_mps) / heading  # forward and left
    accel_mps2 = as_complex(car.accel_mps2) / heading
    along = _along(velocity_mps.real, accel_mps2.real)
    across = _Fading(velocity_mps.imag, accel_mps2.imag, _SWERVE_LASTS_S)
    is_heeded = heed and len(car.forecast_mps) == len(_FORECAST_SHARES)
    extras = _extras(along, car.forecast_mps.tolist(), heed) if is_heeded else []
    path = []
    for time_s in times_s:
        ahead_s = time_s - car.seen_s
        along_m, along_mps = along.after(ahead_s)
        if extras:
            extra_m, extra_mps = _between_seconds(extras, ahead_s)
            along_m, along_mps = along_m + extra_m, along_mps + extra_mps
        left_m, left_mps = across.after(ahead_s)
        step = int(min(max(0.0, along_m / ROAD_STEP_M), len(road_m) - 2))
        direction = (road_m[step + 1] - road_m[step]) / ROAD_STEP_M
        position_m = road_m[step] + direction * complex(along_m - step * ROAD_STEP_M, left_m)
        path.append((position_m, direction * complex(along_mps, left_mps)))
    return path


class _Fading(NamedTuple):
    """Motion in a line, under an acceleration that fades."""

    speed_mps: float
    accel_mps2: float
    lasts_s: float
    ends_s: float = math.inf  # when the acceleration is over altogether

    def after(self, ahead_s: float) -> tuple[float, float]:
        """The distance and the speed."""
        speed_mps, accel_mps2, lasts_s, ends_s = self
        pushed_s = 0.0 if ahead_s < 0 else ahead_s if ahead_s < ends_s else ends_s
        gained_mps = -accel_mps2 * lasts_s * math.expm1(-pushed_s / lasts_s)
        extra_m = (accel_mps2 * pushed_s - gained_mps) * lasts_s + gained_mps * (ahead_s - pushed_s)
        return speed_mps * ahead_s + extra_m, speed_mps + gained_mps


def _along(speed_mps: float, accel_mps2: float) -> _Fading:
    if accel_mps2 >= 0:
        return _Fading(speed_mps, accel_mps2, _SPEEDING_LASTS_S)
    lost_share = max(speed_mps, 0.0) / (-accel_mps2 * _BRAKING_LASTS_S)
    stop_s = -_BRAKING_LASTS_S * math.log(1 - lost_share) if lost_share < 1 else math.inf
    return _Fading(speed_mps, accel_mps2, _BRAKING_LASTS_S, stop_s)


def _extras(along: _Fading, forecast_mps: list[float], heed: float) -> list[tuple[float, float]]:
    """The distance and the speed that the forecast adds, at each whole second."""
    extras, total_m = [], 0.0
    for second, (share, speed_mps) in enumerate(zip(_FORECAST_SHARES, forecast_mps, strict=True)):
        extra_mps = heed * share * (speed_mps - along.after(second)[1])
        total_m += extra_mps
        extras.append((total_m - extra_mps / 2, extra_mps))
    return extras


def _between_seconds(rows: list[tuple[float, float]], time_s: float) -> tuple[float, float]:
    time_s = min(max(0.0, time_s), len(rows) - 1)
    second = min(int(time_s), len(rows) - 2)
    (first_m, first_mps), (next_m, next_mps) = rows[second : second + 2]
    share = time_s - second
    return first_m + share * (next_m - first_m), first_mps + share * (next_mps - first_mps)
