"""One flight, from arming to touchdown: when to steer, when to ask, and when to let go.

Three rules keep the pilot and PX4's failsafes on top:
- A request goes out only in answer to a heartbeat, so never on old news of the mode.
- Once a heartbeat shows that someone else chose the mode, nothing more is sent.
- A stream that may have lapsed is never resumed, since PX4 would re-enter Offboard by itself.
"""

from __future__ import annotations

import logging
import math
from dataclasses import dataclass
from enum import Enum, auto

from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.autonomy.values import Stage, UasState
from rendezvous_planner.links.px4.link import Request, Setpoint
from rendezvous_planner.links.px4.orders import Orders
from rendezvous_planner.links.px4.telemetry import Mode
from rendezvous_planner.world.settings.autopilot import AutopilotSettings
from rendezvous_planner.world.vectors import length

_log = logging.getLogger(__name__)

_PRIMING_S = 1.5  # PX4 enters Offboard only on a stream that is already flowing
_PATIENCE_S = 10.0  # for PX4 to do as asked
_CLIMB_MPS = 2.0
_SINK_MPS = 0.7
_HEIGHT_GAIN_PER_S = 0.8
_AT_HEIGHT_M = 0.7
_SETTLED_MPS = 0.5
_SETTLING_S = 12.0  # PX4's velocity loop is slow to unlearn the drag of the flight home
_LOWEST_STEERED_SHARE = 0.6  # of the flying height; a site's ground may be higher than home

_CHECKS_FAIL = "PX4's pre-arm checks fail: its console or a ground station says why"
_FLOWN = "this bridge has had its flight: restart the nodes for another"


class Step(Enum):
    STANDBY = auto()
    PRIMING = auto()  # streaming on the ground, then asking for Offboard
    ARMING = auto()
    CLIMBING = auto()
    CRUISING = auto()
    SETTLING = auto()  # coming to rest over the site
    ASKING_TO_LAND = auto()
    LANDING = auto()  # in PX4's Land
    ASKING_TO_RETURN = auto()
    DISARMING = auto()  # after a take-off that was given up
    RELEASED = auto()  # for good


_BEFORE_ARMING = (Step.PRIMING, Step.ARMING)
_STEERING = (Step.CLIMBING, Step.CRUISING, Step.SETTLING)
_ASKING = {Step.ASKING_TO_LAND: Request.LAND, Step.ASKING_TO_RETURN: Request.RETURN}
_STREAMING = (*_BEFORE_ARMING, *_STEERING, *_ASKING)
_DESCENDING = (Step.SETTLING, Step.ASKING_TO_LAND, Step.LANDING)


@dataclass(frozen=True, eq=False)
class Px4Snapshot:
    """The autopilot's news at one moment."""

    mode: Mode
    mode_number: int  # tells apart the modes that are all `Mode.OTHER`
    armed: bool
    airborne: bool
    uas: UasState | None
    just_heard: bool  # `mode` and `armed` arrived this instant
    obstacle: str  # to a take-off; empty when there is none
    passes_checks: bool
    arming_refused: bool
    lapse_s: float  # PX4 may leave Offboard after so long without a setpoint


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
        self.failure = ""  # why the take-off was given up
        self._now_s = self._entered_s = math.nan
        self._holding_since_s: float | None = None
        self._lapsed = False
        self.has_flown = False
        self._mode_found: int | None = None

    @property
    def in_control(self) -> bool:
        return self.step in (*_STREAMING, Step.DISARMING)

    def stage(self, aircraft: Px4Snapshot) -> Stage:
        if self.step is Step.CLIMBING:
            return Stage.CLIMBING
        if not aircraft.airborne:
            return Stage.ON_GROUND
        return Stage.DESCENDING if self.step in _DESCENDING else Stage.CRUISING

    def not_ready(self, aircraft: Px4Snapshot) -> str:
        if self.step is Step.STANDBY:
            return aircraft.obstacle or self._orders.obstacle(self._now_s)
        return self.failure or (_FLOWN if self.has_flown or self.step is Step.RELEASED else "")

    def update(self, now_s: float, aircraft: Px4Snapshot) -> Action:
        since_last_s, self._now_s = abs(now_s - self._now_s), now_s
        self.has_flown |= aircraft.airborne
        self._yield_to_others(aircraft)
        if self.step in _STREAMING:
            self._check_stream(aircraft, since_last_s)
        self._advance(aircraft)
        return Action(
            self._setpoint(aircraft.uas),
            self._request(aircraft) if aircraft.just_heard else None,
        )

    def give_up(self, why: str) -> None:
        """Ends the flight in the safest way that is open at this step."""
        if self.step is Step.STANDBY:
            self._enter(Step.RELEASED, why)
        elif self.step in (*_BEFORE_ARMING, Step.CLIMBING) and not self.has_flown:
            self.failure = why
            self._enter(Step.RELEASED if self.step is Step.PRIMING else Step.DISARMING, why)
        elif self.step is Step.SETTLING:
            self._enter(Step.ASKING_TO_LAND, why)
        elif self.step in (Step.ARMING, *_STEERING):
            self.overridden = True
            self._enter(Step.ASKING_TO_RETURN, why)

    def _yield_to_others(self, aircraft: Px4Snapshot) -> None:
        if self.step in (Step.STANDBY, Step.PRIMING):
            if aircraft.airborne:
                self._let_go("the aircraft is in the air, and this bridge did not take it there")
        elif self.step is Step.RELEASED:
            self.overridden |= aircraft.airborne and aircraft.armed
        elif self.has_flown and not (aircraft.airborne and aircraft.armed):
            self._enter(Step.RELEASED, "on the ground")  # where the mode reads Offboard again
        elif self.step is Step.ASKING_TO_LAND and aircraft.mode is Mode.LAND:
            self._enter(Step.LANDING)
        elif aircraft.mode is not (Mode.LAND if self.step is Step.LANDING else Mode.OFFBOARD):
            asked = self.step is Step.ASKING_TO_RETURN
            self._let_go("PX4 has the aircraft" if asked else "the pilot or PX4 changed the mode")

    def _let_go(self, why: str) -> None:
        self.overridden = True
        self.failure = self.failure or ("" if self.has_flown else why)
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
        elif self.step in _BEFORE_ARMING:
            self._prepare(aircraft)
        elif self.step in _STEERING and aircraft.uas:
            self._fly(aircraft, aircraft.uas)
        elif self.step is Step.DISARMING:
            if aircraft.airborne:  # it lifted off just as the take-off was given up
                self._lapsed = True
                self._enter(Step.ASKING_TO_LAND)
            elif self._elapsed_s > _PATIENCE_S:
                self._enter(Step.RELEASED)
        elif self.step in _ASKING and self._elapsed_s > _PATIENCE_S:
            self._let_go("PX4 did not change mode; leaving it to its Offboard-loss failsafe")

    def _prepare(self, aircraft: Px4Snapshot) -> None:
        primed = self.step is Step.PRIMING and self._elapsed_s >= _PRIMING_S
        if self._orders.phase(self._now_s) is not Phase.TAKEOFF:
            self.give_up("the take-off was called off")
        elif self.step is Step.PRIMING and aircraft.armed:
            self.give_up("someone else armed the aircraft")
        elif self._was_switched(aircraft):
            self.give_up("someone else changed the mode")
        elif primed and aircraft.mode is Mode.OFFBOARD:
            self._enter(Step.ARMING)
        elif aircraft.armed:
            self._enter(Step.CLIMBING)
        elif self.step is Step.ARMING and aircraft.arming_refused:
            self.give_up("PX4 refused to arm")
        elif self._elapsed_s > _PATIENCE_S:
            unarmed = "PX4 did not arm" if aircraft.passes_checks else _CHECKS_FAIL
            self.give_up("PX4 did not enter Offboard" if primed else unarmed)

    def _was_switched(self, aircraft: Px4Snapshot) -> bool:
        """Since the first heartbeat after the order to take off, and not to Offboard."""
        if self._mode_found is None and aircraft.just_heard:
            self._mode_found = aircraft.mode_number
        changed = self._mode_found not in (None, aircraft.mode_number)
        return changed and aircraft.mode is not Mode.OFFBOARD

    def _fly(self, aircraft: Px4Snapshot, uas: UasState) -> None:
        phase = self._orders.phase(self._now_s)
        if not self.has_flown and (phase is not Phase.TAKEOFF or not aircraft.armed):
            self.give_up("the take-off was called off" if aircraft.armed else "PX4 disarmed")
        elif phase is Phase.LANDED:  # called off in the instant of lifting off
            self._enter(Step.ASKING_TO_LAND)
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
            self.failure = f"the aircraft climbed only {uas.height_m:.1f} m"
            self._enter(Step.ASKING_TO_LAND, self.failure)

    def _settle(self, uas: UasState) -> None:
        """PX4's Land comes down wherever the aircraft stops, so stop it over the site first."""
        commanded = self._orders.setpoint(self._now_s)
        speed_mps = max(
            math.hypot(commanded.east_mps, commanded.north_mps), length(uas.velocity_mps)
        )
        if speed_mps < _SETTLED_MPS or self._elapsed_s > _SETTLING_S:
            self._enter(Step.ASKING_TO_LAND)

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
        if self._lapsed or self.step not in _STREAMING or uas is None:
            return None
        at_site = self.step in _DESCENDING and self._orders.phase(self._now_s) is Phase.LANDING
        if not (at_site or self.step in _STEERING):
            return Setpoint()
        share = _LOWEST_STEERED_SHARE if self.step in _DESCENDING else 1.0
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
        return _ASKING.get(self.step)

    @property
    def _elapsed_s(self) -> float:
        return self._now_s - self._entered_s

    def _enter(self, step: Step, why: str = "") -> None:
        self.step, self._entered_s = step, self._now_s
        level = logging.WARNING if why and (self.overridden or self.failure) else logging.INFO
        _log.log(level, "%s%s", step.name.lower().replace("_", " "), why and f": {why}")
