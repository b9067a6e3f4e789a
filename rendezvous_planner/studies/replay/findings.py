"""Says what a replay found: for summary.json, and in words."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from rendezvous_planner.autonomy.states import Outcome, Phase
from rendezvous_planner.formats.bags.recording import Recording
from rendezvous_planner.formats.flight_record import json_number
from rendezvous_planner.studies.replay.decisions import Decision
from rendezvous_planner.studies.replay.replay import Replay
from rendezvous_planner.world.settings.mission import MissionSettings

_OTHER_STEERING_MPS = 1.0
_SHOWN_CHARS = 60

Changes = Mapping[str, tuple[Any, Any]]  # as recorded and as replayed, by the setting's name


def changed_settings(recorded: MissionSettings, replayed: MissionSettings) -> Changes:
    old, new = (dict(_flat(each.model_dump(mode="json"))) for each in (recorded, replayed))
    return {
        name: (old.get(name), new.get(name))
        for name in {**old, **new}
        if old.get(name) != new.get(name)
    }


def _flat(section: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in section.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


@dataclass(frozen=True, eq=False)
class Findings:
    result: Replay
    recording: Recording
    changes: Changes

    def summary(self) -> dict[str, Any]:
        result, has_decisions = self.result, bool(self.recording.standings)
        return {
            "aircraft": "simulated" if result.is_simulated else "recorded",
            "complete": result.record.outcome is not Outcome.PENDING,
            "decisions_agree": result.difference is None if has_decisions else None,
            "first_difference": result.difference and result.difference.summary(),
            "decisions": [each.summary() for each in result.replayed],
            "recorded": self._recorded() if has_decisions else None,
            "steering_gap_mps": json_number(result.steering_gap_mps),
            "changed_settings": {
                name: {"recorded": old, "replayed": new}
                for name, (old, new) in self.changes.items()
            },
            "notes": list(self.recording.notes),
        }

    def lines(self) -> Iterator[str]:
        result = self.result
        yield from self.recording.notes
        if result.record.outcome is Outcome.PENDING:
            yield (
                f"Cut short: the bag tells nothing after {result.record.trace[-1].time_s:.1f} s. "
                "These are the decisions up to then, and the outcome is unknown."
            )
        for name, (old, new) in self.changes.items():
            yield f"Changed: {name} from {_brief(old)} to {_brief(new)}."
        yield self._verdict()
        if result.difference and not self.changes:
            yield (
                "No setting is known to have changed. Nodes step at their own moments, which can "
                "move a decision, and another release may decide otherwise."
            )
        if result.steering_gap_mps > _OTHER_STEERING_MPS:
            yield (
                f"It would have been steered otherwise, by {result.steering_gap_mps:.1f} m/s on "
                "average, so the energy is not that of these settings."
            )
        if self.recording.standings:
            yield f"Recorded: {_in_a_row(result.recorded)}"
        yield f"Replayed: {_in_a_row(result.replayed)}"

    def _verdict(self) -> str:
        result = self.result
        if not self.recording.standings:
            found = "The bag holds no decisions to compare with."
        elif result.difference:
            found = f"The decisions differ {result.difference}."
        else:
            found = "The decisions agree with the recorded ones."
        if result.is_simulated:
            return f"{found} The result is that of a simulated aircraft against the recorded car."
        return f"{found} The result is that of the recorded aircraft."

    def _recorded(self) -> dict[str, Any]:
        last = self.recording.standings[-1]
        decided = (each for each in self.result.recorded if each.name in ("commit", "turn_back"))
        decided_s = next((each.time_s for each in decided), math.nan)
        decision = "commit" if last.committed else "abort"
        return {
            "outcome": (last.outcome if last.phase is Phase.LANDED else Outcome.PENDING).label,
            "reason": last.reason.label,
            "decision": None if math.isnan(decided_s) else decision,
            "decision_time_s": json_number(decided_s),
            "decision_risk_j": json_number(last.decision_risk_j),
            "decisions": [each.summary() for each in self.result.recorded],
        }


def _in_a_row(decisions: tuple[Decision, ...]) -> str:
    return ", ".join(f"{each.time_s:.1f} s {each}" for each in decisions) or "no decision"


def _brief(value: object) -> str:
    text = str(value)
    return text if len(text) <= _SHOWN_CHARS else f"{text[:_SHOWN_CHARS]}..."
