"""Forecasts whose every future is known exactly."""

import numpy as np

from rendezvous_planner.autonomy.driver.values import (
    LEVELS,
    CarState,
    Condition,
    Deviation,
    Forecast,
    RouteForecast,
)
from rendezvous_planner.autonomy.values import UasState

HORIZONS_S = np.arange(0.0, 200.0)


def steady_forecast(mission, speeds_mps=10.0, time_s=0.0, from_m=0.0, routes=None):
    """Each quantile drives at its own constant speed, the same on every route."""
    routes = routes or mission.routes
    progress_m = from_m + np.outer(np.broadcast_to(speeds_mps, LEVELS.shape), HORIZONS_S)
    velocity_mps = routes[0].direction_at(from_m) * np.median(speeds_mps)
    car = CarState(time_s, routes[0].point_at(from_m), velocity_mps, Condition.ON_ROUTE)
    each_route = tuple(
        RouteForecast(route.name, 1 / len(routes), np.minimum(progress_m, route.length_m))
        for route in routes
    )
    return Forecast(
        time_s, "car", car, time_s, HORIZONS_S, each_route, Deviation(*np.zeros((3, 2)))
    )


def at_rest(position_m=(0.0, 0.0), time_s=0.0):
    return UasState(time_s, np.array(position_m, dtype=float), np.zeros(2))
