"""The last seconds to the car, and the stay over it, by model-predictive control."""

from __future__ import annotations

import math

from rendezvous_planner.autonomy.driver.values import CarEstimate
from rendezvous_planner.autonomy.planner.approach_problem import (
    KNOTS_S,
    Approach,
    ApproachSolver,
    Dynamics,
)
from rendezvous_planner.autonomy.planner.course import Course, Pursuit
from rendezvous_planner.autonomy.planner.guidance import Guidance
from rendezvous_planner.autonomy.prediction import path_of
from rendezvous_planner.autonomy.values import Steering, UasState
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.settings.mission import MissionSettings
from rendezvous_planner.world.vectors import (
    as_complex,
    capped,
    dot,
    from_complex,
    length,
    unit_beyond,
)

_TILT_SHARE = 0.3  # of the aircraft's response, which it takes to tilt
_SETPOINT_AGE_S = 0.3  # on average, while it is flown: the velocity moves on meanwhile
_DRAG_LEARNING_S2PM2, _MOST_DRAG_PER_S = 0.2, 1.0
_BREAK_S = 0.6  # after so long without a step, what was learned is stale
_SHORTFALL_LEARNED_IN_S = 0.6
# A car that is seen often is followed firmly. Chasing the leaps between rare fixes wastes speed.
_FIRM_PER_S, _GENTLE_PER_S, _OFTEN_S = 1.7, 1.0, 0.45
_PASSABLE_M = 2.0
_MATCHING_ROOM = 1.2  # times the distance that it takes to match the car's velocity
# From where the forecast is heeded, and from where in full. A stand may outlast any forecast.
_HEEDED_M, _HEEDED_IF_STANDING_M = (2.0, 8.0), (10.0, 35.0)
_SLIP_COUNTS_S, _ROLLING_MPS = 2.0, 1.0
_SLIP_SHARE = 1 / 3  # what the slip weighs against the gap, when each is at its limit
_MOST_SLIP_WEIGHT_S2 = 2.5


def is_in_sight(pursuit: Pursuit, mission: Mission) -> bool:
    """The car is heard, and no zone hides it."""
    car = pursuit.car
    return car is not None and mission.airspace.is_clear(pursuit.uas.position_m, car.road_m[0])


def is_near(pursuit: Pursuit, settings: MissionSettings, slack: float = 1.0) -> bool:
    """So near the car that the aircraft must think of matching its speed."""
    car, limits = pursuit.car, settings.uas
    if car is None:
        return False
    slip_mps = length(car.velocity_mps - pursuit.uas.velocity_mps)
    squared = max(limits.max_speed_mps**2, _MATCHING_ROOM * slip_mps**2)
    stopping_m = squared / (2 * limits.max_accel_mps2)
    car_m = car.road_m[0] + car.velocity_mps * (pursuit.time_s - car.seen_s)
    near_m = max(stopping_m, 3 * settings.handover.radius_m)
    return length(car_m - pursuit.uas.position_m) <= slack * near_m


def _heed(car: CarEstimate, uas: UasState) -> float:
    """The forecast times the arrival. Over the car, its own motion is the better guide."""
    car_m = car.road_m[0] + car.velocity_mps * (uas.time_s - car.seen_s)
    apart_m = length(car_m - uas.position_m)
    if length(car.velocity_mps) < _ROLLING_MPS:
        least_m, most_m = _HEEDED_IF_STANDING_M
    else:
        least_m, most_m = _HEEDED_M
        apart_m += _SLIP_COUNTS_S * length(car.velocity_mps - uas.velocity_mps)
    return min(max(apart_m - least_m, 0.0) / (most_m - least_m), 1.0)


class FinalApproach:
    """Its vectors are `east + north·j`."""

    def __init__(self, settings: MissionSettings) -> None:
        self._settings = uas = settings.uas
        self._lag_s = _TILT_SHARE * uas.response_s
        self._solver = ApproachSolver(Dynamics(self._lag_s, uas.max_accel_mps2, uas.max_speed_mps))
        # Closing a gap too eagerly would break the hold by the limit on relative speed.
        limits = settings.handover
        self._slip_weight_s2 = _SLIP_SHARE * (limits.radius_m / limits.relative_speed_mps) ** 2
        self._last_s, self._last_mps = -math.inf, 0j
        self._drag_per_s = 0.0
        self._seen_s = -math.inf, -math.inf  # the car's last two measurements
        self._command_mps2 = self._accel_mps2 = 0j
        self._shortfall_mps2 = 0j  # drag, gusts, and a response unlike the stated one

    def course(self, time_s: float, car: CarEstimate, uas: UasState, guidance: Guidance) -> Course:
        power, own_mps = guidance.power, as_complex(uas.velocity_mps)
        self._learn(uas.time_s, own_mps)
        here_m = as_complex(uas.position_m) + own_mps * (time_s - uas.time_s)
        path = path_of(car, [time_s + each_s for each_s in KNOTS_S], _heed(car, uas))
        car_m, car_mps = [each_m - here_m for each_m, _ in path], [each for _, each in path]
        towards = unit_beyond(car_m[0], _PASSABLE_M)
        # In the car's own frame this is a straight leg, which has a cheapest speed.
        thrifty_mps = math.sqrt(power.power_w(car_mps[0]) / max(power.drag, 1e-3))
        command_mps2 = self._solver.command_mps2(
            Approach(
                own_mps,
                self._accel_mps2,
                power.wind_mps,
                car_m,
                car_mps,
                towards,
                max(thrifty_mps, dot(own_mps - car_mps[0], towards)),
                stiffness_per_s := self._stiffness_per_s(car),
                min(max(2 / stiffness_per_s**2, self._slip_weight_s2), _MOST_SLIP_WEIGHT_S2),
            )
        )
        response_s = self._settings.response_s
        if command_mps2 is None:  # keep pace until the next solve
            slip_mps = car_mps[0] - own_mps
            command_mps2 = capped(slip_mps / response_s, self._settings.max_accel_mps2)
        # A lagging aircraft accelerates in proportion to its velocity error.
        wanted_mps = own_mps + response_s * (command_mps2 + self._shortfall_mps2)
        wanted_mps += _SETPOINT_AGE_S * command_mps2
        setpoint_mps = guidance.allowed(uas, wanted_mps)
        # What the limits cut off was never asked for, and must not be learned as a shortfall.
        cut_mps2 = (setpoint_mps - wanted_mps) / (response_s + _SETPOINT_AGE_S)
        self._command_mps2 = command_mps2 + cut_mps2
        return Course(
            Steering.MATCH,
            from_complex(setpoint_mps),
            pnr_time_s=time_s,
            accel_mps2=from_complex(self._command_mps2),
        )

    def _stiffness_per_s(self, car: CarEstimate) -> float:
        if abs(car.seen_s - self._seen_s[1]) > 1e-3:
            self._seen_s = self._seen_s[1], car.seen_s
        is_often = car.has_marker or self._seen_s[1] - self._seen_s[0] < _OFTEN_S
        return _FIRM_PER_S if is_often else _GENTLE_PER_S

    def _learn(self, time_s: float, velocity_mps: complex) -> None:
        """Compares the acceleration that was flown with what the model made of the commands."""
        step_s, gained_mps = time_s - self._last_s, velocity_mps - self._last_mps
        self._last_s, self._last_mps = time_s, velocity_mps
        if not 0 <= step_s <= _BREAK_S:
            self._command_mps2 = self._accel_mps2 = self._shortfall_mps2 = 0j
        elif step_s > 0:
            kept, excess_mps2 = (
                math.exp(-step_s / self._lag_s),
                self._accel_mps2 - self._command_mps2,
            )
            expected_mps = self._command_mps2 * step_s + excess_mps2 * self._lag_s * (1 - kept)
            lacking_mps = expected_mps - gained_mps
            self._accel_mps2 = capped(
                self._command_mps2 + excess_mps2 * kept, self._settings.max_accel_mps2
            )
            # Drag changes with the speed, and an autopilot that is slow to notice is always short.
            self._drag_per_s += _DRAG_LEARNING_S2PM2 * dot(lacking_mps, self._accel_mps2)
            self._drag_per_s = min(max(self._drag_per_s, 0.0), _MOST_DRAG_PER_S)
            change_mps2 = lacking_mps / _SHORTFALL_LEARNED_IN_S + self._drag_per_s * expected_mps
            self._shortfall_mps2 = capped(
                self._shortfall_mps2 + change_mps2, 2 * self._settings.max_accel_mps2
            )
