"""What the console is told of a flight, and what it may ask of one."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from rendezvous_planner.autonomy.states import SEEKING, Hindrance, Phase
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
    is_offered: Callable[[MissionStatus | None], bool]  # None is a silent supervisor


def _may_start(status: MissionStatus | None) -> bool:
    return status is not None and status.phase is Phase.IDLE


def _may_abort(status: MissionStatus | None) -> bool:
    if status is None or status.hindrance is Hindrance.ALOFT_UNSTARTED:
        return True
    return status.phase not in (Phase.IDLE, Phase.LANDED)


def _may_reset(status: MissionStatus | None) -> bool:
    return status is not None and status.phase is Phase.LANDED


START = Order("start", "Start", "Arm and fly this mission?", _may_start)
ABORT = Order("abort", "Abort", "", _may_abort)
NEXT_PARCEL = Order(
    "next_parcel", "Next parcel", "Read the mission again, for a new flight?", _may_reset
)


@dataclass(frozen=True)
class Flight:
    """The console's end of a flight. The server's threads call these functions."""

    mission: Mission
    picture: Callable[[], Picture]
    orders: Mapping[Order, Callable[[], str]]  # each gives the reason for refusing, or nothing
