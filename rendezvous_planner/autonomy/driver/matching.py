"""Finds a moving car on one route. Vectors are `east + north·j`."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from rendezvous_planner.world.route import Route
from rendezvous_planner.world.vectors import Array

_WRONG_WAY_M = 12.0  # driving against a segment counts as lying this much further from it
_SAME_FIT_M = 6.0  # passages of a route that fit within this of the best are tied


@dataclass(frozen=True)
class Match:
    progress_m: float
    offset_m: complex  # from the route to the car
    direction: complex

    def alignment(self, heading: complex) -> float:
        """1 when driving along the route, 0 across it and -1 against it."""
        return (heading * self.direction.conjugate()).real


class Matcher:
    """Unlike `Route.project`, minds the heading, which tells the two ways of one road apart."""

    def __init__(self, route: Route) -> None:
        self.length_m = route.length_m
        self._starts = route.points_m[:-1, 0] + 1j * route.points_m[:-1, 1]
        self._directions = route.directions[:, 0] + 1j * route.directions[:, 1]
        self._lengths_m = np.diff(route.corners_m)
        self._corners_m: list[float] = route.corners_m[:-1].tolist()

    def near(self, position_m: complex, heading: complex, from_m: float, to_m: float) -> Match:
        """The best match on the segments that touch a stretch. `heading` is a unit vector or 0."""
        first = max(bisect_right(self._corners_m, from_m) - 1, 0)
        end = max(bisect_right(self._corners_m, to_m), 1)
        if end - first > 1:
            first += int(self._misfits_m(position_m, heading, slice(first, end)).argmin())
        return self._on_segment(position_m, first)

    def anywhere(self, position_m: complex, heading: complex) -> Match:
        """The best match on the whole route; where it passes twice, the earlier passage."""
        misfits_m = self._misfits_m(position_m, heading, slice(None))
        segment = int((misfits_m <= misfits_m.min() + _SAME_FIT_M).argmax())
        while segment + 1 < len(misfits_m) and misfits_m[segment + 1] < misfits_m[segment] - 1e-6:
            segment += 1
        return self._on_segment(position_m, segment)

    def _misfits_m(self, position_m: complex, heading: complex, part: slice) -> Array:
        to_segment = self._directions[part].conj()
        local_m = (position_m - self._starts[part]) * to_segment
        along_m = np.minimum(np.maximum(local_m.real, 0.0), self._lengths_m[part])
        return np.abs(local_m - along_m) - _WRONG_WAY_M / 2 * (heading * to_segment).real

    def _on_segment(self, position_m: complex, segment: int) -> Match:
        direction = complex(self._directions[segment])
        from_start_m = position_m - complex(self._starts[segment])
        along_m = (from_start_m * direction.conjugate()).real
        along_m = min(max(along_m, 0.0), float(self._lengths_m[segment]))
        offset_m = from_start_m - along_m * direction
        return Match(self._corners_m[segment] + along_m, offset_m, direction)
