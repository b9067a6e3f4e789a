"""The car's motion in the plane, smooth while it is steady and quick when it is not."""

from __future__ import annotations

import math
from typing import NamedTuple

from rendezvous_planner.world.vectors import dot, unit_beyond

TOP_SPEED_MPS = 70.0


class _Unrest(NamedTuple):
    """Densities of white acceleration and white jerk between manoeuvres."""

    accel_m2ps3: float
    jerk_m2ps5: float


# A measured velocity shows a manoeuvre at once, so the filter can afford to be calmer with one.
_WITH_VELOCITY = _Unrest(0.04, 0.5)
_WITHOUT_VELOCITY = _Unrest(1.2, 0.1)
_BY_MARKER = _Unrest(0.005, 0.7)
_ACCEL_LASTS_S = 3.0
_NOISE_SHARE = 0.3  # of its variance; with the three above, fitted to a real car in a city
_SURPRISE = 10.0  # a squared innovation, in variances, that noise passes once in 150 fixes
_SUDDEN_CHANGE_MPS = 15.0  # a recorded drive turns a corner within one step
_HARD_BRAKING_MPS2 = 6.0
_JUMP_FLOOR_M = 8.0
_KNOWN_MPS = 2.0
_CREEP_MPS = 0.5
_MISFIT_LASTS_S = 4.0
_FREQUENT_S, _NOISE_LEARNED_IN_S, _LEAST_NOISE_MPS = 0.15, 3.0, 0.03


class LocalFix(NamedTuple):
    """A sane fix in the mission's frame. Vectors are `east + north·j`: far quicker than arrays."""

    time_s: float
    position_m: complex
    variance_m2: float
    velocity_mps: complex | None


class CarFilter:
    """A Kalman filter of position, velocity and a fading acceleration.

    The two axes share one covariance, whose six entries are named by pairs of p, v and a.
    """

    def __init__(self, first: LocalFix, speed_noise_mps: float) -> None:
        self.time_s = first.time_s
        self.position_m = first.position_m
        self.velocity_mps = first.velocity_mps or 0j
        self.measured_mps = first.velocity_mps  # by the newest fix, as is the next
        self.stated_variance_m2 = first.variance_m2
        self.misfit_m2 = 0.0  # by how much the fixes have lately strayed beyond what they state
        self._accel_mps2 = self._last_surprise_m = 0j
        self._speed_noise = self._stated_speed_noise = speed_noise_mps**2
        self._unrest = _WITHOUT_VELOCITY
        self._pp, self._aa = first.variance_m2, 0.5
        self._vv = 15.0**2 if first.velocity_mps is None else self._speed_noise
        self._fit = 2.0  # the mean of the squared innovations, in variances
        self._pv = self._pa = self._va = 0.0
        self._sum_up()

    @classmethod
    def by_marker(cls, first: LocalFix, velocity_mps: complex) -> CarFilter:
        """For positions that are frequent and exact. The velocity is a first guess."""
        car = cls(LocalFix(first.time_s, first.position_m, first.variance_m2, velocity_mps), 1.5)
        car._unrest = _BY_MARKER
        return car

    @property
    def accel_mps2(self) -> complex:
        """Shrunk towards none, as far as it may be noise."""
        squared = abs(self._accel_mps2) ** 2
        return self._accel_mps2 * squared / (squared + _NOISE_SHARE * self._aa)

    @property
    def position_std_m(self) -> float:
        return math.sqrt(self._pp)

    @property
    def velocity_error_mps(self) -> float:
        """On each axis. From positions alone it goes by how well they have lately fitted, since
        `speed_std_mps` then allows for a manoeuvre at any moment."""
        is_measured = self.measured_mps is not None or self._unrest is _BY_MARKER
        return self.speed_std_mps * (1.0 if is_measured else math.sqrt(0.1 + 0.5 * self._fit))

    @property
    def knows_velocity(self) -> bool:
        return self._vv < _KNOWN_MPS**2

    def can_reach(self, reading: LocalFix) -> bool:
        """Whether any car could have got there from here."""
        step_s = reading.time_s - self.time_s
        change_mps = _SUDDEN_CHANGE_MPS + 3 * self.speed_std_mps + _HARD_BRAKING_MPS2 * step_s / 2
        noise_m = _JUMP_FLOOR_M + 4 * (self._pp + reading.variance_m2) ** 0.5
        step_m = reading.position_m - self.position_m
        return (
            abs(step_m - self.velocity_mps * step_s) <= noise_m + change_mps * step_s
            and abs(step_m) <= noise_m + TOP_SPEED_MPS * step_s
        )

    def update(self, reading: LocalFix) -> None:
        step_s, before_mps = reading.time_s - self.time_s, self.velocity_mps
        self.time_s, self.measured_mps = reading.time_s, reading.velocity_mps
        self.stated_variance_m2 = reading.variance_m2
        if reading.velocity_mps is None:
            self._predict(step_s, self._unrest)
        else:
            self._predict(step_s, _WITH_VELOCITY)
            self._learn_speed_noise(reading.velocity_mps - self.velocity_mps, step_s)
            self._allow_for(reading.velocity_mps - self.velocity_mps, step_s)
            self._use_velocity(reading.velocity_mps, self._speed_noise)
        self._use_position(reading, step_s)
        is_braking = dot(self._accel_mps2, before_mps) < 0
        if is_braking and abs(self.velocity_mps) < _CREEP_MPS:  # brakes do not drive it backwards
            self._accel_mps2 = 0j
        self._sum_up()

    def use_old_velocity(self, velocity_mps: complex, age_s: float, doubt_s: float) -> None:
        """One from another sensor, whose moment is only known to within `doubt_s`."""
        change_mps = (abs(self._accel_mps2) + 0.5) * doubt_s
        self._use_velocity(velocity_mps + self._accel_mps2 * age_s, 0.3**2 + change_mps**2)
        self._sum_up()

    def _sum_up(self) -> None:
        self.speed_std_mps = math.sqrt(self._vv)
        # A unit vector, or 0 if the car is too slow to be told from a standing one.
        self.heading = unit_beyond(self.velocity_mps, max(_CREEP_MPS, 2 * self.speed_std_mps))

    def _predict(self, step_s: float, unrest: _Unrest) -> None:
        kept = math.exp(-step_s / _ACCEL_LASTS_S)
        to_v = _ACCEL_LASTS_S * (1 - kept)
        to_p = _ACCEL_LASTS_S * (step_s - to_v)
        self.position_m += self.velocity_mps * step_s + self._accel_mps2 * to_p
        self.velocity_mps += self._accel_mps2 * to_v
        self._accel_mps2 *= kept
        with_p = self._pp + step_s * self._pv + to_p * self._pa
        with_v = self._pv + step_s * self._vv + to_p * self._va
        with_a = self._pa + step_s * self._va + to_p * self._aa
        self._pp = with_p + step_s * with_v + to_p * with_a
        self._pv, self._pa = with_v + to_v * with_a, kept * with_a
        self._vv += to_v * (2 * self._va + to_v * self._aa)
        self._va = kept * (self._va + to_v * self._aa)
        self._aa *= kept**2
        self._allow_leap(unrest.accel_m2ps3 * step_s, step_s)
        self._allow_push(unrest.jerk_m2ps5 * to_v, to_v)

    def _allow_leap(self, velocity_var: float, within_s: float) -> None:
        """The velocity may have changed by this much, at any moment of the time just past."""
        self._pp += velocity_var * within_s**2 / 3
        self._pv += velocity_var * within_s / 2
        self._vv += velocity_var

    def _allow_push(self, accel_var: float, within_s: float) -> None:
        """The same for the acceleration."""
        self._pp += accel_var * within_s**4 / 20
        self._pv += accel_var * within_s**3 / 8
        self._pa += accel_var * within_s**2 / 6
        self._vv += accel_var * within_s**2 / 3
        self._va += accel_var * within_s / 2
        self._aa += accel_var

    def _learn_speed_noise(self, error_mps: complex, step_s: float) -> None:
        """Between frequent fixes an error is noise. With less of it, braking shows sooner."""
        if step_s <= _FREQUENT_S:
            seen = min(abs(error_mps) ** 2 / 2, 4 * self._speed_noise)
            noise = self._speed_noise + (seen - self._speed_noise) * step_s / _NOISE_LEARNED_IN_S
            self._speed_noise = min(max(noise, _LEAST_NOISE_MPS**2), self._stated_speed_noise)

    def _allow_for(self, error_mps: complex, step_s: float) -> None:
        if abs(error_mps) ** 2 <= _SURPRISE * (self._vv + self._speed_noise):
            return
        if abs(error_mps) <= _HARD_BRAKING_MPS2 * step_s:
            self._allow_push(abs(error_mps / step_s) ** 2, step_s)
        else:  # no car does this, so it tells nothing of the acceleration
            self._accel_mps2 = 0j
        self._allow_leap(abs(error_mps) ** 2 / 4, step_s)

    def _use_velocity(self, velocity_mps: complex, noise: float) -> None:
        self._correct(
            velocity_mps - self.velocity_mps, self._vv + noise, self._pv, self._vv, self._va
        )

    def _use_position(self, reading: LocalFix, step_s: float) -> None:
        error_m = reading.position_m - self.position_m
        noise = reading.variance_m2
        surprise = abs(error_m) ** 2 / (self._pp + noise) / _SURPRISE
        excess_m2 = max(surprise - 0.5, 0.0) * _SURPRISE * (self._pp + noise) / 2
        share = min(step_s / _MISFIT_LASTS_S, 1.0)
        self.misfit_m2 += share * (excess_m2 - self.misfit_m2)
        self._fit += share * (surprise * _SURPRISE / 2 - self._fit)
        confirmed = dot(error_m, self._last_surprise_m) > 0
        self._last_surprise_m = error_m if surprise > 0.5 else 0j
        if surprise > 1 and not confirmed:
            noise *= surprise  # one stray fix is more likely than a manoeuvre
        elif surprise > 1 and reading.velocity_mps is None:
            since_s = 0.3 if self._unrest is _BY_MARKER else max(2 * step_s, 0.8)
            self._allow_leap(abs(error_m / since_s) ** 2, since_s)
        elif surprise > 1:
            self._pp += abs(error_m) ** 2 / 2
        self._correct(error_m, self._pp + noise, self._pp, self._pv, self._pa)

    def _correct(self, error: complex, total: float, p: float, v: float, a: float) -> None:
        """`total` is the error's variance, and the rest are its covariances with the state."""
        self.position_m += p / total * error
        self.velocity_mps += v / total * error
        self._accel_mps2 += a / total * error
        self._pp -= p * p / total
        self._pv -= p * v / total
        self._pa -= p * a / total
        self._vv -= v * v / total
        self._va -= v * a / total
        self._aa -= a * a / total
