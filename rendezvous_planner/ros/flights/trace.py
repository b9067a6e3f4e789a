"""Lines a real flight's topics up by their stamps: a busy listener hears them out of step."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.formats.flight_record import TraceRow
from rendezvous_planner.world.vectors import Array

_ROW_PERIOD_S = 0.09


class Place(NamedTuple):
    time_s: float
    position_m: Array
    gauge_j: float
    up_m: float = math.nan


class Belief(NamedTuple):
    """The supervisor's."""

    time_s: float
    energy_j: float
    loaded: bool
    phase: Phase
    release: bool = False


@dataclass
class Trace:
    unsupervised_after_s: float  # then the gauge stands in for the supervisor's estimate
    places: list[Place] = field(default_factory=list)
    beliefs: list[Belief] = field(default_factory=list)
    _car_m: dict[float, complex] = field(default_factory=dict)  # by the time of the fix

    def add_place(self, place: Place) -> None:
        if not self.places or place.time_s - self.places[-1].time_s >= _ROW_PERIOD_S:
            self.places.append(place)

    def add_car(self, time_s: float, east_m: float, north_m: float) -> None:
        self._car_m[time_s] = complex(east_m, north_m)

    @property
    def ends_landed(self) -> bool:
        belief = self._belief_at(self.places[-1].time_s) if self.places else None
        return belief is not None and belief.phase is Phase.LANDED

    def rows(self) -> Iterator[TraceRow]:
        """From the start of the mission."""
        shown_s = -math.inf
        for (time_s, uas_m, gauge_j, up_m), car_m in zip(
            self.places, self._car_path_m(), strict=True
        ):
            belief = self._belief_at(time_s)
            if belief and belief.phase is not Phase.IDLE:
                is_stale = time_s - belief.time_s > self.unsupervised_after_s
                energy_j = gauge_j if is_stale else belief.energy_j
                # A release may be confirmed, and over, between two rows.
                release = any(each.release for each in self._beliefs_in(shown_s, time_s))
                yield TraceRow(
                    time_s, uas_m, car_m, energy_j, belief.loaded, belief.phase, release, up_m
                )
            shown_s = time_s

    def _beliefs_in(self, after_s: float, until_s: float) -> list[Belief]:
        """At least the newest."""
        first, last = (
            bisect_right(self.beliefs, s, key=lambda each: each.time_s) for s in (after_s, until_s)
        )
        return self.beliefs[max(min(first, last - 1), 0) : last]

    def _belief_at(self, time_s: float) -> Belief | None:
        count = bisect_right(self.beliefs, time_s, key=lambda each: each.time_s)
        return self.beliefs[count - 1] if count else None

    def _car_path_m(self) -> Array:
        if not self._car_m:
            return np.full((len(self.places), 2), math.nan)
        fixes_s, fixes_m = zip(*sorted(self._car_m.items()), strict=True)
        path_m = np.interp([each.time_s for each in self.places], fixes_s, fixes_m)
        return np.stack((path_m.real, path_m.imag), axis=-1)
