"""The mission's frame: metres east and north of an origin on the WGS 84 ellipsoid."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from types import ModuleType

import numpy as np
import pymap3d
from numpy.typing import ArrayLike

from rendezvous_planner.world.vectors import Array, OneOrMany, dots

_EARTH_RADIUS_M = 6_371_000.0
_EQUATOR_RADIUS_M, _ECCENTRICITY_SQUARED = 6_378_137.0, 6.69437999014e-3


@dataclass(frozen=True)
class LocalFrame:
    """A tangent plane. Altitude plays no part: every point is taken to lie on the ellipsoid."""

    lat_deg: float
    lon_deg: float

    def to_local(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Array:
        lat, lon = np.asarray(lat_deg, dtype=float), np.asarray(lon_deg, dtype=float)
        return np.stack(self._east_and_north_m(lat, lon, np), axis=-1)

    def place_m(self, lat_deg: float, lon_deg: float) -> complex:
        """Of one finite fix, as `east + north·j`."""
        return complex(*self._east_and_north_m(lat_deg, lon_deg, math))

    def _east_and_north_m(
        self, lat_deg: OneOrMany, lon_deg: OneOrMany, maths: ModuleType
    ) -> tuple[OneOrMany, OneOrMany]:
        """As pymap3d's `geodetic2enu`, which takes twenty times as long over one fix."""
        from_axis_m, from_equator_m = _in_meridian_m(maths.radians(lat_deg), maths)
        apart_rad, origin_rad = maths.radians(lon_deg - self.lon_deg), math.radians(self.lat_deg)
        outward_m = from_axis_m * maths.cos(apart_rad) - self._origin_m[0]
        poleward_m = from_equator_m - self._origin_m[1]
        north_m = math.cos(origin_rad) * poleward_m - math.sin(origin_rad) * outward_m
        return from_axis_m * maths.sin(apart_rad), north_m

    @cached_property
    def _origin_m(self) -> tuple[float, float]:
        return _in_meridian_m(math.radians(self.lat_deg), math)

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


def _in_meridian_m(lat_rad: OneOrMany, maths: ModuleType) -> tuple[OneOrMany, OneOrMany]:
    """The distances from the Earth's axis, and from the plane of its equator."""
    sine = maths.sin(lat_rad)
    radius_m = _EQUATOR_RADIUS_M / maths.sqrt(1 - _ECCENTRICITY_SQUARED * sine * sine)
    return radius_m * maths.cos(lat_rad), radius_m * (1 - _ECCENTRICITY_SQUARED) * sine
