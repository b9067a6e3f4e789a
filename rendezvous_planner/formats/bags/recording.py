"""A flight as it was recorded. Times count from its start, or from a lone car's first fix."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from rendezvous_planner.autonomy.driver.values import Fix, Sighting
from rendezvous_planner.autonomy.states import Outcome, Phase, Reason
from rendezvous_planner.autonomy.values import (
    AutopilotState,
    BatteryReading,
    MissionStatus,
    UasState,
    WindReading,
)
from rendezvous_planner.formats.heard import Heard
from rendezvous_planner.world.vectors import Array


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
    sightings: Sequence[Heard[Sighting]]
    winds: Sequence[Heard[WindReading]]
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
