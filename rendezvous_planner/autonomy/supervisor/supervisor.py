"""The mission's state machine: when to leave, whether to commit, and when to turn back."""

from __future__ import annotations

import math
from collections.abc import Callable

from rendezvous_planner.autonomy.costs.homing import WayHome
from rendezvous_planner.autonomy.costs.meetings import stay_s
from rendezvous_planner.autonomy.states import (
    COMMITTED,
    SEEKING,
    TRANSITIONS,
    Hindrance,
    Outcome,
    Phase,
    Reason,
)
from rendezvous_planner.autonomy.supervisor.departure import Departure
from rendezvous_planner.autonomy.supervisor.handover import Handover
from rendezvous_planner.autonomy.supervisor.input_checks import (
    is_aloft,
    lost_inputs,
    why_not_ready,
    why_unfit,
)
from rendezvous_planner.autonomy.supervisor.outcome import (
    has_arrived,
    intended_outcome,
    why_stranded,
)
from rendezvous_planner.autonomy.supervisor.reckoning import Reckoning
from rendezvous_planner.autonomy.supervisor.risk_rule import RiskRule
from rendezvous_planner.autonomy.supervisor.rule import Rule, Ruling
from rendezvous_planner.autonomy.supervisor.watch import CarWatch, car_trouble
from rendezvous_planner.autonomy.values import MissionStatus, Observation, RiskAssessment, Stage
from rendezvous_planner.world.mission import Mission

_ON_GROUND = (Phase.IDLE, Phase.WAITING, Phase.LANDED)
_TAKEOFF_GRACE_S = 30.0
_STALL_SHARE = 2.0  # of a handover's planned time, for which one try may be held up
# Whatever else went wrong, a receiver that could never have served is the cause to name.
_NOT_THE_RECEIVERS = (
    *(Reason.REQUESTED, Reason.OVERRIDDEN, Reason.INPUT_LOST, Reason.INPUT_UNFIT),
    *(Reason.TAKEOFF_FAILED, Reason.SUPERVISOR_RESTARTED, Reason.RELEASE_UNCONFIRMED),
)


class Supervisor:
    def __init__(
        self, mission: Mission, rule: Callable[[Mission, Reckoning], Rule] = RiskRule
    ) -> None:
        self._mission = mission
        self._settings = mission.settings
        self._reckoning = Reckoning(mission)
        self._cars, self._handover = self._reckoning.cars, Handover(mission)
        self._car_watch = CarWatch(mission.settings)
        self._rule = rule(mission, self._reckoning)
        self._departure = Departure(mission.settings, self._rule, self._car_watch, self._cars)
        self._phase, self._phase_began_s = Phase.IDLE, math.nan
        self._ground_wait, self._advice = Hindrance.NONE, ""
        self._outcome, self._reason = Outcome.PENDING, Reason.NONE
        self._loaded, self._committed, self._abort_requested = True, False, False
        self._decision = (math.nan, math.nan, math.nan)  # its time, and the risk and chance then
        self._start_chance = math.nan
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
            return f"one flight at a time: this one is in {self._phase.label}; see next_parcel"
        refusal = why_not_ready(seen, self._settings)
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
        seen = self._focused(seen)
        self._reckon(seen)
        return self._reckoning.refresh_risk(seen)

    def update(self, seen: Observation) -> MissionStatus:
        earlier = seen.plan.status if seen.plan and self._phase is Phase.IDLE else None
        if earlier and earlier.phase is not Phase.IDLE and earlier.time_s <= seen.time_s:
            self._resume(earlier, seen)
        seen = self._focused(seen)
        self._reckon(seen)
        if self._phase in SEEKING:
            self._take_stock(seen)
        if self._phase not in _ON_GROUND:
            self._follow_aircraft(seen)
        if self._phase in self._steps:
            self._steps[self._phase](seen)
        is_leaving_car = self._phase in COMMITTED and self._is_done_with_car()
        if self._phase in COMMITTED and not is_leaving_car:
            self._handover.update(seen, committed=True)
        elif is_leaving_car or self._phase not in SEEKING:
            self._handover.stand_down()
        return self._status(seen)

    def _take_stock(self, seen: Observation) -> None:
        if self._phase is not Phase.HANDOVER or seen.fleet:  # over a lone car, nothing is to weigh
            self._rule.follow(seen)
        if self._phase is not Phase.IDLE and math.isnan(self._start_chance):
            self._start_chance = self._reckoning.chance
        self._way = self._reckoning.way_back(self._committed)
        if self._phase not in COMMITTED:
            self._handover.update(seen, committed=False)
        if self._is_done_with_car():
            self._cars.pass_over()

    def _focused(self, seen: Observation) -> Observation:
        """A parcel that may have left belongs to its car, whatever the sampler says."""
        if self._phase in SEEKING and not self._handover.has_signalled and self._cars.follow(seen):
            self._handover = Handover(self._mission)
            self._car_watch.begin_again()
            self._reckoning.forget_risk()
        return self._cars.focused(seen)

    def _is_done_with_car(self) -> bool:
        """Its handover has failed, or never could succeed, and there is another to try."""
        handover = self._handover
        has_failed = handover.shortfall or handover.reason_to_give_up()
        return bool(has_failed) and self._reckoning.has_another_car and not handover.has_signalled

    def _reckon(self, seen: Observation) -> None:
        self._reckoning.update(seen, self._phase, self._loaded, self._handover.sure_speed_mps)

    def _follow_aircraft(self, seen: Observation) -> None:
        """What has happened to the aircraft comes before anything that was intended."""
        if self._loaded and self._handover.is_confirmed(seen):
            self._loaded, self._outcome, self._reason = False, Outcome.DELIVERED, Reason.HANDED_OVER
            self._reckon(seen)
            if self._phase in SEEKING:
                self._way = self._reckoning.way_to(self._mission.landing_site_m)
                self._enter(Phase.RETURN, seen)
        overridden = seen.autopilot is not None and seen.autopilot.overridden
        if overridden and self._phase is not Phase.OVERRIDDEN:
            self._give_up(Reason.OVERRIDDEN, seen, Phase.OVERRIDDEN)
        elif seen.stage is Stage.ON_GROUND and self._phase is not Phase.TAKEOFF:
            self._touch_down(seen)

    def _idle(self, seen: Observation) -> None:
        """Nodes that were all restarted in the air are idle, and must still bring it home."""
        if seen.plan is None:  # until one is heard, there may be a mission to resume
            return
        aloft = is_aloft(seen, self._settings)
        self._ground_wait = Hindrance.ALOFT_UNSTARTED if aloft else Hindrance.NONE
        if self._abort_requested:
            self._give_up(Reason.REQUESTED, seen, Phase.RETURN if aloft else Phase.LANDED)
        elif aloft and self._way.least_margin_j < 0:
            self._give_up(Reason.LOW_BATTERY, seen)

    def _wait(self, seen: Observation) -> None:
        waited_s = seen.time_s - self._phase_began_s
        reason = self._departure.reason_to_stay(seen, waited_s, self._reckoning.chance)
        if self._way.least_margin_j < 0:
            reason = Reason.LOW_BATTERY
        if reason or self._abort_requested:
            self._give_up(Reason.REQUESTED if self._abort_requested else reason, seen, Phase.LANDED)
            return
        self._ground_wait = self._departure.hindrance(seen, not self._handover.shortfall)
        if not self._ground_wait:
            self._enter(Phase.TAKEOFF, seen)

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
        ruling = (
            Ruling(give_up=reason) if reason else self._rule.decide(seen, self._handover.is_beside)
        )
        if ruling.give_up:
            self._give_up(ruling.give_up, seen)
        elif ruling.commit:
            self._committed = True
            self._note_decision(seen)
            self._enter(Phase.APPROACH, seen)

    def _close_in(self, seen: Observation) -> None:
        reason = self._reason_to_turn_back(seen)
        if not (reason or self._can_pay_to_go_on()):
            reason = car_trouble(seen, self._settings) or Reason.LOW_BATTERY
        if reason:
            self._give_up(reason, seen)
        elif self._handover.is_steady != (self._phase is Phase.HANDOVER):
            self._enter(Phase.HANDOVER if self._handover.is_steady else Phase.APPROACH, seen)

    def _can_pay_to_go_on(self) -> bool:
        """The safety rule: whatever κ says, a site stays in reach with the parcel, over the floor.

        And the commit was to one try at the handover. A longer wait gets no more of the reserve
        than κ allows.
        """
        risk, handover, way = self._settings.risk, self._handover, self._way
        if risk.allow_stranding or not way.safe_margin_j > 0:
            return risk.allow_stranding
        is_stalled = handover.stalled_s > _STALL_SHARE * stay_s(self._settings)
        if not is_stalled or handover.hindrance is Hindrance.HOLDING:
            return True
        soon = self._reckoning.way_back(True, ahead_s=self._settings.supervisor.epsilon_s)
        return soon.margin_j >= -max(risk.kappa_j, 0.0)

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
        if why_unfit(seen, self._settings):
            return Reason.INPUT_UNFIT
        if lost_inputs(seen, self._settings, self._settings.supervisor.odometry_patience_s):
            return Reason.INPUT_LOST
        if (failed := self._handover.reason_to_give_up()) and not self._is_done_with_car():
            return failed
        is_beside = self._committed and self._handover.is_beside
        astray = self._car_watch.reason_to_give_up(seen)
        hopeless = self._rule.reason_to_give_up(seen, self._committed, is_beside)
        if is_beside:  # wherever it is driving, and a hold that has begun is seen through
            return Reason.NONE if self._handover.is_steady else hopeless
        return hopeless if self._reckoning.has_another_car else astray or hopeless

    def _give_up(self, reason: Reason, seen: Observation, phase: Phase = Phase.RETURN) -> None:
        """The first reason stands: nothing later replaces it, or takes the abort back."""
        if self._outcome is Outcome.PENDING:
            self._outcome = intended_outcome(loaded=self._loaded, committed=self._committed)
            is_poor = self._handover.shortfall and reason not in _NOT_THE_RECEIVERS
            self._reason = Reason.RECEIVER_TOO_POOR if is_poor else reason
            self._advice = self._advise(seen)
            if not self._committed:
                self._note_decision(seen)
        self._enter(phase, seen)

    def _note_decision(self, seen: Observation) -> None:
        self._decision = seen.time_s, self._reckoning.risk.risk_j, self._reckoning.chance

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
        self._decision = earlier.decision_time_s, earlier.decision_risk_j, earlier.decision_chance
        self._start_chance, self._cars.target = earlier.start_chance, earlier.driver_id
        self._way = WayHome(earlier.site_m, earlier.margin_j, math.nan)
        self._advice = earlier.advice
        self._reckoning.battery.resume(earlier.time_s, earlier.energy)
        self._reckoning.wind_watch.resume(earlier.wind)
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
            driver_id=self._cars.target,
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
            hindrance=self._hindrance(),
            attempts=self._handover.attempts,
            release_chance=self._handover.chance,
            advice=self._advice if self._outcome else self._advise(seen),
            wind=self._reckoning.wind_watch.wind,
            floor_j=self._reckoning.floor_j,
            chance=self._reckoning.chance if self._phase in SEEKING else math.nan,
            start_chance=self._start_chance,
            decision_chance=self._decision[2],
            sure_speed_mps=self._handover.sure_speed_mps,
            passed_over=self._cars.passed_over,
        )

    def _hindrance(self) -> Hindrance:
        hindrance = self._handover.hindrance
        if self._phase in COMMITTED or hindrance is Hindrance.RECEIVER_TOO_POOR:
            return hindrance
        return self._ground_wait if self._phase in (Phase.IDLE, Phase.WAITING) else Hindrance.NONE

    def _advise(self, seen: Observation) -> str:
        unfit = why_unfit(seen, self._settings)
        of_car = seen.car.advice if seen.car else ""
        return f"{unfit[0].upper()}{unfit[1:]}." if unfit else self._handover.shortfall or of_car

    def _time_to_pnr_s(self, seen: Observation) -> float:
        if self._phase is not Phase.OUTBOUND:
            return math.nan
        planned_s = seen.planned_pnr_s
        # With no planned PNR: flying straight on spends the margin twice, out and back.
        hover_w = self._settings.uas.power.loaded.hover_w * self._reckoning.energy.power_scale
        return max(
            self._way.least_margin_j / (2 * hover_w) if math.isnan(planned_s) else planned_s, 0.0
        )
