"""The driver model: fixes and sightings in; where the car is, and where it will be, out."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np

from rendezvous_planner.autonomy.driver.habits import Habits
from rendezvous_planner.autonomy.driver.locator import Locator, Place
from rendezvous_planner.autonomy.driver.motion import Motion
from rendezvous_planner.autonomy.driver.odds import RouteOdds
from rendezvous_planner.autonomy.driver.progress import Outlook, ProgressForecaster
from rendezvous_planner.autonomy.driver.route_tracking import Hypothesis, RouteTracker
from rendezvous_planner.autonomy.driver.screening import Screen, Verdict
from rendezvous_planner.autonomy.driver.traffic import Traffic
from rendezvous_planner.autonomy.driver.values import (
    LEVELS,
    CarEstimate,
    CarState,
    Condition,
    Deviation,
    Fix,
    Forecast,
    RouteForecast,
    Sighting,
)
from rendezvous_planner.autonomy.values import UasState
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import Array, from_complex, vector

_STEPS_S = ((20, 1.0), (20, 2.0), (15, 4.0), (12, 10.0), (15, 24.0))  # how many, and how long
_HORIZONS_S = np.cumsum([0.0, *(step_s for count, step_s in _STEPS_S for _ in range(count))])
_HORIZONS_S.flags.writeable = False  # every forecast holds a view of it
_SPEED_EDGES_S = np.arange(13) - 0.5  # round each second that the final approach looks ahead
_LONGEST_LIGHT_S = 90.0
_ROUNDING_S = 1e-4


class DriverModel:
    def __init__(self, mission: Mission, traffic: Traffic) -> None:
        self._mission, self._traffic = mission, traffic
        self._settings = mission.settings.driver
        self._last: Forecast | None = None
        self._last_routes: list[Hypothesis] = []
        self.reset()

    @property
    def dropped(self) -> Counter[str]:
        """How many fixes were not used, by reason."""
        return self._screen.dropped

    @property
    def dropped_sightings(self) -> Counter[str]:
        return self._locator.dropped_sightings

    @property
    def advice(self) -> str:
        """What the operator should know about the car's receiver; normally empty."""
        return self._screen.advice or self._locator.clock.advice

    def reset(self) -> None:
        self._screen = Screen(self._mission.frame, self._settings)
        self._locator = Locator(self._mission)
        self._motion: Motion | None = None
        self._begin(0.0)

    def observe(self, fix: Fix, received_s: float | None = None) -> bool:
        """False if it is dropped. Without a time of arrival, it is taken to come at its stamp."""
        verdict, car = self._screen.take(fix), self._screen.car
        if verdict is Verdict.DROPPED or car is None:
            return False
        if verdict is Verdict.BEGUN:
            self._begin(car.time_s)
        if verdict is Verdict.FOLLOWED and self._motion is not None:
            self._tracker.update(car)
            self._motion.update(car)
        else:
            self._tracker.locate(car)
            self._motion, self._last = Motion(car), None
        best = self._tracker.best if self._tracker.condition is Condition.ON_ROUTE else None
        if best and car.knows_velocity:
            speed_mps = self._motion.speed_mps
            if self._traffic.timed and car.measured_mps is not None:
                speed_mps = abs(car.measured_mps)  # the filter's lag would be learned as a habit
            self._habits.watch(car.time_s - self._first_s, best.index, best.progress_m, speed_mps)
        place = Place(best.route, best.progress_m, best.match.direction) if best else None
        self._locator.follow(car, fix.time_s if received_s is None else received_s, place)
        return True

    def follow_aircraft(self, uas: UasState) -> None:
        """A sighting is placed by the pose that the aircraft had then."""
        self._locator.marker.follow_aircraft(uas)

    def see(self, sighting: Sighting) -> None:
        self._locator.see(sighting)

    def estimate(self, time_s: float) -> CarEstimate | None:
        """None until the car has been seen."""
        car, last = self._locator.estimate(time_s), self._last
        if car is None:
            return None
        forecast_mps = car.forecast_mps
        if last and last.routes:
            likeliest = max(last.routes, key=lambda each: each.probability)
            edges_s = _SPEED_EDGES_S + max(car.seen_s - last.issued_s, 0.5)
            progress_m = np.interp(edges_s, last.horizons_s, likeliest.quantile_m(0.5))
            forecast_mps = progress_m[1:] - progress_m[:-1]
        return replace(
            car,
            time_s=time_s,
            marker_refused=self._locator.has_refused_marker(time_s),
            advice=self.advice,
            forecast_mps=forecast_mps,
        )

    def forecast(self, time_s: float) -> Forecast:
        clock = self._locator.clock
        self._screen.clock_s = time_s - clock.shift_s * clock.is_settled
        car = self._car_state()
        following = car.condition in (Condition.ON_ROUTE, Condition.STOPPED)
        routes = self._tracker.open if following else []
        last = self._last
        period_s = self._mission.settings.planner.replan_period_s
        if (
            last is None
            or not 0 <= time_s - last.issued_s < period_s - _ROUNDING_S
            or car.condition is not last.car.condition
            or routes != self._last_routes
        ):
            last = self._last = self._issue(time_s, car, routes)
            self._last_routes = routes
        return Forecast(
            time_s, last.driver_id, car, last.issued_s, last.horizons_s, last.routes, last.deviation
        )

    def outlook(self, route: int, time_s: float, horizons_s: Array) -> Outlook:
        """The forecast if the driver takes the route of this index, be it open or not."""
        foreseen = self._outlooks([route], time_s, horizons_s)
        if foreseen:
            return foreseen[0]
        usual_m = self._traffic.usual_progress_m(route, 0.0, 0.0, horizons_s)
        length_m = self._mission.routes[route].length_m
        return Outlook(np.tile(usual_m.clip(max=length_m), (len(LEVELS), 1)), 1.0)

    def _outlooks(self, routes: list[int], time_s: float, horizons_s: Array) -> list[Outlook]:
        """Empty until the car has been seen."""
        car, motion, libraries = self._screen.car, self._motion, self._traffic.libraries
        if car is None or motion is None:
            return []
        cases = [
            (libraries[i], motion.situation(self._tracker.progress_on(i, car))) for i in routes
        ]
        ahead_s = horizons_s + max(time_s - car.time_s - self._locator.clock.shift_s, 0.0)
        return self._forecaster.outlooks(cases, car.time_s - self._first_s, ahead_s)

    def _begin(self, time_s: float) -> None:
        """Forgets the driver."""
        traffic, settings = self._traffic, self._settings
        self._first_s = time_s
        self._tracker = RouteTracker(self._mission.routes, traffic.priors, settings.corridor_m)
        self._odds = RouteOdds(traffic.drives_taken)
        self._habits = Habits(settings, [each.road for each in traffic.libraries], traffic.timed)
        literal = settings.forecast == "paper"
        self._forecaster = ProgressForecaster(self._habits, traffic.timed, literal)
        self._last = None

    def _car_state(self) -> CarState:
        car, condition = self._screen.car, self._tracker.condition
        if car is None or self._motion is None:
            return CarState(0.0, vector(), vector(), Condition.UNSEEN)
        if condition is Condition.ON_ROUTE and self._motion.stood_s > _LONGEST_LIGHT_S:
            condition = Condition.STOPPED
        seen_s = car.time_s + self._locator.clock.shift_s
        return CarState(
            seen_s, from_complex(car.position_m), from_complex(car.velocity_mps), condition
        )

    def _issue(self, time_s: float, car: CarState, routes: list[Hypothesis]) -> Forecast:
        outlooks = self._outlooks([each.index for each in routes], time_s, _HORIZONS_S)
        chances = self._odds.update(time_s, routes, [outlook.typicality for outlook in outlooks])
        slowest_ends = [
            int(outlook.progress_m[0].searchsorted(each.matcher.length_m))
            for each, outlook in zip(routes, outlooks, strict=True)
        ]
        kept = slice(max([1, *slowest_ends]) + 1)
        forecasts = tuple(
            RouteForecast(
                self._mission.routes[each.index].name, chance, outlook.progress_m[:, kept]
            )
            for each, chance, outlook in zip(routes, chances, outlooks, strict=True)
        )
        posterior = self._habits.posterior()
        std_mps = np.sqrt(np.maximum(posterior.covariance.diagonal(), 0.0))
        deviation = Deviation(posterior.historical_mps, posterior.mean_mps, std_mps)
        return Forecast(
            time_s, self._settings.id, car, time_s, _HORIZONS_S[kept], forecasts, deviation
        )
