"""The simulated aircraft in its stages of flight: its height, the true wind and battery."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass, field

import numpy as np

from rendezvous_planner.autonomy.states import COMMITTED, Phase
from rendezvous_planner.autonomy.values import Stage, UasState
from rendezvous_planner.sim.airframe import Airframe
from rendezvous_planner.sim.wander import Wander
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.power import CLIMB_SHARE_PER_MPS
from rendezvous_planner.world.vectors import Array, as_complex, capped, from_complex, vector

_GUST_LASTS_S = 3.0
_CLIMBS_IN_S = 0.35
_HEIGHT_GAIN_PER_S = 1.0


@dataclass(frozen=True, eq=False)
class Command:
    """What reaches the aircraft. By default, to hover."""

    velocity_mps: Array = field(default_factory=vector)
    accel_mps2: Array = field(default_factory=vector)
    climb_mps: float | None = None  # None leaves the height to the autopilot


class Aircraft:
    def __init__(self, mission: Mission, rng: np.random.Generator) -> None:
        settings, truth = mission.settings, mission.settings.simulation
        self._settings, self._uas = settings, settings.uas
        # The square root spreads the error evenly over its disc.
        error_mps = cmath.rect(truth.wind_error_mps * rng.random() ** 0.5, rng.uniform(0, math.tau))
        self.wind_mps = complex(*truth.true_wind_mps or settings.wind_mps) + error_mps
        self._power_scale = 1 + truth.power_excess * rng.random()
        self._gusts = Wander(rng, truth.gust_mps, _GUST_LASTS_S)
        self.frame = Airframe(settings, as_complex(mission.start_m), rng)
        self._time_s = self._vertical_left_s = self._climb_mps = 0.0
        on_ground = self._uas.launch == "when_best" or self._uas.takeoff.duration_s > 0
        self.stage = Stage.ON_GROUND if on_ground else Stage.CRUISING
        self.has_flown = not on_ground
        self.height_m = 0.0 if on_ground else settings.autopilot.height_m
        self.energy_j = self._uas.energy_j
        self.loaded = True

    @property
    def position_m(self) -> Array:
        return from_complex(self.frame.position_m)

    def state(self, time_s: float) -> UasState:
        frame = self.frame
        velocity_mps = from_complex(frame.velocity_mps)
        return UasState(
            time_s, self.position_m, velocity_mps, self.height_m, self._climb_mps, frame.attitude
        )

    def unload(self) -> None:
        self.loaded = False
        self.frame.unload()

    def step(self, step_s: float, command: Command, phase: Phase) -> None:
        self._obey(phase)
        self._time_s += step_s
        if self.stage is Stage.ON_GROUND:
            return
        frame, wind_mps = self.frame, self.wind_mps + self._gusts.at(self._time_s)
        most_mps, before_mps = self._uas.max_speed_mps, frame.velocity_mps
        # The speed limit holds through the air too, so a headwind slows the aircraft.
        setpoint_mps = wind_mps + capped(as_complex(command.velocity_mps) - wind_mps, most_mps)
        frame.fly(step_s, capped(setpoint_mps, most_mps), as_complex(command.accel_mps2), wind_mps)
        curve = self._uas.power.loaded if self.loaded else self._uas.power.empty
        if self.stage is Stage.CRUISING:
            self._hold_height(step_s, command.climb_mps if phase in COMMITTED else None)
            airspeed_mps = abs((before_mps + frame.velocity_mps) / 2 - wind_mps)
            lifting_w = curve.hover_w * (1 + CLIMB_SHARE_PER_MPS * max(self._climb_mps, 0.0))
            self._spend((lifting_w + curve.drag * airspeed_mps**2) * step_s)
        else:
            self._fly_vertically(step_s, curve.hover_w)

    def _obey(self, phase: Phase) -> None:
        if phase is Phase.TAKEOFF and not self.has_flown:
            self.stage, self.has_flown = Stage.CLIMBING, True
            self._vertical_left_s = self._uas.takeoff.duration_s
            if not self._vertical_left_s:  # as for an aircraft that starts airborne
                self.stage, self.height_m = Stage.CRUISING, self._settings.autopilot.height_m
                self._spend(self._uas.takeoff.energy_j)
        elif phase is Phase.LANDING and self.stage is Stage.CRUISING:
            self.stage = Stage.DESCENDING
            self._vertical_left_s = self._uas.landing.duration_s

    def _hold_height(self, step_s: float, wanted_mps: float | None) -> None:
        if wanted_mps is None:
            below_m = self._settings.autopilot.height_m - self.height_m
            wanted_mps = min(_HEIGHT_GAIN_PER_S * below_m, self._settings.handover.climb_mps)
        self._climb_mps += (wanted_mps - self._climb_mps) * (1 - math.exp(-step_s / _CLIMBS_IN_S))
        self.height_m += self._climb_mps * step_s

    def _fly_vertically(self, step_s: float, hover_w: float) -> None:
        climbing = self.stage is Stage.CLIMBING
        leg = self._uas.takeoff if climbing else self._uas.landing
        share = min(step_s, self._vertical_left_s) / leg.duration_s if leg.duration_s else 1.0
        rest_m = (self._settings.autopilot.height_m if climbing else 0.0) - self.height_m
        self._climb_mps = rest_m / max(self._vertical_left_s, step_s)
        self.height_m += self._climb_mps * step_s
        self._vertical_left_s -= step_s
        if self._vertical_left_s < 1e-9:
            self.stage, self._climb_mps = Stage.CRUISING if climbing else Stage.ON_GROUND, 0.0
        # However short the leg, the aircraft is in the air for this step.
        self._spend(share * leg.energy_j if leg.energy_j else hover_w * step_s)

    def _spend(self, modelled_j: float) -> None:
        self.energy_j = max(self.energy_j - self._power_scale * modelled_j, 0.0)
        if self.energy_j == 0:
            self.stage = Stage.ON_GROUND
        if self.stage is Stage.ON_GROUND:
            self.height_m = self._climb_mps = 0.0
            self.frame.stop()
