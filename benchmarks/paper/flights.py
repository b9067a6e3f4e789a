"""Flights of the paper's scenario, and what is read from them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rendezvous_planner.autonomy.driver.values import Deviation
from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.autonomy.values import Cycle
from rendezvous_planner.formats.flight_record import FlightRecord
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.sim.flight import Scenario, fly
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import Array

# The authors' runs plan with m(v² + α), where the paper prints m(v²/2 + α).
AUTHORS_POWER = {"uas.power.loaded.drag": 3.0, "uas.power.empty.drag": 1.0}
NEW_SPEEDS_S = 10 * math.pi  # the historical speed first falls below its mean

_SEARCHED_S = 50  # both routes stay open for this long
_START_SPREAD_M = 80.0


def paper_mission(overrides: Mapping[str, Any] | None = None) -> Mission:
    return load_mission("paper", {"driver.forecast": "paper", **(overrides or {})})


@dataclass(frozen=True, eq=False)
class Flight:
    """Each array has one value for each second before the decision."""

    mission: Mission
    record: FlightRecord

    @classmethod
    def of(cls, overrides: Mapping[str, Any] | None = None) -> Flight:
        mission = paper_mission({"simulation.route": "route_2", **(overrides or {})})
        return cls(mission, fly(Scenario.of(mission, None, seed=0)))

    @property
    def outbound(self) -> list[Cycle]:
        return [each for each in self.record.cycles if each.status.phase is Phase.OUTBOUND]

    @property
    def time_s(self) -> Array:
        return np.array([each.status.time_s for each in self.outbound])

    @property
    def remaining_j(self) -> Array:
        return np.array([each.status.energy.remaining_j for each in self.outbound])

    @property
    def rendezvous_j(self) -> Array:
        return np.array([each.plan.rendezvous.energy_j for each in self.outbound])

    @property
    def abort_j(self) -> Array:
        return np.array([each.plan.abort.energy_j for each in self.outbound])

    @property
    def other_risk_j(self) -> Array:
        """Of the route that is not the target; NaN once that has closed."""
        return np.array([_other_risk_j(each) for each in self.outbound])

    @property
    def greatest_risk_j(self) -> Array:
        return np.array([each.status.risk.risk_j for each in self.outbound])

    def between(self, values: Array, from_s: float, to_s: float) -> Array:
        return values[(self.time_s >= from_s) & (self.time_s <= to_s)]

    def learned_at(self, time_s: float) -> Deviation:
        return next(c.forecast.deviation for c in self.outbound if c.forecast.issued_s >= time_s)


def _other_risk_j(cycle: Cycle) -> float:
    others = (r for r in cycle.status.risk.routes if r.route != cycle.candidates.target_route)
    return next((each.risk_j for each in others), math.nan)


def search_variances_s2(trials: int) -> Array:
    """By trial and iteration, averaged over the routes. Each trial has its own start and noise."""
    mission, rng = paper_mission(), np.random.default_rng(0)
    variances_s2 = []
    for scenario in Scenario.many(mission, trials, seed=0):
        start_m = mission.start_m + rng.uniform(-_START_SPREAD_M, _START_SPREAD_M, 2)
        moved = replace(mission, start_m=start_m)
        cycles = fly(replace(scenario, mission=moved, abort_at_s=_SEARCHED_S)).cycles
        searches = {each.candidates.issued_s: each.candidates.routes for each in cycles}
        after_s2 = [np.mean([r.search_variance_s2 for r in each]) for each in searches.values()]
        variances_s2.append([mission.settings.sampler.first_spread_s**2, *after_s2[:_SEARCHED_S]])
    iterations = min(map(len, variances_s2))  # the search ends where the car is met early
    return np.array([each[:iterations] for each in variances_s2])
