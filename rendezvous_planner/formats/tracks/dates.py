"""Reads dates. The order of day and month is asked for only where it changes the drive."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from datetime import date
from typing import get_args

import numpy as np

from rendezvous_planner.formats.tables.names import words
from rendezvous_planner.formats.tracks.fixes import Reading
from rendezvous_planner.world.settings.tracks import DateOrder
from rendezvous_planner.world.vectors import Array

# How each month's name starts in English, German, French, Spanish, Italian and Dutch.
_MONTHS = (
    "jan|ene|gen",
    "feb|fev",
    "mar|mrz|mrt|maa",
    "apr|avr|abr",
    "may|mai|mag|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "sep|set",
    "oct|okt|ott",
    "nov",
    "dec|dez|dic",
)
_MONTH_NAMES = [re.compile(names) for names in _MONTHS]
_EPOCH = date(1970, 1, 1).toordinal()


def days(texts: Sequence[str], reading: Reading) -> Array:
    """Days since 1970 for distinct dates in the file's order; NaN for what is not a date."""
    if reading.settings.date_order:
        return np.array([_day(text, reading.settings.date_order) for text in texts])
    by_order = {o: np.array([_day(text, o) for text in texts]) for o in get_args(DateOrder)}
    most = max(np.isfinite(values).sum() for values in by_order.values())
    fitting = {o: values for o, values in by_order.items() if np.isfinite(values).sum() == most}
    steps = {order: np.diff(values[np.isfinite(values)]) for order, values in fitting.items()}
    if len({step.tobytes() for step in steps.values()}) == 1:
        return next(iter(fitting.values()))
    # A drive over midnight moves on by a day, and not by a month or a year.
    daily = [order for order, step in steps.items() if (np.abs(step) <= 1).all()]
    if len(daily) != 1:
        cause = f"dates such as {texts[0].strip()!r} can be read as {' or '.join(fitting)}"
        raise reading.ambiguous(cause, "date_order", next(iter(fitting)))
    reading.how["date_order"] = daily[0]
    return fitting[daily[0]]


def _day(text: str, order: DateOrder) -> float:
    found = words(text)
    parts = [word for word in found if word.isdecimal()]
    months = [m for word in found for m, name in enumerate(_MONTH_NAMES, 1) if name.match(word)]
    try:
        year, month, day = _named(parts, months[-1], order) if months else _numbered(parts, order)
        century = 0 if year > 99 else 1900 if year > 69 else 2000
        return date(century + year, month, day).toordinal() - _EPOCH
    except (ValueError, OverflowError):
        return math.nan


def _named(parts: list[str], month: int, order: DateOrder) -> tuple[int, int, int]:
    first, second = parts
    if len(first) == 4 or (order == "ymd" and len(second) < 4):
        return int(first), month, int(second)
    return int(second), month, int(first)


def _numbered(parts: list[str], order: str) -> tuple[int, int, int]:
    if len(parts) == 1 and len(parts[0]) in (5, 6, 8):
        digits = parts[0].zfill(6)  # A spreadsheet drops the first zero of 010411.
        cut = len(digits) - 4 if order == "ymd" else 2
        parts = [digits[:cut], digits[cut : cut + 2], digits[cut + 2 :]]
    first, _, last = parts
    if len(first) == 4:
        order = "ymd"
    elif len(last) == 4 and order == "ymd":
        raise ValueError("the year comes last")
    values = dict(zip(order, map(int, parts), strict=True))
    return values["y"], values["m"], values["d"]
