"""The product's cycle as the baseline's is drawn, and recorded flights to feed both."""

from __future__ import annotations

from dataclasses import dataclass

from rendezvous_planner.autonomy.driver.model import DriverModel
from rendezvous_planner.autonomy.driver.traffic import Traffic
from rendezvous_planner.autonomy.loop import Inputs
from rendezvous_planner.autonomy.planner.planner import Planner
from rendezvous_planner.autonomy.sampler.sampler import Sampler
from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.autonomy.values import Cycle, MissionStatus
from rendezvous_planner.sim.flight import Scenario, fly
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.seeds import Stream, generator


@dataclass(frozen=True, eq=False)
class Tick:
    inputs: Inputs
    status: MissionStatus


class Pipeline:
    """Driver model, sampler and planner, doing the full work at every fix."""

    def __init__(self, mission: Mission, traffic: Traffic) -> None:
        mission = mission.changed("planner", replan_period_s=0.0)
        self._driver_model = DriverModel(mission, traffic)
        self._sampler = Sampler(mission, generator(0, Stream.SAMPLER))
        self._planner = Planner(mission)
        self._plan = None

    def cycle(self, tick: Tick) -> Cycle:
        time_s, uas = tick.inputs.time_s, tick.inputs.uas
        for fix in tick.inputs.fixes:
            self._driver_model.observe(fix)
        forecast = self._driver_model.forecast(time_s)
        candidates = self._sampler.update(time_s, forecast, uas, self._plan)
        self._plan = self._planner.update(time_s, candidates, uas, tick.status)
        return Cycle(forecast, candidates, self._plan, tick.status)


def every_tick(scenario: Scenario) -> list[tuple[Inputs, Cycle]]:
    heard: list[tuple[Inputs, Cycle]] = []
    fly(scenario, lambda inputs, cycle: heard.append((inputs, cycle)))
    return heard


def record_flight(scenario: Scenario, until_s: float) -> list[tuple[Inputs, Cycle]]:
    """The ticks of a closed-loop flight, for as long as it is outbound with all routes open."""
    return [
        (inputs, cycle)
        for inputs, cycle in every_tick(scenario)
        if inputs.time_s <= until_s
        and cycle.status.phase is Phase.OUTBOUND
        and len(cycle.forecast.routes) == len(scenario.mission.routes)
    ]


def ticks_of(flight: list[tuple[Inputs, Cycle]]) -> list[Tick]:
    return [Tick(inputs, cycle.status) for inputs, cycle in flight]
