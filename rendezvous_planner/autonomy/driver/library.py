"""Every second of every drive along a route: what the car had just done, and what it did next."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rendezvous_planner.autonomy.driver.habits import running_haste
from rendezvous_planner.autonomy.driver.motion import LAGS_S, SLOW_MPS
from rendezvous_planner.autonomy.driver.pace import Pace
from rendezvous_planner.autonomy.driver.passages import Passage
from rendezvous_planner.world.vectors import Array

# The traits of a moment. The mean speeds over LAGS_S follow these.
PROGRESS, SLOW, HASTE, SPEED = range(4)

_LONGEST_SLOW_S = 45.0
_RUN_OUT_S = 60  # a path goes on past the route's end, so that it can be shifted back
_NEAR_END_M = 60.0
_USUAL_LEVELS = (0.07, 0.93)


@dataclass(frozen=True, eq=False)
class Library:
    """A moment is one second of one drive. The moments lie drive after drive, in order of time."""

    road: Pace
    paths_m: NDArray[np.float32]  # each drive's progress every second, carried on to the end
    usual_haste: tuple[float, float]  # the range that most moments lie in
    depth: Array  # for each cell, the weight of the drives that cover it
    firsts: NDArray[np.int32]  # each drive's (column) first moment in or after each cell (row)
    traits: NDArray[np.float32]  # this and the rest: a row for each moment
    weights: NDArray[np.float32]
    imagined: NDArray[np.bool_]
    places: NDArray[np.int32]  # in `paths_m`
    seconds_left: NDArray[np.float32]  # of its path

    def moments_near(self, progress_m: float, within_m: float) -> NDArray[np.intp]:
        cell_m, last = float(self.road.grid_m[1]), len(self.firsts) - 1
        first = self.firsts[max(int((progress_m - within_m) / cell_m), 0)]
        counts = self.firsts[min(int((progress_m + within_m) / cell_m) + 1, last)] - first
        totals = counts.cumsum()
        return (first - totals + counts).repeat(counts) + np.arange(totals[-1])


def traits_of(
    progress_m: ArrayLike,
    slow_s: ArrayLike,
    haste: ArrayLike,
    speed_mps: ArrayLike,
    mean_speeds_mps: Array,
) -> NDArray[np.float32]:
    """Of one moment, or of many."""
    slow_s = np.minimum(slow_s, _LONGEST_SLOW_S)
    return np.array((progress_m, slow_s, haste, speed_mps, *mean_speeds_mps), dtype=np.float32)


def build_library(
    real: Sequence[Passage], imagined: Sequence[Passage], road: Pace, depth: Array
) -> Library:
    # In order of pace, so that evenly spaced draws take in quick and slow drives alike.
    passages = [*sorted(real, key=_mean_speed_mps), *sorted(imagined, key=_mean_speed_mps)]
    traits = [_traits_along(passage, road) for passage in passages]
    paths_m = _completed(passages, traits, len(real), road)
    counts = np.array([each.shape[1] for each in traits])
    sizes = np.array([len(path_m) for path_m in paths_m])
    firsts = np.array([each[PROGRESS].searchsorted(road.grid_m) for each in traits]).T
    drive = np.arange(len(passages)).repeat(counts)
    second = np.concatenate([np.arange(count) for count in counts])
    by_moment = np.ascontiguousarray(np.concatenate(traits, axis=1).T)
    least_haste, most_haste = np.quantile(by_moment[:, HASTE], _USUAL_LEVELS).tolist()
    return Library(
        road=road,
        paths_m=np.concatenate(paths_m).astype(np.float32),
        usual_haste=(least_haste, most_haste),
        depth=depth,
        firsts=np.ascontiguousarray(firsts + counts.cumsum() - counts, dtype=np.int32),
        traits=by_moment,
        weights=np.array([passage.weight for passage in passages], dtype=np.float32)[drive],
        imagined=drive >= len(real),
        places=((sizes.cumsum() - sizes)[drive] + second).astype(np.int32),
        seconds_left=(sizes[drive] - 2 - second).astype(np.float32),
    )


def _mean_speed_mps(passage: Passage) -> float:
    return passage.length_m / float(passage.time_s[-1] - passage.time_s[0])


def _traits_along(passage: Passage, road: Pace) -> NDArray[np.float32]:
    time_s = passage.time_s[0] + np.arange(0.0, passage.time_s[-1] - passage.time_s[0])
    progress_m = np.interp(time_s, passage.time_s, passage.progress_m)
    speeds_mps = np.diff(passage.progress_m) / np.diff(passage.time_s)
    speed_mps = speeds_mps[passage.time_s[1:-1].searchsorted(time_s, side="right")]
    second = np.arange(len(time_s))
    slow_s = second - np.maximum.accumulate(second * (speed_mps >= SLOW_MPS))
    unseen_m = road.progress_after(progress_m[0], np.arange(-LAGS_S[-1], 0.0))
    earlier_m = np.append(unseen_m, progress_m)[second + (LAGS_S[-1] - LAGS_S[:, None])]
    haste = running_haste(speed_mps, road.passing_mps[road.cell_at(progress_m)])
    return traits_of(
        progress_m, slow_s, haste, speed_mps, (progress_m - earlier_m) / LAGS_S[:, None]
    )


def _completed(
    passages: Sequence[Passage], traits: Sequence[NDArray[np.float32]], real: int, road: Pace
) -> list[Array]:
    """A drive that ends early goes on as one that went further: a real one, if there is any."""
    starts_m = np.array([each[PROGRESS, 0] for each in traits])
    ends_m = np.array([passage.progress_m[-1] for passage in passages])
    paths_m: dict[int, Array] = {}
    for index in np.argsort(-ends_m, kind="stable").tolist():
        own_m = traits[index][PROGRESS].astype(float)
        if ends_m[index] >= road.length_m - _NEAR_END_M:
            speed_mps = max(float(traits[index][SPEED, -1]), road.mean_speed_mps)
            rest_m = own_m[-1] + speed_mps * np.arange(1, _RUN_OUT_S + _NEAR_END_M / speed_mps)
        else:
            donors = np.flatnonzero(
                (starts_m <= own_m[-1]) & (ends_m > ends_m[index] + _NEAR_END_M)
            )
            donors = donors[donors < real] if donors[0] < real else donors
            donor_m = paths_m[int(donors[index * len(donors) // real])]
            joined = int(donor_m.searchsorted(own_m[-1]))
            rest_m = donor_m[joined + 1 :] + (own_m[-1] - donor_m[joined])
        paths_m[index] = np.append(own_m, rest_m)
    return [paths_m[index] for index in range(len(passages))]
