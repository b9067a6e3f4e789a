"""Sorts what arrives: to fly on, only to keep, or to drop. All that is not flown on is counted."""

from __future__ import annotations

import math
import threading
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from rendezvous_planner.links.car.advice import advice_for
from rendezvous_planner.links.car.report import Report, UnusableError
from rendezvous_planner.links.car.sender import Sender
from rendezvous_planner.links.web.allowance import Allowance
from rendezvous_planner.world.frame import LocalFrame
from rendezvous_planner.world.settings.vehicle import VehicleSettings

_MOST_SENDERS = 16
_LONGEST_NAME = 40
_FARTHEST_M = 200_000.0
_HANDS_OVER_AFTER_S = 10.0  # of silence, before another sender is taken for the car

# Gets each true, new report, and whether it is the car's present position.
# It may raise UnusableError, to have the report counted as not flown.
Listener = Callable[[Report, bool], None]


@dataclass(frozen=True)
class Health:
    """The figures are the medians of the last few fixes."""

    live: int
    not_flown: dict[str, int]  # by reason
    problems: list[str] = field(default_factory=list)
    sender: str = ""
    rate_hz: float = math.nan
    age_s: float = math.nan
    accuracy_m: float = math.nan


class Reception:
    """Follows one sender at a time. Any thread may call it."""

    def __init__(
        self, settings: VehicleSettings, listener: Listener, frame: LocalFrame | None = None
    ) -> None:
        self._settings, self._listener, self._frame = settings, listener, frame
        self._lock = threading.Lock()
        self._senders: dict[str, Sender] = {}  # the last to be heard comes last
        self._followed: Report | None = None  # the last that was flown on
        self._other_heard_s = -math.inf
        self._live = 0
        self._not_flown: Counter[str] = Counter()
        # Apart, and spent only on what is kept, so that no backlog or junk starves the live fixes.
        self._live_allowance = Allowance(per_s=25, burst=100)
        self._other_allowance = Allowance(per_s=200, burst=5000)

    def take(self, report: Report) -> None:
        name = "".join(filter(str.isprintable, report.sender[:_LONGEST_NAME]))
        with self._lock:
            try:
                report, is_live = self._sort(replace(report, sender=name))
                self._listener(report, is_live)
                self._live += is_live
            except UnusableError as error:
                self._not_flown[str(error)] += 1

    def count(self, error: UnusableError) -> None:
        with self._lock:
            self._not_flown[str(error)] += 1

    def advice(self) -> list[str]:
        return self.health(time.time()).problems

    def health(self, now_s: float) -> Health:
        with self._lock:
            counts = Health(self._live, dict(self._not_flown))
            if not self._senders:
                return replace(counts, problems=["no usable fix has arrived"])
            followed = self._followed if self._is_following(now_s) else None
            sender = self._senders[followed.sender if followed else next(reversed(self._senders))]
            problems = advice_for(sender, now_s, self._settings.speed_unit)
            if now_s - self._other_heard_s < _HANDS_OVER_AFTER_S:
                problems.append("several phones are sending, and only the first is followed")
            last = sender.recent[-1]
            return replace(
                counts,
                problems=problems,
                sender=f"{last.sender or 'unnamed'}, by {last.form.value}",
                rate_hz=1 / sender.interval_s,
                age_s=sender.age_s,
                accuracy_m=sender.accuracy_m,
            )

    def _sort(self, report: Report) -> tuple[Report, bool]:
        if self._frame and self._frame.range_m(report.lat_deg, report.lon_deg) > _FARTHEST_M:
            raise UnusableError("wild position")
        sender = self._senders.get(report.sender) or Sender(self._settings.speed_unit)
        sender.screen(report)
        reason = self._why_not_live(report)
        if not (self._other_allowance if reason else self._live_allowance).spend(report.received_s):
            raise UnusableError("too many")
        report = sender.keep(report)
        if reason:
            self._not_flown[reason] += 1
        else:
            self._followed = report
        self._remember(report.sender, sender)
        return report, not reason

    def _why_not_live(self, report: Report) -> str:
        if math.isnan(report.time_s):
            return "no time"
        if abs(report.age_s) > self._settings.max_age_s:
            return "too old" if report.age_s > 0 else "from the future"
        followed = self._followed if self._is_following(report.received_s) else None
        if followed and followed.sender != report.sender:
            self._other_heard_s = report.received_s
            return "another sender"
        return ""

    def _is_following(self, now_s: float) -> bool:
        last = self._followed
        return last is not None and abs(now_s - last.received_s) < _HANDS_OVER_AFTER_S

    def _remember(self, name: str, sender: Sender) -> None:
        self._senders.pop(name, None)
        self._senders[name] = sender
        if len(self._senders) > _MOST_SENDERS:
            followed = self._followed.sender if self._followed else None
            del self._senders[next(each for each in self._senders if each != followed)]
