"""The package's own messages. Each mirrors a dataclass, field for field and name for name."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

import numpy as np

from rendezvous_planner.autonomy.driver.values import (
    LEVELS,
    CarEstimate,
    CarState,
    Deviation,
    Forecast,
    Forecasts,
    RouteForecast,
)
from rendezvous_planner.autonomy.values import (
    AutopilotState,
    Branch,
    Candidate,
    Candidates,
    EnergyState,
    MissionStatus,
    Plan,
    RiskAssessment,
    RouteRisk,
)
from rendezvous_planner.formats.messages.factory import Factory, Message, header, seconds
from rendezvous_planner.world.vectors import Array
from rendezvous_planner.world.wind import Wind

_Data = TypeVar("_Data")
_Read = Callable[[Any], Any]
_Write = Callable[[Factory, Any], Any]


@dataclass(frozen=True)
class _Mirror:
    name: str
    stamped: bool = False  # `time_s` travels as the header's stamp


MIRRORS: dict[type, _Mirror] = {
    Forecast: _Mirror("DriverForecast", stamped=True),
    Forecasts: _Mirror("DriverForecasts", stamped=True),
    Candidates: _Mirror("RendezvousCandidates", stamped=True),
    Plan: _Mirror("Plan", stamped=True),
    MissionStatus: _Mirror("MissionStatus", stamped=True),
    AutopilotState: _Mirror("AutopilotState", stamped=True),
    CarEstimate: _Mirror("CarEstimate", stamped=True),
    CarState: _Mirror("CarState"),
    Wind: _Mirror("Wind"),
    RouteForecast: _Mirror("RouteForecast"),
    Deviation: _Mirror("SpeedDeviation"),
    Candidate: _Mirror("RendezvousCandidate"),
    Branch: _Mirror("Branch"),
    EnergyState: _Mirror("EnergyState"),
    RiskAssessment: _Mirror("RiskAssessment"),
    RouteRisk: _Mirror("RouteRisk"),
}

# Messages hold flat arrays. These fields have two axes.
_SHAPES = {"progress_m": (len(LEVELS), -1), "waypoints_m": (-1, 2), "road_m": (-1, 2)}


def type_name_of(kind: type) -> str:
    return f"rendezvous_planner/msg/{MIRRORS[kind].name}"


def definitions() -> dict[str, str]:
    """The text of each .msg file, by the name of its type."""
    installed = Path(__file__).with_name("definitions")
    folder = installed if installed.is_dir() else Path(__file__).parents[3] / "msg"
    return {
        type_name_of(kind): (folder / f"{mirror.name}.msg").read_text(encoding="utf-8")
        for kind, mirror in MIRRORS.items()
    }


def to_message(make: Factory, data: Any) -> Message:
    kind: type = type(data)
    fields = {name: write(make, getattr(data, name)) for name, write in _writers(kind)}
    if MIRRORS[kind].stamped:
        fields["header"] = header(make, fields.pop("time_s"))
    if kind is Forecast:
        fields["levels"] = LEVELS
    return make(type_name_of(kind), **fields)


def from_message(kind: type[_Data], message: Message) -> _Data:
    mirrored: type = kind
    return kind(*[read(getattr(message, name)) for name, read in _readers(mirrored)])


@cache
def _readers(kind: type) -> list[tuple[str, _Read]]:
    """For each of the dataclass's fields: the message's, and what to make of that."""
    return [
        ("header", lambda its: seconds(its.stamp))
        if name == "time_s" and MIRRORS[kind].stamped
        else (name, _reader(name, hint))
        for name, hint in _hints(kind).items()
    ]


@cache
def _writers(kind: type) -> list[tuple[str, _Write]]:
    return [(name, _writer(hint)) for name, hint in _hints(kind).items()]


def _reader(name: str, hint: Any) -> _Read:
    if hint is np.ndarray:
        shape = _SHAPES.get(name, (-1,))
        return lambda values: np.array(values, dtype=float).reshape(shape)
    if isinstance(hint, tuple):
        read = _reader(name, hint[0])
        return lambda values: tuple(map(read, values))
    return partial(from_message, hint) if hint in MIRRORS else hint


def _writer(hint: Any) -> _Write:
    if hint is np.ndarray:
        return lambda _, values: np.asarray(values, dtype=float).ravel()
    if isinstance(hint, tuple):
        write = _writer(hint[0])
        return lambda make, values: [write(make, each) for each in values]
    if hint in MIRRORS:
        return to_message
    # rclpy insists on the exact built-in type: no enum, no NumPy scalar, no int for a float.
    exact = hint if hint in (bool, float, str) else int
    return lambda _, value: exact(value)


def _hints(kind: type) -> dict[str, Any]:
    """Each field's class; for a tuple, a tuple of its items' class."""
    return {
        name: np.ndarray if hint == Array else get_args(hint)[:1] if get_origin(hint) else hint
        for name, hint in get_type_hints(kind).items()
    }
