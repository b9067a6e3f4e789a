"""Reads NMEA 0183 from any talker, whatever else is on each sentence's line."""

from __future__ import annotations

import math
import re
from array import array
from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache
from itertools import compress

import numpy as np

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.limits import MAX_ROWS
from rendezvous_planner.formats.tracks.angles import from_degrees_and_minutes
from rendezvous_planner.formats.tracks.fixes import NO_FIX, Fixes, Reading
from rendezvous_planner.formats.tracks.stamps import DAY_S, from_hhmmss, over_midnight
from rendezvous_planner.world.vectors import Array

# A talker that starts with P is a maker's own, as in Garmin's $PGRMC.
_SENTENCE = re.compile(
    r"\$([A-OQ-Z][A-Z](?:RMC|GGA|GLL|GNS),[^*$\n]{0,200})(?:\*([0-9A-Fa-f]{2}))?"
)
_ANY_SENTENCE = re.compile(r"\$[A-Z]{5},")
# The fields that hold the time and the latitude.
_LAYOUTS = {"RMC": (1, 3), "GGA": (1, 2), "GLL": (5, 1), "GNS": (1, 2)}
_SIGNS = {"N": 1.0, "S": -1.0, "E": 1.0, "W": -1.0}
_BAD_CHECKSUM = "bad checksum"


def looks_like_nmea(start: str) -> bool:
    return _ANY_SENTENCE.search(start) is not None


def read_nmea(blocks: Iterable[str], reading: Reading) -> Fixes:
    reading.how["format"] = "NMEA"
    sentences = (sentence for block in blocks for sentence in _intact_sentences(block, reading))
    clock, day, lat, lon = np.array(_epochs(sentences, reading)).reshape(-1, 4).T
    if len(clock) < 2 <= reading.dropped[_BAD_CHECKSUM]:
        cause = (
            f"{reading.dropped[_BAD_CHECKSUM]} sentences have a bad checksum, which leaves no track"
        )
        raise reading.ambiguous(cause, "checksums", "false")
    if not len(clock) and not reading.dropped:
        raise InputError(reading.path, "has no RMC, GGA, GLL or GNS sentence, so no positions")
    fixes = Fixes(_times(clock, day), from_degrees_and_minutes(lat), from_degrees_and_minutes(lon))
    return fixes.without(np.isnan(lat), NO_FIX, reading)


def _intact_sentences(block: str, reading: Reading) -> list[str]:
    found = _SENTENCE.findall(block)
    bodies = [body for body, _ in found]
    stated = np.array([int(checksum, 16) if checksum else -1 for _, checksum in found])
    # Some devices write no checksums. Where others have one, a sentence without was cut short.
    if not reading.settings.checksums or 2 * np.count_nonzero(stated < 0) >= len(found):
        needed = (stated >= 0) & reading.settings.checksums
    else:
        needed = np.ones(len(found), dtype=bool)
    if not needed.any():
        return bodies
    data = np.frombuffer("".join(bodies).encode("ascii", "replace"), dtype=np.uint8)
    starts = np.cumsum([0, *map(len, bodies[:-1])])
    is_bad = needed & (np.bitwise_xor.reduceat(data, starts) != stated)
    reading.drop(_BAD_CHECKSUM, int(is_bad.sum()))
    return list(compress(bodies, (~is_bad).tolist()))


def _epochs(sentences: Iterable[str], reading: Reading) -> array[float]:
    """Clock, day, latitude and longitude in turn. Sentences of several kinds make one fix."""
    values = array("d")
    kinds: set[str] = set()
    for sentence in sentences:
        try:
            clock, day, lat, lon = _parse(sentence)
        except (ValueError, KeyError, IndexError):
            reading.drop("malformed sentence", 1)
            continue
        kind = sentence[:5]
        if kinds and kind not in kinds and _same_epoch(clock, values[-4]):
            if not math.isnan(day):
                values[-3] = day
            if math.isnan(values[-2]):
                values[-2], values[-1] = lat, lon
            kinds.add(kind)
        else:
            values.extend((clock, day, lat, lon))
            kinds = {kind}
            if len(values) > 4 * MAX_ROWS:
                raise InputError(reading.path, f"has more than the limit of {MAX_ROWS:,} fixes")
    return values


def _same_epoch(clock: float, earlier: float) -> bool:
    # Some receivers give a fraction of a second in one kind of sentence, and not in another.
    return clock in (earlier, earlier // 1) or earlier == clock // 1


def _parse(sentence: str) -> tuple[float, float, float, float]:
    kind, fields = sentence[2:5], sentence.split(",")
    time_at, lat_at = _LAYOUTS[kind]
    clock = float(fields[time_at] or "nan")
    day = _day(fields[9]) if kind == "RMC" else math.nan
    if not fields[lat_at] or _is_void(kind, fields):
        return clock, math.nan, math.nan, math.nan
    lat = float(fields[lat_at]) * _SIGNS[fields[lat_at + 1]]
    lon = float(fields[lat_at + 2]) * _SIGNS[fields[lat_at + 3]]
    if not (abs(lat) < 1e5 and abs(lon) < 1e5):
        raise ValueError(sentence)
    return clock, day, lat, lon


def _is_void(kind: str, fields: list[str]) -> bool:
    if kind == "GGA":
        return fields[6] == "0"
    if kind == "GNS":
        return not fields[6].strip("N")
    status_at, mode_at = (2, 12) if kind == "RMC" else (6, 7)
    return fields[status_at] == "V" or fields[mode_at : mode_at + 1] == ["N"]


@lru_cache(maxsize=16)
def _day(ddmmyy: str) -> float:
    try:
        return datetime.strptime(ddmmyy, "%d%m%y").toordinal()
    except ValueError:
        return math.nan


def _times(clock: Array, day: Array) -> Array:
    """A fix with no date takes it from the last that had one, allowing for midnight."""
    clock_s = from_hhmmss(clock)
    running_s = over_midnight(clock_s)
    offset_s = day * DAY_S + clock_s - running_s
    dated = np.flatnonzero(np.isfinite(offset_s))
    if not len(dated):
        return running_s
    latest = dated[np.maximum(np.searchsorted(dated, np.arange(len(day)), side="right") - 1, 0)]
    return running_s + DAY_S * np.round((offset_s[latest] - offset_s[dated[0]]) / DAY_S)
