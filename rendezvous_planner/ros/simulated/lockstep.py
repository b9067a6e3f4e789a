"""Keeps the simulator's clock from outrunning the nodes on a busy machine."""

from __future__ import annotations

import math
import time

from rendezvous_planner.formats.messages.factory import Message, seconds

_PATIENCE_S = 15.0  # of real time; then a node counts as dead until it catches up
_TIMER_SLACK_S = 0.5  # of simulated time, for a node that only its fallback timer drives
_ROUNDING_S = 1e-6


class Lockstep:
    """Knows from the nodes' outputs whether they have dealt with all that was sent to them."""

    def __init__(self) -> None:
        self._candidates_s = self._plan_s = self._status_s = -math.inf
        self._estimate_s = self._seen_s = self._plan_fix_s = self._fix_s = (
            self._marker_s
        ) = -math.inf
        self._is_blind = False
        self._time_s = 0.0
        self._sent_s = math.inf  # real time; there is no end to the patience before the first tick
        self.given_up: set[str] = set()

    def sent(
        self, time_s: float, *, with_fix: bool, with_marker: bool, with_odometry: bool
    ) -> None:
        self._time_s, self._sent_s, self._is_blind = time_s, time.monotonic(), not with_odometry
        if with_marker and self._seen_s > -math.inf:  # an unseen car has no estimate to renew
            self._marker_s = time_s
        if with_fix:
            self._fix_s = time_s

    def hear_candidates(self, message: Message) -> None:
        self._candidates_s = seconds(message.header.stamp)

    def hear_estimate(self, message: Message) -> None:
        self._estimate_s, self._seen_s = seconds(message.header.stamp), message.seen_s

    def hear_plan(self, message: Message) -> None:
        self._plan_s, self._plan_fix_s = seconds(message.header.stamp), message.fix_time_s

    def hear_status(self, message: Message) -> None:
        self._status_s = seconds(message.header.stamp)

    def awaited(self) -> set[str]:
        """The nodes that the next tick must wait for."""
        recent_s = self._time_s - _TIMER_SLACK_S
        has_caught_up = {
            "driver_model or sampler": self._candidates_s + _ROUNDING_S
            >= max(self._fix_s, recent_s)
            and self._estimate_s + _ROUNDING_S >= self._marker_s,
            # Without odometry the planner has nothing to answer.
            "planner": self._is_blind
            or (
                self._plan_s + _ROUNDING_S >= self._time_s
                and self._seen_s in (self._plan_fix_s, -math.inf)
            ),
            "supervisor": self._status_s + _ROUNDING_S >= max(self._plan_s, recent_s),
        }
        behind = {name for name, done in has_caught_up.items() if not done}
        is_overdue = time.monotonic() - self._sent_s > _PATIENCE_S
        self.given_up = behind if is_overdue else self.given_up & behind
        return behind - self.given_up
