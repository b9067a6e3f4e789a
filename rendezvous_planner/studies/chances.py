"""Whether the chances that were given came true."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from rendezvous_planner.world.settings.mission import MissionSettings

_BANDS = 5


@dataclass(frozen=True)
class ChanceBand:
    """The flights whose chance lay in one fifth of the scale."""

    flights: int
    given: float  # their mean chance
    delivered: float  # the share of them that delivered, with a margin of at least -κ


def chance_bands(
    flights: Sequence[Mapping[str, Any]], settings: MissionSettings
) -> dict[str, list[ChanceBand]]:
    """From the flights' summaries, for the chance at the start and for that at the commit."""
    least_j = settings.uas.reserve_j - settings.risk.kappa_j

    def bands(key: str, counted: Iterable[Mapping[str, Any]]) -> list[ChanceBand]:
        by_band: dict[int, list[tuple[float, bool]]] = defaultdict(list)
        for each in counted:
            if (chance := each[key]) is not None:
                came_true = each["outcome"] == "delivered" and each["energy_left_j"] >= least_j
                by_band[min(int(chance * _BANDS), _BANDS - 1)].append((chance, came_true))
        return [
            ChanceBand(len(pairs), *(round(fmean(each), 3) for each in zip(*pairs, strict=True)))
            for _, pairs in sorted(by_band.items())
        ]

    committed = (each for each in flights if each["decision"] == "commit")
    return {"start": bands("start_chance", flights), "commit": bands("decision_chance", committed)}
