"""What the supervisor asks of a decision rule. Safety and the release are not its business."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from rendezvous_planner.autonomy.states import Reason
from rendezvous_planner.autonomy.values import Observation


@dataclass(frozen=True)
class Ruling:
    """With neither a commit nor a reason to give up, the decision is put off."""

    commit: bool = False
    give_up: Reason = Reason.NONE


class Rule(Protocol):
    """The references swap this, and nothing else of the supervisor."""

    def follow(self, seen: Observation) -> None:
        """Called first in each step, until the aircraft is over the car."""

    def is_time_to_leave(self, seen: Observation) -> bool: ...

    def decide(self, seen: Observation, is_beside: bool) -> Ruling:
        """Called in each step between the take-off and the commit."""

    def reason_to_give_up(self, seen: Observation, committed: bool, is_beside: bool) -> Reason:
        """Why going on cannot pay, if it cannot. `is_beside` is true next to the car."""

    def why_hopeless(self, seen: Observation) -> Reason:
        """What to blame when the time is up."""
