"""One simulated flight in one process: the closed loop between the world and the components."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from os import PathLike

from rendezvous_planner.autonomy.driver.traffic import Traffic, learn_traffic
from rendezvous_planner.autonomy.driver.values import Fix
from rendezvous_planner.autonomy.loop import PRODUCT, Autonomy, Inputs, Tactics
from rendezvous_planner.autonomy.states import COMMITTED, Phase
from rendezvous_planner.autonomy.values import Cycle
from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.flight_record import CycleLog, FlightRecord
from rendezvous_planner.formats.heard import Heard
from rendezvous_planner.formats.reports import load_all_reports, load_reports
from rendezvous_planner.sim.aircraft import Command
from rendezvous_planner.sim.cars import simulated_others
from rendezvous_planner.sim.drivers import simulated_drive
from rendezvous_planner.sim.truth import Truth
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.track import Track

STEPS_PER_TICK = 2  # the components run at 5 Hz, and at each step while they follow a marker

_NEEDS_DRIVE = "reports are of a recorded drive, which must be given too"

FilePath = str | PathLike[str]
Listener = Callable[[Inputs, Cycle], None]


@dataclass(frozen=True, eq=False)
class Scenario:
    mission: Mission
    traffic: Traffic
    drive: Track
    seed: int
    abort_at_s: float = math.inf  # when the operator calls `abort`
    fixes: Sequence[Heard[Fix]] | None = None  # instead of the simulated receiver's
    tactics: Tactics = PRODUCT
    others: Sequence[Track] = ()  # the drives of `driver.others`

    @classmethod
    def of(
        cls,
        mission: Mission,
        drive: Track | None,
        seed: int,
        reports: FilePath | None = None,
        others: Sequence[Track] = (),
    ) -> Scenario:
        """Without a drive, the mission's simulated drivers. `reports` is a file of its fixes."""
        if drive:
            scenario = cls(mission, learn_traffic(mission), drive, seed, others=others)
        else:
            (scenario,) = cls.many(mission, 1, seed)
        if reports is None:
            return scenario
        if drive is None:
            raise InputError(reports, _NEEDS_DRIVE)
        return replace(scenario, fixes=load_reports(reports, drive, mission))

    @classmethod
    def many(
        cls,
        mission: Mission,
        drives: Sequence[Track] | int,
        seed: int,
        reports: FilePath | None = None,
    ) -> list[Scenario]:
        """Recorded drives, all with this seed, or a number of simulated ones with seeds from it.

        `reports` is a folder of the recorded drives' fixes. Each further car of the mission takes
        another of the drives, as far along the list as can be.
        """
        if reports and isinstance(drives, int):
            raise InputError(reports, _NEEDS_DRIVE)
        traffic = learn_traffic(mission)
        if isinstance(drives, int):
            return [
                cls(
                    mission,
                    traffic,
                    simulated_drive(mission, n),
                    n,
                    others=simulated_others(mission, n),
                )
                for n in range(seed, seed + drives)
            ]
        heard = load_all_reports(reports, drives, mission) if reports else [[]] * len(drives)
        cars, count, scenarios = len(mission.settings.driver.names), len(drives), []
        if cars > count:
            raise InputError("driver.others", f"needs {cars} drives, and there are {count}")
        for first in range(count):
            picked = [(first + car * count // cars) % count for car in range(cars)]
            drive, *others = (drives[each] for each in picked)
            fixes = [
                replace(fix, data=replace(fix.data, car=car))
                for car, each in enumerate(picked)
                for fix in heard[each]
            ]
            scenarios.append(cls(mission, traffic, drive, seed, fixes=fixes or None, others=others))
        return scenarios


def fly(scenario: Scenario, listener: Listener | None = None) -> FlightRecord:
    """Fly until the aircraft is down, or will never leave. `listener` hears every tick."""
    mission = scenario.mission
    truth = Truth(mission, scenario.drive, scenario.seed, scenario.fixes, scenario.others)
    autonomy = Autonomy(mission, scenario.traffic, scenario.seed, scenario.tactics)
    trace, log = [], CycleLog()
    has_marker, uas = mission.settings.handover.sensor == "marker", truth.odometry()
    while True:
        uas = truth.odometry() or uas
        assert uas, "odometry has no gap before the flight"
        inputs = Inputs(
            truth.time_s,
            truth.new_fixes(),
            uas,
            truth.battery(),
            truth.autopilot_state(),
            truth.handover_confirmed,
            abort=truth.time_s >= scenario.abort_at_s,
            sightings=truth.new_sightings(),
        )
        cycle = autonomy.step(inputs)
        assert cycle, "the first odometry is always fit to plan on"
        plan, status = cycle.plan, cycle.status
        truth.cars.follow(status.driver_id)
        log.add(cycle)
        if listener:
            listener(inputs, cycle)
        if status.phase is Phase.LANDED:
            trace.append(truth.trace_row(status.phase, status.release))
            return truth.record(status, trace, log.cycles)
        command = Command(
            plan.setpoint_mps, plan.accel_mps2, plan.climb_mps if has_marker else None
        )
        if truth.time_s - plan.time_s > mission.settings.autopilot.command_timeout_s:
            command = Command()
        for _ in range(1 if has_marker and status.phase in COMMITTED else STEPS_PER_TICK):
            trace.append(truth.trace_row(status.phase, status.release))
            truth.step(command, status.phase, status.release)
            if truth.is_down:
                break
