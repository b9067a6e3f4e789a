"""The calibrated forecast: what followed when earlier cars were here, doing much the same."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from rendezvous_planner.driver.data import LEVELS
from rendezvous_planner.driver.library import HASTE, PROGRESS, SPEED, Library, traits_of
from rendezvous_planner.driver.motion import Situation
from rendezvous_planner.world.vectors import Array

_FUTURES = 96
_WINDOW_M = 40.0
# How far apart two moments may be in each trait and still be alike.
_WIDTHS = np.array([20.0, 4.0, 0.16, 1.0, 2.0, 3.0, 2.0, 3.0], dtype=np.float32)
_TEMPO_SPREAD = 0.05
# How much of a difference in haste carries into the future. In real traffic it is little, as the
# hasty wait longer at the next light.
_HASTE_CARRIES = 0.2
_IMAGINED_HASTE_CARRIES = 0.7
_SPEED_MEMORY_S = 30.0

_DRAWS = (np.arange(_FUTURES) + 0.5) / _FUTURES
_TEMPO_SCORES = ndtri(_DRAWS)[np.arange(_FUTURES) * 37 % _FUTURES]  # shuffled: 37 is coprime
_RANKS = (LEVELS * _FUTURES).astype(np.intp)


def analogue_distances_m(library: Library, now: Situation, haste: float, ahead_s: Array) -> Array:
    """Quantiles (rows) of the distance driven in each of the times ahead."""
    here_m = max(now.progress_m, 0.0)
    traits = traits_of(here_m, now.slow_s, haste, now.speed_mps, now.mean_speeds_mps)
    moments = _draw_alike(library, traits)
    theirs = library.traits.take(moments, axis=1)
    carries = np.where(library.imagined[moments], _IMAGINED_HASTE_CARRIES, _HASTE_CARRIES)
    tempo = np.exp(carries * (haste - theirs[HASTE]) + _TEMPO_SPREAD * _TEMPO_SCORES)
    distances_m = _replay(library, moments, tempo, ahead_s) - theirs[PROGRESS]
    fading_s = (ahead_s * np.exp(-ahead_s / _SPEED_MEMORY_S)).astype(np.float32)
    distances_m += fading_s[:, None] * (traits[SPEED] - theirs[SPEED])
    distances_m.sort(axis=1)
    return distances_m.T[_RANKS].astype(float)


def _draw_alike(library: Library, traits: NDArray[np.float32]) -> NDArray[np.intp]:
    """Evenly spaced draws. Likeness has a heavy tail, so something is like even the oddest car."""
    near = library.moments_near(float(traits[PROGRESS]), _WINDOW_M)
    apart = library.traits.take(near, axis=1)
    apart -= traits[:, None]
    apart *= apart
    unlike = 2 + _WIDTHS**-2 @ apart
    totals = (library.weights[near] / (unlike * unlike * unlike)).cumsum(dtype=float)
    return near[totals.searchsorted(_DRAWS * totals[-1])]


def _replay(
    library: Library, moments: NDArray[np.intp], tempo: Array, ahead_s: Array
) -> NDArray[np.float32]:
    """Progress after each time (rows), with the drives run on from those moments at a tempo."""
    seconds = ahead_s.astype(np.float32)[:, None] * tempo.astype(np.float32)
    np.minimum(seconds, library.seconds_left[moments], out=seconds)
    whole = np.floor(seconds)
    places = whole.astype(np.intp) + library.places[moments]
    before_m = library.paths_m.take(places)
    return before_m + (seconds - whole) * (library.paths_m[1:].take(places) - before_m)
