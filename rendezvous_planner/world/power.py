"""How fast the aircraft can fly through the wind, and what that costs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rendezvous_planner.world.settings.mission import MissionSettings
from rendezvous_planner.world.vectors import (
    Array,
    OneOrMany,
    dots,
    larger,
    length,
    lengths,
    limited,
    smaller,
)
from rendezvous_planner.world.wind import Wind

CLIMB_SHARE_PER_MPS = 0.1  # of the hover's power: the weight lifted, by rotors of usual efficiency

_CRAWL_MPS = 0.1  # against a wind too strong to fly in, so that a way is dear and not undefined


@dataclass(frozen=True, eq=False)
class PowerModel:
    """The aircraft, loaded or empty, in a steady wind. Velocities are over the ground.

    The speed limit holds both through the air and over the ground, where autopilots apply it.
    """

    hover_w: float
    drag: float
    wind_mps: Array
    max_speed_mps: float

    @classmethod
    def of(cls, settings: MissionSettings, wind: Wind | None = None, *, loaded: bool) -> PowerModel:
        """By default in the stated wind."""
        uas, wind = settings.uas, wind or Wind.stated(settings)
        curve = uas.power.loaded if loaded else uas.power.empty
        return cls(curve.hover_w, curve.drag, wind.velocity_mps, uas.max_speed_mps)

    @cached_property
    def _wind_speed_mps(self) -> float:
        return length(self.wind_mps)

    @cached_property
    def _is_calm(self) -> bool:
        return not self.wind_mps.any()

    def power_w(self, velocity_mps: Array) -> Array:
        air_mps = velocity_mps if self._is_calm else velocity_mps - self.wind_mps
        return self.hover_w + self.drag * dots(air_mps, air_mps)

    def power_at_airspeed_w(self, airspeed_mps: OneOrMany) -> OneOrMany:
        return self.hover_w + self.drag * airspeed_mps * airspeed_mps

    def leg_j(self, displacement_m: Array, duration_s: float) -> float:
        air_m = length(displacement_m - self.wind_mps * duration_s)
        return self.hover_w * duration_s + self.drag * air_m**2 / duration_s

    def overrun_m(self, displacement_m: Array, duration_s: float) -> float:
        """How much longer a leg is than the speed limit allows; negative when it is shorter."""
        air_m = length(displacement_m - self.wind_mps * duration_s)
        return max(air_m, length(displacement_m)) - self.max_speed_mps * duration_s

    @cached_property
    def thrifty_speed_mps(self) -> float:
        """The ground speed with the least energy for each metre, in any direction.

        Energy for each metre is (hover + drag·wind²) / speed + drag·speed, plus a constant.
        """
        if self.drag == 0:
            return math.inf
        return math.sqrt(self.hover_w / self.drag + length(self.wind_mps) ** 2)

    def top_speed_mps(self, direction: Array, wind_error_mps: float = 0.0) -> Array:
        """The ground speed along unit vectors that can be kept in any wind within the error."""
        return self.top_speed_with_mps(dots(direction, self.wind_mps), wind_error_mps)

    def top_speed_with_mps(self, tailwind_mps: OneOrMany, wind_error_mps: float = 0.0) -> OneOrMany:
        """The same, from the part of the wind that is along the way."""
        airspeed_mps = max(self.max_speed_mps - wind_error_mps, 0.0)
        spare = max(airspeed_mps**2 - self._wind_speed_mps**2, 0.0)
        speed_mps = tailwind_mps + (spare + tailwind_mps * tailwind_mps) ** 0.5
        return smaller(larger(speed_mps, _CRAWL_MPS), self.max_speed_mps)

    def cheapest_speed_mps(self, direction: Array) -> Array:
        return np.minimum(self.top_speed_mps(direction), self.thrifty_speed_mps)

    def excess_speed_mps(self, velocity_mps: Array) -> Array:
        """By how much a velocity breaks the limit; negative when it does not."""
        speed_mps = lengths(velocity_mps)
        airspeed_mps = speed_mps if self._is_calm else lengths(velocity_mps - self.wind_mps)
        return np.maximum(airspeed_mps, speed_mps) - self.max_speed_mps

    def flyable(self, velocity_mps: Array) -> Array:
        """The velocity, brought within the limit."""
        through_air_mps = self.wind_mps + limited(velocity_mps - self.wind_mps, self.max_speed_mps)
        return limited(through_air_mps, self.max_speed_mps)
