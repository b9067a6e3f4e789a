"""What an aircraft that knew the whole drive would spend: two bounds on any planner.

Both fly in the stated wind at the modelled power, use all of the handover's limits, keep the
reserve, and stay on the ground if they cannot deliver.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from rendezvous_planner.autonomy.costs.homing import Homing, all_sites_m, quickest_s
from rendezvous_planner.autonomy.values import EnergyState
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.power import PowerModel
from rendezvous_planner.world.track import Track
from rendezvous_planner.world.vectors import Array, OneOrMany, as_complex, as_complexes
from rendezvous_planner.world.wind import Wind

_STEP_S = 0.25
_CRUISE_ROUNDS = 30


@dataclass(frozen=True)
class Needs:
    """For the cheapest delivery of one drive; infinite where there is none."""

    energy_j: float  # from take-off to landing
    battery_j: float  # the least with which it may be flown

    def is_met(self, mission: Mission) -> bool:
        return self.battery_j <= mission.settings.uas.energy_j


def unbounded(mission: Mission, drive: Track) -> Needs:
    """With no limit on acceleration, and no thought for a handover that fails."""
    out, uas = _Outbound(mission, drive), mission.settings.uas
    flight_s = out.flight_s(least_s=out.range_m / out.top_mps)
    is_possible = out.is_open & (out.range_m <= out.top_mps * flight_s * (1 + 1e-9))
    out_j = out.power.power_w(out.heading * out.range_m / flight_s) * flight_s
    empty = PowerModel.of(mission.settings, loaded=False)
    home = mission.ways.from_places(out.end_m, as_complex(mission.landing_site_m))
    home_m = np.maximum(home.length_m - mission.settings.handover.radius_m, 0.0)
    home_j = empty.straight_j(home.first_m * home_m / (abs(home.first_m) + 1e-9))
    energy_j = out_j + out.fixed_j + home_j
    least_j = float(energy_j.min(where=is_possible, initial=np.inf)) + uas.landing.energy_j
    return Needs(least_j, least_j + uas.reserve_j)


def flyable(mission: Mission, drive: Track) -> Needs:
    """It speeds up, cruises and matches the car within the limit, and obeys the safety rule.

    An estimate: a curved approach can beat its three straight phases by a second or two.
    """
    out, uas, ways = _Outbound(mission, drive), mission.settings.uas, mission.ways
    accel_mps2, slip_mps = uas.max_accel_mps2, mission.settings.handover.relative_speed_mps

    def changes_mps(cruise_mps: OneOrMany) -> tuple[OneOrMany, OneOrMany]:
        matching_mps = cruise_mps - out.car_mps
        return cruise_mps, matching_mps * np.maximum(1 - slip_mps / (abs(matching_mps) + 1e-9), 0)

    def lost_m(cruise_mps: OneOrMany) -> OneOrMany:
        return sum(each * abs(each) for each in changes_mps(cruise_mps)) / (2 * accel_mps2)

    way_m = out.heading * out.range_m
    least_s = abs(way_m + lost_m(out.heading * out.top_mps)) / out.top_mps
    flight_s = out.flight_s(least_s + _STEP_S)
    cruise_mps = way_m / flight_s
    for _ in range(_CRUISE_ROUNDS):  # a faster cruise loses more ground, so is needed faster still
        cruise_mps = (way_m + lost_m(cruise_mps)) / flight_s
        cruise_mps *= np.minimum(2 * uas.max_speed_mps / (abs(cruise_mps) + 1e-9), 1.0)
    is_possible = out.is_open & (abs(cruise_mps) <= out.top_mps)
    is_possible &= sum(map(abs, changes_mps(cruise_mps))) <= accel_mps2 * flight_s
    is_possible &= out.swerve_mps <= 2 * slip_mps + accel_mps2 * mission.settings.handover.hold_s
    spent_j = out.power.power_w(cruise_mps) * flight_s + out.fixed_j

    known = Wind(*mission.settings.wind_mps)
    loaded, empty = (Homing(mission, known, loaded=each) for each in (True, False))
    home = ways.from_places(out.end_m, as_complex(mission.landing_site_m))
    energy_j = spent_j + empty.least_j(empty.trip(home, out.end_mps))
    retreats = (ways.from_places(out.end_m, site) for site in as_complexes(all_sites_m(mission)))
    prices_j = [loaded.price_j(loaded.trip(w, out.end_mps), EnergyState(0))[1] for w in retreats]
    battery_j = np.maximum(energy_j + uas.reserve_j, spent_j + np.min(prices_j, axis=0))
    if not is_possible.any():
        return Needs(math.inf, math.inf)
    best = np.where(is_possible, battery_j, np.inf).argmin()
    return Needs(float(energy_j[best]), float(battery_j[best]))


class _Outbound:
    """Each moment of the drive as a meeting. A way with bends is flown as if it were straight."""

    def __init__(self, mission: Mission, drive: Track) -> None:
        self._uas, handover = mission.settings.uas, mission.settings.handover
        self.power = power = PowerModel.of(mission.settings, loaded=True)
        climb_s, hold_s = self._uas.takeoff.duration_s, handover.hold_s
        time_s = np.arange(climb_s + _STEP_S, drive.duration_s - hold_s, _STEP_S)
        self._most_s = time_s - climb_s
        meeting_m, end_m = drive.position_at(time_s), drive.position_at(time_s + hold_s)
        self.end_m = as_complexes(end_m)
        self.car_mps, self.end_mps = (
            as_complexes(drive.position_at(each_s + 0.5) - drive.position_at(each_s - 0.5))
            for each_s in (time_s, time_s + hold_s)
        )
        self.swerve_mps = abs(self.end_mps - self.car_mps)
        self.fixed_j = self._uas.takeoff.energy_j + power.hover_w * hold_s

        back = mission.ways.from_places(as_complexes(meeting_m), as_complex(mission.start_m))
        self.heading = -back.first_m / (abs(back.first_m) + 1e-9)
        self.range_m = np.maximum(back.length_m - handover.radius_m, 0.0)
        quickest = quickest_s(back, power, self._uas, backwards=True)
        self.top_mps = (back.length_m + 1e-9) / (quickest + 1e-9)
        hold_mps = as_complexes(end_m - meeting_m) / max(hold_s, 1e-9)
        self.is_open = power.excess_speed_mps(hold_mps) <= handover.relative_speed_mps
        self.is_open &= mission.airspace.meeting_room_m(meeting_m) >= -handover.radius_m

    def flight_s(self, least_s: Array) -> Array:
        """All the time there is, unless the aircraft may wait on the ground."""
        if self._uas.launch == "now":
            return self._most_s
        cheapest_s = np.maximum(self.range_m / self.power.thrifty_speed_mps, least_s)
        return np.clip(cheapest_s, 1e-3, self._most_s)
