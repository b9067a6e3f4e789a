"""One simulated flight in one process: the closed loop between the world and the components."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rendezvous_planner.autonomy.driver.traffic import Traffic, learn_traffic
from rendezvous_planner.autonomy.driver.values import Fix
from rendezvous_planner.autonomy.loop import PRODUCT, Autonomy, Inputs, Tactics
from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.autonomy.values import Cycle
from rendezvous_planner.formats.flight_record import CycleLog, FlightRecord
from rendezvous_planner.sim.drivers import simulated_drive
from rendezvous_planner.sim.truth import Truth
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.track import Track

STEPS_PER_TICK = 2  # the components run at 5 Hz

Listener = Callable[[Inputs, Cycle], None]


@dataclass(frozen=True, eq=False)
class Scenario:
    mission: Mission
    traffic: Traffic
    drive: Track
    seed: int
    abort_at_s: float = math.inf  # when the operator calls `abort`
    fixes: list[Fix] | None = None  # instead of the simulated receiver's
    tactics: Tactics = PRODUCT

    @classmethod
    def of(cls, mission: Mission, drive: Track | None, seed: int) -> Scenario:
        """Without a drive, the mission's simulated driver."""
        return cls.many(mission, [drive] if drive else 1, seed)[0]

    @classmethod
    def many(cls, mission: Mission, drives: Sequence[Track] | int, seed: int) -> list[Scenario]:
        """Recorded drives, all with this seed, or a number of simulated ones with seeds from it."""
        traffic = learn_traffic(mission)
        if not isinstance(drives, int):
            return [cls(mission, traffic, drive, seed) for drive in drives]
        seeds = range(seed, seed + drives)
        return [cls(mission, traffic, simulated_drive(mission, each), each) for each in seeds]


def fly(scenario: Scenario, listener: Listener | None = None) -> FlightRecord:
    """Fly until the aircraft is down, or will never leave. `listener` hears every tick."""
    mission = scenario.mission
    truth = Truth(mission, scenario.drive, scenario.seed, scenario.fixes)
    autonomy = Autonomy(mission, scenario.traffic, scenario.seed, scenario.tactics)
    trace, log = [], CycleLog()
    while True:
        inputs = Inputs(
            truth.time_s,
            truth.new_fixes(),
            truth.uas_state(),
            truth.battery(),
            truth.autopilot_state(),
            truth.handover_confirmed,
            abort=truth.time_s >= scenario.abort_at_s,
        )
        cycle = autonomy.step(inputs)
        assert cycle, "simulated odometry is always fit to plan on"
        status = cycle.status
        log.add(cycle)
        if listener:
            listener(inputs, cycle)
        if status.phase is Phase.LANDED:
            trace.append(truth.trace_row(status.phase))
            break
        for _ in range(STEPS_PER_TICK):
            trace.append(truth.trace_row(status.phase))
            truth.step(cycle.plan.setpoint_mps, status.phase, status.release)
            if truth.is_down:
                break
    outcome, reason = truth.verdict(status)
    return FlightRecord(
        mission.name,
        scenario.drive.name,
        scenario.seed,
        outcome,
        reason,
        status,
        tuple(trace),
        tuple(log.cycles),
    )
