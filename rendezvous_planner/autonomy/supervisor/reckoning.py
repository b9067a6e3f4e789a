"""The supervisor's figures: energy, wind, the way home and the risk. It decides nothing."""

from __future__ import annotations

import math

from rendezvous_planner.autonomy.costs.floor import Floor
from rendezvous_planner.autonomy.costs.futures import Futures
from rendezvous_planner.autonomy.costs.homing import Homing, WayHome, all_sites_m
from rendezvous_planner.autonomy.costs.meetings import Pricing
from rendezvous_planner.autonomy.costs.rehearsal import Aim, aim_of
from rendezvous_planner.autonomy.driver.values import Forecast
from rendezvous_planner.autonomy.states import COMMITTED, Phase
from rendezvous_planner.autonomy.supervisor.battery import Battery
from rendezvous_planner.autonomy.supervisor.cars import Cars
from rendezvous_planner.autonomy.supervisor.risk import (
    Option,
    Weighing,
    chance_before_deciding,
    weigh,
)
from rendezvous_planner.autonomy.supervisor.timing import wait_worth_s
from rendezvous_planner.autonomy.supervisor.wind import WindWatch
from rendezvous_planner.autonomy.values import (
    EnergyState,
    Observation,
    RiskAssessment,
    Stage,
    Steering,
    UasState,
)
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import Array, as_complex, vector
from rendezvous_planner.world.wind import Wind

_RISK_PERIOD_S = 1.0
_IDLE_RISK_PERIOD_S = 3.0  # while no decision can turn on it soon
# In seconds of hovering. A wait begins only for a saving clear of the forecast's noise, and then
# lasts while any saving worth having remains.
_SAVING_TO_BEGIN_WAITING_S = 3.0
_SAVING_TO_KEEP_WAITING_S = 1.0
_FAR_S = 25.0  # from the meeting


def _unweighed(time_s: float) -> Weighing:
    return Weighing(RiskAssessment(time_s, math.nan, ()), math.nan, math.nan)


class Reckoning:
    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._all_sites_m = all_sites_m(mission)
        self.wind_watch = WindWatch(mission.settings)
        self.floor_j = Floor.of(mission.settings).energy_j
        self._assume(self.wind_watch.wind, self.wind_watch.wind_at_meeting(0.0), math.inf)
        self._loaded = True
        self._grounded = True
        self._chose_to_wait = self._is_early = self._committed = False
        self.battery = Battery(mission)
        self.uas = UasState(math.nan, mission.start_m, vector())  # the last good odometry
        self.energy = EnergyState(math.nan)
        self.going_now = _unweighed(math.nan)
        self.chance = math.nan  # of a delivery, which on the ground counts a later take-off too
        self.cars = Cars(mission.settings)
        self.has_another_car = False  # that could still be met
        self._futures: list[Futures] = []  # the target's first

    @property
    def risk(self) -> RiskAssessment:
        return self.going_now.risk

    def update(self, seen: Observation, phase: Phase, loaded: bool, sure_speed_mps: float) -> None:
        timeout_s = self._mission.settings.supervisor.input_timeout_s
        if seen.uas and seen.uas.is_fresh(seen.time_s, timeout_s):
            self.uas = seen.uas
        # A gripper's acknowledgement does not show that the parcel has gone.
        self._loaded = loaded or self._mission.settings.gripper.proof == "none"
        self._grounded, self._committed = seen.stage is Stage.ON_GROUND, phase in COMMITTED
        # Without an autopilot's word, nothing shows that the aircraft flies before the start.
        parked = seen.autopilot is None and phase in (Phase.IDLE, Phase.LANDED)
        stage = Stage.ON_GROUND if parked else seen.stage
        wind = self.wind_watch.update(seen, self.uas, stage, loaded)
        assumed = wind, self.wind_watch.wind_at_meeting(seen.time_s), sure_speed_mps
        if assumed != self._assumed:
            self._assume(*assumed)
        self.energy = self.battery.update(seen.time_s, seen.battery, self.uas, stage, loaded, wind)

    def _assume(self, wind: Wind, at_meeting: Wind, sure_speed_mps: float) -> None:
        self._assumed = wind, at_meeting, sure_speed_mps
        self._pricing = Pricing(self._mission, at_meeting, sure_speed_mps)
        home = at_meeting if self._mission.settings.risk.allow_stranding else wind
        self._homing = {each: Homing(self._mission, home, loaded=each) for each in (True, False)}

    def forget_risk(self) -> None:
        self.going_now, self._is_early = _unweighed(math.nan), False

    def follow_risk(self, seen: Observation) -> None:
        """Keep the risk recent. A decision never relies on this: it assesses afresh."""
        target = seen.candidates.target if seen.candidates else None
        is_far = target is not None and target.time_s - seen.time_s > _FAR_S
        is_settled = (
            self._is_early if self._grounded else (self._committed or is_far) and self.chance > 0
        )
        period_s = _IDLE_RISK_PERIOD_S if is_settled else _RISK_PERIOD_S
        is_known = self.risk.routes or (seen.fleet and not math.isnan(self.energy.remaining_j))
        if not (is_known and seen.time_s - self.risk.time_s < period_s - 1e-6):
            self.refresh_risk(seen)

    def refresh_risk(self, seen: Observation) -> RiskAssessment:
        if self.risk.time_s != seen.time_s or not self.risk.routes:
            self.going_now, self.chance = _unweighed(seen.time_s), math.nan
            self._futures, self.has_another_car = [], False
            if seen.forecast and not math.isnan(self.energy.remaining_j):
                self._weigh(seen, seen.forecast)
        return self.risk

    def _weigh(self, seen: Observation, target: Forecast) -> None:
        settings, uas = self._mission.settings, self.uas
        may_wait = self._grounded and settings.uas.launch == "when_best"
        longest_s = settings.supervisor.max_wait_s if may_wait else 0.0
        wait_s = 0.0 if self._grounded else None
        aim = aim_of(seen.candidates, uas, settings) if seen.candidates else None

        def option(forecast: Forecast, aim: Aim | None) -> Option:
            futures = Futures(self._pricing, seen.time_s, forecast, uas, self.energy, longest_s)
            return Option(futures, futures.prices(wait_s), aim)

        meanwhile = aim or Aim(as_complex(uas.position_m), settings.uas.max_speed_mps)
        others = [option(each, meanwhile) for each in self.cars.runners_up(seen)]
        self.has_another_car = any(
            each.futures.foreseen_margins_j(each.prices).max() > -math.inf for each in others
        )
        if not target.routes:
            return
        is_final = seen.plan is not None and seen.plan.steering is Steering.MATCH
        options = [option(target, None if is_final else aim), *others]
        self.going_now, self._futures = weigh(*options), [each.futures for each in options]
        self.chance = self.going_now.chance
        if may_wait:
            timed = (Option(each, each.prices_if_timed()) for each in self._futures)
            self.chance = max(self.chance, weigh(*timed).chance)
        if not self._committed:
            self.chance = chance_before_deciding(self.chance, settings)

    @property
    def best_margin_j(self) -> float:
        """In the kindest future of the kindest route; NaN when no route is open."""
        return max((each.best_margin_j for each in self.risk.routes), default=math.nan)

    def is_best_to_leave(self, seen: Observation) -> bool:
        if not self._futures or self.risk.time_s != seen.time_s:
            return False
        chance = self.going_now.chance
        if chance <= 0 or chance < self._mission.settings.supervisor.min_launch_chance:
            return False
        saving_s = _SAVING_TO_KEEP_WAITING_S if self._chose_to_wait else _SAVING_TO_BEGIN_WAITING_S
        wait_s = wait_worth_s(self._futures, saving_s)
        self._chose_to_wait |= wait_s > 0
        self._is_early = wait_s > 2 * _IDLE_RISK_PERIOD_S
        return not wait_s

    def way_back(self, committed: bool, ahead_s: float = 0.0) -> WayHome:
        """If the aircraft turned back now, or after flying on as it is for `ahead_s`."""
        sites_m = self._all_sites_m if committed else self._mission.abort_sites_m
        return self._way(sites_m, ahead_s)

    def way_to(self, site_m: Array) -> WayHome:
        """To this site while it is surely in reach, and otherwise to the easiest of all."""
        way = self._way(site_m[None], 0.0)
        return self._way(self._all_sites_m, 0.0) if way.safe_margin_j < 0 else way

    def _way(self, sites_m: Array, ahead_s: float) -> WayHome:
        homing, uas, energy = self._homing[self._loaded], self.uas, self.energy
        spent_j = self._mission.settings.uas.takeoff.energy_j if self._grounded else 0.0
        if ahead_s:
            spent_j += homing.power.power_w(as_complex(uas.velocity_mps)) * ahead_s
            then_m = uas.position_m + uas.velocity_mps * ahead_s
            uas = UasState(uas.time_s, then_m, uas.velocity_mps, uas.height_m)
        if spent_j:
            left_j = energy.remaining_j - energy.power_scale * spent_j
            energy = EnergyState(left_j, energy.power_scale, energy.worst_power_scale)
        return homing.best_way(uas, energy, sites_m)
