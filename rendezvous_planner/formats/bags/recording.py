"""A flight as it was recorded. Times count from its start, or from a lone car's first fix."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from rendezvous_planner.autonomy.driver.values import Fix
from rendezvous_planner.autonomy.states import Outcome, Phase, Reason
from rendezvous_planner.autonomy.values import (
    AutopilotState,
    BatteryReading,
    MissionStatus,
    UasState,
)
from rendezvous_planner.world.vectors import Array

_Data = TypeVar("_Data", covariant=True)


@dataclass(frozen=True, eq=False)
class Heard(Generic[_Data]):
    time_s: float  # when it arrived, which may be well after its own time
    data: _Data


def count_heard(series: Sequence[Heard[object]], time_s: float) -> int:
    return bisect_right(series, time_s + 1e-6, key=lambda each: each.time_s)


def newest(series: Sequence[Heard[_Data]], time_s: float) -> _Data | None:
    count = count_heard(series, time_s)
    return series[count - 1].data if count else None


@dataclass(frozen=True)
class Standing:
    """The part of a mission's status that shows what has been decided."""

    time_s: float
    phase: Phase
    outcome: Outcome
    reason: Reason
    release: bool
    committed: bool
    decision_risk_j: float

    @classmethod
    def of(cls, status: MissionStatus) -> Standing:
        return cls(*(getattr(status, name) for name in cls.__dataclass_fields__))


@dataclass(frozen=True, eq=False)
class Recording:
    fixes: Sequence[Heard[Fix]]
    odometry: Sequence[Heard[UasState]]
    battery: Sequence[Heard[BatteryReading]]
    autopilot: Sequence[Heard[AutopilotState]]
    confirmations: Sequence[Heard[bool]]
    setpoints: Sequence[Heard[Array]]
    standings: Sequence[Standing]  # none if only the car was recorded
    is_started: bool  # at time 0
    abort_s: float  # when an abort was requested; infinite if none was
    is_cut: bool  # a file of the bag is incomplete, or missing
    notes: tuple[str, ...]  # what was odd about the bag

    @property
    def has_aircraft(self) -> bool:
        return bool(self.standings and self.odometry and self.battery)

    @property
    def is_unfinished(self) -> bool:
        """What happened after `end_s` is unknown."""
        return self.standings[-1].phase is not Phase.LANDED if self.standings else self.is_cut

    @property
    def end_s(self) -> float:
        return (self.standings or self.fixes)[-1].time_s
