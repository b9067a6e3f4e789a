"""What the console is told of a flight, and what it may ask of one."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from rendezvous_planner.autonomy.states import SEEKING, Phase
from rendezvous_planner.autonomy.values import Candidate, MissionStatus, Observation
from rendezvous_planner.world.mission import Mission


@dataclass(frozen=True)
class PartHealth:
    """What a node says of itself."""

    name: str
    problem: str = ""
    values: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Picture:
    seen: Observation
    status: MissionStatus | None  # None unless the supervisor has just been heard
    parts: tuple[PartHealth, ...] = ()

    @property
    def is_seeking(self) -> bool:
        return self.status is not None and self.status.phase in SEEKING

    @property
    def target(self) -> Candidate | None:
        """The meeting that is aimed for, while it still lies ahead."""
        target = self.seen.candidates.target if self.seen.candidates else None
        is_ahead = target and target.reachable and target.time_s >= self.seen.time_s
        return target if is_ahead and self.is_seeking else None


@dataclass(frozen=True)
class Order:
    """A button on the operator's page."""

    name: str  # in its address
    label: str
    question: str  # asked first; empty for an order that must not wait
    phases: frozenset[Phase | None]  # in which it is offered; None is a silent supervisor


START = Order("start", "Start", "Arm and fly this mission?", frozenset({Phase.IDLE}))
ABORT = Order("abort", "Abort", "", frozenset({None, *Phase} - {Phase.IDLE, Phase.LANDED}))


@dataclass(frozen=True)
class Flight:
    """The console's end of a flight. The server's threads call these functions."""

    mission: Mission
    picture: Callable[[], Picture]
    orders: Mapping[Order, Callable[[], str]]  # each gives the reason for refusing, or nothing
