"""Vectors in the plane, held as arrays whose last axis is (east, north)."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
# A plain number or an array, real or complex. One formula then serves for one case or thousands.
OneOrMany = Any


def vector(east: float = 0.0, north: float = 0.0) -> Array:
    return np.array((east, north), dtype=float)


def nothing() -> Array:
    return np.zeros(0)


def length(single: Array) -> float:
    """The length of one vector; several times quicker than `np.linalg.norm`."""
    return math.hypot(*single.tolist())


def dots(first: Array, second: Array) -> Array:
    products = first * second
    return products[..., 0] + products[..., 1]


def lengths(many: Array) -> Array:
    return np.sqrt(dots(many, many))


def limited(single: Array, max_length: float) -> Array:
    """The vector, shortened if it is longer than `max_length`."""
    size = length(single)
    return single if size <= max_length else single * (max_length / size)


def split(many: Array) -> tuple[Array, Array]:
    """Lengths and unit vectors. A zero vector has the direction zero."""
    sizes = lengths(many)
    return sizes, many / np.maximum(sizes, 1e-9)[..., None]


def paired(east: Array, north: Array) -> Array:
    """Vectors from their parts. Each part stays whole in memory, where NumPy is far quicker."""
    return np.array((east, north)).transpose(*range(1, np.ndim(east) + 1), 0)


def as_complex(single: Array) -> complex:
    """As `east + north·j`, in which one vector's arithmetic is far quicker."""
    return complex(*single.tolist())


def from_complex(east_north: complex) -> Array:
    return np.array((east_north.real, east_north.imag))


def capped(east_north: complex, most: float) -> complex:
    """As `limited`."""
    size = abs(east_north)
    return east_north if size <= most else east_north * (most / size)


def unit_beyond(east_north: complex, least: float) -> complex:
    """The vector's direction, or 0 if it is too short to have one."""
    size = abs(east_north)
    return east_north / size if size > least else 0j


def dot(first: OneOrMany, second: OneOrMany) -> OneOrMany:
    """Of vectors that are `east + north·j`."""
    return (first * second.conjugate()).real


def as_complexes(many: Array) -> OneOrMany:
    return many[..., 0] + 1j * many[..., 1]


def larger(first: OneOrMany, second: OneOrMany) -> OneOrMany:
    """On plain numbers, ten times quicker than `np.maximum`."""
    if isinstance(first, float) and isinstance(second, float):
        return first if first > second else second
    return np.maximum(first, second)


def smaller(first: OneOrMany, second: OneOrMany) -> OneOrMany:
    if isinstance(first, float) and isinstance(second, float):
        return first if first < second else second
    return np.minimum(first, second)
