"""Makes numbers small enough, and finite enough, to embed in a page as JSON."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def packed(values: ArrayLike, decimals: int = 1) -> Any:
    """A number or nested lists, rounded, with None for whatever is not finite."""
    with np.errstate(over="ignore", invalid="ignore"):
        rounded = np.round(np.asarray(values, dtype=float), decimals)
    return np.where(np.isfinite(rounded), rounded, np.array(None)).tolist()


def kilojoules(values_j: ArrayLike) -> Any:
    return packed(np.asarray(values_j, dtype=float) / 1000, 3)


def spread(count: int, most: int) -> list[int]:
    """At most `most` even indices into `count` things, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()
