"""What the supervisor and the planner last said, for as long as it counts.

Age goes by a message's stamp, not by its arrival, so repeating an old one keeps nothing alive.
"""

from __future__ import annotations

import math

import numpy as np

from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.world.settings.mission import MissionSettings
from rendezvous_planner.world.vectors import Array, limited, vector

_BEFORE_TAKEOFF = (Phase.IDLE, Phase.WAITING)
_STEERED = (Phase.OUTBOUND, Phase.APPROACH, Phase.HANDOVER, Phase.RETURN, Phase.LANDING)


class Orders:
    def __init__(self, settings: MissionSettings) -> None:
        self._settings = settings
        self._status_s = self._command_s = -math.inf
        self._phase = Phase.IDLE
        self._velocity_mps = vector()
        self._saw_the_start = False

    def take_status(self, time_s: float, phase: Phase) -> None:
        if phase is not Phase.TAKEOFF:
            self._saw_the_start = phase in _BEFORE_TAKEOFF
        self._status_s, self._phase = time_s, phase

    def take_command(self, time_s: float, velocity_mps: Array) -> None:
        if np.isfinite(velocity_mps).all():
            self._command_s = time_s
            self._velocity_mps = limited(velocity_mps, self._settings.uas.max_speed_mps)

    def phase(self, now_s: float) -> Phase | None:
        """None once the status has expired."""
        fresh = abs(now_s - self._status_s) <= self._settings.supervisor.input_timeout_s
        return self._phase if fresh else None

    def say_take_off(self, now_s: float) -> bool:
        """Only if the order was seen being given: one found standing may have been carried out."""
        return self._saw_the_start and self.phase(now_s) is Phase.TAKEOFF

    def obstacle(self, now_s: float) -> str:
        """To a take-off; empty when there is none."""
        if self.phase(now_s) is None:
            return "the bridge has no fresh mission_status"
        return "" if self._saw_the_start else "the bridge was started after the mission"

    def missing(self, now_s: float, *, steering: bool) -> str:
        """What is lacking to fly on; empty when nothing is."""
        phase = self.phase(now_s)
        if phase is None:
            return "mission_status has expired"
        if phase is Phase.TAKEOFF:
            return ""
        if phase not in _STEERED:
            return f"the supervisor says '{phase.label}' while the aircraft is flying"
        expired = abs(now_s - self._command_s) > self._settings.autopilot.command_timeout_s
        return "cmd_vel has expired" if steering and expired else ""

    def velocity_mps(self, now_s: float) -> Array:
        """The command, or zero when there is none to obey."""
        obey = self.phase(now_s) in _STEERED and not self.missing(now_s, steering=True)
        return self._velocity_mps if obey else vector()
