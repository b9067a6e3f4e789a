"""The driver model: fixes in, forecasts out."""

from __future__ import annotations

from collections import Counter, deque
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from rendezvous_planner.driver.analogues import analogue_quantiles
from rendezvous_planner.driver.data import (
    LEVELS,
    CarState,
    Condition,
    Deviation,
    Fix,
    Forecast,
    RouteForecast,
)
from rendezvous_planner.driver.integral import integrate_along, integrate_in_time, timed_speed_mps
from rendezvous_planner.driver.library import LAGS_S, traits_of
from rendezvous_planner.driver.process import ExactProcess, SparseProcess
from rendezvous_planner.driver.screening import Screen, Verdict
from rendezvous_planner.driver.tracking import RouteTracker
from rendezvous_planner.driver.traffic import Traffic
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import vector

HORIZONS_S = np.concatenate(
    (
        np.arange(0, 20, 1.0),
        np.arange(20, 60, 2.0),
        np.arange(60, 120, 4.0),
        np.arange(120, 240, 10.0),
        np.arange(240, 601, 24.0),
    )
)


class DriverModel:
    def __init__(self, mission: Mission, traffic: Traffic) -> None:
        self._mission, self._traffic = mission, traffic
        self._settings = mission.settings.driver
        self.reset()

    @property
    def dropped(self) -> Counter[str]:
        return self._screen.dropped

    @property
    def advice(self) -> str:
        return self._screen.advice

    def reset(self) -> None:
        self._screen = Screen(self._mission.frame, self._settings)
        self._begin(0.0)

    def _begin(self, time_s):
        scale = self._traffic.scale
        self._tracker = RouteTracker(
            self._mission.routes, self._traffic.priors, self._settings.corridor_m
        )
        self._process = (
            ExactProcess(scale.kernel)
            if self._settings.process == "exact"
            else SparseProcess(scale.kernel, scale.inducing_mps)
        )
        self._first_s = self._moved_s = time_s
        self._trail = deque(maxlen=130)
        self._samples = []
        self._sampled_m = -1e9
        self._last = None
        self._key = None

    def observe(self, fix: Fix) -> None:
        verdict = self._screen.take(fix)
        car = self._screen.car
        if verdict is Verdict.DROPPED:
            return
        if verdict is Verdict.BEGUN:
            self._begin(car.time_s)
        if verdict is Verdict.FOLLOWED:
            self._tracker.update(car)
        else:
            self._tracker.locate(car)
            self._trail.clear()
        if abs(car.velocity_mps) > 0.7:
            self._moved_s = car.time_s
        if self._tracker.condition is not Condition.ON_ROUTE:
            self._trail.clear()
            return
        best = self._tracker.best
        if not self._trail or car.time_s >= self._trail[-1][0] + 0.5:
            self._trail.append((car.time_s, best.progress_m))
        speed = abs(car.velocity_mps)
        if timed := self._mission.timed_history:
            self._samples.append((float(timed_speed_mps(timed, car.time_s - self._first_s)), speed))
        elif abs(best.progress_m - self._sampled_m) >= 10:
            self._sampled_m = best.progress_m
            self._samples.append(
                (float(self._traffic.roads[best.index].speed_at(best.progress_m)), speed)
            )

    def forecast(self, time_s: float) -> Forecast:
        self._screen.clock_s = time_s
        f, tracker = self._screen.car, self._tracker
        condition = tracker.condition
        if f is None:
            car = CarState(0.0, vector(), vector(), condition)
        else:
            if condition is Condition.ON_ROUTE and f.time_s - self._moved_s > 90:
                condition = Condition.STOPPED
            car = CarState(
                f.time_s,
                vector(f.position_m.real, f.position_m.imag),
                vector(f.velocity_mps.real, f.velocity_mps.imag),
                condition,
            )
        key = (condition, [each.index for each in tracker.open])
        last = self._last
        if (
            last
            and key == self._key
            and 0 <= time_s - last.issued_s < self._mission.settings.planner.replan_period_s - 1e-4
        ):
            return replace(last, time_s=time_s, car=car)
        if self._samples:
            x, v = np.array(self._samples).T
            self._process.add(x, v - x)
            self._samples = []
        scale = self._traffic.scale
        mean, cov = self._process.predict(scale.speeds_mps)
        routes = []
        if condition in (Condition.ON_ROUTE, Condition.STOPPED):
            times_s = HORIZONS_S + max(time_s - f.time_s, 0)
            for each, p in zip(tracker.open, tracker.probabilities()):
                route = self._mission.routes[each.index]
                here = each.progress_m
                if timed := self._mission.timed_history:
                    m, s = integrate_in_time(
                        timed, scale.speeds_mps, mean, cov, f.time_s - self._first_s, times_s
                    )
                    q = here + m + ndtri(LEVELS)[:, None] * s
                elif self._settings.forecast == "paper":
                    m, s = integrate_along(
                        self._traffic.roads[each.index], scale.speeds_mps, mean, cov, here, times_s
                    )
                    q = here + m + ndtri(LEVELS)[:, None] * s
                else:
                    lib = self._traffic.libraries[each.index]
                    t, s = np.array([*self._trail, (f.time_s + 1e-6, tracker.best.progress_m)]).T
                    s = s + here - s[-1]
                    then = f.time_s - LAGS_S
                    earlier = np.where(
                        then < t[0],
                        lib.road.progress_after(s[0], then - t[0]),
                        np.interp(then, t, s),
                    )
                    traits = traits_of(
                        here, abs(f.velocity_mps), earlier, scale.cruise_weights @ mean
                    )
                    traits[0] = max(here, 0)
                    q = analogue_quantiles(lib, traits, times_s) + min(here, 0)
                q = np.maximum.accumulate(np.clip(q, 0, route.length_m), axis=1)
                routes.append(RouteForecast(route.name, p, q))
        n = min(
            max(
                [
                    int(r.progress_m[0].searchsorted(self._mission.route(r.route).length_m)) + 1
                    for r in routes
                ]
                + [2]
            ),
            len(HORIZONS_S),
        )
        routes = tuple(replace(r, progress_m=r.progress_m[:, :n]) for r in routes)
        self._key = key
        self._last = Forecast(
            time_s,
            self._settings.id,
            car,
            time_s,
            HORIZONS_S[:n],
            routes,
            Deviation(scale.speeds_mps, mean, np.sqrt(np.abs(cov.diagonal()))),
        )
        return self._last
