"""What no car can do: the one test of a track that does not depend on how its file was written."""

from __future__ import annotations

import numpy as np

from rendezvous_planner.formats.geodesy import distances_m
from rendezvous_planner.formats.tracks.fixes import Fixes, Mask
from rendezvous_planner.world.vectors import Array

# A step longer than the slack plus this speed's worth is a jump.
_IMPOSSIBLE_MPS = 120.0
_SLACK_M = 150.0
_NOISE_M = 50.0  # the most by which a receiver with a view of the sky is out
_TURN_BACK_MPS2 = 4.0  # kept up through braking, turning round and driving off
_HARDEST_MPS2 = 10.0
_FASTEST_MPS = 85.0
JITTER_M = 5.0
_ZIGZAG_SHARE = 0.3


def jumps(fixes: Fixes) -> Mask:
    """For each step, whether it is far too long for its time."""
    return fixes.steps_m() > _SLACK_M + _IMPOSSIBLE_MPS * np.abs(np.diff(fixes.time_s))


def detours_m(fixes: Fixes) -> Array:
    """For each fix but the ends, how far the path goes out of its way for it."""
    lat, lon, steps_m = fixes.lat_deg, fixes.lon_deg, fixes.steps_m()
    return (steps_m[:-1] + steps_m[1:] - distances_m(lat[:-2], lon[:-2], lat[2:], lon[2:])) / 2


def spikes(fixes: Fixes) -> Mask:
    """The fixes to which no car could have gone out, and come back in time for the next."""
    steps_s = np.diff(fixes.time_s)
    reach_m = _NOISE_M + _TURN_BACK_MPS2 / 2 * steps_s[:-1] * steps_s[1:]
    found = np.concatenate(([False], detours_m(fixes) > reach_m, [False]))
    for index in np.flatnonzero(found):
        found[index] = not found[index - 1]  # A good fix between two spikes looks like a third.
    return found


def doubts(fixes: Fixes) -> list[str]:
    """What is still unlike a drive, where no single fix is to blame."""
    steps_m, steps_s = fixes.steps_m(), np.diff(fixes.time_s)
    is_wild = steps_m > JITTER_M + _FASTEST_MPS * steps_s
    # How far each fix lies from where a steady speed between its neighbours would put it.
    before_s, after_s = steps_s[:-1], steps_s[1:]
    lurch_m = np.abs(np.diff(steps_m / steps_s)) * before_s * after_s / (before_s + after_s)
    is_wild[1:] |= lurch_m > (_NOISE_M + _HARDEST_MPS2 * before_s * after_s) / 2
    found = []
    if is_wild.any():
        found.append(
            f"no car could have driven {is_wild.sum():,} of its steps, the first at"
            f" {fixes.time_s[is_wild.argmax()]:,.1f} s: some times or positions are wrong"
        )
    shorter_m = np.minimum(steps_m[:-1], steps_m[1:])
    turns = np.count_nonzero(detours_m(fixes) > np.maximum(_NOISE_M, shorter_m / 2))
    if turns > max(3, _ZIGZAG_SHARE * len(fixes)):
        found.append(f"it doubles back at {turns:,} fixes, as if it mixed several vehicles")
    return found
