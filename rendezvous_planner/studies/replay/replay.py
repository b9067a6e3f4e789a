"""Plans a recorded flight again.

While the decisions agree with the recorded ones, the recorded aircraft is the one that they would
have flown, so it is followed. Once they differ it is not, and the flight is flown again from its
start by a simulated aircraft against the recorded car.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from rendezvous_planner.autonomy.driver.traffic import Traffic, learn_traffic
from rendezvous_planner.autonomy.loop import Autonomy, Inputs
from rendezvous_planner.autonomy.states import Outcome, Phase
from rendezvous_planner.autonomy.values import Cycle, MissionStatus, Stage
from rendezvous_planner.formats.bags.recording import Recording, Standing
from rendezvous_planner.formats.flight_record import (
    MEASURED_SPAN_S,
    CycleLog,
    FlightRecord,
    Release,
    TraceRow,
)
from rendezvous_planner.formats.heard import count_heard, heard_between, newest
from rendezvous_planner.sim.flight import Scenario, fly
from rendezvous_planner.studies.replay.car import estimate_drives
from rendezvous_planner.studies.replay.decisions import (
    SAME_TIME_S,
    Decision,
    Difference,
    decisions_in,
    first_difference,
)
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.track import Track
from rendezvous_planner.world.vectors import length, vector

_TICK_S = 0.095  # the shortest: the nodes command at 10 Hz, however fast odometry comes


class NothingToReplayError(ValueError):
    """The recording holds too little to plan on."""


@dataclass(frozen=True, eq=False)
class Replay:
    record: FlightRecord  # its outcome is pending if the recording ends too soon to tell
    is_simulated: bool  # the aircraft of `record`; otherwise it is the recorded one
    recorded: tuple[Decision, ...]
    replayed: tuple[Decision, ...]  # those of `record`
    difference: Difference | None
    steering_gap_mps: float = math.nan  # mean distance between the two setpoints, while they agree


def replay(mission: Mission, recording: Recording, drive_name: str, seed: int) -> Replay:
    drives = estimate_drives(drive_name, mission, recording.fixes)
    flight = _Flight(mission, learn_traffic(mission), recording, drives, drive_name, seed)
    at_start = newest(recording.autopilot, 0.0)
    began_in_the_air = at_start is not None and at_start.stage is not Stage.ON_GROUND
    cannot_wait = began_in_the_air and mission.settings.uas.launch == "when_best"
    if not recording.has_aircraft or (cannot_wait and drives):
        return flight.simulate()
    followed = flight.follow(recording.end_s + SAME_TIME_S * (not recording.is_unfinished))
    if followed.difference is None:
        return followed
    # With no car to fly against, all that is known is the flight up to where the two part.
    result = flight.simulate() if drives else flight.follow(followed.difference.time_s)
    return replace(result, difference=followed.difference)


@dataclass
class _Log:
    cycles: CycleLog = field(default_factory=CycleLog)
    standings: list[Standing] = field(default_factory=list)
    last: MissionStatus | None = None

    def add(self, cycle: Cycle) -> None:
        self.cycles.add(cycle)
        self.standings.append(Standing.of(cycle.status))
        self.last = cycle.status


@dataclass(frozen=True, eq=False)
class _Flight:
    mission: Mission
    traffic: Traffic
    recording: Recording
    drives: list[Track]
    drive_name: str
    seed: int

    def follow(self, until_s: float) -> Replay:
        """Open loop: the recorded aircraft does not hear what is planned."""
        autonomy = Autonomy(self.mission, self.traffic, self.seed)
        log, trace, gaps_mps = _Log(), [], []
        has_released = False
        for inputs in _recorded_inputs(self.recording, until_s):
            # A gripper answers this replay's release, even if the recorded one came a tick sooner.
            confirmed = inputs.handover_confirmed and has_released
            cycle = autonomy.step(replace(inputs, handover_confirmed=confirmed))
            if cycle is None or inputs.time_s < 0:
                continue
            status = cycle.status
            has_released |= status.release
            log.add(cycle)
            trace.append(self._row(inputs, status))
            if (setpoint_mps := newest(self.recording.setpoints, inputs.time_s)) is not None:
                gaps_mps.append(length(cycle.plan.setpoint_mps - setpoint_mps))
            if status.phase is Phase.LANDED:
                break
        gap_mps = float(np.mean(gaps_mps)) if gaps_mps else math.nan
        return replace(self._result(log, trace), steering_gap_mps=gap_mps)

    def simulate(self) -> Replay:
        """Closed loop, and only as far as the recording can tell."""
        recording, log = self.recording, _Log()
        if not self.drives:
            raise NothingToReplayError("holds too few usable fixes of the car")

        def listen(inputs: Inputs, cycle: Cycle) -> None:
            # After a flight's recording the car drove on. A lone car is gone, as with --drive.
            needs_car = bool(recording.standings) and not (log.last and log.last.outcome)
            is_known = inputs.time_s <= recording.end_s or not (
                recording.is_unfinished or needs_car
            )
            if is_known or log.last is None:
                log.add(cycle)

        drive, *others = self.drives
        scenario = Scenario(
            self.mission,
            self.traffic,
            drive,
            self.seed,
            recording.abort_s,
            recording.fixes,
            others=others,
        )
        flown = fly(scenario, listen)
        result = self._result(
            log, [row for row in flown.trace if row.time_s <= log.standings[-1].time_s]
        )
        is_whole = result.record.outcome is not Outcome.PENDING
        return replace(result, record=flown if is_whole else result.record, is_simulated=True)

    def _row(self, inputs: Inputs, status: MissionStatus) -> TraceRow:
        time_s, energy_j = inputs.time_s, status.energy.remaining_j
        car = self.mission.settings.driver.names.index(status.driver_id)
        car_m = self.drives[car].position_at(time_s) if self.drives else vector(math.nan, math.nan)
        uas = inputs.uas
        return TraceRow(
            time_s,
            uas.position_m,
            car_m,
            energy_j,
            status.loaded,
            status.phase,
            status.release,
            uas.height_m,
        )

    def _result(self, log: _Log, trace: list[TraceRow]) -> Replay:
        status, recording = log.last, self.recording
        if status is None:
            raise NothingToReplayError("ends before there is any odometry to plan on")
        has_landed = status.phase is Phase.LANDED
        record = FlightRecord(
            self.mission.name,
            self.drive_name,
            self.seed,
            status.outcome if has_landed else Outcome.PENDING,
            status.reason,
            status,
            tuple(trace),
            tuple(log.cycles.cycles),
            Release.first_in(
                trace, self.mission.settings.handover.release_delay_s, MEASURED_SPAN_S
            ),
        )
        recorded, replayed = decisions_in(recording.standings), decisions_in(log.standings)
        known_until_s = recording.end_s if recording.is_unfinished else math.inf
        difference = first_difference(recorded, replayed, known_until_s)
        return Replay(
            record, False, recorded, replayed, difference if recording.standings else None
        )


def _recorded_inputs(recording: Recording, until_s: float) -> Iterator[Inputs]:
    ticked_s = -math.inf
    for time_s in _ticks_s(recording, until_s):
        uas = newest(recording.odometry, time_s)
        if uas is None:
            continue
        # The newest confirmation, and any pulse since the last tick.
        first, last = (count_heard(recording.confirmations, each) for each in (ticked_s, time_s))
        confirmations = recording.confirmations[max(min(first, last - 1), 0) : last]
        yield Inputs(
            time_s,
            heard_between(recording.fixes, ticked_s, time_s),
            uas,
            newest(recording.battery, time_s),
            newest(recording.autopilot, time_s),
            any(each.data for each in confirmations),
            start=recording.is_started and time_s >= 0,
            abort=time_s >= recording.abort_s,
            sightings=heard_between(recording.sightings, ticked_s, time_s),
            wind=newest(recording.winds, time_s),
        )
        ticked_s = time_s


def _ticks_s(recording: Recording, until_s: float) -> Iterator[float]:
    """When the recorded components stepped. A decision's own moment is never thinned out."""
    decided_s = {each.time_s for each in decisions_in(recording.standings)}
    stepped_s = {each.time_s for each in recording.standings}
    stepped_s |= {each.time_s for each in recording.odometry}
    stepped_s |= set(np.arange(recording.end_s, until_s, 2 * _TICK_S).tolist())
    ticked_s = -math.inf
    for time_s in sorted(stepped_s):
        if time_s <= until_s and (time_s - ticked_s >= _TICK_S or time_s in decided_s):
            ticked_s = time_s
            yield time_s
