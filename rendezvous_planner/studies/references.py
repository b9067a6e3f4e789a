"""What the product is measured against: lead pursuit, the paper's model, and clairvoyance."""

from __future__ import annotations

import math
from dataclasses import replace

from rendezvous_planner.autonomy.states import Outcome
from rendezvous_planner.sim.flight import Scenario, fly
from rendezvous_planner.studies.clairvoyant import Needs
from rendezvous_planner.studies.pursuit import pursuit
from rendezvous_planner.studies.tally import Ending
from rendezvous_planner.world.mission import Mission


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


def clairvoyant(mission: Mission, needs: Needs) -> Ending:
    battery_j = mission.settings.uas.energy_j
    if needs.is_met(mission):
        return ending(mission, Outcome.DELIVERED, battery_j - needs.energy_j)
    return ending(mission, Outcome.ABORTED, battery_j)
