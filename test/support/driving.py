"""Small maps and drives for the tests of the driver model."""

from dataclasses import replace
from functools import cache

import numpy as np

from rendezvous_planner.autonomy.driver.model import DriverModel
from rendezvous_planner.autonomy.driver.traffic import learn_traffic
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.sim.receiver import receive
from rendezvous_planner.world.route import Route
from rendezvous_planner.world.settings.simulation import SimulationSettings
from rendezvous_planner.world.track import Track

FORK = {"straight": [(0, 0), (1000, 0)], "left": [(0, 0), (400, 0), (400, 600)]}


@cache
def paper():
    return load_mission("paper")


def route(name, points_m, weight=1.0):
    return Route(name, np.array(points_m, dtype=float), np.full(len(points_m) - 1, 12.0), weight)


def with_settings(mission, **sections):
    changed = {
        name: getattr(mission.settings, name).model_copy(update=values)
        for name, values in sections.items()
    }
    return replace(mission, settings=mission.settings.model_copy(update=changed))


def street(routes=FORK, history=(), **sections):
    """A mission on these routes, with speed limits or earlier drives but no timed history."""
    mission = replace(
        paper(),
        settings=paper().settings.model_copy(update={"history": None}),
        routes=tuple(route(name, points_m) for name, points_m in routes.items()),
        earlier_drives=tuple(history),
    )
    plain = mission.settings.model_copy(update={"simulation": SimulationSettings()})
    return with_settings(replace(mission, settings=plain), **sections)


def drive(*steps, speed_mps=10.0):
    """A fix every second along the points. A number among them is a wait, in seconds."""
    time_s, points_m = [0.0], [np.array(steps[0], dtype=float)]
    for step in steps[1:]:
        waits = np.isscalar(step)
        points_m.append(points_m[-1] if waits else np.array(step, dtype=float))
        distance_m = np.linalg.norm(points_m[-1] - points_m[-2])
        time_s.append(time_s[-1] + (step if waits else distance_m / speed_mps))
    clock_s = np.union1d(np.arange(0.0, time_s[-1]), np.round(time_s, 6))
    corners = Track("corners", np.array(time_s), np.array(points_m))
    return Track("drive", clock_s, corners.position_at(clock_s))


def heard_of(track, mission, seed=0):
    return receive(track, mission, np.random.default_rng(seed))


def fixes_of(track, mission, seed=0):
    return [each.data for each in heard_of(track, mission, seed)]


def moved(fix, mission, by_m):
    position_m = mission.frame.to_local(fix.lat_deg, fix.lon_deg) + by_m
    lat_deg, lon_deg = mission.frame.to_geodetic(position_m)
    return replace(fix, lat_deg=float(lat_deg), lon_deg=float(lon_deg))


def model_of(mission):
    return DriverModel(mission, learn_traffic(mission))


def feed(model, fixes):
    """The forecast after each fix."""
    forecasts = []
    for fix in fixes:
        model.observe(fix)
        forecasts.append(model.forecast(fix.time_s))
    return forecasts


def follow(mission, track):
    return feed(model_of(mission), fixes_of(track, mission))


def band_m(forecast, horizon_s, index=0):
    """The 5%, 50% and 95% quantiles of progress."""
    rows_m = [forecast.routes[index].quantile_m(level) for level in (0.05, 0.5, 0.95)]
    return np.array([np.interp(horizon_s, forecast.horizons_s, row_m) for row_m in rows_m])
