"""The decisions of a flight, and where those of two flights part."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from rendezvous_planner.autonomy.states import Outcome, Phase
from rendezvous_planner.formats.bags.recording import Standing
from rendezvous_planner.formats.flight_record import json_number

# Nodes do not step together, so a replay of theirs may take the same decision a little apart.
SAME_TIME_S = 1.0

_GROUNDED = (Phase.IDLE, Phase.WAITING, Phase.LANDED)


@dataclass(frozen=True)
class Decision:
    time_s: float
    name: str  # launch, commit, release, turn_back or end
    detail: str = ""  # the reason for turning back, or the outcome at the end

    def __str__(self) -> str:
        return self.name.replace("_", " ") + f" ({self.detail})" * bool(self.detail)

    def summary(self) -> dict[str, Any]:
        return {"time_s": json_number(self.time_s), "decision": self.name, "detail": self.detail}


@dataclass(frozen=True)
class Difference:
    """The first moment at which the two part. One of them may have decided nothing then."""

    time_s: float
    recorded: Decision | None
    replayed: Decision | None

    def __str__(self) -> str:
        recorded, replayed = (each or "no decision" for each in (self.recorded, self.replayed))
        return f"at {self.time_s:.1f} s: recorded {recorded}, replayed {replayed}"

    def summary(self) -> dict[str, Any]:
        return {
            "time_s": json_number(self.time_s),
            "recorded": self.recorded and self.recorded.summary(),
            "replayed": self.replayed and self.replayed.summary(),
        }


def decisions_in(standings: Iterable[Standing]) -> tuple[Decision, ...]:
    """The first of each kind, in order."""
    first: dict[str, Decision] = {}
    for standing in standings:
        for name, detail in _shown_by(standing):
            if name not in first:
                first[name] = Decision(standing.time_s, name, detail)
    return tuple(first.values())


def _shown_by(standing: Standing) -> Iterator[tuple[str, str]]:
    if standing.phase not in _GROUNDED:
        yield "launch", ""
    if standing.committed:
        yield "commit", ""
    if standing.release:
        yield "release", ""
    if standing.outcome is not Outcome.PENDING:
        yield "turn_back", standing.reason.label
    if standing.phase is Phase.LANDED:
        yield "end", standing.outcome.label


def first_difference(
    recorded: Sequence[Decision], replayed: Sequence[Decision], known_until_s: float
) -> Difference | None:
    """Just before `known_until_s`, a decision whose like may yet follow is no difference."""
    for pair in zip_longest(recorded, replayed):
        time_s = min(each.time_s for each in pair if each)
        old, new = (each if each and each.time_s - time_s <= SAME_TIME_S else None for each in pair)
        if old and new and (old.name, old.detail) == (new.name, new.detail):
            continue
        if (old and new) or time_s < known_until_s - SAME_TIME_S:
            return Difference(time_s, old, new)
        break
    return None
