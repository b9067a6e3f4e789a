"""What happened in a flight, and why, in plain words."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

from rendezvous_planner.autonomy.states import Hindrance, Outcome, Phase
from rendezvous_planner.formats.flight_record import FlightRecord
from rendezvous_planner.ui.report.clock import Clock
from rendezvous_planner.ui.report.wording import energy, percent, seconds
from rendezvous_planner.world.mission import Mission

_HEADLINES = {
    Outcome.PENDING: "Unfinished: the record ends before the flight does",
    Outcome.DELIVERED: "Delivered: the parcel was released over the car",
    Outcome.DROPPED: "Dropped: the parcel was released, but not over the car",
    Outcome.ABORTED: "Aborted: the aircraft turned back with the parcel",
    Outcome.MISSED: "Missed: the aircraft committed, but kept the parcel",
    Outcome.STRANDED: "Stranded: the aircraft did not land safely at a site",
}
_NEVER_LEFT = "Aborted: the aircraft never left"
_NOTABLE_WAIT_S = 0.5


@dataclass(frozen=True)
class Event:
    label: str
    time_s: float


def changes_of_car(record: FlightRecord, clock: Clock) -> list[tuple[float, str]]:
    """When the aircraft turned to another car, and to which."""
    return [
        (later.time_s - clock.cycle_zero_s, later.driver_id)
        for earlier, later in pairwise(cycle.status for cycle in record.cycles)
        if later.driver_id != earlier.driver_id
    ]


class Story:
    """Times count from the start of the trace, and are NaN for what never happened."""

    def __init__(self, mission: Mission, record: FlightRecord, clock: Clock) -> None:
        self._record, self._clock, self._handover = record, clock, mission.settings.handover
        status, summary = record.final_status, record.summary()
        self._launch_s = self._on_trace_s(summary["launch_time_s"])
        self._handover_s = self._on_trace_s(summary["handover_time_s"])
        self._has_several = bool(mission.settings.driver.others)
        self._has_flown = math.isfinite(self._launch_s)
        self.decision = "Commit" if status.committed else "Abort"
        self.decision_s = status.decision_time_s - clock.cycle_zero_s
        self.is_decided = math.isfinite(self.decision_s)
        self.risk_j, self.kappa_j = status.decision_risk_j, mission.settings.risk.kappa_j
        self.chance, self.start_chance = status.decision_chance, status.start_chance
        self.left_j, self.reserve_j = record.trace[-1].energy_j, mission.settings.uas.reserve_j
        self.used_j = record.trace[0].energy_j - self.left_j
        self.duration_s = clock.duration_s

    @property
    def headline(self) -> str:
        never_left = self._record.outcome is Outcome.ABORTED and not self._has_flown
        return _NEVER_LEFT if never_left else _HEADLINES[self._record.outcome]

    @property
    def account(self) -> str:
        sentences = (
            self._starting(),
            self._deciding(),
            self._meeting(),
            self._releasing(),
            self._ending(),
        )
        return " ".join(filter(None, sentences))

    @property
    def events(self) -> list[Event]:
        is_down = self._has_flown and self._record.outcome is not Outcome.PENDING
        events = [
            Event("Launch", self._launch_s),
            *(Event(f"For {name}", s) for s, name in changes_of_car(self._record, self._clock)),
            Event(self.decision, self.decision_s),
            Event("Handover", self._handover_s),
            Event("Turn back", self._giving_up_s()),
            Event("Override", self._first_s(Phase.OVERRIDDEN)),
            Event("Down" if is_down else "End", self.duration_s),
        ]
        happened = (each for each in events if math.isfinite(each.time_s))
        return sorted(happened, key=lambda each: each.time_s)

    @property
    def waits(self) -> list[Event]:
        """Each thing that was waited for, with the time spent on it in all; the longest first."""
        spent_s: dict[Hindrance, float] = defaultdict(float)
        for earlier, later in pairwise(cycle.status for cycle in self._record.cycles):
            spent_s[earlier.hindrance] += later.time_s - earlier.time_s
        waits = (
            Event(why.explanation, s)
            for why, s in spent_s.items()
            if why and _NOTABLE_WAIT_S <= s < math.inf
        )
        return sorted(waits, key=lambda each: -each.time_s)

    def _releasing(self) -> str:
        release, limits = self._record.release, self._handover
        if release is None or not (
            self._has_flown and math.isfinite(release.miss_m + release.speed_mps)
        ):
            return ""
        how = "by satellite alone, so within metres and from flying height"
        if limits.sensor == "marker":
            how = f"by the marker, from about {limits.height_m:g} m above it"
        return (
            f"The release was {how}: {release.miss_m:.2f} m from the car and at "
            f"{release.speed_mps:.2f} m/s relative to it, where the limits are "
            f"{limits.radius_m:g} m and {limits.relative_speed_mps:g} m/s."
        )

    def _starting(self) -> str:
        is_known = math.isfinite(self.start_chance)
        return (
            f"At the start, the chance of a delivery was {percent(self.start_chance)}." * is_known
        )

    def _deciding(self) -> str:
        if not self.is_decided:
            return ""
        verb = "committed" if self._record.final_status.committed else "gave up"
        opening = f"The supervisor {verb} at {seconds(self.decision_s)}"
        if not math.isfinite(self.risk_j):
            return f"{opening}, when no risk could be assessed."
        side = "within" if self.risk_j <= self.kappa_j else "above"
        return (
            f"{opening}, when the risk was {energy(self.risk_j)}, "
            f"{side} the limit κ of {energy(self.kappa_j)}."
        )

    def _meeting(self) -> str:
        if math.isfinite(self._handover_s):
            to = f" to {self._record.final_status.driver_id}" * self._has_several
            return f"The parcel was handed over{to} at {seconds(self._handover_s)}."
        giving_up_s = self._giving_up_s()
        return f"It turned back at {seconds(giving_up_s)}." if math.isfinite(giving_up_s) else ""

    def _ending(self) -> str:
        if self._record.outcome is Outcome.PENDING:
            opening = f"The record ends at {seconds(self.duration_s)}"
        elif self._has_flown:
            opening = f"The aircraft was down at {seconds(self.duration_s)}"
        else:
            opening = "The aircraft stayed on the ground"
        if not math.isfinite(self.left_j):
            return f"{opening}; the energy left is not known."
        over_j = self.left_j - self.reserve_j
        opening += f" with {energy(self.left_j)} left"
        if not self.reserve_j:
            return f"{opening}; the mission keeps no reserve."
        side = "above" if over_j >= 0 else "below"
        return f"{opening}, {energy(abs(over_j))} {side} the reserve of {energy(self.reserve_j)}."

    def _giving_up_s(self) -> float:
        """Of a turn for home that came after a commit, and without a handover."""
        failed = self._record.final_status.committed and math.isnan(self._handover_s)
        return self._first_s(Phase.RETURN) if failed else math.nan

    def _first_s(self, phase: Phase) -> float:
        rows = (row for row in self._record.trace if row.phase is phase)
        return self._on_trace_s(next((row.time_s for row in rows), None))

    def _on_trace_s(self, time_s: float | None) -> float:
        return math.nan if time_s is None else time_s - self._clock.trace_zero_s
