"""The wind, from how the aircraft leans to hold its velocity.

What the tilt pushes and the aircraft does not gain is drag, and drag shows the airspeed. Nobody
states the drag curve, so each of many is tried, with a wind of its own. When the ground speed
changes, only the right curve finds the same wind as before.
"""

from __future__ import annotations

import math

import numpy as np

from rendezvous_planner.autonomy.values import UasState
from rendezvous_planner.world.attitude import GRAVITY_MPS2
from rendezvous_planner.world.vectors import as_complex

# Each curve is drag = linear·airspeed + square·airspeed², per kilogram.
_DRAG_AT_10_MPS2, _SQUARE_SHARE = (
    each.ravel() for each in np.meshgrid(np.geomspace(0.6, 14.0, 60), (0.001, 0.2, 0.4, 0.6, 0.8))
)
_LINEAR, _SQUARE = (
    _DRAG_AT_10_MPS2 * (1 - _SQUARE_SHARE) / 10,
    _DRAG_AT_10_MPS2 * _SQUARE_SHARE / 100,
)
_LOG_PRIOR = -0.5 * (np.log(_DRAG_AT_10_MPS2 / 2.8) / 0.6) ** 2

_SAMPLE_S = 1.0
_GAP_S = 0.6  # in the odometry, across which no tilt is summed
_GUST_M2PS2 = 1.2**2
_DRIFT_M2PS3 = 0.003  # of the wind itself
_TELLING_MPS = 3.0  # a change of ground speed that gusts cannot mimic
_GUSTS_LAST = 2.0  # samples, which so count as one
_LEVEL = 1e-4  # no aircraft is this level in flight: its odometry carries no tilt


class TiltWind:
    def __init__(self, wind_mps: complex, std_mps: float) -> None:
        self._winds_mps = np.full(len(_LINEAR), wind_mps)
        self._variance_m2ps2 = std_mps**2  # of each, on each axis
        self._log_weights = _LOG_PRIOR.copy()
        self._usual_mps: complex | None = None  # the ground speed at which the winds were found
        self._changed_m2ps2 = self._unexplained_m2ps2 = 0.0
        self._first: UasState | None = None
        self._last_s, self._last_mps2, self._pushed_mps = -math.inf, 0j, 0j
        self.estimate: tuple[complex, float] | None = None  # with its standard deviation

    def forget_drag(self) -> None:
        """Without the parcel the same air slows the aircraft more."""
        wind_mps, std_mps = self._mixture()
        self._winds_mps[:], self._variance_m2ps2 = wind_mps, std_mps**2
        self._log_weights, self._usual_mps = _LOG_PRIOR.copy(), complex(math.inf)

    def follow(self, uas: UasState) -> None:
        step_s = uas.time_s - self._last_s
        if step_s <= 0:
            return
        east, north, up = uas.attitude.turn(0.0, 0.0, 1.0)
        push_mps2 = complex(east, north) * GRAVITY_MPS2 / max(up, 0.3)
        self._pushed_mps += (push_mps2 + self._last_mps2) / 2 * min(step_s, _GAP_S)
        self._last_s, self._last_mps2 = uas.time_s, push_mps2
        first = self._first
        if first and step_s <= _GAP_S:
            span_s = uas.time_s - first.time_s
            if span_s < _SAMPLE_S - 1e-6:
                return
            before_mps, after_mps = as_complex(first.velocity_mps), as_complex(uas.velocity_mps)
            if abs(self._pushed_mps) > _LEVEL:
                drag_mps2 = (self._pushed_mps - (after_mps - before_mps)) / span_s
                self._use((before_mps + after_mps) / 2, drag_mps2)
        self._first, self._pushed_mps = uas, 0j

    def _use(self, ground_mps: complex, drag_mps2: complex) -> None:
        air_mps = 2 * drag_mps2 / (_LINEAR + np.sqrt(_LINEAR**2 + 4 * _SQUARE * abs(drag_mps2)))
        errors_mps = ground_mps - air_mps - self._winds_mps
        squares = errors_mps.real**2 + errors_mps.imag**2
        self._variance_m2ps2 += _DRIFT_M2PS3 * _SAMPLE_S
        total = self._variance_m2ps2 + _GUST_M2PS2 * _GUSTS_LAST
        gain = self._variance_m2ps2 / total
        usual_mps = ground_mps if self._usual_mps is None else self._usual_mps
        changed_m2ps2 = min(abs(ground_mps - usual_mps), 10 * _TELLING_MPS) ** 2
        # At a steady speed every curve explains the tilt, and gusts would favour the steepest.
        telling = 1.0 if self._usual_mps is None else min(changed_m2ps2 / _TELLING_MPS**2, 1.0)
        self._log_weights -= telling * squares / (2 * total)
        self._log_weights -= self._log_weights.max()
        self._winds_mps += gain * errors_mps
        self._variance_m2ps2 *= 1 - gain
        self._usual_mps = usual_mps + gain * (ground_mps - usual_mps)
        if not math.isfinite(abs(self._usual_mps)):
            self._usual_mps = 0j
        self._changed_m2ps2 += telling * changed_m2ps2
        self._unexplained_m2ps2 += (
            telling * squares[self._log_weights.argmax()] * (changed_m2ps2 > 0)
        )
        # Until a change of speed has been explained, this may be a simulator that has no drag.
        is_proven = self._changed_m2ps2 > 2 * self._unexplained_m2ps2 + 4 * _TELLING_MPS**2
        self.estimate = self._mixture() if is_proven else None

    def _mixture(self) -> tuple[complex, float]:
        weights = np.exp(self._log_weights)
        weights /= weights.sum()
        wind_mps = complex(weights @ self._winds_mps)
        spread_m2ps2 = float(weights @ np.abs(self._winds_mps - wind_mps) ** 2)
        return wind_mps, math.sqrt(self._variance_m2ps2 + spread_m2ps2)
