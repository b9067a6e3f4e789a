"""What all conversions share: how messages are made, time stamps, and the frames' names."""

from __future__ import annotations

import math
from typing import Any, Protocol

Message = Any

MAP_FRAME = "map"  # east, north and up from the mission's origin
BODY_FRAME = "base_link"  # forward, left and up

_NS_PER_S = 1_000_000_000


class Factory(Protocol):
    def __call__(self, type_name: str, /, **fields: Any) -> Message:
        """A message such as "std_msgs/msg/Bool". Numeric arrays are given as flat NumPy arrays.

        Fields that are left out take their defaults.
        """


def stamp(make: Factory, time_s: float) -> Message:
    whole_s = math.floor(time_s)
    carry, nanosec = divmod(round((time_s - whole_s) * _NS_PER_S), _NS_PER_S)
    return make("builtin_interfaces/msg/Time", sec=whole_s + carry, nanosec=nanosec)


def seconds(time: Message) -> float:
    return (int(time.sec) * _NS_PER_S + int(time.nanosec)) / _NS_PER_S


def header(make: Factory, time_s: float, frame_id: str = MAP_FRAME) -> Message:
    return make("std_msgs/msg/Header", stamp=stamp(make, time_s), frame_id=frame_id)
