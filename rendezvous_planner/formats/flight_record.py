"""Everything that is known about one flight afterwards, however it was flown."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from rendezvous_planner.autonomy.states import Outcome, Phase, Reason
from rendezvous_planner.autonomy.values import Cycle, MissionStatus
from rendezvous_planner.world.vectors import Array

SUMMARY_FORMAT = 1


@dataclass(frozen=True, eq=False)
class TraceRow:
    """The truth in a simulation; otherwise, what was measured."""

    time_s: float
    uas_m: Array
    car_m: Array  # stays at the last fix once the car is gone
    energy_j: float
    loaded: bool
    phase: Phase


class CycleLog:
    """Keeps one cycle a second, and one at each change of phase."""

    def __init__(self) -> None:
        self.cycles: list[Cycle] = []

    def add(self, cycle: Cycle) -> None:
        last, status = (self.cycles[-1].status if self.cycles else None), cycle.status
        if last is None or last.phase is not status.phase or status.time_s - last.time_s > 0.999:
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
            "seed": self.seed,
            "outcome": self.outcome.label,
            "reason": self.reason.label,
            "energy_left_j": json_number(last.energy_j),
            "energy_used_j": json_number(first.energy_j - last.energy_j),
            "decision": decision_label(status),
            "decision_time_s": json_number(status.decision_time_s),
            "decision_risk_j": json_number(status.decision_risk_j),
            "launch_time_s": json_number(launch_s),
            "handover_time_s": json_number(handover_s),
            "duration_s": json_number(last.time_s),
        }


def decision_label(status: MissionStatus) -> str | None:
    if math.isnan(status.decision_time_s):
        return None
    return "commit" if status.committed else "abort"


def json_number(value: float) -> float | None:
    """JSON has no NaN, so what is unknown becomes null."""
    return round(float(value), 3) if math.isfinite(value) else None
