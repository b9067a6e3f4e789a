"""Velocity setpoints for closing on a point, moving or not, and for keeping within limits."""

from __future__ import annotations

import math

import numpy as np

from rendezvous_planner.autonomy.costs.homing import BRAKING_SHARE
from rendezvous_planner.autonomy.values import UasState
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.power import PowerModel
from rendezvous_planner.world.vectors import Array, as_complex, capped, dot, from_complex
from rendezvous_planner.world.ways import Way
from rendezvous_planner.world.wind import Wind

_SETPOINT_HOLD_S = 0.2  # the longest that a setpoint stands before the next
_WALL_CLEARANCE_M = 1.0
_WALL_SIGMAS = 3.0  # of the aircraft's own position, which are kept clear too
_WALL_BRAKING_SHARE = 0.6  # in a corner, two walls share the acceleration
_OVERSHOOT_MARGINS = 2.0  # by which the aircraft may swing wide of a bend


class Guidance:
    def __init__(self, mission: Mission, wind: Wind | None = None, *, loaded: bool) -> None:
        self.power = PowerModel.of(mission.settings, wind, loaded=loaded)
        self._accel_mps2 = mission.settings.uas.max_accel_mps2
        self._response_s = mission.settings.uas.response_s
        # A lagging aircraft accelerates in proportion to its velocity error, so that is bounded.
        self._reach_mps = self._accel_mps2 * (self._response_s + _SETPOINT_HOLD_S)
        self._ways, self._airspace = mission.ways, mission.airspace

    def go_to(self, uas: UasState, point_m: Array, point_mps: Array | None = None) -> Array:
        """Come to rest at a point, or beside one that moves, for the least energy."""
        way = self._ways.between(as_complex(uas.position_m), as_complex(point_m))
        most_mps = self._stoppable_speed_mps(way.length_m, BRAKING_SHARE)
        if way.onward_m is not None:
            most_mps, point_mps = min(most_mps, self._speed_for_bends_mps(way)), None
        target_mps = 0j if point_mps is None else as_complex(point_mps)
        return from_complex(self._close_on(way.first_m, target_mps, most_mps))

    def allowed(self, uas: UasState, wanted_mps: complex) -> complex:
        """The nearest setpoint that respects the speed, the fence and the zones."""
        return self._clear_of_walls(uas, self.power.flyable(wanted_mps), must_brake=True)

    def within_limits(self, uas: UasState, wanted_mps: Array) -> Array:
        """The nearest setpoint that respects the acceleration too."""
        now_mps = as_complex(uas.velocity_mps)
        setpoint_mps = self.power.flyable(as_complex(wanted_mps))
        for must_brake in (False, True):
            setpoint_mps = self._clear_of_walls(uas, setpoint_mps, must_brake=must_brake)
            setpoint_mps = now_mps + capped(setpoint_mps - now_mps, self._reach_mps)
        return from_complex(capped(setpoint_mps, self.power.max_speed_mps))

    def _close_on(self, offset_m: complex, target_mps: complex, most_mps: float) -> complex:
        """In the target's own frame this is a straight leg, which has a cheapest speed."""
        direction, power = offset_m / max(abs(offset_m), 1e-9), self.power
        closing_mps = min(
            most_mps,
            math.sqrt(power.power_w(target_mps) / power.drag) if power.drag else math.inf,
            _room_mps(target_mps, direction, power.max_speed_mps),
            _room_mps(target_mps - power.wind_mps, direction, power.max_speed_mps),
        )
        return target_mps + closing_mps * direction

    def _speed_for_bends_mps(self, way: Way) -> float:
        legs_m = np.append(way.first_m, way.onward_m)
        angles = np.minimum(abs(np.angle(legs_m[1:] * legs_m[:-1].conjugate())), np.pi / 2)
        # A turn at speed v swings wide by v²·sin(angle)·sin(angle/2)/accel.
        room_m = _OVERSHOOT_MARGINS * self._airspace.margin_m
        bend_squared = self._accel_mps2 * room_m / (np.sin(angles) * np.sin(angles / 2) + 1e-9)
        braking_squared = 2 * BRAKING_SHARE * self._accel_mps2 * np.cumsum(abs(legs_m[:-1]))
        return math.sqrt((bend_squared + braking_squared).min())

    def _clear_of_walls(self, uas: UasState, wanted_mps: complex, *, must_brake: bool) -> complex:
        """Never faster towards a wall in its path than the aircraft could stop from."""
        if self._airspace.region is None:
            return wanted_mps
        clearance_m = _WALL_CLEARANCE_M + _WALL_SIGMAS * uas.position_std_m
        if not self._ways.are_straight:  # or it could not pass where its way runs
            clearance_m = min(clearance_m, self._airspace.margin_m / 2)
        now_mps = as_complex(uas.velocity_mps)
        flown_m = self._stopping_m(now_mps)
        # Sliding along one wall can press on the next, so go round until none is pressed.
        for _ in range(50):
            reaches_m = flown_m, self._stopping_m(wanted_mps)
            towards, room_m = self._airspace.walls_near(uas.position_m, reaches_m, clearance_m)
            if not len(room_m):
                return wanted_mps
            excess_mps = towards @ from_complex(wanted_mps) - [
                math.copysign(self._stoppable_speed_mps(abs(each), _WALL_BRAKING_SHARE), each)
                for each in room_m - clearance_m
            ]
            wall = excess_mps.argmax()
            if excess_mps[wall] < 0.01:
                return wanted_mps
            into = as_complex(towards[wall])
            wanted_mps -= excess_mps.item(wall) * into
            if must_brake:
                wanted_mps = self._braking_first(now_mps, wanted_mps, into)
        return 0j

    def _braking_first(self, now_mps: complex, wanted_mps: complex, towards: complex) -> complex:
        """A swerve along a wall gets only the acceleration that stopping short of it leaves."""
        braking_mps = min(dot(wanted_mps - now_mps, towards), 0.0)
        swerve_mps = wanted_mps - now_mps - braking_mps * towards
        spare_mps = math.sqrt(max(self._reach_mps**2 - braking_mps**2, 0.0))
        return now_mps + braking_mps * towards + capped(swerve_mps, spare_mps)

    def _stopping_m(self, velocity_mps: complex) -> Array:
        braking_s = abs(velocity_mps) / (2 * _WALL_BRAKING_SHARE * self._accel_mps2)
        return from_complex(velocity_mps * (braking_s + 2 * self._response_s))

    def _stoppable_speed_mps(self, distance_m: float, accel_share: float) -> float:
        """Solves distance = speed·lead + speed² / (2·accel). The lead damps the last metres."""
        accel_mps2 = accel_share * self._accel_mps2
        lead_mps = accel_mps2 * 2 * self._response_s
        return math.sqrt(2 * accel_mps2 * distance_m + lead_mps**2) - lead_mps


def _room_mps(base_mps: complex, direction: complex, max_speed_mps: float) -> float:
    """The most that can be added to a velocity along a unit vector, within the speed limit."""
    along_mps = dot(base_mps, direction)
    spare = max_speed_mps**2 - abs(base_mps) ** 2 + along_mps**2
    return max(math.sqrt(max(spare, 0.0)) - along_mps, 0.0)
