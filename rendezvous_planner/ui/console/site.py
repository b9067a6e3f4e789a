"""The console's routes: for each role a page, its scenery and its state; and the orders."""

from __future__ import annotations

import math
import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import segno

from rendezvous_planner.formats.tokens import Role, Tokens
from rendezvous_planner.links.web.routes import Reply, Request, Route, car_path, of_car
from rendezvous_planner.links.web.server import WebServer
from rendezvous_planner.ui.console.driver_view import driver_view
from rendezvous_planner.ui.console.operator_view import operator_view
from rendezvous_planner.ui.console.pages import page
from rendezvous_planner.ui.console.picture import Flight, Order, PartHealth
from rendezvous_planner.ui.report.scenery import scenery
from rendezvous_planner.world.settings.address import Address
from rendezvous_planner.world.settings.vehicle import VehicleSettings

_Json = dict[str, Any]

_NICENESS = 5
_FRESH_S = 0.1  # however many ask, a state is worked out no more often than this
_NOT_FOR_THE_DRIVER: _Json = {
    "start_m": None,
    "landing_site_m": None,
    "abort_sites_m": [],
    "fence_m": [],
    "zones": [],
    "others": [],
}


def open_console(address: Address, tokens: Tokens, flight: Flight) -> WebServer:
    """Serves both pages until the server is closed. No position enters here."""
    server, names = WebServer(address, tokens), flight.mission.settings.driver.names

    def state() -> _Json:
        picture = flight.picture()
        values = {f"refused: {reason}": str(count) for reason, count in server.refused.items()}
        own = PartHealth("console", values=values)
        return operator_view(flight, replace(picture, parts=(*picture.parts, own)))

    def invitation(request: Request) -> Reply:
        vehicle, token = flight.mission.settings.vehicle, tokens[Role.DRIVER]
        first, *others = (
            {"name": name, **_invitation(vehicle, server, token + car_path(car), request.host)}
            for car, name in enumerate(names)
        )
        return Reply.of_json({**first, "others": others})

    routes = [
        *_page_routes(Role.OPERATOR, lambda: scenery(flight.mission), state),
        Route("operator/invitation", Role.OPERATOR, invitation),
        *(_order_route(order, give) for order, give in flight.orders.items()),
        *(route for car in range(len(names)) for route in driver_routes(flight, car=car)),
    ]
    server.start(routes, _NICENESS)
    return server


def driver_routes(
    flight: Flight | None, advice: Callable[[], list[str]] | None = None, car: int = 0
) -> list[Route]:
    """With `advice`, these lie beside the car's link, and the page offers to share a position."""

    def state() -> _Json:
        names = flight.mission.settings.driver.names if flight else ()
        view = driver_view(flight.picture() if flight else None, names[car] if names[1:] else None)
        return {**view, "can_share": advice is not None, "notes": advice() if advice else []}

    def ground() -> _Json | None:
        return {**scenery(flight.mission), **_NOT_FOR_THE_DRIVER} if flight else None

    return [of_car(car, route) for route in _page_routes(Role.DRIVER, ground, state)]


def _page_routes(
    role: Role, ground: Callable[[], _Json | None], state: Callable[[], _Json]
) -> list[Route]:
    whole, kept, reading = page(role.value), cache(ground), threading.Lock()
    edition = secrets.token_hex(4)  # tells an open page that the mission may have changed
    reply, made_s = Reply(), -math.inf

    def still(_: Request) -> Reply:
        """Read when a page first asks, so that a large map holds up no position and no order."""
        with reading:
            return Reply.of_json(kept())

    def newest(_: Request) -> Reply:
        nonlocal reply, made_s
        if time.monotonic() - made_s > _FRESH_S:
            reply, made_s = Reply.of_json({**state(), "edition": edition}), time.monotonic()
        return reply

    return [
        Route(role.value, role, lambda _: whole, most_per_s=5.0, is_page=True),
        Route(f"{role.value}/scenery", role, still, most_per_s=5.0, may_wait=True),
        Route(f"{role.value}/state", role, newest),
    ]


def _order_route(order: Order, give: Callable[[], str]) -> Route:
    def obey(_: Request) -> Reply:
        refusal = give()
        return Reply.of_json({"refusal": refusal}, 409 if refusal else 200)

    name = f"operator/{order.name}"
    return Route(name, Role.OPERATOR, obey, ("POST",), most_per_s=2.0, may_wait=True)


def _invitation(vehicle: VehicleSettings, server: WebServer, path: str, host: str) -> _Json:
    """The driver's link. It leads to the car's link if that hears phones, and else to us."""
    address = (vehicle.hears_phones and vehicle.address) or server.address
    if vehicle.hears_phones and vehicle.public_url:
        address = Address.parse(vehicle.public_url)
    if address.is_everywhere:
        address = replace(address, host=host)
    remark = ""
    if address.is_loopback:
        remark = "This address is on loopback, so no phone can reach it."
    elif vehicle.hears_phones and address.scheme != "https":
        remark = "Without HTTPS only an app can send its position, not the page."
    link = f"{address}/{path}/{Role.DRIVER.value}"
    return {
        "link": link,
        "code": segno.make_qr(link).svg_data_uri(light="#fff", omitsize=True),
        "app_url": f"{address}/{path}" if vehicle.hears_phones else "",
        "remark": remark,
    }
