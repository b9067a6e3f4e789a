"""One flight, from arming to touchdown: when to steer, when to ask, and when to let go.

Three rules keep the pilot and PX4's failsafes on top:
- A request goes out only in answer to a heartbeat, so never on old news of the mode.
- Once a heartbeat shows that a pilot or another failsafe chose the mode, nothing more is sent.
- A stream that may have lapsed is never resumed, since PX4 would re-enter Offboard by itself.
"""

from __future__ import annotations

import logging
import math
from dataclasses import dataclass

from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.autonomy.values import Stage, UasState
from rendezvous_planner.links.px4.fallback import Fallback
from rendezvous_planner.links.px4.heartbeat import Mode
from rendezvous_planner.links.px4.link import Answer, Request, Setpoint
from rendezvous_planner.links.px4.orders import Orders
from rendezvous_planner.links.px4.snapshot import Px4Snapshot, explained
from rendezvous_planner.links.px4.steps import (
    BEFORE_ARMING,
    DESCENDING,
    DUE,
    STEERING,
    STREAMING,
    Step,
)
from rendezvous_planner.world.settings.autopilot import AutopilotSettings
from rendezvous_planner.world.vectors import length

_log = logging.getLogger(__name__)

_PRIMING_S = 1.5  # PX4 enters Offboard only on a stream that is already flowing
_PATIENCE_S = 10.0  # for PX4 to do as asked
_EXPLAINED_WITHIN_S = 4.0  # PX4 acts first, and says why later
_CLIMB_MPS = 2.0
_SINK_MPS = 0.7
_HEIGHT_GAIN_PER_S = 0.8
_AT_HEIGHT_M = 0.7
_SETTLED_MPS = 0.5
_SETTLING_S = 12.0  # PX4's velocity loop is slow to unlearn the drag of the flight home
_LOWEST_STEERED_SHARE = 0.6  # of the flying height; a site's ground may be higher than home

_FLOWN = "this bridge has had its flight: restart the nodes for another"


@dataclass(frozen=True)
class Action:
    setpoint: Setpoint | None = None
    request: Request | None = None


class FlightControl:
    def __init__(self, settings: AutopilotSettings, orders: Orders) -> None:
        self._settings = settings
        self._orders = orders
        self.step = Step.STANDBY
        self.overridden = False
        self._failure = ""  # why the take-off or the flight was given up
        self._reasons: tuple[str, ...] = ()  # PX4's, at that time
        self._asked: Request | None = None
        self._now_s = self._entered_s = self._failed_s = math.nan
        self._holding_since_s: float | None = None
        self._lapsed = False
        self.has_flown = False
        self._mode_found: int | None = None

    @property
    def in_control(self) -> bool:
        return self.step in (*STREAMING, Step.DISARMING)

    def stage(self, aircraft: Px4Snapshot) -> Stage:
        if self.step is Step.CLIMBING:
            return Stage.CLIMBING
        if not aircraft.airborne:
            return Stage.ON_GROUND
        return Stage.DESCENDING if self.step in DESCENDING else Stage.CRUISING

    def not_ready(self, aircraft: Px4Snapshot) -> str:
        if self.step is Step.STANDBY:
            return aircraft.obstacle or self._orders.obstacle(self._now_s)
        if self._failure:
            return explained(self._failure, self._reasons)
        return _FLOWN if self.has_flown or self.step is Step.RELEASED else ""

    def update(self, now_s: float, aircraft: Px4Snapshot) -> Action:
        since_last_s, self._now_s = abs(now_s - self._now_s), now_s
        self.has_flown |= aircraft.airborne
        self._yield_to_others(aircraft)
        if self.step in STREAMING:
            self._check_stream(aircraft, since_last_s)
        self._advance(aircraft)
        if self.step is Step.ARMING or now_s - self._failed_s < _EXPLAINED_WITHIN_S:
            self._reasons = tuple(dict.fromkeys((*self._reasons, *aircraft.reasons)))
        request = self._request(aircraft) if aircraft.just_heard else None
        if request and request is not self._asked:
            self._asked = request
            level = logging.WARNING if self._failure else logging.INFO
            _log.log(level, "sent the command %s", request.name.capitalize())
        return Action(self._setpoint(aircraft.uas), request)

    def give_up(self, why: str) -> None:
        """Ends the flight in the safest way that is open at this step."""
        if self.step is Step.STANDBY:
            self._enter(Step.RELEASED, why)
        elif self.step in (*BEFORE_ARMING, Step.CLIMBING) and not self.has_flown:
            self._fail(why)
            self._enter(Step.RELEASED if self.step is Step.PRIMING else Step.DISARMING, why)
        elif self.step is Step.SETTLING:
            self._enter(Step.LAND_DUE, why)
        elif self.step in (Step.ARMING, *STEERING):
            self.overridden = True
            self._fail(why)
            self._enter(Step.RETURN_DUE, why)

    def _yield_to_others(self, aircraft: Px4Snapshot) -> None:
        if self.step in (Step.STANDBY, Step.PRIMING):
            if aircraft.airborne:
                self._let_go("the aircraft is in the air, and this bridge did not take it there")
        elif self.step is Step.RELEASED:
            self.overridden |= aircraft.airborne and aircraft.armed
        elif self.has_flown and not (aircraft.airborne and aircraft.armed):
            self._enter(Step.RELEASED, "on the ground")  # where the mode reads Offboard again
        elif self.step is Step.LAND_DUE and aircraft.heartbeat.mode is Mode.LAND:
            self._enter(Step.LANDING)
        elif aircraft.heartbeat.mode is not (
            Mode.LAND if self.step is Step.LANDING else Mode.OFFBOARD
        ):
            if self.has_flown and self.step in STREAMING and aircraft.fallback is not Fallback.NO:
                self._lapsed = True
                self.give_up(aircraft.change_of_mode)
            elif self._asked is Request.RETURN and aircraft.heartbeat.mode is Mode.RETURN:
                self._let_go("PX4 is returning")
            else:
                self._let_go(aircraft.change_of_mode)

    def _fail(self, why: str) -> None:
        if not self._failure:
            self._failure, self._failed_s = why, self._now_s

    def _let_go(self, why: str) -> None:
        self.overridden = True
        self._fail(why)
        self._enter(Step.RELEASED, why)

    def _check_stream(self, aircraft: Px4Snapshot, since_last_s: float) -> None:
        unheard_s = self._now_s - aircraft.uas.time_s if aircraft.uas else math.inf
        if (lapse_s := max(since_last_s, unheard_s)) > aircraft.lapse_s:
            self._lapsed = True
            self.give_up(f"the link, the position or this process stopped for {lapse_s:.1f} s")

    def _advance(self, aircraft: Px4Snapshot) -> None:
        if self.step is Step.STANDBY:
            if self._orders.say_take_off(self._now_s):
                self._enter(Step.PRIMING)
                if aircraft.obstacle:
                    self.give_up(aircraft.obstacle)
        elif self.step in BEFORE_ARMING:
            self._prepare(aircraft)
        elif self.step in STEERING and aircraft.uas:
            self._fly(aircraft, aircraft.uas)
        elif self.step is Step.DISARMING:
            if aircraft.airborne:  # it lifted off just as the take-off was given up
                self._lapsed = True
                self._enter(Step.LAND_DUE)
            elif self._elapsed_s > _PATIENCE_S:
                self._enter(Step.RELEASED)
        elif self.step in DUE and self._elapsed_s > _PATIENCE_S and not self._lapsed:
            self._lapsed = self.overridden = True
            _log.warning("PX4 did not change mode; leaving it to its Offboard-loss failsafe")

    def _prepare(self, aircraft: Px4Snapshot) -> None:
        primed = self.step is Step.PRIMING and self._elapsed_s >= _PRIMING_S
        if self._orders.phase(self._now_s) is not Phase.TAKEOFF:
            self.give_up("the take-off was called off")
        elif self.step is Step.PRIMING and aircraft.armed:
            self.give_up("someone else armed the aircraft")
        elif self._was_switched(aircraft):
            self.give_up("someone else changed the mode")
        elif primed and aircraft.heartbeat.mode is Mode.OFFBOARD:
            self._enter(Step.ARMING)
        elif aircraft.armed:
            self._reasons = ()
            self._enter(Step.CLIMBING)
        elif self.step is Step.ARMING and aircraft.arming_answer is Answer.REFUSED:
            self.give_up(aircraft.why_unarmed)
        elif self._elapsed_s > _PATIENCE_S:
            self.give_up("PX4 did not enter Offboard" if primed else aircraft.why_unarmed)

    def _was_switched(self, aircraft: Px4Snapshot) -> bool:
        """Since the first heartbeat after the order to take off, and not to Offboard."""
        if self._mode_found is None and aircraft.just_heard:
            self._mode_found = aircraft.heartbeat.custom_mode
        changed = self._mode_found not in (None, aircraft.heartbeat.custom_mode)
        return changed and aircraft.heartbeat.mode is not Mode.OFFBOARD

    def _fly(self, aircraft: Px4Snapshot, uas: UasState) -> None:
        phase = self._orders.phase(self._now_s)
        if not self.has_flown and (phase is not Phase.TAKEOFF or not aircraft.armed):
            self.give_up("the take-off was called off" if aircraft.armed else "PX4 disarmed")
        elif phase is Phase.LANDED:  # called off in the instant of lifting off
            self._enter(Step.LAND_DUE)
        elif self.step is Step.SETTLING:
            self._settle(uas)
        elif phase is Phase.LANDING:
            self._enter(Step.SETTLING)
        else:
            self._watch_orders()
            if self.step is Step.CLIMBING:
                self._climb(uas)

    def _climb(self, uas: UasState) -> None:
        height_m = self._settings.height_m
        if self.has_flown and uas.height_m > height_m - _AT_HEIGHT_M:
            self._enter(Step.CRUISING)
        elif not self.has_flown and self._elapsed_s > _PATIENCE_S:
            self.give_up("the aircraft did not leave the ground")
        elif self._elapsed_s > _PATIENCE_S + 2 * height_m / _CLIMB_MPS:
            self._fail(f"the aircraft climbed only {uas.height_m:.1f} m")
            self._enter(Step.LAND_DUE, self._failure)

    def _settle(self, uas: UasState) -> None:
        """PX4's Land comes down wherever the aircraft stops, so stop it over the site first."""
        commanded = self._orders.setpoint(self._now_s)
        speed_mps = max(
            math.hypot(commanded.east_mps, commanded.north_mps), length(uas.velocity_mps)
        )
        if speed_mps < _SETTLED_MPS or self._elapsed_s > _SETTLING_S:
            self._enter(Step.LAND_DUE)

    def _watch_orders(self) -> None:
        missing = self._orders.missing(self._now_s, steering=self.step is Step.CRUISING)
        if not missing:
            if self._holding_since_s is not None:
                _log.info("commands are back: flying on")
            self._holding_since_s = None
        elif self._holding_since_s is None:
            _log.warning("holding: %s", missing)
            self._holding_since_s = self._now_s
        elif self._now_s - self._holding_since_s >= self._settings.hold_s:
            self.give_up(missing)

    def _setpoint(self, uas: UasState | None) -> Setpoint | None:
        if self._lapsed or self.step not in STREAMING or uas is None:
            return None
        at_site = self.step in DESCENDING and self._orders.phase(self._now_s) is Phase.LANDING
        if not (at_site or self.step in STEERING):
            return Setpoint()
        share = _LOWEST_STEERED_SHARE if self.step in DESCENDING else 1.0
        wanted_mps = _HEIGHT_GAIN_PER_S * (share * self._settings.height_m - uas.height_m)
        up_mps = min(max(wanted_mps, -_SINK_MPS), _CLIMB_MPS)
        if self.step is Step.CLIMBING:  # straight up, even after an abort: it may be among trees
            return Setpoint(up_mps=up_mps)
        commanded = self._orders.setpoint(self._now_s)
        if self.step is Step.CRUISING and self._orders.steer_height(self._now_s):
            return commanded
        return commanded._replace(up_mps=up_mps)

    def _request(self, aircraft: Px4Snapshot) -> Request | None:
        if self.step is Step.PRIMING and self._elapsed_s >= _PRIMING_S:
            return Request.OFFBOARD
        if self.step is Step.ARMING and aircraft.passes_checks:
            return Request.ARM
        if self.step is Step.DISARMING and aircraft.armed:
            return Request.DISARM
        return None if aircraft.fallback is Fallback.PERHAPS else DUE.get(self.step)

    @property
    def _elapsed_s(self) -> float:
        return self._now_s - self._entered_s

    def _enter(self, step: Step, why: str = "") -> None:
        self.step, self._entered_s = step, self._now_s
        level = logging.WARNING if why and (self.overridden or self._failure) else logging.INFO
        _log.log(level, "%s%s", step.name.lower().replace("_", " "), why and f": {why}")
