"""Everything that is known about one flight afterwards, however it was flown."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rendezvous_planner.autonomy.states import Outcome, Phase, Reason
from rendezvous_planner.autonomy.values import Cycle, MissionStatus
from rendezvous_planner.world.vectors import Array, length

SUMMARY_FORMAT = 1
MEASURED_SPAN_S = 1.0  # over which a speed stands clear of a receiver's noise

_NEWS = ("phase", "hindrance", "driver_id")


@dataclass(frozen=True, eq=False)
class TraceRow:
    """The truth in a simulation; otherwise, what was measured."""

    time_s: float
    uas_m: Array
    car_m: Array  # stays at the last fix once the car is gone
    energy_j: float
    loaded: bool
    phase: Phase
    release: bool = False  # the signal, as sent
    uas_up_m: float = math.nan


@dataclass(frozen=True)
class Release:
    """Where the aircraft was when the parcel left, or would have, after the first signal."""

    time_s: float
    miss_m: float
    speed_mps: float  # relative to the car
    car_speed_mps: float

    @classmethod
    def first_in(cls, trace: Sequence[TraceRow], delay_s: float, span_s: float) -> Release | None:
        """Speeds are taken over the last `span_s`, which must be longer for a noisy trace."""
        signalled_s = next((row.time_s for row in trace if row.release), None)
        if signalled_s is None:
            return None

        def row_at(time_s: float) -> TraceRow:
            return trace[
                min(bisect_left(trace, time_s - 1e-6, key=lambda row: row.time_s), len(trace) - 1)
            ]

        now = row_at(signalled_s + delay_s)
        before = row_at(now.time_s - span_s)
        step_s = now.time_s - before.time_s or math.inf
        car_mps, uas_mps = (now.car_m - before.car_m) / step_s, (now.uas_m - before.uas_m) / step_s
        return cls(
            now.time_s, length(now.car_m - now.uas_m), length(car_mps - uas_mps), length(car_mps)
        )


class CycleLog:
    """Keeps one cycle a second, and one at each change of phase, car or what is waited for."""

    def __init__(self) -> None:
        self.cycles: list[Cycle] = []

    def add(self, cycle: Cycle) -> None:
        last, status = (self.cycles[-1].status if self.cycles else None), cycle.status
        is_news = last and any(getattr(last, name) != getattr(status, name) for name in _NEWS)
        if last is None or is_news or status.time_s - last.time_s > 0.999:
            self.cycles.append(cycle)


@dataclass(frozen=True, eq=False)
class FlightRecord:
    mission: str
    drive: str
    seed: int
    outcome: Outcome
    reason: Reason
    final_status: MissionStatus
    trace: tuple[TraceRow, ...]  # from time 0 to landing
    cycles: tuple[Cycle, ...]  # from a CycleLog
    release: Release | None = None

    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        first, last, status = self.trace[0], self.trace[-1], self.final_status
        grounded = (Phase.IDLE, Phase.WAITING, Phase.LANDED)
        launch_s = next((row.time_s for row in self.trace if row.phase not in grounded), math.nan)
        handover_s = next((row.time_s for row in self.trace if not row.loaded), math.nan)
        return {
            "format": SUMMARY_FORMAT,
            "mission": self.mission,
            "drive": self.drive,
            "driver": None if math.isnan(handover_s) else status.driver_id,
            "seed": self.seed,
            "outcome": self.outcome.label,
            "reason": self.reason.label,
            "energy_left_j": json_number(last.energy_j),
            "energy_used_j": json_number(first.energy_j - last.energy_j),
            "decision": decision_label(status),
            "decision_time_s": json_number(status.decision_time_s),
            "decision_risk_j": json_number(status.decision_risk_j),
            "start_chance": json_number(status.start_chance),
            "decision_chance": json_number(status.decision_chance),
            "launch_time_s": json_number(launch_s),
            "handover_time_s": json_number(handover_s),
            "duration_s": json_number(last.time_s),
            "release_miss_m": self.release and json_number(self.release.miss_m),
            "release_speed_mps": self.release and json_number(self.release.speed_mps),
            "release_car_speed_mps": self.release and json_number(self.release.car_speed_mps),
            "attempts": status.attempts,
            "advice": status.advice,
            "floor_j": json_number(status.floor_j),
            "wind_east_mps": json_number(status.wind.east_mps),
            "wind_north_mps": json_number(status.wind.north_mps),
            "wind_doubt_mps": json_number(status.wind.doubt_mps),
        }


def decision_label(status: MissionStatus) -> str | None:
    if math.isnan(status.decision_time_s):
        return None
    return "commit" if status.committed else "abort"


def json_number(value: float) -> float | None:
    """JSON has no NaN, so what is unknown becomes null."""
    return round(float(value), 3) if math.isfinite(value) else None
