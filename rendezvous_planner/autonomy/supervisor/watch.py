"""Watches for a driver who has gone astray, or silent."""

from __future__ import annotations

from rendezvous_planner.autonomy.driver.values import Condition
from rendezvous_planner.autonomy.states import Reason
from rendezvous_planner.autonomy.values import Observation
from rendezvous_planner.world.settings.mission import MissionSettings

_TROUBLES = {
    Condition.UNSEEN: Reason.CAR_SILENT,
    Condition.STOPPED: Reason.CAR_STOPPED,
    Condition.OFF_ROUTE: Reason.CAR_OFF_ROUTE,
    Condition.TURNED_ROUND: Reason.CAR_TURNED_ROUND,
    Condition.ARRIVED: Reason.CAR_ARRIVED,
}


class Stopwatch:
    """How long something has been true without a break."""

    def __init__(self) -> None:
        self._since_s: float | None = None

    def update(self, time_s: float, is_true: bool) -> float:
        if not is_true:
            self._since_s = None
        elif self._since_s is None:
            self._since_s = time_s
        return 0.0 if self._since_s is None else time_s - self._since_s


def car_trouble(seen: Observation, settings: MissionSettings) -> Reason:
    """What is wrong with the car at this moment, if anything."""
    if seen.forecast is None:
        return Reason.NONE
    car = seen.forecast.car
    trouble = _TROUBLES.get(car.condition, Reason.NONE)
    is_silent = seen.time_s - car.time_s > settings.driver.fix_timeout_s
    if is_silent and trouble in (Reason.NONE, Reason.CAR_STOPPED):
        return Reason.CAR_SILENT
    return trouble


class CarWatch:
    """Gives a driver in trouble time to come back. A stopped car is left to the energy checks."""

    def __init__(self, settings: MissionSettings) -> None:
        self._settings = settings
        self.begin_again()

    def begin_again(self) -> None:
        """For another car."""
        self._silent = Stopwatch()
        self._astray = Stopwatch()
        self._first_trouble = Reason.NONE
        self.has_joined = False  # it has been seen on a route

    def reason_to_give_up(self, seen: Observation) -> Reason:
        trouble, limits = car_trouble(seen, self._settings), self._settings.supervisor
        self.has_joined |= bool(seen.forecast and seen.forecast.routes)
        is_astray = trouble in (Reason.CAR_OFF_ROUTE, Reason.CAR_TURNED_ROUND, Reason.CAR_ARRIVED)
        silent_s = self._silent.update(seen.time_s, trouble is Reason.CAR_SILENT)
        astray_s = self._astray.update(seen.time_s, is_astray)
        if astray_s == 0:  # a driver who turns round soon leaves the routes too: name the cause
            self._first_trouble = trouble
        if astray_s > limits.detour_patience_s:
            return self._first_trouble
        too_long = silent_s > max(
            limits.silence_patience_s - self._settings.driver.fix_timeout_s, 0.0
        )
        return trouble if too_long else Reason.NONE
