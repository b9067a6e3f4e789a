"""Velocity setpoints for closing on a point, moving or not, and for keeping within limits."""

from __future__ import annotations

import math

from rendezvous_planner.autonomy.costs.homing import BRAKING_SHARE
from rendezvous_planner.autonomy.values import UasState
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.power import PowerModel
from rendezvous_planner.world.vectors import Array, length, limited, vector
from rendezvous_planner.world.wind import Wind

_SETPOINT_HOLD_S = 0.2  # the longest that a setpoint stands before the next
_FENCE_CLEARANCE_M = 1.0
_FENCE_SIGMAS = 3.0  # of the aircraft's own position, which are kept clear too
_FENCE_BRAKING_SHARE = 0.6  # in a corner, two edges share the acceleration


class Guidance:
    def __init__(self, mission: Mission, wind: Wind | None = None, *, loaded: bool) -> None:
        self.power = PowerModel.of(mission.settings, wind, loaded=loaded)
        self._accel_mps2 = mission.settings.uas.max_accel_mps2
        self._response_s = mission.settings.uas.response_s
        self._fence = mission.fence

    def go_to(self, uas: UasState, point_m: Array, point_mps: Array | None = None) -> Array:
        """Come to rest at a point, or beside one that moves, for the least energy."""
        offset_m = point_m - uas.position_m
        braking_mps = self._stoppable_speed_mps(length(offset_m), BRAKING_SHARE)
        return self._close_on(offset_m, vector() if point_mps is None else point_mps, braking_mps)

    def allowed(self, uas: UasState, wanted_mps: Array) -> Array:
        """The nearest setpoint that respects the speed and the fence."""
        return self._inside_fence(uas, self.power.flyable(wanted_mps))

    def within_limits(self, uas: UasState, wanted_mps: Array) -> Array:
        """The nearest setpoint that respects the acceleration too."""
        wanted_mps = self.allowed(uas, wanted_mps)
        # A lagging aircraft accelerates in proportion to its velocity error, so bound that.
        reach_mps = self._accel_mps2 * (self._response_s + _SETPOINT_HOLD_S)
        setpoint_mps = uas.velocity_mps + limited(wanted_mps - uas.velocity_mps, reach_mps)
        return limited(setpoint_mps, self.power.max_speed_mps)

    def _close_on(self, offset_m: Array, target_mps: Array, most_mps: float) -> Array:
        """In the target's own frame this is a straight leg, which has a cheapest speed."""
        direction, power = offset_m / max(length(offset_m), 1e-9), self.power
        closing_mps = min(
            most_mps,
            math.sqrt(power.power_w(target_mps) / power.drag) if power.drag else math.inf,
            _room_mps(target_mps, direction, power.max_speed_mps),
            _room_mps(target_mps - power.wind_mps, direction, power.max_speed_mps),
        )
        return target_mps + closing_mps * direction

    def _inside_fence(self, uas: UasState, wanted_mps: Array) -> Array:
        if self._fence is None:
            return wanted_mps
        outward = self._fence.outward
        clearance_m = _FENCE_CLEARANCE_M + _FENCE_SIGMAS * uas.position_std_m
        room_m = self._fence.offset_m - outward @ uas.position_m - clearance_m
        allowed_mps = [
            math.copysign(self._stoppable_speed_mps(abs(each), _FENCE_BRAKING_SHARE), each)
            for each in room_m
        ]
        # Sliding along one edge can press on the next, so go round until none is pressed.
        for _ in range(50):
            excess_mps = outward @ wanted_mps - allowed_mps
            edge = excess_mps.argmax()
            if excess_mps[edge] < 0.01:
                return wanted_mps
            wanted_mps = wanted_mps - excess_mps[edge] * outward[edge]
        return vector()

    def _stoppable_speed_mps(self, distance_m: float, accel_share: float) -> float:
        """Solves distance = speed·lead + speed² / (2·accel). The lead damps the last metres."""
        accel_mps2 = accel_share * self._accel_mps2
        lead_mps = accel_mps2 * 2 * self._response_s
        return math.sqrt(2 * accel_mps2 * distance_m + lead_mps**2) - lead_mps


def _room_mps(base_mps: Array, direction: Array, max_speed_mps: float) -> float:
    """The most that can be added to a velocity along a unit vector, within the speed limit."""
    along_mps = float(base_mps @ direction)
    spare = max_speed_mps**2 - length(base_mps) ** 2 + along_mps**2
    return max(math.sqrt(max(spare, 0.0)) - along_mps, 0.0)
