"""Times contenders in turns, so that a change in the machine's speed falls on all alike."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

_CALLS_A_TURN = 20


@dataclass(frozen=True, eq=False)
class Contender:
    """A function and its inputs. Racing it fills in what each call gave and took."""

    function: Callable[[Any], Any]
    inputs: Sequence[Any]
    answers: list[Any] = field(default_factory=list)
    times_ms: list[float] = field(default_factory=list)


@dataclass(frozen=True)
class Times:
    """Processor time of one call."""

    calls: int
    median_ms: float
    p99_ms: float

    @classmethod
    def of(cls, times_ms: Sequence[float]) -> Times:
        return cls(len(times_ms), *np.percentile(times_ms, (50, 99)).tolist())


@dataclass(frozen=True)
class Race:
    baseline: Times
    product: Times

    @classmethod
    def of(cls, baseline_ms: Sequence[float], product_ms: Sequence[float]) -> Race:
        return cls(Times.of(baseline_ms), Times.of(product_ms))

    @property
    def speedup(self) -> float:
        return self.baseline.median_ms / self.product.median_ms

    @property
    def p99_speedup(self) -> float:
        return self.baseline.p99_ms / self.product.p99_ms


@dataclass(frozen=True)
class Check:
    """A difference between two answers, and the most that still counts as agreement."""

    what: str
    difference: float
    limit: float

    @property
    def agrees(self) -> bool:
        return self.difference <= self.limit  # NaN does not


def take_turns(*contenders: Contender) -> None:
    for first in range(0, max(len(each.inputs) for each in contenders), _CALLS_A_TURN):
        for contender in contenders:
            for given in contender.inputs[first : first + _CALLS_A_TURN]:
                began_ns = time.process_time_ns()
                answer = contender.function(given)
                contender.times_ms.append((time.process_time_ns() - began_ns) / 1e6)
                contender.answers.append(answer)
