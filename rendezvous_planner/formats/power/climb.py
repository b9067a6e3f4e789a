"""Finds the rate of climb in a table, from its heights and times."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.tables.numbers import number_and_unit, numbers
from rendezvous_planner.formats.tracks.fixes import Reading
from rendezvous_planner.formats.tracks.numeric_times import named_unit, running_seconds
from rendezvous_planner.formats.tracks.stamps import looks_like_stamp, read_stamps
from rendezvous_planner.world.settings.tracks import TrackSettings
from rendezvous_planner.world.vectors import Array

_OVER_S = 2.0
_STEP_S = (1e-3, 5.0)
_LONGEST_S = 3 * 3600
_FASTEST_MPS = 30.0


def seconds(cells: list[str], name: str, path: Path, warnings: list[str]) -> Array:
    """NaN where a time is not understood."""
    middle = cells[len(cells) // 2]
    if looks_like_stamp(middle):
        try:
            return read_stamps(cells, Reading(path, TrackSettings()))
        except InputError:
            return np.full(len(cells), np.nan)
    values = numbers(cells)
    if unit := named_unit(f"{name} {number_and_unit(middle)[1]}", values):
        return running_seconds(values, unit)
    step = _usual_step(values)
    for guess, scale in (("s", 1.0), ("ms", 1e-3), ("us", 1e-6), ("ns", 1e-9)):
        # Rows 5 ms apart, taken for 5 s, would make a flight of days with no climb in it.
        if step * scale <= np.clip(_LONGEST_S / len(values), 1.0, _STEP_S[1]):
            if guess != "s":
                warnings.append(f'column "{name}" is taken to be in {guess}, by its steps')
            return values * scale
    return values


def climb_mps(height_m: Array, time_s: Array) -> Array | None:
    """None if these cannot show it: too sparse, never changing, or in some other unit."""
    step_s, is_known = _usual_step(time_s), np.isfinite(height_m + time_s)
    if not _STEP_S[0] <= step_s <= _STEP_S[1] or is_known.sum() < 2:
        return None
    # A log of several sensors has a height in only some rows, and a coarse clock repeats itself.
    rows = np.flatnonzero(is_known)
    rows = rows[np.append(True, np.diff(time_s[rows]) != 0)]
    step_s = _usual_step(time_s[rows])
    if step_s > _STEP_S[1] or not np.ptp(height_m[rows]):
        return None
    reach, index = int(np.ceil(_OVER_S / 2 / step_s)), np.arange(len(rows))
    before, after = (rows[np.clip(index + k, 0, len(rows) - 1)] for k in (-reach, reach))
    span_s = np.maximum(np.abs(time_s[after] - time_s[before]), step_s)
    rates_mps = (height_m[after] - height_m[before]) / span_s
    if np.percentile(np.abs(rates_mps), 95) > _FASTEST_MPS:
        return None
    # Far from any height, the climb is not known.
    everywhere = np.arange(len(time_s))
    next_known = rows[np.minimum(rows.searchsorted(everywhere), len(rows) - 1)]
    is_near = np.abs(everywhere - next_known) <= 3 * np.median(np.diff(rows))
    return np.where(is_near, np.interp(everywhere, rows, rates_mps), np.nan)


def _usual_step(times: Array) -> float:
    steps = np.diff(times[np.isfinite(times)])
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else np.inf
