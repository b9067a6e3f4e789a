"""What the sampler, the planner and the supervisor take and give."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from enum import IntEnum

from rendezvous_planner.autonomy.driver.values import CarEstimate, CarState, Forecast, Forecasts
from rendezvous_planner.autonomy.states import Hindrance, Outcome, Phase, Reason
from rendezvous_planner.world.attitude import LEVEL, Attitude
from rendezvous_planner.world.vectors import Array, length, nothing, vector
from rendezvous_planner.world.wind import Wind


@dataclass(frozen=True, eq=False)
class UasState:
    """Odometry, with the velocity in the mission's frame."""

    time_s: float
    position_m: Array
    velocity_mps: Array
    height_m: float = math.nan  # above home; NaN when unknown
    climb_mps: float = 0.0
    attitude: Attitude = LEVEL  # of the body: forward, left and up
    position_std_m: float = 0.0  # on each axis, as the estimator states it; 0 when it does not
    fault: str = ""  # why, by its own word, it is not to be flown by

    def is_fresh(self, time_s: float, timeout_s: float) -> bool:
        finite = math.isfinite(length(self.position_m) + length(self.velocity_mps))
        return finite and not self.fault and abs(time_s - self.time_s) <= timeout_s


@dataclass(frozen=True)
class BatteryReading:
    time_s: float
    energy_j: float  # NaN when unknown
    fault: str = ""  # why, by its own word, it is not to be flown on

    def is_fresh(self, time_s: float, timeout_s: float) -> bool:
        return math.isfinite(self.energy_j) and abs(time_s - self.time_s) <= timeout_s


@dataclass(frozen=True, eq=False)
class WindReading:
    """The autopilot's own estimate."""

    time_s: float
    velocity_mps: Array  # of the air: where it blows to
    std_mps: float  # on each axis; 0 when it is not stated


class Stage(IntEnum):
    ON_GROUND = 0
    CLIMBING = 1
    CRUISING = 2
    DESCENDING = 3


@dataclass(frozen=True)
class AutopilotState:
    """From the bridge or the simulator. Without one, the aircraft is taken to be cruising."""

    time_s: float
    stage: Stage
    not_ready: str = ""  # why it cannot take off; empty when it can
    overridden: bool = False  # the pilot or a failsafe flies it, for the rest of this flight


@dataclass(frozen=True)
class EnergyState:
    remaining_j: float  # NaN until the battery has been heard
    power_scale: float = 1.0  # true power over modelled power: the best estimate
    worst_power_scale: float = 1.0  # and the most that it may be


@dataclass(frozen=True)
class RouteRisk:
    route: str
    probability: float
    risk_j: float  # how much of the reserve a likely delivery needs; negative if some is spare
    best_margin_j: float  # in the kindest future; minus infinity if none can be caught
    chance: float  # of a handover with a margin of at least -κ


@dataclass(frozen=True)
class RiskAssessment:
    time_s: float
    risk_j: float  # over all the open routes; NaN when there are none
    routes: tuple[RouteRisk, ...]


@dataclass(frozen=True, eq=False)
class MissionStatus:
    time_s: float
    driver_id: str
    phase: Phase
    outcome: Outcome  # set on turning for home, and final on landing
    reason: Reason
    loaded: bool
    release: bool  # let go of the parcel now
    site_m: Array  # where the aircraft is landing, or would if it turned back now
    energy: EnergyState
    margin_j: float  # energy over the reserve after turning back now; NaN when unknown
    time_to_pnr_s: float  # NaN unless OUTBOUND
    risk: RiskAssessment
    committed: bool
    decision_time_s: float  # of the commit, or of an abort before one; NaN until then
    decision_risk_j: float
    hindrance: Hindrance = Hindrance.NONE  # what the take-off or the release is waiting for
    attempts: int = 0  # at the handover, so far
    release_chance: float = math.nan  # of a release now being inside the limits
    advice: str = ""  # for the operator: what is wrong, and what would cure it
    wind: Wind = Wind()  # noqa: RUF009 (it is frozen)
    floor_j: float = 0.0  # what the aircraft never knowingly lands below
    chance: float = math.nan  # of a delivery with a margin of at least -κ, as things stand
    start_chance: float = math.nan  # the first that was known after the start
    decision_chance: float = math.nan
    sure_speed_mps: float = math.inf  # over a faster car, a release is seldom sure enough
    passed_over: tuple[str, ...] = ()  # the cars that were given up for another


@dataclass(frozen=True, eq=False)
class Candidate:
    """The best rendezvous found on one route."""

    route: str
    probability: float
    time_s: float
    position_m: Array
    downside_m: float  # how much further away the car may be
    energy_j: float  # there, hand over and land, with the downside range added
    handover_j: float  # the part of that which is in no leg: matching speed, holding, landing
    reachable: bool  # in time, at a speed that can be matched, in open airspace
    search_variance_s2: float

    def flight_s(self, now_s: float, range_m: float, dwell_s: float) -> float:
        """To arrive early enough that the downside range could still be flown at the same pace."""
        early_s = (self.time_s - now_s) * range_m / (range_m + self.downside_m + 1e-9)
        # Matching the car's velocity takes about half the dwell more than flying straight on.
        return early_s - dwell_s / 2


@dataclass(frozen=True, eq=False)
class Candidates:
    time_s: float
    driver_id: str
    car: CarState  # passed on for the final approach
    issued_s: float  # when the search last ran
    routes: tuple[Candidate, ...]
    target_route: str  # empty when there are none
    hedge_m: Array = field(default_factory=nothing)  # where to fly, if not for the target
    runners_up: tuple[str, ...] = ()  # the best of the other cars, if any has some hope

    @property
    def target(self) -> Candidate | None:
        return next((each for each in self.routes if each.route == self.target_route), None)


class Steering(IntEnum):
    """Where a plan's setpoint comes from."""

    HOLD = 0
    OPTIMAL = 1  # the first leg of the control problem's checked solution
    ADVANCE = 2  # straight for the target, when there is no such solution or after the commit
    MATCH = 3  # the final approach
    HOME = 4


@dataclass(frozen=True, eq=False)
class Branch:
    """Straight legs from the aircraft's position. It has no waypoints when it is not planned."""

    waypoints_m: Array  # (n, 2), the aircraft's position first
    times_s: Array  # when each is reached
    energy_j: float  # NaN when not planned


@dataclass(frozen=True, eq=False)
class Plan:
    time_s: float
    driver_id: str
    fix_time_s: float  # of the newest fix behind the setpoint
    steering: Steering
    setpoint_mps: Array
    pnr_time_s: float  # when the point of no return is reached; NaN when there is none
    rendezvous: Branch  # here, PNR, rendezvous, landing site
    abort: Branch  # here, PNR, abort site
    status: MissionStatus  # what it was made under; a restarted supervisor resumes from this
    accel_mps2: Array = field(default_factory=vector)  # the part of the setpoint that asks for one
    climb_mps: float = 0.0  # only in a mission with a marker


@dataclass(frozen=True, eq=False)
class Cycle:
    """What the four components believed at one moment."""

    forecast: Forecast
    candidates: Candidates
    plan: Plan
    status: MissionStatus
    car: CarEstimate | None = None
    fleet: Forecasts | None = None


@dataclass(frozen=True, eq=False)
class Observation:
    """The latest of each of the supervisor's inputs; None if it has never been heard."""

    time_s: float
    uas: UasState | None
    battery: BatteryReading | None
    autopilot: AutopilotState | None
    forecast: Forecast | None
    candidates: Candidates | None
    plan: Plan | None
    handover_confirmed: bool = False
    car: CarEstimate | None = None
    wind: WindReading | None = None
    fleet: Forecasts | None = None

    @property
    def stage(self) -> Stage:
        return self.autopilot.stage if self.autopilot else Stage.CRUISING

    @property
    def planned_pnr_s(self) -> float:
        """From now; NaN when no point of no return is planned."""
        return self.plan.pnr_time_s - self.time_s if self.plan else math.nan
