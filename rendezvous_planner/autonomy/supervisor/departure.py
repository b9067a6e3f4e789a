"""The wait on the ground: whether to leave now, later or never."""

from __future__ import annotations

from rendezvous_planner.autonomy.states import Hindrance, Reason
from rendezvous_planner.autonomy.supervisor.cars import Cars
from rendezvous_planner.autonomy.supervisor.input_checks import lost_inputs, why_not_ready
from rendezvous_planner.autonomy.supervisor.rule import Rule
from rendezvous_planner.autonomy.supervisor.watch import CarWatch, car_trouble
from rendezvous_planner.autonomy.values import Observation
from rendezvous_planner.world.settings.mission import MissionSettings


class Departure:
    def __init__(
        self, settings: MissionSettings, rule: Rule, car_watch: CarWatch, cars: Cars
    ) -> None:
        self._settings, self._rule, self._car_watch = settings, rule, car_watch
        self._cars = cars
        self._why_unlikely = Reason.NONE  # since a delivery last was likely enough

    def reason_to_stay(self, seen: Observation, waited_s: float, chance: float) -> Reason:
        """A car that was never worth leaving for drives off in the end, but is not to blame."""
        if chance >= self._settings.supervisor.min_launch_chance:
            self._why_unlikely = Reason.NONE
        elif chance >= 0 and not (self._why_unlikely or car_trouble(seen, self._settings)):
            self._why_unlikely = self._rule.why_hopeless(seen)
        if waited_s > self._settings.supervisor.max_wait_s:
            lost = lost_inputs(seen, self._settings)
            return Reason.INPUT_LOST if lost else self._rule.why_hopeless(seen)
        astray = self._car_watch.reason_to_give_up(seen)
        if self._cars.may_another_come(seen):  # waiting for a car to turn up costs nothing
            return Reason.NONE
        if astray and self._car_watch.has_joined:
            return self._why_unlikely or astray
        if self._settings.uas.launch == "now":
            return self._rule.reason_to_give_up(seen, committed=False, is_beside=False)
        return Reason.NONE

    def hindrance(self, seen: Observation, receiver_will_do: bool) -> Hindrance:
        """NONE when it is time to leave."""
        if why_not_ready(seen, self._settings):
            return Hindrance.NOT_READY
        if car_trouble(seen, self._settings) is Reason.CAR_SILENT:
            return Hindrance.CAR_SILENT
        if not receiver_will_do:
            return Hindrance.RECEIVER_TOO_POOR
        return Hindrance.NONE if self._rule.is_time_to_leave(seen) else Hindrance.BETTER_MOMENT
