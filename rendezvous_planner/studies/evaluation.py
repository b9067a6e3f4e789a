"""Many flights in parallel: outcomes, the forecast's quality, references and sweeps."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from joblib import Parallel, delayed

from rendezvous_planner.autonomy.driver.traffic import learn_traffic
from rendezvous_planner.formats.flight_record import SUMMARY_FORMAT, json_number
from rendezvous_planner.formats.results import trace_text
from rendezvous_planner.sim.flight import Scenario, fly
from rendezvous_planner.sim.receiver import receive
from rendezvous_planner.studies.chances import ChanceBand, chance_bands
from rendezvous_planner.studies.clairvoyant import flyable, unbounded
from rendezvous_planner.studies.forecast_scores import (
    ForecastRow,
    ForecastScore,
    forecast_drive,
    score_forecasts,
)
from rendezvous_planner.studies.references import clairvoyant, ending, ending_of, lead_pursuit
from rendezvous_planner.studies.tally import Ending, Tally
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.seeds import Stream, generator

_KAPPA_STEPS = (-0.5, -0.2, 0.3, 1.0)  # shares of the reserve, added to the mission's κ
_BATTERY_FACTORS = (0.6, 0.8, 1.2, 1.5)  # of the energy above the reserve

_Job = Callable[[], Any]


@dataclass(frozen=True)
class Extras:
    """What to fly besides the product itself."""

    references: bool
    sweep_drives: int  # how many of the drives are flown again at each κ and battery


@dataclass(frozen=True, eq=False)
class Evaluation:
    mission: str
    tally: Tally
    flights: list[dict[str, Any]]  # each flight's summary
    forecasts: list[ForecastRow]
    scores: list[ForecastScore]
    references: dict[str, Tally] = field(default_factory=dict)
    paper_scores: list[ForecastScore] = field(default_factory=list)
    by_kappa_j: dict[float, Tally] = field(default_factory=dict)  # in rising order
    by_energy_j: dict[float, Tally] = field(default_factory=dict)
    chances: dict[str, list[ChanceBand]] = field(default_factory=dict)

    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        return {
            "format": SUMMARY_FORMAT,
            "mission": self.mission,
            **self.tally.summary(),
            "chances": {when: [*map(asdict, bands)] for when, bands in self.chances.items()},
            "forecast": [_score_summary(each) for each in self.scores],
            "paper_forecast": [_score_summary(each) for each in self.paper_scores],
            "references": {name: each.summary() for name, each in self.references.items()},
            "by_kappa": [{"kappa_j": k, **each.summary()} for k, each in self.by_kappa_j.items()],
            "by_battery": [
                {"energy_j": e, **each.summary()} for e, each in self.by_energy_j.items()
            ],
            "flights": self.flights,
        }


@dataclass(frozen=True)
class Workers:
    """Runs jobs through joblib, on whichever backend is in force, and reports as they finish."""

    jobs: int = -1
    on_progress: Callable[[str, int, int], None] = lambda _stage, _done, _total: None

    def run(self, stage: str, jobs: Sequence[_Job]) -> Iterator[Any]:
        self.on_progress(stage, 0, len(jobs))
        parallel = Parallel(n_jobs=self.jobs, return_as="generator")
        for done, result in enumerate(parallel(delayed(job)() for job in jobs), start=1):
            self.on_progress(stage, done, len(jobs))
            yield result


def evaluate(
    scenarios: Sequence[Scenario],
    extras: Extras,
    workers: Workers,
    on_trace: Callable[[str, str], None] | None = None,
) -> Evaluation:
    """The scenarios share one mission. `on_trace` gets each drive's name, and its trace as CSV."""
    mission = scenarios[0].mission
    flights, endings, rows = [], [], []
    jobs = [partial(_fly_and_forecast, each, with_trace=bool(on_trace)) for each in scenarios]
    for flown in workers.run("flights", jobs):
        if on_trace:
            on_trace(flown.summary["drive"], flown.trace_text)
        flights.append(flown.summary)
        endings.append(flown.ending)
        rows += flown.forecasts
    result = Evaluation(mission.name, Tally(endings), flights, rows, score_forecasts(rows))
    result = replace(result, chances=chance_bands(flights, mission.settings))
    if extras.references:
        result = _with_references(result, scenarios, workers)
    if extras.sweep_drives:
        result = _with_sweeps(result, scenarios, extras.sweep_drives, workers)
    return result


def _with_references(
    result: Evaluation, scenarios: Sequence[Scenario], workers: Workers
) -> Evaluation:
    literal = scenarios[0].mission.changed("driver", forecast="paper")
    traffic = learn_traffic(literal)
    jobs = [
        partial(_references, s, replace(s, mission=literal, traffic=traffic)) for s in scenarios
    ]
    flown = list(workers.run("references", jobs))
    tallies = {name: Tally([endings[name] for endings, _ in flown]) for name in flown[0][0]}
    paper_scores = score_forecasts([row for _, rows in flown for row in rows])
    flights = [dict(each) for each in result.flights]
    for name, bound in (("flyable_clairvoyant", flyable), ("clairvoyant", unbounded)):
        needs = [
            min(
                (bound(s.mission, each) for each in (s.drive, *s.others)), key=lambda n: n.battery_j
            )
            for s in scenarios
        ]
        tallies[name] = Tally([clairvoyant(scenarios[0].mission, each) for each in needs])
        for flight, each in zip(flights, needs, strict=True):
            flight[f"{name}_energy_j"] = json_number(each.energy_j)
    return replace(result, flights=flights, references=tallies, paper_scores=paper_scores)


def _with_sweeps(
    result: Evaluation, scenarios: Sequence[Scenario], count: int, workers: Workers
) -> Evaluation:
    mission = scenarios[0].mission
    uas, kappa_j = mission.settings.uas, mission.settings.risk.kappa_j
    picked = np.linspace(0, len(scenarios) - 1, min(count, len(scenarios))).round().astype(int)
    as_flown = Tally([result.tally.endings[index] for index in picked])

    def sweep(stage: str, own_j: float, variants: dict[float, Mission]) -> dict[float, Tally]:
        pairs = [(each, scenarios[index]) for each in variants.values() for index in picked]
        jobs = [partial(ending_of, replace(scenario, mission=each)) for each, scenario in pairs]
        endings = iter(list(workers.run(stage, jobs)))
        tallies = {value_j: Tally([next(endings) for _ in picked]) for value_j in variants}
        return dict(sorted({**tallies, own_j: as_flown}.items()))

    unit_j = uas.reserve_j or 0.1 * uas.energy_j
    kappas_j = [kappa_j + step * unit_j for step in _KAPPA_STEPS]
    energies_j = [uas.reserve_j + f * (uas.energy_j - uas.reserve_j) for f in _BATTERY_FACTORS]
    return replace(
        result,
        by_kappa_j=sweep("κ", kappa_j, {k: mission.changed("risk", kappa_j=k) for k in kappas_j}),
        by_energy_j=sweep(
            "battery", uas.energy_j, {e: mission.changed("uas", energy_j=e) for e in energies_j}
        ),
    )


class _Flown(NamedTuple):
    """Far quicker to send back from a worker than the flight's record."""

    summary: dict[str, Any]
    ending: Ending
    forecasts: list[ForecastRow]
    trace_text: str


def _fly_and_forecast(scenario: Scenario, *, with_trace: bool = False) -> _Flown:
    mission, drive = scenario.mission, scenario.drive
    fixes = scenario.fixes
    if fixes is None:
        fixes = receive(drive, mission, generator(scenario.seed, Stream.RECEIVER))
    record = fly(scenario if scenario.others else replace(scenario, fixes=fixes))
    own = [each for each in fixes if each.data.car == 0]
    return _Flown(
        replace(record, drive=drive.name).summary(),
        ending(mission, record.outcome, record.trace[-1].energy_j),
        forecast_drive(mission, scenario.traffic, drive, own),
        trace_text(record.trace) if with_trace else "",
    )


def _references(
    scenario: Scenario, literal: Scenario
) -> tuple[dict[str, Ending], list[ForecastRow]]:
    flown = _fly_and_forecast(literal)
    endings = {
        "lead_pursuit": lead_pursuit(scenario, keep_reserve=True),
        "lead_pursuit_into_reserve": lead_pursuit(scenario, keep_reserve=False),
        "paper_model": flown.ending,
    }
    return endings, flown.forecasts


def _score_summary(score: ForecastScore) -> dict[str, Any]:
    return {
        "horizon_s": score.horizon_s,
        "count": score.count,
        "error_m": json_number(score.error_m),
        "constant_velocity_error_m": json_number(score.constant_velocity_error_m),
        "history_alone_error_m": json_number(score.history_alone_error_m),
        "coverage_90": json_number(score.coverage),
    }
