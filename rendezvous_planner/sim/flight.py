"""One simulated flight in one process: the closed loop between the world and the components."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rendezvous_planner.driver.data import Fix
from rendezvous_planner.driver.traffic import Traffic, learn_traffic
from rendezvous_planner.planning.states import Phase
from rendezvous_planner.sim.autonomy import Autonomy, Inputs
from rendezvous_planner.sim.drivers import simulated_drive
from rendezvous_planner.sim.record import Cycle, CycleLog, FlightRecord
from rendezvous_planner.sim.world import World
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
    world = World(mission, scenario.drive, scenario.seed, scenario.fixes)
    autonomy = Autonomy(mission, scenario.traffic, scenario.seed)
    trace, log = [], CycleLog()
    while True:
        inputs = Inputs(
            world.time_s,
            world.new_fixes(),
            world.uas_state(),
            world.battery(),
            world.autopilot_state(),
            world.handover_confirmed,
            abort=world.time_s >= scenario.abort_at_s,
        )
        cycle = autonomy.step(inputs)
        assert cycle, "simulated odometry is always fit to plan on"
        status = cycle.status
        log.add(cycle)
        if listener:
            listener(inputs, cycle)
        if status.phase is Phase.LANDED:
            trace.append(world.trace_row(status.phase))
            break
        for _ in range(STEPS_PER_TICK):
            trace.append(world.trace_row(status.phase))
            world.step(cycle.plan.setpoint_mps, status.phase, status.release)
            if world.is_down:
                break
    outcome, reason = world.verdict(status)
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
