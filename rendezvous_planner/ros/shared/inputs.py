"""Keeps track of when each input was last heard, so that no node waits in silence."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

# A stamp further ahead comes from a clock that is wrong, or from before time jumped back.
MAX_LEAD_S = 2.0


@dataclass
class Diagnosis:
    """What a node says about itself on /diagnostics. Problems are also logged, once each."""

    values: dict[str, str] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)

    def include(self, part: Diagnosis, name: str = "") -> None:
        """With a name, each of the part's lines ends with it."""
        of = f" ({name})" * bool(name)
        self.values |= {key + of: value for key, value in part.values.items()}
        self.problems += [problem + of for problem in part.problems]


@dataclass
class InputWatch:
    topic: str
    timeout_s: float | None  # None for an input that the node can do without
    lead_s: float = MAX_LEAD_S
    heard_s: float = math.nan
    stamped_s: float = math.nan

    def admits(self, now_s: float, stamped_s: float) -> bool:
        self.heard_s, self.stamped_s = now_s, stamped_s
        return stamped_s <= now_s + self.lead_s

    def forget(self) -> None:
        self.heard_s = self.stamped_s = math.nan

    def report(self, now_s: float, diagnosis: Diagnosis) -> None:
        age_s = now_s - self.stamped_s
        diagnosis.values[f"{self.topic} age_s"] = "never" if math.isnan(age_s) else f"{age_s:.2f}"
        problem = self._problem(now_s)
        if problem:
            diagnosis.problems.append(f"{self.topic} {problem}")

    def _problem(self, now_s: float) -> str:
        if self.stamped_s > self.heard_s + self.lead_s:
            return "is stamped in the future and ignored: check the clocks and use_sim_time"
        if self.timeout_s is None:
            return ""
        if math.isnan(self.heard_s):
            return "has never arrived"
        if now_s - self.heard_s > self.timeout_s:
            return "has stopped arriving"
        if self.heard_s - self.stamped_s > self.timeout_s:
            return "arrives with old stamps: check its source, the clocks and use_sim_time"
        return ""
