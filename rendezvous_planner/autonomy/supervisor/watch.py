"""Watches for what ends a mission apart from energy: lost inputs, and a driver gone astray."""

from __future__ import annotations

from rendezvous_planner.autonomy.driver.values import Condition
from rendezvous_planner.autonomy.states import Reason
from rendezvous_planner.autonomy.values import Observation
from rendezvous_planner.world.settings.planning import SupervisorSettings

_SILENT_AFTER_S = 3.0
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


def lost_inputs(seen: Observation, settings: SupervisorSettings) -> list[str]:
    """The names of the inputs, other than the battery, that are missing or too old."""
    timeout_s = settings.input_timeout_s
    outputs = {"forecast": seen.forecast, "candidates": seen.candidates, "plan": seen.plan}
    lost = [
        name
        for name, latest in outputs.items()
        if latest is None or abs(seen.time_s - latest.time_s) > timeout_s
    ]
    if seen.uas is None or not seen.uas.is_fresh(seen.time_s, timeout_s):
        lost.append("odometry")
    if seen.autopilot and abs(seen.time_s - seen.autopilot.time_s) > timeout_s:
        lost.append("autopilot state")
    return lost


def why_not_ready(seen: Observation, settings: SupervisorSettings) -> str:
    """Empty when the aircraft may set off."""
    lost = lost_inputs(seen, settings)
    if seen.battery is None or not seen.battery.is_fresh(seen.time_s, settings.battery_timeout_s):
        lost.append("battery level")
    if lost:
        return f"no recent {', '.join(lost)}"
    if seen.autopilot and seen.autopilot.overridden:
        return "the pilot or a failsafe has the aircraft"
    return seen.autopilot.not_ready if seen.autopilot else ""


def car_trouble(seen: Observation) -> Reason:
    """What is wrong with the car at this moment, if anything."""
    if seen.forecast is None:
        return Reason.NONE
    car = seen.forecast.car
    trouble = _TROUBLES.get(car.condition, Reason.NONE)
    if trouble in (Reason.NONE, Reason.CAR_STOPPED) and seen.time_s - car.time_s > _SILENT_AFTER_S:
        return Reason.CAR_SILENT
    return trouble


class CarWatch:
    """Gives a driver in trouble time to come back. A stopped car is left to the energy checks."""

    def __init__(self, settings: SupervisorSettings) -> None:
        self._settings = settings
        self._silent = Stopwatch()
        self._astray = Stopwatch()
        self._first_trouble = Reason.NONE
        self.has_joined = False  # it has been seen on a route

    def reason_to_give_up(self, seen: Observation) -> Reason:
        trouble = car_trouble(seen)
        self.has_joined |= bool(seen.forecast and seen.forecast.routes)
        is_astray = trouble in (Reason.CAR_OFF_ROUTE, Reason.CAR_TURNED_ROUND, Reason.CAR_ARRIVED)
        silent_s = self._silent.update(seen.time_s, trouble is Reason.CAR_SILENT)
        astray_s = self._astray.update(seen.time_s, is_astray)
        if astray_s == 0:  # a driver who turns round soon leaves the routes too: name the cause
            self._first_trouble = trouble
        if astray_s > self._settings.detour_patience_s:
            return self._first_trouble
        too_long = silent_s > max(self._settings.silence_patience_s - _SILENT_AFTER_S, 0.0)
        return trouble if too_long else Reason.NONE
