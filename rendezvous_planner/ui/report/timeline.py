"""What changes during a flight, thinned so that a long one still makes a small page."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from rendezvous_planner.autonomy.driver.values import Condition, Deviation, RouteForecast
from rendezvous_planner.autonomy.states import SEEKING, Phase
from rendezvous_planner.autonomy.values import Branch, Candidate, Cycle
from rendezvous_planner.formats.flight_record import FlightRecord
from rendezvous_planner.ui.report.clock import Clock
from rendezvous_planner.ui.report.packing import kilojoules, packed, spread
from rendezvous_planner.ui.report.story import changes_of_car
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import lengths

_MOST_ROWS = 3000
_MOST_CYCLES = 600
_MOST_ROUTE_CYCLES = 60_000  # cycles times routes
_MOST_BANDS = 6  # the likeliest routes of each cycle have their forecast drawn
_MOST_SPEEDS = 24
_BAND_LEVELS = (0.05, 0.5, 0.95)
_STALE_S = 5.0  # forecasting may stop on the way home, and the last forecast then only repeats
_AHEAD_S = 30.0  # of the forecast that is drawn when no rendezvous is in sight


def trace_columns(record: FlightRecord, clock: Clock) -> dict[str, Any]:
    rows = [record.trace[i] for i in _thinned([row.phase for row in record.trace], _MOST_ROWS)]
    uas_m, car_m = np.array([row.uas_m for row in rows]), np.array([row.car_m for row in rows])
    times_s = np.array([row.time_s - clock.trace_zero_s for row in rows])
    for time_s, _ in changes_of_car(record, clock):  # no line may join one car to the next
        car_m[max(times_s.searchsorted(time_s) - 1, 0) :][:3] = math.nan
    return {
        "time_s": packed(times_s, 2),
        "uas_m": packed(uas_m),
        "car_m": packed(car_m),
        "distance_m": packed(lengths(car_m - uas_m)),
        "energy_kj": kilojoules([row.energy_j for row in rows]),
        "phase": [row.phase.label for row in rows],
        "seeking": [int(row.phase in SEEKING) for row in rows],
    }


def cycle_columns(mission: Mission, record: FlightRecord, clock: Clock) -> dict[str, Any]:
    """`probability` and `risk_kj` have a row for each of the mission's routes."""
    most = min(_MOST_CYCLES, max(_MOST_ROUTE_CYCLES // len(mission.routes), 2))
    cycles = [each for each in record.cycles if math.isfinite(each.status.time_s)]
    cycles = [cycles[i] for i in _thinned([each.status.phase for each in cycles], most)]
    statuses, plans = [each.status for each in cycles], [each.plan for each in cycles]
    numbers = {route.name: number for number, route in enumerate(mission.routes)}
    reserve_j = mission.settings.uas.reserve_j
    return {
        "time_s": packed([each.time_s - clock.cycle_zero_s for each in statuses], 2),
        "after_rendezvous_kj": kilojoules(
            [each.status.energy.remaining_j - each.rendezvous.energy_j for each in plans]
        ),
        "after_abort_kj": kilojoules(
            [each.status.energy.remaining_j - each.abort.energy_j for each in plans]
        ),
        "after_turning_kj": kilojoules(
            [each.margin_j + reserve_j if each.phase in SEEKING else math.nan for each in statuses]
        ),
        "chance": packed([each.chance for each in statuses], 3),
        **_route_columns(cycles, numbers),
        "beliefs": [belief_of(each, numbers) for each in cycles],
    }


def _thinned(phases: Sequence[Phase], most: int) -> list[int]:
    """Evenly spread indices, and those on both sides of each change of phase."""
    changes = [i for i, (before, after) in enumerate(pairwise(phases)) if before is not after]
    changes = [changes[i] for i in spread(len(changes), most)]
    return sorted({*spread(len(phases), most), *changes, *(i + 1 for i in changes)})


def _route_columns(cycles: Sequence[Cycle], numbers: dict[str, int]) -> dict[str, Any]:
    probability, risk_j = np.full((2, len(numbers), len(cycles)), math.nan)
    for column, cycle in enumerate(cycles):
        forecasts = _forecasts(cycle, numbers)
        if forecasts:
            probability[:, column] = 0.0
        for forecast in forecasts:
            probability[numbers[forecast.route], column] = forecast.probability
        # The first status on the way home holds the last assessment; later ones only repeat it.
        if cycles[max(column - 1, 0)].status.phase in SEEKING:
            for risk in cycle.status.risk.routes:
                if risk.route in numbers:
                    risk_j[numbers[risk.route], column] = risk.risk_j
    return {"probability": packed(probability, 3), "risk_kj": kilojoules(risk_j)}


def _forecasts(cycle: Cycle, numbers: dict[str, int]) -> list[RouteForecast]:
    if cycle.status.time_s - cycle.forecast.issued_s > _STALE_S:
        return []
    return [each for each in cycle.forecast.routes if each.route in numbers]


def belief_of(cycle: Cycle, numbers: dict[str, int]) -> dict[str, Any]:
    """What the map and the chart of the deviation show at one moment."""
    now_s, target = cycle.status.time_s, _target(cycle)
    ahead_s = target.time_s - now_s if target else _AHEAD_S
    return {
        "target_m": packed(target.position_m) if target else None,
        "rendezvous_m": _waypoints_m(cycle.plan.rendezvous),
        "abort_m": _waypoints_m(cycle.plan.abort),
        "ahead_s": packed(ahead_s),
        "bands": _bands(cycle, now_s + ahead_s, numbers),
        "others_m": _others_m(cycle),
        "deviation_mps": _deviation_mps(cycle.forecast.deviation),
    }


def _others_m(cycle: Cycle) -> list[tuple[str, Any]]:
    """The names and places of the cars that are heard, but are not the target."""
    status = cycle.status
    return [
        (each.driver_id, packed(each.car.position_at(status.time_s)))
        for each in (cycle.fleet.forecasts if cycle.fleet and status.phase in SEEKING else ())
        if each.driver_id != status.driver_id
        and each.car.condition is not Condition.UNSEEN
        and each.is_heard(_STALE_S)
    ]


def _target(cycle: Cycle) -> Candidate | None:
    target, status = cycle.candidates.target, cycle.status
    if not (target and target.reachable and status.phase in SEEKING):
        return None
    return target if status.time_s <= target.time_s < math.inf else None


def _waypoints_m(branch: Branch) -> Any:
    return packed(branch.waypoints_m) if len(branch.waypoints_m) else []


def _bands(cycle: Cycle, time_s: float, numbers: dict[str, int]) -> list[dict[str, Any]]:
    forecast = cycle.forecast
    likeliest = sorted(_forecasts(cycle, numbers), key=lambda each: -each.probability)[:_MOST_BANDS]
    horizon_s = time_s - forecast.issued_s
    progress_m = [
        [np.interp(horizon_s, forecast.horizons_s, each.quantile_m(at)) for at in _BAND_LEVELS]
        for each in likeliest
    ]
    return [
        {"route": numbers[each.route], "progress_m": band_m}
        for each, band_m in zip(likeliest, packed(progress_m), strict=True)
        if None not in band_m
    ]


def _deviation_mps(deviation: Deviation) -> Any:
    """Three rows: the historical speed, the mean and the standard deviation."""
    rows = np.array([deviation.historical_mps, deviation.mean_mps, deviation.std_mps])
    return packed(rows[:, :: math.ceil(rows.shape[1] / _MOST_SPEEDS) or 1], 2)
