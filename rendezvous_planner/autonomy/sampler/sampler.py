"""The sampler: searches for a meeting with each car, and chooses the car and where to fly."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from rendezvous_planner.autonomy.cadence import Cadence
from rendezvous_planner.autonomy.costs.descent import climb_s
from rendezvous_planner.autonomy.costs.futures import Futures
from rendezvous_planner.autonomy.costs.meetings import Pricing
from rendezvous_planner.autonomy.costs.rehearsal import Rehearsal, aim_of
from rendezvous_planner.autonomy.driver.values import Forecast, Forecasts, by_driver
from rendezvous_planner.autonomy.sampler.hedge import Hedge
from rendezvous_planner.autonomy.sampler.search import Search
from rendezvous_planner.autonomy.sampler.target import CarChoice, TargetChoice
from rendezvous_planner.autonomy.states import SEEKING, Hindrance, Phase
from rendezvous_planner.autonomy.values import Candidates, EnergyState, Plan, Steering, UasState
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import from_complex
from rendezvous_planner.world.wind import Wind

_FAR_S, _SLOW_PERIOD_S = 25.0, 2.9  # an aim lasts longer far from its meeting, or for another car
_OTHERS_A_CYCLE = 2
_IN_TROUBLE_SHARE = 0.01  # of its worth, for a car that is silent or was passed over
_ON_A_ROUTE_S = 0.5  # what a car is worth for that alone
_NOT_OVER_A_CAR = (
    *(Hindrance.NONE, Hindrance.CLOSING),
    *(Hindrance.CAR_SILENT, Hindrance.RECEIVER_TOO_POOR),
)


class Sampler:
    def __init__(self, mission: Mission, rng: np.random.Generator) -> None:
        self._mission = mission
        self._assume(Wind.stated(mission.settings), math.inf)
        self._cadence = Cadence(mission.settings.planner.replan_period_s)
        self._cars: defaultdict[str, _OneCar] = defaultdict(lambda: _OneCar(mission, rng))
        self._choice = CarChoice(mission.settings.sampler)
        self._last: Candidates | None = None

    def update(
        self,
        time_s: float,
        forecast: Forecast,
        uas: UasState,
        plan: Plan | None,
        fleet: Forecasts | None = None,
    ) -> Candidates:
        """One round of the search when one is due; otherwise the last, with the car's new state."""
        forecasts, last = by_driver(forecast, fleet), self._last
        # Simulated time can stand still between two forecasts, so the time alone tells too little.
        open_routes = [each.route for each in forecast.routes]
        is_due = self._cadence.is_due(time_s, forecast.issued_s, open_routes)
        is_met = plan is not None and plan.status.phase is Phase.HANDOVER
        if last and last.driver_id in forecasts and ((is_met and not fleet) or not is_due):
            return replace(last, time_s=time_s, car=forecasts[last.driver_id].car)
        if plan and (plan.status.wind, plan.status.sure_speed_mps) != self._assumed:
            self._assume(plan.status.wind, plan.status.sure_speed_mps)
        target = last.driver_id if last and last.driver_id in forecasts else forecast.driver_id
        for name in (target, *self._due_others(time_s, forecasts, target)):
            self._cars[name].update(
                time_s, forecasts[name], uas, plan, self._pricing, has_rivals=len(forecasts) > 1
            )
        searched = {name: found for name in forecasts if (found := self._cars[name].found)}
        worths_s = {name: self._worth_s(forecasts[name], plan) for name in searched}
        is_free = self._may_change_car(uas, plan)
        chosen = self._choice.update(time_s, worths_s if is_free else {target: worths_s[target]})
        others = (name for name in worths_s if name != chosen and self._cars[name].worth_s > 0)
        runners_up = sorted(others, key=worths_s.__getitem__, reverse=True)[:_OTHERS_A_CYCLE]
        self._last = replace(
            searched[chosen], time_s=time_s, car=forecasts[chosen].car, runners_up=tuple(runners_up)
        )
        return self._last

    def _due_others(self, time_s: float, forecasts: dict[str, Forecast], target: str) -> list[str]:
        """They take turns, so that a cycle costs the same with many cars as with few."""
        others = (name for name, each in forecasts.items() if name != target)
        due = [name for name in others if self._cars[name].is_stale(time_s, forecasts[name])]
        return sorted(due, key=lambda name: self._cars[name].searched_s)[:_OTHERS_A_CYCLE]

    def _assume(self, wind: Wind, sure_speed_mps: float) -> None:
        self._assumed = wind, sure_speed_mps
        self._pricing = Pricing(self._mission, wind, sure_speed_mps)

    def _may_change_car(self, uas: UasState, plan: Plan | None) -> bool:
        """Not while a handover is being tried, or the aircraft is still low from one."""
        if plan is None or not plan.status.committed:
            return plan is None or plan.status.phase in SEEKING
        status = plan.status
        is_free = status.hindrance in _NOT_OVER_A_CAR or status.driver_id in status.passed_over
        return is_free and not climb_s(self._mission.settings, uas.height_m)

    def _worth_s(self, forecast: Forecast, plan: Plan | None) -> float:
        worth_s = self._cars[forecast.driver_id].worth_s + _ON_A_ROUTE_S * bool(forecast.routes)
        is_passed_over = plan is not None and forecast.driver_id in plan.status.passed_over
        is_heard = forecast.is_heard(self._mission.settings.driver.fix_timeout_s)
        return worth_s * (1.0 if is_heard and not is_passed_over else _IN_TROUBLE_SHARE)


class _OneCar:
    def __init__(self, mission: Mission, rng: np.random.Generator) -> None:
        self._settings, self._full = mission.settings, EnergyState(mission.settings.uas.energy_j)
        self._search, self._hedge = Search(mission, rng), Hedge(rng)
        self._choice = TargetChoice(mission.settings.sampler)
        self._hedged_s = self.searched_s = -math.inf
        self.found: Candidates | None = None
        self.worth_s = 0.0  # of going for this car, in seconds of hovering

    def is_stale(self, time_s: float, forecast: Forecast) -> bool:
        was_open = bool(self.found and self.found.routes)
        if not (forecast.routes and was_open):
            return bool(forecast.routes) != was_open
        return not 0 <= time_s - self.searched_s < _SLOW_PERIOD_S

    def update(
        self,
        time_s: float,
        forecast: Forecast,
        uas: UasState,
        plan: Plan | None,
        pricing: Pricing,
        *,
        has_rivals: bool,
    ) -> None:
        settings, energy = self._settings, self._full
        if plan and math.isfinite(plan.status.energy.remaining_j):
            energy = plan.status.energy
        phase = plan.status.phase if plan else Phase.IDLE
        is_wanted = forecast.routes and phase in SEEKING
        routes = self._search.round(pricing, time_s, forecast, uas, energy) if is_wanted else ()
        budget_j = energy.remaining_j - settings.uas.reserve_j + settings.risk.kappa_j
        route = self._choice.update(time_s, routes, budget_j)
        found = Candidates(time_s, forecast.driver_id, forecast.car, time_s, routes, route)
        self.found, self.searched_s = found, time_s

        is_final = plan is not None and plan.steering is Steering.MATCH
        is_hedged = settings.sampler.strategy == "hedged"
        target, at_target = found.target, aim_of(found, uas, settings)
        if not (target and at_target and (has_rivals or (is_hedged and not is_final))):
            self._hedge.aim, self._hedged_s, self.worth_s = None, -math.inf, 0.0
            return
        if target.time_s - time_s <= _FAR_S or not 0 <= time_s - self._hedged_s < _SLOW_PERIOD_S:
            futures = Futures(pricing, time_s, forecast, uas, energy)
            prices = futures.prices(0.0 if phase in (Phase.IDLE, Phase.WAITING) else None)
            self.worth_s = self._hedge.update(Rehearsal(futures, prices), at_target)
            self._hedged_s = time_s
        if is_hedged and self._hedge.aim:
            self.found = replace(found, hedge_m=from_complex(self._hedge.aim.position_m))
