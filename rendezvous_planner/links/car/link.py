"""Opens `vehicle.source`, for the node `car_link` and the command `listen` alike."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from rendezvous_planner.formats.tokens import Role, Tokens, without_tokens
from rendezvous_planner.links.car.apps import is_json, read_request
from rendezvous_planner.links.car.gpsd import GpsdClient
from rendezvous_planner.links.car.reception import Health, Reception
from rendezvous_planner.links.car.report import UnusableError
from rendezvous_planner.links.web.routes import Reply, Request, Route, of_car
from rendezvous_planner.links.web.server import WebServer
from rendezvous_planner.world.settings.address import WEB_SCHEMES, Address

_METHODS = ("GET", "POST", "PUT")


class CarLink:
    """Feeds `reception` from a thread of its own, until `close`."""

    def __init__(
        self,
        address: Address,
        tokens: Tokens,
        reception: Reception,
        pages: Sequence[Route] = (),
        others: Sequence[Reception] = (),
    ) -> None:
        """`pages` are served beside the route on which phones report. gpsd feeds no `others`."""
        self._tokens, self._reception = tokens, reception
        self.server: WebServer | None = None
        self._gpsd: GpsdClient | None = None
        if address.scheme in WEB_SCHEMES:
            self.server = WebServer(address, tokens)
            reports = [
                of_car(car, Route("", Role.DRIVER, partial(self._hear, each), _METHODS, None))
                for car, each in enumerate((reception, *others))
            ]
            self.server.start([*reports, *pages])
        else:
            self._gpsd = GpsdClient(address, reception)

    @property
    def refused(self) -> dict[str, int]:
        """The requests that never got as far as being read, by reason."""
        return self.server.refused if self.server else {}

    def health(self) -> Health:
        health = self._reception.health(time.time())
        if self._gpsd and self._gpsd.problem:
            return replace(health, problems=[self._gpsd.problem])
        return health

    def close(self) -> None:
        for part in (self.server, self._gpsd):
            if part:
                part.close()

    def _hear(self, reception: Reception, request: Request) -> Reply:
        """Always 200: an app would send a refused fix again, ahead of the new ones."""
        try:
            report = read_request(request.query, request.body, time.time())
        except UnusableError as error:
            reception.count(error)
        else:
            # To Traccar the device's id is the password, so its users may put the token there.
            name = without_tokens(report.sender, self._tokens)
            reception.take(replace(report, sender=name))
        return Reply.of_json([]) if is_json(request.body) else Reply()  # OwnTracks wants a list
