"""The calibrated forecast: what followed when earlier cars were here, doing much the same."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from rendezvous_planner.autonomy.driver.library import HASTE, PROGRESS, SPEED, Library, traits_of
from rendezvous_planner.autonomy.driver.motion import SLOW_MPS, Situation
from rendezvous_planner.autonomy.driver.values import LEVELS
from rendezvous_planner.world.vectors import Array

_FUTURES = 96
_WINDOW_M = 35.0
# How far apart two moments may be in each trait and still be alike.
_WIDTHS = np.array([20.0, 4.0, 0.16, 1.0, 2.0, 3.0, 2.0, 3.0], dtype=np.float32)
_TEMPO_SPREAD = 0.05
# How much of a difference in haste carries into the future. In real traffic it is little, as the
# hasty wait longer at the next light.
_HASTE_CARRIES = 0.2
_IMAGINED_HASTE_CARRIES = 0.5
_SPEED_MEMORY_S = 30.0
_SLOWEST_TEMPO = 0.1
_NEIGHBOURS = 40
_REACH = 0.5

_SHARPNESS = _WIDTHS**-2
_DRAWS = (np.arange(_FUTURES) + 0.5) / _FUTURES
_TEMPO_SCORES = ndtri(_DRAWS)[np.arange(_FUTURES) * 37 % _FUTURES]  # shuffled: 37 is coprime
_RANKS = (LEVELS * _FUTURES).astype(np.intp)


class Analogues:
    """Moments of earlier drives, drawn by their likeness to the present one."""

    def __init__(self, library: Library, now: Situation, haste: float) -> None:
        here_m = max(now.progress_m, 0.0)
        self._library = library
        # A driver unlike any in the library is taken for its nearest kind, played faster or slower.
        least, most = library.usual_haste
        usual = min(max(haste, least), most)
        self._tempo = max(1 + haste, _SLOWEST_TEMPO) / max(1 + usual, _SLOWEST_TEMPO)
        speed_mps = now.speed_mps / self._tempo
        mean_speeds_mps = now.mean_speeds_mps(library.road) / self._tempo
        slow_s = now.slow_s if speed_mps < SLOW_MPS else 0.0
        self._traits = traits_of(here_m, slow_s, usual, speed_mps, mean_speeds_mps)
        near = library.moments_near(here_m, _WINDOW_M)
        totals = self._likeness(near).cumsum(dtype=float)
        # Evenly spaced draws: no random generator, and little noise from one cycle to the next.
        self._moments = near[totals.searchsorted(_DRAWS * totals[-1])]
        self.typicality = float(totals[-1] / library.depth[library.road.cell_at(here_m)])

    def distances_m(self, ahead_s: Array) -> Array:
        """Quantiles (rows) of the distance driven in each of the times ahead."""
        theirs = self._library.traits.take(self._moments, axis=0)
        lead = (self._traits - theirs).T
        imagined = self._library.imagined[self._moments]
        carries = np.where(imagined, _IMAGINED_HASTE_CARRIES, _HASTE_CARRIES)
        tempo = np.exp(carries * lead[HASTE] + _TEMPO_SPREAD * _TEMPO_SCORES)
        ahead = (self._tempo * ahead_s).astype(np.float32)[:, None]
        distances_m = self._replay(ahead * tempo.astype(np.float32)) - theirs[:, PROGRESS]
        distances_m += ahead * np.exp(ahead / -_SPEED_MEMORY_S) * lead[SPEED]
        distances_m.sort(axis=1)
        return distances_m.T[_RANKS].astype(float)

    def _likeness(self, moments: NDArray[np.intp]) -> NDArray[np.float32]:
        """Its tail is heavy, so that something is like even the oddest car."""
        apart = self._library.traits.take(moments, axis=0)
        apart -= self._traits[None].repeat(len(moments), axis=0)  # quicker than broadcasting
        apart *= apart
        unlike = apart @ _SHARPNESS
        # Where few moments are close, more count as alike, or one drive would pass for certainty.
        rank = min(_NEIGHBOURS, len(unlike) - 1)
        unlike += 1 + _REACH * float(np.partition(unlike, rank)[rank])
        return self._library.weights.take(moments) / (unlike * unlike * unlike)

    def _replay(self, seconds: NDArray[np.float32]) -> NDArray[np.float32]:
        """Progress of each drawn drive (column), so many seconds after its moment."""
        paths_m = self._library.paths_m
        seconds = np.minimum(seconds, self._library.seconds_left[self._moments])
        whole = np.floor(seconds)
        places = whole.astype(np.intp) + self._library.places[self._moments]
        before_m = paths_m.take(places)
        return before_m + (seconds - whole) * (paths_m[1:].take(places) - before_m)
