"""The chance that a parcel let go now leaves inside the handover's limits."""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from rendezvous_planner.autonomy.driver.values import ROAD_STEP_M, CarEstimate
from rendezvous_planner.autonomy.prediction import path_of
from rendezvous_planner.autonomy.states import Hindrance
from rendezvous_planner.autonomy.values import UasState
from rendezvous_planner.world.camera import Camera
from rendezvous_planner.world.settings.mission import MissionSettings
from rendezvous_planner.world.vectors import as_complex, length, vector

# What drivers do unseen; docs/handover.md says how these were found.
_STANDING_MPS = 0.5
_STARTS_PER_S = 1 / 12
_START_MPS2, _START_SPREAD = 1.4, 0.35  # the median, and the spread of its logarithm
_MANOEUVRES_PER_S = 1 / 6
_MANOEUVRE_MPS2 = 0.9  # on each axis, as is the next
_RESTLESS_MPS2 = 0.15
_UNSURE_SHARE = 0.35  # of the change of velocity that is predicted
_AIRCRAFT_MPS = 0.05
_OWN_AGE_S = 0.5  # older odometry does not tell how the aircraft is moving
_CENTRED_SHARE = 0.4
_BEGINS_AT_SHARE = 0.93  # of the relative speed, so that a hold does not begin on noise

# One fixed, even sample of all that is unknown, so that the same inputs give the same chance.
_EVEN = (np.arange(1, 1025) * np.sqrt([[2], [3], [5], [7], [11], [13], [17], [19]])) % 1
_CLOCK_SHARE, _CALM = _EVEN[0], -np.log(_EVEN[1])
_OFF_PLACE, _OFF_VELOCITY, _PUSH = ndtri(_EVEN[2::2]) + 1j * ndtri(_EVEN[3::2])


@dataclass(frozen=True)
class Prospect:
    chance: float
    is_over_car: bool  # by the best estimate, whatever its doubt
    weakness: Hindrance  # what most lowers the chance


class ReleaseChance:
    def __init__(self, settings: MissionSettings) -> None:
        self._settings = settings
        self._limits = settings.handover

    def judge(
        self, time_s: float, uas: UasState, car: CarEstimate, is_holding: bool = True
    ) -> Prospect:
        limits, leaves_s = self._limits, time_s + self._limits.release_delay_s
        ((car_m, car_mps),) = path_of(car, [leaves_s])
        own_mps = as_complex(uas.velocity_mps)
        gap_m = car_m - as_complex(uas.position_m) - own_mps * (leaves_s - uas.time_s)
        slip_mps = car_mps - own_mps
        most_mps = limits.relative_speed_mps * (1.0 if is_holding else _BEGINS_AT_SHARE)
        if abs(gap_m) > limits.radius_m or abs(slip_mps) > most_mps:
            return Prospect(0.0, False, Hindrance.CLOSING)
        if time_s - uas.time_s > _OWN_AGE_S:
            return Prospect(0.0, True, Hindrance.NOT_READY)
        late_s = (car.earlier_s + car.later_s) * _CLOCK_SHARE - car.later_s
        blind_s = np.maximum(leaves_s - car.seen_s + late_s, 0.0)
        unseen_m, unseen_mps = _unseen_motion(
            car, blind_s, abs(car_mps - as_complex(car.velocity_mps))
        )
        own_m = 0.0 if car.has_marker else own_std_m(self._settings, uas)
        placed_m = gap_m + math.hypot(car.position_std_m, own_m) * _OFF_PLACE
        slip = slip_mps + math.hypot(car.velocity_std_mps, _AIRCRAFT_MPS) * _OFF_VELOCITY
        clock_m = car_mps * late_s

        def chance(off_m: NDArray[np.complex128], off_mps: NDArray[np.complex128]) -> float:
            inside = (abs(off_m) <= limits.radius_m) & (abs(off_mps) <= limits.relative_speed_mps)
            return np.count_nonzero(inside) / len(inside)

        overall = chance(placed_m + clock_m + unseen_m, slip + unseen_mps)
        if overall >= limits.min_chance:
            # A marker is there to put the parcel on the spot, which is worth another moment.
            is_centred = not car.has_marker or abs(gap_m) <= _CENTRED_SHARE * limits.radius_m
            return Prospect(overall, True, Hindrance.NONE if is_centred else Hindrance.CLOSING)
        is_old = time_s - car.seen_s > self._settings.driver.delay_s + 1.0
        unsteady = Hindrance.FIX_TOO_OLD if is_old else Hindrance.CAR_UNSTEADY
        without = {
            unsteady: chance(placed_m + clock_m, slip),
            Hindrance.CLOCK_IN_DOUBT: chance(placed_m + unseen_m, slip + unseen_mps),
            Hindrance.POSITION_IN_DOUBT: chance(gap_m + clock_m + unseen_m, slip + unseen_mps),
            Hindrance.CLOSING: chance(
                placed_m - gap_m + clock_m + unseen_m, slip - slip_mps + unseen_mps
            ),
        }
        return Prospect(overall, True, max(without, key=without.__getitem__))

    def sure_speed_mps(self, uas: UasState, car: CarEstimate, age_s: float) -> float:
        """In whole m/s: the fastest steady car over which a fix of this age is enough."""
        road_m = np.array((vector(), vector(ROAD_STEP_M)))

        def is_unsure(speed_mps: int) -> bool:
            velocity_mps = vector(speed_mps)
            steady = replace(
                car, seen_s=-age_s, road_m=road_m, velocity_mps=velocity_mps, accel_mps2=vector()
            )
            above = UasState(
                0.0, velocity_mps * age_s, velocity_mps, position_std_m=uas.position_std_m
            )
            return self.judge(0.0, above, steady).chance < self._limits.min_chance

        speeds_mps = range(1, math.ceil(self._settings.uas.max_speed_mps) + 1)
        if self._limits.sensor == "marker" or not is_unsure(speeds_mps[-1]):
            return math.inf
        return float(max(bisect_left(speeds_mps, True, key=is_unsure), 1))


def _unseen_motion(
    car: CarEstimate, blind_s: NDArray[np.float64], predicted_change_mps: float
) -> tuple[NDArray[np.complex128], NDArray[np.complex128]]:
    """How far the car may have strayed from its prediction since it was seen, and how fast."""
    if length(car.velocity_mps) < _STANDING_MPS:
        forward = complex(*(car.road_m[1] - car.road_m[0]))
        push_mps2 = _START_MPS2 * np.exp(_START_SPREAD * _PUSH.real) * forward / abs(forward)
        pushed_s, restless_mps2 = np.maximum(blind_s - _CALM / _STARTS_PER_S, 0.0), 0.0
    else:
        push_mps2 = _MANOEUVRE_MPS2 * _PUSH
        pushed_s = np.maximum(blind_s - _CALM / _MANOEUVRES_PER_S, 0.0)
        restless_mps2 = _RESTLESS_MPS2
    drift_mps = (restless_mps2 * blind_s + _UNSURE_SHARE * predicted_change_mps) * _OFF_VELOCITY
    pushed_mps = push_mps2 * pushed_s
    return (drift_mps * blind_s + pushed_mps * pushed_s) / 2, drift_mps + pushed_mps


def own_std_m(settings: MissionSettings, uas: UasState | None) -> float:
    return (uas.position_std_m if uas else 0.0) or settings.uas.position_noise_m


def receiver_shortfall(settings: MissionSettings, receiver_std_m: float, own_m: float) -> str:
    """Why these two receivers can never place the aircraft well enough; empty if they can."""
    limits = settings.handover
    needed_m = math.hypot(receiver_std_m, own_m) * math.sqrt(-2 * math.log(1 - limits.min_chance))
    has_marker, most_m = limits.sensor == "marker", limits.radius_m
    if has_marker:  # from flying height it need only come into view, and it wanders in and out
        most_m = 1.5 * Camera(limits.camera).spread * settings.autopilot.height_m
    if not needed_m > most_m:
        return ""
    cause = (
        f"The car's receiver (68% within {1.51 * receiver_std_m:.1f} m) and the aircraft's place "
        f"the two within {needed_m:.1f} m, {limits.min_chance:.0%} of the time"
    )
    if has_marker:
        return f"{cause}: too far to find the marker in the camera's view."
    enough_m = math.ceil(2.2 * needed_m) / 2  # with a tenth in hand, for steering
    return f"{cause}; handover.radius_m is {limits.radius_m:g}, and {enough_m:g} would do."
