"""Data with its time of arrival, and series of such."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

_Data = TypeVar("_Data", covariant=True)


@dataclass(frozen=True, eq=False)
class Heard(Generic[_Data]):
    time_s: float  # when it arrived, which may be well after its own time
    data: _Data


def count_heard(series: Sequence[Heard[object]], time_s: float) -> int:
    return bisect_right(series, time_s + 1e-6, key=lambda each: each.time_s)


def newest(series: Sequence[Heard[_Data]], time_s: float) -> _Data | None:
    count = count_heard(series, time_s)
    return series[count - 1].data if count else None


def heard_between(series: Sequence[Heard[_Data]], after_s: float, until_s: float) -> list[_Data]:
    return [
        each.data for each in series[count_heard(series, after_s) : count_heard(series, until_s)]
    ]
