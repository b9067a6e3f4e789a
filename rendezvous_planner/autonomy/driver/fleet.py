"""A driver model for each car that may take the parcel. One is followed: the sampler's target."""

from __future__ import annotations

from rendezvous_planner.autonomy.driver.model import DriverModel
from rendezvous_planner.autonomy.driver.traffic import Traffic
from rendezvous_planner.autonomy.driver.values import Fix, Forecast, Forecasts
from rendezvous_planner.world.mission import Mission


class Fleet:
    def __init__(self, mission: Mission, traffic: Traffic) -> None:
        self._names = mission.settings.driver.names
        self.models = [DriverModel(mission.changed("driver", id=n), traffic) for n in self._names]
        self.followed = self.models[0]
        self.forecasts: Forecasts | None = None  # of all, once a cycle; None for a single car
        self._issued_s: float | None = None

    def follow(self, driver_id: str) -> bool:
        """True if that is another car than before."""
        before = self.followed
        if driver_id in self._names:
            self.followed = self.models[self._names.index(driver_id)]
        return self.followed is not before

    def observe(self, fix: Fix, received_s: float) -> bool:
        """False if it is dropped."""
        return self.models[fix.car].observe(fix, received_s)

    def forecast(self, time_s: float) -> Forecast:
        """Of the followed car, whose pace the others keep."""
        forecast = self.followed.forecast(time_s)
        if len(self.models) > 1 and forecast.issued_s != self._issued_s:
            self._issued_s = forecast.issued_s
            self.forecasts = Forecasts(time_s, tuple(each.forecast(time_s) for each in self.models))
        return forecast
