"""How good the forecast is on a whole drive, beside two simple references."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from rendezvous_planner.autonomy.driver.model import DriverModel
from rendezvous_planner.autonomy.driver.passages import progress_along
from rendezvous_planner.autonomy.driver.traffic import Traffic
from rendezvous_planner.autonomy.driver.values import LEVELS, Fix
from rendezvous_planner.formats.heard import Heard
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.track import Track
from rendezvous_planner.world.vectors import Array, lengths

HORIZONS_S = (10.0, 30.0, 60.0)
_EVERY_S = 10.0
_SCORED_FROM_S = 20.0
_VELOCITY_OVER_S = 1.0


@dataclass(frozen=True, eq=False)
class ForecastRow:
    """One row of forecasts.csv, and what is needed to score it. Metres are along `route`."""

    drive: str
    time_s: float
    horizon_s: float
    route: str
    quantiles_m: Array  # one for each of LEVELS
    truth_m: float  # NaN if by then the car is gone, or off the route
    constant_velocity_m: float
    history_alone_m: float

    @property
    def p05_m(self) -> float:
        return float(np.interp(0.05, LEVELS, self.quantiles_m))

    @property
    def p50_m(self) -> float:
        return float(np.interp(0.5, LEVELS, self.quantiles_m))

    @property
    def p95_m(self) -> float:
        return float(np.interp(0.95, LEVELS, self.quantiles_m))


@dataclass(frozen=True)
class ForecastScore:
    """Mean absolute errors and calibration at one horizon."""

    horizon_s: float
    count: int
    error_m: float
    constant_velocity_error_m: float
    history_alone_error_m: float
    coverage: float  # of the band from 5% to 95%
    shares_below: tuple[float, ...]  # of truths, for each of LEVELS; calibrated if equal to them


def forecast_drive(
    mission: Mission, traffic: Traffic, track: Track, fixes: Sequence[Heard[Fix]]
) -> list[ForecastRow]:
    """Forecasts every 10 s, each from the fixes that had arrived by then."""
    clock_s = np.append(np.arange(0.0, track.duration_s, 1.0), track.duration_s)
    index, truth_m = _route_taken(mission, track.position_at(clock_s))
    route = mission.routes[index]
    model = DriverModel(mission, traffic)
    horizons_s = np.array(HORIZONS_S)
    rows, seen = [], 0
    for time_s in np.arange(0.0, track.duration_s + 1e-6, _EVERY_S).tolist():
        while seen < len(fixes) and not fixes[seen].time_s > time_s + 1e-6:
            model.observe(fixes[seen].data, fixes[seen].time_s)
            seen += 1
        quantiles_m = model.outlook(index, time_s, horizons_s).progress_m
        # The references start from the true progress, which can only flatter them.
        here_m, before_m = np.interp((time_s, time_s - _VELOCITY_OVER_S), clock_s, truth_m)
        steady_m = here_m + (here_m - before_m) / _VELOCITY_OVER_S * horizons_s
        usual_m = traffic.usual_progress_m(index, here_m, time_s, horizons_s)
        later_m = np.interp(time_s + horizons_s, clock_s, truth_m, right=math.nan)
        references_m = np.clip((later_m, steady_m, usual_m), 0.0, route.length_m).T.tolist()
        rows += [
            ForecastRow(track.name, time_s, horizon_s, route.name, column_m, *others_m)
            for horizon_s, column_m, others_m in zip(
                HORIZONS_S, quantiles_m.T, references_m, strict=True
            )
        ]
    return rows


def score_forecasts(rows: Iterable[ForecastRow]) -> list[ForecastScore]:
    """One score for each horizon that has any forecast, from 20 s on, with a known outcome."""
    scored = [
        row
        for row in rows
        if row.time_s >= _SCORED_FROM_S and math.isfinite(row.truth_m + row.constant_velocity_m)
    ]
    horizons_s = sorted({row.horizon_s for row in scored})
    return [_score([row for row in scored if row.horizon_s == each]) for each in horizons_s]


def _score(rows: Sequence[ForecastRow]) -> ForecastScore:
    truth_m = np.array([row.truth_m for row in rows])
    guesses_m = np.array([(r.p50_m, r.constant_velocity_m, r.history_alone_m) for r in rows])
    ours_m, steady_m, usual_m = np.abs(guesses_m - truth_m[:, None]).mean(axis=0).tolist()
    below = truth_m[:, None] < np.array([row.quantiles_m for row in rows])
    return ForecastScore(
        horizon_s=rows[0].horizon_s,
        count=len(rows),
        error_m=ours_m,
        constant_velocity_error_m=steady_m,
        history_alone_error_m=usual_m,
        coverage=sum(row.p05_m <= row.truth_m <= row.p95_m for row in rows) / len(rows),
        shares_below=tuple(below.mean(axis=0).tolist()),
    )


def _route_taken(mission: Mission, position_m: Array) -> tuple[int, Array]:
    """The route that lies nearest to the whole drive, and the progress along it."""
    corridor_m = mission.settings.driver.corridor_m
    progress_m = [progress_along(route, position_m, corridor_m) for route in mission.routes]
    misfits_m = [
        np.nan_to_num(lengths(route.point_at(along_m) - position_m), nan=corridor_m).mean()
        for route, along_m in zip(mission.routes, progress_m, strict=True)
    ]
    index = int(np.argmin(misfits_m))
    return index, progress_m[index]
