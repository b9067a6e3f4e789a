"""How a cycle's cost grows with the routes, samples, cars, zones, history and time flown."""

from __future__ import annotations

import gc
import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import psutil

from benchmarks.pipeline import Pipeline, Tick, record_flight, ticks_of
from benchmarks.timing import Contender, take_turns
from rendezvous_planner.autonomy.driver.traffic import learn_traffic
from rendezvous_planner.autonomy.loop import Autonomy, Inputs
from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.autonomy.supervisor.supervisor import Supervisor
from rendezvous_planner.autonomy.values import BatteryReading, Cycle, Observation, UasState
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.sim.drivers import simulated_drive
from rendezvous_planner.sim.flight import Scenario, fly
from rendezvous_planner.sim.receiver import receive
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import vector


@dataclass(frozen=True)
class Growth:
    what: str
    unit: str
    before: float
    after: float

    @property
    def ratio(self) -> float:
        return self.after / self.before


def ten_times(paper: Mission, drives: int, until_s: float) -> list[Growth]:
    samples = paper.settings.sampler.samples
    more_samples = paper.changed("sampler", samples=10 * samples)
    short, long = _with_history(paper, drives), _with_history(paper, 10 * drives)
    learning = [Contender(learn_traffic, [each] * 3) for each in (short, long)]
    take_turns(*learning)
    history = f"{drives:,} to {10 * drives:,} earlier drives"
    return [
        _cycle_growth("2 to 20 routes", _with_side_streets(2), _with_side_streets(20), until_s),
        _cycle_growth(f"{samples} to {10 * samples:,} samples", paper, more_samples, until_s),
        _cycle_growth(history, short, long, until_s),
        _growth(f"Learning before the flight, {history}", *learning),
    ]


def in_a_crowd(name: str, until_s: float) -> Growth:
    """All four components, from a fix of every car to the setpoint."""
    usual = {"uas.launch": "now", "risk.rule": "outcome", "sampler.strategy": "hedged"}
    crowd = {"driver.others": [f"car{n}" for n in range(2, 11)], "keep_out": _zones(name, 20)}
    heaviest_ms = []
    for mission in (load_mission(name, usual), load_mission(name, usual | crowd)):
        scenario = replace(Scenario.of(mission, None, seed=0), abort_at_s=until_s)
        heard: list[Inputs] = []
        fly(scenario, lambda inputs, _, heard=heard: heard.append(inputs))
        timed = Contender(
            Autonomy(mission, scenario.traffic, seed=0).step, heard[: 15 * int(until_s / 3)]
        )
        take_turns(timed)
        if timed.answers[-1].status.outcome:
            raise RuntimeError("the flight has ended, so its cycles do no work")
        # Far from the meeting, the aim and the risk are renewed in every third cycle alone.
        heaviest_ms.append(float(np.median(np.reshape(timed.times_ms, (-1, 15)).max(axis=1))))
    return Growth(f"Cycle and risk on `{name}`, 1 car to 10 cars and 20 zones", "ms", *heaviest_ms)


def _zones(name: str, count: int) -> list[list[list[float]]]:
    """Blocks in two rings round the base, so that most ways must bend."""
    angles = np.arange(count) * math.tau / count
    rings_m = np.where(np.arange(count) % 2, 90.0, 150.0) * np.exp(1j * angles)
    block_m = 14 * np.exp(1j * (np.arange(4) + 0.5) * math.tau / 4)
    corners_m = complex(*load_mission(name).start_m) + rings_m[:, None] + block_m
    return np.stack((corners_m.real, corners_m.imag), axis=-1).tolist()


def with_age(paper: Mission, laps: int) -> list[Growth]:
    """The car laps a block in step with the historical speed, so each lap sets the same task."""
    history = paper.timed_history
    lap_s = math.tau * history.time_scale_s
    mission = _round_the_block(history.mean_mps * lap_s, laps + 12)
    young, old = _Watch(mission, lap_s), _Watch(mission, lap_s)
    young.run(1)
    old.run(1)
    young_mb, young_objects = _memory()
    old.run(laps - 1)
    old_mb, old_objects = _memory()
    next_laps = [Contender(each.pipeline.cycle, list(each.lap())) for each in (young, old)]
    take_turns(*next_laps)
    ages = f"1 to {laps * lap_s / 60:.0f} minutes of fixes"
    return [
        _growth(f"Cycle, {ages}", *next_laps),
        Growth(f"Resident memory of the benchmark, {ages}", "MB", young_mb, old_mb),
        Growth(f"Python's allocated blocks, {ages}", "", young_objects, old_objects),
    ]


class _Watch:
    """All four components, for an aircraft that stays at its start with a full battery."""

    def __init__(self, mission: Mission, lap_s: float) -> None:
        self._mission = mission
        self.pipeline = Pipeline(mission, learn_traffic(mission))
        self._supervisor = Supervisor(mission)
        heard = receive(simulated_drive(mission, 0), mission, np.random.default_rng(0))
        self._fixes = [each.data for each in heard]
        self._fixes_a_lap = lap_s * mission.settings.simulation.fix_rate_hz
        self._laps = 0
        self._last: Cycle | None = None

    def run(self, laps: int) -> None:
        for _ in range(laps):
            for tick in self.lap():
                self._last = self.pipeline.cycle(tick)
        if len(self._last.candidates.routes) != len(self._mission.routes):
            raise RuntimeError("the driver model has lost the car, so its cycles do no work")

    def lap(self) -> Iterator[Tick]:
        first, last = (round(laps * self._fixes_a_lap) for laps in (self._laps, self._laps + 1))
        self._laps += 1
        for fix in self._fixes[first:last]:
            time_s = fix.time_s
            uas = UasState(time_s, self._mission.start_m, vector())
            battery = BatteryReading(time_s, self._mission.settings.uas.energy_j)
            forecast = self._last.forecast if self._last else None
            # The supervisor is never started, or it would soon end the mission.
            seen = Observation(time_s, uas, battery, None, forecast, None, None)
            status = replace(self._supervisor.update(seen), phase=Phase.OUTBOUND)
            yield Tick(Inputs(time_s, [fix], uas, battery, None), status)


def _memory() -> tuple[float, int]:
    gc.collect()
    return psutil.Process().memory_info().rss / 1e6, sys.getallocatedblocks()


def _cycle_growth(what: str, small: Mission, large: Mission, until_s: float) -> Growth:
    """Both are given the small mission's flight."""
    ticks = ticks_of(record_flight(Scenario.of(small, None, seed=0), until_s))
    both = [Contender(Pipeline(each, learn_traffic(each)).cycle, ticks) for each in (small, large)]
    take_turns(*both)
    return _growth(f"Cycle, {what}", *both)


def _growth(what: str, small: Contender, large: Contender) -> Growth:
    return Growth(what, "ms", float(np.median(small.times_ms)), float(np.median(large.times_ms)))


def _with_side_streets(count: int) -> Mission:
    """Routes that leave the paper's main road late, so that all stay open."""
    routes = [
        {"name": f"street_{index}", "points": [[0, 800], [east_m, 800], [east_m, 1300]]}
        for index, east_m in enumerate(np.linspace(700, 1100, count).tolist())
    ]
    return load_mission("paper", {"routes": routes})


def _with_history(paper: Mission, drives: int) -> Mission:
    """Stop-and-go traffic, learned by position. The battery allows for a wait at a light."""
    mission = paper.changed("simulation", driver="stop_and_go").changed("uas", energy_j=30_000.0)
    return replace(
        mission,
        settings=mission.settings.model_copy(update={"history": None}),
        earlier_drives=tuple(simulated_drive(mission, 1 + seed) for seed in range(drives)),
    )


def _round_the_block(lap_m: float, laps: int) -> Mission:
    """Two routes that part only after the last lap. Long sides leave room for a handover."""
    corners_m = (700.0, 800.0) + lap_m * np.array([(0, 0), (0.4, 0), (0.4, 0.1), (0, 0.1)])
    shared = corners_m.tolist() * laps
    routes = [
        {"name": name, "points": [*shared, end]}
        for name, end in (("west", [400, shared[-1][1]]), ("north", [700, 1200]))
    ]
    return load_mission("paper", {"routes": routes, "uas.energy_j": 30_000})
