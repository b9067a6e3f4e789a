"""When a fix was really measured, as far as its stamp and its arrival can tell."""

from __future__ import annotations

from collections import deque

from rendezvous_planner.world.settings.driver import DriverSettings

_REMEMBERED_FIXES = 60
_SET_WITHIN_S = 0.5
_SETTLED_FIXES = 10
_WHOLE_STAMPS = 3  # in a row, before they are taken to be cut
_JITTER_S = 0.02  # of this computer's own scheduling
_AHEAD = (
    "The car's fixes are stamped ahead of their arrival, beyond driver.clock_doubt_s. "
    "The release will wait for a slow car; set both clocks."
)
_BEHIND = (
    "Even the car's quickest fixes are older than driver.delay_s and driver.clock_doubt_s allow. "
    "Its link is slow or its clock is behind, which holds up the release."
)


class CarClock:
    """Bounds the shift that turns a stamp into this computer's time of the measurement.

    The mission bounds it. So do the arrivals: no fix comes before it was measured, and the
    quickest take at most `driver.delay_s`.
    """

    def __init__(self, settings: DriverSettings) -> None:
        self._settings = settings
        self._ages_s: deque[float] = deque(maxlen=_REMEMBERED_FIXES)
        self._whole_stamps = 0
        self.shift_s = 0.0  # the best guess
        self.least_shift_s, self.most_shift_s = -settings.clock_doubt_s, settings.clock_doubt_s
        self.advice = ""

    @property
    def is_settled(self) -> bool:
        """Until then, a few wild stamps could be all that it has heard."""
        return len(self._ages_s) >= _SETTLED_FIXES

    def hear(self, stamp_s: float, received_s: float) -> None:
        self._ages_s.append(received_s - stamp_s)
        self._whole_stamps = self._whole_stamps + 1 if abs(stamp_s - round(stamp_s)) < 1e-4 else 0
        cut_s = 1.0 if self._whole_stamps >= min(_WHOLE_STAMPS, len(self._ages_s)) else 0.0
        doubt_s, youngest_s = self._settings.clock_doubt_s, min(self._ages_s)
        stated = -doubt_s, doubt_s + cut_s
        heard = youngest_s - self._settings.delay_s, youngest_s + _JITTER_S
        if heard[1] < stated[0]:
            (least_s, most_s), self.advice = heard, _AHEAD
        elif heard[0] > stated[1]:  # a slow link and a slow clock look the same
            (least_s, most_s), self.advice = (stated[0], heard[1]), _BEHIND
        else:
            least_s, most_s, self.advice = max(stated[0], heard[0]), min(stated[1], heard[1]), ""
        # A clock that is meant to be set is believed for as long as it can be right.
        believed_s = (cut_s / 2, 0.0) if doubt_s <= _SET_WITHIN_S else ()
        possible_s = (each_s for each_s in believed_s if least_s <= each_s <= most_s)
        self.shift_s = next(possible_s, (least_s + most_s) / 2)
        self.least_shift_s, self.most_shift_s = least_s, most_s
