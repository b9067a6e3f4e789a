"""Which routes are still open to the driver, how far along each the car is, and its condition."""

from __future__ import annotations

import math
from collections.abc import Sequence
from operator import attrgetter

from rendezvous_planner.autonomy.driver.car_filter import CarFilter
from rendezvous_planner.autonomy.driver.matching import Match, Matcher
from rendezvous_planner.autonomy.driver.values import Condition
from rendezvous_planner.world.route import Route
from rendezvous_planner.world.vectors import dot

_FIT_M = 8.0  # spread of a car about its own route, once the steady offset is taken out
_PASSED_UP_M = 20.0  # a route that fits this much worse than the best is closed
_ACROSS_M = 6.0  # driving at right angles to a route adds this to its misfit
_DOUBT_S = 0.15  # so it takes two fixes at least, at any rate
_REJOIN_M = 40.0  # driven along a closed route before it reopens; longer than any crossing
_RECOVER_M = 10.0  # the same, when no other route fits
_OFFSET_MEMORY_M = 80.0
_WINDOW_M = 30.0
_SEARCH_STEP_M = 8.0
_TURNED_M = 25.0
_APPROACH_M = 300.0  # how far before a route's start the car may first be seen
_END_M = 1.0
_ALIGNED = math.cos(math.radians(35))
_LIKELIHOOD, _MISFIT, _AT_END, _IS_BEHIND = map(
    attrgetter, ("likelihood", "misfit_m", "at_end", "is_behind")
)


class Hypothesis:
    """That the driver is following one route."""

    def __init__(self, index: int, route: Route, prior: float) -> None:
        self.index, self.route, self.prior = index, route, prior
        self.matcher = Matcher(route)
        self.is_open = False
        self.misfit_m = 0.0
        self.furthest_m = 0.0
        self.doubted_since_s = math.inf
        self.searched_at_m = -math.inf  # by the odometer, as is the next
        self.fitting_since_m = math.inf
        self.move_to(Match(0.0, 0j, 0j), approaching=False)

    @property
    def likelihood(self) -> float:
        return self.prior * math.exp(-0.5 * min(self.misfit_m / _FIT_M, 6.0) ** 2)

    def move_to(self, match: Match, approaching: bool) -> None:
        self.match, self.approaching = match, approaching  # not yet at the route's start
        self.progress_m = -abs(match.offset_m) if approaching else match.progress_m
        self.at_end = self.progress_m >= self.matcher.length_m - _END_M
        if self.progress_m > self.furthest_m:
            self.furthest_m = self.progress_m
        self.is_behind = self.progress_m < self.furthest_m - _TURNED_M

    def open_at(self, match: Match, approaching: bool = False) -> None:
        self.is_open, self.furthest_m = True, -math.inf
        self.move_to(match, approaching)
        self.misfit_m = 0.0
        self.doubted_since_s = self.fitting_since_m = math.inf


class RouteTracker:
    def __init__(self, routes: Sequence[Route], priors: Sequence[float], corridor_m: float) -> None:
        self.condition = Condition.UNSEEN  # never STOPPED: that is a matter of time, not of place
        self.open: list[Hypothesis] = []
        self._all = [Hypothesis(i, route, priors[i]) for i, route in enumerate(routes)]
        self._corridor_m = corridor_m
        self._offset_m = 0j  # the lane, and the error of map and receiver
        self._position_m = 0j
        self._odometer_m = 0.0

    @property
    def best(self) -> Hypothesis:
        return max(self.open, key=_LIKELIHOOD) if len(self.open) > 1 else self.open[0]

    def progress_on(self, index: int, car: CarFilter) -> float:
        each = self._all[index]
        if each.is_open:
            return each.progress_m
        return each.matcher.anywhere(car.position_m, car.heading).progress_m

    def locate(self, car: CarFilter) -> None:
        """Start afresh, from wherever the car is."""
        self._position_m, self._offset_m = car.position_m, 0j
        heading = car.heading
        matches = [each.matcher.anywhere(car.position_m, heading) for each in self._all]
        nearest_m = min(abs(match.offset_m) for match in matches)
        for each, match in zip(self._all, matches, strict=True):
            distance_m = abs(match.offset_m)
            before = match.progress_m == 0 and distance_m <= _APPROACH_M
            each.is_open = False
            if distance_m <= nearest_m + _PASSED_UP_M and (
                before or distance_m <= self._corridor_m
            ):
                each.open_at(match, approaching=before)
        self.open = [each for each in self._all if each.is_open]
        self.condition = self._condition(Condition.OFF_ROUTE)

    def update(self, car: CarFilter) -> None:
        heading = car.heading
        step_m = abs(car.position_m - self._position_m)
        self._position_m = car.position_m
        driven_m = step_m if heading else 0.0
        self._odometer_m += driven_m
        for each in self.open:
            self._advance(each, heading, step_m)
        was_at_end = bool(self.open) and all(map(_AT_END, self.open))
        self._close_passed_up(car.time_s)
        if heading:
            self._search(heading)
        self._close_behind()
        self.open = [each for each in self._all if each.is_open]
        self._learn_offset(heading, driven_m)
        gone = was_at_end or self.condition is Condition.ARRIVED
        self.condition = self._condition(Condition.ARRIVED if gone else Condition.OFF_ROUTE)

    def _advance(self, each: Hypothesis, heading: complex, step_m: float) -> None:
        last_m, reach_m = each.match.progress_m, _WINDOW_M + 2 * step_m
        match = each.matcher.near(
            self._position_m - self._offset_m, heading, last_m - reach_m, last_m + reach_m
        )
        each.misfit_m = abs(match.offset_m)
        joins_m = 0 if each.misfit_m <= self._corridor_m else self._corridor_m
        each.move_to(match, each.approaching and not match.progress_m > joins_m)
        if heading and not each.approaching:
            each.misfit_m += _ACROSS_M * min(1 - match.alignment(heading), 1.0)

    def _close_passed_up(self, time_s: float) -> None:
        least_m = min(map(_MISFIT, self.open), default=0.0)
        for each in self.open:
            each.misfit_m -= least_m
            limit_m = _APPROACH_M if each.approaching else self._corridor_m
            outside = abs(each.match.offset_m + self._offset_m) > limit_m
            if outside or each.misfit_m > _PASSED_UP_M:
                each.doubted_since_s = min(each.doubted_since_s, time_s)
                each.is_open = time_s - each.doubted_since_s < _DOUBT_S
            else:
                each.doubted_since_s = math.inf

    def _close_behind(self) -> None:
        """The car is going back along these. Unless it goes forward on another, it has turned."""
        is_any_behind = any(map(_IS_BEHIND, self.open))
        if is_any_behind and any(each.is_open and not each.is_behind for each in self._all):
            for each in self.open:
                each.is_open = each.is_open and not each.is_behind

    def _search(self, heading: complex) -> None:
        """Reopens the routes along which the car has been driving for some way."""
        following = [each for each in self.open if each.is_open and not each.is_behind]
        if len(following) == len(self._all):
            return
        limit_m, needed_m = 0.8 * self._corridor_m, _RECOVER_M
        if following:
            nearest_m = min(abs(each.match.offset_m) for each in following)
            limit_m = min(limit_m, nearest_m + _FIT_M)
            needed_m = _REJOIN_M if nearest_m < 2 * _FIT_M else _RECOVER_M
        for each in self._all:
            if each in following or self._odometer_m < each.searched_at_m + _SEARCH_STEP_M:
                continue
            match = each.matcher.anywhere(self._position_m - self._offset_m, heading)
            # A route that is far off cannot fit until the car has covered the gap.
            gap_m = abs(match.offset_m) - (self._corridor_m if following else _APPROACH_M)
            each.searched_at_m = self._odometer_m + max(gap_m, 0.0)
            approaching = not following and _is_approaching(match, heading)
            inside = 0 < match.progress_m < each.matcher.length_m - _END_M
            along = (
                inside and abs(match.offset_m) <= limit_m and match.alignment(heading) > _ALIGNED
            )
            if along or approaching:
                each.fitting_since_m = min(each.fitting_since_m, self._odometer_m)
                if self._odometer_m - each.fitting_since_m >= needed_m:
                    each.open_at(match, approaching)
            else:
                each.fitting_since_m = math.inf

    def _learn_offset(self, heading: complex, driven_m: float) -> None:
        if not self.open:
            self._offset_m = 0j
            return
        best = min(self.open, key=_MISFIT)
        if not (best.approaching or best.at_end) and best.match.alignment(heading) > _ALIGNED:
            # Only the part across the road can be seen; the part along it fades.
            direction = best.match.direction
            along_m = dot(self._offset_m, direction) * direction
            share = min(driven_m / _OFFSET_MEMORY_M, 0.25)
            self._offset_m += share * (best.match.offset_m - along_m)

    def _condition(self, if_none_open: Condition) -> Condition:
        if not self.open:
            return if_none_open
        if all(map(_AT_END, self.open)):
            return Condition.ARRIVED
        if all(map(_IS_BEHIND, self.open)):
            return Condition.TURNED_ROUND
        return Condition.ON_ROUTE


def _is_approaching(match: Match, heading: complex) -> bool:
    closing_m = -dot(match.offset_m, heading)
    distance_m = abs(match.offset_m)
    return match.progress_m == 0 and distance_m <= _APPROACH_M and closing_m > _ALIGNED * distance_m
