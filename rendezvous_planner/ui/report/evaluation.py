"""The report of many flights: outcomes, the forecast's quality, and what κ and battery buy."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from rendezvous_planner.autonomy.driver.values import LEVELS
from rendezvous_planner.autonomy.states import Outcome, Reason
from rendezvous_planner.studies.evaluation import Evaluation
from rendezvous_planner.studies.forecast_scores import ForecastScore
from rendezvous_planner.studies.tally import OUTCOMES, Tally
from rendezvous_planner.ui.report.packing import kilojoules, packed
from rendezvous_planner.ui.report.page import write_page
from rendezvous_planner.world.mission import Mission

_MOST_FLIGHTS = 1000  # in the table; summary.json has them all

_REFERENCES = {
    "lead_pursuit": (
        "Lead pursuit",
        "Leaves at once and chases the car with no forecast; turns back in time for the reserve.",
    ),
    "lead_pursuit_into_reserve": (
        "Lead pursuit, into the reserve",
        "The same chase, but it turns back only when a site is about to go out of reach.",
    ),
    "paper_model": ("The paper's model", "This planner, flying on the forecast as published."),
    "flyable_clairvoyant": (
        "Clairvoyant, flyable",
        "A bound: knows the whole drive, and obeys the acceleration limit and the safety rule.",
    ),
    "clairvoyant": (
        "Clairvoyant",
        "A bound: knows the whole drive, has no acceleration limit, and leaves only to deliver.",
    ),
}


@dataclass(frozen=True)
class _Method:
    title: str
    description: str
    tally: Tally


@dataclass(frozen=True)
class _Cause:
    outcome: str
    reason: Reason
    count: int


def write_evaluation_report(path: Path, mission: Mission, evaluation: Evaluation) -> None:
    """Raises FileExistsError rather than replace a file."""
    settings = mission.settings
    data = {
        "levels": packed(LEVELS, 3),
        "scores": _score_columns(evaluation.scores),
        "paper_scores": _score_columns(evaluation.paper_scores),
        "chances": {when: [*map(asdict, bands)] for when, bands in evaluation.chances.items()},
        "by_kappa": _sweep_columns(evaluation.by_kappa_j, settings.risk.kappa_j),
        "by_battery": _sweep_columns(evaluation.by_energy_j, settings.uas.energy_j),
    }
    write_page(
        path,
        "evaluation.html",
        evaluation=evaluation,
        settings=settings,
        Outcome=Outcome,
        outcomes=OUTCOMES,
        methods=_methods(evaluation),
        causes=_causes(evaluation.flights),
        paper_scores={each.horizon_s: each for each in evaluation.paper_scores},
        flights=_listed(evaluation.flights),
        data=data,
    )


def _methods(evaluation: Evaluation) -> list[_Method]:
    references = [
        _Method(*_REFERENCES.get(name, (name, "")), tally)
        for name, tally in evaluation.references.items()
    ]
    return [_Method("This planner", "With the mission's settings.", evaluation.tally), *references]


def _causes(flights: Sequence[Mapping[str, Any]]) -> list[_Cause]:
    counts = Counter((each["outcome"], each["reason"]) for each in flights)
    return [
        _Cause(outcome, Reason[reason.upper()], count)
        for (outcome, reason), count in counts.most_common()
    ]


def _listed(flights: Sequence[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    """The worst outcomes first, so that they are not the ones cut off."""
    return sorted(flights, key=lambda each: -Outcome[each["outcome"].upper()])[:_MOST_FLIGHTS]


def _score_columns(scores: Sequence[ForecastScore]) -> dict[str, Any]:
    return {
        "horizon_s": [each.horizon_s for each in scores],
        "error_m": packed([each.error_m for each in scores]),
        "constant_velocity_error_m": packed([each.constant_velocity_error_m for each in scores]),
        "history_alone_error_m": packed([each.history_alone_error_m for each in scores]),
        "shares_below": packed([each.shares_below for each in scores], 3),
    }


def _sweep_columns(sweep: Mapping[float, Tally], own_j: float) -> dict[str, Any]:
    tallies = sweep.values()
    return {
        "own_kj": kilojoules(own_j),
        "value_kj": kilojoules(list(sweep)),
        "delivered": packed([each.share(Outcome.DELIVERED) for each in tallies], 4),
        "interval": packed([each.interval(Outcome.DELIVERED) for each in tallies], 4),
        "below_reserve": packed([each.below_reserve / len(each.endings) for each in tallies], 4),
    }
