"""Where on the map a car will be, from its progress along each of the open routes."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from rendezvous_planner.autonomy.driver.values import LEVELS, Forecast
from rendezvous_planner.world.route import Route
from rendezvous_planner.world.vectors import Array, OneOrMany, as_complex, as_complexes, dot

_GAP_M = 1.0


class Lanes:
    """The routes, laid end to end, so that one look-up serves all. Vectors are `east + north·j`."""

    def __init__(self, routes: Sequence[Route]) -> None:
        self.lengths_m = np.array([[route.length_m] for route in routes])
        self._firsts_m = (self.lengths_m + _GAP_M).cumsum(axis=0) - self.lengths_m
        pairs = list(zip(routes, self._firsts_m, strict=True))
        ends_m = [
            first_m + np.append(r.corners_m[1:-1], r.length_m + _GAP_M / 2) for r, first_m in pairs
        ]
        self._ends_m = np.concatenate(ends_m)[:-1]  # of each segment
        self._directions = as_complexes(np.concatenate([route.directions for route in routes]))
        starts_m = as_complexes(np.concatenate([route.points_m[:-1] for route in routes]))
        corners_m = np.concatenate([route.corners_m[:-1] for route in routes])
        self._origins_m = starts_m - self._directions * corners_m  # each one's line, at progress 0

    def at(self, progress_m: Array, beside_m: OneOrMany) -> tuple[OneOrMany, OneOrMany]:
        """Positions and directions. The route is the second axis. Past its end, that end."""
        shape = progress_m.shape
        progress_m = np.minimum(progress_m.reshape(*shape[:2], -1), self.lengths_m)
        segment = self._ends_m.searchsorted(progress_m + self._firsts_m, side="right")
        directions = self._directions.take(segment)
        position_m = directions * progress_m
        position_m += self._origins_m.take(segment)
        position_m += beside_m
        return position_m.reshape(shape), directions.reshape(shape)

    def beside_m(self, forecast: Forecast) -> OneOrMany:
        """How far the car runs beside each route's line: lanes and receivers' errors persist."""
        car_m, offsets_m = as_complex(forecast.car.position_at(forecast.issued_s)), []
        for each, first_m in zip(forecast.routes, self._firsts_m.ravel().tolist(), strict=True):
            now_m = each.progress_m.item(len(LEVELS) // 2, 0)
            segment = self._ends_m.searchsorted(first_m + now_m, side="right")
            left = 1j * self._directions.item(segment)
            offsets_m.append([left * dot(car_m - self._origins_m.item(segment), left)])
        return np.array(offsets_m)


lanes_of = lru_cache(maxsize=32)(Lanes)
