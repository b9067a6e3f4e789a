"""Keeps count of the energy between readings, and corrects the power model from them."""

from __future__ import annotations

import math

from rendezvous_planner.autonomy.values import BatteryReading, EnergyState, Stage, UasState
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.power import CLIMB_SHARE_PER_MPS
from rendezvous_planner.world.vectors import as_complex
from rendezvous_planner.world.wind import Wind

_PRIOR_SHARE = 0.02  # the model counts for as much as measuring this share of the battery
_LEAST_SCALE = 0.7  # a gauge that shows less use than this is stuck, not lucky
_SCALE_MARGIN = 1.02


class Battery:
    def __init__(self, mission: Mission) -> None:
        self._uas = mission.settings.uas
        self._time_s = math.nan
        self._reading = BatteryReading(math.nan, math.nan)
        self._ceiling_j = math.nan
        # Since the last reading: modelled use, the least that any wind makes it, and whether
        # all of it was level flight.
        self._unread_j = self._least_unread_j = 0.0
        self._unread_is_level = False
        # The same over all level flight, beside what the battery showed.
        self._modelled_j = self._least_modelled_j = self._measured_j = 0.0

    def resume(self, time_s: float, energy: EnergyState) -> None:
        """Go on from an earlier count, in case the gauge has gone quiet since."""
        if not self._ceiling_j <= energy.remaining_j and math.isfinite(energy.remaining_j):
            self._ceiling_j = energy.remaining_j
        if math.isnan(self._reading.energy_j):
            self._time_s, self._reading = time_s, BatteryReading(time_s, energy.remaining_j)

    def update(
        self,
        time_s: float,
        reading: BatteryReading | None,
        uas: UasState,
        stage: Stage,
        loaded: bool,
        wind: Wind,
    ) -> EnergyState:
        if time_s > self._time_s:
            self._spend(time_s - self._time_s, uas, stage, loaded, wind)
        self._time_s = time_s
        if (
            reading
            and math.isfinite(reading.energy_j)
            and not reading.time_s <= self._reading.time_s
        ):
            self._read(reading, stage)
        scale, worst_scale = self._scales()
        remaining_j = min(self._reading.energy_j - worst_scale * self._unread_j, self._ceiling_j)
        return EnergyState(remaining_j, scale, worst_scale)

    def _spend(self, step_s: float, uas: UasState, stage: Stage, loaded: bool, wind: Wind) -> None:
        curve = self._uas.power.loaded if loaded else self._uas.power.empty
        airspeed_mps = abs(as_complex(uas.velocity_mps) - wind.velocity_mps)
        lifting_w = curve.hover_w * (1 + CLIMB_SHARE_PER_MPS * max(uas.climb_mps, 0.0))
        power_w = lifting_w + curve.drag * airspeed_mps**2
        least_w = lifting_w + curve.drag * max(airspeed_mps - wind.doubt_mps, 0.0) ** 2
        if stage is not Stage.CRUISING:
            self._unread_is_level = False
            leg = self._uas.takeoff if stage is Stage.CLIMBING else self._uas.landing
            power_w = leg.energy_j / leg.duration_s if leg.duration_s else power_w
        if stage is not Stage.ON_GROUND:
            self._unread_j += power_w * step_s
            self._least_unread_j += least_w * step_s
            self._ceiling_j -= _LEAST_SCALE * power_w * step_s

    def _read(self, reading: BatteryReading, stage: Stage) -> None:
        # A gauge that reads high stays at full for a while, which would pass for thrift.
        is_pinned = min(reading.energy_j, self._reading.energy_j) >= self._uas.energy_j
        if self._unread_is_level and not is_pinned:
            self._measured_j += self._reading.energy_j - reading.energy_j
            self._modelled_j += self._unread_j
            self._least_modelled_j += self._least_unread_j
        if stage is Stage.ON_GROUND or math.isnan(self._ceiling_j):
            self._ceiling_j = reading.energy_j
        self._reading = reading
        self._unread_j = self._least_unread_j = 0.0
        self._unread_is_level = stage is Stage.CRUISING

    def _scales(self) -> tuple[float, float]:
        doubt = 1 + self._uas.power.uncertainty
        if not self._uas.power.correct_in_flight:
            return 1.0, doubt * _SCALE_MARGIN
        prior_j = _PRIOR_SHARE * self._uas.energy_j
        scale = (self._measured_j + prior_j) / (self._modelled_j + prior_j)
        if scale < _LEAST_SCALE:
            return 1.0, doubt * _SCALE_MARGIN
        # An unknown tailwind can hide a hungry aircraft, so compare with the least modelled use.
        worst = (self._measured_j + doubt * prior_j) / (self._least_modelled_j + prior_j)
        return scale, max(worst, 1.0) * _SCALE_MARGIN
