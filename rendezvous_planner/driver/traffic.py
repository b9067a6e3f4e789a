"""What is learned once, before a flight, from the history or the speed limits."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from rendezvous_planner.driver.imagined import imagine_drives
from rendezvous_planner.driver.library import Library, build_library
from rendezvous_planner.driver.passages import Passage, passages_of
from rendezvous_planner.driver.process import Kernel, quantile_points
from rendezvous_planner.driver.road import Road, SpeedScale
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.route import Route
from rendezvous_planner.world.settings.mission import TimedHistory
from rendezvous_planner.world.vectors import Array

_CELL_M = 10.0
_MAX_CELLS = 3000
_MAX_PASSAGES = 250
_IMAGINED = 120
_IMAGINED_WORTH = 2.0
_SHARED_WORTH = 5.0


@dataclass(frozen=True, eq=False)
class Traffic:
    priors: tuple[float, ...]
    scale: SpeedScale
    roads: tuple[Road, ...]
    libraries: tuple[Library, ...]


def learn_traffic(mission: Mission) -> Traffic:
    weights = np.array([route.weight for route in mission.routes])
    count = mission.settings.driver.inducing_points
    if timed := mission.timed_history:
        return Traffic(tuple(weights / weights.sum()), _timed_scale(timed, count), (), ())
    corridor_m = mission.settings.driver.corridor_m
    roads, groups, shares = [], [], []
    for route in mission.routes:
        real = [p for t in mission.earlier_drives for p in passages_of(t, route, corridor_m)]
        real = real[-_MAX_PASSAGES:]
        cells = min(int(route.length_m / _CELL_M) + 2, _MAX_CELLS)
        grid_m = np.linspace(0, route.length_m, cells)
        imagined = imagine_drives(
            grid_m, route.speed_limits_mps[route.segment_at(grid_m)], _IMAGINED
        )
        own = sum(not p.turns_off for p in real)
        passages = [
            replace(p, weight=min(1, _SHARED_WORTH / max(own, 1))) if p.turns_off else p
            for p in real
        ]
        passages += [replace(p, weight=_IMAGINED_WORTH / _IMAGINED) for p in imagined]
        steps_s = np.diff([p.time_at(grid_m) for p in passages], axis=1)
        seen = np.isfinite(steps_s) * np.array([p.weight for p in passages])[:, None]
        mean_s = (np.nan_to_num(steps_s) * seen).sum(axis=0) / seen.sum(axis=0)
        roads.append(Road(grid_m, np.concatenate(([0.0], np.cumsum(mean_s)))))
        groups.append(passages)
        shares.append(own)
    speeds = np.concatenate([road.speeds_mps for road in roads])
    scale = SpeedScale.over(speeds, Kernel(6.0, 1.5, 5.0), count)
    priors = np.array(shares) + len(weights) * weights / weights.sum()
    libraries = tuple(build_library(p, road, scale) for p, road in zip(groups, roads, strict=True))
    return Traffic(tuple(priors / priors.sum()), scale, tuple(roads), libraries)


def _timed_scale(history: TimedHistory, count: int) -> SpeedScale:
    speeds_mps = history.mean_mps + history.amplitude_mps * np.sin(
        np.linspace(-1, 1, 201) * np.pi / 2
    )
    return SpeedScale.over(speeds_mps, Kernel(max(history.amplitude_mps / 2, 0.2), 1.5, 0.4), count)
