"""The shortest way between two places, round all that is in between.

Positions are `east + north·j`. A shortest way bends only at corners that jut into the airspace,
so the ways between all of those are worked out once.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
import shapely
from numpy.typing import NDArray

from rendezvous_planner.world.airspace import Airspace, rings_m
from rendezvous_planner.world.route import Route
from rendezvous_planner.world.vectors import Array, OneOrMany, as_complexes, paired

MAX_CORNERS = 1000

_CUT_SHARE = 0.4  # of the margin, by which a way may cut a corner: a near one is then passed by
_STATION_STEP_M = 5.0
_MOST_STATIONS = 5000  # on one route
_STATIONS_FOR_EACH_VIEW = 4
_REMEMBERED = 128

_Indices = NDArray[np.intp]
_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


class Way(NamedTuple):
    """One way or many. Straight, unless it has legs between its first and its goal."""

    first_m: OneOrMany  # the first leg
    onward_m: OneOrMany = None  # rows of further legs, padded with zeros; many ways share each
    row: OneOrMany = 0

    def onward(self, of_each_leg: OneOrMany) -> OneOrMany:
        """Sums a figure that was worked out from `onward_m`, for each way."""
        return of_each_leg.sum(axis=1)[self.row]

    @property
    def length_m(self) -> OneOrMany:
        if self.onward_m is None:
            return abs(self.first_m)
        return abs(self.first_m) + self.onward(abs(self.onward_m))

    @property
    def last_m(self) -> OneOrMany:
        if self.onward_m is None:
            return self.first_m
        last = np.maximum(np.count_nonzero(self.onward_m, axis=1) - 1, 0)
        last_m = self.onward_m[np.arange(len(last)), last][self.row]
        return np.where(last_m == 0, self.first_m, last_m)

    @property
    def stops(self) -> OneOrMany:
        """Its bends, counted in full stops: a right angle or more is one."""
        if self.onward_m is None:
            return 0.0
        legs_m = self.onward_m
        later = self.onward(_sharpness(legs_m[:, :-1], legs_m[:, 1:]))
        return _sharpness(self.first_m, legs_m[self.row, 0]) + later


class _Views(NamedTuple):
    """The corners that may come next from each of some places, and how far they are."""

    seen_from_m: Array  # each place, or the nearest to it that is well clear of the walls
    corners: _Indices  # (places, most)
    distance_m: Array  # the same shape; infinite in the padding


@dataclass(frozen=True, eq=False)
class Stations:
    """What holds along a route, at even steps."""

    _ways: Ways
    _route: Route

    @cached_property
    def _progress_m(self) -> Array:
        count = min(int(self._route.length_m / _STATION_STEP_M) + 2, _MOST_STATIONS)
        return np.linspace(0, self._route.length_m, count)

    @cached_property
    def _room_m(self) -> Array:
        return self._ways.airspace.meeting_room_m(self._route.point_at(self._progress_m))

    @cached_property
    def least_room_m(self) -> float:
        return float(self._room_m.min())

    @cached_property
    def views(self) -> _Views:
        places_m = self._route.point_at(self._progress_m[::_STATIONS_FOR_EACH_VIEW])
        return self._ways.views_from(as_complexes(places_m))

    def view_at(self, progress_m: Array) -> _Indices:
        nearest = progress_m / (_STATIONS_FOR_EACH_VIEW * self._progress_m[1]) + 0.5
        return np.minimum(nearest.astype(np.intp), len(self.views.corners) - 1)

    def shortfall_m(self, from_m: Array, to_m: Array, needed_m: float) -> Array:
        """Zero if a stretch has this much room throughout; otherwise, roughly how much it lacks."""
        lacking_m = np.maximum(needed_m - self._room_m, 0.0)
        sums_m = np.concatenate(([0.0], np.cumsum(lacking_m)))
        last, step_m = len(lacking_m) - 1, self._progress_m[1]
        first = np.clip((from_m / step_m).astype(np.intp), 0, last)
        after = np.clip(np.ceil(to_m / step_m).astype(np.intp), first, last) + 1
        mean_m = (sums_m[after] - sums_m[first]) / (after - first)
        # At least a step, or a search would settle on a stretch that lacks a few centimetres.
        return mean_m + step_m * (mean_m > 0)


class Ways:
    def __init__(self, airspace: Airspace) -> None:
        self.airspace = airspace
        self.are_straight = airspace.roomy is None
        self._stations: dict[Route, Stations] = {}
        self._views: dict[complex, _Views] = {}
        self._to_sites: dict[
            tuple[tuple[Route, ...], complex], tuple[OneOrMany, list[_Indices]]
        ] = {}
        self._chains: dict[tuple[int, int], list[int]] = {}

    def work_out(self) -> None:
        """Does now what would otherwise stall the first bent way, perhaps in flight."""
        if not self.are_straight and self.corners_m.size:
            _ = self._graph

    def along(self, route: Route) -> Stations:
        if route not in self._stations:
            self._stations[route] = Stations(self, route)
        return self._stations[route]

    def between(self, start_m: complex, goal_m: complex) -> Way:
        if self.are_straight:
            return Way(goal_m - start_m)
        here = self._view_from(start_m)
        (corners_m,), _ = self._bends_m(here, np.zeros(1, dtype=np.intp), goal_m)
        legs_m = np.diff((start_m, *corners_m, goal_m))
        return Way(complex(legs_m[0]), legs_m[None, 1:] if corners_m else None)

    def from_road(
        self, routes: Sequence[Route], progress_m: Array, start_m: OneOrMany, goal_m: complex
    ) -> Way:
        """From many places, each near this progress along the route of its first axis."""
        if self.are_straight:
            return Way(goal_m - start_m)
        bends_m: list[list[complex]] = []
        row = np.empty(progress_m.shape, dtype=np.intp)
        for index, route in enumerate(routes):
            stations = self.along(route)
            views, each = np.unique(stations.view_at(progress_m[index]), return_inverse=True)
            its_bends_m, its_rows = self._bends_m(stations.views, views, goal_m)
            row[index] = len(bends_m) + its_rows[each.ravel()].reshape(row.shape[1:])
            bends_m += its_bends_m
        return _many_ways(start_m, _stops_m(bends_m, goal_m), row)

    def to_site(
        self, routes: Sequence[Route], progress_m: Array, start_m: OneOrMany, site_m: complex
    ) -> Way:
        """As `from_road`, for a goal that is asked for again and again."""
        if self.are_straight:
            return Way(site_m - start_m)
        stops_m, rows = _recalled(self._to_sites, (tuple(routes), site_m), self._all_ways_to)
        each = zip(routes, rows, progress_m, strict=True)
        row = np.array([its[self.along(route).view_at(at_m)] for route, its, at_m in each])
        return _many_ways(start_m, stops_m, row)

    def from_places(self, start_m: OneOrMany, goal_m: complex) -> Way:
        """From a list of places anywhere. It is slower than from a road."""
        if self.are_straight:
            return Way(goal_m - start_m)
        bends_m, row = self._bends_m(self.views_from(start_m), np.arange(len(start_m)), goal_m)
        return _many_ways(start_m, _stops_m(bends_m, goal_m), row)

    @cached_property
    def corners_m(self) -> OneOrMany:
        """Three rows: each jutting corner, the one before it and the one after."""
        each_ring_m = [as_complexes(ring_m[:-1]) for ring_m in rings_m(self.airspace.roomy)]
        every_m = np.hstack([[each, np.roll(each, 1), np.roll(each, -1)] for each in each_ring_m])
        here_m, before_m, after_m = every_m
        return every_m[:, _cross(here_m - before_m, after_m - here_m) < 0]

    def views_from(self, places_m: OneOrMany) -> _Views:
        xy_m = np.ascontiguousarray(paired(places_m.real, places_m.imag))
        hidden = ~shapely.contains_xy(self._open, *xy_m.T)
        if hidden.any():
            escapes = shapely.shortest_line(self._well_open, shapely.points(xy_m[hidden]))
            xy_m[hidden] = shapely.get_coordinates(escapes)[::2]
        # From close to a wall, the corner to make for need not be one that the way would graze.
        is_close = ~shapely.contains_xy(self._far_from_walls, *xy_m.T)
        place, corner = np.nonzero(self._grazes(places_m) | is_close[:, None])
        is_seen = self._sees(xy_m[place], self._corners_xy_m[corner])
        place, corner = place[is_seen], corner[is_seen]
        column = np.arange(len(place)) - np.searchsorted(place, place)
        corners = np.zeros((len(xy_m), column.max(initial=0) + 1), dtype=np.intp)
        distance_m = np.full(corners.shape, np.inf)
        corners[place, column] = corner
        distance_m[place, column] = abs(self.corners_m[0, corner] - places_m[place])
        return _Views(xy_m, corners, distance_m)

    def _view_from(self, place_m: complex) -> _Views:
        return _recalled(self._views, place_m, lambda each_m: self.views_from(np.array([each_m])))

    def _all_ways_to(
        self, routes_and_goal: tuple[tuple[Route, ...], complex]
    ) -> tuple[OneOrMany, list[_Indices]]:
        """The different lists of stops, and for each route, which of them each view takes."""
        routes, goal_m = routes_and_goal
        bends_m: list[list[complex]] = []
        rows = []
        for views in (self.along(route).views for route in routes):
            its_bends_m, its_rows = self._bends_m(views, np.arange(len(views.corners)), goal_m)
            rows.append(len(bends_m) + its_rows)
            bends_m += its_bends_m
        return _stops_m(bends_m, goal_m), rows

    def _bends_m(
        self, views: _Views, which: _Indices, goal_m: complex
    ) -> tuple[list[list[complex]], _Indices]:
        """The different lists of corners on the ways to the goal, and which each view takes."""
        goal, starts_m = self._view_from(goal_m), views.seen_from_m[which]
        is_straight = self._sees(starts_m, np.broadcast_to(goal.seen_from_m, starts_m.shape))
        if is_straight.all() or not self.corners_m.size:
            return [[]], np.zeros(len(which), dtype=np.intp)
        by_last_m = self._graph[0][:, goal.corners[0]] + goal.distance_m[0]
        corners = views.corners[which]
        best = (views.distance_m[which] + by_last_m.min(axis=1)[corners]).argmin(axis=1)
        first = np.where(is_straight, -1, corners[np.arange(len(which)), best])
        firsts, rows = np.unique(first, return_inverse=True)
        lasts = goal.corners[0, by_last_m[firsts].argmin(axis=1)]
        pairs = zip(firsts.tolist(), lasts.tolist(), strict=True)
        return [self.corners_m[0, self._chain(*pair)].tolist() for pair in pairs], rows

    def _chain(self, first: int, last: int) -> list[int]:
        if first < 0:
            return []
        if (first, last) not in self._chains:
            chain = [first]
            while (following := int(self._graph[1][last, chain[-1]])) >= 0:
                chain.append(following)
            self._chains[first, last] = chain
        return self._chains[first, last]

    @cached_property
    def _graph(self) -> tuple[Array, Any]:
        """Between each two corners: the length of the way, and the last corner before its end."""
        from scipy.sparse.csgraph import shortest_path  # slow to load, and few missions need it

        corners_m, xy_m = self.corners_m[0], self._corners_xy_m
        grazes = self._grazes(corners_m)
        one, other = np.nonzero(np.triu(grazes | grazes.T, k=1))
        is_seen = self._sees(xy_m[one], xy_m[other])
        one, other = one[is_seen], other[is_seen]
        legs_m = np.zeros(grazes.shape)
        legs_m[one, other] = abs(corners_m[one] - corners_m[other])
        return shortest_path(legs_m, directed=False, return_predecessors=True)

    @cached_property
    def _corners_xy_m(self) -> Array:
        return paired(self.corners_m[0].real, self.corners_m[0].imag)

    @cached_property
    def _open(self) -> Any:
        return self._widened(_CUT_SHARE)

    @cached_property
    def _well_open(self) -> Any:
        return self._widened(0.9 * _CUT_SHARE)

    @cached_property
    def _far_from_walls(self) -> Any:
        return self._widened(-_CUT_SHARE)

    def _widened(self, margin_share: float) -> Any:
        by_m = margin_share * self.airspace.margin_m
        shape = shapely.buffer(self.airspace.roomy, by_m, join_style="mitre", mitre_limit=1.2)
        shapely.prepare(shape)
        return shape

    def _sees(self, starts_m: Array, ends_m: Array) -> NDArray[np.bool_]:
        lines = shapely.linestrings(np.stack((starts_m, ends_m), axis=1))
        return shapely.contains_properly(self._open, lines) | (starts_m == ends_m).all(axis=1)

    def _grazes(self, places_m: OneOrMany) -> NDArray[np.bool_]:
        """Whether the line from each place (row) to each corner passes on by it."""
        here_m, before_m, after_m = self.corners_m
        line_m = here_m - places_m[:, None]
        return _cross(line_m, before_m - here_m) * _cross(line_m, after_m - here_m) >= -1e-6


def _recalled(memory: dict[_Key, _Value], key: _Key, work_out: Callable[[_Key], _Value]) -> _Value:
    """Only those most lately asked for are kept."""
    memory[key] = value = memory.pop(key, None) or work_out(key)
    if len(memory) > _REMEMBERED:
        del memory[next(iter(memory))]
    return value


def _stops_m(bends_m: list[list[complex]], goal_m: complex) -> OneOrMany:
    """A row for each list of bends, padded with the goal."""
    most = max(map(len, bends_m))
    return np.array([[*each, *[goal_m] * (most + 1 - len(each))] for each in bends_m])


def _many_ways(start_m: OneOrMany, stops_m: OneOrMany, row: _Indices) -> Way:
    if stops_m.shape[1] == 1:
        return Way(stops_m[0, 0] - start_m)
    return Way(stops_m[row, 0] - start_m, np.diff(stops_m), row)


def _cross(first: OneOrMany, second: OneOrMany) -> OneOrMany:
    return first.real * second.imag - first.imag * second.real


def _sharpness(before_m: OneOrMany, after_m: OneOrMany) -> OneOrMany:
    """From 0 for no bend, or no leg, to 1 for a right angle or more."""
    turn = after_m * np.conjugate(before_m) + 1e-12
    return np.minimum(abs(np.angle(turn)) / (np.pi / 2), 1.0) ** 1.3
