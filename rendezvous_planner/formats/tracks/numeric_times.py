"""Works out the unit of times that are plain numbers, or asks for it."""

from __future__ import annotations

import numpy as np

from rendezvous_planner.formats.tables.names import words
from rendezvous_planner.formats.tracks.fixes import Fixes, Reading
from rendezvous_planner.formats.tracks.stamps import DAY_S, from_hhmmss, over_midnight
from rendezvous_planner.world.settings.tracks import TimeUnit
from rendezvous_planner.world.vectors import Array

_SECONDS: dict[TimeUnit, float] = {
    "s": 1.0,
    "ms": 1e-3,
    "us": 1e-6,
    "ns": 1e-9,
    "min": 60.0,
    "h": 3600.0,
    "days": DAY_S,
}
_CLOCK_SCALES: dict[TimeUnit, int] = {"hhmmss": 1, "hhmmsscc": 100, "hhmmssmmm": 1000}
_DECIMAL_UNITS: tuple[TimeUnit, ...] = ("s", "ms", "us", "ns")
_UNIT_WORDS: dict[TimeUnit, str] = {
    "hhmmss": "hhmmss",
    "ns": "ns nsec nanos nanosec nanosecond nanoseconds",
    "us": "us usec micros microsecond microseconds",
    "ms": "ms msec millis millisecond milliseconds",
    "s": "s sec secs second seconds",
    "min": "min mins minutes",
    "h": "h hours hrs",
    "days": "days",
}
_EPOCH_S = (6e8, 4.2e9)  # from 1989, so that Garmin's and GPS's own epochs fit too, to 2103
_SPREADSHEET_DAYS = (30_000, 75_000)
_STEP_S = (0.004, 300.0)
_SPEED_MPS = (0.3, 120.0)
_STANDING_M = 100.0


def named_unit(text: str, values: Array) -> TimeUnit | None:
    """The unit that a name gives, unless it puts the drive centuries ahead."""
    found = set(words(text))
    unit = next((unit for unit, names in _UNIT_WORDS.items() if found & set(names.split())), None)
    is_ahead = values * _SECONDS.get(unit or "s", 0.0) > 10 * _EPOCH_S[1]
    return None if 2 * np.count_nonzero(is_ahead) > len(values) else unit


def running_seconds(values: Array, unit: TimeUnit) -> Array:
    """Seconds that keep rising where a time of day, or GPS's time of week, starts again."""
    if unit in _CLOCK_SCALES:
        return over_midnight(from_hhmmss(values / _CLOCK_SCALES[unit]))
    time_s = values * _SECONDS[unit]
    if unit == "days":
        time_s = np.round(time_s, 3)  # A spreadsheet keeps no more than milliseconds.
    latest_s = np.fmax.reduce(time_s, initial=0)
    for period_s in (DAY_S, 7 * DAY_S):
        if period_s - _STEP_S[1] < latest_s < period_s and (np.diff(time_s) < -period_s / 2).any():
            return over_midnight(time_s, period_s)
    return time_s


def evident_unit(raw: Fixes, label: str, is_beside_date: bool, reading: Reading) -> TimeUnit:
    """By the numbers' size if they are an epoch time, and else by the car's speed."""
    raw = raw[np.isfinite(raw.time_s + raw.lat_deg + raw.lon_deg) & (raw.lat_deg != 0)]
    raw = raw[np.unique(raw.time_s, return_index=True)[1]]
    if len(raw) < 2:
        return "s"
    size, step = float(np.median(raw.time_s)), float(np.median(np.diff(raw.time_s)))
    if clock := _clock_unit(raw.time_s, step, is_beside_date):
        return clock
    for unit in _DECIMAL_UNITS:
        is_epoch = _EPOCH_S[0] < size * _SECONDS[unit] < _EPOCH_S[1]
        if is_epoch and _STEP_S[0] / 10 <= step * _SECONDS[unit] <= 3600:
            return unit
    speed = float(np.percentile(raw.steps_m() / np.diff(raw.time_s), 75))
    is_standing = raw[np.arange(len(raw))[:: max(1, len(raw) // 8)]].steps_m().sum() < _STANDING_M
    is_days = _SPREADSHEET_DAYS[0] < size < _SPREADSHEET_DAYS[1] or raw.time_s[-1] < 2
    if is_days and step < _STEP_S[0] and (is_standing or speed > _SPEED_MPS[1]):
        return "days"
    for unit in _DECIMAL_UNITS[:1] if is_standing else _DECIMAL_UNITS:
        is_drivable = _SPEED_MPS[0] <= speed / _SECONDS[unit] <= _SPEED_MPS[1]
        if _STEP_S[0] <= step * _SECONDS[unit] <= _STEP_S[1] and (is_standing or is_drivable):
            return unit
    cause = (
        f"the unit of times such as {size:.15g}, in steps of {step:.6g}, is not evident;"
        f" it may be {', '.join(_SECONDS)} or hhmmss"
    )
    raise reading.ambiguous(cause, "time_unit", "UNIT", f"column {label}")


def _clock_unit(values: Array, step: float, is_beside_date: bool) -> TimeUnit | None:
    """A count of seconds passes through 60 to 99 in each hundred. A clock skips them."""
    for unit, scale in _CLOCK_SCALES.items():
        clock = values / scale
        if values[-1] < 2 or not np.isfinite(from_hhmmss(clock)).all() or clock[-1] % 100 >= 60:
            continue
        crossings = np.count_nonzero(np.diff(clock // 100))
        is_dense = _STEP_S[0] <= step / scale <= 20
        has_hours = clock[-1] > 10_000
        if is_dense and (crossings > 1 or (has_hours and (crossings or is_beside_date))):
            return unit
        if is_beside_date and scale == 1:
            return unit
    return None
