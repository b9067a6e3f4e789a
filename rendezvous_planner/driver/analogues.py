"""The calibrated forecast: what followed when earlier cars were here, doing much the same."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri

from rendezvous_planner.driver.data import LEVELS
from rendezvous_planner.driver.library import Library
from rendezvous_planner.world.vectors import Array

_MEMBERS = 96
_WINDOW_M = 40.0
_WIDTHS = np.array([20.0, 1.5, 0.1, 2.5, 3.0, 3.0, 3.0, 3.0], np.float32)
_DRAWS = (np.arange(_MEMBERS) + 0.5) / _MEMBERS
_JITTER = ndtri(_DRAWS)[np.arange(_MEMBERS) * 37 % _MEMBERS]
_RANKS = (LEVELS * _MEMBERS).astype(int)


def analogue_quantiles(library: Library, traits: Array, times_s: Array) -> Array:
    here_m = traits[0]
    first = library.keys_m.searchsorted(library.bases_m + (here_m - _WINDOW_M))
    counts = library.keys_m.searchsorted(library.bases_m + (here_m + _WINDOW_M)) - first
    totals = counts.cumsum()
    near = np.repeat(first - totals + counts, counts) + np.arange(totals[-1])
    apart = (library.traits.take(near, axis=0) - traits.astype(np.float32)) / _WIDTHS
    weights = (library.weights[near] * (1 + np.einsum("ij,ij->i", apart, apart) / 6) ** -5).cumsum()
    chosen = near[weights.searchsorted(_DRAWS * weights[-1])]
    warp = np.exp(0.06 * _JITTER + 0.5 * (traits[2] - library.traits[chosen, 2]))
    at = np.minimum(
        library.rows[chosen, None] + warp[:, None] * times_s, library.ends[chosen, None]
    )
    whole = at.astype(np.intp)
    below_m = library.paths_m[whole]
    ahead_m = below_m + (at - whole) * (library.paths_m[whole + 1] - below_m)
    ahead_m += (here_m - library.traits[chosen, 0])[:, None]
    ahead_m.sort(axis=0)
    return ahead_m[_RANKS]
