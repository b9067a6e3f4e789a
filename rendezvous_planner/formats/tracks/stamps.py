"""Reads times that are written as text: a time of day, with or without a date and a zone."""

from __future__ import annotations

import math
import re
from array import array
from collections.abc import Sequence
from datetime import datetime, timezone
from functools import lru_cache

import numpy as np

from rendezvous_planner.formats.tables.numbers import tidy
from rendezvous_planner.formats.tracks.dates import days
from rendezvous_planner.formats.tracks.fixes import Reading
from rendezvous_planner.world.vectors import Array

DAY_S = 86_400.0

_SECONDS = r"(\d\d?(?:[.,]\d+|:\d{3})?)"
# Each gives: what comes before the clock, hours, minutes, seconds, and what comes after.
_FORMS = [
    re.compile(form)
    for form in (
        r"(?:([-\d./]{8,10})[T ])?(\d\d?):(\d\d):(\d\d(?:\.\d{1,9})?)(Z?| [AP]M|[-+]\d\d:?\d\d)",
        rf"(\d{{4}}:\d\d:\d\d) (\d\d):(\d\d):{_SECONDS}(.*)",  # Exif, from dash cams
        rf"([^:]*?)(?<!\d)(\d\d?):(\d\d?):{_SECONDS}(?![\d:])(.*)",
        r"([^:]*?)(?<!\d)(\d\d?):(\d\d)()(?![\d:]|[.,]\d)(.*)",
        rf"(\d+[-./_]\d+[-./_]\d+)[T _-](\d\d?)[.h_-](\d\d)[.m_-]{_SECONDS}(.*)",
        r"(\d{4}-\d\d-\d\d|\d{8})[T _-]?(\d\d)(\d\d)(\d\d(?:[.,]\d+)?)(\D.*|)",
        r"()()(\d+):(\d\d[.,]\d+)()",  # minutes and seconds, as a spreadsheet shows them
    )
]
_AFTER_THE_CLOCK = re.compile(
    r" ?(?:([AP])\.? ?M\b\.?)? ?(?:(?:GMT|UTC|Z)? ?([-+])(\d\d?):?(\d\d)?\b|\b([A-Z]{1,4})\b)?(.*)"
)
# Only a change of zone within a drive matters, so these need only be right in pairs.
_ZONE_HOURS = {
    **{"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
    **{"BST": 1, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3},
    **{"AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13},
}


def looks_like_stamp(cell: str) -> bool:
    return _split(cell) is not None


def read_stamps(cells: Sequence[str], reading: Reading) -> Array:
    """Seconds, or NaN. Times with no zone are all taken to be in the same one."""
    if reading.settings.time_format:
        return _by_pattern(cells, reading.settings.time_format)
    clock_s, date_indices = array("d"), array("q")
    dates: dict[str, int] = {}
    has_seconds = has_hours = False
    for cell in cells:
        before, hours, minutes, seconds, after = _split(cell) or ("", "nan", "0", "", "")
        half_day, offset_s, rest = _after_the_clock(after)
        clock_s.append(_clock_s(hours, minutes, seconds, half_day) - offset_s)
        date_indices.append(dates.setdefault(f"{before} {rest}" if rest else before, len(dates)))
        has_seconds, has_hours = has_seconds or bool(seconds), has_hours or hours.isdigit()
    time_s, index = np.array(clock_s), np.array(date_indices, dtype=int)
    is_date = np.array([bool(re.search(r"\d", text)) for text in dates], dtype=bool)
    if 2 * np.count_nonzero(is_date[index]) > np.count_nonzero(np.isfinite(time_s)):
        return time_s + DAY_S * days(list(dates), reading)[index]
    if has_hours and not has_seconds:
        cause = f"times such as {cells[0]!r} may be minutes and seconds, or hours and minutes"
        raise reading.ambiguous(cause, "time_format", "'%M:%S'")
    if not has_hours and np.fmax.reduce(time_s, initial=0) < 3600:
        return over_midnight(time_s, 3600)
    return over_midnight(time_s) if has_hours else time_s


def _split(cell: str) -> tuple[str, ...] | None:
    if match := _FORMS[0].fullmatch(cell):
        return match.groups("")
    text = tidy(cell)[:100]
    return next((match.groups("") for form in _FORMS if (match := form.fullmatch(text))), None)


@lru_cache(maxsize=64)
def _after_the_clock(text: str) -> tuple[str, float, str]:
    """A or P, the zone's offset in seconds, and any part of the date."""
    match = _AFTER_THE_CLOCK.match(text.upper())
    assert match  # Every part is optional.
    half_day, sign, hours, minutes, zone, rest = match.groups("")
    if sign:
        offset_s = int(f"{sign}1") * (3600 * int(hours) + 60 * int(minutes or 0))
    else:
        offset_s = 3600 * _ZONE_HOURS.get(zone, 0)
    return half_day, offset_s, re.sub(r"[\[(].*", "", rest).strip()


def _clock_s(hours: str, minutes: str, seconds: str, half_day: str) -> float:
    hour, minute = float(hours or 0), float(minutes)
    second = float(seconds.replace(",", ".").replace(":", ".") or 0)
    if second >= 61 or (hours and minute >= 60):
        return math.nan
    if half_day:
        hour = hour % 12 + 12 * (half_day == "P")
    return 3600 * hour + 60 * minute + second


def _by_pattern(cells: Sequence[str], pattern: str) -> Array:
    def read(cell: str) -> float:
        try:
            moment = datetime.strptime(cell.strip(), pattern)
        except (ValueError, re.error):
            return math.nan
        return moment.replace(tzinfo=moment.tzinfo or timezone.utc).timestamp()

    time_s = np.array([read(cell) for cell in cells], dtype=float)
    if re.search("%[djcx]", pattern):
        return time_s
    return over_midnight(time_s, DAY_S if re.search("%[HIX]", pattern) else 3600)


@np.errstate(invalid="ignore")  # NumPy 1.21 warns of NaN here.
def from_hhmmss(clock: Array) -> Array:
    clock = np.where((clock >= 0) & (clock < 240_000), clock, np.nan)
    hours, minutes, seconds = clock // 10_000, clock // 100 % 100, clock % 100
    return np.where((minutes < 60) & (seconds < 61), 3600 * hours + 60 * minutes + seconds, np.nan)


def over_midnight(clock_s: Array, period_s: float = DAY_S) -> Array:
    """Keeps counting where a clock starts again: each step is taken the shorter way round."""
    known = np.flatnonzero(np.isfinite(clock_s))
    time_s = clock_s.copy()
    time_s[known[1:]] -= period_s * np.cumsum(np.round(np.diff(clock_s[known]) / period_s))
    return time_s
