"""The energy that the aircraft never knowingly lands below. It pays for what cannot be known."""

from __future__ import annotations

from dataclasses import dataclass

from rendezvous_planner.world.power import PowerModel
from rendezvous_planner.world.settings.mission import MissionSettings
from rendezvous_planner.world.vectors import OneOrMany, larger

_GAUGE_STEP = 0.01  # autopilots report the battery in steps of one percent
_REACTION_S = 0.5  # from the last check that passed to the first setpoint for home


@dataclass(frozen=True)
class Floor:
    stated_j: float
    gauge_j: float
    delay_j: float

    @classmethod
    def of(cls, settings: MissionSettings) -> Floor:
        uas, power = settings.uas, PowerModel.of(settings, loaded=True)
        full_w = float(power.power_at_airspeed_w(uas.max_speed_mps))
        if settings.risk.allow_stranding:
            return cls(0.0, _GAUGE_STEP * uas.energy_j + _REACTION_S * full_w, 0.0)
        # When an input stops, the aircraft flies on until its last command expires, and then
        # hovers. What it flew on, it must fly back.
        limits, autopilot = settings.supervisor, settings.autopilot
        flying_s = limits.input_timeout_s + autopilot.command_timeout_s
        hovering_s = max(autopilot.hold_s, limits.odometry_patience_s - autopilot.command_timeout_s)
        return cls(
            uas.reserve_j / 2 if uas.floor_j is None else uas.floor_j,
            uas.gauge_uncertainty * uas.energy_j,
            2 * flying_s * full_w + hovering_s * power.hover_w,
        )

    @property
    def energy_j(self) -> float:
        return max(self.stated_j, self.gauge_j + self.delay_j)

    def needed_j(self, expected_j: OneOrMany, worst_j: OneOrMany) -> OneOrMany:
        """For a way home, from its expected cost and its cost in the worst wind and power.

        Margins are not stacked. A gauge that is off is off all the way, but a lost input and the
        worst weather are independent, and a higher stated floor pays for both.
        """
        weather_j = larger(worst_j - expected_j, 0.0)
        unknown_j = self.gauge_j + (self.delay_j**2 + weather_j * weather_j) ** 0.5
        return expected_j + larger(unknown_j, self.stated_j)
