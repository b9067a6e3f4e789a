"""Which way a body points: the unit quaternion that turns its frame into the map's."""

from __future__ import annotations

import math
from typing import NamedTuple

Triple = tuple[float, float, float]

GRAVITY_MPS2 = 9.80665


class Attitude(NamedTuple):
    """Plain floats, which are several times quicker than arrays at this size."""

    w: float = 1.0
    x: float = 0.0
    y: float = 0.0
    z: float = 0.0

    @classmethod
    def of_angles(cls, roll_rad: float, pitch_rad: float, yaw_rad: float) -> Attitude:
        """As in ROS: about the fixed x, y and z axes, in that order."""
        roll = cls(math.cos(roll_rad / 2), x=math.sin(roll_rad / 2))
        pitch = cls(math.cos(pitch_rad / 2), y=math.sin(pitch_rad / 2))
        return cls(math.cos(yaw_rad / 2), z=math.sin(yaw_rad / 2)).after(pitch).after(roll)

    @classmethod
    def of_thrust(cls, east_mps2: float, north_mps2: float, yaw_rad: float = 0.0) -> Attitude:
        """Of a multicopter that keeps its height while its rotors push it sideways by this much."""
        total_mps2 = math.sqrt(east_mps2**2 + north_mps2**2 + GRAVITY_MPS2**2)
        tilt = cls(total_mps2 + GRAVITY_MPS2, -north_mps2, east_mps2).unit()
        return tilt.after(cls(math.cos(yaw_rad / 2), z=math.sin(yaw_rad / 2))) if yaw_rad else tilt

    def unit(self) -> Attitude:
        """One left at zero turns nothing."""
        (w, x, y, z), size = self, math.hypot(*self)
        return Attitude(w / size, x / size, y / size, z / size) if size else Attitude()

    def inverse(self) -> Attitude:
        return Attitude(self.w, -self.x, -self.y, -self.z)

    def after(self, first: Attitude) -> Attitude:
        (w, x, y, z), (a, b, c, d) = self, first
        return Attitude(
            w * a - x * b - y * c - z * d,
            w * b + x * a + y * d - z * c,
            w * c - x * d + y * a + z * b,
            w * d + x * c - y * b + z * a,
        )

    def turn(self, a: float, b: float, c: float) -> Triple:
        """A vector of the body's frame, in the map's."""
        w, x, y, z = self
        p, q, r = 2 * (y * c - z * b), 2 * (z * a - x * c), 2 * (x * b - y * a)
        return a + w * p + y * r - z * q, b + w * q + z * p - x * r, c + w * r + x * q - y * p


LEVEL = Attitude()
