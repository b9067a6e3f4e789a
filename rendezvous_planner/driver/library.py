"""Every second of every drive along a route: what the car had just done, and what it did next."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rendezvous_planner.driver.passages import Passage
from rendezvous_planner.driver.road import Road, SpeedScale
from rendezvous_planner.world.vectors import Array

LAGS_S = np.array([3, 8, 16, 30, 60])
_RUN_OUT_S = 60
_GAP_M = 10_000.0


@dataclass(frozen=True, eq=False)
class Library:
    road: Road
    paths_m: Array
    keys_m: Array
    bases_m: Array
    traits: NDArray[np.float32]
    weights: Array
    rows: NDArray[np.intp]
    ends: NDArray[np.intp]


def traits_of(progress_m, speed_mps, earlier_m, pace):
    return np.concatenate(
        (
            [progress_m, speed_mps, pace],
            (progress_m - earlier_m.T).T.T / LAGS_S
            if False
            else ((progress_m - earlier_m).T / LAGS_S).T,
        )
    )


def build_library(passages: list[Passage], road: Road, scale: SpeedScale) -> Library:
    passages = sorted(passages, key=lambda p: -p.progress_m[-1])
    paths, traits, done = [], [], []
    for p in passages:
        time_s = np.arange(p.time_s[0], p.time_s[-1], 1.0)
        own_m = np.interp(time_s, p.time_s, p.progress_m)
        speed = (np.interp(time_s + 0.1, p.time_s, p.progress_m) - own_m) / np.minimum(
            0.1, p.time_s[-1] - time_s + 1e-9
        )
        before_m = road.progress_after(own_m[0], np.arange(-LAGS_S[-1], 0.0))
        all_m = np.concatenate((before_m, own_m))
        earlier_m = all_m[np.arange(len(own_m)) + LAGS_S[-1] - LAGS_S[:, None]]
        hist = road.speed_at(own_m)
        w = speed / 10 * (hist / road.speeds_mps.max()) ** 2
        pace = np.cumsum(w * (speed - hist)) / (np.cumsum(w * hist) + 11 * hist.mean())
        traits.append(traits_of(own_m, speed, earlier_m, pace))
        path_m = own_m
        if own_m[-1] < road.length_m - 60:
            donors = [q for q, ok in done if ok and q[0] <= own_m[-1]] or [
                q for q, ok in done if q[0] <= own_m[-1]
            ]
            q = donors[len(done) % len(donors)]
            at = np.interp(own_m[-1], q, np.arange(len(q)))
            path_m = np.concatenate(
                (own_m, np.interp(np.arange(at + 1, len(q)), np.arange(len(q)), q))
            )
        else:
            path_m = np.concatenate(
                (own_m, own_m[-1] + max(speed[-1], road.mean_speed_mps) * np.arange(1, _RUN_OUT_S))
            )
            done.append((path_m, p.weight == 1))
        paths.append(path_m)
    counts = [t.shape[1] for t in traits]
    ends = np.cumsum([len(p) for p in paths])
    bases = np.arange(len(paths)) * (road.length_m + _GAP_M)
    T = np.concatenate(traits, axis=1)
    rows = np.concatenate([e - len(p) + np.arange(c) for e, p, c in zip(ends, paths, counts)])
    return Library(
        road,
        np.concatenate(paths),
        T[0] + np.repeat(bases, counts),
        bases,
        np.ascontiguousarray(T.T, np.float32),
        np.repeat([p.weight for p in passages], counts),
        rows,
        np.repeat(ends - 2, counts),
    )
