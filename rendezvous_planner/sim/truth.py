"""The simulator's truth: the car, the aircraft and the parcel, and what sensors say of them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rendezvous_planner.autonomy.driver.values import Fix, Sighting
from rendezvous_planner.autonomy.states import Outcome, Phase, Reason
from rendezvous_planner.autonomy.supervisor.outcome import intended_outcome, why_stranded
from rendezvous_planner.autonomy.values import (
    AutopilotState,
    BatteryReading,
    Cycle,
    MissionStatus,
    Stage,
    UasState,
)
from rendezvous_planner.formats.flight_record import FlightRecord, Release, TraceRow
from rendezvous_planner.formats.heard import Heard
from rendezvous_planner.sim.aircraft import Aircraft, Command
from rendezvous_planner.sim.camera import Detector
from rendezvous_planner.sim.cars import Cars
from rendezvous_planner.sim.gripper import Gripper
from rendezvous_planner.sim.odometry import Odometry
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.seeds import Stream, generator
from rendezvous_planner.world.track import Track
from rendezvous_planner.world.vectors import Array

STEPS_PER_S = 10
STEP_S = 1 / STEPS_PER_S


class Truth:
    def __init__(
        self,
        mission: Mission,
        track: Track,
        seed: int,
        fixes: Sequence[Heard[Fix]] | None = None,
        others: Sequence[Track] = (),
    ) -> None:
        """`fixes` replaces the simulated receiver, for a car that was recorded with its own."""
        settings = mission.settings
        self._mission, self._seed = mission, seed
        self.cars = Cars(mission, (track, *others), seed, fixes)
        self.aircraft = Aircraft(mission, generator(seed, Stream.AIRCRAFT))
        self._odometry = Odometry(settings.simulation, generator(seed, Stream.ODOMETRY))
        self._gripper = Gripper(settings, generator(seed, Stream.GRIPPER))
        has_camera = settings.handover.sensor == "marker"
        self._detector = Detector(settings, generator(seed, Stream.CAMERA)) if has_camera else None
        self._steps = self._flown_steps = 0
        self._paths_m: dict[Track, Array] = {}

    @property
    def time_s(self) -> float:
        return self._steps / STEPS_PER_S

    @property
    def handover_confirmed(self) -> bool:
        return not self.aircraft.loaded

    @property
    def is_down(self) -> bool:
        """It has flown, and has landed or fallen."""
        return self.aircraft.has_flown and self.aircraft.stage is Stage.ON_GROUND

    @property
    def _track(self) -> Track:
        return self.cars.followed

    @property
    def _car_m(self) -> Array:
        track = self._track
        if track not in self._paths_m:
            # One more than needed: the last is the final fix, where a car that is gone stays.
            steps = np.arange(track.duration_s * STEPS_PER_S + 2)
            self._paths_m[track] = track.position_at(steps * STEP_S)
        path_m = self._paths_m[track]
        return path_m[min(self._steps, len(path_m) - 1)]

    def new_fixes(self) -> list[Fix]:
        """Those that have come since the last call."""
        return self.cars.fixes_until(self.time_s)

    def new_sightings(self) -> list[Sighting]:
        return self._detector.detections(self.time_s) if self._detector else []

    def odometry(self) -> UasState | None:
        return self._odometry.read(self.aircraft.state(self.time_s), self._flown_steps * STEP_S)

    def battery(self) -> BatteryReading:
        settings = self._mission.settings
        shown_j = self.aircraft.energy_j + settings.simulation.gauge_error * settings.uas.energy_j
        return BatteryReading(self.time_s, min(shown_j, settings.uas.energy_j))

    def autopilot_state(self) -> AutopilotState:
        return AutopilotState(self.time_s, self.aircraft.stage)

    def trace_row(self, phase: Phase, release: bool) -> TraceRow:
        uas = self.aircraft
        return TraceRow(
            self.time_s,
            uas.position_m,
            self._car_m,
            uas.energy_j,
            uas.loaded,
            phase,
            release,
            uas.height_m,
        )

    def step(self, command: Command, phase: Phase, release: bool) -> None:
        """Advance by STEP_S."""
        aircraft = self.aircraft
        opens = aircraft.loaded and self._gripper.is_open(self.time_s, release)
        # The autopilot brings the velocity that it believes in to the setpoint, not the true one.
        true_mps = command.velocity_mps - self._odometry.speed_error_mps(self.time_s)
        aircraft.step(STEP_S, Command(true_mps, command.accel_mps2, command.climb_mps), phase)
        if opens:
            aircraft.unload()
        self._steps += 1
        self._flown_steps += aircraft.has_flown
        if self._detector and aircraft.stage is Stage.CRUISING:
            is_there = self.time_s <= self._track.duration_s
            self._detector.expose(aircraft.state(self.time_s), self._car_m if is_there else None)

    def record(
        self, status: MissionStatus, trace: Sequence[TraceRow], cycles: Sequence[Cycle]
    ) -> FlightRecord:
        """With how the flight really ended, whatever the supervisor believes."""
        mission = self._mission
        release = Release.first_in(trace, mission.settings.handover.release_delay_s, STEP_S)
        outcome, reason = self._verdict(status, release)
        return FlightRecord(
            mission.name,
            self._track.name,
            self._seed,
            outcome,
            reason,
            status,
            tuple(trace),
            tuple(cycles),
            release,
        )

    def _verdict(self, status: MissionStatus, release: Release | None) -> tuple[Outcome, Reason]:
        aircraft, limits = self.aircraft, self._mission.settings.handover
        stranded = why_stranded(self._mission, aircraft.position_m, aircraft.energy_j)
        if stranded and aircraft.has_flown:
            return Outcome.STRANDED, stranded
        if release and not aircraft.loaded:
            is_inside = (
                release.miss_m <= limits.radius_m and release.speed_mps <= limits.relative_speed_mps
            )
            is_roofed = self._mission.airspace.is_covered(self._track.position_at(release.time_s))
            if not is_inside or is_roofed or release.time_s > self._track.duration_s:
                return Outcome.DROPPED, Reason.RELEASED_OFF_CAR
        return intended_outcome(loaded=aircraft.loaded, committed=status.committed), status.reason
