"""Position and velocity in the plane, smooth while the car is steady and quick when it is not."""

from __future__ import annotations

from dataclasses import dataclass

TOP_SPEED_MPS = 70.0

# Densities of white acceleration, m²/s³. A measured velocity shows a manoeuvre at once, so the
# filter can afford to be calmer between manoeuvres.
_CALM_WITH_VELOCITY = 0.3
_CALM_WITHOUT_VELOCITY = 1.5
_SURPRISE = 10.0  # a squared innovation, in variances, that noise passes once in 150 fixes
_SUDDEN_CHANGE_MPS = 15.0  # a recorded drive turns a corner within one step
_HARD_BRAKING_MPS2 = 6.0
_JUMP_FLOOR_M = 8.0
_KNOWN_MPS = 2.0
_CREEP_MPS = 0.5


@dataclass(frozen=True)
class LocalFix:
    """A sane fix in the mission's frame. Vectors are `east + north·j`: far quicker than arrays."""

    time_s: float
    position_m: complex
    variance_m2: float
    velocity_mps: complex | None


class CarFilter:
    """A constant-velocity Kalman filter whose two axes share one covariance."""

    def __init__(self, first: LocalFix, speed_noise_mps: float) -> None:
        self.time_s = first.time_s
        self.position_m = first.position_m
        self.velocity_mps = first.velocity_mps or 0j
        self._speed_noise = speed_noise_mps**2
        self._position_var = first.variance_m2
        self._cross_var = 0.0
        self._velocity_var = 15.0**2 if first.velocity_mps is None else self._speed_noise
        self._last_surprise_m = 0j

    @property
    def speed_std_mps(self) -> float:
        return self._velocity_var**0.5

    @property
    def knows_velocity(self) -> bool:
        return self._velocity_var < _KNOWN_MPS**2

    @property
    def heading(self) -> complex:
        """A unit vector, or 0 if the car is too slow to be told from a standing one."""
        return unit_beyond(self.velocity_mps, max(_CREEP_MPS, 2 * self.speed_std_mps))

    def can_reach(self, reading: LocalFix) -> bool:
        """Whether any car could have got there from here."""
        step_s = reading.time_s - self.time_s
        change_mps = _SUDDEN_CHANGE_MPS + 3 * self.speed_std_mps + _HARD_BRAKING_MPS2 * step_s / 2
        noise_m = _JUMP_FLOOR_M + 4 * (self._position_var + reading.variance_m2) ** 0.5
        step_m = reading.position_m - self.position_m
        return (
            abs(step_m - self.velocity_mps * step_s) <= noise_m + change_mps * step_s
            and abs(step_m) <= noise_m + TOP_SPEED_MPS * step_s
        )

    def update(self, reading: LocalFix) -> None:
        step_s = reading.time_s - self.time_s
        self.time_s = reading.time_s
        if reading.velocity_mps is None:
            self._predict(step_s, _CALM_WITHOUT_VELOCITY)
        else:
            self._predict(step_s, _CALM_WITH_VELOCITY)
            self._use_velocity(reading.velocity_mps, step_s)
        self._use_position(reading, step_s)

    def _predict(self, step_s: float, density: float) -> None:
        self.position_m += self.velocity_mps * step_s
        self._position_var += step_s * (2 * self._cross_var + step_s * self._velocity_var)
        self._cross_var += step_s * self._velocity_var
        self._allow_change(density * step_s, step_s)

    def _allow_change(self, velocity_var: float, within_s: float) -> None:
        """The velocity may have changed by this much, at any moment of the time just past."""
        self._position_var += velocity_var * within_s**2 / 3
        self._cross_var += velocity_var * within_s / 2
        self._velocity_var += velocity_var

    def _use_velocity(self, velocity_mps: complex, step_s: float) -> None:
        error_mps = velocity_mps - self.velocity_mps
        if abs(error_mps) ** 2 > _SURPRISE * (self._velocity_var + self._speed_noise):
            self._allow_change(abs(error_mps) ** 2, step_s)
        total = self._velocity_var + self._speed_noise
        self.position_m += self._cross_var / total * error_mps
        self.velocity_mps += self._velocity_var / total * error_mps
        self._position_var -= self._cross_var**2 / total
        self._cross_var *= self._speed_noise / total
        self._velocity_var *= self._speed_noise / total

    def _use_position(self, reading: LocalFix, step_s: float) -> None:
        error_m = reading.position_m - self.position_m
        noise = reading.variance_m2
        surprise = abs(error_m) ** 2 / (self._position_var + noise) / _SURPRISE
        confirmed = (error_m * self._last_surprise_m.conjugate()).real > 0
        self._last_surprise_m = error_m if surprise > 0.5 else 0j
        if surprise > 1 and not confirmed:
            noise *= surprise  # one stray fix is more likely than a manoeuvre
        elif surprise > 1 and reading.velocity_mps is None:
            since_s = max(2 * step_s, 0.8)
            self._allow_change(abs(error_m / since_s) ** 2, since_s)
        elif surprise > 1:
            self._position_var += abs(error_m) ** 2 / 2
        total = self._position_var + noise
        self.position_m += self._position_var / total * error_m
        self.velocity_mps += self._cross_var / total * error_m
        self._velocity_var -= self._cross_var**2 / total
        self._cross_var *= noise / total
        self._position_var *= noise / total


def unit_beyond(east_north: complex, least: float) -> complex:
    """The vector's direction, or 0 if it is too short to have one."""
    size = abs(east_north)
    return east_north / size if size > least else 0j
