"""Turns the fixes that a reader found into a drive, and counts what has to go."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.tracks.fixes import NO_FIX, Fixes, Mask, Reading
from rendezvous_planner.formats.tracks.motion import jumps, spikes
from rendezvous_planner.formats.tracks.ordering import REPEATED, in_time_order, with_distinct_times

_HELD = "position held between the receiver's updates"
LOSSLESS = (REPEATED, _HELD)  # reasons to drop a fix that take nothing from the drive

_JUMP = "impossible jump"
_STRAY_FIXES = 10
_DAY_S = 86_400.0
_UNSET_S = 5 * 365 * _DAY_S  # A clock starts in 1970, 1980 or 2000.
_SLOWEST_RECEIVER_S = 1.5


def clean(fixes: Fixes, reading: Reading) -> tuple[Fixes, float]:
    """The drive, and what must be added to its times to give the file's own."""
    fixes = _with_clock_set(_usable(fixes, reading), reading)
    # Rounded, since a float holds an epoch time only to a fraction of a microsecond.
    middle_s = float(np.floor(np.median(fixes.time_s))) if len(fixes) else 0.0
    fixes = replace(fixes, time_s=np.round(fixes.time_s - middle_s, 5))
    for step in (in_time_order, with_distinct_times, _without_held, _without_strays):
        if len(fixes) >= 2:
            fixes = step(fixes, reading)
    if len(fixes) < 2:
        raise InputError(reading.path, _too_few(len(fixes), reading))
    return fixes, middle_s


def _too_few(count: int, reading: Reading) -> str:
    reasons = ", ".join(f"{reason}: {number}" for reason, number in reading.dropped.most_common())
    dropped = f" (dropped for {reasons})" if reasons else ""
    return f"has {count or 'no'} usable fix, and a track needs two{dropped}"


def _usable(fixes: Fixes, reading: Reading) -> Fixes:
    fixes = fixes.without(
        ~(np.isfinite(fixes.lat_deg) & np.isfinite(fixes.lon_deg)), "no readable position", reading
    )
    fixes = fixes.without((fixes.lat_deg == 0) & (fixes.lon_deg == 0), NO_FIX, reading)
    outside = (np.abs(fixes.lat_deg) > 90) | (np.abs(fixes.lon_deg) > 360)
    if 2 * outside.sum() > len(fixes):
        lat, lon = fixes.lat_deg[outside][0], fixes.lon_deg[outside][0]
        advice = ": they look swapped" if abs(lat) <= 180 and abs(lon) <= 90 else ""
        raise InputError(reading.path, f"latitude {lat:g}, longitude {lon:g} is no place{advice}")
    fixes = fixes.without(outside, "position out of range", reading)
    fixes = fixes.without(~np.isfinite(fixes.time_s), "no readable time", reading)
    lon_deg = np.where(
        np.abs(fixes.lon_deg) > 180, (fixes.lon_deg + 180) % 360 - 180, fixes.lon_deg
    )
    return replace(fixes, lon_deg=lon_deg)


def _with_clock_set(fixes: Fixes, reading: Reading) -> Fixes:
    """Of stamps that lie years apart, keeps the latest that are more than a few wild ones."""
    time_s = np.sort(fixes.time_s)
    for first in np.flatnonzero(np.diff(time_s) > _UNSET_S)[::-1] + 1:
        if len(time_s) - first > min(_STRAY_FIXES, first):
            is_unset = fixes.time_s < time_s[first]
            # A logger that starts in the year 80 may be read as starting in 2080.
            is_ahead = not is_unset[0] and is_unset.mean() > 0.5 and _runs_forwards(fixes)
            return fixes.without(is_unset ^ is_ahead, "clock not yet set", reading)
    return fixes


def _runs_forwards(fixes: Fixes) -> bool:
    return bool(np.median(np.diff(fixes.time_s)) >= 0)


def _without_held(fixes: Fixes, reading: Reading) -> Fixes:
    """A logger that outruns its receiver repeats each fix: the car would seem to move in hops."""
    steps_m = fixes.steps_m()
    changes = np.flatnonzero(steps_m > 0) + 1
    if len(changes) < 10:
        return fixes
    hops_m, holds_s = steps_m[changes[1:] - 1], np.diff(fixes.time_s[changes])
    period_s = np.median(holds_s)
    is_held = np.mean(np.diff(changes) > 1) > 0.5 and period_s <= _SLOWEST_RECEIVER_S
    if not is_held or np.median(hops_m) < 0.1:
        return fixes
    keep = np.zeros(len(fixes), dtype=bool)
    keep[0] = keep[changes] = True
    # A real stop keeps its length: it ends one period before the next fix, or with the file.
    ends_s = np.append(fixes.time_s[changes] - period_s, fixes.time_s[-1])
    is_stop = ends_s - fixes.time_s[keep] > 2 * period_s
    keep[np.searchsorted(fixes.time_s, ends_s[is_stop], side="right") - 1] = True
    return fixes.without(~keep, _HELD, reading)


def _without_strays(fixes: Fixes, reading: Reading) -> Fixes:
    """Drops the few fixes that are cut off from the rest by impossible steps, or by days."""
    is_jump = jumps(fixes)
    _refuse_if_many(is_jump, fixes, reading)
    if is_jump.any():
        fixes = fixes.without(_strays(fixes, is_jump, _is_jump), _JUMP, reading)
    if len(fixes) > 2:
        is_spike = spikes(fixes)
        _refuse_if_many(is_spike[1:], fixes, reading)
        fixes = fixes.without(is_spike, _JUMP, reading)
    pauses = np.diff(fixes.time_s) > _DAY_S
    if pauses.any():
        fixes = fixes.without(_strays(fixes, pauses, _is_pause), "time days from the rest", reading)
    return fixes


def _refuse_if_many(is_impossible: Mask, fixes: Fixes, reading: Reading) -> None:
    if np.count_nonzero(is_impossible) > max(2, 0.25 * len(is_impossible)) or is_impossible.all():
        speed_mps = np.median((fixes.steps_m() / np.diff(fixes.time_s))[is_impossible])
        cause = "the times or positions are in another unit, or it mixes several vehicles"
        raise reading.not_one_drive(f"leaps at {speed_mps:,.0f} m/s: {cause}")


def _is_jump(pair: Fixes) -> bool:
    return bool(jumps(pair)[0])


def _is_pause(pair: Fixes) -> bool:
    return bool(abs(pair.time_s[1] - pair.time_s[0]) > _DAY_S)


def _strays(fixes: Fixes, breaks: Mask, is_break: Callable[[Fixes], bool]) -> Mask:
    """Works outwards from the longest piece, so that good fixes between two strays are kept."""
    pieces = np.split(np.arange(len(fixes)), np.flatnonzero(breaks) + 1)
    longest = int(np.argmax([len(piece) for piece in pieces]))
    few = min(_STRAY_FIXES, len(pieces[longest]) // 2)
    strays = np.zeros(len(fixes), dtype=bool)
    for outwards in (pieces[longest:], [piece[::-1] for piece in pieces[longest::-1]]):
        last_kept = outwards[0][-1]
        for piece in outwards[1:]:
            if len(piece) <= few and is_break(fixes[np.array([last_kept, piece[0]])]):
                strays[piece] = True
            else:
                last_kept = piece[-1]
    return strays
