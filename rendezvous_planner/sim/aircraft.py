"""The simulated aircraft: a lagging velocity, limits, a true wind and a true battery."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.autonomy.values import Stage
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.power import PowerModel
from rendezvous_planner.world.vectors import Array, limited, vector


class Aircraft:
    def __init__(self, mission: Mission, rng: np.random.Generator) -> None:
        settings, truth = mission.settings, mission.settings.simulation
        self._uas = settings.uas
        # The square root spreads the error evenly over its disc.
        error_mps, bearing_rad = (
            truth.wind_error_mps * rng.random() ** 0.5,
            rng.uniform(0, math.tau),
        )
        wind_mps = settings.wind_mps + error_mps * vector(
            math.cos(bearing_rad), math.sin(bearing_rad)
        )
        self._power = {
            loaded: replace(PowerModel.of(settings, loaded=loaded), wind_mps=wind_mps)
            for loaded in (True, False)
        }
        self._power_scale = 1 + truth.power_excess * rng.random()
        self._vertical_left_s = 0.0
        on_ground = self._uas.launch == "when_best" or self._uas.takeoff.duration_s > 0
        self.stage = Stage.ON_GROUND if on_ground else Stage.CRUISING
        self.has_flown = not on_ground
        self.position_m = mission.start_m
        self.velocity_mps = vector()
        self.energy_j = self._uas.energy_j
        self.loaded = True

    def step(self, step_s: float, setpoint_mps: Array, phase: Phase) -> None:
        self._obey(phase)
        if self.stage is Stage.CRUISING:
            mean_mps = self._move(step_s, setpoint_mps)
            self._spend(float(self._power[self.loaded].power_w(mean_mps)) * step_s)
        elif self.stage is not Stage.ON_GROUND:
            self._move(step_s, setpoint_mps)
            self._fly_vertically(step_s)

    def _obey(self, phase: Phase) -> None:
        if phase is Phase.TAKEOFF and not self.has_flown:
            self.stage, self.has_flown = Stage.CLIMBING, True
            self._vertical_left_s = self._uas.takeoff.duration_s
            if not self._vertical_left_s:  # as for an aircraft that starts airborne
                self.stage = Stage.CRUISING
                self._spend(self._uas.takeoff.energy_j)
        elif phase is Phase.LANDING and self.stage is Stage.CRUISING:
            self.stage = Stage.DESCENDING
            self._vertical_left_s = self._uas.landing.duration_s

    def _move(self, step_s: float, setpoint_mps: Array) -> Array:
        error_mps = self._power[self.loaded].flyable(setpoint_mps) - self.velocity_mps
        followed = 1 - math.exp(-step_s / self._uas.response_s)
        change_mps = limited(followed * error_mps, self._uas.max_accel_mps2 * step_s)
        mean_mps = self.velocity_mps + change_mps / 2
        self.position_m = self.position_m + mean_mps * step_s
        self.velocity_mps = self.velocity_mps + change_mps
        return mean_mps

    def _fly_vertically(self, step_s: float) -> None:
        climbing = self.stage is Stage.CLIMBING
        leg = self._uas.takeoff if climbing else self._uas.landing
        share = min(step_s, self._vertical_left_s) / leg.duration_s if leg.duration_s else 1.0
        self._vertical_left_s -= step_s
        if self._vertical_left_s < 1e-9:
            self.stage = Stage.CRUISING if climbing else Stage.ON_GROUND
        # However short the leg, the aircraft is in the air for this step.
        hover_j = 0.0 if leg.energy_j else self._power[self.loaded].hover_w * step_s
        self._spend(share * leg.energy_j + hover_j)

    def _spend(self, modelled_j: float) -> None:
        self.energy_j = max(self.energy_j - self._power_scale * modelled_j, 0.0)
        if self.energy_j == 0:
            self.stage = Stage.ON_GROUND
        if self.stage is Stage.ON_GROUND:
            self.velocity_mps = vector()
