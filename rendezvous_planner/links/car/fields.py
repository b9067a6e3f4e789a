"""Makes a report of a message's fields, which may hold anything."""

from __future__ import annotations

import math
import re
from datetime import datetime

from pydantic import TypeAdapter

from rendezvous_planner.links.car.report import Form, Report, UnusableError

_DATETIME = TypeAdapter(datetime)
_LATEST_S = 2**32  # a greater number counts milliseconds
_MOST_SPEED = 1000.0  # in any unit
_WORST_ACCURACY_M = 100_000.0


def report_of(
    form: Form,
    received_s: float,
    *,
    sender: object,
    stamp: object,
    lat: object,
    lon: object,
    speed: object,
    course: object,
    accuracy: object,
) -> Report:
    """A speed, course or accuracy that makes no sense is unknown: apps send -1 and 0 for that."""
    if lat in (None, "") or lon in (None, ""):
        raise UnusableError("no position")
    lat_deg, lon_deg = number(lat), number(lon)
    if not (abs(lat_deg) <= 90 and abs(lon_deg) <= 180) or lat_deg == lon_deg == 0:
        raise UnusableError("wild position")
    return Report(
        sender=str(sender) if isinstance(sender, str | int) else "",
        form=form,
        received_s=received_s,
        time_s=utc_seconds(stamp),
        lat_deg=lat_deg,
        lon_deg=lon_deg,
        speed_mps=_within(number(speed), 0.0, _MOST_SPEED),
        course_deg=_within(number(course), 0.0, 360.0) % 360,
        accuracy_m=_within(number(accuracy), 1e-3, _WORST_ACCURACY_M),
    )


def number(value: object) -> float:
    """NaN unless it is a number, or the text of one."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        return math.nan
    try:
        return float(value)
    except (ValueError, OverflowError):
        return math.nan


def utc_seconds(stamp: object) -> float:
    """From seconds or milliseconds since 1970, or a date and time; without a zone, this host's."""
    if stamp in (None, ""):
        return math.nan
    time_s = number(stamp)
    if math.isnan(time_s) and isinstance(stamp, str):
        # A + that was not escaped in a URL arrives as a space.
        text = re.sub(r"(:\d\d(?:\.\d+)?) (\d\d:?\d\d)$", r"\1+\2", stamp.strip()[:64])
        try:
            time_s = _DATETIME.validate_python(text).timestamp()
        except (ValueError, OverflowError, OSError):
            raise UnusableError("unreadable time") from None
    elif time_s > _LATEST_S:
        time_s /= 1000
    if not 0 < time_s <= _LATEST_S:
        raise UnusableError("unreadable time")
    return time_s


def _within(value: float, least: float, most: float) -> float:
    return value if least <= value <= most else math.nan
