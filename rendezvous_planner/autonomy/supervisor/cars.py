"""Which car the supervisor is after, and what the others offer."""

from __future__ import annotations

from dataclasses import replace

from rendezvous_planner.autonomy.driver.values import Condition, Forecast, by_driver
from rendezvous_planner.autonomy.values import Observation
from rendezvous_planner.world.settings.mission import MissionSettings


class Cars:
    def __init__(self, settings: MissionSettings) -> None:
        self._settings = settings
        self.target = settings.driver.id
        self.passed_over: tuple[str, ...] = ()

    def follow(self, seen: Observation) -> bool:
        """Takes up the sampler's choice. True if that is another car than before."""
        before = self.target
        if seen.candidates and seen.candidates.driver_id in self._settings.driver.names:
            self.target = seen.candidates.driver_id
        return self.target != before

    def focused(self, seen: Observation) -> Observation:
        """With the target's forecast and estimate, until the driver model has caught up with it."""
        if seen.forecast is None or seen.fleet is None:
            return seen
        forecast = by_driver(seen.forecast, seen.fleet).get(self.target, seen.forecast)
        car = seen.car if seen.car and seen.car.driver_id == self.target else None
        return replace(seen, forecast=replace(forecast, time_s=seen.forecast.time_s), car=car)

    def pass_over(self) -> None:
        self.passed_over = tuple(dict.fromkeys((*self.passed_over, self.target)))

    def runners_up(self, seen: Observation) -> list[Forecast]:
        """Those of the sampler's that are still heard, and on a route."""
        names = seen.candidates.runners_up if seen.candidates else ()
        named = (each for each in self._rest(seen) if each.driver_id in names and each.routes)
        return [each for each in named if each.is_heard(self._settings.driver.fix_timeout_s)]

    def may_another_come(self, seen: Observation) -> bool:
        patience_s = self._settings.supervisor.silence_patience_s
        return any(
            each.car.condition is Condition.UNSEEN or (each.routes and each.is_heard(patience_s))
            for each in self._rest(seen)
        )

    def _rest(self, seen: Observation) -> list[Forecast]:
        left_out = (self.target, *self.passed_over)
        forecasts = seen.fleet.forecasts if seen.fleet else ()
        return [each for each in forecasts if each.driver_id not in left_out]
