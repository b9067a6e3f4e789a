"""Finds a moving car on one route. Vectors are `east + north·j`."""

from __future__ import annotations

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from rendezvous_planner.world.route import Route
from rendezvous_planner.world.vectors import Array, dot

_WRONG_WAY_M = 12.0  # driving against a segment counts as lying this much further from it
_SAME_FIT_M = 6.0  # passages of a route that fit within this of the best are tied
_FEW_SEGMENTS = 6  # are quicker to try one by one than as arrays


class Match(NamedTuple):
    progress_m: float
    offset_m: complex  # from the route to the car
    direction: complex

    def alignment(self, heading: complex) -> float:
        """1 when driving along the route, 0 across it and -1 against it."""
        return dot(heading, self.direction)

    def misfit_m(self, heading: complex) -> float:
        return abs(self.offset_m) - _WRONG_WAY_M / 2 * self.alignment(heading)


class Matcher:
    """Unlike `Route.project`, minds the heading, which tells the two ways of one road apart."""

    def __init__(self, route: Route) -> None:
        self.length_m = route.length_m
        self._starts = route.points_m[:-1, 0] + 1j * route.points_m[:-1, 1]
        self._directions = route.directions[:, 0] + 1j * route.directions[:, 1]
        self._lengths_m = np.diff(route.corners_m)
        self._corners_m: list[float] = route.corners_m[:-1].tolist()
        columns = self._starts.tolist(), self._directions.tolist(), self._lengths_m.tolist()
        self._segments: list[tuple[complex, complex, float]] = list(zip(*columns, strict=True))

    def near(self, position_m: complex, heading: complex, from_m: float, to_m: float) -> Match:
        """The best match on the segments that touch a stretch. `heading` is a unit vector or 0."""
        first = (bisect_right(self._corners_m, from_m) or 1) - 1
        end = bisect_right(self._corners_m, to_m) or 1
        if end - first > _FEW_SEGMENTS:
            first += int(self._misfits_m(position_m, heading, slice(first, end)).argmin())
        elif end - first > 1:
            matches = [self._on_segment(position_m, segment) for segment in range(first, end)]
            return min(matches, key=lambda each: each.misfit_m(heading))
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
        start_m, direction, length_m = self._segments[segment]
        from_start_m = position_m - start_m
        along_m = dot(from_start_m, direction)
        along_m = 0.0 if along_m < 0 else length_m if along_m > length_m else along_m
        offset_m = from_start_m - along_m * direction
        return Match(self._corners_m[segment] + along_m, offset_m, direction)
