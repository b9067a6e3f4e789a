"""A line as a file of routes gives it, before it is checked."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

_MEET_DEG = 1e-5  # about a metre


@dataclass
class Line:
    place: str  # in the file
    properties: dict[str, Any] = field(default_factory=dict)
    positions: list[Any] = field(default_factory=list)  # each a longitude and then a latitude


def meets(earlier: Sequence[Any], later: Sequence[Any]) -> bool:
    """Whether one list of positions starts where another ends."""
    try:
        return math.dist(earlier[-1][:2], later[0][:2]) < _MEET_DEG
    except (TypeError, ValueError, LookupError, OverflowError):
        return False


def end_to_end(parts: Sequence[Sequence[Any]]) -> list[Any]:
    return [position for index, part in enumerate(parts) for position in part[index > 0 :]]
