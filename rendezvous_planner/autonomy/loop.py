"""The four components in one process, wired as the nodes are."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from rendezvous_planner.autonomy.driver.fleet import Fleet
from rendezvous_planner.autonomy.driver.traffic import Traffic
from rendezvous_planner.autonomy.driver.values import CarEstimate, Fix, Sighting
from rendezvous_planner.autonomy.planner.chase import PlannedChase
from rendezvous_planner.autonomy.planner.course import Chase
from rendezvous_planner.autonomy.planner.planner import Planner
from rendezvous_planner.autonomy.sampler.sampler import Sampler
from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.autonomy.supervisor.reckoning import Reckoning
from rendezvous_planner.autonomy.supervisor.risk_rule import RiskRule
from rendezvous_planner.autonomy.supervisor.rule import Rule
from rendezvous_planner.autonomy.supervisor.supervisor import Supervisor
from rendezvous_planner.autonomy.values import (
    AutopilotState,
    BatteryReading,
    Cycle,
    Observation,
    Steering,
    UasState,
    WindReading,
)
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.seeds import Stream, generator


@dataclass(frozen=True, eq=False)
class Inputs:
    """All that the components learn of the world in one tick."""

    time_s: float
    fixes: list[Fix]  # those that are new
    uas: UasState
    battery: BatteryReading | None
    autopilot: AutopilotState | None
    handover_confirmed: bool = False
    start: bool = True  # the operator wants the mission started
    abort: bool = False
    sightings: Sequence[Sighting] = ()  # those that are new
    wind: WindReading | None = None


@dataclass(frozen=True)
class Tactics:
    """The two parts that a reference may swap: the steering and the decision."""

    chase: Callable[[Mission], Chase] = PlannedChase
    rule: Callable[[Mission, Reckoning], Rule] = RiskRule


PRODUCT = Tactics()


class Autonomy:
    def __init__(
        self, mission: Mission, traffic: Traffic, seed: int, tactics: Tactics = PRODUCT
    ) -> None:
        self._fleet = Fleet(mission, traffic)
        self._has_marker = mission.settings.handover.sensor == "marker"
        self._sampler = Sampler(mission, generator(seed, Stream.SAMPLER))
        self._planner = Planner(mission, tactics.chase)
        self._supervisor = Supervisor(mission, tactics.rule)
        self._last: Cycle | None = None

    def step(self, inputs: Inputs) -> Cycle | None:
        """The newest of each output. None until there has been odometry fit to plan on."""
        time_s, last = inputs.time_s, self._last
        plan = last.plan if last else None
        # On the way home the car no longer matters, once the aircraft has climbed away from it.
        is_homing = last is not None and last.plan.steering is Steering.HOME
        if last:
            self._fleet.follow(last.candidates.driver_id)
        car = None if is_homing else self._locate(inputs)
        if last and last.status.outcome:
            forecast, candidates = last.forecast, last.candidates
        else:
            forecast = self._fleet.forecast(time_s)
            candidates = self._sampler.update(
                time_s, forecast, inputs.uas, plan, self._fleet.forecasts
            )
        seen = Observation(
            time_s,
            inputs.uas,
            inputs.battery,
            inputs.autopilot,
            forecast,
            candidates,
            plan,
            inputs.handover_confirmed,
            car,
            inputs.wind,
            self._fleet.forecasts,
        )
        if inputs.abort:
            self._supervisor.abort(seen)
        status = self._supervisor.update(seen)
        if inputs.start and status.phase is Phase.IDLE:
            seen = replace(seen, plan=self._planner.update(time_s, candidates, inputs.uas, status))
            self._supervisor.start(seen)
            status = self._supervisor.update(seen)
        plan = self._planner.update(time_s, candidates, inputs.uas, status, car) or plan
        self._last = Cycle(forecast, candidates, plan, status, car, seen.fleet) if plan else None
        return self._last

    def _locate(self, inputs: Inputs) -> CarEstimate | None:
        model = self._fleet.followed
        for fix in inputs.fixes:
            self._fleet.observe(fix, inputs.time_s)
        if self._has_marker:
            model.follow_aircraft(inputs.uas)
            for sighting in inputs.sightings:
                model.see(sighting)
        return model.estimate(inputs.time_s)
