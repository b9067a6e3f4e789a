"""Simulated drivers: the paper's, and one in stop-and-go city traffic."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.route import Route
from rendezvous_planner.world.seeds import Stream, generator
from rendezvous_planner.world.settings.mission import TimedHistory
from rendezvous_planner.world.settings.simulation import SimulationSettings
from rendezvous_planner.world.track import Track
from rendezvous_planner.world.vectors import Array, dots

_STEP_S = 0.5
_RED_CHANCE = 0.5
_DETOUR_M = 600.0


def simulated_drive(mission: Mission, seed: int, car: int = 0) -> Track:
    settings, rng = mission.settings.simulation, generator(seed, Stream.DRIVER, car)
    weights = np.array([route.weight for route in mission.routes])
    route = mission.routes[rng.choice(len(weights), p=weights / weights.sum())]
    if settings.route is not None:
        route = mission.route(settings.route)
    road = _strayed(route, settings, rng)
    if settings.driver == "paper" and mission.timed_history:
        time_s, progress_m = _paper_progress(road, mission.timed_history, settings.deviation_mps)
    else:
        time_s, progress_m = _traffic_progress(road, settings, rng)
    return Track(f"simulated-{seed}", time_s, road.point_at(progress_m))


def _strayed(route: Route, settings: SimulationSettings, rng: np.random.Generator) -> Route:
    """The road really driven: the route, unless the driver turns off it or turns round."""
    turns_off, turns_round = rng.random(2) < (
        settings.wrong_turn_chance,
        settings.turn_round_chance,
    )
    at_m, side = rng.uniform(0.1, 0.8) * route.length_m, rng.choice((-1.0, 1.0))
    if not (turns_off or turns_round):
        return route
    kept = int(route.segment_at(at_m)) + 1
    points_m = np.vstack((route.points_m[:kept], route.point_at(at_m)))
    limits_mps = route.speed_limits_mps[:kept]
    if turns_round:
        there_and_back_m = np.vstack((points_m, points_m[-2::-1]))
        return Route(route.name, there_and_back_m, np.append(limits_mps, limits_mps[::-1]))
    east, north = route.direction_at(at_m)
    away_m = points_m[-1] + side * _DETOUR_M * np.array((-north, east))
    return Route(route.name, np.vstack((points_m, away_m)), np.append(limits_mps, limits_mps[-1]))


def _paper_progress(
    road: Route, history: TimedHistory, deviation_mps: float
) -> tuple[Array, Array]:
    """Faster than history when that is above its mean, and slower when below."""
    step_s = 0.1
    time_s = np.arange(0.0, 2 * road.length_m / history.mean_mps + 7 * history.time_scale_s, step_s)
    swing = np.sin((time_s[:-1] + step_s / 2) / history.time_scale_s)
    speed_mps = history.mean_mps + history.amplitude_mps * swing + deviation_mps * np.sign(swing)
    progress_m = np.append(0.0, np.cumsum(np.maximum(speed_mps, 0.0) * step_s))
    count = max(int(np.searchsorted(progress_m, road.length_m)), 2)
    return time_s[:count], progress_m[:count]


@dataclass(frozen=True)
class _Obstacle:
    """A place to be passed at no more than a speed, after standing there for a while."""

    at_m: float
    speed_mps: float
    wait_s: float = 0.0


def _obstacles(
    road: Route, settings: SimulationSettings, erratic: bool, rng: np.random.Generator
) -> list[_Obstacle]:
    turns_rad = np.arccos(np.clip(dots(road.directions[:-1], road.directions[1:]), -1.0, 1.0))
    found = [
        _Obstacle(at_m, 7.0 / turn_rad**1.3)  # 4 m/s round a right angle
        for at_m, turn_rad in zip(road.corners_m[1:-1], turns_rad, strict=True)
        if turn_rad > 0.2
    ]
    spacing_m = settings.light_spacing_m
    for light_m in np.arange(spacing_m, road.length_m, spacing_m):
        if rng.random() < _RED_CHANCE:  # the queue's length varies
            found.append(_Obstacle(light_m - rng.uniform(0, 20), 0.0, rng.uniform(2, 35)))
    for _ in range(rng.poisson(road.length_m / (400 if erratic else 3000))):
        found.append(_Obstacle(rng.uniform(0, road.length_m), 0.0, rng.uniform(1, 15)))
    if rng.random() < settings.long_stop_chance:
        found.append(_Obstacle(rng.uniform(0.1, 0.8) * road.length_m, 0.0, rng.uniform(120, 300)))
    return sorted(found, key=lambda each: each.at_m)


def _traffic_progress(
    road: Route, settings: SimulationSettings, rng: np.random.Generator
) -> tuple[Array, Array]:
    erratic = rng.random() < settings.erratic_chance
    ahead = _obstacles(road, settings, erratic, rng)
    accel_mps2, braking_mps2 = (2.5, 3.5) if erratic else (1.5, 2.0)
    # The share of the speed limit that the driver wants drifts about a habit of their own.
    habit = float(np.clip(rng.normal(0.88, 0.08), 0.6, 1.15))
    swing, memory = (0.3 if erratic else 0.06), math.exp(-_STEP_S / 15.0)
    mood, progress_m = 0.0, [0.0]
    speed_mps = habit * float(road.speed_limits_mps[0])
    while progress_m[-1] < road.length_m:
        here_m = progress_m[-1]
        mood = memory * mood + swing * math.sqrt(1 - memory**2) * rng.normal()
        wanted_mps = max(habit + mood, 0.2) * float(road.speed_limits_mps[road.segment_at(here_m)])
        speed_mps += min(max(wanted_mps - speed_mps, -braking_mps2 * _STEP_S), accel_mps2 * _STEP_S)
        for each in ahead[:5]:
            room_m = max(each.at_m - here_m, 0.0)
            speed_mps = min(
                speed_mps, max(math.sqrt(each.speed_mps**2 + 2 * braking_mps2 * room_m), 0.5)
            )
        progress_m.append(here_m + speed_mps * _STEP_S)
        while ahead and ahead[0].at_m <= progress_m[-1]:
            wait_s = ahead.pop(0).wait_s
            if wait_s:
                progress_m += [progress_m[-1]] * round(wait_s / _STEP_S)
                speed_mps = 0.0
    return _STEP_S * np.arange(len(progress_m), dtype=float), np.array(progress_m)
