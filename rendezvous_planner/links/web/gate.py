"""Decides which requests get an answer. Whoever passes can steer or stop an aircraft."""

from __future__ import annotations

import hmac
import time
from collections.abc import Iterable, Mapping
from enum import Enum
from urllib.parse import urlsplit

from rendezvous_planner.formats.tokens import Role, Tokens
from rendezvous_planner.links.web.allowance import Allowance
from rendezvous_planner.links.web.routes import Route

_BURST_S = 2.0


class Refusal(Enum):
    """Each with its HTTP status, and the name under which it is counted."""

    MALFORMED = 400, "malformed"
    NO_TOKEN = 401, "no valid token"
    WRONG_ROLE = 403, "wrong role"
    OTHER_SITE = 403, "from another site"
    NOT_FOUND = 404, "no such page"
    WRONG_METHOD = 405, "wrong method"
    TOO_SLOW = 408, "too slow"
    TOO_LARGE = 413, "too large"
    TOO_MANY = 429, "too many"

    def __init__(self, status: int, label: str) -> None:
        self.status, self.label = status, label


class Gate:
    def __init__(self, routes: Iterable[Route], tokens: Tokens) -> None:
        self._routes = {route.name: route for route in routes}
        self._tokens = tokens
        # One for each route, spent only by its own role: no flood uses up the operator's abort.
        self._allowances = {
            name: Allowance(route.most_per_s, route.most_per_s * _BURST_S)
            for name, route in self._routes.items()
            if route.most_per_s
        }

    def judge(self, method: str, path: str, headers: Mapping[str, str]) -> Route | Refusal:
        token, _, name = path.strip("/").partition("/")
        role, route = self._role_of(token), self._routes.get(name)
        if role is None:
            return Refusal.NO_TOKEN
        if route is None:
            return Refusal.NOT_FOUND
        if role is not route.role:
            return Refusal.WRONG_ROLE
        if method not in route.methods:
            return Refusal.WRONG_METHOD
        if not route.is_page and _is_from_another_site(headers):
            return Refusal.OTHER_SITE
        if name in self._allowances and not self._allowances[name].spend(time.monotonic()):
            return Refusal.TOO_MANY
        return route

    def _role_of(self, token: str) -> Role | None:
        offered = token.encode(errors="replace")
        fits = (r for r, own in self._tokens.items() if hmac.compare_digest(offered, own.encode()))
        return next(fits, None)


def _is_from_another_site(headers: Mapping[str, str]) -> bool:
    """Browsers say whose page made a request. Apps send none of these headers."""
    if "Sec-Fetch-Site" in headers:  # sent over HTTPS and to loopback; no proxy rewrites it
        return headers["Sec-Fetch-Site"] not in ("same-origin", "none")
    page = headers.get("Origin") or headers.get("Referer")
    try:
        return page is not None and urlsplit(page).netloc != headers.get("Host")
    except ValueError:
        return True
