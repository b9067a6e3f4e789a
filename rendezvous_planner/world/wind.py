"""What is known of the wind."""

from __future__ import annotations

from dataclasses import dataclass

from rendezvous_planner.world.settings.mission import MissionSettings


@dataclass(frozen=True)
class Wind:
    """The air's velocity: where it blows to."""

    east_mps: float = 0.0
    north_mps: float = 0.0
    doubt_mps: float = 0.0  # how far off that may be, in any direction

    @classmethod
    def stated(cls, settings: MissionSettings) -> Wind:
        return cls(*settings.wind_mps, settings.wind_doubt_mps)

    @property
    def velocity_mps(self) -> complex:
        return complex(self.east_mps, self.north_mps)
