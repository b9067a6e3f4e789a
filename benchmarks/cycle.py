"""A whole cycle, from a fix to a setpoint, on the same recorded flights for both."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from benchmarks.baseline.algorithm import Baseline, Decision, Reading
from benchmarks.baseline.forecast import integrate
from benchmarks.pipeline import Pipeline, every_tick, record_flight, ticks_of
from benchmarks.timing import Check, Contender, Race, Times, take_turns
from rendezvous_planner.autonomy.loop import Inputs
from rendezvous_planner.autonomy.planner.planner import Planner
from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.autonomy.supervisor.supervisor import Supervisor
from rendezvous_planner.autonomy.values import Cycle, Observation, Steering
from rendezvous_planner.sim.flight import Scenario
from rendezvous_planner.world.mission import Mission

EARLY_S = 10.0

_SETTLED_S = 5.0  # both searches start from a guess, and both models from one fix
_COMPARED_AHEAD_S = np.array([10.0, 30.0])


@dataclass(frozen=True)
class CycleRaces:
    cycle: Race
    early_cycle: Race  # in the first EARLY_S, while the exact process has few points
    supervisor: Times  # one update; one in five assesses the risk
    risk: Times  # one assessment
    final_approach: Times  # one setpoint


@dataclass(frozen=True)
class _Difference:
    position_m: float
    energy_share: float  # by the baseline's prices, the product's meeting over its own best
    other_target: bool


def race_cycles(mission: Mission, flights: int, until_s: float) -> tuple[CycleRaces, list[Check]]:
    baselines, products, updates, risks, approaches, differences = [], [], [], [], [], []
    for scenario in Scenario.many(mission, flights, seed=0):
        flight = record_flight(scenario, until_s)
        readings = [Reading.of(mission, inputs) for inputs, _ in flight]
        baseline = Baseline(mission, np.random.default_rng(scenario.seed))
        baselines.append(Contender(baseline.cycle, readings))
        products.append(Contender(Pipeline(mission, scenario.traffic).cycle, ticks_of(flight)))
        seen = _observations(flight)
        updates.append(Contender(_started(mission, seen[0]).update, seen))
        risks.append(Contender(_started(mission, seen[0]).assess_risk, seen))
        take_turns(baselines[-1], products[-1], updates[-1], risks[-1])
        approaches.append(_final_approach(scenario))
        take_turns(approaches[-1])

        # The default forecast is meant to differ from the paper's, so the literal one is compared.
        literal = Pipeline(mission.changed("driver", forecast="paper"), scenario.traffic)
        cycles = [literal.cycle(tick) for tick in ticks_of(flight)]
        differences += [
            _difference(mission, baseline, now, theirs, ours)
            for now, theirs, ours in zip(readings, baselines[-1].answers, cycles, strict=True)
            if now.time_s >= _SETTLED_S
        ]

    baseline_ms, product_ms, update_ms, risk_ms, approach_ms = (
        np.concatenate([each.times_ms for each in contenders])
        for contenders in (baselines, products, updates, risks, approaches)
    )
    timed = [cycle for each in products for cycle in each.answers]
    early = np.array([cycle.plan.time_s < EARLY_S for cycle in timed])
    races = CycleRaces(
        Race.of(baseline_ms, product_ms),
        Race.of(baseline_ms[early], product_ms[early]),
        Times.of(update_ms),
        Times.of(risk_ms),
        Times.of(approach_ms),
    )
    decisions = [decision for each in baselines for decision in each.answers]
    return races, _checks(differences, timed, decisions)


def _final_approach(scenario: Scenario) -> Contender:
    planner = Planner(scenario.mission)
    asked = [
        (inputs.time_s, cycle.candidates, inputs.uas, cycle.status, cycle.car)
        for inputs, cycle in every_tick(scenario)
        if cycle.plan.steering is Steering.MATCH
    ]
    return Contender(lambda each: planner.update(*each), asked)


def _is_full(cycle: Cycle) -> bool:
    """Nothing was taken over from an earlier cycle, and the control problem was solved."""
    is_fresh = cycle.forecast.issued_s == cycle.candidates.issued_s == cycle.plan.time_s
    return is_fresh and cycle.plan.steering is Steering.OPTIMAL


def _observations(flight: list[tuple[Inputs, Cycle]]) -> list[Observation]:
    """Each with the plan before it. A first plan made in flight would look like a restart."""
    plans = [cycle.plan for _, cycle in flight]
    plans.insert(0, replace(plans[0], status=replace(plans[0].status, phase=Phase.IDLE)))
    return [
        Observation(i.time_s, i.uas, i.battery, i.autopilot, cycle.forecast, cycle.candidates, plan)
        for (i, cycle), plan in zip(flight, plans[:-1], strict=True)
    ]


def _started(mission: Mission, seen: Observation) -> Supervisor:
    supervisor = Supervisor(mission)
    refusal = supervisor.start(seen)
    if refusal:
        raise RuntimeError(f"the supervisor did not start: {refusal}")
    return supervisor


def _difference(
    mission: Mission, baseline: Baseline, now: Reading, theirs: Decision, ours: Cycle
) -> _Difference:
    forecast = ours.forecast
    driven_m, _ = integrate(theirs.process, mission.timed_history, now.time_s, _COMPARED_AHEAD_S)
    ours_m = np.interp(_COMPARED_AHEAD_S, forecast.horizons_s, forecast.routes[0].quantile_m(0.5))
    chosen_s = np.array([[each.time_s - now.time_s] for each in ours.candidates.routes])
    _, chosen_j = baseline.price(theirs.process, now, chosen_s)
    return _Difference(
        float(np.abs(now.progress_m + driven_m - ours_m).max()),
        float(np.abs(chosen_j[:, 0] / theirs.best_j - 1).max()),
        theirs.target_route != ours.candidates.target_route,
    )


def _checks(
    differences: list[_Difference], timed: list[Cycle], decisions: list[Decision]
) -> list[Check]:
    position_m = [each.position_m for each in differences]
    energy_percent = [100 * each.energy_share for each in differences]
    return [
        Check("Forecast: position up to 30 s ahead, median, m", float(np.median(position_m)), 3),
        Check("Forecast: the same, worst cycle, m", max(position_m), 15),
        Check(
            "Sampler: energy of the best meeting, median, %", float(np.median(energy_percent)), 2
        ),
        Check("Sampler: the same, worst cycle, %", max(energy_percent), 10),
        Check("Sampler: cycles with another target", sum(d.other_target for d in differences), 0),
        Check("Product's timed cycles that skipped work", sum(not _is_full(c) for c in timed), 0),
        Check(
            "Baseline's timed cycles in which IPOPT gave up",
            sum(each.setpoint_mps is None for each in decisions),
            len(decisions) // 100,
        ),
    ]
