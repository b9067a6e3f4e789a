"""Errors that drift, so that no averaging removes them."""

from __future__ import annotations

import cmath

import numpy as np

_WAVES = 6


class Wander:
    """A smooth random vector, as `east + north·j`, with this standard deviation on each axis."""

    def __init__(self, rng: np.random.Generator, std: float, lasts_s: float) -> None:
        sizes = rng.normal(0, std / _WAVES**0.5, (_WAVES, 2)) @ (1, 1j)
        rates_per_s = 1j * rng.normal(0, 1 / lasts_s, _WAVES)
        self._waves = list(zip(sizes.tolist(), rates_per_s.tolist(), strict=True)) if std else []

    def at(self, time_s: float) -> complex:
        return sum([size * cmath.exp(rate * time_s) for size, rate in self._waves], 0j)
