"""Takes a receiver's noise out of a track that, taken literally, no car could have driven."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from rendezvous_planner.world.track import Track
from rendezvous_planner.world.vectors import Array, lengths

_FEWEST_FIXES = 20
_SHORTEST_STEP_S = 0.005  # stamps that all but coincide would make the equations singular
# A car may brake this hard, but not half the time.
_IMPOSSIBLE_MEDIAN_MPS2 = 3.0
_MEDIAN_LENGTH = 1.177  # of a pair of unit normal errors
_MANOEUVRE_M2PS3 = 1.0  # spectral density of a car's acceleration


def jitter_m(track: Track, tolerated_mps: float) -> float:
    """The noise on each axis; 0 if a car could have done it, or its velocity leaps by less."""
    if len(track.time_s) < _FEWEST_FIXES:
        return 0.0
    weights, span_s = _leap_weights(track.time_s)
    velocity_mps = np.diff(track.position_m, axis=0) / np.diff(track.time_s)[:, None]
    leaps_mps = lengths(np.diff(velocity_mps, axis=0))
    is_possible = np.median(leaps_mps / span_s) <= _IMPOSSIBLE_MEDIAN_MPS2
    if is_possible or np.median(leaps_mps) <= tolerated_mps:
        return 0.0
    return float(np.median(leaps_mps / np.linalg.norm(weights, axis=0))) / _MEDIAN_LENGTH


def smoothed(track: Track, noise_m: float) -> Track:
    """The likeliest drive, if the fixes have white noise and the car a white acceleration."""
    from scipy.linalg import solveh_banded  # few tracks need it

    weights, span_s = _leap_weights(track.time_s)
    stiffness = noise_m**2 / (_MANOEUVRE_M2PS3 * span_s)
    bands = np.zeros((3, len(track.time_s)))
    bands[0] = 1.0
    for row in range(3):
        for column in range(row + 1):
            entries = stiffness * weights[row] * weights[column]
            bands[row - column, column : column + len(span_s)] += entries
    return replace(track, position_m=solveh_banded(bands, track.position_m, lower=True))


def _leap_weights(time_s: Array) -> tuple[Array, Array]:
    """What turns three fixes in a row into their change of velocity, and the time that it took."""
    steps_s = np.maximum(np.diff(time_s), _SHORTEST_STEP_S)
    before, after = 1 / steps_s[:-1], 1 / steps_s[1:]
    return np.array([before, -before - after, after]), (steps_s[:-1] + steps_s[1:]) / 2
