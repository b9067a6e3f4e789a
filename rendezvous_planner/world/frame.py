"""The mission's frame: metres east and north of an origin on the WGS 84 ellipsoid."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pymap3d
from numpy.typing import ArrayLike

from rendezvous_planner.world.vectors import Array, dots, paired

_EARTH_RADIUS_M = 6_371_000.0


@dataclass(frozen=True)
class LocalFrame:
    """A tangent plane. Altitude plays no part: every point is taken to lie on the ellipsoid."""

    lat_deg: float
    lon_deg: float

    def to_local(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Array:
        # `[()]` leaves one fix as plain numbers, on which pymap3d is much quicker.
        lat, lon = np.asarray(lat_deg, dtype=float)[()], np.asarray(lon_deg, dtype=float)[()]
        east_m, north_m, _ = pymap3d.geodetic2enu(lat, lon, 0.0, self.lat_deg, self.lon_deg, 0.0)
        return np.ascontiguousarray(paired(east_m, north_m))

    def range_m(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Array:
        """Distance over a sphere. Unlike the plane, it can tell the far side of the Earth."""
        lat, origin_lat = np.radians(lat_deg), np.radians(self.lat_deg)
        across = np.sin(np.radians(np.subtract(lon_deg, self.lon_deg)) / 2) ** 2
        haversine = np.sin((lat - origin_lat) / 2) ** 2 + np.cos(lat) * np.cos(origin_lat) * across
        return 2 * _EARTH_RADIUS_M * np.arcsin(np.sqrt(np.clip(haversine, 0.0, 1.0)))

    def to_geodetic(self, position_m: Array) -> tuple[Array, Array]:
        """Latitude and longitude in degrees."""
        # The ground falls away below the plane; allowing for it makes this `to_local`'s inverse.
        up_m = -dots(position_m, position_m) / (2 * _EARTH_RADIUS_M)
        lat, lon, _ = pymap3d.enu2geodetic(
            position_m[..., 0], position_m[..., 1], up_m, self.lat_deg, self.lon_deg, 0.0
        )
        return np.asarray(lat), np.asarray(lon)
