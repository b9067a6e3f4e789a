"""What the product is measured against: lead pursuit, the paper's model, and clairvoyance."""

from __future__ import annotations

import numpy as np

from rendezvous_planner.driver.model import DriverModel
from rendezvous_planner.planning.data import Observation, Stage
from rendezvous_planner.planning.guidance import Guidance
from rendezvous_planner.planning.handover import Handover
from rendezvous_planner.planning.outcome import has_arrived, intended_outcome
from rendezvous_planner.planning.outlook import Outlook
from rendezvous_planner.planning.states import Outcome, Phase
from rendezvous_planner.planning.watch import CarWatch
from rendezvous_planner.sim.flight import STEPS_PER_TICK, Scenario
from rendezvous_planner.sim.tally import Ending
from rendezvous_planner.sim.world import World
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.power import PowerModel
from rendezvous_planner.world.vectors import Array, lengths, split, vector

_PURSUIT_LOOKAHEAD_S = 0.2  # one tick
_CLAIRVOYANT_STEP_S = 0.25


def ending(mission: Mission, outcome: Outcome, energy_left_j: float) -> Ending:
    uas = mission.settings.uas
    return Ending(outcome, uas.energy_j - energy_left_j, energy_left_j < uas.reserve_j)


def lead_pursuit(scenario: Scenario, *, keep_reserve: bool) -> Ending:
    """Leave at once, chase the car as if its velocity were constant, and turn at the last moment.

    It has the product's tracking, final approach, handover and safety rule, but no forecast.
    """
    mission, phase = scenario.mission, Phase.TAKEOFF
    world = World(mission, scenario.drive, scenario.seed)
    model, outlook = DriverModel(mission, scenario.traffic), Outlook(mission)
    handover, watch = Handover(mission.settings.handover), CarWatch(mission.settings.supervisor)
    guidance = {loaded: Guidance(mission, loaded=loaded) for loaded in (True, False)}
    site_m, forecast = mission.landing_site_m, model.forecast(0.0)
    while not world.is_down:
        time_s, uas, loaded = world.time_s, world.uas_state(), not world.handover_confirmed
        if phase in (Phase.TAKEOFF, Phase.APPROACH):
            for fix in world.new_fixes():
                model.observe(fix)
            forecast = model.forecast(time_s)
        seen = Observation(
            time_s, uas, world.battery(), world.autopilot_state(), forecast, None, None
        )
        outlook.update(seen, phase, loaded)
        handover.update(seen, committed=phase is Phase.APPROACH)
        if phase is Phase.TAKEOFF and seen.stage is Stage.CRUISING:
            phase = Phase.APPROACH
        if phase is Phase.APPROACH:
            way = outlook.way_back(committed=True, ahead_s=_PURSUIT_LOOKAHEAD_S)
            margin_j = way.least_margin_j if keep_reserve else way.safe_margin_j
            if not loaded or margin_j <= 0 or watch.reason_to_give_up(seen):
                phase, site_m = Phase.RETURN, way.site_m if loaded else site_m
        if phase is Phase.RETURN:
            site_m = outlook.way_to(site_m).site_m
            phase = Phase.LANDING if has_arrived(mission, uas, site_m) else phase
        car, steer = forecast.car, guidance[loaded]
        if phase is Phase.APPROACH:
            wanted_mps = steer.match(uas, car.position_at(time_s), car.velocity_mps)
        else:
            wanted_mps = vector() if phase is Phase.TAKEOFF else steer.go_to(uas, site_m)
        setpoint_mps = steer.within_limits(uas, wanted_mps)
        for _ in range(STEPS_PER_TICK):
            world.step(setpoint_mps, phase, handover.release)
    outcome = intended_outcome(loaded=not world.handover_confirmed, committed=False)
    return ending(
        mission, Outcome.STRANDED if world.why_stranded() else outcome, world.battery().energy_j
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
