"""Fits `hover_w + drag * airspeed²` to the level flight in a log."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.limits import MAX_LOG_BYTES
from rendezvous_planner.formats.power.from_table import read_table
from rendezvous_planner.formats.power.from_ulog import read_ulog
from rendezvous_planner.formats.power.log import PLAUSIBLE_W, PowerLog
from rendezvous_planner.formats.unpack import check_file, first_bytes
from rendezvous_planner.world.vectors import Array

_LEVEL_MPS = 1.0
_FASTEST_MPS = 150.0
_IDLE_SHARE = 0.35  # of the power in flight
_SPIKE_SHARE = 3.0
_MIN_SAMPLES = 10
_MIN_SPREAD_MPS = 2.0
_MAX_PAYLOADS = 20


@dataclass(frozen=True)
class CurveFit:
    payload: float | None
    hover_w: float
    drag: float
    samples: int
    mean_w: float
    rms_error_w: float
    r_squared: float
    speeds_mps: tuple[float, float]  # the 5th and 95th percentiles
    caveat: str | None


@dataclass(frozen=True)
class LogFit:
    curves: tuple[CurveFit, ...]  # one for each payload, the lightest first
    dropped: Mapping[str, int]
    how: Mapping[str, str]
    warnings: tuple[str, ...]


def fit_log(path: Path, columns: Mapping[str, str]) -> LogFit:
    check_file(path, max_bytes=MAX_LOG_BYTES)
    log = read_ulog(path) if first_bytes(path).startswith(b"ULog") else read_table(path, columns)
    level, dropped = _level_flight(log)
    if log.payload is None:
        groups: dict[float | None, NDArray[np.bool_]] = {None: level}
    else:
        payloads = np.unique(log.payload[level]).tolist()
        if len(payloads) > _MAX_PAYLOADS:
            cause = (
                f"has {len(payloads)} different payloads; it should be one number for each flight"
            )
            raise InputError(path, cause, f'column "{log.how["payload"]}"')
        groups = {payload: level & (log.payload == payload) for payload in payloads}
    for payload, chosen in groups.items() or [(None, level)]:
        if chosen.sum() < _MIN_SAMPLES:
            raise InputError(path, _too_few(int(chosen.sum()), payload, dropped))
    usual_w = float(np.median(log.power_w[level]))
    if not PLAUSIBLE_W[0] < usual_w < PLAUSIBLE_W[1]:
        advice = "put the unit in the column's name, as in voltage_mV, current_cA or power_kW"
        raise InputError(path, f"no drone flies on {usual_w:.4g} W; {advice}")
    curves = (_fit(log.speed_mps[rows], log.power_w[rows], key) for key, rows in groups.items())
    return LogFit(tuple(curves), dropped, log.how, log.warnings)


def _level_flight(log: PowerLog) -> tuple[NDArray[np.bool_], dict[str, int]]:
    known = [log.power_w, log.speed_mps, log.climb_mps] + [log.payload] * (log.payload is not None)
    is_read = np.isfinite(np.array(known)).all(axis=0)
    # An aircraft may stand with its motors off for most of a log, but it moves only in flight.
    powered = is_read & (log.power_w > 0)
    moving = powered & (log.speed_mps > 1)
    flying = moving if moving.sum() >= _MIN_SAMPLES else powered
    flying_w = np.percentile(log.power_w[flying], 75) if flying.any() else np.inf
    keep, dropped = np.ones(len(is_read), dtype=bool), {}
    for reason, unwanted in (
        ("unreadable", ~is_read),
        ("on the ground", log.power_w < _IDLE_SHARE * flying_w),
        ("impossible", (log.power_w > _SPIKE_SHARE * flying_w) | (log.speed_mps > _FASTEST_MPS)),
        ("climbing or descending", np.abs(log.climb_mps) > _LEVEL_MPS),
    ):
        if count := int(np.count_nonzero(keep & unwanted)):
            dropped[reason] = count
        keep &= ~unwanted
    return keep, dropped


def _too_few(count: int, payload: float | None, dropped: Mapping[str, int]) -> str:
    which = "" if payload is None else f" with payload {payload:g}"
    reasons = "".join(f"; {number} are {reason}" for reason, number in dropped.items())
    return f"has {count} samples of level flight{which}, and a fit needs {_MIN_SAMPLES}{reasons}"


def _fit(speed_mps: Array, power_w: Array, payload: float | None) -> CurveFit:
    slowest, fastest = np.percentile(speed_mps, (5, 95)).tolist()
    squares, mean_w = speed_mps**2, float(power_w.mean())
    drag, caveat = 0.0, "the speeds are too alike to show drag, so it is set to 0"
    if fastest - slowest >= _MIN_SPREAD_MPS:
        slope = float(np.cov(squares, power_w, bias=True)[0, 1] / squares.var())
        if slope < 0:
            caveat = "power does not rise with speed here, so drag is set to 0"
        elif slope * squares.mean() > 0.9 * mean_w:
            caveat = "the fit leaves no power for a hover, so the mean is given and drag is 0"
        else:
            drag, caveat = slope, ""
    hover_w = mean_w - drag * float(squares.mean())
    mean_square = float(np.mean((power_w - hover_w - drag * squares) ** 2))
    return CurveFit(
        payload=payload,
        hover_w=float(f"{hover_w:.4g}"),
        drag=round(drag, 4),
        samples=len(power_w),
        mean_w=round(mean_w, 1),
        rms_error_w=round(mean_square**0.5, 1),
        r_squared=round(max(0.0, 1 - mean_square / float(power_w.var())), 3) if drag else 0.0,
        speeds_mps=(round(slowest, 1), round(fastest, 1)),
        caveat=caveat or None,
    )
