"""The autopilot's news at one moment, as the flight's control needs it."""

from __future__ import annotations

from dataclasses import dataclass

from rendezvous_planner.autonomy.values import UasState
from rendezvous_planner.links.px4.fallback import Fallback
from rendezvous_planner.links.px4.heartbeat import Heartbeat
from rendezvous_planner.links.px4.link import Answer


@dataclass(frozen=True, eq=False)
class Px4Snapshot:
    heartbeat: Heartbeat
    just_heard: bool  # the heartbeat arrived this instant
    fallback: Fallback
    airborne: bool
    uas: UasState | None
    obstacle: str  # to a take-off; empty when there is none
    passes_checks: bool
    reasons: tuple[str, ...]  # what PX4 finds wrong
    arming_answer: Answer | None
    lapse_s: float  # PX4 may leave Offboard after so long without a setpoint

    @property
    def armed(self) -> bool:
        return self.heartbeat.armed

    @property
    def change_of_mode(self) -> str:
        who = "a failsafe" if self.heartbeat.in_failsafe else "someone"
        return f"{who} changed the mode to {self.heartbeat.mode.label}"

    @property
    def why_unarmed(self) -> str:
        if self.arming_answer in (Answer.NOT_NOW, Answer.REFUSED):
            return "PX4 refused to arm"
        return "PX4 did not arm" if self.passes_checks else "PX4's pre-arm checks fail"


def explained(what: str, reasons: tuple[str, ...]) -> str:
    return f"{what} ({'; '.join(reasons)})" if reasons else what
