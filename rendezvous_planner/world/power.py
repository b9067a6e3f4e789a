"""How fast the aircraft can fly through the wind, and what that costs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

from rendezvous_planner.world.settings.mission import MissionSettings
from rendezvous_planner.world.vectors import OneOrMany, capped, dot, larger, smaller
from rendezvous_planner.world.wind import Wind

CLIMB_SHARE_PER_MPS = 0.1  # of the hover's power: the weight lifted, by rotors of usual efficiency

_CRAWL_MPS = 0.1  # against a wind too strong to fly in, so that a way is dear and not undefined


@dataclass(frozen=True, eq=False)
class PowerModel:
    """The aircraft, loaded or empty, in a steady wind. Velocities are over the ground.

    Vectors are `east + north·j`, and may be one or many.
    The speed limit holds both through the air and over the ground, where autopilots apply it.
    """

    hover_w: float
    drag: float
    wind_mps: complex
    max_speed_mps: float

    @classmethod
    def of(cls, settings: MissionSettings, wind: Wind | None = None, *, loaded: bool) -> PowerModel:
        """By default in the stated wind."""
        uas, wind = settings.uas, wind or Wind.stated(settings)
        curve = uas.power.loaded if loaded else uas.power.empty
        return cls(curve.hover_w, curve.drag, wind.velocity_mps, uas.max_speed_mps)

    def airspeed_mps(self, velocity_mps: OneOrMany) -> OneOrMany:
        return abs(velocity_mps - self.wind_mps if self.wind_mps else velocity_mps)

    def tailwind_mps(self, direction: OneOrMany) -> OneOrMany:
        """The part of the wind that is along unit vectors. In still air, one plain zero."""
        return dot(direction, self.wind_mps) if self.wind_mps else 0.0

    def power_w(self, velocity_mps: OneOrMany) -> OneOrMany:
        return self.power_at_airspeed_w(self.airspeed_mps(velocity_mps))

    def power_at_airspeed_w(self, airspeed_mps: OneOrMany) -> OneOrMany:
        return self.hover_w + self.drag * airspeed_mps * airspeed_mps

    def leg_j(self, displacement_m: complex, duration_s: float) -> float:
        air_m = abs(displacement_m - self.wind_mps * duration_s)
        return self.hover_w * duration_s + self.drag * air_m * air_m / duration_s

    def overrun_m(self, displacement_m: complex, duration_s: float) -> float:
        """How much longer a leg is than the speed limit allows; negative when it is shorter."""
        air_m = abs(displacement_m - self.wind_mps * duration_s)
        return max(air_m, abs(displacement_m)) - self.max_speed_mps * duration_s

    @cached_property
    def thrifty_speed_mps(self) -> float:
        """The ground speed with the least energy for each metre, in any direction.

        Energy for each metre is (hover + drag·wind²) / speed + drag·speed, plus a constant.
        """
        if self.drag == 0:
            return math.inf
        return math.sqrt(self.hover_w / self.drag + abs(self.wind_mps) ** 2)

    def top_speed_mps(self, tailwind_mps: OneOrMany, wind_error_mps: float = 0.0) -> OneOrMany:
        """The ground speed that can be kept in any wind within the error."""
        airspeed_mps = max(self.max_speed_mps - wind_error_mps, 0.0)
        spare = max(airspeed_mps**2 - abs(self.wind_mps) ** 2, 0.0)
        speed_mps = tailwind_mps + (spare + tailwind_mps * tailwind_mps) ** 0.5
        return smaller(larger(speed_mps, _CRAWL_MPS), self.max_speed_mps)

    def cheapest_speed_mps(self, tailwind_mps: OneOrMany) -> OneOrMany:
        return smaller(self.top_speed_mps(tailwind_mps), self.thrifty_speed_mps)

    def cruise(self, leg_m: OneOrMany) -> tuple[OneOrMany, OneOrMany, OneOrMany]:
        """Along a leg: the tailwind, and the cheapest speed and velocity."""
        direction = leg_m * (1 / (abs(leg_m) + 1e-9))
        tailwind_mps = self.tailwind_mps(direction)
        speed_mps = self.cheapest_speed_mps(tailwind_mps)
        return tailwind_mps, speed_mps, direction * speed_mps

    def straight_j(self, leg_m: OneOrMany) -> OneOrMany:
        """At the cheapest speed, with no start and no stop."""
        _, speed_mps, velocity_mps = self.cruise(leg_m)
        return self.power_w(velocity_mps) * abs(leg_m) / speed_mps

    def excess_speed_mps(self, velocity_mps: OneOrMany) -> OneOrMany:
        """By how much a velocity breaks the limit; negative when it does not."""
        return larger(self.airspeed_mps(velocity_mps), abs(velocity_mps)) - self.max_speed_mps

    def flyable(self, velocity_mps: complex) -> complex:
        """The velocity, brought within the limit."""
        through_air_mps = self.wind_mps + capped(velocity_mps - self.wind_mps, self.max_speed_mps)
        return capped(through_air_mps, self.max_speed_mps)
