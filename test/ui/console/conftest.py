from contextlib import closing
from dataclasses import dataclass, field, replace

import pytest
from support.missions import fly_small, small
from support.web import ANY_PORT, TOKENS

from rendezvous_planner.links.web.server import WebServer
from rendezvous_planner.ui.console.picture import ABORT, START, Flight, Picture
from rendezvous_planner.ui.console.simulated import picture_of
from rendezvous_planner.ui.console.site import open_console
from rendezvous_planner.world.settings.address import Address


@pytest.fixture(scope="session")
def pictures():
    """Every tick of a delivery."""
    seen = []
    record = fly_small(small(), listener=lambda *tick: seen.append(picture_of(*tick)))
    assert record.outcome.label == "delivered"
    return seen


@pytest.fixture(scope="session")
def during(pictures):
    def picture(phase, /, **changes):
        alike = [each for each in pictures if each.status.phase is phase]
        middle = alike[len(alike) // 2]
        return replace(middle, status=replace(middle.status, **changes))

    return picture


@dataclass
class Stage:
    """A console that shows whichever picture the test sets, and notes the orders."""

    picture: Picture
    orders: list = field(default_factory=list)
    refusal: str = ""
    server: WebServer | None = None

    def open(self, mission):
        self.close()

        def obey(order):
            return lambda: self.orders.append(order.name) or self.refusal

        flight = Flight(mission, lambda: self.picture, {e: obey(e) for e in (START, ABORT)})
        self.server = open_console(Address.parse(ANY_PORT), TOKENS, flight)
        return self.server.address

    def close(self):
        if self.server:
            self.server.close()


@pytest.fixture
def stage(pictures):
    with closing(Stage(pictures[0])) as opened:
        yield opened
