"""The reports that the bridge asks for, and whether the link achieves them.

On a slow link PX4 scales all its streams down, and tells nobody.
"""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import pairwise
from statistics import median

from pymavlink.dialects.v20 import common as mavlink

from rendezvous_planner.links.px4.link import Packet

POSITION = mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT
BATTERY = mavlink.MAVLINK_MSG_ID_BATTERY_STATUS
# In `normal` mode PX4 sends far less unasked.
RATES_HZ = {
    POSITION: 50.0,
    mavlink.MAVLINK_MSG_ID_ATTITUDE: 50.0,
    mavlink.MAVLINK_MSG_ID_ESTIMATOR_STATUS: 1.0,
    mavlink.MAVLINK_MSG_ID_WIND_COV: 2.0,
    mavlink.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: 5.0,
    mavlink.MAVLINK_MSG_ID_SYS_STATUS: 5.0,
    mavlink.MAVLINK_MSG_ID_HOME_POSITION: 0.5,
    mavlink.MAVLINK_MSG_ID_SYSTEM_TIME: 1.0,
    BATTERY: 1.0,
}
MEASURED = {POSITION: "position", BATTERY: "battery"}

_REMEDY = "raise the link's baud rate and MAV_n_RATE, or send less over it"
_ARRIVALS_KEPT = 6
_SLOW_SHARE = 0.4  # of the rate asked for


class Streams:
    def __init__(self) -> None:
        # Each battery has a stream of its own.
        self._arrivals_s: dict[tuple[int, int], deque[float]] = defaultdict(
            lambda: deque(maxlen=_ARRIVALS_KEPT)
        )

    def take(self, packet: Packet, now_s: float) -> None:
        if (stream := packet.get_msgId()) in MEASURED and not math.isnan(now_s):
            self._arrivals_s[stream, packet.id if stream == BATTERY else 0].append(now_s)

    def interval_s(self, stream: int) -> float:
        """The usual one of late; NaN until two reports have come."""
        intervals_s = [
            median(later - earlier for earlier, later in pairwise(times_s))
            for (each, _), times_s in self._arrivals_s.items()
            if each == stream and len(times_s) > 1
        ]
        return min(intervals_s, default=math.nan)

    def obstacle(self, timeouts_s: dict[int, float]) -> str:
        """To a take-off. No stream may be so slow that one lost report runs into its time-out."""
        for stream, timeout_s in timeouts_s.items():
            name, interval_s = MEASURED[stream], self.interval_s(stream)
            if math.isnan(interval_s):
                return f"the autopilot has not yet reported its {name} twice"
            if 2 * interval_s > timeout_s:
                return f"the {name} comes at less than {2 / timeout_s:.2g} Hz: {_REMEDY}"
        return ""

    def troubles(self) -> Iterator[str]:
        for stream, name in MEASURED.items():
            slow_hz = _SLOW_SHARE * RATES_HZ[stream]
            if slow_hz * self.interval_s(stream) > 1:
                yield f"the {name} comes at less than {slow_hz:g} Hz: {_REMEDY}"
