"""Reads power and speed from a PX4 ULog."""

from __future__ import annotations

import io
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np
from pyulog import ULog

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.power.log import PowerLog
from rendezvous_planner.world.vectors import Array

_BATTERY, _POSITION, _LANDED = "battery_status", "vehicle_local_position", "vehicle_land_detected"
_WINDS = ("wind", "wind_estimate")  # The topic was renamed in PX4 1.12.

_Topic = dict[str, Any]


def read_ulog(path: Path) -> PowerLog:
    topics, warnings = _topics(path)
    for name in (_BATTERY, _POSITION):
        if name not in topics:
            raise InputError(path, f"has no {name} messages")
    try:
        return _power_log(path, topics, warnings)
    except KeyError as error:
        raise InputError(path, f"lacks the field {error}") from None


def _topics(path: Path) -> tuple[dict[str, list[_Topic]], list[str]]:
    """Each topic's instances."""
    try:
        # pyulog prints what it finds wrong, which would spoil the command's output.
        with path.open("rb") as file, redirect_stdout(io.StringIO()):
            log = ULog(file, [_BATTERY, _POSITION, _LANDED, *_WINDS])
    except Exception as error:  # pyulog has no error class of its own.
        raise InputError(path, f"is a damaged ULog: {error!r}") from None
    topics: dict[str, list[_Topic]] = {}
    for instance in log.data_list:
        topics.setdefault(instance.name, []).append(instance.data)
    return topics, ["the log is damaged in places"] if log.file_corruption else []


def _power_log(path: Path, topics: dict[str, list[_Topic]], warnings: list[str]) -> PowerLog:
    batteries = [battery for battery in topics[_BATTERY] if (battery["current_a"] > 0).any()]
    if not batteries:
        cause = (
            "the battery's current is unknown throughout, so the log holds no power."
            " PX4 SITL's battery reports none; an aircraft needs a calibrated current sensor"
        )
        raise InputError(path, cause, _BATTERY)
    if len(batteries) > 1:
        warnings.append(f"the power of {len(batteries)} batteries is added up")
    time_us = batteries[0]["timestamp"].astype(float)
    power_w = np.sum([_power_w(battery, time_us) for battery in batteries], axis=0)
    if _LANDED in topics:
        power_w[_at(topics[_LANDED][0], "landed", time_us) > 0] = 0.0

    north, east, down = (_at(topics[_POSITION][0], axis, time_us) for axis in ("vx", "vy", "vz"))
    wind = next((topics[name][0] for name in _WINDS if name in topics), None)
    if wind is None:
        warnings.append("the log has no wind estimate, so ground speed stands for airspeed")
    else:
        north -= _at(wind, "windspeed_north", time_us)
        east -= _at(wind, "windspeed_east", time_us)
    how = {"power": _BATTERY, "speed": _POSITION + " less the wind" * (wind is not None)}
    return PowerLog(path, power_w, np.hypot(north, east), -down, None, how, tuple(warnings))


def _power_w(battery: _Topic, time_us: Array) -> Array:
    # PX4 writes -1 for a current that it does not know, and 0 for such a voltage.
    current_a, voltage_v = _at(battery, "current_a", time_us), _at(battery, "voltage_v", time_us)
    return np.where((current_a >= 0) & (voltage_v > 0), current_a * voltage_v, np.nan)


def _at(topic: _Topic, field: str, time_us: Array) -> Array:
    return np.interp(time_us, topic["timestamp"].astype(float), topic[field].astype(float))
