"""Distances between latitudes and longitudes, where there is no mission's frame yet."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from rendezvous_planner.world.vectors import Array

_EQUATORIAL_RADIUS_M = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.694_379_990_14e-3


def distances_m(
    lat_deg: ArrayLike, lon_deg: ArrayLike, to_lat_deg: ArrayLike, to_lon_deg: ArrayLike
) -> Array:
    """The haversine formula with WGS 84's local radii: good to a millimetre over a kilometre."""
    lat, to_lat = np.radians(lat_deg), np.radians(to_lat_deg)
    flattening = 1 - _ECCENTRICITY_SQUARED * np.sin((lat + to_lat) / 2) ** 2
    north = np.sin((to_lat - lat) / 2) * (1 - _ECCENTRICITY_SQUARED) / flattening
    east = np.sin(np.radians(np.subtract(to_lon_deg, lon_deg)) / 2)
    half_chord = np.sqrt(north**2 + np.cos(lat) * np.cos(to_lat) * east**2)
    return 2 * _EQUATORIAL_RADIUS_M / np.sqrt(flattening) * np.arcsin(np.minimum(half_chord, 1.0))
