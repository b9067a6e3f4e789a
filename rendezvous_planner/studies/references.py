"""What the product is measured against: lead pursuit, the paper's model, and clairvoyance."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from rendezvous_planner.autonomy.states import Outcome
from rendezvous_planner.sim.flight import Scenario, fly
from rendezvous_planner.studies.pursuit import pursuit
from rendezvous_planner.studies.tally import Ending
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.power import PowerModel
from rendezvous_planner.world.vectors import Array, lengths, split

_CLAIRVOYANT_STEP_S = 0.25


def ending(mission: Mission, outcome: Outcome, energy_left_j: float) -> Ending:
    uas = mission.settings.uas
    return Ending(outcome, uas.energy_j - energy_left_j, energy_left_j < uas.reserve_j)


def ending_of(scenario: Scenario) -> Ending:
    record = fly(scenario)
    return ending(scenario.mission, record.outcome, record.trace[-1].energy_j)


def lead_pursuit(scenario: Scenario, *, keep_reserve: bool) -> Ending:
    reckless = scenario.mission.changed("risk", kappa_j=math.inf)  # it weighs no risk
    return ending_of(
        replace(scenario, mission=reckless, tactics=pursuit(keep_reserve=keep_reserve))
    )


def clairvoyant(scenario: Scenario) -> Ending:
    """A bound: it knows the whole drive, has no acceleration limit, and keeps the reserve.

    It flies in the stated wind at the modelled power, and stays on the ground if it cannot deliver.
    """
    mission, drive = scenario.mission, scenario.drive
    uas, handover = mission.settings.uas, mission.settings.handover
    loaded, empty = (PowerModel.of(mission.settings, loaded=each) for each in (True, False))
    first_s = uas.takeoff.duration_s + _CLAIRVOYANT_STEP_S
    time_s = np.arange(first_s, drive.duration_s - handover.hold_s, _CLAIRVOYANT_STEP_S)
    meeting_m, end_m = drive.position_at(time_s), drive.position_at(time_s + handover.hold_s)

    range_m, direction = split(meeting_m - mission.start_m)
    range_m = np.maximum(range_m - handover.radius_m, 0.0)
    flight_s = time_s - uas.takeoff.duration_s
    possible = range_m <= loaded.top_speed_mps(direction) * flight_s
    if uas.launch == "when_best":
        flight_s = np.clip(range_m / loaded.cheapest_speed_mps(direction), 1e-3, flight_s)
    hold_mps = (end_m - meeting_m) / max(handover.hold_s, 1e-9)
    possible &= loaded.excess_speed_mps(hold_mps) <= handover.relative_speed_mps
    if mission.fence:
        possible &= mission.fence.clearance_m(meeting_m) >= -handover.radius_m
    energy_j = (
        loaded.power_w(direction * (range_m / flight_s)[:, None]) * flight_s
        + loaded.hover_w * handover.hold_s
        + _cheapest_leg_j(empty, mission.landing_site_m - end_m, handover.radius_m)
    )
    left_j = uas.energy_j - uas.takeoff.energy_j - uas.landing.energy_j
    left_j -= float(energy_j.min(where=possible, initial=np.inf))
    if left_j < uas.reserve_j:
        return ending(mission, Outcome.ABORTED, uas.energy_j)
    return ending(mission, Outcome.DELIVERED, left_j)


def _cheapest_leg_j(power: PowerModel, displacement_m: Array, saved_m: float) -> Array:
    _, direction = split(displacement_m)
    speed_mps = power.cheapest_speed_mps(direction)
    distance_m = np.maximum(lengths(displacement_m) - saved_m, 0.0)
    return power.power_w(direction * speed_mps[:, None]) * distance_m / speed_mps
