"""What is learned once, before a flight, from the history or the speed limits."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from rendezvous_planner.autonomy.driver.imagined import CRUISE_SHARE, imagine_drives, street_from
from rendezvous_planner.autonomy.driver.integral import timed_distance_m
from rendezvous_planner.autonomy.driver.library import Library, build_library
from rendezvous_planner.autonomy.driver.pace import Pace
from rendezvous_planner.autonomy.driver.passages import Passage, cell_times_s, passages_of
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.route import Route
from rendezvous_planner.world.settings.mission import TimedHistory
from rendezvous_planner.world.vectors import Array

_log = logging.getLogger(__name__)

_CELL_M = 10.0
_MAX_CELLS = 3000
_KEPT_DRIVES = 120  # at any one place, so that a forecast costs the same however long the history
_IMAGINED_COUNT = (32, 160)
_IMAGINED_BUDGET_M = 4e6  # of driving, over all routes
_IMAGINED_WORTH = 50.0  # in real drives, all together, where there is no real one
_HALVING_DRIVES = 5.0  # and with so many real ones, half of that
_BORROWED_WORTH = 5.0  # the same for other routes' drives, once a route has plenty of its own
_BORROWED_COUNT = 20
_SMOOTHING_CELLS = 15


@dataclass(frozen=True, eq=False)
class Traffic:
    """Independent of which forecast and process the settings choose. Indexed as the routes are."""

    priors: tuple[float, ...]
    drives_taken: tuple[float, ...]
    drives_unused: int  # those that follow no route
    libraries: tuple[Library, ...]
    timed: TimedHistory | None

    def usual_progress_m(
        self, route: int, from_m: float, elapsed_s: float, ahead_s: Array
    ) -> Array:
        """The forecast of history alone."""
        if self.timed:
            return from_m + timed_distance_m(self.timed, elapsed_s, ahead_s)
        return self.libraries[route].road.progress_after(from_m, ahead_s)


def learn_traffic(mission: Mission) -> Traffic:
    corridor_m = mission.settings.driver.corridor_m
    found = [
        [passages_of(track, route, corridor_m) for track in mission.earlier_drives]
        for route in mission.routes
    ]
    affordable = int(_IMAGINED_BUDGET_M / sum(route.length_m for route in mission.routes))
    libraries = tuple(
        _learn_route(
            route, [p for drive in drives for p in drive], mission.timed_history, affordable
        )
        for route, drives in zip(mission.routes, found, strict=True)
    )
    covered_m = np.array([[sum(p.length_m for p in drive) for drive in each] for each in found])
    weights = np.array([route.weight for route in mission.routes])
    taken = _drives_taken(covered_m, corridor_m)
    priors = weights * (1 + taken)
    priors /= priors.sum()
    drives = zip(mission.earlier_drives, covered_m.sum(axis=0), strict=True)
    unused = [track.name for track, length_m in drives if not length_m]
    if unused:
        _log.warning(
            "%d earlier drive(s), such as %s, follow no route far in its direction, so are unused",
            len(unused),
            unused[0],
        )
    return Traffic(
        tuple(priors.tolist()), tuple(taken.tolist()), len(unused), libraries, mission.timed_history
    )


def _drives_taken(covered_m: Array, corridor_m: float) -> Array:
    """How many drives took each route, given the metres of each route (row) that each covered."""
    fits = covered_m >= covered_m.max(axis=0) - corridor_m
    telling = fits[:, ~fits.all(axis=0)]
    return (telling / telling.sum(axis=0)).sum(axis=1)


def _learn_route(
    route: Route, passages: Sequence[Passage], timed: TimedHistory | None, affordable: int
) -> Library:
    grid_m = np.linspace(0, route.length_m, min(int(route.length_m / _CELL_M) + 2, _MAX_CELLS))
    real = _chosen(passages, grid_m)
    real_s, weights = cell_times_s(real, grid_m)

    limits_mps = route.speed_limits_mps[route.segment_at(grid_m)]
    if timed:
        limits_mps = np.full_like(grid_m, timed.mean_mps / CRUISE_SHARE)
    street = street_from(route, grid_m, limits_mps, real_s, weights)
    fewest, most = _IMAGINED_COUNT
    depth = weights.sum(axis=0)
    usual_depth = float(np.median(depth))
    count = max(min(int(most - 3 * usual_depth), affordable), fewest)
    worth = _IMAGINED_WORTH / (1 + usual_depth / _HALVING_DRIVES)
    imagined = imagine_drives(street, count, worth / count)
    road = _mean_road(grid_m, real_s, weights, cell_times_s(imagined, grid_m)[0])
    return build_library(real, imagined, road, depth + worth)


def _chosen(passages: Sequence[Passage], grid_m: Array) -> list[Passage]:
    """Where a car is going shapes how it drives a shared stretch, so a route prefers its own."""
    own = _latest([p for p in passages if not p.turns_off], grid_m, _KEPT_DRIVES)
    room = max(_KEPT_DRIVES - 2 * len(own), _BORROWED_COUNT)
    borrowed = _latest([p for p in passages if p.turns_off], grid_m, room)
    if not (own and borrowed):
        return own + borrowed
    worth = _BORROWED_WORTH * max(_BORROWED_COUNT / len(own), 1.0)
    return own + [replace(p, weight=min(worth / len(borrowed), 1.0)) for p in borrowed]


def _latest(passages: Sequence[Passage], grid_m: Array, limit: int) -> list[Passage]:
    """Drops each passage that covers nothing but what `limit` later ones do."""
    kept, depth = [], np.zeros(len(grid_m))
    for passage in reversed(passages):
        first, last = grid_m.searchsorted(passage.progress_m[[0, -1]])
        cells = depth[first : last + 1]
        if np.mean(cells < limit) > 0.1:
            cells += 1
            kept.append(passage)
    return kept


def _mean_road(grid_m: Array, real_s: Array, weights: Array, imagined_s: Array) -> Pace:
    def mean(real: Array, imagined: Array) -> Array:
        guess = uniform_filter1d(imagined.mean(axis=0), _SMOOTHING_CELLS)
        return ((real * weights).sum(axis=0) + guess) / (weights.sum(axis=0) + 1)

    cell_m = grid_m[1]
    return Pace(
        grid_m, mean(cell_m / real_s, cell_m / imagined_s), cell_m / mean(real_s, imagined_s)
    )
