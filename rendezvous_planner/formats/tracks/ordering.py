"""Makes time rise strictly, where stamps run backwards or repeat."""

from __future__ import annotations

from bisect import bisect_right

import numpy as np

from rendezvous_planner.formats.tracks.fixes import Fixes, Mask, Reading
from rendezvous_planner.world.vectors import Array

REPEATED = "repeated time"

_FEW_BACKWARD = 0.2
_COARSEST_CLOCK_S = 1.001


def in_time_order(fixes: Fixes, reading: Reading) -> Fixes:
    steps_s = np.diff(fixes.time_s)
    if (steps_s >= 0).all():
        return fixes
    if np.count_nonzero(steps_s < 0) > 4 * np.count_nonzero(steps_s > 0):
        reading.how["order"] = "newest first"
        fixes = fixes[np.arange(len(fixes))[::-1]]
    rising = _longest_rising(fixes.time_s)
    if np.count_nonzero(~rising) <= max(2, _FEW_BACKWARD * len(fixes)):
        return fixes.without(~rising, "time runs backwards", reading)
    # Sorting rows that were shuffled shortens the path. Sorting two drives into one lengthens it.
    ordered = fixes[np.argsort(fixes.time_s, kind="stable")]
    if ordered.steps_m().sum() <= 1.01 * fixes.steps_m().sum():
        reading.how["order"] = "sorted by time"
        return ordered
    steps_s = np.diff(fixes.time_s)
    cause = f"time goes back by {-steps_s.min():,.6g} s: the clock was set, or a new drive starts"
    raise reading.not_one_drive(cause, f"fix {steps_s.argmin() + 2}")


def _longest_rising(time_s: Array) -> Mask:
    """The most fixes whose times never fall, so that one wild stamp costs one fix."""
    tails: list[float] = []
    ranks = []
    for time in time_s.tolist():
        rank = bisect_right(tails, time)
        tails[rank : rank + 1] = [time]
        ranks.append(rank)
    # Of the fixes that could fill a place, take the earliest: a later one is the backward stamp.
    keep = np.zeros(len(time_s), dtype=bool)
    chosen, next_s = len(time_s), np.inf
    wanted = len(tails) - 1
    for index in range(len(time_s) - 1, -1, -1):
        if ranks[index] == wanted + 1 and time_s[index] <= next_s:
            keep[chosen], keep[index], chosen = False, True, index
        elif ranks[index] == wanted:
            next_s = time_s[chosen] if chosen < len(time_s) else np.inf
            keep[index], chosen, wanted = True, index, wanted - 1
    return keep


def with_distinct_times(fixes: Fixes, reading: Reading) -> Fixes:
    """A receiver faster than its logger's clock gives real fixes that share a stamp."""
    steps_s = np.diff(fixes.time_s)
    repeats = steps_s == 0
    count = np.count_nonzero(repeats)
    if not count:
        return fixes
    moves = np.count_nonzero(repeats & (fixes.steps_m() > 0))
    if moves >= max(5, 0.01 * len(fixes)) and 2 * moves > count:
        tick_s = steps_s[~repeats].min() if count < len(steps_s) else np.inf
        if tick_s <= _COARSEST_CLOCK_S:
            reading.warnings.append(f"{count} fixes share a time, and are spread over {tick_s:g} s")
            return _spread(fixes, repeats, tick_s)
        if 2 * moves > len(fixes):
            cause = (
                f"{count + 1} of {len(fixes)} fixes share their time. A spreadsheet may"
                " have cut off the seconds: export them again, or name a column that has them"
            )
            raise reading.ambiguous(cause, "time_column", "NAME")
    return fixes.without(np.append(False, repeats), REPEATED, reading)


def _spread(fixes: Fixes, repeats: Mask, tick_s: float) -> Fixes:
    is_first = np.append(True, ~repeats)
    group = np.cumsum(is_first) - 1
    share = (np.arange(len(fixes)) - np.flatnonzero(is_first)[group]) / np.bincount(group)[group]
    return Fixes(fixes.time_s + share * tick_s, fixes.lat_deg, fixes.lon_deg)
