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
    each.ravel() for each in np.meshgrid(np.geomspace(0.6, 14.0, 100), np.linspace(0.001, 0.8, 8))
)
_LINEAR, _SQUARE = (
    _DRAG_AT_10_MPS2 * (1 - _SQUARE_SHARE) / 10,
    _DRAG_AT_10_MPS2 * _SQUARE_SHARE / 100,
)
_LOG_PRIOR = -0.5 * (np.log(_DRAG_AT_10_MPS2 / 2.8) / 0.6) ** 2

_SAMPLE_S = 0.6
_GAP_S = 0.6  # in the odometry, across which no tilt is summed
_UNSEEN_MPS = 0.4  # nor across a leap of the tilt that could hide this much
_GUSTS_LAST = 5.0  # samples, which so count as one
_REMEMBERED = 100  # samples, over which the wind itself may change
_GUSTS_AHEAD = 0.25  # of their variance, which the mean over a way home still has
_NOISE_MPS2 = 0.09  # in the drag: a trim that is off, and a curve that is none of these
_TELLING_M2PS2 = 40.0  # of squared changes in ground speed
_LEVEL = 1e-4  # no aircraft is this level in flight: its odometry carries no tilt


class TiltWind:
    """Vectors are `east + north·j`."""

    def __init__(self) -> None:
        self._winds_mps = np.zeros(len(_LINEAR), dtype=complex)
        self._averaged = 0.0  # how many samples those winds are worth
        self._usual_mps = 0j  # the ground speed at which they were found
        self._first: UasState | None = None
        self._last_s, self._last_mps2, self._pushed_mps = -math.inf, 0j, 0j
        self.estimate: tuple[complex, float] | None = None  # with its standard deviation
        self.forget_drag()

    def forget_drag(self) -> None:
        """Without the parcel the same air slows the aircraft more."""
        if self.estimate:
            self._winds_mps[:] = self.estimate[0]
        self._count, self._changed_m2ps2 = 0, 0.0
        self._misfits_m2ps2, self._log_gains = np.zeros((2, len(_LINEAR)))

    def follow(self, uas: UasState) -> None:
        step_s = uas.time_s - self._last_s
        if step_s <= 0:
            return
        east, north, up = uas.attitude.turn(0.0, 0.0, 1.0)
        push_mps2 = complex(east, north) * GRAVITY_MPS2 / max(up, 0.3)
        self._pushed_mps += (push_mps2 + self._last_mps2) / 2 * min(step_s, _GAP_S)
        is_smooth = step_s <= _GAP_S and abs(push_mps2 - self._last_mps2) * step_s <= _UNSEEN_MPS
        self._last_s, self._last_mps2 = uas.time_s, push_mps2
        first = self._first
        if first and is_smooth:
            span_s = uas.time_s - first.time_s
            if span_s < _SAMPLE_S - 1e-6:
                return
            before_mps, after_mps = as_complex(first.velocity_mps), as_complex(uas.velocity_mps)
            if abs(self._pushed_mps) > _LEVEL:
                drag_mps2 = (self._pushed_mps - (after_mps - before_mps)) / span_s
                self._use((before_mps + after_mps) / 2, drag_mps2)
        self._first, self._pushed_mps = uas, 0j

    def _use(self, ground_mps: complex, drag_mps2: complex) -> None:
        steepness = np.sqrt(_LINEAR**2 + 4 * _SQUARE * abs(drag_mps2))
        seconds = 2 / (_LINEAR + steepness)  # airspeed over drag
        errors_mps = ground_mps - drag_mps2 * seconds - self._winds_mps
        self._averaged = min(self._averaged + 1, _REMEMBERED)
        share = 1 / self._averaged
        self._winds_mps += share * errors_mps
        change_mps = ground_mps - self._usual_mps
        self._usual_mps += share * change_mps
        if share == 1:
            return
        # A steep curve makes every gust look small. This gain takes that advantage away.
        gains = seconds / steepness
        self._count += 1
        self._log_gains += np.log(gains)
        self._misfits_m2ps2 += (1 - share) * np.abs(errors_mps) ** 2 + 2 * _NOISE_MPS2**2 * gains
        self._changed_m2ps2 += (1 - share) * abs(change_mps) ** 2
        self._conclude()

    def _conclude(self) -> None:
        """Each curve's likelihood is taken at the strength of gusts that suits it best."""
        fits = self._log_gains - self._count * np.log(self._misfits_m2ps2)
        log_weights = _LOG_PRIOR + fits / _GUSTS_LAST
        weights = np.exp(log_weights - log_weights.max())
        weights /= weights.sum()
        misfit_m2ps2 = float(weights @ self._misfits_m2ps2)
        # Until a change of speed has been explained, this may be a simulator that has no drag.
        if self._changed_m2ps2 > 2 * misfit_m2ps2 + _TELLING_M2PS2:
            wind_mps = complex(weights @ self._winds_mps)
            spread_m2ps2 = float(weights @ np.abs(self._winds_mps - wind_mps) ** 2)
            # Gusts blur the mean so far, and others will blow on the way home.
            gusts_m2ps2 = misfit_m2ps2 / self._count * (_GUSTS_LAST / self._averaged + _GUSTS_AHEAD)
            self.estimate = wind_mps, math.sqrt(spread_m2ps2 + gusts_m2ps2)
