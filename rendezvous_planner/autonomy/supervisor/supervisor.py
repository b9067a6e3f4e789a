"""The mission's state machine: when to leave, whether to commit, and when to turn back."""

from __future__ import annotations

import math
from collections.abc import Callable

from rendezvous_planner.autonomy.costs.homing import WayHome
from rendezvous_planner.autonomy.states import SEEKING, TRANSITIONS, Outcome, Phase, Reason
from rendezvous_planner.autonomy.supervisor.handover import Handover
from rendezvous_planner.autonomy.supervisor.outcome import (
    has_arrived,
    intended_outcome,
    why_stranded,
)
from rendezvous_planner.autonomy.supervisor.reckoning import Reckoning
from rendezvous_planner.autonomy.supervisor.risk_rule import RiskRule
from rendezvous_planner.autonomy.supervisor.rule import Rule, Ruling
from rendezvous_planner.autonomy.supervisor.watch import (
    CarWatch,
    car_trouble,
    lost_inputs,
    why_not_ready,
)
from rendezvous_planner.autonomy.values import MissionStatus, Observation, RiskAssessment, Stage
from rendezvous_planner.world.mission import Mission

_ON_GROUND = (Phase.IDLE, Phase.WAITING, Phase.LANDED)
_TAKEOFF_GRACE_S = 30.0


class Supervisor:
    def __init__(
        self, mission: Mission, rule: Callable[[Mission, Reckoning], Rule] = RiskRule
    ) -> None:
        self._mission = mission
        self._settings = mission.settings
        self._reckoning = Reckoning(mission)
        self._handover = Handover(mission.settings.handover)
        self._car_watch = CarWatch(mission.settings.supervisor)
        self._rule = rule(mission, self._reckoning)
        self._phase, self._phase_began_s = Phase.IDLE, math.nan
        self._outcome, self._reason = Outcome.PENDING, Reason.NONE
        self._loaded, self._committed, self._abort_requested = True, False, False
        self._decision = (math.nan, math.nan)  # its time, and the risk then
        self._way = WayHome(mission.abort_sites_m[0], math.nan, math.nan)
        self._steps: dict[Phase, Callable[[Observation], None]] = {
            Phase.IDLE: self._idle,
            Phase.WAITING: self._wait,
            Phase.TAKEOFF: self._take_off,
            Phase.OUTBOUND: self._fly_out,
            Phase.APPROACH: self._close_in,
            Phase.HANDOVER: self._close_in,
            Phase.RETURN: self._fly_home,
            Phase.LANDING: self._descend,
        }

    def start(self, seen: Observation) -> str:
        """Begin the mission. Gives the reason for refusing, or nothing."""
        self.update(seen)
        if self._phase is not Phase.IDLE:
            return f"one flight is all that a supervisor flies, and it is in {self._phase.label}"
        refusal = why_not_ready(seen, self._settings.supervisor)
        if not refusal:
            self._enter(Phase.WAITING if seen.stage is Stage.ON_GROUND else Phase.OUTBOUND, seen)
        return refusal

    def abort(self, seen: Observation) -> str:
        """Turn back, or never leave. It is latched. Gives the reason for refusing, or nothing."""
        if self._phase is Phase.LANDED:
            return "the mission is over"
        self._abort_requested = True
        self.update(seen)
        return ""

    def assess_risk(self, seen: Observation) -> RiskAssessment:
        self._reckoning.update(seen, self._phase, self._loaded)
        return self._reckoning.refresh_risk(seen)

    def update(self, seen: Observation) -> MissionStatus:
        earlier = seen.plan.status if seen.plan and self._phase is Phase.IDLE else None
        if earlier and earlier.phase is not Phase.IDLE and earlier.time_s <= seen.time_s:
            self._resume(earlier, seen)
        self._reckoning.update(seen, self._phase, self._loaded)
        if self._phase in SEEKING:
            self._rule.follow(seen)
            self._way = self._reckoning.way_back(self._committed)
        if self._phase not in _ON_GROUND:
            self._follow_aircraft(seen)
        if self._phase in self._steps:
            self._steps[self._phase](seen)
        self._handover.update(seen, committed=self._phase in (Phase.APPROACH, Phase.HANDOVER))
        return self._status(seen)

    def _follow_aircraft(self, seen: Observation) -> None:
        """What has happened to the aircraft comes before anything that was intended."""
        if self._loaded and self._handover.is_confirmed(seen):
            self._loaded, self._outcome, self._reason = False, Outcome.DELIVERED, Reason.HANDED_OVER
            self._reckoning.update(seen, self._phase, self._loaded)
            if self._phase in SEEKING:
                self._way = self._reckoning.way_to(self._mission.landing_site_m)
                self._enter(Phase.RETURN, seen)
        overridden = seen.autopilot is not None and seen.autopilot.overridden
        if overridden and self._phase is not Phase.OVERRIDDEN:
            self._give_up(Reason.OVERRIDDEN, seen, Phase.OVERRIDDEN)
        elif seen.stage is Stage.ON_GROUND and self._phase is not Phase.TAKEOFF:
            self._touch_down(seen)

    def _idle(self, seen: Observation) -> None:
        # Until a plan is heard, this may be a restart in flight.
        if self._abort_requested and seen.plan:
            self._give_up(Reason.REQUESTED, seen, Phase.LANDED)

    def _wait(self, seen: Observation) -> None:
        reason = self._reason_to_stay(seen)
        if reason:
            self._give_up(reason, seen, Phase.LANDED)
        elif self._should_leave(seen):
            self._enter(Phase.TAKEOFF, seen)

    def _reason_to_stay(self, seen: Observation) -> Reason:
        if self._abort_requested:
            return Reason.REQUESTED
        if self._way.least_margin_j < 0:
            return Reason.LOW_BATTERY
        if seen.time_s - self._phase_began_s > self._settings.supervisor.max_wait_s:
            lost = lost_inputs(seen, self._settings.supervisor)
            return Reason.INPUT_LOST if lost else self._rule.why_hopeless(seen)
        astray = self._car_watch.reason_to_give_up(seen)
        if astray and self._car_watch.has_joined:  # waiting for a car to turn up costs nothing
            return astray
        if self._settings.uas.launch == "now":
            return self._rule.reason_to_give_up(seen, committed=False)
        return Reason.NONE

    def _should_leave(self, seen: Observation) -> bool:
        if why_not_ready(seen, self._settings.supervisor) or car_trouble(seen) is Reason.CAR_SILENT:
            return False
        return self._rule.is_time_to_leave(seen)

    def _take_off(self, seen: Observation) -> None:
        grounded = seen.stage is Stage.ON_GROUND
        allowed_s = 2 * self._settings.uas.takeoff.duration_s + _TAKEOFF_GRACE_S
        refused = grounded and seen.autopilot is not None and seen.autopilot.not_ready
        way_out = Phase.LANDED if grounded else Phase.RETURN
        if self._abort_requested:
            self._give_up(Reason.REQUESTED, seen, way_out)
        elif seen.stage is Stage.CRUISING:
            self._enter(Phase.OUTBOUND, seen)
        elif refused or seen.time_s - self._phase_began_s > allowed_s:
            self._give_up(Reason.TAKEOFF_FAILED, seen, way_out)
        elif self._way.least_margin_j < 0:
            self._give_up(Reason.LOW_BATTERY, seen, way_out)

    def _fly_out(self, seen: Observation) -> None:
        reason = self._reason_to_turn_back(seen)
        ruling = Ruling(give_up=reason) if reason else self._rule.decide(seen)
        if ruling.give_up:
            self._give_up(ruling.give_up, seen)
        elif ruling.commit:
            self._committed, self._decision = True, (seen.time_s, self._reckoning.risk.risk_j)
            self._enter(Phase.APPROACH, seen)

    def _close_in(self, seen: Observation) -> None:
        reason = self._reason_to_turn_back(seen)
        # The safety rule: whatever κ says, a site stays in reach with the parcel.
        if not (reason or self._settings.risk.allow_stranding or self._way.safe_margin_j > 0):
            reason = car_trouble(seen) or Reason.LOW_BATTERY
        if reason:
            self._give_up(reason, seen)
        elif self._handover.is_steady != (self._phase is Phase.HANDOVER):
            self._enter(Phase.HANDOVER if self._handover.is_steady else Phase.APPROACH, seen)

    def _fly_home(self, seen: Observation) -> None:
        self._way = self._reckoning.way_to(self._way.site_m)
        if has_arrived(self._mission, self._reckoning.uas, self._way.site_m):
            self._enter(Phase.LANDING, seen)

    def _descend(self, seen: Observation) -> None:
        descent_s = seen.time_s - self._phase_began_s
        if seen.autopilot is None and descent_s >= self._settings.uas.landing.duration_s:
            self._touch_down(seen)

    def _reason_to_turn_back(self, seen: Observation) -> Reason:
        if self._abort_requested:
            return Reason.REQUESTED
        if lost_inputs(seen, self._settings.supervisor):
            return Reason.INPUT_LOST
        if self._handover.has_timed_out:
            return Reason.RELEASE_UNCONFIRMED
        astray = self._car_watch.reason_to_give_up(seen)
        hopeless = self._rule.reason_to_give_up(seen, self._committed)
        if self._committed and self._handover.is_steady:  # a car right below needs no forecast
            return Reason.NONE
        return astray or hopeless

    def _give_up(self, reason: Reason, seen: Observation, phase: Phase = Phase.RETURN) -> None:
        """The first reason stands: nothing later replaces it, or takes the abort back."""
        if self._outcome is Outcome.PENDING:
            self._outcome = intended_outcome(loaded=self._loaded, committed=self._committed)
            self._reason = reason
            if not self._committed:
                self._decision = (seen.time_s, self._reckoning.risk.risk_j)
        self._enter(phase, seen)

    def _touch_down(self, seen: Observation) -> None:
        self._give_up(Reason.OVERRIDDEN, seen, Phase.LANDED)
        reckoning = self._reckoning
        # The estimate errs low on purpose, so only the gauge can say that the battery is empty.
        gauge_j = seen.battery.energy_j if seen.battery else math.nan
        stranded = why_stranded(self._mission, reckoning.uas.position_m, gauge_j)
        if stranded:
            self._outcome, self._reason = Outcome.STRANDED, stranded

    def _resume(self, earlier: MissionStatus, seen: Observation) -> None:
        """Take over from a supervisor that died. What it had learned is lost, so do not go on."""
        self._phase, self._phase_began_s = earlier.phase, seen.time_s
        self._outcome, self._reason = earlier.outcome, earlier.reason
        self._loaded, self._committed = earlier.loaded, earlier.committed
        self._decision = (earlier.decision_time_s, earlier.decision_risk_j)
        self._way = WayHome(earlier.site_m, earlier.margin_j, math.nan)
        self._reckoning.battery.resume(earlier.time_s, earlier.energy)
        if earlier.phase is Phase.HANDOVER:
            self._handover.expect_confirmation()
        if earlier.phase in SEEKING:
            flying = earlier.phase is not Phase.WAITING
            self._give_up(
                Reason.SUPERVISOR_RESTARTED, seen, Phase.RETURN if flying else Phase.LANDED
            )

    def _enter(self, phase: Phase, seen: Observation) -> None:
        if phase not in TRANSITIONS[self._phase]:
            raise RuntimeError(f"no transition from {self._phase.label} to {phase.label}")
        self._phase, self._phase_began_s = phase, seen.time_s

    def _status(self, seen: Observation) -> MissionStatus:
        return MissionStatus(
            time_s=seen.time_s,
            driver_id=self._settings.driver.id,
            phase=self._phase,
            outcome=self._outcome,
            reason=self._reason,
            loaded=self._loaded,
            release=self._handover.release,
            site_m=self._way.site_m,
            energy=self._reckoning.energy,
            margin_j=self._way.margin_j,
            time_to_pnr_s=self._time_to_pnr_s(seen),
            risk=self._reckoning.risk,
            committed=self._committed,
            decision_time_s=self._decision[0],
            decision_risk_j=self._decision[1],
        )

    def _time_to_pnr_s(self, seen: Observation) -> float:
        if self._phase is not Phase.OUTBOUND:
            return math.nan
        planned_s = seen.planned_pnr_s
        # With no planned PNR: flying straight on spends the margin twice, out and back.
        hover_w = self._settings.uas.power.loaded.hover_w * self._reckoning.energy.power_scale
        return max(
            self._way.least_margin_j / (2 * hover_w) if math.isnan(planned_s) else planned_s, 0.0
        )
