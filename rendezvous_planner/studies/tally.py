"""Counts how many flights ended which way, with confidence intervals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rendezvous_planner.autonomy.states import Outcome
from rendezvous_planner.formats.flight_record import json_number

OUTCOMES = (Outcome.DELIVERED, Outcome.ABORTED, Outcome.MISSED, Outcome.DROPPED, Outcome.STRANDED)

_Z_95 = 1.959964


@dataclass(frozen=True)
class Ending:
    outcome: Outcome
    energy_used_j: float
    below_reserve: bool


@dataclass(frozen=True)
class Tally:
    endings: Sequence[Ending]

    def count(self, outcome: Outcome) -> int:
        return sum(each.outcome is outcome for each in self.endings)

    def share(self, outcome: Outcome) -> float:
        return self.count(outcome) / len(self.endings)

    def interval(self, outcome: Outcome) -> tuple[float, float]:
        """Wilson's 95% interval, which stays honest at none and at all."""
        flights, share = len(self.endings), self.share(outcome)
        spread = _Z_95 * math.sqrt(share * (1 - share) / flights + _Z_95**2 / (4 * flights**2))
        centre, scale = share + _Z_95**2 / (2 * flights), 1 + _Z_95**2 / flights
        return max((centre - spread) / scale, 0.0), min((centre + spread) / scale, 1.0)

    @property
    def below_reserve(self) -> int:
        return sum(each.below_reserve for each in self.endings)

    @property
    def energy_per_parcel_j(self) -> float:
        """The energy of all flights, failed ones too, over the parcels delivered."""
        delivered = self.count(Outcome.DELIVERED)
        used_j = sum(each.energy_used_j for each in self.endings)
        return used_j / delivered if delivered else math.nan

    def summary(self) -> dict[str, Any]:
        return {
            "outcomes": {each.label: self.count(each) for each in OUTCOMES},
            "intervals_95": {
                each.label: [round(end, 4) for end in self.interval(each)] for each in OUTCOMES
            },
            "below_reserve": self.below_reserve,
            "energy_per_parcel_j": json_number(self.energy_per_parcel_j),
        }
