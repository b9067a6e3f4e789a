"""The simulator's truth: the car, the aircraft and the parcel, and what sensors say of them."""

from __future__ import annotations

from collections import deque

import numpy as np

from rendezvous_planner.autonomy.driver.values import Fix
from rendezvous_planner.autonomy.states import Outcome, Phase, Reason
from rendezvous_planner.autonomy.supervisor.outcome import intended_outcome, why_stranded
from rendezvous_planner.autonomy.values import (
    AutopilotState,
    BatteryReading,
    MissionStatus,
    Stage,
    UasState,
)
from rendezvous_planner.formats.flight_record import TraceRow
from rendezvous_planner.sim.aircraft import Aircraft
from rendezvous_planner.sim.receiver import receive
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.seeds import Stream, generator
from rendezvous_planner.world.track import Track
from rendezvous_planner.world.vectors import Array, length

STEPS_PER_S = 10
STEP_S = 1 / STEPS_PER_S


class Truth:
    def __init__(
        self, mission: Mission, track: Track, seed: int, fixes: list[Fix] | None = None
    ) -> None:
        """`fixes` replaces the simulated receiver, for a car that was recorded with its own."""
        self._mission = mission
        self._track = track
        self._aircraft = Aircraft(mission, generator(seed, Stream.AIRCRAFT))
        if fixes is None:
            fixes = receive(track, mission, generator(seed, Stream.RECEIVER))
        self._fixes = deque(fixes)
        self._steps = 0
        self._steady_steps = 0
        # One more than needed, so that the last is the final fix, where a car that is gone stays.
        self._path_m = track.position_at(np.arange(track.duration_s * STEPS_PER_S + 2) * STEP_S)
        self._car_m = self._path_m[0]

    @property
    def time_s(self) -> float:
        return self._steps / STEPS_PER_S

    @property
    def handover_confirmed(self) -> bool:
        return not self._aircraft.loaded

    @property
    def is_down(self) -> bool:
        """It has flown, and has landed or fallen."""
        return self._aircraft.has_flown and self._aircraft.stage is Stage.ON_GROUND

    def new_fixes(self) -> list[Fix]:
        """Those that have come since the last call."""
        due = []
        while self._fixes and self._fixes[0].time_s <= self.time_s + 1e-9:
            due.append(self._fixes.popleft())
        return due

    def uas_state(self) -> UasState:
        return UasState(self.time_s, self._aircraft.position_m, self._aircraft.velocity_mps)

    def battery(self) -> BatteryReading:
        return BatteryReading(self.time_s, self._aircraft.energy_j)

    def autopilot_state(self) -> AutopilotState:
        return AutopilotState(self.time_s, self._aircraft.stage)

    def trace_row(self, phase: Phase) -> TraceRow:
        uas = self._aircraft
        return TraceRow(self.time_s, uas.position_m, self._car_m, uas.energy_j, uas.loaded, phase)

    def step(self, setpoint_mps: Array, phase: Phase, release: bool) -> None:
        """Advance by STEP_S."""
        aircraft, limits = self._aircraft, self._mission.settings.handover
        offset_before_m = self._car_m - aircraft.position_m
        aircraft.step(STEP_S, setpoint_mps, phase)
        self._steps += 1
        self._car_m = self._path_m[min(self._steps, len(self._path_m) - 1)]
        offset_m = self._car_m - aircraft.position_m
        steady = (
            self.time_s <= self._track.duration_s
            and aircraft.stage is Stage.CRUISING
            and max(length(offset_before_m), length(offset_m)) <= limits.radius_m
            and length(offset_m - offset_before_m) <= limits.relative_speed_mps * STEP_S
        )
        self._steady_steps = self._steady_steps + 1 if steady else 0
        if release and steady and self._steady_steps / STEPS_PER_S >= limits.hold_s:
            aircraft.loaded = False

    def let_go(self) -> None:
        """Obey a release unchecked, when the car is not this world's and there is no truth."""
        self._aircraft.loaded = False

    def verdict(self, status: MissionStatus) -> tuple[Outcome, Reason]:
        """How the flight really ended, whatever the supervisor believes."""
        stranded, loaded = self.why_stranded(), self._aircraft.loaded
        if stranded:
            return Outcome.STRANDED, stranded
        return intended_outcome(loaded=loaded, committed=status.committed), status.reason

    def why_stranded(self) -> Reason:
        aircraft = self._aircraft
        if not aircraft.has_flown:
            return Reason.NONE
        return why_stranded(self._mission, aircraft.position_m, aircraft.energy_j)
