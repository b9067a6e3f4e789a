"""Figures as the pages print them. Whatever is not known becomes a dash."""

from __future__ import annotations

import math

_UNKNOWN = "–"


def energy(value_j: float | None) -> str:
    if value_j is None:
        return _UNKNOWN
    return _figure(value_j / 1000, 2 if abs(value_j) < 10_000 else 1, "\u00a0kJ")


def seconds(value_s: float | None) -> str:
    return _figure(value_s, 1, "\u00a0s")


def metres(value_m: float | None) -> str:
    return _figure(value_m, 1, "\u00a0m")


def percent(share: float | None) -> str:
    """Never rounds to none or to all: one loss in 2,000 flights must show."""
    if share is None:
        return _UNKNOWN
    if 0 < share < 0.0005:
        return "<0.1%"
    if 0.9995 <= share < 1:
        return ">99.9%"
    return _figure(100 * share, 1 if 0 < min(share, 1 - share) < 0.01 else 0, "%")


def _figure(value: float | None, decimals: int, unit: str) -> str:
    if value is None or not math.isfinite(value):
        return _UNKNOWN
    return f"{round(value, decimals) + 0.0:,.{decimals}f}{unit}".replace("-", "−")
