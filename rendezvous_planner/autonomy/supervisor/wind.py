"""The wind to plan in: as stated until it is measured, by the autopilot or else from the tilt."""

from __future__ import annotations

from dataclasses import replace

from rendezvous_planner.autonomy.supervisor.tilt import TiltWind
from rendezvous_planner.autonomy.values import Observation, Stage, UasState
from rendezvous_planner.world.settings.mission import MissionSettings
from rendezvous_planner.world.vectors import as_complex
from rendezvous_planner.world.wind import Wind

_ELSEWHERE_MPS = 0.5  # by which the wind on the way home may differ from the wind here
_SIGMAS = 2.0
_USUAL_DOUBT_MPS = 1.5  # once it has been measured
_MEASURED_WITHIN_S = 20.0
_NEWS_MPS = 0.25  # every price is worked out anew for a change of this much
_CLEAR_OF_GROUND_M = 3.0
_READING_TIMEOUT_S = 5.0


def once_measured(wind: Wind) -> Wind:
    """A meeting lies some way off, and the wind will have been measured by then."""
    return replace(wind, doubt_mps=min(wind.doubt_mps, _USUAL_DOUBT_MPS))


class WindWatch:
    def __init__(self, settings: MissionSettings) -> None:
        self.wind = self._stated = Wind.stated(settings)
        self._tilt = TiltWind()
        self._flying_since_s: float | None = None
        self._loaded = True

    def wind_at_meeting(self, time_s: float) -> Wind:
        """An aircraft that has flown a while and still cannot tell the wind never will."""
        since_s = self._flying_since_s
        is_early = since_s is None or time_s - since_s < _MEASURED_WITHIN_S
        return once_measured(self.wind) if is_early else self.wind

    def resume(self, wind: Wind) -> None:
        """Go on from what an earlier supervisor had measured."""
        self.wind = wind

    def update(self, seen: Observation, uas: UasState, stage: Stage, loaded: bool) -> Wind:
        if not self._stated.doubt_mps or stage is Stage.ON_GROUND:
            return self.wind
        if self._flying_since_s is None and stage is Stage.CRUISING:
            self._flying_since_s = seen.time_s
        if loaded != self._loaded:
            self._tilt.forget_drag()
        self._loaded = loaded
        if uas.height_m >= _CLEAR_OF_GROUND_M or stage is Stage.CRUISING:
            self._tilt.follow(uas)
        if measured := self._measured(seen):
            wind_mps, doubt_mps = measured
            moved_mps = abs(wind_mps - complex(self.wind.east_mps, self.wind.north_mps))
            if max(moved_mps, abs(doubt_mps - self.wind.doubt_mps)) > _NEWS_MPS:
                self.wind = Wind(wind_mps.real, wind_mps.imag, doubt_mps)
        return self.wind

    def _measured(self, seen: Observation) -> tuple[complex, float] | None:
        """With its doubt. None if nothing better than the mission's word is known."""
        by_tilt, reading = self._tilt.estimate, seen.wind
        found = by_tilt and (by_tilt[0], _ELSEWHERE_MPS + _SIGMAS * by_tilt[1])
        if reading and abs(seen.time_s - reading.time_s) <= _READING_TIMEOUT_S:
            wind_mps = as_complex(reading.velocity_mps)
            doubt_mps = max(_ELSEWHERE_MPS + _SIGMAS * reading.std_mps, _USUAL_DOUBT_MPS)
            # An autopilot with the wrong drag coefficients is far off, and sure of itself.
            if abs(wind_mps) < 100 and not (
                found and abs(wind_mps - found[0]) > doubt_mps + found[1]
            ):
                found = wind_mps, doubt_mps
        if not found:
            return None
        stated = self._stated
        agrees = abs(found[0] - complex(stated.east_mps, stated.north_mps)) <= stated.doubt_mps
        return None if agrees and found[1] >= stated.doubt_mps and self.wind is stated else found
