"""The paper's forecast: the integral of the historical speed plus the learned deviation."""

from __future__ import annotations

import numpy as np

from rendezvous_planner.driver.road import Road, shares_of
from rendezvous_planner.world.settings.mission import TimedHistory
from rendezvous_planner.world.vectors import Array

_CRAWL_MPS = 0.1


def timed_speed_mps(history: TimedHistory, elapsed_s: Array) -> Array:
    return history.mean_mps + history.amplitude_mps * np.sin(elapsed_s / history.time_scale_s)


def integrate_in_time(history, speeds_mps, mean_mps, covariance, elapsed_s, times_s):
    fine_s = np.linspace(0.0, times_s[-1], 401)
    historical_mps = timed_speed_mps(history, elapsed_s + (fine_s[1:] + fine_s[:-1]) / 2)
    spent_s = np.zeros((len(fine_s), len(speeds_mps)))
    np.cumsum(shares_of(historical_mps, speeds_mps) * fine_s[1], axis=0, out=spent_s[1:])
    distance_m = spent_s @ (speeds_mps + mean_mps)
    variance_m2 = np.einsum("ij,ij->i", spent_s @ covariance, spent_s)
    return np.interp(times_s, fine_s, distance_m), np.interp(
        times_s, fine_s, np.sqrt(np.abs(variance_m2))
    )


def integrate_along(road: Road, speeds_mps, mean_mps, covariance, from_m, times_s):
    places_m = np.linspace(from_m, road.length_m + 500, 201)
    shares = shares_of(road.speed_at((places_m[1:] + places_m[:-1]) / 2), speeds_mps)
    steps_s = (places_m[1] - from_m) / np.maximum(shares @ (speeds_mps + mean_mps), _CRAWL_MPS)
    spent_s = np.zeros((len(places_m), len(speeds_mps)))
    np.cumsum(shares * steps_s[:, None], axis=0, out=spent_s[1:])
    fine_s = spent_s.sum(axis=1)
    variance_m2 = np.einsum("ij,ij->i", spent_s @ covariance, spent_s)
    return np.interp(times_s, fine_s, places_m - from_m), np.interp(
        times_s, fine_s, np.sqrt(np.abs(variance_m2))
    )
