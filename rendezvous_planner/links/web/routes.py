"""What a server offers: each route lies at /TOKEN/NAME, and is for one role."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from rendezvous_planner.formats.tokens import Role


@dataclass(frozen=True)
class Request:
    host: str  # by which the sender knows this machine
    query: str  # still percent-encoded
    body: bytes


@dataclass(frozen=True)
class Reply:
    body: bytes = b""
    content_type: str = "text/plain"
    status: int = 200
    headers: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of_json(cls, value: object, status: int = 200) -> Reply:
        text = json.dumps(value, allow_nan=False, separators=(",", ":"))
        return cls(text.encode(), "application/json", status)


@dataclass(frozen=True)
class Route:
    name: str
    role: Role
    answer: Callable[[Request], Reply]
    methods: tuple[str, ...] = ("GET",)
    most_per_s: float | None = 50.0  # None where `answer` keeps a limit of its own
    is_page: bool = False  # a link on another site may lead to it
    may_wait: bool = False  # `answer` gets a thread, so that it holds up no other request


def of_car(car: int, route: Route) -> Route:
    """The first car's routes lie at /TOKEN/, the second's at /TOKEN/2/, and so on."""
    return replace(route, name=f"{car_path(car)}/{route.name}".strip("/"))


def car_path(car: int) -> str:
    return f"/{car + 1}" if car else ""
